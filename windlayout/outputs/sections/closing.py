"""The last two sections of a report: the coordinates, and the limits of the model."""

from collections.abc import Iterator

from windlayout.domain.hill_wind import HillWind
from windlayout.evaluation import Evaluation, findings_of
from windlayout.outputs.document import Block, Download, LongTable, Section, Text
from windlayout.outputs.exports.geojson import geojson
from windlayout.outputs.exports.schedule import schedule
from windlayout.outputs.exports.tables import coordinate_system, csv, printed_rows
from windlayout.outputs.sections.constraints import shown_checks
from windlayout.problem import curtailment_of
from windlayout.run import search_of
from windlayout.support.facts import Table
from windlayout.support.notices import ignore_notice

LIMITS = "Limits of the model"


def coordinates_section(evaluation: Evaluation) -> Section:
    site = evaluation.problem.site
    energy = evaluation.energy

    def body() -> Iterator[Block]:
        rounding = "They are rounded so that the printed layout still meets every constraint."
        system = f"The coordinates have {coordinate_system(site)}."
        yield Text(f"{system} {rounding}" if evaluation.feasibility.feasible else system)
        downloads = [
            Download("Download CSV", "layout.csv", "text/csv", csv(evaluation, ignore_notice))
        ]
        table = schedule(evaluation, ignore_notice)
        downloads.append(Download("Download schedule", "schedule.csv", "text/csv", table))
        if site.crs:
            text = geojson(evaluation, ignore_notice)
            downloads.append(
                Download("Download GeoJSON", "layout.geojson", "application/geo+json", text)
            )
        yield downloads
        columns = printed_rows(evaluation), energy.per_turbine_mwh, energy.per_turbine_wake_loss
        rows = [
            (*row, f"{mwh:,.0f}", f"{loss:z.1%}") for row, mwh, loss in zip(*columns, strict=True)
        ]
        yield LongTable(Table(("Turbine", "x", "y", "MWh", "Loss"), rows, range(5)))

    return Section("Coordinates", body)


def limits_section(evaluation: Evaluation) -> Section:
    return Section(LIMITS, lambda: [Text(line, "bullet") for line in model_limits(evaluation)])


def model_limits(evaluation: Evaluation) -> Iterator[str]:
    problem = evaluation.problem
    constraints = [c.constraint for c in shown_checks(evaluation)]
    curtailment = curtailment_of(problem)
    is_curtailed = curtailment or problem.export_limit_mw
    if problem.losses:
        modelled = "wakes and curtailment" if is_curtailed else "wakes"
        same = "are the figures given, and are the same for every layout"
        yield f"Losses other than {modelled} {same}."
    elif is_curtailed:
        yield "Only wakes and curtailment count. Availability, electrical and blockage do not."
    else:
        yield "Only wake losses count. Availability, electrical, curtailment and blockage do not."
    if curtailment.modes:
        yield "The night has the same wind as the day, and a mode holds in every wind."
    if curtailment.sunshine is not None:
        sun = f"the sun shines in {curtailment.sunshine:.0%} of those minutes"
        yield f"A flicker stop costs the turbine's mean power, and {sun}."
    if isinstance(problem.grid, HillWind):
        yield (
            "The wind at each place is a screening figure from a linear flow model. It leaves out "
            "flow separation, woods, changes of roughness, stability and the turning of the wind. "
            "Wakes do not follow the terrain."
        )
    elif problem.grid:
        yield "The wind at each place comes from the grid, but wakes do not follow the terrain."
    else:
        yield "The wind is the same over the whole site, as if the terrain were flat."
    growth = "one turbulence intensity" if problem.wake.needs_turbulence else "a fixed parameter"
    yield f"Wakes are steady, and grow by {growth}. Atmospheric stability is not modelled."
    yield "Engineering wake models tend to understate the losses deep inside large farms."
    names = ", ".join(one.name for one in constraints)
    yield f"Only these constraints were checked: {names}. Turbine loads are not modelled."
    yield from filter(None, (check.constraint.caveat for check in findings_of(evaluation)))
    if problem.costs:
        yield "Costs are for screening. The substation and the export cable are not designed."
    yield "A year has 8,760 hours."
    if run := search_of(evaluation):
        if run.settings.objective == "energy":
            yield "The layout was designed for energy alone, and not for cables or foundations."
        yield "The search is stochastic, and does not prove that no better layout exists."

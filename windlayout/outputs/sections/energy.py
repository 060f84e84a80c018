"""The energy from gross to net, the wind that it comes from, and the wakes."""

from collections.abc import Iterator
from typing import Any

from windlayout.domain.grid import mean_speed_ms
from windlayout.domain.hill_wind import HillWind
from windlayout.domain.losses import after_losses_mwh
from windlayout.domain.rose import FINE_DIRECTIONS
from windlayout.domain.turbine_type import label_of
from windlayout.evaluation import (
    Evaluation,
    has_other_types,
    ruggedness_of,
    turbine_types,
    type_counts,
)
from windlayout.inputs.assembly.cases import matching_case
from windlayout.outputs.curtailment import after_what, has_net_losses
from windlayout.outputs.document import Block, Picture, Section, Text, WakeViewer
from windlayout.outputs.sections.inputs import mean_speed_fact, usable_area_fact
from windlayout.problem import Problem, constraints_of, curtailment_of
from windlayout.support.arrays import Floats
from windlayout.support.facts import Fact, Table
from windlayout.support.wording import counted

_TOTALS = ("aep_mwh", "wake_loss", "internal_wake_loss", "external_wake_loss", "capacity_factor")
_PARTS = ("per_direction_mwh", "per_turbine_mwh", "per_turbine_gross_mwh", "per_turbine_wake_loss")


def figures(evaluation: Evaluation, *names: str) -> list[Picture]:
    from windlayout.outputs.figures.catalog import pictures  # matplotlib is slow to import.

    return list(map(pictures(evaluation).__getitem__, names))


def energy_section(evaluation: Evaluation) -> Section:
    problem = evaluation.problem
    energy = evaluation.energy

    def body() -> Iterator[Block]:
        yield from figures(evaluation, "yield")
        has_more_losses = has_net_losses(problem) or curtailment_of(problem) or problem.neighbours
        if has_more_losses or problem.uncertainty:
            yield from figures(evaluation, "waterfall")
        if has_other_types(evaluation):
            yield from (Text("By turbine type", "heading"), _type_table(evaluation))

    data = {name: getattr(energy, name) for name in _TOTALS}
    data |= {"gross_aep_mwh": energy.gross_mwh, "fine_aep_mwh": evaluation.fine_aep_mwh}
    data |= {"turbines": len(evaluation.xy_m), "directions": len(energy.net_mwh)}
    net = evaluation.net_yield
    data |= {"net_yield_mwh": net.p50_mwh, "p75_mwh": net.p75_mwh, "p90_mwh": net.p90_mwh}
    data |= {name: getattr(energy, name).tolist() for name in _PARTS}
    data["turbine_numbers"] = list(evaluation.layout.numbers)
    data["turbine_names"] = list(evaluation.layout.labels)
    types = turbine_types(evaluation)
    data["turbine_types"] = [turbine.name for turbine in types]
    data["hub_heights_m"] = [float(turbine.hub_height_m) for turbine in types]
    return Section("Energy yield", body, _energy_facts(evaluation), data)


def _type_table(evaluation: Evaluation) -> Table:
    energy = evaluation.energy
    counts = type_counts(evaluation)
    types = turbine_types(evaluation)
    rows = []
    for turbine, count in counts.items():
        is_own = [one is turbine for one in types]
        net_mwh, gross_mwh = (
            mwh[is_own].sum() for mwh in (energy.per_turbine_mwh, energy.per_turbine_gross_mwh)
        )
        waked_mwh = net_mwh + energy.per_turbine_curtailed_mwh[is_own].sum()
        figures = f"{turbine.hub_height_m:g}", str(count), f"{net_mwh:,.0f}"
        rows.append([turbine.name, *figures, f"{1 - waked_mwh / max(gross_mwh, 1e-9):z.2%}"])
    return Table(("Type", "Hub (m)", "Turbines", "AEP (MWh)", "Wake loss"), rows, range(1, 5))


def _energy_facts(evaluation: Evaluation) -> list[Fact]:
    """The word "net" is kept for the figure after all losses."""
    problem = evaluation.problem
    energy = evaluation.energy
    net = evaluation.net_yield
    aep = f"{energy.aep_mwh:,.{2 if matching_case(problem) else 0}f} MWh"
    lost = f"{energy.gross_mwh - energy.waked_mwh:z,.0f} MWh a year"
    if problem.neighbours:
        lost = (
            f"{energy.internal_wake_loss:z.2%} internal, {energy.external_wake_loss:z.2%} external"
        )
    rose = f"on {counted(len(energy.net_mwh), 'wind direction')}"
    headline = Fact("AEP after wakes", aep, rose)
    if curtailment_of(problem):
        headline = Fact("AEP", aep, f"after wakes and curtailment, {rose}")
    facts = [
        headline,
        Fact("Gross AEP", f"{energy.gross_mwh:,.0f} MWh", "without wakes"),
        Fact("Wake loss", f"{energy.wake_loss:z.2%}", lost),
    ]
    if has_other_types(evaluation):
        counts = type_counts(evaluation)
        parts = [f"{count} × {label_of(turbine, counts)}" for turbine, count in counts.items()]
        facts.append(Fact("Turbine types", str(len(counts)), ", ".join(parts)))
    if has_net_losses(problem):
        others = f"{1 - after_losses_mwh(1, problem.losses):z.1%} of other losses"
        losses = problem.losses and others, problem.export_limit_mw and "the export limit"
        after = " and ".join(map(str, filter(None, losses)))
        facts.append(Fact("Net yield", f"{net.p50_mwh:,.0f} MWh", f"after {after}"))
    if net.uncertainty is not None:
        sigma = f"P75 {net.p75_mwh:,.0f} MWh; standard deviation {net.uncertainty:.1%}"
        facts.append(Fact("P90", f"{net.p90_mwh:,.0f} MWh", sigma))
    capacity = f"of {energy.capacity_mw:,.1f} MW, after {after_what(problem)}"
    facts.append(Fact("Capacity factor", f"{energy.capacity_factor:.1%}", capacity))
    if not problem.rose.is_fine:
        fine = f"{evaluation.fine_aep_mwh:,.0f} MWh"
        facts.append(Fact("AEP on a fine rose", fine, f"on {FINE_DIRECTIONS} directions"))
    return facts


def wind_section(evaluation: Evaluation) -> Section:
    problem = evaluation.problem
    grid = problem.grid

    def body() -> Iterator[Block]:
        from windlayout.outputs.figures.charts import power_picture
        from windlayout.outputs.figures.input_maps import among_neighbours

        yield WakeViewer(evaluation, *figures(evaluation, "wake"))
        yield from figures(evaluation, "rose", "power")
        others = {turbine.name: turbine for turbine in type_counts(evaluation)}
        others.pop(problem.turbine.name, None)
        yield from (power_picture(turbine, problem.wake) for turbine in others.values())
        yield from among_neighbours(problem, evaluation.xy_m)

    data = condition_data(problem, evaluation.xy_m)
    hub_m = problem.turbine.hub_height_m
    where = ", over the turbines" if problem.grid else ""
    facts = [mean_speed_fact(problem.rose, hub_m, data["mean_speed_ms"], where)]
    data |= {"mast_rix": None, "turbine_rix": None}
    if isinstance(grid, HillWind) and (indices := ruggedness_of(evaluation)) is not None:
        data |= {"mast_rix": grid.mast_ruggedness, "turbine_rix": indices.tolist()}
        change = data["mean_speed_ms"] / float(mean_speed_ms(grid.climate)) - 1
        remark = "in mean speed from the mast to the turbines; a screening figure"
        facts.append(Fact("Effect of the hills", f"{change:+z.1%}", remark))
        remark = f"at the mast, and {indices.min():.1%} to {indices.max():.1%} at the turbines"
        facts.append(Fact("Ruggedness index", f"{grid.mast_ruggedness:.1%}", remark))
    if not problem.site.is_everywhere:
        facts.append(usable_area_fact(constraints_of(problem).site))
    return Section("Wakes and wind", body, facts, data)


def condition_data(problem: Problem, xy_m: Floats | None) -> dict[str, Any]:
    """On a wind grid the mean speed is that over the turbines, or without any, over the site."""
    speed_ms = problem.rose.mean_speed_ms
    site = constraints_of(problem).site
    if problem.grid and xy_m is not None:
        speed_ms = float(mean_speed_ms(problem.grid.at(xy_m)).mean())
    return {
        "wake": problem.wake.name,
        "turbulence": problem.turbulence,
        "spacing_direction_deg": problem.spacing_ellipse and problem.spacing_ellipse.direction_deg,
        "losses": dict(problem.losses),
        "mean_speed_ms": speed_ms,
        "usable_area_km2": None if site.is_everywhere else site.usable_area_km2,
    }

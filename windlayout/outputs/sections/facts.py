"""What a reader is told about a run, in words. The terminal, the page and the PDF share it."""

from collections.abc import Sequence
from dataclasses import asdict

import shapely

from windlayout.constraints.check import Feasibility
from windlayout.constraints.noise import format_decibels
from windlayout.constraints.site import Circle, Site
from windlayout.constraints.violation import format_metres
from windlayout.domain.grid import WindGrid
from windlayout.domain.rose import FINE_DIRECTIONS, WindRose
from windlayout.domain.turbine import STANDARD_AIR_KG_M3, Turbine
from windlayout.inputs.assembly.cases import matching_case
from windlayout.outputs.exports.tables import coordinate_system
from windlayout.outputs.ranking import Entry, rank_layouts, sources, standing
from windlayout.outputs.sections.constraints import row_cost_facts, rule_inputs, rule_results
from windlayout.outputs.sections.cost import cost_inputs, cost_results
from windlayout.outputs.sections.energy import (
    Fact,
    condition_facts,
    energy_facts,
    hub_speed_ms,
    mean_speed_fact,
)
from windlayout.problem import Problem, is_same
from windlayout.run import Run
from windlayout.support.arrays import Floats
from windlayout.support.wording import counted

UNFINISHED = (
    "This run is unfinished: the layout is its best so far. `windlayout resume` goes on with it."
)


def ranking_of(run: Run, name: str = "This run") -> list[Entry] | None:
    case = matching_case(run.problem)
    return rank_layouts(case, [(name, run.xy_m)]) if case else None


def _margin(metres: float) -> str:
    return "at the limit" if -1e-8 <= metres < 1e-3 else format_metres(metres)


def margins(feasibility: Feasibility, with_boundary: bool = True) -> str:
    kinds = {
        "boundary": feasibility.boundary_margin_m if with_boundary else None,
        "exclusions": feasibility.exclusion_margin_m,
        "spacing": feasibility.spacing_margin_m,
    }
    kinds["rows"] = feasibility.row_margin_m or None
    parts = [f"{kind} {_margin(metres)}" for kind, metres in kinds.items() if metres is not None]
    if (noise_db := feasibility.noise_margin_db) is not None:
        parts.append(
            f"noise {'at the limit' if 0 <= noise_db < 0.01 else format_decibels(noise_db)}"
        )
    return ", ".join(parts)


def usable_area_fact(site: Site) -> Fact:
    whole = f"of {site.area_km2:,.2f} km² inside the boundary"
    return Fact("Usable area", f"{site.usable_area_km2:,.2f} km²", whole)


def site_facts(problem: Problem, xy_m: Floats) -> list[Fact]:
    speed_ms, where = hub_speed_ms(problem, xy_m), ", over the turbines" * bool(problem.grid)
    speed = mean_speed_fact(problem.rose, problem.turbine.hub_height_m, speed_ms, where)
    return [speed, usable_area_fact(problem.site)]


def fine_rose_facts(rose: WindRose, fine_aep_mwh: float, remark: str = "") -> list[Fact]:
    """Nothing where the rose is fine already."""
    remark = f"on {FINE_DIRECTIONS} directions{remark}"
    return [] if rose.is_fine else [Fact("AEP on a fine rose", f"{fine_aep_mwh:,.0f} MWh", remark)]


def headline(run: Run, ranking: list[Entry] | None) -> list[Fact]:
    gain = Fact("Gain", f"{run.gain:+z.2%}", f"over {run.reference.name}")
    if ranking and not run.reference.is_initial:
        ours = next(entry for entry in ranking if entry.source is None)
        gain = Fact("Gain", f"{ours.over_baseline:+z.2%}", "over the case's baseline layout")
    fine_gain = f", {run.fine_gain:+z.2%} over {run.reference.name}"
    facts = [
        *energy_facts(run.problem, run.energy, run.net_yield),
        gain,
        *fine_rose_facts(run.problem.rose, run.fine_aep_mwh, fine_gain),
        *site_facts(run.problem, run.xy_m),
        *rule_results(run.problem, run.xy_m, run.feasibility),
        *row_cost_facts(run),
        *cost_results(run.problem, run.xy_m, run.network, run.cost),
        Fact(
            "Constraints",
            "all met" if run.feasibility.feasible else "BROKEN",
            f"margins: {margins(run.feasibility)}",
        ),
    ]
    if ranking:
        place, _, gap = standing(ranking).partition(", ")
        facts.append(Fact("Rank", place, gap))
    return facts


def warnings(run: Run) -> list[str]:
    of_search = (None if run.finished else UNFINISHED, run.coarse_rose_warning, run.routing_failure)
    return [*run.problem.warnings, *filter(None, of_search)]


def boundary_text(site: Site) -> str:
    if isinstance(site.boundary, Circle):
        parts = [f"circle of radius {site.boundary.radius_m:,g} m"]
    else:
        parts = [counted(int(shapely.get_num_geometries(site.boundary)), "parcel")]
        if holes := shapely.get_num_interior_rings(shapely.get_parts(site.boundary)).sum():
            parts[0] += f" with {counted(int(holes), 'hole')}"
    parts.append(f"{site.area_km2:,.2f} km²")
    if site.setback_m:
        parts.append(f"setback {site.setback_m:g} m")
    return ", ".join(parts)


def site_input_facts(site: Site) -> list[Fact]:
    zones = [
        f"{z.name} ({z.buffer_m:g} m buffer)" if z.buffer_m else z.name for z in site.exclusions
    ]
    return [
        Fact("Site", boundary_text(site)),
        Fact("Exclusions", ", ".join(dict.fromkeys(zones)) or "none"),
        Fact("Coordinates", coordinate_system(site)),
    ]


def turbine_text(turbine: Turbine) -> str:
    air = f", in air of {turbine.air_density_kg_m3:g} kg/m³"
    return (
        f"{turbine.name}: {turbine.rated_power_w / 1e6:.4g} MW, "
        f"rotor {turbine.rotor_diameter_m:g} m, hub {turbine.hub_height_m:g} m"
    ) + air * (turbine.air_density_kg_m3 != STANDARD_AIR_KG_M3)


def rose_text(rose: WindRose, grid: WindGrid | None) -> str:
    directions = counted(len(rose.directions_deg), "direction")
    if grid is None:
        return f"{rose.name}: {directions} × {counted(len(rose.speeds_ms), 'speed')}"
    nodes = f"a grid of {len(grid.x_m):,} × {len(grid.y_m):,} nodes"
    return f"{rose.name}: {nodes}, {counted(grid.sectors, 'sector')} on {directions}"


def inputs(run: Run) -> list[Fact]:
    problem, settings = run.problem, run.settings
    turbine, rose, reef = problem.turbine, problem.rose, settings.reef_settings()
    parameters = ", ".join(
        f"{name.replace('_', ' ')} {value:g}" for name, value in asdict(problem.wake).items()
    )
    budget = [
        counted(settings.evaluations, "evaluation")
        if settings.evaluations
        else f"{settings.effort or 'normal'} effort"
    ]
    budget = budget * settings.counts_work + [
        f"limit {s:g} s" for s in [settings.time_limit_s] if s
    ]
    return [
        *site_input_facts(problem.site),
        Fact("Turbines", f"{len(run.xy_m)} × {turbine_text(turbine)}"),
        *rule_inputs(problem),
        Fact("Wind", rose_text(rose, problem.grid)),
        Fact("Wake model", f"{problem.wake.title}; {parameters}"),
        *condition_facts(problem),
        *cost_inputs(problem),
        Fact(
            "Search",
            f"{reef.variant.upper()}, {settings.method} method, for {settings.objective}, "
            f"seed {settings.seed}, "
            f"{', '.join(budget)}; took {run.seconds:,.1f} s",
        ),
        Fact(
            "Software",
            ", ".join(
                f"{name} {version}" for name, version in sorted(run.versions.items(), reverse=True)
            ),
        ),
    ]


def reproduction(run: Run) -> str:
    """The command, or for a run made in Python a call that needs only the run file."""
    if run.command:
        return run.command
    given = {
        name: value
        for name, value in run.settings.described().items()
        if value not in (None, "{}", "energy")
    }
    arguments = [
        f"{name}={value if name == 'reef' else repr(value)}" for name, value in given.items()
    ]
    arguments += ["initial=run.reference.xy_m"] * run.reference.is_initial
    call = f"windlayout.optimize(run.problem, {', '.join(arguments)})"
    return f'run = windlayout.load_run("RUN.h5")\n{call}'


def reproduction_remark(run: Run) -> str:
    if run.extended:
        return "This run was resumed beyond its settings, so a repeat may give another layout."
    if run.settings.time_limit_s is not None:
        return (
            "The clock ruled this search, so a repeat gives a similar layout but not the same one."
        )
    if run.problem.cabling and run.settings.objective == "cost":
        return "The router stops on time, so a repeat may choose another of the same finalists."
    remark = "With the same software and kind of processor, this gives the same layout."
    return remark + " Its cables may be routed otherwise." * bool(run.problem.cabling)


def side_by_side(runs: Sequence[Run]) -> list[list[str]]:
    """Rows of a label and one value per run."""
    columns = []
    net_label = "AEP after wakes" if any(run.problem.losses for run in runs) else "Net AEP"
    for run in runs:
        same = is_same(run.problem, runs[0].problem)
        difference = f"{run.aep_mwh - runs[0].aep_mwh:+z,.0f} MWh" + (
            "" if same else " (a different problem)"
        )
        net, *others = headline(run, None)
        ranking = ranking_of(run)
        columns.append(
            {"State": "finished" if run.finished else "unfinished", net_label: net.value}
            | {"Against the first": "–" if run is runs[0] else difference}
            | {fact.label: fact.value for fact in others}
            | {
                "Gain": f"{run.gain:+z.2%} over {run.reference.name}",
                "Margins": margins(run.feasibility),
            }
            | {"Rank": standing(ranking) if ranking else "–"}
            | {fact.label: fact.value for fact in inputs(run)[:-1]}
        )
    labels = dict.fromkeys(label for column in sorted(columns, key=len)[::-1] for label in column)
    return [[label, *(column.get(label, "–") for column in columns)] for label in labels]


RANKING_HEADER = (
    "Rank",
    "Entry",
    "Grad.",
    "AEP (MWh)",
    "vs baseline",
    "vs best published",
    "Breaks",
    "Source",
)


def ranking_rows(ranking: list[Entry]) -> list[list[str]]:
    return [
        [
            str(entry.rank),
            entry.name,
            {True: "G", False: "GF", None: ""}[entry.gradient],
            f"{entry.aep_mwh:,.2f}",
            f"{entry.over_baseline:+z.2%}",
            f"{entry.over_best_published_mwh:+,.2f}",
            f"✗ {entry.breach}" if entry.breach else "",
            entry.source or "yours",
        ]
        for entry in ranking
    ]


def ranking_notes(ranking: list[Entry]) -> list[str]:
    used = dict.fromkeys(entry.source for entry in ranking if entry.source)
    key = (
        "✗ marks a layout that breaks a constraint by 1 cm or more, and by how much. "
        "G uses gradients; GF does not."
    )
    return [key, *(f"{source}: {sources()[source]}" for source in used)]

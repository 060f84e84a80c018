"""`windlayout evaluate`."""

from typing import TYPE_CHECKING, Any

import click

from windlayout.cli import options as shared
from windlayout.cli.console import compiling_aloud, note, show, show_json, show_pairs
from windlayout.cli.flags import GroupedCommand, flags
from windlayout.cli.results import score_json, show_facts
from windlayout.inputs.options import PROBLEM
from windlayout.support.errors import InputError
from windlayout.support.wording import counted

if TYPE_CHECKING:
    from windlayout.inputs.tables.points import Points
    from windlayout.problem import Problem

_MOST_VIOLATIONS = 20


@click.command("evaluate", cls=GroupedCommand)
@click.argument("layout")
@flags(*PROBLEM, "json", turbines={"help": "The number of turbines that the layout must have."})
def command(layout: str, **given: Any) -> None:
    """Score a layout and check its constraints. An infeasible one is scored and flagged.

    LAYOUT is a run file, a coordinate table, IEA37 or windIO YAML, or a GIS file of points. A run
    file or windIO plant brings its own problem, and options replace parts of it.

    \b
    Examples:
      windlayout evaluate run.h5 --directions 360
      windlayout evaluate layout.csv --radius 1300
    """
    from windlayout.inputs.cases import matching_case
    from windlayout.inputs.layouts import on_site, read_layout
    from windlayout.outputs.ranking import rank_layouts, standing
    from windlayout.outputs.report.facts import energy_facts, fine_rose_facts, margins
    from windlayout.run import fine_aep_mwh
    from windlayout.store.run_file import is_run_file, load_run

    options = shared.with_files(given)
    points = read_layout(layout, note)
    count = len(points.xy)
    if options.get("turbines", count) != count:
        mismatch = f"{layout} has {counted(count, 'turbine')}, not {options['turbines']}"
        if given["turbines"] is not None:
            raise InputError(mismatch)
        note(f"{mismatch} as in the project")
    run = load_run(layout) if is_run_file(layout) else None
    base, has_site = run.problem if run else None, True
    if run is None and not shared.names_a_site(options):
        base = _implied_site(layout, points, options)
        has_site = base is None
    problem = shared.build_problem(options, count, base)
    xy_m = on_site(layout, points, problem.site)
    with compiling_aloud():
        energy, feasibility = problem.energy(xy_m), problem.check(xy_m)
        fine_mwh = fine_aep_mwh(problem, xy_m, energy.aep_mwh)
    case = matching_case(problem)
    ranking = rank_layouts(case, [(layout, xy_m)]) if case else None
    if "case" in options and not case:
        note(f"this differs from {options['case']} as it is defined, so it is not ranked")

    if "json" in options:
        result = score_json(energy, fine_mwh, feasibility, case, ranking)
        result |= {} if has_site else {"boundary_margin_m": None}
        result |= {"finished": run.finished} if run else {}
        parts = {
            "per_direction_mwh": energy.per_direction_mwh,
            "per_turbine_mwh": energy.per_turbine_mwh,
        }
        show_json(
            result
            | {name: part.tolist() for name, part in parts.items()}
            | {"notices": problem.notices}
        )
        return
    verdict = (
        "all met" if feasibility.feasible else f"INFEASIBLE, {len(feasibility.violations)} broken"
    )
    show(f"{layout}: {counted(count, 'turbine')}")
    show_facts([*energy_facts(energy), *fine_rose_facts(problem.rose, fine_mwh)])
    show_pairs(
        [
            *([(f"Rank in {case}", standing(ranking))] if ranking else []),
            (
                "Constraints",
                f"{verdict}  (margins: {margins(feasibility, has_site) or 'none apply'})",
            ),
        ]
    )
    for violation in feasibility.violations[:_MOST_VIOLATIONS]:
        show(f"  {violation.message}")
    if len(feasibility.violations) > _MOST_VIOLATIONS:
        show(f"  and {len(feasibility.violations) - _MOST_VIOLATIONS} more; --json lists them")


def _implied_site(layout: str, points: "Points", options: shared.Options) -> "Problem | None":
    """Set the option that the file implies, or return a site too large to bind anything."""
    from dataclasses import replace

    from windlayout.constraints.site import Circle, Site
    from windlayout.inputs import crs as systems
    from windlayout.inputs.cases import case_with_turbines, load_case
    from windlayout.inputs.documents import YAML_SUFFIXES, read_yaml
    from windlayout.support import limits
    from windlayout.support.files import naming, suffix_of

    document = read_yaml(layout) if suffix_of(layout) in YAML_SUFFIXES else {}
    if "site" in document:
        options["system"] = layout
        return None
    if "iea37-windrose" in str(document.get("definitions")) and (
        case := case_with_turbines(len(points.xy))
    ):
        note(f"no site given: an IEA37 layout of {len(points.xy)} turbines is scored as {case}")
        options["case"] = case
        return None
    if "setback" in options:
        raise InputError("--setback needs a site, from --radius, --boundary, --system or --case")
    note(
        "no site given, so the boundary is not checked"
        + ("" if "wind" in options else "; the wind is the IEA37 rose")
    )
    with naming(layout):
        source = points.crs or (options.get("crs") and systems.canonical(options["crs"]))
        working = source and systems.working_crs(source, points.xy, note)
        xy_m = systems.transform(points.xy, source, working) if source and working else points.xy
    everywhere = Circle(limits.MAX_LENGTH_M, *xy_m.mean(axis=0))
    site = Site(everywhere, crs=working, source_crs=None if source == working else source)
    return replace(load_case("iea37-16"), site=site, name="layout")

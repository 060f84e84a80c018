"""`windlayout evaluate`."""

import os
from typing import TYPE_CHECKING, Any

import click

from windlayout.cli import options as shared
from windlayout.cli.console import compiling_aloud, note, show, show_json, show_pairs, show_table
from windlayout.cli.flags import GroupedCommand, flags
from windlayout.cli.results import problem_json, require_routed, score_json, show_facts
from windlayout.inputs.options.catalog import PROBLEM
from windlayout.support.errors import InputError
from windlayout.support.notices import InputWarning
from windlayout.support.wording import counted

if TYPE_CHECKING:
    from windlayout.domain.network import Network
    from windlayout.inputs.formats.tables.points import Points
    from windlayout.outputs.each_model import ModelScore
    from windlayout.problem import Problem
    from windlayout.run import Run
    from windlayout.support.arrays import Floats

_MOST_VIOLATIONS = 20
_SCORED = "the layout is scored without it"
_COUNT = "The number of turbines that the layout must have."
_WAKE = PROBLEM["wake"].help.replace(".  [", "; or all, for a table of them.  [")


@click.command("evaluate", cls=GroupedCommand)
@click.argument("layout")
@flags(*PROBLEM, "json", turbines={"help": _COUNT}, wake={"help": _WAKE})
def command(layout: str, **given: Any) -> None:
    """Score a layout and check its constraints. An infeasible one is scored and flagged.

    LAYOUT is a run file, a coordinate table, IEA37 or windIO YAML, or a GIS file of points. A run
    file or windIO plant brings its own problem, and options replace parts of it.

    \b
    Examples:
      windlayout evaluate run.h5 --directions 360
      windlayout evaluate run.h5 --wake all
      windlayout evaluate layout.csv --radius 1300
    """
    from windlayout.inputs.assembly.cases import matching_case
    from windlayout.outputs.each_model import model_table, under_each_model
    from windlayout.outputs.ranking import rank_layouts, standing
    from windlayout.outputs.sections.constraints import rule_results
    from windlayout.outputs.sections.cost import cost_json, cost_results
    from windlayout.outputs.sections.energy import energy_facts
    from windlayout.outputs.sections.facts import fine_rose_facts, margins, site_facts
    from windlayout.problem import known_cost, net_yield
    from windlayout.run import fine_aep_mwh
    from windlayout.store.run_file import is_run_file, load_run

    every_model = str(given["wake"]).lower() == "all"
    options = shared.with_files(given | {"wake": None} if every_model else given)
    given_layout = shared.read_layout_file(layout)
    count = len(given_layout.points.xy)
    if options.get("turbines", count) != count:
        mismatch = f"{layout} has {counted(count, 'turbine')}, not {options['turbines']}"
        if given["turbines"] is not None:
            raise InputError(mismatch)
        note(f"{mismatch} as in the project")
    run = load_run(layout) if is_run_file(layout) else None
    base, has_site = run.problem if run else None, True
    if run is None and not shared.names_a_site(options):
        base = _implied_site(layout, given_layout.points, options)
        has_site = base is None
    problem, xy_m = shared.build_problem(options, count, base, given_layout)
    assert xy_m is not None
    with compiling_aloud():
        energy, feasibility = problem.energy(xy_m), problem.check(xy_m)
        fine_mwh = fine_aep_mwh(problem, xy_m, energy.aep_mwh)
        net = net_yield(problem, xy_m, energy.aep_mwh)
        reference = run.reference if run and run.problem.site.crs == problem.site.crs else None
        reference_m = reference.xy_m if reference else None
        scores = under_each_model(problem, xy_m, reference_m) if every_model else []
        network, failure = _network(problem, xy_m, run)
    cost = known_cost(problem, xy_m, energy.aep_mwh, network)
    case = matching_case(problem)
    ranking = rank_layouts(case, [(layout, xy_m)]) if case else None
    if "case" in options and not case:
        note(f"this differs from {options['case']} as it is defined, so it is not ranked")

    if "json" in options:
        result = score_json(energy, net, fine_mwh, feasibility, case, ranking)
        result |= problem_json(problem, xy_m, [*problem.warnings, *filter(None, [failure])])
        result |= cost_json(problem, xy_m, network, cost)
        result |= {"models": list(map(_model_json, scores))} if scores else {}
        result |= {} if has_site else {"boundary_margin_m": None, "usable_area_km2": None}
        result |= {"finished": run.finished} if run else {}
        parts = {
            "per_direction_mwh": energy.per_direction_mwh,
            "per_turbine_mwh": energy.per_turbine_mwh,
            "per_turbine_gross_mwh": energy.per_turbine_gross_mwh,
            "per_turbine_wake_loss": energy.per_turbine_wake_loss,
        }
        show_json(result | {name: part.tolist() for name, part in parts.items()})
        require_routed(problem, failure, _SCORED)
        return
    verdict = (
        "all met" if feasibility.feasible else f"INFEASIBLE, {len(feasibility.violations)} broken"
    )
    show(f"{layout}: {counted(count, 'turbine')}")
    show_facts([*energy_facts(problem, energy, net), *fine_rose_facts(problem.rose, fine_mwh)])
    show_facts(site_facts(problem, xy_m)[: 1 + has_site])
    show_facts(rule_results(problem, xy_m, feasibility))
    show_facts(cost_results(problem, xy_m, network, cost))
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
    if scores:
        table = model_table(problem, scores, reference)
        show()
        show_table(table.header, table.rows, range(1, len(table.header)))
        show(table.remark)
    require_routed(problem, failure, _SCORED)


def _network(
    problem: "Problem", xy_m: "Floats", run: "Run | None"
) -> tuple["Network | None", str | None]:
    """The run's own if it still applies, or else a new one; or why there is none."""
    from windlayout.cables.router import RoutingError
    from windlayout.support.records import are_equal

    if problem.cabling is None:
        return None, None
    if (
        run
        and run.network
        and are_equal(run.problem.cabling, problem.cabling)
        and (run.xy_m == xy_m).all()
    ):
        return run.network, None
    try:
        return problem.route(xy_m), None
    except RoutingError as error:
        note(InputWarning(error))
        return None, str(error)


def _model_json(score: "ModelScore") -> dict[str, Any]:
    return {
        "wake": score.wake.name,
        "turbulence": score.turbulence,
        "aep_mwh": score.aep_mwh,
        "wake_loss": score.wake_loss,
        "reference_aep_mwh": score.reference_mwh,
        "gain": score.gain,
    }


def _implied_site(layout: str, points: "Points", options: shared.Options) -> "Problem | None":
    """Set the option that the file implies, or return a site too large to bind anything."""
    from dataclasses import replace

    from windlayout.constraints.site import Circle, Site
    from windlayout.inputs.assembly.cases import case_with_turbines, load_case
    from windlayout.inputs.formats import crs as systems
    from windlayout.inputs.formats.documents import read_yaml
    from windlayout.inputs.formats.points import is_yaml_layout
    from windlayout.inputs.formats.source import Source
    from windlayout.support import limits
    from windlayout.support.files import naming

    is_yaml = os.path.isfile(layout) and is_yaml_layout(Source(layout))
    document = read_yaml(layout) if is_yaml else {}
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
        source = points.frame.system(options.get("crs") and systems.canonical(options["crs"]))
        xy_m, working = points.xy * points.frame.scale(source), None
        if source:
            working = systems.working_crs(source, xy_m, note)
            xy_m = systems.transform(xy_m, source, working)
    everywhere = Circle(limits.MAX_LENGTH_M, *xy_m.mean(axis=0))
    site = Site(everywhere, crs=working, source_crs=None if source == working else source)
    return replace(load_case("iea37-16"), site=site, name="layout")

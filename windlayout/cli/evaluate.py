"""`windlayout evaluate`."""

from typing import TYPE_CHECKING, Any

import click

from windlayout.cli import options as shared
from windlayout.cli.console import compiling_aloud, note, show, show_table
from windlayout.cli.flags import GroupedCommand, flags
from windlayout.cli.results import require_routed, show_evaluation
from windlayout.inputs.options.catalog import PROBLEM
from windlayout.support.errors import InputError
from windlayout.support.notices import InputWarning, refuse_warnings
from windlayout.support.wording import counted

if TYPE_CHECKING:
    from windlayout.evaluation import Evaluation
    from windlayout.run import Run

_COUNT = {"help": "The number of turbines that the layout must have.", "is_common": False}
_WAKE = {"help": f"{PROBLEM['wake'].help} With all, a table compares the models."}
_OUT = {"help": "Save the layout as a run file, for `report` and `export`."}


@click.command("evaluate", cls=GroupedCommand)
@click.argument("layout")
@flags(*PROBLEM, "out", "force", "json", turbines=_COUNT, wake=_WAKE, out=_OUT)
def command(layout: str, **given: Any) -> None:
    """Score any layout and check its constraints.

    LAYOUT is a run file, a table of coordinates, IEA37 or windIO YAML, or a GIS file of points. A
    run file or a windIO plant brings its own site and wind, and options replace parts of that.

    \b
    Examples:
      windlayout evaluate layout.csv --project farm.toml --out theirs.h5
      windlayout evaluate run.h5 --wake all
    """
    from windlayout.inputs.assembly.cases import matching_case
    from windlayout.outputs.each_model import model_table, under_each_model
    from windlayout.run import as_run, search_of
    from windlayout.store.run_file import is_run_file, load_run
    from windlayout.support.writing import require_writable, sole_writer

    every_model, out = str(given["wake"]).lower() == "all", given["out"]
    options = shared.with_files(given | {"wake": None} if every_model else given)
    if out is not None:
        shared.require_run_file_name(out)
        require_writable(out, given["force"])
    stored = load_run(layout) if is_run_file(layout) else None
    evaluation = _evaluated(layout, options, given["turbines"] is not None, stored)
    problem, more = evaluation.problem, dict[str, Any]()
    if "case" in options and not matching_case(problem):
        note(f"this differs from {options['case']} as it is defined, so it is not ranked")
    if stored:
        more["finished"] = stored.finished
    if out is not None:
        with sole_writer(out):
            as_run(evaluation, shared.command_line("evaluate", layout)).save(
                out, force=given["force"]
            )
        more["run_file"] = out
    is_comparable = stored and search_of(stored) and stored.problem.site.crs == problem.site.crs
    reference = stored.reference if stored and is_comparable else None
    if every_model:
        scores = under_each_model(problem, evaluation.xy_m, reference)
        more["models"] = [score.json() for score in scores]
    heading = f"{layout}: {counted(len(evaluation.xy_m), 'turbine')}"
    show_evaluation(evaluation, heading, given["json"], more)
    if every_model and not given["json"]:
        show()
        show_table(model_table(problem, scores, reference))
    require_routed(evaluation, "the layout is scored without it")


def _evaluated(
    path: str, options: shared.Options, is_count_given: bool, stored: "Run | None"
) -> "Evaluation":
    from windlayout.evaluation import cost_warning
    from windlayout.inputs.assembly.implied_site import implied_site
    from windlayout.support.records import are_equal

    layout, base = shared.read_layout_file(path, options), stored.problem if stored else None
    count = len(layout.points.xy)
    if options.get("turbines", count) != count:
        mismatch = f"{path} has {counted(count, 'turbine')}, not {options['turbines']}"
        if is_count_given:
            raise InputError(mismatch)
        note(f"{mismatch} as in the project")
    if stored is None and not shared.names_a_site(options):
        base = implied_site(path, layout.points, options, layout.lines.append)
    problem, xy_m = shared.build_problem(options, count, base, layout)
    assert xy_m is not None
    has_its_cables = stored and are_equal(
        (stored.problem.cabling, stored.xy_m), (problem.cabling, xy_m)
    )
    with compiling_aloud():
        evaluation = problem.evaluate(xy_m, stored.network if stored and has_its_cables else None)
    if evaluation.routing_failure:
        note(InputWarning(evaluation.routing_failure))
    if options.get("strict"):
        refuse_warnings(filter(None, [cost_warning(evaluation)]))
    return evaluation

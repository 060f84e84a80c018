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
    from windlayout.domain.layout import Layout
    from windlayout.domain.network import Network
    from windlayout.evaluation import Evaluation
    from windlayout.problem import Problem
    from windlayout.run import Run

_COUNT = {"help": "The number of turbines that the layout must have.", "is_common": False}
_WAKE = {"help": f"{PROBLEM['wake'].help} With all, a table compares the models."}
_OUT = {"help": "Save the layout as a run file, for `report` and `export`."}


@click.command("evaluate", cls=GroupedCommand)
@click.argument("layout", required=False)
@flags(*PROBLEM, "out", "force", "json", turbines=_COUNT, wake=_WAKE, out=_OUT)
def command(layout: str | None, **given: Any) -> None:
    """Score any layout and check its constraints.

    LAYOUT is a run file, a table of coordinates, IEA37 or windIO YAML, or a GIS file of points. A
    run file or a windIO plant brings its own inputs, and options change those. Without LAYOUT, it
    scores the one that the editor saved with the --project.

    \b
    Examples:
      windlayout evaluate layout.csv --project farm.toml --out theirs.h5
      windlayout evaluate run.h5 --hub-height 140 --exclude +nest.csv@500
      windlayout evaluate run.h5 --wake all
    """
    from windlayout.inputs.assembly.cases import matching_case
    from windlayout.outputs.each_model import model_table, under_each_model
    from windlayout.run import as_run, search_of
    from windlayout.store.run_file import is_run_file, load_run
    from windlayout.support.writing import require_writable, sole_writer

    every_model = str(given["wake"]).lower() == "all"
    out = given["out"]
    options = shared.with_files(given | {"wake": None} if every_model else given)
    path = layout or options.get("layout")
    if path is None:
        raise InputError("give a LAYOUT, or a --project that the editor has saved with its layout")
    if out is not None:
        shared.require_run_file_name(out)
        require_writable(out, given["force"])
    stored = load_run(path) if is_run_file(path) else None
    opened = shared.problem_of_layout(
        path, options, given["turbines"] is not None, stored, not layout
    )
    evaluation = _evaluated(*opened, options)
    problem = evaluation.problem
    more: dict[str, Any] = {}
    if "case" in options and not matching_case(problem):
        note(f"this differs from {options['case']} as it is defined, so it is not ranked")
    if stored:
        more["finished"] = stored.finished
    if out is not None:
        with sole_writer(out):
            line = shared.command_line("evaluate", *filter(None, [layout]))
            as_run(evaluation, line, _origin(stored) if stored else None).save(
                out, force=given["force"]
            )
        more["run_file"] = out
    is_comparable = stored and search_of(stored) and stored.problem.site.crs == problem.site.crs
    reference = stored.reference if stored and is_comparable else None
    if every_model:
        scores = under_each_model(evaluation, reference)
        more["models"] = [score.json() for score in scores]
    heading = f"{path}: {counted(len(evaluation.xy_m), 'turbine')}"
    show_evaluation(evaluation, heading, given["json"], more)
    if every_model and not given["json"]:
        show()
        show_table(model_table(problem, scores, reference))
    require_routed(evaluation, "the layout is scored without it")


def _evaluated(
    problem: "Problem", layout: "Layout", network: "Network | None", options: shared.Options
) -> "Evaluation":
    from windlayout.evaluation import layout_warnings

    with compiling_aloud():
        evaluation = problem.evaluate(layout, network)
    if evaluation.routing_failure:
        note(InputWarning(evaluation.routing_failure))
    if options.get("strict"):
        refuse_warnings(layout_warnings(evaluation))
    return evaluation


def _origin(stored: "Run") -> str | None:
    from windlayout.run import search_of

    if search_of(stored):
        return "An earlier search placed the turbines, perhaps for other inputs than these."
    return stored.origin

"""Printing an evaluation, and ending a run."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from windlayout.cli.console import note, say, show, show_facts, show_json
from windlayout.support.errors import InputError
from windlayout.support.facts import Fact
from windlayout.support.notices import InputWarning
from windlayout.support.wording import counted, quoted

if TYPE_CHECKING:
    from windlayout.evaluation import Evaluation
    from windlayout.run import Run

_FILE_LABELS = {"run_file": "Run file", "report_file": "Report"}


def show_evaluation(
    evaluation: "Evaluation", heading: str, as_json: bool, more: dict[str, Any]
) -> None:
    """`more` has further JSON keys. The terminal shows those that name a file."""
    from windlayout.evaluation import layout_warnings
    from windlayout.outputs.document import facts_of
    from windlayout.outputs.sections import listing
    from windlayout.outputs.sections.constraints import violation_lines

    for warning in layout_warnings(evaluation):
        note(InputWarning(warning))
    if as_json:
        show_json(listing.as_json(evaluation) | more)
        return
    show(heading)
    show_facts(facts_of(listing.sections_of(evaluation)))
    show_facts(
        Fact("" if at else "Violations", n) for at, n in enumerate(violation_lines(evaluation))
    )
    show_facts(Fact(label, more[key]) for key, label in _FILE_LABELS.items() if more.get(key))


def require_routed(evaluation: "Evaluation", rest: str) -> None:
    """Raise if cables were asked for and none were found. `rest` ends the error message."""
    cabling = evaluation.problem.cabling
    if evaluation.routing_failure and cabling and cabling.is_asked_for:
        raise InputError(f"{evaluation.routing_failure}; {rest}")


def conclude(run: "Run", path: Path, page: Path | None, as_json: bool) -> None:
    """Write the page of a finished run, print the result, and say how an unfinished one goes on."""
    from windlayout.run import search_of

    if run.finished and page:
        from windlayout.outputs.report.writer import write_report

        say(f"Saved {path}; drawing the report.")
        write_report(run, page, force=True)
    heading = f"{run.problem.name}: {counted(len(run.xy_m), 'turbine')}"
    if search_of(run):
        heading += f", seed {run.settings.seed}, {run.seconds:.1f} s"
    files = {"run_file": str(path), "report_file": str(page) if run.finished and page else None}
    show_evaluation(run, heading, as_json, files)
    if run.coarse_rose_warning and not as_json:
        show(run.coarse_rose_warning)
    if not run.finished:
        resume = f"windlayout resume {quoted(str(path))}"
        say(f"Stopped, and saved the best layout so far. To continue: {resume}")
    require_routed(run, f"the layout is saved in {path}")

"""A design as a run that says how it was made, and the files to download."""

import tempfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from windlayout.constraints.site import Site
from windlayout.editor.design import Design
from windlayout.evaluation import Evaluation
from windlayout.outputs.exporting import FORMATS, export
from windlayout.outputs.sections.listing import infeasibility, missing_cables
from windlayout.problem import inputs_of, with_inputs
from windlayout.run import Run, as_run
from windlayout.support.notices import Notify
from windlayout.support.records import are_equal

REPORTS = ("html", "pdf")
TABLES = {"scenarios-html": "html", "scenarios-pdf": "pdf", "scenarios-xlsx": "xlsx"}
_ENDINGS = {
    "shp": "-shapefiles.zip",
    "schedule": "-schedule.csv",
    "table": ".txt",
    "markdown": ".md",
    "latex": ".tex",
    "iea37": "-iea37.yaml",
    "windio": "-windio.yaml",
    **{name: f"-scenarios.{suffix}" for name, suffix in TABLES.items()},
}


def caution(design: Design, evaluation: Evaluation) -> str:
    """The search's warning holds for as long as the rose is coarse."""
    return "" if evaluation.problem.rose.is_fine else design.origin.caution


def run_of(design: Design, evaluation: Evaluation, command: str) -> Run:
    """The search's own run, if neither the layout nor the inputs have changed since."""
    problem = evaluation.problem
    warning = caution(design, evaluation)
    run = design.run
    if run and are_equal(run.problem, problem):
        warning = "" if run.coarse_rose_warning else warning
        names = "problem", "layout", "xy_m", "energy", "fine_aep_mwh", "network"
        run = replace(run, **{name: getattr(evaluation, name) for name in names})
    else:
        run = as_run(evaluation, command, _origin(design, evaluation))
    if not warning:
        return run
    cautious = replace(problem, warnings=(*problem.warnings, warning))
    return replace(run, problem=with_inputs(cautious, inputs_of(problem)))


def _origin(design: Design, evaluation: Evaluation) -> str:
    origin = design.origin
    later = ""
    if origin.is_edited:
        later = "It was then changed by hand in the editor."
    elif origin.found_mwh and (design.run or abs(evaluation.aep_mwh - origin.found_mwh) > 0.01):
        later = "The inputs have been changed since."
    return origin.text if later in origin.text else f"{origin.text} {later}"


def reservations(run: Run) -> list[str]:
    """What the user must know of a file that holds this layout."""
    return list(filter(None, [infeasibility(run), missing_cables(run)]))


def formats_for(site: Site) -> list[str]:
    return [*REPORTS, *(name for name in FORMATS if site.crs or name != "kml"), *TABLES]


def ending_of(kind: str) -> str:
    return _ENDINGS.get(kind, f".{kind}")


def content(runs: Sequence[Run], labels: Sequence[str], kind: str, notify: Notify) -> bytes:
    if kind in FORMATS:
        exported = export(runs[0], kind, notify)
        return bytes(exported) if isinstance(exported, bytes) else str(exported).encode()
    from windlayout.outputs.report.writer import write_report  # matplotlib is slow to import.

    with tempfile.TemporaryDirectory() as folder:
        write_report(runs, path := Path(folder, f"report.{TABLES.get(kind, kind)}"), labels=labels)
        return path.read_bytes()

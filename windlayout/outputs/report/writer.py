"""Writing a report in the format that its file name asks for."""

from collections.abc import Sequence
from pathlib import Path

from windlayout.evaluation import Evaluation
from windlayout.outputs.figures.catalog import render_figure
from windlayout.outputs.report.html import html_page
from windlayout.outputs.sections.comparison import comparison_of
from windlayout.outputs.sections.listing import report_of
from windlayout.outputs.workbook import overview_workbook
from windlayout.support.errors import InputError, require_number
from windlayout.support.files import PathLike
from windlayout.support.writing import require_writable, write_atomically


def write_report(
    runs: Evaluation | Sequence[Evaluation],
    path: PathLike,
    *,
    figure: str | None = None,
    direction_deg: float | None = None,
    labels: Sequence[str] | None = None,
    force: bool = False,
) -> None:
    """Write a report, or one of its figures, to a file.

    Args:
        runs: A `Run` or any other `Evaluation`. Several are compared side by side.
        path: A name that ends in .html or .pdf for a report, in .xlsx for the table of runs as a
            workbook, or in .png or .svg for a figure.
        figure: "layout" (the default), "wake", "rose", "power", "convergence", "substrates",
            "yield", "waterfall", "noise", "flicker", "flicker-calendar" or "turbulence".
        direction_deg: The wind direction for the wake figure, in degrees clockwise from north.
        labels: The names of the runs in a comparison.
        force: Whether to replace an existing file.

    Raises:
        InputError: If the file exists or cannot be written, or if the figure is unknown.

    Example:
        >>> import windlayout as wl
        >>> layout = wl.load_case("iea37-16").evaluate([[0, 0], [650, 0]])
        >>> wl.write_report(layout, "wake.png", figure="wake", direction_deg=270)
    """
    listed = [runs] if isinstance(runs, Evaluation) else list(runs)
    kind = Path(path).suffix.lower().lstrip(".")
    if kind not in ("html", "htm", "pdf", "xlsx", "png", "svg"):
        raise InputError(f"{path}: a report's name must end in .html, .pdf, .xlsx, .png or .svg")
    is_picture = kind in ("png", "svg")
    if not listed or (is_picture and len(listed) > 1):
        raise InputError("a figure shows one run, and a report at least one")
    if figure is not None and not is_picture:
        raise InputError("a single figure is written as .png or .svg")
    if direction_deg is not None:
        require_number("the wind direction", direction_deg, 0, 360)
        if figure != "wake":
            raise InputError("a wind direction applies to the wake figure only")
    labels = labels or [f"{at}: {run.problem.name}" for at, run in enumerate(listed, 1)]
    if len(labels) != len(listed):
        raise InputError(f"{len(labels)} labels were given for {len(listed)} runs")
    require_writable(path, force)
    if is_picture:
        data = render_figure(listed[0], figure or "layout", kind, direction_deg)
    elif kind == "xlsx":
        data = overview_workbook(listed, labels)
    else:
        write = html_page
        if kind == "pdf":
            from windlayout.outputs.report.pdf import pdf_pages as write  # Slow to import.
        data = write(comparison_of(listed, labels) if listed[1:] else report_of(listed[0]))
    write_atomically(path, data, force)

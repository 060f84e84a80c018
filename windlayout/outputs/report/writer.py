"""Writing a report in the format that its file name asks for."""

from collections.abc import Sequence
from pathlib import Path

from windlayout.outputs.figures.catalog import render_figure
from windlayout.outputs.report.page import comparison_page, run_page
from windlayout.run import Run
from windlayout.support.errors import InputError, require_number
from windlayout.support.files import PathLike
from windlayout.support.writing import require_writable, write_atomically


def write_report(
    runs: Run | Sequence[Run],
    path: PathLike,
    *,
    figure: str | None = None,
    direction_deg: float | None = None,
    labels: Sequence[str] | None = None,
    force: bool = False,
) -> None:
    """Write a report as .html or .pdf; several runs are compared side by side, under `labels`.

    A .png or .svg gets one `figure` of one run: layout (the default), wake, rose, power,
    convergence, substrates, yield, waterfall or noise. `direction_deg` is the wake figure's wind.
    """
    listed = [runs] if isinstance(runs, Run) else list(runs)
    kind = Path(path).suffix.lower().lstrip(".")
    if kind not in ("html", "htm", "pdf", "png", "svg"):
        raise InputError(f"{path}: a report's name must end in .html, .pdf, .png or .svg")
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
    elif kind == "pdf":
        from windlayout.outputs.report.pdf import comparison_pdf, run_pdf  # Slow to import.

        data = run_pdf(listed[0]) if len(listed) == 1 else comparison_pdf(listed, labels)
    else:
        page = run_page(listed[0]) if len(listed) == 1 else comparison_page(listed, labels)
        data = page.encode("utf-8", "replace")
    write_atomically(path, data, force)

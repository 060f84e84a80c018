"""The figures of an evaluation by name, and turning a picture into a PNG or SVG file."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from windlayout.evaluation import Evaluation, findings_of
from windlayout.outputs.document import Picture, Window
from windlayout.outputs.figures import charts
from windlayout.outputs.figures.assessments import pictures_of
from windlayout.outputs.figures.layout_map import CROWDED_TURBINES, draw_layout, layout_window
from windlayout.outputs.figures.style import figure_bytes, styled
from windlayout.outputs.figures.wake_field import WakeField
from windlayout.run import search_of
from windlayout.support.errors import InputError

_CHART_IN = (5.2, 3.3)
_WIDE_CHART_IN = (10.4, 2.8)


def pictures(evaluation: Evaluation, direction_deg: float | None = None) -> dict[str, Picture]:
    """This evaluation's figures, beside those of its constraints. Nothing is drawn yet."""
    problem = evaluation.problem
    wake = WakeField(evaluation)
    is_crowded = len(evaluation.xy_m) > CROWDED_TURBINES

    def of(draw: Any) -> Any:
        return partial(draw, evaluation=evaluation)

    layout = "Map of the turbines, coloured by wake loss"
    wakes = "Wind speed across the farm"
    draw_wakes = partial(wake.draw, direction_deg=direction_deg)
    found = {
        "layout": Picture(layout, of(draw_layout), layout_window(evaluation), is_crowded),
        "wake": Picture(wakes, draw_wakes, wake.window, is_crowded),
        "rose": charts.rose_picture(problem.rose),
        "power": charts.power_picture(problem.turbine, problem.wake),
        "yield": Picture("Yield per turbine", of(charts.draw_yield), is_wide=True),
        "waterfall": Picture(
            "Waterfall from gross to net", of(charts.draw_waterfall), is_wide=True
        ),
    }
    if run := search_of(evaluation):
        found["convergence"] = Picture("Convergence", partial(charts.draw_convergence, runs=[run]))
        found["substrates"] = Picture("Operator use", partial(charts.draw_substrates, run=run))
    return found


def _assessment_pictures(evaluation: Evaluation) -> dict[str, Picture]:
    return {
        name: picture
        for check in findings_of(evaluation)
        if (assessment := check.constraint.assessment(check))
        for name, picture in pictures_of(check, assessment).items()
    }


def map_aspect(window: Window) -> float:
    """Height over width."""
    west, east, south, north = window
    return (north - south) / (east - west)


def map_figure(window: Window, is_wide: bool) -> tuple[Figure, Axes]:
    """Margins are fixed: matplotlib's own layout clips the labels of axes of fixed aspect."""
    aspect = map_aspect(window)
    width_in = (9.0 if is_wide else 5.2) / max(1, aspect)
    left_in = 0.5
    below_in = 0.5
    size_in = 1.05 * max(width_in, 3.8) + left_in + 0.8, width_in * aspect + below_in + 0.52
    figure = Figure(size_in)
    box = np.array([left_in, below_in, width_in, width_in * aspect]) / np.tile(size_in, 2)
    return figure, figure.add_axes(tuple(box))


def render(picture: Picture, kind: str, **options: Any) -> bytes:
    with styled():
        if picture.window:
            figure, axes = map_figure(picture.window, picture.is_wide)
            picture.draw(axes)
        else:
            figure = Figure(_WIDE_CHART_IN if picture.is_wide else _CHART_IN)
            picture.draw(figure.add_subplot(polar=picture.is_polar))
            # A layout engine would measure everything three times, and that is most of the cost.
            figure.tight_layout(pad=0.4)
            figure.set_layout_engine(None)
        return figure_bytes(figure, kind, **options)


def render_figure(
    evaluation: Evaluation, name: str, kind: str, direction_deg: float | None = None
) -> bytes:
    if name not in (
        found := pictures(evaluation, direction_deg) | _assessment_pictures(evaluation)
    ):
        raise InputError(f"this run has no figure {name!r}; choose from {', '.join(found)}")
    return render(found[name], kind)


def render_sweep(rows: Sequence[dict[str, Any]], kind: str, currency: str | None = None) -> bytes:
    with styled():
        panels = 4 if currency else 3
        figure = Figure((3.5 * panels, 3.2), layout="constrained")
        charts.draw_sweep(list(figure.subplots(1, panels)), rows, currency)
        return figure_bytes(figure, kind)

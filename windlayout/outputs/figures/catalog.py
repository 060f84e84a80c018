"""A run's figures by name."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from windlayout.constraints.site import Site
from windlayout.outputs.figures import charts
from windlayout.outputs.figures.contour_map import draw_noise, noise_frame
from windlayout.outputs.figures.layout_map import CROWDED_TURBINES, draw_layout, layout_frame
from windlayout.outputs.figures.maps import (
    draw_surroundings,
    map_aspect,
    surroundings,
)
from windlayout.outputs.figures.style import figure_bytes, render, styled
from windlayout.outputs.figures.wake_field import WakeField
from windlayout.problem import Problem
from windlayout.run import Run
from windlayout.support.errors import require_choice

FIGURES: dict[str, Callable[[Axes, Run], None]] = {
    "layout": draw_layout,
    "wake": lambda axes, run: WakeField(run).draw(axes),
    "rose": lambda axes, run: charts.draw_rose(axes, run.problem.rose),
    "power": lambda axes, run: charts.draw_power(axes, run.problem.turbine, run.problem.wake),
    "convergence": lambda axes, run: charts.draw_convergence(axes, [run]),
    "substrates": charts.draw_substrates,
    "yield": charts.draw_yield,
    "waterfall": charts.draw_waterfall,
    "noise": draw_noise,
}
CHART_SIZE_IN = (5.2, 3.3)


def is_crowded(run: Run) -> bool:
    """Whether its map needs a page's whole width for the turbine numbers to be read."""
    return len(run.xy_m) > CROWDED_TURBINES


def map_figure(site: Site, crowded: bool = False) -> tuple[Figure, Axes]:
    """Margins are fixed: matplotlib's own layout clips the labels of axes of fixed aspect."""
    aspect = map_aspect(site)
    width_in = (9.0 if crowded else 5.2) / max(1, aspect)
    left_in, below_in = 0.5, 0.5
    size_in = 1.05 * max(width_in, 3.8) + left_in + 0.8, width_in * aspect + below_in + 0.52
    figure = Figure(size_in)
    box = np.array([left_in, below_in, width_in, width_in * aspect]) / np.tile(size_in, 2)
    return figure, figure.add_axes(tuple(box))


def render_map(site: Site, draw: Callable[[Axes], None], kind: str, crowded: bool = False) -> bytes:
    with styled():
        figure, axes = map_figure(site, crowded)
        draw(axes)
        return figure_bytes(figure, kind)


def render_surroundings(problem: Problem, kind: str) -> bytes:
    site, groups = problem.site, problem.neighbours
    draw = partial(draw_surroundings, site=site, neighbours=groups)
    return render_map(surroundings(site, groups), draw, kind)


def render_figure(run: Run, name: str, kind: str, direction_deg: float | None = None) -> bytes:
    draw = FIGURES[require_choice("figure", name, FIGURES)]
    if name not in ("layout", "wake", "noise"):
        size_in = (10.4, 2.8) if name in ("yield", "waterfall") else CHART_SIZE_IN
        return render(lambda axes: draw(axes, run), size_in, kind, polar=name == "rose")
    drawing = partial(lambda axes: draw(axes, run))
    if direction_deg is not None:
        drawing = partial(WakeField(run).draw, direction_deg=direction_deg)
    return render_map(frame_of(run, name), drawing, kind, is_crowded(run))


def frame_of(run: Run, name: str) -> Site:
    """The ground that the map of this name shows."""
    frames = {"layout": layout_frame, "noise": noise_frame}
    return frames[name](run.problem) if name in frames else run.problem.site


def render_sweep(rows: Sequence[dict[str, Any]], kind: str, currency: str | None = None) -> bytes:
    with styled():
        panels = 4 if currency else 3
        figure = Figure((3.5 * panels, 3.2), layout="constrained")
        charts.draw_sweep(list(figure.subplots(1, panels)), rows, currency)
        return figure_bytes(figure, kind)

"""A run's figures by name."""

from collections.abc import Callable, Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from windlayout.errors import require_choice
from windlayout.report import charts
from windlayout.report.maps import draw_layout, map_aspect
from windlayout.report.style import figure_bytes, render, styled
from windlayout.report.wake_field import WakeField
from windlayout.run import Run

FIGURES: dict[str, Callable[[Axes, Run], None]] = {
    "layout": draw_layout,
    "wake": lambda axes, run: WakeField(run).draw(axes),
    "rose": charts.draw_rose,
    "power": charts.draw_power,
    "convergence": lambda axes, run: charts.draw_convergence(axes, [run]),
    "substrates": charts.draw_substrates,
    "yield": charts.draw_yield,
}
CHART_SIZE_IN = (5.2, 3.3)
_CROWDED_TURBINES = 150


def is_crowded(run: Run) -> bool:
    """Whether its map needs a page's whole width for the turbine numbers to be read."""
    return len(run.xy_m) > _CROWDED_TURBINES


def map_size_in(run: Run) -> tuple[float, float]:
    longest_in, aspect = 9.0 if is_crowded(run) else 5.2, map_aspect(run.problem.site)
    width_in = longest_in / max(1, aspect)
    return max(width_in, 4.2) + 1.3, width_in * aspect + 0.8


def render_figure(run: Run, name: str, kind: str, direction_deg: float | None = None) -> bytes:
    draw = FIGURES[require_choice("figure", name, FIGURES)]
    if name == "wake":
        return render(lambda axes: WakeField(run).draw(axes, direction_deg), map_size_in(run), kind)
    size_in = {"layout": map_size_in(run), "yield": (10.4, 2.8)}.get(name, CHART_SIZE_IN)
    return render(lambda axes: draw(axes, run), size_in, kind, polar=name == "rose")


def render_sweep(rows: Sequence[dict[str, Any]], kind: str) -> bytes:
    with styled():
        figure = Figure((10.5, 3.2), layout="constrained")
        charts.draw_sweep(list(figure.subplots(1, 3)), rows)
        return figure_bytes(figure, kind)

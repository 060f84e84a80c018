"""The map of a quantity that a constraint limits at receptors."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes

from windlayout.constraints.protocol import Check
from windlayout.constraints.shapes import Contours
from windlayout.outputs.document import Picture, Window
from windlayout.outputs.figures import maps
from windlayout.outputs.figures.style import INK
from windlayout.support.arrays import grid_points

_SHOWN_M = 1500
"""Receptors this near the map of the layout are shown."""
_PAIRS = 4e5
_NODES_ACROSS = (40, 150)
_NUMBERED = 60


def contour_picture(check: Check, contours: Contours) -> Picture:
    layout = check.layout
    window = maps.near_window(layout.farm.site, layout.xy_m, contours.receptors_m, _SHOWN_M)
    draw = partial(_draw, check=check, contours=contours, window=window)
    return Picture(f"Map: {contours.label}", draw, window)


def _draw(axes: Axes, check: Check, contours: Contours, window: Window) -> None:
    farm = check.layout.farm
    xy_m = check.layout.xy_m
    west, east, south, north = window
    sources = len(xy_m) + len(farm.conditions.neighbours_m)
    nodes = int(np.clip((_PAIRS / sources) ** 0.5, *_NODES_ACROSS))
    x_m, y_m = np.linspace(west, east, nodes), np.linspace(south, north, nodes)
    values = contours.value_at(grid_points([x_m, y_m])).reshape(nodes, nodes).T
    bands = axes.contourf(x_m, y_m, values, contours.bands, cmap="YlOrBr", extend="max", alpha=0.55)
    axes.figure.colorbar(bands, cax=axes.inset_axes(maps.BAR_BOX), label=contours.label)
    limits = np.unique(contours.limits)[:6]
    if len(limits := limits[(values.min() < limits) & (limits < values.max())]):
        lines = axes.contour(x_m, y_m, values, limits, colors=INK, linewidths=0.5)
        axes.clabel(lines, fmt=lambda level: f"{level:g} {contours.unit}", fontsize=6)
    maps.draw_site(axes, farm.site, window, filled=False)
    maps.draw_points(axes, xy_m, 4, "turbine", maps.TURBINE)
    maps.draw_points(axes, farm.conditions.neighbours_m, 5, "neighbour", maps.NEIGHBOUR)
    maps.draw_shapes(axes, check.constraint.map_shapes(farm, check), 8)
    for at in np.argsort(contours.margins, kind="stable")[:_NUMBERED].tolist():
        style = {"textcoords": "offset points", "fontsize": 6.5, "path_effects": maps.HALO}
        axes.annotate(str(at + 1), contours.receptors_m[at].tolist(), (4.5, 1), **style)  # type: ignore[arg-type]
    maps.draw_legend(axes)

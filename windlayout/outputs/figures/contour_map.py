"""The map of a layout's noise."""

import numpy as np
from matplotlib.axes import Axes

from windlayout.constraints.noise import NoiseRule
from windlayout.constraints.site import Site
from windlayout.domain.noise import decibels
from windlayout.outputs.figures.maps import (
    BAR_BOX,
    HALO,
    around,
    draw_legend,
    draw_points,
    draw_site,
    map_window,
)
from windlayout.outputs.figures.style import INK
from windlayout.outputs.sections.constraints import binding
from windlayout.problem import Problem, rules_of
from windlayout.run import Run
from windlayout.support.arrays import grid_points
from windlayout.support.errors import InputError

_SHOWN_M = 2000
"""Dwellings this near the site are on the map."""
_PAIRS, _NODES_ACROSS = 4e5, (40, 150)
_LEVELS_DB = np.arange(30, 60, 5)
_NUMBERED = 60


def _rule(problem: Problem) -> NoiseRule:
    if (rule := rules_of(problem).noise_rule) is None:
        raise InputError("the noise figure needs a run with --dwellings")
    return rule


def noise_frame(problem: Problem) -> Site:
    xy_m = _rule(problem).noise.xy_m
    return around(problem.site, xy_m[problem.site.boundary_margins_m(xy_m) > -_SHOWN_M])


def draw_dwellings(axes: Axes, run: Run, size_pt: float) -> None:
    rule = _rule(run.problem)
    bound = binding(rule, np.array(run.feasibility.noise_db))
    draw_points(axes, np.delete(rule.noise.xy_m, bound, axis=0), size_pt, "dwelling")
    draw_points(axes, rule.noise.xy_m[bound], 1.25 * size_pt, "limit binds")


def draw_noise(axes: Axes, run: Run) -> None:
    """Bands of 5 dB, and a line at each limit."""
    problem, rule = run.problem, _rule(run.problem)
    west, east, south, north = window = map_window(noise_frame(problem))
    sources = len(run.xy_m) + len(problem.conditions.neighbours_m)
    nodes = int(np.clip((_PAIRS / sources) ** 0.5, *_NODES_ACROSS))
    x_m, y_m = np.linspace(west, east, nodes), np.linspace(south, north, nodes)
    field_db = decibels(rule.of_all(grid_points([x_m, y_m]), run.xy_m)).reshape(nodes, nodes).T
    bands = axes.contourf(x_m, y_m, field_db, _LEVELS_DB, cmap="YlOrBr", extend="max", alpha=0.55)
    axes.figure.colorbar(bands, cax=axes.inset_axes(BAR_BOX), label="Noise, dB(A): for screening")
    limits_db = np.unique(rule.noise.limits_db)[:6]
    if len(limits_db := limits_db[(field_db.min() < limits_db) & (limits_db < field_db.max())]):
        lines = axes.contour(x_m, y_m, field_db, limits_db, colors=INK, linewidths=0.5)
        axes.clabel(lines, fmt="%g dB", fontsize=6)
    draw_site(axes, problem.site, filled=False, window=window)
    draw_points(axes, run.xy_m, 4, "turbine")
    draw_points(axes, problem.conditions.neighbours_m, 5, "neighbour")
    draw_dwellings(axes, run, 7)
    spare_db = rule.limits_db - np.array(run.feasibility.noise_db)
    for dwelling in np.argsort(spare_db, kind="stable")[:_NUMBERED].tolist():
        axes.annotate(
            str(dwelling + 1),
            rule.noise.xy_m[dwelling].tolist(),
            (4.5, 1),
            textcoords="offset points",
            fontsize=6.5,
            path_effects=HALO,
            zorder=5,
        )
    draw_legend(axes)

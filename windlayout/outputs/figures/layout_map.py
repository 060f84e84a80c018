"""The map of a layout."""

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import EllipseCollection, LineCollection
from matplotlib.ticker import PercentFormatter
from scipy.spatial import KDTree

from windlayout.constraints.rows.fit import RowFit, across
from windlayout.constraints.site import Site
from windlayout.constraints.spacing import Spacing
from windlayout.outputs.figures.contour_map import draw_dwellings
from windlayout.outputs.figures.maps import (
    BAR_BOX,
    HALO,
    around,
    draw_depth,
    draw_legend,
    draw_mean_speed,
    draw_points,
    draw_site,
    map_window,
)
from windlayout.outputs.figures.style import GREEN, INK, MUTED, ORANGE, PURPLE, SKY, VERMILION
from windlayout.outputs.sections.constraints import row_fit
from windlayout.problem import Problem, rules_of
from windlayout.run import Run
from windlayout.support.arrays import Floats, Ints, bearing

_SIDES = (
    (0, 1, "center", "bottom"),
    (1, 0, "left", "center"),
    (-1, 0, "right", "center"),
    (0, -1, "center", "top"),
)
CROWDED_TURBINES = 150
_UPPER_BAR, _LOWER_BAR = (1.025, 0.54, 0.025, 0.46), (1.025, 0.0, 0.025, 0.46)
_CABLE_COLOURS = (GREEN, ORANGE, VERMILION, PURPLE, INK)


def _usual_gap_m(xy_m: Floats) -> float:
    return float(np.median(KDTree(xy_m).query(xy_m, k=2)[0][:, 1])) if len(xy_m) > 1 else 1e6


def _label_sides(xy_m: Floats) -> Ints:
    """For each turbine, the first of `_SIDES` that has room, or else the one with the most."""
    if len(xy_m) > CROWDED_TURBINES:  # Long numbers that faced each other would overlap.
        return np.zeros(len(xy_m), dtype=np.int64)
    reach_m = 0.45 * _usual_gap_m(xy_m)
    spots_m = xy_m[:, None] + reach_m * np.array([side[:2] for side in _SIDES])
    distances_m, nearest = KDTree(xy_m).query(spots_m, k=2)
    is_own = nearest[..., 0] == np.arange(len(xy_m))[:, None]
    room_m = np.where(is_own, distances_m[..., 1], distances_m[..., 0])
    return np.asarray(np.minimum(room_m, 1.9 * reach_m).argmax(axis=1))


def marker_size_pt(axes: Axes, xy_m: Floats) -> float:
    """As large as the usual gap between turbines leaves room for, with their numbers."""
    width_pt = axes.get_position().width * axes.get_figure(root=True).get_figwidth() * 72  # type: ignore[union-attr]
    return float(np.clip(0.33 * _usual_gap_m(xy_m) * width_pt / np.ptp(axes.get_xlim()), 2.5, 10))


def _draw_rings(axes: Axes, xy_m: Floats, spacing: Spacing) -> None:
    """Of half the spacing, so that two touch where the turbines are as close as they may be."""
    rings = EllipseCollection(
        spacing.longest_m,
        spacing.least_m,
        90 - spacing.ellipse.direction_deg if spacing.ellipse else 0,
        units="xy",
        offsets=xy_m,
        offset_transform=axes.transData,
        facecolors="none",
        edgecolors=MUTED,
        linewidths=0.3,
    )
    axes.add_collection(rings, autolim=False)


def _draw_rows(axes: Axes, fit: RowFit, site: Site) -> None:
    """The lines that hold a turbine."""
    area = site.outline.convex_hull | shapely.MultiPoint(fit.places_m).convex_hull
    area = area.convex_hull.buffer(0.02 * np.ptp(axes.get_xlim()))
    segments: list[Floats] = []
    for direction_deg in fit.directions_deg:
        offsets_m = (fit.places_m - fit.places_m[0]) @ across(direction_deg)
        through_m = fit.places_m[np.unique(offsets_m.round(), return_index=True)[1]]
        ends_m = through_m[:, None] + area.length * np.outer([-1, 1], bearing(direction_deg))
        segments += map(
            shapely.get_coordinates, shapely.intersection(shapely.linestrings(ends_m), area)
        )
    lines = LineCollection(segments, colors=SKY, linewidths=0.7, zorder=2, label="row")
    axes.add_collection(lines, autolim=False)


def layout_frame(problem: Problem) -> Site:
    """With the substations, unless they are so far that the farm would shrink to a speck."""
    site, cabling = problem.site, problem.cabling
    if cabling is None:
        return site
    width_m = np.ptp(np.reshape(site.outline.bounds, (2, 2)), axis=0).max()
    return around(
        site, cabling.substations_m[site.boundary_margins_m(cabling.substations_m) > -width_m]
    )


def _draw_cables(axes: Axes, run: Run) -> None:
    network, cabling = run.network, run.problem.cabling
    if cabling is None:
        return
    for cable in np.unique(network.cable).tolist() if network else ():
        assert network
        lines = LineCollection(
            [
                path_m
                for path_m, own in zip(network.paths_m, network.cable, strict=True)
                if own == cable
            ],
            colors=_CABLE_COLOURS[cable % len(_CABLE_COLOURS)],
            linewidths=min(1.1 + 0.4 * cable, 2.2),
            zorder=3,
            label=f"cable for {cabling.capacities[cable]}",
        )
        axes.add_collection(lines, autolim=False)
    draw_points(axes, cabling.substations_m, 7, "substation")


def draw_layout(axes: Axes, run: Run) -> None:
    """Turbines numbered, and coloured by their wake loss."""
    problem, xy_m = run.problem, run.xy_m
    frame, bar_box = layout_frame(problem), _UPPER_BAR
    if problem.seabed:
        draw_depth(axes, frame, problem.seabed, _LOWER_BAR)
    elif problem.grid:
        draw_mean_speed(axes, frame, problem.grid, _LOWER_BAR)
    else:
        bar_box = BAR_BOX
    draw_site(axes, problem.site, filled=bar_box == BAR_BOX, window=map_window(frame))
    _draw_cables(axes, run)
    spacing = rules_of(problem).spacing
    _draw_rings(axes, xy_m, spacing)
    if fit := row_fit(problem, xy_m):
        _draw_rows(axes, fit, problem.site)
    size_pt, loss = marker_size_pt(axes, xy_m), run.energy.per_turbine_wake_loss.round(9) + 0.0
    draw_points(axes, problem.conditions.neighbours_m, 0.8 * size_pt, "neighbour")
    draw_points(axes, rules_of(problem).kept_m, 1.15 * size_pt, "kept")
    if problem.noise:
        draw_dwellings(axes, run, 6.5)
    dots = axes.scatter(
        xy_m[:, 0],
        xy_m[:, 1],
        s=size_pt**2,
        c=loss,
        cmap="viridis_r",
        ec=INK,
        lw=0.4,
        zorder=4,
        vmin=loss.min(),
        vmax=max(loss.max(), loss.min() + 1e-3),
    )
    font_pt = float(np.clip(1.05 * size_pt, 3.5, 8))
    for number, (point_m, side) in enumerate(
        zip(xy_m.tolist(), _label_sides(xy_m), strict=True), 1
    ):
        east, north, across, upright = _SIDES[side]
        offset_pt = size_pt / 2 + 0.8
        axes.annotate(
            str(number),
            point_m,
            (east * offset_pt, north * offset_pt),
            textcoords="offset points",
            ha=across,
            va=upright,
            fontsize=font_pt,
            zorder=5,
            # Each outlined number is a path of its own, which makes a crowded map heavy.
            path_effects=HALO if len(xy_m) <= CROWDED_TURBINES else None,
        )
    bar = axes.figure.colorbar(dots, cax=axes.inset_axes(bar_box), label="Wake loss")
    bar.ax.yaxis.set_major_formatter(PercentFormatter(1))
    apart = " × ".join(f"{m:,.0f}" for m in dict.fromkeys([spacing.longest_m, spacing.least_m]))
    ring = axes.scatter([], [], s=70, fc="none", ec=MUTED, lw=0.5)
    draw_legend(axes, (ring, f"rings touch at {apart} m spacing"))

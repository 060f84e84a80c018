"""The map of a layout."""

from itertools import compress, cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize
from matplotlib.ticker import PercentFormatter
from scipy.spatial import KDTree

from windlayout.cables.cabling import Cabling
from windlayout.domain.layout import short_labels
from windlayout.domain.network import Network
from windlayout.domain.turbine_type import label_of
from windlayout.evaluation import Evaluation, checks_of, turbine_types, type_counts
from windlayout.outputs.document import Window
from windlayout.outputs.figures import maps
from windlayout.outputs.figures.style import GREEN, INK, ORANGE, PURPLE, VERMILION
from windlayout.support.arrays import Floats, Ints

_SIDES = (
    (0, 1, "center", "bottom"),
    (1, 0, "left", "center"),
    (-1, 0, "right", "center"),
    (0, -1, "center", "top"),
)
_TYPE_MARKERS = "oDvpPh"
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


def layout_window(evaluation: Evaluation) -> Window:
    """Substations are shown, unless they are so far that the farm would shrink to a speck."""
    site = evaluation.problem.site
    cabling = evaluation.problem.cabling
    west, east, south, north = window = maps.map_window(site, evaluation.xy_m)
    reach_m = 0.75 * max(east - west, north - south)
    return (
        maps.near_window(site, evaluation.xy_m, cabling.substations_m, reach_m)
        if cabling
        else window
    )


def _draw_cables(axes: Axes, network: Network, cabling: Cabling) -> None:
    for cable in np.unique(network.cable).tolist():
        lines = LineCollection(
            list(compress(network.paths_m, network.cable == cable)),
            colors=_CABLE_COLOURS[cable % len(_CABLE_COLOURS)],
            linewidths=min(1.1 + 0.4 * cable, 2.2),
            zorder=3,
            label=f"cable for {cabling.capacities[cable]}",
        )
        axes.add_collection(lines, autolim=False)


def draw_layout(axes: Axes, evaluation: Evaluation) -> None:
    """Draw the turbines numbered, coloured by their wake loss, and crossed out if at fault."""
    problem = evaluation.problem
    xy_m = evaluation.xy_m
    window = layout_window(evaluation)
    if field := problem.seabed or problem.grid:
        maps.draw_field(axes, field, window, _LOWER_BAR)
    maps.draw_site(axes, problem.site, window, filled=not field)
    maps.draw_relief(axes, problem.terrain)
    maps.draw_parcels(axes, problem.parcels)
    size_pt = marker_size_pt(axes, xy_m)
    if problem.cabling:
        if evaluation.network:
            _draw_cables(axes, evaluation.network, problem.cabling)
        maps.draw_points(axes, problem.cabling.substations_m, 7, "substation", maps.SUBSTATION)
    maps.draw_points(
        axes, problem.conditions.neighbours_m, 0.9 * size_pt, "neighbour", maps.NEIGHBOUR
    )
    for check in checks_of(evaluation):
        maps.draw_shapes(axes, check.constraint.map_shapes(check.layout.farm, check), size_pt)
    layout = evaluation.layout
    at_fault = [n for one in evaluation.feasibility.violations for n in one.turbines]
    maps.draw_points(
        axes,
        xy_m[np.isin(layout.numbers, at_fault)],
        size_pt,
        "breaks a constraint",
        ("X", VERMILION, 1.7),
    )
    loss = evaluation.energy.per_turbine_wake_loss.round(9) + 0.0
    scale = Normalize(loss.min(), max(loss.max(), loss.min() + 1e-3))
    types = turbine_types(evaluation)
    counts = type_counts(evaluation)
    for turbine, marker in zip(counts, cycle(_TYPE_MARKERS), strict=False):
        own = [one is turbine for one in types]
        style = {"marker": marker, "ec": INK, "lw": 0.4}
        dots = axes.scatter(
            xy_m[own, 0],
            xy_m[own, 1],
            size_pt**2,
            loss[own],
            cmap="viridis_r",
            norm=scale,
            zorder=4,
            **style,  # type: ignore[arg-type]
        )
        if 1 < len(counts) <= len(_TYPE_MARKERS):
            axes.scatter([], [], 30, "white", label=f" {label_of(turbine, counts):.22}", **style)  # type: ignore[arg-type]
    labels = short_labels(layout)
    font_pt = float(np.clip(1.05 * size_pt * min(1, (4 / max(map(len, labels))) ** 0.3), 3.5, 8))
    for label, point_m, side in zip(labels, xy_m.tolist(), _label_sides(xy_m), strict=True):
        east, north, across, upright = _SIDES[side]
        offset_pt = size_pt / 2 + 0.8
        axes.annotate(
            label,
            point_m,
            (east * offset_pt, north * offset_pt),
            textcoords="offset points",
            ha=across,
            va=upright,
            fontsize=font_pt,
            zorder=5,
            # Each outlined number is a path of its own, which makes a crowded map heavy.
            path_effects=maps.HALO if len(xy_m) <= CROWDED_TURBINES else None,
        )
    bar_axes = axes.inset_axes(_UPPER_BAR if field else maps.BAR_BOX)
    axes.figure.colorbar(dots, cax=bar_axes, label="Wake loss", format=PercentFormatter(1))
    maps.draw_legend(axes)

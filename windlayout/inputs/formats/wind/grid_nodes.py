"""From Weibull climates at points, in any order, to the part of a grid that is near the site."""

from collections.abc import Iterator

import numpy as np
from scipy.spatial import KDTree

from windlayout.domain.grid import FREQUENCY, HIGHEST_TOP_SCALE_MS, LEAST_SCALE_MS, SCALE, WindGrid
from windlayout.inputs.formats.lattice import grid_axes, nearest_nodes
from windlayout.inputs.formats.wind.binning import sector_centres_deg, wind_from_weibull
from windlayout.inputs.formats.wind.measured import MeasuredWind, WindRequest
from windlayout.support import limits
from windlayout.support.arrays import Floats, grid_points
from windlayout.support.errors import InputError, require_count
from windlayout.support.notices import InputWarning, Notify
from windlayout.support.wording import counted

Climates = Iterator[Floats]
"""Blocks of [point, quantity, sector], for all points in their order. NaN is no data."""

_MARGIN_M = 1000.0
_AROUND_POINTS_M = 100.0
_NODES_PER_POINT = 50
_MEAN_OF_POINTS = 2000
_FEW_NODES = 10
_STRAY_RATIO = 1.5
_STRAY_SHARE = 0.05


def wind_from_nodes(
    xy: Floats, sectors: int, climates: Climates, request: WindRequest, notify: Notify
) -> MeasuredWind:
    """One point is a mast."""
    if not (np.abs(xy) < limits.MAX_COORDINATE_M).all():
        raise InputError(f"coordinates must be finite and within {limits.MAX_COORDINATE_M:,.0f}")
    if len(xy) == 1:
        (climate,) = _cleaned(next(climates))
        if np.isnan(climate).any():
            raise InputError("its one point has no data")
        shares, scale_ms, shape = climate
        directions_deg = sector_centres_deg(sectors)
        wind = wind_from_weibull(directions_deg, shares, scale_ms, shape, notify, request.calms)
        return wind._replace(north="grid")
    _require_at_site(xy, request.site_box)
    if axes := grid_axes(xy, _NODES_PER_POINT, even=True):
        grid = _from_lattice(xy, axes, sectors, climates, request.site_box, notify)
    else:
        grid = _from_scattered(xy, climates, notify)
    if request.calms:
        grid.values[:, :, FREQUENCY] *= 1 - request.calms
    return MeasuredWind(grid.mean_rose(sample_nodes(grid), "wind"), north="grid", grid=grid)


def sample_nodes(grid: WindGrid) -> Floats:
    """Enough of those with data to take a mean over."""
    nodes = np.argwhere(grid.known)
    nodes = np.random.default_rng(0).permutation(nodes)[:_MEAN_OF_POINTS]
    return grid.to_site(np.column_stack([grid.x_m[nodes[:, 0]], grid.y_m[nodes[:, 1]]]))


def _span(box: Floats) -> str:
    (west, south), (east, north) = box
    return f"x {west:,.0f} to {east:,.0f} and y {south:,.0f} to {north:,.0f}"


def _require_at_site(xy: Floats, site_box: Floats | None) -> None:
    box = np.array([xy.min(axis=0), xy.max(axis=0)])
    if site_box is not None and ((box[0] > site_box[1]) | (box[1] < site_box[0])).any():
        raise InputError(
            f"covers {_span(box)}, but the site is at {_span(site_box)}; if the two are in "
            "different coordinate systems, name the grid's with --crs"
        )


def _from_lattice(
    xy: Floats,
    axes: list[Floats],
    sectors: int,
    climates: Climates,
    site_box: Floats | None,
    notify: Notify,
) -> WindGrid:
    whole = " × ".join(f"{len(axis):,}" for axis in axes)
    nodes = nearest_nodes(xy, axes)
    for at, (low, high) in enumerate([] if site_box is None else site_box.T):
        first = max(axes[at].searchsorted(low - _MARGIN_M, "right") - 1, 0)
        axes[at] = axes[at][first : axes[at].searchsorted(high + _MARGIN_M) + 1]
        nodes[:, at] -= first
    shape = len(axes[0]), len(axes[1])
    most = limits.MAX_GRID_CLIMATES // sectors
    require_count("the number of its nodes near the site", shape[0] * shape[1], 4, most)
    is_near = np.asarray(((nodes >= 0) & (nodes < shape)).all(axis=1))
    slots = nodes @ [shape[1], 1]
    if repeats := int(is_near.sum()) - len(np.unique(slots[is_near])):
        notify(
            InputWarning(f"lists {counted(repeats, 'node')} again, and the last of each is used")
        )
    climate = np.full((shape[0] * shape[1], 3, sectors), np.nan, np.float32)
    done = 0
    # Of the whole file, so that a layout's score does not depend on the boundary around it.
    highest_ms = np.zeros((_FEW_NODES, sectors), np.float32)
    for block in map(_cleaned, climates):
        own = slice(done, done := done + len(block))
        climate[slots[own][is_near[own]]] = block[is_near[own]]
        scales_ms = np.vstack([highest_ms, np.nan_to_num(block[:, SCALE])], dtype=np.float32)
        highest_ms = np.partition(scales_ms, -_FEW_NODES, axis=0)[-_FEW_NODES:]
    top_scale_ms = _top_scale_ms(highest_ms)
    part = f", of which {shape[0]:,} × {shape[1]:,} are near the site" if not is_near.all() else ""
    notify(f"a grid of {whole} nodes{part}; wakes do not follow the terrain")
    return WindGrid.of(axes[0], axes[1], climate.reshape(*shape, 3, -1), top_scale_ms=top_scale_ms)


def _top_scale_ms(highest_ms: Floats) -> Floats:
    """Each sector's highest A, apart from a few stray nodes that are far above all others."""
    usual_ms = highest_ms.min(axis=0)
    most_ms = np.where(usual_ms > 0, _STRAY_RATIO * usual_ms, np.inf)
    is_sound = highest_ms <= np.minimum(most_ms, HIGHEST_TOP_SCALE_MS)
    top_ms = np.where(is_sound, highest_ms, 0).max(axis=0)
    return np.where(top_ms > 0, top_ms, HIGHEST_TOP_SCALE_MS).astype(np.float32)


def _from_scattered(xy: Floats, climates: Climates, notify: Notify) -> WindGrid:
    """As resource files for a layout's own positions are. Each point becomes a node."""
    if len(xy) > limits.MAX_SCATTERED_POINTS:
        raise InputError(f"its {len(xy):,} points are not on a grid that lies along x and y")
    notify(
        InputWarning(
            f"its {len(xy)} points are not a grid, so each stands for the area nearest to it; "
            "that scores turbines at those points, but to place turbines give --wind a grid"
        )
    )
    around = np.array([xy.min(axis=0) - _AROUND_POINTS_M, xy.max(axis=0) + _AROUND_POINTS_M])
    axes = [np.unique(values) for values in np.vstack([xy, around]).T]
    nearest = KDTree(xy).query(grid_points(axes))[1].reshape(len(axes[0]), -1)
    climate = _cleaned(np.concatenate(list(climates))).astype(np.float32)[nearest]
    top_scale_ms = np.fmax.reduce(climate[:, :, SCALE], axis=(0, 1)).clip(max=HIGHEST_TOP_SCALE_MS)
    return WindGrid.of(axes[0], axes[1], climate, top_scale_ms=top_scale_ms)


def _cleaned(block: Floats) -> Floats:
    """Frequencies are rounded, so they are scaled to a whole. A sector may be empty."""
    shares, scale_ms, shape = block.transpose(1, 0, 2)
    totals = shares.sum(axis=1, keepdims=True)
    blows = shares > 0
    is_valid = (shares >= 0) & (~blows | ((scale_ms >= 0) & (shape > 0)))
    known = is_valid.all(axis=1) & (totals[:, 0] > 0) & (scale_ms > 0).any(axis=1)
    is_impossible = known & ((scale_ms >= 40) | (shape >= 50)).any(axis=1)
    if is_impossible.sum() > _STRAY_SHARE * len(block):
        raise InputError("Weibull A must lie between 0 and 40 m/s, and k between 0 and 50")
    known &= ~is_impossible
    climate = np.stack(
        [
            shares / np.where(totals > 0, totals, 1),
            np.fmax(scale_ms, LEAST_SCALE_MS),
            np.where(shape > 0, shape, 2),
        ],
        axis=1,
    )
    climate[~known] = np.nan
    return climate

"""Maps: always to scale, with north up."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import shapely
from matplotlib import colormaps, patheffects
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator
from shapely.geometry.base import BaseGeometry

from windlayout.constraints.site import Site
from windlayout.domain.conditions import Neighbours
from windlayout.domain.grid import WindGrid, mean_speed_ms
from windlayout.domain.seabed import Seabed
from windlayout.outputs.figures.style import BLUE, GREEN, GROUND, INK, MUTED, PURPLE, VERMILION
from windlayout.problem import Problem
from windlayout.support.arrays import Floats

Window = tuple[float, float, float, float]
"""West, east, south and north edge, in the site's metres."""

BAR_BOX = (1.025, 0.15, 0.025, 0.7)
_PIXELS = 200
_HOUSE = Path([(-1, -1), (1, -1), (1, 0.3), (0, 1.3), (-1, 0.3), (-1, -1)], closed=True)
_MARKS: dict[str, tuple[Any, str]] = {
    "neighbour": ("^", MUTED),
    "kept": ("s", INK),
    "substation": ("D", VERMILION),
    "turbine": ("o", BLUE),
    "dwelling": (_HOUSE, PURPLE),
    "limit binds": (_HOUSE, VERMILION),
}
HALO = [patheffects.withStroke(linewidth=2, foreground="white")]


def map_window(site: Site) -> Window:
    """The site with a margin, widened so that a sliver does not become a line."""
    low_m, high_m = np.reshape(site.outline.bounds, (2, 2))
    longest_m = (high_m - low_m).max()
    half_m = np.maximum(high_m - low_m, 0.5 * longest_m) / 2 + 0.09 * longest_m
    (west, south), (east, north) = (low_m + high_m) / 2 - half_m, (low_m + high_m) / 2 + half_m
    return west, east, south, north


def map_aspect(site: Site) -> float:
    """Height over width."""
    west, east, south, north = map_window(site)
    return (north - south) / (east - west)


def _add_area(axes: Axes, area: BaseGeometry, tolerance_m: float, **style: Any) -> None:
    # Detail finer than the picture only makes it heavy. Holes need opposite winding.
    parts = shapely.get_parts(shapely.orient_polygons(area))
    rings = shapely.get_rings(parts[shapely.area(parts) > 0])
    points_m, ring = shapely.get_coordinates(rings, return_index=True)
    if not len(points_m):
        return
    starts, ends = np.diff(ring, prepend=-1) != 0, np.diff(ring, append=-1) != 0
    kept = starts | ends | np.diff(np.floor(points_m / tolerance_m), axis=0, prepend=0).any(axis=1)
    codes = np.where(starts, Path.MOVETO, np.where(ends, Path.CLOSEPOLY, Path.LINETO))
    axes.add_artist(PathPatch(Path(points_m[kept], codes[kept]), **style))


def draw_site(axes: Axes, site: Site, filled: bool = True, window: Window | None = None) -> None:
    west, east, south, north = window or map_window(site)
    fine_m = (east - west) / 4000
    _add_area(
        axes, site.outline, fine_m, fc=GROUND if filled else "none", ec=INK, lw=1, label="boundary"
    )
    if site.setback_m:
        inner = site.outline.buffer(-site.setback_m)
        _add_area(axes, inner, fine_m, fc="none", ec=MUTED, lw=0.7, ls="--", label="setback")
    if site.exclusions:
        areas = [zone.area for zone in site.exclusions]
        zones = shapely.disjoint_subset_union_all(areas) if areas[1:] else areas[0]
        _add_area(
            axes, zones, fine_m, fc="none", ec=VERMILION, lw=0.7, hatch="////", label="excluded"
        )
    axes.set(xlim=(west, east), ylim=(south, north), aspect="equal")
    axes.set(xlabel="East (m)", ylabel="North (m)")
    axes.spines[:].set_visible(True)
    axes.tick_params(labelsize=7)
    axes.tick_params("y", labelrotation=90)
    for axis, length_m in ((axes.xaxis, east - west), (axes.yaxis, north - south)):
        axis.set_major_locator(MaxNLocator(round(6 * length_m / max(east - west, north - south))))
    for label in axes.get_yticklabels():
        label.set_verticalalignment("center")
    _draw_scale_and_north(axes, east - west)


def draw_legend(axes: Axes, *more: tuple[Any, str]) -> None:
    entries = [*zip(*axes.get_legend_handles_labels(), strict=True), *more]
    axes.legend(
        *zip(*entries, strict=True),
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=4,
        fontsize=7,
        borderaxespad=0.2,
        columnspacing=1,
    )


def _draw_field(
    axes: Axes, site: Site, field: Callable[[Floats], Floats], label: str, bar_box: Window
) -> None:
    """Beneath everything else, with its colour bar at `bar_box` in the axes' own units."""
    west, east, south, north = window = map_window(site)
    pixels_m = np.meshgrid(np.linspace(west, east, _PIXELS), np.linspace(north, south, _PIXELS))
    points_m = np.stack(pixels_m, axis=-1).reshape(-1, 2)
    values = np.concatenate(list(map(field, np.split(points_m, 10)))).reshape(_PIXELS, _PIXELS)
    # Paler than the whole scale, so that numbers and outlines stay legible on it.
    colours = ListedColormap(colormaps["Blues"](np.linspace(0.02, 0.75, 64)))
    image = axes.imshow(values, colours, extent=window, zorder=0, interpolation="bilinear")
    axes.figure.colorbar(image, cax=axes.inset_axes(bar_box)).set_label(label)


def draw_mean_speed(axes: Axes, site: Site, grid: WindGrid, bar_box: Window) -> None:
    def speeds_ms(xy_m: Floats) -> Floats:
        return np.where(grid.covers(xy_m), mean_speed_ms(grid.at(xy_m)), np.nan)

    _draw_field(axes, site, speeds_ms, "Mean wind (m/s)", bar_box)


def draw_depth(axes: Axes, site: Site, seabed: Seabed, bar_box: Window) -> None:
    def depths_m(xy_m: Floats) -> Floats:
        return np.where(
            seabed.covers(xy_m) & ((m := seabed.at(xy_m)) >= min(seabed.min_depth_m, 0)), m, np.nan
        )

    _draw_field(axes, site, depths_m, "Depth (m)", bar_box)


def draw_points(axes: Axes, xy_m: Floats, size_pt: float, label: str) -> None:
    """Those within the map, which must have its limits."""
    low_m, high_m = np.transpose([axes.get_xlim(), axes.get_ylim()])
    x_m, y_m = xy_m[((xy_m > low_m) & (xy_m < high_m)).all(axis=1)].T
    if len(x_m):
        marker, colour = _MARKS[label]
        axes.scatter(x_m, y_m, size_pt**2, colour, marker=marker, lw=0, zorder=4, label=label)


def around(site: Site, xy_m: Floats) -> Site:
    """A rectangle around the site and these points."""
    return Site(shapely.GeometryCollection([site.outline, shapely.MultiPoint(xy_m)]).envelope)


def surroundings(site: Site, neighbours: Sequence[Neighbours]) -> Site:
    return around(site, np.vstack([group.xy_m for group in neighbours]))


def draw_surroundings(axes: Axes, site: Site, neighbours: Sequence[Neighbours]) -> None:
    draw_site(axes, site, window=map_window(surroundings(site, neighbours)))
    for name in dict.fromkeys(group.name for group in neighbours):
        x_m, y_m = np.vstack([group.xy_m for group in neighbours if group.name == name]).T
        axes.scatter(x_m, y_m, 14, marker="^", lw=0, zorder=4, label=f" {name:.24}")
    draw_legend(axes)


def draw_allowed_area(axes: Axes, site: Site, problem: Problem | None) -> None:
    draw_site(axes, site)
    if problem and problem.kept:
        draw_points(axes, problem.kept.xy_m, 4, "kept")
    if problem and problem.cabling:
        draw_points(axes, problem.cabling.substations_m, 6, "substation")
    if problem and problem.noise:
        draw_points(axes, problem.noise.xy_m, 6, "dwelling")
    fine_m = np.ptp(axes.get_xlim()) / 4000
    _add_area(axes, site.usable_ground, fine_m, fc=GREEN, alpha=0.3, lw=0, label="allowed")
    draw_legend(axes)


def _draw_scale_and_north(axes: Axes, width_m: float) -> None:
    decade_m = 10 ** math.floor(math.log10(width_m / 4))
    bar_m = max(step * decade_m for step in (1, 2, 5) if step * decade_m <= width_m / 4)
    on_top: dict[str, Any] = {"transform": axes.transAxes, "path_effects": HALO, "zorder": 6}
    axes.plot(
        [0.03, 0.03 + bar_m / width_m],
        [0.025] * 2,
        c=INK,
        lw=2.5,
        solid_capstyle="butt",
        transform=axes.transAxes,
    )
    axes.text(
        0.03,
        0.038,
        f"{bar_m / 1000:g} km" if bar_m >= 1000 else f"{bar_m:g} m",
        fontsize=8,
        **on_top,
    )
    axes.annotate(
        "N",
        (0.96, 0.985),
        (0, -27),
        xycoords="axes fraction",
        textcoords="offset points",
        ha="center",
        weight="bold",
        path_effects=HALO,
        arrowprops={"arrowstyle": "-|>", "color": INK},
    )

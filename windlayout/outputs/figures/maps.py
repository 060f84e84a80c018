"""Maps: always to scale, with north up."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
import shapely
from matplotlib import colormaps, patheffects
from matplotlib.axes import Axes
from matplotlib.collections import EllipseCollection, LineCollection
from matplotlib.colors import ListedColormap
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator
from shapely.geometry.base import BaseGeometry

from windlayout.constraints.shapes import MapShape, Symbol
from windlayout.constraints.site import Site
from windlayout.constraints.terrain import Terrain
from windlayout.domain.grid import WindGrid, WindMap, mean_speed_ms
from windlayout.domain.parcels import Parcels
from windlayout.domain.seabed import Seabed
from windlayout.domain.terrain import FLAT_SHADE, hill_shade
from windlayout.outputs.document import Window
from windlayout.outputs.figures.style import BLUE, GROUND, INK, MUTED, PURPLE, SKY, VERMILION
from windlayout.support.arrays import Floats, grid_points

BAR_BOX = (1.025, 0.15, 0.025, 0.7)
_PIXELS = 200
_RELIEF_PIXELS = 300
_HOUSE = Path([(-1, -1), (1, -1), (1, 0.3), (0, 1.3), (-1, 0.3), (-1, -1)], closed=True)
Marker = tuple[Any, str, float]
"""A shape, a colour, and a size as a multiple of the one asked for."""
TURBINE: Marker = ("o", BLUE, 1.0)
NEIGHBOUR: Marker = ("^", MUTED, 0.9)
SUBSTATION: Marker = ("D", VERMILION, 1.0)
_MAST: Marker = ("*", INK, 1.2)
_SYMBOLS: dict[Symbol, Marker] = {
    Symbol.FIXED_TURBINE: ("s", INK, 1.15),
    Symbol.RECEPTOR: (_HOUSE, PURPLE, 0.85),
    Symbol.RECEPTOR_AT_LIMIT: (_HOUSE, VERMILION, 1.25),
    Symbol.SHADED_RECEPTOR: (_HOUSE, INK, 0.85),
}
"""Each is drawn over those before it."""
_LINES: dict[Symbol, dict[str, Any]] = {
    Symbol.LINE: {"colors": SKY, "linewidths": 0.7},
    Symbol.LINK: {"colors": VERMILION, "linewidths": 1.3},
}
_LONE_TURBINE_M = 2000.0
_PARCEL_COLOUR = "#6b5b3e"
_MANY_PARCELS = 1000
HALO = [patheffects.withStroke(linewidth=2, foreground="white")]


def map_window(site: Site, *points_m: Floats) -> Window:
    """The site and these points with a margin, widened so that a sliver does not become a line."""
    corners_m = [] if site.is_everywhere and points_m else [np.reshape(site.outline.bounds, (2, 2))]
    shown_m = np.vstack([*corners_m, *points_m])
    low_m, high_m = shown_m.min(axis=0), shown_m.max(axis=0)
    longest_m = (high_m - low_m).max() or _LONE_TURBINE_M
    half_m = np.maximum(high_m - low_m, 0.5 * longest_m) / 2 + 0.09 * longest_m
    west, south = (low_m + high_m) / 2 - half_m
    east, north = (low_m + high_m) / 2 + half_m
    return west, east, south, north


def near_window(site: Site, xy_m: Floats, others_m: Floats, reach_m: float) -> Window:
    """The site and a layout, with those other points that lie within reach of them."""
    west, east, south, north = map_window(site, xy_m)
    outside_m = np.maximum([west, south] - others_m, others_m - [east, north]).max(axis=1)
    return map_window(site, xy_m, others_m[outside_m < reach_m])


def add_area(axes: Axes, area: BaseGeometry, **style: Any) -> None:
    # Detail finer than the picture only makes it heavy. Holes need opposite winding.
    tolerance_m = np.ptp(axes.get_xlim()) / 4000
    parts = shapely.get_parts(shapely.orient_polygons(area))
    rings = shapely.get_rings(parts[shapely.area(parts) > 0])
    points_m, ring = shapely.get_coordinates(rings, return_index=True)
    if not len(points_m):
        return
    starts = np.diff(ring, prepend=-1) != 0
    ends = np.diff(ring, append=-1) != 0
    kept = starts | ends | np.diff(np.floor(points_m / tolerance_m), axis=0, prepend=0).any(axis=1)
    codes = np.where(starts, Path.MOVETO, np.where(ends, Path.CLOSEPOLY, Path.LINETO))
    axes.add_artist(PathPatch(Path(points_m[kept], codes[kept]), **style))


def draw_site(axes: Axes, site: Site, window: Window, filled: bool = True) -> None:
    west, east, south, north = window
    axes.set(xlim=(west, east), ylim=(south, north), aspect="equal")
    if not site.is_everywhere:
        add_area(
            axes, site.outline, fc=GROUND if filled else "none", ec=INK, lw=1, label="boundary"
        )
    if site.setback_m:
        inner = site.outline.buffer(-site.setback_m)
        add_area(axes, inner, fc="none", ec=MUTED, lw=0.7, ls="--", label="setback")
    if site.exclusions:
        areas = [zone.area for zone in site.exclusions]
        zones = shapely.disjoint_subset_union_all(areas) if areas[1:] else areas[0]
        add_area(axes, zones, fc="none", ec=VERMILION, lw=0.7, hatch="////", label="excluded")
    axes.set(xlabel="East (m)", ylabel="North (m)")
    axes.spines[:].set_visible(True)
    axes.tick_params(labelsize=7)
    axes.tick_params("y", labelrotation=90)
    for axis, length_m in ((axes.xaxis, east - west), (axes.yaxis, north - south)):
        axis.set_major_locator(MaxNLocator(round(6 * length_m / max(east - west, north - south))))
    for label in axes.get_yticklabels():
        label.set_verticalalignment("center")
    _draw_scale_and_north(axes, east - west)


def draw_legend(axes: Axes) -> None:
    handles, labels = axes.get_legend_handles_labels()
    if not (entries := dict(zip(labels, handles, strict=True))):  # Constraints may share a label.
        return
    axes.legend(
        entries.values(),
        entries.keys(),
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=4,
        fontsize=7,
        borderaxespad=0.2,
        columnspacing=1,
    )


def draw_field(axes: Axes, field: WindGrid | Seabed, window: Window, bar_box: Window) -> None:
    """Draw beneath everything else, with the colour bar at `bar_box` in the axes' own units."""

    def values_at(xy_m: Floats) -> Floats:
        if isinstance(field, WindGrid):
            return np.where(field.covers(xy_m), mean_speed_ms(field.at(xy_m)), np.nan)
        is_water = (depth_m := field.at(xy_m)) >= min(field.min_depth_m, 0)
        return np.where(field.covers(xy_m) & is_water, depth_m, np.nan)

    west, east, south, north = window
    points_m = grid_points([np.linspace(west, east, _PIXELS), np.linspace(north, south, _PIXELS)])
    values = np.concatenate(list(map(values_at, np.split(points_m, 10)))).reshape(_PIXELS, -1).T
    # Paler than the whole scale, so that numbers and outlines stay legible on it.
    colours = ListedColormap(colormaps["Blues"](np.linspace(0.02, 0.75, 64)))
    image = axes.imshow(values, colours, extent=window, zorder=0, interpolation="bilinear")
    label = "Mean wind (m/s)" if isinstance(field, WindGrid) else "Depth (m)"
    axes.figure.colorbar(image, cax=axes.inset_axes(bar_box)).set_label(label)
    if isinstance(field, WindMap):
        draw_points(axes, field.mast_on_site_m, 8, "mast", _MAST)


def draw_relief(axes: Axes, terrain: Terrain | None) -> None:
    """Shade the hills over any field, on a map that already has its limits."""
    if terrain:
        west, east = axes.get_xlim()
        south, north = axes.get_ylim()
        nodes = [np.linspace(west, east, _RELIEF_PIXELS), np.linspace(north, south, _RELIEF_PIXELS)]
        shade = hill_shade(terrain.ground, grid_points(nodes)).reshape(_RELIEF_PIXELS, -1).T
        light = np.nan_to_num(shade - FLAT_SHADE)  # Flat ground keeps the colour beneath it.
        shadow = np.dstack([*[light > 0] * 3, 0.6 * np.abs(light)])
        axes.imshow(shadow, extent=(west, east, south, north), zorder=1.5, interpolation="none")


def draw_parcels(axes: Axes, parcels: Parcels | None) -> None:
    """Those within the map, which must already have its limits."""
    if parcels:
        (west, east), (south, north) = axes.get_xlim(), axes.get_ylim()
        rings = parcels.borders
        rings = rings[shapely.intersects(rings, shapely.box(west, south, east, north))]
        is_crowded = len(rings) > _MANY_PARCELS
        style = {"fc": "none", "ec": _PARCEL_COLOUR, "lw": 0.15 if is_crowded else 0.35}
        areas = shapely.GeometryCollection(list(shapely.polygons(rings)))
        add_area(axes, areas, **style, zorder=1.6, label="parcel")


def draw_points(axes: Axes, xy_m: Floats, size_pt: float, label: str, marker: Marker) -> None:
    """Draw those within the map, which must already have its limits."""
    low_m, high_m = np.transpose([axes.get_xlim(), axes.get_ylim()])
    x_m, y_m = xy_m[((xy_m > low_m) & (xy_m < high_m)).all(axis=1)].T
    if len(x_m):
        shape, colour, scale = marker
        above = 4 + 0.01 * {one: at for at, one in enumerate(_SYMBOLS.values())}.get(marker, 0)
        axes.scatter(
            x_m, y_m, (scale * size_pt) ** 2, colour, marker=shape, lw=0, zorder=above, label=label
        )


def draw_shapes(axes: Axes, shapes: Iterable[MapShape], size_pt: float) -> None:
    """Draw what the constraints show, with turbines of this size."""
    for label, symbol, geometry, spacing in shapes:
        if symbol is Symbol.AREA:
            add_area(axes, geometry, fc="none", ec=PURPLE, lw=0.7, hatch="\\\\\\", label=label)
        elif symbol in _LINES:
            lines = list(map(shapely.get_coordinates, shapely.get_parts(geometry)))
            style: dict[str, Any] = _LINES[symbol] | {"zorder": 2, "label": label}
            axes.add_collection(LineCollection(lines, **style), autolim=False)
        elif spacing:
            angle_deg = 90 - spacing.ellipse.direction_deg if spacing.ellipse else 0
            style = {
                "offsets": shapely.get_coordinates(geometry),
                "offset_transform": axes.transData,
            }
            style |= {"units": "xy", "facecolors": "none", "edgecolors": MUTED, "linewidths": 0.3}
            rings = EllipseCollection(spacing.longest_m, spacing.least_m, angle_deg, **style)
            axes.add_collection(rings, autolim=False)
            axes.scatter([], [], s=70, fc="none", ec=MUTED, lw=0.5, label=label)
        else:
            own_pt = size_pt if symbol is Symbol.FIXED_TURBINE else max(size_pt, 7.5)
            draw_points(axes, shapely.get_coordinates(geometry), own_pt, label, _SYMBOLS[symbol])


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

"""Water that is too deep or too shallow, or has no data, is not allowed ground."""

import math
from dataclasses import replace

import numpy as np
import shapely

from windlayout.constraints.site import Exclusion, Site, cells_as_area
from windlayout.domain.seabed import Seabed
from windlayout.support.arrays import grid_points

NO_DEPTH, DRY = "ground without depth data", "dry ground"
_DEEP, _SHALLOW = "water deeper than", "water shallower than"
_CELLS, _SLIVER_M = 250_000, 0.01


def within_depths(site: Site, seabed: Seabed | None) -> Site:
    """The site with the exclusions of this sea bed, and none of an earlier one."""
    names = NO_DEPTH, DRY, _DEEP, _SHALLOW
    zones = [zone for zone in site.exclusions if not zone.name.startswith(names)]
    zones += _zones(site, seabed) if seabed else []
    return site if tuple(zones) == site.exclusions else replace(site, exclusions=tuple(zones))


def _zones(site: Site, seabed: Seabed) -> list[Exclusion]:
    """A small cell is out if any of it is, whether depths are interpolated or taken from a node."""
    parts = 2 * min(max(math.isqrt(_CELLS // seabed.known.size) // 2, 1), 32)
    x_m, y_m = (
        axis_m[0] + cell_m * (np.arange(parts * len(axis_m) + 1) / parts - 0.5)
        for axis_m, cell_m in zip((seabed.x_m, seabed.y_m), seabed.cell_m, strict=True)
    )
    corners_m = seabed.at(grid_points([x_m, y_m])).reshape(len(x_m), len(y_m))
    known, own_m = (v.repeat(parts, 0).repeat(parts, 1) for v in (seabed.known, seabed.depth_m))
    readings_m = [
        own_m,
        corners_m[1:, 1:],
        corners_m[1:, :-1],
        corners_m[:-1, 1:],
        corners_m[:-1, :-1],
    ]
    least_m, most_m = seabed.min_depth_m, seabed.max_depth_m
    out = {
        f"{_SHALLOW} {least_m:g} m" if least_m else DRY: np.minimum.reduce(readings_m)
        < least_m - 1e-6
    }
    if most_m is not None:
        out[f"{_DEEP} {most_m:g} m"] = np.maximum.reduce(readings_m) > most_m + 1e-6
    around = site.outline.buffer(1e-3 * np.sqrt(site.outline.area) + 1, quad_segs=2)
    areas = {name: cells_as_area(cells & known, x_m, y_m) for name, cells in out.items()}
    covered = cells_as_area(known, x_m, y_m)
    if not (site.outline - covered.buffer(_SLIVER_M, join_style="mitre")).is_empty:
        areas[NO_DEPTH] = around - covered
    zones = []
    for name, area in areas.items():
        if area.intersects(site.outline):
            pieces = shapely.get_parts(area & around)
            zones.append(
                Exclusion(shapely.MultiPolygon(list(pieces[shapely.area(pieces) > 0])), name=name)
            )
    return zones

"""From a file's shapes to the allowed area. A shape that may mean either is not allowed."""

import re

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from windlayout.constraints.site import Site
from windlayout.inputs.assembly.site import projection
from windlayout.inputs.assembly.site.selection import Selection, name_of
from windlayout.inputs.formats.shapes.features import (
    Feature,
    Geometries,
    Shapes,
    by_dimension,
    enclosed_by,
    simple_parts,
    unwrapped,
    valid_polygons,
)
from windlayout.support import crs as systems
from windlayout.support import limits
from windlayout.support.errors import InputError, require_count
from windlayout.support.notices import InputWarning, Notify
from windlayout.support.wording import counted, listed

_FORBIDDING = re.compile(
    r"(?<![a-z])(exclusion|excluded|no.?go|no.?build|keep.?out|forbidden|ausschluss|tabu)", re.I
)
_LABELS = re.compile(r"name|layer|type|kind|class|category|use|zone|label|status|role", re.I)
_HOLE_COLUMNS = re.compile(r"ring|hole", re.IGNORECASE)
_INSIDE_SHARE = 0.98
_OVERLAP_SHARE = 0.02
_WIDEST_DEG = 20


def site_from_shapes(
    shapes: Shapes, crs: str | None, notify: Notify, where: Selection | None = None
) -> Site:
    """`crs` applies where the file names no system."""
    source = shapes.frame.system(crs)
    if crs and source and crs != source:
        notify(f"is in {systems.describe(source)}; --crs applies only to files that name none")
    elif source and not crs and shapes.frame.is_assumed and not systems.is_geographic(source):
        notify(f"its headings are taken to mean {systems.describe(source)}; --crs overrides this")
    allowed, forbidden = _chosen(shapes.features, where, notify)
    outlines = _outlines(allowed, notify)
    if not len(outlines):
        raise InputError("holds no polygon to use as a boundary, only points or open lines")
    areas = np.concatenate([outlines, _outlines(forbidden, notify)])
    areas = projection.in_units_of(areas, shapes.frame, source)
    require_count(
        "the number of vertices", shapely.count_coordinates(areas), 1, limits.MAX_VERTICES
    )
    if systems.is_geographic(source):
        areas = unwrapped(areas)
    vertices = shapely.get_coordinates(areas[: len(outlines)])
    width = np.ptp(vertices, axis=0).max()
    if source is None and systems.could_be_degrees(vertices) and width < 5:
        raise InputError("looks like longitude and latitude; if it is, add --crs EPSG:4326")
    if systems.is_geographic(source) and systems.could_be_degrees(vertices) and width > _WIDEST_DEG:
        raise InputError(f"spans {width:.0f}°; choose the site's features with --boundary-where")

    if not len(valid := valid_polygons(areas[: len(outlines)], notify)):
        raise InputError("its outline encloses no area")
    area = _joined(valid, allowed, notify)
    if len(areas) > len(outlines):
        area -= shapely.union_all(valid_polygons(areas[len(outlines) :], notify))
    if not area.area:
        raise InputError("its inner polygons leave no area; choose some with --boundary-where")
    if source is None:
        return Site(area)
    working = systems.working_crs(source, vertices, notify)
    if working == source:
        return Site(area, crs=source)
    readings = [
        reading(np.array([area]), source, working)
        for reading in (projection.straight_on_ground, projection.straight_in_system)
    ]
    both = by_dimension(simple_parts(shapely.intersection(*readings)))[2]
    return Site(shapely.union_all(both), crs=working, source_crs=source)


def _chosen(
    features: list[Feature], where: Selection | None, notify: Notify
) -> tuple[list[Feature], list[Feature]]:
    """Those that are the boundary, and those whose own names forbid them."""
    if where:
        chosen = list(filter(where.matches, features))
        if not chosen:
            raise InputError(where.mismatch(features))
        notify(f"the boundary is {len(chosen):,} of its {counted(len(features), 'feature')}")
        return chosen, []
    forbids = [
        any(_LABELS.fullmatch(k) and _FORBIDDING.search(str(v)) for k, v in f.fields.items())
        for f in features
    ]
    if all(forbids) or not any(forbids):
        return features, []
    forbidden = [feature for feature, no in zip(features, forbids, strict=True) if no]
    notify(
        InputWarning(
            f"by its name, {listed(map(name_of, forbidden), 3)} is an exclusion zone, and the area "
            "inside it is left out; say what is meant with --boundary-where or --exclude-where"
        )
    )
    return [feature for feature, no in zip(features, forbids, strict=True) if not no], forbidden


def _outlines(features: list[Feature], notify: Notify) -> Geometries:
    points, lines, polygons = by_dimension(Shapes(features).parts)
    enclosed, lines = enclosed_by(lines)
    if len(enclosed):
        notify(f"took the area inside {counted(len(enclosed), 'closed line')}")
    if left := len(points) + len(lines):
        what = counted(left, "point or open line", "points or open lines")
        notify(f"left out {what}; --exclude-where can keep turbines from such features")
    return np.concatenate([polygons, enclosed])


def _joined(polygons: Geometries, features: list[Feature], notify: Notify) -> BaseGeometry:
    """Their union, less those that lie inside a larger one."""
    sizes = shapely.area(polygons)
    small, large = shapely.STRtree(polygons).query(polygons, "intersects")
    ordered = (sizes[small] < sizes[large]) | ((sizes[small] == sizes[large]) & (small > large))
    small = small[ordered]
    large = large[ordered]
    shares = shapely.area(shapely.intersection(polygons[small], polygons[large])) / sizes[small]
    is_twin = (shares > _INSIDE_SHARE) & (sizes[small] > _INSIDE_SHARE * sizes[large])
    inner = np.unique(small[(shares > _INSIDE_SHARE) & ~is_twin])
    crossing = (
        (shares > _OVERLAP_SHARE) & ~is_twin & ~np.isin(small, inner) & ~np.isin(large, inner)
    )
    names = listed(filter(None, map(name_of, features)), 4)
    advice = "say what is meant with --boundary-where or --exclude-where"
    advice += f" (it has {names})" if names else ""
    if crossing.any():
        notify(
            InputWarning(f"its polygons overlap, and all of them are taken as allowed; {advice}")
        )
    if not len(inner):
        return shapely.union_all(polygons)
    holes = f"took {counted(len(inner), 'polygon')} inside another as excluded"
    is_meant = any(map(_HOLE_COLUMNS.search, features[0].fields))
    notify(holes if is_meant else InputWarning(f"{holes}; {advice}"))
    return shapely.union_all(np.delete(polygons, inner)) - shapely.union_all(polygons[inner])

"""The features of a file that lie about the site, each still on its own."""

import numpy as np
import shapely

from windlayout.constraints.site import Site
from windlayout.inputs.assembly import locating
from windlayout.inputs.assembly.site import projection
from windlayout.inputs.formats.shapes.features import Geometries, Shapes, indexed_parts
from windlayout.support import crs as systems
from windlayout.support.arrays import Ints
from windlayout.support.errors import InputError


def near_features(
    site: Site, shapes: Shapes, crs: str | None, reach_m: float
) -> tuple[Geometries, Ints]:
    """Their valid parts in the site's metres, and the index of the feature that each is of."""
    source = locating.likely_systems(site, crs, shapes.frame)[0]
    if site.crs is None and systems.is_geographic(source):
        raise InputError("is in degrees, but the site has no coordinate system; add --crs")
    parts, features = indexed_parts([feature.geometry for feature in shapes.features])
    parts = projection.in_units_of(parts, shapes.frame, source)
    parts, near = projection.indexed_near_site(parts, source, site, reach_m)
    is_broken = ~shapely.is_valid(parts)
    parts[is_broken] = shapely.make_valid(parts[is_broken], method="structure")
    if len(parts) and source and site.crs and source != site.crs:
        parts = projection.straight_in_system(parts, source, site.crs)
    parts, mended = indexed_parts(parts)
    features = features[near][mended]
    order = np.argsort(features, kind="stable")
    return parts[order], features[order]

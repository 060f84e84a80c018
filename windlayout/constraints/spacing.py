"""The minimum distance between turbines."""

from dataclasses import replace

import numpy as np
import shapely
from scipy.spatial import KDTree

from windlayout.constraints.site import Exclusion, Site
from windlayout.constraints.violation import TOLERANCE_M, Verdict, violation
from windlayout.support.arrays import Floats

_MAX_LISTED_PAIRS = 10_000


def check_spacing(xy_m: Floats, min_spacing_m: float) -> Verdict:
    if len(xy_m) < 2:
        return None, []
    tree = KDTree(xy_m)
    pairs = tree.query_pairs(min_spacing_m, output_type="ndarray")
    short_m = min_spacing_m - np.hypot(*(xy_m[pairs[:, 0]] - xy_m[pairs[:, 1]]).T)
    too_close = f"closer than the minimum spacing of {min_spacing_m:g} m"
    closest_m = tree.query(xy_m, k=2)[0][:, 1].min()
    return float(closest_m - min_spacing_m), [
        violation("spacing", pairs[pair], short_m[pair], too_close)
        for pair in np.argsort(-short_m, kind="stable")[:_MAX_LISTED_PAIRS]
        if short_m[pair] > TOLERANCE_M
    ]


def check_neighbours(xy_m: Floats, neighbours_m: Floats, min_spacing_m: float) -> Verdict:
    """How the neighbours stand among themselves is their own affair."""
    if not len(neighbours_m):
        return None, []
    short_m = min_spacing_m - KDTree(neighbours_m).query(xy_m)[0]
    too_close = f"closer to a neighbour than the minimum spacing of {min_spacing_m:g} m"
    return float(-short_m.max()), [
        violation("spacing", [turbine], short_m[turbine], too_close)
        for turbine in np.flatnonzero(short_m > TOLERANCE_M).tolist()
    ]


def clear_of_neighbours(site: Site, neighbours_m: Floats, min_spacing_m: float) -> Site:
    """The same rule as ground to keep out of, which is how the search obeys it."""
    near = site.boundary_margins_m(neighbours_m) > -2 * min_spacing_m - site.setback_m
    if not near.any():
        return site
    zone = Exclusion(shapely.MultiPoint(neighbours_m[near]), min_spacing_m, "neighbours")
    return replace(site, exclusions=(*site.exclusions, zone))

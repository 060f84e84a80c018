"""The minimum distance between turbines."""

import numpy as np
from scipy.spatial import KDTree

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

"""Turbines and substations as the router can take them: apart, and not all in one line."""

from itertools import compress
from typing import NamedTuple

import numpy as np
import shapely

from windlayout.support.arrays import Floats

_APART_M = 0.5
_IN_LINE_M = 1e-3
_WIDTHS = (0.03, 0.1, 0.3)
"""Widths to try, as shares of the length. The triangulation often fails on a thin strip."""


class View(NamedTuple):
    """The nodes, and a linear map about their middle. What crosses what stays the same under it."""

    nodes_m: Floats
    """Turbines and then substations, each within a metre of its place."""
    matrix: Floats

    def shown(self, xy_m: Floats) -> Floats:
        return np.asarray((xy_m - self.nodes_m.mean(axis=0)) @ self.matrix)

    def on_site(self, shown_m: Floats) -> Floats:
        return np.asarray(shown_m @ np.linalg.inv(self.matrix) + self.nodes_m.mean(axis=0))


def views(xy_m: Floats, substations_m: Floats) -> list[View]:
    """The farm as it is, and then ever wider if it stands nearly in a line."""
    nodes_m = _distinct_m(xy_m, substations_m)
    centred_m = nodes_m - nodes_m.mean(axis=0)
    along, across = np.linalg.svd(centred_m, full_matrices=False)[2]
    zigzag_m = np.outer((centred_m @ along).argsort().argsort() % 2 - 0.5, _APART_M * across)
    width_m = float(np.ptp(centred_m @ across))
    variants_m = compress([nodes_m + zigzag_m, nodes_m], [width_m < _APART_M, width_m > _IN_LINE_M])
    found = []
    for variant_m in variants_m:
        slenderness = np.ptp(variant_m @ along) / np.ptp(variant_m @ across)
        widenings = [0.0] + [more for share in _WIDTHS if (more := share * slenderness - 1) > 0]
        found += [View(variant_m, np.eye(2) + w * np.outer(across, across)) for w in widenings]
    return found


def _distinct_m(xy_m: Floats, substations_m: Floats) -> Floats:
    """A lone turbine, on which the router fails, gets a twin."""
    nodes_m = np.vstack([xy_m, xy_m[: len(xy_m) == 1], substations_m])
    points = shapely.points(nodes_m)
    first, second = shapely.STRtree(points).query(points, "dwithin", _APART_M / 5)
    repeated = np.unique(second[first < second])
    nodes_m[repeated] += _APART_M * np.column_stack([np.cos(repeated), np.sin(repeated)])
    return nodes_m

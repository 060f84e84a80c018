"""The minimum spacing: among new turbines, and from kept turbines and neighbours."""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import KDTree

from windlayout.constraints.forms import Form, PairDistance
from windlayout.constraints.protocol import Check, Constraint, FarmContext, Layout
from windlayout.constraints.shapes import MapShape, Symbol
from windlayout.constraints.spacing import Spacing
from windlayout.constraints.violation import TOLERANCE_M
from windlayout.support.arrays import Floats
from windlayout.support.facts import Fact

_MAX_LISTED_PAIRS = 10_000
_NEAREST = 8
"""The turbine that is nearest in metres to an ellipse is among so many nearest in its own scale."""


@dataclass(frozen=True)
class MinimumSpacing(Constraint):
    name = "spacing"
    spacing: Spacing

    def check(self, layout: Layout) -> Check:
        parts = [self._among_new(layout)] if len(layout.new) > 1 else []
        neighbours_m = layout.farm.conditions.neighbours_m
        for whom, others_m in (("a neighbour", neighbours_m), ("a kept turbine", layout.kept_m)):
            if len(others_m):
                short_m = _worst_shortfall_m(layout.new_m, others_m, self.spacing, 1)
                text = f"closer to {whom} than the minimum spacing of {self.spacing}"
                parts.append(self.check_each(layout, -short_m, text))
        margin_m = min((part.margin or 0.0 for part in parts), default=None)
        broken = [one for part in parts for one in part.violations]
        return Check(self, layout, margin_m, broken, {"spacing_margin_m": margin_m})

    def _among_new(self, layout: Layout) -> Check:
        xy_m, spacing = layout.new_m, self.spacing
        pairs = KDTree(spacing.squeezed(xy_m)).query_pairs(spacing.least_m, output_type="ndarray")
        short_m = spacing.shortfall_m(xy_m[pairs[:, 0]] - xy_m[pairs[:, 1]])
        text = f"closer than the minimum spacing of {spacing}"
        broken = [
            self.violation_by(layout, pairs[pair], short_m[pair], text)
            for pair in np.argsort(-short_m, kind="stable")[:_MAX_LISTED_PAIRS]
            if short_m[pair] > TOLERANCE_M
        ]
        return Check(self, layout, -float(_worst_shortfall_m(xy_m, xy_m, spacing, 2).max()), broken)

    def search_forms(self, farm: FarmContext) -> list[Form]:
        return [PairDistance(self.spacing)]

    def input_facts(self, farm: FarmContext) -> list[Fact]:
        spacing, diameter_m = self.spacing, farm.conditions.turbine.rotor_diameter_m
        axes_m = dict.fromkeys([spacing.longest_m, spacing.least_m])
        text = f"{spacing} ({' × '.join(f'{axis_m / diameter_m:.3g} D' for axis_m in axes_m)})"
        if spacing.ellipse:
            text += f", longest along {spacing.ellipse.direction_deg:g}°"
        return [Fact("Minimum spacing", text)]

    def map_shapes(self, farm: FarmContext, check: Check | None) -> list[MapShape]:
        if check is None:
            return []
        turbines = shapely.MultiPoint(check.layout.xy_m)
        return [MapShape(f"rings touch at {self.spacing}", Symbol.RING, turbines, self.spacing)]


def _worst_shortfall_m(xy_m: Floats, others_m: Floats, spacing: Spacing, first: int) -> Floats:
    """Each point's worst shortfall, among the others from its `first` nearest on."""
    last = min(len(others_m), first + (_NEAREST if spacing.ellipse else 0))
    tree, ranks = KDTree(spacing.squeezed(others_m)), list(range(first, last + 1))
    nearest = tree.query(spacing.squeezed(xy_m), ranks)[1]
    return np.asarray(spacing.shortfall_m(others_m[nearest] - xy_m[:, None]).max(axis=1))

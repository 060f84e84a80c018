"""The minimum spacing: among new turbines, and from kept turbines and neighbours."""

from dataclasses import dataclass, replace

import numpy as np
import shapely
from scipy.spatial import KDTree

from windlayout.constraints.forms import ForbiddenArea, Form, PairDistance
from windlayout.constraints.protocol import Check, CheckedLayout, Constraint, FarmContext
from windlayout.constraints.shapes import MapShape, Symbol
from windlayout.constraints.spacing import Spacing
from windlayout.constraints.violation import TOLERANCE_M
from windlayout.domain.fleet import Fleet
from windlayout.domain.length import SizedLength
from windlayout.domain.turbine import Turbine
from windlayout.support.arrays import Floats, Ints
from windlayout.support.facts import Fact

_MAX_LISTED_PAIRS = 10_000
_NEAREST = 8
"""The turbine that is nearest in metres to an ellipse is among so many nearest in its own scale."""


@dataclass(frozen=True)
class MinimumSpacing(Constraint):
    name = "spacing"
    spacing: Spacing
    """That of the main type. Unless it `is_fixed`, it follows the larger turbine of a pair."""
    is_fixed: bool = False
    lengths: tuple[SizedLength, ...] | None = None
    """Its axes, if it does not simply follow the rotor."""

    def scale(self, turbine: Turbine, main: Turbine) -> float:
        """A type's spacing over the main type's. An ellipse keeps its shape."""
        if self.is_fixed:
            return 1.0
        lengths = self.lengths or [SizedLength(diameters=1.0)]
        return max(length.of(turbine) / length.of(main) for length in lengths)

    def _by_size(self, fleet: Fleet, rows: Ints | None = None) -> dict[float, Ints]:
        """These rows of a layout, by their `scale`."""
        rows = np.arange(len(fleet.xy_m)) if rows is None else rows
        if self.is_fixed or not fleet.is_mixed:
            return {1.0: rows} if len(rows) else {}
        main = fleet.conditions.turbine
        scales = np.array([self.scale(fleet.types[row].turbine, main) for row in rows.tolist()])
        return {scale: rows[scales == scale] for scale in np.unique(scales).tolist()}

    def check(self, layout: CheckedLayout) -> Check:
        new = self._by_size(layout.fleet, layout.new)
        kept = self._by_size(layout.fleet, layout.existing_rows)
        parts = []
        for scale, rows in new.items():
            own = layout._replace(new=rows)
            if len(rows) > 1:
                parts.append(self._among_new(own, self.spacing.scaled(scale)))
            others = [("a neighbour", layout.farm.conditions.neighbours_m, scale)]
            others += [("a kept turbine", layout.xy_m[at], size) for size, at in kept.items()]
            others += [
                ("a larger turbine", layout.xy_m[at], size)
                for size, at in new.items()
                if size > scale
            ]
            for whom, others_m, size in others:
                if len(others_m):
                    spacing = self.spacing.scaled(max(scale, size))
                    short_m = _worst_shortfall_m(own.new_m, others_m, spacing, 1)
                    text = f"closer to {whom} than the minimum spacing of {spacing}"
                    parts.append(self.check_each(own, -short_m, text))
        margin_m = min((part.margin or 0.0 for part in parts), default=None)
        broken = [one for part in parts for one in part.violations]
        return Check(self, layout, margin_m, broken, {"spacing_margin_m": margin_m})

    def _among_new(self, layout: CheckedLayout, spacing: Spacing) -> Check:
        xy_m = layout.new_m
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
        zones = [
            replace(self.spacing.scaled(scale).zone(farm.kept_m[rows]), name="near larger turbines")
            for scale, rows in self._by_size(farm.fixed).items()
            if scale > 1
        ]
        return [PairDistance(self.spacing), *map(ForbiddenArea, zones)]

    def input_facts(self, farm: FarmContext) -> list[Fact]:
        spacing = self.spacing
        diameter_m = farm.conditions.turbine.rotor_diameter_m
        axes_m = dict.fromkeys([spacing.longest_m, spacing.least_m])
        text = f"{spacing} ({' × '.join(f'{axis_m / diameter_m:.3g} D' for axis_m in axes_m)})"
        if spacing.ellipse:
            text += f", longest along {spacing.ellipse.direction_deg:g}°"
        if farm.fixed.is_mixed and not self.is_fixed:
            text += "; it follows the larger turbine of each pair"
        return [Fact("Minimum spacing", text)]

    def map_shapes(self, farm: FarmContext, check: Check | None) -> list[MapShape]:
        if check is None:
            return []
        xy_m = check.layout.xy_m
        sizes = self._by_size(check.layout.fleet)
        shapes = []
        for scale, rows in sizes.items():
            spacing = self.spacing.scaled(scale)
            label = "half the spacing" if len(sizes) > 1 else f"rings touch at {spacing}"
            shapes.append(MapShape(label, Symbol.RING, shapely.MultiPoint(xy_m[rows]), spacing))
        return shapes


def _worst_shortfall_m(xy_m: Floats, others_m: Floats, spacing: Spacing, first: int) -> Floats:
    """Each point's worst shortfall, among the others from its `first` nearest on."""
    last = min(len(others_m), first + (_NEAREST if spacing.ellipse else 0))
    tree = KDTree(spacing.squeezed(others_m))
    ranks = list(range(first, last + 1))
    nearest = tree.query(spacing.squeezed(xy_m), ranks)[1]
    return np.asarray(spacing.shortfall_m(others_m[nearest] - xy_m[:, None]).max(axis=1))

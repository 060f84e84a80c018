"""Layouts with their genes and their losses, as the default search hands them on."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from windlayout.engine.space import Box
from windlayout.support.arrays import Floats


class Coral(NamedTuple):
    genes: Floats
    xy_m: Floats
    loss_mwh: float


@dataclass(frozen=True, eq=False)
class Corals:
    """Layouts with their genes and their wake losses, one to a row."""

    genes: Floats
    layouts_m: Floats
    loss_mwh: Floats

    def __len__(self) -> int:
        return len(self.loss_mwh)

    def coral(self, row: int) -> Coral:
        return Coral(self.genes[row], self.layouts_m[row], float(self.loss_mwh[row]))

    def rows(self, chosen: Any) -> "Corals":
        return Corals(self.genes[chosen], self.layouts_m[chosen], self.loss_mwh[chosen])

    def joined(self, other: "Corals | None") -> "Corals":
        if other is None:
            return self
        return Corals(
            np.concatenate([self.genes, other.genes]),
            np.concatenate([self.layouts_m, other.layouts_m]),
            np.concatenate([self.loss_mwh, other.loss_mwh]),
        )

    def distinct(self, space: Box, most: int) -> "Corals":
        """Best first, leaving out each twin of a better layout."""
        vectors = self.layouts_m.reshape(len(self), -1)
        taken = np.zeros(len(self), dtype=bool)
        order = np.argsort(self.loss_mwh, kind="stable")
        for row in order.tolist():
            if taken.sum() == most:
                break
            taken[row] = space.twin(vectors[row], vectors, taken) is None
        return self.rows(order[taken[order]])

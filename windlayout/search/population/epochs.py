"""What the epochs of the default search have found: which kind comes next, and when to end."""

import math
from dataclasses import dataclass
from typing import Literal

Kind = Literal["lattices", "random", "perturbed"]
"""What founds an epoch: screened lattices with random layouts, random layouts alone, or perturbed
copies of the best lattice."""

_MOST_FRUITLESS = 3
_CATCHING_UP = 0.25


@dataclass
class Epochs:
    number: int = 0
    is_lattice_dominated: bool = False
    """Whether the first lattices, once annealed, left the random founders far behind."""
    fruitful: int = 0
    """Generations of this epoch up to its last notable gain."""
    stalled: int = 0
    """Generations since."""
    earlier_loss_mwh: float = math.inf
    """The lowest of the epochs before this one."""
    fruitless: int = 0
    """Epochs in a row that found nothing notably better."""
    confirmations: int = 0
    """Those of them that agreed with the best."""

    @property
    def kind(self) -> Kind:
        """Lattices crowd out the irregular layouts of small farms, so they do not always come."""
        if self.is_lattice_dominated:
            return "perturbed" if self.number % 4 else "lattices"
        return "random" if self.number % 2 else "lattices"

    def notable_mwh(self, loss_mwh: float, least_mwh: float) -> float:
        """The gain that counts at this loss. An epoch that trails must be catching up fast."""
        return max(least_mwh, _CATCHING_UP * (loss_mwh - self.earlier_loss_mwh))

    def count_generation(self, gained: bool) -> None:
        self.stalled += 1
        if gained:
            self.fruitful = self.fruitful + self.stalled
            self.stalled = 0

    def agrees(self, loss_mwh: float, tolerance_mwh: float) -> bool:
        """Whether this epoch has come to where the best before it ended, and by itself."""
        return abs(loss_mwh - self.earlier_loss_mwh) <= tolerance_mwh and self.kind != "perturbed"

    def confirms(self, loss_mwh: float, tolerance_mwh: float) -> bool:
        """Once epochs have ended in different places, two that agree may only share a trap."""
        return self.agrees(loss_mwh, tolerance_mwh) and (self.number == 1 or self.confirmations > 0)

    def close(self, loss_mwh: float, notable_mwh: float, tolerance_mwh: float) -> None:
        """Go on to the next epoch."""
        has_gained = loss_mwh < self.earlier_loss_mwh - notable_mwh
        self.confirmations = (
            0 if has_gained else self.confirmations + self.agrees(loss_mwh, tolerance_mwh)
        )
        self.fruitless = 0 if has_gained else self.fruitless + 1
        self.earlier_loss_mwh = min(self.earlier_loss_mwh, loss_mwh)
        self.number = self.number + 1
        self.fruitful = 0
        self.stalled = 0

    @property
    def have_stopped_gaining(self) -> bool:
        return self.fruitless >= _MOST_FRUITLESS

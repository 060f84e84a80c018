"""What a network is to be made of."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from windlayout.constraints.site import Exclusion
from windlayout.domain.network import Network, loads_of
from windlayout.support.arrays import Floats, Ints, freeze_field, freeze_points
from windlayout.support.errors import InputError, require_count, require_number

_MOST_SUBSTATIONS = 50


@dataclass(frozen=True, eq=False)
class Cabling:
    substations_m: Floats
    capacities: Ints
    """The turbines that each type of cable carries, rising."""
    prices_per_m: Floats
    exclusions: tuple[Exclusion, ...] = ()
    defaults: str | None = None
    """The preset that the prices are from, unless they were given."""
    is_asked_for: bool = True
    """False if the cables only came with a windIO plant."""
    substation_capacities: Ints | None = None
    """The turbines that each substation takes, if any has a limit."""

    def __post_init__(self) -> None:
        count = len(freeze_points(self, "substations_m", "substations"))
        require_count("the number of substations", count, 1, _MOST_SUBSTATIONS)
        require_number(
            "a cable's price", freeze_field(self, "prices_per_m", "cable prices", 1).min(), 0
        )
        require_count("the number of turbines that a cable carries", self.capacities.min())
        if (np.diff(self.capacities) <= 0).any():
            raise InputError("two cables carry the same number of turbines; keep one")

    def binding_capacities(self, turbines: int) -> list[int] | None:
        """The substations' capacities, if a farm of this size could exceed any."""
        most = self.substation_capacities
        return None if most is None or most.min() >= turbines else most.clip(0, turbines).tolist()

    @cached_property
    def obstacles(self) -> BaseGeometry:
        return shapely.union_all([zone.area for zone in self.exclusions])

    def nearest(self, xy_m: Floats) -> Floats:
        """The substation nearest to each point."""
        apart_m = np.abs((xy_m @ [1, 1j])[:, None] - self.substations_m @ [1, 1j])
        return self.substations_m[apart_m.argmin(axis=1)]

    def network(self, to: Ints, paths_m: list[Floats]) -> Network:
        """Each link gets the cheapest cable that carries its load, or else the largest."""
        carries = self.capacities >= np.minimum(loads_of(to), self.capacities[-1])[:, None]
        cable = np.where(carries, self.prices_per_m, np.inf).argmin(axis=1)
        counts = np.array([len(path_m) for path_m in paths_m])
        return Network(to, cable, self.prices_per_m[cable], np.vstack(paths_m), counts)

"""What a network is to be made of."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from windlayout.constraints.site import Exclusion
from windlayout.domain.network import Network, loads_of
from windlayout.support.arrays import Floats, Ints, freeze_field, freeze_points
from windlayout.support.errors import InputError, require_count, require_number

_MOST_SUBSTATIONS = 50
_POWER_STEP_MW = 0.05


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
    ratings_mva: Floats | None = None
    """What each type of cable carries, of which `capacities` are the whole turbines."""
    sizes: Ints | None = None
    """Only from `for_powers`: each turbine's load, in the unit that the capacities then have."""

    def __post_init__(self) -> None:
        count = len(freeze_points(self, "substations_m", "substations"))
        require_count("the number of substations", count, 1, _MOST_SUBSTATIONS)
        require_number(
            "a cable's price", freeze_field(self, "prices_per_m", "cable prices", 1).min(), 0
        )
        if self.sizes is not None:
            return
        require_count("the number of turbines that a cable carries", self.capacities.min())
        if (np.diff(self.capacities) <= 0).any():
            raise InputError("two cables carry the same number of turbines; keep one")

    def carried_mva(self, main_mw: float) -> Floats:
        return self.capacities * main_mw if self.ratings_mva is None else self.ratings_mva

    def for_powers(self, powers_mw: Floats, main_mw: float) -> "Cabling":
        """For a layout whose turbines have these rated powers, and not all the main type's."""
        if (powers_mw == main_mw).all():
            return self
        sizes = np.ceil(powers_mw / _POWER_STEP_MW - 1e-6).astype(np.int64)
        step = np.gcd.reduce(sizes)

        def carried(mva: Floats) -> Ints:
            return np.asarray((mva / _POWER_STEP_MW + 1e-6).astype(np.int64) // step)

        stations = self.substation_capacities
        stations = None if stations is None else carried(stations * main_mw)
        capacities = carried(self.carried_mva(main_mw))
        return replace(
            self, capacities=capacities, substation_capacities=stations, sizes=sizes // step
        )

    def total_load(self, turbines: int) -> int:
        return turbines if self.sizes is None else int(self.sizes.sum())

    def binding_capacities(self, turbines: int) -> list[int] | None:
        """The substations' capacities, if a farm of this size could exceed any."""
        most = self.substation_capacities
        total = self.total_load(turbines)
        return None if most is None or most.min() >= total else most.clip(0, total).tolist()

    @cached_property
    def obstacles(self) -> BaseGeometry:
        return shapely.union_all([zone.area for zone in self.exclusions])

    def nearest(self, xy_m: Floats) -> Floats:
        """The substation nearest to each point."""
        apart_m = np.abs((xy_m @ [1, 1j])[:, None] - self.substations_m @ [1, 1j])
        return self.substations_m[apart_m.argmin(axis=1)]

    def network(self, to: Ints, paths_m: list[Floats]) -> Network:
        """Each link gets the cheapest cable that carries its load, or else the largest."""
        carries = (
            self.capacities >= np.minimum(loads_of(to, self.sizes), self.capacities[-1])[:, None]
        )
        cable = np.where(carries, self.prices_per_m, np.inf).argmin(axis=1)
        counts = np.array([len(path_m) for path_m in paths_m])
        return Network(to, cable, self.prices_per_m[cable], np.vstack(paths_m), counts)

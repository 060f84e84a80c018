"""A type of turbine, with what its curves do not say: its sound power and its price."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, count

import numpy as np

from windlayout.domain.modes import Mode
from windlayout.domain.noise import octave_bands_db
from windlayout.domain.turbine import Turbine
from windlayout.support.arrays import Floats, float_array, freeze_points
from windlayout.support.errors import require_positive
from windlayout.support.records import are_equal


@dataclass(frozen=True, eq=False)
class TurbineType:
    """A further type of turbine in your own farm.

    A `Layout` chooses it by the turbine's name, and then it needs no places. They are for bare
    arrays of coordinates, which must have a turbine within 1 m of each. A search leaves turbines of
    this type where they are.

    Args:
        turbine: The type, with its own hub height.
        xy_m: The places in the site's metres, of shape (turbines, 2). There may be none.
        sound_power_db: The sound power level of one in dB(A): a total, or eight octave bands. By
            default it is that of the main type.
        cost_per_kw: The price of the turbine with its tower. By default it is the main type's.
        modes: Internal. Its noise modes, from `load_problem`.

    Raises:
        InputError: If a value is out of range, or an array has the wrong shape.

    Example:
        >>> import windlayout as wl
        >>> from dataclasses import replace
        >>> old = wl.Turbine("Old 2 MW", 80, 70, wl.CubicPowerCurve(2e6, 4, 12, 25))
        >>> problem = replace(wl.load_case("iea37-16"), other_types=[wl.TurbineType(old, [[0, 0]])])
        >>> problem.energy([[0, 0], [0, 900]]).capacity_mw
        5.35
    """

    turbine: Turbine
    xy_m: Floats = field(default_factory=lambda: np.empty((0, 2)))
    sound_power_db: Floats | None = None
    cost_per_kw: float | None = None
    modes: tuple[Mode, ...] | None = None

    def __post_init__(self) -> None:
        if float_array("the places of a turbine type", self.xy_m).size:
            freeze_points(self, "xy_m", "turbines of a type")
        else:
            object.__setattr__(self, "xy_m", np.empty((0, 2)))
        if self.sound_power_db is not None:
            object.__setattr__(self, "sound_power_db", octave_bands_db(self.sound_power_db))
        if self.cost_per_kw is not None:
            price = require_positive("the turbine's cost per kW", self.cost_per_kw)
            object.__setattr__(self, "cost_per_kw", price)

    def at(self, xy_m: Floats) -> "TurbineType":
        """The same type, in other places."""
        return replace(self, xy_m=xy_m)


def is_like(one: TurbineType, other: TurbineType) -> bool:
    """Whether they differ at most in their names and places."""
    return one is other or are_equal(one, other, {"xy_m"})


def label_of(turbine: Turbine, among: Iterable[Turbine]) -> str:
    """Its name, with its hub height if another of these has that name too."""
    is_shared = any(
        other.name == turbine.name and other.hub_height_m != turbine.hub_height_m for other in among
    )
    return f"{turbine.name} at {turbine.hub_height_m:g} m" if is_shared else turbine.name


def keyed(types: Sequence[TurbineType]) -> dict[str, TurbineType]:
    """Each type under its name. Later ones that share a name get their hub height too."""
    found: dict[str, TurbineType] = {}
    for one in types:
        label = label_of(one.turbine, [other.turbine for other in types])
        keys = chain([one.turbine.name, label], (f"{label} ({n})" for n in count(2)))
        found[next(key for key in keys if key and key not in found)] = one
    return found

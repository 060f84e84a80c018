"""Our own turbines that are not of the farm's main type."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.spatial.distance import cdist

from windlayout.domain.noise import octave_bands_db
from windlayout.domain.turbine import Turbine
from windlayout.support.arrays import Bools, Floats, Ints, float_array, freeze_points
from windlayout.support.errors import require_positive
from windlayout.support.records import are_equal

SAME_TURBINE_M = 1.0
"""A printed table may move a turbine by less than this."""


@dataclass(frozen=True, eq=False)
class TurbineType:
    """A further type of turbine in your own farm, and the places where it stands.

    A layout must have a turbine within 1 m of each place. Its other turbines are of the problem's
    main type. A search leaves these turbines where they are.

    Args:
        turbine: The type, with its own hub height.
        xy_m: The places in the site's metres, of shape (turbines, 2). There may be none.
        sound_power_db: The sound power level of one in dB(A): a total, or eight octave bands. By
            default it is that of the main type.
        cost_per_kw: The price of the turbine with its tower. By default it is the main type's.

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


def kinds_of(types: Sequence[TurbineType], xy_m: Floats) -> Ints:
    """For each position, 0 for the main type, or else 1 plus its index in `types`."""
    kinds = np.zeros(len(xy_m), np.int64)
    for kind, other in enumerate(types if len(xy_m) else (), 1):
        apart_m = cdist(other.xy_m, xy_m)
        kinds[apart_m.argmin(axis=1)[apart_m.min(axis=1) <= SAME_TURBINE_M]] = kind
    return kinds


def places_m(types: Sequence[TurbineType]) -> Floats:
    return np.vstack([np.empty((0, 2)), *(other.xy_m for other in types)])


def is_like(one: TurbineType, other: TurbineType) -> bool:
    """Whether they differ at most in their names and places."""
    return are_equal(one, other, {"xy_m"})


def merged(types: Iterable[TurbineType]) -> tuple[TurbineType, ...]:
    """Each type once, with all of its places."""
    found: list[TurbineType] = []
    for other in types:
        for at, known in enumerate(found):
            if known.turbine.name == other.turbine.name and is_like(known, other):
                found[at] = known.at(places_m([known, other]))
                break
        else:
            found.append(other)
    return tuple(found)


def only_at(
    types: Iterable[TurbineType], xy_m: Floats, is_wanted: bool = True
) -> list[TurbineType]:
    """The types in those of their places that are among these, or else that are not."""
    return [other.at(other.xy_m[is_among(other.xy_m, xy_m) == is_wanted]) for other in types]


def is_among(xy_m: Floats, others_m: Floats) -> Bools:
    return np.asarray(cdist(xy_m, others_m).min(axis=1, initial=np.inf) <= SAME_TURBINE_M)


def label_of(turbine: Turbine, among: Iterable[Turbine]) -> str:
    """Its name, with its hub height if another of these has that name too."""
    is_shared = any(other.name == turbine.name and other is not turbine for other in among)
    return f"{turbine.name} at {turbine.hub_height_m:g} m" if is_shared else turbine.name

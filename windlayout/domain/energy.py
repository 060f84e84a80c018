"""Annual energy production, written to be read. `kernels` computes the same numbers fast."""

from dataclasses import dataclass

import numpy as np

from windlayout.domain.rose import WindRose
from windlayout.domain.turbine import Turbine
from windlayout.domain.wakes import Wake
from windlayout.support.arrays import Floats

HOURS_PER_YEAR = 8760
MWH_PER_WATT_YEAR = HOURS_PER_YEAR / 1e6


@dataclass(frozen=True, eq=False)
class Energy:
    """A layout's annual energy. `net_mwh` has one row per direction, one column per turbine."""

    net_mwh: Floats
    gross_mwh: float
    capacity_mw: float

    @property
    def aep_mwh(self) -> float:
        return float(self.net_mwh.sum())

    @property
    def per_direction_mwh(self) -> Floats:
        return np.asarray(self.net_mwh.sum(axis=1))

    @property
    def per_turbine_mwh(self) -> Floats:
        return np.asarray(self.net_mwh.sum(axis=0))

    @property
    def wake_loss(self) -> float:
        """Share of the gross energy that wakes take."""
        return 1 - self.aep_mwh / self.gross_mwh

    @property
    def per_turbine_wake_loss(self) -> Floats:
        return 1 - self.per_turbine_mwh / (self.gross_mwh / self.net_mwh.shape[1])

    @property
    def capacity_factor(self) -> float:
        return self.aep_mwh / (self.capacity_mw * HOURS_PER_YEAR)


def wind_frame(xy_m: Floats, direction_deg: float) -> tuple[Floats, Floats]:
    """Downwind and crosswind coordinates, for wind that comes from `direction_deg`."""
    sine, cosine = np.sin(np.radians(direction_deg)), np.cos(np.radians(direction_deg))
    x_m, y_m = xy_m[..., 0], xy_m[..., 1]
    return -x_m * sine - y_m * cosine, x_m * cosine - y_m * sine


def waked_speeds_ms(
    xy_m: Floats,
    turbine: Turbine,
    wake: Wake,
    direction_deg: float,
    free_ms: Floats,
) -> Floats:
    """Wind speed at each turbine (rows), for each free speed (columns).

    Turbines are taken from upwind to downwind, so that each one's Ct comes from its own waked
    speed. Deficits combine as the root of the sum of their squares.
    """
    downwind_m, crosswind_m = wind_frame(xy_m - xy_m[0], direction_deg)
    squares = np.zeros((len(xy_m), len(free_ms)))
    for source in np.argsort(downwind_m):
        ct = turbine.thrust_coefficient(free_ms * (1 - np.sqrt(squares[source])))
        behind = downwind_m > downwind_m[source]
        deficit = wake.deficit(
            downwind_m[behind, None] - downwind_m[source],
            crosswind_m[behind, None] - crosswind_m[source],
            ct,
            turbine.rotor_diameter_m,
        )
        squares[behind] += deficit**2
    return free_ms * (1 - np.sqrt(squares))


def net_energy_mwh(xy_m: Floats, turbine: Turbine, rose: WindRose, wake: Wake) -> Floats:
    """Equation 8 of the paper, by direction (rows) and turbine (columns)."""
    power_w = [
        turbine.power_curve(waked_speeds_ms(xy_m, turbine, wake, direction_deg, rose.speeds_ms))
        @ frequency
        for direction_deg, frequency in zip(rose.directions_deg, rose.frequency, strict=True)
    ]
    return MWH_PER_WATT_YEAR * np.array(power_w)


def lone_turbine_mwh(turbine: Turbine, rose: WindRose) -> float:
    """The yield of one turbine that stands in no wake."""
    return float(MWH_PER_WATT_YEAR * (rose.frequency @ turbine.power_curve(rose.speeds_ms)).sum())

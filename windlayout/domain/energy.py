"""Annual energy production, written to be read. `kernels` computes the same numbers fast."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from windlayout.domain.conditions import Conditions
from windlayout.domain.operation import Operation
from windlayout.domain.rose import WindRose
from windlayout.domain.turbine import Turbine
from windlayout.support.arrays import Floats

HOURS_PER_YEAR = 8760
MWH_PER_WATT_YEAR = HOURS_PER_YEAR / 1e6


@dataclass(frozen=True, eq=False)
class Curtailed:
    """How a farm is run to keep within its limits, and what that costs each turbine."""

    operation: Operation
    noise_mwh: Floats
    """Negative for a turbine that gains more from weaker wakes than it loses."""
    flicker_mwh: Floats


@dataclass(frozen=True, eq=False)
class Energy:
    """A layout's annual energy. `net_mwh` has one row per direction, one column per turbine."""

    net_mwh: Floats
    """After wakes, noise modes and flicker stops."""
    gross_mwh: float
    capacity_mw: float
    per_turbine_gross_mwh: Floats
    alone_mwh: float | None = None
    """The AEP at full power without the neighbours, if there are any."""
    curtailed: Curtailed | None = None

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
    def per_turbine_curtailed_mwh(self) -> Floats:
        """What noise modes and flicker stops take."""
        own = self.curtailed
        return own.noise_mwh + own.flicker_mwh if own else np.zeros(self.net_mwh.shape[1])

    @property
    def waked_mwh(self) -> float:
        """The AEP at full power."""
        return self.aep_mwh + float(self.per_turbine_curtailed_mwh.sum())

    @property
    def wake_loss(self) -> float:
        """Share of the gross energy that wakes take."""
        return 1 - self.waked_mwh / self.gross_mwh

    @property
    def internal_wake_loss(self) -> float:
        """Share of the gross energy that the farm's own wakes take."""
        return 1 - (self.alone_mwh or self.waked_mwh) / self.gross_mwh

    @property
    def external_wake_loss(self) -> float:
        """Share of the rest that the neighbours take."""
        return 1 - self.waked_mwh / self.alone_mwh if self.alone_mwh else 0.0

    @property
    def per_turbine_wake_loss(self) -> Floats:
        waked_mwh = self.per_turbine_mwh + self.per_turbine_curtailed_mwh
        return 1 - waked_mwh / np.maximum(self.per_turbine_gross_mwh, 1e-300)

    @property
    def capacity_factor(self) -> float:
        return self.aep_mwh / (self.capacity_mw * HOURS_PER_YEAR)


def wind_frame(xy_m: Floats, direction_deg: float) -> tuple[Floats, Floats]:
    """Downwind and crosswind coordinates, for wind that comes from `direction_deg`."""
    sine, cosine = np.sin(np.radians(direction_deg)), np.cos(np.radians(direction_deg))
    x_m, y_m = xy_m[..., 0], xy_m[..., 1]
    return -x_m * sine - y_m * cosine, x_m * cosine - y_m * sine


def waked_flow(
    conditions: Conditions, xy_m: Floats, direction_deg: float, free_ms: Floats
) -> tuple[Floats, Floats]:
    """Wind speed and turbulence at our turbines and then the neighbours (rows), by flow case.

    `free_ms` is at our hub height, by flow case or in the shape of the result. Turbines are taken
    from upwind to downwind, so that each one's Ct comes from its own waked speed.
    """
    wake = conditions.wake
    ambient = conditions.turbulence or 0.0
    xy_m, types = conditions.everyone(xy_m)
    downwind_m, crosswind_m = wind_frame(xy_m - xy_m[0], direction_deg)
    hubs_m = np.array([[turbine.hub_height_m] for turbine in types])
    diameters_m = np.array([[turbine.rotor_diameter_m] for turbine in types])
    free_ms = free_ms * np.array([[conditions.speed_factor(turbine)] for turbine in types])
    terms = np.zeros_like(free_ms)
    added = np.zeros_like(free_ms)
    for source in np.argsort(downwind_m):
        waked_ms = free_ms[source] - wake.superposition.lost_ms(terms[source])
        behind = downwind_m > downwind_m[source]
        along_m = downwind_m[behind, None] - downwind_m[source]
        across_m = crosswind_m[behind, None] - crosswind_m[source]
        ct = types[source].thrust_coefficient(waked_ms)
        turbulence = np.hypot(ambient, added[source])
        sizes_m = types[source].rotor_diameter_m, diameters_m[behind]
        for height_m in (hubs_m[source], -hubs_m[source])[: 1 + wake.is_mirrored]:
            pair = along_m, np.hypot(across_m, hubs_m[behind] - height_m), ct, *sizes_m, turbulence
            terms[behind] += wake.superposition.term(
                wake.deficit(*pair), free_ms[source], waked_ms, free_ms[behind]
            )
            added[behind] = np.maximum(added[behind], wake.added_turbulence(*pair, ambient))
    return free_ms - wake.superposition.lost_ms(terms), np.hypot(ambient, added)


def _flow_cases(conditions: Conditions, xy_m: Floats) -> Iterator[tuple[int, Floats, Floats]]:
    """A direction's index, with its free speeds and their shares of the year at our turbines."""
    rose = conditions.rose
    grid = conditions.grid
    if grid is None:
        for direction, frequency in enumerate(rose.frequency):
            yield direction, rose.speeds_ms, frequency
        return
    factors, shares = grid.flow(grid.at(conditions.everyone(xy_m)[0]))
    for direction, sector, part in zip(*grid.cases(rose), strict=True):
        free_ms = factors[:, sector, None] * grid.speeds_ms
        yield direction, free_ms, part * shares[: len(xy_m), sector]


def net_energy_mwh(conditions: Conditions, xy_m: Floats) -> Floats:
    """Equation 8 of the paper, by direction (rows) and turbine (columns)."""
    directions_deg = conditions.rose.directions_deg
    power_w = np.zeros((len(directions_deg), len(xy_m)))
    for direction, free_ms, frequency in _flow_cases(conditions, xy_m):
        waked_ms = waked_flow(conditions, xy_m, directions_deg[direction], free_ms)[0][: len(xy_m)]
        power_w[direction] += (conditions.power_w(xy_m, waked_ms) * frequency).sum(axis=1)
    return MWH_PER_WATT_YEAR * power_w


def gross_energy_mwh(conditions: Conditions, xy_m: Floats) -> Floats:
    """Each turbine's yield without wakes."""
    rose = conditions.rose
    grid = conditions.grid
    if grid is None:
        lone_mwh = [
            lone_turbine_mwh(t, rose, conditions.speed_factor(t)) for t in conditions.own_types
        ]
        return np.array(lone_mwh)[conditions.kinds_of(xy_m)]
    factors, shares = grid.flow(grid.at(xy_m))
    power_w = conditions.power_w(xy_m, factors[..., None] * grid.speeds_ms, is_free=True)
    return np.asarray(MWH_PER_WATT_YEAR * (shares * power_w).sum(axis=(1, 2)))


def energy_at_stake(turbine: Turbine, rose: WindRose) -> Floats:
    """A weight for each wind speed, in proportion to what a 10% wake deficit would cost."""
    power = turbine.power_curve
    lost_w = power(rose.speeds_ms) - power(0.9 * rose.speeds_ms)
    return np.asarray(rose.frequency.sum(axis=0) * lost_w)


def lone_turbine_mwh(turbine: Turbine, rose: WindRose, speed_factor: float = 1.0) -> float:
    """The yield of one turbine that stands in no wake."""
    power_w = turbine.power_curve(speed_factor * rose.speeds_ms)
    return float(MWH_PER_WATT_YEAR * (rose.frequency @ power_w).sum())


def main_energy_direction_deg(turbine: Turbine, rose: WindRose) -> float:
    """Where the most energy comes from. Within a sector that was spread evenly, its middle."""
    directions_deg = rose.directions_deg
    apart_deg = np.abs((directions_deg[:, None] - directions_deg + 180) % 360 - 180)
    power_w = rose.frequency @ turbine.power_curve(rose.speeds_ms)
    return float(directions_deg[(np.maximum(0, 1 - apart_deg / 15) @ power_w).argmax()])

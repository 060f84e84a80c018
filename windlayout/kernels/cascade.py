"""Any problem's conditions as the arrays of `sweep`, and its results back."""

import numpy as np

from windlayout.domain.conditions import Conditions
from windlayout.domain.energy import MWH_PER_WATT_YEAR
from windlayout.domain.grid import FREQUENCY, SCALE, SHAPE, WindGrid
from windlayout.domain.turbine import IEA37_THRUST_COEFFICIENT
from windlayout.kernels import sweep
from windlayout.kernels.curves import pieces
from windlayout.kernels.simd import LANES
from windlayout.kernels.sweep import Fleet, FlowCases, Inflow, Slopes
from windlayout.kernels.wakes import cascade_of
from windlayout.support.arrays import Floats, Ints


class CascadeModel:
    """See `exact.ExactModel`."""

    def __init__(self, conditions: Conditions, origin_m: Floats, as_probes: bool = False) -> None:
        """With `as_probes` our turbines cast no wakes, so that each yields what it would alone."""
        rose, self._grid, self._origin_m = conditions.rose, conditions.grid, origin_m
        types = [conditions.turbine, *(group.turbine for group in conditions.neighbours)]
        fleet = Fleet(
            pieces([conditions.turbine.power_curve]),
            pieces([turbine.ct_curve or IEA37_THRUST_COEFFICIENT for turbine in types]),
            np.array([turbine.rotor_diameter_m for turbine in types], np.float64),
            np.array([turbine.hub_height_m for turbine in types], np.float64),
            not as_probes,
        )
        # Wakes only slow the wind, so a speed below the curve's first power yields nothing.
        first_power_ms = fleet.power.starts_ms[0, fleet.power.coefficients[0].any(axis=1).argmax()]
        counts = [len(group.xy_m) for group in conditions.neighbours]
        self._their_m = conditions.neighbours_m - origin_m
        self._their_kinds = np.repeat(np.arange(1, len(types)), counts)
        self._their_factors = np.repeat([[*map(conditions.speed_factor, types[1:])]], counts, 1)
        direction: Ints
        where: tuple[Ints, Ints, Ints, Floats]
        if self._grid is None:
            self._used = rose.frequency.any(axis=0) & (rose.speeds_ms >= first_power_ms)
            speeds_ms, direction = rose.speeds_ms[self._used], np.arange(len(rose.frequency))
            where = direction, np.zeros_like(direction), direction, np.ones(len(direction))
            self._even = MWH_PER_WATT_YEAR * rose.frequency[:, None, self._used].copy()
        else:
            self._used = self._grid.speeds_ms >= first_power_ms
            speeds_ms = self._grid.speeds_ms[self._used]
            direction, sector, share = (np.array(part) for part in self._grid.cases(rose))
            where = direction, sector, sector, share
            their_ms = self._grid.at(conditions.neighbours_m)[:, SCALE]
            self._their_factors = self._their_factors * (their_ms / self._grid.top_scale_ms).T
        angles = np.radians(rose.directions_deg[direction])
        padded_ms = np.pad(speeds_ms, (0, LANES))[: len(speeds_ms)]
        cases = FlowCases._make([-np.sin(angles), -np.cos(angles), *where, padded_ms])
        self._model = cascade_of(conditions.wake, float(conditions.turbulence or 0)), fleet, cases
        self._directions = len(rose.directions_deg)

    def _arguments(self, xy_m: Floats) -> tuple[Inflow, sweep.Sweep, Floats]:
        if self._grid is None:
            factors, mwh_per_watt = np.ones((len(xy_m), 1)), self._even
        else:
            factors, shares = self._grid.flow(self._grid.at(xy_m + self._origin_m))
            mwh_per_watt = MWH_PER_WATT_YEAR * shares.transpose(1, 0, 2)[..., self._used]
        inflow = Inflow(
            np.vstack([xy_m, self._their_m]),
            np.concatenate([np.zeros(len(xy_m), np.int64), self._their_kinds]),
            np.ascontiguousarray(np.hstack([factors.T, self._their_factors])),
            np.ascontiguousarray(mwh_per_watt),
        )
        memory = sweep.new_sweep(len(inflow.kinds), mwh_per_watt.shape[2])
        return inflow, memory, np.zeros((self._directions, len(xy_m)))

    def aep_mwh(self, layouts_m: Floats) -> Floats:
        return np.array([self.net_mwh(xy_m).sum() for xy_m in layouts_m])

    def net_mwh(self, xy_m: Floats) -> Floats:
        inflow, memory, net_mwh = self._arguments(xy_m)
        sweep.evaluate(*self._model, inflow, memory, net_mwh)
        return net_mwh

    def aep_and_gradient(self, xy_m: Floats) -> tuple[float, Floats]:
        inflow, memory, net_mwh = self._arguments(xy_m)
        shape = (0, 0, 0) if self._grid is None else inflow.mwh_per_watt.shape
        slopes = Slopes(np.zeros(xy_m.shape), np.zeros(shape[:2]), np.zeros(shape))
        sweep.differentiate(*self._model, inflow, memory, net_mwh, slopes)
        through_wind = 0.0 if self._grid is None else self._through(self._grid, xy_m, slopes)
        return float(net_mwh.sum()), slopes.by_xy + through_wind

    def _through(self, grid: WindGrid, xy_m: Floats, slopes: Slopes) -> Floats:
        """The part of the gradient that comes from moving into other wind."""
        values, (east, north), (per_east, per_north) = grid.corners(xy_m + self._origin_m)
        rise = values[1] - values[0]
        south_north = values[0] + east * rise
        climate = south_north[0] + north * (south_north[1] - south_north[0])
        climate_by_x = (rise[0] + north * (rise[1] - rise[0])) * per_east
        climate_by_y = (south_north[1] - south_north[0]) * per_north

        by_shares = np.zeros((len(xy_m), grid.sectors, len(grid.speeds_ms)))
        by_shares[..., self._used] = MWH_PER_WATT_YEAR * slopes.by_mwh_per_watt.transpose(1, 0, 2)
        exponent = np.exp(climate[:, SHAPE, :, None] * grid.log_edges)
        exceeded, by_climate = np.exp(-exponent), np.empty_like(climate)
        by_climate[:, FREQUENCY] = -(by_shares * np.diff(exceeded)).sum(axis=2)
        by_climate[:, SCALE] = slopes.by_factors.T / grid.top_scale_ms
        shares_by_shape = np.diff(exceeded * exponent * grid.log_edges)
        by_climate[:, SHAPE] = climate[:, FREQUENCY] * (by_shares * shares_by_shape).sum(axis=2)
        return np.einsum("tqs,atqs->ta", by_climate, [climate_by_x, climate_by_y])

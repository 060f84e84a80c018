"""Cost of energy = (fixed charge rate * capital + operations) / net yield."""

from dataclasses import dataclass, field

import numpy as np

from windlayout.domain.conditions import Conditions
from windlayout.domain.network import spanning_tree
from windlayout.domain.seabed import Seabed
from windlayout.support.arrays import Floats, finite_array
from windlayout.support.errors import InputError, require_number, require_positive
from windlayout.support.resources import data_file
from windlayout.support.wording import counted

_NOTABLE_M = 0.5

MONEY = (
    "turbine_per_kw",
    "other_per_kw",
    "fixed_capital",
    "foundation_per_kw",
    "road_per_m",
    "operations_per_kw_year",
)


@dataclass(frozen=True, eq=False)
class Costs:
    """The figures of the model. Those that are not named in `given` are the preset's defaults."""

    preset: str
    fixed_charge_rate: float
    turbine_per_kw: float = 0.0
    other_per_kw: float = 0.0
    fixed_capital: float = 0.0
    """What does not grow with the farm, such as its grid connection."""
    foundation_per_kw: float = 0.0
    foundation_curve: Floats = field(default_factory=lambda: np.empty((0, 2)))
    """Rows of a depth and the cost of one foundation. Its end slopes go on beyond it."""
    assumed_depth_m: float = 0.0
    """The water depth to use where there is no bathymetry."""
    road_per_m: float = 0.0
    operations_per_kw_year: float = 0.0
    currency: str = "$"
    given: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for name in (*MONEY, "assumed_depth_m"):
            require_number(name.replace("_", "-"), getattr(self, name), 0, 1e15)
        require_positive("the fixed charge rate", self.fixed_charge_rate, 1)
        curve = finite_array("the foundation curve", self.foundation_curve)
        if curve.shape[1:] != (2,) or (np.diff(curve[:, 0]) <= 0).any() or (curve[:, 1] < 0).any():
            raise InputError("the foundation curve must be pairs of [depth, cost], by rising depth")
        object.__setattr__(self, "foundation_curve", curve)

    def extrapolation_warning(self, xy_m: Floats, seabed: Seabed | None) -> str | None:
        """The default curve is a fit to monopiles, which says nothing of other depths."""
        if len(self.foundation_curve) < 2 or "foundation_curve" in self.given:
            return None
        depth_m = self._depths_m(xy_m, seabed)
        low_m, high_m = self.foundation_curve[[0, -1], 0]
        beyond_m = np.maximum(low_m - depth_m, depth_m - high_m)
        if beyond_m.max() < _NOTABLE_M:
            return None
        return (
            f"costs: the default foundation cost was fitted for depths of {low_m:g} to {high_m:g} "
            f"m, and is extrapolated for {counted(int((beyond_m > 0).sum()), 'turbine')}, to "
            f"{depth_m[beyond_m.argmax()]:.0f} m; give a foundation-curve under [costs]"
        )

    def _depths_m(self, xy_m: Floats, seabed: Seabed | None) -> Floats:
        return seabed.under(xy_m) if seabed else np.full(len(xy_m), self.assumed_depth_m)

    def size_factors(self, power_ratios: Floats) -> Floats:
        """The default foundation curve is for the main type, and grows with the rated power."""
        fit = data_file("costs")[self.preset].get("foundation_curve")
        is_default = fit and "foundation_curve" not in self.given
        return np.asarray(power_ratios ** (fit[0]["exponent"] if is_default else 0))

    def foundations(
        self,
        xy_m: Floats,
        rated_kw: Floats | float,
        seabed: Seabed | None,
        factors: Floats | float = 1.0,
    ) -> Floats:
        """The cost of one at each place. `factors` scale the curve."""
        depth_m = self._depths_m(xy_m, seabed)
        depths_m, costs = self.foundation_curve.T
        if len(costs) < 2:
            return np.full(len(xy_m), self.foundation_per_kw * rated_kw + costs.sum())
        piece = depths_m[1:-1].searchsorted(depth_m)
        slopes = (np.diff(costs) / np.diff(depths_m))[piece]
        by_depth = np.maximum(costs[piece] + slopes * (depth_m - depths_m[piece]), 0)
        return np.asarray(self.foundation_per_kw * rated_kw + factors * by_depth)


@dataclass(frozen=True)
class CostOfEnergy:
    capital: dict[str, float]
    """The capital expenditure (CAPEX), by part."""
    fixed_charge_rate: float
    operations_per_year: float
    net_yield_mwh: float
    road_length_m: float

    @property
    def lcoe_per_mwh(self) -> float:
        yearly = self.fixed_charge_rate * sum(self.capital.values()) + self.operations_per_year
        return yearly / max(self.net_yield_mwh, 1e-9)


def cost_of_energy(
    costs: Costs,
    xy_m: Floats,
    conditions: Conditions,
    seabed: Seabed | None,
    cable_cost: float,
    net_yield_mwh: float,
) -> CostOfEnergy:
    rated_kw = conditions.rated_powers_w(xy_m) / 1e3
    others = conditions.other_types
    prices = np.array(
        [costs.turbine_per_kw, *(o.cost_per_kw or costs.turbine_per_kw for o in others)]
    )
    factors = costs.size_factors(1e3 * rated_kw / conditions.turbine.rated_power_w)
    farm_kw = float(rated_kw.sum())
    road_m = float(spanning_tree(xy_m)[1].sum()) if costs.road_per_m else 0.0
    capital = {
        "turbines": float(rated_kw @ prices[conditions.kinds_of(xy_m)]),
        "other": farm_kw * costs.other_per_kw + costs.fixed_capital,
        "foundations": float(costs.foundations(xy_m, rated_kw, seabed, factors).sum()),
        "cables": cable_cost,
        "roads": road_m * costs.road_per_m,
    }
    operations = farm_kw * costs.operations_per_kw_year
    return CostOfEnergy(capital, costs.fixed_charge_rate, operations, net_yield_mwh, road_m)

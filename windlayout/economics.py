"""From a layout's energy to its net yield, its cables and its cost."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from windlayout.cables.cabling import Cabling
from windlayout.cables.router import route
from windlayout.constraints.site import Site
from windlayout.domain import losses as yields
from windlayout.domain.conditions import Conditions
from windlayout.domain.costs import CostOfEnergy, Costs, cost_of_energy
from windlayout.domain.fleet import Fleet
from windlayout.domain.network import Network
from windlayout.domain.seabed import Seabed
from windlayout.support import limits
from windlayout.support.errors import InputError

_SENSITIVITY_STEP = 0.04


@dataclass(frozen=True, eq=False)
class Economics:
    """See `Problem` for the fields."""

    site: Site
    losses: Mapping[str, float]
    uncertainty: Mapping[str, float]
    seabed: Seabed | None
    cabling: Cabling | None
    costs: Costs | None

    def net_yield(
        self, conditions: Conditions, aep_mwh: float, aep_in: Callable[[Conditions], float]
    ) -> yields.NetYield:
        """The net yield of a layout whose AEP is known. `aep_in` gives it in another wind."""
        p50_mwh = yields.after_losses_mwh(aep_mwh, self.losses)
        if not self.uncertainty:
            return yields.NetYield(p50_mwh)
        higher_mwh = aep_in(_sped_up(conditions, 1 + _SENSITIVITY_STEP))
        lower_mwh = aep_in(_sped_up(conditions, 1 - _SENSITIVITY_STEP))
        sensitivity = (
            (higher_mwh - lower_mwh) / (2 * _SENSITIVITY_STEP * aep_mwh) if aep_mwh else 0.0
        )
        return yields.with_uncertainty(p50_mwh, self.uncertainty, sensitivity)

    def cabling_for(self, fleet: Fleet) -> Cabling:
        """The cables, with their capacities for the rated powers of these turbines."""
        if self.cabling is None:
            raise InputError("routing needs a substation and cables")
        powers_mw = fleet.conditions.rated_powers_w(fleet.xy_m) / 1e6
        return self.cabling.for_powers(powers_mw, fleet.conditions.turbine.rated_power_w / 1e6)

    def network(self, fleet: Fleet, effort: float = 1.0, seed: int = 1) -> Network:
        cabling = self.cabling_for(fleet)
        return route(fleet.xy_m, cabling, self.site, effort, seed, fleet.layout.labels)

    def cost(self, fleet: Fleet, aep_mwh: float, cable_cost: float) -> CostOfEnergy:
        if self.costs is None:
            raise InputError("the cost of energy needs --costs offshore or onshore")
        net_mwh = yields.after_losses_mwh(aep_mwh, self.losses)
        return cost_of_energy(
            self.costs, fleet.xy_m, fleet.conditions, self.seabed, cable_cost, net_mwh
        )


def _sped_up(conditions: Conditions, factor: float) -> Conditions:
    rose = conditions.rose
    grid = conditions.grid
    rose = replace(rose, speeds_ms=np.minimum(rose.speeds_ms * factor, limits.MAX_SPEED_MS))
    return replace(conditions, rose=rose, grid=grid and grid.sped_up(factor))

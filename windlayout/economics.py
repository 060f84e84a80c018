"""From a layout's energy to its net yield, its cables and its cost."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from windlayout.cables import own_land
from windlayout.cables.cabling import Cabling
from windlayout.cables.router import route
from windlayout.constraints.site import Site
from windlayout.curtailment.farm import Curtailment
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
    export_limit_mw: float | None
    curtailment: Curtailment

    def net_mwh(self, fleet: Fleet, aep_mwh: float) -> float:
        """From the fleet's AEP, after the other losses and then the export limit."""
        net_mwh = yields.after_losses_mwh(aep_mwh, self.losses)
        if self.export_limit_mw is None:
            return net_mwh
        share_left = yields.after_losses_mwh(1.0, self.losses)
        above_mwh = self.curtailment.above_limit_mwh(fleet, self.export_limit_mw / share_left)
        return max(net_mwh - share_left * above_mwh, 0.0)

    def net_yield(self, fleet: Fleet, aep_mwh: float) -> yields.NetYield:
        """The net yield of a fleet whose AEP is known."""
        p50_mwh = self.net_mwh(fleet, aep_mwh)
        if not self.uncertainty:
            return yields.NetYield(p50_mwh)
        higher_mwh, lower_mwh = (
            self._net_in_wind_mwh(fleet, 1 + step)
            for step in (_SENSITIVITY_STEP, -_SENSITIVITY_STEP)
        )
        sensitivity = (
            (higher_mwh - lower_mwh) / (2 * _SENSITIVITY_STEP * p50_mwh) if p50_mwh else 0.0
        )
        return yields.with_uncertainty(p50_mwh, self.uncertainty, sensitivity)

    def _net_in_wind_mwh(self, fleet: Fleet, factor: float) -> float:
        fleet = replace(fleet, conditions=_sped_up(fleet.conditions, factor))
        return self.net_mwh(fleet, self.curtailment.aep_mwh(fleet))

    def cabling_for(self, fleet: Fleet) -> Cabling:
        """The cables, with their capacities for the rated powers of these turbines."""
        if self.cabling is None:
            raise InputError("routing needs a substation and cables")
        powers_mw = fleet.conditions.rated_powers_w(fleet.xy_m) / 1e6
        return self.cabling.for_powers(powers_mw, fleet.conditions.turbine.rated_power_w / 1e6)

    def network(self, fleet: Fleet, effort: float = 1.0, seed: int = 1) -> Network:
        cabling = self.cabling_for(fleet)
        labels = fleet.layout.labels
        return route(fleet.xy_m, cabling, self.site, effort, seed, labels, self._is_on_land)

    @property
    def _is_on_land(self) -> bool:
        return not (self.seabed or (self.costs and self.costs.preset == "offshore"))

    def off_site_m(self, network: Network) -> float:
        tolerance_m = own_land.ON_LAND_M if self._is_on_land else own_land.AT_SEA_M
        return own_land.off_site_m(network, self.site, tolerance_m)

    def cost(self, fleet: Fleet, net_mwh: float, cable_cost: float) -> CostOfEnergy:
        if self.costs is None:
            raise InputError("the cost of energy needs --costs offshore or onshore")
        return cost_of_energy(
            self.costs, fleet.xy_m, fleet.conditions, self.seabed, cable_cost, net_mwh
        )


def _sped_up(conditions: Conditions, factor: float) -> Conditions:
    rose = conditions.rose
    grid = conditions.grid
    rose = replace(rose, speeds_ms=np.minimum(rose.speeds_ms * factor, limits.MAX_SPEED_MS))
    return replace(conditions, rose=rose, grid=grid and grid.sped_up(factor))

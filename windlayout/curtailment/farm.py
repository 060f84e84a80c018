"""The curtailment that one problem allows, and the best use of it for each layout."""

from dataclasses import dataclass, replace

import numpy as np

from windlayout.constraints.flicker import Flicker
from windlayout.constraints.noise import Noise
from windlayout.constraints.protocol import FarmContext
from windlayout.curtailment.export_limit import above_limit_mwh
from windlayout.curtailment.mode_choice import ModeChoice
from windlayout.curtailment.operated import in_modes_mwh, periods, stopped_shares
from windlayout.domain.energy import Curtailed, Energy
from windlayout.domain.fleet import Fleet
from windlayout.domain.mode_table import ModeTable
from windlayout.domain.operation import Operation
from windlayout.support.arrays import Floats


@dataclass(frozen=True, eq=False)
class Curtailment:
    """It is false where there are neither modes nor stops."""

    farm: FarmContext
    noise: Noise | None
    flicker: Flicker | None

    @property
    def modes(self) -> ModeTable | None:
        return self.noise.modes if self.noise else None

    @property
    def sunshine(self) -> float | None:
        """None where turbines do not stop for flicker."""
        return self.flicker.sunshine if self.flicker else None

    def __bool__(self) -> bool:
        return self.modes is not None or self.sunshine is not None

    def choices(self, fleet: Fleet, full_mwh: Floats) -> list[ModeChoice]:
        """One for each period, from each turbine's yield at full power."""
        if not (self.noise and self.modes):
            return []
        models = self.noise.models(self.farm)
        return [ModeChoice(model, self.modes, fleet, full_mwh) for model in models]

    def applied(self, fleet: Fleet, full: Energy) -> Energy:
        """Choose the modes, and then the stops. `full` is the energy without either."""
        operation = Operation()
        net_mwh = full.net_mwh
        if choices := self.choices(fleet, full.per_turbine_mwh):
            day, night = (one.modes.names(fleet, one.best()) for one in choices)
            operation = Operation(day, night)
            net_mwh = self._in_modes_mwh(replace(fleet, operation=operation))
        yields_mwh = net_mwh.sum(axis=0)
        if self.flicker and self.flicker.may_stop:
            operation = replace(operation, stops=self.flicker.stops_for(fleet, yields_mwh))
        shares = self._stopped_shares(replace(fleet, operation=operation))
        curtailed = Curtailed(operation, full.per_turbine_mwh - yields_mwh, shares * yields_mwh)
        return replace(full, net_mwh=net_mwh * (1 - shares), curtailed=curtailed)

    def aep_mwh(self, fleet: Fleet) -> float:
        """In the fleet's own conditions, and in its operation if it has one."""
        return float((self._in_modes_mwh(fleet) * (1 - self._stopped_shares(fleet))).sum())

    def above_limit_mwh(self, fleet: Fleet, limit_mw: float) -> float:
        """The stops are left out, since they are few and seldom fall on full power."""
        return sum(
            share * above_limit_mwh(running.fleet, limit_mw, self.farm.site.origin_m)
            for share, running in periods(fleet, self.modes)
        )

    def _in_modes_mwh(self, fleet: Fleet) -> Floats:
        return in_modes_mwh(fleet, self.modes, self.farm.site.origin_m)

    def _stopped_shares(self, fleet: Fleet) -> Floats:
        if fleet.operation is None:
            return np.zeros(len(fleet.xy_m))
        return stopped_shares(fleet.operation.stops, self.sunshine or 0.0, len(fleet.xy_m))

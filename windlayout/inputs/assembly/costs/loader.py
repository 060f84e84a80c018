"""A problem's losses, costs, cables and sea bed, each read when it is first asked for."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import shapely

from windlayout.cables.cabling import Cabling
from windlayout.domain.costs import Costs
from windlayout.domain.seabed import Seabed
from windlayout.inputs.assembly.bathymetry import load_seabed
from windlayout.inputs.assembly.context import LoadContext
from windlayout.inputs.assembly.costs.cabling import load_cabling
from windlayout.inputs.assembly.costs.figures import default, load_costs, named_figures
from windlayout.inputs.assembly.plant_cables import Electrical
from windlayout.inputs.options.shares import read_losses
from windlayout.support.errors import InputError
from windlayout.support.notices import CHECKED_AGAIN, InputWarning


class CostLoader:
    def __init__(self, context: LoadContext, table: Mapping[str, Any] | None) -> None:
        self._context, self._options, self._base = context, context.options, context.base
        self._notify, self._figures = context.notify_about(CHECKED_AGAIN), named_figures(table)

    @cached_property
    def _own_losses(self) -> Mapping[str, float] | None:
        """As the user gave them, now or for the base."""
        given, base = self._options.losses, self._base
        if (given := self._figures.get("losses") if given is None else given) is not None:
            return read_losses(given, self._context.notify_about("losses"))
        is_default = base and base.costs and "losses" not in base.costs.given
        return base.losses if base and base.losses and not is_default else None

    @property
    def losses(self) -> Mapping[str, float]:
        if self._own_losses is not None or self.costs is None:
            return self._own_losses or {}
        share = default(self.costs.preset, "losses")
        self._notify(f"costs: losses beside wakes are the default, {share:.1%}; see --losses")
        return {"other losses": share}

    @cached_property
    def costs(self) -> Costs | None:
        start, has_losses = self._base.costs if self._base else None, self._own_losses is not None
        return load_costs(self._figures, start, self._context.turbine, has_losses, self._notify)

    @cached_property
    def cabling(self) -> Cabling | None:
        start = self._base.cabling if self._base and not self._context.plant else None
        if start and self._base and self._base.site.crs != self._context.site.crs:
            zones = [
                replace(z, geometry=shapely.transform(z.geometry, self._context.from_base))
                for z in start.exclusions
            ]
            start = replace(
                start,
                substations_m=self._context.from_base(start.substations_m),
                exclusions=tuple(zones),
            )
        if start and self._options.turbine_type and not self._options.cables:
            self._notify(
                InputWarning(
                    "cables carry as many turbines as of the former type; see --cables", "cables"
                )
            )
        plant = self._context.plant.electrical if self._context.plant else Electrical()
        return load_cabling(
            self._options,
            plant,
            start,
            self.costs,
            self._context.site,
            self._context.turbine,
            self._context.notify_about("substation"),
        )

    @cached_property
    def seabed(self) -> Seabed | None:
        base = self._base
        start = base.seabed if base and base.site.crs == self._context.site.crs else None
        if base and base.seabed and not start and not self._options.depth:
            raise InputError(
                "the run's sea bed is in another coordinate system; give --depth again"
            )
        is_priced = bool(self.costs and len(self.costs.foundation_curve) > 1)
        plant = (
            (self._context.plant.path, self._context.plant.bathymetry)
            if self._context.plant
            else None
        )
        seabed = load_seabed(
            self._options,
            plant,
            start,
            is_priced,
            self._context.site,
            self._context.notify_about("depth"),
        )
        if self.costs and is_priced and seabed is None:
            depth_m = self.costs.assumed_depth_m
            self._notify(
                f"costs: every foundation is priced at a depth of {depth_m:g} m; see --depth"
            )
        return seabed

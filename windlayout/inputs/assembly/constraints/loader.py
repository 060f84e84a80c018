"""A problem's rules, each read when it is first asked for."""

from dataclasses import replace
from functools import cached_property, partial

from windlayout.constraints.kept import Kept
from windlayout.constraints.noise import Noise
from windlayout.constraints.rows import Rows
from windlayout.constraints.spacing import Spacing
from windlayout.domain.energy import main_energy_direction_deg
from windlayout.domain.rose import WindRose
from windlayout.inputs.assembly.cases import DEFAULT_SPACING_D
from windlayout.inputs.assembly.constraints.geometry import load_rows, load_spacing, read_kept
from windlayout.inputs.assembly.constraints.noise import NOISE, load_noise
from windlayout.inputs.assembly.context import LoadContext
from windlayout.support.notices import InputWarning


class RuleLoader:
    def __init__(self, context: LoadContext, rose: WindRose) -> None:
        self._context, self._options, self._base = context, context.options, context.base
        self._notify, self._rose = context.notify, rose

    @cached_property
    def spacing(self) -> Spacing:
        turbine, base = self._context.turbine, self._base
        start = Spacing(DEFAULT_SPACING_D * turbine.rotor_diameter_m)
        if self._context.plant and self._context.plant.spacing:
            start = self._context.plant.spacing
        elif base:
            scale, ellipse = (
                turbine.rotor_diameter_m / base.turbine.rotor_diameter_m,
                base.spacing_ellipse,
            )
            start = Spacing(
                base.min_spacing_m * scale,
                ellipse and replace(ellipse, long_m=ellipse.long_m * scale),
            )
        main_direction_deg = partial(main_energy_direction_deg, turbine, self._rose)
        return load_spacing(
            self._options, start, turbine.rotor_diameter_m, main_direction_deg, self._notify
        )

    @cached_property
    def kept(self) -> Kept | None:
        if (path := self._options.keep) is not None:
            return read_kept(path, self._context.site, self._options.crs, self._notify)
        kept = self._base.kept if self._base else None
        return kept and replace(kept, xy_m=self._context.from_base(kept.xy_m))

    @cached_property
    def noise(self) -> Noise | None:
        start = self._base.noise if self._base else None
        if start and self._options.turbine_type and self._options.sound_power is None:
            self._notify(
                InputWarning(f"{NOISE}: the sound power is the former turbine's; see --sound-power")
            )
        start = start and replace(start, xy_m=self._context.from_base(start.xy_m))
        return load_noise(self._options, start, self._context.site, self._notify)

    @property
    def rows(self) -> Rows | None:
        start = self._base.rows if self._base else None
        return load_rows(self._options, start, self._context.turbine.rotor_diameter_m)

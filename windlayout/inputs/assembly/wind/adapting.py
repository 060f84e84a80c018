"""From the wind as it was measured to the wind that the turbines meet."""

from dataclasses import replace

import numpy as np

from windlayout.constraints.site import Site
from windlayout.domain.conditions import DEFAULT_SHEAR
from windlayout.domain.rose import FINE_DIRECTIONS, WindRose, sped_up
from windlayout.domain.turbine import CubicPowerCurve, Turbine
from windlayout.inputs.assembly import locating
from windlayout.inputs.formats.tables.columns import unit_named
from windlayout.inputs.formats.tables.numbers import parse_decimal
from windlayout.inputs.formats.wind.measured import (
    ANGLE_UNITS,
    SPEED_UNITS,
    MeasuredWind,
    WindRequest,
)
from windlayout.inputs.options.catalog import WindOptions
from windlayout.inputs.options.given import split_names
from windlayout.support import crs as systems
from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError, require_number, require_positive
from windlayout.support.notices import InputWarning, Notify
from windlayout.support.wording import counted

_NOTABLE_TURN_DEG = 0.05
_FAR_SHEAR_RATIO = 2.5
_PLAUSIBLE_MEAN_MS = (3, 13)
_NOTABLE_STEP = 0.1
"""A step in power, as a share of rated power, within a tenth of a metre per second."""


def _names(given: object) -> list[str]:
    if isinstance(given, list | tuple):
        return list(map(str, given))
    return [] if given is None else split_names(str(given))


def wind_request(options: WindOptions, hub_height_m: float, site: Site | None) -> WindRequest:
    columns = _names(options.wind_columns)
    if len(columns) not in (0, 2):
        raise InputError("--wind-columns names two columns: SPEED,DIRECTION or U,V")
    speed_ms = angle_deg = None
    for name in _names(options.wind_unit):
        unit = unit_named(name) or name
        if unit and unit in ANGLE_UNITS:
            angle_deg = ANGLE_UNITS[unit]
        elif not (speed_ms := SPEED_UNITS.get(unit) or parse_decimal(name)) or speed_ms < 0:
            raise InputError(
                f"unknown wind unit {name!r}; choose from m/s, km/h, knots, mph, deg, rad"
            )
    calms = options.calms
    if calms is not None:
        share = parse_decimal(calms) if isinstance(calms, str) else calms
        calms = require_number("the share of calms", calms if share is None else share, 0, 99)
        calms /= 100 if calms >= 1 or "%" in str(options.calms) else 1
    place = locating.centre_lon_lat(site) if site else None
    return WindRequest(
        hub_height_m, columns, speed_ms, angle_deg, options.roughness_m, calms, place
    )


def at_hub_height(
    wind: MeasuredWind, factor: float, options: WindOptions, turbine: Turbine, notify: Notify
) -> WindRose:
    rose = wind.rose if factor == 1 else sped_up(wind.rose, factor)
    _warn_if_implausible(rose, options, notify)
    return rose if wind.widths_ms is None else _split(rose, wind.widths_ms * factor, turbine)


def shear_to_hub(
    wind: MeasuredWind, options: WindOptions, hub_m: float, notify: Notify
) -> tuple[float, float]:
    """The exponent, and the factor on the speeds."""
    height_m = wind.height_m if options.wind_height_m is None else options.wind_height_m
    given = options.shear
    if isinstance(given, str) and given.lower() == "measured":
        if wind.measured_shear is None:
            raise InputError(
                "--shear measured needs speeds at two heights or more, and the wind has one"
            )
        given = wind.measured_shear
        source = "measured between its heights"
    elif given is not None:
        number = parse_decimal(given) if isinstance(given, str) else given
        if number is None:
            raise InputError(f"--shear must be an exponent or the word measured, not {given!r}")
        given = number
        source = "as given"
    elif wind.shear is not None:
        given = wind.shear
        source = "the file's own"
    elif wind.measured_shear is not None:
        source = f"the default; --shear measured would use {wind.measured_shear:.2f}"
    else:
        source = "the default; set it with --shear"
    exponent = DEFAULT_SHEAR if given is None else require_number("the shear", given, -0.5, 1)
    if height_m is None:
        unused = "; --shear needs --wind-height" if options.shear is not None else ""
        notify(f"gives no height, so its wind is taken to be at hub height{unused}")
        return exponent, 1.0
    require_positive("the height of the wind data", height_m, 5000)
    if height_m == hub_m:
        return exponent, 1.0
    notify(
        f"extrapolated from {height_m:g} m to the hub at {hub_m:g} m with a shear exponent of "
        f"{exponent:g} ({source})"
    )
    if given is None and not 1 / _FAR_SHEAR_RATIO < hub_m / height_m < _FAR_SHEAR_RATIO:
        notify(
            InputWarning(
                f"from {height_m:g} m to the hub, the energy rests on a guessed shear; set it with "
                "--shear, or the height with --wind-height"
            )
        )
    return exponent, float((hub_m / height_m) ** exponent)


def _warn_if_implausible(rose: WindRose, options: WindOptions, notify: Notify) -> None:
    """A wind of a few speeds or directions is a deliberate flow case, and no climate."""
    low_ms, high_ms = _PLAUSIBLE_MEAN_MS if options.wind_unit is None else (1, 20)
    if rose.frequency.any(axis=0).sum() > 4 and not low_ms <= rose.mean_speed_ms <= high_ms:
        mean = f"its mean speed at the hub, {rose.mean_speed_ms:.1f} m/s, is unlikely"
        notify(InputWarning(f"{mean}; check --wind-unit, --wind-columns and --wind-height"))
    is_elsewhere = (rose.directions_deg + 6) % 360 > 48
    is_spread = len(rose.directions_deg) > 3 and (rose.direction_frequency > 0).sum() > 1
    if is_spread and not rose.frequency[is_elsewhere].any() and options.wind_unit is None:
        notify(
            InputWarning(
                "all its directions lie between 0° and 40°; if they are sector numbers, tens of "
                "degrees or radians, give degrees, and if not, add --wind-unit deg"
            )
        )


def _split(rose: WindRose, widths_ms: Floats, turbine: Turbine) -> WindRose:
    """A bin across cut-out, or another step in the power curve, becomes one on each side of it."""
    power = turbine.power_curve
    ends_ms = (
        np.array([power.cut_out_ms]) if isinstance(power, CubicPowerCurve) else power.speeds_ms
    )
    steps_w = np.abs(power(ends_ms + 0.06) - power(ends_ms - 0.06))
    speeds_ms = rose.speeds_ms
    frequency = rose.frequency
    for step_ms in ends_ms[steps_w > _NOTABLE_STEP * turbine.rated_power_w]:
        below_ms = step_ms - (speeds_ms - widths_ms / 2)
        inside = (below_ms > 0.02) & (below_ms < widths_ms - 0.02) & frequency.any(axis=0)
        for at in np.flatnonzero(inside)[:1]:
            parts_ms = np.array([below_ms[at], widths_ms[at] - below_ms[at]])
            halves = np.outer(frequency[:, at], parts_ms / widths_ms[at])
            frequency = np.hstack([frequency[:, :at], halves, frequency[:, at + 1 :]])
            speeds_ms = np.hstack(
                [speeds_ms[:at], step_ms + parts_ms * [-0.5, 0.5], speeds_ms[at + 1 :]]
            )
            widths_ms = np.hstack([widths_ms[:at], parts_ms, widths_ms[at + 1 :]])
    return replace(rose, speeds_ms=speeds_ms, frequency=frequency)


def at_resolution(rose: WindRose, directions: int | None, notify: Notify) -> WindRose:
    if directions is not None:
        return rose.resampled(directions)
    if rose.is_fine:
        return rose
    notify(
        f"spread the wind's {counted(len(rose.directions_deg), 'sector')} over {FINE_DIRECTIONS} "
        "directions, so that no wake falls between them; --directions overrides this"
    )
    return rose.resampled(FINE_DIRECTIONS)


def north_on_site_deg(site: Site, grid_crs: str | None = None) -> float:
    """Where true north, or that of a map grid, points in the site's metres, clockwise."""
    centre = locating.centre_lon_lat(site)
    if centre is None or site.crs is None:
        return 0.0
    angle_deg = systems.true_north_deg(site.crs, centre)
    angle_deg -= systems.true_north_deg(grid_crs, centre) if grid_crs else 0
    return angle_deg if abs(angle_deg) >= _NOTABLE_TURN_DEG else 0.0

"""The wind series, the prices and the clock of `windlayout production`."""

from collections.abc import Sequence

import numpy as np

from windlayout.domain.production import HOUR_S, SiteTimes, Times, WindSeries
from windlayout.inputs.formats.naming import ColumnNames
from windlayout.inputs.formats.time.clock import MARKS, Clock
from windlayout.inputs.formats.time.zones import ZoneHistory, zone_name
from windlayout.inputs.options.given import matching
from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError
from windlayout.support.files import naming
from windlayout.support.notices import InputWarning, Notify, about
from windlayout.support.wording import counted, first_and_more

_MARK_NAMES = {mark: name for name, mark in MARKS.items()}


def in_order(series: WindSeries | None, notify: Notify) -> WindSeries:
    if series is None:
        raise InputError("production needs a time series as --wind, and a wind rose has none")
    if (times := series.times) is None:
        notify(
            InputWarning(
                "the wind has no dates, so each row is taken as an hour; add them to --wind"
            )
        )
        return series
    order = times.seconds.argsort(kind="stable")
    steps_s = np.diff(times.seconds[order])
    if short := int((steps_s < 0.9 * times.step_s).sum()):
        step = f"{times.step_s / 60:g} minutes"
        overlap = f"{counted(short, 'row')} of the wind overlap the step of {step} before them"
        notify(InputWarning(f"{overlap}, and all count in full; give --wind each time once"))
    times = times._replace(seconds=times.seconds[order])
    return WindSeries(times, series.directions_deg[order], series.speeds_ms[order])


def site_times(
    times: Times | None, clock: Clock, longitude_deg: float | None, notify: Notify
) -> SiteTimes | None:
    """For modes and stops. The site keeps the wind's clock, unless that is UTC or unknown."""
    if times is None:
        notify("the wind has no dates, so each hour gets the year's share of modes and stops")
        return None
    solar_s = HOUR_S * float(round((longitude_deg or 0) / 15))
    zone = (times.zone_name or times.zone_s or None) if clock.zone is None else clock.zone
    remedy = "give the site's own, as in --clock site=Europe/Berlin"
    if zone is None and times.zone_s is None:
        line = "the wind names no time zone, so modes and stops take its times as the site's"
        notify(InputWarning(f"{line}, and as {zone_name(solar_s)}; {remedy}"))
    elif zone is None:
        source = "" if longitude_deg is None else ", as its longitude suggests"
        notify(InputWarning(f"the site's clock is taken as {zone_name(solar_s)}{source}; {remedy}"))
    else:
        notify(f"modes and stops follow the site's clock in {zone_name(zone)}")
    zone = solar_s if zone is None else zone
    own = (times.zone_name or zone) if times.zone_s is None else times.zone_s
    if isinstance(own, str):
        utc_s = ZoneHistory(own, times.seconds).in_utc(times.seconds)
    else:
        utc_s = times.seconds - own
    local_s = ZoneHistory(zone, utc_s).on_clock(utc_s) if isinstance(zone, str) else utc_s + zone
    return SiteTimes(local_s, utc_s)


def load_prices(
    paths: Sequence[str],
    wind: WindSeries,
    areas: Sequence[str],
    clock: Clock,
    names: ColumnNames,
    notify: Notify,
) -> Floats:
    """The mean price per MWh in each step of the wind, or NaN."""
    # pandas is slow to import.
    from windlayout.inputs.formats.prices.parts import read_parts
    from windlayout.inputs.formats.prices.reader import PriceRequest, read_prices

    paths = [one for path in paths for one in matching(path)]
    name = first_and_more(paths[0], len(paths))
    notify = about(name, notify)
    raw = read_parts(paths, names, notify)
    with naming(name):
        if (times := wind.times) is None:
            raise InputError("prices are joined by time, but the wind has no dates")
        request = PriceRequest(areas, clock, is_wind_zoned=times.zone_s is not None)
        prices, own_times = read_prices(raw, request, notify)
        shift_s = _shift_s(times, own_times, notify)
        per_mwh = prices.during(times.seconds + shift_s, times.step_s)
        has_wind = ~np.isnan(wind.speeds_ms)
        if np.isnan(per_mwh[has_wind]).all():
            raise InputError(
                f"its prices, of {_period(prices.starts_s)}, do not overlap the wind, of "
                f"{_period(times.seconds[has_wind])}"
            )
    if lacking := int(np.isnan(per_mwh[has_wind]).sum()):
        unpriced_s = times.seconds[has_wind & np.isnan(per_mwh)] + shift_s
        is_beyond = (
            unpriced_s[0] < prices.starts_s[0] or unpriced_s[-1] + times.step_s > prices.ends_s[-1]
        )
        remedy = "give longer --prices" if is_beyond else "fill the gaps in the --prices"
        share = f"{counted(lacking, 'step')} of the wind's {has_wind.sum():,}"
        notify(InputWarning(f"has no price for {share}, which earn nothing; {remedy}"))
    return per_mwh


def _shift_s(wind: Times, prices: Times, notify: Notify) -> float:
    """From the wind's clock to that of the prices."""
    marks = [_MARK_NAMES[times.mark] for times in (prices, wind)]
    stamps = f"each stamp marks the {marks[0]} of its step"
    if marks[0] != marks[1]:
        stamps = f"its stamps mark the {marks[0]} of each step, and the wind's the {marks[1]}"
    own, winds = _zone_text(prices), _zone_text(wind)
    if own and winds:
        notify(f"its times are in {own} and the wind's in {winds}; {stamps}")
    else:
        known_s = wind.zone_s if prices.zone_s is None else prices.zone_s
        zone = (own or "the same time zone") if known_s is None else zone_name(known_s)
        notify(f"its times and the wind's are both taken to be in {zone}; {stamps}")
    for name, times in (("prices", prices), ("wind", wind)):
        doubt = times.doubt
        if not doubt and (own or winds) and not _zone_text(times):
            doubt = "it names no time zone"
        if doubt:
            remedy = f"settle it, as in --clock {name}=UTC+1 or --clock {name}=Europe/Berlin"
            notify(InputWarning(f"the clock of the {name} is in doubt, because {doubt}; {remedy}"))
    return 0.0 if wind.zone_s is None or prices.zone_s is None else prices.zone_s - wind.zone_s


def _zone_text(times: Times) -> str:
    if times.zone_name:
        return f"{times.zone_name} (with any summer time)"
    return "" if times.zone_s is None else zone_name(times.zone_s)


def _period(seconds: Floats) -> str:
    return " to ".join(np.datetime_as_string(seconds[[0, -1]].astype("datetime64[s]"), "D"))

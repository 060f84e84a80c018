"""The wind series, the prices and the export limit of `windlayout production`."""

import re

import numpy as np

from windlayout.domain.production import HOUR_S, Times, WindSeries
from windlayout.inputs.formats.naming import ColumnNames
from windlayout.inputs.formats.source import Source
from windlayout.inputs.formats.tables.numbers import ambiguous_mark, parse_number
from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError, require_positive
from windlayout.support.files import PathLike, naming
from windlayout.support.notices import InputWarning, Notify, about
from windlayout.support.wording import counted

_MEGAWATTS = {"kw": 1e-3, "mw": 1.0, "gw": 1e3}


def export_limit_mw(text: str | None) -> float:
    if text is None:
        return np.inf
    found = re.fullmatch(r"(.*?)\s*([kmg]w)", text.strip().lower())
    number = parse_number(found[1]) if found and ambiguous_mark(found[1]) != "," else None
    if found is None or number is None:
        raise InputError(f"--export-limit must be a power such as 300MW, not {text!r:.40}")
    return require_positive("the export limit", number * _MEGAWATTS[found[2]])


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


def load_prices(path: PathLike, wind: WindSeries, names: ColumnNames, notify: Notify) -> Floats:
    """The mean price per MWh in each step of the wind, or NaN."""
    from windlayout.inputs.formats.prices.reader import read_prices  # pandas is slow to import.

    notify = about(path, notify)
    with naming(path):
        if (times := wind.times) is None:
            raise InputError("prices are joined by time, but the wind has no dates")
        prices, zone_s = read_prices(Source(path, names), notify)
        shift_s = _shift_s(times, zone_s, notify)
        per_mwh = prices.during(times.seconds + shift_s, times.step_s)
        has_wind = ~np.isnan(wind.speeds_ms)
        if np.isnan(per_mwh[has_wind]).all():
            raise InputError(
                f"its prices, of {_period(prices.starts_s)}, do not overlap the wind, of "
                f"{_period(times.seconds[has_wind])}"
            )
    if lacking := int(np.isnan(per_mwh[has_wind]).sum()):
        share = f"{counted(lacking, 'step')} of the wind's {has_wind.sum():,}"
        notify(InputWarning(f"has no price for {share}, which earn nothing; give longer --prices"))
    return per_mwh


def _shift_s(wind: Times, zone_s: float | None, notify: Notify) -> float:
    """From the wind's clock to that of the prices."""
    start = "and each stamp marks the start of its step"
    if zone_s is None or wind.zone_s is None:
        known_s = wind.zone_s if zone_s is None else zone_s
        zone = "the same time zone" if known_s is None else zone_name(known_s)
        notify(f"its times and the wind's are both taken to be in {zone}, {start}")
        return 0.0
    notify(
        f"its times are in {zone_name(zone_s)} and the wind's in {zone_name(wind.zone_s)}, {start}"
    )
    return zone_s - wind.zone_s


def zone_name(zone_s: float) -> str:
    return f"UTC{zone_s / HOUR_S:+g}" if zone_s else "UTC"


def _period(seconds: Floats) -> str:
    return " to ".join(np.datetime_as_string(seconds[[0, -1]].astype("datetime64[s]"), "D"))

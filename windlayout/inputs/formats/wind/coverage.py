"""How much of the year the valid samples of a series cover."""

import numpy as np

from windlayout.domain.production import Times
from windlayout.inputs.formats.time.stamps import DAY_S, MONTHS
from windlayout.inputs.formats.wind.measured import Coverage
from windlayout.support.arrays import Bools
from windlayout.support.notices import InputWarning, Notify
from windlayout.support.wording import counted

_YEAR_DAYS = 350
"""A year's campaign with a few days cut off is still a year."""
_LONG_TERM_YEARS = 5
_SEASON_SHARES = (0.18, 0.32)
"""The share of any three months. Eighteen months of data fall outside it, and thirteen do not."""
_FEW_SAMPLES = 1000
_NOTABLE_REPEATS = 0.01


def _warn_of_uneven_times(times: Times, notify: Notify) -> None:
    """All samples count alike, which is right only if each stands for the same time."""
    if unread := len(times.unread_rows):
        notify(f"could not read {counted(unread, 'time stamp')}, but used the wind there")
    steps_s = np.diff(np.sort(times.seconds, kind="stable"))
    if (steps_s == 0).mean() > _NOTABLE_REPEATS:
        repeats = f"{(steps_s == 0).mean():.0%} of its times repeat, and all rows are pooled"
        notify(InputWarning(f"{repeats}; keep those of one place and height, each time once"))
    steps_s = steps_s[steps_s > 0]
    parts = np.array_split(steps_s, np.clip(len(steps_s) // 200, 1, 50))
    usual_s = [np.quantile(part, 0.25) for part in parts]
    if max(usual_s) > 1.9 * min(usual_s):
        change = f"its time step varies from {min(usual_s) / 60:g} to {max(usual_s) / 60:g} minutes"
        notify(InputWarning(f"{change}, but all samples count alike; give --wind one step"))


def coverage(times: Times | None, valid: Bools, notify: Notify) -> Coverage:
    samples = int(valid.sum())
    unusual = (
        "so its wind may not be that of a usual year; give a longer or long-term corrected --wind"
    )
    if times is None:
        if samples < _FEW_SAMPLES:
            notify(InputWarning(f"has only {counted(samples, 'sample')} and no dates, {unusual}"))
        else:
            notify("has no dates that could be read, so its cover of the year was not checked")
        return Coverage(len(valid), samples)
    seconds = times.seconds[valid]
    step_s = times.step_s
    start_s, end_s = times.seconds.min(), times.seconds.max() + step_s
    first, last = np.array([start_s, end_s - step_s]).astype("datetime64[s]")
    months = np.arange(first.astype("datetime64[M]"), last.astype("datetime64[M]") + 2)
    edges_s = months.astype("datetime64[s]").astype(np.float64)
    counts = np.histogram(seconds, edges_s)[0]
    in_year = np.bincount(months[:-1].astype(np.int64) % 12, counts, 12) / samples
    seasons = in_year + np.roll(in_year, -1) + np.roll(in_year, -2)
    days = (np.ptp(seconds) + step_s) / DAY_S
    if days < _YEAR_DAYS:
        notify(InputWarning(f"covers only {counted(max(1, round(days)), 'day')}, {unusual}"))
    elif seasons.min() < _SEASON_SHARES[0] or seasons.max() > _SEASON_SHARES[1]:
        worst = np.abs(seasons - 0.25).argmax()
        names = [name.title() for name in MONTHS]
        season = f"{names[worst]} to {names[(worst + 2) % 12]}"
        uneven = (
            f"covers the seasons unevenly: {seasons[worst]:.0%} of its samples are from {season}"
        )
        notify(InputWarning(f"{uneven}, {unusual}"))
    if _YEAR_DAYS <= days < _LONG_TERM_YEARS * _YEAR_DAYS:
        notify(
            f"covers {days / 365.25:.1f} years, so its AEP is not the long-term one unless it has "
            "been corrected; allow for that with wind under [uncertainty]"
        )
    _warn_of_uneven_times(times, notify)
    if step_s > DAY_S / 2:
        notify(InputWarning("its samples are days apart; if they are means, the energy is far off"))
    shares = np.minimum(counts * step_s / np.diff(edges_s), 1).round(3).tolist()
    return Coverage(
        len(valid),
        samples,
        str(first.astype("datetime64[D]")),
        str(last.astype("datetime64[D]")),
        step_s,
        min(1.0, samples * step_s / float(end_s - start_s)),
        dict(zip(map(str, months), shares, strict=False)),
    )

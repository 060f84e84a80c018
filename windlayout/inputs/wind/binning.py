"""From frequencies, Weibull parameters or samples to a rose."""

from typing import NamedTuple

import numpy as np

from windlayout.domain.rose import WindRose, require_bins
from windlayout.support import limits
from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError, Notify, require_number
from windlayout.support.wording import counted

_WEIBULL_EDGES_MS = np.arange(41.0)
_SAMPLE_STEP_MS = 0.5
_SAMPLE_SECTORS = 36
_MAX_SAMPLE_MS = 90
_MOST_LISTED_SPEEDS = 120


class MeasuredWind(NamedTuple):
    rose: WindRose
    height_m: float | None = None
    shear: float | None = None


def as_shares(frequency: Floats, notify: Notify) -> Floats:
    """Shares of the year, from shares, percentages or counts."""
    require_number("the lowest frequency", frequency.min(), 0)
    total = float(frequency.sum())
    if total == 0:
        raise InputError("its frequencies are all zero")
    if 90 < total <= 100.1:
        notify(f"frequencies sum to {total:.6g} and are taken as percent")
        frequency, total = frequency / 100, total / 100
    if not 0.9 < total <= 1.001:
        notify(f"frequencies sum to {total:.6g} and were rescaled to sum to 1")
        return frequency / total
    if total < 0.999:
        notify(f"frequencies cover {total:.1%} of the year and are used as given")
    return frequency


def _closing_rows(directions_deg: Floats, values: Floats, notify: Notify) -> np.ndarray:
    """Rows at 360 degrees that only repeat those at 0, as tables made for plotting have."""
    first, last = directions_deg == 0, directions_deg == 360
    if not (first.any() and last.any()):
        return np.zeros_like(last)
    rows = [sorted(map(tuple, values[mask])) for mask in (first, last)]
    # Where north is split in two halves, both are needed to make up the whole.
    whole = np.isclose(values[:, 0].sum(), [1, 100], rtol=1e-3).any()
    if rows[0] == rows[1] and not whole:
        notify("the rows for 360° repeat those for 0° and were counted once")
        return last
    notify("the rows for 0° and 360° were added together")
    return np.zeros_like(last)


def _tabulate(directions_deg: Floats, speeds_ms: Floats, shares: Floats) -> WindRose:
    directions, rows = np.unique((directions_deg % 360).round(9) % 360, return_inverse=True)
    speeds, columns = np.unique(speeds_ms, return_inverse=True)
    require_bins(len(directions), len(speeds))
    frequency = np.zeros((len(directions), len(speeds)))
    np.add.at(frequency, (rows, columns), shares)
    return WindRose("wind", directions, speeds, frequency)


def _onto_speed_steps(directions_deg: Floats, speeds_ms: Floats, shares: Floats) -> WindRose:
    """Split each share between the two nearest steps, which keeps the mean speed."""
    below, rest = np.divmod(speeds_ms / _SAMPLE_STEP_MS, 1)
    return _tabulate(
        np.tile(directions_deg, 2),
        np.concatenate([below, below + 1]) * _SAMPLE_STEP_MS,
        np.concatenate([shares * (1 - rest), shares * rest]),
    )


def rose_from_bins(
    directions_deg: Floats, speeds_ms: Floats, frequency: Floats, notify: Notify
) -> WindRose:
    """From one row per bin, in any order."""
    kept = ~_closing_rows(directions_deg, np.column_stack([frequency, speeds_ms]), notify)
    bins = directions_deg[kept], speeds_ms[kept], as_shares(frequency[kept], notify)
    require_number("the highest wind speed", speeds_ms.max(), high=limits.MAX_SPEED_MS)
    if len(np.unique(speeds_ms)) > _MOST_LISTED_SPEEDS:
        notify(f"its many different speeds were gathered onto steps of {_SAMPLE_STEP_MS} m/s")
        return _onto_speed_steps(*bins)
    return _tabulate(*bins)


def rose_from_matrix(
    directions_deg: Floats, speeds_ms: Floats, frequency: Floats, notify: Notify
) -> WindRose:
    """From `frequency[direction, speed]`."""
    require_bins(len(directions_deg), len(speeds_ms))
    directions, speeds = np.meshgrid(directions_deg, speeds_ms, indexing="ij")
    return rose_from_bins(directions.ravel(), speeds.ravel(), frequency.ravel(), notify)


def rose_from_weibull(
    directions_deg: Floats, frequency: Floats, scale_ms: Floats, shape: Floats, notify: Notify
) -> WindRose:
    """Bins of 1 m/s between whole speeds, where cut-in and cut-out usually lie."""
    require_bins(len(directions_deg), len(_WEIBULL_EDGES_MS))
    kept = ~_closing_rows(directions_deg, np.column_stack([frequency, scale_ms, shape]), notify)
    shares, used = as_shares(frequency[kept], notify), frequency[kept] > 0
    scale_ms, shape = np.where(used, scale_ms[kept], 1), np.where(used, shape[kept], 1)
    if not ((scale_ms > 0) & (scale_ms < 40) & (shape > 0) & (shape < 50)).all():
        raise InputError("Weibull A must lie between 0 and 40 m/s, and k between 0 and 50")
    exceeded = np.exp(-((_WEIBULL_EDGES_MS / scale_ms[:, None]) ** shape[:, None]))
    exceeded[:, -1] = 0  # The last bin takes the tail.
    directions, speeds = np.meshgrid(
        directions_deg[kept], _WEIBULL_EDGES_MS[1:] - 0.5, indexing="ij"
    )
    return _tabulate(
        directions.ravel(), speeds.ravel(), (-np.diff(exceeded) * shares[:, None]).ravel()
    )


def rose_from_samples(directions_deg: Floats, speeds_ms: Floats, notify: Notify) -> WindRose:
    """From a time series in which every sample counts alike. NaN and markers are gaps.

    Sectors are 10 degrees wide: finer ones would hold so few samples that the search would fit
    their noise. A vane that reports only compass points keeps those as its sectors.
    """
    valid = (speeds_ms >= 0) & (speeds_ms < _MAX_SAMPLE_MS)
    valid &= (directions_deg >= 0) & (directions_deg <= 360)
    count = int(valid.sum())
    if count == 0:
        raise InputError("no row has both a valid speed and a direction from 0 to 360")
    directions_deg, sectors = directions_deg[valid], _SAMPLE_SECTORS
    if count > 100:
        on_grid = (n for n in (8, 12, 16, 24, 32) if not (directions_deg % (360 / n)).any())
        sectors = next(on_grid, sectors)
    width_deg = 360 / sectors
    # A sample on the edge between two sectors counts half in each, or the rose would turn.
    position = directions_deg / width_deg
    sides = np.concatenate([np.floor(position + 0.5), np.ceil(position - 0.5)]) % sectors
    rose = _onto_speed_steps(
        np.concatenate([sides, np.arange(sectors)]) * width_deg,
        np.concatenate([np.tile(speeds_ms[valid], 2), np.zeros(sectors)]),
        np.concatenate([np.full(2 * count, 0.5 / count), np.zeros(sectors)]),
    )
    gaps = f"; skipped {len(valid) - count:,} missing or out of range" if count < len(valid) else ""
    notify(f"binned {counted(count, 'sample')} into {sectors} sectors{gaps}")
    return rose

"""From frequencies, Weibull parameters or samples to a rose."""

from dataclasses import replace

import numpy as np

from windlayout.domain.rose import SectorWeibulls, WindRose, require_bins
from windlayout.inputs.formats.wind.frequencies import (
    as_shares,
    leaves_out_calms,
    refuse_conditional,
)
from windlayout.inputs.formats.wind.measured import MeasuredWind
from windlayout.support import limits
from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError, require_number
from windlayout.support.notices import Notify

_WEIBULL_EDGES_MS = np.arange(41.0)
_NEGLIGIBLE_SHARE = 0.01
_CALM_SCALE_MS = 0.1
_SAMPLE_STEP_MS = 0.5
_SAMPLE_SECTORS = 36
MOST_LISTED_SPEEDS = 120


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


def _onto_speed_steps(directions_deg: Floats, speeds_ms: Floats, shares: Floats) -> MeasuredWind:
    """Split each share between the two nearest steps, which keeps the mean speed."""
    below, rest = np.divmod(speeds_ms / _SAMPLE_STEP_MS, 1)
    rose = _tabulate(
        np.tile(directions_deg, 2),
        np.concatenate([below, below + 1]) * _SAMPLE_STEP_MS,
        np.concatenate([shares * (1 - rest), shares * rest]),
    )
    return MeasuredWind(rose, widths_ms=np.where(rose.speeds_ms > 0, _SAMPLE_STEP_MS, 0))


def wind_from_bins(
    directions_deg: Floats,
    speeds_ms: Floats,
    frequency: Floats,
    notify: Notify,
    calms: float | None = None,
    widths_ms: Floats | None = None,
) -> MeasuredWind:
    """From one row per bin, in any order."""
    refuse_conditional(directions_deg, frequency)
    kept = ~_closing_rows(directions_deg, np.column_stack([frequency, speeds_ms]), notify)
    shares = as_shares(frequency[kept], notify, calms, leaves_out_calms(speeds_ms))
    require_number("the highest wind speed", speeds_ms.max(), high=limits.MAX_SPEED_MS)
    _, first = np.unique(speeds_ms, return_index=True)
    if len(first) > MOST_LISTED_SPEEDS:
        notify(f"its many different speeds were gathered onto steps of {_SAMPLE_STEP_MS} m/s")
        return _onto_speed_steps(directions_deg[kept], speeds_ms[kept], shares)
    rose = _tabulate(directions_deg[kept], speeds_ms[kept], shares)
    return MeasuredWind(rose, widths_ms=None if widths_ms is None else widths_ms[first])


def wind_from_matrix(
    directions_deg: Floats,
    speeds_ms: Floats,
    frequency: Floats,
    notify: Notify,
    calms: float | None = None,
    widths_ms: Floats | None = None,
) -> MeasuredWind:
    """From `frequency[direction, speed]`."""
    require_bins(len(directions_deg), len(speeds_ms))
    directions, speeds = np.meshgrid(directions_deg, speeds_ms, indexing="ij")
    widths = None if widths_ms is None else np.tile(widths_ms, len(directions_deg))
    return wind_from_bins(
        directions.ravel(), speeds.ravel(), frequency.ravel(), notify, calms, widths
    )


def wind_from_weibull(
    directions_deg: Floats,
    frequency: Floats,
    scale_ms: Floats,
    shape: Floats,
    notify: Notify,
    calms: float | None = None,
) -> MeasuredWind:
    """Bins of 1 m/s between whole speeds."""
    require_bins(len(directions_deg), len(_WEIBULL_EDGES_MS))
    kept = ~_closing_rows(directions_deg, np.column_stack([frequency, scale_ms, shape]), notify)
    shares = as_shares(frequency[kept], notify, calms)
    used = frequency[kept] > 0
    directions_deg = directions_deg[kept]
    scale_ms = scale_ms[kept]
    shape = shape[kept]
    used &= (scale_ms != 0) | (shares > _NEGLIGIBLE_SHARE)  # A rare sector may have had no wind.
    scale_ms = np.where(used, scale_ms, _CALM_SCALE_MS)
    shape = np.where(used, shape, 2)
    for at in np.flatnonzero(~((scale_ms > 0) & (scale_ms < 40) & (shape > 0) & (shape < 50))):
        raise InputError(
            f"its sector at {directions_deg[at]:g}° has no possible wind: its mean speed or "
            "Weibull A must lie between 0 and 40 m/s, and any k between 0 and 50"
        )
    exceeded = np.exp(-((_WEIBULL_EDGES_MS / scale_ms[:, None]) ** shape[:, None]))
    exceeded[:, -1] = 0  # The last bin takes the tail.
    directions, speeds = np.meshgrid(directions_deg, _WEIBULL_EDGES_MS[1:] - 0.5, indexing="ij")
    frequency = -np.diff(exceeded) * shares[:, None]
    rose = _tabulate(directions.ravel(), speeds.ravel(), frequency.ravel())
    if len(rose.directions_deg) == len(directions_deg):
        rose = replace(rose, weibulls=SectorWeibulls(directions_deg % 360, shares, scale_ms, shape))
    return MeasuredWind(rose, widths_ms=np.diff(_WEIBULL_EDGES_MS))


def sector_centres_deg(count: int) -> Floats:
    return np.arange(count) * 360 / count


def _vane_sectors(directions_deg: Floats) -> int | None:
    """The sectors of a vane that reports only compass points, perhaps rounded to whole degrees."""
    distinct = np.unique(directions_deg[:10_000])
    for sectors in (8, 12, 16, 24, 32) if len(directions_deg) > 100 or len(distinct) > 5 else ():
        width_deg = 360 / sectors
        if np.abs(distinct - width_deg * (distinct / width_deg).round()).max() <= 0.5:
            return sectors
    return None


def wind_from_samples(directions_deg: Floats, speeds_ms: Floats, calms: int = 0) -> MeasuredWind:
    """From valid samples, which count alike, and so many `calms` that have no direction.

    Sectors are 10 degrees wide: finer ones would hold so few samples that the search would fit
    their noise. A vane that reports only compass points keeps those as its sectors.
    """
    sectors = _vane_sectors(directions_deg) or _SAMPLE_SECTORS
    position = directions_deg / (360 / sectors)
    below, rest = np.divmod(speeds_ms / _SAMPLE_STEP_MS, 1)
    steps = int(below.max()) + 2
    counts = np.zeros(sectors * steps)
    # A sample on the edge between two sectors counts half in each, or the rose would turn.
    for sector in (np.floor(position + 0.5), np.ceil(position - 0.5)):
        bins = (sector % sectors * steps + below).astype(np.int64)
        counts += np.bincount(bins, 1 - rest, len(counts)) + np.bincount(
            bins + 1, rest, len(counts)
        )
    table = counts.reshape(sectors, steps) / 2
    table[:, 0] += calms / sectors
    used = table.any(axis=0) | (np.arange(steps) == 0)
    speeds_ms = np.flatnonzero(used) * _SAMPLE_STEP_MS
    rose = WindRose("wind", sector_centres_deg(sectors), speeds_ms, table[:, used] / table.sum())
    return MeasuredWind(rose, widths_ms=np.where(speeds_ms > 0, _SAMPLE_STEP_MS, 0))

"""Shadows from look-up tables: for the search, and for the map."""

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import scipy  # It loads ndimage at first use, which keeps start-up short.

from windlayout.domain.flicker import Rotor, shadow_table
from windlayout.domain.sun import Location
from windlayout.support.arrays import Floats

LAYERS = 95
"""With the year's hours, they fill twelve vectors."""
_SEARCH_TABLE, _MAP_TABLE = (361, 129, LAYERS), (181, 49, 33)
"""Bearings, distances and layers."""
_HILLY_DISTANCES = 49
"""Each level has a table, and the steps between levels are coarser than these anyway."""
_LEVEL_STEP = 0.5
"""In rotor radii."""
_MOST_LEVELS = 12

_map_table = lru_cache(32)(shadow_table)


def levels_m(rotor: Rotor, lowest_m: float, highest_m: float) -> tuple[float, ...]:
    """Even steps of a tower's elevation over a receptor's, which span these two."""
    if lowest_m == highest_m == 0:
        return (0.0,)
    lowest_m, highest_m = math.floor(lowest_m), math.floor(highest_m) + 1
    count = math.ceil((highest_m - lowest_m) / (_LEVEL_STEP * rotor.radius_m)) + 1
    return tuple(np.linspace(lowest_m, highest_m, min(count, _MOST_LEVELS)).tolist())


@lru_cache(2)
def search_table(location: Location, rotor: Rotor, levels_m: tuple[float, ...]) -> Floats:
    """[level, bearing, distance, case], where the year comes before the layers."""
    bearings, distances, _ = _SEARCH_TABLE
    shape = bearings, _HILLY_DISTANCES if levels_m[1:] else distances, LAYERS
    table = np.empty((len(levels_m), *shape[:2], 1 + LAYERS), np.float32)
    # Halfway between two levels, the sun crosses the rotor on a longer chord than at either.
    aside = min(np.diff(levels_m).max(initial=0) / (2 * rotor.radius_m), 0.7)
    for level, raised_m in zip(table, levels_m, strict=True):
        shadows = shadow_table(location, rotor._replace(above_m=rotor.above_m + raised_m), shape)
        # A day between two layers may be worse than both. And a spell of shadow can hold one more
        # counted minute than its length, so each spell is charged one, and the limit gets one.
        daily = scipy.ndimage.maximum_filter1d(shadows.minutes, 3, axis=2) / math.sqrt(1 - aside**2)
        level[..., 0] = _over_chords(shadows.hours)
        level[..., 1:] = daily + np.minimum(daily, 1)
    if levels_m[2:]:
        bends = np.diff(table[..., 0], 2, axis=0)
        table[..., 0] -= np.pad(np.minimum(bends, 0), [(1, 1), (0, 0), (0, 0)], "edge") / 8
    return table


def _over_chords(table: Floats) -> Floats:
    """Raise a table where it curves downward, since interpolation would pass beneath it there."""
    bends = [np.diff(np.pad(table, 1, "edge"), 2, axis) for axis in (0, 1)]
    return np.asarray(
        table - (np.minimum(bends[0][:, 1:-1], 0) + np.minimum(bends[1][1:-1], 0)) / 4
    )


def estimated_hours(
    location: Location, sources_m: Floats, rotors: Sequence[Rotor], points_m: Floats
) -> Floats:
    """In a year, with overlapping shadows counted twice. Each place has its elevation too."""
    hours = np.zeros(len(points_m))
    by_rotor = defaultdict(list)
    for source_m, rotor in zip(sources_m, rotors, strict=True):
        by_rotor[rotor].append(source_m)
    for rotor, own_m in by_rotor.items():
        for source_m in own_m:
            offsets_m = source_m - points_m
            near = np.hypot(offsets_m[:, 0], offsets_m[:, 1]) <= rotor.reach_m
            if near.any():
                hours[near] += _hours_from_one(location, rotor, *offsets_m[near].T)
    return hours


def _hours_from_one(
    location: Location, rotor: Rotor, east_m: Floats, north_m: Floats, up_m: Floats
) -> Floats:
    levels = np.clip(up_m / rotor.radius_m, -_MOST_LEVELS, _MOST_LEVELS)
    first = math.floor(levels.min())
    tables = [
        _map_table(location, rotor._replace(above_m=rotor.above_m + n * rotor.radius_m), _MAP_TABLE)
        for n in range(first, math.ceil(levels.max()) + 1)
    ]
    bearing_deg = np.degrees(np.arctan2(east_m, north_m)) - location.north_deg
    row = np.abs((bearing_deg + 180) % 360 - 180) / 180 * (_MAP_TABLE[0] - 1)
    column = np.interp(np.hypot(east_m, north_m), tables[0].distances_m, range(_MAP_TABLE[1]))
    hours = np.array([table.hours for table in tables])
    return np.asarray(scipy.ndimage.map_coordinates(hours, [levels - first, row, column], order=1))

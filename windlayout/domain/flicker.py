"""Worst-case shadow flicker: no clouds, and every rotor turned to the sun."""

import math
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import NamedTuple

import numpy as np

from windlayout.domain.operation import Stops
from windlayout.domain.sun import (
    DAYS,
    ERROR_DEG,
    LOWEST_ELEVATION_DEG,
    MINUTES_PER_DAY,
    Location,
    SunPath,
    azimuth_and_elevation_rad,
    noon_declinations_rad,
    sun_path,
)
from windlayout.support.arrays import Floats, Ints
from windlayout.support.cores import worker_count

RECEPTOR_HEIGHT_M = 2.0
DEFAULT_REACH_D = 10.0
"""As in British practice."""
_REACH_PER_BLADE_WIDTH = 681.4
_BLADE_WIDTH_D = 0.022
_WIDEST_BLADE_M = 3.0
_MOST_DECLINATION_DEG = 23.44
_MOST_SLANT = 10.0


class Rotor(NamedTuple):
    radius_m: float
    above_m: float
    """The height of the hub above a receptor that stands on the same level as the tower."""
    reach_m: float


def lai_reach_m(diameter_m: float, hub_height_m: float) -> float:
    """The reach of Germany's LAI guideline: where a blade still covers a fifth of the sun.

    Turbine files do not give the blade's mean width, so it is estimated.
    """
    width_m = min(_BLADE_WIDTH_D * diameter_m, _WIDEST_BLADE_M)
    return math.sqrt(max((_REACH_PER_BLADE_WIDTH * width_m) ** 2 - hub_height_m**2, 0))


class Shadows(NamedTuple):
    """The minutes in which each turbine hides the sun's centre from one receptor."""

    sources: Ints
    minutes: Ints


def shadows_on(
    location: Location,
    receptors_m: Floats,
    xy_m: Floats,
    rotors: Sequence[Rotor],
    is_cautious: bool = False,
) -> Iterator[Shadows]:
    """Each place is an x, a y and the elevation of the ground.

    If it `is_cautious`, a minute also counts where a slightly other sun would be hidden.
    """
    sun = sun_path(location)
    reaches_m = np.array([rotor.reach_m for rotor in rotors])
    for receptor_m in receptors_m:
        offsets_m = xy_m - receptor_m
        distances_m = np.hypot(offsets_m[:, 0], offsets_m[:, 1])
        near = np.flatnonzero(distances_m <= reaches_m)
        parts = []
        for at in near.tolist():
            rotor = rotors[at]._replace(above_m=rotors[at].above_m + offsets_m[at, 2])
            if is_cautious:
                # The line of sight meets the rotor's plane at a slant, which magnifies its error.
                path_m = math.hypot(distances_m[at], abs(rotor.above_m) + rotor.radius_m)
                slant = min(path_m / max(distances_m[at], 1.0), _MOST_SLANT)
                error_m = math.radians(ERROR_DEG) * path_m * slant
                rotor = rotor._replace(radius_m=rotor.radius_m + error_m)
            places = np.concatenate([near[:0], *_behind(sun, offsets_m[at, :2], rotor)])
            parts.append(sun.minute[places if is_cautious else places[sun.is_up[places]]])
        sources = np.repeat(near, [len(part) for part in parts])
        yield Shadows(sources, np.concatenate([sun.minute[:0], *parts]))


def shaded_minutes(
    location: Location,
    receptors_m: Floats,
    xy_m: Floats,
    rotors: Sequence[Rotor],
    stops: Stops | None = None,
) -> Iterator[Ints]:
    """For each receptor, the minutes of the year in which a turning rotor hides the sun."""
    for own in shadows_on(location, receptors_m, xy_m, rotors):
        yield np.unique(own.minutes[~stops.holds(*own)] if stops else own.minutes)


def _behind(sun: SunPath, offset_m: Floats, rotor: Rotor) -> Iterator[Ints]:
    """The places on the sun's path that the rotor hides."""
    east_m, north_m = offset_m.tolist()
    half_rad = math.asin(rotor.radius_m / max(math.hypot(east_m, north_m), rotor.radius_m))
    for turn in (-1, 0, 1):
        middle_rad = math.atan2(east_m, north_m) + 2 * math.pi * turn
        first, end = sun.azimuth_rad.searchsorted([middle_rad - half_rad, middle_rad + half_rad])
        if end > first:
            east, north = sun.east[first:end], sun.north[first:end]
            up_m = (east_m * east + north_m * north) * sun.slope[first:end] - rotor.above_m
            aside_m = east_m * north - north_m * east
            yield first + np.flatnonzero(aside_m**2 + up_m**2 <= rotor.radius_m**2)


def minutes_by_day(minutes: Ints) -> Ints:
    return np.bincount(minutes // MINUTES_PER_DAY, minlength=DAYS)


class ShadowTable(NamedTuple):
    """The shadow of one rotor, by where it stands from the receptor.

    Days with the same declination of the sun are alike, and mornings mirror evenings.
    """

    minutes: Floats
    """[bearing, distance, layer]. Bearings run evenly from true north to south, and the layers'
    declinations from a step below the lowest of the year to a step above the highest."""
    hours: Floats
    """[bearing, distance], in a year."""
    distances_m: Floats
    """They rise to the reach, in even steps of the logarithm of distance plus rotor radius."""


def _declinations_rad(layers: int) -> Floats:
    steps = np.arange(layers) - (layers - 1) / 2
    return steps * math.radians(2 * _MOST_DECLINATION_DEG) / (layers - 3)


def layer_shares(location: Location, layers: int) -> Floats:
    """[day, layer]: each day divides between the two layers around its declination."""
    place = np.interp(noon_declinations_rad(location), _declinations_rad(layers), range(layers))
    return np.asarray(np.maximum(0, 1 - np.abs(place[:, None] - np.arange(layers))))


def shadow_table(location: Location, rotor: Rotor, shape: tuple[int, int, int]) -> ShadowTable:
    bearings, distances, layers = shape
    radius_m = rotor.radius_m
    distances_m = np.geomspace(radius_m, rotor.reach_m + radius_m, distances) - radius_m
    one_day = partial(_one_day, location, rotor=rotor, distances_m=distances_m, bearings=bearings)
    with ThreadPoolExecutor(worker_count(None)) as pool:
        minutes = np.stack(list(pool.map(one_day, _declinations_rad(layers))), 2, dtype=np.float32)
    days = layer_shares(location, layers).sum(axis=0)
    return ShadowTable(minutes, minutes @ (days / 60).astype(np.float32), distances_m)


def _one_day(
    location: Location, declination: float, rotor: Rotor, distances_m: Floats, bearings: int
) -> Floats:
    """Minutes of shadow by [bearing, distance].

    At each moment the bearings that shade form up to two arcs, whose ends solve a quadratic in
    the cosine of their angle to the sun. Summing the ends gives the slope of the result.
    """

    def sun_at(hour_angles: Floats) -> tuple[Floats, Floats]:
        return azimuth_and_elevation_rad(location.latitude_deg, np.array(declination), hour_angles)

    morning = np.linspace(-np.pi, 0, 721)
    circle = 2 * (bearings - 1)
    rise = np.interp(math.radians(LOWEST_ELEVATION_DEG), sun_at(morning)[1], morning)
    azimuth, elevation = sun_at(np.linspace(rise, 0, 2 * bearings + 1)[1::2])
    distance_m = np.maximum(distances_m, 1e-3)
    slope = np.tan(elevation)[:, None]
    square = (slope**2 - 1) * distance_m**2
    linear = slope * distance_m * rotor.above_m
    constant = distance_m**2 + rotor.above_m**2 - rotor.radius_m**2
    root = np.maximum(linear + np.sqrt(np.maximum(linear**2 - square * constant, 0)), 1e-12)
    moment, column = np.nonzero((linear**2 > square * constant) & (constant < root))
    root = root[moment, column]
    square = square[moment, column]
    outer = np.arccos(np.maximum(constant[column] / root, 0))
    inner = np.arccos(root / np.maximum(square, root))
    # Three turns of nodes hold every arc whole. A node has the mean of the cell around it.
    ends = (azimuth[moment] + np.array([-outer, -inner, inner, outer])) * circle / (2 * np.pi)
    node, share = np.divmod(ends + circle + 0.5, 1)
    index = (column * 3 * circle + node).astype(np.int64)
    signs = np.array([[1], [-1], [1], [-1]])
    slopes = np.bincount(
        np.ravel([index, index + 1]),
        np.ravel([signs * (1 - share), signs * share]),
        3 * circle * len(distances_m),
    )
    shaded = slopes.reshape(-1, 3 * circle).cumsum(axis=1).reshape(-1, 3, circle).sum(axis=1)
    both = shaded[:, :bearings] + shaded[:, -np.arange(bearings)]
    return np.asarray(np.where(both > 1e-6, both, 0).T * -rise / np.pi * 720 / bearings)

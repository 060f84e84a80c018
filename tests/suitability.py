"""Turbulence, flicker and slope by brute force, sharing no code with the product."""

from functools import cache

import numpy as np
import pandas as pd
from pvlib.solarposition import ephemeris
from scipy.interpolate import RegularGridInterpolator

CLASSES = {"A+": 0.18, "A": 0.16, "B": 0.14, "C": 0.12}
DIRECTIONS_DEG = np.arange(0.025, 360, 0.05)


def other_type_at(problem, place_m):
    """None where the turbine is of the main type."""
    found = (o for o in problem.other_types for m in o.xy_m if np.hypot(*(m - place_m)) < 1)
    return next(found, None)


def all_turbines(problem, xy_m):
    """The place and the type of each of ours, and then of each neighbour."""
    ours = [(m, (other_type_at(problem, m) or problem).turbine) for m in xy_m]
    return ours + [(m, group.turbine) for group in problem.neighbours for m in group.xy_m]


def value_at(field, place_m):
    within_m = [
        np.clip(at_m, *axis_m[[0, -1]]) for at_m, axis_m in zip(place_m, field.axes_m, strict=True)
    ]
    return RegularGridInterpolator(field.axes_m, field.values.astype(float))(within_m)[0]


def ambient_ms(problem, place_m, speeds_ms):
    """By [direction, speed]. Where it varies, it must be given at 15 m/s alone."""
    normal_ms = 0.75 * speeds_ms + 5.6
    measured = problem.measured_turbulence
    if not (measured and measured.varies):
        return problem.turbulence * normal_ms
    count = len(measured.sector_mean)
    sectors = ((DIRECTIONS_DEG - measured.first_sector_deg) * count / 360).round().astype(int)
    at_15_ms = 15 * (measured.sector_mean + 1.28 * measured.sector_deviation)[:, 0]
    at_15_ms *= value_at(measured.by_place, place_m) if measured.by_place else 1
    return np.outer(at_15_ms[sectors % count], normal_ms / 16.85)


def turbulence_ratios(problem, xy_m, speeds_ms, weights):
    """`weights[direction, speed]` are for `DIRECTIONS_DEG`, and need not sum to one."""
    sources = all_turbines(problem, xy_m)
    normal_ms, ratios = 0.75 * speeds_ms + 5.6, []
    for at, own_m in enumerate(xy_m):
        added_ms = np.zeros((len(DIRECTIONS_DEG), len(speeds_ms)))
        for other, (source_m, turbine) in enumerate(sources):
            way = complex(*(source_m - own_m)[::-1]) / turbine.rotor_diameter_m
            if other != at and abs(way) < 10:
                is_waked = np.cos(np.radians(DIRECTIONS_DEG) - np.angle(way)) > np.cos(
                    np.radians(10.8)
                )
                root = np.sqrt(np.maximum(turbine.thrust_coefficient(speeds_ms), 1e-30))
                wake_ms = speeds_ms / (1.5 + 0.8 * abs(way) / root)
                added_ms[is_waked] = np.maximum(added_ms[is_waked], wake_ms)
        damage = (ambient_ms(problem, own_m, speeds_ms) ** 2 + added_ms**2) ** 5
        own = np.broadcast_to(weights(own_m) if callable(weights) else weights, damage.shape)
        ratios.append((np.average(damage, 0, own) ** 0.1 / normal_ms).max())
    return np.array(ratios) / CLASSES[problem.turbulence_class.letter]


@cache
def sunlit_minutes(location):
    """The minute, the direction that shadows point in as a complex number, and their length."""
    minutes = np.arange(365 * 1440)
    seconds = 60 * minutes + 30 - 240 * location.longitude_deg
    times = pd.Timestamp("2025-01-01", tz="UTC") + pd.to_timedelta(seconds, "s")
    sun = ephemeris(times, location.latitude_deg, location.longitude_deg)
    sun, minutes = sun[is_up := (sun.apparent_elevation > 3).to_numpy()], minutes[is_up]
    away = -1j * np.exp(-1j * np.radians(sun.azimuth.to_numpy() + location.north_deg))
    return minutes, away, 1 / np.tan(np.radians(sun.apparent_elevation.to_numpy()))


def stopped_minutes(stops, turbines):
    """By [turbine, minute of the year]."""
    is_stopped = np.zeros((turbines, 365 * 1440), bool)
    for row, first, length in zip(stops.rows, stops.first_minutes, stops.lengths_min, strict=True):
        is_stopped[row, first : first + length] = True
    return is_stopped


def flicker_totals(problem, xy_m, is_stopped=()):
    """Hours a year and the most minutes a day. A rotor's shadow is an ellipse on the ground."""
    flicker, totals = problem.flicker, []
    minutes, away, stretch = sunlit_minutes(flicker.location)
    day = minutes // 1440
    sources = all_turbines(problem, xy_m)
    for house_m in flicker.xy_m:
        is_shaded = np.zeros(len(day), bool)
        for row, (source_m, turbine) in enumerate(sources):
            way_m, diameter_m = complex(*(house_m - source_m)), turbine.rotor_diameter_m
            if abs(way_m) <= (flicker.reach_m or 10 * diameter_m):
                seen_m = way_m * away.conj()
                off_m = seen_m.real / stretch - (turbine.hub_height_m - 2)
                if flicker.ground:
                    off_m -= value_at(flicker.ground, source_m) - value_at(flicker.ground, house_m)
                turns = ~is_stopped[row, minutes] if row < len(is_stopped) else True
                is_shaded |= turns & (off_m**2 + seen_m.imag**2 <= diameter_m**2 / 4)
        totals.append((is_shaded.sum() / 60, np.bincount(day[is_shaded], minlength=1).max()))
    return np.array(totals)

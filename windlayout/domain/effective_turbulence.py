"""Frandsen's effective turbulence, by IEC 61400-1. docs/suitability.md gives the formulas.

A *damage* is a standard deviation of the wind speed in m/s, to the power of the Wöhler exponent.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from windlayout.domain.ambient import normal_sigma_ms
from windlayout.domain.conditions import Conditions
from windlayout.domain.turbine import CubicPowerCurve, Turbine
from windlayout.support import limits
from windlayout.support.arrays import Bools, Floats, Ints

REFERENCE_INTENSITY = {"A+": 0.18, "A": 0.16, "B": 0.14, "C": 0.12}
WOEHLER_EXPONENT = 10
HALF_ANGLE_DEG = 10.8
REACH_D = 10.0
_IRREGULAR_SECTORS = 1440
_FINE_SECTORS = 360
_TERMS = WOEHLER_EXPONENT // 2


class SectorShares(NamedTuple):
    """How the wind at each place and speed divides among equal sectors."""

    first_edge_deg: float
    cumulative: Floats
    """[place, edge, term and speed], rising from 0. In uniform wind there is one place.

    The last term rises to 1. Any before it weigh each sector by its ambient turbulence."""
    speed_frequency: Floats
    """[place, speed]"""

    def below(self, place: int, bearings_deg: Floats) -> Floats:
        """The share up to these bearings by [source, term and speed], over whole turns too."""
        cumulative = self.cumulative[min(place, len(self.cumulative) - 1)]
        sectors = len(cumulative) - 1
        speeds = np.arange(cumulative.shape[1])
        position = (bearings_deg - self.first_edge_deg) * (sectors / 360)
        turns, edge = np.divmod(np.floor(position).astype(np.int64), sectors)
        low, high = cumulative[edge, speeds], cumulative[edge + 1, speeds]
        return np.asarray(turns * cumulative[-1] + low + position % 1 * (high - low))


class EffectiveTurbulence(NamedTuple):
    sigma_ms: Floats
    """[turbine, speed]"""
    speed_frequency: Floats
    """[turbine, speed], or one row for all."""
    main_source: Ints
    """[turbine, speed]: whose wake does the most damage, as in `Conditions.everyone`, or -1."""
    ambient_ms: Floats
    """[turbine, speed]: the same without any wake."""
    waked_share: Floats
    """[turbine, speed]: how much of the wind comes through a wake."""


@lru_cache(64)
def speed_limits_ms(turbine: Turbine) -> tuple[int, int, int]:
    """Whole speeds: the first with power, the first that is checked, and the last.

    The check starts at 0.6 of the rated speed.
    """
    power = turbine.power_curve
    fine_ms = np.arange(1, 100 * limits.MAX_SPEED_MS + 1) / 100
    power_w = power(fine_ms)
    first_ms, last_ms = fine_ms[power_w > 0][[0, -1]]
    if isinstance(power, CubicPowerCurve):
        last_ms = power.cut_out_ms
    rated_ms = fine_ms[np.argmax(power_w >= 0.99 * power_w.max())]
    first, last = math.ceil(first_ms), max(math.ceil(first_ms), int(last_ms))
    return first, min(max(first, math.ceil(0.6 * rated_ms)), last), last


def operating_speeds_ms(types: Sequence[Turbine]) -> tuple[Floats, Bools, Bools]:
    """The whole speeds of all these types, and by [type, speed] which run and which are checked."""
    first, checked, last = np.array([*map(speed_limits_ms, types)]).T[..., None]
    speeds_ms = np.arange(first.min(), last.max() + 1.0)
    is_running = (speeds_ms >= first) & (speeds_ms <= last)
    return speeds_ms, is_running, is_running & (speeds_ms >= checked)


def ambient_sigma_ms(conditions: Conditions, speeds_ms: Floats) -> Floats:
    """A single turbulence intensity is taken as the one at 15 m/s."""
    if measured := conditions.turbulence_by_speed:
        return measured.representative_sigma_ms(speeds_ms)
    return normal_sigma_ms(conditions.turbulence or 0.0, speeds_ms)


def varies_by_sector(conditions: Conditions) -> bool:
    """Whether the ambient turbulence depends on the direction or the place."""
    measured = conditions.turbulence_by_speed
    return bool(measured and measured.varies)


def added_damage(
    conditions: Conditions, speeds_ms: Floats, ct: Floats, distance_d: Floats
) -> Floats:
    """What a wake adds at this many rotor diameters, by [..., term and speed].

    That is (ambient² + added²)⁵ - ambient¹⁰. Where the ambient varies, it is multiplied out into
    five terms, whose powers of the ambient are in the `ambient_shares`.
    """
    added_ms = speeds_ms * np.sqrt(ct) / (1.5 * np.sqrt(ct) + 0.8 * np.maximum(distance_d, 1e-9))
    if varies_by_sector(conditions):
        terms = [math.comb(_TERMS, n) * added_ms ** (2 * n) for n in range(1, _TERMS + 1)]
        return np.concatenate(terms, axis=-1)
    ambient_ms = ambient_sigma_ms(conditions, speeds_ms)
    return np.asarray(
        np.hypot(ambient_ms, added_ms) ** WOEHLER_EXPONENT - ambient_ms**WOEHLER_EXPONENT
    )


def ambient_damage(conditions: Conditions, xy_m: Floats, speeds_ms: Floats) -> Floats:
    """Without any wake, by [place, speed]. One row stands for all where they are the same."""
    measured = conditions.turbulence_by_speed
    if not (measured and measured.varies and len(xy_m)):
        return ambient_sigma_ms(conditions, speeds_ms)[None] ** WOEHLER_EXPONENT
    sigma_ms = measured.sector_sigma_ms(xy_m, speeds_ms)
    shares = _sector_shares(conditions, xy_m, speeds_ms)
    weights, overlaps = _overlaps(shares, sigma_ms.shape[1], measured.first_sector_deg or 0)
    return np.asarray((overlaps.T @ weights * sigma_ms**WOEHLER_EXPONENT).sum(axis=1))


def ambient_shares(conditions: Conditions, xy_m: Floats, speeds_ms: Floats) -> SectorShares:
    """The shares for the terms of `added_damage`."""
    shares = _sector_shares(conditions, xy_m, speeds_ms)
    measured = conditions.turbulence_by_speed
    if not (measured and measured.varies):
        return shares
    sigma_ms = measured.sector_sigma_ms(xy_m, speeds_ms)
    weights, overlaps = _overlaps(shares, sigma_ms.shape[1], measured.first_sector_deg or 0)
    terms = [weights * (overlaps @ sigma_ms ** (2 * n)) for n in reversed(range(_TERMS))]
    cumulative = np.pad(np.concatenate(terms, axis=2).cumsum(axis=1), [(0, 0), (1, 0), (0, 0)])
    return shares._replace(cumulative=cumulative)


def _overlaps(shares: SectorShares, sectors: int, first_deg: float) -> tuple[Floats, Floats]:
    """The wind by [place, bin, speed], and how each bin divides among the turbulence's sectors."""
    weights = np.diff(shares.cumulative, axis=1)
    bins = weights.shape[1]
    first = (shares.first_edge_deg - first_deg) * sectors / 360 + 0.5
    apart = first * bins / sectors
    if sectors > 1 and (bins % sectors or abs(apart - round(apart)) > 1e-6):
        parts = math.ceil(max(_FINE_SECTORS, sectors) / bins)
        weights = weights.repeat(parts, axis=1) / parts
        bins *= parts
    # A bin lies in one sector, or across the edge to the next.
    own, within = np.divmod(first + np.arange(bins) * sectors / bins, 1)
    beyond = np.maximum(within + sectors / bins - 1, 0) * bins / sectors
    overlaps = np.zeros((bins, sectors))
    for step, share in enumerate((1 - beyond, beyond)):
        overlaps[np.arange(bins), (own.astype(np.int64) + step) % sectors] += share
    return weights, overlaps


def _sector_shares(conditions: Conditions, xy_m: Floats, speeds_ms: Floats) -> SectorShares:
    if grid := conditions.grid:
        share, scale_ms, shape = grid.at(xy_m).transpose(1, 0, 2)[..., None]
        scale_ms = np.maximum(scale_ms, 1e-3)
        low, high = (np.exp(-(((speeds_ms + ms) / scale_ms) ** shape)) for ms in (-0.5, 0.5))
        counted = share * (low - high)
        first_deg = grid.first_sector_deg
        frequency = counted + 1e-200 * share  # Far out in the tails, all may round to zero.
    else:
        rose = conditions.rose
        weights = np.maximum(0, 1 - np.abs(rose.speeds_ms[:, None] - speeds_ms))
        counted = (rose.frequency @ weights)[None]
        # A speed that the rose lacks takes the directions of the nearest that it has.
        apart_ms = np.abs(rose.speeds_ms[:, None] - speeds_ms)
        nearest = np.where(rose.frequency.sum(axis=0)[:, None] > 0, apart_ms, np.inf).argmin(axis=0)
        filled = np.where(counted[0].any(axis=0), counted[0], rose.frequency[:, nearest])
        rose = replace(rose, speeds_ms=speeds_ms, frequency=filled / filled.sum())
        count = len(rose.directions_deg)
        if count == 1 or not np.allclose(np.diff(rose.directions_deg), 360 / count):
            rose = rose.resampled(_IRREGULAR_SECTORS)
        frequency = rose.frequency[None]
        first_deg = rose.directions_deg[0]
    cumulative = np.pad(frequency.cumsum(axis=1), [(0, 0), (1, 0), (0, 0)])
    first_edge_deg = float(first_deg - 180 / frequency.shape[1])
    return SectorShares(first_edge_deg, cumulative / cumulative[:, -1:], counted.sum(axis=1))


def effective_turbulence(
    conditions: Conditions, xy_m: Floats, speeds_ms: Floats
) -> EffectiveTurbulence:
    """The effective turbulence at each of our turbines. Neighbours are sources too."""
    everyone_m, types = conditions.everyone(xy_m)
    diameters_m = np.array([turbine.rotor_diameter_m for turbine in types])
    cts = {turbine: turbine.thrust_coefficient(speeds_ms) for turbine in set(types)}
    ct = np.array([cts[t] for t in types])
    shares = ambient_shares(conditions, xy_m, speeds_ms)
    ambient = ambient_damage(conditions, xy_m, speeds_ms)
    ambient = np.broadcast_to(ambient, (len(xy_m), len(speeds_ms)))
    damage = ambient.copy()
    waked_share = np.zeros(damage.shape)
    main_source = np.full(damage.shape, -1)
    nearby = KDTree(everyone_m).query_ball_point(xy_m, REACH_D * diameters_m.max())
    for turbine, near in enumerate(map(np.array, nearby)):
        east_m, north_m = (everyone_m[near] - xy_m[turbine]).T
        distance_d = np.hypot(east_m, north_m) / diameters_m[near]
        if (counts := (distance_d < REACH_D) & (near != turbine)).any():
            terms = added_damage(conditions, speeds_ms, ct[near[counts]], distance_d[counts, None])
            terms = terms.reshape(len(terms), -1, len(speeds_ms))
            arcs_deg = _strongest_arcs_deg(np.arctan2(east_m, north_m)[counts], terms[:, -1])
            before, after = (shares.below(turbine, np.tile(a, terms.shape[1])) for a in arcs_deg)
            within = np.maximum(after - before, 0).reshape(terms.shape)
            added = (terms * within).sum(axis=1)
            waked_share[turbine] = within[:, -1].sum(axis=0)
            damage[turbine] += added.sum(axis=0)
            main_source[turbine] = near[counts][added.argmax(axis=0)]
    sigma_ms, ambient_ms = (one ** (1 / WOEHLER_EXPONENT) for one in (damage, ambient))
    return EffectiveTurbulence(
        sigma_ms, shares.speed_frequency, main_source, ambient_ms, waked_share
    )


def _strongest_arcs_deg(bearings_rad: Floats, added: Floats) -> tuple[Floats, Floats]:
    """Where each wake is the strongest, by [source, speed].

    All wakes are equally wide, so a stronger one can only cut an end off another.
    """
    bearings_deg = np.degrees(bearings_rad)[:, None]
    rank = added.argsort(0).argsort(0)
    aside_deg = ((bearings_deg.T - bearings_deg + 180) % 360 - 180)[..., None]
    cut_deg = np.maximum(2 * HALF_ANGLE_DEG - np.abs(aside_deg), 0) * (rank > rank[:, None])
    before_deg, after_deg = (
        (cut_deg * side).max(axis=1) for side in (aside_deg <= 0, aside_deg > 0)
    )
    return bearings_deg - HALF_ANGLE_DEG + before_deg, bearings_deg + HALF_ANGLE_DEG - after_deg

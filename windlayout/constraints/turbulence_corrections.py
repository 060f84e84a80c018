"""Warnings where a correction of IEC 61400-1, which the check leaves out, could break the class."""

from collections.abc import Iterator

import numpy as np
import shapely
from scipy.spatial import KDTree

from windlayout.constraints.protocol import Check
from windlayout.domain.ambient import mean_sigma_ms, normal_sigma_ms
from windlayout.domain.effective_turbulence import WOEHLER_EXPONENT, operating_speeds_ms
from windlayout.domain.energy import main_energy_direction_deg
from windlayout.domain.field import Field
from windlayout.domain.fleet import Fleet
from windlayout.domain.terrain import fitted_slope_deg
from windlayout.support.arrays import Bools, Floats, bearing
from windlayout.support.wording import counted

_DEEP_ROWS = 5
_CLOSE_D = 3
_AROUND = 4
"""The nearest turbines, whose distances stand for those between rows and within them."""
_COMPLEX_SLOPE_DEG = 10
_COMPLEX_FACTOR = 1.15
_FITTED_HUB_HEIGHTS = 5


def correction_warnings(check: Check, ground: Field | None) -> Iterator[str]:
    """`check` is that of a turbulence class."""
    fleet = check.layout.fleet
    ratios = np.array(check.figures["turbulence_ratio"])
    corrections = [("for large or dense farms", _large_farm_factors(check))]
    if ground:
        radii_m = _FITTED_HUB_HEIGHTS * np.array([one.hub_height_m for one in fleet.turbines])
        is_complex = fitted_slope_deg(ground, fleet.xy_m, radii_m) > _COMPLEX_SLOPE_DEG
        what = f"for terrain that slopes by over {_COMPLEX_SLOPE_DEG}°"
        corrections.append((what, np.where(is_complex, _COMPLEX_FACTOR, 1)))
    for what, factors in corrections:
        corrected = np.where((ratios <= 1 + 1e-6) & (factors > 1), ratios * factors, 0)
        if count := int((corrected > 1).sum()):
            yield (
                f"turbulence: the standard's correction {what} is left out, and could put "
                f"{counted(count, 'turbine')} over the class: turbine "
                f"{fleet.layout.labels[int(corrected.argmax())]} would have a ratio of about "
                f"{corrected.max():.2f}"
            )


def _large_farm_factors(check: Check) -> Floats:
    """On each turbine's ratio. The farm's own turbulence adds to the ambient outside the wakes."""
    fleet = check.layout.fleet
    everyone_m = fleet.conditions.everyone(fleet.xy_m)[0]
    if len(everyone_m) <= _DEEP_ROWS:
        return np.ones(len(fleet.xy_m))
    apart_m, nearest = KDTree(everyone_m).query(fleet.xy_m, range(2, 2 + _AROUND))
    pitch_m = np.exp(np.log(np.maximum(apart_m, 1)).mean(axis=1))
    edge = shapely.MultiPoint(everyone_m).convex_hull
    depth_m = shapely.distance(edge.boundary if edge.area else edge, shapely.points(fleet.xy_m))
    applies = depth_m > (_DEEP_ROWS + 1e-3) * pitch_m
    applies |= _is_close_across_wind(fleet, everyone_m[nearest] - fleet.xy_m[:, None])
    found = check.detail.by_speed
    speeds_ms, _, is_checked = operating_speeds_ms(fleet.turbines)
    root_ct = np.sqrt([turbine.thrust_coefficient(speeds_ms) for turbine in fleet.turbines])
    farm_ms = 0.36 * speeds_ms * root_ct / (root_ct + 0.2 * (pitch_m / fleet.rotors_m)[:, None])
    mean_ms = mean_sigma_ms(found.ambient_ms, speeds_ms)
    raised_ms = found.ambient_ms + (np.hypot(farm_ms, mean_ms) - mean_ms) / 2
    more = raised_ms**WOEHLER_EXPONENT - found.ambient_ms**WOEHLER_EXPONENT
    damage = found.sigma_ms**WOEHLER_EXPONENT + (1 - found.waked_share) * more
    references = is_checked * damage ** (1 / WOEHLER_EXPONENT) / normal_sigma_ms(1, speeds_ms)
    return np.where(applies, references.max(axis=1) / check.detail.references, 1)


def _is_close_across_wind(fleet: Fleet, offsets_m: Floats) -> Bools:
    """`offsets_m` are by [turbine, neighbour, x or y]."""
    is_close = (_CLOSE_D - 1e-6) * fleet.rotors_m[:, None] > np.hypot(*offsets_m.T).T
    if not is_close.any():
        return np.zeros(len(offsets_m), bool)
    direction_deg = main_energy_direction_deg(fleet.conditions.turbine, fleet.conditions.rose)
    along_m, across_m = (np.abs(offsets_m @ bearing(direction_deg + turn)) for turn in (0, 90))
    # A row has a turbine on each side. A lone pair is left to the wake formula.
    return np.asarray((is_close & (across_m > along_m)).sum(axis=1) >= 2)

"""Random sites on hills, with setbacks in tip heights and several types, and their own check."""

from dataclasses import replace
from itertools import combinations
from pathlib import Path

import numpy as np
import random_rules
import shapely
from random_rules import LOCATIONS, random_problem, random_suitability
from scipy.ndimage import gaussian_filter

import windlayout as wl
from windlayout.constraints.flicker import Flicker
from windlayout.domain.ambient import MeasuredTurbulence
from windlayout.domain.field import Field

SIZES_M = {"": (110, 130), "tall": (190, 170), "low": (70, 90)}
"""The hub and the rotor."""


def smooth_field(rng, centre_m, spread, *more):
    axes_m = [at_m + np.arange(-60, 60) * 100.0 for at_m in centre_m]
    waves = gaussian_filter(rng.normal(size=(120, 120, *more)), 8, axes=(0, 1))
    return Field.of(*axes_m, spread * waves / waves.std())


def hilly_problem(seed):
    """A site of `random_rules`, with flicker over hills or a turbulence that varies, or both."""
    problem = random_problem(seed)
    rng = np.random.default_rng([seed, 2])
    centre_m = problem.site.origin_m
    if seed % 3 != 1:
        houses_m = centre_m + rng.uniform(-2500, 2500, (rng.integers(2, 12), 2))
        flicker = problem.flicker or Flicker(houses_m, 30, 30, LOCATIONS[rng.integers(2)])
        ground = smooth_field(rng, centre_m, rng.choice([5, 30, 70]))
        problem = replace(problem, flicker=replace(flicker, ground=ground))
    if seed % 3:
        while problem.turbulence_class is None:
            rules = random_suitability(rng, centre_m)
            problem = replace(problem, **{k: v for k, v in rules.items() if "turbulence" in k})
        means = problem.turbulence * rng.uniform(0.7, 1.2, (rng.choice([1, 8, 12]), 1))
        by_place = smooth_field(rng, centre_m, 0.08, len(means))
        by_place = replace(by_place, values=np.exp(by_place.values)) if rng.random() < 0.5 else None
        overall = problem.turbulence, np.array([15.0]), means.mean(axis=0), None
        measured = MeasuredTurbulence(*overall, means, 0.1 * means, 15.0, by_place)
        problem = replace(problem, measured_turbulence=measured)
    return problem


def hilly_trial(seed, path):
    return random_rules.trial(seed, path, hilly_problem)


def _random_length(rng, most_tips):
    """Its text, and its metres for each type."""
    tips = round(rng.uniform(1, 1 + most_tips), 2)
    diameters, metres = (rng.uniform(0, [0.7, 60]) * rng.integers(0, 2, 2)).round(2)
    own_m = {
        name: tips * (hub_m + rotor_m / 2) + diameters * rotor_m + metres
        for name, (hub_m, rotor_m) in SIZES_M.items()
    }
    return f"{tips}H+{diameters}D+{metres}", own_m


def sized_trial(seed, folder):
    """The faults of a search among other types, and the verdicts on a random layout that differ."""
    rng = np.random.default_rng([seed, 3])
    angles_deg = np.linspace(0, 360, rng.integers(4, 9), endpoint=False)
    lease = shapely.Polygon(
        (random_rules.unit(angles_deg) * rng.uniform(2000, 3000, len(angles_deg))).T
    )
    shapes = [
        shapely.LineString(rng.uniform(-2500, 2500, (2, 2))),
        shapely.Point(rng.uniform(-900, 900, 2)),
    ]
    setback, spacing, *buffers = (_random_length(rng, most) for most in (0.5, 2, 0.5, 1.5))
    paths = [Path(folder, f"{seed}-{at}.csv") for at in range(3)]
    for path, shape in zip(paths, [lease, *shapes], strict=True):
        rows = [f"a,{x!r},{y!r}" for x, y in shapely.get_coordinates(shape).tolist()]
        path.write_text("\n".join(["zone,x,y", *rows]))

    def faults(xy_m, types):
        found = set()
        for number, (point, name) in enumerate(zip(shapely.points(xy_m), types, strict=True), 1):
            if not lease.covers(point) or lease.boundary.distance(point) < setback[1][name] - 1e-7:
                found.add(("boundary", number))
            if any(
                s.distance(point) < b[1][name] - 1e-7 for s, b in zip(shapes, buffers, strict=True)
            ):
                found.add(("exclusion", number))
        for pair in combinations(range(len(xy_m)), 2):
            least_m = max(spacing[1][types[at]] for at in pair)
            if np.hypot(*np.subtract(*xy_m[[*pair]])) < least_m - 1e-7:
                found.add(("spacing",))
        return found

    count = int(rng.integers(5, 10))
    problem = wl.load_problem(
        boundary=paths[0],
        turbines=count,
        turbine_type="iea37-3.35mw",
        types={name: "iea37-3.35mw@{}@{}".format(*SIZES_M[name]) for name in ("tall", "low")},
        setback=setback[0],
        min_spacing=spacing[0],
        exclusions=[{"file": p, "buffer": b[0]} for p, b in zip(paths[1:], buffers, strict=True)],
    )
    types = ["tall", "low", *[""] * (count - 2)]
    xy_m = rng.uniform(-2200, 2200, (count, 2))
    said = {
        (one.constraint, *one.turbines[: one.constraint != "spacing"])
        for one in problem.check(wl.Layout(xy_m, types=types)).violations
    }
    differences = said ^ faults(xy_m, types)
    while faults(xy_m[:2], types[:2]):
        xy_m[:2] = rng.uniform(-2200, 2200, (2, 2))
    run = wl.optimize(problem, seed=seed, evaluations=150, initial=wl.Layout(xy_m, types=types))
    assert sorted(run.layout.types) == sorted(types)
    return sorted(faults(run.xy_m, run.layout.types)), sorted(differences)

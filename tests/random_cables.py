"""Random sites with obstacles to cables, and a check that shares no code with the product's."""

from dataclasses import replace
from itertools import combinations, pairwise

import numpy as np
import shapely
from random_rules import CASE, random_site, unit

import windlayout as wl
from windlayout.cables.cabling import Cabling
from windlayout.inputs.assembly.costs.cabling import site_within_reach


def random_obstacle(rng, centre):
    middle = centre + rng.uniform(-2200, 2200, 2)
    if rng.random() < 0.3:
        return wl.Exclusion(shapely.Point(middle), rng.uniform(50, 400), "wreck")
    if rng.random() < 0.3:
        line = shapely.LineString(middle + rng.uniform(-1200, 1200, (3, 2)))
        return wl.Exclusion(line, rng.uniform(10, 80), "pipe")
    angles = np.linspace(0, 360, rng.integers(3, 14), endpoint=False)
    corners = middle + (unit(angles) * rng.uniform(100, 800, len(angles))).T
    return wl.Exclusion(shapely.Polygon(corners), 0, "reef")


def random_problem(seed):
    rng = np.random.default_rng(seed)
    centre = rng.choice([0, 1]) * np.array([480_000.0, 5_700_000.0])
    zones = tuple(random_obstacle(rng, centre) for _ in range(rng.integers(1, 6)))
    closed = shapely.union_all([zone.area for zone in zones]).buffer(5)
    places_m = centre + rng.uniform(-3000, 3000, (50, 2))
    substations_m = places_m[~shapely.contains_xy(closed, *places_m.T)][: rng.integers(1, 4)]
    capacities = np.sort(rng.choice(np.arange(1, 9), rng.integers(1, 4), replace=False))
    cabling = Cabling(substations_m, capacities, 300.0 + 50 * capacities, zones)
    site = site_within_reach(random_site(rng, centre), cabling)
    count = int(min(rng.integers(1, 25), 1 + site.usable_area_km2 * 4))
    return replace(CASE, site=site, turbine_count=count, cabling=cabling)


def faults(problem, xy_m, network):
    cabling, found, loads = problem.cabling, [], np.zeros(len(xy_m))
    for turbine, path_m in enumerate(network.paths_m):
        to = network.to[turbine]
        end_m = xy_m[to] if to >= 0 else cabling.substations_m[-1 - to]
        found += ["loose end"] * (not np.allclose(path_m[[0, -1]], [xy_m[turbine], end_m], 0, 1e-6))
        at, steps = turbine, 0
        while at >= 0 and steps <= len(xy_m):
            loads[at], at, steps = loads[at] + 1, network.to[at], steps + 1
        found += ["loop"] * bool(at >= 0)
    found += ["overload"] * bool((loads > cabling.capacities[network.cable]).any())
    pieces = [
        shapely.LineString([a + 1e-5 * (b - a), b - 1e-5 * (b - a)])
        for path_m in network.paths_m
        for a, b in pairwise(path_m - xy_m[0])
    ]
    for one, other in combinations(pieces, 2):
        ends_m = (
            min(a.boundary.distance(b) for a, b in ((one, other), (other, one)))
            if one.crosses(other)
            else 0
        )
        found += ["crossing"] * (ends_m > 1e-3)
    for zone in cabling.exclusions:
        inner = zone.geometry.buffer(zone.buffer_m * 0.99 - 0.01)
        found += ["obstacle" for m in network.paths_m if inner.intersects(shapely.LineString(m))]
    return found

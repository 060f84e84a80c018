"""Random sites under random mixes of rules, and a check that shares no code with the product's."""

import re
import threading
from dataclasses import replace
from itertools import combinations

import numpy as np
import shapely
from py_wake.noise_models.iso import ISONoiseModel
from scipy.ndimage import gaussian_filter
from suitability import DIRECTIONS_DEG, flicker_totals, other_type_at, turbulence_ratios

import windlayout as wl
from windlayout.constraints.flicker import Flicker
from windlayout.constraints.terrain import Terrain
from windlayout.constraints.turbulence import TurbulenceClass
from windlayout.domain.field import Field
from windlayout.domain.sun import Location
from windlayout.search.infeasibility import require_turbines_fit

CASE = wl.load_case("iea37-16")
CORNERS = 1e-9 * np.array([[-1, -1], [-1, 1], [1, -1], [1, 1]])
LOCATIONS = Location(10, 52, 1.5), Location(149, -35)
BANDS_HZ = np.array([63.0, 125, 250, 500, 1000, 2000, 4000, 8000])


def unit(direction_deg):
    return np.array([np.sin(np.radians(direction_deg)), np.cos(np.radians(direction_deg))])


def random_site(rng, centre):
    if rng.random() < 0.25:
        boundary = wl.Circle(rng.uniform(700, 2500), *centre)
    else:
        angles = np.linspace(0, 360, rng.integers(3, 12), endpoint=False) + rng.uniform(0, 90)
        boundary = shapely.Polygon(centre + (unit(angles) * rng.uniform(900, 3000, len(angles))).T)
        if rng.random() < 0.3:
            boundary -= shapely.Point(centre).buffer(200)
        if rng.random() < 0.3:
            boundary |= shapely.box(*centre + [3200, 0], *centre + [4000, 700])
    road = wl.Exclusion(shapely.LineString(centre + rng.uniform(-2500, 2500, (3, 2))), 60)
    return wl.Site(boundary, [road] * (rng.random() < 0.5), rng.choice([0, 65]))


def random_problem(seed):
    """Some of these cannot hold their turbines."""
    rng = np.random.default_rng(seed)
    centre, rules = rng.choice([0, 1]) * np.array([480_000.0, 5_700_000.0]), {}
    count, spacing_m = int(rng.integers(1, 26)), rng.uniform(260, 420)
    if rng.random() < 0.5:
        rules["spacing_ellipse"] = wl.Ellipse(spacing_m * rng.uniform(1, 2.2), rng.uniform(0, 360))
    if rng.random() < 0.5:
        direction_deg = rng.choice([None, None, 0, rng.uniform(0, 360)])
        lane_m, tolerance_m = rng.choice([None, rng.uniform(200, 700)]), rng.choice([0, 0, 5, 60])
        rules["rows"] = wl.Rows(int(rng.integers(1, 3)), direction_deg, lane_m, float(tolerance_m))
    if rng.random() < 0.4:
        kept_m = rng.uniform(-1500, 1500, (rng.integers(1, 7), 2))
        if rng.random() < 0.5:
            first_deg = getattr(rules.get("rows"), "direction_deg", None) or 0
            steps = rng.permutation(np.mgrid[-1:2, -1:2].reshape(2, -1).T)[: len(kept_m)]
            kept_m = steps @ [rng.uniform(750, 1000) * unit(first_deg + turn) for turn in (0, 80)]
        count += len(kept_m)
        numbers = tuple(rng.permutation(count)[: len(kept_m)] + 1)
        rules["kept"] = wl.Kept(centre + kept_m, numbers)
    if rng.random() < 0.5:
        houses_m = centre + rng.uniform(-3200, 3200, (rng.integers(1, 15), 2))
        limits_db = rng.choice([38, 40, 45, np.inf], len(houses_m))
        rules["noise"] = wl.Noise(houses_m, limits_db, rng.uniform(98, 107), rng.random())
    if rng.random() < 0.2:
        theirs_m = centre + rng.uniform(-3000, 3000, (3, 2))
        rules["neighbours"] = [wl.Neighbours(theirs_m, CASE.turbine, "", rng.choice([None, 90]))]
    site = random_site(rng, centre)
    rules |= random_suitability(rng, centre)
    if "kept" in rules and rng.random() < 0.6:
        rules |= random_types(rng, rules.get("turbine", CASE.turbine), rules["kept"].xy_m)
    return replace(CASE, site=site, turbine_count=count, min_spacing_m=spacing_m, **rules)


def random_suitability(rng, centre):
    rules = {}
    if rng.random() < 0.35:
        rules["turbulence_class"] = TurbulenceClass(str(rng.choice(["A+", "A", "B", "C"])))
        rules["turbulence"] = rng.uniform(0.06, 0.13)
        speeds_ms = np.arange(3.0, 26)
        thrust = wl.TabulatedCurve(speeds_ms, 0.8 * np.minimum(1, (9.8 / speeds_ms) ** 3))
        rules["turbine"] = replace(CASE.turbine, ct_curve=thrust if rng.random() < 0.7 else None)
    if rng.random() < 0.35:
        houses_m = centre + rng.uniform(-3000, 3000, (rng.integers(1, 12), 2))
        limits = (rng.choice(own, len(houses_m)) for own in ([0, 8, 30, 30, np.inf], [30, np.inf]))
        location, reach_m = LOCATIONS[rng.integers(2)], rng.choice([None, 1700.0])
        rules["flicker"] = Flicker(houses_m, *limits, location, reach_m)
    if rng.random() < 0.3:
        x_m, y_m = (at_m + np.arange(-rng.integers(15, 45), 45) * 100.0 for at_m in centre)
        slopes_deg = np.abs(gaussian_filter(rng.normal(0, 80, (len(x_m), len(y_m))), 2))
        ground = Field.of(x_m, y_m, np.dstack([0 * slopes_deg, slopes_deg]))
        rules["terrain"] = Terrain(ground, rng.uniform(5, 20))
    return rules


def random_types(rng, main, kept_m):
    """Kept turbines that are smaller or larger than the main type, and quieter or louder."""
    kinds, others = rng.integers(0, 3, len(kept_m)), []
    for kind, scale in ((1, rng.uniform(0.6, 1)), (2, rng.uniform(1, 1.6))):
        sizes = {"rotor_diameter_m": scale * 130, "hub_height_m": scale * rng.uniform(90, 130)}
        turbine, sound_db = replace(main, name=f"type {kind}", **sizes), rng.uniform(96, 109)
        others.append(wl.TurbineType(turbine, kept_m[kinds == kind], rng.choice([None, sound_db])))
    return {"other_types": others, "is_spacing_fixed": bool(rng.random() < 0.3)}


def ground_faults(site, xy_m):
    for point in shapely.points(xy_m):
        if isinstance(site.boundary, wl.Circle):
            inside_m = site.boundary.radius_m - np.hypot(
                point.x - site.boundary.x_m, point.y - site.boundary.y_m
            )
        else:
            inside_m = site.boundary.boundary.distance(point) * (
                1 if site.boundary.covers(point) else -1
            )
        if inside_m < site.setback_m - 1e-7:
            yield "boundary"
        if any(zone.geometry.distance(point) < zone.buffer_m - 1e-7 for zone in site.exclusions):
            yield "exclusion"


def spacing_faults(problem, new_m, standing_m):
    ellipse = problem.spacing_ellipse or wl.Ellipse(problem.min_spacing_m, 0)
    for a, b in [*combinations(new_m, 2), *((a, b) for a in new_m for b in standing_m)]:
        along = (a - b) @ unit(ellipse.direction_deg) / ellipse.long_m
        across = (a - b) @ unit(ellipse.direction_deg + 90) / problem.min_spacing_m
        other = None if problem.is_spacing_fixed else other_type_at(problem, b)
        scale = max(1, (other or problem).turbine.rotor_diameter_m / CASE.turbine.rotor_diameter_m)
        if along**2 + across**2 < scale**2 - 1e-9:
            yield "spacing"


def noise_faults(problem, new_m, kept_m):
    noise = problem.noise
    theirs = [
        (xy_m, group.turbine.hub_height_m, group.sound_power_db)
        for group in problem.neighbours
        for xy_m in group.xy_m
        if group.sound_power_db is not None
    ]

    def source(place_m):
        other = other_type_at(problem, place_m)
        sound = other if other and other.sound_power_db is not None else noise
        return place_m, (other or problem).turbine.hub_height_m, sound.sound_power_db

    def levels_db(ours_m):
        xy_m, hubs_m, bands_db = map(np.array, zip(*map(source, ours_m), *theirs, strict=True))
        model = ISONoiseModel(*xy_m.T, hubs_m, BANDS_HZ, bands_db)
        return model(*noise.xy_m.T, 4, 101325.0, 10, 70, noise.ground_factor)[0].ravel()

    limits_db = noise.limits_db
    if len(kept_m):
        before_db = levels_db(kept_m)
        limits_db = np.where(before_db > limits_db, before_db + 10 * np.log10(1.1), limits_db)
    # Rounding moves a kept turbine, and so the level that it already gave.
    if (
        levels_db([*new_m, *kept_m]) > limits_db + np.where(limits_db > noise.limits_db, 5e-3, 1e-3)
    ).any():
        yield "noise"


def turbulence_faults(problem, new_m, kept_m):
    weights = CASE.rose.frequency[(DIRECTIONS_DEG / 22.5).round().astype(int) % 16]
    limits, speeds_ms = np.ones(len(kept_m) + len(new_m)), np.arange(6.0, 26)
    if len(kept_m):
        before = turbulence_ratios(problem, kept_m, speeds_ms, weights)
        limits[: len(kept_m)] = np.where(before > 1, 1.01 * before, 1)
    ratios = turbulence_ratios(problem, np.vstack([kept_m, new_m]), speeds_ms, weights)
    if (ratios > 1.0005 * limits).any():  # The steps in direction are that coarse.
        yield "turbulence"


def flicker_faults(problem, new_m, kept_m):
    """The two models of the sun differ by seconds, which moves a few counted minutes."""
    limits = np.column_stack([problem.flicker.limits_h, problem.flicker.limits_min])
    limits = np.maximum(limits, flicker_totals(problem, kept_m)) if len(kept_m) else limits
    if (flicker_totals(problem, [*new_m, *kept_m]) > limits + [0.1, 0]).any():
        yield "flicker"


def terrain_faults(terrain, xy_m):
    ground = terrain.ground
    for cell in ((xy_m - [ground.x_m[0], ground.y_m[0]]) / 100 + 0.5)[:, None] + CORNERS:
        cells = np.floor(cell).astype(int)
        cells = cells[((cells >= 0) & (cells < ground.known.shape)).all(axis=1)]
        if not (ground.values[*cells.T, 1] <= terrain.max_slope_deg).any():
            yield "terrain"


def row_faults(problem, xy_m, directions_deg):
    """The product names the places, and this proves that they are rows and the turbines on them."""
    rows = problem.rows
    places_m = rows.fit(xy_m, problem.min_spacing_m).places_m
    lane_m = rows.lane_width_m or problem.min_spacing_m
    if np.hypot(*(xy_m - places_m).T).max() > rows.tolerance_m + 1.001e-3:
        yield "row tolerance"
    if len(directions_deg) != rows.directions:
        yield "row count"
    if (
        rows.direction_deg is not None
        and abs(unit(rows.direction_deg + 90) @ unit(directions_deg[0])) > 1e-8
    ):
        yield "row direction"
    if rows.directions == 2 and abs(unit(directions_deg[0] + 90) @ unit(directions_deg[1])) < 0.04:
        yield "one direction twice"
    for direction_deg in directions_deg:
        gaps_m = np.diff(np.sort((places_m - places_m[0]) @ unit(direction_deg + 90)))
        gaps_m = gaps_m[gaps_m > 1e-4]
        if (gaps_m < lane_m - 1e-4).any():
            yield "lane"
        elif rows.directions == 2 and len(gaps_m):
            pitches_m = gaps_m.min() / np.arange(1, (gaps_m.min() + 1e-4) // lane_m + 1)[:, None]
            uneven_m = np.abs(gaps_m - pitches_m * (gaps_m / pitches_m).round()).max(axis=1)
            if uneven_m.min() > 1e-3:
                yield "uneven grid"


def faults(problem, xy_m, rounding_m=0.0):
    kept_m, slots = np.empty((0, 2)), []
    found = ["count"] * (len(xy_m) != problem.turbine_count)
    if problem.kept:
        numbers = problem.kept.numbers
        slots = [n - 1 for n in numbers] if max(numbers) <= len(xy_m) else list(range(len(numbers)))
        kept_m = xy_m[slots]
        found += ["kept"] * bool(np.abs(kept_m - problem.kept.xy_m).max() > rounding_m)
    new_m = np.delete(xy_m, slots, axis=0)
    standing_m = [*kept_m, *(m for group in problem.neighbours for m in group.xy_m)]
    found += [*ground_faults(problem.site, new_m), *spacing_faults(problem, new_m, standing_m)]
    if problem.noise:
        found += noise_faults(problem, new_m, kept_m)
    if problem.turbulence_class:
        found += turbulence_faults(problem, new_m, kept_m)
    if problem.flicker:
        found += flicker_faults(problem, new_m, kept_m)
    if problem.terrain:
        found += terrain_faults(problem.terrain, new_m)
    if problem.rows:
        alone = replace(problem, kept=None, noise=None, flicker=None)
        on_rows = problem.kept and alone.check(problem.kept.xy_m).row_margin_m >= 0
        directions_deg = problem.check(xy_m).row_directions_deg
        found += row_faults(problem, xy_m if on_rows else new_m, directions_deg)
    return found


def printed_m(run):
    cells = re.findall(r"\| \d+ \| (\S+) \| (\S+) \|", wl.export(run, "markdown"))
    return np.array(cells, dtype=float)


def stopped_and_resumed(problem, seed, path):
    stop = threading.Event()
    search = {"seed": seed, "evaluations": 150, "out": path, "force": True, "workers": 1}
    return wl.optimize(problem, **search, stop=stop, progress=lambda _: stop.set()), wl.resume(path)


def _faults_of(problem, runs, seed):
    found = [fault for run in runs for fault in faults(problem, run.xy_m)]
    return found + [f"printed: {f}" for f in faults(problem, printed_m(runs[1]), 0.05001)]


def trial(seed, path, problem_of=random_problem, faults_of=_faults_of):
    """How it ended, and the faults of each layout that it gave.

    A refusal must name a count that can be had, and that count is then tried.
    """
    problem, ending = problem_of(seed), "placed"
    try:
        runs = stopped_and_resumed(problem, seed, path)
    except wl.InputError as error:
        if re.search("the (neighbours|ambient turbulence) alone", str(error)):
            return "refused", []
        most = int(re.search(r"the largest count found is (\d+)", str(error))[1])
        if most >= problem.turbine_count:
            return "refused", ["a count was found, yet refused"]
        if most == len(problem.kept.xy_m if problem.kept else ()):
            return "refused", []
        problem, ending = replace(problem, turbine_count=most), "placed the largest count"
        runs = stopped_and_resumed(problem, seed, path)
    return ending, faults_of(problem, runs, seed)


def tight_problem(seed):
    """One whose spacing leaves room for a dozen turbines or so, and which asks for more."""
    problem = replace(random_problem(seed), spacing_ellipse=None, turbine_count=40)
    return replace(problem, min_spacing_m=3 * problem.min_spacing_m)


def slack_limits(problem, seed):
    """Limits that no layout on the site comes near, of the kinds that the problem lacks."""
    rng = np.random.default_rng(seed)
    centre = problem.site.origin_m
    houses_m = centre + rng.uniform(-2500, 2500, (6, 2))
    axes_m = (at_m + np.arange(-60, 60) * 100.0 for at_m in centre)
    ground = Field.of(*axes_m, np.dstack([np.zeros((120, 120)), rng.uniform(0, 5, (120, 120))]))
    far_zone = wl.Exclusion(shapely.Point(centre + 9000), 100)
    limits = {
        "noise": wl.Noise(houses_m, 75, 105),
        "flicker": Flicker(houses_m, np.full(6, 4000.0), np.full(6, np.inf), LOCATIONS[0], None),
        "terrain": Terrain(ground, 30),
    }
    limits = {name: limit for name, limit in limits.items() if getattr(problem, name) is None}
    return limits | {"site": replace(problem.site, exclusions=(*problem.site.exclusions, far_zone))}


def refusal(problem):
    try:
        require_turbines_fit(problem)
    except wl.InputError as error:
        return str(error)
    return "they fit"


def slack_trial(seed):
    """What is said of a tight site, without slack limits and with them."""
    problem = tight_problem(seed)
    return refusal(problem), refusal(replace(problem, **slack_limits(problem, seed)))

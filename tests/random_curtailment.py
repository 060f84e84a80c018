"""Random farms with modes and stops, checked apart from the product."""

from dataclasses import replace
from itertools import product

import numpy as np
import random_rules
from modes import SPEEDS_MS, curves, modes_for, numbers_of, operation_of, with_modes
from py_wake.noise_models.iso import ISONoiseModel
from random_rules import BANDS_HZ, CASE, LOCATIONS, printed_m, random_problem
from suitability import flicker_totals, other_type_at, stopped_minutes

import windlayout as wl
from windlayout.constraints.flicker import Flicker
from windlayout.domain.mode_table import ModeTable
from windlayout.domain.modes import Mode, Night

LADDERS_DB = [(0, 1, 2, 3, 4.5, 6), (0, 2, 5), (0,)]


def heard(noise, place_m, hub_m, bands_db):
    model = ISONoiseModel(*np.array(place_m)[:, None], hub_m, BANDS_HZ, np.array([bands_db]))
    return 10 ** (model(*noise.xy_m.T, 4, 101325.0, 10, 70, noise.ground_factor)[0].ravel() / 10)


def shortfall_of_modes(seed):
    """By what share of the AEP the best of all combinations beats the chosen modes."""
    rng = np.random.default_rng(seed)
    steps_db = np.array([(0, 2, 4.5, 8), (0, 1, 2), (0, 3)][rng.integers(3)])
    count = int(rng.integers(3, 6))
    xy_m = rng.permutation(np.mgrid[:3, :3].reshape(2, -1).T)[:count] * 450 + rng.uniform(
        -90, 90, (count, 2)
    )
    turns = np.exp(2j * np.pi * rng.random(rng.integers(1, 4)))
    houses_m = 450 + (rng.uniform(900, 1300, len(turns)) * turns).view(float).reshape(-1, 2)
    tables = [
        [wl.TabulatedCurve(SPEEDS_MS, v) for v in (1e3 * p, ct)] for p, ct in map(curves, steps_db)
    ]
    turbines = [wl.Turbine(f"Mode {n}", 130, 110, *own) for n, own in enumerate(tables)]
    frequency = rng.dirichlet(np.ones(12 * 3)).reshape(12, 3)
    rose = wl.WindRose("random", np.arange(0, 360, 30), [6, 9, 12], frequency).resampled(36)
    plain = replace(CASE, turbine=turbines[0], rose=rose, wake=wl.NiayifarWake(), turbulence=0.1)
    noise = wl.Noise(houses_m, np.inf, 106)
    each = np.array([heard(noise, place_m, 110, noise.sound_power_db) for place_m in xy_m])
    limit_db = 10 * np.log10(each.sum(axis=0).max()) - rng.uniform(0.3, 10)
    modes = [
        Mode(t.name, *own, 106 - db) for t, own, db in zip(turbines, tables, steps_db, strict=True)
    ]
    noise = replace(noise, modes=ModeTable(tuple(modes), np.full(len(houses_m), limit_db)))
    found = replace(plain, noise=noise).evaluate(xy_m)

    shares = np.append(10 ** (-steps_db / 10), 0)
    choices = np.array(list(product(range(len(shares)), repeat=count)))
    choices = choices[(shares[choices] @ each <= 10 ** (limit_db / 10)).all(axis=1)]
    chosen = [
        len(steps_db) if n is None else n for n in numbers_of(operation_of(found).night_modes)
    ]
    assert chosen in choices.tolist()
    typed = replace(plain, other_types=[wl.TurbineType(one) for one in turbines[1:]])

    def night_mwh(choice):
        runs = choice < len(steps_db)
        names = [f"Mode {number}" for number in choice[runs]]
        return typed.aep(wl.Layout(xy_m[runs], types=names)) if names else 0.0

    # A choice cannot be the best if another is at least as loud at every turbine.
    front = [one for one in choices if (choices <= one).all(axis=1).sum() == 1]
    best_mwh = (2 * plain.aep(xy_m) + max(map(night_mwh, front))) / 3
    assert found.aep_mwh <= best_mwh * (1 + 1e-9)
    return 1 - found.aep_mwh / best_mwh


def curtailed_problem(seed):
    """A site of `random_rules`, with modes or stops or both."""
    problem = random_problem(seed)
    rng = np.random.default_rng([seed, 1])
    houses_m = problem.site.origin_m + rng.uniform(-2500, 2500, (rng.integers(2, 12), 2))
    has_modes, has_stops = [(True, True), (True, False), (False, True)][rng.integers(3)]
    if has_stops:
        flicker = problem.flicker or Flicker(houses_m, 30, 30, LOCATIONS[rng.integers(2)])
        problem = replace(problem, flicker=replace(flicker, sunshine=rng.choice([0.3, 1.0])))
    if has_modes:
        noise = problem.noise or wl.Noise(houses_m, rng.choice([42, 50, np.inf]), 105)
        night_db = rng.choice([35, 38, 41, np.inf], len(noise.xy_m))
        night = Night(*[(22, 6), (19, 7), (0, 5)][rng.integers(3)])
        steps_db = LADDERS_DB[rng.integers(3)]
        problem = with_modes(replace(problem, noise=noise), night_db, steps_db, night)
        others = [
            replace(one, modes=modes_for(one.turbine, one.sound_power_db, (0, 3)))
            if one.sound_power_db is not None and rng.random() < 0.5
            else one
            for one in problem.other_types
        ]
        problem = replace(problem, other_types=others)
    return replace(problem, export_limit_mw=rng.choice([None, 2.5 * problem.turbine_count]))


def noise_faults(problem, xy_m, operation):
    noise = problem.noise
    theirs = sum(
        heard(noise, place_m, group.turbine.hub_height_m, group.sound_power_db)
        for group in problem.neighbours
        for place_m in group.xy_m
        if group.sound_power_db is not None
    )
    periods = (
        (operation.day_modes, noise.limits_db),
        (operation.night_modes, noise.modes.night_limits_db),
    )
    for names, limits_db in periods:
        running = fixed = theirs + 1e-30
        for place_m, name in zip(xy_m, names, strict=True):
            other = other_type_at(problem, place_m)
            bands_db = {
                mode.name: mode.sound_power_db
                for mode in (other and other.modes) or noise.modes.main
            }
            bands_db["normal"] = other and other.sound_power_db
            if name != "stopped":
                own = heard(noise, place_m, (other or problem).turbine.hub_height_m, bands_db[name])
                running = running + own
                fixed = fixed + own * (name == "normal")
        # Kept turbines without modes are excused, and the others then stay 10 dB below them.
        limits = np.where(fixed > 10 ** (limits_db / 10), 1.101 * fixed, 10 ** (limits_db / 10))
        if (running > 1.0003 * limits).any():
            yield "noise"


def faults(problem, xy_m, operation, rounding_m=0.0):
    has_modes = problem.noise and problem.noise.modes
    has_stops = problem.flicker and problem.flicker.may_stop
    walls = replace(problem, noise=None) if has_modes else problem
    walls = replace(walls, flicker=None) if has_stops else walls
    found = random_rules.faults(walls, xy_m, rounding_m)
    if has_modes:
        found += noise_faults(problem, xy_m, operation)
    if has_stops:
        totals = flicker_totals(problem, xy_m, stopped_minutes(operation.stops, len(xy_m)))
        limits = np.column_stack([problem.flicker.limits_h, problem.flicker.limits_min])
        found += ["flicker"] * bool((totals > limits).any())
    return found


def _faults_of(problem, runs, seed):
    found = [one for run in runs for one in faults(problem, run.xy_m, operation_of(run))]
    resumed = operation_of(runs[1])
    found += [f"printed: {one}" for one in faults(problem, printed_m(runs[1]), resumed, 0.05001)]
    whole = wl.optimize(problem, seed=seed, evaluations=150)
    is_same = np.array_equal(whole.xy_m, runs[1].xy_m) and whole.aep_mwh == runs[1].aep_mwh
    return found + ["resumed"] * (
        not is_same or operation_of(whole).night_modes != resumed.night_modes
    )


def curtailed_trial(seed, path):
    return random_rules.trial(seed, path, curtailed_problem, _faults_of)

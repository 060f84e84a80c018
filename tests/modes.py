"""Invented noise modes, as objects and as files, and small farms that need them."""

import re
from dataclasses import replace

import numpy as np
from conftest import write

import windlayout as wl
from windlayout.domain.mode_table import ModeTable
from windlayout.domain.modes import Mode, Night

SPEEDS_MS = np.arange(3.0, 26)
STEPS_DB = (0, 2, 5)
FIVE_M = np.array([(0.0, 0), (520, 0), (1040, 0), (260, 500), (780, 500)])
SIZES = "--rotor-diameter 130 --hub-height 110"
FARM = f"--radius 1500 {SIZES} --turbine-type curve.csv --turbulence 10% --dwellings houses.csv"
CURTAILED = f"{FARM} --modes modes.csv --night-limit 38"


def curves(quieter_db):
    """The power in kW, and Ct."""
    full_kw = np.minimum(3600, 3.6 * SPEEDS_MS**3)
    power_kw = np.minimum(full_kw * (1 - 0.01 * quieter_db), 3600 - 170 * quieter_db).round()
    return power_kw, (0.8 * np.minimum(1, (9 / SPEEDS_MS) ** 2.5) * power_kw / full_kw).round(3)


def modes_csv(steps_db=STEPS_DB, loudest_db=106):
    lines = ["mode,wind speed (m/s),power (kW),Ct,sound power (dB(A))"]
    for mode, step_db in enumerate(steps_db):
        for speed_ms, power_kw, ct in zip(SPEEDS_MS, *curves(step_db), strict=True):
            level_db = min(loudest_db - step_db, 90 + 2 * speed_ms)
            lines.append(f"Mode {mode},{speed_ms:g},{power_kw:g},{ct:g},{level_db:g}")
    return "\n".join(lines) + "\n"


def write_farm(**columns):
    """Five turbines between two houses. `columns` are further ones of the layout."""
    rows = zip(SPEEDS_MS, *curves(0), strict=True)
    write("curve.csv", "speed,power (kW),Ct\n" + "".join(f"{u},{p},{ct}\n" for u, p, ct in rows))
    write("modes.csv", modes_csv())
    write("houses.csv", "x,y\n-550,-100\n700,-650\n")
    cells = [["x", "y", *columns], *zip(*FIVE_M.T, *columns.values(), strict=True)]
    write("five.csv", "".join(",".join(map(str, row)) + "\n" for row in cells))


def loaded(**options):
    usual = {"radius_m": 1500, "turbines": 5, "rotor_diameter_m": 130, "hub_height_m": 110}
    usual |= {"turbine_type": "curve.csv", "turbulence": "10%", "dwellings": "houses.csv"}
    return wl.load_problem(**usual | {"modes": "modes.csv", "night_limit_db": 38} | options)


def modes_for(turbine, sound_power_db, steps_db):
    """Each decibel costs 3% of the power at every speed."""
    modes = [Mode("Mode 0", turbine.power_curve, turbine.ct_curve, sound_power_db)]
    power = turbine.power_curve
    for number, step_db in enumerate(steps_db[1:], 1):
        lower = replace(power, rated_power_w=(1 - 0.03 * step_db) * power.rated_power_w)
        modes.append(Mode(f"Mode {number}", lower, turbine.ct_curve, sound_power_db - step_db))
    return tuple(modes)


def with_modes(problem, night_limits_db, steps_db=STEPS_DB, night=Night()):  # noqa: B008
    noise = problem.noise
    modes = modes_for(problem.turbine, noise.sound_power_db, steps_db)
    table = ModeTable(modes, np.minimum(noise.limits_db, night_limits_db), night)
    return replace(problem, noise=replace(noise, modes=table))


def operation_of(evaluation):
    return evaluation.energy.curtailed.operation


def numbers_of(names):
    """As `STEPS_DB` counts them, and None for a stop."""
    return [None if name == "stopped" else int(re.search(r"\d+|$", name)[0] or 0) for name in names]

"""The files and options of curtailment, as people write them, and as they get them wrong."""

import io
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from conftest import write
from modes import (
    CURTAILED,
    FARM,
    FIVE_M,
    SPEEDS_MS,
    STEPS_DB,
    curves,
    loaded,
    modes_csv,
    write_farm,
)

import windlayout as wl
from windlayout.domain.noise import BANDS_HZ, total_db
from windlayout.support.records import are_equal

TABLE = pd.read_csv(io.StringIO(modes_csv()))
MODE, SPEED, POWER, CT, SOUND = TABLE.columns
SOUNDS = "Betriebsmodus;LwA\n0;106\n1;104\n2;101\n"
BANDS_DB = np.array([85, 92, 96, 100, 101, 98, 90, 79])


@pytest.fixture(autouse=True)
def _farm():
    write_farm()


def wtg():
    def table(number, step_db):
        rows = zip(SPEEDS_MS, *curves(step_db), strict=True)
        points = "".join(
            f'<DataPoint WindSpeed="{u}" PowerOutput="{1e3 * p}" ThrustCoEfficient="{ct}"/>'
            for u, p, ct in rows
        )
        about = f"<Comments>Mode {number} at 1.225 kg/m3</Comments>"
        return f'<PerformanceTable AirDensity="1.225">{about}{points}</PerformanceTable>'

    tables = "".join(table(*pair) for pair in enumerate(STEPS_DB))
    return write(
        "t.wtg", f'<WindTurbineGenerator RotorDiameter="130">{tables}</WindTurbineGenerator>'
    )


def wide(*columns):
    table = TABLE.pivot(index=SPEED, columns=MODE, values=list(columns))
    table.columns = [f"{mode} {column}" if columns[1:] else mode for column, mode in table.columns]
    return table.to_csv()


def workbook():
    TABLE.assign(mode=TABLE[MODE].str[-1].astype(int)).to_excel("m.xlsx", index=False)
    return "m.xlsx"


FORMS = {
    "quietest first": lambda: write("m.csv", TABLE[::-1].to_csv(index=False)),
    "by speed": lambda: write("m.csv", TABLE.sort_values(SPEED).to_csv(index=False)),
    "German": lambda: write("m.csv", "Modi\n" + TABLE.to_csv(index=False, sep=";", decimal=",")),
    "merged cells": lambda: write(
        "m.csv", TABLE.assign(mode=TABLE[MODE].where(TABLE[SPEED] == 3)).to_csv(index=False)
    ),
    "one level a mode": lambda: write(
        "m.csv", TABLE.assign(**{SOUND: TABLE[SOUND].where(TABLE[SPEED] == 9)}).to_csv(index=False)
    ),
    "a workbook": workbook,
    "a column for each": lambda: write("m.csv", wide(POWER, CT, SOUND)),
    "two wide tables": lambda: [write("p.csv", wide(POWER, CT)), write("s.csv", wide(SOUND))],
    "a .wtg and its sounds": lambda: [write("s.csv", SOUNDS), wtg()],
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_modes(form):
    problem = loaded(modes=FORMS[form]())
    assert problem.warnings == ()
    for mode, step_db in zip(problem.noise.modes.main, STEPS_DB, strict=True):
        assert total_db(mode.sound_power_db) == pytest.approx(106 - step_db)
        found = mode.power_curve(SPEEDS_MS) / 1e3, mode.ct_curve(SPEEDS_MS)
        np.testing.assert_allclose(found, curves(step_db))


def test_the_curves_may_come_from_the_turbines_own_file():
    problem = loaded(turbine_type=wtg(), modes=write("s.csv", SOUNDS))
    assert problem.aep(FIVE_M) == pytest.approx(loaded().aep(FIVE_M))
    assert loaded(turbine_type="modes.csv").aep(FIVE_M) == loaded().aep(FIVE_M)


def test_a_total_takes_the_shape_of_the_types_bands_and_own_bands_stay():
    shape_db = BANDS_DB - total_db(BANDS_DB)
    problem = loaded(sound_power=list(shape_db + 106))
    assert problem.noise.modes.main[2].sound_power_db == pytest.approx(shape_db + 101)
    rows = [["mode", *BANDS_HZ], *([n, *(BANDS_DB - n * np.arange(8))] for n in range(3))]
    write("bands.csv", "".join(",".join(map(str, row)) + "\n" for row in rows))
    problem = loaded(modes=[wtg(), "bands.csv"])
    assert problem.noise.modes.main[2].sound_power_db == pytest.approx(BANDS_DB - 2 * np.arange(8))


def test_the_modes_follow_the_air_density():
    mode = loaded(air_density_kg_m3=1.1).noise.modes.main[2]
    alone = loaded(turbine_type="modes.csv", turbine_mode="Mode 2", air_density_kg_m3=1.1)
    assert are_equal(mode.power_curve, alone.turbine.power_curve)
    assert "'Mode 0', 'Mode 1' would be stronger" in alone.warnings[0].replace(" and ", ", ", 1)


def test_another_sound_power_gets_a_warning():
    assert "106.0 dB(A), which counts in place of 108.0" in loaded(sound_power=108).warnings[0]


def test_a_problem_without_inputs_keeps_its_curtailment_in_a_change():
    problem = replace(loaded(night="23-5", export_limit="9.5MW"), shear=0.14, turbulence=0.11)
    changed = wl.load_problem(base=problem, setback=10)
    assert are_equal(changed.noise, problem.noise)
    assert changed.export_limit_mw == 9.5
    with pytest.raises(wl.InputError, match="the noise modes are for another turbine"):
        replace(problem, turbine=wl.load_case("iea37-16").turbine)


def _without_sound_of_mode_1():
    return TABLE.assign(**{SOUND: TABLE[SOUND].where(TABLE[MODE] != "Mode 1")}).to_csv(index=False)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (_without_sound_of_mode_1(), "there is no sound power for 1 mode, 'Mode 1'"),
        (TABLE.drop(columns=SOUND).to_csv(index=False), "no sound power for 3 modes"),
        (modes_csv((2, 5)), "no mode has the power curve of curve"),
        (TABLE.assign(Ct=TABLE[CT] / 2).to_csv(index=False), "the Ct of the mode 'Mode 0' is up"),
        (modes_csv().replace(",104\n", ",1O4\n", 1), "'1O4' is no sound power"),
        (modes_csv().replace(",104\n", ",1040\n", 1), "'1040' is no sound power"),
        (modes_csv().replace("dB(A)", "dB(Z)"), "is unweighted"),
        (modes_csv().replace("Mode 2", "Mode 1"), "two different values"),
        (modes_csv().replace("Mode 2", "off"), "a stop is always a choice"),
        (modes_csv().replace("Mode 0", "", 1), "line 2 names no mode"),
        (SOUNDS, "has no power curve of its own"),
        ("x,y\n1,2\n3,4\n", "has no noise modes"),
    ],
    ids=range(12),
)
def test_a_faulty_table_is_refused_with_its_cause(cli, text, cause):
    write("modes.csv", text)
    result = cli(f"evaluate five.csv {CURTAILED}")
    assert result.status == 2
    assert result.err.splitlines()[-1].startswith("Error: modes.csv: ")
    assert cause in result.err


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (f"{CURTAILED} --night 22", "--night must be two hours"),
        (f"{CURTAILED} --night 22-22", "--night must be two hours"),
        (f"{CURTAILED} --night 25-6", "--night must be two hours"),
        (f"{CURTAILED} --night 22.5-6", "--night must be two hours"),
        (f"{CURTAILED} --night 6-22", "give its start first"),
        (f"{CURTAILED} --night 10-6", "on a clock of 24 hours"),
        (f"{FARM} --modes modes.csv --night-limit 400", "a noise limit in dB(A)"),
        (f"{FARM} --modes missing.csv", "missing.csv"),
        (f"{CURTAILED} --modes t.wtg", "t.wtg"),
        (f"{CURTAILED} --flicker-stop", "--flicker-stop needs a --flicker-limit"),
        (f"{CURTAILED} --sunshine 40%", "--sunshine needs --flicker-stop"),
        (f"{CURTAILED} --export-limit 12", "must be a power with its unit"),
        (f"{CURTAILED} --neighbours near.csv@106dB", "the neighbours alone give"),
        ("--radius 1500 --modes modes.csv", "need --dwellings"),
    ],
)
def test_a_faulty_option_is_refused_with_its_cause(cli, options, cause):
    write("near.csv", "x,y\n-800,-300\n")
    result = cli(f"evaluate five.csv {options}")
    assert (result.status, cause in result.err) == (2, True), result.err


def test_a_types_table_names_its_modes_beside_the_project():
    Path("project").mkdir()
    for name in ("modes.csv", "houses.csv"):
        Path(name).rename(f"project/{name}")
    keys = 'radius = 1500\nturbines = 5\ndwellings = "houses.csv"\nnight-limit = 38\n'
    own = 'turbine = "modes.csv"\nmodes = "modes.csv"\nhub-height = 110\nrotor-diameter = 130\n'
    problem = wl.load_problem(project=write("project/farm.toml", f"{keys}[types.A]\n{own}"))
    assert [mode.name for mode in problem.noise.modes.main] == ["Mode 0", "Mode 1", "Mode 2"]

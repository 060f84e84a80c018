"""Invented files in the forms of real registers, coasts and loggers, each with its right value.

The values come from NumPy and pyproj alone. AEP may differ by the binning's error.
"""

import re
from pathlib import Path

import pytest
from conftest import ROOT, write

import windlayout as wl
from windlayout.search.population.paper import PAPER_EVALUATIONS

FIELD = Path(__file__).parent / "faults" / "field"
ONSHORE = ROOT / "data" / "example-onshore"
NEAR = "evaluate one.csv --radius 300 --wind west.csv --neighbours"
MAPPED = "evaluate centre.csv --boundary site.geojson --wind west.csv --neighbours"
WIND = "evaluate one.csv --radius 300 --shear 0 --wind"
COAST = "--boundary coast.geojson --depth coast.asc --max-depth 40"
CURVE = "--rotor-diameter 140 --hub-height 110 --wake jensen --turbine-type"


@pytest.fixture
def run(cli, monkeypatch):
    monkeypatch.chdir(FIELD)
    return lambda line, *more: cli(f"{line} --json", *more)


def warnings_of(result):
    return " | ".join(line for line in result["warnings"] if "usual year" not in line)


@pytest.mark.parametrize(
    ("line", "aep_mwh", "warning"),
    [
        pytest.param(f"{NEAR} register_status.csv", 13_350, None, id="F6"),
        pytest.param(f"{MAPPED} register_no_size.csv", 18_785, "for 3 turbines", id="F7"),
        pytest.param(f"{WIND} extra_column.srw", 12_387, None, id="F9"),
        pytest.param(f"{WIND} lidar.sta", 7_866, "no usable speed", id="F10"),
        pytest.param(
            f"evaluate pair.csv --wind west12.csv {CURVE} thrust_heading.csv",
            62_766,
            None,
            id="F11",
        ),
        pytest.param(f"{MAPPED} national.csv.gz", 4_852, None, id="F13"),
        pytest.param(f"{NEAR} register_gaps.csv", 4_852, "1 row without.*line 3", id="F14"),
        pytest.param(f"{MAPPED} register_de.csv", 5_756, None, id="F15-de"),
        pytest.param(f"{MAPPED} register_dk.csv", 5_756, None, id="F15-dk"),
        pytest.param(f"{WIND} buoy.txt", 13_450, None, id="F16-buoy"),
        pytest.param(
            f"{WIND} station.txt --wind-columns FF,DD --wind-unit 0.1", 13_450, None, id="F16"
        ),
        pytest.param(f"{WIND} grid_360.nc", 10_234, None, id="F17"),
        pytest.param(f"{WIND} calm_sector.csv", 12_813, "mean speed", id="F18"),
        pytest.param(f"{WIND} stray_nul.txt", 13_245, None, id="F19"),
    ],
)
def test_energy_is_right(run, line, aep_mwh, warning):
    result = run(line).json
    is_estimate = "no_size" in line  # Its rotors are guessed from their power.
    assert result["aep_mwh"] == pytest.approx(aep_mwh, rel=0.03 if is_estimate else 0.015)
    assert re.search(warning, warnings_of(result)) if warning else not warnings_of(result)


def test_f1_dwellings_of_both_files_count(run):
    line = "evaluate one.csv --radius 300 --sound-power 106 --noise-limit 40"
    result = run(f"{line} --dwellings village.csv --dwellings farms.csv").json
    assert not result["feasible"]
    assert result["noise_db"] == pytest.approx([45.0, 20.1], abs=0.1)


def test_f2_a_coast_has_its_sea_below_zero(run):
    land, sea = (run(f"evaluate {name} {COAST}").json for name in ("on_land.csv", "at_sea.csv"))
    assert (land["feasible"], sea["feasible"]) == (False, True)
    assert (*land["depth_m"], *sea["depth_m"]) == pytest.approx((-27, 21), abs=1.5)
    assert "--depth-sign" in warnings_of(sea)
    assert "both signs" in warnings_of(sea)
    told = run(f"evaluate at_sea.csv {COAST} --depth-sign elevation").json
    assert told["feasible"]
    assert "both signs" not in warnings_of(told)
    assert run(f"evaluate on_land.csv {COAST} --depth-sign DEPTH").json["feasible"]


def test_f3_directions_that_the_wind_blows_to(run):
    wind = run("inspect --wind going_to.csv").json["wind"]
    assert wind["prevailing_deg"] == pytest.approx(250, abs=15)


@pytest.mark.parametrize(
    "line", ["evaluate own_types.csv", "inspect --radius 3000 --turbines 5 --keep own_types.csv"]
)
def test_f4_own_turbines_of_other_sizes(run, line):
    assert re.search("2 MW, 80 m get the curves of.*6.5 MW, 170 m", warnings_of(run(line).json))


def test_f4_is_scored_by_each_turbines_size_and_hub(run):
    """The stand-ins keep the power coefficient, so 9 m/s gives each the power of its own area."""
    found = run("evaluate own_types.csv --wind west.csv").json
    expected_mwh = []
    for hub_m, rotor_m, rated_mw in ((70, 80, 2), (70, 80, 2), (135, 170, 6.5)):
        speed_ms = 9 * (hub_m / 110) ** 0.14 * ((rotor_m / 130) ** 2 * 3.35 / rated_mw) ** (1 / 3)
        expected_mwh.append(8760 * rated_mw * min(1, (speed_ms - 4) / 5.8) ** 3)
    assert found["per_turbine_mwh"] == pytest.approx(expected_mwh, 1e-6)


def test_f5_a_substation_is_no_turbine(run):
    result = run("evaluate with_substation.csv").json
    assert result["turbines"] == 3
    assert "left out 1 point" in warnings_of(result)


def test_f8_another_cable_type_costs_no_more(run):
    line = "evaluate array.csv --substation -500,-500 --cables"
    assert run(f"{line} 7:380,15:700").json["cable_cost"] < 1.02 * 9.85e6


def test_f12_a_series_from_one_far_place(run):
    result = run("evaluate centre.csv --boundary site.geojson --wind elsewhere.csv").json
    assert re.search(r"1,0(8[89]|9\d) km from the site", warnings_of(result))


@pytest.mark.parametrize(
    ("option", "name", "content", "cause"),
    [
        ("--depth", FIELD / "sea_bed.txt", None, "MoorPy"),
        ("--turbine-type", FIELD / "curve.pow", None, r"the \.pow format"),
        ("--wind", "town.epw", "LOCATION,Town,,,,1,52,8,1,40\nDESIGN CONDITIONS,0\n", "EPW"),
        ("--turbine-type", "t.yaml", "HUB_HEIGHT: 80\nV: [3, 12]\nPOW: [0, 2]\n", "atlite"),
        ("--turbine-type", "t.csv", "turbine_type,0.0,0.5,1.0\nE-1,0,0,5\n", "windpowerlib"),
        ("--turbine-type", "t.csv", "3,0\n8,900\n12,3000\n", "no header row.*--columns"),
    ],
)
def test_known_formats_are_refused_by_name(cli, option, name, content, cause):
    result = cli(
        f"evaluate {FIELD / 'one.csv'} --radius 300 {option}",
        write(name, content) if content else name,
    )
    assert result.status == 2
    assert re.search(cause, result.err)


def test_a_list_of_windio_farms_is_a_layout():
    farms = "".join(f"- layouts: [{{coordinates: {{x: [{x}], y: [0]}}}}]\n" for x in (0, 700))
    assert wl.load_layout(write("farms.yaml", farms)).tolist() == [[0, 0], [700, 0]]


def test_f24_named_houses_as_an_exclusion_are_points():
    site = {"boundary": ONSHORE / "land.csv", "turbines": 1}
    zone = f"{ONSHORE / 'houses.csv'}@1000"
    guessed = wl.load_problem(**site, exclude=zone)
    named = wl.load_problem(**site, exclude=zone, columns="zone=name")
    assert "--columns zone=name" in guessed.warnings[0]
    assert not named.warnings
    assert len(named.site.exclusions[0].geometry.geoms) == 30
    assert guessed.site.usable_area_km2 == pytest.approx(named.site.usable_area_km2)
    assert named.site.usable_area_km2 > 1


def test_f25_sound_power_with_the_level_first():
    rows = [line.split(",") for line in (ONSHORE / "sound.csv").read_text().splitlines()]
    swapped = write("sound.csv", "".join(f"{','.join(row[::-1])}\n" for row in rows))
    levels_db = [
        wl.load_problem(
            radius_m=300, turbines=1, dwellings=FIELD / "farms.csv", sound_power=path
        ).noise.sound_power_db.tolist()
        for path in (ONSHORE / "sound.csv", swapped)
    ]
    assert levels_db[0] == levels_db[1]


def test_f26_kept_numbers_from_a_spreadsheet():
    kept = write("kept.csv", "turbine,x,y\n1.0,0,0\n2.0,400,0\n5.0,800,0\n")
    assert wl.load_problem(radius_m=900, turbines=6, keep=kept).kept.numbers == (1, 2, 5)


def test_f27_help_has_the_budget_of_the_code(cli):
    assert f"uses {PAPER_EVALUATIONS:,} at normal" in " ".join(cli("optimize --help").out.split())

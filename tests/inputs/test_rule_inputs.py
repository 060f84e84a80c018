"""The rules from options and files, and what the commands say of them."""

import json
from pathlib import Path

import numpy as np
import pytest
import shapely
from conftest import write

import windlayout as wl

BANDS_DB = [86, 93, 97, 99, 99, 97, 91, 80]
LISTED = ",".join(map(str, BANDS_DB))
OCTAVES = "63,125,250,500,1000,2000,4000,8000"
THIRDS = [50, 63, 80, 100, 125, 160, 200, 250, 315, 400, 500, 630, 800, 1000, 1250, 1600, 2000]
THIRDS += [2500, 3150, 4000, 5000, 6300, 8000, 10000]


def load(**options):
    return wl.load_problem(**{"radius_m": 1300, "turbines": 6} | options)


def noisy(houses="x,y\n1600,0\n", **options):
    given = {"dwellings": write("houses.csv", houses), "noise_limit_db": 42, "sound_power": 105}
    return load(**given | options)


@pytest.mark.parametrize("text", ["5Dx3D", "5 D × 3 D", "5x3D", "650x390", "3DX5D", "0.65km*390m"])
def test_an_ellipse_lies_along_the_richest_wind(text):
    problem = load(min_spacing=text)
    assert (problem.min_spacing_m, problem.spacing_ellipse) == (390, wl.Ellipse(650, 270))


def test_the_richest_wind_is_not_the_commonest():
    wind = write("rose.csv", "direction,speed,frequency\n0,5,0.7\n90,12,0.3\n180,5,0\n270,5,0\n")
    assert load(min_spacing="5Dx3D", wind=wind, directions=4).spacing_ellipse.direction_deg == 90


@pytest.mark.parametrize(
    ("text", "numbers"),
    [
        ("turbine,x,y\n5,0,0\n2,500,0\n", [5, 2]),
        ("name,x,y\nWTG-05,0,0\nWTG-02,500,0\n", [5, 2]),
        ("x,y\n0,0\n500,0\n", [1, 2]),
        ("id,x,y\n105,0,0\n102,500,0\n", [1, 2]),
    ],
)
def test_kept_turbines_keep_their_numbers(text, numbers):
    run = wl.optimize(load(keep=write("built.csv", text)), evaluations=10)
    assert run.xy_m[np.subtract(numbers, 1)].tolist() == [[0, 0], [500, 0]]


def test_what_kept_turbines_break_is_a_warning():
    problem = load(keep=write("built.csv", "x,y\n0,0\n100,0\n0,1400\n"))
    assert [line.split(": ")[1].split(",")[0] for line in problem.warnings] == [
        "turbines 1 and 2 are 160.0 m closer than the minimum spacing of 260 m",
        "turbine 3 is 100.0 m outside the boundary",
    ]
    assert wl.optimize(problem, evaluations=10).feasibility.feasible
    rough = write("grid.csv", "x,y\n0,0\n500,1\n1000,0\n0,600\n501,600\n1000,601\n")
    assert "--row-tolerance 1 " in load(keep=rough, rows=2, turbines=8).warnings[0]


@pytest.mark.parametrize(
    "text",
    [
        f"{OCTAVES}\n{LISTED}\n",
        "\n".join(map(str, BANDS_DB)),
        f"speed,63 Hz,125 Hz,250 Hz,500 Hz,1 kHz,2 kHz,4k,8k\n6{',70' * 8}\n10,{LISTED}\n",
        "Hz;dB(A)\n"
        + "".join(f"{63 if not k else 125 * 2 ** (k - 1)};{v},0\n" for k, v in enumerate(BANDS_DB)),
        "f,Lw\n" + "".join(f"{hz},{BANDS_DB[k // 3] - 4.7712}\n" for k, hz in enumerate(THIRDS)),
        f"Band,{OCTAVES}\ndB(Z),112.2,109.1,105.6,102.2,99,95.8,90,81.1\n",
    ],
    ids=["a row", "bare", "by speed", "a column", "third octaves", "unweighted"],
)
def test_a_makers_table_of_sound_power(text):
    problem = noisy(sound_power=write("sound.csv", text))
    assert problem.noise.sound_power_db == pytest.approx(BANDS_DB, abs=1e-3)
    assert problem.warnings == ()


@pytest.mark.parametrize("given", [104.7, "104.7 dB(A)", "totals.csv"])
def test_a_total_gets_the_generic_spectrum_and_a_note(given):
    write("totals.csv", "wind speed,LwA\n6,99\n9,104.7\n12,104\n")
    problem = noisy(sound_power=given)
    assert 10 * np.log10((10 ** (problem.noise.sound_power_db / 10)).sum()) == pytest.approx(104.7)
    assert any("generic spectrum" in line for line in problem.notices)


def test_notes_go_with_the_figures_that_they_were_said_of():
    base = noisy(min_spacing="5Dx3D", sound_power=write("totals.csv", "LwA\n99\n104\n"))
    assert len(wl.load_problem(base=base).notices) == len(base.notices) == 3
    assert wl.load_problem(base=base, spacing_direction_deg=0, sound_power=LISTED).notices == ()


def test_dwellings_have_their_own_limits_and_names():
    noise = noisy("Name;x;y;Limit (dB(A));limit night\nMill;1600;0;45;39,5\nInn;0;1700;;\n").noise
    assert (noise.limits_db.tolist(), noise.names) == ([39.5, 42], ("Mill", "Inn"))


@pytest.mark.parametrize(
    ("text", "doubted"),
    [
        ("x,y,night\n1600,0,35\n0,1700,\n", ["'night'"]),
        ("16000,11000,35\n17000,12000,40\n", ["column 3"]),
        ("x,y,id,elevation,floors\n40,50,31,45,2\n", []),
        ("x,y,limit,measured\n1600,0,40,35\n", []),
    ],
)
def test_limits_under_an_unknown_heading_are_not_passed_over_in_silence(text, doubted):
    said = [line for line in noisy(text).warnings if "it holds noise limits" in line]
    assert [line.split(": ")[1].split(" is ")[0] for line in said] == doubted


@pytest.mark.parametrize(("given", "doubts"), [("5x3", 1), ("4", 1), ("4m", 0), ("400", 0)])
def test_a_spacing_that_lacks_its_d_is_doubted(given, doubts):
    assert sum("add D" in line for line in load(min_spacing=given).warnings) == doubts


def test_a_building_in_degrees_is_heard_at_its_centre():
    def collection(*features):
        listed = [
            {"type": "Feature", "geometry": shapely.geometry.mapping(shape), "properties": fields}
            for shape, fields in features
        ]
        return json.dumps({"type": "FeatureCollection", "features": listed})

    lease = write("lease.geojson", collection((shapely.box(8.99, 51.99, 9.01, 52.01), {})))
    barn = shapely.box(8.9999, 52.0199, 9.0001, 52.0201)
    houses = write(
        "h.geojson", collection((barn, {"limit": 38}), (shapely.Point(9, 52), {"limit": None}))
    )
    problem = wl.load_problem(boundary=lease, turbines=2, dwellings=houses, sound_power=LISTED)
    np.testing.assert_allclose(
        problem.noise.xy_m - problem.site.origin_m, [[0, 2225.4], [0, 0]], atol=0.2
    )
    assert problem.noise.limits_db.tolist() == [38, np.inf]
    assert "add --noise-limit" in problem.warnings[0]


def test_the_neighbours_sound_power_is_given_or_missed():
    write("theirs.csv", "x,y\n2500,0\n")
    write("rated.csv", "x,y,LwA\n2500,0,104\n")
    assert "@105dB" in noisy(neighbours=["theirs.csv"]).warnings[0]
    silent_db = noisy(neighbours=["theirs.csv"]).check([[700, 0]]).noise_db[0]
    for entry in ("theirs.csv@110@104dB", "rated.csv"):
        level_db = noisy(neighbours=[entry]).check([[700, 0]]).noise_db[0]
        assert level_db - silent_db == pytest.approx(10 * np.log10(1 + 10**-0.1))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--min-spacing 5Dx", "metres or rotor diameters"),
        ("--min-spacing 5Dx0", "above zero"),
        ("--spacing-direction 20", "needs an ellipse"),
        ("--rows 3", "at most 2"),
        ("--lane-width 500", "need --rows"),
        ("--rows 1 --lane-width 100 --row-tolerance 50", "under half"),
        ("--rows 1 --method paper", "cannot align turbines"),
        ("--keep h.csv --turbines 1", "counts the kept ones too"),
        ("--keep h.csv --turbines 2", "none to place"),
        ("--noise-limit 40", "need --dwellings"),
        ("--dwellings h.csv", "needs the turbine's --sound-power"),
        ("--dwellings h.csv --sound-power 104,5", "not 2 values"),
        ("--dwellings h.csv --sound-power h.csv", "a level for each of 63"),
        ("--dwellings h.csv --sound-power 105 --ground-factor 2", "at most 1"),
        ("--dwellings bad.csv --sound-power 105", "'loud', is no number"),
        ("--dwellings h.csv --sound-power 105 --noise-limit 5", "largest count found is 0"),
        ("--dwellings h.csv --sound-power 105 --noise-limit 40 --neighbours h.csv@105dB", "alone"),
    ],
)
def test_bad_rules_are_refused_by_name(cli, options, cause):
    write("h.csv", "x,y\n0,0\n600,0\n")
    write("bad.csv", "x,y,limit\n0,0,loud\n")
    result = cli(f"optimize --radius 1300 --turbines 5 --out run.h5 {options}")
    assert (result.status, Path("run.h5").exists()) == (2, False)
    assert cause in result.err


@pytest.mark.draws
def test_every_rule_from_a_project_to_the_report_and_back(cli):
    write("built.csv", "x,y\n0,0\n")
    write("houses.csv", "name,x,y\n<b>Mill</b>,1400,0\nInn,-4000,0\n")
    project = (
        'radius = 1300\nturbines = 8\nmin-spacing = "4Dx2D"\nspacing-direction = 45\nrows = 1\n'
        'row-direction = 20\nkeep = "built.csv"\ndwellings = "houses.csv"\nnoise-limit = 35\n'
        f"sound-power = [{LISTED}]\nevaluations = 3000\n"
    )
    result = cli("optimize --out run.h5 --json --project", write("farm.toml", project)).json
    assert (result["row_directions_deg"], result["spacing_direction_deg"]) == ([20], 45)
    assert result["noise_db"][0] == pytest.approx(35 - result["noise_margin_db"])
    assert result["row_loss"] == 1 - result["aep_mwh"] / result["free_aep_mwh"]
    page = Path("run.html").read_text("utf-8")
    for text in ("Cost of the rows", "screening figure", "1 (&lt;b&gt;Mill"):
        assert text in page
    assert cli("report run.h5 --out run.pdf").status == 0
    stored = cli("evaluate run.h5 --json").json
    assert (stored["feasible"], stored["noise_db"]) == (True, result["noise_db"])
    assert "dwelling 1 (<b>Mill</b>) is " in cli("evaluate run.h5 --noise-limit 30").out
    assert "off its row" in cli("evaluate run.h5 --row-direction 25").out
    assert "--keep, --rows, --dwellings" in cli("export run.h5 --format windio --out p.yaml").err
    assert wl.load_problem(system="p.yaml").spacing_ellipse == wl.Ellipse(520, 45)


def test_the_example_on_land_loads_without_a_warning(cli):
    assert cli("init hills --example onshore").status == 0
    found = cli("inspect --project hills/farm.toml --out inputs.html --json").json
    assert (found["dwellings"], found["neighbours"], found["warnings"]) == (30, 3, [])

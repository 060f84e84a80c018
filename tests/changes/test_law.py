"""A change to a stored run gives the problem of the run's options together with that change."""

import pickle
import shutil
from dataclasses import fields
from pathlib import Path

import numpy as np
import pytest
from conftest import EXAMPLE, write
from farm_files import CRS, EAST_M, NORTH_M, PLACES_M, mast_csv, write_farm

import windlayout as wl
from windlayout.domain.energy import Energy
from windlayout.evaluation import Evaluation
from windlayout.inputs.assembly.cases import windio_examples
from windlayout.store import inputs as stored_inputs
from windlayout.store import run_file
from windlayout.support.file_copy import FileCopy
from windlayout.support.input_file import FileGoneError
from windlayout.support.records import are_equal

NONE = "none"
CURVE = {"turbine_type": "@/example-3.6mw.csv", "rotor_diameter_m": 130, "hub_height_m": 110}
NOISE = {"dwellings": ["@/houses.csv"], "sound_power": "@/sound.csv", "noise_limit_db": 42}
CABLES = {"substation": ["@/station.csv"], "cables": "12MVA:300,40MVA:450"}
SUBJECTS = [
    [{"boundary": "@/land.csv"}, {"boundary": "@/core.csv"}],
    [{"setback": "0.5D"}, {"setback": 80}],
    [
        {"exclude": ["@/road.geojson@1D", "@/pond.csv"]},
        {"exclude": ["@/nest.csv"], "exclude_buffer": "2D"},
    ],
    [{"min_spacing": 500}, {"min_spacing": "3D"}, {"min_spacing": "4Dx2.5D"}],
    [CURVE, {"turbine_type": "@/turbine.wtg"}, {"turbine_type": "iea37-10mw"}],
    [{"hub_height_m": 75}, {"hub_height_m": 135}],
    [{"air_density_kg_m3": 1.15}, {"air_density_kg_m3": 1.25}],
    [{"types": {"Old": "iea37-3.35mw@70@80"}}, {"types": {"Old": "@/turbine.wtg@90@104dB"}}],
    [{"keep": ["@/built.csv"]}, {"keep": ["@/built.csv@@/turbine.wtg@95"]}],
    [{"rows": 1, "lane_width": "3D"}, {"rows": 2, "row_tolerance": "0.5D"}],
    [
        NOISE,
        NOISE | {"dwellings": ["@/houses.csv", "@/farm.csv"], "sound_power": 104},
        NOISE | {"dwellings_where": ["name!=Mill"]},
        NOISE | {"flicker_limit": "30h,30min", "flicker_reach": "8D"},
        NOISE | {"night_limit_db": 39, "night": "23-6"},
        NOISE | {"flicker_limit": "300h", "flicker_stop": True, "sunshine": "40%"},
    ],
    [{"turbulence_class": "A"}, {"turbulence_class": "B"}],
    [
        {"terrain": "@/terrain.asc"},
        {"terrain": "@/terrain.asc", "max_slope_deg": 9},
        {"terrain": "@/terrain.asc", "terrain_unit": "ft"},
    ],
    [
        {"wind": ["@/mast.csv"]},
        {"wind": ["@/mast.csv"], "shear": "measured", "turbulence": "measured"},
        {"wind": ["@/mast.tab"], "wind_map": "@/speeds.asc@100"},
        {"wind": ["@/hills.wrg"]},
    ],
    [{"shear": 0.2}, {"directions": 12}, {"wind_north": "grid"}, {"turbulence": "9%"}],
    [{"wake": "turbopark"}, {"wake": "jensen", "wake_expansion": 0.07}],
    [{"neighbours": ["@/others.csv@103dB"]}, {"neighbours": ["@/others.csv@iea37-10mw@140"]}],
    [{"losses": "8%"}, {"export_limit": "9MW"}, {"losses": {"availability": "3%", "grid": "2%"}}],
    [CABLES, CABLES | {"cable_exclude": ["@/reef.csv@30"]}],
    [{"depth": "@/depth.asc"}, {"depth": "@/depth.asc", "max_depth_m": 33}],
    [{"costs": {"preset": "offshore"}}, {"costs": {"preset": "onshore", "turbine_per_kw": 900}}],
]
ALWAYS = {
    "boundary": "@/land.csv",
    "crs": CRS,
    "turbines": 4,
    "turbine_type": "iea37-3.35mw",
    "wind": ["@/mast.tab"],
    "directions": 8,
    "turbulence": "11%",
}
GO_WITH = {
    "exclude": ["exclude_buffer"],
    "rows": ["lane_width", "row_tolerance"],
    "dwellings": [
        "sound_power",
        "noise_limit_db",
        "flicker_limit",
        "flicker_reach",
        "dwellings_where",
        "night_limit_db",
        "night",
        "flicker_stop",
        "sunshine",
    ],
    "terrain": ["max_slope_deg", "terrain_unit"],
    "substation": ["cables", "cable_exclude"],
    "depth": ["max_depth_m"],
}
NEVER_UNSET = ("boundary", "wind", "turbulence")
ABOUT_THE_CHANGE = ("the run's", "replaces the run's own")


def in_folder(value, folder):
    """Each @/ stands for the folder."""
    if isinstance(value, dict):
        return {key: in_folder(entry, folder) for key, entry in value.items()}
    if isinstance(value, list):
        return [in_folder(entry, folder) for entry in value]
    return value.replace("@/", f"{folder}/") if isinstance(value, str) else value


def drawn(rng, subject):
    """The options of a run, a change to this subject and others, and both together."""
    options = dict(ALWAYS)
    for choices in SUBJECTS:
        if rng.random() < 0.5:
            options |= choices[rng.integers(len(choices))]
    change = {}
    together = dict(options)
    for at in sorted({subject, *rng.choice(len(SUBJECTS), rng.integers(3))}):
        choice = SUBJECTS[at][rng.integers(len(SUBJECTS[at]))]
        name = next(iter(choice))
        if name in options and name not in NEVER_UNSET and rng.random() < 0.35:
            change[name] = NONE
            for gone in (name, *GO_WITH.get(name, ())):
                together.pop(gone, None)
            continue
        change |= choice
        together |= choice
        if name == "costs":
            together[name] = options.get(name, {}) | choice[name]
        if name == "dwellings" and name in options and choice[name][1:]:
            change[name] = [f"+{choice[name][1]}"]
        for zones in {"exclude", "cable_exclude"} & choice.keys():
            earlier = [entry for entry in options.get(zones, []) if entry not in choice[zones]]
            together[zones] = earlier + choice[zones]
    return options, change, together


def stored(problem):
    """The problem out of a run file. Its energy plays no part, so no model is compiled."""
    xy_m = PLACES_M[: problem.turbine_count].astype(float)
    energy = Energy(np.ones((len(problem.rose.directions_deg), len(xy_m))), 9e3, 9.0, xy_m[:, 0])
    Evaluation(problem, xy_m, energy, 1.0).save("run.h5", force=True)
    return wl.load_run("run.h5").problem


def assert_same(changed, direct):
    labels = ("notices", "warnings", "notice_topics", "inputs")
    for name in {field.name for field in fields(wl.Problem)} - {*labels}:
        assert are_equal(getattr(changed, name), getattr(direct, name)), name
    for name in ("notices", "warnings"):
        lines = getattr(changed, name)
        own = [line for line in lines if not any(words in line for words in ABOUT_THE_CHANGE)]
        assert own == list(getattr(direct, name))


def only_those_without_readings(files, room_bytes):
    """As if all others were too large to copy."""
    return [file for file in files if not file.readings()]


@pytest.fixture
def folders():
    """The run's files are in a, and those of the change in b."""
    write_farm("a")
    shutil.copytree("a", "b")


@pytest.mark.parametrize("has_room", [True, False], ids=["copies", "readings"])
@pytest.mark.parametrize("seed", range(3))
def test_changing_a_stored_run_is_building_both_together(seed, has_room, folders, monkeypatch):
    monkeypatch.setattr(run_file, "_ROOM_FOR_INPUTS", 99)
    if not has_room:
        monkeypatch.setattr(stored_inputs, "_copied", only_those_without_readings)
    rng = np.random.default_rng([seed, has_room])
    compared = 0
    for subject in range(seed % 3, len(SUBJECTS), 3):
        options, change, together = drawn(rng, subject)
        try:
            direct = wl.load_problem(**in_folder(together, "b"))
        except wl.InputError:
            continue  # Such as a mast's shear with a wind that has one height.
        base = stored(wl.load_problem(**in_folder(options, "a")))
        change = in_folder(change, "b")
        if not has_room:
            assert_same(wl.load_problem(base=base, **change), direct)
        if has_room or "boundary" not in change:
            Path("a").rename("gone")
            assert_same(wl.load_problem(base=base, **change), direct)
            Path("gone").rename("a")
        compared += 1
    assert compared >= 5


def test_what_was_read_around_a_site_serves_for_a_part_of_it_and_for_no_more(folders, monkeypatch):
    monkeypatch.setattr(stored_inputs, "_copied", only_those_without_readings)
    options = in_folder(ALWAYS | {"depth": "@/depth.asc", "exclude": ["@/pond.csv"]}, "a")
    core = wl.load_problem(**options | {"boundary": "a/core.csv"})
    whole = stored(wl.load_problem(**options))
    part = stored(core)
    shutil.rmtree("a")
    smaller = wl.load_problem(base=whole, boundary="b/core.csv")
    assert are_equal(smaller.site, core.site)
    np.testing.assert_allclose(smaller.seabed.at(PLACES_M), core.seabed.at(PLACES_M))
    with pytest.raises(FileGoneError, match=r"^a/depth\.asc: "):
        wl.load_problem(base=part, boundary="b/land.csv")


def test_a_changed_run_can_be_stored_sent_to_a_process_and_changed_again(folders):
    options = in_folder(ALWAYS | CURVE | NOISE | {"wind": ["@/mast.csv"]}, "a")
    direct = wl.load_problem(**options | {"hub_height_m": 70, "setback": "1D"})
    base = stored(wl.load_problem(**options))
    shutil.rmtree("a")
    once = pickle.loads(pickle.dumps(wl.load_problem(base=base, hub_height_m=70)))
    assert_same(wl.load_problem(base=stored(once), setback="1D"), direct)


def test_an_error_names_a_kept_file_as_it_was_given(folders):
    base = stored(wl.load_problem(**in_folder(ALWAYS, "a")))
    shutil.rmtree("a")
    with pytest.raises(wl.InputError, match=r"^a/mast\.tab: its format fixes"):
        wl.load_problem(base=base, wind_columns="1,2")


def test_a_file_that_was_edited_counts_only_when_it_is_given_again(folders):
    base = stored(wl.load_problem(**in_folder(ALWAYS | {"exclude": ["@/pond.csv"]}, "a")))
    shutil.copy("a/reef.csv", "a/pond.csv")
    (as_it_was,) = wl.load_problem(base=base, setback=10).site.exclusions
    (as_it_is,) = wl.load_problem(base=base, exclude="a/pond.csv").site.exclusions
    assert (as_it_was.geometry.area, as_it_is.geometry.area) == (90_000, 60_000)


def test_side_files_and_includes_are_kept_with_their_file():
    shutil.copytree(EXAMPLE, "farm")
    shutil.copytree(windio_examples(), "plants")
    plant = "plants/wind_energy_system/IEA37_case_study_1_2_wind_energy_system.yaml"
    for options in ({"project": "farm/farm.toml"}, {"system": plant}):
        direct = wl.load_problem(**options, turbines=4, directions=8, hub_height_m=140, setback=50)
        base = stored(wl.load_problem(**options, turbines=4, directions=8))
        shutil.rmtree(Path(*options.values()).parts[0])
        assert_same(wl.load_problem(base=base, hub_height_m=140, setback=50), direct)


def test_of_a_long_series_a_run_keeps_the_climate_at_each_height(folders):
    write("a/long.csv", mast_csv(30_000, 10))
    options = in_folder(ALWAYS | {"wind": ["@/long.csv"], "directions": 360}, "a")
    changes = [{"hub_height_m": 65}, {"hub_height_m": 150, "turbulence": "measured"}]
    direct = [wl.load_problem(**options | change) for change in changes]
    problem = wl.load_problem(**options)
    stored(wl.Problem(problem.site, problem.turbine, problem.rose, 4, 260.0))
    bare_bytes = Path("run.h5").stat().st_size
    base = stored(problem)
    assert bare_bytes < Path("run.h5").stat().st_size < 2 * bare_bytes
    write("a/long.csv", mast_csv(20))
    for change, expected in zip(changes, direct, strict=True):
        assert_same(wl.load_problem(base=base, **change), expected)
    with pytest.raises(wl.InputError, match=r"long\.csv: this change needs more .* give it again"):
        wl.load_problem(base=base, wind_unit="knots")


def test_a_damaged_or_hostile_copy_is_refused_or_stays_in_its_folder():
    hostile = FileCopy({"../../outside.csv": f"x,y\n{EAST_M},{NORTH_M}\n".encode()})
    assert hostile.unpacked.parent.name.startswith("windlayout-")
    with pytest.raises(wl.InputError, match="copy in the run file is damaged"):
        FileCopy(archive=hostile.archive[:-9]).unpacked  # noqa: B018

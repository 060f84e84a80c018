"""Turbulence, neighbours, air density, losses and uncertainty, from options to results."""

import json
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import windIO
import yaml
from conftest import EXAMPLE, write

import windlayout as wl

REAL = {"radius_m": 900, "turbine_type": EXAMPLE / "turbine.wtg", "wind": EXAMPLE / "mast.tab"}
XY_M = np.array([[-400, 0], [400, 50], [0, 600.0]])


def load(**options):
    return wl.load_problem(**REAL | {"turbines": 3, "directions": 36} | options)


def project(text):
    keys = "".join(f"{key} = {json.dumps(str(REAL[key]))}\n" for key in ("turbine_type", "wind"))
    return write("farm.toml", f"radius = 900\nturbines = 3\ndirections = 36\n{keys}{text}")


def layout_file(xy_m=XY_M, name="layout.csv"):
    return write(name, "x,y\n" + "\n".join(f"{x},{y}" for x, y in xy_m))


@pytest.mark.parametrize("given", [0.07, 7, "7%", "7 %", "0,07"])
def test_turbulence_makes_niayifar_the_default(given):
    problem = load(turbulence=given)
    assert (problem.wake, problem.turbulence) == (wl.NiayifarWake(), pytest.approx(0.07))
    assert not any("--turbulence" in line for line in problem.notices)


def test_without_turbulence_the_default_stays_and_one_line_says_what_to_add():
    problem = load()
    assert problem.wake == wl.BastankhahWake()
    assert len([line for line in problem.notices if "add --turbulence" in line]) == 1
    assert wl.load_problem(radius_m=900, turbines=3).notices == ()
    assert wl.load_problem(radius_m=900, turbines=3, turbulence=0.1).wake == wl.Iea37Wake()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"wake": "turbopark"}, "needs --turbulence"),
        ({"turbulence": "measured"}, "standard deviation"),
        ({"turbulence": "high"}, "a share such as 7%"),
        ({"turbulence": 0}, "at least"),
        ({"turbulence": "70%"}, "at most"),
        ({"turbulence": 0.1, "wake_expansion": 0.04}, "has no parameter expansion"),
        ({"air_density_kg_m3": 1225}, "air density"),
        ({"losses": 0.5}, "may be 0.5% or 50%"),
        ({"losses": {"availability": "97%"}}, "what is lost, not what is left"),
        ({"losses": {"wake": "8%"}}, "would count twice"),
        ({"losses": "-3%"}, "at least 0"),
        ({"losses": float("nan")}, "finite"),
        ({"neighbours": "absent.csv@other.wtg"}, "absent.csv: no such file"),
    ],
)
def test_bad_options_name_their_cause(options, cause):
    with pytest.raises(wl.InputError, match=cause):
        load(**options)


def series(**more):
    """Turbulence is 10% at 90 m wherever wakes matter, and far more in light and strong wind."""
    rng = np.random.default_rng(1)
    speeds = 9 * rng.weibull(2, 1500)
    intensity = np.where((speeds > 1.5) & (speeds < 18), 0.1, 0.3)
    columns = {"Speed 90m": speeds, "Dir 90m": rng.uniform(0, 360, 1500), "Dir 90m Std": 9.0}
    columns |= {"Speed 40m": 0.9 * speeds, "Speed 40m Std": 0.2 * speeds}
    columns |= {name: make(speeds, intensity) for name, make in more.items()}
    return write("mast.csv", pd.DataFrame(columns).round(4).to_csv(index=False))


@pytest.mark.parametrize(
    ("name", "make"),
    [
        ("Speed 90m Std", lambda speed, intensity: speed * intensity),
        ("Spd90mSD", lambda speed, intensity: speed * intensity),
        ("std_ws_90 [km/h]", lambda speed, intensity: 3.6 * speed * intensity),
        ("TI 90m", lambda _, intensity: intensity),
        ("Turbulence intensity 90m [%]", lambda _, intensity: 100 * intensity),
    ],
)
def test_turbulence_is_measured_at_the_sensor_in_use(name, make):
    path = series(**{name: make})
    assert load(wind=path, turbulence="measured").turbulence == pytest.approx(0.1, abs=1e-4)
    assert any("--turbulence measured" in line for line in load(wind=path).notices)


def test_the_deviation_of_another_height_does_not_stand_in():
    with pytest.raises(wl.InputError, match="no standard deviation of 'Speed 90m'"):
        load(wind=series(), turbulence="measured")


def test_a_windio_resource_gives_its_turbulence_where_wakes_cost(shared):
    plant = shared / "reference" / "iea-740-10" / "ROWP_Regular_System.yaml"
    assert wl.load_problem(system=plant).turbulence is None
    assert 0.07 < wl.load_problem(system=plant, wake="turbopark").turbulence < 0.085


@pytest.mark.parametrize(
    "wake", [wl.Park2Wake(0.09), wl.NiayifarWake(0.004, 0.38), wl.TurboparkWake(0.06)], ids=str
)
def test_each_model_goes_through_windio_and_the_run_file(example_run, wake):
    problem = replace(example_run.problem, wake=wake, turbulence=0.09)
    run = replace(example_run, problem=problem)
    run.save("run.h5")
    path = write("plant.yaml", wl.export(run, "windio"))
    windIO.validate(path, "plant/wind_energy_system")
    for back in (wl.load_problem(system=path, directions=36), wl.load_run("run.h5").problem):
        assert (back.wake, back.warnings) == (wake, ())
        assert back.aep(run.xy_m) == pytest.approx(problem.aep(run.xy_m), rel=1e-9)


def test_a_plant_that_only_resembles_a_model_is_refused(example_run):
    problem = replace(example_run.problem, wake=wl.NiayifarWake(), turbulence=0.09)
    plant = yaml.safe_load(wl.export(replace(example_run, problem=problem), "windio"))
    plant["attributes"]["analysis"]["turbulence_model"]["name"] = "STF2017"
    with pytest.raises(wl.InputError, match="STF2017 is not modelled"):
        wl.load_problem(system=write("plant.yaml", yaml.safe_dump(plant)))


def sizes(problem):
    return [
        (len(group.xy_m), group.turbine.hub_height_m, group.turbine.rotor_diameter_m)
        for group in problem.neighbours
    ]


def test_neighbours_have_their_own_types_and_sizes():
    path = layout_file([[-2000, 0], [-2000, 600]], "a@b.csv")
    curve = write("curve.csv", "speed,power [kW],ct\n3,0,0.8\n12,2000,0.7\n25,2000,0.1")
    table = write("c.csv", "x,y,Hub height [m],rotor diameter\n0,3000,100,120\n900,3000,,\n0,4e5,,")
    assert sizes(load(neighbours=path)) == [(2, 90, 112)]
    assert sizes(load(neighbours=f"{path}@iea37-10mw")) == [(2, 119, 198)]
    assert sizes(load(neighbours=[f"{path}@140", table])) == [
        (2, 140, 112),
        (1, 90, 112),
        (1, 100, 120),
    ]
    assert sizes(load(neighbours=f"{path}@{curve}@70@80")) == [(2, 70, 80)]
    with pytest.raises(wl.InputError, match="add @HUB_HEIGHT@ROTOR_DIAMETER"):
        load(neighbours=f"{path}@{curve}")
    twice = load(neighbours=[path, path])
    assert (sizes(twice), len(twice.warnings)) == ([(2, 90, 112)], 1)


def test_a_project_finds_its_neighbours_turbine_beside_it():
    Path("sub").mkdir()
    layout_file([[-2000, 0]], "sub/them.csv")
    write("sub/their.wtg", (EXAMPLE / "turbine.wtg").read_bytes())
    path = project('neighbours = ["them.csv@their.wtg@75"]').rename("sub/farm.toml")
    assert sizes(wl.load_problem(project=path)) == [(1, 75, 112)]


def test_a_neighbour_like_ours_casts_the_wake_of_one_of_ours():
    theirs_m = np.array([[-1200, -300], [-1100, 500]])
    for wake in ("iea37", "jensen", "niayifar"):
        alone = load(wake=wake, turbulence=0.08)
        energy = replace(alone, neighbours=[wl.Neighbours(theirs_m, alone.turbine)]).energy(XY_M)
        together = alone.energy(np.vstack([XY_M, theirs_m]))
        np.testing.assert_allclose(energy.per_turbine_mwh, together.per_turbine_mwh[:3], 1e-12)
        assert energy.internal_wake_loss == pytest.approx(alone.energy(XY_M).wake_loss)
        kept = (1 - energy.internal_wake_loss) * (1 - energy.external_wake_loss)
        assert kept == pytest.approx(1 - energy.wake_loss)


def test_the_search_keeps_clear_of_neighbours_and_of_their_wakes(cli):
    theirs_m = [[-700, -500], [-950, 0], [-700, 500], [-690, 510], [0, 0]]
    blind = wl.optimize(load(turbines=5, min_spacing="3D"), evaluations=300)
    problem = load(turbines=5, min_spacing="3D", neighbours=layout_file(theirs_m, "them.csv"))
    run = wl.optimize(problem, evaluations=300, out="run.h5")
    assert run.aep_mwh > problem.aep(blind.xy_m)
    for xy_m in (run.xy_m, wl.load_layout(write("t.txt", wl.export(run, "table")))):
        assert np.linalg.norm(xy_m[:, None] - theirs_m, axis=2).min() >= 336
    assert "closer to a neighbour" in problem.check([[0, 100]]).violations[0].message
    result = cli("evaluate run.h5 --json").json
    assert result["aep_mwh"] == pytest.approx(run.aep_mwh, rel=1e-12)
    assert result["external_wake_loss"] == pytest.approx(run.energy.external_wake_loss)
    assert wl.load_run("run.h5").energy.alone_mwh > run.aep_mwh


@pytest.mark.parametrize("density", [1.0, 1.3])
@pytest.mark.parametrize("name", ["iea37-10mw", EXAMPLE / "turbine.wtg"], ids=["cubic", "table"])
def test_thin_air_moves_the_curves_but_not_cut_out(name, density):
    made, moved = (load(turbine_type=name, air_density_kg_m3=d).turbine for d in (None, density))
    speeds_ms = np.arange(0.13, 24, 0.25)
    for curve in (lambda t: t.power_curve, lambda t: t.thrust_coefficient):
        expected = curve(made)(speeds_ms * (density / 1.225) ** (1 / 3))
        np.testing.assert_allclose(curve(moved)(speeds_ms), expected, 1e-9, 1e-9)
    assert moved.power_curve(np.array([24.99, 25.01])).tolist() == [made.rated_power_w, 0]


def test_density_is_measured_from_each_curves_own():
    sheet = write("sheet.csv", "speed,1.0 kg/m3,1.225 kg/m3\n3,0,0\n10,1500,1800\n25,3000,3000")
    given = {"turbine_type": sheet, "rotor_diameter_m": 110, "hub_height_m": 90}
    thin = load(**given, air_density_kg_m3=1.03)
    assert thin.turbine.power_curve(np.array(10 / 1.03 ** (1 / 3))) == pytest.approx(1.5e6)
    again = wl.load_problem(thin, air_density_kg_m3=1.03)
    assert again.aep(XY_M) == thin.aep(XY_M)


@pytest.mark.parametrize(
    ("text", "flags", "kept"),
    [
        ("", "", 1),
        ('losses = "10%"', "", 0.9),
        ("losses = 0.1", "", 0.9),
        ('[losses]\navailability = "3%"\nelectrical = 0.02', "", 0.97 * 0.98),
        ("[losses]\navailability = 3\nblockage = 0.5", "", 0.97 * 0.995),
        ("[losses]\navailability = 3", "--losses 12", 0.88),
    ],
)
def test_losses_give_the_net_yield_and_leave_the_aep(cli, text, flags, kept):
    result = cli(f"evaluate {layout_file()} --project {project(text)} --json {flags}").json
    assert result["aep_mwh"] == pytest.approx(load().aep(XY_M), rel=1e-12)
    assert result["net_yield_mwh"] == pytest.approx(kept * result["aep_mwh"], rel=1e-12)
    assert (result["p75_mwh"], result["p90_mwh"], result["warnings"]) == (None, None, [])


def test_p90_by_plain_arithmetic():
    """Power that is linear in the speed from 4 m/s has a sensitivity of 2 at 8 m/s."""
    turbine = wl.Turbine("ramp", 100, 100, wl.TabulatedCurve([4, 12], [0, 2e6]))
    problem = wl.Problem(wl.Site(wl.Circle(9)), turbine, wl.WindRose("8", [0], [8], [[1]]), 1, 200)
    given = {"losses": {"all": 0.1}, "uncertainty": {"wind": 0.03, "energy": 0.08}}
    net = replace(problem, **given).net_yield([[0, 0]])
    assert net == pytest.approx((7884, 7884 * 0.93255, 7884 * 0.87184, 0.1, 2))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[uncertainty]\nenergie = 5", "the nearest is 'energy'"),
        ("[losses]\nseed = 3", "move it above"),
        ("[losses]\nicing = [1, 2]", "the loss icing"),
        ("uncertainty = 5", "must be a table"),
    ],
)
def test_bad_tables(text, cause):
    with pytest.raises(wl.InputError, match=cause):
        wl.load_problem(project=project(text))


def test_the_report_goes_from_gross_to_net_and_tries_each_model(cli):
    layout_file([[-1500, 0]], "them.csv")
    tables = '[losses]\n"<i>ice/$now$" = "2%"\n[uncertainty]\nwind = "4%"\nenergy = "5%"'
    path = project(f'neighbours = "them.csv"\nturbulence = 8\n{tables}')
    done = cli(f"optimize --project {path} --evaluations 100 --out run.h5")
    for label in ("AEP after wakes", "Net yield", "P90", "external"):
        assert label in done.out
    assert "Net AEP" not in done.out
    run, page = wl.load_run("run.h5"), Path("run.html").read_text("utf-8")
    assert run.problem.losses == {"<i>ice/$now$": 0.02}
    assert "Waterfall" in page
    assert "<i>ice" not in page

    scores = cli("evaluate run.h5 --wake all --json").json["models"]
    names = ["niayifar", "bastankhah", "jensen", "park2", "turbopark"]
    assert [score["wake"] for score in scores] == names
    assert (scores[0]["aep_mwh"], scores[0]["gain"]) == pytest.approx((run.aep_mwh, run.gain))
    assert scores[3]["aep_mwh"] == cli("evaluate run.h5 --wake park2 --json").json["aep_mwh"]
    printed = cli("evaluate run.h5 --wake all").out
    for score in scores:
        assert re.search(rf"{score['wake']} +{score['aep_mwh']:,.0f}", printed)
        assert f"{score['reference_aep_mwh']:,.0f}" in page

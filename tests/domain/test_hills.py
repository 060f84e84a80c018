"""Wind from one mast and the terrain, against the right values of a bell-shaped hill."""

import numpy as np
import pytest
from conftest import write
from farm_files import mast_csv
from terrains import CENTRE_M, bell_m, farm_options, write_terrain, write_terrain_in_degrees

import windlayout as wl
from windlayout.domain import flow
from windlayout.domain.grid import SCALE
from windlayout.support import crs as systems

WEST_M = CENTRE_M + [-1500, 0]


def hills(terrain=None, mast=WEST_M, hub_m=100, **options):
    terrain = terrain or write_terrain()
    return wl.load_problem(**farm_options(hub_m=hub_m) | options, terrain=terrain, mast=mast)


def factors(problem, *offsets_m):
    """By [place, sector]."""
    return problem.grid.at(CENTRE_M + offsets_m)[:, SCALE] / 8


def speed_up(problem, offset_m, direction_deg=270):
    sector = direction_deg // 45
    return factors(problem, offset_m)[0, sector] * problem.grid.mast_speed_ups[sector] - 1


def test_the_right_values_on_the_hill():
    problem = hills()
    assert flow.inner_depth_m(np.array(1000), 0.03) == pytest.approx(43.904, abs=5e-4)
    found = [speed_up(problem, at_m) for at_m in ([0, 0], [-1500, 0], [1500, 0], [0, 1500])]
    found += [speed_up(problem, [700, 700], direction_deg) for direction_deg in (45, 135)]
    found += factors(problem, [0, 0])[0, [0, 6]].tolist()
    wanted = [0.1053, -0.0197, -0.0197, 0.0258, -0.0096, 0.0478, 1.0775, 1.1275]
    assert found == pytest.approx(wanted, abs=5e-4)
    assert factors(problem, [-1500, 0]) == pytest.approx(np.ones((1, 8)))
    assert not problem.warnings


@pytest.mark.parametrize(
    ("hub_m", "roughness_m", "wanted"),
    [(10, None, 0.2073), (80, None, 0.1170), (170, None, 0.0782), (100, 0.5, 0.1232)],
)
def test_the_top_by_height_and_roughness(hub_m, roughness_m, wanted):
    problem = hills(hub_m=hub_m, roughness_m=roughness_m)
    assert speed_up(problem, [0, 0]) == pytest.approx(wanted, abs=5e-4)


def test_a_terrain_and_a_mast_in_degrees_give_the_same_wind():
    places_m = [0, 0], [700, 700], [-300, 900]
    in_degrees = hills(write_terrain_in_degrees(), "8.977977,52.350291")
    assert factors(in_degrees, *places_m) == pytest.approx(factors(hills(), *places_m), abs=1e-3)


def test_fine_cells_are_averaged():
    fine = hills(write_terrain(half_m=7000, cell_m=5, path="fine.tif"))
    assert fine.grid.x_m[1] - fine.grid.x_m[0] == pytest.approx(20)
    assert speed_up(fine, [0, 0]) == pytest.approx(0.1053, abs=5e-4)


def test_the_sectors_are_turned_to_the_sites_axes_first():
    """On a ridge that runs north, a wind along the crest is not sped up."""
    ridge = write_terrain(lambda x_m, y_m: bell_m(x_m, 0 * y_m), path="ridge.tif")
    usual = hills(ridge)
    write("next_zone.csv", "x,y\n91000,5816000\n92500,5816000\n91500,5817500\n")
    turned = hills(ridge, "8.977977,52.350291", boundary="next_zone.csv", crs="EPSG:32633")
    assert turned.grid.first_sector_deg == pytest.approx(4.76, abs=0.05)
    at_m = systems.transform(CENTRE_M[None], "EPSG:32632", "EPSG:32633")
    assert turned.grid.at(at_m)[:, SCALE] / 8 == pytest.approx(factors(usual, [0, 0]), abs=3e-3)


@pytest.mark.parametrize("mark", [np.nan, -9999, -999])
def test_voids_are_filled(mark):
    def with_voids(x_m, y_m):
        return np.where(np.hypot(x_m - 300, y_m) < 80, mark, 400 + bell_m(x_m, y_m))

    problem = hills(write_terrain(with_voids, path="voids.tif"))
    assert factors(problem, [300, 0]) == pytest.approx(factors(hills(), [300, 0]), abs=3e-3)
    assert any("are filled from their rims" in line for line in problem.notices)


@pytest.mark.parametrize("sea_m", [np.nan, -300])
def test_the_sea_is_flat(sea_m):
    def coast(below_m):
        return lambda x_m, y_m: np.where(x_m < -2000, below_m, np.minimum(0.05 * x_m + 100, 200))

    problem = hills(write_terrain(coast(sea_m), path="coast.tif"))
    at_zero = hills(write_terrain(coast(0)))
    assert factors(problem, [0, 0]) == pytest.approx(factors(at_zero, [0, 0]), abs=1e-5)
    assert any("taken as sea" in line for line in problem.notices)


def test_a_cone_is_rugged(cli):
    cone = write_terrain(lambda x_m, y_m: np.maximum(700 - 0.4 * np.hypot(x_m, y_m), 0))
    hills(cone, CENTRE_M + [-4500, 0]).evaluate([CENTRE_M]).save("run.h5")
    found = cli("evaluate run.h5 --json").json
    assert found["turbine_rix"] == pytest.approx([0.5], abs=5e-4)
    assert 0 < found["mast_rix"] < 0.05
    assert "too steep" in found["warnings"][0]
    assert f"from the mast's by {50 - 100 * found['mast_rix']:.0f} points" in found["warnings"][0]


def test_little_margin_coarse_cells_and_cliffs_get_warnings():
    assert "only 1.4 km beyond the site" in hills(write_terrain(half_m=3000)).warnings[0]
    assert "cells of 500 m" in hills(write_terrain(cell_m=500)).warnings[0]
    cliff = write_terrain(lambda x_m, y_m: np.where(x_m > 500, 900.0, 20))
    problem = hills(cliff)
    assert "has cliffs" in problem.warnings[-1]
    assert 0 < factors(problem, [400, 0])[0, 6] < 0.1
    with pytest.raises(wl.InputError, match="below a cliff"):
        hills(cliff, CENTRE_M + [400, 0])


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"mast": CENTRE_M + [11_025, 0]}, "1,000 m beyond its edge"),
        ({"mast": CENTRE_M[::-1]}, "beyond its edge"),
        ({"mast": "500000"}, "one pair X,Y"),
        ({"mast": "north"}, "one pair X,Y"),
        ({"terrain": "none"}, "needs a --terrain or a --wind-map"),
        ({"wind": None}, "describes a --wind"),
        ({"roughness_m": -1}, "roughness length"),
    ],
)
def test_a_mast_that_cannot_be_used_is_refused(options, cause):
    with pytest.raises(wl.InputError, match=cause):
        hills(**options)


def test_without_a_mast_a_note_says_that_the_hills_are_not_used():
    problem = hills(mast=None)
    assert problem.grid is None
    assert any("not used for the wind" in line for line in problem.notices)


def test_a_wind_map_gives_only_the_change_from_the_mast():
    speeds = write_terrain(lambda x_m, y_m: 9 + x_m / 5000, path="speeds.tif")
    problem = wl.load_problem(**farm_options(), wind_map=speeds, mast=CENTRE_M + [-9000, 0])
    assert factors(problem, [0, 0])[0] == pytest.approx(9 / 7.2, rel=1e-6)
    with pytest.raises(wl.InputError, match="no data at the --mast"):
        wl.load_problem(base=problem, mast=CENTRE_M + [-12_000, 0])


def test_the_gradient_and_the_search_follow_the_hill():
    problem = hills(directions=8)
    xy_m = CENTRE_M + [[310, 420], [-620, 130]]
    steps_m = 0.01 * np.eye(4).reshape(4, 2, 2)
    slopes = (problem.aep(xy_m + steps_m) - problem.aep(xy_m - steps_m)) / 0.02
    assert problem.aep_gradient(xy_m).ravel() == pytest.approx(slopes, rel=1e-4)
    run = wl.optimize(problem, evaluations=300, out="run.h5")
    assert np.hypot(*(run.xy_m - CENTRE_M).T).max() < 300
    assert wl.load_run("run.h5").problem.aep(run.xy_m) == run.aep_mwh


def test_a_run_takes_its_hills_to_another_hub():
    hills().evaluate([CENTRE_M]).save("run.h5")
    taller = wl.load_problem(base=wl.load_run("run.h5").problem, hub_height_m=170)
    assert speed_up(taller, [0, 0]) == pytest.approx(0.0782, abs=5e-4)


def test_production_has_the_factor_of_each_sector(cli):
    write("series.csv", mast_csv(4000))
    ridge = write_terrain(lambda x_m, y_m: 2 * bell_m(x_m, 0 * y_m))
    problem = hills(ridge, wind="series.csv")
    problem.evaluate([CENTRE_M]).save("run.h5")
    assert cli("production run.h5 --out power.csv").status == 0
    series = np.genfromtxt("series.csv", delimiter=",", skip_header=1)
    own = problem.grid.factors_at(CENTRE_M[None])[
        0, np.floor(series[:, -1] / 10 + 0.5).astype(int) % 36
    ]
    wanted_mw = problem.turbine.power_curve(series[:, 3] * own) / 1e6
    found = np.genfromtxt("power.csv", delimiter=",", names=True)
    gross = next(name for name in found.dtype.names if name.startswith("gross"))
    assert found[gross] == pytest.approx(wanted_mw, abs=1e-3)

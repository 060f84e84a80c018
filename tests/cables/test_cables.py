"""Networks are routed, checked, stored and exported."""

from dataclasses import replace
from pathlib import Path
from unittest.mock import Mock

import numpy as np
import pytest
import random_cables
import shapely
import windIO
import yaml
from conftest import EXAMPLE, write

import windlayout as wl
from windlayout.cables import router
from windlayout.cables.cabling import Cabling
from windlayout.cables.check import faults
from windlayout.inputs.formats.shapes.readers import read_shapes
from windlayout.inputs.formats.source import Source
from windlayout.search.region.feasible import FeasibleRegion
from windlayout.search.region.packing import first_layout

SMALL = "--radius 1300 --turbines 6 --evaluations 50 --substation 0,100 --cables 2:400,3:500"


def test_random_sites_get_a_network_or_a_reason():
    failures = []
    for seed in range(20):
        problem = random_cables.random_problem(seed)
        region = FeasibleRegion(problem)
        xy_m = region.on_site(first_layout(region, np.random.default_rng(seed)))
        try:
            network = router.route(xy_m, problem.cabling, problem.site, effort=0.2)
        except router.RoutingError as error:
            failures.append(str(error))
        else:
            assert random_cables.faults(problem, xy_m, network) == [], seed
    assert len(failures) <= 1, failures


XY_M = np.array([[0.0, 500], [0, 1000], [500, 500], [-500, 700]])
REEF = wl.Exclusion(shapely.box(200, 100, 400, 300), name="reef")


@pytest.mark.parametrize(
    ("to", "bends", "fault"),
    [
        ([-1, 0, -1, -1], {2: [[500, 0]]}, None),
        ([-1, 0, -1, -1], {}, "the cable from turbine 3 runs through reef"),
        ([-1, 0, 0, -1], {}, "the cable from turbine 1 is overloaded"),
        ([1, 0, 0, -1], {}, "turbine 1 is not connected"),
        ([-1, 0, 3, -1], {}, "the cables from turbines 2 and 3 cross"),
        ([-1, 0, 3, -1], {2: [[0, 500]]}, "the cables from turbines 2 and 3 cross"),
        ([-1, 0, 3, -1], {2: [[0, 1000]]}, None),
        ([-1, 0, 3, -1], {2: [[-200, 500]]}, "the cables from turbines 2 and 3 cross"),
    ],
)
def test_the_check_names_each_kind_of_fault(to, bends, fault):
    cabling = Cabling([[0, 0]], np.array([2]), [1.0], (REEF,))
    nodes_m = np.vstack([XY_M, [0, 0]])
    paths_m = [np.array([XY_M[at], *bends.get(at, []), nodes_m[end]]) for at, end in enumerate(to)]
    assert (
        next(faults(cabling.network(np.array(to), paths_m), XY_M, cabling, range(1, 9)), None)
        == fault
    )


@pytest.mark.parametrize(
    "xy_m",
    [
        [[500, 0]],
        [[0, 0]],
        [[0, 0], [400, 0]],
        [[400, 0], [400, 0]],
        [[k * 300, 0] for k in range(1, 5)],
    ],
    ids=["one", "on the substation", "one of two", "coinciding", "in a line"],
)
@pytest.mark.parametrize("cables", ["1:100", "2:100"])
def test_layouts_that_the_router_refuses_are_routed(xy_m, cables):
    problem = wl.load_problem(radius_m=1300, turbines=1, substation=(0, 0), cables=cables)
    network = problem.route(xy_m)
    assert random_cables.faults(problem, np.array(xy_m, float), network) == []
    assert network.length_m <= np.abs(xy_m).sum() + 2


@pytest.mark.parametrize("astray_m", [0, 1e-3, 1, 10])
@pytest.mark.parametrize("seed", range(3))
def test_a_single_row_through_the_substation_is_routed(seed, astray_m):
    rng = np.random.default_rng(seed)
    problem = wl.load_problem(radius_m=9000, turbines=1, substation=(0, 0), cables="4:100")
    along_m = np.delete(np.arange(-8, 9) * 1000.0, 8)
    row = (along_m + 1j * rng.normal(0, astray_m, 16)) * np.exp(1j * rng.uniform(0, np.pi))
    xy_m = np.column_stack([row.real, row.imag])
    network = problem.route(xy_m)
    assert random_cables.faults(problem, xy_m, network) == []
    assert 0.999 < network.length_m / (2 * (4000 + 8000)) < 1.3


def test_each_turbine_goes_to_its_own_substation_on_the_cheapest_cable():
    problem = wl.load_problem(
        radius_m=5000, turbines=3, substation=["-4000,0", (4000, 0)], cables="1:100,2:150,5:140"
    )
    network = problem.route([[3000, 0], [-3500, 0], [2000, 10]])
    assert (network.to.tolist(), network.cable.tolist()) == ([-2, -1, 0], [2, 0, 0])
    assert network.cost == pytest.approx(1000 * 140 + 500 * 100 + np.hypot(1000, 10) * 100)


@pytest.mark.parametrize(("plant", "published_m"), [("Regular", 139_480), ("Irregular", 134_905)])
def test_the_published_plants_bring_their_cables(shared, plant, published_m):
    path = shared / "reference" / "iea-740-10" / f"ROWP_{plant}_System.yaml"
    problem = wl.load_problem(system=path)
    assert problem.cabling.substations_m.tolist() == [[497620.7, 5730622.0]]
    assert problem.cabling.capacities.tolist() == [3, 5, 7]
    assert wl.load_problem(base=problem, cables="none").cabling is None
    at_one_price = wl.load_problem(base=problem, cables="3:1,5:1,7:1").cabling
    network = router.route(wl.load_layout(path), at_one_price, problem.site, effort=0)
    assert published_m < network.length_m < 1.11 * published_m


@pytest.mark.parametrize("seed", range(4))
def test_another_type_of_cable_never_makes_the_network_dearer(seed):
    rng = np.random.default_rng(seed)
    xy_m, sizes = rng.uniform(-2000, 2000, (20, 2)), rng.choice(range(2, 16), 3, replace=False)
    types = [f"{size}:{200 + size * rng.integers(20, 60)}" for size in sizes]
    problems = (
        wl.load_problem(
            radius_m=3000, turbines=20, substation=(0, 2500), cables=",".join(types[:n])
        )
        for n in (1, 2, 3)
    )
    costs = [router.route(xy_m, one.cabling, one.site, effort=0).cost for one in problems]
    assert costs == sorted(costs, reverse=True)


def test_where_the_router_fails_simpler_obstacles_are_tried(monkeypatch):
    ask, corners = router._ask, []

    def fussy(xy_m, cabling, area, *rest):
        corners.append(shapely.get_num_coordinates(area.interiors[0]))
        if corners[-1] > 12:
            raise RuntimeError("triangulation")
        return ask(xy_m, cabling, area, *rest)

    monkeypatch.setattr(router, "_ask", fussy)
    write("wreck.csv", "zone,x,y\nwreck,500,0\n")
    problem = wl.load_problem(
        radius_m=1300, turbines=2, substation="0,0", cables="2:1", cable_exclude=["wreck.csv@200"]
    )
    assert 1080 < problem.route([[1000, 0], [0, 10]]).lengths_m[0] < 1250
    assert corners[0] > 12
    assert "closed to cables" in problem.check([[500, 200.5]]).violations[0].message


def test_without_a_network_the_run_is_saved_and_the_error_says_so(cli):
    write("wall.csv", "x,y\n1500,-9000\n1600,-9000\n1600,9000\n1500,9000\n")
    result = cli(
        f"optimize {SMALL.replace('0,100', '2000,0')} --cable-exclude wall.csv --out run.h5"
    )
    assert result.status == 2
    assert "cut a turbine off from the others; the layout is saved in run.h5" in result.err
    run = wl.load_run("run.h5")
    assert (run.finished, run.feasibility.feasible, run.network) == (True, True, None)
    assert "found no cable network" in Path("run.html").read_text("utf-8")


def test_without_the_router_one_line_says_what_to_install(cli, monkeypatch, shared):
    monkeypatch.setattr(router, "find_spec", lambda _: None)
    result = cli(f"optimize {SMALL} --out run.h5")
    assert (result.status, result.err.count("\n"), Path("run.h5").exists()) == (2, 1, False)
    assert '".[cables]"' in result.err
    plant = shared / "reference" / "iea-740-10" / "ROWP_Regular_System.yaml"
    assert wl.load_problem(system=plant).cabling is None


def test_a_stop_during_routing_loses_nothing(monkeypatch):
    problem = wl.load_problem(radius_m=900, turbines=4, substation="0,0", cables="2:1")
    with monkeypatch.context() as patch:
        patch.setattr(router, "_ask", Mock(side_effect=KeyboardInterrupt))
        with pytest.raises(KeyboardInterrupt):
            wl.optimize(problem, evaluations=50, out="run.h5")
    stopped, run = wl.load_run("run.h5"), wl.resume("run.h5")
    assert (stopped.finished, run.finished, len(run.network.to)) == (False, True, 4)
    np.testing.assert_array_equal(stopped.xy_m, run.xy_m)


@pytest.fixture(scope="module")
def wired_run(example_problem):
    problem = wl.load_problem(
        base=replace(example_problem, name="<b>A & B"),
        substation=EXAMPLE / "substation.csv",
        costs="offshore",
    )
    return wl.optimize(problem, evaluations=100)


def test_the_stored_network_is_used_again(cli, wired_run, monkeypatch):
    wired_run.save("run.h5")
    monkeypatch.setattr(router, "find_spec", lambda _: None)
    result = cli("evaluate run.h5 --json").json
    assert result["cable_length_m"] == wired_run.network.length_m
    assert result["lcoe_per_mwh"] == pytest.approx(wired_run.cost.lcoe_per_mwh)
    assert cli("report run.h5 --out run.pdf").status == 0


@pytest.mark.parametrize("kind", ["geojson", "kml", "gpkg"])
def test_a_gis_export_has_the_cables_and_reads_back(cli, wired_run, kind):
    wired_run.save("run.h5")
    assert cli(f"export run.h5 --out farm.{kind}").status == 0
    parts = read_shapes(Source(f"farm.{kind}"), print).parts
    assert (shapely.get_dimensions(parts) == 1).sum() == 12
    problem = wired_run.problem
    np.testing.assert_allclose(wl.load_layout(f"farm.{kind}", problem), wired_run.xy_m, atol=1e-5)
    again = wl.load_problem(base=problem, substation=f"farm.{kind}")
    np.testing.assert_allclose(
        again.cabling.substations_m, problem.cabling.substations_m, atol=1e-5
    )
    assert b"<b>" not in Path(f"farm.{kind}").read_bytes() or kind == "gpkg"


def test_a_windio_export_has_the_cables_and_reads_back(wired_run):
    text = wl.export(wired_run, "windio")
    farm = yaml.safe_load(text)["wind_farm"]
    windIO.validate(farm, "plant/wind_farm")
    edges = farm["electrical_collection_array"]["edges"]
    assert [edge[1] for edge in edges] == wired_run.network.to.tolist()
    ours, theirs = wired_run.problem.cabling, wl.load_problem(system=write("p.yaml", text)).cabling
    for name in ("substations_m", "capacities", "prices_per_m"):
        np.testing.assert_allclose(getattr(theirs, name), getattr(ours, name))


def test_formats_that_cannot_be_written_say_why(cli, run_file):
    assert "coordinate system" in cli("export run.h5 --format kml").err
    assert "--out" in cli("export run.h5 --format gpkg").err
    assert cli("export run.h5 --out plain.gpkg").status == 0

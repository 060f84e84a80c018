"""No logic reads the name of an exclusion zone or the text of a notice."""

import pickle

import pytest
from conftest import ROOT, write

import windlayout as wl
from windlayout.constraints.site import Origin

STORED = ROOT / "tests" / "release" / "run_files"
SQUARE = "x,y\n-100,-100\n100,-100\n100,100\n-100,100\n"


@pytest.mark.parametrize(
    "name",
    [
        "dry ground.csv",
        "water deeper than 50 m.csv",
        "ground without wind data",
        "area without wind data",
        "pond (closed to cables)",
    ],
)
def test_f22_an_exclusion_counts_whatever_its_file_is_called(cli, name):
    write("one.csv", "x,y\n0,0\n")
    result = cli("evaluate one.csv --radius 500 --json --exclude", write(name, SQUARE)).json
    assert (result["feasible"], result["exclusion_margin_m"]) == (False, -100)

    wl.optimize(wl.load_problem(radius_m=500, turbines=1, exclude=name), out="run.h5")
    inherited = wl.load_problem(base=wl.load_run("run.h5").problem, setback=1)
    assert not inherited.check([[0, 0]]).feasible


@pytest.mark.parametrize("name", ["noise", "costs", "spacing", "kept turbines"])
def test_a_notice_is_inherited_whatever_its_file_is_called(name):
    base = wl.load_problem(radius_m=500, turbines=1, exclude=write(name, SQUARE))
    (note,) = base.notices
    assert wl.load_problem(base=base, min_spacing="3D").notices == (note,)
    assert wl.load_problem(base=base, radius_m=600).notices == (note,)
    assert wl.load_problem(base=base, exclude="none").notices == ()


def test_a_warning_stays_until_its_own_option_is_given_again():
    base = wl.load_problem(radius_m=900, turbines=3, min_spacing="5x3")
    wl.optimize(base, evaluations=10, out="run.h5")
    base = pickle.loads(pickle.dumps(wl.load_run("run.h5").problem))
    assert [type(warning) for warning in base.warnings] == [str]
    assert wl.load_problem(base=base, spacing_direction_deg=10).warnings == base.warnings
    assert wl.load_problem(base=base, min_spacing="5Dx3D").warnings == ()


def test_the_derived_zones_of_an_older_run_file_are_still_replaced():
    problem = wl.load_run(STORED / "v3-costs-finished.h5").problem
    origins = {zone.origin for zone in problem.site.exclusions}
    assert {Origin.DEPTH_LIMIT, Origin.CABLE_EXCLUSION} <= origins
    freed = wl.load_problem(base=problem, max_depth_m=1000, cables="none")
    assert {zone.origin for zone in freed.site.exclusions} <= {Origin.USER}

import gzip

import numpy as np
import pytest
from conftest import write
from scipy.special import gamma

import windlayout as wl
from windlayout.inputs.assembly.cases import windio_examples

TAB = """A mast
55 14 50
4 {factor} {offset} 0
50 0 25 25
4 500 0 1000 0
6 500 0 0 0
10 0 0 0 1000
"""


def load(path, **options):
    return wl.load_problem(radius_m=900, turbines=2, wind=path, **options)


def test_tab_bins_of_uneven_width_and_an_empty_sector():
    rose = load(write("m.tab", TAB.format(factor=1, offset=0)), hub_height_m=50, directions=4).rose
    assert rose.speeds_ms.tolist() == [2, 5, 8]
    assert rose.frequency.tolist() == [[0.25, 0.25, 0], [0, 0, 0], [0.25, 0, 0], [0, 0, 0.25]]


def test_tab_factor_offset_and_shear():
    problem = load(
        write("m.tab", TAB.format(factor="1,5", offset=90), "utf-16"), shear=0.2, directions=4
    )
    np.testing.assert_allclose(problem.rose.speeds_ms, np.array([3, 7.5, 12]) * (110 / 50) ** 0.2)
    assert problem.rose.direction_frequency.tolist() == [0.25, 0.5, 0, 0.25]
    assert any("extrapolated from 50 m" in notice for notice in problem.notices)


def test_users_wind_is_made_fine_with_a_notice_and_cases_are_not():
    problem = load(write("m.tab", TAB.format(factor=1, offset=0)))
    assert len(problem.rose.directions_deg) == 360
    assert any("over 360 directions" in notice for notice in problem.notices)
    assert len(wl.load_problem(case="iea37-cs3").rose.directions_deg) == 20


@pytest.mark.parametrize(
    ("text", "notice"),
    [
        ("wd,ws,p\n0,8,25\n180,10,75\n", "percent"),
        ("wd,ws,count\n180,10,300\n0,8,100\n", "rescaled"),
        ("wd,ws,f\n0,8,0.25\n180,10,0.75\n360,8,0.25\n", "counted once"),
        ("wd,ws,f\n0,8,0.125\n180,10,0.75\n360,8,0.125\n", "added together"),
        ("dir,speed (km/h),f\nN,28.8,0.25\nS,36,0.75\n", "converted"),
        ("sector,ws,f\n1,8,0.25\n2,10,0.75\n", "numbered sectors"),
        ("wd/ws,8,10\n0,0.25,0\n180,0,0.75\n", "no height"),
        ("speed,N,S\n7-9,0.25,0\n9-11,0,0.75\n", "no height"),
    ],
)
def test_ways_to_write_one_rose(text, notice):
    problem = load(write("rose.csv", text), directions=2)
    np.testing.assert_allclose(problem.rose.speeds_ms, [8, 10])
    np.testing.assert_allclose(problem.rose.frequency, [[0.25, 0], [0, 0.75]])
    assert notice in " ".join(problem.notices)


def test_a_mast_with_several_heights_and_gaps():
    text = "Date,Spd 40m,Spd 100m,Dir 98m,P\na,5,8,270,1013\nb,5,,270,1013\n"
    text += "c,5,NaN,9999,990\nd,6,10,270,990\n"
    problem = load(write("mast.csv", text), shear=0.1)
    assert problem.rose.mean_speed_ms == pytest.approx(9 * 1.1**0.1)
    assert problem.rose.direction_frequency[265:276].sum() == pytest.approx(1)
    assert "skipped 2" in " ".join(problem.notices)


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("w.csv", "wd,ws,f\n0,8,1\n90,8,-1\n", "line 3: a frequency is negative"),
        ("w.csv", "wd,ws,f\n400,8,1\n", "line 2: a direction is beyond 360"),
        ("w.csv", "wd,f\n0,0.5\n90,0.5\n", "no speed column"),
        ("w.csv", "wd,ws,anteil\n0,8,.1\n90,8,.2\n180,8,.3\n270,8,.4\n", "as a rose does"),
        ("w.csv", "wd,ws,f\n0,8,0\n", "all zero"),
        ("w.csv", "wd,ws,f\n0,1,1\n", "makes no energy"),
        ("w.csv", "wd,f,A,k\n0,1,9,-2\n", "Weibull"),
        ("w.csv", "wd,ws,f\n" + "".join(f"{d / 20},8,1\n" for d in range(7000)), "at most 3,600"),
        ("w.tab", TAB.format(factor=1, offset=0) + "12 0 0\n", "line 8: expected 5 numbers"),
        ("w.tab", TAB.format(factor=1, offset=0).replace("50 0 25", "40 10 25"), "sector 2"),
        ("w.tab", "only a title", "too short"),
    ],
    ids=range(11),
)
def test_bad_wind_is_refused(name, text, cause):
    with pytest.raises(wl.InputError, match=cause):
        load(write(name, text))


@pytest.mark.parametrize(
    ("name", "columns"), [("wind_rose.csv", (0, 2)), ("wind_rose_bremen.csv", (2, 3))]
)
def test_sample_roses(shared, name, columns):
    speeds, shares = np.loadtxt(
        shared / "samples" / name, delimiter=",", skiprows=1, usecols=columns
    ).T
    rose = load(shared / "samples" / name).rose
    assert rose.frequency.sum() == pytest.approx(shares.sum())
    assert rose.mean_speed_ms == pytest.approx(np.average(speeds, weights=shares))


def test_sample_weibull(shared):
    path = shared / "samples" / "weibull_sectors_12.csv"
    shares, scale, shape = np.loadtxt(path, delimiter=",", skiprows=1, usecols=(2, 3, 4)).T
    rose = load(path, directions=12).rose
    np.testing.assert_allclose(rose.direction_frequency, shares)
    np.testing.assert_allclose(
        rose.frequency @ rose.speeds_ms / shares, scale * gamma(1 + 1 / shape), 1e-3
    )


def test_sample_series(shared):
    path = shared / "samples" / "timeseries_3000.csv.gz"
    with gzip.open(path, "rt") as file:
        speeds, directions = np.loadtxt(file, delimiter=",", skiprows=1, usecols=(1, 2)).T
    rose = load(path).rose
    assert rose.mean_speed_ms == pytest.approx(speeds.mean())
    mean_wind = rose.direction_frequency @ np.exp(1j * np.radians(rose.directions_deg))
    assert mean_wind == pytest.approx(np.exp(1j * np.radians(directions)).mean(), abs=0.003)


def test_sample_tab(shared):
    path = shared / "samples" / "winds100.tab"
    bins, rose = np.loadtxt(path, skiprows=4), load(path, hub_height_m=100, directions=12).rose
    assert rose.direction_frequency[9] == pytest.approx(0.182023, rel=1e-4)
    assert rose.frequency[9] @ rose.speeds_ms / 0.182023 == pytest.approx(
        bins[:, 10] @ (bins[:, 0] - 0.5) / 1000, 1e-3
    )


@pytest.mark.parametrize("case", ["cs3", "cs4"])
def test_the_cases_wind_equals_the_official_files(shared, case):
    ours = wl.load_case(f"iea37-{case}").rose
    official = load(
        shared / "reference" / "iea37-cs3-4" / f"iea37-windrose-{case}.yaml",
        directions=len(ours.directions_deg),
    )
    np.testing.assert_allclose(ours.frequency, official.rose.frequency, 1e-12)


@pytest.mark.parametrize(
    ("name", "outcome"),
    [
        ("UniformResource", 9.8),
        ("UniformResource_nc", 9.8),
        ("UniformWeibullResource", 9.378),
        ("UniformWeibullResource_nc", 9.378),
        ("timeseries", 14 / 3),
        ("timeseries_with_netcdf", 9.714),
        ("timeseries_vertical_variation", "several heights"),
    ],
)
def test_windio_resources(name, outcome):
    path = windio_examples() / "plant_energy_resource" / f"{name}.yaml"
    if isinstance(outcome, str):
        with pytest.raises(wl.InputError, match=outcome):
            load(path)
    else:
        assert load(path).rose.mean_speed_ms == pytest.approx(outcome, abs=1e-3)

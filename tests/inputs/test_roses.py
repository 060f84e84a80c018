"""One climate, in the ways that roses and Weibull tables are written."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from conftest import EXAMPLE, write

import windlayout as wl

SHARES = np.array([4, 4, 5, 7, 8, 6, 8, 12, 15, 15, 11, 5])
A, K = np.linspace(7, 10.3, 12).round(1), np.linspace(1.9, 2.45, 12).round(2)
DEGREES, EDGES = np.arange(0, 360, 30), np.arange(41)
PERCENT = -np.diff(np.exp(-((EDGES / A[:, None]) ** K[:, None]))) * SHARES[:, None]
RANGES = [f"{low}-{low + 1}" for low in range(40)]
LIB = Path(__file__).parent / "faults" / "users" / "atlas.lib"


def load(text, **options):
    return wl.load_problem(
        radius_m=900, turbines=1, wind=write("w.csv", text), directions=12, **options
    )


def sectors(names, directions=DEGREES, **more):
    frame = pd.DataFrame(dict(zip(names, (directions, SHARES, A, K), strict=True)) | more)
    return frame.to_csv(index=False)


def matrix(values=PERCENT, index=DEGREES, columns=RANGES, corner="dir", flip=False, **more):
    frame = pd.DataFrame(values, index, columns).assign(**more)
    return (frame.T if flip else frame).to_csv(index_label=corner)


def bins(first=0, unit=1, name="frequency"):
    rows = [
        (d, s + 0.5, unit * PERCENT[i, s]) for i, d in enumerate(DEGREES) for s in range(first, 40)
    ]
    return pd.DataFrame(rows, columns=["wd", "ws", name]).to_csv(index=False)


KMH = [f"{3.6 * low:.1f}-{3.6 * low + 3.6:.1f}" for low in range(40)]
WITHIN = PERCENT / SHARES[:, None] * 1000
FORMS = {
    "scale and shape": sectors(
        ["Sector centre [deg]", "Freq. (%)", "Scale parameter A (m/s)", "Shape factor"]
    ),
    "WAsP's names": sectors(["angle [°]", "frequency [%]", "Weibull-A [m/s]", "Weibull-k"]),
    "c and k": sectors(["Sector No.", "Probability", "Weibull c", "Weibull k"], np.arange(12)),
    "ranges of direction": sectors(
        ["Sector", "f", "A", "k"], [f"{(d - 15) % 360}-{d + 15}" for d in DEGREES]
    ),
    "a row for all": sectors(["dir", "f", "A", "k"]).replace("\n", "\nAll,100,9,2\n", 1),
    "two heights": sectors(["dir", "f", "A 110m", "k 110m"], **{"A 50m": A / 2, "k 50m": K}),
    "heights in rows": sectors(["dir", "f", "A", "k"], height=110) + "0,100,4,2,10\n",
    "on its side": pd.DataFrame([A, K, SHARES], ["A", "k", "Frequency"], DEGREES).to_csv(),
    "sector numbers across": matrix(index=range(1, 13), corner="speed", flip=True),
    "unit in the corner": matrix(columns=KMH, corner="Speed [km/h]", flip=True),
    "unit in the title": "Wind speeds in km/h\n" + matrix(columns=KMH),
    "open ends": matrix(columns=["<1", *RANGES[1:-1], ">39"]),
    "intervals": matrix(columns=[f"[{low}, {low + 1})" for low in range(40)]),
    "totals both ways": matrix(Sum=SHARES)
    + "Total,"
    + ",".join(map(str, PERCENT.sum(axis=0)))
    + ",100\n",
    "blank cells": matrix(np.where(PERCENT < 1e-9, np.nan, PERCENT)),
    "per mille with shares": matrix(WITHIN, Frequency=SHARES),
    "per mille with shares, flipped": matrix(WITHIN, flip=True, **{"f [%]": SHARES}),
    "matrix without calms": matrix(PERCENT[:, 3:], columns=RANGES[3:]),
    "matrix with a calm column": matrix(
        PERCENT[:, 3:] * 87, columns=RANGES[3:], Calm=PERCENT[:, :3].sum(1) * 87
    ),
    "percent from 4 m/s": bins(4),
    "hours from 4 m/s": bins(4, 87.6, "hours"),
    "a row for calms": bins(4, 3) + f"calm,0,{3 * PERCENT[:, :4].sum()}\n",
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_energy_of_each_sector(form):
    plain, other = load(bins()), load(FORMS[form])
    by_sector = [problem.energy([[0, 0]]).per_direction_mwh for problem in (plain, other)]
    np.testing.assert_allclose(*by_sector, rtol=2e-4)
    assert other.warnings == ()


def test_counts_without_calms_are_warned_of_and_settled_by_an_option():
    text = bins(4, 500, "count")
    assert "--calms" in load(text).warnings[0]
    settled = load(text, calms=f"{PERCENT[:, :4].sum()}%")
    assert (settled.aep([[0, 0]]), settled.warnings) == (
        pytest.approx(load(bins()).aep([[0, 0]])),
        (),
    )


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (sectors(["dir", "f", "A", "k"], np.radians(DEGREES)), "between 0° and 40°"),
        (sectors(["dir [deg]", "f", "A", "k"], range(1, 13)), "between 0° and 40°"),
        (sectors(["dir", "f", "speed", "turbulence"]), "each sector blows at one speed"),
        (sectors(["dir", "f", "A 10m", "k"]), "rests on a guessed shear"),
        (sectors(["dir", "f", "A", "k"]) + "90,9,5,2\n", "more than once"),
    ],
    ids=range(5),
)
def test_doubtful_roses_are_warned_of(text, warning):
    assert warning in " ".join(load(text).warnings)


def test_a_wind_atlas_is_interpolated_in_height_and_roughness():
    def mean_ms(hub_m, roughness_m):
        options = {"wind": LIB, "hub_height_m": hub_m, "roughness_m": roughness_m}
        return wl.load_problem(radius_m=900, turbines=1, **options).rose.mean_speed_ms

    assert mean_ms(150**0.5 * 10, 0) == pytest.approx(
        (mean_ms(100, 0) * mean_ms(150, 0)) ** 0.5, 1e-4
    )
    assert mean_ms(100, 0.2) == pytest.approx((mean_ms(100, 0.1) + mean_ms(100, 0.4)) / 2, 1e-4)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"GRIB....", "is GRIB"),
        (b"%PDF-1.4", "is a PDF"),
        (b"<!DOCTYPE html><html><body></body></html>", "is a web page"),
        (b'{"hourly": {"wind_speed": [1, 2]}}', "is JSON"),
        (b"\x89HDF\r\n\x1a\n cut short", "not a readable NetCDF"),
        (LIB.read_bytes()[:900], "its second line promises"),
        (b"1 1 0 0 1\nGridPoint 0.0 0.0 20 110.0 9.0 2.1 500.0 12 40 84\n", "cut short"),
    ],
    ids=range(7),
)
def test_formats_are_known_by_their_content(content, cause):
    with pytest.raises(wl.InputError, match=cause):
        load(content)


def test_a_tab_file_under_another_name():
    assert "extrapolated from 70 m" in " ".join(load((EXAMPLE / "mast.tab").read_text()).notices)


def test_clean_files_get_no_warning(shared):
    for name in ("winds100.tab", "wind_rose.csv", "wind_rose_bremen.csv", "weibull_sectors_12.csv"):
        assert (
            wl.load_problem(project=EXAMPLE / "farm.toml", wind=shared / "samples" / name).warnings
            == ()
        )
    for path in (shared / "samples").glob("*MW*.csv"):
        options = {"turbine_type": path, "rotor_diameter_m": 200, "hub_height_m": 120}
        assert wl.load_problem(project=EXAMPLE / "farm.toml", **options).warnings == ()


@pytest.mark.parametrize(("name", "height_m"), [("dnv_M2_60m", 60), ("dnv_M3_100m", 100)])
def test_real_point_resources(shared, name, height_m):
    path = shared / "samples" / "grids" / f"{name}.wrg"
    shares = np.array(path.read_text().split()[-36::3], dtype=float)
    problem = load(path.read_text())
    np.testing.assert_allclose(problem.rose.direction_frequency, shares / shares.sum())
    assert (f"extrapolated from {height_m} m" in " ".join(problem.notices), problem.warnings) == (
        True,
        (),
    )

"""Every time stamp is read, and what a series says of itself is used."""

from datetime import UTC, datetime, timedelta

import numpy as np
import pandas as pd
import pytest
import xarray
from conftest import write
from hypothesis import given, settings
from hypothesis import strategies as st
from pyproj import CRS

import windlayout as wl
from windlayout.inputs.formats.time.stamps import parsed

FORMATS = [
    "%Y-%m-%d %H:%M:%S",
    "%Y-%m-%dT%H:%M:%S.000Z",
    "%Y-%m-%dT%H:%M+01:00",
    "%d.%m.%Y %H:%M",
    "%-m/%-d/%Y %-I:%M %p",
    "%-d-%b-%y %H:%M",
    "%Y%m%d%H%M",
    "%Y%m%d|%H%M",
    "%Y|%-m|%-d|%-H|%-M",
    "%d/%m/%Y|%H:%M:%S",
]


def parsed_s(*columns):
    return parsed(columns).seconds


@settings(max_examples=60)
@given(st.sampled_from(FORMATS), st.integers(0, 10_000), st.sampled_from([10, 60, 180]))
def test_every_stamp_is_read_exactly(pattern, first_day, step_minutes):
    steps = np.sort(np.random.default_rng(first_day).choice(6000, 400, replace=False))
    start = datetime(1995, 1, 1, tzinfo=UTC) + timedelta(first_day)
    times = [start + timedelta(minutes=int(step) * step_minutes) for step in steps]
    columns = zip(*(time.strftime(pattern).split("|") for time in times), strict=True)
    assert parsed_s(*map(list, columns)).tolist() == [time.timestamp() for time in times]


def test_summer_time_spreadsheet_days_and_faults():
    summer = ["2021-03-28 01:00+01:00", "2021-03-28 03:00+02:00", "über", "2021-03-28 04:00+02:00"]
    utc_s = parsed_s(summer) - parsed([summer]).offsets_s
    assert np.diff(utc_s[[0, 1, 3]]).tolist() == [3600, 3600]
    assert np.isnan(parsed_s(summer)[2])
    assert parsed_s(["44197", "44197.25"]).tolist() == [1609459200, 1609480800]
    assert parsed_s(["1609459200000", "1609459800000"]).tolist() == [1609459200, 1609459800]
    assert parsed_s(["1609459200", "1609459800"]).tolist() == [1609459200, 1609459800]


def mast(stamps, title="", **more):
    rng = np.random.default_rng(1)
    columns = {"time": stamps, "speed 110m": (9 * rng.weibull(2, len(stamps)) + 0.6).round(2)}
    columns[more.pop("heading", "direction")] = rng.normal(240, 20, len(stamps)).round()
    return write("mast.csv", title + pd.DataFrame(columns | more).to_csv(index=False))


YEAR = pd.date_range("2021-01-01", "2021-12-31 23:00", freq="h")
SITE = "lon,lat\n8,52\n8.02,52\n8.02,52.01\n"


def load(wind, **options):
    return wl.load_problem(boundary=write("site.csv", SITE), turbines=1, wind=wind, **options)


def prevailing_deg(problem):
    directions = np.exp(1j * np.radians(problem.rose.directions_deg))
    return np.degrees(np.angle(directions @ problem.rose.direction_frequency)) % 360


def test_coverage_is_exact_in_a_long_series(cli):
    stamps = pd.date_range("2011-01-01", "2013-12-31 23:50", freq="10min")
    stamps = stamps[~((stamps.year == 2012) & (stamps.month == 2) & (stamps.day <= 2))]
    by_month = cli("inspect --json --wind", mast(stamps)).json["wind"]["coverage"]["by_month"]
    assert {month: share for month, share in by_month.items() if share < 1} == {"2012-02": 0.931}


@pytest.mark.parametrize(
    ("stamps", "options", "warning"),
    [
        (YEAR.append(YEAR[4000:4400]), {}, "4% of its times repeat"),
        (
            YEAR.append(pd.date_range("2022", periods=9000, freq="10min")),
            {},
            "from 10 to 60 minutes",
        ),
        (YEAR, {"qc flag": np.arange(8760) % 50 == 0}, "--columns flag=none"),
        (YEAR, {"title": "Lat=52.0  Lon=-8.0\n"}, "km from the site"),
        (YEAR, {"title": "Latitude: 52°3'S\nLongitude: 8°E\n"}, "km from the site"),
        (YEAR, {"title": "Direction is where the wind is blowing to\n"}, "direction to=direction"),
    ],
)
def test_what_could_change_the_answer_gets_a_warning(stamps, options, warning):
    assert warning in " ".join(load(mast(stamps, **options)).warnings)


def test_a_clean_series_gets_none():
    more = {"qc flag": 0, "Availability": 0.99, "title": "Latitude = N 52.1\nLongitude = E 8.1\n"}
    assert load(mast(YEAR, **more)).warnings == ()


@pytest.mark.parametrize(
    ("heading", "from_deg"),
    [
        ("wind_to_direction", 60),
        ("Wind direction (towards) [deg]", 60),
        ("WindDirTo 110m", 60),
        ("Direction blowing to", 60),
        ("Wind direction (coming from)", 240),
        ("Wind direction (0 to 360)", 240),
    ],
)
def test_which_way_the_wind_blows(heading, from_deg):
    assert prevailing_deg(load(mast(YEAR, heading=heading))) == pytest.approx(from_deg, abs=2)


def netcdf(**coordinates):
    rng, shape = np.random.default_rng(1), [len(YEAR), *(len(c[1]) for c in coordinates.values())]
    dims = ["t", *coordinates]
    speeds_ms = 8 * rng.weibull(2, len(YEAR)) + 0.6
    speeds_ms = np.multiply.outer(
        speeds_ms, 1 + np.arange(np.prod(shape[1:])).reshape(shape[1:]) / 10
    )
    variables = {
        "a": (dims, speeds_ms, {"standard_name": "wind_speed", "grid_mapping": "proj"}),
        "b": (dims, rng.normal(60, 20, shape) % 360, {"standard_name": "wind_to_direction"}),
        "proj": ((), 0, {key: v for key, v in CRS(32632).to_cf().items() if key != "crs_wkt"}),
    }
    xarray.Dataset(variables, {"t": YEAR} | coordinates).to_netcdf("wind.nc")
    return "wind.nc"


def test_netcdf_is_read_by_its_attributes_whatever_its_names():
    east = ("i", [400.0, 432.0], {"standard_name": "projection_x_coordinate", "units": "km"})
    north = ("j", [5700.0, 5762.0], {"standard_name": "projection_y_coordinate", "units": "km"})
    plain, mapped = load(netcdf()), load(netcdf(i=east, j=north))
    assert mapped.rose.mean_speed_ms == pytest.approx(1.3 * plain.rose.mean_speed_ms)
    assert prevailing_deg(mapped) == pytest.approx(240, abs=2)
    assert mapped.warnings == ()


def test_one_model_level_is_no_height():
    problem = load(netcdf(level=("level", [137])))
    assert "--wind-height" in problem.warnings[0]
    assert problem.rose.mean_speed_ms == pytest.approx(load(netcdf()).rose.mean_speed_ms)


def test_a_rose_at_two_heights_is_interpolated_between_them():
    rows = "".join(
        f"{m},{deg},0.25,{a},2\n" for m, a in ((80, 6.5), (160, 8.3)) for deg in (0, 90, 180, 270)
    )
    problem = load(write("rose.csv", f"height,direction,frequency,A,k\n{rows}"))
    assert problem.shear == pytest.approx(np.log(8.3 / 6.5) / np.log(2), abs=2e-3)

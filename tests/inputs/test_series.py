"""One invented year of wind, written as loggers and reanalyses write it."""

from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray
from conftest import EXAMPLE, write

import windlayout as wl
from windlayout.inputs.assembly.loader import Loader
from windlayout.inputs.formats.tables import raw
from windlayout.inputs.options.given import normalized
from windlayout.support.notices import notes_and_warnings

ROWS = 1460
RNG = np.random.default_rng(1)
TIMES = pd.date_range("2021-01-01", periods=ROWS, freq="6h")
SPEEDS = (9 * RNG.weibull(2.2, ROWS)).round(2)
DIRECTIONS = (np.degrees(RNG.vonmises(np.radians(250), 1, ROWS)) % 360).round(1)
U, V = (-SPEEDS * f(np.radians(DIRECTIONS)) for f in (np.sin, np.cos))
LOW = (SPEEDS * 0.5**0.2).round(3)


def read(path, **options):
    loader = Loader(normalized({"wind": path, "hub_height_m": 100} | options))
    rose = loader.wind.rose
    warnings = " ".join(notes_and_warnings(loader.lines)[1])
    return rose, loader.measured_wind, warnings


def table(columns, before="", **notation):
    return write("wind.csv", before + pd.DataFrame(columns).to_csv(index=False, **notation))


def assert_is_the_year(rose, keep=slice(None)):
    mean_wind = rose.direction_frequency @ np.exp(1j * np.radians(rose.directions_deg))
    assert rose.mean_speed_ms == pytest.approx(SPEEDS[keep].mean(), abs=0.005)
    assert mean_wind == pytest.approx(np.exp(1j * np.radians(DIRECTIONS[keep])).mean(), abs=0.01)


@pytest.fixture(params=["by rows", "in bulk"])
def _both_ways(request, monkeypatch):
    monkeypatch.setattr(raw, "OPENING_BYTES", 2**30 if request.param == "by rows" else 2**13)


@pytest.mark.parametrize(
    ("speed", "direction", "decoys", "factor", "height_m"),
    [
        ("Spd100mN", "Dir98mS", ["Spd100mNStd", "Spd100mNMax", "Dir98mSStd"], 1, 100),
        ("SPD100MN", "DIR98MS", ["SPD100MNSTD", "SPD100MNMAX"], 1, 100),
        (
            "Ch1_Anem_100.00m_NW_Avg_m/s",
            "Ch13_Vane_97.00m_N_Avg_Deg",
            [
                "Ch1_Anem_100.00m_NW_SD_m/s",
                "Ch1_Anem_100.00m_NW_Gust_m/s",
                "Ch13_Vane_97.00m_N_GustDir_Deg",
            ],
            1,
            100,
        ),
        (
            "Speed 100 m A [m/s]",
            "Direction 98 m [°]",
            ["Speed 100 m A SD [m/s]", "Speed 100 m A TI"],
            1,
            100,
        ),
        (
            "wind speed at 100m (m/s)",
            "wind direction at 100m (deg)",
            ["air pressure at 100m (Pa)"],
            1,
            100,
        ),
        ("wind_speed_100m (km/h)", "wind_direction_100m (°)", ["wind_gusts_10m (km/h)"], 3.6, 100),
        ("WS100M", "WD100M", ["WS100M_MAX", "T2M"], 1, 100),
        ("WS_100_Avg", "WD_100_Avg", ["WS_100_Std", "WS_100_Max", "WS_100_Min"], 1, 100),
        ("WS_mph_Avg", "WindDir_D1_WVT", ["WindDir_SD1_WVT"], 1 / 0.44704, None),
        ("Wind Speed (kts)", "Wind Dir", ["Wave direction", "Current speed"], 3600 / 1852, None),
        (
            "Amb_WindSpeed_Avg",
            "Amb_WindDir_Abs_Avg",
            ["Amb_WindDir_Relative_Avg", "Rotor speed"],
            1,
            None,
        ),
        (
            "Horizontal Wind Speed (m/s) at 100m",
            "Wind Direction (deg) at 100m",
            ["Vertical Wind Speed (m/s) at 100m"],
            1,
            100,
        ),
        (
            "100m Wind Speed (m/s)",
            "100m Wind Direction (°)",
            ["100m Wind Speed Dispersion (m/s)", "100m Wind Speed max (m/s)"],
            1,
            100,
        ),
        ("Wind speed 10min avg", "Wind direction 10min avg", ["Wind speed (max)"], 1, None),
        ("Windgeschwindigkeit", "Windrichtung", [], 1, None),
    ],
)
def test_column_names(speed, direction, decoys, factor, height_m):
    columns = {"time": TIMES} | dict.fromkeys(decoys, 1.5 * SPEEDS[::-1])
    rose, wind, warnings = read(table(columns | {speed: SPEEDS * factor, direction: DIRECTIONS}))
    assert_is_the_year(rose)
    assert (wind.height_m, warnings) == (height_m, "")


CALENDAR = {"Year": TIMES.year, "Month": TIMES.month, "Day": TIMES.day, "Hour": TIMES.hour}


@pytest.mark.usefixtures("_both_ways")
@pytest.mark.parametrize(
    ("times", "notation"),
    [
        ({"": TIMES}, {}),
        ({"time": TIMES.strftime("%Y-%m-%dT%H:%M:%S+01:00")}, {}),
        ({"Zeit": TIMES.strftime("%d.%m.%Y %H:%M")}, {"sep": ";", "decimal": ","}),
        ({"Date/Time": TIMES.strftime("%m/%d/%y %H:%M")}, {"sep": "\t"}),
        ({"stamp": TIMES.strftime("%d-%b-%Y %H:%M")}, {"quoting": 1}),
        ({"Date": TIMES.strftime("%d/%m/%Y"), "Time": TIMES.strftime("%H:%M")}, {"sep": " "}),
        ({"MESS_DATUM": TIMES.strftime("%Y%m%d%H")}, {"sep": ";"}),
        ({"timestamp": TIMES.as_unit("s").astype("int64")}, {"lineterminator": "\r\n"}),
        ({"time": 44_197 + np.arange(ROWS) / 4}, {"lineterminator": "\r"}),
        (CALENDAR, {}),
    ],
    ids=range(10),
)
def test_dates_and_notations(times, notation):
    before = "".join(f"Setting {n}: value\n" for n in range(150))
    rose, wind, warnings = read(table(times | {"ws": SPEEDS, "wd": DIRECTIONS}, before, **notation))
    assert_is_the_year(rose)
    assert (wind.coverage[2:6], warnings) == (("2021-01-01", "2021-12-31", 21_600, 1), "")


def test_a_workbook_and_utf_16():
    frame = pd.DataFrame({"Date": TIMES, "ws": SPEEDS, "wd": DIRECTIONS})
    frame.to_excel("a.xlsx", index=False)
    long = pd.concat([frame] * 3).to_csv(index=False)
    for path in ("a.xlsx", write("b.txt", long, "utf-16")):
        rose, wind, warnings = read(path)
        assert_is_the_year(rose)
        assert (wind.coverage.last, "times repeat" in warnings) == ("2021-12-31", path != "a.xlsx")


@pytest.mark.usefixtures("_both_ways")
def test_gaps_markers_and_flags_are_left_out_and_calms_kept():
    speeds, directions = SPEEDS.astype(object), DIRECTIONS.astype(object)
    status = np.zeros(ROWS, dtype=int)
    speeds[[5, 900, 901, 902]] = "", "NAN", -999, 99.9
    directions[[1000, 1001, 1002]] = -99, 9999, "#N/A"
    speeds[1100], status[1100] = 60, 4
    speeds[1200], directions[1200] = 0, "VRB"
    columns = {
        "TimeStamp": TIMES,
        "MeanWindSpeedUID_100.0m": speeds,
        "DirectionUID_100.0m": directions,
    }
    rose, wind, warnings = read(table(columns | {"SampleStatus_100.0m": status}))
    kept = np.delete(SPEEDS, [5, 900, 901, 902, 1000, 1001, 1002, 1100, 1200])
    assert rose.mean_speed_ms == pytest.approx(kept.sum() / (len(kept) + 1), abs=1e-4)
    assert (wind.coverage.samples, warnings) == (ROWS - 8, "")


def test_many_gaps_are_warned_of():
    speeds = np.where(np.arange(ROWS) % 5, SPEEDS, np.nan)
    assert "20% of its rows" in read(table({"time": TIMES, "ws": speeds, "wd": DIRECTIONS}))[2]


def test_of_two_booms_the_working_one_is_used_and_a_dead_height_gives_way():
    dead = np.where(np.arange(ROWS) > 1000, 0, SPEEDS)
    columns = {"time": TIMES, "Spd100mN": dead, "Spd100mS": SPEEDS, "Dir98m": DIRECTIONS}
    rose, wind, warnings = read(table(columns))
    assert (wind.columns["speed"], warnings) == ("Spd100mS", "")
    rose, wind, warnings = read("wind.csv", wind_columns="spd100mn,Dir98m")
    assert "'Spd100mN' is dead at 0 in 31.4% of the rows" in warnings
    assert_is_the_year(rose, slice(1001))
    columns = {"time": TIMES, "ws100": 0 * SPEEDS, "ws50": LOW, "wd100": DIRECTIONS}
    rose, wind, warnings = read(table(columns), shear=0.2)
    assert "100% of 'ws100' is missing, dead or stuck, so 'ws50' is used" in warnings
    assert_is_the_year(rose)


def test_a_steady_compass_point_is_no_stuck_vane():
    points = np.repeat(RNG.choice(["N", "NE", "SW", "WSW", "W", "SSE"], ROWS // 20), 20)
    assert read(table({"time": TIMES, "ws": SPEEDS, "wd": points}))[2] == ""


def test_speeds_without_heights_are_warned_of_and_columns_can_be_numbers():
    path = table({"time": TIMES, "WS_01": LOW, "WS_02": SPEEDS, "WD_01": DIRECTIONS})
    assert "'WS_02' names no height, and 'WS_01' is used" in read(path)[2]
    assert_is_the_year(read(path, wind_columns="3,4")[0])
    assert_is_the_year(
        read(table({"t": TIMES, "a": DIRECTIONS, "b": SPEEDS}, header=False), wind_columns=[3, 2])[
            0
        ]
    )
    assert_is_the_year(
        read(table({"t": TIMES, "foo": DIRECTIONS, "bar": SPEEDS}), wind_columns="bar,foo")[0]
    )


@pytest.mark.parametrize(
    ("months", "warning"), [(5, "covers only 15"), (13, ""), (18, "unevenly"), (24, "")]
)
def test_the_cover_of_the_year(months, warning):
    times = pd.date_range(
        "2020-03-01", periods=ROWS, freq=pd.Timedelta(days=30.4 * months / ROWS).round("min")
    )
    warnings = read(table({"time": times, "ws": SPEEDS, "wd": DIRECTIONS}))[2]
    assert warning in warnings if warning else not warnings


def test_measured_shear_is_suggested_and_used():
    path = table({"time": TIMES, "ws50": LOW, "ws100": SPEEDS, "wd100": DIRECTIONS})
    options = {"radius_m": 900, "turbines": 1, "wind": path, "hub_height_m": 150}
    assert "--shear measured would use 0.20" in " ".join(wl.load_problem(**options).notices)
    for columns in (None, "ws50,wd100"):
        rose = wl.load_problem(**options, shear="measured", wind_columns=columns).rose
        assert rose.mean_speed_ms == pytest.approx(SPEEDS.mean() * 1.5**0.2, rel=1e-3)


@pytest.mark.usefixtures("_both_ways")
@pytest.mark.parametrize("order", [["time", "height"], ["height", "time"]])
def test_heights_in_rows(order):
    levels = [
        {"time": TIMES, "height": m, "WS": ws, "WD": DIRECTIONS}
        for m, ws in ((50, LOW), (100, SPEEDS))
    ]
    rose, wind, warnings = read(table(pd.concat(map(pd.DataFrame, levels)).sort_values(order)))
    assert_is_the_year(rose)
    assert (wind.measured_shear, warnings) == (pytest.approx(0.2, abs=1e-3), "")


def reanalysis():
    """The year at 55.25 N, 4.5 E, and half its speed at the other places."""
    factor = np.where(np.arange(6).reshape(1, 2, 3) == 0, 1, 0.5)
    dims = ("valid_time", "latitude", "longitude")
    winds = {"u100": U, "v100": V, "u10": U * 0.1**0.2, "v10": V * 0.1**0.2}
    return xarray.Dataset(
        {
            name: (dims, values[:, None, None] * factor, {"units": "m s**-1"})
            for name, values in winds.items()
        },
        {"valid_time": TIMES, "latitude": [55.25, 55], "longitude": [4.5, 4.75, 5]},
    )


@pytest.mark.parametrize("name", ["classic.nc", "unnamed", "rows.csv"])
def test_of_a_reanalysis_the_place_nearest_the_site_is_used(name):
    if name.endswith("csv"):
        reanalysis().to_dataframe().to_csv(name)
    else:
        reanalysis().to_netcdf(name, format="NETCDF3_CLASSIC" if "." in name else "NETCDF4")
    rose, wind, warnings = read(name, boundary=EXAMPLE / "lease.geojson")
    assert_is_the_year(rose)
    assert (wind.measured_shear, wind.coverage.share, warnings) == (
        pytest.approx(0.2, abs=1e-3),
        1,
        "",
    )
    assert "of its 6 places" in read(name)[2]


def test_the_new_european_wind_atlas():
    dims = ("time", "height")
    winds = {
        "WS": (dims, np.column_stack([LOW, SPEEDS])),
        "WD": (dims, np.column_stack([DIRECTIONS] * 2)),
    }
    coordinates = {"time": TIMES, "height": [50.0, 100.0], "XLAT": 55.0, "XLON": 7.0}
    xarray.Dataset(winds | {"WS10": ("time", LOW / 2)}, coordinates).to_netcdf("newa.nc")
    rose, wind, warnings = read("newa.nc")
    assert_is_the_year(rose)
    assert (wind.columns["speed"], warnings) == ("WS at 100 m", "")


def test_a_windpro_series_of_one_height():
    head = "WindPRO time series export version 1\n100,0m - Mast\n100,0\n"
    head += ";Time stamp;MeanWindSpeedUID;DirectionUID\n"
    head += "Disabled;Time stamp;Mean wind speed;Wind direction\n"
    head += ";dd.MM.yyyy hh:mm;m/s;Degrees\n"
    columns = {
        "off": np.where(np.arange(ROWS) < 10, "1", ""),
        "t": TIMES.strftime("%d.%m.%Y %H:%M"),
    }
    rose, wind, _ = read(
        table(columns | {"s": SPEEDS, "d": DIRECTIONS}, head, sep=";", decimal=",", header=False)
    )
    assert_is_the_year(rose, slice(10, None))
    assert (wind.height_m, wind.coverage.samples) == (100, ROWS - 10)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"wind_columns": "ws"}, "names two columns"),
        ({"wind_columns": "wss,wd"}, "no column 'wss'; the nearest is 'ws'"),
        ({"wind_columns": "wd,ws"}, "speed first"),
        ({"wind_unit": "furlongs"}, "unknown wind unit"),
        ({"shear": "measured"}, "two heights"),
        ({"shear": "much"}, "exponent or the word measured"),
        ({"roughness_m": 0}, "--roughness"),
        ({"calms": 0.1}, "--calms is for a rose"),
        ({"wind_north": "magnetic"}, "unknown north"),
    ],
)
def test_options_that_do_not_fit_are_refused(options, cause):
    with pytest.raises(wl.InputError, match=cause):
        read(table({"time": TIMES, "ws": SPEEDS, "wd": DIRECTIONS}), **options)


@pytest.mark.parametrize(
    "name", ["demo_data.csv", "campbell_scientific_demo_data.csv", "windographer_demo_data.txt"]
)
def test_a_real_mast(name):
    if not (package := find_spec("brightwind")):
        pytest.skip(
            "needs the demo mast of the brightwind package: pip install --no-deps brightwind"
        )
    path = Path(package.origin).parent / "demo_datasets" / name
    wind = read(path)[1]
    assert (*wind.columns.values(), wind.coverage.samples) == ("Spd80mN", "Dir78mS", 80_600)
    warnings = read(path, wind_columns="Spd80mS,Dir78mS")[2]
    assert "'Spd80mS' is dead at 0 in 12.1%" in warnings
    assert "'Dir78mS' is stuck at 200.5 in 15.7%" in warnings

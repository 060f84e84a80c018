"""The production series: its right values, its gaps, and prices joined by time."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from conftest import write
from py_wake.examples.data import hornsrev1
from pywake_twins import our_turbine

V80 = our_turbine(hornsrev1.V80())
WINDS = [(270, 8), (274.5, 10.3), (90, 12), (0, 9), (268, 15), (180, 2.5)]
PRICES = [80, 50, 20, 60, -5, 120]
WAKED_MW = [1.422895, 3.531452, 4.382590, 2.988000, 5.963884, 0]
TURBINE = "--turbine-type v80.csv --rotor-diameter 80 --hub-height 70 --turbulence 7%"
COMMAND = f"production row.csv --wind wind.csv {TURBINE} --out out.csv --force"


def write_wind(winds=WINDS, zone="", minutes=60):
    times = pd.date_range("2022-03-01", periods=len(winds), freq=f"{minutes}min")
    rows = (
        f"{at:%Y-%m-%dT%H:%M}{zone},{wd},{ws}\n" for at, (wd, ws) in zip(times, winds, strict=True)
    )
    write("wind.csv", "time,direction,speed\n" + "".join(rows))


def hourly(heading="time,price", stamp="2022-03-01 {:02}:00", prices=PRICES, first=0):
    rows = (f"{stamp.format(hour, hour + 1)},{price}\n" for hour, price in enumerate(prices, first))
    return write("prices.csv", f"{heading}\n{''.join(rows)}")


@pytest.fixture(autouse=True)
def _files(_in_scratch_folder):
    curves = zip(
        V80.power_curve.speeds_ms, V80.power_curve.values, V80.ct_curve.values, strict=True
    )
    write("v80.csv", "speed,power (W),Ct\n" + "".join(f"{u},{p},{ct}\n" for u, p, ct in curves))
    write("row.csv", "x,y\n0,0\n560,0\n1120,0\n")
    write_wind()


def test_the_right_values(cli):
    line = f"{COMMAND} --losses 5% --export-limit 4.5MW --prices {hourly()} --plot plot.png"
    found = cli(f"{line} --json").json
    np.testing.assert_allclose(pd.read_csv("out.csv").waked_mw, WAKED_MW, rtol=0, atol=1e-5)
    expected = {"exported_mwh": 16.208690, "curtailed_mwh": 1.165690, "revenue": 506.9692}
    expected |= {"capture_price": 31.2776, "capture_rate": 0.577433}
    assert {key: found[key] for key in expected} == pytest.approx(expected, 2e-6)
    assert Path("plot.png").stat().st_size > 10_000
    assert "57.7%" in cli(line).out


def test_a_long_series_agrees_with_pywake_and_with_its_rose(cli, shared):
    places = zip(hornsrev1.wt_x[:16], hornsrev1.wt_y[:16], strict=True)
    write("farm.csv", "x,y\n" + "".join(f"{x},{y}\n" for x, y in places))
    options = f"farm.csv --wind {shared / 'samples/timeseries_3000.csv.gz'} {TURBINE} --json"
    found = cli(f"production {options} --export-limit 24000kW --out long.csv").json
    table = pd.read_csv("long.csv", parse_dates=["time"])
    assert (len(table), table.time.is_monotonic_increasing) == (3000, True)
    hours = found["steps"] * found["step_h"]
    assert found["waked_mwh"] / hours == pytest.approx(12.308355, abs=1e-5)
    assert found["exported_mwh"] / hours == pytest.approx(11.058447, abs=1e-5)
    assert cli(f"evaluate {options}").json["aep_mwh"] / 8760 == pytest.approx(12.308355, 2e-3)
    limited = cli(f"evaluate {options} --export-limit 24MW").json
    assert limited["net_yield_mwh"] / 8760 == pytest.approx(11.052, abs=5e-4)


def test_shear_north_neighbours_and_types_apply_as_to_a_rose(cli):
    write("row.csv", "x,y,hub height\n700000,5760000,70\n700560,5760000,95\n")
    write("beside.csv", "x,y\n699400,5760030\n")
    write("steady.csv", "direction,speed,frequency\n274.5,10.3,1\n")
    more = "--crs EPSG:25832 --wind-height 50 --neighbours beside.csv --air-density 1.15 --json"
    assert cli(f"{COMMAND} {more}").status == 0
    found = cli(f"evaluate row.csv --wind steady.csv --directions 3600 {TURBINE} {more}").json
    assert pd.read_csv("out.csv").waked_mw[1] == pytest.approx(found["aep_mwh"] / 8760, 2e-3)


def test_gaps_stay_gaps(cli):
    write_wind([*WINDS[:2], (90, ""), *WINDS[3:]])
    found = cli(f"{COMMAND} --prices {hourly(prices=[80, '', 20, 60])} --json").json
    table = pd.read_csv("out.csv")
    assert table.exported_mw.isna().tolist() == [False, False, True, False, False, False]
    assert table.revenue.notna().tolist() == [True, False, False, True, False, False]
    assert found["revenue"] == pytest.approx(80 * WAKED_MW[0] + 60 * WAKED_MW[3], 1e-6)
    assert any("no price for 3 steps" in line for line in found["warnings"])


@pytest.mark.parametrize(
    ("zone", "prices"),
    [
        ("Z", {"stamp": "2022-03-01T{:02}:00+01:00", "first": 1}),
        ("+02:00", {"stamp": "2022-03-01 {:02}:00", "heading": "Time (UTC+2),Spot [EUR/MWh]"}),
        (
            "",
            {
                "stamp": "01.03.2022 {:02}:00 - 01.03.2022 {:02}:00",
                "heading": "MTU (CET),Day-ahead Price",
            },
        ),
        (
            "",
            {
                "stamp": "2022-03-01,{}",
                "heading": "date,hour,price (ct/kWh)",
                "prices": np.divide(PRICES, 10),
            },
        ),
        (
            "Z",
            {
                "stamp": "2022-03-01 {1:02}:00,2022-03-01 {0:02}:00,DK2",
                "heading": "HourDK,HourUTC,PriceArea,SpotPriceEUR",
            },
        ),
    ],
)
def test_prices_as_markets_write_them(cli, zone, prices):
    write_wind(zone=zone)
    assert cli(f"{COMMAND} --prices {hourly(**prices)}").status == 0
    assert pd.read_csv("out.csv").price.tolist() == PRICES


@pytest.mark.parametrize("day", ["2022-03-27", "2022-07-01", "2022-10-30"])
@pytest.mark.parametrize("name", ["prices.csv", "prices.xlsx"])
def test_prices_on_a_european_clock_meet_wind_in_utc(cli, day, name):
    times = pd.date_range(day, periods=30, freq="h", tz="UTC") - pd.Timedelta("4h")
    pd.DataFrame({"time": times, "direction": 270, "speed": 8 + np.arange(30) / 9}).to_csv(
        "wind.csv", index=False
    )
    local = times.tz_convert("Europe/Berlin").strftime("%d.%m.%Y %H:%M")
    prices = pd.DataFrame({"MTU (CET/CEST)": local, "Price": range(30)})
    (prices.to_csv if name.endswith("csv") else prices.to_excel)(name, index=False)
    assert cli(f"{COMMAND} --prices {name}").status == 0
    assert pd.read_csv("out.csv").price.tolist() == list(range(30))


def test_steps_of_different_lengths_are_joined(cli):
    write_wind(WINDS * 2, minutes=30)
    write("prices.csv", Path(hourly("time,Tarif")).read_text())
    found = cli(f"{COMMAND} --prices prices.csv --columns price=Tarif --json").json
    assert pd.read_csv("out.csv").price.tolist() == np.repeat(PRICES, 2).tolist()
    assert found["exported_mwh"] == pytest.approx(sum(WAKED_MW), 1e-6)
    assert not [line for line in found["warnings"] if "--columns" in line]
    write_wind(WINDS[:3], minutes=120)
    assert cli(f"{COMMAND} --prices {hourly()}").status == 0
    assert pd.read_csv("out.csv").price.tolist() == [65, 40, 57.5]


def test_bad_inputs_are_refused_and_nothing_is_written(cli):
    write("rose.csv", "direction,speed,frequency\n270,9,1\n")
    for line, cause in (
        (f"{COMMAND} --prices {hourly(stamp='2019-03-01 {:02}:00')}", "do not overlap the wind"),
        (f"{COMMAND} --export-limit 300", "such as 300MW"),
        (f"{COMMAND} --plot plot.txt", "must end in .png or .svg"),
        ("production row.csv --wind rose.csv --out out.csv", "needs a time series"),
    ):
        result = cli(line)
        assert (result.status, cause in result.err) == (2, True), result.err
    assert not Path("out.csv").exists()


@pytest.mark.parametrize(("years", "is_noted"), [(2, True), (5, False)])
def test_a_record_under_five_years_is_not_the_long_term(cli, years, is_noted):
    write_wind(WINDS * 122 * years, minutes=720)
    notices = cli("inspect --wind wind.csv --json").json["notices"]
    assert any("not the long-term one" in line for line in notices) == is_noted

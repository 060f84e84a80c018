"""Revenue does not depend on the zone, the unit or the style in which prices are written."""

import shlex
import zipfile

import numpy as np
import pandas as pd
import pytest
from conftest import write

COMMAND = "production one.csv --radius 900 --wind wind.csv --out out.csv --force --json"
DAYS = ["2024-03-29", "2024-10-25", "2024-03-08", "2024-11-01", "2024-07-04", "2025-01-05"]
"""Europe's and America's clocks change two days after the first four."""
HOUR = pd.Timedelta("1h")


@pytest.fixture(autouse=True)
def _layout(_in_scratch_folder):
    write("one.csv", "x,y\n0,0\n")


def hours(day):
    return pd.date_range(day, periods=24 * 6, freq="h", tz="UTC") - 24 * HOUR


def price_at(times):
    """A different one in each hour, and some of them negative."""
    return (times.as_unit("s").asi8 // 3600 * 37 % 211 - 20).astype(float) + 0.25


def wind_frame(day):
    times = hours(day)[36:-36]
    speeds_ms = 5 + np.arange(len(times)) % 7
    return times, {"speed": speeds_ms, "direction": 200 + np.arange(len(times))}


def write_wind(day):
    times, columns = wind_frame(day)
    pd.DataFrame({"time": times, **columns}).to_csv("wind.csv", index=False)
    return price_at(times).tolist()


def joined(cli, options=""):
    """The price in each step of the wind, and the warnings about anything but its length."""
    result = cli(COMMAND, *shlex.split(options))
    assert result.status == 0, result.err
    warnings = [line for line in result.json["warnings"] if "covers only" not in line]
    return pd.read_csv("out.csv").price.tolist(), warnings


def day_and_hour(local):
    return {"Date": local.strftime("%Y-%m-%d"), "Hour": local.hour + 1}


def counted_through(local):
    return {"Date": local.strftime("%d.%m.%Y"), "Hour": (local - local.normalize()) // HOUR + 1}


def span(local, pattern, between):
    return local.strftime(pattern) + between + (local + HOUR).strftime(pattern)


STYLES = [
    lambda local: {"time": local.strftime("%Y-%m-%d %H:%M")},
    lambda local: {"Period": span(local, "%d.%m.%Y %H:%M", " - ")},
    lambda local: {"Interval End": (local + HOUR).strftime("%m/%d/%Y %I:%M %p")},
    lambda local: {"Date": local.strftime("%d/%m/%Y"), "Hours": span(local, "%H", "-")},
    lambda local: {"Date": local.strftime("%Y%m%d"), "Time": span(local, "%H:%M", "-")},
    lambda local: {"Date": local.strftime("%Y-%m-%d"), "Hour": local.hour},
    lambda local: {
        "Date": local.strftime("%Y-%m-%d"),
        "Hour Ending": [f"{hour + 1:02}:00" for hour in local.hour],
    },
    lambda local: {
        "Year": local.year,
        "Month": local.month,
        "Day": local.day,
        "HE": local.hour + 1,
    },
    day_and_hour,
    counted_through,
]
ZONES = {
    "UTC": "UTC",
    "UTC-6": "Etc/GMT+6",
    "CET/CEST": "Europe/Berlin",
    "Europe/London": "Europe/London",
    "EPT": "America/New_York",
}
UNITS = {
    "Price (EUR/MWh)": 1,
    "Price [€/kWh]": 1e-3,
    "Preis in ct/kWh": 0.1,
    "Hinta (snt/kWh)": 0.1,
    "Pris [øre/kWh]": 0.1,
    "price_usd_per_kwh": 1e-3,
    "LMP ($/MWHr)": 1,
    "Price (p/kWh)": 0.1,
}


def written(seed, times, values):
    """A table in a style of this seed, and any option that it needs."""
    rng = np.random.default_rng(seed)
    name = rng.choice(list(ZONES))
    local = times.tz_convert(ZONES[name])
    columns = STYLES[seed % len(STYLES)](local)
    first = next(iter(columns))
    title = ""
    clock = ""
    match rng.integers(5):
        case 0:
            columns = {f"{key} ({name})" if key == first else key: v for key, v in columns.items()}
        case 1:
            title = f"Day-ahead market\nTime zone: {name}\n"
        case 2:
            title = f"# All times are in {name}\n"
        case 3:
            columns["Time Zone"] = name
        case 4:
            clock = name
    return title + pd.DataFrame(columns | values).to_csv(index=False), clock


@pytest.mark.parametrize("seed", range(60))
def test_the_same_prices_in_any_form(cli, seed):
    day = DAYS[seed // len(STYLES)]
    expected = write_wind(day)
    heading = np.random.default_rng(seed).choice(list(UNITS))
    values = {heading: (price_at(hours(day)) * UNITS[heading]).round(6)}
    text, clock = written(seed, hours(day), values)
    write("prices.csv", text)
    found = joined(cli, "--prices prices.csv" + (f" --clock prices={clock}" if clock else ""))
    assert found == (expected, []), text[:300]


@pytest.mark.parametrize("seed", range(100, 120))
def test_the_same_wind_in_any_form(cli, seed):
    day = DAYS[seed % len(DAYS)]
    times, columns = wind_frame(day)
    text, clock = written(seed, times, columns)
    write("wind.csv", text)
    pd.DataFrame({"time": hours(day), "price": price_at(hours(day))}).to_csv("p.csv", index=False)
    found = joined(cli, "--prices p.csv" + (f" --clock wind={clock}" if clock else ""))
    assert found == (price_at(times).tolist(), []), text[:300]


def quarters(times):
    return pd.date_range(times[0], times[-1] + 0.75 * HOUR, freq="15min")


def by_area(columns, prices, area_heading, price_heading, areas):
    """The last area has the right prices."""
    frames = [
        pd.DataFrame(columns | {area_heading: area, price_heading: prices + len(areas) - at})
        for at, area in enumerate(areas, 1)
    ]
    return pd.concat(frames).sort_index(kind="stable")


def entsoe(times):
    times = quarters(times)
    local = times.tz_convert("Europe/Berlin")
    starts, ends = (t.strftime("%d/%m/%Y %H:%M:%S") for t in (local, local + HOUR / 4))
    labels = np.where(starts.duplicated(keep=False), local.strftime(" (%Z)"), "")
    columns = {"MTU (CET/CEST)": starts + labels + " - " + ends, "Area": "BZN|DE-LU"}
    sequences = ["Sequence 2", "Sequence 1"]
    frame = by_area(columns, price_at(times), "Sequence", "Day-ahead Price (EUR/MWh)", sequences)
    frame[["Intraday Period (CET/CEST)", "Intraday Price (EUR/MWh)"]] = ""
    return frame.to_csv(index=False, quoting=1), "Sequence 1"


def nord_pool(times):
    local = times.tz_convert("Europe/Oslo")
    columns = {
        "Delivery Start (CET)": local.strftime("%d.%m.%Y %H:%M:%S"),
        "Delivery End (CET)": (local + HOUR).strftime("%d.%m.%Y %H:%M:%S"),
        "DK1 Price (EUR)": 5.0,
        "DK2 Price (EUR)": price_at(times),
    }
    return pd.DataFrame(columns).to_csv(index=False, sep=";"), "DK2"


def smard(times):
    local = times.tz_convert("Europe/Berlin")
    columns = {
        "Start date": local.strftime("%b %-d, %Y %-I:%M %p"),
        "End date": (local + HOUR).strftime("%b %-d, %Y %-I:%M %p"),
        "Germany/Luxembourg [€/MWh] Calculated resolutions": price_at(times),
        "Belgium [€/MWh] Calculated resolutions": 7.5,
        "DE/AT/LU [€/MWh] Calculated resolutions": "-",
    }
    return pd.DataFrame(columns).to_csv(index=False, sep=";"), "Germany"


def nyiso(times, step=HOUR):
    times = pd.date_range(times[0], times[-1], freq=step)
    local = (times if step == HOUR else times + step).tz_convert("America/New_York")
    columns = {"Time Stamp": local.strftime("%m/%d/%Y %H:%M"), "PTID": 61757}
    frame = by_area(columns, price_at(times), "Name", "LBMP ($/MWHr)", ["CAPITL", "HUD VL"])
    frame[["Marginal Cost Losses ($/MWHr)", "Marginal Cost Congestion ($/MWHr)"]] = 1.5
    return frame.to_csv(index=False), "hud vl"


def nyiso_real_time(times):
    return nyiso(times, HOUR / 12)


def ercot(times):
    local = times.tz_convert("America/Chicago")
    columns = {
        "DeliveryDate": local.strftime("%m/%d/%Y"),
        "HourEnding": [f"{hour + 1:02}:00" for hour in local.hour],
        "DSTFlag": np.where(local.tz_localize(None).duplicated(), "Y", "N"),
    }
    points = ["HB_NORTH", "HB_WEST"]
    frame = by_area(columns, price_at(times), "SettlementPoint", "SettlementPointPrice", points)
    return frame.to_csv(index=False), "HB_WEST"


def ercot_real_time(times):
    times = quarters(times)
    local = times.tz_convert("America/Chicago")
    columns = {
        "Delivery Date": local.strftime("%m/%d/%Y"),
        "Delivery Hour": local.hour + 1,
        "Delivery Interval": local.minute // 15 + 1,
        "Settlement Point Type": "HU",
    }
    headings = "Settlement Point Name", "Settlement Point Price"
    frame = by_area(columns, price_at(times), *headings, ["HB_NORTH", "HB_PAN"])
    return frame.to_csv(index=False), "HB_PAN"


@pytest.mark.parametrize("day", DAYS[:5])
@pytest.mark.parametrize(
    "market", [entsoe, nord_pool, smard, nyiso, nyiso_real_time, ercot, ercot_real_time]
)
def test_a_market_is_read_with_the_option_that_its_refusal_names(cli, market, day):
    expected = write_wind(day)
    text, area = market(hours(day))
    write("prices.csv", text)
    if day == DAYS[0]:
        refusal = cli(f"{COMMAND} --prices prices.csv")
        assert (refusal.status, "--price-area" in refusal.err) == (2, True)
    assert joined(cli, f"--prices prices.csv --price-area '{area}'") == (expected, [])


@pytest.mark.parametrize("form", ["part*.csv", "month.zip", "year.xlsx"])
def test_prices_in_parts(cli, form):
    expected = write_wind(DAYS[4])
    with zipfile.ZipFile("month.zip", "w") as archive, pd.ExcelWriter("year.xlsx") as book:
        for at in range(3):
            name = write(f"part{at}.csv", ercot(hours(DAYS[4])[48 * at :][:48])[0])
            archive.write(name)
            pd.read_csv(name).to_excel(book, sheet_name=str(name), index=False)
    assert joined(cli, f"--prices {form} --price-area HB_WEST") == (expected, [])


def plain_prices(heading="time,price", zone="UTC", cell="{}", day=DAYS[4]):
    stamps = hours(day).tz_convert(zone).strftime("%Y-%m-%d %H:%M")
    rows = zip(stamps, price_at(hours(day)), strict=True)
    return write("p.csv", heading + "".join(f"\n{t},{cell.format(p)}" for t, p in rows))


@pytest.mark.parametrize(
    ("form", "doubt", "clock"),
    [
        ({"zone": "Asia/Kolkata"}, "names no time zone", "UTC+5:30"),
        ({"heading": "time (CET),price", "zone": "Etc/GMT-1"}, "summer time", "CET"),
        ({"heading": "time (MEZ),price", "zone": "Etc/GMT-1", "day": DAYS[1]}, "summer", "UTC+1"),
        ({"heading": "time (XYZT),price"}, "'XYZT' is not known", "utc"),
        ({"zone": "Europe/Paris", "day": DAYS[0]}, "follows summer time", "europe/paris"),
    ],
)
def test_a_clock_in_doubt_is_a_warning_that_the_option_settles(cli, form, doubt, clock):
    expected = write_wind(form.get("day", DAYS[4]))
    options = f"--prices {plain_prices(**form)}"
    assert any(doubt in line and "--clock" in line for line in joined(cli, options)[1])
    assert joined(cli, f"{options} --clock prices={clock}") == (expected, [])


def test_a_loggers_stamps_may_mark_the_end(cli):
    times, columns = wind_frame(DAYS[4])
    table = pd.DataFrame({"time": times + HOUR, **columns}).to_csv(index=False)
    options = f"--prices {plain_prices('time (UTC),price')}"
    write("wind.csv", table)
    assert joined(cli, f"{options} --clock wind=end")[0] == price_at(times).tolist()
    write("wind.csv", f"Time stamps indicate the end of the time step.\n{table}")
    assert joined(cli, options)[0] == price_at(times).tolist()


@pytest.mark.parametrize(
    ("form", "options", "factor"),
    [
        ({"cell": "{} €"}, "", 1),
        ({"heading": "A 3 kWh meter\ntime (UTC),price"}, "", 1),
        ({"heading": "time (UTC+0),price,Updated (UTC)", "cell": "{},2024-01-01 12:00"}, "", 1),
        ({"heading": "time (UTC),Price (¢/K Wh)"}, "", 10),
        ({"heading": "time (UTC),Price[Currency/MWh]"}, "", 1),
        ({"heading": ",price"}, "--clock prices=UTC", 1),
        ({"cell": "{} ct/kWh"}, "", 10),
        ({"heading": "time (UTC),price\n,EUR/kWh"}, "", 1000),
        ({"heading": "Prices in c/kWh\ntime (UTC),price"}, "", 10),
        ({"heading": "time (UTC),price,unit", "cell": "{},ct/kWh"}, "", 10),
        ({"heading": "time (UTC),Tarif"}, "--columns 'price [ct/kWh]=Tarif'", 10),
        ({"heading": "time (UTC),FR,NL", "cell": "3,{}"}, "--price-area NL", 1),
    ],
)
def test_the_unit_may_stand_anywhere(cli, form, options, factor):
    expected = write_wind(DAYS[4])
    path = plain_prices(**{"heading": "time (UTC),price"} | form)
    assert joined(cli, f"--prices {path} {options}") == ([factor * one for one in expected], [])


@pytest.mark.parametrize(
    ("heading", "options", "cause"),
    [
        ("time,price (groats/kWh)", "", "is not known; give the unit"),
        ("time,price (cents)", "", "is not known; give the unit"),
        ("time,price (EUR/GJ)", "", "is not known; give the unit"),
        ("time,price", "--price-area DK1", "has no price area 'DK1'"),
        ("time,price", "--clock UTC", "must be like wind=UTC"),
        ("time,price", "--clock prices=Mars/Olympus", "is no time zone"),
        ("time,price", "--clock prices=UTC+31", "is no time zone"),
    ],
)
def test_what_is_not_understood_is_refused(cli, heading, options, cause):
    write_wind(DAYS[4])
    result = cli(f"{COMMAND} --prices {plain_prices(heading)} {options}")
    assert (result.status, cause in result.err) == (2, True), result.err

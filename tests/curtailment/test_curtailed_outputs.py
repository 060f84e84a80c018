"""Each loss in JSON, the tables, the run file and the production series."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from conftest import write
from farm_files import CRS, ONSHORE, PLACES_M, points_csv
from modes import CURTAILED, FIVE_M, SIZES, loaded, operation_of, write_farm

import windlayout as wl
from windlayout.domain.energy import waked_flow
from windlayout.outputs.figures.charts import _loss_steps
from windlayout.support.records import are_equal

ON_MAP = (
    f"--crs {CRS} {SIZES} --turbine-type curve.csv --turbulence 10% --dwellings houses.csv "
    "--modes modes.csv --night-limit 37 --flicker-limit 8h --flicker-reach 10D --flicker-stop"
)


@pytest.fixture(autouse=True)
def _farm():
    write_farm()


@pytest.fixture
def on_map(cli):
    """A run with all three losses."""
    write("houses.csv", points_csv([[-150, 350], [1800, 900]]))
    write("four.csv", "x,y\n" + "".join(f"{x},{y}\n" for x, y in PLACES_M))
    more = "--sunshine 50% --losses 5% --export-limit 11MW --json --out run.h5"
    return cli(f"evaluate four.csv {ON_MAP} {more}").json


def test_the_losses_add_up_in_json_the_schedule_and_the_waterfall(on_map, cli):
    lost_mwh = on_map["curtailment_mwh"]
    assert min(lost_mwh.values()) > 1
    waked_mwh = on_map["gross_aep_mwh"] * (1 - on_map["wake_loss"])
    assert on_map["aep_mwh"] == pytest.approx(waked_mwh - lost_mwh["noise"] - lost_mwh["flicker"])
    assert on_map["net_yield_mwh"] == pytest.approx(0.95 * on_map["aep_mwh"] - lost_mwh["grid"])
    run = wl.load_run("run.h5")
    names, shares = zip(*_loss_steps(run), strict=True)
    assert names == ("wakes", "noise modes", "flicker stops", "other losses", "export limit")
    assert run.energy.gross_mwh * np.prod(1 - np.array(shares)) == pytest.approx(run.net_yield[0])
    cli("export run.h5 --out s.xlsx")
    sheet = pd.read_excel("s.xlsx")
    assert sheet["night mode"].tolist() == on_map["night_modes"]
    headings = [f"lost to {name} (MWh)" for name in ("noise", "flicker", "export limit")]
    assert sheet[headings].sum().tolist() == pytest.approx([*lost_mwh.values()], abs=0.3)
    assert sheet["after all losses (MWh)"].sum() == pytest.approx(on_map["net_yield_mwh"], abs=0.3)
    again = cli(f"evaluate s.xlsx {ON_MAP} --sunshine 50 --json").json
    assert (again["feasible"], again["aep_mwh"]) == (True, pytest.approx(on_map["aep_mwh"], 1e-6))


def test_without_the_options_the_keys_are_there_and_empty(cli):
    found = cli("evaluate five.csv --radius 1500 --json").json
    assert found["curtailment_mwh"] == {"noise": 0, "flicker": 0, "grid": 0}
    assert {found[key] for key in ("night_modes", "flicker_stop_hours", "night_noise_db")} == {None}


def test_a_run_holds_its_modes_and_stops_and_chooses_none_anew(on_map, cli, monkeypatch):
    before = operation_of(wl.load_run("run.h5"))
    assert before.stops.hours(4).tolist() == on_map["flicker_stop_hours"]
    monkeypatch.delattr("windlayout.curtailment.farm.Curtailment.applied")
    found = cli("evaluate run.h5 --json").json
    for key in ("aep_mwh", "night_modes", "night_noise_db", "flicker_hours", "curtailment_mwh"):
        assert found[key] == on_map[key]


def test_a_change_can_take_each_kind_away(on_map, cli):
    line = "evaluate run.h5 --no-flicker-stop --export-limit none --json"
    found = cli(line).json
    assert [mwh > 0 for mwh in found["curtailment_mwh"].values()] == [True, False, False]
    assert {one["constraint"] for one in found["violations"]} == {"flicker"}


def test_the_table_of_runs_has_a_column_for_each_loss(on_map, cli):
    cli("evaluate run.h5 --night-limit 60 --no-flicker-stop --out other.h5")
    assert cli("report run.h5 other.h5 --out both.xlsx").status == 0
    table = pd.read_excel("both.xlsx")
    assert table["Noise modes (%)"].tolist()[1] == 0 < table["Noise modes (%)"][0]
    assert table["Flicker stops (%)"].isna().tolist() == [False, True]
    assert (table["Export limit (%)"] > 1).all()


@pytest.mark.parametrize("night_limit_db", [60, 36])
def test_the_export_limit_cuts_each_flow_case_after_the_other_losses(night_limit_db):
    rose = wl.WindRose("even", np.arange(0, 360, 30), [6, 9, 12, 26], np.full((12, 4), 1 / 48))
    problem = loaded(night_limit_db=night_limit_db, losses="10%", export_limit="9MW")
    found = replace(problem, rose=rose).evaluate(FIVE_M)
    modes = problem.noise.modes
    exported_mwh = 0
    for period, share in enumerate((2 / 3, 1 / 3)):
        fleet = modes.running(found._fleet, period).fleet
        for direction_deg in rose.directions_deg:
            speeds_ms = waked_flow(fleet.conditions, fleet.xy_m, direction_deg, rose.speeds_ms)[0]
            power_mw = fleet.conditions.power_w(fleet.xy_m, speeds_ms).sum(axis=0) / 1e6
            exported_mwh += 8760 / 48 * share * np.minimum(0.9 * power_mw, 9).sum()
    assert found.net_yield.p50_mwh == pytest.approx(exported_mwh, 1e-6)
    assert found.curtailment_mwh["grid"] > 5000


def test_on_a_wind_grid_a_limit_of_next_to_nothing_takes_all():
    problem = wl.load_problem(project=ONSHORE / "farm.toml", dwellings="none", directions=24)
    xy_m = PLACES_M + 400.0
    left_mwh = [replace(problem, export_limit_mw=mw).net_yield(xy_m)[0] for mw in (0.01, 7, 14.4)]
    assert left_mwh[0] < 0.01 * left_mwh[2] < left_mwh[1] < 7 * 8760
    assert left_mwh[2] == problem.aep(xy_m)


def test_the_limit_raises_the_cost_and_lowers_the_sensitivity_to_the_wind():
    free = replace(
        loaded(costs="onshore", wind=ONSHORE.with_name("example") / "mast.tab", directions=12),
        uncertainty={"wind": 0.05},
    )
    before, after = (replace(free, export_limit_mw=mw).evaluate(FIVE_M) for mw in (None, 9))
    ratio = before.net_yield.p50_mwh / after.net_yield.p50_mwh
    assert after.cost.lcoe_per_mwh / before.cost.lcoe_per_mwh == pytest.approx(ratio)
    assert after.net_yield.sensitivity < 0.8 * before.net_yield.sensitivity


def test_a_sweep_shows_how_far_overplanting_pays(cli):
    line = "sweep --radius 1300 --turbines 2:6:2 --export-limit 10MW --evaluations 50 --json"
    rows = cli(line).json["results"]
    assert [row["grid_curtailment_mwh"] > 0 for row in rows] == [False, True, True]
    assert rows[2]["net_gain_per_turbine_mwh"] < 0.1 * rows[2]["gain_per_turbine_mwh"]


def series(stamps, suffix="Z"):
    return write(
        "wind.csv", "time,speed,direction\n" + "".join(f"{t}{suffix},11,250\n" for t in stamps)
    )


def hours_from(start, count, step_min=60):
    return np.datetime64(start) + step_min * np.arange(count)


@pytest.mark.parametrize(
    ("day", "suffix", "clock", "first_hour"),
    [
        ("2021-01-10", "Z", "--clock site=Europe/Berlin", 21),
        ("2021-07-10", "Z", "--clock site=Europe/Berlin", 20),
        ("2021-07-10", "Z", "", 21),
        ("2021-07-10", "+03:00", "", 22),
        ("2021-07-10", "", "--clock wind=Europe/Berlin", 21),
        ("2021-07-10", "", "", 22),
    ],
)
def test_production_has_night_modes_by_the_sites_clock(on_map, cli, day, suffix, clock, first_hour):
    series(hours_from(f"{day}T00:00", 48), suffix)
    found = cli(f"production run.h5 --wind wind.csv {clock} --out p.csv --json").json
    table = pd.read_csv("p.csv")
    hours = table.time.str[11:13].astype(int)[table.noise_loss_mw > 0]
    assert set(hours) == {(first_hour + later) % 24 for later in range(8)}
    assert found["curtailment_mwh"]["noise"] == pytest.approx(table.noise_loss_mw.sum())
    is_guessed = not clock and suffix != "+03:00"
    assert any("--clock site=" in line for line in found["warnings"]) == is_guessed


@pytest.mark.parametrize("year", [2025, 2012])
def test_production_stops_in_the_minutes_of_the_calendar(on_map, cli, year):
    series(hours_from(f"{year}-01-01T00:00", 8760 * 2, 30))
    found = cli("production run.h5 --wind wind.csv --out p.csv --json").json
    table = pd.read_csv("p.csv")
    run = wl.load_run("run.h5")
    stopped_h = sum(on_map["flicker_stop_hours"])
    assert found["curtailment_mwh"]["flicker"] == pytest.approx(0.5 * 3.6 * stopped_h, 0.1)
    stops = operation_of(run).stops
    middles = (
        stops.first_minutes + stops.lengths_min / 2 - 4 * run.problem.flicker.location.longitude_deg
    )
    assert (table.flicker_loss_mw[(middles // 30).astype(int)] > 0).mean() > (0.9, 0.99)[
        year == 2025
    ]
    lost_mw = table.noise_loss_mw + table.flicker_loss_mw
    np.testing.assert_allclose(table.net_mw, 0.95 * (table.waked_mw - lost_mw), atol=1e-5)


def test_a_series_without_dates_gets_the_years_share_in_every_hour(cli):
    write("wind.csv", "speed,direction\n" + "11,250\n8,100\n" * 12)
    dated = cli(f"production five.csv {CURTAILED} --wind wind.csv --out p.csv --json").json
    assert pd.read_csv("p.csv").noise_loss_mw.nunique() == 2
    always = cli(f"production five.csv {CURTAILED} --noise-limit 38 --wind wind.csv --json").json
    assert dated["curtailment_mwh"]["noise"] == pytest.approx(
        always["curtailment_mwh"]["noise"] / 3
    )


def test_a_problem_with_modes_survives_its_run_file():
    found = loaded(night="21-5").evaluate(wl.Layout(FIVE_M, day_modes=["1", "", "", "", ""]))
    found.save("run.h5")
    run = wl.load_run("run.h5")
    assert are_equal(run.problem, found.problem)
    assert run.layout.day_modes == found.layout.day_modes

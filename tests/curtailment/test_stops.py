"""Flicker stops, against shadows that are counted apart from the product."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from modes import operation_of
from random_rules import LOCATIONS
from suitability import flicker_totals, stopped_minutes

import windlayout as wl
from windlayout.constraints.flicker import Flicker
from windlayout.domain.operation import MINUTES_PER_YEAR, Stops

CASE = wl.load_case("iea37-16")
NORTH = replace(LOCATIONS[0], north_deg=0)


def stopping(houses_m, hours=30, minutes=30, location=NORTH, sunshine=1.0):
    return replace(CASE, flicker=Flicker(houses_m, hours, minutes, location, sunshine=sunshine))


@settings(max_examples=5)
@given(st.integers(0, 2**32), st.sampled_from(LOCATIONS))
def test_the_calendar_keeps_every_dwelling_within_both_limits(seed, location):
    rng = np.random.default_rng(seed)
    limits = rng.choice([0, 8, 30, np.inf], 6), rng.choice([10, 30, np.inf], 6)
    problem = stopping(rng.uniform(-900, 900, (6, 2)), *limits, location)
    xy_m = rng.uniform(-800, 800, (4, 2))
    found = problem.evaluate(xy_m)
    totals = flicker_totals(problem, xy_m, stopped_minutes(operation_of(found).stops, 4))
    assert (totals <= np.column_stack(limits)).all()
    assert found.feasibility.flicker_hours == pytest.approx(totals[:, 0], abs=0.2)
    assert "flicker" not in [one.constraint for one in found.feasibility.violations]


def test_a_stop_costs_the_turbines_mean_power_while_the_sun_shines():
    xy_m = [[-500, 0], [0, 900]]
    found = stopping([[0, 0]], minutes=np.inf, sunshine=0.4).evaluate(xy_m)
    hours = operation_of(found).stops.hours(2)
    assert hours == pytest.approx([63.55 - 30, 0], abs=0.8)
    lost_mwh = 0.4 * hours[0] / 8760 * CASE.energy(xy_m).per_turbine_mwh[0]
    assert found.curtailment_mwh["flicker"] == pytest.approx(lost_mwh)
    assert found.aep_mwh == pytest.approx(CASE.aep(xy_m) - lost_mwh)
    assert len(operation_of(found).stops.rows) < 40  # Whole spells, of nearly an hour each.


def test_a_minute_is_saved_only_if_every_turbine_that_shades_it_stands_still():
    found = stopping([[0, 0]], hours=0).evaluate([[-500, 0], [-900, 0]])
    assert operation_of(found).stops.hours(2) == pytest.approx([63.55, 18.85], abs=1)
    assert found.feasibility.flicker_hours == (0,)


def test_dwellings_in_one_shadow_share_its_stops():
    xy_m = [[-500, 0]]
    one, two = (stopping(houses_m).evaluate(xy_m) for houses_m in ([[0, 0]], [[0, 0], [5, 5]]))
    assert two.curtailment_mwh["flicker"] < 1.1 * one.curtailment_mwh["flicker"]


def test_neighbours_cannot_be_stopped():
    problem = replace(stopping([[0, 0]]), neighbours=[wl.Neighbours([[-500, 0]], CASE.turbine)])
    (violation, _) = problem.check([[500, 0]]).violations
    assert "all from neighbours" in violation.message
    with pytest.raises(wl.InputError, match="the neighbours alone give dwelling 1 63"):
        wl.optimize(problem, evaluations=10)


def test_the_workbooks_calendar_is_in_utc_and_covers_every_stop(tmp_path):
    problem = stopping([[0, 0], [300, 300]], location=replace(LOCATIONS[1], longitude_deg=149.13))
    xy_m = np.array([[-500.0, 0], [700, 100]])
    (tmp_path / "s.xlsx").write_bytes(wl.export(problem.evaluate(xy_m), "xlsx"))
    sheet = pd.read_excel("s.xlsx", "Flicker stops")
    texts = "2025-" + sheet.month.astype(str) + "-" + sheet.day.astype(str)
    starts = pd.to_datetime(texts + " " + sheet["from (UTC)"]) - pd.Timestamp("2025-01-01")
    is_stopped = np.zeros((2, MINUTES_PER_YEAR), bool)
    solar_min = starts.dt.total_seconds() / 60 + 4 * 149.13
    for turbine, first, length in zip(sheet.turbine, solar_min, sheet.minutes, strict=True):
        minutes = np.arange(np.ceil(first), np.floor(first + length), dtype=int)
        is_stopped[turbine - 1, minutes % MINUTES_PER_YEAR] = True
    assert (flicker_totals(problem, xy_m).max(axis=1) > 30).all()
    assert (flicker_totals(problem, xy_m, is_stopped) <= 30).all()


@given(st.sets(st.tuples(st.integers(0, 2), st.sampled_from([0, 1, 2, 9, MINUTES_PER_YEAR - 1]))))
def test_stops_hold_just_the_minutes_that_they_were_made_of(minutes):
    stops = Stops.of_minutes(*np.array([*minutes], np.int64).reshape(-1, 2).T)
    rows, times = np.meshgrid(range(4), [0, 1, 2, 3, 8, 9, MINUTES_PER_YEAR - 1])
    held = stops.holds(rows, times)
    assert {*zip(rows[held].tolist(), times[held].tolist(), strict=True)} == minutes

"""The placement map against the exact model and the exact constraints."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from conftest import write
from editing import CIRCLE, OFFSHORE, ONSHORE, opened_on, serving

from windlayout.editor.draft import BASE
from windlayout.editor.fitting import spread


def staged(*farm):
    stages, draft = opened_on(*farm)
    stage = stages.of(draft, BASE)
    return stage, spread(stage, None)[0]


def allowed(stage, found, places_m):
    area = stage.area - shapely.union_all([*found.forbidden.values()])
    return shapely.contains_xy(area, *places_m.T)


@pytest.mark.parametrize(("farm", "number"), [(OFFSHORE, None), (ONSHORE, 7)])
def test_the_placement_map_follows_the_exact_change_at_allowed_places(farm, number):
    rng = np.random.default_rng(1)
    stage, design = staged(*farm)
    design = design.deleted([2, 11, 14, 16])  # So that the noise limits leave some room.
    problem, scorer, area = stage.problem, stage.scorer, stage.area
    found = stage.placer.map(scorer, design, number)
    (west, south, east, north), (rows, columns) = area.bounds, found.gains_mwh.shape
    places_m = rng.uniform([west, south], [east, north], (6000, 2))
    is_allowed = allowed(stage, found, places_m)
    exact_mwh, shown_mwh, agreeing = [], [], []

    def trial(xy_m):
        return design.added(xy_m) if number is None else design.moved([number], np.array(xy_m))

    for x, y in places_m[is_allowed][:60]:
        exact_mwh.append(problem.aep(trial([x, y]).xy_m))
        row, column = (north - y) / (north - south) * rows, (x - west) / (east - west) * columns
        shown_mwh.append(found.gains_mwh[int(row), int(column)])
    assert len(exact_mwh) == 60
    assert scorer.evaluation(trial(found.best_m)).feasibility.feasible
    assert np.corrcoef(exact_mwh, shown_mwh)[0, 1] >= 0.95
    count = len(trial(places_m[0]).xy_m)
    checked = replace(problem, turbine_count=count)
    for xy_m, is_shown_allowed in zip(places_m[:300], is_allowed, strict=False):
        agreeing.append(checked.check(trial(xy_m).xy_m).feasible == is_shown_allowed)
    assert np.mean(agreeing) >= 0.99


def test_no_best_place_is_offered_that_would_break_the_rows():
    for rules, has_star in (((), True), (("--rows", 2), False)):
        with serving(*CIRCLE, *rules) as editor:
            assert bool(editor.ask("placement", turbines=[])["best"]) == has_star


@pytest.mark.parametrize(("number", "kind"), [(1, 1), (2, 0), (3, 2)])
def test_e5_the_hatching_is_for_the_turbines_own_type(number, kind):
    write("house.csv", "x,y\n1900,0\n")
    types = "small=iea37-3.35mw", "big=iea37-10mw@119@198@108dB", "tiny=iea37-3.35mw@80@90"
    farm = "--radius", 1500, "--turbines", 5, "--min-spacing", "3D", "--setback", "1D"
    farm += "--dwellings", "house.csv", "--sound-power", 103, "--noise-limit", 39
    stage, design = staged(*farm, *(word for one in types for word in ("--types", one)))
    xy_m = np.array([[-700.0, 0], [0, 800], [0, -800], [-700, 700], [-700, -700]])
    design = replace(design, layout=replace(design.layout, xy_m=xy_m))
    for own, index in ((1, 1), (3, 2)):
        design = design.with_type([own], index, stage.types(design))
    assert stage.types(design).indices(design.layout)[number - 1] == kind
    assert stage.scorer.evaluation(design).feasibility.feasible
    found = stage.placer.map(stage.scorer, design, number)
    places_m = np.random.default_rng(2).uniform(-1500, 1500, (200, 2))
    exact = [stage.problem.check(design.moved([number], xy).layout).feasible for xy in places_m]
    assert 20 < sum(exact) < 180
    assert np.count_nonzero(allowed(stage, found, places_m) != exact) <= 2

"""The placement map against the exact model and the exact constraints."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from editing import CIRCLE, OFFSHORE, ONSHORE, serving, start_of

from windlayout.editor.design import Design
from windlayout.editor.placement import Placer
from windlayout.editor.scoring import Scorer
from windlayout.search.infeasibility import evenly_spread


@pytest.mark.parametrize(("farm", "number"), [(OFFSHORE, None), (ONSHORE, 7)])
def test_the_placement_map_follows_the_exact_change_at_allowed_places(farm, number):
    problem, rng = start_of(*farm).problem, np.random.default_rng(1)
    design = Design.of(problem, evenly_spread(problem))
    for gone in (2, 11, 14, 16):  # So that the noise limits leave some room.
        design = design.deleted(gone)
    scorer, area = Scorer(problem), problem.site.outline
    found = Placer(problem, area).map(scorer, design, number)
    (west, south, east, north), (rows, columns) = area.bounds, found.gains_mwh.shape
    places_m = rng.uniform([west, south], [east, north], (6000, 2))
    is_allowed = shapely.contains_xy(area - found.forbidden, *places_m.T)
    exact_mwh, shown_mwh, agreeing = [], [], []

    def trial(xy_m):
        return design.added(xy_m) if number is None else design.moved(number, xy_m)

    for x, y in places_m[is_allowed][:60]:
        exact_mwh.append(problem.aep(trial([x, y]).xy_m))
        row, column = (north - y) / (north - south) * rows, (x - west) / (east - west) * columns
        shown_mwh.append(found.gains_mwh[int(row), int(column)])
    assert len(exact_mwh) == 60
    assert scorer.evaluation(trial(found.best_m)).feasibility.feasible
    assert np.corrcoef(exact_mwh, shown_mwh)[0, 1] >= 0.95
    count = len(trial(places_m[0]).xy_m)
    checked = replace(problem, turbine_count=count)
    for xy_m, is_shown_allowed in zip(places_m[:100], is_allowed, strict=False):
        agreeing.append(checked.check(trial(xy_m).xy_m).feasible == is_shown_allowed)
    assert sum(agreeing) >= 99


def test_no_best_place_is_offered_that_would_break_the_rows():
    for rules, has_star in (((), True), (("--rows", 2), False)):
        with serving(*CIRCLE, *rules) as editor:
            assert bool(editor.ask("placement", turbine=None)["best"]) == has_star

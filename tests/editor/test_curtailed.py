"""Curtailment in the editor: each turbine's mode, and what a place costs."""

from dataclasses import replace

import numpy as np
import pytest
from editing import opened_on, serving
from modes import CURTAILED, FIVE_M, write_farm

from windlayout.editor import stored_design
from windlayout.editor.draft import BASE
from windlayout.editor.fitting import spread

OPTIONS = "five.csv", *CURTAILED.split()


@pytest.fixture(autouse=True)
def _farm():
    write_farm()


def test_a_drag_toward_a_house_shows_its_cost_and_breaks_nothing():
    with serving(*OPTIONS) as editor:
        before = editor.settled()["results"]
        assert {one["tag"] for one in before["night_modes"]} <= {"", "M1", "M2", "off"}
        assert sum(bool(one["tag"]) for one in before["night_modes"]) >= 3
        move = {"turbines": [5], "xy": [700, -400]}
        estimate = editor.ask("estimate", **move)
        editor.ask("move", **move)
        after = editor.settled()["results"]
    cost_mwh = after["curtailed_mwh"] - before["curtailed_mwh"]
    assert cost_mwh > 3000
    assert estimate["curtailment_mwh"] == pytest.approx(cost_mwh, rel=0.25)
    assert estimate["gain_mwh"] == pytest.approx(after["aep_mwh"] - before["aep_mwh"], rel=0.3)
    assert estimate["violations"] == after["violations"] == []


@pytest.mark.parametrize(("kind", "is_hatched"), [(0, False), (1, True)])
def test_the_map_hatches_only_what_curtailment_cannot_mend(kind, is_hatched):
    types = "--types", "old=iea37-3.35mw@100dB"
    stages, draft = opened_on(*CURTAILED.split(), "--turbines", 5, *types)
    stage = stages.of(draft, BASE)
    design = spread(stage, None)[0]
    design = replace(design, layout=replace(design.layout, xy_m=FIVE_M))
    design = design.with_type([5], kind, stage.types(design))
    found = stage.placer.map(stage.scorer, design, 5)
    assert ("noise" in found.forbidden) == is_hatched
    rows, columns = found.gains_mwh.shape
    at_house = found.gains_mwh[int(rows * 2150 / 3000), int(columns * 2200 / 3000)]
    assert is_hatched or at_house < np.median(found.gains_mwh) - 3000


def test_a_fixed_mode_is_journalled_and_goes_when_its_turbine_moves():
    write_farm(**{"night mode": ["stopped", "", "", "", "Mode 1"]})
    draft = opened_on(*OPTIONS)[1]
    design = stored_design.from_json(stored_design.as_json(draft)).designs[BASE]
    assert design.layout.night_modes == ("stopped", "", "", "", "Mode 1")
    assert design.moved([1], np.array([0.0, 900])).layout.night_modes == ("", "", "", "", "Mode 1")

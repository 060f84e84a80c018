"""Programs written against a release keep working, and its run files keep opening."""

import csv
import io
import shutil
from pathlib import Path

import numpy as np
import pytest
from surface import surface

import windlayout as wl
from windlayout.store.migrations import FORMAT_VERSION

HERE = Path(__file__).parent
RUN_FILES = sorted((HERE / "run_files").glob("*.h5"))


def test_every_released_name_keyword_flag_and_json_key_is_still_there():
    released = {line for path in HERE.glob("*.txt") for line in path.read_text().splitlines()}
    assert "load_problem(radius_m): keyword, default None" in released
    assert sorted(released - surface()) == []


def test_every_format_version_has_stored_files():
    versions = {path.stem.partition("-")[0] for path in RUN_FILES}
    assert versions == {f"v{version}" for version in range(1, FORMAT_VERSION + 1)}


def table(text):
    """The coordinates of a CSV export, and all its other cells."""
    rows = list(csv.reader(io.StringIO(text)))
    return np.array([row[1:3] for row in rows[1:]], float), [row[:1] + row[3:] for row in rows]


@pytest.mark.parametrize("stored", RUN_FILES, ids=lambda path: path.stem)
def test_a_stored_run_opens_exports_the_same_and_goes_on(stored):
    path = shutil.copy(stored, "old.h5")
    run = wl.load_run(path)
    assert run.finished == stored.stem.endswith("-finished")
    assert run.problem.aep(run.xy_m) == pytest.approx(run.aep_mwh, rel=1e-10)
    assert run.feasibility.feasible
    xy_then, cells_then = table(stored.with_suffix(".csv").read_text())
    xy_now, cells_now = table(wl.export(run, "csv"))
    np.testing.assert_allclose(xy_now, xy_then, 1e-13)
    assert cells_now == cells_then
    if stored.stem.partition("-")[2] == "finished":
        wl.write_report(run, "old.png")

    resumed = wl.resume(path)
    assert (resumed.finished, resumed.feasibility.feasible) == (True, True)
    assert resumed.aep_mwh >= run.aep_mwh * (1 - 1e-6)
    rows = len(run.history.aep_mwh)
    np.testing.assert_array_equal(resumed.history.aep_mwh[:rows], run.history.aep_mwh)
    if not run.finished:
        return
    longer = wl.resume(path, time_limit_s=0.05)
    if run.settings.objective == "cost":
        assert longer.cost.lcoe_per_mwh <= resumed.cost.lcoe_per_mwh * (1 + 1e-12)
    else:
        assert longer.aep_mwh >= resumed.aep_mwh * (1 - 1e-12)


def test_a_stored_run_can_be_changed_without_its_files():
    """It holds two copies, a drawn zone, and what was read from a mast at three heights."""
    base = wl.load_run(HERE / "run_files" / "v8-finished.h5").problem
    problem = wl.load_problem(base=base, turbine_type="iea37-10mw", hub_height_m=125)
    assert problem.rose.mean_speed_ms == pytest.approx(6.8335 * (125 / 65) ** 0.25, rel=1e-3)
    zones = [(zone.name, zone.buffer_m) for zone in problem.site.exclusions]
    assert zones == [("nest.csv", 198), ("zone 1", 0)]
    assert (problem.kept.names, problem.site.setback_m) == (("WEA 01",), 99)


def test_a_stored_run_keeps_the_values_of_rasters_that_were_too_fine_to_hold():
    run = wl.load_run(HERE / "run_files" / "v9-finished.h5")
    assert run.feasibility.slope_deg == pytest.approx([9.728] * 4, abs=1e-3)
    assert run.problem.seabed.under(run.xy_m) == pytest.approx(
        [25.271, 30.956, 36.442, 41.75], abs=1e-3
    )
    assert not [line for line in run.warnings if "coarser copy" in line]
    changed = wl.load_problem(base=run.problem, max_slope_deg=20)
    assert changed.check(run.xy_m).feasible


def test_a_stored_run_keeps_its_rules_network_and_cost():
    ruled, priced = (wl.load_run(HERE / "run_files" / f"v3-{n}finished.h5") for n in ("", "costs-"))
    assert all(
        getattr(ruled.problem, rule) for rule in ("spacing_ellipse", "kept", "rows", "noise")
    )
    assert priced.network.length_m == pytest.approx(4394.32404)
    assert priced.cost.lcoe_per_mwh == pytest.approx(64.980635)
    assert (priced.problem.seabed.max_depth_m, len(priced.problem.cabling.exclusions)) == (36, 1)

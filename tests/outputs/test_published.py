"""Our model against published layouts, and our data files against their sources."""

import numpy as np
import pytest
import yaml
from conftest import write

import windlayout as wl
from windlayout.outputs.ranking import rank_layouts

TABLE_5 = """i	1	2	3	4	5	6	7	8
x	-335.6	1273.3	1210.0	-521.1	-798.7	-226.9	124.6	1018.1
y	1255.7	-261.8	356.3	98.0	-1003.0	-1125.9	548.6	-798.7
i	9	10	11	12	13	14	15	16
x	-1233.3	-975.6	805.6	676.7	-1098.8	549.4	353.1	-98.7
y	-375.5	831.4	1019.8	684.4	237.8	-109.7	-1250.9	-556.0
"""


def test_table_5_of_the_paper():
    xy_m = wl.load_layout(write("table5.txt", TABLE_5))
    assert wl.load_case("iea37-16").aep(xy_m) == pytest.approx(419_933.316, abs=5e-4)


def assert_listed(case, name, xy_m):
    """The ranking's row has this layout's score and breaches."""
    ranking = rank_layouts(case, [("rescored", xy_m)])
    fresh = next(entry for entry in ranking if entry.source is None)
    listed = next(entry for entry in ranking if entry.name.split(":")[0] == name)
    assert listed.aep_mwh == pytest.approx(fresh.aep_mwh, rel=1e-9)
    assert listed.outside_m == pytest.approx(fresh.outside_m, rel=5e-3)
    assert listed.too_close_m == pytest.approx(fresh.too_close_m, rel=5e-3)


@pytest.mark.parametrize("turbines", [16, 36, 64])
@pytest.mark.parametrize("participant", range(13))
def test_case_study_1(shared, turbines, participant):
    stem = f"par{participant}-opt" if participant else "ex"
    path = shared / "reference" / "iea37-cs1" / f"iea37-{stem}{turbines}.yaml"
    energy = yaml.safe_load(path.read_text())["definitions"]["plant_energy"]["properties"]
    xy_m, case = wl.load_layout(path), f"iea37-{turbines}"
    stated_mwh = energy["annual_energy_production"]["default"]
    assert wl.load_case(case).aep(xy_m) == pytest.approx(stated_mwh, rel=1e-9)
    assert_listed(case, f"Participant {participant}" if participant else "Baseline", xy_m)


@pytest.mark.parametrize(
    ("case", "file", "name", "aep_mwh"),
    [
        ("iea37-cs3", "iea37-ex-opt3.yaml", "Baseline", 938_573.6295),
        ("iea37-cs4", "iea37-ex-opt4.yaml", "Baseline", 2_851_096.4125),
        ("iea37-cs4", "thomas2023/debo.yaml", "DEBO", 2_913_220.604),
    ],
)
def test_case_studies_3_and_4(shared, case, file, name, aep_mwh):
    xy_m = wl.load_layout(shared / "reference" / "iea37-cs3-4" / file)
    assert wl.load_case(case).aep(xy_m) == pytest.approx(aep_mwh, rel=1e-9)
    assert_listed(case, name, xy_m)


def test_energy_by_direction(shared):
    path = shared / "reference" / "iea37-cs1" / "iea37-par4-opt16.yaml"
    energy = yaml.safe_load(path.read_text())["definitions"]["plant_energy"]["properties"]
    ours = wl.load_case("iea37-16").energy(wl.load_layout(path))
    np.testing.assert_allclose(
        ours.per_direction_mwh, energy["annual_energy_production"]["binned"], 1e-9
    )
    assert ours.gross_mwh == pytest.approx(16 * 3.35 * 8760)
    assert ours.capacity_factor == pytest.approx(1 - ours.wake_loss)


def test_baseline_on_a_fine_rose(shared):
    xy_m = wl.load_layout(shared / "reference" / "iea37-cs1" / "iea37-ex16.yaml")
    assert round(wl.load_case("iea37-16").with_directions(360).aep(xy_m)) == 372_040

"""Small invented files of the kinds that users bring, each with its right value.

The values come from NumPy and pyproj alone. AEP is that of one turbine, within the binning's error.
"""

from pathlib import Path

import numpy as np
import pytest
from conftest import EXAMPLE

import windlayout as wl

FAULTS = Path(__file__).parent / "faults"
TURBINE = f"--turbine-type {EXAMPLE / 'turbine.wtg'}"
SIZE = {"rotor_diameter_m": 140, "hub_height_m": 110}
SERIES, WEIBULL = (8.276, 250, 13_285), (8.509, 236, 14_031)


def load(wind, **options):
    return wl.load_problem(radius_m=900, turbines=1, wind=FAULTS / wind, **options)


def doubts(problem):
    """The warnings but for that on length, which every one of these series earns."""
    return " ".join(warning for warning in problem.warnings if "usual year" not in warning)


@pytest.fixture
def evaluate(cli, monkeypatch):
    def run(folder, line):
        monkeypatch.chdir(FAULTS / folder)
        return cli(f"evaluate {line} --json")

    return run


@pytest.mark.parametrize(
    ("name", "right", "warning", "options"),
    [
        ("components_and_speed.csv", SERIES, "", {}),
        ("dead_anemometer.csv", (8.460, 251, 13_944), "'Spd80m' is dead at 0 in 26.7%", {}),
        ("stuck_vane.csv", (8.460, 251, 13_944), "'Dir78m' is stuck at 100.5 in 26.7%", {}),
        ("speed_other_unit.csv", SERIES, "", {"wind_unit": "km/h"}),
        ("signed_directions.csv", SERIES, "", {}),
        ("sector_numbers.csv", WEIBULL, "", {}),
        ("radians.csv", SERIES, "taken as radians", {}),
        ("radians.csv", SERIES, "", {"wind_unit": "m/s,rad"}),
        ("weibull_with_mean.csv", WEIBULL, "", {}),
        ("series_with_p.csv", SERIES, "", {}),
        ("heights_in_rows.csv", (8.577, 253, 14_249), "", {}),
        ("bin_width_factor.tab", (8.509, 236, 14_044), "equals the width of its bins", {}),
        ("bin_width_factor.tab", (8.509, 236, 14_044), "", {"wind_unit": "m/s"}),
        ("bin_width_factor.tab", (4.254, 236, 1_596), "", {"wind_unit": 0.5}),
        ("mast_booms.txt", SERIES, "", {}),
        ("toa5.dat", SERIES, "", {}),
        ("resource.srw", SERIES, "", {}),
        ("vortex.txt", SERIES, "", {}),
        ("windpro.txt", SERIES, "", {}),
        ("era5_uv.csv", SERIES, "", {}),
        ("series.nc", SERIES, "", {}),
        ("atlas.lib", WEIBULL, "", {"roughness_m": 0}),
        ("atlas.lib", (7.828, 236, 12_205), "", {"roughness_m": 0.03}),
        ("point.wrg", WEIBULL, "", {}),
        ("matrix_totals.csv", WEIBULL, "", {}),
    ],
)
def test_users_wind(name, right, warning, options):
    problem = load(f"users/{name}", shear=0, **options)
    rose = problem.rose
    mean_wind = rose.direction_frequency @ np.exp(1j * np.radians(rose.directions_deg))
    assert rose.mean_speed_ms == pytest.approx(right[0], abs=0.002)
    assert np.degrees(np.angle(mean_wind)) % 360 == pytest.approx(right[1], abs=1)
    assert problem.aep([[0, 0]]) == pytest.approx(right[2], rel=0.002)
    assert warning in doubts(problem) if warning else not doubts(problem)


@pytest.mark.parametrize(
    "name", ["toa5.dat", "resource.srw", "vortex.txt", "windpro.txt", "series.nc"]
)
def test_the_height_of_each_dialect(name):
    assert "extrapolated from 100 m" in " ".join(load(f"users/{name}").notices)


def test_an_unlikely_mean_speed_is_warned_of():
    assert "29.8 m/s, is unlikely; check --wind-unit" in doubts(load("users/speed_other_unit.csv"))


def test_a_bin_across_cut_out_is_split():
    assert load("users/cutout_bin.tab").aep([[0, 0]]) == pytest.approx(18_217, rel=2e-4)


@pytest.mark.parametrize(
    ("name", "aep_mwh"),
    [
        ("series_ok.csv", 14_234),
        ("era5_uv.csv", 13_936),
        ("channels.csv", 14_234),
        ("signed_directions.csv", 14_234),
        ("matrix_ok.csv", 13_738),
        ("matrix_knots.csv", 13_738),
        ("rose_whole.csv", 8_667),
        ("rose_from_3ms.csv", 8_667),
        ("weibull_numbered.csv", 13_738),
        ("sum99.tab", 13_739),
    ],
)
def test_specified_wind(name, aep_mwh):
    problem = load(f"specs/{name}", turbine_type=EXAMPLE / "turbine.wtg")
    assert problem.aep([[0, 0]]) == pytest.approx(aep_mwh, abs=1)
    assert not doubts(problem)


def test_directions_of_numbered_sectors_compass_points_and_booms():
    numbered, plain = (load(f"specs/weibull_{name}.csv").rose for name in ("numbered", "ok"))
    np.testing.assert_array_equal(numbered.frequency, plain.frequency)
    assert load("specs/series_16pt_rounded.csv").rose.direction_frequency.min() > 0
    assert "'Spd80mN' and 'Dir78mS'" in " ".join(load("specs/mast_booms.csv").notices)


def test_mean_speeds_alone_are_spread_and_warned_of():
    problem = load("specs/rose_mean_speed.csv", turbine_type=EXAMPLE / "turbine.wtg")
    assert problem.aep([[0, 0]]) == pytest.approx(13_738, rel=0.03)
    assert "only each sector's mean speed" in doubts(problem)


@pytest.mark.parametrize(
    ("name", "options", "aep_mwh", "said"),
    [
        ("modes.wtg", {}, 26_280, "'Quiet mode', which yields less"),
        ("modes.wtg", {"turbine_mode": "full power"}, 36_792, "used its mode 'Full power'"),
        ("modes.wtg", {"turbine_mode": 2}, 36_792, "used its mode 'Full power'"),
        ("normalised.csv", SIZE | {"rated_power": "4.2 MW"}, 36_792, ""),
        ("normalised.csv", SIZE | {"rated_power": 4200}, 36_792, ""),
        ("datasheet.csv", SIZE, 36_792, "for air of 1.225"),
        ("../specs/floris_thin_air.yaml", {}, 26_280, "for air of 1 kg/m³"),
    ],
)
def test_turbines(name, options, aep_mwh, said):
    problem = load("users/steady.csv", turbine_type=FAULTS / "users" / name, **options)
    assert problem.aep([[0, 0]]) == pytest.approx(aep_mwh)
    assert said in " ".join(problem.notices + problem.warnings)
    assert bool(problem.warnings) == ("less" in said)


@pytest.mark.parametrize(
    ("folder", "line", "broken", "margin_m", "area_km2", "warns"),
    [
        ("users", "centre_lonlat.csv --boundary site_with_exclusion.kml", 1, -983, 6.567, True),
        (
            "users",
            "centre_lonlat.csv --boundary site.geojson --exclude closed_line.geojson",
            1,
            -983,
            6.567,
            True,
        ),
        (
            "users",
            "centre_lonlat.csv --boundary site.geojson --exclude extract.osm",
            1,
            -983,
            6.567,
            False,
        ),
        ("users", "in_gap.csv --boundary two_parcels.csv", 1, -1000, 8, False),
        ("users", "in_square.csv --boundary ring_column.csv", 1, -500, 3, False),
        ("users", "true_position.csv --boundary hemisphere.csv", 0, 2220, 46.70, False),
        ("users", "centre_lonlat.csv --boundary dms.csv", 0, 1639, 10.944, False),
        ("users", "in_square.csv --boundary crs_in_heading.csv", 0, 1000, 4, False),
        ("users", "in_square.csv --boundary boundary.dxf", 0, 1000, 4, False),
        ("users", "register.csv --boundary site.geojson", 0, 655.5 - 260, 10.944, False),
        ("users", "windfarmer.txt --boundary square.csv", 0, 500 - 260, 4, False),
        ("specs", "outside.csv --boundary overlay.kml", 1, -16_939, 35.6, False),
        ("specs", "in_holes.csv --boundary two_holes.kml", 2, -556.6, 32.75, False),
        ("specs", "plant_exclusion_zones.yaml", 1, -500, 8, False),
        ("specs", "plant_spacing.yaml --min-spacing 300", 1, -500, 8, False),
        ("specs", "plant_spacing.yaml", 2, -500, 8, False),
        (
            "specs",
            "centre.csv --boundary lease.geojson --exclude long_cable.geojson@150",
            1,
            -150,
            33.67,
            False,
        ),
        (
            "specs",
            "greenwich.csv --boundary lease_greenwich.geojson --exclude reserves_world.geojson",
            1,
            -556.5,
            27.71,
            False,
        ),
        (
            "specs",
            "greenwich.csv --boundary lease_greenwich.geojson --exclude reserves_near.geojson",
            1,
            -556.5,
            27.71,
            False,
        ),
        (
            "specs",
            "centre.csv --boundary lease.geojson --exclude closed_line.geojson",
            1,
            -1670,
            22.78,
            True,
        ),
        ("specs", "feet_one.csv --boundary feet.csv --crs EPSG:2276", 0, 2439, 25.0, False),
        ("specs", "one.csv --boundary parcel_case.csv", 1, -3000, 5.5, False),
        (
            "specs",
            "utm_layout.csv --boundary lease.geojson --crs EPSG:32631",
            0,
            565.6,
            35.6,
            False,
        ),
    ],
)
def test_ground(evaluate, folder, line, broken, margin_m, area_km2, warns):
    result = evaluate(folder, line).json
    margins_m = [value for key, value in result.items() if "margin" in key and value is not None]
    assert (len(result["violations"]), bool(result["warnings"])) == (broken, warns)
    assert min(margins_m) == pytest.approx(margin_m, abs=1)
    assert result["usable_area_km2"] == pytest.approx(area_km2, rel=1e-3)


def test_the_same_ground_and_mast_score_alike_in_degrees_and_on_a_turned_grid(evaluate):
    def aep_mwh(boundary):
        line = f"grid40.csv --wind narrow_rose.csv {TURBINE} --boundary {boundary}"
        return evaluate("specs", line).json["aep_mwh"]

    assert aep_mwh("lease.geojson") == pytest.approx(508_021, abs=1)
    assert aep_mwh("lease_25832.geojson") == pytest.approx(508_021, rel=2e-4)
    assert aep_mwh("lease_25832.geojson --wind-north grid") == pytest.approx(514_514, abs=1)


@pytest.mark.parametrize(
    ("name", "turbines", "wake"),
    [("v1", 1, "jensen"), ("turbine", 1, "bastankhah"), ("farms", 2, "bastankhah")],
)
def test_other_peoples_plants(name, turbines, wake):
    problem = wl.load_problem(system=FAULTS / "users" / f"windio_{name}.yaml")
    assert (problem.turbine_count, problem.wake.name, problem.warnings) == (turbines, wake, ())
    assert problem.aep([[500, 700]]) == pytest.approx(14_031, rel=0.002)


def test_a_plant_without_an_expansion_has_windios():
    problem = wl.load_problem(system=FAULTS / "specs" / "plant_no_k.yaml")
    assert (problem.wake.expansion, "default, 0.04" in problem.notices[0]) == (0.04, True)


@pytest.mark.parametrize(
    ("folder", "options", "cause"),
    [
        ("users", "--wind atlas.lib", "give the site's with --roughness"),
        (
            "users",
            "--turbine-type normalised.csv --rotor-diameter 140 --hub-height 110",
            "--rated-power",
        ),
        ("specs", "--wind matrix_per_sector.csv", "no sector shares"),
        ("specs", "--wind type_minus1.tab", "type flag is -1"),
        ("specs", "--wind only_bom.tab", "is empty"),
        ("specs", "--project seed_text.toml", "whole number, not '3'"),
    ],
)
def test_refusals(evaluate, folder, options, cause):
    result = evaluate(folder, f"one.csv --radius 900 {options}")
    assert (result.status, cause in result.err) == (2, True)

from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest
from conftest import EXAMPLE, write

import windlayout as wl
from windlayout.inputs.assembly.cases import windio_examples

SIZE = {"rotor_diameter_m": 150, "hub_height_m": 100}
FLORIS = """turbine_type: five
hub_height: 90.0
rotor_diameter: 126
power_thrust_table:
  wind_speed: [0, 3, 11.4, 25, 25.1]
  power: [0, 40.5, 5e3, 5000, 0]
  thrust_coefficient: [0, 1.13, 0.72, 0.05, 0]
"""


def load(path, **options):
    return wl.load_problem(radius_m=2000, turbines=2, turbine_type=path, **options)


def test_wtg_takes_the_table_for_standard_air_and_is_still_below_cut_in():
    problem = load(
        Path(find_spec("py_wake").origin).parent / "examples/data/Vestas V112-3.0 MW.wtg"
    )
    turbine, speeds_ms = problem.turbine, np.array([2.9, 3, 3.5, 25, 25.1])
    assert (turbine.name, turbine.rotor_diameter_m, turbine.hub_height_m) == (
        "V112-3.0 MW",
        112,
        84,
    )
    assert turbine.power_curve(speeds_ms).tolist() == [0, 26e3, 73e3, 3075e3, 0]
    assert turbine.thrust_coefficient(speeds_ms[:2]).tolist() == [0.044, 0.901]
    assert problem.wake.name == "bastankhah"


def test_wtg_tables_in_any_order_and_encoding():
    text = (EXAMPLE / "turbine.wtg").read_text()
    table = text[text.index("<PerformanceTable") : text.index("</WindTurbineGenerator>")]
    thin = table.replace("1.225", "1.0").replace('PowerOutput="', 'PowerOutput="1')
    assert (
        load(write("t.WTG", text.replace(table, thin + table), "utf-16")).turbine.rated_power_w
        == 3e6
    )


@pytest.mark.parametrize("wake", ["bastankhah", "jensen"])
def test_floris_power_is_in_kw_and_ct_may_exceed_one(wake):
    problem = load(
        write("t.yaml", FLORIS), wake=wake, wind=write("w.csv", "wd,ws,f\n270,3.2,0.5\n270,9,0.5\n")
    )
    assert problem.turbine.rated_power_w == 5e6
    xy_m = [[0, 0], [260, 5], [520, 9]]
    assert 0 < problem.energy(xy_m).wake_loss < 1
    assert np.isfinite(problem.aep_gradient(xy_m)).all()


@pytest.mark.parametrize(
    ("name", "rated_mw", "ct_at_4_ms"),
    [
        ("IEA_Reference_15MW_240", 14.998, 0.808),
        ("IEA_Reference_3.4MW_130", 3.370, 0.799),
        ("2020ATB_NREL_Reference_4MW_150", 4, 8 / 9),
    ],
)
def test_sample_power_curves(shared, name, rated_mw, ct_at_4_ms):
    turbine = load(shared / "samples" / f"{name}.csv", **SIZE).turbine
    assert turbine.rated_power_w / 1e6 == pytest.approx(rated_mw, abs=1e-3)
    assert turbine.thrust_coefficient(np.array(4.0)) == pytest.approx(ct_at_4_ms, abs=1e-3)


def test_thrust_in_kn_is_not_ct_and_negative_power_is_kept():
    text = "Wind Speed [m/s],Power [kW],Thrust [kN]\n25,4000,300\n25,0,0\n3,-20,50\n11,4000,700\n"
    problem = load(write("t.csv", "\n".join(np.array(text.splitlines())[[0, 3, 4, 1, 2]])), **SIZE)
    assert problem.turbine.ct_curve is None
    assert problem.wake.name == "iea37"
    assert problem.turbine.power_curve(np.array([3, 25, 25.01])).tolist() == [-2e4, 4e6, 0]
    assert "negative power" in problem.notices[0]
    assert "no Ct curve" in problem.notices[1]


def test_speeds_are_sorted_with_their_values():
    curve = load(write("t.csv", "ws,power\n11,4000\n3,0\n25,3000\n"), **SIZE).turbine.power_curve
    assert curve.values.tolist() == [0, 4e6, 3e6]


@pytest.mark.parametrize(
    ("name", "speed_ms", "power_mw"),
    [
        ("IEA37_10MW", 7.5, 1.25),
        ("IEA37_15MW", 4, 0.5 * 1.225 * np.pi * 120**2 * 64 * 0.359305118e-6),
    ],
)
def test_windio_rated_values_and_cp_curves(name, speed_ms, power_mw):
    turbine = load(windio_examples() / "plant_energy_turbine" / f"{name}_turbine.yaml").turbine
    assert turbine.power_curve(np.array(speed_ms)) / 1e6 == pytest.approx(power_mw)


@pytest.mark.parametrize(
    ("name", "text", "options", "cause"),
    [
        ("t.csv", "ws,kw\n3,0\n11,4000\n", {}, "add --rotor-diameter and --hub-height"),
        ("t.csv", "ws,power [W]\n3,0\n11,4000\n", SIZE, "check the units"),
        ("t.csv", "ws,kw\n3,0\n11,4000\n11,3000\n", SIZE, "two different values at 11"),
        ("t.csv", "ws,kw,ct\n3,0,50\n11,4000,700\n", SIZE, "highest Ct"),
        ("t.yaml", FLORIS + "multi_dimensional_cp_ct: true\n", {}, "multi-dimensional"),
        ("t.yaml", FLORIS.replace("thrust_coefficient", "thrust"), {}, "FLORIS 3"),
        ("t.yaml", FLORIS.replace("40.5, ", ""), {}, "5 speeds but 4 values"),
        ("t.yaml", "name: x\n", {}, "'performance' is missing"),
        ("t.wtg", "<a><b>", {}, "not valid XML"),
        ("t.wtg", '<!DOCTYPE a [<!ENTITY x "y">]><a>&x;</a>', {}, "XML entities"),
        ("t.wtg", "<a>" * 100 + "</a>" * 100, {}, "nested deeper"),
    ],
    ids=range(11),
)
def test_bad_turbines_are_refused(name, text, options, cause):
    with pytest.raises(wl.InputError, match=cause):
        load(write(name, text), **options)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (
            "Power [kW] by air density\nWind speed,1.15,1.225,1.25\n"
            "3,0,0,0\n11,3700,4000,4100\n25,4000,4000,4000\n",
            {},
        ),
        ("v [m/s];ρ = 1,225 kg/m³;ρ = 1,1 kg/m³\n3;0;0\n11;4000;3500\n25;4000;4000\n", {}),
        (
            "ws,Power 1.10 [kW],Ct 1.10,Power 1.225 [kW],Ct 1.225\n"
            "3,0,0.7,0,0.8\n11,3500,0.7,4000,0.8\n25,4000,0.1,4000,0.1\n",
            {},
        ),
        (
            "ws,Mode 1 [kW],Mode 0 [kW]\n3,0,0\n11,3000,4000\n25,3000,4000\n",
            {"turbine_mode": "mode 0"},
        ),
        ("ws,Power (%)\n3,0\n11,100\n25,100\n", {"rated_power": "4000kW"}),
        ("ws,power\n3,0\n11,1\n25,1\n", {"rated_power": 4}),
        ("ws,kw,ct\n3,0,\n11,4000,\n25,4000,\n", {}),
    ],
    ids=range(7),
)
def test_data_sheets(text, options):
    problem = load(write("t.csv", text), **SIZE, **options)
    assert problem.turbine.power_curve(np.array([7, 11])).tolist() == [2e6, 4e6]
    assert problem.turbine.thrust_coefficient(np.array(7.0)) == (0.8 if "Ct" in text else 8 / 9)
    assert problem.warnings == ()


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("ws,power\n3,0\n11,1\n25,1\n", {}, "give the rated power"),
        ("ws,kw\n3,0\n11,4000\n", {"rated_power": 4}, "is for a normalized curve"),
        ("ws,p [-]\n3,0\n11,1\n", {"rated_power": "big"}, "such as 4200kW"),
        (
            "ws,Mode 1,Mode 2\n3,0,0\n11,3000,4000\n",
            {"turbine_mode": "x"},
            "1 'Mode 1', 2 'Mode 2'",
        ),
    ],
)
def test_curves_that_need_an_option(text, options, cause):
    with pytest.raises(wl.InputError, match=cause):
        load(write("t.csv", text), **SIZE, **options)

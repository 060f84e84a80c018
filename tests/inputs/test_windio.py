from dataclasses import replace
from pathlib import Path

import pytest
import windIO
import yaml
from conftest import write

import windlayout as wl
from windlayout.inputs.assembly.cases import windio_examples

SYSTEMS = windio_examples() / "wind_energy_system"


@pytest.mark.parametrize(
    ("name", "turbines", "diameter_m"), [("1_2", 16, 130), ("3", 25, 198), ("4", 81, 198)]
)
def test_the_iea37_systems_load(name, turbines, diameter_m):
    problem = wl.load_problem(system=SYSTEMS / f"IEA37_case_study_{name}_wind_energy_system.yaml")
    assert (problem.turbine_count, problem.turbine.rotor_diameter_m) == (turbines, diameter_m)
    assert problem.wake == wl.BastankhahWake(0.04)


def test_a_system_under_the_iea37_wake_gives_the_official_score():
    path = SYSTEMS / "IEA37_case_study_3_wind_energy_system.yaml"
    problem = wl.load_problem(system=path, wake="iea37", directions=20)
    assert problem.aep(wl.load_layout(path)) == pytest.approx(938_573.6295, rel=1e-9)


@pytest.mark.parametrize("which", ["case_run", "example_run", "jensen"])
def test_an_export_is_valid_and_reads_back_to_the_same_score(request, which, example_problem):
    if which == "jensen":
        run = wl.optimize(replace(example_problem, wake=wl.JensenWake(0.07)), evaluations=50)
    else:
        run = request.getfixturevalue(which)
    path = write("plant.yaml", wl.export(run, "windio"))
    windIO.validate(path, "plant/wind_energy_system")
    problem = wl.load_problem(system=path, directions=len(run.problem.rose.directions_deg))
    xy_m = wl.load_layout(path, problem)
    assert problem.aep(xy_m) == pytest.approx(run.aep_mwh, rel=1e-9)
    assert problem.check(xy_m).feasible
    assert problem.site.allowed_ground(1e-3).area == pytest.approx(
        run.problem.site.allowed_ground(1e-3).area, 1e-3
    )


@pytest.mark.parametrize(
    ("keys", "value", "cause"),
    [
        ("attributes.analysis.wind_deficit_model.name", "SuperGaussian", "model SuperGaussian"),
        ("attributes.analysis.superposition_model.ws_superposition", "Linear", "Linear"),
        ("attributes.analysis.blockage_model", {"name": "Rathmann"}, "Rathmann"),
        ("attributes.analysis.wind_deficit_model.wake_expansion_coefficient.k_b", 0.3, "k_b"),
        ("site.energy_resource.wind_resource.probability.dims", ["x", "y"], "varies over the site"),
        ("site.boundaries.circle.radius", "wide", "radius"),
        ("site.name", 5, "validator"),
        ("wind_farm", {}, "'layouts' is missing"),
    ],
)
def test_what_we_do_not_model_is_refused_by_name(case_run, keys, value, cause):
    document = node = yaml.safe_load(wl.export(case_run, "windio"))
    *parents, last = keys.split(".")
    for key in parents:
        node = node[key]
    node[last] = value
    with pytest.raises(wl.InputError, match=cause):
        wl.load_problem(system=write("plant.yaml", yaml.safe_dump(document)))


def test_the_example_with_several_turbine_types_loads():
    site = windio_examples() / "plant_energy_site" / "IEA37_case_study_3_energy_site.yaml"
    farm = windio_examples() / "plant_wind_farm" / "multiple_types.yaml"
    path = write("s.yaml", f"name: a\nsite: !include {site}\nwind_farm: !include {farm}\n")
    problem = wl.load_problem(system=path)
    (other,) = problem.other_types
    assert (problem.turbine.rotor_diameter_m, other.turbine.rotor_diameter_m) == (198, 240)
    assert (len(other.xy_m), problem.turbine_count) == (9, 25)


def laughs(first):
    levels = (f"l{i + 1}: &l{i + 1} [{', '.join([f'*l{i}'] * 9)}]\n" for i in range(12))
    return f"l0: &l0 {first}\n" + "".join(levels)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (laughs("[1]"), "expands to more than"),
        ("a: &a !include big.yaml\nb: [" + "*a, " * 9000 + "]", "expands to more than"),
        ("a: &a [*a]\n", "contains itself"),
        ("a: !include other.yaml\n", "includes itself"),
        ("a: [" + "!include big.yaml, " * 300 + "]", "at most 200 includes"),
        ("a: !include absent.yaml\n", "absent.yaml: no such file"),
        ("a: " + "[" * 100 + "]" * 100, "nested deeper"),
        ("a: " + "[" * 50_000, "nested deeper|nesting depth"),
        ("a: !!python/object/apply:os.getcwd []\n", "not valid YAML"),
        ("a: [1, 2\nb: 3\n", "line 2: not valid YAML"),
        ("just words", "no YAML mapping"),
    ],
    ids=range(11),
)
def test_yaml_cannot_exhaust_memory_or_run_code(text, cause):
    Path("other.yaml").write_text("b: !include plant.yaml\n")
    Path("big.yaml").write_text(f"values: {list(range(1000))}\n")
    with pytest.raises(wl.InputError, match=cause):
        wl.load_problem(system=write("plant.yaml", text))


@pytest.mark.parametrize(("name", "aep_gwh"), [("Regular", 3385.51), ("Irregular", 3429.63)])
def test_the_reference_plants_of_740_mw(shared, name, aep_gwh):
    path = shared / "reference" / "iea-740-10" / f"ROWP_{name}_System.yaml"
    problem = wl.load_problem(system=path)
    assert problem.aep(wl.load_layout(path)) / 1e3 == pytest.approx(aep_gwh, rel=0.007)
    assert (problem.turbine_count, problem.warnings) == (74, ())


def test_an_export_holds_its_constraints_and_sector_shares(example_run):
    text = wl.export(example_run, "windio")
    document = yaml.safe_load(text)
    resource = document["site"]["energy_resource"]["wind_resource"]
    shares = example_run.problem.rose.direction_frequency
    assert resource["sector_probability"]["data"] == pytest.approx(shares)
    assert [sum(row) for row in resource["probability"]["data"]] == pytest.approx([1] * 36)
    both = wl.load_problem(system=write("both.yaml", text))
    del document["site"]["exclusions"]
    one = wl.load_problem(system=write("one.yaml", yaml.safe_dump(document)))
    assert (one.min_spacing_m, len(one.site.exclusions), len(both.site.exclusions)) == (448, 1, 1)
    assert one.site.usable_area_km2 == pytest.approx(example_run.problem.site.usable_area_km2, 1e-3)


def test_parcels_an_ellipse_and_an_unused_sea_bed(case_run):
    document = yaml.safe_load(wl.export(case_run, "windio"))
    parcels = {"polygons": [{"x": [0, 900, 900, 0], "y": [0, 0, 500, 500]}]}
    spacing = {"major_axis": 600, "minor_axis": 300}
    document["optimisation"]["constraints"] = {
        "minimum_spacing": spacing,
        "area_constraints": {"parcels": parcels},
    }
    text = yaml.safe_dump(document).replace(
        "\nsite:\n", "\nsite:\n  bathymetry: !include absent.nc\n"
    )
    problem = wl.load_problem(system=write("plant.yaml", text))
    assert (problem.site.usable_area_km2, problem.min_spacing_m) == (pytest.approx(0.45), 600)
    assert "ellipse" in problem.warnings[0]
    with pytest.raises(wl.InputError, match="--system"):
        wl.load_problem(boundary="plant.yaml", turbines=2)

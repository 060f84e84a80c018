"""The built-in turbines and benchmark cases."""

from functools import cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import shapely

from windlayout.constraints.site import Circle, Site
from windlayout.domain.rose import WindRose
from windlayout.domain.turbine import CubicPowerCurve, Turbine
from windlayout.domain.wakes import Iea37Wake
from windlayout.problem import Problem, is_same, with_inputs
from windlayout.support.errors import require_choice
from windlayout.support.notices import ignore_notice
from windlayout.support.resources import data_file

DEFAULT_WIND_NOTE = "no --wind given: using the IEA37 benchmark rose, a constant 9.8 m/s"
DEFAULT_TURBINE = "iea37-3.35mw"
DEFAULT_SPACING_D = 2.0


def builtin_turbine(name: str) -> Turbine:
    entry = data_file("turbines")[require_choice("turbine", name, data_file("turbines"))]
    return Turbine(**{**entry, "power_curve": CubicPowerCurve(**entry["power_curve"])})


def builtin_rose() -> WindRose:
    entry = data_file("cases")["rose"]
    frequency = np.array(entry["frequency"])[:, None]
    directions_deg = np.linspace(0, 360, len(frequency), endpoint=False)
    return WindRose(entry["name"], directions_deg, np.array([entry["speed_ms"]]), frequency)


def windio_examples() -> Path:
    """Found without importing windIO, which takes a second."""
    spec = find_spec("windIO")
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError(name="windIO")
    return Path(spec.origin).parent / "examples" / "plant"


def load_case(name: str) -> Problem:
    """Load an IEA Wind Task 37 benchmark.

    Args:
        name: "iea37-16", "iea37-36", "iea37-64", "iea37-cs3" or "iea37-cs4".

    Returns:
        The `Problem`, with its site, turbine, wind and wake model.

    Raises:
        InputError: If the name is unknown.

    Example:
        >>> import windlayout as wl
        >>> wl.load_case("iea37-cs3").turbine_count
        25
    """
    return _case(require_choice("case", name, data_file("cases")["cases"]))


@cache
def _case(name: str) -> Problem:
    entry = data_file("cases")["cases"][name]
    turbine = builtin_turbine(entry["turbine"])
    if "radius_m" in entry:
        site = Site(Circle(entry["radius_m"]))
        rose = builtin_rose()
    else:
        site, rose = _windio_site(entry["windio_site"], turbine.hub_height_m)
    spacing_m = DEFAULT_SPACING_D * turbine.rotor_diameter_m
    problem = Problem(site, turbine, rose, entry["turbines"], spacing_m, Iea37Wake(), name)
    return with_inputs(problem, {"case": name})


def _windio_site(file_name: str, hub_height_m: float) -> tuple[Site, WindRose]:
    from windlayout.inputs.formats.documents import read_yaml
    from windlayout.inputs.formats.shapes.yaml_sites import windio_polygons
    from windlayout.inputs.formats.wind.measured import WindRequest
    from windlayout.inputs.formats.wind.yaml_wind import windio_wind

    document = read_yaml(windio_examples() / "plant_energy_site" / file_name)
    resource = document["energy_resource"]["wind_resource"]
    rose = windio_wind(resource, WindRequest(hub_height_m), ignore_notice).rose
    return (
        Site(shapely.multipolygons(windio_polygons(document["boundaries"]["polygons"]).parts)),
        WindRose("IEA37 case studies 3 and 4", rose.directions_deg, rose.speeds_ms, rose.frequency),
    )


def matching_case(problem: Problem) -> str | None:
    """The case that this problem is, by its content and whatever its name."""
    for name, entry in data_file("cases")["cases"].items():
        same_kind = ("radius_m" in entry) == isinstance(problem.site.boundary, Circle)
        if (
            entry["turbines"] == problem.turbine_count
            and same_kind
            and is_same(problem, _case(name))
        ):
            return str(name)
    return None


def case_with_turbines(count: int) -> str | None:
    """The case that a bare layout of this many turbines is presumably meant for."""
    cases = data_file("cases")["cases"]
    return next((name for name, entry in cases.items() if entry["turbines"] == count), None)

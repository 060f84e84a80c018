"""A whole windIO plant: site, wind, turbine, wake model and layout."""

import re
from dataclasses import replace
from typing import Any, NamedTuple

from windlayout.constraints.site import Circle, Exclusion, Site
from windlayout.domain.wakes import BastankhahWake, JensenWake, Wake
from windlayout.inputs import crs as systems
from windlayout.inputs.documents import expecting, read_yaml
from windlayout.inputs.sites import exclusions_from_shapes, site_from_shapes
from windlayout.inputs.sites.shapes import Shapes
from windlayout.inputs.sites.yaml_sites import windio_points, windio_polygons
from windlayout.inputs.turbines.sheet import DataSheet
from windlayout.inputs.turbines.yaml_turbines import windio_sheet
from windlayout.inputs.wind.binning import MeasuredWind
from windlayout.inputs.wind.yaml_wind import windio_wind
from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError, Notify
from windlayout.support.files import PathLike, about, naming

SCHEMA = "plant/wind_energy_system"
WAKE_NAMES: dict[str, type[Wake]] = {"Bastankhah2014": BastankhahWake, "Jensen": JensenWake}

# The only values that we model of each setting that changes the energy.
_MODELLED: dict[tuple[str, ...], tuple[Any, ...]] = {
    ("wind_deficit_model", "use_effective_ws"): (False,),
    ("axial_induction_model",): ("1D",),
    ("superposition_model", "ws_superposition"): ("Squared",),
    ("blockage_model", "name"): ("None",),
    ("turbulence_model", "name"): ("None",),
    ("rotor_averaging", "background_averaging"): ("center",),
    ("rotor_averaging", "wake_averaging"): ("center",),
}


class Plant(NamedTuple):
    path: PathLike
    name: str
    site: Site
    wind: MeasuredWind
    sheet: DataSheet
    wake: Wake | None
    layout_m: Floats


def read_system(path: PathLike, crs: str | None, own_wake: bool, notify: Notify) -> Plant:
    """With `own_wake` the caller chooses the wake model, and the file's is not read."""
    notify = about(path, notify)
    with naming(path):
        document = read_yaml(path)
        with expecting("windIO wind energy system"):
            farm, site_entry = document["wind_farm"], document["site"]
            analysis = (document.get("attributes") or {}).get("analysis") or {}
            wind = windio_wind(site_entry["energy_resource"]["wind_resource"], notify)
            xy, layout_crs = windio_layout(farm, notify)
            site = _site(site_entry, crs or layout_crs, notify)
            plant = Plant(
                path,
                str(document["name"]),
                site,
                wind,
                windio_sheet(_only_turbine(farm), notify),
                None if own_wake else _wake(analysis),
                systems.to_site(site, xy, layout_crs),
            )
        _validate(document)
        return plant


def _validate(document: dict[str, Any]) -> None:
    import jsonschema
    import windIO

    try:
        windIO.validate(document, SCHEMA, restrictive=False)
    except jsonschema.ValidationError as error:
        first = re.search(r"Error 1: (.*)", str(error))
        raise InputError(
            f"fails windIO's validator: {first[1] if first else error!s:.240}"
        ) from None


def _first_layout(farm: dict[str, Any]) -> dict[str, Any]:
    layouts = farm["layouts"]
    layout: dict[str, Any] = layouts[0] if isinstance(layouts, list) else layouts
    return layout


def windio_layout(farm: dict[str, Any], notify: Notify) -> tuple[Floats, str | None]:
    if isinstance(farm["layouts"], list) and len(farm["layouts"]) > 1:
        notify(f"used the first of its {len(farm['layouts'])} layouts")
    coordinates = _first_layout(farm)["coordinates"]
    if len(set(coordinates.get("z", []))) > 1:
        raise InputError("turbines at different ground heights (z) are not modelled")
    crs = coordinates.get("crs")
    return windio_points(coordinates), crs and systems.canonical(crs)


def _only_turbine(farm: dict[str, Any]) -> Any:
    types = farm.get("turbine_types")
    if not types:
        return farm["turbines"]
    used = set(_first_layout(farm).get("turbine_types", types))
    if len(used) > 1:
        raise InputError(f"mixed turbine types are not modelled (the layout uses {len(used)})")
    key = used.pop()
    return types[key] if key in types else types[str(key)]


def _circle(entry: dict[str, Any]) -> Circle:
    return Circle(entry["radius"], entry["center"]["x"], entry["center"]["y"])


def _site(entry: dict[str, Any], crs: str | None, notify: Notify) -> Site:
    import shapely

    boundaries, exclusions = entry["boundaries"], entry.get("exclusions") or {}
    if "circle" in boundaries:
        if systems.is_geographic(crs):
            raise InputError("a circular boundary needs coordinates in metres, not degrees")
        site = Site(_circle(boundaries["circle"]), crs=crs)
    else:
        shapes = windio_polygons(boundaries["polygons"])
        site = site_from_shapes(
            Shapes(shapes.parts, shapes.crs and systems.canonical(shapes.crs)), crs, notify
        )
    zones: list[Exclusion] = []
    if "circle" in exclusions:
        circle = _circle(exclusions["circle"])
        point = Shapes([shapely.Point(circle.x_m, circle.y_m)])
        zones += exclusions_from_shapes(site, point, "circle", circle.radius_m, 0, notify)
    if "polygons" in exclusions:
        shapes = windio_polygons(exclusions["polygons"])
        zones += exclusions_from_shapes(site, shapes, "polygons", None, 0, notify)
    if unused := sorted({"bathymetry", "elevation", "roads"} & entry.keys()):
        notify(f"no model here uses its {', '.join(unused)}")
    return replace(site, exclusions=tuple(zones))


def _wake(analysis: dict[str, Any]) -> Wake | None:
    def refuse(what: str) -> InputError:
        return InputError(f"{what} is not modelled; choose a wake model with --wake to go on")

    model = analysis.get("wind_deficit_model") or {}
    if "name" in model and model["name"] not in WAKE_NAMES:
        raise refuse(f"the wake model {model['name']}")
    for keys, allowed in _MODELLED.items():
        value: Any = analysis
        for key in keys:
            value = (value or {}).get(key)
        if value is not None and value not in allowed:
            raise refuse(f"{'.'.join(keys)} = {value}")
    if "name" not in model:
        return None
    growth, parameters = model.get("wake_expansion_coefficient") or {}, {}
    # windIO's schema gives k = k_a + k_b TI, with k_a 0.04 and k_b 0 by default.
    if growth.get("k_b"):
        raise refuse("wake expansion that depends on turbulence (k_b)")
    if "k_a" in growth:
        parameters["expansion"] = growth["k_a"]
    if "ceps" in model and model["name"] == "Bastankhah2014":
        parameters["ceps"] = model["ceps"]
    return WAKE_NAMES[model["name"]](**parameters)

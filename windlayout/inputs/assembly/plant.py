"""A whole windIO plant: site, wind, turbine, wake model, layout and constraints."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import shapely

from windlayout.constraints.site import Circle, Exclusion, Site
from windlayout.constraints.spacing import Ellipse, Spacing
from windlayout.domain.layout import Layout
from windlayout.domain.wakes import Wake
from windlayout.inputs.assembly import locating
from windlayout.inputs.assembly.plant_cables import Electrical, electrical_of
from windlayout.inputs.assembly.site.boundary import site_from_shapes
from windlayout.inputs.assembly.site.exclusions import (
    Buffer,
    ExclusionOptions,
    exclusions_from_shapes,
)
from windlayout.inputs.formats.documents import expecting, read_yaml
from windlayout.inputs.formats.points.windio_layout import windio_layout
from windlayout.inputs.formats.rasters.points import bathymetry_of
from windlayout.inputs.formats.shapes import yaml_sites
from windlayout.inputs.formats.shapes.features import Shapes
from windlayout.inputs.formats.turbines.sheet import DataSheet
from windlayout.inputs.formats.turbines.yaml_turbines import windio_sheet
from windlayout.inputs.formats.windio.analysis import plant_wake
from windlayout.inputs.formats.windio.farms import farm_layout, farm_turbines, farms_of
from windlayout.support import crs as systems
from windlayout.support.errors import InputError, require_number, require_positive
from windlayout.support.files import naming
from windlayout.support.input_file import InputFile
from windlayout.support.notices import InputWarning, Notify, about

SCHEMA = "plant/wind_energy_system"
_FAR_OUTSIDE_M = 500


class Plant(NamedTuple):
    path: Path
    name: str
    site: Site
    resource: Mapping[str, Any]
    """The wind, which is read once the hub height is known, and only if it is used."""
    sheet: DataSheet
    """That of its most common turbine."""
    wake: Wake | None
    layout: Layout
    spacing: Spacing | None
    electrical: Electrical
    bathymetry: Any
    """Unread, until a depth is needed."""


def read_system(file: InputFile, crs: str | None, own_wake: bool, notify: Notify) -> Plant:
    """With `own_wake` the caller chooses the wake model, and the file's is not read."""
    path = file.path
    notify = about(path, notify)
    with naming(path):
        document = read_yaml(file.readable())
        with expecting("windIO wind energy system"):
            farms = farms_of(document["wind_farm"], notify)
            entry = document["site"]
            xy, layout_crs = farm_layout(farms)
            site = _site(entry, yaml_sites.area_constraints(document), crs or layout_crs, notify)
            plant = Plant(
                Path(path),
                str(document.get("name", Path(path).stem)),
                site,
                entry["energy_resource"]["wind_resource"],
                windio_sheet(farm_turbines(farms)[0][0], notify),
                None if own_wake else plant_wake(document.get("attributes") or {}, notify),
                windio_layout(farms, locating.to_site(site, xy, layout_crs), notify),
                _spacing(yaml_sites.constraints(document).get("minimum_spacing"), notify),
                electrical_of(farms, site, layout_crs, notify),
                bathymetry_of(entry),
            )
            _validate(entry, farms[0]["layouts"])
    outside = site.boundary_margins_m(plant.layout.xy_m) < -_FAR_OUTSIDE_M
    if outside.mean() > 0.5:
        notify(
            InputWarning(
                "most of its own layout lies outside its boundary, which must be in metres"
            )
        )
    return plant


def _validate(site: dict[str, Any], layout: dict[str, Any]) -> None:
    """Check only the site and layout: real plants depart from the schema in parts that we do not
    use, and the schema itself refuses any minimum spacing."""
    import jsonschema
    import windIO

    wind = {
        "wind_direction": [0],
        "wind_speed": [1],
        "probability": {"data": [1], "dims": ["wind_direction"]},
    }
    ground = {key: site[key] for key in ("name", "boundaries", "exclusions") if site.get(key)}
    checked = {
        "name": "",
        "site": {"name": "", "energy_resource": {"name": "", "wind_resource": wind}} | ground,
        "wind_farm": {"name": "", "layouts": {"coordinates": layout["coordinates"]}},
    }
    try:
        windIO.validate(checked, SCHEMA, restrictive=False)
    except jsonschema.ValidationError as error:
        first = re.search(r"Error 1: (.*)", str(error))
        raise InputError(
            f"fails windIO's validator: {first[1] if first else error!s:.240}"
        ) from None


def _circle(entry: dict[str, Any]) -> Circle:
    return Circle(entry["radius"], entry["center"]["x"], entry["center"]["y"])


def _ground(boundaries: dict[str, Any], crs: str | None, notify: Notify) -> Site:
    if "circle" not in boundaries:
        return site_from_shapes(yaml_sites.windio_polygons(boundaries["polygons"]), crs, notify)
    if systems.is_geographic(crs):
        raise InputError("a circular boundary needs coordinates in metres, not degrees")
    return Site(_circle(boundaries["circle"]), crs=crs)


def _site(entry: dict[str, Any], areas: dict[str, Any], crs: str | None, notify: Notify) -> Site:
    site = _ground(entry["boundaries"], crs, notify)
    zones = []
    own = entry.get("exclusions") or {}
    more = areas.get("exclusion_zones") or {}
    for exclusions in (own, more) if own != more else (own,):
        zones += _zones(site, exclusions, notify)
    if areas.get("parcels") and areas["parcels"] != entry["boundaries"]:
        parcels = shapely.union_all(
            [
                zone.geometry.buffer(zone.buffer_m, quad_segs=128)
                for zone in _zones(site, areas["parcels"], notify)
            ]
        )
        rest = site.outline.buffer(1.0) - parcels  # The buffer covers a circle's arcs too.
        if rest.area:
            zones.append(Exclusion(rest, 0.0, "outside the parcels"))
    if unused := [key for key in entry if key.lower() in ("elevation", "roads")]:
        notify(f"no model here uses its {', '.join(unused)}")
    return replace(site, exclusions=tuple(zones))


def _zones(site: Site, entry: dict[str, Any], notify: Notify) -> list[Exclusion]:
    if unknown := entry.keys() - {"circle", "polygons"}:
        raise InputError(f"its areas must be polygons or a circle, not {', '.join(unknown)}")
    zones: list[Exclusion] = []
    if "circle" in entry:
        circle = _circle(entry["circle"])
        centre = Shapes.of([shapely.Point(circle.x_m, circle.y_m)])
        zones += exclusions_from_shapes(
            site, centre, "circle", ExclusionOptions(Buffer(circle.radius_m)), notify
        )
    if entry.get("polygons"):
        shapes = yaml_sites.windio_polygons(entry["polygons"])
        zones += exclusions_from_shapes(site, shapes, "polygons", ExclusionOptions(), notify)
    return zones


def _spacing(spacing: Any, notify: Notify) -> Spacing | None:
    if not spacing:
        return None
    if not isinstance(spacing, dict) or "radius" in spacing:
        radius = spacing["radius"] if isinstance(spacing, dict) else spacing
        return Spacing(require_positive("the minimum spacing", radius))
    axes = spacing["major_axis"], spacing.get("minor_axis", spacing["major_axis"])
    least_m, long_m = sorted(require_positive("the minimum spacing", axis) for axis in axes)
    if "orientation" not in spacing:
        ellipse = f"its spacing is an ellipse, and its long axis, {long_m:g} m, is kept all round"
        notify(InputWarning(f"{ellipse}; --min-spacing overrides this"))
        return Spacing(long_m)
    direction_deg = require_number("the ellipse's orientation", spacing["orientation"]) % 360
    notify(
        InputWarning(
            f"windIO does not say how an ellipse is turned; its {direction_deg:g} is taken as "
            "degrees clockwise from north, and --spacing-direction overrides this"
        )
    )
    return Spacing(least_m, Ellipse(long_m, direction_deg))

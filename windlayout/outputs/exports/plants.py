"""YAML for other wind tools: the IEA37 submission format, and a whole windIO plant."""

import math
import re
from copy import deepcopy
from typing import Any

import numpy as np
import shapely
import yaml

from windlayout.constraints.site import Circle, Site
from windlayout.domain.grid import WindGrid, WindMap
from windlayout.domain.layout import is_anonymous
from windlayout.domain.rose import SectorWeibulls, WindRose
from windlayout.domain.turbine import IEA37_THRUST_COEFFICIENT, CubicPowerCurve, Turbine
from windlayout.domain.wakes import Iea37Wake, NiayifarWake, Wake
from windlayout.evaluation import Evaluation, fleet_in, title_of, turbine_types, type_counts
from windlayout.inputs.assembly.cases import matching_case
from windlayout.inputs.formats.wind.binning import sector_centres_deg, wind_from_weibull
from windlayout.inputs.formats.wind.windio_grid import QUANTITIES
from windlayout.inputs.formats.windio.analysis import analysis_of
from windlayout.problem import curtailment_of, optional_constraints
from windlayout.support import limits
from windlayout.support.arrays import Axes, Floats, grid_points, refined_axes
from windlayout.support.errors import InputError
from windlayout.support.notices import InputWarning, Notify, ignore_notice

_MOST_GRID_VALUES = 1_500_000


class _Dumper(yaml.SafeDumper):
    """Quotes a name such as 1e3 or 08, which is a number in the YAML 1.2 that windIO reads."""


_Dumper.add_implicit_resolver(
    "tag:yaml.org,2002:float", re.compile(r"[-+]?[\d.][\d._]*([eEo][-+]?\d+)?$"), "-+0123456789."
)


def _dump(document: dict[str, Any]) -> str:
    return yaml.dump(
        document,
        Dumper=_Dumper,
        sort_keys=False,
        default_flow_style=None,
        allow_unicode=True,
        width=100,
    )


def iea37(evaluation: Evaluation, notify: Notify) -> str:
    """The format of case study 1 for a circle, and that of case studies 3 and 4 for polygons."""
    case = matching_case(evaluation.problem)
    xy_m = evaluation.xy_m
    plant: dict[str, Any] = {}
    energy: dict[str, Any] = {
        "annual_energy_production": {
            "binned": evaluation.energy.per_direction_mwh.tolist(),
            "default": evaluation.aep_mwh,
            "units": "MWh",
        }
    }
    positions: Any
    if isinstance(evaluation.problem.site.boundary, Circle):
        positions = {"xc": xy_m[:, 0].tolist(), "yc": xy_m[:, 1].tolist()}
        if case:
            plant["layout"] = {
                "items": [{"$ref": "#/definitions/position"}, {"$ref": "iea37-335mw.yaml"}]
            }
            energy["wind_resource_selection"] = {
                "properties": {"items": [{"$ref": "iea37-windrose.yaml"}]}
            }
    else:
        positions = xy_m.tolist()
        if case:
            plant["turbine"] = {"items": [{"$ref": "iea37-10mw.yaml"}]}
            rose = f"iea37-windrose-{case.removeprefix('iea37-')}.yaml"
            energy["wind_resource"] = {"properties": {"items": [{"$ref": rose}]}}
    if not case:
        notify(
            "this is not an IEA37 case, so the file names no turbine or rose, which the official "
            "calculator needs; --format windio holds both"
        )
    if fleet_in(evaluation).is_mixed:
        notify(InputWarning("this format has no turbine types; --format windio has them"))
    if evaluation.problem.site.source_crs:
        notify(
            "this format holds metres: these are the site's local ones, not the boundary file's own"
        )
    definitions = {
        "wind_plant": {"properties": plant},
        "position": {"items": positions, "units": "m", **_crs(evaluation.problem.site)},
        "plant_energy": {"properties": energy},
    }
    return _dump(
        {
            "title": title_of(evaluation),
            "description": "A layout by windlayout",
            "definitions": definitions,
        }
    )


def windio(evaluation: Evaluation, notify: Notify) -> str:
    problem = evaluation.problem
    if problem.site.is_everywhere:
        raise InputError("a windIO plant needs a site; evaluate the layout with --boundary")
    left_out = {
        "--setback": problem.site.setback_m,
        "--neighbours": problem.neighbours,
        "--losses": problem.losses,
        **{one.flag or one.name: True for one in optional_constraints(problem)},
        "--modes": curtailment_of(problem).modes,
        "--flicker-stop": curtailment_of(problem).sunshine is not None,
        "--export-limit": problem.export_limit_mw,
        "--depth": problem.seabed,
        "--cable-exclude": problem.cabling and problem.cabling.exclusions,
        "--costs": problem.costs,
    }
    if flags := [flag for flag, given in left_out.items() if given]:
        notify(f"the plant leaves out {', '.join(flags)}; repeat each when you use --system")
    resource = (
        _gridded(problem.grid, problem.site) if problem.grid else _uniform(problem.rose, notify)
    )
    resource["reference_height"] = float(problem.turbine.hub_height_m)
    if fleet_in(evaluation).is_mixed:
        resource["shear"] = {"alpha": float(problem.shear), "h_ref": resource["reference_height"]}
    if problem.turbulence:
        resource["turbulence_intensity"] = {"data": float(problem.turbulence), "dims": []}
    notify(
        "the wake expansion is written as k = k_a TI + k_b, which is how WIFA and foxes read it; "
        "for a tool that follows windIO's schema, swap k_a and k_b"
    )
    if isinstance(problem.wake, NiayifarWake):
        notify("foxes lacks this model's ti_superposition, Max; for foxes, change it to Squared")
    site = {"name": problem.name, **_site(problem.site)}
    constraints: dict[str, Any] = {"minimum_spacing": {"radius": float(problem.min_spacing_m)}}
    if ellipse := problem.spacing_ellipse:
        constraints["minimum_spacing"] = {
            "major_axis": float(ellipse.long_m),
            "minor_axis": float(problem.min_spacing_m),
            "orientation": float(ellipse.direction_deg),
        }
    if "exclusions" in site:  # Tools look for them in either place.
        constraints["area_constraints"] = {"exclusion_zones": deepcopy(site["exclusions"])}
    return _dump(
        {
            "name": title_of(evaluation),
            "site": site
            | {"energy_resource": {"name": problem.rose.name, "wind_resource": resource}},
            "wind_farm": {
                "name": problem.name,
                **_layout_and_turbines(evaluation),
                **_electrical(evaluation, notify),
            },
            "attributes": {"analysis": analysis_of(problem.wake)},
            "optimisation": {"constraints": constraints},
        }
    )


def _layout_and_turbines(evaluation: Evaluation) -> dict[str, Any]:
    problem = evaluation.problem
    types = list(type_counts(evaluation))
    layout: dict[str, Any] = {"coordinates": _coordinates(evaluation.xy_m, problem.site)}
    if not is_anonymous(evaluation.layout):
        layout["turbine_identifiers"] = list(evaluation.layout.labels)
    entries = [_turbine(turbine, problem.wake) for turbine in types]
    if len(types) == 1:
        return {"layouts": [layout], "turbines": entries[0]}
    layout["turbine_types"] = list(map(types.index, turbine_types(evaluation)))
    return {"layouts": [layout], "turbine_types": dict(enumerate(entries))}


def _electrical(evaluation: Evaluation, notify: Notify) -> dict[str, Any]:
    """Turbines count from 0 and substations down from -1, as in the IEA 740-10 plants."""
    cabling = evaluation.problem.cabling
    network = evaluation.network
    site = evaluation.problem.site
    if cabling is None:
        return {}
    stations: list[dict[str, Any]] = [
        {"coordinates": _coordinates(xy_m[None], site)} for xy_m in cabling.substations_m
    ]
    for station, most in zip(
        stations, cabling.binding_capacities(limits.MAX_TURBINES) or (), strict=False
    ):
        if most < limits.MAX_TURBINES:
            station["capacity"] = most * evaluation.problem.turbine.rated_power_w / 1e6
    if network and (network.point_counts > 2).any():
        notify("windIO's cables have no bends; --format geojson has their courses")
    links = zip(network.to.tolist(), network.cable.tolist(), strict=True) if network else ()
    return {
        "electrical_substations": [{"electrical_substation": entry} for entry in stations],
        "electrical_collection_array": {
            "edges": [[turbine, *link] for turbine, link in enumerate(links)],
            "cables": {
                "cable_type": list(range(len(cabling.capacities))),
                "cross_section": [None] * len(cabling.capacities),
                "capacity": cabling.capacities.tolist(),
                "cost": cabling.prices_per_m.tolist(),
            },
        },
    }


def _uniform(rose: WindRose, notify: Notify) -> dict[str, Any]:
    if (own := rose.weibulls) and _are_still_its(own, rose):
        order = own.directions_deg.argsort()
        values = zip(QUANTITIES, (own.shares, own.scale_ms, own.shape), strict=True)
        notify("the wind is written as sector Weibulls; in foxes 1.10, check the gross AEP")
        return {"wind_direction": own.directions_deg[order].tolist()} | {
            name: {"data": data[order].tolist(), "dims": ["wind_direction"]}
            for name, data in values
        }
    notify("the wind is written as a probability table, which WIFA and foxes do not read")
    shares = rose.direction_frequency
    within = rose.frequency / np.where(shares > 0, shares, 1)[:, None]
    return {
        "wind_direction": rose.directions_deg.tolist(),
        "wind_speed": rose.speeds_ms.tolist(),
        "sector_probability": {"data": shares.tolist(), "dims": ["wind_direction"]},
        "probability": {"data": within.tolist(), "dims": ["wind_direction", "wind_speed"]},
    }


def _are_still_its(weibulls: SectorWeibulls, rose: WindRose) -> bool:
    """A program may have replaced the rose's table since."""
    climate = weibulls.directions_deg, weibulls.shares, weibulls.scale_ms, weibulls.shape
    calms = max(0.0, 1 - float(weibulls.shares.sum()))
    made = wind_from_weibull(*climate, ignore_notice, calms).rose.onto(rose)
    ours, theirs = (one.frequency @ one.speeds_ms for one in (made, rose))
    return bool(np.allclose(ours, theirs, rtol=0, atol=2e-3 * theirs.max()))


def _gridded(grid: WindGrid, site: Site) -> dict[str, Any]:
    """A node without data has no wind from any sector."""
    is_as_read = grid.projection is None and not isinstance(grid, WindMap)
    axes_m = grid.axes_m if is_as_read else _axes_over(site, grid)
    shape = len(axes_m[0]), len(axes_m[1])
    if math.prod(shape) * 3 * grid.sectors > _MOST_GRID_VALUES:
        raise InputError(
            f"its wind grid of {math.prod(shape):,} nodes is too large for YAML; export the "
            "layout as csv, and give other tools the grid's own file"
        )
    nodes_m = grid_points(axes_m)
    known = grid.known.ravel() if is_as_read else grid.covers(nodes_m)
    climate = (grid.at(nodes_m) * known[:, None, None]).reshape(*shape, 3, -1).round(7)
    directions_deg = (grid.first_sector_deg + sector_centres_deg(grid.sectors)) % 360
    axes = {"x": axes_m[0], "y": axes_m[1], "wind_direction": directions_deg}
    return {name: values.tolist() for name, values in axes.items()} | {
        name: {"data": climate[:, :, at].tolist(), "dims": list(axes)}
        for at, name in enumerate(QUANTITIES)
    }


def _axes_over(site: Site, grid: WindGrid) -> Axes:
    """windIO's grids lie along the plant's own axes."""
    low_m, high_m = np.reshape(site.outline.bounds, (2, 2))
    return refined_axes(grid.site_axes_m, low_m, high_m, 1, np.inf)


def _crs(site: Site) -> dict[str, str]:
    return {"crs": site.crs} if site.crs else {}


def _coordinates(xy_m: Floats, site: Site) -> dict[str, Any]:
    return {"x": xy_m[:, 0].tolist(), "y": xy_m[:, 1].tolist(), **_crs(site)}


def _site(site: Site) -> dict[str, Any]:
    """windIO's polygons have no holes, so holes and buffered points become exclusions."""

    def outlines(polygons: list[Any]) -> dict[str, Any]:
        rings = [shapely.get_coordinates(polygon.exterior)[:-1] for polygon in polygons]
        return {"polygons": [_coordinates(ring, site) for ring in rings]}

    parts = list(shapely.get_parts(site.outline))
    shells = shapely.union_all([shapely.Polygon(part.exterior) for part in parts])
    zones = [zone.area for zone in site.exclusions]
    if any(part.interiors for part in parts):
        zones.append(shells - site.outline)
    if isinstance(site.boundary, Circle):
        centre = dict(zip("xy", site.origin_m.tolist(), strict=True))
        boundaries = {"circle": {"center": centre, "radius": float(site.boundary.radius_m)}}
    else:
        boundaries = outlines(list(shapely.get_parts(shells)))
    excluded = [
        piece
        for zone in zones
        for part in shapely.get_parts(zone)
        for piece in _without_holes(part)
    ]
    return {"boundaries": boundaries} | ({"exclusions": outlines(excluded)} if excluded else {})


def _without_holes(polygon: shapely.Polygon) -> list[Any]:
    if not polygon.interiors:
        return [polygon]
    return list(shapely.get_parts(shapely.constrained_delaunay_triangles(polygon)))


def _turbine(turbine: Turbine, wake: Wake) -> dict[str, Any]:
    power = turbine.power_curve
    performance: dict[str, Any]
    if isinstance(power, CubicPowerCurve):
        performance = {
            "rated_power": float(power.rated_power_w),
            "rated_wind_speed": float(power.rated_ms),
            "cutin_wind_speed": float(power.cut_in_ms),
            "cutout_wind_speed": float(power.cut_out_ms),
        }
    else:
        table = {
            "power_values": power.values.tolist(),
            "power_wind_speeds": power.speeds_ms.tolist(),
        }
        performance = {"power_curve": table}
    if turbine.ct_curve is None or isinstance(wake, Iea37Wake):
        speeds_ms = np.array([0, limits.MAX_SPEED_MS])
        ct = np.full(2, IEA37_THRUST_COEFFICIENT)
    else:
        speeds_ms = turbine.ct_curve.speeds_ms
        ct = turbine.ct_curve.values
    performance["Ct_curve"] = {"Ct_values": ct.tolist(), "Ct_wind_speeds": speeds_ms.tolist()}
    return {
        "name": turbine.name,
        "performance": performance,
        "hub_height": float(turbine.hub_height_m),
        "rotor_diameter": float(turbine.rotor_diameter_m),
    }

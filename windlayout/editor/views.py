"""The problem and its results as plain data for the page. Coordinates are the site's metres."""

import re
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from windlayout.constraints.check import feasibility_of
from windlayout.constraints.dwellings import AtDwellings
from windlayout.constraints.protocol import Check
from windlayout.constraints.shapes import MapShape, Symbol
from windlayout.constraints.site import Exclusion, Origin, Site
from windlayout.domain.grid import WindMap
from windlayout.domain.layout import short_labels
from windlayout.domain.mode_table import STOPPED
from windlayout.domain.operation import NIGHT
from windlayout.editor import rasters, saved, shapes
from windlayout.editor.design import Design
from windlayout.editor.rasters import Bounds
from windlayout.editor.reference import layer_of
from windlayout.editor.stage import Stage
from windlayout.editor.stored_design import Json
from windlayout.evaluation import Evaluation, checks_of, findings_of, fleet_in, layout_warnings
from windlayout.inputs.assembly import locating
from windlayout.inputs.assembly.cases import matching_case
from windlayout.inputs.options.plain_words import with_field_names, without_advice
from windlayout.outputs.curtailment import curtailed_rows, has_net_losses
from windlayout.outputs.document import facts_of
from windlayout.outputs.exports.tables import coordinate_system
from windlayout.outputs.sections.constraints import shown_checks
from windlayout.outputs.sections.cost import MEAN_DEPTH, cost_section
from windlayout.outputs.sections.listing import sections_of
from windlayout.problem import Problem, constraints_of, economics_of
from windlayout.support import crs as systems
from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError

if TYPE_CHECKING:
    from windlayout.editor.placement import PlacementMap

_OF_THE_LAYOUT = (Symbol.RING, Symbol.LINE, Symbol.LINK)
_MOST_POINTS = 2000
_MOST_CORNERS = 500
_MOST_VIOLATIONS = 200
_ROSE_SECTORS = 36
_DETAIL = 1 / 20_000
"""The finest detail of an outline that is sent, as a share of the outline's width."""
_MERCATOR = "EPSG:3857"
_MERCATOR_WIDTH_M = 40_075_016.686


def scene(stage: Stage, fallback_name: str) -> Json:
    """All that depends on the inputs alone."""
    site = stage.site
    problem = stage.problem
    system = locating.user_crs(site)
    inside_setback = site.outline.buffer(-site.setback_m) if site.setback_m else shapely.Polygon()
    in_degrees = systems.is_geographic(system)
    unit = "ft" if system and systems.unit_m(system) < 0.5 else "m"
    view = stage.view
    inspection = stage.inspection
    rose = inspection.rose if inspection else None
    if rose and len(rose.directions_deg) > _ROSE_SECTORS:
        rose = rose.resampled(_ROSE_SECTORS)
    return {
        "stage": stage.key,
        "name": str(stage.table.get("name") or fallback_name),
        "subtitle": f"{problem.turbine.name}, {problem.wake.title} wakes" if problem else "",
        "error": with_field_names(stage.error),
        "view": view,
        "area": rings(stage.area),
        "has_site": bool(problem) and not site.is_everywhere,
        "setback": rings(inside_setback),
        "zones": list(map(shapes.zone_id, site.exclusions)),
        "drawn": [] if stage.error else [_drawn(one, site) for one in shapes.drawn_in(stage.table)],
        "references": [*stage.references, *_landmarks(problem)],
        "rose": rose and np.column_stack([rose.directions_deg, rose.direction_frequency]).tolist(),
        "rotor_m": inspection and inspection.turbine.rotor_diameter_m,
        "coordinates": coordinate_system(site),
        "crs": site.crs,
        "unit": "°" if in_degrees else unit,
        "to_user": _fitted(
            lambda xy_m: locating.to_user(site, xy_m), view, 360 if in_degrees else None
        ),
        "to_mercator": _to_mercator(site, view),
        "effort": stage.settings.effort or "quick",
        "objective": stage.settings.objective,
        "formats": saved.formats_for(site),
    } | _of_problem(problem)


def _of_problem(problem: Problem | None) -> Json:
    if problem is None:
        lists = "neighbours", "substations", "dwellings", "layers", "shapes"
        return {"has_costs": False, **{name: [] for name in lists}}
    constraints = constraints_of(problem)
    drawn = (one.map_shapes(constraints.farm, None) for one in constraints.members)
    areas = [shape for own in drawn for shape in own if shape.symbol is Symbol.AREA]
    limited = next((one for one in constraints.members if isinstance(one, AtDwellings)), None)
    return {
        "neighbours": _nearest(problem.conditions.neighbours_m, problem.site),
        "substations": problem.cabling.substations_m.tolist() if problem.cabling else [],
        "dwellings": list(_unchecked(limited, problem.site).values()) if limited else [],
        "layers": list(rasters.input_layers(problem)),
        "has_costs": problem.costs is not None,
        "shapes": list(_shapes(areas)),
    }


def _landmarks(problem: Problem | None) -> Iterable[Json]:
    if problem and problem.parcels:
        yield layer_of("parcels", problem.parcels.borders, problem.site)
    if problem and isinstance(problem.grid, WindMap) and len(mast_m := problem.grid.mast_on_site_m):
        yield layer_of("mast", shapely.points(mast_m), problem.site)


def _drawn(drawn: shapes.Drawn, site: Site) -> Json:
    """Only a shape of one piece, without holes, has corners to move."""
    geometry = drawn.geometry_m(site)
    is_area = geometry.area > 0
    is_simple = shapely.get_num_geometries(geometry) == 1
    is_simple &= not (is_area and shapely.get_num_interior_rings(shapely.get_parts(geometry)[0]))
    corners = shapely.get_coordinates(geometry).tolist()
    is_movable = is_simple and len(corners) <= _MOST_CORNERS
    return {
        "id": drawn.id,
        "key": drawn.key,
        "name": drawn.name,
        "figure": str(drawn.entry.get("buffer", drawn.entry.get("limit", ""))),
        "is_area": is_area,
        "corners": (corners[:-1] if is_area else corners) if is_movable else [],
    }


def _fitted(transform: rasters.ValuesAt, view: Bounds, period: float | None) -> Json:
    """A cubic in x and y stands in for a projection, to centimetres over a site.

    Values that start again at the 180th meridian have a `period`.
    """
    low_m, high_m = np.reshape(view, (2, 2))
    centre_m = (low_m + high_m) / 2
    scale_m = 2 * float((high_m - low_m).max())
    u, v = np.reshape(np.meshgrid(*[np.linspace(-0.5, 0.5, 9)] * 2), (2, -1))
    values = transform(centre_m + scale_m * np.column_stack([u, v]))
    values = np.unwrap(values, axis=0, period=period) if period else values
    powers = [(i, j) for i in range(4) for j in range(4 - i)]
    weights = np.linalg.lstsq(np.column_stack([u**i * v**j for i, j in powers]), values)[0]
    terms = [[*power, *pair] for power, pair in zip(powers, weights.tolist(), strict=True)]
    return {"centre": centre_m.tolist(), "scale": scale_m, "terms": terms}


def _to_mercator(site: Site, view: Bounds) -> Json | None:
    """To shares of the world's width from its north-west corner, as map tiles count."""
    if not (crs := site.crs):
        return None

    def shares(xy_m: Floats) -> Floats:
        return np.asarray(
            systems.transform(xy_m, crs, _MERCATOR) / _MERCATOR_WIDTH_M * [1, -1] + 0.5
        )

    try:
        return _fitted(shares, view, 1)
    except InputError:
        return None


def _nearest(xy_m: Floats, site: Site) -> Any:
    return xy_m[np.hypot(*(xy_m - site.origin_m).T).argsort()[:_MOST_POINTS]].round(2).tolist()


def rings(area: BaseGeometry) -> list[Any]:
    """Outlines and holes alike. The page fills them by the even-odd rule."""
    parts = shapely.get_parts(area)
    outlines = shapely.get_rings(parts[shapely.area(parts) > 0])
    if len(outlines):
        width_m = np.ptp(np.reshape(area.bounds, (2, 2)), axis=0).max()
        outlines = shapely.simplify(outlines, min(_DETAIL * width_m, 1.0), preserve_topology=False)
    return [shapely.get_coordinates(ring).round(2).tolist() for ring in outlines]


def zone(exclusion: Exclusion) -> Json:
    return {
        "key": shapes.zone_id(exclusion),
        "name": exclusion.name,
        "origin": exclusion.origin.value,
        "area_km2": exclusion.area.area / 1e6,
        "is_removable": exclusion.origin is Origin.USER,
        "rings": rings(exclusion.area),
    }


def turbines(stage: Stage, design: Design | None) -> Json:
    if design is None:
        return {"turbines": [], "types": []}
    layout = design.layout
    user_xy = locating.to_user(stage.site, layout.xy_m)
    types = stage.types(design)
    kinds = types.indices(layout)
    tags = short_labels(layout)
    listed = [
        {
            "number": number,
            "name": layout.labels[row],
            "tag": tags[row],
            "xy": layout.xy_m[row].tolist(),
            "user_xy": user_xy[row].tolist(),
            "is_locked": layout.locked[row] or layout.existing[row],
            "kind": kinds[row],
        }
        for row, number in enumerate(layout.numbers)
    ]
    return {"turbines": listed, "types": types.labels}


def violations(checks: Sequence[Check]) -> Json:
    found = feasibility_of(checks).violations
    places = {
        id(violation): place
        for check in checks
        if check.places_m is not None
        for violation, place in zip(check.violations, check.places_m.tolist(), strict=False)
    }
    listed = [
        {"message": one.message, "turbines": one.turbines, "place": places.get(id(one))}
        for one in found[:_MOST_VIOLATIONS]
    ]
    return {"violations": listed, "violation_count": len(found)}


def results(stage: Stage, design: Design) -> Json:
    evaluation = stage.scorer.evaluation(design)
    as_routed = stage.scorer.as_routed(design)
    problem = evaluation.problem
    energy = evaluation.energy
    checks = shown_checks(evaluation)
    priced = as_routed or evaluation
    farm = constraints_of(problem).farm
    own = {fact.label for fact in cost_section(evaluation).facts}
    costs = [
        {**fact._asdict(), "is_stale": fact.label not in own}
        for fact in cost_section(priced).facts
        if fact.label != MEAN_DEPTH and (fact.label not in own or not as_routed)
    ]
    drawn = (check.constraint.map_shapes(farm, check) for check in checks)
    moving = [shape for own in drawn for shape in own if shape.symbol in _OF_THE_LAYOUT]
    net_mwh = economics_of(problem).net_mwh(fleet_in(evaluation), evaluation.aep_mwh)
    return violations(checks_of(evaluation)) | {
        "aep_mwh": evaluation.aep_mwh,
        "net_mwh": net_mwh if has_net_losses(problem) else None,
        "curtailed_mwh": energy.waked_mwh - energy.aep_mwh if energy.curtailed else None,
        "night_modes": _night_modes(evaluation),
        "lcoe": evaluation.cost and evaluation.cost.lcoe_per_mwh,
        "decimals": 2 if matching_case(problem) else 0,
        "wake_loss": energy.wake_loss,
        "capacity_mw": energy.capacity_mw,
        "costs": costs,
        "checked": [check.constraint.name for check in checks],
        "caution": without_advice(saved.caution(design, evaluation)),
        "warnings": list(map(with_field_names, layout_warnings(evaluation))),
        "per_turbine": list(_columns(evaluation)),
        "layers": list(rasters.contour_layers(evaluation)),
        "shapes": list(_shapes(moving)),
        "dwellings": _dwellings(checks, problem.site),
        "cables": priced.network
        and [path_m.round(2).tolist() for path_m in priced.network.paths_m],
        "cable_types": priced.network and priced.network.cable.tolist(),
        "are_cables_stale": as_routed is not None,
    }


def _night_modes(evaluation: Evaluation) -> list[Json]:
    """`tag` is for the map, and is empty at full power."""
    operation = fleet_in(evaluation).operation
    if not (operation and operation.night_modes):
        return []
    curtailed = curtailed_rows(evaluation, NIGHT)
    modes = zip(evaluation.layout.numbers, operation.day_modes, operation.night_modes, strict=True)
    return [
        {"number": number, "day": day, "night": night, "tag": _tag(night) * (row in curtailed)}
        for row, (number, day, night) in enumerate(modes)
    ]


def _tag(mode: str) -> str:
    """
    >>> _tag("Mode 3"), _tag("NRO 102"), _tag("stopped")
    ('M3', 'NRO102', 'off')
    """
    return (
        "off" if mode == STOPPED else re.sub(r"(?i)^mode\W*(?=\d)", "M", mode).replace(" ", "")[:8]
    )


def earlier_figures(before: Evaluation | None) -> Json:
    cost = before.cost if before else None
    return {"before_mwh": before and before.aep_mwh, "before_lcoe": cost and cost.lcoe_per_mwh}


def details(evaluation: Evaluation, caution: str) -> Json:
    """The report's other figures, which take too long to follow every move."""
    assessments = (check.constraint.assessment(check) for check in findings_of(evaluation))
    warnings = filter(None, [*evaluation.warnings, caution])
    return {
        "facts": [fact._asdict() for fact in facts_of(sections_of(evaluation, is_quick=True))],
        "tables": [
            {"title": one.title, "header": one.table.header, "rows": one.table.rows}
            for one in assessments
            if one
        ],
        "warnings": list(map(with_field_names, warnings)),
    }


def _unchecked(dwellings: AtDwellings, site: Site) -> dict[int, Json]:
    """The nearest of them, by their rows."""
    rows = np.hypot(*(dwellings.xy_m - site.origin_m).T).argsort()[:_MOST_POINTS].tolist()
    return {
        at: {
            "xy": dwellings.xy_m[at].round(2).tolist(),
            "label": dwellings.label(at),
            "name": dwellings.names[at] if dwellings.names else "",
            "limits": [],
        }
        for at in rows
    }


def _dwellings(checks: Sequence[Check], site: Site) -> list[Json]:
    found: dict[str, Json] = {}
    for check in checks:
        if isinstance(own := check.constraint, AtDwellings):
            exposures = own.exposures(check)
            for at, blank in _unchecked(own, site).items():
                text, is_at_limit, is_over = exposures[at]
                state = "over" if is_over else "at" if is_at_limit else "under"
                limit = {"name": own.name, "text": text, "state": state}
                found.setdefault(blank["label"], blank)["limits"].append(limit)
    return list(found.values())


def _columns(evaluation: Evaluation) -> Iterable[Json]:
    problem = evaluation.problem
    energy = evaluation.energy
    conditions = fleet_in(evaluation).conditions

    def column(label: str, unit: str, decimals: int, values: Floats) -> Json:
        known = np.where(np.isnan(values), None, values).tolist()  # type: ignore[call-overload]
        return {"label": label, "unit": unit, "decimals": decimals, "values": known}

    yield column("Yield", "MWh", 0, energy.per_turbine_mwh)
    yield column("Wake loss", "%", 1, 100 * energy.per_turbine_wake_loss)
    if conditions.other_types:
        yield column("Rated", "MW", 2, conditions.rated_powers_w(evaluation.xy_m) / 1e6)
    if problem.grid:
        yield column("Wind", "m/s", 2, conditions.mean_speeds_ms(evaluation.xy_m))
    if problem.seabed:
        yield column("Depth", "m", 1, problem.seabed.under(evaluation.xy_m))
    for check in findings_of(evaluation):
        yield from (column(*one) for one in check.constraint.turbine_columns(check))


def _shapes(drawn: Sequence[MapShape]) -> Iterable[Json]:
    for label, symbol, geometry, spacing in drawn:
        centres = None
        if spacing:  # One outline, which the page puts around each turbine as it moves.
            label = "spacing rings"
            outline = spacing.zone(np.zeros((1, 2))).area
            parts = [(shapely.get_coordinates(outline) / 2).round(1).tolist()]
            centres = shapely.get_coordinates(geometry).tolist()
        elif symbol is Symbol.AREA:
            parts = rings(geometry)
        else:
            parts = [shapely.get_coordinates(line).tolist() for line in shapely.get_parts(geometry)]
        yield {"label": label, "symbol": symbol.name.lower(), "parts": parts, "centres": centres}


def placement(found: "PlacementMap", bounds: Bounds, called: str | None) -> Json:
    """The colours span the allowed places, and most better ones.

    For a move, white is no change.
    """
    gains_mwh = found.gains_mwh
    shown_mwh = gains_mwh[found.is_allowed] if found.is_allowed.any() else gains_mwh
    low, middle, high = np.quantile(shown_mwh, [0.03, 0.5, 1]).tolist()
    high = (
        max(high, np.quantile(gains_mwh[found.is_in_site], 0.9)) if found.is_in_site.any() else high
    )
    middle = middle if called is None else 0.0
    least = max(0.1 * (high - low), 1.0)
    low, high = min(low, middle - least), max(high, middle + least)
    stops = [low, (low + middle) / 2, middle, (middle + high) / 2, high]
    what = called or "a new turbine"
    caption = "No place is allowed." if found.best_m is None else "The star is the best place."
    if found.is_at_best:
        caption = "It stands at its best place."
    label = f"Estimated gain with {what} here"
    return rasters.raster(label, "MWh", gains_mwh, bounds, rasters.LOSS_TO_GAIN, stops) | {
        "caption": caption,
        "forbidden": [
            {"label": name, "rings": rings(area)} for name, area in found.forbidden.items()
        ],
        "best": None if found.best_m is None else found.best_m.tolist(),
    }

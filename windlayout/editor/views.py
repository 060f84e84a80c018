"""The problem and its results as plain data for the page. Coordinates are the site's metres."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from windlayout.constraints.shapes import MapShape, Symbol
from windlayout.constraints.site import Exclusion, Origin, Site
from windlayout.constraints.violation import Violation
from windlayout.domain.layout import short_labels
from windlayout.editor import rasters
from windlayout.editor.choices import TypeChoices
from windlayout.editor.design import Design, key_of
from windlayout.editor.rasters import Bounds
from windlayout.evaluation import Evaluation, findings_of, fleet_in
from windlayout.inputs.assembly import locating
from windlayout.inputs.assembly.cases import matching_case
from windlayout.outputs.document import facts_of
from windlayout.outputs.exports.tables import coordinate_system
from windlayout.outputs.sections.constraints import shown_checks
from windlayout.outputs.sections.cost import MEAN_DEPTH, cost_section
from windlayout.outputs.sections.listing import sections_of
from windlayout.problem import Problem, constraints_of
from windlayout.support import crs as systems
from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError

if TYPE_CHECKING:
    from windlayout.editor.placement import PlacementMap

Json = dict[str, Any]

_MOST_POINTS = 2000
_MOST_VIOLATIONS = 200
_ROSE_SECTORS = 36
_DETAIL = 1 / 20_000
"""The finest detail of an outline that is sent, as a share of the outline's width."""
_MERCATOR = "EPSG:3857"
_MERCATOR_WIDTH_M = 40_075_016.686


def scene(problem: Problem, types: TypeChoices, area: BaseGeometry, view: Bounds) -> Json:
    """All that no edit changes."""
    site = problem.site
    rose = problem.rose
    system = locating.user_crs(problem.site)
    if len(rose.directions_deg) > _ROSE_SECTORS:
        rose = rose.resampled(_ROSE_SECTORS)
    substations_m = problem.cabling.substations_m if problem.cabling else np.empty((0, 2))
    inside_setback = site.outline.buffer(-site.setback_m) if site.setback_m else shapely.Polygon()
    in_degrees = systems.is_geographic(system)
    unit = "ft" if system and systems.unit_m(system) < 0.5 else "m"
    return {
        "name": problem.name,
        "subtitle": f"{problem.turbine.name}, {problem.wake.title} wakes",
        "view": view,
        "types": types.labels,
        "area": rings(area),
        "has_site": not site.is_everywhere,
        "setback": rings(inside_setback),
        "neighbours": _nearest(problem.conditions.neighbours_m, site),
        "substations": substations_m.tolist(),
        "rose": np.column_stack([rose.directions_deg, rose.direction_frequency]).tolist(),
        "layers": list(rasters.input_layers(problem)),
        "has_costs": problem.costs is not None,
        "coordinates": coordinate_system(site),
        "unit": "°" if in_degrees else unit,
        "to_user": _fitted(
            lambda xy_m: locating.to_user(site, xy_m), view, 360 if in_degrees else None
        ),
        "to_mercator": _to_mercator(site, view),
        "notices": problem.notices,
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
        "key": key_of(exclusion),
        "name": exclusion.name,
        "area_km2": exclusion.area.area / 1e6,
        "is_removable": exclusion.origin is Origin.USER,
        "rings": rings(exclusion.area),
    }


def turbines(design: Design, site: Site, types: TypeChoices) -> list[Json]:
    layout = design.layout
    user_xy = locating.to_user(site, layout.xy_m)
    kinds = types.indices(layout)
    tags = short_labels(layout)
    return [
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


def violations(found: Sequence[Violation]) -> Json:
    listed = [{"message": v.message, "turbines": v.turbines} for v in found[:_MOST_VIOLATIONS]]
    return {"violations": listed, "violation_count": len(found)}


def results(evaluation: Evaluation, as_routed: Evaluation | None) -> Json:
    """`as_routed` gives the cables and the cost, if those of this layout are not known."""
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
    assessments = (check.constraint.assessment(check) for check in findings_of(evaluation))
    return violations(evaluation.feasibility.violations) | {
        "aep_mwh": evaluation.aep_mwh,
        "decimals": 2 if matching_case(problem) else 0,
        "wake_loss": energy.wake_loss,
        "capacity_mw": energy.capacity_mw,
        "costs": costs,
        "checked": [check.constraint.name for check in checks],
        "facts": [fact._asdict() for fact in facts_of(sections_of(evaluation, is_quick=True))],
        "tables": [
            {"title": one.title, "header": one.table.header, "rows": one.table.rows}
            for one in assessments
            if one
        ],
        "warnings": evaluation.warnings,
        "per_turbine": list(_columns(evaluation)),
        "layers": list(rasters.contour_layers(evaluation)),
        "shapes": [
            shape
            for check in checks
            for shape in _shapes(check.constraint.map_shapes(farm, check), problem.site)
        ],
        "cables": priced.network
        and [path_m.round(2).tolist() for path_m in priced.network.paths_m],
        "cable_types": priced.network and priced.network.cable.tolist(),
        "are_cables_stale": as_routed is not None,
    }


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


def _shapes(shapes: Iterable[MapShape], site: Site) -> Iterable[Json]:
    shapes = list(shapes)
    if sum(shape.symbol is Symbol.RING for shape in shapes) > 1:
        return  # The page can only give every turbine the same ring.
    for label, symbol, geometry, spacing in shapes:
        if symbol is Symbol.FIXED_TURBINE:  # Its marker already shows it as locked.
            continue
        if spacing:  # One outline, which the page puts around each turbine as it moves.
            label = "spacing rings"
            outline = spacing.zone(np.zeros((1, 2))).area
            parts = [(shapely.get_coordinates(outline) / 2).round(1).tolist()]
        elif symbol is Symbol.AREA:
            parts = rings(geometry)
        elif symbol in (Symbol.LINE, Symbol.LINK):
            parts = [shapely.get_coordinates(line).tolist() for line in shapely.get_parts(geometry)]
        else:
            parts = [_nearest(shapely.get_coordinates(geometry), site)]
        yield {"label": label, "symbol": symbol.name.lower(), "parts": parts}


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
    star = "" if found.best_m is None else "Click the star for the best place."
    label = f"Estimated gain with {what} here"
    return rasters.raster(label, "MWh", gains_mwh, bounds, rasters.LOSS_TO_GAIN, stops) | {
        "caption": f"Hatched: forbidden. {star}",
        "forbidden": rings(found.forbidden),
        "best": None if found.best_m is None else found.best_m.tolist(),
    }

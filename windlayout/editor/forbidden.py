"""Where the constraints forbid one turbine, given all the others."""

from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np
import shapely
from contourpy import contour_generator
from shapely.geometry.base import BaseGeometry

from windlayout.constraints.check import ConstraintSet
from windlayout.constraints.forms import ForbiddenArea, Load, PairDistance
from windlayout.constraints.kept import Kept
from windlayout.constraints.site import Site
from windlayout.domain.fleet import Fleet
from windlayout.domain.turbine_type import TurbineType, is_like
from windlayout.editor.design import Design
from windlayout.editor.scoring import Scorer
from windlayout.known_turbines import at_places
from windlayout.problem import Problem, constraints_of, turbines_of
from windlayout.search.region.loads import LoadModel
from windlayout.support.arrays import Floats, even_axes, grid_points

SITE = "site"
"""The name of what the map shows anyway: the setback, the exclusion zones and steep ground."""
_FAR_M = 1e4
_LOAD_NODES = 120


def forbidden_areas(
    scorer: Scorer, design: Design, number: int | None, area: BaseGeometry
) -> tuple[dict[str, BaseGeometry], BaseGeometry]:
    """The part of the area that each constraint is the first to forbid, and what is left."""
    fleet = scorer.fleet(design)
    main = turbines_of(scorer.base).catalogue.main
    own = fleet.types[design.row_of(number)] if number else main
    is_other = np.not_equal(design.layout.numbers, number or 0)
    # The forms take every turbine that is not kept to be of the problem's main type.
    is_alike = np.array([one is own or is_like(one, own) for one in fleet.types])
    is_standing = is_other & (np.array(fleet.layout.existing) | ~is_alike)
    standing = fleet.only(np.flatnonzero(is_standing))
    problem = scorer.base
    if is_standing.any() or problem.kept or not is_like(own, main):
        problem = _for_type(problem, own, standing)
    constraints = constraints_of(problem)
    new_m = design.xy_m[is_other & ~is_standing]
    standing_m = np.vstack([standing.xy_m, problem.conditions.neighbours_m])
    standing_m = standing_m[shapely.dwithin(area.envelope, shapely.points(standing_m), _FAR_M)]
    ground = area if problem.site.is_everywhere else problem.site.usable_ground
    fixed = [area - ground]
    others = {}
    spacing = constraints.giving(PairDistance)
    for member in constraints.members:
        alone = replace(constraints, members=(member, *filter(None, [constraints.kept])))
        forms = member.search_forms(constraints.farm)
        areas = [form.forbidden_area(new_m, standing_m) for form in forms]
        if spacing and any(isinstance(form, Load) for form in forms):
            members = tuple(dict.fromkeys([*alone.members, *spacing.members]))
            key = (scorer, member.name, own, tuple(standing.types), standing.xy_m.tobytes())
            tables = _Tables(key, area, len(new_m) + 1, replace(alone, members=members))
            areas.append(_overloaded(_loads(tables), new_m, area))
        if all(isinstance(form, ForbiddenArea) for form in forms):
            fixed += areas
        else:
            others[member.name] = shapely.union_all(areas)
    forbidden = {}
    left = area
    for name, own_area in {SITE: shapely.union_all(fixed), **others}.items():
        forbidden[name] = own_area & left
        left -= own_area
    return {name: one for name, one in forbidden.items() if one.area}, left


def _for_type(problem: Problem, own: TurbineType, standing: Fleet) -> Problem:
    """The problem whose main type is this one, with every length that follows the rotor scaled."""
    scale = own.turbine.rotor_diameter_m / problem.turbine.rotor_diameter_m
    spacing_scale = 1.0 if problem.is_spacing_fixed else scale
    ellipse = problem.spacing_ellipse
    noise = problem.noise
    types = list(standing.types)
    if noise and own.sound_power_db is not None:
        with_sound_power = {
            one: one
            if one.sound_power_db is not None
            else replace(one, sound_power_db=noise.sound_power_db)
            for one in types
        }
        types = [with_sound_power[one] for one in types]
        noise = replace(noise, sound_power_db=own.sound_power_db)
    return replace(
        problem,
        turbine=own.turbine,
        turbine_count=len(types) + 1,
        site=problem.site if scale == 1 else _scaled(problem.site, scale),
        min_spacing_m=problem.min_spacing_m * spacing_scale,
        spacing_ellipse=ellipse and replace(ellipse, long_m=ellipse.long_m * spacing_scale),
        noise=noise,
        kept=Kept(standing.xy_m) if types else None,
        other_types=at_places((), types, standing.xy_m, TurbineType(own.turbine)),
    )


def _scaled(site: Site, scale: float) -> Site:
    zones = [
        replace(zone, buffer_m=zone.buffer_m * scale) if zone.buffer_diameters else zone
        for zone in site.exclusions
    ]
    setback_m = site.setback_m * (scale if site.setback_diameters else 1)
    return replace(site, exclusions=tuple(zones), setback_m=setback_m)


@dataclass(frozen=True)
class _Tables:
    """What the look-up tables of a load depend on. A moved turbine is not among that."""

    key: Hashable
    area: BaseGeometry
    turbines: int
    constraints: ConstraintSet = field(compare=False)


@lru_cache(6)
def _loads(tables: _Tables) -> LoadModel:
    return LoadModel(tables.constraints, tables.area, np.zeros(2), tables.turbines)


def _overloaded(loads: LoadModel, new_m: Floats, area: BaseGeometry) -> BaseGeometry:
    """Where one more turbine would break a limit on a load, or add notably to a broken one."""
    low_m, high_m = np.reshape(area.bounds, (2, 2))
    axes_m = even_axes(low_m, high_m, np.full(2, _LOAD_NODES))
    levels = loads.with_one_more(np.ascontiguousarray(new_m), grid_points(axes_m))
    contours = contour_generator(*axes_m, np.log(levels + 0.1).reshape(_LOAD_NODES, -1).T)
    outlines = zip(*contours.filled(np.log(1.1), np.inf), strict=True)
    rings = [np.split(points_m, starts[1:-1]) for points_m, starts in outlines]
    return shapely.union_all([shapely.Polygon(own[0], own[1:]).buffer(0) for own in rings])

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
from windlayout.editor.design import Design
from windlayout.editor.others import others_of
from windlayout.editor.scoring import Scorer
from windlayout.problem import constraints_of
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
    problem, standing, new_m, key = others_of(scorer, design, number)
    constraints = constraints_of(problem)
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
            own = replace(alone, members=members)
            tables = Tables((key, member.name), area, len(new_m) + 1, own)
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


@dataclass(frozen=True)
class Tables:
    """What the look-up tables of a load depend on. A moved turbine is not among that."""

    key: Hashable
    area: BaseGeometry
    turbines: int
    constraints: ConstraintSet = field(compare=False)


@lru_cache(6)
def _loads(tables: Tables) -> LoadModel:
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

"""A layout among inputs that may have changed since it was made."""

from dataclasses import replace

import numpy as np
import shapely
from scipy.spatial.distance import cdist

from windlayout.constraints.kept import SAME_PLACE_M
from windlayout.domain import layout as layouts
from windlayout.domain.layout import Layout
from windlayout.editor.design import Design, Origin
from windlayout.editor.stage import Stage
from windlayout.inputs.assembly import locating
from windlayout.inputs.assembly.placing_layouts import carried_over
from windlayout.problem import Problem, constraints_of, fleet_of, turbines_of
from windlayout.support.arrays import Floats, even_axes, grid_points
from windlayout.support.errors import InputError
from windlayout.support.files import checksum

_SPREAD = "The turbines were spread evenly, and no search has placed them."
_MOST_REMEMBERED = 64
_LEAST_NODES = 60


def fitted(stage: Stage, design: Design | None) -> Design | None:
    """None where the turbines have yet to be spread, which takes seconds."""
    if design not in stage.fitted and design and (own := _fitted(stage, design)):
        if len(stage.fitted) > _MOST_REMEMBERED:
            stage.fitted.clear()
        stage.fitted[design] = own
    return stage.fitted.get(design)


def spread(stage: Stage, design: Design | None) -> tuple[Design, str]:
    """The fitted design, or else evenly spread turbines. And why they could not be, if so."""
    from windlayout.search.infeasibility import evenly_spread  # The kernels are slow to import.

    if own := fitted(stage, design):
        return own, ""
    problem = stage.whole
    failure = ""
    try:
        layout = evenly_spread(problem)
    except InputError as error:  # The user can still repair a crowded layout, or thin it out.
        layout = _with_more(turbines_of(problem).fixed.layout, problem.turbine_count, stage)
        failure = f"The turbines could not be spread evenly: {error}"
    origin = Origin(_SPREAD, spread_for=_site_and_count(problem))
    own = stage.fitted[design] = replace(Design.of(problem, layout), origin=origin)
    return own, failure


def _site_and_count(problem: Problem) -> str:
    kept_m = problem.kept.xy_m.tobytes() if problem.kept else b""
    return checksum(problem.site.outline.wkb + kept_m + str(problem.turbine_count).encode())


def _fitted(stage: Stage, design: Design) -> Design | None:
    problem = stage.whole
    if design.origin.spread_for not in ("", _site_and_count(problem)):
        return None
    try:
        xy_m = design.xy_m
        if design.crs != problem.site.crs:
            xy_m = locating.to_site(problem.site, xy_m, design.crs)
    except InputError:
        return None
    layout = replace(design.layout, xy_m=xy_m)
    if stage.context:
        types = {"types": stage.context.options.types or {}}
        layout = carried_over(layout, problem.site.crs, problem, types, stage.context)
    count = problem.turbine_count if design.count != problem.turbine_count else len(layout)
    whole = _with_kept(layout, problem)
    if len(whole) > count:
        whole = _thinned(whole, count, problem)
    whole = fleet_of(problem, _with_more(whole, count, stage)).layout
    origin = design.origin
    if whole.numbers != layout.numbers:
        origin = origin._replace(is_edited=True)
    return replace(
        design, layout=whole, crs=problem.site.crs, count=problem.turbine_count, origin=origin
    )


def _with_kept(layout: Layout, problem: Problem) -> Layout:
    """A kept turbine that is only a little off its place stays there, and breaks a constraint."""
    if problem.kept is None:
        return layout
    fixed = turbines_of(problem).fixed
    apart_m = cdist(problem.kept.xy_m, layout.xy_m).min(axis=1)
    missing = np.flatnonzero(apart_m >= fixed.rotors_m[: len(apart_m)])
    return layouts.joined(layout, layouts.only(fixed.layout, missing)) if len(missing) else layout


def _thinned(layout: Layout, count: int, problem: Problem) -> Layout:
    """The last of the unlocked turbines go."""
    is_free = np.logical_not(layout.locked)
    if problem.kept:
        rows, off_m = problem.kept.located(layout.xy_m)
        is_free[rows[off_m <= SAME_PLACE_M]] = False
    if (surplus := len(layout) - count) > is_free.sum():
        raise InputError(f"more than {count} turbines are locked; unlock some, or raise --turbines")
    gone = np.flatnonzero(is_free)[-surplus:]
    return layouts.only(layout, np.delete(np.arange(len(layout)), gone))


def _with_more(layout: Layout, count: int, stage: Stage) -> Layout:
    """Each new turbine goes to the usable place that is farthest from all others."""
    if len(layout) >= count:
        return layout
    places_m = _usable_places_m(stage, count)
    apart_m = cdist(places_m, layout.xy_m).min(axis=1, initial=np.inf)
    added_m = []
    for _ in range(count - len(layout)):
        added_m.append(places_m[apart_m.argmax()])
        apart_m = np.minimum(apart_m, np.hypot(*(places_m - added_m[-1]).T))
    return layouts.joined(layout, Layout(np.array(added_m)))


def _usable_places_m(stage: Stage, count: int) -> Floats:
    low_m, high_m = np.reshape(stage.area.bounds, (2, 2))
    nodes = max(_LEAST_NODES, int(4 * count**0.5))
    places_m = grid_points(even_axes(low_m, high_m, np.full(2, nodes)))
    is_usable = shapely.contains_xy(constraints_of(stage.whole).site.usable_ground, *places_m.T)
    return places_m[is_usable] if is_usable.any() else places_m

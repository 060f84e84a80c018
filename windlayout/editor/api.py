"""What the page can ask for. Each function takes the workspace and the request's JSON."""

from collections.abc import Callable
from typing import Any

import numpy as np

from windlayout.editor import rasters, views
from windlayout.editor.design import key_of
from windlayout.editor.views import Json
from windlayout.editor.workspace import Workspace
from windlayout.inputs.assembly import locating
from windlayout.search.settings import EFFORTS
from windlayout.support import limits
from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError, require_choice

_WAIT_S = 0.8
_MOST_CORNERS = 2000


def _field(request: Json, name: str, *kinds: type) -> Any:
    if type(value := request.get(name)) not in kinds:
        raise InputError(f"the request needs {name}, of type {kinds[0].__name__}")
    return value


def _pair(value: Any) -> Floats:
    if (
        type(value) is not list
        or len(value) != 2
        or any(type(v) not in (int, float) for v in value)
    ):
        raise InputError("a place is a pair of numbers")
    most_m = limits.MAX_COORDINATE_M
    if not all(abs(number) <= most_m for number in value):
        raise InputError(f"coordinates must lie within {most_m:,.0f}")
    return np.array(value, dtype=np.float64)


def _near_site(workspace: Workspace, xy_m: Floats) -> Floats:
    if np.hypot(*(xy_m - workspace.start.problem.site.origin_m)) > limits.MAX_LENGTH_M:
        raise InputError("that place is over 1,000 km from the site; check the order of x and y")
    return xy_m


def _place(workspace: Workspace, request: Json) -> Floats:
    """In the site's metres as `xy`, or in the user's own coordinates as `user_xy`."""
    if "user_xy" not in request:
        return _near_site(workspace, _pair(request.get("xy")))
    site = workspace.start.problem.site
    return _near_site(workspace, locating.to_site(site, _pair(request["user_xy"])[None])[0])


def _turbine(request: Json, may_be_new: bool = False) -> Any:
    return _field(request, "turbine", int, *[type(None)] * may_be_new)


def _move(workspace: Workspace, request: Json) -> None:
    workspace.edit(lambda design: design.moved(_turbine(request), _place(workspace, request)))


def _add(workspace: Workspace, request: Json) -> None:
    workspace.edit(lambda design: design.added(_place(workspace, request)))


def _delete(workspace: Workspace, request: Json) -> None:
    workspace.edit(lambda design: design.deleted(_turbine(request)))


def _lock(workspace: Workspace, request: Json) -> None:
    is_locked = _field(request, "is_locked", bool)
    workspace.edit(
        lambda design: design.with_lock(_turbine(request), is_locked, workspace.start.problem)
    )


def _retype(workspace: Workspace, request: Json) -> None:
    if not 0 <= (kind := _field(request, "kind", int)) < len(workspace.types.listed):
        raise InputError("there is no such turbine type")
    number = _turbine(request)
    workspace.edit(
        lambda design: design.with_type(number, kind, workspace.types, workspace.start.problem)
    )


def _draw_zone(workspace: Workspace, request: Json) -> None:
    if not 3 <= len(corners := _field(request, "corners", list)) <= _MOST_CORNERS:
        raise InputError(f"an exclusion zone needs 3 to {_MOST_CORNERS:,} corners")
    corners_m = np.array([_near_site(workspace, _pair(corner)) for corner in corners])
    workspace.edit(lambda design: design.with_zone(corners_m, workspace.start.problem))


def _remove_zone(workspace: Workspace, request: Json) -> None:
    key = _field(request, "key", str)
    workspace.edit(lambda design: design.without_zone(key, workspace.start.problem))


def _optimize(workspace: Workspace, request: Json) -> None:
    effort = require_choice("effort", _field(request, "effort", str), EFFORTS)
    workspace.optimize(effort, _field(request, "objective", str))


COMMANDS: dict[str, Callable[[Workspace, Json], None]] = {
    "move": _move,
    "add": _add,
    "delete": _delete,
    "lock": _lock,
    "retype": _retype,
    "draw-zone": _draw_zone,
    "remove-zone": _remove_zone,
    "undo": lambda workspace, _: workspace.step(-1),
    "redo": lambda workspace, _: workspace.step(1),
    "restore": lambda workspace, request: workspace.restore(_field(request, "name", str)),
    "continue": lambda workspace, _: workspace.carry_on(),
    "save": lambda workspace, _: workspace.save(),
    "optimize": _optimize,
    "route": lambda workspace, _: workspace.route(),
    "stop": lambda workspace, _: workspace.stop(),
}
"""These change the state, and are answered with the new one."""


def _zone(workspace: Workspace, request: Json) -> Json:
    key = _field(request, "key", str)
    problem = workspace.start.problem
    zones = problem.site.exclusions
    if key not in map(key_of, zones):
        zones = workspace.design.drawn
    for zone in zones:
        if key_of(zone) == key:
            return views.zone(zone)
    raise InputError("there is no such exclusion zone")


def _estimate(workspace: Workspace, request: Json) -> Json:
    """The gain and the violations with one turbine at a place. Nothing is changed."""
    design = workspace.design
    number = _turbine(request, may_be_new=True)
    to_m = _place(workspace, request)
    trial = design.placed(number, to_m)
    if workspace.scorer.fleet(design).is_mixed:  # The surrogate knows only the main type.
        before_mwh = workspace.scorer.evaluation(design).aep_mwh
        gain_mwh = workspace.scorer.problem(design).aep(trial.layout) - before_mwh
    else:
        gain_mwh = float(workspace.placer.gains_mwh(design, number, to_m[None])[0])
    return {"gain_mwh": gain_mwh} | views.violations(workspace.scorer.violations(design, trial))


def _placement(workspace: Workspace, request: Json) -> Json:
    design = workspace.design
    number = _turbine(request, may_be_new=True)
    found = workspace.placer.map(workspace.scorer, design, number)
    shown = views.placement(found, workspace.area.bounds, design.called(number) if number else None)
    if workspace.scorer.fleet(design).is_mixed:
        shown["caption"] = f"As if all were of the main type. {shown['caption']}"
    return shown


def _layer(workspace: Workspace, request: Json) -> Json:
    name = _field(request, "name", str)
    layers = rasters.input_layers(workspace.start.problem)
    if name not in layers:
        layers = rasters.contour_layers(workspace.scorer.evaluation(workspace.design))
    if name not in layers:
        raise InputError("there is no such layer")
    return layers[name](workspace.view)


def _wakes(workspace: Workspace, request: Json) -> Json:
    if not 0 <= (direction_deg := _field(request, "direction_deg", float, int)) <= 360:
        raise InputError("a wind direction is from 0 to 360")
    return rasters.wake_raster(workspace.scorer.evaluation(workspace.design), float(direction_deg))


def _state(workspace: Workspace, request: Json) -> Json:
    return workspace.state(_field(request, "after", int, type(None)), _WAIT_S)


QUERIES: dict[str, Callable[[Workspace, Json], Json]] = {
    "state": _state,
    "zone": _zone,
    "estimate": _estimate,
    "placement": _placement,
    "layer": _layer,
    "wakes": _wakes,
}

"""The requests that change a project. Each function takes the workspace and the request's JSON."""

from collections.abc import Callable
from typing import Any

import numpy as np

from windlayout.constraints.kept import SAME_PLACE_M
from windlayout.constraints.site import Origin
from windlayout.editor import asked, fields, input_edits, shapes
from windlayout.editor.changes import Change
from windlayout.editor.draft import BASE, Draft
from windlayout.editor.stored_design import Json
from windlayout.editor.tables import entries_in, with_value
from windlayout.editor.workspace import Workspace
from windlayout.inputs.options.catalog import PROBLEM
from windlayout.inputs.options.merging import gives_a_count
from windlayout.inputs.options.project import Table
from windlayout.search.settings import EFFORTS
from windlayout.support.errors import InputError, require_choice, require_number

# Turbines


def _move(workspace: Workspace, request: Json) -> None:
    to_m = asked.place(workspace.stage.site, request)
    workspace.edit(lambda design: design.moved(asked.turbines(request), to_m))


def _add(workspace: Workspace, request: Json) -> None:
    workspace.edit(lambda design: design.added(asked.place(workspace.stage.site, request)))


def _delete(workspace: Workspace, request: Json) -> None:
    workspace.edit(lambda design: design.deleted(asked.turbines(request)))


def _rename(workspace: Workspace, request: Json) -> None:
    number = asked.field(request, "turbine", int)
    workspace.edit(lambda design: design.renamed(number, asked.text(request, "name")))


def _released(workspace: Workspace, numbers: list[int]) -> Table | None:
    """The options, if some of these turbines were kept and are now to be free."""
    stage, design = workspace.designed()
    rows = [row for row in map(design.row_of, numbers) if design.layout.existing[row]]
    if not (rows and (kept := stage.whole.kept)):
        return None
    apart_m = np.linalg.norm(kept.xy_m[:, None] - design.xy_m[rows], axis=2).min(axis=1)
    return shapes.with_released(stage.table, np.flatnonzero(apart_m <= SAME_PLACE_M).tolist())


def _lock(workspace: Workspace, request: Json) -> None:
    numbers = asked.turbines(request)
    is_locked = asked.field(request, "is_locked", bool)
    table = None if is_locked else _released(workspace, numbers)
    workspace.edit(lambda design: design.with_lock(numbers, is_locked), table)


def _retype(workspace: Workspace, request: Json) -> None:
    stage, design = workspace.designed()
    types = stage.types(design)
    if not 0 <= (kind := asked.field(request, "kind", int)) < len(types.listed):
        raise InputError("there is no such turbine type")
    numbers = asked.turbines(request)
    workspace.edit(lambda own: own.with_type(numbers, kind, types), _released(workspace, numbers))


# Inputs


def _set(workspace: Workspace, request: Json) -> None:
    key = asked.text(request, "key")
    workspace.change(input_edits.typed(workspace.stage.table, key, asked.text(request, "text")))


def _set_entry(workspace: Workspace, request: Json) -> None:
    key = asked.text(request, "key")
    suffix = None if request.get("suffix") is None else asked.text(request, "suffix")
    entry = asked.text(request, "entry")
    workspace.change(input_edits.entry_changed(workspace.stage.table, key, entry, suffix))


def _inherit(workspace: Workspace, request: Json) -> None:
    """Give a scenario's field the value that the project has."""
    key = asked.text(request, "key")
    option = input_edits.field_named(workspace.stage.table, key)
    value = fields.value_at(workspace.shown.draft.table(BASE), key)
    label = f"Reset {option.title.lower()}"
    workspace.change(Change(key, label, lambda table, _: fields.with_value_at(table, key, value)))


def _locate(workspace: Workspace, request: Json) -> None:
    longitude, latitude = asked.pair(request.get("lon_lat")).tolist()
    require_number("the latitude", latitude, -80, 84)
    require_number("the longitude", longitude, -180, 180)
    workspace.locate(np.array([longitude, latitude]))


# Shapes


def _replace(workspace: Workspace, key: str, label: str, old: Any, new: Any) -> None:
    change = Change(key, label, lambda table, _: shapes.with_entry(table, key, old, new), label)
    workspace.change(change)


def _draw(workspace: Workspace, request: Json) -> None:
    stage = workspace.stage
    kind = require_choice("shape", asked.text(request, "kind"), [*shapes.KINDS, "substation"])
    corners_m = asked.corners(stage.site, request)
    if kind != "boundary" and stage.problem is None:
        raise InputError("give the site's boundary first")
    if kind == "substation":
        place = shapes.place_text(stage.site, corners_m[0])
        _replace(workspace, "substation", "Place a substation", None, place)
        return
    drawn = shapes.new_shape(kind, corners_m, stage.table, stage.site)
    design = workspace.shown.design

    def apply(table: Table, _: object) -> Table:
        table = shapes.with_entry(table, drawn.key, None, drawn.entry)
        if design and not gives_a_count(table):
            table = table | {"turbines": len(design.layout)}  # A case or a plant gave the count.
        return table

    workspace.change(Change(drawn.key, f"Draw {drawn.name}", apply, f"Draw {drawn.name}"))


def _reshape(workspace: Workspace, request: Json) -> None:
    stage = workspace.stage
    drawn = shapes.found(stage.table, asked.text(request, "id"))
    entry = shapes.reshaped(drawn, asked.corners(stage.site, request), stage.site)
    _replace(workspace, drawn.key, f"Reshape {drawn.name}", drawn.entry, entry)


def _describe(workspace: Workspace, request: Json) -> None:
    """Give a shape its name, and its buffer or its noise limit."""
    stage = workspace.stage
    drawn = shapes.found(stage.table, asked.text(request, "id"))
    name = fields.typed_value("name", PROBLEM["name"], asked.text(request, "name")) or drawn.name
    if name in shapes.names_in(stage.table, stage.site) - {drawn.name}:
        raise InputError(f"another shape is called {name}")
    entry = {k: v for k, v in drawn.entry.items() if k not in ("buffer", "limit")} | {"name": name}
    key, like = ("limit", "noise_limit_db") if drawn.key == "dwellings" else ("buffer", "setback")
    figure = fields.typed_value(key, PROBLEM[like], asked.text(request, "figure"))
    entry |= {key: figure} if figure else {}
    _replace(workspace, drawn.key, f"Change {drawn.name}", drawn.entry, entry)


def _remove_shape(workspace: Workspace, request: Json) -> None:
    drawn = shapes.found(workspace.stage.table, asked.text(request, "id"))
    _replace(workspace, drawn.key, f"Remove {drawn.name}", drawn.entry, None)


def _remove_zone(workspace: Workspace, request: Json) -> None:
    site = workspace.stage.site
    key = asked.text(request, "key")
    zones = [z for z in site.exclusions if shapes.zone_id(z) == key and z.origin is Origin.USER]
    if not zones:
        raise InputError("there is no such exclusion zone to remove")
    label = f"Remove {zones[0].name}"
    workspace.change(
        Change("exclude", label, lambda t, _: shapes.without_zones(t, site, zones), label)
    )


def _move_substation(workspace: Workspace, request: Json) -> None:
    """Without a place it is removed. Those from a file become places in the project."""
    stage = workspace.stage
    cabling = stage.problem.cabling if stage.problem else None
    if not cabling or not 0 <= (index := asked.field(request, "index", int)) < len(
        cabling.substations_m
    ):
        raise InputError("there is no such substation")
    if cabling.substation_capacities is not None:
        raise InputError("these substations have capacities, so move them in their own file")
    places = entries_in(stage.table.get("substation"))
    if len(places) != len(cabling.substations_m):
        places = [shapes.place_text(stage.site, xy_m) for xy_m in cabling.substations_m]
    is_moved = request.get("xy") is not None
    moved = [shapes.place_text(stage.site, asked.place(stage.site, request))] if is_moved else []
    places[index : index + 1] = moved
    label = f"{'Move' if is_moved else 'Remove'} the substation"
    workspace.change(
        Change("substation", label, lambda t, _: with_value(t, "substation", places or None), label)
    )


# Scenarios


def _scenario_name(request: Json) -> str:
    return " ".join(asked.text(request, "name").split())


def _add_scenario(workspace: Workspace, request: Json) -> None:
    name = _scenario_name(request)
    workspace.rearrange(
        lambda draft, shown: draft.with_copy(shown, name), name, f"Add scenario {name}"
    )


def _rename_scenario(workspace: Workspace, request: Json) -> None:
    name = _scenario_name(request)
    workspace.rearrange(lambda draft, shown: draft.renamed(shown, name), name, "Rename scenario")


def _delete_scenario(workspace: Workspace, request: Json) -> None:
    name = asked.text(request, "name")

    def without(draft: Draft, _: str) -> Draft:
        return draft.without(name)

    shown = workspace.shown.scenario
    workspace.rearrange(without, BASE if shown == name else shown, f"Delete scenario {name}")


def _optimize(workspace: Workspace, request: Json) -> None:
    effort = require_choice("effort", asked.text(request, "effort"), EFFORTS)
    workspace.optimize(effort, asked.text(request, "objective"))


COMMANDS: dict[str, Callable[[Workspace, Json], None]] = {
    "move": _move,
    "add": _add,
    "delete": _delete,
    "rename": _rename,
    "lock": _lock,
    "retype": _retype,
    "set": _set,
    "set-entry": _set_entry,
    "inherit": _inherit,
    "dismiss": lambda workspace, request: workspace.dismiss(asked.text(request, "key")),
    "locate": _locate,
    "draw": _draw,
    "reshape": _reshape,
    "describe": _describe,
    "remove-shape": _remove_shape,
    "remove-zone": _remove_zone,
    "move-substation": _move_substation,
    "show-scenario": lambda workspace, request: workspace.show(asked.text(request, "name")),
    "add-scenario": _add_scenario,
    "rename-scenario": _rename_scenario,
    "delete-scenario": _delete_scenario,
    "undo": lambda workspace, _: workspace.step(-1),
    "redo": lambda workspace, _: workspace.step(1),
    "restore": lambda workspace, request: workspace.restore(asked.text(request, "name")),
    "afresh": lambda workspace, _: workspace.start_afresh(),
    "continue": lambda workspace, _: workspace.carry_on(),
    "save": lambda workspace, _: workspace.save(),
    "save-project": lambda workspace, _: workspace.save_project(),
    "optimize": _optimize,
    "route": lambda workspace, _: workspace.route(),
    "stop": lambda workspace, _: workspace.stop(),
}
"""Each is answered with the new state."""

"""Reading version 1 of the journal, which has each design whole, and types by their index."""

import json
import os
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely

from windlayout.constraints.site import Exclusion
from windlayout.domain.layout import Layout
from windlayout.domain.network import Network
from windlayout.domain.turbine_type import is_like
from windlayout.editor import shapes
from windlayout.editor.choices import TypeChoices
from windlayout.editor.design import Design, Origin
from windlayout.editor.draft import BASE, Draft
from windlayout.editor.journal import Journal
from windlayout.editor.project import Project
from windlayout.editor.shapes import zone_id
from windlayout.editor.stored_design import Json, network_from
from windlayout.editor.tables import entries_in
from windlayout.inputs.options.drawn import zone_table
from windlayout.inputs.options.project import Table
from windlayout.known_turbines import is_elsewhere
from windlayout.problem import Problem, fleet_of, turbines_of
from windlayout.support.files import checksum


class UnfitError(Exception):
    """Its text says what the edits were made with, and this start lacks."""


class Start(NamedTuple):
    """What an editor of that version knew of a project."""

    project: Project
    draft: Draft
    problem: Problem
    layout: Layout | None


def path_of(start: Start) -> Path:
    site = start.problem.site
    project = start.project
    initial = start.draft.options.get("initial")
    source = repr((start.problem.turbine_count, initial and str(project.folder / initial)))
    if project.layout_file:
        source = os.path.realpath(project.layout_file)
    key = checksum(site.outline.wkb + repr((site.crs, source)).encode())
    return project.shelf.folder / f".{project.shelf.stem}-{key}.edits"


def replay(lines: list[bytes], journal: Journal, start: Start) -> None:
    choices = TypeChoices(start.problem, list(filter(None, [start.layout])))
    named = None
    for line in lines:
        event = json.loads(line)
        if "design" in event:
            named = named or _first_layout(event["design"], start)
            design = _design(event["design"], named, start.problem, choices)
            options = _options(event["design"], design, start)
            draft = replace(start.draft, options=options, label=event["design"]["label"])
            journal.push(draft.with_design(BASE, design), is_deferred=True)
            if len(journal.drafts) == 1:
                journal.mark_saved(is_deferred=True)
        elif "step" in event:
            journal.step(event["step"], is_deferred=True)
        elif event["saved"]:
            journal.mark_saved(is_deferred=True)


def _options(plain: Json, design: Design, start: Start) -> Table:
    """That version held drawn and removed zones, and unlocked turbines, beside the options."""
    problem = start.problem
    table = start.draft.options
    removed = [zone for zone in problem.site.exclusions if zone_id(zone) in plain["removed"]]
    table = shapes.without_zones(table, problem.site, removed)
    for name, buffer_m, wkb in plain["drawn"]:
        zone = zone_table(Exclusion(shapely.from_wkb(wkb), buffer_m, name), problem.site.crs)
        table = table | {"exclude": [*entries_in(table.get("exclude")), zone]}
    if problem.kept:
        still_m = design.xy_m[np.flatnonzero(design.layout.existing)]
        gone = np.flatnonzero(is_elsewhere(problem.kept.xy_m, still_m)).tolist()
        table = shapes.with_released(table, gone)
    return table


def _first_layout(plain: Json, start: Start) -> tuple[list[int], Layout]:
    """The turbines as they were opened: their numbers then, and their names and numbers now."""
    xy_m = np.array(plain["xy_m"])
    layout = Layout(xy_m, plain["numbers"])
    if start.layout and len(start.layout) == len(xy_m) and np.allclose(start.layout, xy_m, 0, 1):
        layout = start.layout
    layout = fleet_of(start.problem, layout).layout
    was_kept = [number in plain["kept"] for number in plain["numbers"]]
    expected = start.layout and fleet_of(start.problem, start.layout).layout
    kept_now = sum((expected or turbines_of(start.problem).fixed.layout).existing)
    if list(layout.existing) != was_kept or kept_now != sum(was_kept):
        raise UnfitError("other kept turbines")
    return plain["numbers"], layout


def _design(
    plain: Json, first: tuple[list[int], Layout], problem: Problem, choices: TypeChoices
) -> Design:
    numbers_then, opened = first
    numbers = plain["numbers"]
    rows = {number: row for row, number in enumerate(numbers_then)}
    added = opened.last_number - max(numbers_then)
    layout = Layout(
        xy_m=plain["xy_m"],
        numbers=[opened.numbers[rows[n]] if n in rows else n + added for n in numbers],
        names=[opened.names[rows[n]] if n in rows else "" for n in numbers],
        locked=[n in plain["locked"] and n not in plain["kept"] for n in numbers],
        existing=[n in plain["kept"] for n in numbers],
        last_number=opened.last_number,
    )
    if len(numbers) != len(layout):
        raise ValueError("its numbers do not match its turbines")
    main = choices.listed[0].type
    others = [at for at, choice in enumerate(choices.listed) if not is_like(choice.type, main)]
    for number, kind in plain.get("kinds", ()):
        if kind > len(others):
            raise UnfitError("more turbine types")
        layout = choices.given(layout, numbers.index(number), others[kind - 1])
    origin = Origin("The layout was made in the editor.")
    design = Design(layout, problem.site.crs, problem.turbine_count, origin=origin)
    network = network_from(plain["network"])
    if network and _has_these_cables(problem, network):
        return design.routed(network, replace(problem, kept=None))
    return replace(design, network=network, routing_key="unknown")


def _has_these_cables(problem: Problem, network: Network) -> bool:
    """That version did not record what cables were routed with, but they show most of it."""
    cabling = problem.cabling
    if cabling is None or network.cable.max() >= len(cabling.capacities):
        return False
    ends_m = network.points_m[network.point_counts.cumsum() - 1][network.to < 0]
    return (
        not is_elsewhere(ends_m, cabling.substations_m).any()
        and np.array_equal(cabling.prices_per_m[network.cable], network.price_per_m)
        and bool((network.loads <= cabling.capacities[network.cable]).all() or problem.other_types)
    )

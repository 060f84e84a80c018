"""From a scenario's options to its stage, by the same path as the commands take."""

import json
import logging
import os
import threading
from functools import lru_cache
from typing import Any

from windlayout.constraints.site import Site
from windlayout.editor import reference
from windlayout.editor.design import Design
from windlayout.editor.draft import Draft
from windlayout.editor.project import OpenedRun, Project
from windlayout.editor.stage import Stage, area_of
from windlayout.inputs.assembly.changing import changed
from windlayout.inputs.assembly.loader import Loader, notices_of
from windlayout.inputs.formats.shapes.features import Shapes
from windlayout.inputs.options.merging import UNSET, Values, gives_a_count, names_a_site
from windlayout.inputs.options.project import Table, keyword_of, layered, search_settings, values_of
from windlayout.inputs.options.record import problem_values
from windlayout.outputs.sections.inspection import Inspection
from windlayout.problem import Problem, inputs_of, without_layout
from windlayout.search.settings import SearchSettings
from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError
from windlayout.support.file_copy import snapshot
from windlayout.support.files import checksum
from windlayout.support.input_file import InputFile, files_in, with_each_file
from windlayout.support.notices import Notice, as_notice, refuse_warnings

_MOST_STAGES = 16


class Stages:
    """Remembers recent stages, so that an undo is at once, and what was read from each file."""

    def __init__(self, project: Project, opened: Design | None = None) -> None:
        self.project = project
        self.opened = opened
        self.lon_lat: Floats | None = None
        """Where the map is while there is no site."""
        self._stages: dict[str, Stage] = {}
        self._files: dict[tuple[str, str], InputFile] = {}
        self._lock = threading.RLock()
        self._shapes = lru_cache(8)(self._read_reference)

    def of(self, draft: Draft, scenario: str) -> Stage:
        """One that cannot be built has its `error`, and is tried again the next time."""
        layers = draft.layers(scenario)
        key = checksum(json.dumps([layers, scenario, repr(self.lon_lat)], default=str).encode())
        with self._lock:
            stage = self._stages.pop(key, None)
            try:
                with self.project.confinement.applied():
                    stage = stage or self._built(key, draft, scenario)
            except Exception as error:
                if not isinstance(error, InputError):
                    logging.exception("The project could not be built")
                site = reference.blank_site(self.lon_lat, None, None)
                cause = str(error) or type(error).__name__
                return Stage(key, draft.table(scenario), site, site.outline, error=cause)
            self._stages[key] = stage
            if len(self._stages) > _MOST_STAGES:
                del self._stages[next(iter(self._stages))]
            return stage

    def _built(self, key: str, draft: Draft, scenario: str) -> Stage:
        table = draft.table(scenario)
        named = {"scenario": scenario} if scenario else {}
        problem: Problem | None
        needs: list[str] = []
        if run := self.project.run:
            values = self._change_to(run, table) | named
            problem, loader = _changed(run.problem, values)
            values |= self._values_of({k: table[k] for k in table.keys() & {"layers", "strict"}})
            settings = SearchSettings(objective=run.objective)
        else:
            values = layered(draft.layers(scenario), self._values_of) | named
            values = values if names_a_site(values) else values | self.project.implied
            loader = Loader(values)
            problem, needs = _as_far_as_given(loader, values)
            settings = search_settings(values)
        inspection = _inspection(problem, loader, values)
        lines = notices_of(problem) if problem else loader.lines if loader else []
        notices: list[Notice] = list(map(as_notice, dict.fromkeys(lines)))
        if values.get("strict"):
            refuse_warnings(problem.warnings if problem else ())
        if problem:
            problem = without_layout(problem)
            self._files |= {(f.location, f.checksum): f for f in files_in(inputs_of(problem))}
        site, references = self._map(problem, values)
        return Stage(
            key=key,
            table=table,
            site=site,
            area=area_of(site, problem, self.opened),
            problem=problem,
            context=loader.context if loader and problem else None,
            inspection=inspection,
            notices=notices,
            needs=needs,
            settings=settings,
            references=references,
            opened=self.opened,
        )

    def _values_of(self, table: Table, **others: Any) -> Values:
        values = values_of(table, self.project.folder, **others)
        return dict(with_each_file(values, self._with_readings))

    def _with_readings(self, file: InputFile, suffixes: tuple[Any, ...]) -> InputFile:
        known = self._files.get((file.location, file.checksum)) if file.checksum else None
        if known is None:
            return file.fork(suffixes=suffixes)
        return known.fork(suffixes=suffixes, path=file.path, is_fresh=True)

    def _change_to(self, run: OpenedRun, table: Table) -> Values:
        """A key that differs is unset and given again, so that none of its old value stays."""
        keys = [key for key in run.table | table if run.table.get(key) != table.get(key)]
        if "case" in keys and "case" in table:  # A case replaces all of a run's inputs.
            keys = list(table)
        types = table.get("types")
        own = {key: table[key] for key in keys if key in table}
        values = problem_values(self._values_of(own, type_names=types or ()))
        values = {name: _with_held(value, run) for name, value in values.items()}
        return values | ({UNSET: tuple(map(keyword_of, keys))} if keys else {})

    def _read_reference(self, path: str, _content: str) -> Shapes:
        return reference.read_reference(path)

    def _map(self, problem: Problem | None, values: Values) -> tuple[Site, list[dict[str, Any]]]:
        paths = values.get("layers", ())
        layers = {path: self._shapes(path, snapshot(path, may_copy=False)[0]) for path in paths}
        crs = values.get("crs")
        first = next(iter(layers.values()), None)
        site = problem.site if problem else reference.blank_site(self.lon_lat, first, crs)
        return site, [reference.on_map(path, own, site, crs) for path, own in layers.items()]


def _changed(problem: Problem, change: Values) -> tuple[Problem, Loader | None]:
    unset = {name for name in change.get(UNSET, ()) if name not in ("layers", "strict")}
    return changed(problem, change) if unset or problem_values(change) else (problem, None)


def _with_held(value: Any, run: OpenedRun) -> Any:
    if isinstance(value, dict):
        return {key: _with_held(entry, run) for key, entry in value.items()}
    if isinstance(value, tuple):
        return tuple(_with_held(entry, run) for entry in value)
    if isinstance(value, str):
        return run.held.get(os.path.abspath(value), value)
    if not isinstance(value, InputFile):
        return value
    held = run.held.get(value.location, value)
    if not isinstance(held, InputFile):
        return held
    return held.fork(suffixes=_with_held(value.suffixes, run))


def _as_far_as_given(loader: Loader, values: Values) -> tuple[Problem | None, list[str]]:
    """The problem if there is a site, and the keys that it still needs."""
    needs = [] if gives_a_count(values) else ["turbines"]
    if not loader.has_site:
        return None, ["boundary", *needs]
    stand_in_count = len(loader.kept.xy_m) if loader.kept else 1
    return loader.problem(stand_in_count if needs else None), needs


def _inspection(problem: Problem | None, loader: Loader | None, values: Values) -> Inspection:
    measured = loader.measured_wind if loader else None
    if problem:
        parts = problem.turbine, problem.wake, problem.rose, problem.grid
        return Inspection("", problem.site, *parts, measured, problem, None, (), ())
    assert loader
    wind = loader.wind if "wind" in values else None
    rose = wind.rose if wind else None
    return Inspection(
        "", None, loader.turbine, loader.wake, rose, None, measured, None, None, (), ()
    )

"""The table of a project's scenarios and saved runs."""

from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from windlayout.editor import fitting, saved
from windlayout.editor.building import Stages
from windlayout.editor.draft import Draft
from windlayout.editor.stage import Stage
from windlayout.editor.stored_design import Json
from windlayout.inputs.assembly import locating
from windlayout.inputs.options.plain_words import with_field_names
from windlayout.outputs.sections.overview import empty_row, overview_rows, overview_table
from windlayout.run import Run
from windlayout.store.run_file import load_run
from windlayout.support.errors import InputError


class Entry(NamedTuple):
    kind: str
    """A scenario, or a run that was saved."""
    name: str
    title: str
    run: Run | str
    """Or why there is none."""


def scenario_entries(stages: Stages, draft: Draft) -> list[Entry]:
    entries = []
    for name in draft.names:
        stage = stages.of(draft, name)
        run: Run | str
        try:
            design, _ = fitting.spread(stage, draft.design(name))
            run = saved.run_of(design, stage.scorer.evaluation(design), stages.project.command)
        except InputError as error:
            run = with_field_names(str(error))
        entries.append(Entry("scenario", name, draft.title(name), run))
    return entries


def run_entries(paths: list[Path]) -> list[Entry]:
    runs = ((path.name, _stored(path, path.stat().st_mtime_ns)) for path in paths)
    return [Entry("run", name, name, run) for name, run in runs if run]


@lru_cache(64)
def _stored(path: Path, _changed_ns: int) -> Run | None:
    try:
        return load_run(path)
    except InputError:
        return None


def comparison(entries: list[Entry], shown: Stage) -> Json:
    """Each row has its layout on the shown map, for a ghost."""
    runs = {entry: entry.run for entry in entries if isinstance(entry.run, Run)}
    titles = [entry.title for entry in runs]
    rows = dict(zip(runs, overview_rows(list(runs.values()), titles), strict=True))
    table = overview_table([rows.get(one) or empty_row(one.title, str(one.run)) for one in entries])
    return {
        "header": table.header,
        "numeric": table.numeric_columns,
        "remark": table.remark,
        "rows": [
            {"kind": entry.kind, "name": entry.name, "cells": cells}
            | _layout(runs.get(entry), shown)
            for entry, cells in zip(entries, table.rows, strict=True)
        ],
    }


def _layout(run: Run | None, shown: Stage) -> Json:
    if run is None:
        return {"xy": None, "aep_mwh": None}
    xy = None
    if (run.problem.site.crs is None) == (shown.site.crs is None):
        with suppress(InputError):
            xy = locating.to_site(shown.site, run.xy_m, run.problem.site.crs).round(2).tolist()
    return {"xy": xy, "aep_mwh": run.aep_mwh}

"""The run files that the editor has saved for one farm, and the files to download."""

import glob
import os
import re
import tempfile
from contextlib import suppress
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from windlayout.constraints.site import Origin
from windlayout.editor.design import Design, key_of
from windlayout.evaluation import Evaluation, fleet_in
from windlayout.known_turbines import is_elsewhere
from windlayout.outputs.exporting import FORMATS, export
from windlayout.outputs.sections.cost import currency
from windlayout.problem import Problem, turbines_of
from windlayout.run import Run, as_run
from windlayout.store.run_file import load_run
from windlayout.support.errors import InputError, require_choice
from windlayout.support.notices import Notify
from windlayout.support.records import are_equal
from windlayout.support.writing import file_stem

REPORTS = ("html", "pdf")
_SUFFIXES = {
    "shp": "zip",
    "schedule": "csv",
    "table": "txt",
    "markdown": "md",
    "latex": "tex",
    "iea37": "yaml",
    "windio": "yaml",
}


class SavedLayout(NamedTuple):
    design: Design
    summary: dict[str, Any]


def saved_layout(name: str, design: Design, evaluation: Evaluation) -> SavedLayout:
    cost = evaluation.cost
    summary = {
        "name": name,
        "xy": design.xy_m.round(2).tolist(),
        "aep_mwh": evaluation.aep_mwh,
        "wake_loss": evaluation.energy.wake_loss,
        "lcoe": cost and f"{cost.lcoe_per_mwh:,.2f} {currency(evaluation.problem)}/MWh",
        "violation_count": len(evaluation.feasibility.violations),
    }
    return SavedLayout(design, summary)


class Shelf:
    """The server alone names the files, as NAME-edit-1.h5 and so on. It never replaces one."""

    def __init__(self, folder: Path, name: str) -> None:
        self.folder = folder
        self.stem = re.sub(r"-edit-\d+$", "", file_stem(name)) or "farm"

    def save(self, evaluation: Evaluation, command: str) -> Path:
        paths = (self.folder / f"{self.stem}-edit-{number}.h5" for number in count(1))
        path = next(path for path in paths if not os.path.lexists(path))
        as_run(evaluation, command).save(path)
        return path

    def earlier(self, base: Problem) -> list[SavedLayout]:
        """Those whose figures can be compared, since only their layouts and zones differ."""
        found = []
        paths = self.folder.glob(f"{glob.escape(self.stem)}-edit-*.h5")
        for path in sorted(paths, key=lambda path: (len(path.name), path.name)):
            with suppress(InputError):
                run = load_run(path)
                if design := _as_design(run, base):
                    found.append(saved_layout(path.name, design, run))
        return found


def _as_design(run: Run, base: Problem) -> Design | None:
    edited = {"exclusions", "turbine_count", "kept", "other_types"}
    types = turbines_of(base).catalogue.fleet(run.layout).types
    if not (
        are_equal(run.problem, base, edited) and are_equal(fleet_in(run).types, types, {"xy_m"})
    ):
        return None
    kept_m = run.problem.kept.xy_m if run.problem.kept else run.xy_m[:0]
    base_m = base.kept.xy_m if base.kept else run.xy_m[:0]
    if is_elsewhere(kept_m, base_m).any():
        return None
    released = frozenset(np.flatnonzero(is_elsewhere(base_m, kept_m)).tolist())
    design = Design(run.layout, released).routed(run.network, run.problem)
    return _with_zones(design, run.problem, base)


def _with_zones(design: Design, own: Problem, base: Problem) -> Design:
    ours, theirs = (
        {key_of(zone): zone for zone in problem.site.exclusions if zone.origin is Origin.USER}
        for problem in (own, base)
    )
    drawn = tuple(zone for key, zone in ours.items() if key not in theirs)
    return replace(design, drawn=drawn, removed=frozenset(theirs.keys() - ours.keys()))


def download(evaluation: Evaluation, kind: str, notify: Notify) -> tuple[str, bytes]:
    """The file's ending and its content."""
    if require_choice("format", kind, (*REPORTS, *FORMATS)) in FORMATS:
        content = export(evaluation, kind, notify)
        data = content if isinstance(content, bytes) else content.encode()
        return _SUFFIXES.get(kind, kind), data
    from windlayout.outputs.report.writer import write_report  # matplotlib is slow to import.

    with tempfile.TemporaryDirectory() as folder:
        write_report(evaluation, path := Path(folder, f"report.{kind}"))
        return kind, path.read_bytes()

"""The editor's state. Every tab shows this one, and every request goes through it."""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from windlayout.domain import layout as layouts
from windlayout.domain.layout import Layout
from windlayout.editor import jobs, rasters, views
from windlayout.editor.choices import TypeChoices
from windlayout.editor.design import Design, key_of
from windlayout.editor.jobs import Job
from windlayout.editor.recovery import Recovery, usual_path
from windlayout.editor.saved import SavedLayout, saved_layout
from windlayout.editor.scoring import Scorer
from windlayout.editor.start import Start
from windlayout.editor.views import Json
from windlayout.problem import Problem, turbines_of
from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError
from windlayout.support.writing import sole_writer

if TYPE_CHECKING:
    from windlayout.editor.placement import Placer

AS_OPENED = "As opened"
_COMPILING = "Compiling the numerical code for this processor. Later starts skip this."
_AROUND_LAYOUT_D = 15
_VIEW_MARGIN = 0.2
_PAGE_LOAD_S = 1.0
_OTHER_CABLES = "the cables were routed with another substation or other cables; route them again"


class BusyError(InputError):
    """The request is sound, but cannot be met just now."""


class Workspace(ExitStack):
    """Edits return at once. A thread scores the latest design, and another runs any job."""

    def __init__(self, start: Start) -> None:
        super().__init__()
        self.start = start
        self.scorer = Scorer(start.problem)
        self.types = TypeChoices(start.problem, start.layout)
        self.area = _area_of(start.problem, start.layout.xy_m if start.layout else None)
        low_m, high_m = np.reshape(self.area.bounds, (2, 2))
        margin_m = _VIEW_MARGIN * (high_m - low_m).max()
        self.view: rasters.Bounds = (*(low_m - margin_m).tolist(), *(high_m + margin_m).tolist())
        self.enter_context(sole_writer(usual_path(start), "this farm is open in another editor"))
        self.warnings: list[str] = []
        self._journal = Recovery(start, self.types, self.warnings.append).journal()
        self.callback(self._journal.close)
        continued = self._journal.current
        self._is_continued = continued is not None
        if continued and continued.network and not self.scorer.has_usable_cables(continued):
            self.warnings.append(_OTHER_CABLES)
        self._changed = threading.Condition()
        self._revision = 0
        self._is_open = True
        self._results: tuple[Design, Json] | None = None
        self._saved: dict[str, SavedLayout] = {}
        self._opened: Design | None = None
        self._placer: Placer | None = None
        self._job: Job | None = None
        self._job_thread: threading.Thread | None = None
        self._is_seen = threading.Event()
        self._has_kernels = threading.Event()
        self._searches = 0
        self._is_compiling = False
        self._message: Json = {"id": 0, "text": "", "is_error": False}
        if self.warnings:
            self._say("\n".join(f"Warning: {line}" for line in self.warnings), is_error=True)
        if start.layout is not None:
            self._open(Design.of(start.problem, start.layout, start.network))
        threading.Thread(target=self._keep_scoring, daemon=True).start()
        self.callback(self._shut_down)

    # What the page reads

    @property
    def design(self) -> Design:
        self._has_kernels.wait()  # Two threads must not import numba at once.
        if (design := self._journal.current) is None:
            raise BusyError("the first layout is not ready yet")
        return design

    @property
    def placer(self) -> "Placer":
        if self._placer is None:
            raise BusyError("the numerical code is not ready yet")
        return self._placer

    def state(self, after: int | None = None, wait_s: float = 0.0) -> Json:
        """A caller who has revision `after` waits for the next while work is in hand."""
        self._is_seen.set()
        with self._changed:
            if after == self._revision and self._is_working:
                self._changed.wait(min(wait_s, 0.1) if self._job else wait_s)
            live: Json = {"revision": self._revision, "is_working": self._is_working}
            live |= {"job": self._job and self._job.as_json()}
            return live if after == self._revision else live | self._whole_state()

    @property
    def _is_working(self) -> bool:
        return bool(self._job) or not self._is_scored or self._placer is None

    @property
    def _is_scored(self) -> bool:
        return self._results is not None and self._results[0] is self._journal.current

    def _whole_state(self) -> Json:
        journal = self._journal
        base = self.start.problem
        design = journal.current
        before = journal.previous
        after = journal.next
        return {
            "turbines": views.turbines(design, base.site, self.types) if design else [],
            "zones": list(map(key_of, design.zones(base) if design else base.site.exclusions)),
            "results": self._results[1] if self._results and self._is_scored else None,
            "undo": design.label if design and before else None,
            "redo": after and after.label,
            "is_saved": journal.is_saved or design is self._opened,
            "is_continued": self._is_continued,
            "is_ready": self._placer is not None,
            "status": _COMPILING if self._is_compiling else "",
            "message": self._message,
            "saved": [one.summary for one in self._saved.values()],
        }

    # What the page does

    def edit(self, change: Callable[[Design], Design]) -> None:
        with self._editing():
            self._journal.push(change(self._latest))

    @property
    def _latest(self) -> Design:
        """The design, knowing the numbers that undone edits and saved layouts have given out."""
        design = self.design
        saved = (one.design.layout.last_number for one in self._saved.values())
        last = max(self._journal.last_number, *saved, 0)
        if last <= design.layout.last_number:
            return design
        return replace(design, layout=replace(design.layout, last_number=last))

    def step(self, by: int) -> None:
        with self._editing():
            self._journal.step(by)

    def restore(self, name: str) -> None:
        with self._editing():
            found = self._opened if name == AS_OPENED else self._saved.get(name, [None])[0]
            if found is None:
                raise InputError("there is no such saved layout")
            self._journal.push(replace(found, label=f"Restore {name}"))

    def carry_on(self) -> None:
        """The user takes up the edits of an earlier start."""
        with self._changing():
            self._is_continued = False

    def save(self) -> None:
        design = self.design
        shelf = self.start.shelf
        evaluation = self.scorer.evaluation(design)
        with self._changing():
            path = shelf.save(evaluation, self.start.command)
            self._saved[path.name] = saved_layout(path.name, design, evaluation)
            self._say(f"Saved {path}")
            if design is self._journal.current:
                self._journal.mark_saved()

    def optimize(self, effort: str, objective: str) -> None:
        """Each search has the next seed, so that a second one tries something else."""
        own = self.start.settings
        seed = own.seed + self._searches
        settings = replace(own, seed=seed, effort=effort, evaluations=None, objective=objective)
        job = Job("Optimizing", can_stop=True)
        self._run(job, lambda design, scorer: jobs.optimized(job, design, scorer, settings))
        self._searches += 1

    def route(self) -> None:
        self._run(Job("Routing cables", can_stop=False), jobs.routed)

    def stop(self) -> None:
        if job := self._job:
            job.stop.set()

    # The threads

    @contextmanager
    def _changing(self) -> Iterator[None]:
        with self._changed:
            yield
            self._revision += 1
            self._changed.notify_all()

    @contextmanager
    def _editing(self) -> Iterator[None]:
        with self._changing():
            if self._job:
                raise BusyError(f"wait until {self._job.title.lower()} has ended")
            yield
            self._is_continued = False

    def _say(self, text: str, is_error: bool = False) -> None:
        self._message = {"id": self._revision + 1, "text": text, "is_error": is_error}

    @contextmanager
    def _reporting(self, failure: str) -> Iterator[None]:
        """A thread has no caller, so the page is told why it compiles or fails."""
        from windlayout.kernels.jit import announcing_compilation

        def on_compiling() -> None:
            with self._changing():
                self._is_compiling = True

        try:
            with announcing_compilation(on_compiling):
                yield
        except Exception as error:
            if not isinstance(error, InputError):
                logging.exception(failure)
            with self._changing():
                self._say(f"{failure}: {error}", is_error=True)
        finally:
            if self._is_compiling:
                with self._changing():
                    self._is_compiling = False

    def _run(self, job: Job, work: Callable[[Design, Scorer], Design]) -> None:
        def run(design: Design) -> None:
            with self._reporting(f"{job.title} failed, and the layout is unchanged"):
                result = work(design, self.scorer)
                with self._changing():
                    if result is not design:
                        self._journal.push(result)
                    self._say(job.remark)
            with self._changing():
                self._job = None

        with self._editing():
            self._job_thread = threading.Thread(target=run, args=[self.design], daemon=True)
            self._job = job
            self._job_thread.start()

    def _open(self, design: Design) -> None:
        with self._changing():
            self._opened = design
            if self._journal.current is None:
                self._journal.push(design, is_deferred=True)

    def _keep_scoring(self) -> None:
        """The map does not wait for the kernels, which are slow to import."""
        self._is_seen.wait(_PAGE_LOAD_S)
        try:
            from windlayout.editor.placement import Placer
            from windlayout.search.infeasibility import evenly_spread
        finally:
            self._has_kernels.set()
        problem = self.start.problem
        if self._opened is None:
            with self._reporting("The turbines could not be spread evenly"):
                self._open(Design.of(problem, evenly_spread(problem)))
        if self._opened is None:  # The user can still repair a crowded layout, or thin it out.
            self._open(Design.of(problem, _scattered(problem, self.area)))
        with self._reporting("The editor could not get ready"):
            self._score()
            placer = Placer(problem, self.area)
            with self._changing():
                self._placer = placer
            self._list_saved()
        while self._is_open:
            with self._changed:
                self._changed.wait_for(lambda: not (self._is_open and self._is_scored))
            self._score()

    def _score(self) -> None:
        design = self.design
        before = self._journal.previous
        scorer = self.scorer
        results: Json = {}
        with self._reporting("The layout could not be scored"):
            results = views.results(scorer.evaluation(design), scorer.as_routed(design))
            results["before_mwh"] = before and scorer.evaluation(before).aep_mwh
        with self._changing():
            self._results = design, results

    def _list_saved(self) -> None:
        assert self._opened
        layouts = [saved_layout(AS_OPENED, self._opened, self.scorer.evaluation(self._opened))]
        layouts += self.start.shelf.earlier(self.start.problem)
        with self._changing():
            self._saved = {one.summary["name"]: one for one in layouts} | self._saved

    def _shut_down(self) -> None:
        """A search in hand keeps its best layout, for the next start."""
        self.stop()
        if self._job_thread:
            self._job_thread.join(10)
        with self._changing():
            self._is_open = False


def _area_of(problem: Problem, xy_m: Floats | None) -> BaseGeometry:
    if not problem.site.is_everywhere or xy_m is None:
        return problem.site.outline
    around_m = _AROUND_LAYOUT_D * problem.turbine.rotor_diameter_m
    return shapely.box(*(xy_m.min(axis=0) - around_m), *(xy_m.max(axis=0) + around_m))


def _scattered(problem: Problem, area: BaseGeometry) -> Layout:
    fixed = turbines_of(problem).fixed.layout
    count = max(problem.turbine_count - len(fixed), 0)
    xy_m = np.random.default_rng(0).uniform(area.bounds[:2], area.bounds[2:], (count, 2))
    return layouts.joined(fixed, Layout(xy_m))

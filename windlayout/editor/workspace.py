"""One open project. Every tab shows this one, and every edit goes through it."""

import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from dataclasses import replace
from pathlib import Path

from windlayout.editor import comparing, fitting, form, jobs, saved, views
from windlayout.editor.changes import Change, Changes, RefusedError, remarks_on
from windlayout.editor.design import Design
from windlayout.editor.draft import BASE, Draft
from windlayout.editor.jobs import Job
from windlayout.editor.opening import Opened
from windlayout.editor.project import Project
from windlayout.editor.project_file import ProjectFile
from windlayout.editor.recovery import Recovery, header_of, usual_path
from windlayout.editor.scoring import Scorer
from windlayout.editor.shown import Display, Shown
from windlayout.editor.stage import Stage
from windlayout.editor.stored_design import Json
from windlayout.editor.tables import table_of
from windlayout.inputs.assembly import locating
from windlayout.inputs.options.project import Table
from windlayout.problem import inputs_of
from windlayout.run import Run
from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError
from windlayout.support.wording import command_text
from windlayout.support.writing import sole_writer

_COMPILING = "Compiling the numerical code for this processor. Later starts skip this."
_OTHER_CABLES = "the cables were routed with another substation or other cables; route them again"
_OPEN_ELSEWHERE = "this farm is open in another editor"
_ELSEWHERE_M = 20e3


class BusyError(InputError):
    """The request is sound, but cannot be met just now."""


class Workspace(ExitStack):
    """An edit returns once it is in the journal. Its figures, and any job, follow on threads."""

    def __init__(self, opened: Opened) -> None:
        super().__init__()
        self.stages, self._opened = opened
        self.warnings: list[str] = []
        recovery = Recovery(self.stages, self._opened, self.warnings.append)
        self.enter_context(sole_writer(recovery.usual_path, _OPEN_ELSEWHERE))
        self._journal = recovery.journal()
        self.callback(self._journal.close)
        self._is_continued = not self._journal.is_saved
        self._file = ProjectFile(self.project.file)
        self._in_file = self._opened.tables
        self._changes = Changes()
        self._remarks: dict[str, str] = {}
        self._one_edit = threading.RLock()
        self._job: Job | None = None
        self._job_thread: threading.Thread | None = None
        self._searches = 0
        draft = self._journal.current
        shown = self._shown(draft, draft.scenario, self._journal.previous)
        design = shown.design if self._is_continued else None
        if design and design.network and not shown.stage.scorer.has_usable_cables(design):
            self.warnings.append(_OTHER_CABLES)
        self._display = Display(self.stages, shown)
        if self.warnings:
            self._display.message |= {"text": "\n".join(self.warnings), "is_error": True}
        self.callback(self._shut_down)

    # What the page reads

    @property
    def project(self) -> Project:
        return self.stages.project

    @property
    def shown(self) -> Shown:
        return self._display.shown

    @property
    def stage(self) -> Stage:
        return self.shown.stage

    def designed(self) -> tuple[Stage, Design]:
        self._display.has_kernels.wait()  # Two threads must not import numba at once.
        shown = self.shown
        if shown.design is None:
            is_coming = shown.stage.is_whole
            raise BusyError(
                "the layout is not ready yet" if is_coming else "the project is unfinished"
            )
        return shown.stage, shown.design

    def state(self, after: int | None = None, wait_s: float = 0.0) -> Json:
        """A caller who has revision `after` waits for the next while work is in hand."""
        display = self._display
        display.is_seen.set()
        with display.changed:
            if after == display.revision and self._is_working:
                display.changed.wait(min(wait_s, 0.1) if self._job else wait_s)
            live: Json = {"revision": display.revision, "is_working": self._is_working}
            live |= {"job": self._job and self._job.as_json()}
            return live if after == display.revision else live | self._whole_state()

    @property
    def _is_working(self) -> bool:
        return bool(self._job) or not (self._display.is_scored and self._display.is_ready)

    def _whole_state(self) -> Json:
        display = self._display
        journal = self._journal
        draft, scenario, stage, design, _ = display.shown
        base = draft.table(BASE) if scenario else None
        count = len(design.layout) if design else None
        return views.turbines(stage, design) | {
            "stage": stage.key,
            "form": form.form(stage, base, count, self._changes.waiting, self._remarks),
            "needs": form.needs(stage),
            "scenario": scenario,
            "scenarios": [[name, draft.title(name)] for name in draft.names],
            "results": display.results,
            "is_scored": display.is_scored,
            "undo": draft.label if journal.previous else None,
            "redo": journal.next and journal.next.label,
            "is_saved": journal.is_saved,
            "is_continued": self._is_continued,
            "is_ready": display.is_ready,
            "status": _COMPILING if display.is_compiling else "",
            "message": display.message,
        }

    def entries(self, with_runs: bool) -> list[comparing.Entry]:
        self._display.has_kernels.wait()
        entries = comparing.scenario_entries(self.stages, self.shown.draft)
        return entries + (comparing.run_entries(self._saved_runs()) if with_runs else [])

    def run(self) -> Run:
        stage, design = self.designed()
        return saved.run_of(design, stage.scorer.evaluation(design), self.project.command)

    @property
    def file_stem(self) -> str:
        """What the files of the shown scenario are named after."""
        shown = self.shown
        named = None if self.project.layout_file else shown.draft.options.get("name")
        return " ".join(filter(None, [str(named or self.project.shelf.stem), shown.scenario]))

    def _saved_runs(self) -> list[Path]:
        with self.project.confinement.applied():
            return self.project.shelf.runs([str(self.shown.draft.options.get("name", ""))])

    # Edits

    def edit(self, change: Callable[[Design], Design], table: Table | None = None) -> None:
        """Change the layout, and with a `table` the inputs too."""
        with self._editing():
            _, design = self.designed()
            shown = self.shown
            last = max(self._journal.last_number, design.layout.last_number)
            if last > design.layout.last_number:  # Undone edits have given out numbers too.
                design = replace(design, layout=replace(design.layout, last_number=last))
            self._push_design(shown, change(design), table)

    def _push_design(self, shown: Shown, design: Design, table: Table | None = None) -> None:
        draft = shown.draft.with_design(shown.scenario, design)
        if table is None:
            shown.stage.fitted[design] = design
        else:
            draft = draft.with_table(shown.scenario, table)
        self._push(draft, shown.scenario, design.label)

    def change(self, change: Change) -> None:
        """Change the inputs, or leave the change waiting beside its field."""
        with self._editing():
            try:
                before = self._changes.make(
                    change, self.stage.table, self.project, self._take_table
                )
            except RefusedError:
                with self._display.changing():
                    self._display.say("")
                raise
            with self._display.changing():
                self._remarks.pop(change.key, None)
                remarks = remarks_on(before, self.stage.table)
                self._remarks |= remarks
                if remarks:
                    self._display.say(". ".join(remarks.values()), is_error=True)

    def dismiss(self, key: str) -> None:
        with self._one_edit, self._display.changing():
            self._changes.waiting.pop(key, None)
            self._remarks.pop(key, None)

    def _take_table(self, table: Table, group: list[Change]) -> None:
        shown = self.shown
        keys = {change.key for change in group}
        draft = shown.draft.with_table(shown.scenario, table)
        design = shown.design
        if design and "turbines" in keys and table.get("turbines") != len(design.layout):
            design = replace(design, count=0)  # Turbines may have been added or deleted.
        if draft is shown.draft and design is shown.design:
            return
        stage = self.stages.of(draft, shown.scenario)
        is_removal = table.keys() < shown.stage.table.keys()
        # A project that cannot be built may have several faults, and must be mended one by one.
        if stage.error and not (
            shown.stage.error and (is_removal or stage.error == shown.stage.error)
        ):
            raise InputError(stage.error)
        draft = draft.with_design(shown.scenario, design)
        if design and stage.is_whole and stage.area is not shown.stage.area:
            own = fitting.fitted(stage, design)
            if own and locating.outside_m(stage.site, own.xy_m).min() > _ELSEWHERE_M:
                origin = design.origin._replace(spread_for="another site")
                draft = draft.with_design(shown.scenario, replace(design, origin=origin))
        self._push(draft, shown.scenario, group[-1].label)

    def step(self, by: int) -> None:
        with self._editing():
            journal = self._journal
            undone = journal.current
            journal.step(by)
            scenario = undone.scenario_before if by < 0 else journal.current.scenario
            self._show(self._shown(journal.current, scenario, journal.previous))
            self._forget_refusals()

    def show(self, scenario: str) -> None:
        with self._editing():
            shown = self.shown
            if scenario not in shown.draft.names:
                raise InputError("there is no such scenario")
            self._forget_refusals()
            self._show(self._shown(shown.draft, scenario, None))

    def rearrange(self, change: Callable[[Draft, str], Draft], scenario: str, label: str) -> None:
        """Add, rename or remove a scenario, and then show this one."""
        with self._editing():
            shown = self.shown
            draft = shown.draft
            if shown.scenario in draft.designs or scenario not in draft.names:
                draft = draft.with_design(shown.scenario, shown.design)
            self._forget_refusals()
            self._push(change(draft, shown.scenario), scenario, label, is_lenient=True)

    def locate(self, lon_lat: Floats) -> None:
        """Put the map of a project that has no site at a place on the earth."""
        with self._editing():
            self.stages.lon_lat = lon_lat
            self._show(self._shown(self.shown.draft, self.shown.scenario, None))

    def start_afresh(self) -> None:
        with self._editing():
            self._forget_refusals()
            self._push(self._opened, BASE, "Start afresh", is_lenient=True)

    def restore(self, name: str) -> None:
        """Go on from a saved run, with its inputs if their files are still there."""
        with self._editing():
            entries = comparing.run_entries([p for p in self._saved_runs() if p.name == name])
            if not (entries and isinstance(run := entries[0].run, Run)):
                raise InputError("there is no such saved run")
            shown = self.shown
            draft = shown.draft.with_design(shown.scenario, Design.of_run(run))
            table = self._table_of(run, draft)
            self._forget_refusals()
            self._push(
                draft.with_table(shown.scenario, table or shown.stage.table),
                shown.scenario,
                f"Restore {name}",
            )
            if table:
                self._mark_run_saved()
            else:
                with self._display.changing():
                    self._display.say(
                        f"only the layout of {name} is restored, since its files have moved"
                    )

    def _table_of(self, run: Run, draft: Draft) -> Table | None:
        if (inputs := inputs_of(run.problem)) is None:
            return None
        shown = self.shown
        own = shown.stage.table
        theirs = table_of(inputs, self.project.folder)
        if "capacity" in theirs:
            theirs.pop("turbines", None)
        ours = (
            table_of(inputs_of(shown.stage.problem) or {}, self.project.folder)
            if shown.stage.problem
            else {}
        )
        kept = {key: value for key, value in own.items() if ours.get(key) == theirs.get(key)}
        table = kept | {key: value for key, value in theirs.items() if value != ours.get(key)}
        is_sound = not self.stages.of(draft.with_table(shown.scenario, table), shown.scenario).error
        return table if is_sound else None

    def carry_on(self) -> None:
        """The user takes up the edits of an earlier start."""
        with self._display.changing():
            self._is_continued = False

    # Saving

    def save(self) -> None:
        with self._one_edit:
            run = self.run()
            path = self.project.shelf.save(run, self.file_stem)
            self._mark_run_saved()
            with self._display.changing():
                self._say_saved(path, saved.reservations(run))

    def _mark_run_saved(self) -> None:
        """A run holds one layout and its inputs, but it does not update a project file."""
        draft = self._journal.current
        is_all = not draft.scenarios and (self._file.path is None or draft.tables == self._in_file)
        with self._display.changing():
            if is_all:
                self._journal.mark_saved()

    def save_project(self) -> None:
        with self._one_edit:
            project = self.project
            draft = self._journal.current
            runs = {one.name: one.run for one in self.entries(False) if isinstance(one.run, Run)}
            with project.confinement.applied():
                path, written, remark = self._file.save(project, draft, runs, project.shelf.stem)
            command = command_text(["windlayout", "edit", "--project", path])
            self.stages.project = replace(project, file=path, command=command)
            for name, run in runs.items():
                written = written.with_design(name, Design.of_run(run))
            header = header_of(self.stages, written)
            with suppress(InputError):  # It is ours already, unless the project has changed much.
                self.enter_context(sole_writer(usual_path(self.project, header)))
            self._in_file = draft.tables
            with self._display.changing():
                self._journal.mark_saved(header)
                own = runs.get(self.shown.scenario)
                self._say_saved(
                    path, [*filter(None, [remark]), *(saved.reservations(own) if own else ())]
                )

    def _say_saved(self, path: Path, reservations: list[str]) -> None:
        self._display.say("\n".join([f"Saved {path}", *reservations]), is_error=bool(reservations))

    # Jobs

    def optimize(self, effort: str, objective: str) -> None:
        """Each search has the next seed, so that a second one tries something else."""
        own = self.stage.settings
        seed = own.seed + self._searches
        settings = replace(own, seed=seed, effort=effort, evaluations=None, objective=objective)
        job = Job("Optimizing", can_stop=True)
        self._start(job, lambda design, scorer: jobs.optimized(job, design, scorer, settings))
        self._searches += 1

    def route(self) -> None:
        self._start(Job("Routing cables", can_stop=False), jobs.routed)

    def stop(self) -> None:
        if job := self._job:
            job.stop.set()

    def _start(self, job: Job, work: Callable[[Design, Scorer], Design]) -> None:
        def run(shown: Shown, design: Design) -> None:
            with self._display.reporting(f"{job.title} failed, and the layout is unchanged"):
                result = work(design, shown.stage.scorer)
                with self._one_edit:
                    if result is not design:
                        self._push_design(shown, result)
                with self._display.changing():
                    self._display.say(job.remark)
            with self._display.changing():
                self._job = None

        with self._editing():
            _, design = self.designed()
            self._job_thread = threading.Thread(target=run, args=[self.shown, design], daemon=True)
            with self._display.changing():
                self._display.say("")
                self._job = job
            self._job_thread.start()

    # What all edits share

    @contextmanager
    def _editing(self) -> Iterator[None]:
        with self._one_edit:
            if self._job:
                raise BusyError(f"wait until {self._job.title.lower()} has ended")
            yield

    def _shown(
        self, draft: Draft, scenario: str, before: Draft | None, is_lenient: bool = True
    ) -> Shown:
        """If it `is_lenient`, a layout that does not fit is left for the scoring to report."""
        scenario = scenario if scenario in draft.names else BASE
        stage = self.stages.of(draft, scenario)
        design = None
        with suppress(InputError) if is_lenient else nullcontext():
            design = fitting.fitted(stage, draft.design(scenario)) if stage.is_whole else None
        return Shown(draft, scenario, stage, design, before)

    def _push(self, draft: Draft, scenario: str, label: str, is_lenient: bool = False) -> None:
        draft = replace(draft, scenario=scenario, scenario_before=self.shown.scenario, label=label)
        shown = self._shown(draft, scenario, self._journal.current, is_lenient)
        if shown.stage.error and not (is_lenient or self.stage.error):
            raise InputError(shown.stage.error)
        with self._display.changed:
            self._journal.push(draft)
            self._show(shown)

    def _show(self, shown: Shown) -> None:
        with self._display.changing():
            self._display.shown = shown
            self._display.say("")
            self._is_continued = False

    def _forget_refusals(self) -> None:
        with self._display.changing():
            self._changes.waiting.clear()
            self._remarks.clear()

    def _shut_down(self) -> None:
        """A search in hand keeps its best layout, for the next start."""
        self.stop()
        if self._job_thread:
            self._job_thread.join(10)
        self._display.close()

"""What the screen shows, and the thread that scores it."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NamedTuple

from windlayout.editor import fitting, views
from windlayout.editor.building import Stages
from windlayout.editor.design import Design
from windlayout.editor.draft import Draft
from windlayout.editor.stage import Stage
from windlayout.editor.stored_design import Json
from windlayout.evaluation import Evaluation
from windlayout.inputs.options.plain_words import with_field_names
from windlayout.support.errors import InputError

_PAGE_LOAD_S = 1.0
_IDLE_S = 0.25


class Shown(NamedTuple):
    draft: Draft
    scenario: str
    stage: Stage
    design: Design | None
    """None while the project is unfinished, or its turbines are being spread."""
    before: Draft | None = None
    """The draft before the last edit."""


class Display:
    """Every change goes through `changing`, which wakes the tabs and the scoring thread."""

    def __init__(self, stages: Stages, shown: Shown) -> None:
        self._stages = stages
        self.shown = shown
        self.changed = threading.Condition()
        self.revision = 0
        self.message: Json = {"id": 0, "text": "", "is_error": False}
        self.is_compiling = False
        self.is_ready = False
        """Whether the kernels of the placement map are compiled."""
        self.is_seen = threading.Event()
        self.has_kernels = threading.Event()
        self._is_open = True
        self._scored: tuple[Shown, Json | None] | None = None
        threading.Thread(target=self._keep_scoring, daemon=True).start()

    @property
    def is_scored(self) -> bool:
        return self._scored is not None and self._scored[0] is self.shown

    @property
    def results(self) -> Json | None:
        return self._scored[1] if self._scored and self.is_scored else None

    @contextmanager
    def changing(self) -> Iterator[None]:
        with self.changed:
            yield
            self.revision += 1
            self.changed.notify_all()

    def say(self, text: str, is_error: bool = False) -> None:
        self.message = {
            "id": self.revision + 1,
            "text": with_field_names(text),
            "is_error": is_error,
        }

    @contextmanager
    def reporting(self, failure: str) -> Iterator[None]:
        """A thread has no caller, so the page is told why it compiles or fails."""
        from windlayout.kernels.jit import announcing_compilation

        def on_compiling() -> None:
            with self.changing():
                self.is_compiling = True

        try:
            with announcing_compilation(on_compiling):
                yield
        except Exception as error:
            if not isinstance(error, InputError):
                logging.exception(failure)
            with self.changing():
                self.say(f"{failure}: {error}", is_error=True)
        finally:
            if self.is_compiling:
                with self.changing():
                    self.is_compiling = False

    def close(self) -> None:
        with self.changing():
            self._is_open = False

    def _keep_scoring(self) -> None:
        """The map does not wait for the kernels, which are slow to import."""
        self.is_seen.wait(_PAGE_LOAD_S)
        try:
            import windlayout.editor.placement
            import windlayout.search.infeasibility  # noqa: F401
        finally:
            self.has_kernels.set()
        prepared = None
        while self._is_open:
            shown = self._score(self.shown)
            with self.changed:
                wait_s = _IDLE_S if self.is_ready else 0
                is_idle = not self.changed.wait_for(lambda: not self.is_scored, wait_s)
            if is_idle and shown.stage is not prepared:
                prepared = shown.stage
                threading.Thread(target=self._prepare, args=[shown], daemon=True).start()
            with self.changed:
                self.changed.wait_for(lambda: not (self._is_open and self.is_scored))

    def _score(self, asked: Shown) -> Shown:
        shown = asked
        results = None
        if asked.stage.is_whole:
            with self.reporting("The layout could not be scored"):
                shown = self._with_design(asked)
                assert shown.design
                results = views.results(shown.stage, shown.design)
                results |= views.earlier_figures(self._earlier(shown))
        with self.changing():
            self._scored = shown, results
        return shown

    def _with_design(self, asked: Shown) -> Shown:
        if asked.design:
            return asked
        design, failure = fitting.spread(asked.stage, asked.draft.design(asked.scenario))
        shown = asked._replace(design=design)
        with self.changing():
            if self.shown is asked:
                self.shown = shown
                if failure:
                    self.say(failure, is_error=True)
        return shown

    def _earlier(self, shown: Shown) -> Evaluation | None:
        before = shown.before
        if before is None or shown.scenario not in before.names:
            return None
        stage = self._stages.of(before, shown.scenario)
        with suppress(InputError):
            design = fitting.fitted(stage, before.design(shown.scenario))
            return stage.scorer.evaluation(design) if design else None
        return None

    def _prepare(self, shown: Shown) -> None:
        """The first placement map builds its tables, which would keep a click waiting."""
        if shown.design:
            with self.reporting("The placement map could not be prepared"):
                shown.stage.placer.prepare(shown.stage.scorer, shown.design)
        if not self.is_ready:
            with self.changing():
                self.is_ready = True

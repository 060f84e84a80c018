"""What every layout search has: its problem, its budget, its best layout and its history."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import partial
from typing import ClassVar, Generic, TypeVar

import numpy as np

from windlayout.engine.reef import Reef
from windlayout.kernels.compiling import compiling_aside, missing_kernels
from windlayout.problem import Problem
from windlayout.search.local.search import LocalSearch
from windlayout.search.region.packing import even_layout
from windlayout.search.scheduling.budget import Budget
from windlayout.search.scheduling.workers import WorkerPool
from windlayout.search.settings import SearchSettings
from windlayout.support.arrays import Floats
from windlayout.support.records import Tree, as_tree, from_tree

_MOST_HISTORY_ROWS = 4000


State = TypeVar("State")


class Search(ABC, Generic[State]):
    """A search advances in steps, and can be saved at any checkpoint callback.

    Layouts here are those of `region`: about its origin, and without the kept turbines.
    """

    REVISION: ClassVar[int]
    """Raise it when `State` or its meaning changes: older runs then go on from their layouts."""
    MAY_ASCEND: ClassVar[bool] = False
    """Whether the method can end each layout with an ascent on the real wake model."""
    STATE: type[State]
    state: State
    """All that the method keeps between steps, beyond what this class does."""
    reef: Reef

    def __init__(
        self,
        problem: Problem,
        settings: SearchSettings,
        budget: Budget,
        worker_pool: WorkerPool,
        local: LocalSearch,
    ) -> None:
        self.problem = problem
        self.settings = settings
        self.budget = budget
        self.worker_pool = worker_pool
        self.rng = np.random.default_rng(settings.seed)
        self.local = local
        self.region = local.region
        self.model = self.local.exact
        self.best_m: Floats = np.empty((0, 2))
        self.best_mwh = self.best_aep_mwh = -np.inf
        """The best layout's value by the objective, and its AEP."""
        self.history: list[Floats] = []
        """Rows of seconds, generation, best AEP, then each substrate's probability."""
        self.finished = False
        self._prepare()

    def _prepare(self) -> None:
        """Build whatever else the method needs."""

    @abstractmethod
    def begin(self, first_m: Floats, is_users: bool) -> None:
        """Start from nothing but one feasible layout, which is a founder if it is the user's."""

    @abstractmethod
    def new_reef(self, size: int) -> Reef:
        """An empty reef, of this size unless the settings give one."""

    @abstractmethod
    def step(self) -> None:
        """Do the next piece of work, and set `finished` after the last."""

    @abstractmethod
    def reopen(self) -> None:
        """Go on, although the budget had run out."""

    @property
    @abstractmethod
    def activity(self) -> str:
        """A word or two for a progress bar."""

    @property
    def may_end_early(self) -> bool:
        """False if the user has asked for a certain amount of work or time."""
        is_normal = self.settings.effort in (None, "normal") and self.settings.evaluations is None
        return is_normal and math.isfinite(self.budget.work_limit)

    def warm_up(self) -> None:
        """Compile every kernel now, because a compilation cannot be interrupted later."""
        xy_m = self.region.scatter(np.random.default_rng(0))[:2]
        calls = self.first_calls(xy_m)
        missing = missing_kernels(calls)
        # The annealing takes about as long to compile as all the others together.
        with compiling_aside(missing if self.worker_pool.workers > 1 else []):
            self.local.warm_up(xy_m)
        for call in calls if missing else []:
            call()

    def first_calls(self, xy_m: Floats) -> list[Callable[[], object]]:
        """A quick call of each kernel beyond the annealing, on a layout of a turbine or two."""
        model = self.local.samples[0] if self.local.ascends else self.model
        has_loads = self.region.loads or self.local.curtailing.has_modes
        return [
            partial(model.aep_and_gradient, xy_m),
            partial(model.aep_mwh, xy_m[None]),
            partial(self.region.repair, xy_m[:1].copy(), 0, rounds=0),
            *(self.region.load_calls(xy_m) if has_loads else []),
        ]

    def even_m(self) -> Floats:
        """A feasible layout that is blind to the wind."""
        return even_layout(self.region)

    def free_m(self) -> Floats | None:
        """Where turbines are bound to rows, the best layout found without them."""
        return None

    def finalists_m(self) -> list[Floats]:
        """A finished search's feasible layouts that a truer measure may prefer to the best."""
        return []

    def best_in_hand_m(self) -> Floats | None:
        """A feasible layout among the work in hand that may be better than the best."""
        return None

    def exact_mwh(self, xy_m: Floats) -> float:
        return self.local.value_mwh(xy_m)

    def offer(self, xy_m: Floats, aep_mwh: float | None = None) -> None:
        """Keep a feasible layout if it is the best so far, on the exact model."""
        aep_mwh = self.exact_mwh(xy_m) if aep_mwh is None else aep_mwh
        if aep_mwh > self.best_mwh and (safe_m := self.region.confirmed(xy_m)) is not None:
            aep_mwh = aep_mwh if safe_m is xy_m else self.exact_mwh(safe_m)
            if aep_mwh > self.best_mwh:
                self._set_best(safe_m.copy(), aep_mwh)

    def _set_best(self, xy_m: Floats, value_mwh: float) -> None:
        self.best_m = xy_m
        self.best_mwh = value_mwh
        self.best_aep_mwh = value_mwh
        if self.model is not self.local.energy:
            self.best_aep_mwh = self.local.aep_mwh(xy_m)

    def log(self) -> None:
        row = [self.budget.seconds, self.reef.generation, self.best_aep_mwh]
        if len(self.history) >= _MOST_HISTORY_ROWS:
            # Thin evenly over generations, so that the early part of a long run is not lost.
            generations = np.array([entry[1] for entry in self.history])
            marks = np.linspace(0, generations[-1], _MOST_HISTORY_ROWS // 2)
            self.history = [self.history[at] for at in np.unique(generations.searchsorted(marks))]
        self.history.append(np.concatenate([row, self.reef.assignment.probabilities]))

    def checkpoint(self) -> Tree:
        with self.worker_pool.recording:
            state = as_tree(self.state)
        return {
            "revision": self.REVISION,
            "state": state,
            "reef": self.reef.state(),
            "reef_size": self.reef.settings.size,
            "best_m": self.best_m,
            "best_mwh": self.best_mwh,
            "history": np.array(self.history),
            "finished": self.finished,
        }

    def can_restore(self, checkpoint: Tree) -> bool:
        return bool(checkpoint["revision"] == self.REVISION)

    def restore(self, checkpoint: Tree) -> None:
        self.state = from_tree(self.STATE, checkpoint["state"])
        self.reef = self.new_reef(checkpoint["reef_size"])
        self.reef.restore(checkpoint["reef"])
        self._set_best(checkpoint["best_m"], checkpoint["best_mwh"])
        self.history = list(checkpoint["history"])
        self.finished = checkpoint["finished"]

    def continue_history(self, rows: Floats) -> None:
        """Log after the rows of a search whose state could not be restored."""
        self.history = list(rows)
        self.reef.generation = int(rows[-1, 1])

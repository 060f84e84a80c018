"""The problem that a design stands for, its exact evaluation, and its violations during a drag."""

import time
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from weakref import WeakValueDictionary

import numpy as np

from windlayout.constraints.check import ConstraintSet, feasibility_of
from windlayout.constraints.protocol import Check
from windlayout.constraints.violation import Violation
from windlayout.domain.fleet import Fleet
from windlayout.domain.layout import Layout, states_types
from windlayout.domain.network import Network
from windlayout.editor.design import Design
from windlayout.evaluation import Evaluation, checks_of
from windlayout.problem import (
    Problem,
    constraints_of,
    fleet_of,
    routing_key,
    with_layout,
    without_layout,
)

_QUICK_CHECK_S = 0.015
_SLOW_IN_A_ROW = 5


class Scorer:
    """Remembers recent results, so that an undo is scored at once. Safe to share among threads."""

    def __init__(self, base: Problem) -> None:
        self.base = base
        self.problem = lru_cache(64)(self._problem)
        self.fleet = lru_cache(64)(self._fleet)
        self.evaluation = lru_cache(64)(self._evaluation)
        self._routed = lru_cache(4)(self._routed_for)
        self._evaluated = WeakValueDictionary[Design, Evaluation]()
        self._slow_checks = Counter[str]()

    def _problem(self, design: Design) -> Problem:
        return with_layout(self.base, fleet_of(self.base, design.layout))

    def _fleet(self, design: Design) -> Fleet:
        return fleet_of(self.problem(design), design.layout)

    def has_usable_cables(self, design: Design) -> bool:
        """Cables from an earlier start may be for another substation, or other types of cable."""
        if design.network is None:
            return False
        return design.routing_key == routing_key(self.base, self.fleet(design))

    def current_network(self, design: Design) -> Network | None:
        network = design.network
        is_in_place = network and np.array_equal(network.starts_m, design.xy_m)
        return network if is_in_place and self.has_usable_cables(design) else None

    def _evaluation(self, design: Design) -> Evaluation:
        network = self.current_network(design)
        evaluation = self.problem(design).evaluate(design.layout, network, route=False)
        self._evaluated[design] = evaluation
        return evaluation

    def violations(self, design: Design) -> Sequence[Violation]:
        """Without the AEP, which another thread may be computing."""
        if evaluation := self._evaluated.get(design):
            return evaluation.feasibility.violations
        return self.trial_violations(design, design)

    def trial_violations(self, design: Design, trial: Design) -> Sequence[Violation]:
        """No modes or stops are chosen for it, since only the limit of curtailment matters."""
        problem = self.problem(design)
        checks = constraints_of(problem).checks(fleet_of(problem, trial.layout))
        return feasibility_of(checks).violations

    def as_routed(self, design: Design) -> Evaluation | None:
        """The layout for which cables that are now out of date were routed."""
        if not (design.network and self.has_usable_cables(design)) or self.current_network(design):
            return None
        layout = design.layout
        if not states_types(layout):
            return self._routed(design.network, None)
        return (
            self._routed(design.network, layout) if len(layout) == len(design.network.to) else None
        )

    def _routed_for(self, network: Network, typed: Layout | None) -> Evaluation:
        xy_m = network.starts_m
        layout = replace(typed, xy_m=xy_m) if typed else Layout(xy_m)
        return without_layout(replace(self.base, kept=None)).evaluate(layout, network)

    def checks(self, design: Design, trial: Design, skips_slow: bool = True) -> list[Check]:
        """Those of a trial that differs from the design in a few turbines.

        If it `skips_slow`, a constraint that is slow to check keeps its present violations.
        """
        problem = self.problem(design)
        constraints = constraints_of(problem)
        fleet = fleet_of(problem, trial.layout)
        checks = []
        for at, member in enumerate(constraints.members):
            if skips_slow and self._slow_checks[member.name] >= _SLOW_IN_A_ROW:
                checks.append(checks_of(self.evaluation(design))[at])
                continue
            started = time.thread_time()
            alone = ConstraintSet(constraints.farm, (member, *filter(None, [constraints.kept])))
            checks.append(alone.checks(fleet)[0])
            is_slow = time.thread_time() - started > _QUICK_CHECK_S
            self._slow_checks[member.name] = self._slow_checks[member.name] + 1 if is_slow else 0
        return checks

"""The problem that a design stands for, its exact evaluation, and its violations during a drag."""

import time
from collections import Counter
from dataclasses import replace
from functools import lru_cache

import numpy as np

from windlayout.constraints.check import ConstraintSet, feasibility_of
from windlayout.constraints.site import Exclusion, Site
from windlayout.constraints.violation import Violation
from windlayout.domain.network import Network
from windlayout.editor.design import Design
from windlayout.evaluation import Evaluation, checks_of
from windlayout.problem import Problem, constraints_of

_QUICK_CHECK_S, _SLOW_IN_A_ROW = 0.015, 5


class Scorer:
    """Remembers recent results, so that an undo is scored at once. Safe to share among threads."""

    def __init__(self, base: Problem) -> None:
        self.base = base
        self.problem = lru_cache(64)(self._problem)
        self.evaluation = lru_cache(64)(self._evaluation)
        self._site = lru_cache(8)(self._site_with)
        self._routed = lru_cache(4)(self._routed_for)
        self._slow_checks = Counter[str]()

    def _site_with(self, zones: tuple[Exclusion, ...], names: tuple[str, ...]) -> Site:
        """Zones are equal whatever their names, so the names are part of the cache's key."""
        return replace(self.base.site, exclusions=zones)

    def _problem(self, design: Design) -> Problem:
        zones, count = design.zones(self.base), len(design.numbers)
        return replace(
            self.base,
            site=self._site(zones, tuple(zone.name for zone in zones)),
            turbine_count=count,
            kept=design.as_kept(design.kept),
            other_types=design.other_types(self.base),
            turbine_numbers=None if design.numbers == (*range(1, count + 1),) else design.numbers,
        )

    def _evaluation(self, design: Design) -> Evaluation:
        return self.problem(design).evaluate(design.xy_m, design.current_network, route=False)

    def as_routed(self, design: Design) -> Evaluation | None:
        """The layout for which cables that are now out of date were routed."""
        if design.network is None or design.current_network:
            return None
        if len(design.network.to) != len(design.numbers) and design.kinds:
            return None  # The types of the layout that was routed are not known any more.
        return self._routed(
            design.network,
            tuple(design.kinds.get(n, 0) for n in design.numbers) if design.kinds else (),
        )

    def _routed_for(self, network: Network, kinds: tuple[int, ...]) -> Evaluation:
        xy_m, others = network.starts_m, enumerate(self.base.other_types, 1)
        types = tuple(one.at(xy_m[np.flatnonzero(np.equal(kinds, at))]) for at, one in others)
        return replace(self.base, kept=None, other_types=types).evaluate(xy_m, network)

    def violations(self, design: Design, trial: Design) -> tuple[Violation, ...]:
        """Those of a trial that differs from the design in one turbine.

        A constraint that is slow to check keeps its violations until the move is made.
        """
        constraints, checks = constraints_of(self.problem(trial if design.kinds else design)), []
        for at, member in enumerate(constraints.members):
            if self._slow_checks[member.name] >= _SLOW_IN_A_ROW:
                checks.append(checks_of(self.evaluation(design))[at])
                continue
            started = time.thread_time()
            alone = ConstraintSet(constraints.farm, (member, *filter(None, [constraints.kept])))
            checks.append(alone.checks(trial.xy_m, np.array(trial.numbers))[0])
            is_slow = time.thread_time() - started > _QUICK_CHECK_S
            self._slow_checks[member.name] = self._slow_checks[member.name] + 1 if is_slow else 0
        return feasibility_of(checks).violations

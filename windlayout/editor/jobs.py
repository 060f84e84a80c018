"""Work that takes seconds: a search or a routing. It leaves its first design as it was."""

import threading
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from windlayout.constraints.kept import Kept
from windlayout.editor.design import Design
from windlayout.editor.scoring import Scorer
from windlayout.search.settings import SearchSettings
from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError

if TYPE_CHECKING:
    from windlayout.running.session import Progress


@dataclass
class Job:
    """What the page shows of it meanwhile."""

    title: str
    can_stop: bool
    stop: threading.Event = field(default_factory=threading.Event)
    progress: "Progress | None" = None
    best: tuple[Floats, float] | None = None
    """The best layout so far, and its exact AEP."""
    remark: str = ""
    """What the user should know of its result."""

    def as_json(self) -> dict[str, Any]:
        progress = self.progress
        best = self.best
        return {
            "title": "Stopping" if self.stop.is_set() else self.title,
            "can_stop": self.can_stop,
            "activity": progress.activity if progress else "",
            "fraction": progress and min(float(progress.fraction), 1.0),
            "xy": best and best[0].round(2).tolist(),
            "aep_mwh": best and best[1],
        }


def optimized(job: Job, design: Design, scorer: Scorer, settings: SearchSettings) -> Design:
    """Locked turbines and other types stay. The rest take the name of the nearest before."""
    from windlayout.running.driver import start_run
    from windlayout.running.session import Hooks
    from windlayout.running.task import Task

    problem = scorer.problem(design)
    fleet = scorer.fleet(design)
    if problem.site.is_everywhere:
        raise InputError("a search needs a site; start the editor with --boundary or --radius")
    if len(staying := fleet.fixed_rows) == len(design.layout):
        other = f", or of another type than {problem.turbine.name}" if fleet.is_mixed else ""
        raise InputError(f"all turbines are locked{other}")

    def on_progress(progress: "Progress") -> None:
        job.progress = progress

    def show_layout(xy_m: Floats, aep_mwh: float) -> None:
        job.best = xy_m, aep_mwh

    # The user sees the faults of the turbines that stay, so those must not stop the search.
    kept = Kept(design.xy_m[staying]) if len(staying) else None
    task = Task(replace(problem, kept=kept), settings, design.layout)
    run = start_run(task, Hooks(on_progress, stop=job.stop, show_layout=show_layout), None)
    found = replace(
        design, layout=replace(run.layout, existing=fleet.layout.existing), label="Optimize"
    )
    if run.routing_failure:
        job.remark = run.routing_failure
    elif not problem.check(found.layout).feasible:
        job.remark = "the locked turbines still break a constraint; unlock them to repair that"
    elif np.array_equal(run.xy_m, design.xy_m):
        job.remark = "the search found no better layout"
        if scorer.current_network(design) or run.network is None:
            return design
    return found.routed(run.network, problem)


def routed(design: Design, scorer: Scorer) -> Design:
    problem = scorer.problem(design)
    return replace(design, label="Route cables").routed(problem.route(design.layout), problem)

"""Work that takes seconds: a search or a routing. It leaves its first design as it was."""

import threading
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from windlayout.constraints.kept import Kept
from windlayout.editor.design import Design, Origin
from windlayout.editor.scoring import Scorer
from windlayout.outputs.sections.cost import currency
from windlayout.run import Run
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
        raise InputError("a search needs a site; give a --boundary, or draw one")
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
    layout = replace(run.layout, existing=fleet.layout.existing)
    found = replace(design, layout=layout, label="Optimize").routed(run.network, problem)
    remarks = [run.routing_failure or _remaining_faults(found, scorer)]
    if problem.cabling and not (run.network or run.routing_failure):  # It was stopped.
        try:
            found = replace(routed(found, scorer), label="Optimize")
        except InputError as error:
            remarks.append(str(error))
    if np.array_equal(run.xy_m, design.xy_m):
        job.remark = remarks[0] or "the search found no better layout"
        is_the_same = scorer.current_network(design) or not scorer.current_network(found)
        return design if is_the_same else found
    if settings.objective == "cost":
        remarks.append(_change_of_cost(design, found, scorer))
    job.remark = "; ".join(filter(None, remarks))
    return _with_origin(found, run, scorer)


def _with_origin(found: Design, run: Run, scorer: Scorer) -> Design:
    origin = Origin.of(run)
    origin = origin._replace(caution=origin.caution or found.origin.caution)
    if not run.finished:
        text = f"{origin.text} It was stopped before its end."
        return replace(found, origin=origin._replace(text=text), run=None)
    own = replace(run, problem=scorer.problem(found), layout=found.layout)
    return replace(found, origin=origin, run=own)


def _remaining_faults(design: Design, scorer: Scorer) -> str:
    violations = scorer.problem(design).check(design.layout).violations
    if not violations:
        return ""
    at_fault = {number for violation in violations for number in violation.turbines}
    if any(map(design.is_locked, at_fault)):
        return "the locked turbines still break a constraint; unlock them to repair that"
    if at_fault:
        return "a search moves only the main type, and others break a constraint; move them by hand"
    return f"a constraint is still broken: {violations[0].message}"


def _change_of_cost(before: Design, after: Design, scorer: Scorer) -> str:
    if scorer.base.cabling and not scorer.current_network(before):
        with suppress(InputError):
            before = routed(before, scorer)
    then, now = (scorer.evaluation(design).cost for design in (before, after))
    if not (then and now):
        return ""
    unit = f"{currency(scorer.base)}/MWh"
    return (
        f"the cost of energy went from {then.lcoe_per_mwh:,.2f} to {now.lcoe_per_mwh:,.2f} {unit}"
    )


def routed(design: Design, scorer: Scorer) -> Design:
    problem = scorer.problem(design)
    return replace(design, label="Route cables").routed(problem.route(design.layout), problem)

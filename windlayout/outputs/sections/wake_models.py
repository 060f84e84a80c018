"""How much the wake loss depends on the model."""

from collections.abc import Iterator

from windlayout.domain.wakes import NiayifarWake, TurboparkWake
from windlayout.evaluation import Evaluation, fleet_in
from windlayout.outputs.document import Block, Section, Text
from windlayout.outputs.each_model import (
    ASSUMED_TURBULENCE,
    is_real_site,
    report_table,
    under_models,
)
from windlayout.support.facts import Fact

_EVIDENCE = "large offshore farms measured between the two"


def wake_range_section(evaluation: Evaluation) -> Section:
    """docs/models.md has the measurements. Without a thrust curve they say nothing."""
    problem = evaluation.problem
    facts = []
    losses = None
    if is_real_site(problem) and all(one.ct_curve for one in fleet_in(evaluation).turbines):
        losses = [
            one.wake_loss for one in under_models(evaluation, None, (NiayifarWake, TurboparkWake))
        ]
        assumed = "" if problem.turbulence else f" at {ASSUMED_TURBULENCE:.0%} turbulence"
        models = f"under a milder and a harsher wake model{assumed}"
        if problem.seabed or (problem.costs and problem.costs.preset == "offshore"):
            models += f"; {_EVIDENCE}"
        facts.append(Fact("Wake loss range", f"{min(losses):z.1%} to {max(losses):z.1%}", models))

    data = {"wake_loss_range": losses and sorted(losses)}
    return Section("Wake loss range", facts=facts, data=data)


def wake_models_section(evaluation: Evaluation) -> Section:
    def body() -> Iterator[Block]:
        if table := report_table(evaluation):
            yield table
            yield Text("The wake loss range is that from niayifar to turbopark.", "small")

    return Section("Under each wake model", body, is_appendix=True)

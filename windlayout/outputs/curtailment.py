"""The figures of curtailment that tables, pictures and the editor share."""

from windlayout.domain.losses import after_losses_mwh
from windlayout.evaluation import Evaluation, fleet_in
from windlayout.problem import Problem, curtailment_of


def after_what(problem: Problem) -> str:
    """What the AEP is after."""
    return "wakes and curtailment" if curtailment_of(problem) else "wakes"


def has_net_losses(problem: Problem) -> bool:
    """Whether the net yield is another figure than the AEP."""
    return bool(problem.losses) or problem.export_limit_mw is not None


def curtailment_shares(evaluation: Evaluation) -> dict[str, float]:
    """Each loss that the problem can have, as a share of what those before it leave."""
    problem = evaluation.problem
    curtailment = curtailment_of(problem)
    lost_mwh = evaluation.curtailment_mwh
    before_mwh = {}
    if curtailment.modes:
        before_mwh["noise"] = evaluation.energy.waked_mwh
    if curtailment.sunshine is not None:
        before_mwh["flicker"] = evaluation.aep_mwh + lost_mwh["flicker"]
    if problem.export_limit_mw is not None:
        before_mwh["grid"] = after_losses_mwh(evaluation.aep_mwh, problem.losses)
    return {name: lost_mwh[name] / max(mwh, 1e-9) for name, mwh in before_mwh.items()}


def curtailed_rows(evaluation: Evaluation, period: int) -> list[int]:
    """The turbines that do not run at full power."""
    fleet = fleet_in(evaluation)
    modes = curtailment_of(evaluation.problem).modes
    if not (modes and fleet.operation):
        return []
    names = enumerate(fleet.operation.modes(period))
    return [row for row, name in names if modes.setting(fleet, row, name)]

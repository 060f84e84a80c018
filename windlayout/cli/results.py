"""Printing a layout's score, and ending a run."""

import shlex
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

from windlayout.cli.console import say, show, show_json, show_pairs
from windlayout.support.errors import InputError
from windlayout.support.wording import counted

if TYPE_CHECKING:
    from windlayout.constraints.check import Feasibility
    from windlayout.domain.energy import Energy
    from windlayout.domain.losses import NetYield
    from windlayout.outputs.ranking import Entry
    from windlayout.outputs.sections.energy import Fact
    from windlayout.problem import Problem
    from windlayout.run import Run
    from windlayout.support.arrays import Floats


def score_json(
    energy: "Energy",
    net: "NetYield",
    fine_aep_mwh: float,
    feasibility: "Feasibility",
    case: str | None,
    ranking: "list[Entry] | None",
) -> dict[str, Any]:
    return {
        "aep_mwh": energy.aep_mwh,
        "feasible": feasibility.feasible,
        "turbines": energy.net_mwh.shape[1],
        "directions": len(energy.net_mwh),
        "gross_aep_mwh": energy.gross_mwh,
        "fine_aep_mwh": fine_aep_mwh,
        "wake_loss": energy.wake_loss,
        "internal_wake_loss": energy.internal_wake_loss,
        "external_wake_loss": energy.external_wake_loss,
        **yield_json(net),
        "capacity_factor": energy.capacity_factor,
        **asdict(feasibility),
        "case": case,
        "rank": next((entry.rank for entry in ranking or () if entry.source is None), None),
    }


def yield_json(net: "NetYield") -> dict[str, Any]:
    return {"net_yield_mwh": net.p50_mwh, "p75_mwh": net.p75_mwh, "p90_mwh": net.p90_mwh}


def problem_json(
    problem: "Problem", xy_m: "Floats | None", warnings: Sequence[str] | None = None
) -> dict[str, Any]:
    from windlayout.outputs.sections.energy import hub_speed_ms

    return {
        "wake": problem.wake.name,
        "turbulence": problem.turbulence,
        "spacing_direction_deg": problem.spacing_ellipse and problem.spacing_ellipse.direction_deg,
        "losses": dict(problem.losses),
        "mean_speed_ms": hub_speed_ms(problem, xy_m),
        "usable_area_km2": problem.site.usable_area_km2,
        "warnings": problem.warnings if warnings is None else warnings,
        "notices": problem.notices,
    }


def show_facts(facts: "list[Fact]") -> None:
    show_pairs(
        (label, f"{value}  ({remark})" if remark else value) for label, value, remark in facts
    )


def require_routed(problem: "Problem", failure: str | None, rest: str) -> None:
    """After all else has been said and saved. `rest` says what there is all the same."""
    if failure and problem.cabling and problem.cabling.is_asked_for:
        raise InputError(f"{failure}; {rest}")


def conclude(run: "Run", path: Path, page: Path | None, as_json: bool) -> None:
    """Write the page of a finished run, print the result, and say how an unfinished one goes on."""
    from windlayout.inputs.assembly.cases import matching_case
    from windlayout.outputs.sections import facts
    from windlayout.outputs.sections.cost import cost_json

    if run.finished and page:
        from windlayout.outputs.report.writer import write_report

        say(f"Saved {path}; drawing the report.")
        write_report(run, page, force=True)
    files = {"run_file": str(path), "report_file": str(page) if run.finished and page else None}
    ranking = facts.ranking_of(run)
    if as_json:
        score = score_json(
            run.energy,
            run.net_yield,
            run.fine_aep_mwh,
            run.feasibility,
            matching_case(run.problem),
            ranking,
        )
        about: dict[str, Any] = {
            "seconds": run.seconds,
            "seed": run.settings.seed,
            "finished": run.finished,
        }
        messages = problem_json(run.problem, run.xy_m, facts.warnings(run))
        about |= {"free_aep_mwh": run.free and run.free.aep_mwh, "row_loss": run.row_loss}
        about |= cost_json(run.problem, run.xy_m, run.network, run.cost)
        about["objective"] = run.settings.objective
        show_json(score | about | {"gain": run.gain, "fine_gain": run.fine_gain} | files | messages)
    else:
        show(
            f"{run.problem.name}: {counted(len(run.xy_m), 'turbine')}, seed {run.settings.seed}, "
            f"{run.seconds:.1f} s"
        )
        show_facts(facts.headline(run, ranking))
        show_pairs(
            (label, file)
            for label, file in zip(("Run file", "Report"), files.values(), strict=True)
            if file
        )
        if run.coarse_rose_warning:
            show(run.coarse_rose_warning)
    if not run.finished:
        say(
            "Stopped with the best layout so far saved. To go on: windlayout resume "
            f"{shlex.quote(str(path))}"
        )
    require_routed(run.problem, run.routing_failure, f"the layout is saved in {path}")

"""How a layout was found, what the search gained, and how to repeat it."""

from collections.abc import Iterator

from windlayout.evaluation import Evaluation
from windlayout.outputs.document import Block, Section, Text, facts_table
from windlayout.outputs.sections.energy import figures
from windlayout.run import Run, search_of
from windlayout.support.facts import Fact
from windlayout.support.wording import counted


def search_section(evaluation: Evaluation) -> Section:
    if (run := search_of(evaluation)) is None:
        return Section("The command", lambda: _command(evaluation), is_appendix=True)

    def body() -> Iterator[Block]:
        yield from figures(run, "convergence", "substrates")
        software = ", ".join(map(" ".join, sorted(run.versions.items(), reverse=True)))
        yield facts_table([*facts, settings_fact(run), Fact("Software", software)])
        yield Text("To reproduce this run", "heading")
        yield from (Text(reproduction(run), "code"), Text(_reproduction_remark(run), "small"))

    over = f"over {run.reference.name}"
    if not run.problem.rose.is_fine:
        over += f"; {run.fine_gain:+z.2%} on the fine rose"
    data = {
        name: getattr(run, name)
        for name in ("seconds", "finished", "gain", "fine_gain", "row_loss")
    }
    data |= {"seed": run.settings.seed, "objective": run.settings.objective}
    data["free_aep_mwh"] = run.free and run.free.aep_mwh
    facts = [Fact("Gain", f"{run.gain:+z.2%}", over), *row_cost_facts(run)]
    return Section("The search", body, facts, data, is_appendix=True)


def origin_of(evaluation: Evaluation) -> str:
    """How the layout was made, in a sentence for the client."""
    if run := search_of(evaluation):
        aim = "lowest cost of energy" if run.settings.objective == "cost" else "most energy"
        start = ", starting from a given layout" if run.reference.is_initial else ""
        return f"windlayout's search placed the turbines for the {aim}{start}."
    origin = evaluation.origin if isinstance(evaluation, Run) else None
    return origin or "The layout was given to windlayout, which scored it as it stands."


def _command(evaluation: Evaluation) -> Iterator[Text]:
    if isinstance(evaluation, Run) and evaluation.command:
        yield Text(evaluation.command, "code")


def settings_fact(run: Run) -> Fact:
    settings = run.settings
    parts = [settings.reef_settings().variant.upper(), f"{settings.method} method"]
    parts += [f"objective {settings.objective}", f"seed {settings.seed}"]
    if settings.evaluations:
        parts.append(counted(settings.evaluations, "evaluation"))
    elif settings.counts_work:
        parts.append(f"{settings.effort or 'normal'} effort")
    if settings.time_limit_s:
        parts.append(f"limit {settings.time_limit_s:g} s")
    return Fact("Search", f"{', '.join(parts)}; took {run.seconds:,.1f} s")


def row_cost_facts(run: Run) -> list[Fact]:
    if run.free is None:
        return []
    if run.free.aep_mwh <= run.aep_mwh * (1 + 1e-9):
        advice = "a shorter search without rows gave no more energy; run a whole one to compare"
        return [Fact("Cost of the rows", "none found", advice)]
    lost = f"{run.free.aep_mwh - run.aep_mwh:z,.0f} MWh less than a shorter search without rows"
    return [Fact("Cost of the rows", f"{run.row_loss:z.2%}", lost)]


def reproduction(run: Run) -> str:
    """The command, or for a run made in Python a call that needs only the run file."""
    if run.command:
        return run.command
    given = {
        name: value
        for name, value in run.settings.described().items()
        if value not in (None, "{}", "energy")
    }
    arguments = [
        f"{name}={value if name == 'reef' else repr(value)}" for name, value in given.items()
    ]
    arguments += ["initial=run.reference.xy_m"] if run.reference.is_initial else []
    call = f"windlayout.optimize(run.problem, {', '.join(arguments)})"
    return f'run = windlayout.load_run("RUN.h5")\n{call}'


def _reproduction_remark(run: Run) -> str:
    if run.extended:
        return "This run was resumed beyond its settings, so a repeat may give another layout."
    if run.settings.time_limit_s is not None:
        return "This search had a time limit, so a repeat gives a similar but not identical layout."
    if run.problem.cabling and run.settings.objective == "cost":
        return (
            "Cable routing has a time limit, so a repeat may choose another of the same candidates."
        )
    remark = "With the same software and kind of processor, this gives the same layout."
    return f"{remark} Its cables may be routed differently." if run.problem.cabling else remark

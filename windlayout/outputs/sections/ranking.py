"""A layout's place among the published results, if its problem is a benchmark case."""

from windlayout.evaluation import Evaluation
from windlayout.inputs.assembly.cases import matching_case
from windlayout.outputs.document import Section
from windlayout.outputs.ranking import Entry, rank_layouts, sources
from windlayout.support.facts import Fact, Table

_TITLE = "Ranking among published results"
_HEADER = (
    "Rank",
    "Entry",
    "Grad.",
    "AEP (MWh)",
    "vs baseline",
    "vs best published",
    "Breaks",
    "Source",
)


def ranking_section(evaluation: Evaluation) -> Section:
    if (case := matching_case(evaluation.problem)) is None:
        return Section(_TITLE, data={"case": None, "rank": None})
    ranking = rank_layouts(case, [("This layout", evaluation.xy_m)])
    ours = next(entry for entry in ranking if entry.source is None)
    gap_mwh = ours.over_best_published_mwh
    versus = "equal to"
    if gap_mwh:
        versus = f"{abs(gap_mwh):,.2f} MWh {'above' if gap_mwh > 0 else 'below'}"
    remark = (
        f"{versus} the best published that we know of; {ours.over_baseline:+z.2%} on the baseline"
    )
    fact = Fact(f"Rank in {case}", f"{ours.rank} of {len(ranking)}", remark)
    return Section(
        _TITLE, lambda: [ranking_table(ranking)], [fact], {"case": case, "rank": ours.rank}
    )


def ranking_table(ranking: list[Entry]) -> Table:
    ours = [at for at, entry in enumerate(ranking) if entry.source is None]
    return Table(_HEADER, _rows(ranking), (0, 3, 4, 5), ours, "\n".join(ranking_notes(ranking)))


def _rows(ranking: list[Entry]) -> list[list[str]]:
    return [
        [
            str(entry.rank),
            entry.name,
            {True: "G", False: "GF", None: ""}[entry.gradient],
            f"{entry.aep_mwh:,.2f}",
            f"{entry.over_baseline:+z.2%}",
            f"{entry.over_best_published_mwh:+,.2f}",
            f"× {entry.breach}" if entry.breach else "",
            entry.source or "yours",
        ]
        for entry in ranking
    ]


def ranking_notes(ranking: list[Entry]) -> list[str]:
    used = dict.fromkeys(entry.source for entry in ranking if entry.source)
    key = (
        "× marks a layout that breaks a constraint by 1 cm or more, and by how much. "
        "G uses gradients; GF does not."
    )
    return [key, *(f"{source}: {sources()[source]}" for source in used)]

"""Several layouts side by side."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

from windlayout.evaluation import Evaluation
from windlayout.outputs.document import (
    Block,
    Document,
    Download,
    Picture,
    Section,
    Text,
    facts_table,
    today,
)
from windlayout.outputs.exports.tables import csv as csv_table
from windlayout.outputs.figures.charts import draw_convergence
from windlayout.outputs.sections.closing import LIMITS, model_limits
from windlayout.outputs.sections.energy import figures
from windlayout.outputs.sections.inputs import input_facts
from windlayout.outputs.sections.listing import warning_texts
from windlayout.outputs.sections.overview import overview_rows, overview_table
from windlayout.outputs.sections.search import origin_of, reproduction
from windlayout.problem import farm_name, is_same
from windlayout.run import search_of
from windlayout.support.notices import ignore_notice


def comparison_of(evaluations: Sequence[Evaluation], labels: Sequence[str]) -> Document:
    """The table comes first, so that no number of warnings can push it off its page."""
    pairs = list(zip(evaluations, labels, strict=True))
    table = overview_table(overview_rows(evaluations, labels))
    sections = [
        Section("Results", lambda: [table]),
        Section("Warnings", lambda: _each_once(pairs, warning_texts)),
        Section("Layouts", lambda: [_layout(*pair, at) for at, pair in enumerate(pairs, 1)]),
        Section(LIMITS, lambda: _each_once(pairs, _limits)),
        Section(
            f"Inputs of {labels[0]}",
            lambda: [facts_table(input_facts(evaluations[0].problem))],
            is_appendix=True,
        ),
        Section("How the layouts were made", partial(_origins, pairs), is_appendix=True),
    ]
    farms = {farm_name(one.problem) for one in evaluations}
    title = f"{len(pairs)} layouts compared"
    title = f"{farms.pop()}: {title}" if len(farms) == 1 else title
    return Document(title, [Text(today(), "small")], sections, is_landscape=True)


def _limits(evaluation: Evaluation) -> list[Text]:
    return [Text(line, "bullet") for line in model_limits(evaluation)]


def _each_once(
    pairs: Sequence[tuple[Evaluation, str]], texts_of: Callable[[Evaluation], list[Text]]
) -> list[Text]:
    """A text names the layouts that it holds for, unless it holds for all."""
    owners: dict[Text, list[str]] = {}
    for evaluation, label in pairs:
        for text in texts_of(evaluation):
            owners.setdefault(text, []).append(label)
    return [
        text if len(own) == len(pairs) else text._replace(text=f"{', '.join(own)}: {text.text}")
        for text, own in owners.items()
    ]


def _layout(evaluation: Evaluation, label: str, number: int) -> Block:
    table = csv_table(evaluation, ignore_notice)
    csv = Download("Download CSV", f"layout-{number}.csv", "text/csv", table)
    return [Text(label, "heading"), *figures(evaluation, "layout"), csv]


def _origins(pairs: Sequence[tuple[Evaluation, str]]) -> Iterator[Block]:
    searched = {label: run for one, label in pairs if (run := search_of(one))}
    for evaluation, label in pairs:
        yield Text(f"{label}: {origin_of(evaluation)}")
        if run := searched.get(label):
            yield Text(reproduction(run), "code")
    if searched and all(is_same(run.problem, pairs[0][0].problem) for run in searched.values()):
        draw = partial(draw_convergence, runs=list(searched.values()), labels=list(searched))
        yield Picture("Convergence of each run", draw, is_wide=True)

"""Several layouts side by side."""

from collections.abc import Sequence
from functools import partial

from windlayout.evaluation import Evaluation
from windlayout.outputs.document import Block, Document, Download, Picture, Section, Text, facts_of
from windlayout.outputs.exports.tables import csv as csv_table
from windlayout.outputs.figures.charts import draw_convergence
from windlayout.outputs.sections.closing import limits_section
from windlayout.outputs.sections.energy import figures
from windlayout.outputs.sections.inputs import input_facts
from windlayout.outputs.sections.listing import sections_of, warning_texts
from windlayout.outputs.sections.search import reproduction, settings_fact
from windlayout.problem import is_same
from windlayout.run import search_of
from windlayout.support.facts import Table
from windlayout.support.notices import ignore_notice

_RUNS_PER_TABLE = 4


def comparison_of(evaluations: Sequence[Evaluation], labels: Sequence[str]) -> Document:
    pairs = list(zip(evaluations, labels, strict=True))
    columns = [_column(one, evaluations[0]) for one in evaluations]
    names = dict.fromkeys(name for column in sorted(columns, key=len)[::-1] for name in column)
    tables = [
        Table(
            ("", *labels[first : first + _RUNS_PER_TABLE]),
            [
                (n, *(c.get(n, "–") for c in columns[first : first + _RUNS_PER_TABLE]))
                for n in names
            ],
            bold_rows=[0],
        )
        for first in range(0, len(pairs), _RUNS_PER_TABLE)
    ]
    searched = {label: run for one, label in pairs if (run := search_of(one))}
    draw = partial(draw_convergence, runs=list(searched.values()), labels=list(searched))
    convergence = [Picture("Convergence of each run", draw, is_wide=True)] if searched else []
    sections = [
        Section("Results and inputs", lambda: tables),
        Section("Layouts", lambda: [_layout(*pair, at) for at, pair in enumerate(pairs, 1)]),
        Section("The searches", lambda: convergence),
        limits_section(*evaluations),
    ]
    warnings = [text for one, label in pairs for text in warning_texts(one, f"{label}: ")]
    return Document(f"{len(pairs)} runs compared", warnings, sections)


def _column(evaluation: Evaluation, first: Evaluation) -> dict[str, str]:
    aep, *others = facts_of(sections_of(evaluation))
    difference = f"{evaluation.aep_mwh - first.aep_mwh:+z,.0f} MWh"
    if not is_same(evaluation.problem, first.problem):
        difference += " (a different problem)"
    column = {
        "AEP after wakes": aep.value,
        "Against the first": "–" if evaluation is first else difference,
    }
    if run := search_of(evaluation):
        others.append(settings_fact(run))
    for label, value, remark in (*others, *input_facts(evaluation.problem)):
        column[label] = f"{value} ({remark})" if remark else value
    return column


def _layout(evaluation: Evaluation, label: str, number: int) -> Block:
    table = csv_table(evaluation, ignore_notice)
    csv = Download("Download CSV", f"layout-{number}.csv", "text/csv", table)
    command = [Text(reproduction(run), "code")] if (run := search_of(evaluation)) else []
    return [Text(label, "heading"), *figures(evaluation, "layout"), *command, csv]

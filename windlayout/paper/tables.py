"""Our results in the shape of the paper's Tables 1 and 2, and its Figure 4."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

from windlayout.paper.experiment import SIGNIFICANCE, run_reef
from windlayout.paper.functions import FUNCTIONS
from windlayout.support.wording import counted

Results = Sequence[dict[str, Any]]

TABLES = {
    "Table 1: the ensemble's variants": ("dpcro-sl", "pcro-sl", "cro-sl", "cro"),
    "Table 2: DPCRO-SL and its rivals": ("dpcro-sl", "pso", "l-shade"),
}
HEADER = (
    "Function",
    "Method",
    "Best",
    "Mean",
    "Std",
    "Paper best",
    "Paper mean",
    "Paper std",
    "DPCRO-SL",
)
_STATISTICS = ("best", "mean", "std")
_FIGURE_4 = {
    "fitness": "(a) Raw fitness",
    "improvement": "(b) Improvement",
    "success": "(c) Larval success",
}


def table_rows(results: Results) -> dict[str, list[list[str]]]:
    """By title. A table that would only repeat DPCRO-SL's rows is left out."""
    tables = {}
    for title, methods in TABLES.items():
        rows = [_row(result) for result in results if result["method"] in methods]
        if any(row[1] != "DPCRO-SL" for row in rows):
            tables[title] = rows
    return tables or {next(iter(TABLES)): [_row(result) for result in results]}


def _row(result: dict[str, Any]) -> list[str]:
    paper = result["paper"]
    return [
        result["function"] + ("" if result["comparable"] else " †"),
        result["method"].upper(),
        *(f"{result[name]:.2e}" for name in _STATISTICS),
        *(f"{paper[name]:.2e}" if paper else "" for name in _STATISTICS),
        f"{result['dpcro_sl']} (p = {result['p_value']:.2g})" if "dpcro_sl" in result else "",
    ]


def table_notes(results: Results, evaluations: int) -> list[str]:
    notes = [
        f"{counted(len(results[0]['values']), 'run')} of {evaluations:,} evaluations in 30 "
        "dimensions; the paper has 10 of 300,000.",
        f"The last column is a two-sided Mann-Whitney U test at {SIGNIFICANCE:.0%}, of DPCRO-SL "
        "against the row's method.",
    ]
    for method in dict.fromkeys(result["method"] for result in results if "dpcro_sl" in result):
        tally = Counter(result["dpcro_sl"] for result in results if result["method"] == method)
        notes.append(
            f"Against {method.upper()}: {tally['wins']} won, {tally['tie']} tied, {tally['loses']} "
            "lost."
        )
    if not all(result["comparable"] for result in results):
        notes.append(
            "† Not comparable: we use the standard definition, and the paper another or a garbled "
            "one."
        )
    names = dict.fromkeys(result["function"] for result in results)
    return [*notes, ", ".join(f"{name} {FUNCTIONS[name].title}" for name in names) + "."]


def markdown_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "".join(f"| {' | '.join(row)} |\n" for row in (header, ["---"] * len(header), *rows))


def figure_4(function: str, evaluations: int, seed: int) -> bytes:
    """The probabilities of the four DE substrates through one run under each metric, as PNG."""
    from matplotlib.figure import Figure

    from windlayout.outputs.figures.charts import draw_probabilities
    from windlayout.outputs.figures.style import figure_bytes, styled

    runs = [run_reef(function, evaluations, seed, metric=metric) for metric in _FIGURE_4]
    with styled():
        figure = Figure((12, 3.4), layout="constrained")
        for axes, title, run in zip(figure.subplots(1, 3), _FIGURE_4.values(), runs, strict=True):
            draw_probabilities(
                axes, run.history_nfev, run.history_probabilities, run.substrates, run is runs[-1]
            )
            axes.set(title=f"{title}: {function} = {run.fun:.1e}", xlabel="Evaluations")
            axes.locator_params("x", nbins=4)
        return figure_bytes(figure, "png")

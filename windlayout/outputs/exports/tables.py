"""Coordinate tables, in the coordinates of the user's own boundary file."""

import io
import re
import string
from collections.abc import Sequence
from csv import writer
from typing import Any

from windlayout.constraints.site import Site
from windlayout.evaluation import Evaluation, numbers_of, title_of
from windlayout.inputs.assembly import locating
from windlayout.inputs.formats import crs as systems
from windlayout.outputs.exports.rounding import printable
from windlayout.support.notices import Notify
from windlayout.support.wording import counted

Columns = dict[str, Sequence[Any]]
"""Cells by heading. None is an empty cell."""

UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f\ud800-\udfff\ufffe\uffff]")
_BLOCK = 8
_LATEX = {character: f"\\{character}" for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
}


def csv_text(columns: Columns) -> str:
    """A spreadsheet would run text that starts like a formula, so that gets an apostrophe."""

    def safe(cell: Any) -> Any:
        if not isinstance(cell, str):
            return cell
        text = UNPRINTABLE.sub(" ", cell)
        # Where a semicolon separates the cells, one inside a text starts a new cell.
        return re.sub(r"(^|;)(?=[\s\"]*[=+\-@])", r"\1'", text)

    rows = ([*map(safe, row)] for row in zip(*columns.values(), strict=True))
    writer(text := io.StringIO(), lineterminator="\n").writerows([list(columns), *rows])
    return text.getvalue()


def coordinate_system(site: Site) -> str:
    """What x and y are, in a phrase."""
    crs = locating.user_crs(site)
    if crs is None:
        return "x east and y north, in metres"
    axes = (
        "x as longitude and y as latitude" if systems.is_geographic(crs) else "x east and y north"
    )
    return f"{axes}, in {systems.describe(crs)}"


def printed_rows(evaluation: Evaluation) -> list[tuple[str, str, str]]:
    """Number, x and y of each turbine, rounded so that the printed layout is still feasible."""
    xy, decimals = printable(evaluation)
    rows = zip(numbers_of(evaluation), xy, strict=True)
    return [(str(i), f"{x:.{decimals}f}", f"{y:.{decimals}f}") for i, (x, y) in rows]


def _blocks(evaluation: Evaluation) -> list[list[list[str]]]:
    rows = printed_rows(evaluation)
    return [
        [list(line) for line in zip(("i", "x", "y"), *rows[first : first + _BLOCK], strict=True)]
        for first in range(0, len(rows), _BLOCK)
    ]


def _caption(evaluation: Evaluation) -> str:
    turbines = counted(len(evaluation.xy_m), "turbine")
    system = coordinate_system(evaluation.problem.site)
    text = f"Layout of {title_of(evaluation)}: {turbines}; {system}."
    return re.sub(r"[\s\x00-\x1f]+", " ", text)


def paper_table(evaluation: Evaluation, notify: Notify) -> str:
    """The paper's Table 5."""
    blocks = _blocks(evaluation)
    width = 2 + max(len(cell) for block in blocks for line in block for cell in line)
    lines = [
        [line[0] + "".join(cell.rjust(width) for cell in line[1:]) for line in b] for b in blocks
    ]
    return "\n\n".join(map("\n".join, lines)) + "\n"


def csv(evaluation: Evaluation, notify: Notify) -> str:
    """Numbers only, so that a spreadsheet finds nothing to take for a formula."""
    if evaluation.problem.conditions.other_types:
        notify("this format has no turbine types; --format schedule has them")
    xy = locating.to_user(evaluation.problem.site, evaluation.xy_m).tolist()
    rows = zip(numbers_of(evaluation), xy, strict=True)
    return "turbine,x,y\n" + "".join(f"{i},{x!r},{y!r}\n" for i, (x, y) in rows)


def markdown(evaluation: Evaluation, notify: Notify) -> str:
    special = set(string.punctuation) - set(",.:;-()'/")
    entities = {"<": "&lt;", ">": "&gt;", "&": "&amp;"}
    caption = "".join(
        entities.get(c, f"\\{c}" if c in special else c) for c in _caption(evaluation)
    )
    rows = [("turbine", "x", "y"), ("---:",) * 3, *printed_rows(evaluation)]
    return f"{caption}\n\n" + "".join(f"| {' | '.join(row)} |\n" for row in rows)


def latex(evaluation: Evaluation, notify: Notify) -> str:
    lines = [r"\begin{table}", r"\centering", rf"\begin{{tabular}}{{l{'r' * _BLOCK}}}", r"\hline"]
    for block in _blocks(evaluation):
        lines += [" & ".join(f"${cell}$" for cell in line) + r" \\" for line in block]
        lines.append(r"\hline")
    caption = "".join(_LATEX.get(character, character) for character in _caption(evaluation))
    return "\n".join([*lines, r"\end{tabular}", rf"\caption{{{caption}}}", r"\end{table}", ""])

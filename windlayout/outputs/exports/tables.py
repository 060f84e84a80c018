"""Coordinate tables, in the coordinates of the user's own boundary file."""

import io
import re
import string
from collections.abc import Sequence
from csv import writer
from typing import Any

from windlayout.constraints.site import Site
from windlayout.evaluation import Evaluation, fleet_in, has_other_types, title_of
from windlayout.inputs.assembly import locating
from windlayout.outputs.exports.rounding import printable
from windlayout.support import crs as systems
from windlayout.support.notices import InputWarning, Notify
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
    """Name, x and y of each turbine, rounded so that the printed layout is still feasible."""
    xy, decimals = printable(evaluation)
    rows = zip(evaluation.layout.labels, xy, strict=True)
    return [(label, f"{x:.{decimals}f}", f"{y:.{decimals}f}") for label, (x, y) in rows]


def type_columns(evaluation: Evaluation) -> Columns:
    """With the sizes, a reader that lacks one of the types can still stand in for it."""
    turbines = fleet_in(evaluation).turbines
    columns: Columns = {
        "type": [turbine.name for turbine in turbines],
        "hub height (m)": [float(turbine.hub_height_m) for turbine in turbines],
    }
    if has_other_types(evaluation):
        columns["rotor diameter (m)"] = [float(turbine.rotor_diameter_m) for turbine in turbines]
        columns["rated power (MW)"] = [round(one.rated_power_w / 1e6, 6) for one in turbines]
    if any(levels_db := [own.sound_power_db for own in evaluation.layout.figures]):
        columns["sound power (dB(A))"] = levels_db
    return columns


def name_column(evaluation: Evaluation) -> Columns:
    names = evaluation.layout.names
    return {"name": names} if any(names) else {}


def lock_column(evaluation: Evaluation) -> Columns:
    locked = evaluation.layout.locked
    return {"locked": ["yes" if one else "no" for one in locked]} if any(locked) else {}


def mode_columns(evaluation: Evaluation) -> Columns:
    """The modes that the layout fixes."""
    columns = {"day mode": evaluation.layout.day_modes, "night mode": evaluation.layout.night_modes}
    return {heading: cells for heading, cells in columns.items() if any(cells)}


def _blocks(evaluation: Evaluation) -> list[list[list[str]]]:
    """The paper's table has only numbers, so that it can be read again by its spaces."""
    numbered = zip(evaluation.layout.numbers, printed_rows(evaluation), strict=True)
    rows = [(str(number), x, y) for number, (_, x, y) in numbered]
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
    """Unnamed turbines give a table of numbers only, which programs read as such."""
    xy = locating.to_user(evaluation.problem.site, evaluation.xy_m)
    columns: Columns = {
        "turbine": evaluation.layout.numbers,
        "x": xy[:, 0].tolist(),
        "y": xy[:, 1].tolist(),
    }
    if names := name_column(evaluation):
        types = type_columns(evaluation) if has_other_types(evaluation) else {}
        columns |= names | types | lock_column(evaluation)
    elif fleet_in(evaluation).is_mixed:
        notify(InputWarning("this table has no turbine types; --format schedule has them"))
    return csv_text(columns | mode_columns(evaluation))


def _as_markdown(text: str) -> str:
    special = set(string.punctuation) - set(",.:;-()'/")
    entities = {"<": "&lt;", ">": "&gt;", "&": "&amp;"}
    plain = UNPRINTABLE.sub(" ", text)
    return "".join(entities.get(c, f"\\{c}" if c in special else c) for c in plain)


def markdown(evaluation: Evaluation, notify: Notify) -> str:
    rows = [(_as_markdown(label), x, y) for label, x, y in printed_rows(evaluation)]
    rows = [("turbine", "x", "y"), ("---:",) * 3, *rows]
    table = "".join(f"| {' | '.join(row)} |\n" for row in rows)
    return f"{_as_markdown(_caption(evaluation))}\n\n{table}"


def latex(evaluation: Evaluation, notify: Notify) -> str:
    lines = [r"\begin{table}", r"\centering", rf"\begin{{tabular}}{{l{'r' * _BLOCK}}}", r"\hline"]
    for block in _blocks(evaluation):
        lines += [" & ".join(f"${cell}$" for cell in line) + r" \\" for line in block]
        lines.append(r"\hline")
    caption = "".join(_LATEX.get(character, character) for character in _caption(evaluation))
    return "\n".join([*lines, r"\end{tabular}", rf"\caption{{{caption}}}", r"\end{table}", ""])

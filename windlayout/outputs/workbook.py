"""The schedule, or a table of runs, as an Excel workbook with the assumptions behind it."""

import io
from collections.abc import Sequence
from textwrap import wrap
from typing import Any

import numpy as np

from windlayout.evaluation import Evaluation, title_of
from windlayout.outputs.document import facts_of
from windlayout.outputs.exports.schedule import (
    cable_columns,
    receptor_columns,
    stop_columns,
    turbine_columns,
)
from windlayout.outputs.exports.tables import UNPRINTABLE, Columns
from windlayout.outputs.sections.closing import model_limits
from windlayout.outputs.sections.inputs import input_facts
from windlayout.outputs.sections.listing import infeasibility, missing_cables, sections_of
from windlayout.outputs.sections.overview import overview_columns, overview_remark, overview_rows
from windlayout.support.notices import Notify
from windlayout.support.version import __version__

_MOST_LETTERS = 80
_LINE_POINTS = 14


def _assumption_columns(evaluation: Evaluation) -> Columns:
    problem = evaluation.problem
    facts = [*facts_of(sections_of(evaluation)), *input_facts(problem)]
    rows = [("Farm", title_of(evaluation)), ("Software", f"windlayout {__version__}")]
    warnings = filter(None, [infeasibility(evaluation), missing_cables(evaluation)])
    rows += [("Warning", warning) for warning in (*warnings, *evaluation.warnings)]
    rows += [(label, f"{value} ({remark})" if remark else value) for label, value, remark in facts]
    rows += [("Assumed", notice) for notice in problem.notices]
    rows += [("Limit of the model", line) for line in model_limits(evaluation)]
    return dict(zip(("item", "value"), zip(*rows, strict=True), strict=True))


def workbook(evaluation: Evaluation, notify: Notify) -> bytes:
    return _book(
        {
            "Turbines": turbine_columns(evaluation),
            "Receptors": receptor_columns(evaluation),
            "Flicker stops": stop_columns(evaluation),
            "Cables": cable_columns(evaluation),
            "Assumptions": _assumption_columns(evaluation),
        }
    )


def overview_workbook(evaluations: Sequence[Evaluation], labels: Sequence[str]) -> bytes:
    """The table of runs, and on a second sheet what stands behind each row."""
    rows = overview_rows(evaluations, labels)
    notes: dict[str, list[Any]] = {
        "name": [""],
        "item": ["Table"],
        "value": [overview_remark(rows)],
    }
    for evaluation, label in zip(evaluations, labels, strict=True):
        own = _assumption_columns(evaluation)
        notes["name"] += [label] * len(own["item"])
        notes["item"] += own["item"]
        notes["value"] += own["value"]
    return _book({"Comparison": overview_columns(rows), "Assumptions": dict(notes)})


def _book(sheets: dict[str, Columns]) -> bytes:
    from openpyxl import Workbook

    book = Workbook()
    book.remove(book.active)
    for title, columns in sheets.items():
        if not columns:
            continue
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "B2"
        sheet.page_setup.orientation = "landscape"
        sheet.sheet_properties.pageSetUpPr.fitToPage = True
        sheet.page_setup.fitToHeight = 0
        for column, (heading, values) in enumerate(columns.items(), 1):
            _write_column(sheet, column, heading, values)
    book.save(data := io.BytesIO())
    return data.getvalue()


def _write_column(sheet: Any, column: int, heading: str, values: Sequence[Any]) -> None:
    """Rows get their heights here, since not every program fits them to wrapped text."""
    from openpyxl.styles import Alignment, Font

    number_format = f"0.{'0' * max(map(_decimals, values))}".rstrip(".")
    letters = min(max(len(str(value)) for value in (*heading.split(), *values)), _MOST_LETTERS)
    side = "left" if any(isinstance(value, str) for value in values) else "right"
    for row, value in enumerate([heading, *values], 1):
        is_text = isinstance(value, str)
        cell = sheet.cell(row, column, UNPRINTABLE.sub(" ", value) if is_text else value)
        cell.alignment = Alignment(
            side, "bottom" if row == 1 else "top", wrap_text=is_text, indent=int(side == "left")
        )
        cell.font = Font("Arial", 10, bold=row == 1)
        if is_text:
            cell.data_type = "s"
            size = sheet.row_dimensions[row]
            size.height = max(size.height or 0, _LINE_POINTS * len(wrap(value, letters + 2) or " "))
        else:
            cell.number_format = number_format
    sheet.column_dimensions[cell.column_letter].width = letters + 4


def _decimals(value: Any) -> int:
    if not isinstance(value, float):
        return 0
    return len(np.format_float_positional(value, trim=".").partition(".")[2])

"""The schedule as an Excel workbook, with the assumptions behind it."""

import io
from typing import Any

import numpy as np

from windlayout.evaluation import Evaluation, title_of
from windlayout.outputs.document import facts_of
from windlayout.outputs.exports.schedule import cable_columns, receptor_columns, turbine_columns
from windlayout.outputs.exports.tables import UNPRINTABLE, Columns
from windlayout.outputs.sections.closing import model_limits
from windlayout.outputs.sections.inputs import input_facts
from windlayout.outputs.sections.listing import sections_of, warning_texts
from windlayout.support.notices import Notify
from windlayout.support.version import __version__

_WIDEST = 100


def _assumption_columns(evaluation: Evaluation) -> Columns:
    problem = evaluation.problem
    facts = [*facts_of(sections_of(evaluation)), *input_facts(problem)]
    rows = [("Farm", title_of(evaluation)), ("Software", f"windlayout {__version__}")]
    rows += [("Warning", one.text) for one in warning_texts(evaluation)]
    rows += [(label, f"{value} ({remark})" if remark else value) for label, value, remark in facts]
    rows += [("Assumed", notice) for notice in problem.notices]
    rows += [("Limit of the model", line) for line in model_limits(evaluation)]
    return dict(zip(("item", "value"), zip(*rows, strict=True), strict=True))


def workbook(evaluation: Evaluation, notify: Notify) -> bytes:
    from openpyxl import Workbook
    from openpyxl.styles import Alignment, Font

    book = Workbook()
    book.remove(book.active)
    for title, columns in (
        ("Turbines", turbine_columns(evaluation)),
        ("Receptors", receptor_columns(evaluation)),
        ("Cables", cable_columns(evaluation)),
        ("Assumptions", _assumption_columns(evaluation)),
    ):
        if not columns:
            continue
        sheet = book.create_sheet(title)
        sheet.freeze_panes, sheet.page_setup.orientation = "B2", "landscape"
        sheet.sheet_properties.pageSetUpPr.fitToPage, sheet.page_setup.fitToHeight = True, 0
        for column, (heading, values) in enumerate(columns.items(), 1):
            decimals = max(map(_decimals, values))
            width = min(max(len(str(value)) for value in (heading, *values)) + 3, _WIDEST)
            for row, value in enumerate([heading, *values], 1):
                is_text = isinstance(value, str)
                cell = sheet.cell(row, column, UNPRINTABLE.sub(" ", value) if is_text else value)
                if is_text:
                    cell.data_type, cell.alignment = (
                        "s",
                        Alignment(wrap_text=width == _WIDEST, vertical="top"),
                    )
                else:
                    cell.number_format = f"0.{'0' * decimals}".rstrip(".")
            sheet.cell(1, column).font = Font(bold=True)
            sheet.column_dimensions[cell.column_letter].width = width
    book.save(data := io.BytesIO())
    return data.getvalue()


def _decimals(value: Any) -> int:
    if not isinstance(value, float):
        return 0
    return len(np.format_float_positional(value, trim=".").partition(".")[2])

"""The schedule, or a table of runs, as an Excel workbook with the assumptions behind it."""

from collections.abc import Sequence
from typing import Any

from windlayout.evaluation import Evaluation, title_of
from windlayout.outputs.document import facts_of
from windlayout.outputs.exports import land
from windlayout.outputs.exports.schedule import (
    cable_columns,
    receptor_columns,
    stop_columns,
    turbine_columns,
)
from windlayout.outputs.exports.sheets import Part, book_bytes
from windlayout.outputs.exports.site_conditions import site_conditions
from windlayout.outputs.exports.tables import Columns
from windlayout.outputs.sections.closing import model_limits
from windlayout.outputs.sections.inputs import input_facts
from windlayout.outputs.sections.listing import infeasibility, missing_cables, sections_of
from windlayout.outputs.sections.overview import overview_columns, overview_remark, overview_rows
from windlayout.support.notices import Notify
from windlayout.support.version import __version__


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
    return book_bytes(
        {
            "Turbines": [Part(turbine_columns(evaluation))],
            "Receptors": [Part(receptor_columns(evaluation))],
            "Flicker stops": [Part(stop_columns(evaluation))],
            "Cables": [Part(cable_columns(evaluation))],
            "Land": _land(evaluation),
            "Site conditions": site_conditions(evaluation),
            "Assumptions": [Part(_assumption_columns(evaluation))],
        }
    )


def _land(evaluation: Evaluation) -> list[Part]:
    if (parcels := evaluation.problem.parcels) is None:
        return []
    by_parcel, by_owner = land.land_tables(evaluation, parcels)
    return [Part(by_parcel), Part(by_owner, "Totals by owner", [land.REMARK])]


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
    return book_bytes(
        {"Comparison": [Part(overview_columns(rows))], "Assumptions": [Part(dict(notes))]}
    )

"""The one table of scenarios or runs, which the terminal, the reports and the editor all show."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from windlayout.evaluation import Evaluation
from windlayout.outputs.curtailment import curtailment_shares
from windlayout.outputs.exports.tables import Columns
from windlayout.outputs.sections.differences import differences
from windlayout.problem import inputs_of
from windlayout.run import Run
from windlayout.support.facts import Table
from windlayout.support.wording import counted

BASE = "Base"
"""What a project is called beside its scenarios."""
Row = dict[str, Any]
"""By the keys of `COLUMNS`, in the units of JSON. None is a figure that is not known."""

_MOST_LETTERS = 170


class Column(NamedTuple):
    heading: str
    """With {} for the currency."""
    decimals: int | None = None
    """None for a text."""
    factor: float = 1.0


COLUMNS = {
    "name": Column("Name"),
    "differs": Column("What differs"),
    "turbines": Column("Turbines", 0),
    "capacity_mw": Column("Capacity (MW)", 1),
    "gross_aep_mwh": Column("Gross energy (MWh)", 0),
    "wake_loss": Column("Wake loss (%)", 2, 100),
    "noise_loss": Column("Noise modes (%)", 2, 100),
    "flicker_loss": Column("Flicker stops (%)", 2, 100),
    "aep_mwh": Column("AEP after wakes (MWh)", 0),
    "grid_loss": Column("Export limit (%)", 2, 100),
    "net_yield_mwh": Column("Net energy (MWh)", 0),
    "p90_mwh": Column("P90 (MWh)", 0),
    "capital": Column("Capital (million {})", 1, 1e-6),
    "lcoe_per_mwh": Column("LCOE ({}/MWh)", 2),
    "currency": Column("Currency"),
    "verdict": Column("Verdict"),
}


def base_name(scenarios: Sequence[str]) -> str:
    return "Project" if BASE.casefold() in map(str.casefold, scenarios) else BASE


def scenario_labels(evaluations: Sequence[Evaluation]) -> list[str] | None:
    """The names of the scenarios, if these are the layouts of distinct ones."""
    names = [(inputs_of(one.problem) or {}).get("scenario", "") for one in evaluations]
    if len(set(names)) < len(names):
        return None
    return [name or base_name(names) for name in names]


def overview_rows(evaluations: Sequence[Evaluation], labels: Sequence[str]) -> list[Row]:
    texts = differences(evaluations) if evaluations else []
    return [
        _figures(one) | {"name": label, "differs": text}
        for one, label, text in zip(evaluations, labels, texts, strict=True)
    ]


def empty_row(label: str, verdict: str) -> Row:
    """The row of a scenario that has no layout."""
    return dict.fromkeys(COLUMNS) | {"name": label, "differs": "", "verdict": verdict}


def _figures(evaluation: Evaluation) -> Row:
    energy = evaluation.energy
    cost = evaluation.cost
    violations = evaluation.feasibility.violations
    verdict = counted(len(violations), "violation") if violations else "feasible"
    if isinstance(evaluation, Run) and not evaluation.finished:
        verdict += ", unfinished"
    costs = evaluation.problem.costs
    if costs and cost is None:
        verdict += ", cables not routed"
    shares = curtailment_shares(evaluation)
    return {f"{name}_loss": shares.get(name) for name in evaluation.curtailment_mwh} | {
        "turbines": len(evaluation.xy_m),
        "capacity_mw": energy.capacity_mw,
        "gross_aep_mwh": energy.gross_mwh,
        "wake_loss": energy.wake_loss,
        "aep_mwh": energy.aep_mwh,
        "net_yield_mwh": evaluation.net_yield.p50_mwh,
        "p90_mwh": evaluation.net_yield.p90_mwh,
        "capital": cost and sum(cost.capital.values()),
        "lcoe_per_mwh": cost and cost.lcoe_per_mwh,
        "currency": costs and costs.currency,
        "verdict": verdict,
        "has_losses": bool(evaluation.problem.losses),
    }


def _shown(rows: Sequence[Row]) -> dict[str, Column]:
    """The columns that have anything in them. One currency for all stands in the headings."""
    currencies = {row["currency"] for row in rows} - {None}
    unit = next(iter(currencies)) if len(currencies) == 1 else "money"
    shown = {
        key: column._replace(heading=column.heading.replace("{}", unit))
        for key, column in COLUMNS.items()
        if any(row[key] not in (None, "") for row in rows)
    }
    if shown.keys() & {"noise_loss", "flicker_loss"}:
        shown["aep_mwh"] = Column("AEP after curtailment (MWh)", 0)
    return {
        key: column for key, column in shown.items() if key != "currency" or currencies - {unit}
    }


def overview_columns(rows: Sequence[Row]) -> Columns:
    """For a spreadsheet, with numbers as numbers."""

    def cell(value: Any, column: Column) -> Any:
        if value is None or column.decimals is None:
            return value
        return round(float(value * column.factor), column.decimals or None)

    return {c.heading: [cell(row[key], c) for row in rows] for key, c in _shown(rows).items()}


def overview_table(rows: Sequence[Row]) -> Table:
    def cell(value: Any, column: Column) -> str:
        if value in (None, ""):
            return "–"
        if column.decimals is None:
            return str(value if len(value) <= _MOST_LETTERS else f"{value[:_MOST_LETTERS]}…")
        return f"{value * column.factor:z,.{column.decimals}f}"

    shown = _shown(rows)
    return Table(
        header=[column.heading for column in shown.values()],
        rows=[[cell(row[key], column) for key, column in shown.items()] for row in rows],
        numeric_columns=[at for at, c in enumerate(shown.values()) if c.decimals is not None],
        remark=overview_remark(rows),
    )


def overview_remark(rows: Sequence[Row]) -> str:
    parts = ["Energies are for one year."]
    if any(row["differs"] for row in rows):
        parts.append("Each row names the inputs in which it differs from the first.")
    if any(row.get("has_losses") is False for row in rows):
        parts.append("Where no losses other than wakes are given, the net energy leaves them out.")
    if any(
        row[f"{name}_loss"] is not None for row in rows for name in ("noise", "flicker", "grid")
    ):
        parts.append("Each loss is a share of what those before it leave.")
    if any(row["p90_mwh"] for row in rows):
        parts.append("The net energy exceeds P90 with a probability of 90%.")
    if any(row["lcoe_per_mwh"] for row in rows):
        parts.append("LCOE is the levelized cost of energy.")
        parts.append("Turbines are priced per kW, whatever their tower and rotor.")
    return " ".join(parts)

"""What noise modes, flicker stops and the export limit take, and how each turbine runs."""

from collections.abc import Iterator
from typing import Any

from windlayout.domain.operation import DAY, NIGHT
from windlayout.evaluation import Evaluation, fleet_in
from windlayout.outputs.curtailment import curtailed_rows, curtailment_shares
from windlayout.outputs.document import Block, Section
from windlayout.problem import curtailment_of
from windlayout.support.facts import Fact, Table
from windlayout.support.wording import counted


def curtailment_section(evaluation: Evaluation) -> Section:
    operation = fleet_in(evaluation).operation
    may_stop = curtailment_of(evaluation.problem).sunshine is not None
    data: dict[str, Any] = {
        "curtailment_mwh": evaluation.curtailment_mwh,
        "export_limit_mw": evaluation.problem.export_limit_mw,
        "day_modes": list(operation.day_modes) if operation and operation.day_modes else None,
        "night_modes": list(operation.night_modes) if operation and operation.day_modes else None,
        "flicker_stop_hours": None,
    }
    if operation and may_stop:
        data["flicker_stop_hours"] = operation.stops.hours(len(evaluation.xy_m)).tolist()

    def body() -> Iterator[Block]:
        if operation and (table := _table(evaluation, data)).rows:
            yield table

    return Section("Curtailment", body, list(_facts(evaluation, data)), data)


def _facts(evaluation: Evaluation, data: dict[str, Any]) -> Iterator[Fact]:
    shares = curtailment_shares(evaluation)

    def fact(label: str, name: str, remark: str) -> Fact:
        lost = f"{data['curtailment_mwh'][name]:z,.0f} MWh a year"
        return Fact(label, f"{shares[name]:z.2%}", f"{lost}; {remark}")

    if "noise" in shares:
        day, night = (len(curtailed_rows(evaluation, period)) for period in (DAY, NIGHT))
        curtailed = f"{counted(night, 'turbine')} curtailed at night, and {day or 'none'} by day"
        yield fact("Lost to noise", "noise", curtailed)
    if "flicker" in shares:
        hours = data["flicker_stop_hours"]
        turbines = counted(sum(map(bool, hours)), "turbine")
        yield fact(
            "Lost to flicker", "flicker", f"{turbines} stopped, for {sum(hours):,.0f} h in all"
        )
    if "grid" in shares:
        yield fact(
            "Lost to the grid", "grid", f"above the export limit of {data['export_limit_mw']:,g} MW"
        )


def _table(evaluation: Evaluation, data: dict[str, Any]) -> Table:
    curtailed = evaluation.energy.curtailed
    assert curtailed
    rows = {*curtailed_rows(evaluation, DAY), *curtailed_rows(evaluation, NIGHT)}
    rows |= {*curtailed.operation.stops.rows.tolist()}
    columns = {"Turbine": list(evaluation.layout.labels)}
    remark = "The other turbines always run at full power." * (len(rows) < len(evaluation.xy_m))
    if data["day_modes"]:
        columns |= {"By day": data["day_modes"], "At night": data["night_modes"]}
        columns["Lost to modes (MWh)"] = [f"{mwh:z,.0f}" for mwh in curtailed.noise_mwh]
        remark += " A turbine can gain from the weaker wakes of others."
    if data["flicker_stop_hours"]:
        columns["Stops (h a year)"] = [f"{hours:.1f}" for hours in data["flicker_stop_hours"]]
        columns["Lost to stops (MWh)"] = [f"{mwh:,.0f}" for mwh in curtailed.flicker_mwh]
        remark += " The workbook has the calendar of the stops."
    cells = [[own[row] for own in columns.values()] for row in sorted(rows)]
    numeric = [at for at, heading in enumerate(columns) if "(" in heading]
    return Table(list(columns), cells, numeric, remark=remark.strip())

"""The parcels that the farm takes, by owner."""

from collections.abc import Iterator

import numpy as np

from windlayout.evaluation import Evaluation
from windlayout.outputs.document import Block, Section
from windlayout.outputs.exports.land import REMARK, land_tables
from windlayout.problem import economics_of
from windlayout.support.facts import Fact, Table
from windlayout.support.wording import counted

_LISTED_OWNERS = 40


def land_section(evaluation: Evaluation) -> Section:
    network = evaluation.network
    outside_m = network and economics_of(evaluation.problem).off_site_m(network)
    data = {"cable_off_site_m": outside_m, "turbine_parcels": None}
    if (parcels := evaluation.problem.parcels) is None:
        return Section("Land", data=data)

    def body() -> Iterator[Block]:
        totals = land_tables(evaluation, parcels)[1]
        shown = [key for key in totals if key not in ("owner", "parcels", "area (ha)")]
        cells = zip(totals["owner"], *(totals[key] for key in shown), strict=True)
        used = sorted((row for row in cells if any(row[1:])), key=lambda row: row[1:], reverse=True)
        rows = [(owner, *(f"{n:,.0f}" for n in own)) for owner, *own in used[:_LISTED_OWNERS]]
        more = "every owner and parcel" if used[_LISTED_OWNERS:] else "each parcel"
        header = ("Owner", *map(str.capitalize, shown))
        remark = f"{REMARK} The workbook lists {more}."
        yield Table(header, rows, range(1, len(header)), remark=remark, is_wide=False)

    rows = parcels.under(evaluation.xy_m)
    taken = np.unique(rows[rows >= 0])
    owners = {parcels.owners[row] for row in taken} - {""}
    remark = f"of {counted(len(owners), 'owner')}" if owners else ""
    if outside := int((rows < 0).sum()):
        remark = "; ".join(filter(None, [remark, f"{counted(outside, 'turbine')} on no parcel"]))
    names = [parcels.names[row] if row >= 0 else None for row in rows]
    fact = Fact("Turbines stand on", counted(len(taken), "parcel"), remark)
    return Section("Land", body, [fact], data | {"turbine_parcels": names})

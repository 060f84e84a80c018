"""What a reader is told about cables, depth and the cost of energy."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from windlayout.cables.cabling import Cabling
from windlayout.domain.costs import CostOfEnergy, Costs
from windlayout.domain.losses import after_losses_mwh
from windlayout.domain.network import Network
from windlayout.evaluation import Evaluation
from windlayout.inputs.assembly.costs.figures import source
from windlayout.outputs.document import Section
from windlayout.outputs.exports.layers import link_fields
from windlayout.problem import Problem
from windlayout.support.facts import Fact, Table
from windlayout.support.wording import counted

MEAN_DEPTH = "Mean depth"
_ABOUT_DEFAULTS = "Defaults are for screening, in dollars of 2023 and 2024."
_FIGURES = {
    "turbine_per_kw": ("Turbine", "/kW"),
    "other_per_kw": ("Other capital", "/kW"),
    "fixed_capital": ("Fixed capital", ""),
    "foundation_per_kw": ("Foundation", "/kW"),
    "road_per_m": ("Road", "/m"),
    "operations_per_kw_year": ("Operations (OPEX)", "/kW a year"),
}


def currency(problem: Problem) -> str:
    """Prices of cables alone are in whatever the user meant."""
    if problem.costs:
        return problem.costs.currency
    return "$" if problem.cabling and problem.cabling.defaults else ""


def _millions(money: float, problem: Problem) -> str:
    return f"{money / 1e6:,.2f} million {currency(problem)}".strip()


def cost_section(evaluation: Evaluation) -> Section:
    def body() -> Iterator[Table]:
        problem = evaluation.problem
        if evaluation.cost:
            yield _breakdown(evaluation.cost, currency(problem))
        if evaluation.network and problem.cabling:
            yield _cables(evaluation.network, problem.cabling, currency(problem))
        if problem.costs:
            yield _figures(problem.costs, problem)

    return Section("Cables and cost", body, list(_results(evaluation)), _data(evaluation))


def _results(evaluation: Evaluation) -> Iterator[Fact]:
    problem = evaluation.problem
    if cost := evaluation.cost:
        remark = f"levelized, for screening; CAPEX {_millions(sum(cost.capital.values()), problem)}"
        yield Fact("Cost of energy", f"{cost.lcoe_per_mwh:,.2f} {currency(problem)}/MWh", remark)
    if network := evaluation.network:
        feeders = int((network.to < 0).sum())
        price = _millions(network.cost, problem)
        length = f"{network.length_m / 1e3:,.2f} km"
        yield Fact("Cables", length, f"{counted(feeders, 'feeder')}, {price}")
    if problem.seabed:
        depth_m = problem.seabed.under(evaluation.xy_m)
        span = f"{depth_m.min():z.1f} to {depth_m.max():.1f} m at the turbines"
        yield Fact(MEAN_DEPTH, f"{depth_m.mean():.1f} m", span)


def _data(evaluation: Evaluation) -> dict[str, Any]:
    problem = evaluation.problem
    network = evaluation.network
    cost = evaluation.cost
    breakdown = links = None
    if cost:
        breakdown = cost.capital | {"capital": sum(cost.capital.values())}
        breakdown |= {n: getattr(cost, n) for n in ("fixed_charge_rate", "operations_per_year")}
    if network:
        columns = link_fields(network, evaluation.layout.labels) | {
            "cable": (network.cable + 1).tolist()
        }
        links = [{key: columns[key][at] for key in columns} for at in range(len(network.to))]
    return {
        "lcoe_per_mwh": cost and cost.lcoe_per_mwh,
        "currency": currency(problem) or None,
        "cable_length_m": network and network.length_m,
        "cable_cost": network and network.cost,
        "road_length_m": cost and cost.road_length_m,
        "cost_breakdown": breakdown,
        "depth_m": problem.seabed and problem.seabed.under(evaluation.xy_m).tolist(),
        "cable_links": links,
    }


def _breakdown(cost: CostOfEnergy, unit: str) -> Table:
    rate = cost.fixed_charge_rate
    net_mwh = cost.net_yield_mwh
    parts = [(name.capitalize(), money, rate * money) for name, money in cost.capital.items()]
    parts.append(("OPEX, a year", cost.operations_per_year, cost.operations_per_year))
    rows = [(name, f"{m / 1e6:,.2f}", f"{yearly / net_mwh:,.2f}") for name, m, yearly in parts if m]
    rows.append(("LCOE", "", f"{cost.lcoe_per_mwh:,.2f}"))
    remark = f"LCOE = (fixed charge rate × CAPEX + OPEX) / net yield of {net_mwh:,.0f} MWh."
    if cost.road_length_m:
        remark += f" The roads are {cost.road_length_m / 1e3:,.2f} km long."
    header = "Part", f"Million {unit}", f"{unit}/MWh"
    return Table(header, rows, (1, 2), [len(rows) - 1], remark, is_wide=False)


def _cables(network: Network, cabling: Cabling, unit: str) -> Table:
    lengths_m = np.bincount(network.cable, network.lengths_m, len(cabling.capacities))
    rows = [
        (f"for {n} turbines", f"{price:,g}", f"{m / 1e3:,.2f}", f"{price * m / 1e6:,.2f}")
        for n, price, m in zip(cabling.capacities, cabling.prices_per_m, lengths_m, strict=True)
    ]
    rows.append(("All", "", f"{network.length_m / 1e3:,.2f}", f"{network.cost / 1e6:,.2f}"))
    header = "Cable", f"{unit or 'Price'}/m", "km", f"Million {unit}".strip()
    remark = "OptiWindNet routed the cables, and windlayout checked them. Lengths are horizontal."
    return Table(header, rows, (1, 2, 3), [len(rows) - 1], remark, is_wide=False)


def _figures(costs: Costs, problem: Problem) -> Table:
    unit = costs.currency
    given = {*costs.given}
    rows = {
        name: (label, f"{getattr(costs, name):,.10g} {unit}{per}")
        for name, (label, per) in _FIGURES.items()
        if getattr(costs, name) or name in given
    }
    if len(costs.foundation_curve):
        pairs = ", ".join(f"{money / 1e6:,.3f} at {m:g} m" for m, money in costs.foundation_curve)
        rows["foundation_curve"] = "Foundation", f"million {unit} each: {pairs}"
        if problem.seabed is None:
            rows["assumed_depth_m"] = "Depth", f"{costs.assumed_depth_m:g} m"
    if cabling := problem.cabling:
        rows["cables"] = "Cables", f"{', '.join(f'{p:,g}' for p in cabling.prices_per_m)} {unit}/m"
        given |= set() if cabling.defaults else {"cables"}
    rows["fixed_charge_rate"] = "Fixed charge rate", f"{costs.fixed_charge_rate:.4g}"
    rows["losses"] = "Losses other than wakes", f"{1 - after_losses_mwh(1, problem.losses):z.1%}"
    origins = {n: "given" if n in given else f"default: {source(costs.preset, n)}" for n in rows}
    cells = [(*rows[name], origins[name]) for name in rows]
    return Table(("Figure", "Value", "Source"), cells, remark=_ABOUT_DEFAULTS)


def cost_inputs(problem: Problem) -> Iterator[Fact]:
    if seabed := problem.seabed:
        limits = {"at least": seabed.min_depth_m or None, "at most": seabed.max_depth_m}
        said = (f"{word} {depth_m:g} m" for word, depth_m in limits.items() if depth_m is not None)
        yield Fact("Bathymetry", ", ".join([seabed.name, *said]))
    if cabling := problem.cabling:
        pairs = zip(cabling.capacities, cabling.prices_per_m, strict=True)
        types = (f"{n} turbines at {price:,g} {currency(problem)}".strip() for n, price in pairs)
        stations = counted(len(cabling.substations_m), "substation")
        if most := cabling.binding_capacities(problem.turbine_count):
            stations += f", for at most {', '.join(map(str, most))} turbines"
        yield Fact("Cable types", f"for {'/m, '.join(types)}/m; {stations}")
    if costs := problem.costs:
        replaced = len({*costs.given} - {"losses"})
        own = f", with {counted(replaced, 'figure')} replaced" if replaced else ""
        yield Fact("Costs", f"the {costs.preset} defaults{own}")

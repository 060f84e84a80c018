"""What a reader is told about cables, depth and the cost of energy."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from windlayout.domain.losses import after_losses_mwh
from windlayout.evaluation import Evaluation
from windlayout.inputs.assembly.costs.figures import source
from windlayout.outputs.document import Section
from windlayout.outputs.exports.layers import node_name
from windlayout.problem import Problem
from windlayout.support.facts import Fact, Table
from windlayout.support.wording import counted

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
        yield from filter(
            None, [_breakdown(evaluation), _cables(evaluation), _figures(evaluation.problem)]
        )

    return Section("Cables and cost", body, _results(evaluation), _data(evaluation))


def _results(evaluation: Evaluation) -> list[Fact]:
    problem, network, cost, facts = evaluation.problem, evaluation.network, evaluation.cost, []
    if cost:
        capital = (
            f"levelized, for screening; CAPEX {_millions(sum(cost.capital.values()), problem)}"
        )
        facts.append(
            Fact("Cost of energy", f"{cost.lcoe_per_mwh:,.2f} {currency(problem)}/MWh", capital)
        )
    if network:
        feeders = counted(int((network.to < 0).sum()), "feeder")
        facts.append(
            Fact(
                "Cables",
                f"{network.length_m / 1e3:,.2f} km",
                f"{feeders}, {_millions(network.cost, problem)}",
            )
        )
    if problem.seabed:
        depth_m = problem.seabed.at(evaluation.xy_m)
        facts.append(
            Fact(
                "Mean depth",
                f"{depth_m.mean():.1f} m",
                f"{depth_m.min():z.1f} to {depth_m.max():.1f} m at the turbines",
            )
        )
    return facts


def _data(evaluation: Evaluation) -> dict[str, Any]:
    problem, network, cost = evaluation.problem, evaluation.network, evaluation.cost
    links = network and zip(
        network.to.tolist(),
        network.loads.tolist(),
        network.cable.tolist(),
        network.lengths_m.tolist(),
        strict=True,
    )
    return {
        "lcoe_per_mwh": cost and cost.lcoe_per_mwh,
        "currency": currency(problem) or None,
        "cable_length_m": network and network.length_m,
        "cable_cost": network and network.cost,
        "road_length_m": cost and cost.road_length_m,
        "cost_breakdown": cost
        and cost.capital
        | {
            "capital": sum(cost.capital.values()),
            "fixed_charge_rate": cost.fixed_charge_rate,
            "operations_per_year": cost.operations_per_year,
        },
        "depth_m": problem.seabed and problem.seabed.at(evaluation.xy_m).tolist(),
        "cable_links": links
        and [
            {
                "from": node_name(at),
                "to": node_name(to),
                "load": load,
                "cable": cable + 1,
                "length_m": m,
            }
            for at, (to, load, cable, m) in enumerate(links)
        ],
    }


def _breakdown(evaluation: Evaluation) -> Table | None:
    if (cost := evaluation.cost) is None:
        return None
    unit, per_mwh = currency(evaluation.problem), cost.fixed_charge_rate / cost.net_yield_mwh
    parts = [
        (name.capitalize(), money, money * per_mwh) for name, money in cost.capital.items() if money
    ]
    parts.append(
        (
            "OPEX, a year",
            cost.operations_per_year,
            cost.operations_per_year / cost.net_yield_mwh,
        )
    )
    rows = [[name, f"{money / 1e6:,.2f}", f"{share:,.2f}"] for name, money, share in parts]
    return Table(
        ("Part", f"Million {unit}", f"{unit}/MWh"),
        [*rows, ["Cost of energy", "", f"{cost.lcoe_per_mwh:,.2f}"]],
        (1, 2),
        [len(rows)],
        f"(fixed charge rate × CAPEX + OPEX) / net yield of {cost.net_yield_mwh:,.0f} MWh."
        + f" Roads are {cost.road_length_m / 1e3:,.2f} km." * bool(cost.road_length_m),
        is_wide=False,
    )


def _cables(evaluation: Evaluation) -> Table | None:
    network, cabling = evaluation.network, evaluation.problem.cabling
    if network is None or cabling is None:
        return None
    unit = currency(evaluation.problem)
    lengths_m = np.bincount(network.cable, network.lengths_m, len(cabling.capacities))
    rows = [
        [
            f"for {counted(int(n), 'turbine')}",
            f"{price:,g}",
            f"{m / 1e3:,.2f}",
            f"{price * m / 1e6:,.2f}",
        ]
        for n, price, m in zip(cabling.capacities, cabling.prices_per_m, lengths_m, strict=True)
    ]
    return Table(
        ("Cable", f"{unit or 'Price'}/m", "km", f"Million {unit}".strip()),
        [*rows, ["All", "", f"{network.length_m / 1e3:,.2f}", f"{network.cost / 1e6:,.2f}"]],
        (1, 2, 3),
        [len(rows)],
        "Routed by OptiWindNet, and checked for overloads, crossings and exclusion zones. "
        "Lengths are horizontal.",
        is_wide=False,
    )


def _figures(problem: Problem) -> Table | None:
    if (costs := problem.costs) is None:
        return None
    unit, rows = costs.currency, []

    def add(label: str, value: str, name: str, is_given: bool | None = None) -> None:
        is_given = name in costs.given if is_given is None else is_given
        rows.append(
            [label, value, "given" if is_given else f"default: {source(costs.preset, name)}"]
        )

    for name, (label, per) in _FIGURES.items():
        if getattr(costs, name) or name in costs.given:
            add(label, f"{getattr(costs, name):,.10g} {unit}{per}", name)
    if len(costs.foundation_curve):
        pairs = (
            f"{money / 1e6:,.3f} at {depth_m:g} m" for depth_m, money in costs.foundation_curve
        )
        add("Foundation", f"million {unit} each: {', '.join(pairs)}", "foundation_curve")
        if problem.seabed is None:
            add("Depth", f"{costs.assumed_depth_m:g} m", "assumed_depth_m")
    if cabling := problem.cabling:
        add(
            "Cables",
            f"{', '.join(f'{p:,g}' for p in cabling.prices_per_m)} {unit}/m",
            "cables",
            not cabling.defaults,
        )
    add("Fixed charge rate", f"{costs.fixed_charge_rate:.4g}", "fixed_charge_rate")
    add("Losses beside wakes", f"{1 - after_losses_mwh(1, problem.losses):z.1%}", "losses")
    remark = (
        "Defaults are for screening, in dollars of 2023 and 2024. [costs] in a project file "
        "replaces them."
    )
    return Table(("Figure", "Value", "Source"), rows, (), (), remark)


def cost_inputs(problem: Problem) -> list[Fact]:
    facts = []
    if seabed := problem.seabed:
        limits = [f"at least {seabed.min_depth_m:g} m"] * bool(seabed.min_depth_m)
        limits += [] if seabed.max_depth_m is None else [f"at most {seabed.max_depth_m:g} m"]
        facts.append(Fact("Depth", ", ".join([seabed.name, *limits])))
    if cabling := problem.cabling:
        pairs = zip(cabling.capacities, cabling.prices_per_m, strict=True)
        types = ", ".join(
            f"{n} at {price:,g} {currency(problem)}".strip() + "/m" for n, price in pairs
        )
        stations = counted(len(cabling.substations_m), "substation")
        facts.append(Fact("Cable types", f"turbines carried: {types}; {stations}"))
    if costs := problem.costs:
        own = f", with {counted(len(costs.given), 'figure')} replaced" * bool(costs.given)
        facts.append(Fact("Costs", f"the {costs.preset} defaults{own}"))
    return facts

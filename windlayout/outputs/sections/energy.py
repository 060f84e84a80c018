"""What a reader is told about the energy, from gross to net, and about the limits of the model."""

from collections.abc import Sequence
from typing import NamedTuple

from windlayout.domain.energy import Energy
from windlayout.domain.grid import mean_speed_ms
from windlayout.domain.losses import NetYield, after_losses_mwh
from windlayout.domain.rose import WindRose
from windlayout.problem import Problem
from windlayout.support.arrays import Floats
from windlayout.support.wording import counted


class Fact(NamedTuple):
    label: str
    value: str
    remark: str = ""


class Listing(NamedTuple):
    header: Sequence[str]
    rows: list[list[str]]
    numeric: Sequence[int]
    """Columns."""
    stressed: Sequence[int]
    """Rows."""
    remark: str


def energy_facts(problem: Problem, energy: Energy, net: NetYield) -> list[Fact]:
    """With other losses, "net" is kept for the figure after all of them."""
    directions = counted(len(energy.net_mwh), "wind direction")
    label = "AEP after wakes" if problem.losses else "Net AEP"
    lost = f"{energy.gross_mwh - energy.aep_mwh:z,.0f} MWh a year"
    if problem.neighbours:
        lost = (
            f"{energy.internal_wake_loss:z.2%} internal, {energy.external_wake_loss:z.2%} external"
        )
    facts = [
        Fact(label, f"{energy.aep_mwh:,.2f} MWh", f"on {directions}"),
        Fact("Gross AEP", f"{energy.gross_mwh:,.0f} MWh", "without wakes"),
        Fact("Wake loss", f"{energy.wake_loss:z.2%}", lost),
    ]
    if problem.losses:
        others = f"after {1 - after_losses_mwh(1, problem.losses):z.1%} of other losses"
        facts.append(Fact("Net yield", f"{net.p50_mwh:,.0f} MWh", others))
    if net.uncertainty is not None:
        sigma = f"P75 {net.p75_mwh:,.0f} MWh; standard deviation {net.uncertainty:.1%}"
        facts.append(Fact("P90", f"{net.p90_mwh:,.0f} MWh", sigma))
    capacity = f"of {energy.capacity_mw:,.1f} MW" + ", after wakes" * bool(problem.losses)
    return [*facts, Fact("Capacity factor", f"{energy.capacity_factor:.1%}", capacity)]


def has_waterfall(problem: Problem) -> bool:
    """Whether there is more between gross and net than one wake loss."""
    return bool(problem.losses or problem.uncertainty or problem.neighbours)


def loss_steps(problem: Problem, energy: Energy) -> list[tuple[str, float]]:
    """Each loss, as a share of what those before it leave."""
    wakes = [("wakes", energy.wake_loss)]
    if problem.neighbours:
        wakes = [
            ("own wakes", energy.internal_wake_loss),
            ("neighbours' wakes", energy.external_wake_loss),
        ]
    return [*wakes, *problem.losses.items()]


def hub_speed_ms(problem: Problem, xy_m: Floats | None) -> float:
    """On a grid the mean over these turbines, or without any, over the site."""
    if problem.grid is None or xy_m is None:
        return problem.rose.mean_speed_ms
    return float(mean_speed_ms(problem.grid.at(xy_m)).mean())


def mean_speed_fact(rose: WindRose, hub_height_m: float, speed_ms: float, where: str = "") -> Fact:
    covered = rose.frequency.sum()
    part = f", in the {covered:.0%} of the year that the rose covers" * bool(covered < 0.99)
    remark = f"at the hub, {hub_height_m:g} m up{where}{part}"
    return Fact("Mean wind speed", f"{speed_ms:.2f} m/s", remark)


def condition_facts(problem: Problem) -> list[Fact]:
    """The inputs beside site, turbine and rose, where they are given."""
    facts, groups = [], problem.neighbours
    if problem.turbulence:
        facts.append(Fact("Turbulence", f"{problem.turbulence:.1%}"))
    if groups:
        kinds = dict.fromkeys(f"{group.turbine.name} ({group.name})" for group in groups)
        hubs_m = sorted({group.turbine.hub_height_m for group in groups})
        hubs = " to ".join(f"{m:g}" for m in dict.fromkeys([hubs_m[0], hubs_m[-1]]))
        neighbours_m = problem.conditions.neighbours_m
        outside_m = -problem.site.boundary_margins_m(neighbours_m).max() - problem.site.setback_m
        nearest = f"{outside_m / 1e3:,.2f} km from the site" if outside_m > 0 else "on the site"
        text = (
            f"{len(neighbours_m):,} of {', '.join(kinds)}, hubs at {hubs} m; the nearest {nearest}"
        )
        facts.append(Fact("Neighbours", text))
    for label, shares in (("Losses", problem.losses), ("Uncertainty", problem.uncertainty)):
        if shares:
            facts.append(Fact(label, ", ".join(f"{k} {100 * v:.3g}%" for k, v in shares.items())))
    return facts


def model_limits(problems: Sequence[Problem]) -> list[str]:
    limits = [
        "Losses beside wakes are the figures given, the same for every layout."
        if problem.losses
        else "Wakes are the only loss: availability, electrical, curtailment and blockage losses "
        "are left out."
        for problem in problems
    ]
    limits += [
        "The wind at each place is the grid's. Wakes run straight and level over it, whatever the "
        "terrain, and a year has 8,760 hours."
        if problem.grid
        else "The wind is the same over the whole site, the ground is flat, and a year has 8,760 "
        "hours."
        for problem in problems
    ]
    limits += [
        "Wakes are steady. Their growth follows one figure for the turbulence, and not the "
        "stability of the air."
        if problem.wake.needs_turbulence
        else "Wakes are steady. Their growth is a set parameter that does not follow turbulence or "
        "stability."
        for problem in problems
    ]
    limits += [
        "Noise is a screening figure, and no assessment."
        if problem.noise
        else "Noise plays no part."
        for problem in problems
    ]
    limits += [
        "Costs are for screening. The substation's place, the export cable and electrical losses "
        "are "
        "not designed, and loads play no part."
        if problem.costs
        else "The layout maximizes energy alone: cables, foundations and loads play no part in it."
        for problem in problems
    ]
    return [
        *dict.fromkeys(limits),
        "Engineering models like these tend to understate losses deep in large farms.",
        "The search is stochastic, and does not prove that no better layout exists.",
    ]

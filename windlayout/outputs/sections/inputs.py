"""The inputs of a problem, in words."""

from collections.abc import Iterator
from dataclasses import asdict

import shapely

from windlayout.constraints.site import Circle, Site
from windlayout.domain.grid import WindGrid
from windlayout.domain.hill_wind import HillWind
from windlayout.domain.rose import WindRose
from windlayout.domain.turbine import STANDARD_AIR_KG_M3, Turbine
from windlayout.evaluation import Evaluation
from windlayout.outputs.document import Block, Section, Text, facts_table
from windlayout.outputs.exports.tables import coordinate_system
from windlayout.outputs.sections.cost import cost_inputs
from windlayout.problem import Problem, constraints_of
from windlayout.support.facts import Fact
from windlayout.support.wording import counted


def inputs_section(evaluation: Evaluation) -> Section:
    problem = evaluation.problem

    def body() -> Iterator[Block]:
        yield facts_table(input_facts(problem))
        if evaluation.warnings:
            yield Text("Warnings", "heading")
        yield from (Text(warning, "bullet") for warning in evaluation.warnings)
        if problem.notices:
            yield Text("Assumptions made in reading the inputs", "heading")
        yield from (Text(notice, "bullet") for notice in problem.notices)

    data = {"warnings": evaluation.warnings, "notices": problem.notices}
    return Section("Inputs", body, data=data, is_appendix=True)


def input_facts(problem: Problem) -> list[Fact]:
    wake = asdict(problem.wake)
    parameters = ", ".join(f"{name.replace('_', ' ')} {value:g}" for name, value in wake.items())
    others = sum(len(one.xy_m) for one in problem.other_types)
    return [
        *site_input_facts(problem.site),
        Fact("Turbines", f"{problem.turbine_count - others} × {turbine_text(problem.turbine)}"),
        Fact("Wind", rose_text(problem.rose, problem.grid)),
        Fact("Wake model", f"{problem.wake.title}; {parameters}"),
        *further_facts(problem),
    ]


def further_facts(problem: Problem) -> list[Fact]:
    """The inputs beyond the site, the turbine and the wind."""
    types = [
        Fact("Other type", f"{len(one.xy_m)} × {turbine_text(one.turbine)}")
        for one in problem.other_types
    ]
    conditions = *wake_facts(problem), *loss_facts(problem)
    return [
        *parcel_facts(problem),
        *types,
        *constraint_facts(problem),
        *conditions,
        *cost_inputs(problem),
    ]


def parcel_facts(problem: Problem) -> list[Fact]:
    if (parcels := problem.parcels) is None:
        return []
    owners = counted(len(set(parcels.owners) - {""}), "owner")
    return [Fact("Parcels", f"{parcels.source}: {len(parcels.names):,} about the site, {owners}")]


def constraint_facts(problem: Problem) -> list[Fact]:
    constraints = constraints_of(problem)
    return [fact for one in constraints.members for fact in one.input_facts(constraints.farm)]


def boundary_text(site: Site) -> str:
    if site.is_everywhere:
        return "none given, so no boundary is checked"
    if isinstance(site.boundary, Circle):
        parts = [f"circle of radius {site.boundary.radius_m:,g} m"]
    else:
        parts = [counted(int(shapely.get_num_geometries(site.boundary)), "polygon")]
        if holes := shapely.get_num_interior_rings(shapely.get_parts(site.boundary)).sum():
            parts[0] += f" with {counted(int(holes), 'hole')}"
    parts.append(f"{site.area_km2:,.2f} km²")
    if site.setback_m:
        parts.append(f"setback {site.setback_m:g} m")
    return ", ".join(parts)


def site_input_facts(site: Site) -> list[Fact]:
    zones = [
        f"{z.name} ({z.buffer_m:g} m buffer)" if z.buffer_m else z.name for z in site.exclusions
    ]
    return [
        Fact("Site", boundary_text(site)),
        Fact("Exclusions", ", ".join(dict.fromkeys(zones)) or "none"),
        Fact("Coordinates", coordinate_system(site)),
    ]


def turbine_text(turbine: Turbine) -> str:
    air = f", in air of {turbine.air_density_kg_m3:g} kg/m³"
    sizes = f"rotor {turbine.rotor_diameter_m:g} m, hub {turbine.hub_height_m:g} m"
    text = f"{turbine.name}: {turbine.rated_power_w / 1e6:.4g} MW, {sizes}"
    return text if turbine.air_density_kg_m3 == STANDARD_AIR_KG_M3 else text + air


def rose_text(rose: WindRose, grid: WindGrid | None) -> str:
    directions = counted(len(rose.directions_deg), "direction")
    if grid is None:
        return f"{rose.name}: {directions} × {counted(len(rose.speeds_ms), 'speed')}"
    nodes = f"a grid of {len(grid.x_m):,} × {len(grid.y_m):,} nodes"
    if isinstance(grid, HillWind):
        nodes = f"modelled over the hills from a mast with a RIX of {grid.mast_ruggedness:.1%}"
    return f"{rose.name}: {nodes}, {counted(grid.sectors, 'sector')} on {directions}"


def usable_area_fact(site: Site) -> Fact:
    whole = f"of {site.area_km2:,.2f} km² inside the boundary"
    return Fact("Usable area", f"{site.usable_area_km2:,.2f} km²", whole)


def wake_facts(problem: Problem) -> list[Fact]:
    facts = []
    groups = problem.neighbours
    if problem.turbulence:
        facts.append(Fact("Turbulence intensity", f"{problem.turbulence:.1%}"))
    if groups:
        kinds = dict.fromkeys(f"{group.turbine.name} ({group.name})" for group in groups)
        hubs_m = sorted({group.turbine.hub_height_m for group in groups})
        hubs = " to ".join(f"{m:g}" for m in dict.fromkeys([hubs_m[0], hubs_m[-1]]))
        neighbours_m = problem.conditions.neighbours_m
        outside_m = -problem.site.boundary_margins_m(neighbours_m).max() - problem.site.setback_m
        nearest = f"{outside_m / 1e3:,.2f} km from the site" if outside_m > 0 else "on the site"
        text = f"{len(neighbours_m):,} of {', '.join(kinds)}, hubs at {hubs} m"
        text += "" if problem.site.is_everywhere else f"; the nearest {nearest}"
        facts.append(Fact("Neighbours", text))
    return facts


def loss_facts(problem: Problem) -> list[Fact]:
    facts = []
    for label, shares in (("Losses", problem.losses), ("Uncertainty", problem.uncertainty)):
        if shares:
            facts.append(Fact(label, ", ".join(f"{k} {100 * v:.3g}%" for k, v in shares.items())))
    if problem.export_limit_mw is not None:
        facts.append(Fact("Export limit", f"{problem.export_limit_mw:,g} MW"))
    return facts


def mean_speed_fact(rose: WindRose, hub_height_m: float, speed_ms: float, where: str = "") -> Fact:
    covered = rose.frequency.sum()
    part = f", in the {covered:.0%} of the year that the rose covers" if covered < 0.99 else ""
    remark = f"at the hub, {hub_height_m:g} m up{where}{part}"
    return Fact("Mean wind speed", f"{speed_ms:.2f} m/s", remark)

"""`windlayout production`."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from windlayout.cli import options as shared
from windlayout.cli.console import compiling_aloud, show, show_facts, show_json
from windlayout.cli.flags import GroupedCommand, flags
from windlayout.inputs.options.catalog import PROBLEM
from windlayout.support.errors import InputError
from windlayout.support.facts import Fact
from windlayout.support.notices import notes_and_warnings
from windlayout.support.wording import counted

if TYPE_CHECKING:
    from windlayout.domain.energy import Energy
    from windlayout.problem import Problem
    from windlayout.run import Run

_WIND = {"help": "The wind as a time series. Repeat it for consecutive files.", "default": ""}
_COUNT = {"help": "The number of turbines that the layout must have.", "is_common": False}
_OUT = {"metavar": "FILE.csv", "help": "Write the power at each time step to this table."}


@click.command("production", cls=GroupedCommand)
@click.argument("layout")
@flags("prices", "price_area", "clock", "plot")
@flags(*PROBLEM, wind=_WIND, turbines=_COUNT, export_limit={"is_common": True})
@flags("out", "force", "json", out=_OUT)
def command(layout: str, **given: Any) -> None:
    """Compute a farm's power at each step of a wind series, and what it earns.

    LAYOUT is a run file, or any layout that `evaluate` takes.

    \b
    Example:
      windlayout production run.h5 --wind mast.csv --prices spot.csv --out hourly.csv
    """
    from windlayout.domain.rose import FINE_DIRECTIONS
    from windlayout.inputs.assembly.locating import centre_lon_lat
    from windlayout.inputs.assembly.production import in_order, load_prices, site_times
    from windlayout.inputs.formats.time.clock import Clock, given_clocks
    from windlayout.outputs.production import production_csv, production_facts
    from windlayout.problem import curtailment_of, fleet_of, operated
    from windlayout.running.production import production_of
    from windlayout.store.run_file import is_run_file, load_run
    from windlayout.support.writing import require_writable, write_atomically

    options = shared.with_files(given)
    clocks = given_clocks(given["clock"])
    if not given["prices"] and (given["price_area"] or clocks["prices"] != Clock()):
        raise InputError("--price-area and --clock prices=ZONE describe a --prices file")
    options.setdefault("directions", FINE_DIRECTIONS)  # No note on a rose that plays no part.
    out = given["out"]
    plot = given["plot"]
    force = given["force"]
    for path, endings in ((out, (".csv",)), (plot, (".png", ".svg"))):
        if path is not None:
            if Path(path).suffix.lower() not in endings:
                raise InputError(f"{path}: its name must end in {' or '.join(endings)}")
            require_writable(path, force)
    stored = load_run(layout) if is_run_file(layout) else None
    problem, turbines, loader = shared.opened_layout(
        layout, options, given["turbines"] is not None, stored, wants_series=True
    )
    assert loader is not None
    lines: list[str] = []
    wind = in_order(loader.wind.series, lines.append)
    prices = None
    if paths := given["prices"]:
        areas = given["price_area"]
        prices = load_prices(paths, wind, areas, clocks["prices"], loader.names, lines.append)
    times = None
    if curtailment_of(problem):
        centre = centre_lon_lat(problem.site)
        longitude_deg = None if centre is None else float(centre[0])
        times = site_times(wind.times, clocks["site"], longitude_deg, lines.append)
    elif clocks["site"] != Clock():
        lines.append("--clock site=ZONE has no effect without --modes or --flicker-stop")
    loader.names.warn_of_unused(lines.append)
    shared.tell(lines, options)
    with compiling_aloud():
        fleet = fleet_of(problem, turbines)
        fleet = operated(problem, fleet, _own_energy(stored, problem))
        production = production_of(problem, fleet, wind, loader.wind.series_mean_ms, times)
    production = replace(production, prices_per_mwh=prices)
    if out is not None:
        write_atomically(out, production_csv(production), force)
    if plot is not None:
        from windlayout.outputs.figures.production import render_production

        write_atomically(plot, render_production(production, Path(plot).suffix[1:].lower()), force)
    if given["json"]:
        notices, warnings = notes_and_warnings(lines)
        said = {"warnings": (*problem.warnings, *warnings), "notices": (*problem.notices, *notices)}
        steps = {
            "steps": len(wind.speeds_ms),
            "step_h": production.step_h,
            "wake": problem.wake.name,
            "curtailment_mwh": production.curtailment_mwh,
        }
        show_json(production.totals() | steps | {"table_file": out, "plot_file": plot} | said)
        return
    show(f"{layout}: {counted(len(turbines), 'turbine')}, {problem.wake.name} wakes")
    files = [Fact(label, path) for label, path in (("Table", out), ("Plot", plot)) if path]
    show_facts([*production_facts(production), *files])


def _own_energy(stored: "Run | None", problem: "Problem") -> "Energy | None":
    """A run keeps its modes and stops in another wind, but not under other limits or turbines."""
    from windlayout.support.records import are_equal

    parts = "noise", "flicker", "turbine", "other_types", "neighbours", "kept"
    if stored and all(are_equal(getattr(stored.problem, n), getattr(problem, n)) for n in parts):
        return stored.energy
    return None

"""Options that several commands share, and their way into the library."""

import re
import shlex
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import click

from windlayout.cli.console import note
from windlayout.support.errors import InputError

if TYPE_CHECKING:
    from windlayout.problem import Problem
    from windlayout.search.settings import SearchSettings
    from windlayout.support.arrays import Floats

Options = dict[str, Any]
Decorator = Callable[[Any], Any]

CASES = "iea37-16, iea37-36, iea37-64, iea37-cs3 or iea37-cs4"


class _Option(NamedTuple):
    flag: str
    metavar: str
    kind: type
    help: str
    unit: str = ""

    @property
    def name(self) -> str:
        """The library's keyword, which carries the unit."""
        return self.flag[2:].replace("-", "_") + self.unit


_PROBLEM = [
    _Option("--case", "NAME", str, f"A benchmark: {CASES}."),
    _Option("--radius", "M", float, "A circular site.", "_m"),
    _Option("--boundary", "FILE", str, "A site in GeoJSON, shapefile, GeoPackage, KML or a table."),
    _Option("--system", "FILE", str, "A whole windIO plant."),
    _Option("--exclude", "FILE[@LENGTH]", list, "Shapes to keep out of or away from; repeatable."),
    _Option("--exclude-buffer", "LENGTH", str, "From excluded points and lines.  [default: 1D]"),
    _Option("--setback", "LENGTH", str, "Distance to keep from the boundary."),
    _Option("--crs", "CRS", str, "Coordinate system of files that name none, e.g. EPSG:32631."),
    _Option("--min-spacing", "LENGTH", str, "Between turbines, in m or diameters.  [default: 2D]"),
    _Option(
        "--turbine-type",
        "NAME|FILE",
        str,
        "iea37-3.35mw (the default), iea37-10mw, or a .wtg, FLORIS, windIO or power-curve file.",
    ),
    _Option("--rotor-diameter", "M", float, "Supplies or overrides the turbine's.", "_m"),
    _Option("--hub-height", "M", float, "Supplies or overrides the turbine's.", "_m"),
    _Option(
        "--wind",
        "FILE",
        str,
        "A .tab, rose table, sector Weibull or time series.  [default: the IEA37 rose]",
    ),
    _Option("--wind-height", "M", float, "Height of the wind data, if the file has none.", "_m"),
    _Option("--shear", "ALPHA", float, "Power-law exponent up to hub height.  [default: 0.14]"),
    _Option("--directions", "N", int, "Spread the rose over N bins.  [default: 360 for your wind]"),
    _Option(
        "--wake",
        "MODEL",
        str,
        "iea37, bastankhah or jensen.  [default: bastankhah with a Ct curve, else iea37]",
    ),
    _Option("--wake-expansion", "K", float, "Wake growth.  [default: 0.0324555; jensen 0.05]"),
    _Option("--wake-ceps", "C", float, "Initial width factor of bastankhah.  [default: 0.2]"),
    _Option("--name", "TEXT", str, "The farm's name in reports."),
]

_SEARCH = [
    _Option("--seed", "N", int, "The same seed gives the same layout.  [default: 1]"),
    _Option("--effort", "LEVEL", str, "A count of work: quick, normal (the default) or thorough."),
    _Option(
        "--time-limit",
        "S",
        float,
        "Search for S seconds; with --effort or --evaluations, for at most that.",
        "_s",
    ),
    _Option("--method", "NAME", str, "default, or paper for the algorithm as published."),
    _Option("--evaluations", "N", int, "The budget in evaluations.  [default for paper: 300000]"),
    _Option("--variant", "NAME", str, "cro, cro-sl, pcro-sl or dpcro-sl (the default)."),
    _Option(
        "--substrates",
        "A,B,...",
        str,
        "From de/best/1, de/best/2, de/rand/2, de/current-to-best/1, de/current-to-pbest/1, "
        "firefly, two-point, blx, gaussian, cauchy.",
    ),
    _Option(
        "--metric",
        "NAME[:STAT]",
        str,
        "What moves the probabilities: success, fitness or improvement; by mean, best or worst.",
    ),
    _Option("--settings", "FILE.toml", str, "Search and reef settings; options override them."),
]

_INITIAL = _Option("--initial", "LAYOUT", str, "Improve this layout; a feasible one never worsens.")


def _group(*rows: _Option) -> Decorator:
    def decorate(function: Any) -> Any:
        for row in reversed(rows):
            kind: Options = {"multiple": True} if row.kind is list else {"type": row.kind}
            add = click.option(row.flag, row.name, metavar=row.metavar, help=row.help, **kind)
            function = add(function)
        return function

    return decorate


problem_options, search_options = _group(*_PROBLEM), _group(*_SEARCH)
initial_option = _group(_INITIAL)
workers_option = click.option(
    "--workers",
    type=int,
    metavar="N",
    help="Cores to use; the result does not depend on it.  [default: all]",
)
runs_option = click.option(
    "--runs", type=int, metavar="N", help="Run N seeds, from --seed upward, and keep each."
)
scheduler_option = click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
force_option = click.option("--force", is_flag=True, help="Replace files that exist.")
json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")


def given_problem_options(options: Options) -> Options:
    return {row.name: options[row.name] for row in _PROBLEM if options[row.name] not in (None, ())}


def build_problem(
    options: Options, turbines: int | None, base: "Problem | None" = None
) -> "Problem":
    from windlayout.inputs.loading import load_problem

    problem = load_problem(base, turbines=turbines, **given_problem_options(options))
    for notice in problem.notices:
        if base is None or notice not in base.notices:
            note(notice)
    return problem


def build_settings(options: Options) -> "SearchSettings":
    from windlayout.inputs.settings_file import read_settings
    from windlayout.search.settings import SearchSettings

    values = read_settings(options["settings"]) if options["settings"] is not None else {}
    reef = values.pop("reef", {})
    if options["effort"] is not None or options["evaluations"] is not None:
        values = {
            name: value for name, value in values.items() if name not in ("effort", "evaluations")
        }
    for name in ("seed", "effort", "time_limit_s", "method", "evaluations"):
        if options[name] is not None:
            values[name] = options[name]
    if options["variant"] is not None:
        reef["variant"] = options["variant"].lower()
    if options["substrates"] is not None:
        reef["substrates"] = split_names(options["substrates"].lower())
    if options["metric"] is not None:
        reef["metric"], _, statistic = options["metric"].lower().partition(":")
        reef |= {"statistic": statistic} if statistic else {}
    return SearchSettings(**values, reef=reef)


def split_names(text: str) -> list[str]:
    return list(dict.fromkeys(name.strip() for name in text.split(",")))


def problem_and_initial(options: Options) -> tuple["Problem", "Floats | None"]:
    """If need be the initial layout gives the turbine count, and a run file the whole problem."""
    from windlayout.inputs.layouts import on_site, read_layout
    from windlayout.store.run_file import is_run_file, load_run

    path, turbines = options["initial"], options["turbines"]
    if path is None:
        return build_problem(options, turbines), None
    points = read_layout(path, note)
    base = load_run(path).problem if is_run_file(path) and not names_a_site(options) else None
    if turbines is None and options["case"] is None:
        turbines = len(points.xy)
    problem = build_problem(options, turbines, base)
    return problem, on_site(path, points, problem.site)


def names_a_site(options: Options) -> bool:
    return any(options[name] is not None for name in ("case", "radius_m", "boundary", "system"))


def command_line(turbines: int | None, seed: int) -> str:
    """The `optimize` command that repeats one run of the present command."""
    context, words = click.get_current_context(), ["windlayout", "optimize"]
    for row in (*_PROBLEM, *_SEARCH, _INITIAL):
        given = context.params.get(row.name)
        if row.name != "seed" and given is not None:
            for value in given if row.kind is list else [given]:
                words += [row.flag, str(value).removesuffix(".0" if row.kind is float else "")]
    words += [] if turbines is None else ["--turbines", str(turbines)]
    return shlex.join([*words, "--seed", str(seed)])


def unused_path(stem: str, suffixes: tuple[str, ...] = ("",)) -> Path:
    """A name under reports/ that is free with each of these endings."""
    stem = re.sub(r"[^\w.]+", "-", stem)[-80:].strip("-.")
    for count in range(1, 100_000):
        name = stem if count == 1 else f"{stem}-{count}"
        taken = (
            Path("reports", form.format(name + end))
            for end in suffixes
            for form in ("{}", ".{}.lock")
        )
        if not any(path.exists() for path in taken):
            return Path("reports", name + suffixes[0])
    raise InputError("reports/ has no free name left; give one with --out")

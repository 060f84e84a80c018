"""Turbine positions from any file that holds them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from windlayout.domain.turbine import Turbine
from windlayout.domain.turbine_type import kinds_of, only_at, places_m
from windlayout.inputs.assembly.context import LoadContext
from windlayout.inputs.assembly.locating import points_on_site
from windlayout.inputs.assembly.turbine_types import beside_main, stated_types, typed_turbines
from windlayout.inputs.formats import crs as systems
from windlayout.inputs.formats.naming import ColumnNames
from windlayout.inputs.formats.points import attributes
from windlayout.inputs.formats.points.reader import read_points
from windlayout.inputs.formats.points.relevance import Use, relevant
from windlayout.inputs.formats.source import Source
from windlayout.inputs.formats.tables.points import Points
from windlayout.problem import Problem, as_layout, constraints_of
from windlayout.store.run_file import is_run_file, load_run
from windlayout.support import limits
from windlayout.support.arrays import Floats
from windlayout.support.files import PathLike, naming
from windlayout.support.notices import InputWarning, Notify, about, ignore_notice
from windlayout.support.wording import listed

_SAME_SIZE = 0.02


def load_layout(
    path: PathLike,
    problem: Problem | None = None,
    notify: Notify = ignore_notice,
    *,
    crs: str | None = None,
    columns: str | Sequence[str] = (),
) -> Floats:
    """Read turbine positions from a file.

    Args:
        path: A run file, a table, IEA37 or windIO YAML, or a GIS file of points.
        problem: If it is given, the positions are converted to the metres of its site.
        notify: Gets each note or warning, as one line of text.
        crs: The coordinate reference system of a file that names none. By default it is that of the
            problem's boundary file.
        columns: What the columns hold where their headings do not say, as in "x=Ost,y=Nord".

    Returns:
        The coordinates, of shape (turbines, 2). Without `problem` they are as the file gives them.

    Raises:
        InputError: If the file cannot be read as a layout.

    Example:
        >>> import windlayout as wl
        >>> from pathlib import Path
        >>> _ = Path("layout.csv").write_text("x,y\\n0,0\\n500,80")
        >>> wl.load_layout("layout.csv").tolist()
        [[0.0, 0.0], [500.0, 80.0]]
    """
    names = ColumnNames(columns)
    points = read_layout(path, names, notify)
    names.warn_of_unused(notify)
    return points.xy if problem is None else layout_on_site(path, points, problem, crs, notify)


def layout_on_site(
    path: PathLike, points: Points, problem: Problem, crs: str | None, notify: Notify
) -> Floats:
    warn_of_other_turbines(points, problem.turbine, about(path, notify))
    return points_on_site(path, points, problem.site, crs, notify)


def with_layout_types(
    problem: Problem, points: Points, context: LoadContext, may_resize: bool, notify: Notify
) -> Problem:
    """The problem with the types that a layout gives its turbines. Kept ones have theirs already.

    `points` are in the site's metres. Unless it `may_resize`, only stated types count.
    """
    options, main = context.options, context.main_type
    stated = stated_types(
        points, [main, *context.types], bool(options.types), options.air_density_kg_m3
    )
    if may_resize or any(one and one is not main for one in stated):
        own = typed_turbines(points, stated, main, (), notify)
    else:
        own = []
        warn_of_other_turbines(points, problem.turbine, notify)
    kept_m = constraints_of(problem).farm.kept_m
    kept = only_at(problem.other_types, kept_m)
    others = beside_main([*kept, *only_at(own, places_m(kept), is_wanted=False)], main)
    return replace(problem, other_types=others)


def read_layout(path: PathLike, names: ColumnNames, notify: Notify) -> Points:
    notify = about(path, notify)
    with naming(path):
        if is_run_file(path):
            run = load_run(path)
            if not run.finished:
                notify("is an unfinished run; this is its best layout so far")
            others = run.problem.conditions.other_types
            types = [[None, *others][kind] for kind in kinds_of(others, run.xy_m)] if others else ()
            return Points(run.xy_m, systems.Frame(run.problem.site.crs), types=types)
        points = relevant(read_points(Source(path, names), Use.LAYOUT, notify), Use.LAYOUT, notify)
        return points._replace(xy=as_layout(points.xy))


def warn_of_other_turbines(points: Points, turbine: Turbine, notify: Notify) -> None:
    """For a caller that takes only the positions."""
    rotor_m, hub_m = attributes.rotor_and_hub_m(points)
    power_mw = attributes.powers_mw(points, limits.MAX_RATED_MW)
    differing = [
        role
        for role, values, ours in (
            ("hub height", hub_m, turbine.hub_height_m),
            ("rotor diameter", rotor_m, turbine.rotor_diameter_m),
            ("rated power", power_mw, turbine.rated_power_w / 1e6),
        )
        if (np.abs(values / ours - 1) > _SAME_SIZE).any()
    ]
    differing += [
        column.label
        for column, cells in attributes.columns_of(
            points, "model", "type", "sound power", "tip height"
        )
        if len({cell.casefold() for cell in cells} - {""}) > 1
    ]
    differing += ["turbine types"] * any(points.types)
    if differing:
        size = f"{turbine.rotor_diameter_m:g} m rotor at {turbine.hub_height_m:g} m"
        notify(
            InputWarning(
                f"its {listed(differing)} tell of other turbines, but all are taken as "
                f"{turbine.name} ({turbine.rated_power_w / 1e6:.3g} MW, {size}); check "
                "--turbine-type, or give turbines of another type as --keep"
            )
        )

"""Turbine positions from any file that holds them."""

from collections.abc import Sequence

import numpy as np

from windlayout.domain.turbine import Turbine
from windlayout.inputs.assembly.locating import points_on_site
from windlayout.inputs.formats import crs as systems
from windlayout.inputs.formats.naming import ColumnNames
from windlayout.inputs.formats.points import attributes
from windlayout.inputs.formats.points.reader import read_points
from windlayout.inputs.formats.points.relevance import Use, relevant
from windlayout.inputs.formats.source import Source
from windlayout.inputs.formats.tables.points import Points
from windlayout.problem import Problem, as_layout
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


def read_layout(path: PathLike, names: ColumnNames, notify: Notify) -> Points:
    notify = about(path, notify)
    with naming(path):
        if is_run_file(path):
            run = load_run(path)
            if not run.finished:
                notify("is an unfinished run; this is its best layout so far")
            return Points(run.xy_m, systems.Frame(run.problem.site.crs))
        points = relevant(read_points(Source(path, names), Use.LAYOUT, notify), Use.LAYOUT, notify)
        return points._replace(xy=as_layout(points.xy))


def warn_of_other_turbines(points: Points, turbine: Turbine, notify: Notify) -> None:
    """All of a farm's own turbines are of one type, whatever its file says."""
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
    if differing:
        size = f"{turbine.rotor_diameter_m:g} m rotor at {turbine.hub_height_m:g} m"
        notify(
            InputWarning(
                f"its {listed(differing)} tell of other turbines, but all are scored as "
                f"{turbine.name} ({turbine.rated_power_w / 1e6:.3g} MW, {size}); check "
                "--turbine-type, or give turbines of another type as --neighbours"
            )
        )

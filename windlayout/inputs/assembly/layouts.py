"""Turbine positions from any file that holds them."""

from windlayout.inputs.assembly.locating import points_on_site
from windlayout.inputs.formats import crs as systems
from windlayout.inputs.formats.points.reader import read_points
from windlayout.inputs.formats.tables.points import Points
from windlayout.problem import Problem, as_layout
from windlayout.store.run_file import is_run_file, load_run
from windlayout.support.arrays import Floats
from windlayout.support.files import PathLike, naming
from windlayout.support.notices import Notify, about, ignore_notice


def load_layout(
    path: PathLike,
    problem: Problem | None = None,
    notify: Notify = ignore_notice,
    *,
    crs: str | None = None,
) -> Floats:
    """Read turbine positions from a file.

    Args:
        path: A run file, a table, IEA37 or windIO YAML, or a GIS file of points.
        problem: If it is given, the positions are converted to the metres of its site.
        notify: Gets each note or warning, as one line of text.
        crs: The coordinate reference system of a file that names none. By default it is that of the
            problem's boundary file.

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
    points = read_layout(path, notify)
    return points.xy if problem is None else points_on_site(path, points, problem.site, crs, notify)


def read_layout(path: PathLike, notify: Notify) -> Points:
    notify = about(path, notify)
    with naming(path):
        if is_run_file(path):
            run = load_run(path)
            if not run.finished:
                notify("is an unfinished run; this is its best layout so far")
            return Points(run.xy_m, systems.Frame(run.problem.site.crs))
        points = read_points(path, notify)
        return points._replace(xy=as_layout(points.xy))

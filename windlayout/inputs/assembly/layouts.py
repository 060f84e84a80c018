"""Turbine positions from any file that holds them."""

from windlayout.inputs.assembly.locating import points_on_site
from windlayout.inputs.formats import crs as systems
from windlayout.inputs.formats.points import read_points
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
    """Positions from a run file, a table, IEA37 or windIO YAML, or a GIS file of points.

    With `problem` they are in its site's metres; without, as the file gives them. `crs` is the
    system of a file that names none, if that is not the boundary file's.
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

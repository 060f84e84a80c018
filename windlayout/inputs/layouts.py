"""Turbine positions from any file that holds them."""

from typing import Any

import numpy as np
import shapely

from windlayout.constraints.site import Site
from windlayout.inputs import crs as systems
from windlayout.inputs.documents import YAML_SUFFIXES, expecting, read_yaml
from windlayout.inputs.sites import READERS as GIS_READERS
from windlayout.inputs.sites import read_shapes
from windlayout.inputs.system import windio_layout
from windlayout.inputs.tables.points import Points, read_points
from windlayout.problem import Problem, as_layout
from windlayout.store.run_file import is_run_file, load_run
from windlayout.support.arrays import Floats, finite_array
from windlayout.support.errors import InputError, Notify, ignore_notice
from windlayout.support.files import PathLike, about, naming, suffix_of


def load_layout(
    path: PathLike, problem: Problem | None = None, notify: Notify = ignore_notice
) -> Floats:
    """Positions from a run file, a table, IEA37 or windIO YAML, or a GIS file of points.

    With `problem` they are in its site's metres; without, as the file gives them.
    """
    points = read_layout(path, notify)
    return points.xy if problem is None else on_site(path, points, problem.site)


def on_site(path: PathLike, points: Points, site: Site) -> Floats:
    """The points that were read from `path`, in the site's metres."""
    with naming(path):
        return as_layout(systems.to_site(site, points.xy, points.crs))


def read_layout(path: PathLike, notify: Notify) -> Points:
    notify = about(path, notify)
    with naming(path):
        if is_run_file(path):
            run = load_run(path)
            if not run.finished:
                notify("is an unfinished run; this is its best layout so far")
            points = Points(run.xy_m, run.problem.site.crs)
        elif suffix_of(path) in YAML_SUFFIXES:
            points = _yaml_layout(read_yaml(path), notify)
        elif suffix_of(path) in GIS_READERS:
            shapes = read_shapes(path, notify)
            turbines = [part for part in shapes.parts if isinstance(part, shapely.Point)]
            if not turbines:
                raise InputError("holds no points to take as turbines")
            points = Points(shapely.get_coordinates(turbines), shapes.crs)
        else:
            points = read_points(path, notify)
        return points._replace(xy=as_layout(points.xy))


def _yaml_layout(document: dict[str, Any], notify: Notify) -> Points:
    with expecting("windIO or IEA37 layout"):
        if "definitions" not in document:
            return Points(*windio_layout(document.get("wind_farm", document), notify))
        position = document["definitions"]["position"]
        items, crs = position["items"], position.get("crs") and systems.canonical(position["crs"])
        if not isinstance(items, dict):
            return Points(finite_array("turbine coordinates", items), crs)
        x, y = (finite_array("turbine coordinates", items[axis]) for axis in ("xc", "yc"))
        if x.shape != y.shape:
            raise InputError(f"has {x.size} values in xc but {y.size} in yc")
        return Points(np.column_stack([x, y]), crs)

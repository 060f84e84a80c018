"""Turbine positions from any file that holds them."""

from contextlib import suppress
from typing import Any

import numpy as np
import shapely

from windlayout.constraints.site import Site
from windlayout.inputs.assembly import locating
from windlayout.inputs.formats import crs as systems
from windlayout.inputs.formats.documents import expecting, read_yaml
from windlayout.inputs.formats.shapes.features import by_dimension, without_substations
from windlayout.inputs.formats.shapes.readers import is_table, read_shapes
from windlayout.inputs.formats.source import Source
from windlayout.inputs.formats.tables.points import Points, read_points
from windlayout.inputs.formats.windio.farms import farm_layout, farms_of
from windlayout.problem import Problem, as_layout
from windlayout.store.run_file import is_run_file, load_run
from windlayout.support.arrays import Floats, finite_array
from windlayout.support.errors import InputError
from windlayout.support.files import PathLike, naming
from windlayout.support.notices import InputWarning, Notify, about, ignore_notice
from windlayout.support.wording import counted

_FAR_M = 20e3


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
    return points.xy if problem is None else on_site(path, points, problem.site, crs, notify)


def on_site(
    path: PathLike,
    points: Points,
    site: Site,
    crs: str | None,
    notify: Notify,
    far_m: float = _FAR_M,
    noun: str = "turbine",
) -> Floats:
    """The points that were read from `path`, in the site's metres.

    --crs may be meant for another file, so of the possible readings the first near the site wins.
    """
    own, option = points.frame.crs, crs and systems.canonical(crs)
    readings = [(points, points.frame.system(option) or locating.user_crs(site))]
    if not own:
        readings.append((points, locating.user_crs(site)))
    if points.degrees and site.crs:
        readings.append((points.degrees, points.degrees.frame.crs))

    def in_metres(given: Points, system: str | None) -> Floats:
        return locating.to_site(site, given.xy * given.frame.scale(system), system)

    def outside_m(xy_m: Floats) -> float:
        return -float(site.boundary_margins_m(xy_m).max())

    for reading in readings:
        with suppress(InputError):
            if outside_m(xy_m := in_metres(*reading)) < far_m:
                return xy_m
    with naming(path):
        xy_m = in_metres(*readings[0])
    far = f"its nearest {noun} is {outside_m(xy_m) / 1e3:,.0f} km from the site"
    about(path, notify)(
        InputWarning(f"{far}; check its coordinate system and the order of x and y (--crs)")
    )
    return xy_m


def is_yaml_layout(source: Source) -> bool:
    return source.is_yaml("definitions", "wind_farm", "layouts")


def read_layout(path: PathLike, notify: Notify) -> Points:
    notify = about(path, notify)
    with naming(path):
        if is_run_file(path):
            run = load_run(path)
            if not run.finished:
                notify("is an unfinished run; this is its best layout so far")
            return Points(run.xy_m, systems.Frame(run.problem.site.crs))
        source = Source(path)
        if is_yaml_layout(source):
            points = _yaml_layout(read_yaml(path), notify)
        elif is_table(source):
            points = read_points(source, notify)[0]
        else:
            shapes = read_shapes(source, notify)
            turbines = by_dimension(without_substations(shapes).parts)[0]
            if not len(turbines):
                raise InputError("holds no points to take as turbines")
            if others := len(shapes.parts) - len(turbines):
                notify(f"left out {counted(others, 'other shape')}")
            points = Points(shapely.get_coordinates(turbines), shapes.frame)
        return points._replace(xy=as_layout(points.xy))


def _yaml_layout(document: dict[str, Any], notify: Notify) -> Points:
    with expecting("windIO or IEA37 layout"):
        if "definitions" not in document:
            xy, crs = farm_layout(farms_of(document.get("wind_farm", document), notify))
            return Points(xy, systems.Frame(crs))
        position = document["definitions"]["position"]
        items, frame = position["items"], systems.Frame(position.get("crs"))
        if not isinstance(items, dict):
            return Points(finite_array("turbine coordinates", items), frame)
        x, y = (finite_array("turbine coordinates", items[axis]) for axis in ("xc", "yc"))
        if x.shape != y.shape:
            raise InputError(f"has {x.size} values in xc but {y.size} in yc")
        return Points(np.column_stack([x, y]), frame)

"""Very fine rasters in a run file, which holds a coarser copy and the values at its turbines."""

from functools import cache, partial
from typing import Any

from windlayout.domain.fine_cells import ReadPoints
from windlayout.problem import Problem
from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError


def fine_parts(problem: Problem) -> dict[str, Any]:
    """The terrain and the bathymetry by their field names, where they are such copies."""
    parts = {"terrain": problem.terrain, "seabed": problem.seabed}
    return {name: part for name, part in parts.items() if part and part.fine}


def reconnect_fine_cells(problem: Problem) -> None:
    """A turbine at another place makes the problem look for the raster's file again."""

    @cache
    def reader(name: str) -> ReadPoints | None:
        from windlayout.inputs.assembly.changing import changed

        part = fine_parts(changed(problem, {}).problem).get(name)
        return part.fine.read if part else None

    def read(name: str, xy_m: Floats) -> Floats:
        if (from_file := reader(name)) is None:
            raise InputError("the file is gone")
        return from_file(xy_m)

    for name, part in fine_parts(problem).items():
        part.fine.read = partial(read, name)

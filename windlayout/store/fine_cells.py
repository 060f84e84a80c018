"""Very fine rasters in a run file, which holds a coarser copy and the values at its turbines."""

from functools import cache, partial
from typing import Any

from windlayout.domain.fine_cells import FineCells, ReadPoints
from windlayout.problem import Problem
from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError
from windlayout.support.records import Tree, as_tree


def _fine_parts(problem: Problem) -> dict[str, Any]:
    """The terrain and the bathymetry by their field names, where they are such copies."""
    parts = {"terrain": problem.terrain, "seabed": problem.seabed}
    return {name: part for name, part in parts.items() if part and part.fine}


def store_values_at_turbines(problem: Problem, xy_m: Floats, tree: Tree) -> None:
    """Put them in the problem's tree. Values from the coarser copy must not pass for exact."""
    for name, part in _fine_parts(problem).items():
        is_exact = part.fine.is_exact_at(xy_m, part.sampled)
        stored = FineCells(xy_m, part.sampled_under(xy_m)) if is_exact else FineCells()
        tree[name]["fine"] = as_tree(stored)


def reconnect_fine_cells(problem: Problem) -> None:
    """A turbine at another place makes the problem look for the raster's file again."""

    @cache
    def reader(name: str) -> ReadPoints | None:
        from windlayout.inputs.assembly.changing import changed

        part = _fine_parts(changed(problem, {}).problem).get(name)
        return part.fine.read if part else None

    def read(name: str, xy_m: Floats) -> Floats:
        if (from_file := reader(name)) is None:
            raise InputError("the file is gone")
        return from_file(xy_m)

    for name, part in _fine_parts(problem).items():
        part.fine.read = partial(read, name)

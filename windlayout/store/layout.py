"""A layout as a tree of columns, which any HDF5 tool can read."""

from collections.abc import Mapping

import numpy as np

from windlayout.domain.layout import Layout, OwnFigures
from windlayout.domain.turbine_type import TurbineType
from windlayout.support.records import Tree, as_tree, field_from

_COLUMNS = ("names", "types", "locked", "existing", "day_modes", "night_modes")


def layout_tree(layout: Layout) -> Tree:
    """A column that is empty for every turbine is left out."""
    tree: Tree = {
        "xy_m": layout.xy_m,
        "numbers": np.array(layout.numbers),
        "last_number": layout.last_number,
    }
    tree |= {name: as_tree(cells) for name in _COLUMNS if any(cells := getattr(layout, name))}
    for name, cells in zip(OwnFigures._fields, zip(*layout.figures, strict=True), strict=True):
        if any(cells):
            tree[name] = np.array(cells, np.float64)
    if layout.definitions:
        tree["definitions"] = as_tree(layout.definitions)
    return tree


def layout_from(tree: Tree) -> Layout:
    blank = np.full(len(tree["xy_m"]), np.nan)
    figures = np.nan_to_num([tree.get(name, blank) for name in OwnFigures._fields]).T.tolist()
    return Layout(
        tree["xy_m"],
        tree["numbers"].tolist(),
        figures=[OwnFigures(*(figure or None for figure in row)) for row in figures],
        definitions=field_from(tree, "definitions", Mapping[str, TurbineType] | None) or {},
        last_number=tree["last_number"],
        **{name: tree.get(name, ()) for name in _COLUMNS},
    )

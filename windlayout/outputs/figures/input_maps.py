"""Maps of the inputs, which need no layout."""

from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes

from windlayout.constraints.site import Site
from windlayout.domain.grid import WindGrid, WindMap
from windlayout.domain.seabed import Seabed
from windlayout.outputs.document import Picture
from windlayout.outputs.figures import maps
from windlayout.outputs.figures.style import GREEN
from windlayout.problem import Problem, constraints_of
from windlayout.support.arrays import Floats


def allowed_area(site: Site, problem: Problem | None) -> Picture:
    window = maps.map_window(site)

    def draw(axes: Axes) -> None:
        maps.draw_site(axes, site, window)
        if problem:
            maps.draw_relief(axes, problem.terrain)
            maps.draw_parcels(axes, problem.parcels)
            constraints = constraints_of(problem)
            for constraint in constraints.members:
                maps.draw_shapes(axes, constraint.map_shapes(constraints.farm, None), 4)
        if problem and problem.cabling:
            maps.draw_points(axes, problem.cabling.substations_m, 6, "substation", maps.SUBSTATION)
        maps.add_area(
            axes,
            (constraints_of(problem).site if problem else site).usable_ground,
            fc=GREEN,
            alpha=0.3,
            lw=0,
            label="allowed",
        )
        maps.draw_legend(axes)

    return Picture("Map of the allowed area", draw, window)


def gridded(site: Site, field: WindGrid | Seabed, description: str) -> Picture:
    window = maps.map_window(site)

    def draw(axes: Axes) -> None:
        maps.draw_field(axes, field, window, maps.BAR_BOX)
        maps.draw_site(axes, site, window, filled=False)
        if isinstance(field, WindMap) and len(field.mast_on_site_m):
            maps.draw_legend(axes)

    return Picture(description, draw, window)


def among_neighbours(problem: Problem, xy_m: Floats) -> Iterator[Picture]:
    """A map of the farm among its neighbours, if it has any."""
    window = maps.map_window(problem.site, problem.conditions.neighbours_m, xy_m)
    groups = problem.neighbours

    def draw(axes: Axes) -> None:
        maps.draw_site(axes, problem.site, window)
        maps.draw_points(axes, xy_m, 2.5, "our turbine", maps.TURBINE)
        for at, name in enumerate(dict.fromkeys(group.name for group in groups)):
            theirs_m = np.vstack([group.xy_m for group in groups if group.name == name])
            maps.draw_points(axes, theirs_m, 4, f" {name:.24}", ("^", f"C{at + 1}", 1))
        maps.draw_legend(axes)

    if groups:
        yield Picture("The site among its neighbours", draw, window)

"""The page of `windlayout inspect`."""

from functools import partial

from matplotlib.axes import Axes

from windlayout.constraints.site import Site
from windlayout.domain.grid import WindGrid
from windlayout.domain.seabed import Seabed
from windlayout.outputs.figures import charts
from windlayout.outputs.figures.catalog import CHART_SIZE_IN, render_map, render_surroundings
from windlayout.outputs.figures.maps import (
    BAR_BOX,
    draw_allowed_area,
    draw_depth,
    draw_mean_speed,
    draw_site,
)
from windlayout.outputs.figures.style import render
from windlayout.outputs.report.html import fill, picture_uri
from windlayout.outputs.sections.inspection import Inspection


def _draw_wind(axes: Axes, site: Site, grid: WindGrid) -> None:
    draw_mean_speed(axes, site, grid, BAR_BOX)
    draw_site(axes, site, filled=False)


def _draw_depth(axes: Axes, site: Site, seabed: Seabed) -> None:
    draw_depth(axes, site, seabed, BAR_BOX)
    draw_site(axes, site, filled=False)


def inspection_page(found: Inspection) -> str:
    figures = {}
    if site := found.site:
        ground = partial(draw_allowed_area, site=site, problem=found.problem)
        figures["Map of the allowed ground"] = picture_uri(partial(render_map, site, ground))
        if found.grid:
            wind = partial(_draw_wind, site=site, grid=found.grid)
            figures["Mean wind speed over the site"] = picture_uri(partial(render_map, site, wind))
    if site and found.problem and found.problem.seabed:
        depth = partial(_draw_depth, site=site, seabed=found.problem.seabed)
        figures["Depth over the site"] = picture_uri(partial(render_map, site, depth))
    if found.problem and found.problem.neighbours:
        surroundings = partial(render_surroundings, found.problem)
        figures["The site among its neighbours"] = picture_uri(surroundings)
    if found.rose:
        rose = partial(charts.draw_rose, rose=found.rose)
        figures["Wind rose"] = picture_uri(partial(render, rose, CHART_SIZE_IN, polar=True))
    if found.wake:
        power = partial(charts.draw_power, turbine=found.turbine, wake=found.wake)
        figures["Power curve"] = picture_uri(partial(render, power, CHART_SIZE_IN))
    if found.measured and found.measured.coverage and found.measured.coverage.by_month:
        coverage = partial(charts.draw_coverage, by_month=found.measured.coverage.by_month)
        figures["Data coverage"] = picture_uri(partial(render, coverage, (10.4, 2.4)))
    return fill(
        "inspection.html",
        title=found.title,
        facts=found.facts(),
        figures=figures,
        notices=found.notices,
        warnings=found.warnings,
    )

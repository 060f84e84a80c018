"""The page of `windlayout inspect`."""

from functools import partial

from windlayout.constraints.site import Site
from windlayout.outputs.report import charts
from windlayout.outputs.report.figures import CHART_SIZE_IN, map_figure
from windlayout.outputs.report.html import fill, picture_uri
from windlayout.outputs.report.inspection import Inspection
from windlayout.outputs.report.maps import draw_allowed_ground
from windlayout.outputs.report.style import figure_bytes, render, styled


def _map(site: Site, kind: str) -> bytes:
    with styled():
        figure, axes = map_figure(site)
        draw_allowed_ground(axes, site)
        return figure_bytes(figure, kind)


def inspection_page(found: Inspection) -> str:
    figures = {}
    if found.site:
        figures["Map of the allowed ground"] = picture_uri(partial(_map, found.site))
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

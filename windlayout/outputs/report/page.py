"""The self-contained HTML page, for one run or for several side by side."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

from windlayout.outputs.each_model import report_table
from windlayout.outputs.exports import export
from windlayout.outputs.exports.tables import coordinate_system, printed_rows
from windlayout.outputs.figures.catalog import (
    is_crowded,
    map_figure,
    render_figure,
    render_surroundings,
)
from windlayout.outputs.figures.charts import draw_convergence
from windlayout.outputs.figures.style import figure_bytes, render, styled
from windlayout.outputs.figures.wake_field import WakeField
from windlayout.outputs.report.html import data_uri, fill, picture_uri
from windlayout.outputs.sections import facts
from windlayout.outputs.sections.constraints import noise_listing
from windlayout.outputs.sections.cost import cost_listings
from windlayout.outputs.sections.energy import has_waterfall, model_limits
from windlayout.run import Run
from windlayout.support.cores import worker_count

_FRAMES_BYTES = 2_000_000


def _figure_uri(run: Run, name: str) -> str:
    return picture_uri(lambda kind: render_figure(run, name, kind))


def _wake_panel(run: Run) -> dict[str, Any]:
    """One picture of the field per direction, to lie under one transparent map."""
    field = WakeField(run)
    with styled():
        figure, axes = map_figure(run.problem.site, is_crowded(run))
        field.draw_frame(axes)
        frame = picture_uri(lambda kind: figure_bytes(figure, kind, transparent=True))
        box = axes.get_position()
    pixels = 700 if is_crowded(run) else 440
    directions_deg = field.directions_deg.tolist()
    sample_bytes = 1.15 * len(field.png(directions_deg[field.prevailing], pixels))
    pixels = int(pixels * min(1, (_FRAMES_BYTES / sample_bytes / len(directions_deg)) ** 0.7))
    with ThreadPoolExecutor(worker_count(None)) as pool:
        images = list(pool.map(partial(field.png, pixels=pixels), directions_deg))
    return {
        "frame": frame,
        "box": [round(100 * share, 3) for share in (box.x0, 1 - box.y1, box.width, box.height)],
        "prevailing": field.prevailing,
        "views": [
            {
                "degrees": direction_deg,
                "label": f"{direction_deg:g}° ({share:.1%} of the time)",
                "caption": field.caption(direction_deg),
                "image": data_uri("image/png", image),
            }
            for direction_deg, share, image in zip(
                directions_deg, field.shares, images, strict=True
            )
        ],
    }


def run_page(run: Run) -> str:
    ranking, energy = facts.ranking_of(run), run.energy
    names = ("layout", "rose", "power", "convergence", "substrates", "yield")
    figures = {name: _figure_uri(run, name) for name in names}
    if has_waterfall(run.problem):
        figures["waterfall"] = _figure_uri(run, "waterfall")
    if run.problem.noise:
        figures["noise"] = _figure_uri(run, "noise")
    if run.problem.neighbours:
        figures["surroundings"] = picture_uri(partial(render_surroundings, run.problem))
    return fill(
        "run.html",
        title=run.problem.name,
        run=run,
        crowded=is_crowded(run),
        headline=facts.headline(run, ranking),
        warnings=facts.warnings(run),
        inputs=facts.inputs(run),
        figures=figures,
        costs=cost_listings(run),
        noise=noise_listing(run),
        models=report_table(run),
        limits=model_limits([run.problem]),
        wake=_wake_panel(run),
        ranking_header=facts.RANKING_HEADER,
        ranking=ranking and facts.ranking_rows(ranking),
        ranking_notes=ranking and facts.ranking_notes(ranking),
        command=facts.reproduction(run),
        command_remark=facts.reproduction_remark(run),
        system=coordinate_system(run.problem.site),
        rows=list(
            zip(
                printed_rows(run), energy.per_turbine_mwh, energy.per_turbine_wake_loss, strict=True
            )
        ),
        csv=data_uri("text/csv", export(run, "csv").encode()),
        geojson=run.problem.site.crs
        and data_uri("application/geo+json", export(run, "geojson").encode()),
    )


def comparison_page(runs: Sequence[Run], labels: Sequence[str]) -> str:
    convergence = render(lambda axes: draw_convergence(axes, runs, labels), (9, 3.5), "svg")
    return fill(
        "comparison.html",
        title=f"{len(runs)} runs compared",
        labels=labels,
        limits=model_limits([run.problem for run in runs]),
        rows=facts.side_by_side(runs),
        convergence=data_uri("image/svg+xml", convergence),
        runs=[
            {
                "label": label,
                "map": _figure_uri(run, "layout"),
                "warnings": facts.warnings(run),
                "command": facts.reproduction(run),
                "csv": data_uri("text/csv", export(run, "csv").encode()),
            }
            for run, label in zip(runs, labels, strict=True)
        ],
    )

"""The report as a PDF. matplotlib draws it, so no browser is needed."""

import io
from collections.abc import Sequence
from functools import partial

from matplotlib.backends.backend_pdf import PdfPages

from windlayout.constraints.site import Site
from windlayout.outputs.each_model import report_table
from windlayout.outputs.exports.tables import coordinate_system, printed_rows
from windlayout.outputs.figures.catalog import FIGURES, frame_of
from windlayout.outputs.figures.charts import draw_convergence
from windlayout.outputs.figures.maps import map_aspect
from windlayout.outputs.figures.style import VERMILION, styled
from windlayout.outputs.report.sheets import TEXT_WIDTH_IN, Sheets
from windlayout.outputs.sections import facts
from windlayout.outputs.sections.constraints import noise_listing
from windlayout.outputs.sections.cost import cost_listings
from windlayout.outputs.sections.energy import Listing, has_waterfall, model_limits
from windlayout.run import Run

_RUNS_PER_TABLE = 3


def _bound(sheets: Sheets, title: str) -> bytes:
    buffer = io.BytesIO()
    with PdfPages(buffer, metadata={"Title": title, "CreationDate": None}) as pdf:
        for page in sheets.pages:
            pdf.savefig(page, dpi=200)
    return buffer.getvalue()


def _figures(sheets: Sheets, run: Run, names: Sequence[str], height_in: float) -> None:
    draws = [partial(lambda axes, name: FIGURES[name](axes, run), name=name) for name in names]
    sheets.drawings(draws, height_in, polar_first=names[0] == "rose")


def _map_height_in(site: Site, most_in: float) -> float:
    return min(most_in, (TEXT_WIDTH_IN - 1.35) * map_aspect(site) + 0.85)


def _listing(sheets: Sheets, listing: Listing, widths: Sequence[float]) -> None:
    sheets.table(listing.rows, widths, 7.5, listing.header, listing.numeric, listing.stressed)
    sheets.text(listing.remark, 8)


def _limits(sheets: Sheets, runs: Sequence[Run]) -> None:
    sheets.heading("Limits of the model")
    for limit in model_limits([run.problem for run in runs]):
        sheets.text(f"• {limit}")


def run_pdf(run: Run) -> bytes:
    ranking = facts.ranking_of(run)
    with styled():
        sheets = Sheets()
        sheets.heading(run.problem.name, 18)
        for warning in facts.warnings(run):
            sheets.text(warning, color=VERMILION)
        sheets.table(facts.headline(run, ranking), (2, 2.2, 5.8), 9, bold=[0])
        _figures(sheets, run, ["layout"], _map_height_in(frame_of(run, "layout"), 6.5))
        if listings := cost_listings(run):
            sheets.heading("Cables and cost", keep_in=1.6)
        for listing in listings.values():
            _listing(
                sheets,
                listing,
                [3, 1, 1, 1][: len(listing.header)] if listing.numeric else (1, 2, 3),
            )
        if noise := noise_listing(run):
            sheets.heading("Noise at the dwellings", keep_in=5.5)
            _figures(sheets, run, ["noise"], _map_height_in(frame_of(run, "noise"), 5.5))
            _listing(sheets, noise, (3, 1, 1, 1, 1))
        if has_waterfall(run.problem):
            _figures(sheets, run, ["waterfall"], 2.6)
        if models := report_table(run):
            sheets.heading("Under each wake model", keep_in=1.6)
            sheets.table(models.rows, [1] * len(models.header), 8, models.header, range(1, 5), [0])
            sheets.text(models.remark, 8)
        sheets.heading("Wakes, wind and yield", keep_in=5)
        _figures(sheets, run, ["wake"], _map_height_in(run.problem.site, 4.8))
        sheets.text("")
        _figures(sheets, run, ["rose", "power"], 2.7)
        _figures(sheets, run, ["yield"], 2.2)
        sheets.heading("The search", keep_in=2.4)
        _figures(sheets, run, ["convergence", "substrates"], 2.4)
        sheets.heading("Inputs")
        sheets.table([fact[:2] for fact in facts.inputs(run)], (1, 5))
        for notice in run.problem.notices:
            sheets.text(f"• {notice}", 8)
        sheets.heading("To reproduce this run", keep_in=0.6)
        sheets.text(facts.reproduction(run), 8, family="monospace")
        sheets.text(facts.reproduction_remark(run), 8)
        _limits(sheets, [run])
        if ranking:
            sheets.heading("Ranking among published results", keep_in=0.2 * len(ranking) + 1)
            ours = [at for at, entry in enumerate(ranking) if entry.source is None]
            widths = (0.5, 3, 0.55, 1.25, 0.9, 1.2, 2.1, 1.05)
            sheets.table(
                facts.ranking_rows(ranking), widths, 6.5, facts.RANKING_HEADER, (3, 4, 5), ours
            )
            sheets.text("\n".join(facts.ranking_notes(ranking)), 6.5)
        _coordinates(sheets, run)
        return _bound(sheets, run.problem.name)


def _coordinates(sheets: Sheets, run: Run) -> None:
    sheets.heading("Coordinates")
    sheets.text(
        f"{coordinate_system(run.problem.site)}. Rounded so that the printed layout still meets "
        "every constraint."
    )
    cells = [
        (*row, f"{mwh:,.0f}")
        for row, mwh in zip(printed_rows(run), run.energy.per_turbine_mwh, strict=True)
    ]
    rows = [
        [cell for turbine in cells[at : at + 3] for cell in turbine]
        for at in range(0, len(cells), 3)
    ]
    sheets.table(rows, (0.75, 1.2, 1.2, 0.85) * 3, 6.5, ("No.", "x", "y", "MWh") * 3, range(12))


def comparison_pdf(runs: Sequence[Run], labels: Sequence[str]) -> bytes:
    title, rows = f"{len(runs)} runs compared", facts.side_by_side(runs)
    with styled():
        sheets = Sheets()
        sheets.heading(title, 18)
        for first in range(0, len(runs), _RUNS_PER_TABLE):
            shown = labels[first : first + _RUNS_PER_TABLE]
            part = [[row[0], *row[1 + first : 1 + first + len(shown)]] for row in rows]
            sheets.table(part, [1, *[5 / len(shown)] * len(shown)], 7, ["", *shown], bold=[1])
        sheets.drawings([lambda axes: draw_convergence(axes, runs, labels)], 3)
        for run, label in zip(runs, labels, strict=True):
            sheets.heading(label, keep_in=4.2)
            _figures(sheets, run, ["layout"], _map_height_in(frame_of(run, "layout"), 4))
            sheets.text("\n".join([*facts.warnings(run), facts.reproduction(run)]), 7)
        _limits(sheets, runs)
        return _bound(sheets, title)

"""A document as a PDF. matplotlib draws it, so no browser is needed."""

import io
from collections.abc import Iterable, Iterator
from typing import Any

from matplotlib.backends.backend_pdf import PdfPages

from windlayout.outputs.document import (
    Block,
    Document,
    LongTable,
    Picture,
    Text,
    WakeViewer,
    facts_of,
)
from windlayout.outputs.figures.catalog import map_aspect
from windlayout.outputs.figures.style import VERMILION, styled
from windlayout.outputs.report.sheets import TEXT_WIDTH_IN, Sheets
from windlayout.support.facts import Table

_TEXT_STYLES: dict[str, dict[str, Any]] = {
    "small": {"size_pt": 7.5},
    "code": {"size_pt": 8, "family": "monospace"},
    "warning": {"color": VERMILION},
    "alert": {"size_pt": 10, "color": VERMILION, "weight": "bold"},
}
_CHART_IN = 2.6
_MAP_IN = 4.8
_LEAD_MAP_IN = 6.3


def pdf_pages(document: Document) -> bytes:
    with styled():
        sheets = Sheets()
        buffer = io.BytesIO()
        sheets.heading(document.title, 18)
        _show(sheets, list(document.preface))
        if document.lead:
            sheets.table(Table((), facts_of(document.sections), bold_rows=[0]), 8.5)
            sheets.pictures([document.lead], _height_in(document.lead, _LEAD_MAP_IN))
        for section in document.sections:
            if blocks := list(_flattened(section.body())):
                sheets.heading(section.title, keep_in=_start_in(blocks))
                _show(sheets, blocks)
        with PdfPages(buffer, metadata={"Title": document.title, "CreationDate": None}) as pdf:
            for page in sheets.pages:
                pdf.savefig(page, dpi=200)
        return buffer.getvalue()


def _flattened(blocks: Iterable[Block]) -> Iterator[Block]:
    for block in blocks:
        if isinstance(block, list):
            yield from _flattened(block)
        else:
            yield block.picture if isinstance(block, WakeViewer) else block


def _height_in(block: Block, most_in: float = _MAP_IN) -> float:
    if not isinstance(block, Picture):
        return 1.0
    if block.window is None:
        return _CHART_IN
    return min(most_in, (TEXT_WIDTH_IN - 1.35) * map_aspect(block.window) + 0.85)


def _start_in(blocks: list[Block]) -> float:
    """How much of a page these need to begin, so that no heading is left at the foot of one."""
    is_heading = isinstance(blocks[0], Text) and blocks[0].style == "heading"
    return 0.45 + _start_in(blocks[1:]) if is_heading else _height_in(blocks[0])


def _is_narrow(block: Block) -> bool:
    return isinstance(block, Picture) and not (block.window or block.is_wide)


def _show(sheets: Sheets, blocks: list[Any]) -> None:
    """Downloads have no place in print."""
    while blocks:
        match block := blocks.pop(0):
            case Text(text, "heading"):
                sheets.heading(text, 10, _start_in(blocks))
            case Text(text, style):
                sheets.text(
                    f"• {text}" if style == "bullet" else text, **_TEXT_STYLES.get(style, {})
                )
            case Table():
                sheets.table(block, 7.5)
            case LongTable(Table(header, rows)):
                triples = [
                    sum(((" ", *row) for row in rows[at : at + 3]), ())
                    for at in range(0, len(rows), 3)
                ]
                sheets.table(Table([" ", *header] * 3, triples, range(99)), 5.8)
            case Picture():
                beside = (
                    [blocks.pop(0)] if blocks and all(map(_is_narrow, (block, blocks[0]))) else []
                )
                sheets.pictures([block, *beside], _height_in(block))

"""A document as a PDF. ReportLab lays out the pages, so no browser is needed."""

import io
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

from reportlab import platypus
from reportlab.lib.pagesizes import A4, landscape

from windlayout.outputs.document import Block, Document, LongTable, Picture, Text, WakeViewer, today
from windlayout.outputs.figures.style import MUTED
from windlayout.outputs.report import pdf_parts as parts
from windlayout.support.facts import Table

_MARGIN_PT = 42
_FRAME_PADDING_PT = 6
_PICTURE_PT = 340
_CHART_PT = 190
_LEAD_PT = (520, 230)
"""The most and the least height of the first page's map."""
_NARROWEST_PT = 230
_SIDE_BY_SIDE = 2
_KEPT_TOGETHER = 12
"""A table of so few rows is not split between pages."""


def pdf_pages(document: Document) -> bytes:
    parts.register_fonts()
    size_pt = landscape(A4) if document.is_landscape else A4
    width_pt = size_pt[0] - 2 * (_MARGIN_PT + _FRAME_PADDING_PT)
    story: list[Any] = [parts.paragraph(document.title, "title")]
    story += _flowing(document.preface, width_pt)
    if document.lead:
        story.append(parts.facts(document.headline_facts, width_pt))
        story += [parts.Drawing(document.lead, *_LEAD_PT), platypus.PageBreak()]
    for title, blocks in document.chapters():
        story += [parts.paragraph(title, "chapter", keepWithNext=True), *_flowing(blocks, width_pt)]

    def footer(canvas: Any, _: object) -> None:
        canvas.setFont(parts.PLAIN_FONT, 7)
        canvas.setFillColor(MUTED)
        left_pt = _MARGIN_PT + _FRAME_PADDING_PT
        canvas.drawString(left_pt, 24, f"{' '.join(document.title.split()):.70} · {today()}")
        canvas.drawRightString(size_pt[0] - left_pt, 24, str(canvas.getPageNumber()))

    margins = {f"{side}Margin": _MARGIN_PT for side in ("left", "right", "top", "bottom")}
    pages = platypus.SimpleDocTemplate(
        buffer := io.BytesIO(), pagesize=size_pt, title=document.title, author="", **margins
    )
    pages.build(story, onFirstPage=footer, onLaterPages=footer)
    return buffer.getvalue()


def _is_narrow(block: Block) -> bool:
    """Whether it is a chart, or a map under its own heading. Those stand side by side."""
    if isinstance(block, list):
        is_headed = bool(block) and isinstance(block[0], Text)
        return is_headed and any(isinstance(part, Picture) for part in block)
    return isinstance(block, Picture) and not (block.window or block.is_wide)


def _flowing(blocks: Sequence[Block], width_pt: float) -> Iterator[Any]:
    for is_narrow, group in groupby(blocks, _is_narrow):
        if not is_narrow:
            yield from (part for block in group for part in _shown(block, width_pt))
            continue
        narrow = list(group)
        is_crowded = len(narrow) not in (1, 2, 4) and width_pt > 3 * _NARROWEST_PT
        across = 3 if is_crowded else _SIDE_BY_SIDE
        own_pt = width_pt / across
        cells = [list(_shown(block, own_pt)) for block in narrow]
        for first in range(0, len(cells), across):
            row = cells[first : first + across]
            style = [("VALIGN", (0, 0), (-1, -1), "TOP")]
            yield platypus.Table([row], [own_pt] * len(row), style=style)


def _shown(block: Block, width_pt: float) -> Iterator[Any]:
    """Downloads have no place in print."""
    match block:
        case Text(text, style):
            yield parts.paragraph(text, style, keepWithNext=style == "heading")
        case Table():
            table = [parts.table(block, width_pt)] if block.rows else []
            remark = [parts.paragraph(block.remark, "small")] if block.remark else []
            for part in table:
                part.keepWithNext = len(block.rows) <= _KEPT_TOGETHER and bool(remark)
            yield from (*table, *remark)
        case LongTable(Table(header, rows)):
            height = -(-len(rows) // _SIDE_BY_SIDE)
            filled = [*rows, [""] * len(header)]
            pairs = [[*filled[at], "", *filled[at + height]] for at in range(height)]
            yield parts.table(Table([*header, "", *header], pairs, range(99)), width_pt, 6.5)
        case WakeViewer(_, picture):
            yield parts.Drawing(picture, _PICTURE_PT)
        case Picture():
            yield parts.Drawing(block, _PICTURE_PT if block.window else _CHART_PT)
        case list():
            for part in block:
                yield from _shown(part, width_pt)

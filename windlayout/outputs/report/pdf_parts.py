"""Texts, tables and pictures as ReportLab lays them out."""

import io
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape

import matplotlib
from reportlab import platypus
from reportlab.lib.enums import TA_LEFT, TA_RIGHT
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.utils import ImageReader
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont

from windlayout.outputs.document import Picture
from windlayout.outputs.exports.tables import UNPRINTABLE
from windlayout.outputs.figures.catalog import render
from windlayout.outputs.figures.style import BLUE, INK, MUTED
from windlayout.support.facts import Fact, Table

PLAIN_FONT = "DejaVuSans"
_BOLD_FONT = "DejaVuSans-Bold"
_CODE_FONT = "DejaVuSansMono"
_BOXED = {"borderPadding": 4, "spaceBefore": 7, "spaceAfter": 7, "leftIndent": 4, "rightIndent": 4}
_STYLES: dict[str, dict[str, Any]] = {
    "plain": {},
    "title": {"fontName": _BOLD_FONT, "fontSize": 18, "spaceAfter": 6},
    "chapter": {"fontName": _BOLD_FONT, "fontSize": 12, "spaceBefore": 14, "spaceAfter": 6},
    "heading": {"fontName": _BOLD_FONT, "fontSize": 9.5, "spaceBefore": 8},
    "small": {"fontSize": 7.5, "textColor": MUTED},
    "code": {"fontName": _CODE_FONT, "fontSize": 7.5},
    "bullet": {"leftIndent": 10, "bulletText": "•", "bulletFontName": PLAIN_FONT},
    "warning": {"fontSize": 8, "backColor": "#fdf3dc", **_BOXED},
    "alert": {"fontName": _BOLD_FONT, "backColor": "#fde4d7", **_BOXED},
}
_PADDING_PT = 3
_GAP_PT = 5
_LONGEST_WORD_PT = 110
_MOST_CELL_LETTERS = 2000
"""A row cannot be taller than a page."""
_DPI = 200


@cache
def register_fonts() -> None:
    """PDF's own fonts lack most of the world's letters, and matplotlib brings these along."""
    for name in (PLAIN_FONT, _BOLD_FONT, _CODE_FONT):
        path = Path(matplotlib.get_data_path(), "fonts", "ttf", f"{name}.ttf")
        pdfmetrics.registerFont(TTFont(name, str(path)))


def paragraph(text: str, style: str = "plain", **changed: Any) -> platypus.Paragraph:
    """ReportLab reads markup, so the text is escaped."""
    given = {"fontName": PLAIN_FONT, "fontSize": 8.5, "textColor": INK, "spaceAfter": 3}
    given |= _STYLES[style] | changed
    lines = (escape(UNPRINTABLE.sub(" ", line)) for line in text.split("\n"))
    leading = 1.3 * float(given["fontSize"])  # type: ignore[arg-type]
    return platypus.Paragraph("<br/>".join(lines), ParagraphStyle(style, leading=leading, **given))


def table(source: Table, width_pt: float, size_pt: float = 7.5) -> platypus.Table:
    def cells(texts: Sequence[str], is_bold: bool) -> list[platypus.Paragraph]:
        font = _BOLD_FONT if is_bold else PLAIN_FONT
        sides = (TA_RIGHT if at in source.numeric_columns else TA_LEFT for at in range(len(texts)))
        return [
            paragraph(text[:_MOST_CELL_LETTERS], fontName=font, fontSize=size_pt, alignment=side)
            for text, side in zip(texts, sides, strict=True)
        ]

    rows = [cells(row, at in source.bold_rows) for at, row in enumerate(source.rows)]
    style = _ruled()
    for column in range(1, len(rows[0])):  # A text must not seem to belong to the number before it.
        if column not in source.numeric_columns and column - 1 in source.numeric_columns:
            style.append(("LEFTPADDING", (column, 0), (column, -1), _PADDING_PT + _GAP_PT))
    if source.header:
        rows.insert(0, cells(source.header, True))
        style += [("VALIGN", (0, 0), (-1, 0), "BOTTOM"), ("LINEBELOW", (0, 0), (-1, 0), 0.6, MUTED)]
    widths_pt = _column_widths_pt(source, width_pt, size_pt)
    return platypus.Table(
        rows, widths_pt, style=style, repeatRows=bool(source.header), spaceAfter=5
    )


def facts(listed: Sequence[Fact], width_pt: float) -> platypus.Table:
    rows = [
        [
            paragraph(label, fontSize=8),
            paragraph(value, fontName=_BOLD_FONT, fontSize=8, textColor=INK if at else BLUE),
            paragraph(remark, "small", fontSize=7),
        ]
        for at, (label, value, remark) in enumerate(listed)
    ]
    widths_pt = [share * width_pt for share in (0.2, 0.28, 0.52)]
    return platypus.Table(rows, widths_pt, style=_ruled(), spaceBefore=6, spaceAfter=6)


def _ruled() -> list[Any]:
    whole = (0, 0), (-1, -1)
    return [
        ("VALIGN", *whole, "TOP"),
        ("LINEBELOW", *whole, 0.3, "#c5ccd3"),
        *((f"{side}PADDING", *whole, _PADDING_PT) for side in ("LEFT", "RIGHT")),
        *((f"{side}PADDING", *whole, 1.5) for side in ("TOP", "BOTTOM")),
    ]


def _column_widths_pt(source: Table, width_pt: float, size_pt: float) -> list[float]:
    """Each column gets room for its longest word, and the rest goes to those that would wrap."""

    def measured(text: str, is_bold: bool) -> float:
        font = _BOLD_FONT if is_bold else PLAIN_FONT
        return float(pdfmetrics.stringWidth(text, font, size_pt)) + 2 * _PADDING_PT + _GAP_PT + 1

    least_pt = []
    whole_pt = []
    for column in range(len(source.rows[0])):
        texts = [(row[column], at in source.bold_rows) for at, row in enumerate(source.rows)]
        texts += [(word, True) for word in (source.header[column].split() if source.header else ())]
        words = [(word, is_bold) for text, is_bold in texts for word in text.split() or [""]]
        least_pt.append(min(max(measured(*word) for word in words), _LONGEST_WORD_PT))
        whole_pt.append(min(max(measured(*text) for text in texts), width_pt))
    if sum(whole_pt) <= width_pt or sum(least_pt) >= width_pt:
        needed_pt = whole_pt if sum(whole_pt) <= width_pt else least_pt
        return [own_pt * width_pt / sum(needed_pt) for own_pt in needed_pt]
    share = (width_pt - sum(least_pt)) / (sum(whole_pt) - sum(least_pt))
    return [low + share * (high - low) for low, high in zip(least_pt, whole_pt, strict=True)]


class Drawing(platypus.Flowable):
    """A picture that is as large as it may be, and shrinks a little to stay on its page."""

    def __init__(self, picture: Picture, most_pt: float, least_pt: float | None = None) -> None:
        super().__init__()
        self._image = ImageReader(io.BytesIO(render(picture, "png", dpi=_DPI)))
        self._most_pt = most_pt
        self._least_pt = least_pt or most_pt
        self.hAlign = "CENTER"

    def wrap(self, aW: float, aH: float) -> tuple[float, float]:  # noqa: N803
        columns, rows = self._image.getSize()
        allowed_pt = min(self._most_pt, max(aH, self._least_pt))
        self.height = min(allowed_pt, aW * rows / columns)
        self.width = self.height * columns / rows
        return self.width, self.height

    def draw(self) -> None:
        self.canv.drawImage(self._image, 0, 0, self.width, self.height)

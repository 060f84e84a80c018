"""A4 pages that text, tables and drawings flow down, for the PDF."""

import textwrap
from collections.abc import Sequence
from itertools import zip_longest
from typing import Any

from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from windlayout.outputs.document import Picture
from windlayout.outputs.figures.style import INK, MUTED
from windlayout.support.facts import Table

_PAGE_IN = (8.27, 11.69)
_MARGIN_IN = 0.65
TEXT_WIDTH_IN = _PAGE_IN[0] - 2 * _MARGIN_IN
_LINE = 1.35 / 72
_CHARACTER = 0.57 / 72
"""Line height and a generous character width, in inches per point of type size."""
_BOLD = 1.2
"""How much wider bold type is."""
_ROW_GAP_IN = 0.045
_LINES_TOGETHER = 4


class Sheets:
    """Positions are inches from the top left of the page's text area."""

    def __init__(self) -> None:
        self.pages: list[Figure] = []
        self._down_in = _PAGE_IN[1]

    def _room(self, height_in: float) -> None:
        if self._down_in + height_in > _PAGE_IN[1] - 2 * _MARGIN_IN:
            self.pages.append(Figure(_PAGE_IN))
            self.pages[-1].text(0.5, 0.03, str(len(self.pages)), ha="center", size=8, color=MUTED)
            self._down_in = 0

    def _at(self, across_in: float, down_in: float) -> tuple[float, float]:
        return (_MARGIN_IN + across_in) / _PAGE_IN[0], 1 - (_MARGIN_IN + down_in) / _PAGE_IN[1]

    def heading(self, text: str, size_pt: float = 12, keep_in: float = 1.0) -> None:
        """`keep_in` of what follows stays on the heading's page."""
        self._down_in += 0.15
        self._room(0.3 + keep_in)
        self.text(text, size_pt, weight="bold")

    def text(self, text: str, size_pt: float = 8.5, **style: Any) -> None:
        width_in = TEXT_WIDTH_IN * (0.9 if style else 1)
        lines = _wrapped(text, width_in, size_pt)
        self._room(min(len(lines), _LINES_TOGETHER) * size_pt * _LINE)
        for line in lines:
            self._room(size_pt * _LINE)
            self._write(line, 0, size_pt, **style)
            self._down_in += size_pt * _LINE
        self._down_in += 0.05

    def _write(
        self, line: str, across_in: float, size_pt: float, row: int = 0, **style: Any
    ) -> None:
        baseline_in = self._down_in + (row + 0.8) * size_pt * _LINE
        self.pages[-1].text(
            *self._at(across_in, baseline_in), line, {"size": size_pt, "color": INK, **style}
        )

    def table(self, table: Table, size_pt: float) -> None:
        header, rows, right, bold, remark, _ = table
        widths_in = _column_widths_in(table, size_pt)

        def put(cells: Sequence[str], weight: str, repeats_header: bool) -> None:
            wrapped = [
                _wrapped(c, w - 0.08, size_pt) for c, w in zip(cells, widths_in, strict=False)
            ]
            height_in = max(map(len, wrapped)) * size_pt * _LINE + _ROW_GAP_IN
            self._room(height_in)
            if header and repeats_header and self._down_in == 0:
                put(header, "bold", False)
            for column, lines in enumerate(wrapped):
                across_in = sum(widths_in[:column]) + (widths_in[column] - 0.08) * (column in right)
                for row, line in enumerate(lines):
                    align = "right" if column in right else "left"
                    self._write(line, across_in, size_pt, row, ha=align, weight=weight)
            self._down_in += height_in
            ends = zip(
                self._at(0, self._down_in - 0.02),
                self._at(TEXT_WIDTH_IN, self._down_in - 0.02),
                strict=True,
            )
            self.pages[-1].add_artist(Line2D(*ends, lw=0.3, color="#c5ccd3"))

        if header:
            self._room((1 + min(len(rows), _LINES_TOGETHER)) * (size_pt * _LINE + _ROW_GAP_IN))
            put(header, "bold", False)
        for index, cells in enumerate(rows):
            put(cells, "bold" if index in bold else "normal", True)
        self._down_in += 0.08
        if remark:
            self.text(remark, 7)

    def pictures(self, pictures: Sequence[Picture], height_in: float) -> None:
        """Draw side by side, with room around each for its labels, title and legend."""
        self._down_in += 0.08
        self._room(height_in)
        width_in = TEXT_WIDTH_IN / len(pictures)
        for index, picture in enumerate(pictures):
            left_in, right_in = (0.2, 1.25) if picture.is_polar else (0.55, 0.8)
            corner = self._at(index * width_in + left_in, self._down_in + height_in - 0.5)
            size = (width_in - left_in - right_in) / _PAGE_IN[0], (height_in - 0.85) / _PAGE_IN[1]
            axes = self.pages[-1].add_axes((*corner, *size), polar=picture.is_polar)
            picture.draw(axes)
            if picture.window and (legend := axes.get_legend()):  # A map has it on top.
                extra_in = legend.get_window_extent().height / self.pages[-1].dpi - 0.35
                axes.set_position((*corner, size[0], size[1] - max(extra_in, 0) / _PAGE_IN[1]))
        self._down_in += height_in


def _column_widths_in(table: Table, size_pt: float) -> list[float]:
    """Each column gets the room that it needs, and only the widest wrap if the page is full."""
    words = [max(title.split(), key=len, default="") for title in table.header]
    lengths = (
        [len(cell) * (_BOLD if row in (-1, *table.bold_rows) else 1) for cell in cells]
        for row, cells in enumerate([words, *table.rows], -1)
    )
    columns = zip_longest(*lengths, fillvalue=0.0)
    needed_in = [max(column) * size_pt * _CHARACTER + 0.1 for column in columns]
    most_in = TEXT_WIDTH_IN
    while (total_in := sum(min(need_in, most_in) for need_in in needed_in)) > TEXT_WIDTH_IN:
        most_in *= 0.98
    return [min(need_in, most_in) * TEXT_WIDTH_IN / total_in for need_in in needed_in]


def _wrapped(text: str, width_in: float, size_pt: float) -> list[str]:
    width = max(4, int(width_in / (size_pt * _CHARACTER)))
    return [
        line
        for part in text.split("\n")
        for line in textwrap.wrap(part, width, break_on_hyphens=False)
    ] or [""]

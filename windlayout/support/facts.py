"""What a reader is told, as plain text that the terminal, the page and the PDF all can show."""

from collections.abc import Sequence
from typing import NamedTuple


class Fact(NamedTuple):
    label: str
    value: str
    remark: str = ""


class Table(NamedTuple):
    header: Sequence[str]
    """If it is empty, the first column holds the labels."""
    rows: Sequence[Sequence[str]]
    numeric_columns: Sequence[int] = ()
    bold_rows: Sequence[int] = ()
    remark: str = ""
    is_wide: bool = True

"""The text in a cell."""

import re

_CONTROL = re.compile(r"\x1b\[[0-9;]*m|[\x00-\x1f\x7f-\x9f]")


def cell_text(cell: str) -> str:
    """Less the apostrophes that keep a spreadsheet from taking the text for a formula."""
    text = re.sub(r"(^|;)'(?=[\s\"]*[=+\-@])", r"\1", cell)
    return " ".join(_CONTROL.sub(" ", text).split())

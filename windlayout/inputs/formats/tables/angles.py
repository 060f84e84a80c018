"""Longitudes and latitudes as people write them."""

import re
import unicodedata

_NUMBER = r"(\d+(?:[.,]\d*)?)"
_ANGLE = re.compile(
    rf"([NSEWO]?)\s*([-+]?)\s*{_NUMBER}\s*(?:(?:°|deg|d|:|-|\s)\s*"
    rf"(?:{_NUMBER}\s*(?:(?:'|m|:|-|\s)\s*(?:{_NUMBER}\s*(?:''|\"|s)?)?)?)?)?\s*([NSEWO]?)"
)
_MARKS = str.maketrans(
    {"º": "°", "˚": "°", "’": "'", "′": "'", "´": "'", "″": '"', "”": '"', "−": "-"}
)


def parse_angle(cell: str) -> float | None:
    """Degrees, negative to the south and west.

    >>> parse_angle("54°1.8'N"), parse_angle("W 70 24 36"), parse_angle("-0°30'")
    (54.03, -70.41, -0.5)
    """
    text = unicodedata.normalize("NFKC", cell.translate(_MARKS)).strip()
    if not re.search(r"\dm\s*[\d.,]+s$", text):  # There, s is for seconds.
        text = re.sub(r"^[nsew]|[nsew]$", lambda letter: letter[0].upper(), text)
    found = _ANGLE.fullmatch(text)
    if not found:
        return None
    before, sign, *parts, after = found.groups()
    degrees, minutes, seconds = (float((part or "0").replace(",", ".")) for part in parts)
    # O is east in German and west in French and Spanish.
    if minutes >= 60 or seconds > 60 or (before and after) or "O" in before + after:
        return None
    value = round(degrees + minutes / 60 + seconds / 3600, 12)
    return -value if sign == "-" or before + after in ("S", "W") else value

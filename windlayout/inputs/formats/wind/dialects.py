"""Series whose headings are spread over several rows, each brought down to one header row."""

import re

from windlayout.inputs.formats.tables.angles import parse_angle
from windlayout.inputs.formats.tables.raw import RawTable, Row, count_numbers
from windlayout.inputs.formats.tables.table import with_units
from windlayout.inputs.formats.time.columns import CALENDAR

_TITLE_HEIGHT = re.compile(
    r"(?:hub|measurement|sensor)[-_ ]height\D{0,8}?[=:]\s*(\d+(?:\.\d+)?)", re.I
)


_SAM_NAMES = {"speed", "direction", "temperature", "pressure"}
_ANGLE = r"""[NSEW]? ?[-+]?\d+(?:[.,]\d+)?(?:°(?: ?[\d.,]+['"′″])*)?(?: ?[NSEW]\b)?"""


def with_one_header(raw: RawTable) -> RawTable:
    for dialect in (_toa5, _sam, _windpro_series, _calendar):
        if found := dialect([row.cells for row in raw.rows[:12]]):
            header, first = found
            place = [Row(0, [f"latitude {lat}, longitude {lon}"]) for lat, lon in _sam_place(raw)]
            heading = Row(raw.rows[first - 1].line, header)
            remarks = (*raw.remarks, *(row.cells for row in raw.rows[: first - 1]))
            return raw._replace(rows=[*place, heading, *raw.rows[first:]], remarks=remarks)
    return raw


def height_in_title_m(title: str) -> float | None:
    """As Vortex gives it. Loggers that list several give each in its column's name too."""
    heights_m = set(map(float, _TITLE_HEIGHT.findall(title)))
    return heights_m.pop() or None if len(heights_m) == 1 else None


def place_in_title(title: str) -> tuple[float, float] | None:
    """The longitude and latitude that the lines above a table give."""
    angles = []
    for name in ("lon(?:g(?:itude)?)?", "lat(?:itude)?"):
        found = re.search(rf"(?i:\b{name})[\s=:]+({_ANGLE})", title)
        angles.append(parse_angle(found[1].strip(" ,")) if found else None)
    lon, lat = angles
    return None if lon is None or lat is None else (lon, lat)


def _has_sam_place(cells: list[str]) -> bool:
    return len(cells) > 7 and count_numbers(cells[5:8]) == 3 and not count_numbers(cells[1:4])


def _sam_place(raw: RawTable) -> list[list[str]]:
    return [raw.rows[0].cells[5:7]] if _has_sam_place(raw.rows[0].cells) else []


def _calendar(rows: list[list[str]]) -> tuple[list[str], int] | None:
    """As in NOAA's buoys. On their own, DD is a direction and MM either a month or a minute."""
    for at, names in enumerate(rows[:-1]):
        if found := re.match(r"(yy){1,2} mm dd( hh( mm)?)?\b", " ".join(names).lower()):
            count = len(found[0].split())
            return [*CALENDAR[:count], *names[count:]], at + 1
    return None


def _toa5(rows: list[list[str]]) -> tuple[list[str], int] | None:
    """Campbell Scientific: the logger, names, units, and how each value was processed."""
    if len(rows) < 5 or rows[0][0] != "TOA5":
        return None
    first = 3 if count_numbers(rows[3]) else 4  # A row of empty cells has been dropped.
    names = [
        f"{name} {how}"
        if how in ("Std", "Max", "Min") and how.lower() not in name.lower()
        else name
        for name, how in zip(rows[1], rows[3] + [""] * len(rows[1]), strict=False)
    ]
    return with_units(names, rows[2]), first


def _sam(rows: list[list[str]]) -> tuple[list[str], int] | None:
    """NREL's System Advisor Model (.srw): the place, a remark, names, units and heights."""
    for at, names in enumerate(rows[:3]):
        kinds = {name.lower() for name in names}
        known = {"speed", "direction"} <= kinds
        if known and len(rows) > at + 3 and not count_numbers(rows[at + 1]):
            heights = rows[at + 2]
            are_heights = all(re.fullmatch(r"\d+(\.\d*)?", height) for height in heights)
            # In any other table, the row under the units is the first sample.
            pairs = set(zip((name.lower() for name in names), heights, strict=False))
            is_paired = any(("direction", m) in pairs for name, m in pairs if name == "speed")
            if at and are_heights and (is_paired or kinds <= _SAM_NAMES or _has_sam_place(rows[0])):
                placed = [f"{name} {m}m" for name, m in zip(names, heights, strict=False)]
                return with_units(placed, rows[at + 1]), at + 3
    return None


def _windpro_series(rows: list[list[str]]) -> tuple[list[str], int] | None:
    """One height: a title, its name, the height, identifiers, names and units."""
    if len(rows) < 7 or not rows[0][0].lower().startswith("windpro time series export"):
        return None
    names = [f"{name} {rows[2][0]}m" if name.endswith("UID") else name for name in rows[3]]
    return with_units([names[0] or rows[4][0], *names[1:]], rows[5]), 6

"""Outlines as a table of vertices, and telling where one outline ends and the next begins."""

import re
import unicodedata
from collections.abc import Iterator
from difflib import SequenceMatcher
from itertools import groupby

import numpy as np
import shapely

from windlayout.inputs.formats.naming import columns_flag
from windlayout.inputs.formats.shapes.features import Feature, Shapes
from windlayout.inputs.formats.source import Source
from windlayout.inputs.formats.tables.columns import Column, by_name, describe
from windlayout.inputs.formats.tables.numbers import parse_number
from windlayout.inputs.formats.tables.points import Points, read_point_table
from windlayout.inputs.formats.tables.table import Table
from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError
from windlayout.support.notices import InputWarning, Notify
from windlayout.support.wording import counted

_PARTS = r"(parcel|polygon|part|ring|area|zone|region)(id|name|no|index)?"
_MEASURES = r"z|(ground)?(elev(ation)?|level|height)|alt(itude)?|(water)?depth"
_VERTICES = r"(point|pt|vertex|corner|node|order|seq(uence)?)(id|no|index|number)?|no|nr|n|index|"

_LABEL_ROLES = by_name({"zone": _PARTS, "corner": _VERTICES.removesuffix("|")})

Key = tuple[str, ...]
"""A row's labels."""


def read_vertex_table(source: Source, notify: Notify) -> Shapes:
    points, table = read_point_table(source, notify, _LABEL_ROLES)
    return _shapes(points, table, _labels(table) if table else {}, notify)


def read_exclusion_table(source: Source, notify: Notify) -> Shapes:
    """A table of houses or wrecks looks just like the corners of one area."""
    points, table = read_point_table(source, notify, _LABEL_ROLES)
    shapes = _shapes(points, table, _labels(table) if table else {}, notify)
    if len(shapes.features) > 1 or len(np.unique(points.xy, axis=0)) < 3:
        return shapes
    for column, cells in _other_columns(table) if table else ():
        is_name = len(set(map(_folded, cells))) == len(cells) and parse_number(cells[0]) is None
        if not is_name or re.fullmatch(_VERTICES, column.name):
            continue
        has_name = f"each row has its own {column.label!r}"
        as_points, as_corners = (columns_flag(role, column.label) for role in ("zone", "corner"))
        if not shapely.is_valid(shapes.parts).all():
            taken = f"{has_name}, and they make no simple outline, so they are separate points"
            notify(InputWarning(f"{taken}; confirm it with {as_points}, or give {as_corners}"))
            named = zip(shapely.points(points.xy), cells, strict=True)
            return Shapes([Feature(xy, {column.label: name}) for xy, name in named], points.frame)
        doubt = f"{has_name}, so they may be separate points and not corners"
        notify(InputWarning(f"{doubt}; if so give {as_points}, and if not {as_corners}"))
    notify("its rows are one outline; for points, label each row in a column named zone")
    return shapes


def _shapes(
    points: Points, table: Table | None, labels: dict[str, list[str]], notify: Notify
) -> Shapes:
    keys = list(zip(*(map(_folded, cells) for cells in labels.values()), strict=True))
    groups: dict[Key, list[int]] = {}
    for row, key in enumerate(keys or [()] * len(points.xy)):
        groups.setdefault(key, []).append(row)
    if table and keys:
        _warn_of_mistyped_labels(keys, groups, table, notify)
    starts = _starts(table) if table else set()
    features = []
    for rows in groups.values():
        fields = {label: cells[rows[0]] for label, cells in labels.items()}
        for ring in _rings(points.xy, rows, starts):
            features.append(Feature(_geometry(points.xy[ring], fields, notify), fields))
    if len(features) > 1:
        by = " and ".join(map(repr, labels)) if len(groups) > 1 else "where its rows start anew"
        notify(f"its rows are {counted(len(features), 'shape')}, by {by}")
    return Shapes(features, points.frame)


def _folded(label: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", label).casefold().split()).rstrip(".,;:")


def _warn_of_mistyped_labels(
    keys: list[Key], groups: dict[Key, list[int]], table: Table, notify: Notify
) -> None:
    """A slip in one label would take that corner out of its outline."""
    for row, key in enumerate(keys):
        if len(groups[key]) > 1:
            continue
        around = [keys[at] for at in (row - 1, row + 1) if 0 <= at < len(keys)]
        for other in around:
            own = " ".join(key)
            theirs = " ".join(other)
            if len(groups[other]) > 1 and (around.count(other) == 2 or _is_slip(own, theirs)):
                alone = f"line {table.rows[row].line} alone is labelled {own[:40]!r}"
                remedy = f"if it is a corner of {theirs[:40]!r}, label it so"
                notify(InputWarning(f"{alone}, and is taken as a point; {remedy}"))
                return


def _is_slip(label: str, other: str) -> bool:
    """Labels that differ in a number or a lone letter, as zone 2 and zone B do, are meant to."""
    own, theirs = (re.findall(r"\d+|\b[a-z]\b", text) for text in (label, other))
    is_alike = other in label or SequenceMatcher(None, label, other).ratio() >= 0.75
    return is_alike and own == theirs


def _other_columns(table: Table) -> Iterator[tuple[Column, list[str]]]:
    used = {column.position for columns in table.roles.values() for column in columns}
    for position, label in enumerate(table.header):
        if position not in used:
            column = describe(position, label)
            yield column._replace(label=label or f"column {position + 1}"), table.texts(column)


def _labels(table: Table) -> dict[str, list[str]]:
    """The columns that say which shape a row is of: by their name, or by their runs of a value."""
    labels = {}
    for column, cells in _other_columns(table):
        filled = [""]
        for cell in cells:
            filled.append(cell or filled[-1])  # Spreadsheets name a group in its first row only.
        runs = [len(list(run)) for _, run in groupby(map(_folded, filled[1:]))]
        in_runs = min(runs) >= 3 and not re.fullmatch(_MEASURES, column.name)
        is_remark = not cells[0] or any("." in c and parse_number(c) is not None for c in cells)
        if re.fullmatch(_PARTS, column.name) or (in_runs and not is_remark):
            labels[column.label] = filled[1:]
    return labels


def _starts(table: Table) -> set[int]:
    """The rows after an empty line, or where the vertices' numbers start again."""
    lines = np.array([row.line for row in table.rows])
    signs = [np.diff(lines) > 1]
    for column, cells in _other_columns(table):
        numbers = [re.fullmatch(r"\D*(\d+)", cell) for cell in cells]
        if re.fullmatch(_VERTICES, column.name) and all(numbers):
            signs.append(np.diff([int(found[1]) for found in numbers if found]) < 0)
    starts: set[int] = set()
    for sign in signs:
        rows = np.flatnonzero(sign) + 1
        if np.diff([0, *rows, len(lines)]).min() >= 3:
            starts |= set(rows.tolist())
    return starts


def _rings(xy: Floats, rows: list[int], starts: set[int]) -> list[list[int]]:
    rings: list[list[int]] = [[]]
    for at, row in enumerate(rows):
        ring = rings[-1]
        has_closed = len(ring) > 3 and (xy[ring[0]] == xy[ring[-1]]).all()
        if len(ring) > 2 and len(rows) - at > 2 and (has_closed or row in starts):
            rings.append([])
        rings[-1].append(row)
    return rings


def _geometry(vertices: Floats, fields: dict[str, str], notify: Notify) -> shapely.Geometry:
    if len(np.unique(vertices, axis=0)) >= 3:
        return shapely.Polygon(vertices)
    if len(vertices) == 1:
        return shapely.Point(vertices[0])
    if not fields:
        raise InputError(f"an outline needs at least 3 different vertices, not {len(vertices)}")
    notify(f"{' '.join(fields.values())!r} has only two vertices and is taken as a line")
    return shapely.LineString(vertices)

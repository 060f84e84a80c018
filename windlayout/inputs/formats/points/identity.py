"""The numbers, names, locks and modes that a file gives its turbines."""

import re
from collections import Counter
from typing import Any

from windlayout.inputs.formats.naming import columns_flag
from windlayout.inputs.formats.points.attributes import columns_of
from windlayout.inputs.formats.tables.columns import Column
from windlayout.inputs.formats.tables.points import Points
from windlayout.inputs.formats.tables.texts import cell_text
from windlayout.support.errors import InputError
from windlayout.support.notices import InputWarning, Notify
from windlayout.support.wording import counted, listed

_NUMBER = re.compile(r"([1-9][0-9]{0,14})(?:[.,]0{1,2})?")
"""A spreadsheet may save a whole number as 1.0 or 1,00."""
_NUMBER_IN_NAME = re.compile(r"\D*([0-9]{1,9})")
_MOST_LETTERS = 80
_YES = ("yes", "y", "true", "1", "x", "ja", "wahr", "oui", "locked")
_NO = ("", "-", "no", "n", "false", "0", "nein", "falsch", "non")


def numbers_and_names(points: Points, notify: Notify) -> tuple[list[int], list[str]]:
    """Either list is empty if the file does not give it.

    A column of whole numbers gives the numbers, and any other the names. Without the first kind,
    names such as T04 give the numbers too.
    """
    columns = [
        (column, [cell_text(cell)[:_MOST_LETTERS] for cell in cells])
        for role in ("name", "number")
        for column, cells in columns_of(points, role)
    ]
    # A column of few values tells of the farm or the string, and not of the turbine.
    columns = [(column, cells) for column, cells in columns if _tells_apart(cells)]
    columns.sort(key=lambda pair: bool(_repeated(pair[1])))
    numbered = [pair for pair in columns if _are_numbers(pair[1])]
    numbered.sort(key=lambda pair: "name" in pair[0].name or "label" in pair[0].name)
    numbers = numbers_of_labels(numbered[0][1]) if numbered else []
    for column, cells in columns:
        if (column, cells) in numbered[:1]:
            continue
        if numbered and _are_numbers(cells) and "name" not in column.name:
            continue
        _warn_of_repeats(column, cells, notify)
        numbers = numbers or numbers_of_labels(cells)
        return numbers, names_of_labels(cells, numbers)
    return numbers, []


def _repeated(cells: list[str]) -> list[str]:
    return [cell for cell, count in Counter(filter(None, cells)).items() if count > 1]


def _tells_apart(cells: list[str]) -> bool:
    filled = list(filter(None, cells))
    return 2 * len(set(filled)) > len(filled)


def _are_numbers(cells: list[str]) -> bool:
    return all(_NUMBER.fullmatch(cell) for cell in cells if cell) and bool(numbers_of_labels(cells))


def numbers_of_labels(labels: list[str]) -> list[int]:
    """The number in each label, if each has its own. An empty label gets the next free one."""
    found = [_NUMBER.fullmatch(one) or _NUMBER_IN_NAME.fullmatch(one) for one in labels if one]
    given = [int(digits[1]) for digits in found if digits]
    if not given or len(set(given) - {0}) < len(found):
        return []
    own = iter(given)
    free = iter(range(max(given) + 1, max(given) + 1 + len(labels)))
    return [next(own if label else free) for label in labels]


def names_of_labels(labels: list[str], numbers: list[int]) -> list[str]:
    """A label that only repeats the turbine's number is no name."""
    pairs = zip(labels, numbers or range(1, len(labels) + 1), strict=True)
    return ["" if label == str(number) else label for label, number in pairs]


def _warn_of_repeats(column: Column, cells: list[str], notify: Notify) -> None:
    if repeated := _repeated(cells):
        shared = f"its {column.label!r} gives {listed(repeated, 3)} to more than one turbine"
        notify(InputWarning(f"{shared}, so messages add their numbers; give each its own"))


def locks(points: Points) -> list[bool]:
    for column, cells in columns_of(points, "locked"):
        words = [re.sub(r"(?<=[01])[.,]0+$", "", cell.strip().casefold()) for cell in cells]
        if unknown := [word for word in words if word not in (*_YES, *_NO)]:
            raise InputError(
                f"its {column.label!r} must be yes or no, not {listed(unknown, 3)}; "
                "--columns locked=none leaves it out"
            )
        return [word in _YES for word in words]
    return []


def fixed_modes(points: Points, notify: Notify) -> dict[str, Any]:
    """As arguments of `Layout`. An empty cell leaves the choice open."""
    found = {}
    for period in ("day", "night"):
        columns = columns_of(points, f"{period} mode")
        if columns[1:]:
            headings = " and ".join(repr(column.label) for column, _ in columns)
            raise InputError(f"has more than one {period} mode, {headings}; --columns chooses one")
        for column, cells in columns:
            names = ["" if cell.strip() == "-" else cell_text(cell) for cell in cells]
            fixed = counted(sum(map(bool, names)), "turbine")
            notify(f"its {column.label!r} fixes the {period} mode of {fixed}")
            found[f"{period}_modes"] = names
    for column, _ in () if found else columns_of(points, "mode"):
        remedy = f"if it holds noise modes, give {columns_flag('night mode', column.label)}"
        notify(f"its {column.label!r} is not used; {remedy}")
    return found

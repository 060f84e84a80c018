"""A layout: the table of a farm's turbines, which travels from a file to every export."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from windlayout.domain.turbine_type import TurbineType
from windlayout.support import limits
from windlayout.support.arrays import Floats, Ints, finite_array, float_array
from windlayout.support.errors import InputError, require_count, require_positive

MAIN_TYPE = ""
"""The type of a turbine that is of whichever type a problem has as its main one."""
_SMALL_LAYOUT = 2_000
_SHORT_LABEL = 10


class OwnFigures(NamedTuple):
    """What a layout says of one turbine itself. None leaves a figure to the turbine's type."""

    hub_height_m: float | None = None
    rotor_diameter_m: float | None = None
    rated_power_w: float | None = None
    sound_power_db: float | None = None


_BLANKS: dict[str, Any] = {
    "names": "",
    "types": MAIN_TYPE,
    "locked": False,
    "existing": False,
    "figures": OwnFigures(),
    "day_modes": "",
    "night_modes": "",
}
"""The columns beside the positions and the numbers, each with what an empty cell holds."""


@dataclass(frozen=True, eq=False, repr=False)
class Layout:
    """A table of turbines, each with its position, number, name, type and lock.

    Whatever takes an array of coordinates takes a layout too, and `Evaluation.layout` gives one.
    Each argument is an attribute. All but the first are optional, and have one entry per turbine.

    Args:
        xy_m: The positions in the site's metres, of shape (turbines, 2).
        numbers: Distinct whole numbers. By default they count from 1.
        names: What messages, maps and exports call the turbines. One with an empty name goes by
            its number.
        types: The name of each turbine's type, among the problem's `other_types`. An empty name
            means the problem's main type.
        locked: Whether a search must leave the turbine where it is.
        existing: Whether it is built already, so that its own faults are excused. A problem sets
            this for its `kept` turbines.
        figures: Internal. The hub heights and other figures that a file gives single turbines.
        definitions: Internal. The types that the layout's own file defines, by name.
        last_number: Internal. The highest number that the farm has ever given out.
        day_modes: The noise mode that each turbine must run in by day, as a permit fixes it, or
            "stopped". An empty name leaves the choice to windlayout.
        night_modes: The same for the night.

    Raises:
        InputError: If a column has the wrong length, or if two turbines share a number.

    Example:
        >>> import windlayout as wl
        >>> layout = wl.Layout([[0, 0], [200, 0]], names=["WEA 01", "WEA 02"])
        >>> wl.load_case("iea37-16").check(layout).violations[0].message
        'turbines WEA 01 and WEA 02 are 60.0 m closer than the minimum spacing of 260 m'
    """

    xy_m: Floats
    numbers: Sequence[int] = ()
    names: Sequence[str] = ()
    types: Sequence[str] = ()
    locked: Sequence[bool] = ()
    existing: Sequence[bool] = ()
    figures: Sequence[OwnFigures] = ()
    definitions: Mapping[str, TurbineType] = field(default_factory=dict)
    last_number: int = 0
    day_modes: Sequence[str] = ()
    night_modes: Sequence[str] = ()

    def __post_init__(self) -> None:
        xy_m = float_array("turbine coordinates", self.xy_m)
        if xy_m.shape != (0, 2):  # A part of a layout, such as its kept turbines, may be empty.
            xy_m = as_coordinates(xy_m)
        xy_m.flags.writeable = False
        numbers = self._column("numbers", len(xy_m)) or tuple(range(1, len(xy_m) + 1))
        if not all(type(number) is int and 0 < number <= limits.MAX_NUMBER for number in numbers):
            what = "a turbine's number"
            numbers = tuple(require_count(what, n, 1, limits.MAX_NUMBER) for n in numbers)
        if len(set(numbers)) < len(numbers):
            raise InputError("each turbine needs a number of its own")
        checked: dict[str, Any] = {"xy_m": xy_m, "numbers": numbers}
        for name, blank in _BLANKS.items():
            checked[name] = _cells(name, self._column(name, len(xy_m))) or (blank,) * len(xy_m)
        used = set(checked["types"])
        checked["definitions"] = {n: one for n, one in self.definitions.items() if n in used}
        checked["last_number"] = max(self.last_number, *numbers, 0)
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    def _column(self, name: str, count: int) -> tuple[Any, ...]:
        given = getattr(self, name)
        if given is None:
            return ()
        if isinstance(given, str) or not isinstance(given, Iterable):
            raise InputError(f"a layout's {name} must be a list, with one entry for each turbine")
        cells = tuple(given)
        if len(cells) not in (0, count):
            raise InputError(f"a layout of {count} turbines has {len(cells)} entries in {name}")
        return cells

    @cached_property
    def labels(self) -> tuple[str, ...]:
        """What each turbine is called: its name, or else its number."""
        labels = [
            name or str(number) for name, number in zip(self.names, self.numbers, strict=True)
        ]
        if len(set(labels)) == len(labels):
            return tuple(labels)
        return tuple(
            f"{name} ({number})" if name and labels.count(name) > 1 else label
            for name, number, label in zip(self.names, self.numbers, labels, strict=True)
        )

    def __len__(self) -> int:
        return len(self.xy_m)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Floats:
        return np.array(self.xy_m, dtype=dtype, copy=copy)

    def __repr__(self) -> str:
        shown = ", ".join(self.labels[:4]) + (", ..." if len(self) > 4 else "")
        return f"<Layout of {len(self)}: {shown}>"


def _cells(column: str, cells: tuple[Any, ...]) -> tuple[Any, ...]:
    if column in ("locked", "existing"):
        if not all(isinstance(cell, bool | np.bool_) for cell in cells):
            raise InputError(f"a layout's {column} must be True or False for each turbine")
        return tuple(map(bool, cells))
    if column == "figures":
        for figure in {figure for own in set(cells) for figure in own} - {None}:
            require_positive("a turbine's own figure", figure)
        return cells
    if not all(cell is None or isinstance(cell, str) for cell in cells):
        raise InputError(f"a layout's {column} must be texts")
    return tuple(str(cell or "") for cell in cells)


class LayoutArray(np.ndarray):
    """Coordinates that remember their layout, for callers of `load_layout` that expect an array.

    A copy or a sum has the same turbines in the same rows, and so remembers it too. A slice or a
    new order does not.
    """

    _layout: Layout | None = None

    @classmethod
    def of(cls, layout: Layout) -> "LayoutArray":
        array = layout.xy_m.copy().view(cls)
        array._layout = layout
        return array

    @property
    def layout(self) -> Layout:
        """The turbines with their names and types, at the present coordinates."""
        return replace(self._layout, xy_m=self) if self._layout else Layout(self)

    def _like_this(self, array: Floats) -> Any:
        if array.shape != self.shape or array.dtype != self.dtype:
            return array
        twin = array.view(LayoutArray)
        twin._layout = self._layout
        return twin

    def copy(self, order: Any = "C") -> Any:
        return self._like_this(np.array(self, order=order))

    def __deepcopy__(self, memo: object = None) -> Any:
        return self.copy()

    __copy__ = __deepcopy__

    def __reduce__(self) -> Any:
        return (LayoutArray.of, (self.layout,)) if self._layout else np.array(self).__reduce__()

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        return array[()] if return_scalar else self._like_this(np.asarray(array))

    def __getitem__(self, key: Any) -> Any:
        return np.asarray(self)[key]

    def __repr__(self) -> str:
        return repr(np.asarray(self))


def layout_in(given: ArrayLike) -> Layout | None:
    """The layout that an argument holds, or None for bare coordinates."""
    if isinstance(given, LayoutArray) and given._layout:
        return given.layout
    return given if isinstance(given, Layout) else None


def is_anonymous(layout: Layout) -> bool:
    """Whether its turbines go by their rows alone."""
    return not any(layout.names) and layout.numbers == tuple(range(1, len(layout) + 1))


def short_labels(layout: Layout) -> list[str]:
    """Labels that fit on a map. A long name loses a start that others share, or its middle."""
    starts = Counter(start for label in layout.labels for start in _starts(label))

    def shortened(label: str) -> str:
        rests = [label[len(start) :] for start in _starts(label) if starts[start] > 1]
        return next((one for one in (label, *rests) if len(one) <= _SHORT_LABEL), label)

    labels = list(map(shortened, layout.labels))
    labels = labels if len(set(labels)) == len(labels) else list(layout.labels)
    return [one if len(one) <= _SHORT_LABEL else f"{one[:5]}…{one[-4:]}" for one in labels]


def _starts(label: str) -> list[str]:
    """Its first word, its first two, and so on, but never the whole."""
    return [label[: gap.end()] for gap in re.finditer(r"[\W_]+(?=[^\W_])", label)]


def states_types(layout: Layout) -> bool:
    return any(layout.types) or any(map(any, layout.figures))


def fixes_modes(layout: Layout) -> bool:
    return any(layout.day_modes) or any(layout.night_modes)


def with_free_modes(layout: Layout, rows: Iterable[int]) -> Layout:
    """A fixed mode is for one type in one place, so it goes when either changes."""
    free = dict.fromkeys(rows, "") if fixes_modes(layout) else {}
    return with_cells(with_cells(layout, "day_modes", free), "night_modes", free)


def only(layout: Layout, rows: Sequence[int] | Ints) -> Layout:
    """These rows, in this order."""
    columns = {name: [getattr(layout, name)[row] for row in rows] for name in ("numbers", *_BLANKS)}
    return replace(layout, xy_m=layout.xy_m[np.asarray(rows, np.int64)], **columns)  # type: ignore[arg-type]


def with_cells(layout: Layout, column: str, cells: Mapping[int, Any]) -> Layout:
    """The layout with other values in these rows of one column."""
    values: Any = [cells.get(row, own) for row, own in enumerate(getattr(layout, column))]
    return replace(layout, **{column: values}) if cells else layout


def joined(first: Layout, second: Layout) -> Layout:
    """One after the other. Turbines of the second get new numbers where theirs are taken."""
    taken = set(first.numbers)
    is_unnumbered = is_anonymous(second)
    last = first.last_number if is_unnumbered else max(first.last_number, second.last_number)
    numbers = list(first.numbers)
    for number in second.numbers:
        if is_unnumbered or number in taken:
            last += 1
            number = last
        numbers.append(number)
    columns: Any = {name: (*getattr(first, name), *getattr(second, name)) for name in _BLANKS}
    return Layout(
        np.vstack([first.xy_m, second.xy_m]),
        numbers,
        definitions={**second.definitions, **first.definitions},
        last_number=last,
        **columns,
    )


def as_coordinates(xy_m: ArrayLike, batch: bool = False) -> Floats:
    """A checked float64 copy of one layout's positions, or of a batch if that is allowed."""
    array = float_array("turbine coordinates", xy_m)
    # Optimizers call this by the million, and one product clears nearly every layout. For a batch
    # it would wake the threads of BLAS, which then spin beside our own.
    if array.size > _SMALL_LAYOUT or not np.vdot(array, array) <= limits.MAX_COORDINATE_M**2:
        _require_near(array)
    if array.ndim not in ((2, 3) if batch else (2,)) or array.shape[-1] != 2:
        raise InputError(f"turbine coordinates must have shape (turbines, 2), not {array.shape}")
    require_count("the number of turbines", array.shape[-2], 1, limits.MAX_TURBINES)
    return array


def _require_near(xy_m: Floats) -> None:
    if not -limits.MAX_COORDINATE_M <= xy_m.min() <= xy_m.max() <= limits.MAX_COORDINATE_M:
        finite_array("turbine coordinates", xy_m)
        raise InputError(f"turbine coordinates must lie within {limits.MAX_COORDINATE_M:,.0f} m")

"""What the constraints at dwellings share: their names, their table and their map symbols."""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import shapely

from windlayout.constraints.protocol import Check, Constraint, ScheduleColumn
from windlayout.constraints.shapes import MapShape, Symbol
from windlayout.support import limits
from windlayout.support.arrays import Bools, Floats, Ints, float_array, freeze_points
from windlayout.support.errors import InputError, require_count
from windlayout.support.facts import Table

_LISTED = 20
_NAMED = 3


class Exposure(NamedTuple):
    """What one dwelling gets, against its limit."""

    text: str
    is_at_limit: bool
    is_over: bool


class AtDwellings(Constraint):
    """A subclass declares these two fields."""

    xy_m: Floats
    names: tuple[str, ...]

    def _freeze_dwellings(self, *limit_fields: str) -> None:
        """Check the dwellings, and give each its own value of these fields."""
        count = len(freeze_points(self, "xy_m", "dwellings"))
        require_count("the number of dwellings", count, 1, limits.MAX_DWELLINGS)
        object.__setattr__(self, "names", tuple(self.names))
        for name in limit_fields:
            values = float_array(f"the {self.name} limits", getattr(self, name)).ravel()
            if len(values) not in (1, count) or len(self.names) not in (0, count):
                raise InputError(
                    f"{count} dwellings need as many limits, and as many names or none"
                )
            object.__setattr__(self, name, np.resize(values, count))

    def label(self, dwelling: int) -> str:
        """What messages call the dwelling in this row."""
        return f"dwelling {self._numbered(dwelling)}"

    @abstractmethod
    def exposures(self, check: Check) -> list[Exposure]:
        """Give one for each dwelling."""

    def dwelling_columns(self, check: Check) -> list[ScheduleColumn]:
        """Give the columns that the constraint adds to the workbook's table of dwellings."""
        return []

    def _numbered(self, dwelling: int) -> str:
        name = self.names[dwelling] if self.names else ""
        says_more = name.lower() not in ("", f"dwelling {dwelling + 1}")
        return f"{dwelling + 1} ({name})" if says_more else str(dwelling + 1)

    def _where_reached(self, binds: Bools) -> str:
        binding = np.flatnonzero(binds).tolist()
        names = ", ".join(map(self.label, binding[:_NAMED]))
        if others := binding[_NAMED:]:
            names += f" and {len(others)} more"
        return f"the limit is reached at {names}" if binding else "no limit is reached"

    def _table(
        self,
        xy_m: Floats,
        order: Ints,
        binds: Bools,
        header: Sequence[str],
        cells: Callable[[int], list[str]],
        remark: str,
    ) -> Table:
        """List the first dwellings in `order`, which starts with those that bind."""
        rows = [
            [self._numbered(at), f"{np.hypot(*(xy_m - self.xy_m[at]).T).min():,.0f}", *cells(at)]
            for at in order[: max(_LISTED, int(binds.sum()))].tolist()
        ]
        remark += " The distance is to the nearest turbine. Bold rows are at or over their limit."
        if others := len(order) - len(rows):
            remark += f" The other {others:,} have larger margins."
        header = "Dwelling", "Distance (m)", *header
        return Table(header, rows, range(1, len(header)), range(binds.sum()), remark, is_wide=False)

    def _shapes(self, binds: Bools | None, symbol: Symbol) -> list[MapShape]:
        at_limit_m = self.xy_m[:0] if binds is None else self.xy_m[binds]
        return [
            MapShape("dwelling", Symbol.RECEPTOR, shapely.MultiPoint(self.xy_m)),
            MapShape(f"at {self.name} limit", symbol, shapely.MultiPoint(at_limit_m)),
        ]


def span_of(values: Floats, unit: str) -> str | None:
    """
    >>> span_of(np.array([45, np.inf, 38, 40]), "dB(A)")
    '38 to 45 dB(A)'
    """
    finite = np.unique(values[np.isfinite(values)]).tolist()
    span = " to ".join(f"{value:g}" for value in dict.fromkeys(finite[:1] + finite[-1:]))
    return f"{span} {unit}" if span else None

"""Values from a raster's own cells, where it is so fine that a problem holds a coarser copy."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError
from windlayout.support.records import APART, LABEL

ReadPoints = Callable[[Floats], Floats]
"""From points to two values at each, which are NaN without data."""

_MOST_REMEMBERED = 50_000


@dataclass(eq=False)
class FineCells:
    """A run file holds the values at its turbines, so that it keeps its figures."""

    xy_m: Floats = field(default_factory=lambda: np.empty((0, 2)), metadata=LABEL)
    values: Floats = field(default_factory=lambda: np.empty((0, 2)), metadata=LABEL)
    read: ReadPoints | None = field(default=None, metadata=APART)
    """It raises InputError if the file is gone."""

    def __post_init__(self) -> None:
        self._stored = dict(zip(map(bytes, self.xy_m), self.values, strict=True))
        self._remembered: dict[bytes, Floats] = {}

    def at(self, xy_m: Floats, from_copy: ReadPoints) -> Floats:
        """`from_copy` serves where the file cannot."""
        xy_m = np.ascontiguousarray(xy_m, np.float64)
        keys = list(map(bytes, xy_m))
        values = [self._stored.get(key, self._remembered.get(key)) for key in keys]
        if new := [row for row, value in enumerate(values) if value is None]:
            if len(self._remembered) > _MOST_REMEMBERED:
                self._remembered = {}
            for row, value in zip(new, self._from_file(xy_m[new], from_copy), strict=True):
                values[row] = self._remembered[keys[row]] = value
        return np.array(values).reshape(-1, 2)

    def _from_file(self, xy_m: Floats, from_copy: ReadPoints) -> Floats:
        try:
            return (self.read or from_copy)(xy_m)
        except InputError:
            self.read = None
            return from_copy(xy_m)

    def is_exact_at(self, xy_m: Floats, from_copy: ReadPoints) -> bool:
        self.at(xy_m, from_copy)  # It finds out whether the file is still there.
        keys = map(bytes, np.ascontiguousarray(xy_m, np.float64))
        return self.read is not None or all(key in self._stored for key in keys)

    def __getstate__(self) -> dict[str, Any]:
        """Another machine does not have the file."""
        return vars(self) | {"read": None, "_remembered": {}}

"""The one record from which a problem is built, and which its run file stores."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

from windlayout.inputs.options.catalog import ProblemOptions
from windlayout.inputs.options.merging import Values
from windlayout.support.input_file import Resolved


@dataclass(frozen=True, kw_only=True)
class Inputs(ProblemOptions):
    """The options in the form that `normalized` gives, and what no flag can say."""

    uncertainty: Mapping[str, Any] | None = None
    is_from_parts: bool = False
    """Whether these were made from the finished parts of a problem that had no inputs."""
    further_types: tuple[Resolved, ...] = ()
    """The other types of such a problem."""
    lifted_zones: tuple[tuple[str, int, int], ...] = ()
    """The exclusion zones that were removed in the editor, each as `zone_keys` gives it."""
    released_turbines: tuple[int, ...] = ()
    """The kept turbines that were unlocked in the editor, by their index among those."""
    layout_bounds_m: tuple[float, ...] = ()
    """Those of a layout that has no site. Rasters are read around them."""
    clock: tuple[str, ...] = ()
    """The --clock of `windlayout production`, which the wind's reader needs."""


_KEYS = {field.name for field in fields(Inputs)} - {"project", "strict"}


def problem_values(values: Values) -> Values:
    """Those that decide the problem."""
    return {name: value for name, value in values.items() if name in _KEYS}

"""The forms in which constraints reach the search, which knows nothing else about them.

The search starts from the site, with its setback and exclusion zones. `rows.Alignment` is one
more form.
"""

from collections.abc import Callable
from dataclasses import dataclass

from windlayout.constraints.site import Exclusion
from windlayout.constraints.spacing import Spacing
from windlayout.support.arrays import Floats


class Form:
    pass


@dataclass(frozen=True)
class ForbiddenArea(Form):
    """No new turbine may stand in this zone."""

    zone: Exclusion


@dataclass(frozen=True)
class PairDistance(Form):
    """A new turbine keeps this far from every other: new, kept or a neighbour's."""

    spacing: Spacing


@dataclass(frozen=True, eq=False)
class ReceptorLoad(Form):
    """Each new turbine adds a load at each receptor, and their sum must fit its headroom."""

    xy_m: Floats
    headroom: Floats
    """What the neighbours and the kept turbines leave of each receptor's limit."""
    load_at: Callable[[Floats], Floats]
    """The load from one turbine, by its horizontal distance in metres."""
    why_no_headroom: Callable[[int], str]
    """The error message for a receptor that has none."""

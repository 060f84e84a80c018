"""What was drawn, removed or unlocked in the editor, as inputs that a later change keeps."""

from collections.abc import Collection, Sequence
from itertools import count, islice

from windlayout.constraints.site import Exclusion, Origin
from windlayout.inputs.assembly.older_inputs import resolved_zones
from windlayout.inputs.assembly.site.load_site import zone_keys
from windlayout.inputs.options.merging import Values
from windlayout.problem import Problem


def edited(
    inputs: Values,
    problem: Problem,
    lifted: Collection[int],
    drawn: Sequence[Exclusion],
    released: Collection[int],
) -> Values:
    """The indices are among the problem's own exclusion zones, and among its kept turbines."""
    earlier_keys = inputs.get("lifted_zones", ())
    earlier_rows = inputs.get("released_turbines", ())
    keys = zone_keys([zone for zone in problem.site.exclusions if zone.origin is Origin.USER])
    lifted_keys = []
    for name, dimension, number in (keys[at] for at in sorted(lifted)):
        taken = [key[2] for key in earlier_keys if key[:2] == (name, dimension)]
        lifted_keys.append((name, dimension, _before_removal(number, taken)))
    edits = {
        "exclude": (*inputs.get("exclude", ()), *resolved_zones(drawn, problem)),
        "lifted_zones": (*earlier_keys, *lifted_keys),
        "released_turbines": (
            *earlier_rows,
            *(_before_removal(row, earlier_rows) for row in sorted(released)),
        ),
    }
    return inputs | {name: value for name, value in edits.items() if value}


def _before_removal(index: int, removed: Collection[int]) -> int:
    """The index that an item had before others were removed from its list."""
    return next(islice((at for at in count() if at not in removed), index, None))

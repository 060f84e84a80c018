"""The number of turbines under a cap on the farm's rated power."""

import math
from collections.abc import Sequence

from windlayout.domain.turbine import Turbine
from windlayout.inputs.options.powers import power_mw
from windlayout.problem import Problem, turbines_of
from windlayout.support.errors import InputError


def _name_plate_kw(turbine: Turbine) -> int:
    """A tabulated curve may peak a few watts off the rated power."""
    return max(round(turbine.rated_power_w / 1e3), 1)


def count_within(capacity: str, main: Turbine, fixed: Sequence[Turbine]) -> int:
    """The `fixed` turbines count with their own rated powers, and the others are of `main`."""
    cap_kw = round(1e3 * power_mw("--capacity", capacity), 6)
    fixed_kw = sum(map(_name_plate_kw, fixed))
    main_kw = _name_plate_kw(main)
    if fixed_kw > cap_kw:
        raise InputError(f"the kept turbines have {fixed_kw / 1e3:g} MW, which is over --capacity")
    count = len(fixed) + math.floor((cap_kw - fixed_kw) / main_kw)
    if not count:
        raise InputError(f"--capacity is less than one turbine's {main_kw / 1e3:g} MW")
    return count


def follows_capacity(problem: Problem, capacity: str) -> bool:
    """False where a layout has given the problem another count."""
    fixed = turbines_of(problem).fixed.turbines
    try:
        return count_within(capacity, problem.turbine, fixed) == problem.turbine_count
    except InputError:
        return False

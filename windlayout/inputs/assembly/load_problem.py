"""A problem from files and options, as the command line describes one."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from inspect import signature
from typing import ParamSpec, TypeVar

from windlayout.inputs.assembly.changing import changed, is_changed_by
from windlayout.inputs.assembly.loader import Loader, with_notices
from windlayout.inputs.assembly.placing_layouts import with_turbines_of
from windlayout.inputs.options.catalog import PROBLEM, ProblemOptions
from windlayout.inputs.options.project import resolved
from windlayout.problem import Problem
from windlayout.support.notices import refuse_warnings

Keywords = ParamSpec("Keywords")
Record = TypeVar("Record")


@dataclass(frozen=True)
class _Request(ProblemOptions):
    base: Problem | None = None


def _with_arguments_of(
    record: Callable[Keywords, Record],
) -> Callable[[Callable[[Record], Problem]], Callable[Keywords, Problem]]:
    """A function of one record is called with its fields, as help() and type checkers then see."""

    def decorate(function: Callable[[Record], Problem]) -> Callable[Keywords, Problem]:
        declared = signature(record).replace(return_annotation=Problem)

        @wraps(function)
        def called(*arguments: Keywords.args, **keywords: Keywords.kwargs) -> Problem:
            declared.bind(*arguments, **keywords)
            return function(record(*arguments, **keywords))

        called.__signature__ = declared  # type: ignore[attr-defined]
        lines = (f"{name}: {option.help}" for name, option in PROBLEM.items())
        called.__doc__ = (function.__doc__ or "").replace("{options}", "\n        ".join(lines))
        return called

    return decorate


@_with_arguments_of(_Request)
def load_problem(request: _Request) -> Problem:
    """Build a problem from files and values, as the command line does.

    Each keyword is the option of the same name. A name ends in its unit. A length without one is
    either metres or a text such as "4D" or "1.1H", for rotor diameters or tip heights. The IEA37
    turbine and wind are the defaults. The text "none" unsets an option of `project` or `base`, and
    "+FILE" adds to one of their lists.

    Args:
        base: A problem to start from. The result is that of its own options together with these.
        {options}

    Returns:
        The `Problem`. Its `notices` say what was assumed, and its `warnings` what may be wrong.

    Raises:
        InputError: If a file or a value cannot be used.

    Example:
        >>> import windlayout as wl
        >>> wl.load_problem(radius_m=900, turbines=7, min_spacing="3D").min_spacing_m
        390.0
    """
    lines: list[str] = []
    values = resolved({name: getattr(request, name) for name in PROBLEM}, lines.append)
    if (base := request.base) is None:
        problem = Loader(values, lines).problem()
    elif is_changed_by(base, values):
        problem, loader = changed(base, values, lines)
        if not values.keys() & {"case", "system"}:
            problem = with_turbines_of(base, problem, values, loader.context)
        problem = with_notices(problem, loader.lines)
    else:
        problem = base
    if values.get("strict"):
        refuse_warnings(problem.warnings)
    return problem

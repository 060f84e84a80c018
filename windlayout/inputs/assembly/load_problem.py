"""A problem from files and options, as the command line describes one."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from inspect import signature
from typing import ParamSpec, TypeVar

from windlayout.inputs.assembly.loader import Loader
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
        return called

    return decorate


@_with_arguments_of(_Request)
def load_problem(request: _Request) -> Problem:
    """Build a problem. Each keyword is the command-line option of the same name.

    It starts from `base`, a `case`, a windIO `system`, or a site with the IEA37 turbine and wind,
    and the other keywords replace parts of that. A `project` file gives those that are left out.
    What was assumed is in the result's `notices`, and what may be wrong in its `warnings`.

    >>> problem = load_problem(radius_m=900, turbines=7, min_spacing="3D")
    >>> problem.min_spacing_m
    390.0
    """
    lines: list[str] = []
    values = resolved({name: getattr(request, name) for name in PROBLEM}, lines.append)
    problem = Loader(values, request.base, lines).problem()
    if values.get("strict"):
        refuse_warnings(problem.warnings)
    return problem

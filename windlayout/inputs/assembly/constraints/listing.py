"""The constraints that options can add. A new one needs only its loader in this list."""

from collections.abc import Callable
from dataclasses import fields
from typing import Any

from windlayout.constraints.protocol import Constraint
from windlayout.inputs.assembly.constraints.dwellings import Dwellings, load_dwellings
from windlayout.inputs.assembly.constraints.flicker import load_flicker
from windlayout.inputs.assembly.constraints.geometry import load_rows
from windlayout.inputs.assembly.constraints.noise import load_noise
from windlayout.inputs.assembly.constraints.terrain import load_terrain
from windlayout.inputs.assembly.constraints.turbulence import load_turbulence_class
from windlayout.inputs.assembly.context import LoadContext
from windlayout.problem import Problem

AT_DWELLINGS: tuple[Callable[[LoadContext, Dwellings | None], Constraint | None], ...] = (
    load_flicker,
    load_noise,
)
OTHERS: tuple[Callable[[LoadContext], Constraint | None], ...] = (
    load_rows,
    load_terrain,
    load_turbulence_class,
)


def load_constraints(context: LoadContext) -> dict[str, Any]:
    """As arguments of `Problem`, whose released constructor has a field for some of them."""
    dwellings = load_dwellings(context)
    found = [load(context, dwellings) for load in AT_DWELLINGS]
    found += [load(context) for load in OTHERS]
    field_of = {field.type: field.name for field in fields(Problem)}
    arguments: dict[str, Any] = {"constraints": []}
    for constraint in filter(None, found):
        if name := field_of.get(type(constraint) | None):
            arguments[name] = constraint
        else:
            arguments["constraints"].append(constraint)
    return arguments

"""Typed records as nested dictionaries, which a run file can hold, and back."""

from dataclasses import fields, is_dataclass
from types import UnionType
from typing import Any, TypeVar, get_args, get_type_hints

import numpy as np

Tree = dict[str, Any]
Record = TypeVar("Record")


def as_tree(record: Any) -> Tree:
    """A dataclass, with copies of its arrays. `kind` tells the members of a union apart."""
    tree: Tree = {"kind": type(record).__name__}
    for field in fields(record):
        value = getattr(record, field.name)
        if is_dataclass(value):
            value = as_tree(value)
        tree[field.name] = value.copy() if isinstance(value, np.ndarray) else value
    return tree


def from_tree(kind: type[Record], tree: Tree) -> Record:
    """The record that `as_tree` was given. A tree of another shape raises KeyError."""
    members: Any = get_args(kind) if isinstance(kind, UnionType) else (kind,)
    chosen = {member.__name__: member for member in members}[tree["kind"]]
    hints, values = get_type_hints(chosen), {}
    for field in fields(chosen):
        value = tree[field.name]
        if isinstance(value, dict):
            value = from_tree(hints[field.name], value)
        values[field.name] = value.copy() if isinstance(value, np.ndarray) else value
    record: Record = chosen(**values)
    return record


def are_equal(one: Any, other: Any) -> bool:
    """Of dataclasses that may hold arrays, or be None."""
    if not (is_dataclass(one) and is_dataclass(other)):
        return bool(np.array_equal(one, other) if isinstance(one, np.ndarray) else one == other)
    return all(are_equal(getattr(one, f.name), getattr(other, f.name)) for f in fields(one))

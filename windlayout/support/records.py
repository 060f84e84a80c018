"""Storage and equality of dataclasses, both derived from their fields."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import fields, is_dataclass
from enum import Enum
from functools import cache
from numbers import Real
from types import GenericAlias, NoneType, UnionType
from typing import Any, TypeVar, Union, get_args, get_origin, get_type_hints

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

Tree = dict[str, Any]
"""Nested dictionaries of arrays and plain values, which a run file can hold."""
Record = TypeVar("Record")

LABEL = {"is_label": True}
"""The metadata of a field that only names or describes its record. `are_equal` skips it."""
APART = {"is_label": True, "is_stored_apart": True}
"""The metadata of a field that `as_tree` leaves out too."""

_type_hints = cache(get_type_hints)


def _is_record(kind: Any) -> bool:
    return is_dataclass(kind) or hasattr(kind, "_fields")


def _field_names(record: Any) -> list[str]:
    if not is_dataclass(record):
        return [*record._fields]
    return [field.name for field in fields(record) if field.metadata != APART]


def as_tree(value: Any) -> Any:
    """Turn a dataclass or a named tuple into a tree, with copies of its arrays.

    `kind` names its class. A field that is None is left out, as it is in a file.
    """
    if _is_record(value):
        parts = {name: as_tree(getattr(value, name)) for name in _field_names(value)}
        return {"kind": type(value).__name__} | {k: v for k, v in parts.items() if v is not None}
    if isinstance(value, Mapping):  # HDF5 gives some characters of a key a meaning.
        return {"names": tuple(value), "values": as_tree(tuple(value.values()))}
    if isinstance(value, tuple | list):
        if all(isinstance(item, str) for item in value):
            return tuple(value)
        if all(isinstance(item, Real | np.bool_) for item in value):
            return np.array(value)
        return {str(index): as_tree(item) for index, item in enumerate(value)}
    if isinstance(value, BaseGeometry):
        return np.frombuffer(shapely.to_wkb(value), dtype=np.uint8)
    return value.copy() if isinstance(value, np.ndarray) else value


def from_tree(kind: type[Record], tree: Any) -> Record:
    """Rebuild what `as_tree` was given. A tree of another shape raises KeyError."""
    record: Record = _restored(kind, tree)
    return record


def field_from(tree: Tree, name: str, hint: Any) -> Any:
    """Rebuild one field. Only one that may be None may be absent."""
    return _restored(hint, tree.get(name) if NoneType in get_args(hint) else tree[name])


def _restored(hint: Any, value: Any) -> Any:
    members = get_args(hint) if get_origin(hint) in (UnionType, Union) else (hint,)
    if value is None:
        return None
    origin = get_origin(members[0])
    arguments = get_args(members[0])
    if origin is Mapping:
        values = _restored(GenericAlias(tuple, (arguments[1], ...)), value["values"])
        return dict(zip(value["names"], values, strict=True))
    if origin in (tuple, list, Sequence):
        items = [value[str(at)] for at in range(len(value))] if isinstance(value, dict) else value
        items = items.tolist() if isinstance(items, np.ndarray) else items
        is_fixed = origin is tuple and Ellipsis not in arguments
        hints = arguments if is_fixed else arguments[:1] * len(items)
        return (list if origin is list else tuple)(map(_restored, hints, items))
    if isinstance(value, dict):
        return _record([member for member in members if member is not NoneType], value)
    if isinstance(value, np.ndarray):
        is_shape = any(isinstance(m, type) and issubclass(m, BaseGeometry) for m in members)
        return shapely.from_wkb(value.tobytes()) if is_shape else value.copy()
    return hint(value) if isinstance(hint, type) and issubclass(hint, Enum) else value


def _with_subclasses(classes: Collection[type]) -> Iterator[type]:
    for one in classes:
        yield one
        yield from _with_subclasses(one.__subclasses__())


def _record(members: list[type], tree: Tree) -> Any:
    """A file can only choose among the classes that the field allows; it imports nothing."""
    known = {one.__name__: one for one in _with_subclasses(members) if _is_record(one)}
    chosen = known[tree.get("kind", members[0].__name__)]
    hints = {name: _type_hints(chosen)[name] for name in _field_names(chosen)}
    for unknown in tree.keys() - hints.keys() - {"kind"}:
        raise KeyError(unknown)
    return chosen(**{name: field_from(tree, name, hint) for name, hint in hints.items()})


def are_equal(one: Any, other: Any, ignoring: Collection[str] = ()) -> bool:
    """Whether two values agree to within rounding, apart from labels and the fields named."""
    if is_dataclass(one) or is_dataclass(other):
        return type(one) is type(other) and all(
            are_equal(getattr(one, field.name), getattr(other, field.name), ignoring)
            for field in fields(one)
            if field.metadata not in (LABEL, APART) and field.name not in ignoring
        )
    if isinstance(one, BaseGeometry) or isinstance(other, BaseGeometry):
        return bool(one == other or shapely.equals(one, other))
    if isinstance(one, Mapping) and isinstance(other, Mapping):
        return one.keys() == other.keys() and all(are_equal(one[k], other[k]) for k in one)
    if isinstance(one, tuple | list) and isinstance(other, tuple | list):
        pairs = zip(one, other, strict=False)
        return len(one) == len(other) and all(are_equal(a, b, ignoring) for a, b in pairs)
    if any(value is None or isinstance(value, str) for value in (one, other)):
        return type(one) is not np.ndarray and type(other) is not np.ndarray and one == other
    return np.shape(one) == np.shape(other) and np.allclose(one, other, rtol=1e-12, atol=0)

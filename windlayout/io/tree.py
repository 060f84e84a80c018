"""Nested dictionaries as HDF5: arrays and quantities are datasets, other values attributes."""

from collections.abc import Mapping
from typing import Any

import h5py
import numpy as np

from windlayout import limits
from windlayout.errors import InputError

_UNITS = {"m": "m", "mwh": "MWh", "mw": "MW", "w": "W", "ms": "m/s", "deg": "degree", "s": "s"}
_WIDE_INTEGER = "integer:"
"""Marks the 128-bit integers of a random generator, which HDF5 has no type for."""
_GENERATOR_KEYS = ("state", "inc")


def _unit(name: str) -> str | None:
    return "s" if name == "seconds" else _UNITS.get(name.rpartition("_")[2])


def _text(value: str) -> str:
    """HDF5 text is UTF-8 without NUL, which a file name need not be."""
    return value.replace("\x00", "").encode("utf-8", "replace").decode()


def write_tree(group: h5py.Group, tree: Mapping[str, Any]) -> None:
    """Values of None are left out. A name's last word gives its `units` attribute."""
    for name, value in tree.items():
        unit = _unit(name)
        if isinstance(value, Mapping):
            write_tree(group.create_group(name), value)
        elif isinstance(value, list | tuple):
            group.create_dataset(name, data=list(map(_text, value)), dtype=h5py.string_dtype())
        elif isinstance(value, np.ndarray) or (unit and value is not None):
            checked = isinstance(value, np.ndarray) and value.size > 0
            dataset = group.create_dataset(name, data=value, fletcher32=checked)
            dataset.attrs["units"] = unit or "1"
        elif isinstance(value, int) and name in _GENERATOR_KEYS:
            group.attrs[name] = f"{_WIDE_INTEGER}{value}"
        elif value is not None:
            group.attrs[name] = _text(value) if isinstance(value, str) else value


def read_tree(
    group: h5py.Group, room_bytes: list[int] | None = None, depth: int = 0
) -> dict[str, Any]:
    room_bytes = room_bytes or [4 * limits.MAX_FILE_BYTES]
    tree: dict[str, Any] = {}
    for name, value in group.attrs.items():
        wide = name in _GENERATOR_KEYS and str(value).startswith(_WIDE_INTEGER)
        plain = value.item() if isinstance(value, np.generic) else value
        tree[name] = int(value.removeprefix(_WIDE_INTEGER)) if wide else plain
    for name in group:
        if not isinstance(group.get(name, getlink=True), h5py.HardLink):
            raise InputError("links to other data, which a run file never does")
        item = group[name]
        room_bytes[0] -= 2**16 + (item.nbytes if isinstance(item, h5py.Dataset) else 0)
        if room_bytes[0] < 0 or depth > limits.MAX_NESTING:
            raise InputError("unpacks to far more than any run file holds")
        if isinstance(item, h5py.Group):
            tree[name] = read_tree(item, room_bytes, depth + 1)
        elif item.external or item.is_virtual:
            raise InputError("links to other data, which a run file never does")
        elif h5py.check_string_dtype(item.dtype):
            tree[name] = tuple(item.asstr()[()])
        else:
            tree[name] = item[()] if item.shape else item[()].item()
    return tree

"""Nested dictionaries as HDF5: arrays and quantities are datasets, other values attributes."""

from collections.abc import Mapping
from typing import Any

import h5py
import numpy as np

from windlayout.support import limits
from windlayout.support.errors import InputError

_UNITS = {"m": "m", "mwh": "MWh", "mw": "MW", "w": "W", "ms": "m/s", "deg": "degree", "s": "s"}
_UNITS |= {"m3": "kg/m3", "db": "dB(A)"}
_UNITS_BY_PATH = {("power_curve", "values"): "W", ("seabed", "values"): "m"}
_GENERATOR_KEYS = ("state", "inc")
"""The 128-bit integers of a random generator, which HDF5 can hold only as text."""
_GUARDED_TEXTS = ("crs", "source_crs", "reef", "options", *_GENERATOR_KEYS)
"""Texts that results depend on have a fixed length, because HDF5 checksums no other kind."""


def _unit(name: str) -> str | None:
    stem, _, last = name.rpartition("_")
    unit = "s" if name == "seconds" else _UNITS.get(last)
    return f"1/{unit}" if unit and stem.endswith("_per") else unit


def _text(value: str) -> str:
    """HDF5 text is UTF-8 without NUL, which a file name need not be."""
    return value.replace("\x00", "").encode("utf-8", "replace").decode()


def _write_quantity(group: h5py.Group, name: str, value: float) -> h5py.Dataset:
    """A compact dataset lives in its header, which HDF5 checksums."""
    layout = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
    layout.set_layout(h5py.h5d.COMPACT)
    scalar = h5py.h5s.create(h5py.h5s.SCALAR)
    dataset = h5py.Dataset(
        h5py.h5d.create(group.id, name.encode(), h5py.h5t.IEEE_F64LE, scalar, layout)
    )
    dataset[()] = value
    return dataset


def write_tree(group: h5py.Group, tree: Mapping[str, Any]) -> None:
    """Values of None are left out. A name's last word gives its `units` attribute."""
    for name, value in tree.items():
        unit = _unit(name)
        if isinstance(value, Mapping):
            write_tree(group.create_group(name), value)
        elif isinstance(value, list | tuple):
            group.create_dataset(name, data=list(map(_text, value)), dtype=h5py.string_dtype())
        elif isinstance(value, np.ndarray):
            dataset = group.create_dataset(name, data=value, fletcher32=value.size > 0)
            dataset.attrs["units"] = unit or _UNITS_BY_PATH.get(
                tuple(dataset.name.split("/")[-2:]), "1"
            )
        elif unit and value is not None:
            _write_quantity(group, name, value).attrs["units"] = unit
        elif name in _GUARDED_TEXTS and value is not None:
            group.attrs[name] = np.bytes_(str(value).encode())
        elif value is not None:
            group.attrs[name] = _text(value) if isinstance(value, str) else value


def read_tree(
    group: h5py.Group, room_bytes: list[int] | None = None, depth: int = 0
) -> dict[str, Any]:
    room_bytes = room_bytes or [4 * limits.MAX_FILE_BYTES]
    tree: dict[str, Any] = {}
    for name, value in group.attrs.items():
        plain = value.item() if isinstance(value, np.generic) else value
        if isinstance(plain, bytes):
            plain = int(plain) if name in _GENERATOR_KEYS else plain.decode()
        tree[name] = plain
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

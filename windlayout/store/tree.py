"""Nested dictionaries as HDF5: arrays and quantities are datasets, other values attributes.

A run has hundreds of small items, for which h5py's low-level calls take a fraction of the time.
"""

import math
from collections.abc import Mapping
from typing import Any

import h5py
import numpy as np
from h5py import h5a, h5d, h5g, h5l, h5o, h5p, h5s, h5t

from windlayout.support import limits
from windlayout.support.errors import InputError

_UNITS = {"m": "m", "mwh": "MWh", "mw": "MW", "w": "W", "ms": "m/s", "deg": "degree", "s": "s"}
_UNITS |= {"m3": "kg/m3", "db": "dB(A)"}
_UNITS_BY_PATH = {("power_curve", "values"): "W", ("seabed", "values"): "m"}
_GENERATOR_KEYS = ("state", "inc")
"""The 128-bit integers of a random generator, which HDF5 can hold only as text."""
_GUARDED_TEXTS = ("crs", "source_crs", "site_crs", "reef", "options", *_GENERATOR_KEYS)
"""Texts that results depend on have a fixed length, because HDF5 checksums no other kind."""
_TEXT = h5py.string_dtype()
_CHUNK_BYTES = 2**20
_LINKS = "links to other data, which a run file never does"


def _unit(name: str) -> str | None:
    stem, _, last = name.rpartition("_")
    unit = "s" if name == "seconds" else _UNITS.get(last)
    return f"1/{unit}" if unit and stem.endswith("_per") else unit


def _text(value: str) -> str:
    """HDF5 text is UTF-8 without NUL, which a file name need not be."""
    return value.replace("\x00", "").encode("utf-8", "replace").decode()


def _write_attribute(owner: Any, name: str, value: Any) -> None:
    array = np.asarray(value, _TEXT if isinstance(value, str) else None)
    kind = h5t.py_create(array.dtype, logical=True)
    h5a.create(owner, name.encode(), kind, h5s.create(h5s.SCALAR)).write(array)


def _write_dataset(group: Any, name: str, array: Any) -> Any:
    """HDF5 checksums a chunk, and also the header in which a compact dataset lives."""
    options = h5p.create(h5p.DATASET_CREATE)
    options.set_obj_track_times(False)
    if not array.shape:
        options.set_layout(h5d.COMPACT)
    elif array.size and array.dtype != object:
        rows = max(1, _CHUNK_BYTES * len(array) // array.nbytes)
        chunks = math.ceil(len(array) / rows)
        options.set_chunk((math.ceil(len(array) / chunks), *array.shape[1:]))
        options.set_fletcher32()
    kind = h5t.py_create(array.dtype, logical=True)
    dataset = h5d.create(group, name.encode(), kind, h5s.create_simple(array.shape), options)
    if array.size:
        dataset.write(h5s.ALL, h5s.ALL, np.asarray(array, order="C"))
    return dataset


def write_tree(file: h5py.File, tree: Mapping[str, Any]) -> None:
    """Values of None are left out. A name's last word gives its `units` attribute."""
    _write_group(file["/"].id, "", tree)


def _write_group(group: Any, group_name: str, tree: Mapping[str, Any]) -> None:
    for name, value in tree.items():
        if value is None:
            continue
        unit = _unit(name)
        if isinstance(value, Mapping):
            options = h5p.create(h5p.GROUP_CREATE)
            options.set_obj_track_times(False)
            _write_group(h5g.create(group, name.encode(), gcpl=options), name, value)
        elif isinstance(value, list | tuple):
            _write_dataset(group, name, np.array(list(map(_text, value)), _TEXT))
        elif isinstance(value, np.ndarray):
            unit = unit or _UNITS_BY_PATH.get((group_name, name), "1")
            _write_attribute(_write_dataset(group, name, value), "units", unit)
        elif unit:
            dataset = _write_dataset(group, name, np.array(value, np.float64))
            _write_attribute(dataset, "units", unit)
        elif name in _GUARDED_TEXTS:
            _write_attribute(group, name, np.bytes_(str(value).encode()))
        else:
            _write_attribute(group, name, _text(value) if isinstance(value, str) else value)


def read_tree(file: h5py.File) -> dict[str, Any]:
    return _read_group(file["/"].id, [4 * limits.MAX_FILE_BYTES], 0)


def _read_group(group: Any, room_bytes: list[int], depth: int) -> dict[str, Any]:
    tree: dict[str, Any] = {}
    for at in range(h5a.get_num_attrs(group)):
        attribute = h5a.open(group, index=at)
        name = attribute.name.decode()
        attribute.read(array := np.zeros(attribute.shape, attribute.dtype))
        plain = array.item()
        if isinstance(plain, bytes):
            is_integer = name in _GENERATOR_KEYS and array.dtype != object
            plain = int(plain) if is_integer else plain.decode()
        tree[name] = plain
    for key in group:
        if group.links.get_info(key).type != h5l.TYPE_HARD:
            raise InputError(_LINKS)
        item = h5o.open(group, key)
        is_group = isinstance(item, h5g.GroupID)
        room_bytes[0] -= 2**16 + (0 if is_group else math.prod(item.shape) * item.dtype.itemsize)
        if room_bytes[0] < 0 or depth > limits.MAX_NESTING:
            raise InputError("unpacks to far more than any run file holds")
        tree[key.decode()] = _read_group(item, room_bytes, depth + 1) if is_group else _read(item)
    return tree


def _read(dataset: Any) -> Any:
    options = dataset.get_create_plist()
    if options.get_external_count() or options.get_layout() == h5d.VIRTUAL:
        raise InputError(_LINKS)
    array = np.zeros(dataset.shape, dataset.dtype)
    if array.size:
        dataset.read(h5s.ALL, h5s.ALL, array)
    if h5py.check_string_dtype(array.dtype):
        return tuple(text.decode() for text in array)
    return array if array.shape else array.item()

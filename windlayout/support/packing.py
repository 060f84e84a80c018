"""A record as compressed bytes. Reading them back runs no code of their choosing."""

import io
import json
import zipfile
import zlib
from typing import Any

import numpy as np
import shapely

from windlayout.support import limits
from windlayout.support.errors import InputError
from windlayout.support.files import require_size
from windlayout.support.records import as_tree, field_from

_MANY_VALUES = 1000
_DAMAGE = (zipfile.BadZipFile, zlib.error, LookupError, TypeError, AttributeError, EOFError)


class Packed:
    """Holds a value or its bytes, and makes the other when it is asked for."""

    def __init__(self, value: Any = None, data: bytes = b"") -> None:
        self._values = [] if data else [value]
        self._data = data

    @property
    def data(self) -> bytes:
        if not self._data:
            self._data = _packed(self._values[0])
        return self._data

    def value(self, kind: Any) -> Any:
        """`kind` is the type that the value has."""
        if not self._values:
            try:
                self._values = [_unpacked(self._data, kind)]
            except InputError:
                raise
            except (*_DAMAGE, ValueError, shapely.errors.ShapelyError):
                raise InputError("what the run file holds of it is damaged") from None
        return self._values[0]


def _packed(value: Any) -> bytes:
    arrays: dict[str, Any] = {}

    def stored(array: Any) -> str:
        name = f"a{len(arrays)}"
        arrays[name] = array
        return name

    def plain(item: Any) -> Any:
        if isinstance(item, np.generic):
            return item.item()
        # A rose that was counted from samples has few distinct values, and so packs far tighter.
        if item.dtype == np.float64 and item.size > _MANY_VALUES:
            values, places = np.unique(item, return_inverse=True)
            if len(values) < item.size / 4:
                places = places.reshape(item.shape).astype(np.min_scalar_type(len(values)))
                return {"$array": stored(values), "places": stored(places)}
        return {"$array": stored(item)}

    text = json.dumps({"value": as_tree(value)}, default=plain)
    buffer = io.BytesIO()
    np.savez_compressed(buffer, tree=np.frombuffer(text.encode(), np.uint8), **arrays)
    return buffer.getvalue()


def _unpacked(data: bytes, kind: Any) -> Any:
    members = zipfile.ZipFile(io.BytesIO(data)).infolist()
    require_size(sum(member.file_size for member in members), 4 * limits.MAX_FILE_BYTES)
    with np.load(io.BytesIO(data), allow_pickle=False) as arrays:

        def restored(entry: dict[str, Any]) -> Any:
            if "$array" not in entry:
                return entry
            values = arrays[entry["$array"]]
            return values[arrays[entry["places"]]] if "places" in entry else values

        tree = json.loads(arrays["tree"].tobytes(), object_hook=restored)
    return field_from(tree, "value", kind)

"""Opening NetCDF files."""

import mmap
import re
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any

from windlayout.support import limits
from windlayout.support.errors import InputError, require_count
from windlayout.support.files import naming, require_file


def is_netcdf(data: bytes) -> bool:
    return bool(re.match(rb"CDF[\x01\x02\x05]|\x89HDF", data))


@contextmanager
def open_netcdf(path: Path) -> Iterator[Any]:
    """An xarray dataset, whose values are read only when they are asked for."""
    import xarray

    require_file(path, limits.MAX_RASTER_BYTES)
    try:
        with (
            warnings.catch_warnings(action="ignore"),
            _store(path.resolve()) as store,
            xarray.open_dataset(store, decode_times=False, create_default_indexes=False) as dataset,
        ):
            yield dataset
    except InputError:
        raise
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"is not a readable NetCDF file ({str(error)[:80]})") from None


@contextmanager
def _store(path: Path) -> Iterator[Any]:
    """On Windows, the NetCDF library cannot open a name with an accent (netcdf4-python#941)."""
    import netCDF4
    from xarray.backends import NetCDF4DataStore

    if str(path).isascii():
        dataset = netCDF4.Dataset(path)
    else:
        # A file that is mapped is read only where it is used. The map goes with its last reference.
        with open(path, "rb") as file:
            content = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
        dataset = netCDF4.Dataset("mapped.nc", memory=content)
    try:
        yield NetCDF4DataStore(dataset)
    finally:
        if dataset.isopen():
            dataset.close()


def _plain(values: Any) -> Any:
    """Lists as in YAML, except for a wind grid, which would take gigabytes as such."""
    return values.tolist() if values.size < 10_000 else values


class NetcdfContent(Mapping[str, Any]):
    """A NetCDF file as windIO includes it. Its values are read only when they are used."""

    def __init__(self, path: Path) -> None:
        self._path = path

    @cached_property
    def _content(self) -> dict[str, Any]:
        with naming(self._path), open_netcdf(self._path) as dataset:
            size = sum(variable.size for variable in dataset.variables.values())
            require_count("the number of its values", size, 0, 4 * limits.MAX_GRID_CLIMATES)
            return {
                str(name): variable.values.tolist()
                if name in dataset.coords
                else {"data": _plain(variable.values), "dims": list(variable.dims)}
                for name, variable in dataset.variables.items()
            }

    def __getitem__(self, name: str) -> Any:
        return self._content[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._content)

    def __len__(self) -> int:
        return len(self._content)

"""Wind from a file in any format that holds it."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from windlayout.inputs.formats.naming import ColumnNames
from windlayout.inputs.formats.source import Reader, Source, reader_of
from windlayout.inputs.formats.wind import atlas, netcdf_series, tab, wrg, yaml_wind
from windlayout.inputs.formats.wind.joining import joined
from windlayout.inputs.formats.wind.measured import MeasuredWind, WindRequest
from windlayout.inputs.formats.wind.series import Series, wind_from_series
from windlayout.support.errors import InputError
from windlayout.support.files import PathLike, naming
from windlayout.support.notices import Notify, about

READERS: tuple[Reader[Any], ...] = (
    netcdf_series.READER,
    yaml_wind.READER,
    atlas.READER,
    wrg.READER,
    tab.READER,
)


def read_wind(
    paths: Sequence[PathLike], names: ColumnNames, request: WindRequest, notify: Notify
) -> MeasuredWind:
    """Several files are the parts of one series."""
    parts = [_read(path, names, request, about(path, notify)) for path in paths]
    wind, name = parts[0], name_of(paths)
    for path, part in zip(paths, parts, strict=True):
        if len(parts) > 1 and not isinstance(part, Series):
            raise InputError(
                f"{path}: is not a mast's or a reanalysis's series, and only those can be joined; "
                "give --wind once"
            )
    if isinstance(wind, Series):
        series, notify = [part for part in parts if isinstance(part, Series)], about(name, notify)
        with naming(" and ".join(map(str, paths))):
            wind = wind_from_series(joined(series, notify) if series[1:] else wind, request, notify)
    return wind._replace(rose=replace(wind.rose, name=name))


def name_of(paths: Sequence[PathLike]) -> str:
    return Path(paths[0]).name + (f" and {len(paths) - 1} more" if paths[1:] else "")


def _read(
    path: PathLike, names: ColumnNames, request: WindRequest, notify: Notify
) -> MeasuredWind | Series:
    with naming(path):
        source = Source(path, names)
        read = reader_of(source, READERS)
        if request.roughness_m is not None and read is not atlas.READER.read:
            raise InputError("is not a .lib wind atlas, which is what --roughness is for")
        if read is None:
            # It brings in pandas, which takes longer than most wind files do.
            from windlayout.inputs.formats.wind.tables import read_wind_table

            read = read_wind_table
        return read(source, request, notify)

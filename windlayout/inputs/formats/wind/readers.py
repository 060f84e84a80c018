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
from windlayout.support.wording import first_and_more

READERS: tuple[Reader[Any], ...] = (
    netcdf_series.READER,
    yaml_wind.READER,
    atlas.READER,
    wrg.READER,
    tab.READER,
)


def read_wind(
    paths: Sequence[PathLike], names: ColumnNames, request: WindRequest, notify: Notify
) -> MeasuredWind | Series:
    """Several files are the parts of one series."""
    parts = [_read(path, names, request, about(path, notify)) for path in paths]
    if len(parts) == 1:
        return parts[0]
    for path, part in zip(paths, parts, strict=True):
        if not isinstance(part, Series):
            raise InputError(
                f"{path}: is not a mast's or a reanalysis's series, and only those can be joined; "
                "give --wind once"
            )
    with naming(" and ".join(map(str, paths))):
        series = [part for part in parts if isinstance(part, Series)]
        return joined(series, about(name_of(paths), notify))


def climate_of(
    content: MeasuredWind | Series, paths: Sequence[PathLike], request: WindRequest, notify: Notify
) -> MeasuredWind:
    """The wind of what `read_wind` gave, under the name of its files."""
    name = name_of(paths)
    if isinstance(content, Series):
        with naming(" and ".join(map(str, paths))):
            content = wind_from_series(content, request, about(name, notify))
    return content._replace(rose=replace(content.rose, name=name))


def name_of(paths: Sequence[PathLike]) -> str:
    return first_and_more(Path(paths[0]).name, len(paths))


def _read(
    path: PathLike, names: ColumnNames, request: WindRequest, notify: Notify
) -> MeasuredWind | Series:
    with naming(path):
        source = Source(path, names)
        read = reader_of(source, READERS)
        takes_roughness = request.has_flow_model or read is atlas.READER.read
        if request.roughness_m is not None and not takes_roughness:
            raise InputError("is not a .lib wind atlas, so --roughness needs a --mast")
        if read is None:
            # It brings in pandas, which takes longer than most wind files do.
            from windlayout.inputs.formats.wind.tables import read_wind_table

            read = read_wind_table
        return read(source, request, notify)

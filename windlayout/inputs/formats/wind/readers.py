"""Wind from a file in any format that holds it."""

from dataclasses import replace
from pathlib import Path

from windlayout.inputs.formats.source import Source, reader_of
from windlayout.inputs.formats.wind import atlas, netcdf_series, tab, wrg, yaml_wind
from windlayout.inputs.formats.wind.measured import MeasuredWind, WindRequest
from windlayout.support.errors import InputError
from windlayout.support.files import PathLike, naming
from windlayout.support.notices import Notify

READERS = (netcdf_series.READER, yaml_wind.READER, atlas.READER, wrg.READER, tab.READER)


def read_wind(path: PathLike, request: WindRequest, notify: Notify) -> MeasuredWind:
    with naming(path):
        source = Source(path)
        read = reader_of(source, READERS)
        if request.roughness_m is not None and read is not atlas.READER.read:
            raise InputError("is not a .lib wind atlas, which is what --roughness is for")
        if read is None:
            # It brings in pandas, which takes longer than most wind files do.
            from windlayout.inputs.formats.wind.tables import read_wind_table

            read = read_wind_table
        wind = read(source, request, notify)
    return wind._replace(rose=replace(wind.rose, name=Path(path).name))

"""The wind of the --wind files, and what a run keeps of those that are too large to copy."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from windlayout.constraints.site import Site
from windlayout.inputs.assembly.questions import outline_key
from windlayout.inputs.formats.naming import ColumnNames
from windlayout.inputs.formats.wind.measured import MeasuredWind, WindRequest
from windlayout.inputs.formats.wind.readers import climate_of, read_wind
from windlayout.inputs.formats.wind.series import Series, hub_spans_m
from windlayout.support.errors import InputError
from windlayout.support.input_file import InputFile, Question, Reading, Scope, reading_holder
from windlayout.support.notices import Notify, as_notice, ignore_notice
from windlayout.support.packing import Packed


def measured_wind(
    files: Sequence[InputFile],
    names: ColumnNames,
    request: WindRequest,
    site: Site | None,
    wants_series: bool,
    notify: Notify,
) -> MeasuredWind:
    hub_m = request.hub_height_m
    box = np.zeros((2, 0)) if request.site_box is None else request.site_box
    # Stored runs name their readings by these fields. The last two are left out, because they
    # have no bearing on the climate.
    settings = request._replace(
        hub_height_m=0, site_lon_lat=None, site_box=None, wants_turbulence=False
    )[:-2]
    wishes = hub_m, request.wants_turbulence, wants_series and tuple(request.clock)
    question = Question(
        "wind",
        MeasuredWind,
        settings=repr((tuple(settings), [file.checksum for file in files])),
        circumstances=repr((wishes, outline_key(site), box.tolist(), names.entries)),
        scope=Scope([hub_m, *box[0].tolist()], [hub_m, *box[1].tolist()]),
    )
    reader = _Reader(files, names, request, wants_series)
    wind = reading_holder(files).read(question, reader.read, notify, reader.excerpts)
    return wind if request.wants_turbulence else wind._replace(turbulence=None)


@dataclass
class _Reader:
    files: Sequence[InputFile]
    names: ColumnNames
    request: WindRequest
    wants_series: bool
    _series: Series | None = None
    _lines: Sequence[str] = ()

    def read(self, notify: Notify) -> MeasuredWind:
        content = self._content(self.files, self.request, notify)
        wind = climate_of(content, list(map(str, self.files)), self.request, notify)
        return wind if self.wants_series else wind._replace(series=None)

    def _content(
        self, files: Sequence[InputFile], request: WindRequest, notify: Notify
    ) -> MeasuredWind | Series:
        lines: list[str] = []
        paths = [file.readable() for file in files]
        content = read_wind(paths, self.names, request, lines.append)
        if isinstance(content, Series):
            self._series = content
            self._lines = lines
        for line in lines:
            notify(line)
        return content

    def excerpts(self, own: Reading) -> list[Reading]:
        """A mast gives one climate for each range of hub heights, and not its samples."""
        wind: MeasuredWind = own.answer.value(MeasuredWind)
        low_m, *low = own.scope.low
        high_m, *high = own.scope.high
        if wind.measured_shear is None and not wind.is_interpolated:
            low_m, high_m = 0.0, np.inf
        scope = Scope([low_m, *low], [high_m, *high]) if wind.grid else Scope([low_m], [high_m])
        if wind.series:
            own = own._replace(circumstances="", answer=Packed(wind._replace(series=None)))
        spans = sorted(self._at_each_hub(own), key=self._off_hub_m)
        if spans and spans[0].notices == own.notices:
            return [spans[0]._replace(circumstances=own.circumstances), *spans[1:]]
        return [*spans[:1], own._replace(scope=scope), *spans[1:]]

    def _off_hub_m(self, span: Reading) -> float:
        hub_m = self.request.hub_height_m
        return max(span.scope.low[0] - hub_m, hub_m - span.scope.high[0])

    def _at_each_hub(self, own: Reading) -> Iterator[Reading]:
        if self._series is None:
            return
        if self._series.has_turbulence and not self._series.deviations:
            with suppress(InputError):
                request = self.request._replace(wants_turbulence=True)
                unchanged = [file.fork(is_fresh=False) for file in self.files]
                self._content(unchanged, request, ignore_notice)
        paths = list(map(str, self.files))
        for low_m, high_m in hub_spans_m(self._series):
            request = self.request._replace(hub_height_m=low_m + min(1, (high_m - low_m) / 2))
            for series in (self._series, self._series._replace(deviations=())):
                lines = [*self._lines]
                with suppress(InputError):
                    wind = climate_of(series, paths, request, lines.append)._replace(series=None)
                    notices = tuple(map(as_notice, lines))
                    yield Reading(own.settings, "", Scope([low_m], [high_m]), Packed(wind), notices)
                    break

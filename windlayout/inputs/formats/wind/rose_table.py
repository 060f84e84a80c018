"""A rose with one row per bin, or one row of Weibull parameters per sector."""

import re
from copy import copy
from itertools import compress

import numpy as np
from scipy.special import gamma

from windlayout.domain.rose import turned
from windlayout.inputs.formats.tables.columns import Column
from windlayout.inputs.formats.tables.table import Table
from windlayout.inputs.formats.wind import axes, binning
from windlayout.inputs.formats.wind.measured import (
    ANGLE_UNITS,
    SPEED_UNITS,
    MeasuredWind,
    WindRequest,
    nearest_of_heights,
)
from windlayout.inputs.formats.wind.vocabulary import is_toward, turned_round
from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError
from windlayout.support.notices import InputWarning, Notify

_RAYLEIGH_SHAPE = 2.0


def read_rose_table(table: Table, request: WindRequest, notify: Notify) -> MeasuredWind:
    """Several heights may be in a column of their own, or in the headings."""
    of_rows_m = table.numbers(table.column("height")) if "height" in table.roles else None
    columns = table.roles.get("Weibull A") or table.roles.get("speed", [])
    heights_m = (
        [c.height_m for c in columns if c.height_m] if of_rows_m is None else of_rows_m.tolist()
    )

    def read_at(height_m: float, notify: Notify) -> MeasuredWind:
        own = copy(table)
        if of_rows_m is not None:
            own.rows = list(compress(table.rows, of_rows_m == height_m))
        return _RoseTable(own, request._replace(hub_height_m=height_m), notify).read()

    if not heights_m:
        return read_at(request.hub_height_m, notify)
    return nearest_of_heights(heights_m, read_at, request.hub_height_m, notify)


class _RoseTable:
    def __init__(self, table: Table, request: WindRequest, notify: Notify) -> None:
        self._table = table
        self._request = request
        self._notify = notify
        self._used: dict[str, Column] = {}
        by_sector = "direction" not in table.roles and "sector" in table.roles
        self._direction = self._column("sector" if by_sector else "direction")
        self._calms = self._take_out_calms()
        self._directions_deg = self._read_directions_deg(by_sector)

    def read(self) -> MeasuredWind:
        roles = self._table.roles
        if "Weibull A" in roles and "Weibull k" in roles:
            wind = self._weibull(self._speeds_ms("Weibull A"), self._numbers("Weibull k"))
        elif "Weibull A" in roles and "speed" not in roles:
            raise InputError(f"has no Weibull k column ({self._table.found})")
        else:
            wind = self._bins()
        if is_toward(self._direction.label):
            self._notify(turned_round(self._direction.label))
            wind = wind._replace(rose=turned(wind.rose, 180))
        heights_m = [column.height_m for column in self._used.values()]
        return wind._replace(
            height_m=next(filter(None, heights_m[::-1]), None),
            columns={role: column.label for role, column in self._used.items()},
        )

    def _bins(self) -> MeasuredWind:
        speeds_ms = self._speeds_ms("speed")
        column = self._column("speed")
        self._table.refuse_where(speeds_ms < 0, "a wind speed is negative")
        sectors = len(np.unique(self._directions_deg))
        if sectors == len(speeds_ms) > 3:
            if "Weibull k" in self._table.roles:
                shape = self._numbers("Weibull k")
                return self._weibull(speeds_ms / gamma(1 + 1 / np.maximum(shape, 0.1)), shape)
            remedy = "the energy may be off by 10% or more; give columns Weibull A and k"
            if re.search("mean|avg|average|mittlere", column.name):
                spread = f"so they are spread by a Weibull k of {_RAYLEIGH_SHAPE:g}"
                self._notify(
                    InputWarning(f"gives only each sector's mean speed, {spread}; {remedy}")
                )
                shape = np.full(sectors, _RAYLEIGH_SHAPE)
                return self._weibull(speeds_ms / gamma(1 + 1 / shape), shape)
            if np.ptp(speeds_ms) > 0:
                self._notify(
                    InputWarning(f"each sector blows at one speed; if that is its mean, {remedy}")
                )
        widths = np.array([np.ptp(axes.span(cell) or 0) for cell in self._table.texts(column)])
        widths_ms = widths * (self._request.speed_unit_ms or SPEED_UNITS[column.unit])
        return binning.wind_from_bins(
            self._directions_deg, speeds_ms, self._frequency(), self._notify, self._calms, widths_ms
        )

    def _weibull(self, scale_ms: Floats, shape: Floats) -> MeasuredWind:
        if len(np.unique(self._directions_deg)) < len(shape):
            self._notify(
                InputWarning("lists sectors more than once, and they are pooled; keep one climate")
            )
        return binning.wind_from_weibull(
            self._directions_deg, self._frequency(), scale_ms, shape, self._notify, self._calms
        )

    def _column(self, role: str) -> Column:
        """Where a quantity is given at several heights, keep the one nearest to the hub."""
        columns = self._table.roles.get(role, [])
        if role in self._used:
            pass
        elif len(columns) > 1 and len({c.height_m for c in columns} - {None}) == len(columns):
            self._used[role] = min(columns, key=lambda c: self._request.off_hub_m(c.height_m))
            self._notify(f"of its {role} columns, {self._used[role].label!r} is nearest the hub")
        else:
            self._used[role] = self._table.column(role)
        return self._used[role]

    def _numbers(self, role: str) -> Floats:
        return self._table.numbers(self._column(role))

    def _speeds_ms(self, role: str) -> Floats:
        unit_ms = self._request.speed_unit_ms
        units = None if unit_ms else SPEED_UNITS
        return self._table.numbers(self._column(role), units, axes.middle) * (unit_ms or 1)

    def _frequency(self) -> Floats:
        frequency = self._numbers("frequency")
        self._table.refuse_where(frequency < 0, "a frequency is negative")
        return frequency

    def _take_out_calms(self) -> float | None:
        """A row for calms, or one for all directions together, is no sector."""
        table = self._table
        rows = zip(table.rows, table.texts(self._direction), strict=True)
        table.rows = [row for row, cell in rows if not axes.is_total(cell)]
        is_calm = np.array([any(map(axes.is_calm, row.cells)) for row in table.rows], dtype=bool)
        if is_calm.all():
            raise InputError("has no rows for wind directions")
        if not is_calm.any():
            return self._request.calms
        frequency = self._frequency()
        table.rows = [row for row, calm in zip(table.rows, is_calm, strict=True) if not calm]
        own = float(frequency[is_calm].sum() / (frequency.sum() or 1))
        return own if self._request.calms is None else self._request.calms

    def _read_directions_deg(self, by_sector: bool) -> Floats:
        unit_deg = self._request.angle_unit_deg
        values = self._table.numbers(
            self._direction, None if unit_deg else ANGLE_UNITS, axes.middle
        )
        if not unit_deg and not self._direction.unit and axes.are_sector_numbers(values, by_sector):
            return axes.from_sector_numbers(values, self._notify)
        self._table.refuse_where(np.abs(values) > 360, "a direction is beyond 360°")
        return values * (unit_deg or 1)

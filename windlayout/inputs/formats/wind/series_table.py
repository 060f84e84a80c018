"""A time series in a table: from loggers, Windographer, windPRO, Vortex, SAM and reanalyses."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from windlayout.inputs.formats.tables.bulk import BulkColumns
from windlayout.inputs.formats.tables.columns import Column
from windlayout.inputs.formats.tables.table import Table
from windlayout.inputs.formats.wind.dialects import height_in_title_m
from windlayout.inputs.formats.wind.measured import (
    ANGLE_UNITS,
    SPEED_UNITS,
    MeasuredWind,
    WindRequest,
)
from windlayout.inputs.formats.wind.sensors import (
    Sensor,
    direction_sensor,
    from_components,
    speed_sensor,
)
from windlayout.inputs.formats.wind.series import wind_from_series
from windlayout.inputs.formats.wind.times import Times, looks_like_time, times_from_texts
from windlayout.inputs.formats.wind.turbulence import SpeedDeviation
from windlayout.inputs.formats.wind.vocabulary import COMPASS
from windlayout.support.arrays import Floats, Ints
from windlayout.support.errors import InputError
from windlayout.support.notices import InputWarning, Notify, ignore_notice
from windlayout.support.wording import listed

_MOST_SENSORS = 8
_MOST_HEIGHTS = 60
_CALENDAR = ("year", "month", "day", "hour", "minute")


def time_columns(table: Table) -> list[Column]:
    """Those that together give a row's time, by their names or else by their content."""
    roles = table.roles
    if all(role in roles for role in _CALENDAR[:3]):
        return [roles[role][0] for role in _CALENDAR if role in roles]
    if "date" in roles:
        return [roles[role][0] for role in ("date", "time", "hour", "minute") if role in roles]
    dated = [at for at, cell in enumerate(table.rows[-1].cells) if looks_like_time(cell)]
    named = roles.get("time", [])
    return [Column(dated[0], "time")] if dated else named[:1]


def read_series_table(table: Table, request: WindRequest, notify: Notify) -> MeasuredWind:
    return _SeriesTable(table, request, notify).read()


class _SeriesTable:
    def __init__(self, table: Table, request: WindRequest, notify: Notify) -> None:
        self._table, self._request, self._notify = table, request, notify
        roles = table.roles

        def nearest(role: str) -> list[Column]:
            columns = sorted(roles.get(role, []), key=lambda c: request.off_hub_m(c.height_m))
            return columns[:_MOST_SENSORS]

        self._speeds, self._directions = nearest("speed"), nearest("direction")
        self._others = nearest("other speed")
        self._pairs = list(zip(nearest("u"), nearest("v"), strict=False))
        for role, columns in (("speed", self._speeds), ("direction", self._directions)):
            if not columns and not self._pairs:
                raise InputError(
                    f"has no {role} column ({table.found}); name the speed and the direction with "
                    "--wind-columns"
                )
        self._time = time_columns(table)
        offered = [
            (column, role == "intensity")
            for role in ("deviation", "intensity")
            for column in roles.get(role, [])
            if column.unit not in ("deg", "rad")
        ]
        self._has_gusts, self._gusts = bool(offered), offered * request.wants_turbulence
        numbers = [*self._speeds, *self._directions, *self._others, *sum(self._pairs, ())]
        numbers += [
            c for role in ("status", "height", "longitude", "latitude") for c in roles.get(role, [])
        ]
        numbers += [column for column, _ in self._gusts]
        self._bulk = BulkColumns(table, numbers, self._time)
        self._rows = self._rows_of_one_place()
        self._levels = self._rows_by_height()

    def read(self) -> MeasuredWind:
        request, table = self._request, self._table
        said: dict[str, list[str]] = {}

        def sensors(columns: list[Column], make: Callable[..., Sensor]) -> list[Sensor]:
            return [
                make(column, label, height_m, values, said.setdefault(label, []).append)
                for column in columns
                for label, height_m, values in self._read(column)
            ]

        speeds, others = sensors(self._speeds, self._speed), sensors(self._others, self._speed)
        directions = sensors(self._directions, self._direction)
        for east, north in self._pairs:
            unit_ms = self._unit_ms(east, self._notify)
            for (u_name, height_m, u), (v_name, _, v) in zip(
                self._read(east), self._read(north), strict=True
            ):
                speed, direction = from_components(
                    (u_name, v_name), height_m, u * unit_ms, v * unit_ms
                )
                speeds.append(speed)
                directions.append(direction)
        if not self._time and _is_full_grid(directions[0].values, speeds[0].values):
            raise InputError(
                "lists every direction and speed once, as a rose does, but has no column named "
                "frequency, probability or count"
            )
        wind = wind_from_series(
            speeds,
            directions,
            self._times(),
            request,
            self._notify,
            others,
            self._read_deviations(),
        )
        used = dict.fromkeys(wind.columns.values())
        self._notify(f"is a time series of {' and '.join(map(repr, used))}")
        for line in (line for label in used for line in said.get(label, [])):
            self._notify(line)
        weights = [c for c in table.roles.get("frequency", []) if not (c.height_m or c.unit)]
        if unused := [column.label for column in table.roles.get("flag", []) + weights]:
            self._notify(f"every sample counts alike, whatever is in {listed(unused, 3)}")
        height_m = wind.height_m or height_in_title_m(table.title)
        return wind._replace(height_m=height_m, has_turbulence=self._has_gusts)

    def _read_deviations(self) -> list[SpeedDeviation]:
        """A deviation without a unit has that of the speeds."""
        found = []
        for column, is_intensity in self._gusts:
            like = column if column.unit or not self._speeds else self._speeds[0]
            unit = 1.0 if is_intensity else self._unit_ms(like, ignore_notice)
            found += [
                SpeedDeviation(name, m, v * unit, is_intensity) for name, m, v in self._read(column)
            ]
        return found

    def _unit_ms(self, column: Column, notify: Notify) -> float:
        if self._request.speed_unit_ms:
            return self._request.speed_unit_ms
        if column.unit not in SPEED_UNITS:
            raise InputError(f"the unit of {column.label!r} is not known; give it with --wind-unit")
        if SPEED_UNITS[column.unit] != 1:
            notify(f"converted {column.label!r} to m/s")
        return SPEED_UNITS[column.unit]

    def _speed(
        self, column: Column, label: str, height_m: float | None, values: Floats, notify: Notify
    ) -> Sensor:
        return speed_sensor(label, height_m, values, self._unit_ms(column, notify))

    def _direction(
        self, column: Column, label: str, height_m: float | None, values: Floats, notify: Notify
    ) -> Sensor:
        own_deg = ANGLE_UNITS.get(column.unit) if column.unit else None
        return direction_sensor(
            label, height_m, values, self._request.angle_unit_deg or own_deg, notify
        )

    def _read(self, column: Column) -> list[tuple[str, float | None, Floats]]:
        """One series for each height that the column holds."""
        values = self._bulk.numbers(column, COMPASS if column in self._directions else None)
        for status in self._table.roles.get("status", []):
            if _is_status_of(status, column):
                values = np.where(np.nan_to_num(self._bulk.numbers(status)) != 0, np.nan, values)
        label = _short(column)
        if not self._levels or column.height_m:
            return [(label, column.height_m, values[self._rows])]
        padded = np.append(values, np.nan)
        at = " at {:g} m" if len(self._levels) > 1 else ""
        return [(label + at.format(m), m, padded[rows]) for m, rows in self._levels.items()]

    def _rows_of_one_place(self) -> Ints:
        roles = self._table.roles
        if "longitude" not in roles or "latitude" not in roles:
            return np.arange(self._bulk.rows)
        lon, lat = (self._bulk.numbers(roles[role][0]) for role in ("longitude", "latitude"))
        codes, places = pd.factorize(lon + 1j * lat)
        if not 1 < len(places) <= len(lon) / 20:  # A buoy's drift is still one place.
            return np.arange(len(lon))
        if np.ptp(places.real) + np.ptp(places.imag) < 0.01:
            return np.arange(len(lon))
        return np.flatnonzero(
            codes == self._request.nearest_place(places.real, places.imag, self._notify)
        )

    def _rows_by_height(self) -> dict[float, Ints]:
        """For each height, its row at each time, or -1. `_rows` then has one row for each time."""
        if "height" not in self._table.roles:
            return {}
        column = self._table.roles["height"][0]
        heights = self._bulk.numbers(column)[self._rows]
        distinct = np.unique(heights[heights > 0])
        if (
            not 0 < len(distinct) <= min(_MOST_HEIGHTS, max(1, len(heights) / 2))
            or distinct[0] > 500
        ):
            self._notify(f"its column {column.label!r} is not taken as the measuring height")
            return {}
        if len(distinct) == 1:
            is_named = "height" in column.name  # A lone z or level may be the ground's.
            return {float(distinct[0]): self._rows} if is_named else {}
        stamps = pd.DataFrame({c.position: self._bulk.texts(c)[self._rows] for c in self._time})
        if self._time:
            slots = stamps.groupby(list(stamps), sort=False).ngroup().to_numpy()
        else:
            slots = pd.Series(heights).groupby(heights, dropna=False).cumcount().to_numpy()
        if len(distinct) * (slots.max() + 1) > 2 * len(heights):
            self._notify(
                InputWarning(
                    f"its {column.label!r} changes with time, and rows are pooled; keep one height"
                )
            )
            return {}
        levels = {}
        for height_m in sorted(distinct, key=self._request.off_hub_m)[:_MOST_SENSORS]:
            levels[float(height_m)] = rows = np.full(slots.max() + 1, -1)
            rows[slots[heights == height_m]] = self._rows[heights == height_m]
        self._rows = self._rows[np.unique(slots, return_index=True)[1]]
        return levels

    def _times(self) -> Times | None:
        columns = [self._bulk.texts(column) for column in self._time]

        def texts_at(rows: Ints) -> list[str]:
            cells = zip(*(column[self._rows[rows]] for column in columns), strict=True)
            return [" ".join(map(_whole, row)) for row in cells]

        return times_from_texts(len(self._rows), texts_at) if columns else None


def _short(column: Column) -> str:
    return column.label.partition("|")[0].partition(" [")[0]


def _whole(cell: str) -> str:
    """A workbook gives a year or an hour as a number with decimals, and a date with midnight."""
    return (
        f"{float(cell):.12g}"
        if "e+" in cell and cell[0].isdigit()
        else cell.removesuffix(" 00:00:00").removesuffix(".0")
    )


def _is_status_of(status: Column, column: Column) -> bool:
    """windPRO marks a value, or a height's whole sample, with anything but zero."""
    subject = _short(status).partition("_")[2]
    if status.name.startswith("datastatus") and subject:
        return _short(column) == subject
    return status.height_m in (None, column.height_m)


def _is_full_grid(directions_deg: Floats, speeds_ms: Floats) -> bool:
    directions, speeds = len(np.unique(directions_deg)), len(np.unique(speeds_ms))
    if directions <= 3 or len(speeds_ms) != directions * speeds:
        return False
    return len(np.unique(directions_deg + 1j * speeds_ms)) == len(speeds_ms)

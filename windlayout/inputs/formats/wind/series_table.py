"""A time series in a table: from loggers, Windographer, windPRO, Vortex, SAM and reanalyses."""

import re

import numpy as np
import pandas as pd

from windlayout.domain.production import Times
from windlayout.inputs.formats.naming import columns_flag
from windlayout.inputs.formats.tables.bulk import BulkColumns
from windlayout.inputs.formats.tables.columns import Column
from windlayout.inputs.formats.tables.table import Table
from windlayout.inputs.formats.time.columns import read_times, time_columns
from windlayout.inputs.formats.time.times import times_of
from windlayout.inputs.formats.wind.dialects import height_in_title_m, place_in_title
from windlayout.inputs.formats.wind.measured import (
    ANGLE_UNITS,
    SPEED_UNITS,
    WindRequest,
)
from windlayout.inputs.formats.wind.sensors import (
    Sensor,
    direction_sensor,
    from_components,
    speed_sensor,
    warn_of_flags,
    where_available,
)
from windlayout.inputs.formats.wind.series import Series
from windlayout.inputs.formats.wind.turbulence import SpeedDeviation
from windlayout.inputs.formats.wind.vocabulary import COMPASS, is_toward
from windlayout.support.arrays import Floats, Ints
from windlayout.support.errors import InputError
from windlayout.support.notices import InputWarning, Notify, ignore_notice

_MOST_SENSORS = 8
_MOST_HEIGHTS = 60


def read_series_table(table: Table, request: WindRequest, notify: Notify) -> Series:
    return _SeriesTable(table, request, notify).read()


class _SeriesTable:
    def __init__(self, table: Table, request: WindRequest, notify: Notify) -> None:
        self._table = table
        self._request = request
        self._notify = notify
        roles = table.roles

        def nearest(role: str) -> list[Column]:
            columns = sorted(roles.get(role, []), key=lambda c: request.off_hub_m(c.height_m))
            return columns[:_MOST_SENSORS]

        self._speeds = nearest("speed")
        self._directions = nearest("direction")
        self._others = nearest("other speed")
        self._pairs = list(zip(nearest("u"), nearest("v"), strict=False))
        for role, columns in (("speed", self._speeds), ("direction", self._directions)):
            if not columns and not self._pairs:
                raise InputError(
                    f"has no {role} column ({table.found}); name the speed and the direction with "
                    "--wind-columns"
                )
        self._time_columns = time_columns(table)
        self._time = self._time_columns.used
        offered = [
            (column, role == "intensity")
            for role in ("deviation", "intensity")
            for column in roles.get(role, [])
            if column.unit not in ("deg", "rad")
        ]
        self._has_gusts = bool(offered)
        self._gusts = offered * request.wants_turbulence
        numbers = [*self._speeds, *self._directions, *self._others, *sum(self._pairs, ())]
        numbers += [
            c for role in ("status", "height", "longitude", "latitude") for c in roles.get(role, [])
        ]
        numbers += [column for column, _ in self._gusts]
        self._availabilities = nearest("availability")
        weights = [c for c in roles.get("frequency", []) if re.search("weight|prob|freq", c.name)]
        self._flags = [*nearest("flag"), *(c for c in weights if not (c.height_m or c.unit))]
        self._bulk = BulkColumns(table, numbers + self._availabilities, self._time + self._flags)
        self._rows = self._rows_of_one_place()
        self._levels = self._rows_by_height()

    def read(self) -> Series:
        available = [Sensor(*one) for column in self._availabilities for one in self._read(column)]
        speeds = self._speed_sensors(self._speeds)
        others = self._speed_sensors(self._others)
        directions = [
            direction_sensor(*one, self._unit_deg(column), is_toward(column.label))
            for column in self._directions
            for one in self._read(column)
        ]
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
        for column in self._flags:
            warn_of_flags(column.label, self._bulk.texts(column)[self._rows], self._notify)
        return Series(
            [where_available(speed, available) for speed in speeds],
            directions,
            self._times(),
            [where_available(speed, available) for speed in others],
            self._read_deviations(),
            self._has_gusts,
            height_in_title_m(self._table.title),
        )

    def _speed_sensors(self, columns: list[Column]) -> list[Sensor]:
        sensors = []
        for column in columns:
            unit_ms = self._unit_ms(column, (lines := list[str]()).append)
            sensors += [speed_sensor(*one, unit_ms).saying(*lines) for one in self._read(column)]
        return sensors

    def _unit_deg(self, column: Column) -> float | None:
        own_deg = ANGLE_UNITS.get(column.unit) if column.unit else None
        return self._request.angle_unit_deg or own_deg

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
            if place := place_in_title(self._table.title):
                self._request.check_place(*place, self._notify)
            return np.arange(self._bulk.rows)
        lon, lat = (self._bulk.numbers(roles[role][0]) for role in ("longitude", "latitude"))
        codes, places = pd.factorize(lon + 1j * lat)
        is_one = not 1 < len(places) <= len(lon) / 20  # A buoy's drift is still one place.
        if is_one or np.ptp(places.real) + np.ptp(places.imag) < 0.01:
            for middle in np.sort(places)[len(places) // 2 :][:1]:
                self._request.check_place(middle.real, middle.imag, self._notify)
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
        if re.search("lev", column.name) and column.unit != "m" and len(distinct) > 1:
            taken = f"its {column.label!r} is taken as metres, which is wrong for a model's levels"
            self._notify(
                InputWarning(f"{taken}; {columns_flag('height', column.label)} confirms it")
            )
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
        if not self._time:
            return None
        written = read_times(
            self._table, self._time_columns, lambda column: self._bulk.texts(column)[self._rows]
        )
        return times_of(written, self._request.clock)


def _short(column: Column) -> str:
    return column.label.partition("|")[0].partition(" [")[0]


def _is_status_of(status: Column, column: Column) -> bool:
    """windPRO marks a value, or a height's whole sample, with anything but zero."""
    subject = _short(status).partition("_")[2]
    if status.name.startswith("datastatus") and subject:
        return _short(column) == subject
    return status.height_m in (None, column.height_m)


def _is_full_grid(directions_deg: Floats, speeds_ms: Floats) -> bool:
    directions = len(np.unique(directions_deg))
    speeds = len(np.unique(speeds_ms))
    if directions <= 3 or len(speeds_ms) != directions * speeds:
        return False
    return len(np.unique(directions_deg + 1j * speeds_ms)) == len(speeds_ms)

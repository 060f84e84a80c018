"""Power curves as tables, with or without Ct, and perhaps a column per density or mode."""

import math
import re

import numpy as np

from windlayout.domain.turbine import STANDARD_AIR_KG_M3, TabulatedCurve
from windlayout.inputs.formats.naming import columns_flag
from windlayout.inputs.formats.source import Source
from windlayout.inputs.formats.tables.columns import Column, by_name, describe
from windlayout.inputs.formats.tables.numbers import parse_decimal
from windlayout.inputs.formats.tables.raw import Row, read_raw_table
from windlayout.inputs.formats.tables.renaming import LEFT_OUT
from windlayout.inputs.formats.tables.table import Table
from windlayout.inputs.formats.tables.texts import cell_text
from windlayout.inputs.formats.turbines.modes import Variant, chosen_variant, modes_beside
from windlayout.inputs.formats.turbines.sheet import DataSheet, TurbineRequest, curve
from windlayout.inputs.formats.wind.measured import SPEED_UNITS
from windlayout.inputs.formats.wind.vocabulary import SPEED_NAMES
from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError, require_positive
from windlayout.support.files import naming
from windlayout.support.notices import InputWarning, Notify

_NORMALIZED = "(normali[sz]ed|norm|relative|rel)"
_POWER = r"(electric(al)?|net|active)?(p|pwr|power(output)?|output|leistung|puissance)"
_ROLES = by_name(
    {
        "mode": r"(noise|sound|operati(ng|on|onal)|betriebs)?(mode|modus)(name|id|no|nr|number)?",
        "sound power": r"(max)?(lwa?|swl|sound(power)?(level)?|noise(level)?|dba?|"
        r"schallleistung(spegel)?)(max|total)?(db|dba)?",
        "speed": SPEED_NAMES,
        "power": rf"{_NORMALIZED}?{_POWER}{_NORMALIZED}?|kw|mw",
        "Ct": r"(rotor)?(ct|thrustco(ef|eff|efficients?)|co(ef|eff|efficient)(of)?thrust|"
        r"schub(beiwert|koeffizient)|coefficientdepouss[ée]e|coeficientedeempuje)(ct)?"
        r"(values?|curve|wert|coefficient)?|ct(thrust(coefficient)?|rotor|aero)",
    }
)
_DENSITY = re.compile(
    r"(?:(?:air )?density|rho|ρ|at|@)?[\s=_]*(?<![\d.,])(0[.,][89]\d*|1[.,][0-4]\d*(?:e\+00)?)"
    r"(?![\d.,])",
    re.IGNORECASE,
)
_MODE = re.compile(r"(?<![a-z])(mode|level)[\s_]*\w+", re.IGNORECASE)
_WATTS = {"w": 1.0, "kw": 1e3, "mw": 1e6}
_LOWEST_W_PER_M2 = 120
_BETZ = 16 / 27


def _density_kg_m3(column: Column) -> float | None:
    found = _DENSITY.search(column.label)
    return parse_decimal(found[1]) if found else None


def _bare(column: Column) -> Column:
    label = _MODE.sub(" ", _DENSITY.sub(" ", column.label))
    return describe(column.position, re.sub(r"kg/m\^?[3³]", "", label))


def mode_in(column: Column) -> str:
    found = _MODE.search(column.label)
    return found[0] if found and _ROLES(column) is None else ""


def rows_by_mode(table: Table) -> dict[str, list[Row]]:
    """A mode may be named only in its first row, as where cells were merged."""
    found: dict[str, list[Row]] = {}
    spelled: dict[str, str] = {}
    name = ""
    for row, cell in zip(table.rows, table.texts(table.column("mode")), strict=True):
        if table.raw.delimiter is None and (number := parse_decimal(cell)) is not None:
            cell = f"{number:g}"  # A workbook's numbers have an exponent.
        if not (name := cell_text(cell) or name):
            raise InputError(f"line {row.line} names no mode")
        found.setdefault(spelled.setdefault(name.casefold(), name), []).append(row)
    return found


def curve_role(column: Column) -> str | None:
    """A heading that is only a density or a mode stands over power."""
    if (role := _ROLES(column)) in ("mode", "sound power"):
        return role
    bare = _bare(column)
    is_variant = _density_kg_m3(column) or _MODE.search(column.label)
    return _ROLES(bare) if bare.name or not is_variant else "power"


def read_curve_table(source: Source, request: TurbineRequest, notify: Notify) -> DataSheet:
    table = Table(read_raw_table(source, notify), curve_role, notify)
    if "mode" not in table.roles:
        return _sheet(source.path.stem, table, request, notify)
    table.require_aligned()
    sheets = {}
    said: dict[str, list[str]] = {}
    for name, rows in rows_by_mode(table).items():
        table.rows = rows
        with naming(f"its mode {name!r:.40}"):
            own = request._replace(turbine_mode=None)
            sheets[name] = _sheet(source.path.stem, table, own, said.setdefault(name, []).append)
    variants = [Variant(name, STANDARD_AIR_KG_M3, one.power_curve) for name, one in sheets.items()]
    name = variants[chosen_variant(variants, request, notify)].mode
    for line in said[name]:
        notify(line)
    return sheets[name]._replace(modes=list(sheets))


def _sheet(name: str, table: Table, request: TurbineRequest, notify: Notify) -> DataSheet:
    speeds_ms = table.numbers(table.column("speed"), SPEED_UNITS)
    columns = table.roles.get("power") or [table.column("power")]
    variants = [
        Variant(
            mode_in(column),
            _density_kg_m3(column) or STANDARD_AIR_KG_M3,
            curve(speeds_ms, table.numbers(column)),
        )
        for column in columns
    ]
    if len({variant[:2] for variant in variants}) < len(variants):
        table.column("power")
    chosen = chosen_variant(variants, request, notify)
    power = curve(speeds_ms, table.numbers(columns[chosen]))
    unit_w = _unit_w(_bare(columns[chosen]), table.title, power.values.max(), request, notify)
    return DataSheet(
        name,
        TabulatedCurve(power.speeds_ms, power.values * unit_w),
        _ct_curve(table, speeds_ms, columns[chosen], notify),
        air_density_kg_m3=variants[chosen].density_kg_m3,
        modes=modes_beside(variants, chosen),
    )


def _ct_curve(
    table: Table, speeds_ms: Floats, power: Column, notify: Notify
) -> TabulatedCurve | None:
    def variant(column: Column) -> tuple[float | None, list[str]]:
        return _density_kg_m3(column), [found[0].lower() for found in _MODE.finditer(column.label)]

    if "Ct" not in table.roles:
        _warn_of_unread_ct(table, speeds_ms, notify)
        return None
    own = [column for column in table.roles["Ct"] if variant(column) == variant(power)]
    column = own[0] if len(own) == 1 else table.column("Ct")
    if not any(table.texts(column)):
        notify(f"its column {column.label!r} is empty")
        return None
    return curve(speeds_ms, table.numbers(column))


def _warn_of_unread_ct(table: Table, speeds_ms: Floats, notify: Notify) -> None:
    """Ct peaks above Betz's limit, which Cp cannot, and falls in strong wind."""
    for column in map(describe, range(len(table.header)), table.header):
        values = np.array([parse_decimal(cell) or 0 for cell in table.texts(column)])
        is_like_ct = _BETZ < values.max() < 2 and values[speeds_ms.argmax()] < values.max()
        is_named = re.search(r"thrust|schub", column.name) or "ct" in column.words
        if (
            column.label != LEFT_OUT
            and not curve_role(column)
            and (is_like_ct or (is_named and 0 < values.max() < 2))
        ):
            remedy = f"if it is Ct, give {columns_flag('ct', column.label or column.position + 1)}"
            notify(InputWarning(f"its column {column.label!r} is not used; {remedy}"))
        elif is_named and values.max() >= 2:
            remedy = "add a column Ct, as a fraction"
            notify(InputWarning(f"its column {column.label!r} is no thrust coefficient; {remedy}"))


def _likely_unit(peak: float) -> str:
    """Utility turbines are rated from 0.1 to 30 MW, so only one unit can fit."""
    return "MW" if peak < 50 else "kW" if peak < 50_000 else "W"


def rated_power_w(given: float | str) -> float:
    found = re.fullmatch(r"(.*?)\s*([km]?w)?", str(given).strip().lower(), re.DOTALL)
    number = parse_decimal(found[1]) if found else None
    if found is None or number is None:
        raise InputError(f"--rated-power must be a power, such as 4200kW or 4.2MW, not {given!r}")
    return (
        require_positive("the rated power", number)
        * _WATTS[found[2] or _likely_unit(number).lower()]
    )


def _unit_w(
    column: Column, title: str, peak: float, request: TurbineRequest, notify: Notify
) -> float:
    unit = column.unit or (column.name if column.name in _WATTS else "")
    has_no_unit = re.search(r"[\[(]\s*(-|1)\s*[\])]", column.label)
    is_normalized = bool(
        has_no_unit or unit in ("%", "pu", "p.u.") or re.search(_NORMALIZED, column.name)
    )
    whole = next((whole for whole in (1, 100) if abs(peak / whole - 1) <= 0.05), None)
    if request.rated_power is not None:
        if unit in _WATTS or (whole is None and (peak > 1 or not is_normalized)):
            raise InputError("--rated-power is for a normalized curve, which peaks at 1 or 100")
        return rated_power_w(request.rated_power) / (whole or 1)
    if unit in _WATTS:
        return _WATTS[unit]
    area_m2 = math.pi * (request.rotor_diameter_m or 0) ** 2 / 4
    if (is_normalized and (whole or peak < 1)) or (
        not unit and whole == 1 and _LOWEST_W_PER_M2 * area_m2 > 1e6
    ):
        raise InputError("its power curve is normalized; give the rated power with --rated-power")
    if unit:
        raise InputError(f"the unit of column {column.label!r} is not W, kW or MW")
    in_title = re.search(r"[\[(]([kM]?W)[\])]", title)
    unit = in_title[1] if in_title else _likely_unit(peak)
    line = f"its power column names no unit; a peak of {peak:g} is taken as {unit}"
    notify(InputWarning(f"{line}; if it is normalized, give --rated-power") if whole else line)
    return _WATTS[unit.lower()]

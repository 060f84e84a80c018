"""What the columns and fields of a file of points are called, and the sizes that they hold."""

import re
from collections.abc import Callable

import numpy as np

from windlayout.inputs.formats.tables.columns import HEIGHT_UNITS_M, Column, by_name
from windlayout.inputs.formats.tables.numbers import parse_decibels, parse_decimal, parse_number
from windlayout.inputs.formats.tables.points import Attributes, Points
from windlayout.support.arrays import Floats

_OF = "(wind)?(turbine|turb|wtg|wea|wt|t)?"
_HEIGHT = "(height|hgt|ht|h|h(ö|oe|o)he|h(ø|ö|o)jde?|hoogte)"
_NIGHT = "night|nacht|nuit|noche|notte|natt"
_GONE = "decom|dismant|demoli|remov|retire|stilll?eg|r(ü|ue)ckbau|abbau|afmeld|nedtag|nedmont"

attribute_role = by_name(
    {
        "flicker limit": r"(?=.*(flicker|shadow|schatten)).*(limit|allow|grenzw|richtw).*",
        "night limit": rf"(?!.*(speed|height|weight))(?=.*({_NIGHT}))"
        rf"(.*(limit|grenzwert|richtwert).*|irw.*|(max|noise)?({_NIGHT})(time)?dba?)|irwn",
        "night mode": rf"(?=.*({_NIGHT})).*(mode|modus)(?!l).*",
        "day mode": r"(?=.*(day|tag|jour)).*(mode|modus)(?!l).*",
        "mode": r"(noise|sound|operati(ng|on|onal)|betriebs)?(mode|modus)",
        "limit": r"(?!.*(speed|height|weight)).*(limit|grenzwert|richtwert).*|irw.*|"
        r"(max|noise)?dba?",
        "dismantled": rf"(?!.*(vor(ü|ue)berg|temporar|cost)).*({_GONE}).*|dyear|end(date|year)",
        "status": r".*(status|zustand)(short|code|text)?|(operation(al)?|operating)?state|stage|"
        r"[ée]tat(parc)?|estado|statut|lifecycle",
        "operating": r"(is|in)?(operati(ng|on|onal)|active|service|betrieb)|aktiv",
        "locked": r"(is)?locked",
        "hub height": rf"{_OF}(hub{_HEIGHT}?|hh|(naben|nav|as|tower){_HEIGHT}|heighthub|zhub)"
        r"(agl)?|hauteur(du|de)?(m[aâ]t|moyeu|nacelle)+|altura(de)?buje",
        "rotor diameter": rf"{_OF}((rotor)?(dia(m|meter|mater)?|durchmesser)|rotor(size|d)?|rd)|"
        r"diam[eè]tre(du)?(rotor)?|di[aá]metro(del?)?(rotor)?",
        "rotor radius": r"rotor(radius|r)",
        "tip height": rf"{_OF}((blade)?tip|total|ttl|gesamt|overall){_HEIGHT}|"
        r"height(to)?(blade)?tip",
        "receptor height": rf"(receptor|receiver|immissions?){_HEIGHT}",
        "height": rf"{_HEIGHT}|hauteur",
        "rated power": rf"{_OF}(rated|nominal|nameplate|installed|unit|max)?(power|cap(acity)?|"
        r"rating|kapacitet|effekt|vermogen|puissance|potencia)(rating)?|[km]w|"
        r"(netto|brutto)?(nenn)?leistung|generatoroutputelectricity",
        "sound power": r"(lwa?|swl|soundpower(level)?|schallleistung(spegel)?)(db|dba)?",
        "count": r"(no|n|num|number)(of)?(turbines|wtgs)|turbines|turbinecount|anzahl(wea)?",
        "model": rf"{_OF}(model|modell|typenbezeichnung|anlagentyp|type(designation|name))(name)?|"
        r"(wind)?(turbine|wtg|wea|wt)type?",
        "type": r"type?|tipo",
        "kind": r"(feature|object|asset|structure|site|building|technology|fuel|node)(type|kind)?|"
        r"kind|layer|category|class|role|use|usage|nutzung|art|energietr(ä|ae)ger|"
        r"generatorsource|primaryfuel|manmade",
        "number": rf"{_OF}(id|no|nr|number|i)|(wind)?(turbine|wtg|wea|wt|t)",
        "name": rf"{_OF}(name|label)|address|dwelling|house|receptor|identifier|bezeichnung",
    }
)

_NUMBER_AND_UNIT = re.compile(r"(.*?\d)\s*([kmg]w|mva|c?m|ft)?", re.IGNORECASE)
_MEGAWATTS = {"w": 1e-6, "kw": 1e-3, "mw": 1.0, "mva": 1.0, "gw": 1e3}
_PLAUSIBLE_M, _PLAUSIBLE_DB = (1, 400), (60, 130)
"""Registers write 0, 1, -9999 or 9999 for what they do not know."""
_UNKNOWN = re.compile(r"(?i)-*|n/?a|nan|null|none|unknown|(0|1|-1|-?9999|-999?)([.,]0*)?")


def columns_of(points: Points, *roles: str | None) -> Attributes:
    """The columns with one of these roles that hold anything."""
    return [
        (column, cells)
        for column, cells in points.attributes
        if attribute_role(column) in roles and any(cells)
    ]


def _first_known(points: Points, role: str, read: Callable[[Column, list[str]], Floats]) -> Floats:
    values = np.full(len(points.xy), np.nan)
    for column, cells in columns_of(points, role):
        values = np.where(np.isnan(values), read(column, cells), values)
    return values


def _within(values: Floats, low: float, high: float) -> Floats:
    return np.where((values > low) & (values <= high), values, np.nan)


def _quantity(
    cell: str, unit: str, factors: dict[str, float], parse: Callable[[str], float | None]
) -> float:
    found = _NUMBER_AND_UNIT.fullmatch(cell)
    number = parse(found[1]) if found else None
    return (number or np.nan) * factors.get(((found and found[2]) or unit).lower(), np.nan)


def lengths_m(points: Points, role: str) -> Floats:
    """Each point's length of this role, or NaN."""

    def read(column: Column, cells: list[str]) -> Floats:
        unit = column.unit if column.unit in HEIGHT_UNITS_M else ""
        values_m = np.array(
            [_quantity(cell, unit, HEIGHT_UNITS_M, parse_decimal) for cell in cells]
        )
        return _within(values_m, *_PLAUSIBLE_M)

    return _first_known(points, role, read)


def rotor_and_hub_m(points: Points) -> tuple[Floats, Floats]:
    """Each point's rotor diameter and hub height, or NaN."""
    rotor_m = lengths_m(points, "rotor diameter")
    hub_m = lengths_m(points, "hub height")
    rotor_m = np.where(np.isnan(rotor_m), 2 * lengths_m(points, "rotor radius"), rotor_m)
    below_tip_m = _within(lengths_m(points, "tip height") - rotor_m / 2, *_PLAUSIBLE_M)
    return rotor_m, np.where(np.isnan(hub_m), below_tip_m, hub_m)


def powers_mw(points: Points, most_mw: float) -> Floats:
    """Each point's rated power, or NaN. A column without a unit is in the largest that fits."""

    def read(column: Column, cells: list[str]) -> Floats:
        def parse(text: str) -> float | None:
            return parse_decimal(text) if unit == "mw" else parse_number(text)

        top = max(parse_number(cell) or 0 for cell in cells)
        fitting = next((u for u in ("mw", "kw") if top * _MEGAWATTS[u] <= most_mw), "w")
        unit = next((u for u in (column.unit, column.name) if u in _MEGAWATTS), fitting)
        return _within(np.array([_quantity(c, unit, _MEGAWATTS, parse) for c in cells]), 0, most_mw)

    return _first_known(points, "rated power", read)


def sound_powers_db(points: Points) -> Floats:
    """Each point's sound power level, or NaN."""

    def read(column: Column, cells: list[str]) -> Floats:
        return _within(np.array([parse_decibels(cell) or 0 for cell in cells]), *_PLAUSIBLE_DB)

    return _first_known(points, "sound power", read)


def unread_cells(points: Points, role: str, values: Floats) -> list[tuple[str, list[str]]]:
    """The headings of this role, each with its cells that say something and gave no value."""
    found = []
    for column, cells in columns_of(points, role):
        unread = [cell for cell, value in zip(cells, values, strict=True) if np.isnan(value)]
        if unread := [cell for cell in unread if not _UNKNOWN.fullmatch(cell.strip())]:
            found.append((column.label, unread))
    return found

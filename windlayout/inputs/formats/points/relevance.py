"""Which of a file's points count, by their status and their kind."""

import re
from collections.abc import Callable, Collection
from datetime import date, timedelta
from enum import Enum

import numpy as np

from windlayout.inputs.formats.points.attributes import attribute_role, columns_of
from windlayout.inputs.formats.tables.columns import Column
from windlayout.inputs.formats.tables.points import Points
from windlayout.support.arrays import Bools
from windlayout.support.errors import InputError
from windlayout.support.notices import InputWarning, Notify
from windlayout.support.wording import counted, listed, quoted


class Use(Enum):
    """What a file's points are read as."""

    LAYOUT = "turbine"
    NEIGHBOURS = "neighbour"
    DWELLINGS = "dwelling"
    SUBSTATIONS = "substation"

    @property
    def is_register(self) -> bool:
        """Whether the file may be someone else's, and cover a whole country."""
        return self in (Use.NEIGHBOURS, Use.DWELLINGS)


Test = Callable[[str], object]


def _holding(words: str) -> Test:
    return re.compile(rf"(?<![^\W\d_])({words})").search


_is_unsettled = _holding(
    r"temporar|vor(ü|ue)berg|to be|will|not |no longer|non.?op|out of|au(ß|ss)er|under|being|"
    r"planned|plan(ung|ning)|pre.?|await|mothball"
)
_has_ended = _holding(
    r"decom|dismant|demoli|removed|retired|abandon|refused|rejected|withdrawn|cancel|expired|"
    r"scrapped|stillgelegt|abgebaut|(zu)?r(ü|ue)ckgebaut|abgerissen|abgelehnt|nedtag|afmeldt|"
    r"nedmonter|d[ée]mant[ée]l|desmantel|verwijderd|gesloopt"
)
_is_standing = re.compile(
    r"(fully |in )?(operat(ing|ion|ional)|commissioned|service|use|production|betrieb|drift)|"
    r"active?|aktiv|exist(ing|s)?|built|constructed|installed|online|running|repowered|bestand|"
    r"i drift|uppfört|en service|in bedrijf|occupied|inhabited|bewohnt|ok|"
).fullmatch
_is_to_come = _holding(
    "plan|propos|new|future|approv|consent|permit|granted|construct|geplant|genehm|im bau|"
    "candidate|option|fixed|lock|kept|keep"
)
_is_yes, _is_no = (
    re.compile(w).fullmatch for w in ("y|yes|true|ja|oui|x|1", "n|no|false|nein|non|0")
)

_SUBSTATION = "sub.?stations?|os[sp]|umspann(werk|station)|transformer|converter|trafo|poste"
_MAST = r"met(eo(rological)?)?.?(mast|tower)|mast|messmast|[fl]?lidar|sodar|buoy|platform"
_says_turbine = _holding("turbine|wtg|wea(?![a-z])|wind")
_says_substation = _holding(rf"({_SUBSTATION})(?![a-z])")
_says_structure = _holding(rf"({_SUBSTATION}|{_MAST})(?![a-z])")
_says_other_thing = _holding(
    "solar|photovolt|pv(?![a-z])|hydro|wasser|bio|batter|storage|gas(?![a-z])|coal|nuclear|waste|"
    "dwelling|house|receptor|building|wreck|cable|boundary|exclusion"
)
_says_no_dwelling = _holding(
    "barn|shed|garage|stable|industr|ruin|scheune|stall(?![a-z])|turbine|wtg|sub.?station|mast$|"
    "(carport|silo|greenhouse|hangar|cowshed|warehouse|farm_auxiliary|roof|tree|bus.?stop|"
    "pylon|farmland|forest|meadow|road|lake)$"
)
_is_map_key = re.compile(
    "highway|railway|waterway|aeroway|natural|landuse|leisure|power|barrier|boundary|manmade|"
    "amenity|historic|publictransport"
).fullmatch
"""OpenStreetMap's keys for what is no building, unless it has that key too."""
_is_named_structure = re.compile(
    rf"(.*[\s_-])?(?P<what>{_SUBSTATION}|{_MAST})[\s_-]*(\d\d?|[a-z]|north|south|east|west)?"
).fullmatch


def _is_gone(status: str) -> bool:
    return bool(_has_ended(status)) and not _is_unsettled(status)


def _year(cell: str) -> int | None:
    if days := re.fullmatch(r"([2-7]\d{4})([.,]\d*)?", cell):  # As a spreadsheet counts them.
        return (date(1899, 12, 30) + timedelta(int(days[1]))).year
    found = re.search(r"(?<!\d)(18|19|20|21|99)\d\d(?=\D|$|\d{4}$)", cell)
    return int(found[0]) if found else None


def _is_past(cell: str) -> bool:
    """Whether a cell under a heading such as `decommissioned` says that it has happened."""
    year = _year(cell)
    return 1970 < year <= date.today().year if year else bool(_is_yes(cell))


def _is_undated(cell: str) -> bool:
    return not (_year(cell) or _is_no(cell) or cell in ("", "na", "n/a", "nan", "nat", "null"))


def is_plain_turbine(kind: str) -> bool:
    """Whether a cell says only that its row is a turbine, or how far along that is."""
    words = re.sub(r"wind|turbines?|wtg|wea|generator|o(n|ff)shore|[\W_]", " ", kind.casefold())
    return all(_is_standing(word) or _is_to_come(word) for word in words.split())


def _is_other_kind(kind: str) -> bool:
    return bool(_says_structure(kind) or _says_other_thing(kind)) and not _says_turbine(kind)


def _is_named_substation(name: str) -> bool:
    return bool((found := _is_named_structure(name)) and _says_substation(found["what"]))


def _where(cells: list[str], test: Test) -> Bools:
    passes = {cell: bool(test(cell.casefold().strip(" -"))) for cell in set(cells)}
    return np.array([passes[cell] for cell in cells], dtype=bool)


def relevant(points: Points, use: Use, notify: Notify, vouched: Collection[str] = ()) -> Points:
    """The points that stand, and are of the kind asked for. Any doubt gets a warning.

    `vouched` has what the user has named: turbine types, or the fields that chose the dwellings.
    """
    sieve = _Sieve(points, use, notify)
    vouched = {name.casefold() for name in vouched}
    if use is Use.SUBSTATIONS:
        sieve.keep_substations()
    elif use is Use.DWELLINGS:
        sieve.doubt_dwellings(vouched)
    else:
        sieve.keep_turbines(vouched)
    sieve.keep_standing()
    if use is not Use.NEIGHBOURS and not sieve.kept.any():
        raise InputError(f"by their status, none of its {use.value}s stands; see --columns")
    return points.only(sieve.kept)


class _Sieve:
    def __init__(self, points: Points, use: Use, notify: Notify) -> None:
        self._points = points
        self._use = use
        self._notify = notify
        self.kept: Bools = np.ones(len(points.xy), dtype=bool)

    def keep_standing(self) -> None:
        self._drop(("status",), _is_gone)
        self._drop(("dismantled",), _is_past)
        self._drop(("operating",), _is_no)

        def is_unclear(status: str) -> bool:
            is_ours_to_come = self._use is not Use.NEIGHBOURS and _is_to_come(status)
            return not (_is_standing(status) or is_ours_to_come)

        self.doubt(("status",), is_unclear, "may not stand")
        self.doubt(("dismantled",), _is_undated, "may not stand")
        self.doubt((None, "name", "type", "kind"), _has_ended, "may not stand")

    def doubt_dwellings(self, chosen_by: Collection[str]) -> None:
        """They are kept, because to drop a dwelling lifts a limit."""
        columns = self._points.attributes
        is_map = any(re.fullmatch("osm(way)?id|building", column.name) for column, _ in columns)
        is_map |= sum(bool(_is_map_key(column.name)) for column, _ in columns) > 1
        is_building = np.zeros_like(self.kept)
        for column, cells in columns:
            if column.name in ("building", "addrhousenumber"):
                is_building |= _where(cells, lambda cell: cell not in ("", "no"))
        is_told = np.zeros_like(self.kept)
        found = []
        for column, cells in columns:
            is_kind = attribute_role(column) in ("kind", "type") or column.name == "fclass"
            if column.label.casefold() in chosen_by or not (is_kind or _is_map_key(column.name)):
                continue
            is_other = _where(cells, _says_no_dwelling)
            if is_map and _is_map_key(column.name):
                is_other = _where(cells, bool) & ~is_building
            if (is_other := is_other & ~is_told).any():
                found.append(_these(column, cells, is_other))
                is_told |= is_other
        if found:
            these = ", and ".join(found[:3]) + (", among others" if found[3:] else "")
            example = "building=*" if is_map else "FIELD=VALUE"
            remedy = f"choose the dwellings, as in --dwellings-where {quoted(example)}"
            self._notify(InputWarning(f"kept {these}, which may be no dwelling; {remedy}"))

    def keep_turbines(self, type_names: Collection[str]) -> None:
        def is_other_kind(kind: str) -> bool:
            return kind not in type_names and _is_other_kind(kind)

        self._drop(("kind", "type", "model"), is_other_kind, unless_all=True)
        self._drop(("name", "number"), _is_named_structure, unless_all=True)
        self.doubt(("kind", "type", "model"), is_other_kind, "may be no turbine")
        self.doubt((None, "name", "number"), _says_structure, "may be no turbine", unless_all=True)
        for column, cells in columns_of(self._points, "kind"):
            if (is_turbine := _where(cells, _says_turbine)).any():
                self._warn(column, cells, ~is_turbine, "may be no turbine")

    def keep_substations(self) -> None:
        """If a file marks substations among other things, only those count."""
        for roles, test in (
            (("kind", "type", "model"), _says_substation),
            (("name", "number", None), _is_named_substation),
        ):
            for column, cells in columns_of(self._points, *roles):
                is_marked = _where(cells, test)
                if self.kept.all() and is_marked.any():
                    self._leave_out(column, cells, ~is_marked)
        self.doubt(("kind", "type"), _holding("turbine|wtg|.*mast"), "may be no substation")

    def _drop(self, roles: tuple[str, ...], test: Test, unless_all: bool = False) -> None:
        for column, cells in columns_of(self._points, *roles):
            is_out = _where(cells, test)
            if not unless_all or (self.kept & ~is_out).any():
                self._leave_out(column, cells, is_out)

    def _leave_out(self, column: Column, cells: list[str], is_out: Bools) -> None:
        if not (is_out := is_out & self.kept).any():
            return
        self.kept &= ~is_out
        role = attribute_role(column)
        line = f"left out {_these(column, cells, is_out)}"
        line += f"; --columns {role}=none keeps them" if role else ""
        # To drop a dwelling lifts a limit, and a name says less than a kind does.
        is_plain = self._use is not Use.DWELLINGS and role not in ("name", "number", None)
        self._notify(line if is_plain else InputWarning(line))

    def doubt(
        self, roles: tuple[str | None, ...], test: Test, why: str, unless_all: bool = False
    ) -> None:
        for column, cells in columns_of(self._points, *roles):
            is_doubtful = _where(cells, test)
            # A column that names each turbine's substation says nothing of what the row is.
            if not (unless_all and (is_doubtful[self.kept].all() or _says_structure(column.name))):
                self._warn(column, cells, is_doubtful, why)

    def _warn(self, column: Column, cells: list[str], is_doubtful: Bools, why: str) -> None:
        if (is_doubtful := is_doubtful & self.kept).any():
            role = attribute_role(column)
            remedy = f"confirm them with --columns {role}=none" if role else "drop that column"
            kept = f"kept {_these(column, cells, is_doubtful)}, and which {why}"
            self._notify(InputWarning(f"{kept}; remove those rows, or {remedy}"))


def _these(column: Column, cells: list[str], chosen: Bools) -> str:
    values = listed((cells[at] for at in np.flatnonzero(chosen)), 3)
    heading = repr(column.label) if column.label else f"column {column.position + 1}"
    return f"{counted(int(chosen.sum()), 'point')} whose {heading} is {values}"

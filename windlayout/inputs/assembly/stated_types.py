"""What a file says of its turbines' types and sizes, against the types that the problem has."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from windlayout.domain.fleet import STAND_IN, is_other_hub, is_other_size, stand_in, type_named
from windlayout.domain.layout import MAIN_TYPE, Layout, OwnFigures, with_cells
from windlayout.domain.turbine import Turbine
from windlayout.domain.turbine_type import TurbineType
from windlayout.inputs.assembly.cases import builtin_turbine
from windlayout.inputs.assembly.turbine_types import in_air
from windlayout.inputs.formats.naming import columns_flag
from windlayout.inputs.formats.points import attributes
from windlayout.inputs.formats.points.identity import (
    fixed_modes,
    locks,
    numbers_and_names,
)
from windlayout.inputs.formats.points.relevance import is_plain_turbine
from windlayout.inputs.formats.tables.points import Points
from windlayout.inputs.formats.tables.texts import cell_text
from windlayout.support import limits
from windlayout.support.errors import InputError
from windlayout.support.notices import InputWarning, Notify
from windlayout.support.resources import data_file
from windlayout.support.wording import listed


class KnownTypes(NamedTuple):
    """The types among which a file can choose."""

    main: Turbine
    others: Sequence[TurbineType] = ()
    named: Sequence[str] = ()
    """The names of --types. With any, an unknown name is an error."""
    air_density_kg_m3: float | None = None

    def find(self, name: str) -> TurbineType | None:
        return type_named(name, [TurbineType(self.main), *self.others])

    def key_of(self, one: TurbineType) -> str:
        """An unnamed main type is whatever --turbine-type says, now or later."""
        is_unnamed_main = one.turbine is self.main and self.main.name not in self.named
        return MAIN_TYPE if is_unnamed_main else one.turbine.name

    def of_turbine(self, layout: Layout, row: int) -> TurbineType | None:
        """The type that a turbine names, if it names one."""
        name = layout.types[row]
        return (layout.definitions.get(name) or self.find(name)) if name else None


def stated_layout(points: Points, known: KnownTypes, notify: Notify) -> Layout:
    """The points as turbines, with the numbers, names, types and locks of their file."""
    if points.layout:
        layout = with_known_types(replace(points.layout, xy_m=points.xy), known)
        return with_air_density(layout, known.air_density_kg_m3)
    figures = own_figures(points, notify)
    types, definitions = _type_names(points, figures, known, notify)
    return Layout(
        points.xy,
        *numbers_and_names(points, notify),
        types=types,
        locked=locks(points),
        figures=figures,
        definitions=definitions,
        **fixed_modes(points, notify),
    )


def with_air_density(layout: Layout, density_kg_m3: float | None) -> Layout:
    own = layout.definitions.items()
    return replace(layout, definitions={key: in_air(one, density_kg_m3) for key, one in own})


def with_known_types(layout: Layout, known: KnownTypes, replaced: Sequence[str] = ()) -> Layout:
    """A type that the layout defines gives way to the problem's own of that name and size.

    Those whose names are `replaced` give way whatever their size.
    """
    for key, own in layout.definitions.items():
        turbine = own.turbine
        ours = known.find(turbine.name)
        size = OwnFigures(turbine.hub_height_m, turbine.rotor_diameter_m, turbine.rated_power_w)
        is_replaced = turbine.name.casefold() in map(str.casefold, replaced)
        if ours is None or (not is_replaced and is_other_size(ours.turbine, size)):
            continue
        if not is_replaced and (own.sound_power_db is not None or own.cost_per_kw):
            continue
        rows = [row for row, name in enumerate(layout.types) if name == key]
        if is_other_hub(ours.turbine, size) and not (is_replaced and key == turbine.name):
            figures = OwnFigures(hub_height_m=turbine.hub_height_m)
            layout = with_cells(layout, "figures", dict.fromkeys(rows, figures))
        definitions = {name: one for name, one in layout.definitions.items() if name != key}
        new_key = known.key_of(ours)
        if new_key not in definitions:
            layout = replace(layout, definitions=definitions)
            layout = with_cells(layout, "types", dict.fromkeys(rows, new_key))
    return layout


def with_commonest_as_main(layout: Layout) -> Layout:
    """A windIO farm defines all its types. Its most common one is the main type."""
    if MAIN_TYPE in layout.types:
        return layout
    commonest = Counter(layout.types).most_common(1)[0][0]
    return replace(layout, types=[MAIN_TYPE if n == commonest else n for n in layout.types])


def own_figures(points: Points, notify: Notify) -> list[OwnFigures]:
    rotors_m, hubs_m = attributes.rotor_and_hub_m(points)
    columns = {
        "hub height": hubs_m,
        "rotor diameter": rotors_m,
        "rated power": 1e6 * attributes.powers_mw(points, limits.MAX_RATED_MW),
        "sound power": attributes.sound_powers_db(points),
    }
    for role, values in columns.items():
        for heading, cells in attributes.unread_cells(points, role, values):
            unread = f"its {heading!r} has {listed(cells, 4)}, which cannot be a {role}"
            remedy = f"mend those cells, or give {columns_flag(role, 'none')}"
            notify(InputWarning(f"{unread}, so those turbines get their type's; {remedy}"))
    rows = np.nan_to_num(np.column_stack(list(columns.values()))).tolist()
    return [OwnFigures(*(figure or None for figure in row)) for row in rows]


def _builtin(name: str) -> Turbine | None:
    for key, entry in data_file("turbines").items():
        if name.casefold() in (key, entry["name"].casefold()):
            return builtin_turbine(key)
    return None


def _type_names(
    points: Points, figures: list[OwnFigures], known: KnownTypes, notify: Notify
) -> tuple[list[str], dict[str, TurbineType]]:
    """Each turbine's type, and the built-in types among them. Stand-ins fill in `figures`."""
    columns = [
        (column, list(map(cell_text, cells)))
        for column, cells in attributes.columns_of(points, "model", "type")
    ]
    if not columns:
        return [], {}

    def known_count(cells: list[str]) -> int:
        return sum(bool(known.find(cell) or _builtin(cell)) for cell in cells)

    column, cells = max(columns, key=lambda pair: known_count(pair[1]))
    types = [MAIN_TYPE] * len(cells)
    definitions: dict[str, TurbineType] = {}
    unknown = []
    for row, cell in enumerate(cells):
        if found := known.find(cell):
            types[row] = known.key_of(found)
        elif turbine := _builtin(cell):
            own = in_air(TurbineType(turbine), known.air_density_kg_m3)
            definitions.setdefault(turbine.name, own)
            types[row] = turbine.name
        elif size := STAND_IN.fullmatch(cell):
            figures[row] = figures[row]._replace(
                rated_power_w=figures[row].rated_power_w or 1e6 * float(size[1]),
                rotor_diameter_m=figures[row].rotor_diameter_m or float(size[2]),
            )
        elif not is_plain_turbine(cell):
            unknown.append(cell)
    if unknown:
        names = f"its {column.label!r} names the unknown type {listed(unknown)}"
        remedy = f"Add it to --types, or give --columns {attributes.attribute_role(column)}=none"
        if known.named:
            types_text = listed([known.main.name, *(one.turbine.name for one in known.others)])
            raise InputError(f"{names}; the types are {types_text}. {remedy}")
        notify(InputWarning(f"{names}, which gets the curves of {known.main.name}. {remedy}"))
    return types, definitions


def tell_of_figures(layout: Layout, known: KnownTypes, notify: Notify) -> None:
    """Say what follows from the sizes that single turbines have."""
    choices = zip(layout.types, layout.figures, strict=True)
    for row in {choice: row for row, choice in enumerate(choices)}.values():
        figures = layout.figures[row]
        stated = known.of_turbine(layout, row)
        turbine = stated.turbine if stated else known.main
        if is_other_size(turbine, figures):
            size = stand_in(turbine, figures).name.removeprefix("stand-in for ")
            if stated:
                unlike = f"it gives {turbine.name} the size {size}, which is not used"
                notify(InputWarning(f"{unlike}; check --types, or the file"))
            else:
                scaled = f"its turbines of {size} get the curves of {turbine.name}"
                remedy = "give their own with --types, or --turbine-type"
                notify(InputWarning(f"{scaled}, scaled to that size; {remedy}"))
                turbine = stand_in(turbine, figures)
        if is_other_hub(turbine, figures):
            hub = f"the hub height of {figures.hub_height_m:g} m"
            notify(f"took {hub} for {turbine.name} from the file")

"""The named turbine types, and the type of each turbine in a layout."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from windlayout.domain.turbine import resized
from windlayout.domain.turbine_type import TurbineType, is_like, merged
from windlayout.inputs.assembly.turbine import load_turbine
from windlayout.inputs.formats.naming import ColumnNames
from windlayout.inputs.formats.points import attributes
from windlayout.inputs.formats.sound_power import load_sound_power
from windlayout.inputs.formats.tables.points import Points
from windlayout.inputs.formats.turbines.sheet import MissingSizeError
from windlayout.inputs.options.catalog import TurbineOptions
from windlayout.inputs.options.turbine_types import type_tables
from windlayout.support import limits
from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError, require_count, require_positive
from windlayout.support.notices import InputWarning, Notify
from windlayout.support.wording import listed

_SAME_SIZE = 0.02


def load_named_types(
    options: TurbineOptions, names: ColumnNames, notify: Notify
) -> list[TurbineType]:
    found = []
    for name, table in type_tables(options.types).items():
        sizes_m = {
            f"{key}_m": require_positive(f"the {key.replace('_', ' ')} of type {name}", table[key])
            for key in ("hub_height", "rotor_diameter")
            if table.get(key) is not None
        }
        asked = TurbineOptions(
            turbine_type=table["turbine"],
            turbine_mode=table.get("turbine_mode"),
            rated_power=table.get("rated_power"),
            air_density_kg_m3=options.air_density_kg_m3,
        )
        try:
            turbine = load_turbine(replace(asked, **sizes_m), None, names, notify)  # type: ignore[arg-type]
        except MissingSizeError:
            missing = f"type {name}: {table['turbine']} does not give the turbine's size"
            raise InputError(f"{missing}; add @HUB_HEIGHT@ROTOR_DIAMETER") from None
        power = table.get("sound_power")
        bands_db = None if power is None else load_sound_power(power, notify)
        turbine, price = replace(turbine, name=name), table.get("turbine_per_kw")
        found.append(TurbineType(turbine, sound_power_db=bands_db, cost_per_kw=price))
    return found


def type_named(name: object, types: Iterable[TurbineType]) -> TurbineType | None:
    folded = str(name).strip().casefold()
    return next((one for one in types if one.turbine.name.casefold() == folded), None)


def in_air(other: TurbineType, density_kg_m3: float | None) -> TurbineType:
    return replace(other, turbine=other.turbine.in_air(density_kg_m3)) if density_kg_m3 else other


def stated_types(
    points: Points, named: Sequence[TurbineType], is_strict: bool, density_kg_m3: float | None
) -> list[TurbineType | None]:
    """Each point's type, where its file defines it or names one of the `named`."""
    if points.types:
        corrected = cache(in_air)
        return [one and corrected(one, density_kg_m3) for one in points.types]
    readings = [
        (column, cells, [type_named(cell.removeprefix("'"), named) for cell in cells])
        for column, cells in attributes.columns_of(points, "model", "type")
    ]
    if not readings:
        return [None] * len(points.xy)
    column, cells, found = max(readings, key=lambda one: sum(map(bool, one[2])))
    unknown = [cell for cell, one in zip(cells, found, strict=True) if cell.strip() and not one]
    if unknown and is_strict:
        role, known = attributes.attribute_role(column), listed(one.turbine.name for one in named)
        raise InputError(
            f"its {column.label!r} names the unknown type {listed(unknown)}; the types are "
            f"{known}. Add it to --types, or give --columns {role}=none"
        )
    return found


def typed_turbines(
    points: Points,
    stated: Sequence[TurbineType | None],
    usual: TurbineType,
    given_m: Sequence[float],
    notify: Notify,
) -> list[TurbineType]:
    """Our own turbines in groups of one type. Those without a stated one are like the `usual`.

    `given_m` is a hub height, or that and a rotor, which the file's own then give way to.
    """
    rotors_m, hubs_m = attributes.rotor_and_hub_m(points)
    powers_w = 1e6 * attributes.powers_mw(points, limits.MAX_RATED_MW)
    for sizes_m, size_m in zip((hubs_m, rotors_m), given_m, strict=False):
        sizes_m[:] = size_m
    figures = np.column_stack([hubs_m, rotors_m, powers_w, attributes.sound_powers_db(points)])
    rows: dict[tuple[TurbineType | None, tuple[float, ...]], list[int]] = {}
    for row, (one, own) in enumerate(zip(stated, np.nan_to_num(figures).tolist(), strict=True)):
        rows.setdefault((one, tuple(own)), []).append(row)
    require_count("the number of different turbines", len(rows), 0, limits.MAX_TURBINE_TYPES)
    groups = [
        _adjusted(one or usual, one is not None, own, notify).at(points.xy[chosen])
        for (one, own), chosen in rows.items()
    ]
    for column, cells in attributes.columns_of(points, "model", "type"):
        names = {cell.casefold() for cell, one in zip(cells, stated, strict=True) if not one}
        if len(names - {""}) > 1 and not (powers_w > 0).any() and not (rotors_m > 0).any():
            alike = f"its {column.label!r} tells of several types, but all have the curves of"
            notify(InputWarning(f"{alike} {usual.turbine.name}; define each with --types"))
    return groups


def _differs(value: float, usual: float) -> bool:
    return bool(value) and abs(value / usual - 1) > _SAME_SIZE


def _adjusted(
    start: TurbineType,
    is_stated: bool,
    figures: Sequence[float],
    notify: Notify,
) -> TurbineType:
    """A type with the figures of a row, of which zero is none."""
    turbine, (hub_m, rotor_m, rated_w, sound_db) = start.turbine, figures
    if _differs(rotor_m, turbine.rotor_diameter_m) or _differs(rated_w, turbine.rated_power_w):
        area_m2, per_m2 = rotor_m**2, turbine.rated_power_w / turbine.rotor_diameter_m**2
        rotor_m, rated_w = rotor_m or round((rated_w / per_m2) ** 0.5), rated_w or per_m2 * area_m2
        size = f"{rated_w / 1e6:.3g} MW, {rotor_m:g} m"
        if is_stated:
            unlike = f"it gives {turbine.name} the size {size}, which is not used"
            notify(InputWarning(f"{unlike}; check --types, or the file"))
        else:
            scaled = f"its turbines of {size} get the curves of {turbine.name}, scaled to that size"
            notify(InputWarning(f"{scaled}; give their own with --types, or --turbine-type"))
            turbine = replace(resized(turbine, rotor_m, rated_w), name=f"stand-in for {size}")
    if hub_m and (
        is_stated or turbine is not start.turbine or _differs(hub_m, turbine.hub_height_m)
    ):
        if _differs(hub_m, turbine.hub_height_m):
            notify(f"took the hub height of {hub_m:g} m for {turbine.name} from the file")
        turbine = replace(turbine, hub_height_m=hub_m)
    return replace(start, turbine=turbine, sound_power_db=sound_db or start.sound_power_db)  # type: ignore[arg-type]


def beside_main(types: Iterable[TurbineType], main: TurbineType) -> tuple[TurbineType, ...]:
    """Each of them once, less those that are the main type in all but name."""

    def is_main(other: TurbineType) -> bool:
        sound_db = main.sound_power_db if other.sound_power_db is None else other.sound_power_db
        price = other.cost_per_kw or main.cost_per_kw
        return is_like(replace(other, sound_power_db=sound_db, cost_per_kw=price), main)

    return tuple(other for other in merged(types) if not is_main(other))


def placed(stated: Sequence[TurbineType | None], xy_m: Floats) -> list[TurbineType]:
    """The stated types, each at its turbines' places."""
    return [one.at(xy_m[[own is one for own in stated]]) for one in dict.fromkeys(stated) if one]

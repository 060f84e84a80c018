"""The named turbine types."""

from dataclasses import replace

from windlayout.domain.mode_table import in_mode
from windlayout.domain.modes import Mode
from windlayout.domain.turbine_type import TurbineType
from windlayout.inputs.assembly.modes import ModeOwner, load_modes
from windlayout.inputs.assembly.turbine import load_turbine
from windlayout.inputs.formats.naming import ColumnNames
from windlayout.inputs.formats.sound_power import load_sound_power
from windlayout.inputs.formats.turbines.sheet import MissingSizeError
from windlayout.inputs.options.catalog import TurbineOptions
from windlayout.inputs.options.turbine_types import GENERIC, mode_files, type_tables
from windlayout.support.errors import InputError, require_positive
from windlayout.support.notices import Notify
from windlayout.support.records import are_equal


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
        is_generic = str(table["turbine"]).lower() == GENERIC
        if is_generic and (asked.rated_power is None or len(sizes_m) < 2):
            raise InputError(
                f"the generic type {name} needs its rated-power, rotor-diameter and hub-height, "
                f"under [types.{name}] in a project file"
            )
        try:
            turbine = load_turbine(replace(asked, **sizes_m), None, names, notify)  # type: ignore[arg-type]
        except MissingSizeError:
            missing = f"type {name}: {table['turbine']} does not give the turbine's size"
            raise InputError(f"{missing}; add @HUB_HEIGHT@ROTOR_DIAMETER") from None
        power = table.get("sound_power")
        bands_db = None if power is None else load_sound_power(power, notify)
        turbine = replace(turbine, name=name)
        price = table.get("turbine_per_kw")
        modes = None
        if files := mode_files(table):
            modes = load_modes(files, ModeOwner(turbine, table["turbine"], bands_db), names, notify)
            bands_db = modes[0].sound_power_db
        found.append(TurbineType(turbine, sound_power_db=bands_db, cost_per_kw=price, modes=modes))
    return found


def in_air(other: TurbineType, density_kg_m3: float | None) -> TurbineType:
    if not density_kg_m3:
        return other

    def corrected(mode: Mode) -> Mode:
        turbine = in_mode(other, mode).turbine.in_air(density_kg_m3)
        return replace(mode, power_curve=turbine.power_curve, ct_curve=turbine.ct_curve)

    modes = other.modes and tuple(map(corrected, other.modes))
    return replace(other, turbine=other.turbine.in_air(density_kg_m3), modes=modes)


def beside_main(other: TurbineType, main: TurbineType) -> TurbineType:
    """The type without a sound power, a price or modes that only repeat the main type's."""
    if other.sound_power_db is not None and are_equal(other.sound_power_db, main.sound_power_db):
        other = replace(other, sound_power_db=None)
    if other.cost_per_kw is not None and other.cost_per_kw == main.cost_per_kw:
        other = replace(other, cost_per_kw=None)
    if other.modes and are_equal(other.modes, main.modes):
        other = replace(other, modes=None)
    return other

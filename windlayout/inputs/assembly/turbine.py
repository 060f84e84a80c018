"""A turbine from its options: built in, or from a file in any format that holds one."""

from dataclasses import replace
from typing import Any

from windlayout.domain.generic_turbine import generic_turbine
from windlayout.domain.turbine import STANDARD_AIR_KG_M3, Turbine
from windlayout.inputs.assembly.cases import DEFAULT_TURBINE, builtin_turbine
from windlayout.inputs.formats.naming import ColumnNames
from windlayout.inputs.formats.source import Source, reader_of
from windlayout.inputs.formats.turbines import wtg, yaml_turbines
from windlayout.inputs.formats.turbines.curve_table import rated_power_w, read_curve_table
from windlayout.inputs.formats.turbines.sheet import (
    DataSheet,
    TurbineRequest,
    refuse_curve_options,
    require_plausible_size,
)
from windlayout.inputs.options.catalog import TurbineOptions
from windlayout.inputs.options.turbine_types import GENERIC, builtin_names
from windlayout.support.errors import InputError, require_number
from windlayout.support.files import naming
from windlayout.support.input_file import InputFile, Resolved
from windlayout.support.notices import Notify, about, on_topic

READERS = (wtg.READER, yaml_turbines.READER)


def load_turbine(
    options: TurbineOptions, start: Turbine | None, names: ColumnNames | None, notify: Notify
) -> Turbine:
    """`start` is the turbine that the options change, if they name none of their own."""
    turbine = _as_made(options, start, names, notify)
    site_kg_m3 = options.air_density_kg_m3
    made_for = f"{turbine.name}: its curves are for air of {turbine.air_density_kg_m3:g} kg/m³"
    notify = on_topic("air_density_kg_m3", notify)
    if site_kg_m3 is None:
        densities = {turbine.air_density_kg_m3, (start or turbine).air_density_kg_m3}
        if isinstance(options.turbine_type, str | InputFile) and densities != {STANDARD_AIR_KG_M3}:
            notify(f"{made_for}, and are used as they are; --air-density gives the site's")
        return turbine
    if site_kg_m3 != turbine.air_density_kg_m3:
        notify(f"{made_for}, and were corrected to {site_kg_m3:g} kg/m³")
    return turbine.in_air(site_kg_m3)


def read_sheet(source: Source, request: TurbineRequest, notify: Notify) -> DataSheet:
    return (reader_of(source, READERS) or read_curve_table)(source, request, notify)


def _as_made(
    options: TurbineOptions, start: Turbine | None, names: ColumnNames | None, notify: Notify
) -> Turbine:
    name: object = options.turbine_type
    builtins = builtin_names()
    request = TurbineRequest(*(getattr(options, name) for name in TurbineRequest._fields))
    if name is None:
        turbine = start or builtin_turbine(DEFAULT_TURBINE)
    elif isinstance(name, Resolved):
        turbine = name.part.value(Turbine)
    elif isinstance(name, InputFile):
        with naming(name.path):
            source = Source(name.readable(), names)
            notify = about(name.path, notify)
            sheet = read_sheet(source, request, notify)
            return sheet.turbine(options.rotor_diameter_m, options.hub_height_m, notify)
    elif str(name).lower() == GENERIC:
        return _generic(options, notify)
    elif str(name).lower() in builtins:
        turbine = builtin_turbine(str(name).lower())
    else:
        raise InputError(
            f"{name}: no such file, and not a built-in turbine ({', '.join(builtins)})"
        )
    refuse_curve_options(request)
    sizes = {"rotor_diameter_m": options.rotor_diameter_m, "hub_height_m": options.hub_height_m}
    given: Any = {field: size_m for field, size_m in sizes.items() if size_m is not None}
    return replace(turbine, **given)


def _generic(options: TurbineOptions, notify: Notify) -> Turbine:
    refuse_curve_options(TurbineRequest(turbine_mode=options.turbine_mode))
    power = options.rated_power
    diameter_m = options.rotor_diameter_m
    hub_m = options.hub_height_m
    if power is None or diameter_m is None or hub_m is None:
        given = {"--rated-power": power, "--rotor-diameter": diameter_m, "--hub-height": hub_m}
        missing = " and ".join(flag for flag, value in given.items() if value is None)
        raise InputError(f"a generic turbine needs its {missing}")
    rated_w = rated_power_w(power)
    diameter_m = require_number("the rotor diameter in m", diameter_m, 0.1, 1000)
    require_plausible_size(rated_w, diameter_m, "check --rated-power and --rotor-diameter")
    notify(
        "the generic turbine's power and thrust curves are estimates; its gross energy may be 8% "
        "off that of a real turbine of this size"
    )
    return generic_turbine(rated_w, diameter_m, hub_m)

"""The turbine type of a file of neighbours or of kept turbines."""

from dataclasses import replace

from windlayout.domain.fleet import type_named
from windlayout.domain.turbine import Turbine
from windlayout.domain.turbine_type import TurbineType
from windlayout.inputs.assembly.context import LoadContext
from windlayout.inputs.assembly.turbine import load_turbine
from windlayout.inputs.formats.documents import expecting, read_yaml
from windlayout.inputs.formats.points.reader import is_yaml_layout
from windlayout.inputs.formats.source import Source
from windlayout.inputs.formats.turbines.sheet import MissingSizeError
from windlayout.inputs.formats.turbines.yaml_turbines import windio_sheet
from windlayout.inputs.formats.windio.farms import farm_turbines, farms_of, names_turbines
from windlayout.inputs.options.catalog import TurbineOptions
from windlayout.inputs.options.turbine_types import understood
from windlayout.store.run_file import is_run_file, load_run
from windlayout.support.errors import InputError
from windlayout.support.files import PathLike
from windlayout.support.input_file import InputFile, Question
from windlayout.support.notices import Notify, ignore_notice, only_warnings


def suffixed_type(file: InputFile, context: LoadContext, notify: Notify) -> TurbineType:
    """The type that follows the @, or else the file's own, or else our main one."""
    given = understood(file.suffixes)
    named = type_named(given.turbine, context.types) if given.turbine else None
    own = None if given.turbine else own_turbine(file, notify)
    start = named or (TurbineType(own) if own else context.main_type)
    hub_m, rotor_m = [*given.sizes_m, None, None][:2]
    asked = TurbineOptions(
        turbine_type=None if named else given.turbine,  # type: ignore[arg-type]
        hub_height_m=hub_m,
        rotor_diameter_m=rotor_m,
        air_density_kg_m3=context.options.air_density_kg_m3,
    )
    try:
        turbine = load_turbine(asked, start.turbine, context.names, only_warnings(notify))
    except MissingSizeError:
        missing = f"{given.turbine}: does not give the turbine's size"
        raise InputError(f"{missing}; add @HUB_HEIGHT@ROTOR_DIAMETER") from None
    if turbine.ct_curve is None and context.turbine.ct_curve is not None:
        notify(f"{turbine.name} has no Ct curve, so its Ct is 8/9 at all speeds")
    found = TurbineType(turbine) if asked.turbine_type else replace(start, turbine=turbine)
    return replace(found, sound_power_db=given.sound_db or found.sound_power_db)  # type: ignore[arg-type]


def own_turbine(file: InputFile, notify: Notify) -> Turbine | None:
    """The main type of a run file or a windIO farm."""
    question = Question("turbine", Turbine | None)
    return file.read(question, lambda tell: _own_turbine(file.readable(), tell), notify)


def _own_turbine(path: PathLike, notify: Notify) -> Turbine | None:
    if is_run_file(path):
        return load_run(path).problem.turbine
    document = read_yaml(path) if is_yaml_layout(Source(path)) else {"definitions": None}
    if "definitions" in document:
        return None
    with expecting("windIO wind farm"):
        farms = farms_of(document.get("wind_farm", document), ignore_notice)
        if not names_turbines(farms):
            return None
        return windio_sheet(farm_turbines(farms)[0][0], ignore_notice).turbine(None, None, notify)

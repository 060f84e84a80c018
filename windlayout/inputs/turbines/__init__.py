"""Turbines from manufacturers' and other tools' files."""

from collections.abc import Callable

from windlayout.domain.turbine import Turbine
from windlayout.inputs.turbines.curve_table import read_curve_table
from windlayout.inputs.turbines.sheet import DataSheet
from windlayout.inputs.turbines.wtg import read_wtg
from windlayout.inputs.turbines.yaml_turbines import read_yaml_turbine
from windlayout.support.errors import Notify
from windlayout.support.files import PathLike, about, naming, suffix_of

READERS: dict[str, Callable[[PathLike, Notify], DataSheet]] = {
    ".wtg": read_wtg,
    ".yaml": read_yaml_turbine,
    ".yml": read_yaml_turbine,
}


def read_turbine(
    path: PathLike, rotor_diameter_m: float | None, hub_height_m: float | None, notify: Notify
) -> Turbine:
    """The sizes given here override the file's."""
    notify = about(path, notify)
    with naming(path):
        sheet = READERS.get(suffix_of(path), read_curve_table)(path, notify)
        return sheet.turbine(rotor_diameter_m, hub_height_m, notify)

"""The turbines of a windIO farm, with their names and types."""

from windlayout.domain.layout import Layout
from windlayout.domain.turbine_type import TurbineType, keyed
from windlayout.inputs.formats.points.identity import names_of_labels, numbers_of_labels
from windlayout.inputs.formats.turbines.yaml_turbines import windio_sheet
from windlayout.inputs.formats.windio.farms import (
    Farm,
    farm_identifiers,
    farm_turbines,
    names_turbines,
)
from windlayout.support.arrays import Floats
from windlayout.support.notices import Notify, ignore_notice


def windio_layout(farms: list[Farm], xy: Floats, notify: Notify) -> Layout:
    """A farm of one type states none. Of several, the most common is defined first."""
    labels = farm_identifiers(farms)
    numbers = numbers_of_labels(labels)
    names = names_of_labels(labels, numbers)
    entries, kinds = farm_turbines(farms) if names_turbines(farms) else ([], [])
    if len(entries) < 2:
        return Layout(xy, numbers, names)
    types: list[TurbineType] = []
    for entry in entries:
        tell = notify if types else ignore_notice  # The main type's notes come when it is read.
        types.append(TurbineType(windio_sheet(entry, tell).turbine(None, None, tell)))
    definitions = keyed(types)
    keys = list(definitions)
    return Layout(xy, numbers, names, [keys[kind] for kind in kinds], definitions=definitions)

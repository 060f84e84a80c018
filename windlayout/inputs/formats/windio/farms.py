"""The wind farms of a plant, in the forms that windIO and its users have written them."""

from typing import Any

import numpy as np

from windlayout.inputs.formats import crs as systems
from windlayout.inputs.formats.shapes.yaml_sites import windio_points
from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError
from windlayout.support.notices import Notify

Farm = dict[str, Any]
"""With one layout, as `layouts`, and one turbine, as `turbines`, if it names any."""


def farms_of(entry: Any, notify: Notify) -> list[Farm]:
    farms = [_in_one_form(farm, notify) for farm in (entry if isinstance(entry, list) else [entry])]
    if len(farms) > 1:
        notify(f"its {len(farms)} farms are taken as one")
    return farms


def _in_one_form(farm: dict[str, Any], notify: Notify) -> Farm:
    layouts = farm["layouts"]
    if isinstance(layouts, dict):  # Version 1 keeps them by name.
        layouts = [layouts] if "coordinates" in layouts else list(layouts.values())
    if len(layouts) > 1:
        notify(f"used the first of its {len(layouts)} layouts")
    return farm | {"layouts": layouts[0]}


def farm_layout(farms: list[Farm]) -> tuple[Floats, str | None]:
    coordinates = [farm["layouts"]["coordinates"] for farm in farms]
    if len({height for entry in coordinates for height in entry.get("z", [])}) > 1:
        raise InputError("turbines at different ground heights (z) are not modelled")
    named = {systems.canonical(entry["crs"]) for entry in coordinates if entry.get("crs")}
    if len(named) > 1:
        raise InputError("its farms are in different coordinate systems")
    return np.vstack([windio_points(entry) for entry in coordinates]), next(iter(named), None)


def only_turbine(farms: list[Farm]) -> Any:
    turbines = [turbine for farm in farms for turbine in _turbines(farm)]
    kinds = {repr({k: v for k, v in turbine.items() if k != "name"}) for turbine in turbines}
    if len(kinds) > 1:
        raise InputError(f"mixed turbine types are not modelled (the layout uses {len(kinds)})")
    return turbines[0]


def _turbines(farm: Farm) -> list[Any]:
    types = farm.get("turbine_types")
    if not types:
        entry = (
            farm["turbine"] if "turbine" in farm and "turbines" not in farm else farm["turbines"]
        )
        return entry if isinstance(entry, list) else [entry]
    used = dict.fromkeys(farm["layouts"].get("turbine_types", types))
    return [types[key] if key in types else types[str(key)] for key in used]

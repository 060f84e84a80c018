"""The wind farms of a plant, in the forms that windIO and its users have written them."""

from collections import Counter
from typing import Any

import numpy as np

from windlayout.inputs.formats.shapes.yaml_sites import windio_points
from windlayout.support import crs as systems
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


def farm_turbines(farms: list[Farm]) -> tuple[list[Any], list[int]]:
    """The types in use, the most common first, and each position's index among them."""
    each = [turbine for farm in farms for turbine in _turbines(farm)]
    # Separate farms may have their own names for one machine.
    keys = {
        id(t): repr({k: v for k, v in t.items() if k != "name" or len(farms) == 1})
        for t in {id(t): t for t in each}.values()
    }
    kinds = [keys[id(turbine)] for turbine in each]
    ranked = [kind for kind, _ in Counter(kinds).most_common()]
    return [each[kinds.index(kind)] for kind in ranked], list(map(ranked.index, kinds))


def farm_identifiers(farms: list[Farm]) -> list[str]:
    """One for each position. It is empty where a farm names none."""
    labels = []
    for farm in farms:
        count = len(farm["layouts"]["coordinates"]["x"])
        own = farm["layouts"].get("turbine_identifiers") or [None] * count
        if not isinstance(own, list) or len(own) != count:
            raise InputError(
                f"its layout has {count} positions, but not as many turbine_identifiers"
            )
        labels += ["" if label is None else " ".join(str(label).split()) for label in own]
    return labels


def names_turbines(farms: list[Farm]) -> bool:
    return all(farm.keys() & {"turbines", "turbine", "turbine_types"} for farm in farms)


def _turbines(farm: Farm) -> list[Any]:
    """One for each position."""
    count = len(farm["layouts"]["coordinates"]["x"])
    types = farm.get("turbine_types")
    if not types:
        entry = (
            farm["turbine"] if "turbine" in farm and "turbines" not in farm else farm["turbines"]
        )
        types = dict(enumerate(entry if isinstance(entry, list) else [entry]))
    if (used := farm["layouts"].get("turbine_types")) is None or len(set(used)) == 1:
        if used is None and len({repr({**turbine, "name": ""}) for turbine in types.values()}) > 1:
            raise InputError("has several turbine types, but its layout has no turbine_types")
        used = [next(iter(used or types))] * count
    if len(used) != count:
        raise InputError(f"its layout has {count} positions but {len(used)} turbine_types")
    return [types[key] if key in types else types[str(key)] for key in used]

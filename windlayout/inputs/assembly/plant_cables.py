"""A plant's substations and types of cable."""

from typing import Any, NamedTuple

import numpy as np

from windlayout.constraints.site import Site
from windlayout.inputs.assembly import locating
from windlayout.inputs.formats.shapes.yaml_sites import windio_points
from windlayout.inputs.formats.windio.farms import Farm
from windlayout.support.arrays import Floats, finite_array
from windlayout.support.errors import InputError
from windlayout.support.notices import Notify

_MOST_TURBINES = 30
"""A higher `capacity` of a cable is in megawatts or amperes, and windIO does not say which."""


class Electrical(NamedTuple):
    substations: Floats | None = None
    """Rows of x and y in metres, and the capacity in MW or NaN."""
    cables: str | None = None
    """The cable types, written as for --cables."""


def substations_of(farm: Farm, site: Site, crs: str | None) -> list[Floats]:
    entries = farm.get("electrical_substations") or []
    stations = []
    for entry in entries if isinstance(entries, list) else [entries]:
        station = entry.get("electrical_substation", entry)
        place = station["coordinates"]
        capacity = station.get("capacity") or np.nan
        xy_m = locating.to_site(site, windio_points(place), place.get("crs") or crs)
        stations.append(np.column_stack([xy_m, np.full(len(xy_m), float(capacity))]))
    return stations


def _cables(table: dict[str, Any], notify: Notify) -> str | None:
    carried = finite_array("cable capacities", table.get("turbines_supplied") or table["capacity"])
    if "turbines_supplied" not in table:
        if (carried % 1).any() or carried.max() > _MOST_TURBINES:
            notify("the unit of its cables' capacity is not known; give --cables to route them")
            return None
        notify("took its cables' capacity as a number of turbines")
    prices = table.get("cost") or [None] * len(carried)
    pairs = zip(carried.tolist(), prices, strict=True)
    return ",".join(f"{n:g}" if price is None else f"{n:g}:{float(price)!r}" for n, price in pairs)


def electrical_of(farms: list[Farm], site: Site, crs: str | None, notify: Notify) -> Electrical:
    """A fault here must not keep anyone from the plant's energy."""
    try:
        stations = [rows for farm in farms for rows in substations_of(farm, site, crs)]
        table = (farms[0].get("electrical_collection_array") or {}).get("cables")
        return Electrical(
            np.vstack(stations) if stations else None, table and _cables(table, notify)
        )
    except (InputError, KeyError, TypeError, ValueError, AttributeError) as error:
        notify(f"its substations and cables cannot be read ({error!s:.80}); give them as options")
        return Electrical()

"""Substations, types of cable, and the exclusion zones for cables."""

import os
import re
from dataclasses import replace
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from windlayout.cables.cabling import Cabling
from windlayout.cables.router import INSTALL, can_route
from windlayout.constraints.site import Exclusion, Origin, Site, with_derived_zones
from windlayout.domain.costs import Costs
from windlayout.inputs.assembly import locating
from windlayout.inputs.assembly.context import LoadContext
from windlayout.inputs.assembly.costs.figures import default
from windlayout.inputs.assembly.locating import points_on_site
from windlayout.inputs.assembly.plant_cables import Electrical, substations_of
from windlayout.inputs.assembly.site.load_site import load_site
from windlayout.inputs.formats import crs as systems
from windlayout.inputs.formats.documents import expecting, read_yaml
from windlayout.inputs.formats.points.reader import is_yaml_layout, read_points
from windlayout.inputs.formats.source import Source
from windlayout.inputs.formats.tables.numbers import numbers_in, parse_number
from windlayout.inputs.formats.tables.points import Points
from windlayout.inputs.options.catalog import SiteOptions
from windlayout.support import limits
from windlayout.support.arrays import Floats, Ints, finite_array
from windlayout.support.errors import InputError, require_number
from windlayout.support.files import naming
from windlayout.support.notices import CHECKED_AGAIN, InputWarning, Notice, Notify, about

_CABLE = re.compile(r"([\d.]+)\s*(mva|mw)?\s*(?:[:=@]\s*(\S+))?", re.IGNORECASE)
_CLEAR_M = 1.0
"""The clearance between a turbine and such a zone, so that its cable can leave."""


def _inherited(context: LoadContext) -> Cabling | None:
    base, options, moved = context.base, context.options, context.from_base
    if context.plant or base is None or base.cabling is None:
        return None
    if options.turbine_type and not options.cables:
        line = "the cable capacities are still those for the former type of turbine; see --cables"
        context.notify(InputWarning(line, "cables"))
    zones = [
        replace(z, geometry=shapely.transform(z.geometry, moved)) for z in base.cabling.exclusions
    ]
    return replace(
        base.cabling, substations_m=moved(base.cabling.substations_m), exclusions=tuple(zones)
    )


def load_cabling(context: LoadContext, costs: Costs | None) -> Cabling | None:
    """The options come first, then the plant or the base problem, and last the cost defaults."""
    options, site, turbine = context.options, context.site, context.turbine
    start = _inherited(context)
    plant = context.plant.electrical if context.plant else Electrical()
    notify = context.notify_about("substation")
    if options.cables and options.cables.lower() == "none":
        return None
    entries, text = _entries(options.substation), options.cables or plant.cables
    is_asked_for = bool(entries or options.cables or options.cable_exclude or costs)
    places_m = start.substations_m if start else plant.substations_m
    if entries:
        places_m = np.vstack([_places_m(entry, site, options.crs, notify) for entry in entries])
    if places_m is None:
        if options.cables or options.cable_exclude:
            raise InputError("--cables and --cable-exclude need a --substation")
        if costs:
            notify(InputWarning("costs: cables are left out; add --substation", CHECKED_AGAIN))
        return None
    preset, rated_mw = costs.preset if costs else "offshore", turbine.rated_power_w / 1e6
    if not (text or start or costs):
        if is_asked_for:
            raise InputError("--substation needs --cables, such as 3:440,5:525,7:655, or --costs")
        return None
    if not (is_asked_for or start or can_route()):
        notify(f"the plant's cables are not routed: {INSTALL}")
        return None
    if start and not text and costs and start.defaults not in (None, preset):
        text = ",".join(map(str, start.capacities))
    if start and not text:
        cabling = replace(start, substations_m=places_m)
    else:
        text = text or ",".join(f"{max(mva, rated_mw)}MVA" for mva, _ in default(preset, "cables"))
        capacities, prices, is_priced = _cables(text, rated_mw, preset)
        zones = start.exclusions if start else ()
        cabling = Cabling(places_m, capacities, prices, zones, None if is_priced else preset)
    if cabling.defaults:
        pairs = zip(cabling.capacities, cabling.prices_per_m, strict=True)
        listed = ",".join(f"{carried}:{price:g}" for carried, price in pairs)
        line = f"costs: using the {cabling.defaults} cable defaults, as in --cables {listed}"
        notify(Notice(line, CHECKED_AGAIN))
    zones = (*cabling.exclusions, *_zones(context, places_m, notify))
    for zone in zones:
        for inside in np.flatnonzero(shapely.intersects_xy(zone.area, *places_m.T)):
            raise InputError(
                f"substation {inside + 1} lies in {zone.name}, which cables keep out of"
            )
    is_asked_for |= bool(start and start.is_asked_for)
    return replace(cabling, exclusions=zones, is_asked_for=is_asked_for)


def _entries(given: Any) -> list[Any]:
    is_one = isinstance(given, str | Path) or (len(given) == 2 and isinstance(given[0], Real))
    return [given] if is_one else list(given)


def _places_m(entry: Any, site: Site, crs: str | None, notify: Notify) -> Floats:
    if isinstance(entry, str | Path) and (os.path.exists(entry) or not numbers_in(str(entry))):
        with naming(entry):
            if is_yaml_layout(Source(entry)):
                return _of_plant_m(entry, site, crs)
            points = read_points(entry, about(entry, notify), are_buildings=True)
        return points_on_site(entry, points, site, crs, notify, noun="substation")
    xy = finite_array("--substation", numbers_in(entry) if isinstance(entry, str) else entry)
    if xy.shape != (2,):
        raise InputError(f"--substation takes a file or one pair X,Y, and not {entry!r:.60}")
    points, system = Points(xy[None]), locating.user_crs(site)
    if system and systems.could_be_degrees(xy):
        points = points._replace(
            degrees=Points(xy[None], systems.Frame(systems.LONGITUDE_LATITUDE))
        )
    return points_on_site("--substation", points, site, crs, notify, noun="substation")


def _of_plant_m(path: str | Path, site: Site, crs: str | None) -> Floats:
    document = read_yaml(path)
    with expecting("windIO wind farm with a substation"):
        farm = document.get("wind_farm", document)
        if not (places_m := substations_of(farm, site, crs)):
            raise KeyError("electrical_substations")
    return np.vstack(places_m)


def _cables(text: str, rated_mw: float, preset: str) -> tuple[Ints, Floats, bool]:
    """Capacities, prices, and whether all prices were given."""
    prices: dict[int, float] = {}
    is_priced = True
    for entry in re.split("[,;]", str(text)):
        found = _CABLE.fullmatch(entry.strip())
        size = found and parse_number(found[1])
        price = found and parse_number(found[3] or "0")
        if not found or not size or price is None or (size % 1 and not found[2]):
            raise InputError(
                f"--cables must be like 3:440,5:525 or 51MVA:458, not {entry.strip()!r:.40}"
            )
        if is_priced != bool(found[3]) and prices:
            raise InputError(
                "--cables needs a price for every cable or for none, without commas in it"
            )
        is_priced = bool(found[3])
        carried = int(min(size / rated_mw + 1e-9 if found[2] else size, limits.MAX_TURBINES))
        if carried < 1:
            raise InputError(f"a cable of {size:g} MVA cannot carry one turbine of {rated_mw:g} MW")
        if not is_priced:
            mva = size if found[2] else carried * rated_mw
            sizes, rates = np.transpose(default(preset, "cables"))
            price = round(float(np.interp(mva, sizes, rates) * max(1, mva / sizes[-1])))
        prices[carried] = min(
            require_number("a cable's price", price, 0), prices.get(carried, np.inf)
        )
    capacities = np.array(sorted(prices))
    return capacities, np.array([prices[carried] for carried in capacities]), is_priced


def _zones(context: LoadContext, places_m: Floats, notify: Notify) -> tuple[Exclusion, ...]:
    """Read as for a site that reaches out to the substations."""
    options, site = context.options, context.site
    if not options.cable_exclude:
        return ()
    hull = shapely.GeometryCollection([site.outline, shapely.MultiPoint(places_m)]).convex_hull
    asked = SiteOptions(
        exclude=options.cable_exclude,
        exclude_buffer=options.exclude_buffer,
        closed_lines=options.closed_lines,
        crs=options.crs,
    )

    frame = replace(site, boundary=site.boundary if site.is_everywhere else hull, exclusions=())
    return load_site(asked, frame, context.turbine.rotor_diameter_m, notify).exclusions


def site_within_reach(site: Site, cabling: Cabling | None) -> Site:
    """No turbine may stand where no cable may go."""
    origin = Origin.CABLE_EXCLUSION
    zones = [
        Exclusion(
            zone.geometry, zone.buffer_m + _CLEAR_M, f"{zone.name} (closed to cables)", origin
        )
        for zone in (cabling.exclusions if cabling else ())
    ]
    return with_derived_zones(site, zones, origin)

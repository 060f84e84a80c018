"""Substations, types of cable, and the exclusion zones for cables."""

import re
from dataclasses import replace
from functools import partial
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
from windlayout.inputs.assembly.plant_cables import Electrical, substations_of
from windlayout.inputs.assembly.points import load_points
from windlayout.inputs.assembly.site.load_site import load_zones
from windlayout.inputs.formats.documents import expecting, read_yaml
from windlayout.inputs.formats.points.attributes import powers_mw
from windlayout.inputs.formats.points.reader import is_yaml_layout
from windlayout.inputs.formats.points.relevance import Use
from windlayout.inputs.formats.source import Source
from windlayout.inputs.formats.tables.numbers import parse_number
from windlayout.inputs.options.given import is_none
from windlayout.support import limits
from windlayout.support.arrays import Floats, Ints
from windlayout.support.errors import InputError, require_number
from windlayout.support.files import naming
from windlayout.support.input_file import InputFile, Resolved, Scope, entries_of
from windlayout.support.notices import CHECKED_AGAIN, InputWarning, Notice, Notify

_CABLE = re.compile(r"([\d.]+)\s*(mva|mw)?\s*(?:[:=@]\s*(\S+))?", re.IGNORECASE)
_BEYOND_LARGEST = 1.05
_MOST_SUBSTATION_MW = 5000
_CLEAR_M = 1.0
"""The clearance between a turbine and such a zone, so that its cable can leave."""


def load_cabling(context: LoadContext, costs: Costs | None) -> Cabling | None:
    """The options come first, then the plant, and last the cost defaults."""
    options = context.options
    notify = context.notify_about("substation")
    if is_none(options.cables):
        return None
    plant = _of_system(context)
    entries = entries_of(options.substation)
    text = options.cables or plant.cables
    is_asked_for = bool(entries or options.cables or options.cable_exclude or costs)
    preset = costs.preset if costs else "offshore"
    rated_mw = context.turbine.rated_power_w / 1e6
    stations = plant.substations
    if entries:
        stations = np.vstack([_stations(entry, context, notify) for entry in entries])
    if stations is None:
        if options.cables or options.cable_exclude:
            raise InputError("--cables and --cable-exclude need a --substation")
        if costs:
            notify(InputWarning("costs: cables are left out; add --substation", CHECKED_AGAIN))
        return None
    places_m = stations[:, :2]
    loads = _loads(stations[:, 2], rated_mw, notify)
    if not (text or costs):
        if is_asked_for:
            raise InputError("--substation needs --cables, such as 3:440,5:525,7:655, or --costs")
        return None
    if not (is_asked_for or can_route()):
        notify(f"the plant's cables are not routed: {INSTALL}")
        return None
    text = text or ",".join(f"{max(mva, rated_mw)}MVA" for mva, _ in default(preset, "cables"))
    capacities, prices, mva, is_priced = _cables(text, rated_mw, preset, notify)
    cabling = Cabling(
        places_m,
        capacities,
        prices,
        defaults=None if is_priced else preset,
        is_asked_for=is_asked_for,
        substation_capacities=loads,
        ratings_mva=mva,
    )
    if cabling.defaults:
        pairs = zip(cabling.capacities, cabling.prices_per_m, strict=True)
        listed = ",".join(f"{carried}:{price:g}" for carried, price in pairs)
        assumed = ", at a power factor of 1" if cabling.defaults == "offshore" else ""
        line = f"costs: using the {cabling.defaults} cable defaults, as in --cables {listed}"
        notify(Notice(line + assumed, CHECKED_AGAIN))
    zones = _zones(context, places_m, context.notify_about("cable_exclude"))
    for zone in zones:
        for inside in np.flatnonzero(shapely.intersects_xy(zone.area, *places_m.T)):
            raise InputError(
                f"substation {inside + 1} lies in {zone.name}, which cables keep out of"
            )
    return replace(cabling, exclusions=zones)


def _of_system(context: LoadContext) -> Electrical:
    if context.plant is None:
        return Electrical()
    own = context.plant.electrical
    if own.substations is None:
        return own
    return own._replace(substations=_moved(own.substations, context.plant.site.crs, context))


def _moved(stations: Floats, crs: str | None, context: LoadContext) -> Floats:
    return np.column_stack([context.on_site(stations[:, :2], crs), stations[:, 2]])


def _stations(entry: Any, context: LoadContext, notify: Notify) -> Floats:
    """Rows of x, y and capacity, as `Electrical` has them."""
    site = context.site
    crs = context.options.crs
    if isinstance(entry, Resolved):
        return _moved(entry.part.value(np.ndarray), entry.crs, context)
    if isinstance(entry, InputFile):
        question = context.question("substations", np.ndarray)._replace(scope=Scope())
        with naming(entry.path):
            return entry.read(question, partial(_of_file, entry, context), notify)
    return np.append(locating.place_on_site("substation", entry, site, crs, notify), np.nan)[None]


def _loads(capacities_mw: Floats, rated_mw: float, notify: Notify) -> Ints | None:
    """The turbines that each substation takes."""
    if np.isnan(capacities_mw).all():
        return None
    loads = np.fmin(capacities_mw / rated_mw + 1e-9, limits.MAX_TURBINES).astype(np.int64)
    if loads.min() < 1:
        least = f"a substation of {np.nanmin(capacities_mw):g} MW"
        raise InputError(f"{least} cannot take one turbine of {rated_mw:g} MW")
    shown = ", ".join("any number" if n == limits.MAX_TURBINES else str(n) for n in loads)
    notify(f"by their capacities, the substations take at most {shown} turbines")
    return loads


def _of_file(file: InputFile, context: LoadContext, notify: Notify) -> Floats:
    if not is_yaml_layout(Source(file.readable())):
        points = load_points(file, Use.SUBSTATIONS, context, notify)
        return np.column_stack([points.xy, powers_mw(points, _MOST_SUBSTATION_MW)])
    document = read_yaml(file.readable())
    with expecting("windIO wind farm with a substation"):
        farm = document.get("wind_farm", document)
        if not (stations := substations_of(farm, context.site, context.options.crs)):
            raise KeyError("electrical_substations")
    return np.vstack(stations)


def _cables(
    text: str, rated_mw: float, preset: str, notify: Notify
) -> tuple[Ints, Floats, Floats, bool]:
    """Capacities, prices, ratings in MVA, and whether all prices were given."""
    prices: dict[int, tuple[float, float]] = {}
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
        mva = size if found[2] else carried * rated_mw
        if not is_priced:
            sizes, rates = np.transpose(default(preset, "cables"))
            if mva > _BEYOND_LARGEST * sizes[-1]:
                line = (
                    f"costs: the default cable prices end at {sizes[-1]:g} MVA, and are scaled up"
                )
                notify(InputWarning(f"{line}; give your own with --cables N:PRICE", "cables"))
            price = round(float(np.interp(mva, sizes, rates) * max(1, mva / sizes[-1])))
        offer = require_number("a cable's price", price, 0), mva
        prices[carried] = min(offer, prices.get(carried, offer))
    capacities = np.array(sorted(prices))
    per_m, ratings_mva = np.array([prices[carried] for carried in capacities]).T
    return capacities, per_m, np.array(ratings_mva), is_priced


def _zones(context: LoadContext, places_m: Floats, notify: Notify) -> tuple[Exclusion, ...]:
    """Read as for a site that reaches out to the substations."""
    options = context.options
    site = context.site
    if not options.cable_exclude:
        return ()
    hull = shapely.GeometryCollection([site.outline, shapely.MultiPoint(places_m)]).convex_hull
    frame = replace(site, boundary=site.boundary if site.is_everywhere else hull, exclusions=())
    asked = replace(options, exclude=options.cable_exclude, exclude_where=())
    return tuple(load_zones(asked, frame, context.turbine, context.names, notify))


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

"""A checked network for a layout."""

import logging
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from importlib.util import find_spec
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from windlayout.cables import own_land
from windlayout.cables.cabling import Cabling
from windlayout.cables.check import faults
from windlayout.cables.obstacles import routing_areas, usual_borders
from windlayout.cables.views import View, views
from windlayout.constraints.site import Site
from windlayout.domain.network import Network
from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError
from windlayout.support.forks import side_by_side

INSTALL = 'routing cables needs OptiWindNet; in a clone of windlayout, pip install ".[cables]"'
_PAIRS_PER_SECOND, _SECONDS = 2000, (0.02, 4.0)
"""These set the time of the genetic search."""
_ROUNDS = ((0.0, 0.12), (0.15, 0.015), (1.0, 0.0))
"""A share of that time, and how much dearer than the best a capacity may be and stay in."""
_ATTEMPTS_TO_BETTER = 3
_one_at_a_time = threading.Lock()


class RoutingError(InputError):
    """No network was found. The layout is none the worse for it."""


def can_route() -> bool:
    return find_spec("optiwindnet") is not None


def require_router() -> None:
    if not can_route():
        raise InputError(INSTALL)


def route(
    xy_m: Floats,
    cabling: Cabling,
    site: Site,
    effort: float = 1.0,
    seed: int = 1,
    labels: Sequence[str] | None = None,
    is_on_land: bool = False,
) -> Network:
    """The cheapest network, or on land one that leaves the site less, if that is worth its cost.

    Errors call the turbines by their `labels`.
    """
    require_router()
    labels = labels or [str(row + 1) for row in range(len(xy_m))]
    _require_reachable(xy_m, cabling, labels)
    nodes_m = views(xy_m, cabling.substations_m)[0].nodes_m
    within = partial(_cheapest, xy_m, cabling, effort=effort, seed=seed, labels=labels)
    found = [within(usual_borders(site, cabling.obstacles, nodes_m))]
    if not (is_on_land and own_land.off_site_m(found[0], site, own_land.ON_LAND_M)):
        return found[0]
    land = own_land.own_land(site, nodes_m)
    found.append(own_land.with_detours(found[0], cabling, site, land, labels))
    with suppress(RoutingError):  # It finds better links, but often fails among many holes.
        found.append(within([land]))
    return min(found, key=partial(own_land.weighted_m, site=site))


def _cheapest(
    xy_m: Floats,
    cabling: Cabling,
    borders: list[BaseGeometry],
    effort: float,
    seed: int,
    labels: Sequence[str],
) -> Network:
    """The cheapest network that Esau and Williams's method and a hybrid genetic search find.

    Both seek the shortest network for one capacity, which may need a dear cable. So each type's
    capacity is tried, and the promising ones get more time. The genetic search stops on time, so
    only an `effort` of 0, which leaves it out, always repeats.
    """
    largest = 1 if cabling.sizes is None else cabling.sizes.max()
    if largest > cabling.capacities[-1]:
        raise RoutingError("found no cable network: no cable carries the largest turbine")
    seconds = effort * float(np.clip(len(xy_m) ** 2 / _PAIRS_PER_SECOND, *_SECONDS))
    capacities = np.unique(cabling.capacities.clip(largest, cabling.total_load(len(xy_m)))).tolist()
    found: dict[int, Network] = {}
    failure = RoutingError()

    def attempt(capacity: int, searching_s: float) -> Network | RoutingError:
        try:
            return _shortest(xy_m, cabling, borders, capacity, searching_s, seed, labels)
        except RoutingError as error:
            return error

    for share, margin in _ROUNDS if seconds else _ROUNDS[:1]:
        if seconds and share < 1 and len(capacities) == 1:
            continue
        jobs = [partial(attempt, capacity, share * seconds) for capacity in capacities]
        for capacity, outcome in zip(capacities, side_by_side(jobs), strict=True):
            if isinstance(outcome, RoutingError):
                failure = outcome
            else:
                found[capacity] = min(outcome, found.get(capacity, outcome), key=_cost)
        if found:
            most = (1 + margin) * min(map(_cost, found.values()))
            capacities = [one for one, network in found.items() if network.cost <= most]
    if not found:
        raise failure
    return min(found.values(), key=_cost)


def _cost(network: Network) -> float:
    return network.cost


def _shortest(
    xy_m: Floats,
    cabling: Cabling,
    borders: list[BaseGeometry],
    capacity: int,
    seconds: float,
    seed: int,
    labels: Sequence[str],
) -> Network:
    """A checked network in which no feeder has more turbines than `capacity`."""
    if cabling.binding_capacities(len(xy_m)):  # Only the genetic search keeps to them.
        seconds = max(seconds, _SECONDS[0])
    shown = views(xy_m, cabling.substations_m)
    found = []
    cause = "the --cable-exclude areas cut a turbine off from the others"
    areas_tried = routing_areas(borders, cabling.obstacles, shown[0].nodes_m)
    for area, view in ((area, view) for area in areas_tried for view in shown):
        for searching_s in dict.fromkeys([0.0, seconds]):
            try:
                network = _ask(xy_m, cabling, area, view, capacity, searching_s, seed)
            except Exception as error:  # It raises many kinds, on geometry that is valid.
                cause = f"OptiWindNet failed with {type(error).__name__} {error!s:.80}".strip()
                continue
            if fault := next(faults(network, xy_m, cabling, labels), None):
                cause = f"in the last that was tried, {fault}"
                continue
            found.append(network)
            if searching_s == seconds or len(found) == _ATTEMPTS_TO_BETTER:
                return min(found, key=_cost)
    if not found:
        raise RoutingError(f"found no cable network: {cause}")
    return min(found, key=_cost)


def _require_reachable(xy_m: Floats, cabling: Cabling, labels: Sequence[str]) -> None:
    if (most := cabling.binding_capacities(len(xy_m))) and sum(most) < (
        total := cabling.total_load(len(xy_m))
    ):
        taken = f"{sum(most)} turbines, not {total}"
        taken = taken if cabling.sizes is None else f"only {sum(most) / total:.0%} of the power"
        raise RoutingError(f"found no cable network: the substations take {taken}")
    for zone in cabling.exclusions:
        for noun, points_m in (("substation", cabling.substations_m), ("turbine", xy_m)):
            for inside in np.flatnonzero(shapely.contains_xy(zone.area, *points_m.T))[:1]:
                number = labels[inside] if noun == "turbine" else inside + 1
                raise RoutingError(f"found no cable network: {noun} {number} is in {zone.name}")


@contextmanager
def _quietly() -> Iterator[None]:
    logger = logging.getLogger("optiwindnet")
    with _one_at_a_time, warnings.catch_warnings(action="ignore"):
        level = logger.level
        logger.setLevel(logging.CRITICAL)
        try:
            yield
        finally:
            logger.setLevel(level)


def _ask(
    xy_m: Floats,
    cabling: Cabling,
    area: shapely.Polygon,
    view: View,
    capacity: int,
    seconds: float,
    seed: int,
) -> Network:
    turbines = len(view.nodes_m) - len(cabling.substations_m)
    border_m, *obstacles_m = (
        view.shown(shapely.get_coordinates(ring)[:-1]) for ring in shapely.get_rings(area)
    )
    local_m = view.shown(view.nodes_m)
    loads = cabling.binding_capacities(len(xy_m)) if seconds else None
    sizes = (
        None
        if cabling.sizes is None
        else np.pad(cabling.sizes, (0, turbines - len(xy_m)), constant_values=1)
    )
    with _quietly():
        from optiwindnet.api import EWRouter, HGSRouter, NetworkConstraints, WindFarmNetwork

        places_m = local_m[:turbines], local_m[turbines:], border_m, obstacles_m
        limited = NetworkConstraints(max_substation_loads=loads) if loads else None
        farm = WindFarmNetwork(capacity, *places_m, turbine_powers=sizes, constraints=limited)
        farm.optimize(
            router=HGSRouter(seconds, max_retries=2, seed=seed) if seconds else EWRouter()
        )
    return _network(farm.G, xy_m, cabling, view)


def _network(graph: Any, xy_m: Floats, cabling: Cabling, view: View) -> Network:
    """The graph has turbines from 0, substations up to -1, and bends from beyond the turbines."""
    substations = len(cabling.substations_m)
    places_m = view.on_site(graph.graph["VertexC"])
    prime = graph.graph.get("fnT")
    places_m[: len(xy_m)], places_m[-substations:] = xy_m, cabling.substations_m
    parents: dict[int, int] = {}
    waiting = list(range(-substations, 0))
    while waiting:
        node = waiting.pop()
        for child in graph[node]:
            if child >= 0 and child not in parents:
                parents[child] = node
                waiting.append(child)
    to = []
    paths_m = []
    for turbine in range(len(xy_m)):
        path = [turbine, parents[turbine]]
        while path[-1] >= len(xy_m):
            path.append(parents[path[-1]])
        to.append(path[-1] if path[-1] >= 0 else -1 - substations - path[-1])
        paths_m.append(places_m[path if prime is None else prime[path]])
    return cabling.network(np.array(to), paths_m)

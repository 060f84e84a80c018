"""A run as layers of features, which the GIS formats share."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from windlayout.domain.network import Network, loads_of
from windlayout.evaluation import Evaluation, fleet_in, has_other_types
from windlayout.inputs.formats.shapes.features import by_dimension, simple_parts, unwrapped
from windlayout.outputs.exports.tables import lock_column, mode_columns, name_column, type_columns
from windlayout.problem import constraints_of
from windlayout.support import crs as systems
from windlayout.support.arrays import Floats


class Layer(NamedTuple):
    kind: str
    shapes: list[BaseGeometry]
    fields: Mapping[str, Sequence[Any]]

    def rows(self) -> Iterator[tuple[BaseGeometry, dict[str, Any]]]:
        for at, shape in enumerate(self.shapes):
            yield shape, {name: values[at] for name, values in self.fields.items()}

    def in_system(self, source: str | None, target: str | None) -> "Layer":
        if not (source and target):
            return self
        moved = shapely.transform(self.shapes, lambda xy: systems.transform(xy, source, target))
        if systems.is_geographic(target):
            moved = list(map(_cut_at_antimeridian, moved))
        return self._replace(shapes=list(moved))


def _cut_at_antimeridian(shape: BaseGeometry) -> BaseGeometry:
    """As RFC 7946 asks. Uncut, a GIS draws such a shape the long way round the world."""
    if not shape.bounds[2] - shape.bounds[0] > 180:
        return shape
    whole = shapely.make_valid(unwrapped(np.array([shape]))[0])
    west = whole & shapely.box(0, -90, 180, 90)
    east = shapely.transform(whole & shapely.box(180, -90, 360, 90), lambda xy: xy - [360, 0])
    parts = list(by_dimension(simple_parts([west, east]))[shapely.get_dimensions(shape)])
    return shapely.MultiPolygon(parts) if shape.area else shapely.MultiLineString(parts)


def farm_layers(evaluation: Evaluation) -> list[Layer]:
    """Turbines, and cables and substations if there are any."""
    problem = evaluation.problem
    layout = evaluation.layout
    network = evaluation.network
    turbines: dict[str, Sequence[Any]] = {
        "turbine": layout.numbers,
        **name_column(evaluation),
        "aep_mwh": evaluation.energy.per_turbine_mwh.tolist(),
        "wake_loss": evaluation.energy.per_turbine_wake_loss.tolist(),
    }
    if has_other_types(evaluation):
        turbines |= {_field_name(key): cells for key, cells in type_columns(evaluation).items()}
    turbines |= lock_column(evaluation)
    turbines |= {_field_name(key): cells for key, cells in mode_columns(evaluation).items()}
    if problem.kept:
        turbines["kept"] = layout.existing
    if problem.seabed:
        turbines["depth_m"] = problem.seabed.under(evaluation.xy_m).tolist()
    layers = [Layer("turbine", list(shapely.points(evaluation.xy_m)), turbines)]
    if network and (cabling := problem.cabling):
        links = link_fields(network, layout.labels) | {
            "capacity": cabling.capacities[network.cable].tolist()
        }
        links["load_mva"] = loads_mva(evaluation, network).tolist()
        links["cost"] = (network.lengths_m * network.price_per_m).tolist()
        names = [f"S{at + 1}" for at in range(len(cabling.substations_m))]
        layers.append(Layer("cable", list(map(shapely.LineString, network.paths_m)), links))
        layers.append(
            Layer("substation", list(shapely.points(cabling.substations_m)), {"name": names})
        )
    return layers


def _field_name(heading: str) -> str:
    """
    >>> _field_name("hub height (m)"), _field_name("sound power (dB(A))")
    ('hub_height_m', 'sound_power_dba')
    """
    return re.sub(r"[()]", "", heading.lower()).replace(" ", "_")


def loads_mva(evaluation: Evaluation, network: Network) -> Floats:
    """What each link carries at rated power, with a power factor of 1."""
    rated_w = fleet_in(evaluation).conditions.rated_powers_w(evaluation.xy_m)
    return loads_of(network.to, rated_w) / 1e6


def link_fields(network: Network, labels: Sequence[str]) -> dict[str, list[Any]]:
    ends = {"from": range(len(network.to)), "to": network.to.tolist()}
    names = {
        key: [labels[node] if node >= 0 else f"S{-node}" for node in nodes]
        for key, nodes in ends.items()
    }
    return {**names, "load": network.loads.tolist(), "length_m": network.lengths_m.tolist()}


def site_layers(evaluation: Evaluation) -> list[Layer]:
    site = constraints_of(evaluation.problem).site
    boundary = Layer("boundary", [site.outline], {"name": [evaluation.problem.name]})
    layers = [] if site.is_everywhere else [boundary]
    if zones := site.exclusions:
        layers.append(
            Layer("exclusion", [z.area for z in zones], {"name": [z.name for z in zones]})
        )
    return layers

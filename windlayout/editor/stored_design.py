"""A design as JSON, and the difference between two, for the journal."""

from dataclasses import fields
from functools import lru_cache
from typing import Any

import numpy as np
import shapely

from windlayout.constraints.site import Exclusion
from windlayout.domain.layout import Layout, OwnFigures
from windlayout.domain.network import Network
from windlayout.editor.choices import TypeChoices
from windlayout.editor.design import Design, key_of

Json = dict[str, Any]

_NETWORK = [entry.name for entry in fields(Network)]


@lru_cache(4)
def as_json(design: Design) -> Json:
    """Types are stored by name. Turbines and zones have keys, so that a change to one is small."""
    layout = design.layout
    columns = layout.names, layout.types, layout.locked, layout.existing, layout.figures
    rows = zip(layout.numbers, layout.xy_m.tolist(), *columns, strict=True)
    plain = {
        "label": design.label,
        "numbers": list(layout.numbers),
        "last_number": layout.last_number,
        "turbines": {str(number): [*cells, list(own)] for number, *cells, own in rows},
        "released": sorted(design.released),
        "drawn": {key_of(z): [z.name, z.buffer_m, z.geometry.wkb_hex] for z in design.drawn},
        "removed": sorted(design.removed),
    }
    if network := design.network:
        plain["network"] = {name: getattr(network, name).tolist() for name in _NETWORK}
        plain["routing_key"] = design.routing_key
    return plain


def from_json(plain: Json, choices: TypeChoices) -> Design:
    rows = (plain["turbines"][str(number)] for number in plain["numbers"])
    xy_m, names, types, locked, existing, figures = zip(*rows, strict=True)
    layout = Layout(
        xy_m=np.array(xy_m),
        numbers=plain["numbers"],
        names=names,
        types=types,
        locked=locked,
        existing=existing,
        figures=[OwnFigures(*own) for own in figures],
        definitions=choices.definitions,
        last_number=plain["last_number"],
    )
    return Design(
        layout=layout,
        released=frozenset(plain["released"]),
        drawn=tuple(zone_from(*entry) for entry in plain["drawn"].values()),
        removed=frozenset(plain["removed"]),
        network=network_from(plain.get("network")),
        routing_key=plain.get("routing_key", ""),
        label=plain["label"],
    )


@lru_cache(256)
def zone_from(name: str, buffer_m: float, wkb: str) -> Exclusion:
    return Exclusion(shapely.from_wkb(wkb), buffer_m, name)


def network_from(plain: Json | None) -> Network | None:
    return Network(*(np.array(plain[name]) for name in _NETWORK)) if plain else None


def difference(before: Json, after: Json) -> Json:
    """The merge patch of RFC 7386 that leads from one to the other."""
    patch: Json = dict.fromkeys(before.keys() - after.keys())
    for key, value in after.items():
        if value != before.get(key):
            is_nested = isinstance(value, dict) and key in before
            patch[key] = difference(before[key], value) if is_nested else value
    return patch


def patched(before: Json, patch: Json) -> Json:
    after = dict(before)
    for key, value in patch.items():
        if value is None:
            del after[key]
        else:
            after[key] = patched(after.get(key, {}), value) if isinstance(value, dict) else value
    return after

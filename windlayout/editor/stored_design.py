"""A draft as JSON, and the difference between two, for the journal."""

import base64
import json
from dataclasses import fields
from functools import lru_cache
from typing import Any

import numpy as np

from windlayout.domain.layout import Layout, OwnFigures, fixes_modes
from windlayout.domain.network import Network
from windlayout.domain.turbine_type import TurbineType
from windlayout.editor.design import Design, Origin
from windlayout.editor.draft import Draft
from windlayout.support.packing import Packed

Json = dict[str, Any]

_NETWORK = [entry.name for entry in fields(Network)]


@lru_cache(4)
def as_json(draft: Draft) -> Json:
    """Options go as texts, so that a difference replaces them whole and keeps their order."""
    return {
        "label": draft.label,
        "scenario": draft.scenario,
        "scenario_before": draft.scenario_before,
        "options": json.dumps(draft.options, default=str),
        "scenarios": json.dumps(draft.scenarios, default=str),
        "designs": {name: _design_json(design) for name, design in draft.designs.items()},
    }


def content_of(draft: Draft) -> str:
    """The same for two drafts that would be saved alike, however they came about."""
    plain = as_json(draft)
    designs = {
        name: [own["numbers"], own["turbines"], own.get("network"), *own.get("modes", ())]
        for name, own in plain["designs"].items()
    }
    return json.dumps([draft.options, draft.scenarios, designs], sort_keys=True, default=str)


@lru_cache(64)
def _design_json(design: Design) -> Json:
    """Turbines have keys, so that a change to one is small."""
    layout = design.layout
    columns = layout.names, layout.types, layout.locked, layout.existing, layout.figures
    rows = zip(layout.numbers, layout.xy_m.tolist(), *columns, strict=True)
    plain = {
        "numbers": list(layout.numbers),
        "last_number": layout.last_number,
        "turbines": {str(number): [*cells, list(own)] for number, *cells, own in rows},
        "definitions": {name: _packed(one) for name, one in layout.definitions.items()},
        "crs": design.crs or "",
        "count": design.count,
        "origin": list(design.origin),
    }
    if fixes_modes(layout):
        plain["modes"] = [list(layout.day_modes), list(layout.night_modes)]
    if network := design.network:
        plain["network"] = {name: getattr(network, name).tolist() for name in _NETWORK}
        plain["routing_key"] = design.routing_key
    return plain


@lru_cache(256)
def _packed(turbine_type: TurbineType) -> str:
    return base64.b64encode(Packed(turbine_type).data).decode()


@lru_cache(256)
def _unpacked(text: str) -> TurbineType:
    found: TurbineType = Packed(data=base64.b64decode(text)).value(TurbineType)
    return found


def from_json(plain: Json) -> Draft:
    return Draft(
        options=json.loads(plain["options"]),
        scenarios=json.loads(plain["scenarios"]),
        designs={name: _design(own) for name, own in plain["designs"].items()},
        scenario=plain["scenario"],
        scenario_before=plain["scenario_before"],
        label=plain["label"],
    )


def _design(plain: Json) -> Design:
    rows = (plain["turbines"][str(number)] for number in plain["numbers"])
    xy_m, names, types, locked, existing, figures = zip(*rows, strict=True)
    day_modes, night_modes = plain.get("modes", ((), ()))
    layout = Layout(
        xy_m=np.array(xy_m),
        numbers=plain["numbers"],
        names=names,
        types=types,
        locked=locked,
        existing=existing,
        figures=[OwnFigures(*own) for own in figures],
        definitions={name: _unpacked(text) for name, text in plain["definitions"].items()},
        last_number=plain["last_number"],
        day_modes=day_modes,
        night_modes=night_modes,
    )
    return Design(
        layout=layout,
        crs=plain["crs"] or None,
        count=plain["count"],
        network=network_from(plain.get("network")),
        routing_key=plain.get("routing_key", ""),
        origin=Origin(*plain["origin"]),
    )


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

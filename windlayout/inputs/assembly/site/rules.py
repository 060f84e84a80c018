"""The zones of one [[exclusions]] table: some features of a file, each with its buffer."""

import re
from collections import defaultdict
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import shapely

from windlayout.constraints.site import Exclusion, Features, Site
from windlayout.domain.length import SizedLength
from windlayout.domain.turbine import Turbine
from windlayout.inputs.assembly.questions import about_site
from windlayout.inputs.assembly.site import exclusions
from windlayout.inputs.assembly.site.exclusions import NEAR_M, Buffer, ExclusionOptions, NearShapes
from windlayout.inputs.assembly.site.near_features import near_features
from windlayout.inputs.assembly.site.selection import Selection, field_text
from windlayout.inputs.formats.naming import ColumnNames
from windlayout.inputs.formats.shapes.features import Feature, Shapes
from windlayout.inputs.formats.shapes.readers import read_shapes
from windlayout.inputs.formats.shapes.vertices import read_exclusion_table
from windlayout.inputs.formats.source import Source
from windlayout.inputs.formats.tables.columns import FOOT_M
from windlayout.inputs.formats.tables.numbers import parse_number
from windlayout.inputs.options.exclusion_rules import Rule, rule_name, rule_table
from windlayout.inputs.options.lengths import sized_length
from windlayout.support import limits
from windlayout.support.errors import InputError, require_count, require_number
from windlayout.support.files import naming
from windlayout.support.notices import Notify, about, ignore_notice
from windlayout.support.wording import counted, listed, split_camel_case

_NAME_FIELDS = ("name", "label", "ref", "zone", "id", "osm_id", "fid")
_UNITS_M = {"ft": FOOT_M, "feet": FOOT_M, "km": 1000.0}
_MOST_BUFFERS = 500


class _Group(NamedTuple):
    """The features that share a buffer, which is None where the rule gives none."""

    buffer: SizedLength | None
    near: NearShapes
    features: Features | None


def zones_of_rule(
    given: Any,
    site: Site,
    turbine: Turbine,
    usual: ExclusionOptions,
    names: ColumnNames,
    notify: Notify,
) -> list[Exclusion]:
    rule = rule_table(given)
    file = rule["file"]
    name = rule_name(rule)

    def options_for(buffer: SizedLength | None) -> ExclusionOptions:
        return usual if buffer is None else usual._replace(buffer=Buffer.of(buffer, turbine))

    def read(tell: Notify) -> list[_Group]:
        shapes = _chosen(rule, names, tell)
        buffers = _buffers(rule, shapes.features)
        known = (one for one in set(buffers) if not isinstance(one, InputError))
        reach_m = NEAR_M + max((options_for(one).thin.metres for one in known), default=0)
        parts, owners = near_features(site, shapes, usual.crs, reach_m)
        groups = []
        for buffer, rows in _by_buffer(buffers, set(owners.tolist())).items():
            own = shapes._replace(features=[shapes.features[row] for row in rows])
            near = exclusions.shapes_near(site, own, options_for(buffer), tell)
            is_own = np.isin(owners, rows)
            labels = tuple(_label(shapes.features[row], row) for row in owners[is_own].tolist())
            features = Features(shapely.GeometryCollection(list(parts[is_own])), labels)
            groups.append(_Group(buffer, near, features if labels else None))
        return groups

    settings = [rule.get(key) for key in ("layer", "where", "buffer")]
    question = about_site("rule", list[_Group], site, names, *settings, *usual[2:])
    sizes_m = turbine.rotor_diameter_m, turbine.hub_height_m, usual.thin.metres
    question = question._replace(circumstances=f"{question.circumstances} {sizes_m}")
    notify = about(f"rule {name}", notify)
    with naming(f"rule {name}: {file.path}"):
        groups = file.read(question, read, notify)
        zones = []
        for buffer, near, features in groups:
            tell = notify if buffer is None else ignore_notice
            own = exclusions.buffered_zones(near, name, options_for(buffer), tell)
            zones += [replace(zone, features=features) for zone in own]
    exclusions.tell_if_outside(site, zones, any(one.near.is_plausible for one in groups), notify)
    return zones


def _chosen(rule: Rule, names: ColumnNames, notify: Notify) -> Shapes:
    """A choice that finds nothing is refused, or a typing error would lift the rule."""
    layer = rule.get("layer", "")
    source = Source(rule["file"].readable(), names, layer=layer)
    shapes = read_shapes(source, ignore_notice if layer else notify, read_exclusion_table, True)
    selections = [Selection("its where", rule.get("where", ()))]
    if layer and not shapes.is_one_layer:
        selections.insert(0, Selection("its layer", [f"layer={layer}"]))
    features = shapes.features
    for selection in filter(None, selections):
        chosen = list(filter(selection.matches, features))
        if not (chosen and selection.applies_to(features)):
            raise InputError(selection.mismatch(features))
        features = chosen
    notify(f"holds for {counted(len(features), 'feature')} of {rule['file'].name}")
    return shapes._replace(features=features)


def _buffers(rule: Rule, features: list[Feature]) -> list[SizedLength | InputError | None]:
    """A feature's fault is raised only if it lies about the site."""
    if (given := rule.get("buffer")) is None:
        return [None] * len(features)
    fields = {name: None for feature in features for name in feature.fields}
    if not isinstance(given, str) or given.casefold() not in map(str.casefold, fields):
        try:
            return [_checked(sized_length("its buffer", given))] * len(features)
        except InputError as error:
            raise InputError(f"{error}; or name one of its fields: {listed(fields)}") from None
    last_word = re.split(r"[\W_]+", split_camel_case(given).strip(" )]").lower())[-1]
    unit_m = _UNITS_M.get(last_word, 1.0)
    lengths: dict[str, SizedLength] = {}
    texts = [field_text(feature, given) for feature in features]
    for text in set(texts):
        with suppress(InputError):
            length = sized_length(given, text)
            is_bare = parse_number(text) is not None
            lengths[text] = _checked(SizedLength(length.metres * unit_m) if is_bare else length)
    return [
        lengths[text]
        if text in lengths
        else InputError(
            f"{_label(features[row], row)} has {repr(text[:40]) if text else 'nothing'} as its "
            f"{given}, and needs a length; mend the file, or leave it out with where"
        )
        for row, text in enumerate(texts)
    ]


def _checked(buffer: SizedLength) -> SizedLength:
    require_number("its buffer", max(buffer), 0, limits.MAX_LENGTH_M)
    return buffer


def _by_buffer(
    buffers: list[SizedLength | InputError | None], near: set[int]
) -> dict[SizedLength | None, list[int]]:
    """Distant features join the first group, whose reading tells of their faults."""
    groups: dict[SizedLength | None, list[int]] = defaultdict(list)
    for row in sorted(near):
        if isinstance(buffer := buffers[row], InputError):
            raise buffer
        groups[buffer].append(row)
    require_count("the number of different buffers about the site", len(groups), 0, _MOST_BUFFERS)
    groups[next(iter(groups), SizedLength(1.0))] += sorted(set(range(len(buffers))) - near)
    return groups


def _label(feature: Feature, row: int) -> str:
    texts = (field_text(feature, field) for field in _NAME_FIELDS)
    return " ".join(next(filter(None, texts), "").split())[:60] or f"its feature {row + 1}"

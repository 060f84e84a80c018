"""The parcels about the site, with their names and owners."""

import re
from dataclasses import replace
from functools import partial

import numpy as np
import shapely

from windlayout.domain.parcels import Parcels
from windlayout.inputs.assembly.context import LoadContext
from windlayout.inputs.assembly.site.exclusions import NEAR_M
from windlayout.inputs.assembly.site.near_features import near_features
from windlayout.inputs.assembly.site.selection import field_text
from windlayout.inputs.formats.naming import columns_flag
from windlayout.inputs.formats.shapes.features import (
    Feature,
    Shapes,
    by_dimension,
    enclosed_by,
    simple_parts,
)
from windlayout.inputs.formats.shapes.readers import read_shapes
from windlayout.inputs.formats.source import Source
from windlayout.inputs.formats.tables.columns import by_name, describe
from windlayout.support.errors import InputError
from windlayout.support.files import naming
from windlayout.support.input_file import InputFile, Resolved
from windlayout.support.notices import CHECKED_AGAIN, InputWarning, Notify, about
from windlayout.support.wording import counted, listed, small_share

_role_of = by_name(
    {
        "owner": r"(land|property|parcel)?(owners?|holder|lessor)(name)?1?|own(name|er)1?|"
        r"eigent(ü|ue|u)mer|besitzer|propri[eé]ta(ire|rio)|eigenaar|ejer|ägare",
        "parcel": r"(parcel|plot|lot|title|parcelle|parcela|perceel|matrikel|flurst(ü|ue)cks?)"
        r"(id|name|no|nr|num|number|nummer|kennzeichen)?|apn|pin|flstkennz|"
        r"(national)?cadastral(ref|reference|id)",
        "name": r"name|label",
        "id": r"id|ref|no|number|inspireid",
    }
)
_CHOICES = {"parcel": ("parcel", "name", "id"), "owner": ("owner",)}
_NOTABLE_SHARE = 0.01


def load_parcels(context: LoadContext) -> Parcels | None:
    file = context.options.parcels
    if isinstance(file, Resolved):
        parcels: Parcels = file.part.value(Parcels)
        moved = shapely.transform(parcels.shapes, partial(context.on_site, crs=file.crs))
        return replace(parcels, shapes=moved)
    if not isinstance(file, InputFile):
        return None
    notify = about(file.path, context.notify_about("parcels"))
    question = context.question("parcels", Parcels)
    question = question._replace(settings=f"{question.settings} {file.suffixes}")
    with naming(file.path):
        parcels = file.read(question, partial(_read, file, context), notify)
    if not context.site.is_everywhere:
        _warn_of_cover(parcels, context, about(file.path, context.notify_about(CHECKED_AGAIN)))
    return parcels


def _read(file: InputFile, context: LoadContext, notify: Notify) -> Parcels:
    shapes = _areas(file, context, notify)
    parts, rows = near_features(context.site, shapes, context.options.crs, NEAR_M)
    is_area = shapely.area(parts) > 0
    rows, groups = np.unique(rows[is_area], return_inverse=True)
    if not len(rows):
        raise InputError("has no area near the site; check its coordinate system (--crs)")
    areas = shapely.multipolygons(parts[is_area], indices=groups)
    is_broken = ~shapely.is_valid(areas)
    areas[is_broken] = shapely.buffer(shapely.make_valid(areas[is_broken], method="structure"), 0)
    features = [shapes.features[row] for row in rows]
    names, owners = (_texts(role, features, context, notify) for role in _CHOICES)
    names = [name or f"feature {row + 1}" for name, row in zip(names, rows, strict=True)]
    notify(f"has {counted(len(rows), 'parcel')} about the site")
    return Parcels(shapely.GeometryCollection(list(areas)), (*names,), (*owners,), file.name)


def _areas(file: InputFile, context: LoadContext, notify: Notify) -> Shapes:
    """The features of one layer. A closed line stands for the area inside it."""
    wanted = "@".join(file.suffixes)
    shapes = read_shapes(Source(file.readable(), context.names, layer=wanted), notify)
    layers = [field_text(feature, "layer") for feature in shapes.features]
    features = list(map(_as_area, shapes.features))
    offered = {layer: None for layer, one in zip(layers, features, strict=True) if one.geometry}
    if not offered:
        raise InputError("holds only points or open lines, and parcels must be areas")
    if shapes.is_one_layer or not (wanted or len(offered) > 1):
        return shapes._replace(features=features)
    if wanted.casefold() not in map(str.casefold, offered):
        raise InputError(f"has areas in the layers {listed(offered)}; choose one as FILE@LAYER")
    pairs = zip(layers, features, strict=True)
    return shapes._replace(features=[f for own, f in pairs if own.casefold() == wanted.casefold()])


def _as_area(feature: Feature) -> Feature:
    if isinstance(feature.geometry, shapely.Polygon | shapely.MultiPolygon):
        return feature
    _, lines, polygons = by_dimension(simple_parts([feature.geometry]))
    areas = [*polygons, *enclosed_by(lines)[0]]
    return feature._replace(geometry=shapely.GeometryCollection(areas) if areas else None)


def _texts(role: str, features: list[Feature], context: LoadContext, notify: Notify) -> list[str]:
    fields = list({name: None for feature in features for name in feature.fields})

    def role_of(heading: str) -> str | None:
        return _role_of(describe(0, heading))

    found = [name for own in _CHOICES[role] for name in fields if role_of(name) == own]
    for at, pair in context.names.matches(fields, role_of).items():
        if role_of(pair[0]) in _CHOICES[role][: 1 if role == "owner" else 2]:
            context.names.record(pair, fields[at], notify)
            found = [] if pair[1].lower() == "none" else [fields[at]]
    for name in found:
        texts = [re.sub(r"\s+", " ", field_text(feature, name)) for feature in features]
        if any(texts):
            notify(f"took each {role} from its field {name!r}")
            return texts
    remedy = f"name it with {columns_flag(role, 'FIELD')}"
    notify(f"has no field for the {role} among {listed(fields) or 'its fields'}; {remedy}")
    return [""] * len(features)


def _warn_of_cover(parcels: Parcels, context: LoadContext, notify: Notify) -> None:
    """The areas are summed and not joined, which thousands of parcels would make slow."""
    outline = context.site.outline
    tree = shapely.STRtree(parcels.areas)
    inside = tree.query(outline, "contains_properly")
    crossing = np.setdiff1d(tree.query(outline, "intersects"), inside)
    area_m2 = shapely.area(parcels.areas[inside]).sum()
    area_m2 += shapely.area(shapely.intersection(parcels.areas[crossing], outline)).sum()
    if (excess := area_m2 / outline.area - 1) > _NOTABLE_SHARE:
        notify(InputWarning("its parcels overlap, and the land schedule counts each in full"))
    elif excess < -_NOTABLE_SHARE:
        notify(f"{small_share(-excess)} of the site lies on none of its parcels")

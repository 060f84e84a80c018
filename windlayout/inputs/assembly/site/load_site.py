"""A site from its options: the boundary, the setback and the exclusions."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import compress
from typing import NamedTuple

import shapely

from windlayout.constraints.site import Circle, Exclusion, Site, buffer_of, with_setback
from windlayout.domain.turbine import Turbine
from windlayout.inputs.assembly import locating
from windlayout.inputs.assembly.questions import about_site, site_scope
from windlayout.inputs.assembly.site.boundary import site_from_shapes
from windlayout.inputs.assembly.site.exclusions import (
    NEAR_M,
    Buffer,
    ExclusionOptions,
    NearShapes,
    shapes_near,
    zones_of,
)
from windlayout.inputs.assembly.site.rules import zones_of_rule
from windlayout.inputs.assembly.site.selection import Selection
from windlayout.inputs.formats.naming import ColumnNames
from windlayout.inputs.formats.shapes.features import Shapes
from windlayout.inputs.formats.shapes.readers import read_shapes
from windlayout.inputs.formats.shapes.vertices import read_exclusion_table
from windlayout.inputs.formats.source import Source
from windlayout.inputs.options.lengths import sized_length
from windlayout.inputs.options.record import Inputs
from windlayout.support import crs as systems
from windlayout.support.errors import InputError, require_choice
from windlayout.support.files import naming
from windlayout.support.input_file import InputFile, Question, Reading, Resolved, entries_of
from windlayout.support.notices import InputWarning, Notify, about, on_topic
from windlayout.support.wording import counted


class _Boundary(NamedTuple):
    site: Site
    excluded: NearShapes | None


def load_site(
    options: Inputs, start: Site | None, turbine: Turbine, names: ColumnNames, notify: Notify
) -> Site:
    """`start` is the site of a case or a plant. Its exclusion zones hold on any boundary."""
    is_from_file = isinstance(options.boundary, InputFile)
    if not is_from_file and (
        options.boundary_where or (options.exclude_where and not options.exclude)
    ):
        raise InputError("--boundary-where and --exclude-where choose features of a GIS file")
    exclusion_options = _exclusion_options(options, turbine)
    if isinstance(options.boundary, InputFile):
        tell = on_topic("boundary", notify)
        site = _read_boundary(options.boundary, options, exclusion_options, names, tell)
    elif isinstance(options.boundary, Resolved):
        site = options.boundary.part.value(Site)
    elif options.radius_m is not None:
        site = Site(Circle(options.radius_m))
    elif start is not None:
        site = replace(start, exclusions=())
    else:
        raise InputError("give a site, with --radius, --boundary, --system or --case")
    if options.crs is not None and site.crs is None:
        raise InputError(
            "--crs needs a --boundary or --system file; a circle or case has plain metres"
        )
    if options.setback is not None:
        setback = sized_length("the setback", options.setback)
        site = with_setback(site, setback, setback.of(turbine))
    zones = [_moved(zone, start.crs, site) for zone in start.exclusions] if start else []
    zones += site.exclusions
    zones += load_zones(options, site, turbine, names, on_topic("exclude", notify))
    for rule in options.exclusions:
        tell = on_topic("exclusions", notify)
        zones += zones_of_rule(rule, site, turbine, exclusion_options, names, tell)
    keys = zone_keys(zones)
    left = (zone for zone, key in zip(zones, keys, strict=True) if key not in options.lifted_zones)
    return replace(site, exclusions=tuple(left))


def zone_keys(zones: Sequence[Exclusion]) -> list[tuple[str, int, int]]:
    """Keys that outlive another buffer or boundary: a name, a dimension, and a running number."""
    seen = Counter[tuple[str, int]]()
    keys = []
    for zone in zones:
        sort = zone.name, int(shapely.get_dimensions(zone.geometry))
        keys.append((*sort, seen[sort]))
        seen[sort] += 1
    return keys


def _exclusion_options(options: Inputs, turbine: Turbine) -> ExclusionOptions:
    if options.closed_lines is not None:
        require_choice("kind of closed line", options.closed_lines, ("areas", "lines"))
    length = "1D" if options.exclude_buffer is None else options.exclude_buffer
    return ExclusionOptions(
        thin_buffer=Buffer.of(sized_length("the exclusion buffer", length), turbine),
        closed_lines=options.closed_lines,
        crs=None if options.crs is None else systems.canonical(options.crs),
    )


def load_zones(
    options: Inputs, site: Site, turbine: Turbine, names: ColumnNames, notify: Notify
) -> list[Exclusion]:
    """Those of --exclude."""
    usual = _exclusion_options(options, turbine)
    zones = []
    for entry in entries_of(options.exclude):
        if isinstance(entry, Resolved):
            zone = _moved(entry.part.value(Exclusion), entry.crs, site)
            zones.append(replace(zone, buffer_m=buffer_of(zone).of(turbine)))
            continue
        own = usual
        if entry.suffixes:
            buffer = sized_length(f"the buffer of {entry.path}", "@".join(entry.suffixes))
            own = usual._replace(buffer=Buffer.of(buffer, turbine))
        zones += _read_exclusions(site, entry, options.exclude_where, own, names, notify)
    return zones


def _moved(zone: Exclusion, crs: str | None, site: Site) -> Exclusion:
    if crs == site.crs:
        return zone
    geometry = shapely.transform(zone.geometry, partial(locating.to_site, site, crs=crs))
    return replace(zone, geometry=shapely.make_valid(geometry, method="structure"), features=None)


def _read_boundary(
    file: InputFile,
    options: Inputs,
    exclusion_options: ExclusionOptions,
    names: ColumnNames,
    notify: Notify,
) -> Site:
    """Features of the boundary's own file are exclusions too, if --exclude-where chooses them."""
    excluding = Selection("--exclude-where", options.exclude_where)
    where = Selection("--boundary-where", options.boundary_where)
    is_listed = any(map(file.is_same_file, options.exclude))

    def read(tell: Notify) -> _Boundary:
        shapes = read_shapes(Source(file.readable(), names), tell)
        kept, out = _divided(shapes, excluding, has_other_files=bool(options.exclude))
        for fault in [feature.fault for feature in kept.features if feature.fault][:1]:
            tell(
                InputWarning(f"{fault}; look at the site with `windlayout inspect --out map.html`")
            )
        site = site_from_shapes(kept, exclusion_options.crs, tell, where)
        if is_listed or not out.features:
            return _Boundary(site, None)
        tell(f"--exclude-where makes {counted(len(out.features), 'feature')} of it excluded")
        return _Boundary(site, shapes_near(site, out, exclusion_options, tell))

    choices = options.boundary_where, options.exclude_where, options.closed_lines, options.crs
    question = Question(
        "boundary",
        _Boundary,
        settings=repr((*choices, is_listed)),
        circumstances=repr((names.entries, exclusion_options.thin.metres, bool(options.exclude))),
    )
    notify = about(file.path, notify)
    with naming(file.path):
        site, excluded = file.read(question, read, notify)
        zones = zones_of(site, excluded, file.name, exclusion_options, notify) if excluded else ()
    return replace(site, exclusions=tuple(zones))


def _divided(shapes: Shapes, excluding: Selection, has_other_files: bool) -> tuple[Shapes, Shapes]:
    """The features of the boundary, and the excluded ones."""
    features = shapes.features
    applies = bool(excluding) and excluding.applies_to(features)
    is_out = [applies and excluding.matches(feature) for feature in features]
    if excluding and not has_other_files and not any(is_out):
        raise InputError(excluding.mismatch(features))
    if all(is_out):
        if not has_other_files:
            raise InputError("--exclude-where matches all its features, and leaves no boundary")
        is_out = [False] * len(is_out)
    kept = [feature for feature, no in zip(features, is_out, strict=True) if not no]
    out = [feature for feature, no in zip(features, is_out, strict=True) if no]
    return shapes._replace(features=kept), shapes._replace(features=out)


def _read_exclusions(
    site: Site,
    file: InputFile,
    conditions: Sequence[str],
    exclusion_options: ExclusionOptions,
    names: ColumnNames,
    notify: Notify,
) -> list[Exclusion]:
    where = Selection("--exclude-where", conditions)
    buffer_m = exclusion_options.thin.metres

    def read(tell: Notify) -> NearShapes:
        source = Source(file.readable(), names)
        shapes = read_shapes(source, tell, read_exclusion_table, allows_faults=True)
        if where:
            is_chosen = where.chosen(shapes.features, "all of it is excluded", tell)
            shapes = shapes._replace(features=list(compress(shapes.features, is_chosen)))
        return shapes_near(site, shapes, exclusion_options, tell)

    def with_margin(reading: Reading) -> list[Reading]:
        return [reading._replace(scope=site_scope(site, buffer_m + NEAR_M))]

    settings = conditions, exclusion_options.closed_lines, exclusion_options.crs
    question = about_site("exclusions", NearShapes, site, names, *settings)
    question = question._replace(
        circumstances=f"{question.circumstances} {buffer_m}", scope=site_scope(site, buffer_m)
    )
    notify = about(file.path, notify)
    with naming(file.path):
        near = file.read(question, read, notify, with_margin)
        return zones_of(site, near, file.name, exclusion_options, notify)

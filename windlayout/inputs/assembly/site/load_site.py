"""A site from its options: the boundary, the setback and the exclusions."""

from dataclasses import replace
from pathlib import Path

from windlayout.constraints.site import Circle, Exclusion, Site
from windlayout.inputs.assembly.site.boundary import site_from_shapes
from windlayout.inputs.assembly.site.exclusions import ExclusionOptions, exclusions_from_shapes
from windlayout.inputs.assembly.site.selection import Selection
from windlayout.inputs.formats import crs as systems
from windlayout.inputs.formats.naming import ColumnNames
from windlayout.inputs.formats.shapes.features import Shapes
from windlayout.inputs.formats.shapes.readers import read_shapes
from windlayout.inputs.formats.shapes.vertices import (
    read_exclusion_table,
)
from windlayout.inputs.formats.source import Source
from windlayout.inputs.options.catalog import SiteOptions
from windlayout.inputs.options.declaration import paths_of
from windlayout.inputs.options.lengths import in_diameters, length_m
from windlayout.support.errors import InputError, require_choice
from windlayout.support.files import PathLike, naming
from windlayout.support.notices import InputWarning, Notify, about
from windlayout.support.wording import counted


def load_site(
    options: SiteOptions, start: Site | None, diameter_m: float, names: ColumnNames, notify: Notify
) -> Site:
    """`start` is the site that the options change, if they give none of their own."""
    files = paths_of(options.exclude)
    where = Selection("--exclude-where", options.exclude_where)
    if options.boundary is None and (options.boundary_where or (where and not files)):
        raise InputError("--boundary-where and --exclude-where choose features of a GIS file")
    if options.closed_lines is not None:
        require_choice("kind of closed line", options.closed_lines, ("areas", "lines"))
    buffer = "1D" if options.exclude_buffer is None else options.exclude_buffer
    crs = None if options.crs is None else systems.canonical(options.crs)
    thin_m = length_m("the exclusion buffer", buffer, diameter_m)
    exclusion_options = ExclusionOptions(None, thin_m, options.closed_lines, crs)

    if options.boundary is not None:
        site = _read_boundary(options, where, exclusion_options, names, notify)
    elif options.radius_m is not None:
        site = Site(Circle(options.radius_m))
    elif start is not None:
        site = start
    else:
        raise InputError("give a site, with --radius, --boundary, --system or --case")
    if crs is not None and site.crs is None:
        raise InputError(
            "--crs needs a --boundary or --system file; a circle or case has plain metres"
        )
    if options.setback is not None:
        setback_m = length_m("the setback", options.setback, diameter_m)
        site = replace(site, setback_m=setback_m, setback_diameters=in_diameters(options.setback))
    zones = list(site.exclusions)
    for entry in files:
        path, own_m = str(entry), None
        if "@" in Path(path).name and not Path(path).exists():
            path, _, own = path.rpartition("@")
            own_m = length_m(f"the buffer of {path}", own, diameter_m)
        zones += _read_exclusions(
            site, path, where, exclusion_options._replace(buffer_m=own_m), names, notify
        )
    return replace(site, exclusions=tuple(zones))


def _read_boundary(
    options: SiteOptions,
    excluding: Selection,
    exclusion_options: ExclusionOptions,
    names: ColumnNames,
    notify: Notify,
) -> Site:
    """Features of the boundary's own file are exclusions too, if --exclude-where chooses them."""
    path, where = (
        Path(options.boundary or ""),
        Selection("--boundary-where", options.boundary_where),
    )
    notify = about(path, notify)
    with naming(path):
        shapes = read_shapes(Source(path, names), notify)
        applies = bool(excluding) and excluding.applies_to(shapes.features)
        is_out = [applies and excluding.matches(feature) for feature in shapes.features]
        if excluding and not options.exclude and not any(is_out):
            raise InputError(excluding.mismatch(shapes.features))
        if all(is_out):
            if not options.exclude:
                raise InputError("--exclude-where matches all its features, and leaves no boundary")
            is_out = [False] * len(is_out)
        kept, out = (
            shapes._replace(
                features=[f for f, no in zip(shapes.features, is_out, strict=True) if no == side]
            )
            for side in (False, True)
        )
        site = site_from_shapes(kept, exclusion_options.crs, notify, where)
        if not out.features or any(
            Path(str(e).partition("@")[0]) == path for e in paths_of(options.exclude)
        ):
            return site
        notify(f"--exclude-where makes {counted(len(out.features), 'feature')} of it excluded")
        zones = exclusions_from_shapes(site, out, path.name, exclusion_options, notify)
        return replace(site, exclusions=tuple(zones))


def _read_exclusions(
    site: Site,
    path: PathLike,
    where: Selection,
    exclusion_options: ExclusionOptions,
    names: ColumnNames,
    notify: Notify,
) -> list[Exclusion]:
    notify = about(path, notify)
    with naming(path):
        shapes = read_shapes(Source(path, names), notify, read_exclusion_table)
        shapes = _selected(shapes, where, notify) if where else shapes
        return exclusions_from_shapes(site, shapes, Path(path).name, exclusion_options, notify)


def _selected(shapes: Shapes, where: Selection, notify: Notify) -> Shapes:
    """A file of which nothing is chosen counts whole, or a typo would allow its area."""
    features = shapes.features
    if not where.applies_to(features):
        notify(f"{where.mismatch(features)}, so all of it is excluded")
        return shapes
    if not (chosen := list(filter(where.matches, features))):
        notify(InputWarning(f"{where.mismatch(features)}, so all of it is excluded"))
        return shapes
    notify(f"--exclude-where chose {len(chosen):,} of its {counted(len(features), 'feature')}")
    return shapes._replace(features=chosen)

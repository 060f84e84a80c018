"""The site of a layout that is scored without one."""

import os
from pathlib import Path

from windlayout.constraints.site import Circle, Site
from windlayout.inputs.assembly.cases import case_with_turbines
from windlayout.inputs.formats.documents import read_yaml
from windlayout.inputs.formats.points.reader import is_yaml_layout
from windlayout.inputs.formats.source import Source
from windlayout.inputs.formats.tables.points import Points
from windlayout.inputs.options.merging import Values
from windlayout.support import crs as systems
from windlayout.support import limits
from windlayout.support.errors import InputError
from windlayout.support.files import naming
from windlayout.support.input_file import InputFile, Resolved
from windlayout.support.notices import Notify, on_topic
from windlayout.support.packing import Packed


def implied_site(layout: str, points: Points, options: Values, notify: Notify) -> Values:
    """The option that the file implies, or else a site too large to bind anything."""
    notify = on_topic("boundary", notify)
    is_yaml = os.path.isfile(layout) and is_yaml_layout(Source(layout))
    document = read_yaml(layout) if is_yaml else {}
    if "site" in document:
        return {"system": InputFile.at(layout)}
    if "iea37-windrose" in str(document.get("definitions")) and (
        case := case_with_turbines(len(points.xy))
    ):
        notify(f"no site given: an IEA37 layout of {len(points.xy)} turbines is scored as {case}")
        return {"case": case}
    if "setback" in options:
        raise InputError("--setback needs a site, from --radius, --boundary, --system or --case")
    notify("no site given, so no boundary is checked")
    with naming(layout):
        source = points.frame.system(options.get("crs") and systems.canonical(options["crs"]))
        xy_m = points.xy * points.frame.scale(source)
        working = None
        if source:
            working = systems.working_crs(source, xy_m, notify)
            xy_m = systems.transform(xy_m, source, working)
    everywhere = Circle(limits.MAX_LENGTH_M, *xy_m.mean(axis=0))
    site = Site(everywhere, crs=working, source_crs=None if source == working else source)
    return {
        "boundary": Resolved(Path(layout).stem, Packed(site), working),
        "layout_bounds_m": (*xy_m.min(axis=0).tolist(), *xy_m.max(axis=0).tolist()),
    }

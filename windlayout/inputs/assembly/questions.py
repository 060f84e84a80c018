"""What a file is read for, so that a change reads again only what depends on it."""

import zlib
from typing import Any

import numpy as np

from windlayout.constraints.site import Site
from windlayout.inputs.formats.naming import ColumnNames
from windlayout.support.input_file import Question, Scope


def site_scope(site: Site, reach_m: float = 0.0) -> Scope:
    low_m, high_m = np.reshape(site.outline.bounds, (2, 2))
    return Scope((low_m - reach_m).tolist(), (high_m + reach_m).tolist())


def outline_key(site: Site | None) -> object:
    return site and (zlib.crc32(site.outline.wkb), site.setback_m, site.crs, site.source_crs)


def about_site(
    purpose: str, kind: Any, site: Site, names: ColumnNames, *settings: object
) -> Question:
    """The answer holds what lies around this site, in its metres."""
    return Question(
        purpose,
        kind,
        settings=repr((site.crs, site.source_crs, *settings)),
        circumstances=repr((outline_key(site), names.entries)),
        scope=site_scope(site),
    )

"""A raster as a field on the site, and its own cells under turbines where that is a copy."""

from collections.abc import Callable, Sequence
from contextlib import nullcontext
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
import shapely

from windlayout.constraints.site import Site
from windlayout.domain.field import Field
from windlayout.domain.fine_cells import FineCells
from windlayout.domain.projection import projection_onto
from windlayout.inputs.assembly.context import LoadContext
from windlayout.inputs.assembly.questions import about_site
from windlayout.inputs.assembly.rasters import tiles
from windlayout.inputs.assembly.rasters.copying import heights_copy
from windlayout.inputs.formats.rasters.cells import Cells, RasterFile
from windlayout.support.arrays import Bools, Floats
from windlayout.support.errors import InputError
from windlayout.support.files import naming
from windlayout.support.input_file import InputFile, Resolved, Scope, reading_holder
from windlayout.support.notices import Notify, ignore_notice
from windlayout.support.packing import Packed
from windlayout.support.wording import first_and_more

_PATCH_CELLS = 4
"""On each side of a turbine: enough for the slopes around it, and for filling gaps in those."""


def on_site(raster: RasterFile, site: Site) -> Field:
    field = raster.field
    return replace(
        field, projection=projection_onto(site.crs, raster.crs, field.x_m.mean(), raster.turn)
    )


@dataclass
class SiteRaster:
    files: Sequence[InputFile]
    request: tiles.RasterRequest
    context: LoadContext

    @property
    def path(self) -> str:
        """What messages call it."""
        return first_and_more(self.files[0].path, len(self.files))

    @property
    def name(self) -> str:
        return Path(self.path).name

    def read(
        self, notify: Notify, copied: Callable[[Cells, Notify], RasterFile] = heights_copy
    ) -> RasterFile:
        context = self.context
        settings: list[object] = [context.options.crs]
        if self.request.unit or self.files[1:]:
            settings += [self.request.unit, [file.checksum for file in self.files]]
        question = about_site(
            self.request.purpose, RasterFile, context.site, context.names, *settings
        )
        if context.site.is_everywhere and context.options.layout_bounds_m:
            question = question._replace(scope=Scope(*tiles.box_m(context).tolist()))
        if (box_m := self.request.box_m) is not None:
            circumstances = f"{question.circumstances} {box_m.tolist()}"
            question = question._replace(circumstances=circumstances, scope=Scope(*box_m.tolist()))

        def read(tell: Notify) -> RasterFile:
            self._cells = tiles.cells_of_files(self.files, self.request, context, tell)
            return copied(self._cells, tell)

        try:
            return reading_holder(self.files).read(question, read, notify)
        except InputError as error:
            with nullcontext() if error._path else naming(self.path):
                raise

    @cached_property
    def _cells(self) -> Cells:
        return tiles.cells_of_files(self.files, self.request, self.context, ignore_notice)

    def fine_cells(self, sample: Callable[[RasterFile, Floats], Floats]) -> FineCells:
        """`sample` takes the file's cells around a point, and the point."""

        def read(xy_m: Floats) -> Floats:
            patches = map(self._patch, xy_m[:, None])
            return np.array(
                [
                    sample(patch, point_m[None])[0] if patch else [np.nan, np.nan]
                    for patch, point_m in zip(patches, xy_m, strict=True)
                ]
            )

        return FineCells(read=read)

    def _patch(self, point_m: Floats) -> RasterFile | None:
        cells = self._cells
        projection = projection_onto(self.context.site.crs, cells.crs, cells.x.mean(), cells.turn)
        at = projection.to_axes(point_m) if projection else point_m
        patch = cells.around(at.repeat(2, axis=0), _PATCH_CELLS)
        values = patch.values()
        if np.isnan(values).all():
            return None
        return RasterFile(Field.of(patch.x, patch.y, values), cells.crs, cells.sign, cells.turn)


def own_part(entries: Sequence[object], key: str, site: Site) -> Packed | None:
    """The finished part of an older run, if that stands where this option names its files."""
    resolved = next((entry for entry in entries if isinstance(entry, Resolved)), None)
    if resolved and entries[1:]:
        raise InputError(f"the run does not hold its --{key} as a file; give all the tiles")
    if resolved and resolved.crs != site.crs:
        raise InputError(f"the run's --{key} is in another coordinate system; give --{key} again")
    return resolved.part if resolved else None


def nodes_on_site(field: Field, context: LoadContext) -> Bools:
    """Those inside the boundary, or about the layout if it has no site."""
    outline = copy(context.site.outline)  # Not the site's own, which threads share.
    if context.site.is_everywhere:
        outline = shapely.box(*tiles.box_m(context).ravel())
    if field.projection:
        outline = shapely.transform(outline, field.projection.to_axes)
    shapely.prepare(outline)
    return np.asarray(shapely.contains_xy(outline, field.x_m[:, None], field.y_m))


def values_on_site(field: Field, context: LoadContext) -> Floats:
    """Those of the nodes on the site that have data. A site may be smaller than a cell."""
    chosen = field.known & nodes_on_site(field, context)
    return np.asarray(field.values[chosen if chosen.any() else field.known])

"""Files of points on the site: read, cut to its surroundings, and sifted."""

from functools import partial

import numpy as np
from scipy.spatial import KDTree

from windlayout.inputs.assembly import locating
from windlayout.inputs.assembly.context import LoadContext
from windlayout.inputs.assembly.layouts import read_layout
from windlayout.inputs.assembly.site.selection import Selection
from windlayout.inputs.formats.points.reader import Choose, read_points
from windlayout.inputs.formats.points.relevance import Use, relevant
from windlayout.inputs.formats.source import Source
from windlayout.inputs.formats.tables.points import Points
from windlayout.store.run_file import is_run_file
from windlayout.support import crs as systems
from windlayout.support import limits
from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError
from windlayout.support.files import PathLike, naming
from windlayout.support.input_file import InputFile, Scope
from windlayout.support.notices import InputWarning, Notify, about
from windlayout.support.wording import counted

WAKE_REACH_M = 100e3
"""No wake model here finds a loss that counts from farther away."""

_SAME_PLACE_M = 5.0
_ALWAYS_NEAR_M = 10e3
_FAR_M = 20e3
_NEAREST_OF_REGISTER = 200
"""Each neighbour slows the search, and a national register has thousands within reach."""


def load_points(file: InputFile, use: Use, context: LoadContext, notify: Notify) -> Points:
    """The points of a file that count for this use, in the site's metres."""
    question = context.question("points", Points)
    if use is Use.DWELLINGS and (where := context.options.dwellings_where):
        question = question._replace(settings=f"{question.settings} {where}")
    if not use.is_register:
        question = question._replace(scope=Scope())
    with naming(file.path):
        return file.read(question, partial(_points, file, use, context), notify)


def _points(file: InputFile, use: Use, context: LoadContext, notify: Notify) -> Points:
    path = file.readable()
    tell = about(path, notify)
    reach_m = WAKE_REACH_M if use is Use.NEIGHBOURS else _FAR_M
    conditions = context.options.dwellings_where if use is Use.DWELLINGS else ()
    where = Selection("--dwellings-where", conditions)
    vouched = where.fields if use is Use.DWELLINGS else {*(context.options.types or ())}
    if use is Use.LAYOUT or (use is Use.NEIGHBOURS and is_run_file(path)):
        points = read_layout(path, context.names, notify, vouched)
    else:
        choose = partial(where.chosen, otherwise="all of it counts", notify=tell) if where else None
        points = _read_near(path, use, context, reach_m, choose, tell)
    xy_m = locating.points_on_site(
        path, points, context.site, context.options.crs, notify, reach_m, use.value, use.is_register
    )
    points = _near_site(points, xy_m, use, context, tell)
    return points if use is Use.LAYOUT else relevant(points, use, tell, vouched)


def _read_near(
    path: PathLike,
    use: Use,
    context: LoadContext,
    reach_m: float,
    choose: Choose | None,
    notify: Notify,
) -> Points:
    if use.is_register:
        window = partial(locating.window, context.site, reach_m)
        try:
            return read_points(Source(path, context.names, window), use, notify, choose)
        except InputError:
            if not Source(path).path.is_file():
                raise
    # With nothing in the window, the whole file says how far away it is.
    return read_points(Source(path, context.names), use, notify, choose)


def _near_site(
    points: Points, xy_m: Floats, use: Use, context: LoadContext, notify: Notify
) -> Points:
    total = len(xy_m) + points.beyond
    in_degrees = systems.is_geographic(points.frame.crs)
    is_stray = (np.abs(points.xy) > [360, 90]).any(axis=1) & in_degrees
    is_stray |= ~points.xy.any(axis=1) & bool(points.frame.crs) & (np.hypot(*xy_m.T) > WAKE_REACH_M)
    points = points._replace(xy=xy_m, frame=systems.Frame(context.site.crs), degrees=None)
    if not use.is_register:
        return points
    outside_m = locating.outside_m(context.site, xy_m, WAKE_REACH_M)
    if strays := int((is_stray := is_stray & np.isinf(outside_m)).sum()):
        skipped = f"left out {counted(strays, 'row')} whose coordinates are zero or out of range"
        notify(InputWarning(f"{skipped}; mend the file if they count"))
    reach_m = WAKE_REACH_M if use is Use.NEIGHBOURS else np.inf
    if use is Use.DWELLINGS and total > limits.MAX_DWELLINGS:
        reach_m = _ALWAYS_NEAR_M
    is_crowded = np.count_nonzero(outside_m < reach_m) > _NEAREST_OF_REGISTER
    if use is Use.NEIGHBOURS and total > limits.MAX_TURBINES and is_crowded:
        reach_m = max(_ALWAYS_NEAR_M, np.sort(outside_m)[_NEAREST_OF_REGISTER])
        notify(
            InputWarning(
                f"of this large register only the turbines within {reach_m / 1e3:.0f} km cast "
                f"wakes; to count more, give a file of at most {limits.MAX_TURBINES:,}"
            )
        )
    is_near = np.isfinite(xy_m).all(axis=1) & ~is_stray
    if reach_m < np.inf:
        is_near &= outside_m < reach_m
    if far := total - int(is_near.sum()) - strays:
        noun = "turbine" if use is Use.NEIGHBOURS else use.value
        beyond = f"over {reach_m / 1e3:.0f} km" if reach_m < np.inf else "far"
        notify(f"left out {counted(far, noun)} {beyond} from the site")
    return points.only(is_near)


def without_repeats(points: Points, earlier_m: list[Floats], flag: str, notify: Notify) -> Points:
    """Leave out the turbines that stand where an earlier one does."""
    everyone_m = np.vstack([*earlier_m, points.xy])
    pairs = KDTree(everyone_m).query_pairs(_SAME_PLACE_M, output_type="ndarray")
    is_repeat = np.isin(np.arange(len(everyone_m)), pairs[:, 1])[len(everyone_m) - len(points.xy) :]
    if repeats := int(is_repeat.sum()):
        notify(InputWarning(f"left out {counted(repeats, 'turbine')} that {flag} lists twice"))
    return points.only(~is_repeat)

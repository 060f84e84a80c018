"""A layout from any file that holds one."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from windlayout.domain.fleet import is_other_hub, is_other_size
from windlayout.domain.layout import MAIN_TYPE, Layout, LayoutArray, OwnFigures, as_coordinates
from windlayout.domain.turbine import Turbine
from windlayout.domain.turbine_type import keyed
from windlayout.evaluation import fleet_in
from windlayout.inputs.assembly.locating import points_on_site
from windlayout.inputs.assembly.stated_types import (
    KnownTypes,
    stated_layout,
    tell_of_figures,
    with_commonest_as_main,
)
from windlayout.inputs.formats.naming import ColumnNames
from windlayout.inputs.formats.points.identity import fixed_modes, locks, numbers_and_names
from windlayout.inputs.formats.points.reader import read_points
from windlayout.inputs.formats.points.relevance import Use, relevant
from windlayout.inputs.formats.source import Source
from windlayout.inputs.formats.tables.points import Points
from windlayout.problem import Problem, inputs_of
from windlayout.run import Run
from windlayout.store.run_file import is_run_file, load_run
from windlayout.support import crs as systems
from windlayout.support.arrays import Floats
from windlayout.support.files import PathLike, naming
from windlayout.support.notices import InputWarning, Notify, about, ignore_notice

UNFINISHED_NOTE = "is an unfinished run; this is its best layout so far"


def load_layout(
    path: PathLike,
    problem: Problem | None = None,
    notify: Notify = ignore_notice,
    *,
    crs: str | None = None,
    columns: str | Sequence[str] = (),
) -> Floats:
    """Read a layout from a file.

    Args:
        path: A run file, a table, IEA37 or windIO YAML, or a GIS file of points.
        problem: If it is given, the positions are converted to the metres of its site, and the
            turbines get their types.
        notify: Gets each note or warning, as one line of text.
        crs: The coordinate reference system of a file that names none. By default it is that of the
            problem's boundary file.
        columns: What the columns hold where their headings do not say, as in "x=Ost,y=Nord".

    Returns:
        An array of the coordinates, of shape (turbines, 2). Without `problem` they are as the file
        gives them. The array remembers the turbines' names and types, and its attribute `layout`
        gives them as a `Layout`.

    Raises:
        InputError: If the file cannot be read as a layout.

    Example:
        >>> import windlayout as wl
        >>> from pathlib import Path
        >>> _ = Path("layout.csv").write_text("x,y\\n0,0\\n500,80")
        >>> wl.load_layout("layout.csv").tolist()
        [[0.0, 0.0], [500.0, 80.0]]
    """
    names = ColumnNames(columns)
    types = problem.other_types if problem else ()
    points = read_layout(path, names, notify, [one.turbine.name for one in types])
    names.warn_of_unused(notify)
    tell = about(path, notify)
    if problem is None:
        with naming(path):
            return LayoutArray.of(_untyped(points, tell))
    points = points._replace(xy=points_on_site(path, points, problem.site, crs, notify))
    with naming(path):
        return LayoutArray.of(typed_layout(points, _types_of(problem), tell))


def _types_of(problem: Problem) -> KnownTypes:
    density_kg_m3 = (inputs_of(problem) or {}).get("air_density_kg_m3")
    return KnownTypes(problem.turbine, problem.other_types, air_density_kg_m3=density_kg_m3)


def _untyped(points: Points, notify: Notify) -> Layout:
    """Without a problem, only a file that defines its types can give any."""
    if points.layout:
        return with_commonest_as_main(points.layout)
    identity = numbers_and_names(points, notify)
    return Layout(points.xy, *identity, locked=locks(points), **fixed_modes(points, notify))


def typed_layout(
    points: Points, known: KnownTypes, notify: Notify, is_initial: bool = False
) -> Layout:
    """The layout of points that are in the site's metres.

    The turbines of an initial layout are about to move, so their sizes count only beside types.
    """
    layout = stated_layout(points, known, notify)
    if points.layout and MAIN_TYPE not in points.layout.types:
        layout = _with_main_type(layout, known, notify)
    if is_initial and set(layout.types) <= {MAIN_TYPE, known.main.name}:
        return _as_main_type(layout, known.main, notify)
    tell_of_figures(layout, known, notify)
    return layout


def _with_main_type(layout: Layout, known: KnownTypes, notify: Notify) -> Layout:
    """If none of a windIO farm's types is one of ours, its most common one is our main type."""
    if set(layout.types) - layout.definitions.keys():
        return layout
    changed = with_commonest_as_main(layout)
    (name,) = layout.definitions.keys() - changed.definitions.keys()
    notify(f"its most common type, {name}, is taken as {known.main.name}")
    return changed


def _as_main_type(layout: Layout, main: Turbine, notify: Notify) -> Layout:
    """Only a locked turbine keeps its own figures."""
    pairs = list(zip(layout.figures, layout.locked, strict=True))
    moving = {own for own, is_locked in pairs if not is_locked}
    differs = any(is_other_size(main, own) or is_other_hub(main, own) for own in moving)
    if differs or len({own.sound_power_db for own in moving} - {None}) > 1:
        size = f"{main.rotor_diameter_m:g} m rotor at {main.hub_height_m:g} m"
        notify(
            InputWarning(
                f"its sizes tell of other turbines, but all are taken as {main.name} "
                f"({main.rated_power_w / 1e6:.3g} MW, {size}); check --turbine-type, or give "
                "turbines of another type as --keep"
            )
        )
    return replace(layout, figures=[own if locked else OwnFigures() for own, locked in pairs])


def positions_on_site(path: PathLike, points: Points, problem: Problem, notify: Notify) -> Floats:
    """For a caller that takes all turbines to be of the main type."""
    tell = about(path, notify)
    with naming(path):
        layout = stated_layout(points, _types_of(problem), tell)
    _as_main_type(replace(layout, locked=()), problem.turbine, tell)
    if any(layout.types):
        tell(InputWarning(f"its turbine types are not used, and all are {problem.turbine.name}"))
    return points_on_site(path, points, problem.site, None, notify)


def read_layout(
    path: PathLike, names: ColumnNames, notify: Notify, type_names: Collection[str] = ()
) -> Points:
    """A row of one of the `type_names` is a turbine, whatever that name sounds like."""
    notify = about(path, notify)
    with naming(path):
        if is_run_file(path):
            return points_of_run(load_run(path), notify)
        points = read_points(Source(path, names), Use.LAYOUT, notify)
        points = relevant(points, Use.LAYOUT, notify, type_names)
        return points._replace(xy=as_coordinates(points.xy))


def points_of_run(run: Run, notify: Notify) -> Points:
    """A run's layout for use in another problem, to which it brings its own further types."""
    if not run.finished:
        notify(UNFINISHED_NOTE)
    fleet = fleet_in(run)
    definitions = keyed(fleet.conditions.other_types)
    keys = [MAIN_TYPE, *definitions]
    layout = replace(
        fleet.layout,
        types=[keys[kind] for kind in fleet.kinds],
        figures=(),
        definitions={key: one.at(one.xy_m[:0]) for key, one in definitions.items()},
    )
    return Points(run.xy_m, systems.Frame(run.problem.site.crs), layout=layout)

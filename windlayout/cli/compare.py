"""`windlayout compare`."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import click

from windlayout.cli.console import compiling_aloud, note, show, show_json, show_table
from windlayout.cli.flags import flags
from windlayout.cli.repeats import CheckedCommand
from windlayout.inputs.options.catalog import CASES
from windlayout.support.errors import InputError
from windlayout.support.wording import counted

if TYPE_CHECKING:
    from windlayout.outputs.ranking import Entry
    from windlayout.support.arrays import Floats

_CIRCLES = ("iea37-16", "iea37-36", "iea37-64")


@click.command("compare", cls=CheckedCommand)
@click.argument("paths", metavar="[RUN_OR_LAYOUT]...", nargs=-1)
@click.option(
    "--case",
    metavar="NAME",
    help=f"{CASES}.  [default: those of the files, or the three circles]",
)
@flags("columns", "json")
def command(paths: tuple[str, ...], case: str | None, columns: tuple[str, ...], json: bool) -> None:
    """Rank runs or layouts among the published IEA Wind Task 37 results.

    Every layout is scored afresh. Entries that break a constraint by 1 cm or more are marked. A
    run of any other problem is listed apart, and never ranked.
    """
    from windlayout.inputs.assembly.cases import load_case, matching_case
    from windlayout.inputs.assembly.layouts import positions_on_site, read_layout
    from windlayout.inputs.formats.naming import ColumnNames
    from windlayout.outputs.ranking import rank_layouts, sources
    from windlayout.store.run_file import is_run_file, load_run

    layouts: dict[str, list[tuple[str, Floats]]] = (
        {load_case(case).name: []} if case is not None else {}
    )
    unranked: list[dict[str, Any]] = []
    names = ColumnNames(columns)
    for path in paths:
        if not is_run_file(path):
            points = read_layout(path, names, note)
            own = _case_of_layout(path, len(points.xy), case)
            layouts.setdefault(own, []).append(
                (path, positions_on_site(path, points, load_case(own), note))
            )
            continue
        run = load_run(path)
        name = path if run.finished else f"{path} (unfinished)"
        matched = matching_case(run.problem)
        if matched and case in (None, matched):
            layouts.setdefault(matched, []).append((name, run.xy_m))
        else:
            reason = (
                f"a run of {matched}, not {case}" if matched else "its problem is not an IEA37 case"
            )
            unranked.append({"name": name, "aep_mwh": run.aep_mwh, "reason": reason})
    names.warn_of_unused(note)
    if not paths and case is None:
        layouts = {name: [] for name in _CIRCLES}
    with compiling_aloud():
        rankings = {name: rank_layouts(name, entries) for name, entries in layouts.items()}

    if json:
        listed = [
            {
                "case": name,
                "entries": [asdict(entry) | {"feasible": entry.feasible} for entry in ranking],
            }
            for name, ranking in rankings.items()
        ]
        show_json({"rankings": listed, "unranked": unranked, "sources": sources()})
        return
    show_rankings(rankings)
    for entry in unranked:
        show(f"Not ranked: {entry['name']}, {entry['aep_mwh']:,.2f} MWh: {entry['reason']}.")


def show_rankings(rankings: dict[str, list["Entry"]]) -> None:
    from windlayout.outputs.sections.ranking import ranking_notes, ranking_table

    for name, ranking in rankings.items():
        show(name)
        show_table(ranking_table(ranking)._replace(remark=""), optional=(2, 7, 4))
        show()
    if rankings:
        show(
            "\n".join(ranking_notes([entry for ranking in rankings.values() for entry in ranking]))
        )


def _case_of_layout(path: str, count: int, case: str | None) -> str:
    from windlayout.inputs.assembly.cases import case_with_turbines

    own = case_with_turbines(count)
    if own is None or case not in (None, own):
        raise InputError(
            f"{path} has {counted(count, 'turbine')}, which does not fit {case or 'any IEA37 case'}"
        )
    if case is None:
        note(f"{path} has {counted(count, 'turbine')}, so it is scored as {own}")
    return own

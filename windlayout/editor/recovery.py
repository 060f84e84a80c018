"""Finding the unsaved edits of an earlier start, and deciding whether they still fit.

Edits that do not fit stay in their file, and a later start that they fit takes them up.
"""

import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import shapely

from windlayout.editor import first_journal
from windlayout.editor.building import Stages
from windlayout.editor.choices import TypeChoices
from windlayout.editor.draft import BASE, Draft
from windlayout.editor.journal import VERSION, Journal, event_in
from windlayout.editor.project import Project
from windlayout.editor.stored_design import Json
from windlayout.inputs.options.project import ProjectTables
from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError
from windlayout.support.files import checksum
from windlayout.support.notices import Notify
from windlayout.support.wording import counted, listed
from windlayout.support.writing import free_path

_DAMAGE = (ValueError, LookupError, TypeError, AttributeError, shapely.errors.ShapelyError)


def _places(xy_m: Floats | None) -> str:
    return "" if xy_m is None else checksum((xy_m.round(2) + 0.0).tobytes())


def header_of(stages: Stages, draft: Draft) -> Json:
    """`fit` has the inputs that edits depend on, under the words that name them in a message.

    Edits outlive any other change, such as one of the wind or the turbine.
    """
    project = stages.project
    problem = stages.of(draft, BASE).problem
    design = draft.designs.get(BASE)
    owner = project.file or project.layout_file
    site = problem.site.outline.wkb + repr(problem.site.crs).encode() if problem else b""
    site_file = "" if owner else str(draft.options.get("boundary") or draft.options.get("system"))
    return {
        "project": owner and os.path.realpath(owner),
        "is_new": bool(project.file and not project.file.exists()),
        "command": project.command,
        "tables": draft.tables._asdict(),
        "fit": {
            "another boundary": checksum(site) + site_file,
            "another number of turbines": problem and problem.turbine_count,
            "another first layout": _places(design.xy_m if design else None),
            "other kept turbines": _places(problem.kept.xy_m if problem and problem.kept else None),
        },
    }


def usual_path(project: Project, header: Json) -> Path:
    key = checksum(repr((header["project"], header["fit"])).encode(errors="replace"))
    return project.shelf.folder / f".{project.shelf.stem}-{key}.edits"


def _is_same_project(theirs: Json, ours: Json) -> bool:
    """A project that was moved is the same one, and a copy of it is not."""
    then = theirs.get("project")
    now = ours["project"]
    if then == now or not (then and now) or theirs.get("is_new") or ours["is_new"]:
        return bool(then == now)
    return Path(then).name == Path(now).name and not os.path.exists(then)


def journal_files(folder: Path) -> Iterator[tuple[Path, list[bytes]]]:
    """The newest first, each with its whole lines."""
    found = []
    for path in folder.glob(".*.edits"):
        with suppress(OSError):
            lines = path.read_bytes().splitlines(keepends=True)
            if lines := lines if b"".join(lines[-1:]).endswith(b"\n") else lines[:-1]:
                found.append((path.stat().st_mtime, path, lines))
    for _, path, lines in sorted(found, reverse=True):
        yield path, lines


def replayed(path: Path, lines: list[bytes]) -> tuple[Journal, bool]:
    """The events up to the first damaged one, and whether those are all."""
    journal = Journal(path, event_in(lines[0]))
    if journal.headers[0].get("version") != VERSION:
        return journal, True
    try:
        for line in lines[1:]:
            journal.replay(line)
    except _DAMAGE:
        return journal, False
    return journal, True


class Recovery:
    """`notify` is told of every edit that is not taken up."""

    def __init__(self, stages: Stages, opened: Draft, notify: Notify) -> None:
        self._stages = stages
        self._opened = opened
        self._notify = notify
        self._header = header_of(stages, opened)
        self.usual_path = usual_path(stages.project, self._header)
        problem = stages.of(opened, BASE).problem
        design = opened.designs.get(BASE)
        layout = design.layout if design else None
        self._start = (
            first_journal.Start(stages.project, opened, problem, layout) if problem else None
        )

    def journal(self) -> Journal:
        """The newest one that fits and has unsaved edits, or else one of the opened project."""
        found = None
        first_path = self._start and first_journal.path_of(self._start)
        for path, lines in journal_files(self.usual_path.parent):
            if lines[0].startswith(b"{") or path == first_path:
                journal = self._of_first_version(path, lines, is_wanted=found is None)
            else:
                journal = self._of_this_version(path, lines, is_wanted=found is None)
            found = found or journal
        if found is None:
            found = self._empty()
            found.push(self._opened, is_deferred=True)
            found.mark_saved(is_deferred=True)
        return found

    def _empty(self) -> Journal:
        return Journal(free_path(self.usual_path), self._header)

    def _of_this_version(self, path: Path, lines: list[bytes], is_wanted: bool) -> Journal | None:
        try:
            stored, is_whole = replayed(path, lines)
        except ValueError:
            if path.name.startswith(self.usual_path.stem):
                self._keep_damaged(path, self._empty())
            return None
        headers = [one for one in stored.headers if _is_same_project(one, self._header)]
        if not headers:
            return None
        if stored.headers[0].get("version") != VERSION:
            self._set_aside(path, "another version of windlayout")
            return None
        if is_whole and stored.is_saved:
            return None
        header = next((one for one in headers[::-1] if not self._misfits(one)), headers[-1])
        then = ProjectTables(**header["tables"])
        journal = stored.restated(
            free_path(self.usual_path), self._header, lambda one: one.rebased(then, self._opened)
        )
        if misfits := self._misfits(header) or self._lacking_types(journal):
            self._set_aside(path, misfits[0], header["command"])
            return None
        if not is_wanted:
            self._notify(f"older unsaved edits are in {path}, and come back once these are saved")
            return None
        return self._in_place_of(path, journal) if is_whole else self._keep_damaged(path, journal)

    def _misfits(self, header: Json) -> list[str]:
        return [what for what, own in self._header["fit"].items() if header["fit"].get(what) != own]

    def _lacking_types(self, journal: Journal) -> list[str]:
        if not journal.drafts:
            return []
        design = journal.current.designs.get(BASE)
        problem = self._stages.of(journal.current, BASE).problem
        lacking = TypeChoices(problem).lacking(design.layout) if design and problem else set()
        return [f"the turbine type {listed(sorted(lacking))}"] if lacking else []

    def _of_first_version(self, path: Path, lines: list[bytes], is_wanted: bool) -> Journal | None:
        if self._start is None or path != first_journal.path_of(self._start):
            if path.name.startswith(f".{self._stages.project.shelf.stem}-"):
                self._set_aside(path, "another boundary, layout or number of turbines")
            return None
        journal = self._empty()
        try:
            first_journal.replay(lines, journal, self._start)
        except first_journal.UnfitError as error:
            self._set_aside(path, str(error))
            return None
        except _DAMAGE:
            return self._keep_damaged(path, journal) if is_wanted else None
        return self._in_place_of(path, journal) if is_wanted and not journal.is_saved else None

    def _in_place_of(self, path: Path, journal: Journal) -> Journal:
        with suppress(InputError, OSError):  # On a full disk, the old file stays.
            journal.flush()
            path.unlink()
        return journal

    def _set_aside(self, path: Path, made_with: str, command: str = "") -> None:
        how = f" It was started as: {command}" if command else ""
        self._notify(
            f"unsaved edits from an earlier start were made with {made_with}, so they are set "
            f"aside in {path}. To take them up, start the editor with the inputs that it had then; "
            f"to drop them, delete that file.{how}"
        )

    def _keep_damaged(self, path: Path, sound: Journal) -> Journal | None:
        """The edits before the damage go on in a new journal."""
        with suppress(InputError, OSError):
            if not sound.is_saved:
                sound.flush()
            path = path.rename(free_path(path.with_suffix(".damaged")))
        edits = "no edit" if sound.is_saved else counted(len(sound.drafts) - 1, "edit")
        self._notify(
            f"the file of unsaved edits is damaged, and is set aside as {path}; {edits} could be "
            "recovered, and any later ones are missing"
        )
        return None if sound.is_saved else sound

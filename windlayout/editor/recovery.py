"""Finding the unsaved edits of an earlier start, and deciding whether they still fit.

Edits that do not fit stay in their file, and a later start that they fit takes them up.
"""

import os
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, count
from pathlib import Path

import shapely

from windlayout.editor import first_journal
from windlayout.editor.choices import TypeChoices
from windlayout.editor.journal import VERSION, Journal, event_in
from windlayout.editor.start import Start
from windlayout.editor.stored_design import Json
from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError
from windlayout.support.files import checksum
from windlayout.support.notices import Notify
from windlayout.support.wording import counted, listed

_DAMAGE = (ValueError, LookupError, TypeError, AttributeError, shapely.errors.ShapelyError)


def _places(xy_m: Floats | None) -> str:
    return "" if xy_m is None else checksum((xy_m.round(2) + 0.0).tobytes())


def header_of(start: Start) -> Json:
    """`fit` has the inputs that edits depend on, under the words that name them in a message.

    Edits outlive any other change, such as one of the wind or the turbine.
    """
    problem = start.problem
    owner = start.project_file or start.layout_file
    site = problem.site.outline.wkb + repr(problem.site.crs).encode()
    return {
        "project": owner and os.path.realpath(owner),
        "command": start.command,
        "fit": {
            "another boundary": checksum(site) + ((not owner and start.site_file) or ""),
            "another number of turbines": problem.turbine_count,
            "another first layout": _places(start.layout.xy_m if start.layout else None),
            "other kept turbines": _places(problem.kept.xy_m if problem.kept else None),
        },
    }


def usual_path(start: Start) -> Path:
    header = header_of(start)
    key = checksum(repr((header["project"], header["fit"])).encode(errors="replace"))
    return start.shelf.folder / f".{start.shelf.stem}-{key}.edits"


def _free_path(wanted: Path) -> Path:
    paths = chain([wanted], (wanted.with_stem(f"{wanted.stem}-{n}") for n in count(2)))
    return next(path for path in paths if not os.path.lexists(path))


def _is_same_project(theirs: str | None, ours: str | None) -> bool:
    """A project that was moved is the same one, and a copy of it is not."""
    if theirs == ours or not (theirs and ours):
        return theirs == ours
    return Path(theirs).name == Path(ours).name and not os.path.exists(theirs)


class Recovery:
    """`notify` is told of every edit that is not taken up."""

    def __init__(self, start: Start, choices: TypeChoices, notify: Notify) -> None:
        self._start = start
        self._choices = choices
        self._notify = notify
        self._header = header_of(start)
        self._usual_path = usual_path(start)

    def journal(self) -> Journal:
        """The newest one that fits and has unsaved edits, or else an empty one."""
        found = None
        for path, lines in self._files():
            if lines[0].startswith(b"{") or path == first_journal.path_of(self._start):
                journal = self._of_first_version(path, lines, is_wanted=found is None)
            else:
                journal = self._of_this_version(path, lines, is_wanted=found is None)
            found = found or journal
        return found or self._empty()

    def _empty(self) -> Journal:
        return Journal(_free_path(self._usual_path), self._header)

    def _files(self) -> Iterator[tuple[Path, list[bytes]]]:
        """The newest first, each with its whole lines."""
        found = []
        for path in self._start.shelf.folder.glob(".*.edits"):
            with suppress(OSError):
                lines = path.read_bytes().splitlines(keepends=True)
                if lines := lines if b"".join(lines[-1:]).endswith(b"\n") else lines[:-1]:
                    found.append((path.stat().st_mtime, path, lines))
        for _, path, lines in sorted(found, reverse=True):
            yield path, lines

    def _of_this_version(self, path: Path, lines: list[bytes], is_wanted: bool) -> Journal | None:
        try:
            header = event_in(lines[0])
        except ValueError:
            if path.name.startswith(self._usual_path.stem):
                self._keep_damaged(path, self._empty())
            return None
        if not _is_same_project(header.get("project"), self._header["project"]):
            return None
        if header.get("version") != VERSION:
            self._set_aside(path, "a later windlayout")
            return None
        journal = Journal(path, header)
        whole = self._replayed(journal, lines)
        if whole == len(lines) and not journal.has_unsaved_edits:
            return None
        changed = [
            what for what, own in self._header["fit"].items() if header["fit"].get(what) != own
        ]
        if lacking := {n for one in journal.designs for n in self._choices.lacking(one.layout)}:
            changed.append(f"the turbine type {listed(sorted(lacking))}")
        if changed:
            self._set_aside(path, changed[0], header["command"])
            return None
        if not is_wanted:
            self._notify(f"older unsaved edits are in {path}, and come back once these are saved")
            return None
        if whole == len(lines):
            journal.continue_file(sum(map(len, lines)))
            return journal
        journal = self._empty()
        self._replayed(journal, lines)
        return self._keep_damaged(path, journal)

    def _replayed(self, journal: Journal, lines: list[bytes]) -> int:
        """Replay the events up to the first damaged one, and count the sound lines."""
        for at, line in enumerate(lines[1:], 1):
            try:
                journal.replay(line, self._choices)
            except _DAMAGE:
                return at
        return len(lines)

    def _of_first_version(self, path: Path, lines: list[bytes], is_wanted: bool) -> Journal | None:
        if path != first_journal.path_of(self._start):
            if path.name.startswith(f".{self._start.shelf.stem}-"):
                self._set_aside(path, "another boundary, layout or number of turbines")
            return None
        journal = self._empty()
        try:
            first_journal.replay(lines, journal, self._start, self._choices)
        except first_journal.UnfitError as error:
            self._set_aside(path, str(error))
            return None
        except _DAMAGE:
            return self._keep_damaged(path, journal) if is_wanted else None
        if not (is_wanted and journal.has_unsaved_edits):
            return None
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
            if sound.has_unsaved_edits:
                sound.flush()
            path = path.rename(_free_path(path.with_suffix(".damaged")))
        edits = counted(len(sound.designs) - 1, "edit") if sound.has_unsaved_edits else "no edit"
        self._notify(
            f"the file of unsaved edits is damaged, and is set aside as {path}; {edits} could be "
            "recovered, and any later ones are missing"
        )
        return sound if sound.has_unsaved_edits else None

"""The start page, and which project is open."""

import os
import secrets
import threading
from contextlib import ExitStack, suppress
from pathlib import Path

from windlayout.editor import opening
from windlayout.editor.opening import REPORTS, Opened
from windlayout.editor.recovery import journal_files, replayed
from windlayout.editor.stored_design import Json
from windlayout.editor.tables import relative
from windlayout.editor.workspace import Workspace
from windlayout.inputs.examples import EXAMPLES, PROJECT_FILE, copy_example
from windlayout.inputs.options.project import read_project
from windlayout.support.confinement import Confinement
from windlayout.support.errors import InputError
from windlayout.support.notices import ignore_notice
from windlayout.support.wording import command_text
from windlayout.support.writing import free_path

_NEW_FOLDER = Path("new-farm")
_CIRCLE = {"radius_m": 1300.0, "turbines": 16}
_DEEPEST = 2
_MOST_FOLDERS = 300
_MOST_LISTED = 40


class Desk(ExitStack):
    """A page can open only what the start page lists, and all of that is in the working folder."""

    def __init__(self, first: Opened | None) -> None:
        super().__init__()
        self.workspace = Workspace(first) if first else None
        self.session = secrets.token_hex(8)
        """Changes with the project, so that a tab that shows another can change nothing."""
        self._switching = threading.Lock()
        self.callback(self._switch, None)

    def listing(self) -> Json:
        files = _files_here()
        unsaved = _with_unsaved_edits()
        projects = [path for path in files if path.suffix == ".toml" and _is_project(path)]
        projects += [path for path in unsaved if not path.exists() and path.parent.is_dir()]
        runs = [path for path in files if path.suffix == ".h5" and path.parent.name != "layouts"]

        def entries(paths: list[Path]) -> list[Json]:
            paths = sorted(paths, key=lambda path: (path not in unsaved, -_changed_s(path)))
            return [
                {
                    "path": path.as_posix(),
                    "changed_s": _changed_s(path),
                    "is_unsaved": path in unsaved,
                }
                for path in paths[:_MOST_LISTED]
            ]

        return {"folder": Path.cwd().name, "projects": entries(projects), "runs": entries(runs)}

    def create(self) -> None:
        folder = free_path(_NEW_FOLDER)
        try:
            folder.mkdir()
        except OSError as error:
            raise InputError(f"{folder}: cannot be made: {error.strerror}") from None
        self._switch(opening.new_project(folder / PROJECT_FILE))

    def open_example(self, name: str) -> None:
        if name == "circle":
            command = "windlayout edit --radius 1300 --turbines 16"
            self._switch(opening.opened(None, _CIRCLE, command, ignore_notice, is_trusted=False))
        elif name in EXAMPLES:
            self._open(copy_example(name, free_path(Path(f"example-{name}"))))
        else:
            raise InputError("there is no such example")

    def open(self, name: str) -> None:
        listing = self.listing()
        if name not in (one["path"] for one in (*listing["projects"], *listing["runs"])):
            raise InputError("there is no such project or run in the working folder")
        self._open(Path(name))

    def leave(self) -> None:
        self._switch(None)

    def _open(self, path: Path) -> None:
        if not path.exists():
            self._switch(opening.new_project(path))
            return
        is_run = path.suffix == ".h5"
        command = command_text(["windlayout", "edit", *([] if is_run else ["--project"]), path])
        layout, flags = (str(path), {}) if is_run else (None, {"project": str(path)})
        self._switch(opening.opened(layout, flags, command, ignore_notice, is_trusted=False))

    def _switch(self, opened: Opened | None) -> None:
        with self._switching:
            workspace = self.workspace
            self.workspace = None
            self.session = secrets.token_hex(8)
            if workspace:
                workspace.close()
                file = workspace.project.file
                if (
                    file
                    and not file.exists()
                    and Path(relative(file, Path())) not in _with_unsaved_edits()
                ):
                    with suppress(OSError):  # A new project that was left empty leaves nothing.
                        file.parent.rmdir()
            self.workspace = Workspace(opened) if opened else None


def _files_here() -> list[Path]:
    here = Confinement(Path())
    found: list[Path] = []
    folders = [Path()]
    for folder in folders:
        with suppress(OSError):
            for path in sorted(folder.iterdir()):
                if path.name.startswith(".") or not (path.name.isprintable() and here.allows(path)):
                    continue
                if path.is_file():
                    found.append(path)
                elif len(path.parts) <= _DEEPEST and len(folders) < _MOST_FOLDERS:
                    folders.append(path)
    return found


def _is_project(path: Path) -> bool:
    """One with a mistake is still listed if it has the usual name, so that opening it says why."""
    try:
        return bool(read_project(path).base)
    except InputError:
        return path.name == PROJECT_FILE


def _with_unsaved_edits() -> set[Path]:
    here = Confinement(Path())
    found = set()
    for path, lines in journal_files(REPORTS):
        with suppress(ValueError):
            journal, _ = replayed(path, lines)
            owner = journal.headers[-1].get("project")
            if owner and not journal.is_saved and here.allows(owner):
                found.add(Path(relative(owner, Path(os.path.realpath(".")))))
    return found


def _changed_s(path: Path) -> float:
    return (path if path.exists() else path.parent).stat().st_mtime

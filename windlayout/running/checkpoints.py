"""The file that a running search keeps up to date."""

import tempfile
from contextlib import ExitStack
from pathlib import Path

from windlayout.run import Run
from windlayout.store.run_file import save_run
from windlayout.support.errors import InputError
from windlayout.support.files import PathLike
from windlayout.support.notices import Notify
from windlayout.support.writing import require_writable, sole_writer


class RunFile(ExitStack):
    """Holds the file's lock from creation until it is closed."""

    def __init__(self, path: PathLike, force: bool, notify: Notify) -> None:
        super().__init__()
        self._path = require_writable(path, force=True)
        self._notify = notify
        self._is_ours = force
        self._failing = False
        with ExitStack() as guard:
            guard.enter_context(sole_writer(path))
            require_writable(path, force)
            self.push(guard.pop_all())

    def _save(self, run: Run) -> None:
        save_run(run, self._path, self._is_ours)
        self._is_ours = True
        self._failing = False

    def save_checkpoint(self, run: Run) -> None:
        """A failure is no reason to throw the search away: space may be freed before the end."""
        try:
            self._save(run)
        except InputError as error:
            if not self._failing:
                self._notify(f"{error}; the search continues, and will try again")
            self._failing = True

    def save_final(self, run: Run) -> None:
        try:
            self._save(run)
        except InputError as error:
            try:
                rescue = Path(tempfile.mkdtemp(prefix="windlayout-")) / self._path.name
                save_run(run, rescue)
            except (OSError, InputError):
                raise error from None
            raise InputError(f"{error}; the run was saved to {rescue} instead") from None

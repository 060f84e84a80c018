"""Changes to the inputs. One that is refused changes nothing, and waits beside its field.

Some inputs need each other, as dwellings need a sound power, and no order of giving them would do.
So each change is tried together with those that wait.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import combinations
from pathlib import Path

from windlayout.editor.project import Project
from windlayout.editor.uploads import FOLDER, Upload
from windlayout.inputs.options.catalog import PROBLEM
from windlayout.inputs.options.plain_words import keys_named_in
from windlayout.inputs.options.project import Table
from windlayout.support.errors import InputError

_MOST_TOGETHER = 5
"""Every subset of so many waiting changes may be tried."""
_DROP_TOGETHER = "; drop it here together with the file that names it"


class RefusedError(InputError):
    """The page shows its cause beside the field."""


@dataclass(eq=False)
class Change:
    key: str
    """Its field."""
    label: str
    apply: Callable[[Table, Path], Table]
    """The second argument is the folder of the upload's files, if there is an upload."""
    text: str = ""
    """What was typed, or the names of the files."""
    upload: Upload | None = None
    is_typed: bool = False
    error: str = ""
    before: Table = field(default_factory=dict)
    """The inputs when it was made. What has been given since may have been meant for it."""

    @property
    def subjects(self) -> set[str]:
        return {self.key.partition(".")[0], *keys_named_in(self.error)}


Attempt = Callable[[Table, list[Change]], None]
"""Takes up the table that these changes give, or raises InputError and changes nothing."""


@dataclass
class Changes:
    waiting: dict[str, Change] = field(default_factory=dict)

    def make(self, change: Change, table: Table, project: Project, attempt: Attempt) -> Table:
        """Return the inputs from before the earliest of the changes that were taken up."""
        self.waiting.pop(change.key, None)
        change.before = table
        for group in self._groups(change):
            try:
                self._attempt(group, table, project, attempt)
            except InputError as error:
                cause = _without_folders(str(error), project)
                if len(group) == 1:
                    is_missing = change.upload and cause.endswith(": no such file")
                    change.error = cause + (_DROP_TOGETHER if is_missing else "")
                elif len(group) == 2 and change.key in keys_named_in(group[0].error):
                    group[0].error = cause  # It has got one of the things that it lacked.
                continue
            for one in group:
                self.waiting.pop(one.key, None)
            return group[0].before
        self.waiting[change.key] = change
        raise RefusedError(change.error)

    def _groups(self, change: Change) -> Iterator[list[Change]]:
        """First all that wait, then ever fewer of those that bear on the change."""
        others = list(self.waiting.values())
        if others:
            yield [*others, change]
        related = self._related(change)[-_MOST_TOGETHER:]
        for size in range(min(len(related), len(others) - 1), 0, -1):
            yield from ([*group, change] for group in combinations(related, size))
        yield [change]

    def _related(self, change: Change) -> list[Change]:
        """A message names the options that would settle it."""
        subjects = {change.key.partition(".")[0]}
        for _ in self.waiting:
            for other in self.waiting.values():
                subjects |= other.subjects if other.subjects & subjects else set()
        return [other for other in self.waiting.values() if other.subjects & subjects]

    def _attempt(
        self,
        group: list[Change],
        table: Table,
        project: Project,
        attempt: Attempt,
    ) -> None:
        uploads = [one.upload for one in group if one.upload]
        held = project.run.held if project.run else ()
        try:
            changed = table
            for one in group:
                folder = one.upload.place(project.folder, held) if one.upload else project.folder
                changed = one.apply(changed, folder)
            try:
                attempt(changed, group)
            except InputError as error:
                if (lean := _without_leftovers(table, changed)) == changed:
                    raise
                try:
                    attempt(lean, group)
                except InputError:
                    raise error from None
        except BaseException:
            for upload in uploads[::-1]:
                upload.withdraw()
            raise
        for upload in uploads:
            upload.keep()


def _without_folders(message: str, project: Project) -> str:
    """A refused file is not in the project, so only its name means anything."""
    return re.sub(rf"{re.escape(str(project.folder / FOLDER))}[/\\](\d+[/\\])?", "", message)


def _replaced(before: Table, after: Table) -> set[str]:
    return {n for n, o in PROBLEM.items() if o.key in before and before[o.key] != after.get(o.key)}


def _without_leftovers(before: Table, after: Table) -> Table:
    """Without the options that were given to suit what has now been replaced."""
    replaced = _replaced(before, after)
    left = {o.key for o in PROBLEM.values() if replaced & {*o.suits}} & before.keys()
    return {key: value for key, value in after.items() if key not in left or value != before[key]}


def remarks_on(before: Table, after: Table) -> dict[str, str]:
    """By key: the options that still apply, although they described what has been replaced."""
    replaced = _replaced(before, after)
    return {
        option.key: f"{option.flag} was given for the former {PROBLEM[option.describes].flag}, "
        "and still applies; clear it if it should not"
        for option in PROBLEM.values()
        if option.describes in replaced
        and option.describes
        and option.key in after
        and after[option.key] == before.get(option.key)
    }

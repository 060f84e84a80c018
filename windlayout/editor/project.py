"""What the editor was opened on."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from windlayout.editor.shelf import Shelf
from windlayout.inputs.options.merging import Values
from windlayout.inputs.options.project import Table
from windlayout.problem import Problem
from windlayout.support.confinement import Confinement
from windlayout.support.input_file import InputFile, Resolved


@dataclass(frozen=True, eq=False)
class OpenedRun:
    """A run needs none of its files, so the editor's options are changes to its problem."""

    problem: Problem
    table: Table
    """Its inputs."""
    held: Mapping[str, InputFile | Resolved]
    """What stands for each file that the table names, by its absolute path."""
    objective: str


@dataclass(frozen=True, eq=False)
class Project:
    folder: Path
    """Its options' paths are relative to this, and uploads go into it."""
    file: Path | None
    """That of a new project is not written yet."""
    confinement: Confinement
    shelf: Shelf
    command: str
    run: OpenedRun | None = None
    implied: Values = field(default_factory=dict)
    """The site of a layout that was opened without one."""
    layout_file: str | None = None

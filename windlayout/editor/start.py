"""What the editor was started on."""

from typing import NamedTuple

from windlayout.domain.layout import Layout
from windlayout.domain.network import Network
from windlayout.editor.saved import Shelf
from windlayout.problem import Problem
from windlayout.search.settings import SearchSettings


class Start(NamedTuple):
    problem: Problem
    layout: Layout | None
    network: Network | None
    settings: SearchSettings
    shelf: Shelf
    command: str
    project_file: str | None = None
    layout_file: str | None = None
    initial_file: str | None = None
    site_file: str | None = None

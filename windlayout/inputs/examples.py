"""The example sites that come with windlayout."""

from pathlib import Path

from windlayout.support.resources import data_directory
from windlayout.support.writing import require_writable, write_atomically

PROJECT_FILE = "farm.toml"
EXAMPLES = {"offshore": "example", "onshore": "example-onshore"}


def copy_example(name: str, folder: Path, force: bool = False) -> Path:
    """Write its files into a folder, or none of them, and return the project file."""
    sources = [
        path for path in (data_directory() / EXAMPLES[name]).iterdir() if path.suffix != ".md"
    ]
    sources.sort(key=lambda path: (path.name != PROJECT_FILE, path.name))
    for source in sources:
        require_writable(folder / source.name, force)
    for source in sources:
        write_atomically(folder / source.name, source.read_bytes(), force)
    return folder / PROJECT_FILE

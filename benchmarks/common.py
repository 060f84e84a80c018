"""Where benchmark results go, and on what they were measured."""

import platform
from collections.abc import Iterable, Sequence
from importlib import metadata
from pathlib import Path

from windlayout.paper.tables import markdown_table
from windlayout.support.cores import worker_count

ROOT = Path(__file__).resolve().parent.parent
RESULTS = ROOT / "reports" / "benchmarks"


def machine(*packages: str) -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    processor = next(
        (line.split(":")[1] for line in lines if "model name" in line), platform.machine()
    )
    versions = ", ".join(f"{name} {metadata.version(name)}" for name in ("numba", *packages))
    hardware = f"{processor.strip()}, {worker_count(None)} cores"
    return f"{hardware}; Python {platform.python_version()}, {versions}."


def section(title: str, method: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    text = f"## {title}\n\n{method}\n\n{markdown_table(header, rows)}"
    print(text, flush=True)
    return text


def write_page(name: str, title: str, sections: Iterable[str], *packages: str) -> None:
    head = f"# {title}\n\nWritten by `python benchmarks/{name}.py`. {machine(*packages)}\n"
    (RESULTS / f"{name}.md").write_text("\n".join([head, *sections]), encoding="utf-8")

"""Where benchmark results go, and on what they were measured."""

import json
import os
import platform
import shlex
import subprocess
import sys
import time
from collections.abc import Iterable, Sequence
from importlib import metadata
from pathlib import Path
from typing import Any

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
    # Virtual machines give processors of very different speeds the same name.
    if any(" avx2" in line and " avx512f" not in line for line in lines):
        processor += " without AVX-512"
    versions = ", ".join(f"{name} {metadata.version(name)}" for name in ("numba", *packages))
    hardware = f"{processor.strip()}, {worker_count(None)} cores"
    return f"{hardware}; Python {platform.python_version()}, {versions}."


def in_checkout(checkout: Path, cache: Path | None = None) -> dict[str, str]:
    """The environment in which Python 3.11 or later imports windlayout from this clone."""
    cached = {"WINDLAYOUT_CACHE_DIR": str(cache)} if cache else {}
    return os.environ | {"PYTHONPATH": str(checkout), "PYTHONSAFEPATH": "1"} | cached


def measure(
    options: str, seed: int, path: Path, environment: dict[str, str] | None = None
) -> dict[str, Any]:
    """Run `windlayout optimize` in a process of its own."""
    command = [sys.executable, "-m", "windlayout", "optimize", *shlex.split(options)]
    command += ["--seed", str(seed), "--json", "--force", "--out", str(path)]
    started = time.monotonic()
    with subprocess.Popen(command, stdout=subprocess.PIPE, cwd=ROOT, env=environment) as process:
        assert process.stdout is not None
        output = process.stdout.read()
        usage = os.wait4(process.pid, 0)[2]
    wall_s = time.monotonic() - started
    facts = json.loads(output)
    result = {key: facts[key] for key in ("aep_mwh", "fine_aep_mwh", "feasible")}
    result["lcoe_per_mwh"] = facts.get("lcoe_per_mwh")
    return result | {"seed": seed, "wall_s": wall_s, "peak_mb": usage.ru_maxrss / 1024}


def section(title: str, method: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    text = f"## {title}\n\n{method}\n\n{markdown_table(header, rows)}"
    print(text, flush=True)
    return text


def write_page(name: str, title: str, sections: Iterable[str], *packages: str) -> None:
    head = f"# {title}\n\nWritten by `python benchmarks/{name}.py`. {machine(*packages)}\n"
    (RESULTS / f"{name}.md").write_text("\n".join([head, *sections]), encoding="utf-8")

import json
import os
import shutil
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings
from playwright.sync_api import sync_playwright

import windlayout as wl
from windlayout.cli import main

ROOT = Path(__file__).resolve().parent.parent
EXAMPLE = ROOT / "data" / "example"
FIGURES = [
    "layout",
    "wake",
    "rose",
    "power",
    "yield",
    "waterfall",
    "convergence",
    "substrates",
    "noise",
]

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=25,
    database=None,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    folder = ROOT.parent / "shared"
    if not (folder / "reference").is_dir():
        pytest.skip("needs the published reference files in ../shared, which are not ours to ship")
    return folder


@pytest.fixture(autouse=True)
def _in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def browser():
    path = os.environ.get("WINDLAYOUT_BROWSER") or shutil.which("chromium")
    if not (path := path or shutil.which("google-chrome")):
        pytest.skip("needs Chromium on PATH, or its path in WINDLAYOUT_BROWSER")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture
def page(browser):
    with browser.new_context(viewport={"width": 1280, "height": 720}) as context:
        yield context.new_page()


class Result(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def cli(capfd):
    """Runs a command line in this process; words that may hold spaces follow the first text."""

    def run(line, *more):
        capfd.readouterr()
        with pytest.raises(SystemExit) as stop:
            main([*line.split(), *map(str, more)])
        return Result(stop.value.code or 0, *capfd.readouterr())

    return run


@pytest.fixture(scope="session")
def case_run():
    return wl.optimize(wl.load_case("iea37-16"), effort="quick")


@pytest.fixture(scope="session")
def example_problem():
    return wl.load_problem(
        boundary=EXAMPLE / "lease.geojson",
        exclude=[EXAMPLE / "wrecks.shp", f"{EXAMPLE / 'cable.kml'}@100"],
        wind=EXAMPLE / "mast.tab",
        turbine_type=EXAMPLE / "turbine.wtg",
        turbines=12,
        min_spacing="4D",
        directions=36,
    )


@pytest.fixture(scope="session")
def example_run(example_problem):
    return wl.optimize(example_problem, evaluations=2000)


@pytest.fixture
def run_file(case_run):
    case_run.save("run.h5")
    return Path("run.h5")


def write(name, content, encoding="utf-8"):
    path = Path(name)
    path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
    return path

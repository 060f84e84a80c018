import gc
import json
import os

# Each test process has a core of its own, and idle threads of BLAS would spin on another's.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("OMP_NUM_THREADS", "1")
# numba and matplotlib make millions of objects, which Python would otherwise keep searching.
gc.set_threshold(200_000, 20, 100)

import copy
import shutil
from contextlib import nullcontext
from functools import cache
from pathlib import Path
from typing import NamedTuple

import click
import pytest
import windIO
from hypothesis import HealthCheck, settings
from playwright.sync_api import sync_playwright

import windlayout as wl
from windlayout.cli import main
from windlayout.outputs.report import html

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
BLANK_WAKES = html._Drawing(
    [],
    lambda: {
        "frame": "",
        "box": [0, 0, 0, 0],
        "prevailing": 0,
        "views": [{"degrees": 0, "label": "", "caption": "", "image": ""}],
    },
)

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


def pytest_collection_finish():
    gc.freeze()


@pytest.fixture(autouse=True)
def _reports_in_passing_have_blank_pictures(request, monkeypatch):
    """Pictures take most of a short `optimize`. `report` and tests marked `draws` get real ones."""
    if request.node.get_closest_marker("draws"):
        return

    def in_passing():
        context = click.get_current_context(silent=True)
        return context is not None and context.info_name in ("optimize", "resume")

    def blank_in_passing(name, blank):
        draw = getattr(html, name)
        monkeypatch.setattr(html, name, lambda *given: blank if in_passing() else draw(*given))

    blank_in_passing("render", b"<svg/>")
    blank_in_passing("_wake_panel", BLANK_WAKES)


@pytest.fixture(autouse=True)
def _kernels_compile_in_this_process(monkeypatch):
    """The other core is busy. The tests that start the command itself do compile on two."""
    monkeypatch.setattr("windlayout.search.base.compiling_aside", lambda _: nullcontext())


@pytest.fixture(autouse=True)
def _the_router_searches_briefly(monkeypatch):
    monkeypatch.setattr("windlayout.cables.router._SECONDS", (0.02, 0.2))


@pytest.fixture(scope="session", autouse=True)
def _windio_parses_each_schema_once():
    load = windIO.validator.load_yaml
    once = cache(load)

    def shared(path):
        is_schema = Path(path).is_relative_to(windIO.validator.schemaPath)
        return copy.deepcopy(once(path)) if is_schema else load(path)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(windIO.validator, "load_yaml", shared)
        yield


@pytest.fixture(scope="module")
def browser():
    path = os.environ.get("WINDLAYOUT_BROWSER") or shutil.which("chromium")
    if not (path := path or shutil.which("google-chrome")):
        pytest.skip("needs Chromium on PATH, or its path in WINDLAYOUT_BROWSER")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=["--disable-gpu"])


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

import re
import shlex
import shutil
from contextlib import ExitStack
from itertools import pairwise
from pathlib import Path

import pytest
from conftest import ROOT, write
from distributed import LocalCluster

import windlayout as wl
from windlayout.inputs.options.project import resolved

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "python")], ids=lambda page: page.name
)
def test_python_examples_run(page, capsys):
    exec("\n".join(blocks(page, "python")), {})
    assert capsys.readouterr().out


def test_the_settings_example_is_valid():
    (text,) = blocks(ROOT / "docs" / "search.md", "toml")
    assert (
        resolved({"settings": write("s.toml", text)}, pytest.fail)["reef"]["variant"] == "pcro-sl"
    )


def test_the_costs_example_is_valid():
    (text,) = blocks(ROOT / "docs" / "costs.md", "toml")
    problem = wl.load_problem(project=write("c.toml", text), radius_m=900, turbines=3)
    assert (problem.costs.currency, problem.cabling.capacities.tolist()) == ("€", [8, 15])


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


STEPS = re.compile(r"```(?:sh|\w+ file=(\S+)(?: after=(\S+))?)\n(.*?)```", re.DOTALL)
GOING_ON = ["walkthrough.md", "production.md", "changes.md", "editor.md"]
"""The others continue the first, in its folder."""
WALKS = [
    [ROOT / "docs" / name for name in GOING_ON],
    *([page] for page in PAGES if blocks(page, "sh") and page.name not in GOING_ON),
]
LEAST = {"--time-limit": "0.1", "--runs": "2", "--evaluations": "100"}


def commands(page):
    """The README's commands that install windlayout have a form of their own for PowerShell."""
    lines = [line for block in blocks(page, "sh") for line in block.splitlines()]
    return [line for line in lines if not line.startswith("python3 -m venv")]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_command_can_be_typed_in_any_shell(page):
    for line in commands(page):
        assert line.split()[0] in ("windlayout", "pip", "dask"), line
        assert not re.search(r"[\\'$`&|<>;,*(){}]| @|%.*%", re.sub(r'"[^"$`%\\]*"', "", line)), line


def test_the_readme_has_the_same_two_commands_for_powershell():
    posix = [block.strip() for block in blocks(PAGES[0], "sh")[:2]]
    changes = {"python3": "py", " &&": ";", ".venv/bin/": ".\\.venv\\Scripts\\"}
    for old, new in changes.items():
        posix = [line.replace(old, new) for line in posix]
    assert blocks(PAGES[0], "powershell")[0].splitlines() == posix


def at_least_effort(words):
    if words[0] in ("optimize", "sweep"):
        if "--effort" in words:
            del words[words.index("--effort") : words.index("--effort") + 2]
        words += ["--evaluations", "", "--directions", "12"]
    if words[0] == "edit":
        words += ["--no-browser", "--port", "0"]
    return [LEAST.get(flag, word) for flag, word in pairwise(["", *words])]


@pytest.mark.parametrize("pages", WALKS, ids=lambda pages: pages[0].name)
def test_the_commands_run(pages, cli, monkeypatch):
    monkeypatch.setattr("windlayout.editor.server.Server.serve_forever", lambda _: None)
    shutil.copytree(ROOT / "data" / "example", "data/example")
    shutil.copytree(ROOT / "reports" / "benchmarks" / "layouts", "reports/benchmarks/layouts")
    ran = 0
    for name, first, text in (
        step for one in pages for step in STEPS.findall(one.read_text("utf-8"))
    ):
        if name:
            write(name, (Path(first).read_text("utf-8") if first else "") + text)
            continue
        for line in text.splitlines():
            program, *words = shlex.split(line.rpartition("&& .venv/bin/")[2])
            if program != "windlayout":
                continue
            with ExitStack() as stack:
                if "--scheduler" in words:
                    cluster = LocalCluster(n_workers=1, processes=False, dashboard_address=None)
                    address = stack.enter_context(cluster).scheduler_address
                    words[words.index("--scheduler") + 1] = address
                result = cli("", *at_least_effort(words))
            assert result.status == 0, f"{line}\n{result.err}"
            ran += 1
    assert ran

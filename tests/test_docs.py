import re

import pytest
from conftest import ROOT, write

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

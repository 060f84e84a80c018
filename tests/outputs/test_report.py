import re
from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np
import pytest
from conftest import EXAMPLE, FIGURES
from pypdf import PdfReader

import windlayout as wl
from windlayout.outputs.figures.catalog import pictures
from windlayout.outputs.figures.maps import map_window
from windlayout.outputs.figures.wake_field import WakeField

HOSTILE = "</script><script>window.hacked=1</script> =1+1 $\\frac{$ 風 &_%"


def renamed(run):
    problem = run.problem
    names = {
        "turbine": replace(problem.turbine, name=HOSTILE),
        "rose": replace(problem.rose, name=HOSTILE),
    }
    return replace(
        run, problem=replace(problem, name=HOSTILE, notices=(HOSTILE,), **names), command=HOSTILE
    )


def test_the_page_works_offline_in_a_browser(page, case_run):
    wl.write_report(renamed(case_run), "page.html")
    address, requests, errors = Path("page.html").resolve().as_uri(), [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("console", lambda message: errors.append(message.text))
    page.on("pageerror", errors.append)
    page.goto(address)

    assert page.inner_text("#wake-caption").startswith("Wind from 270°")
    before = page.locator(".layers").screenshot()
    page.select_option("#wake-direction", index=2)
    assert page.inner_text("#wake-caption").startswith("Wind from 45°")
    assert page.locator(".layers").screenshot() != before

    with page.expect_download() as download:
        page.get_by_text("Download CSV").click()
    assert Path(download.value.path()).read_text() == wl.export(case_run, "csv")
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
    assert (page.inner_text("h1"), page.evaluate("window.hacked")) == (HOSTILE, None)
    assert errors == []
    assert [url for url in requests if not url.startswith("data:")] == [address]


def test_the_page_answers_what_a_reader_asks(example_run):
    wl.write_report(example_run, "page.html")
    text = Path("page.html").read_text("utf-8")
    for expected in (
        f"{example_run.aep_mwh:,.0f} MWh",
        "Capacity factor",
        "extrapolated from 70 m",
        "wrecks.shp",
        "Limits of the model",
    ):
        assert expected in text
    assert "Ranking" not in text
    assert len(text) < 5e6


@pytest.mark.parametrize("name", ["one.pdf", "both.pdf", "both.html"])
def test_hostile_names_stay_text(case_run, example_run, name):
    runs = [renamed(case_run), example_run] if "both" in name else renamed(case_run)
    wl.write_report(runs, name)
    data = Path(name).read_bytes()
    if name.endswith("pdf"):
        assert "<script>window.hacked=1</script> =1+1" in " ".join(pdf_texts(name))
    else:
        assert b"<script>window" not in data
        assert b"&lt;script&gt;window" in data
        assert b"What differs" in data


@pytest.mark.parametrize("figure", FIGURES)
def test_each_figure_alone(example_run, figure):
    noise = wl.Noise([[5000, 0]], 45, 105)
    run = replace(example_run, problem=replace(example_run.problem, noise=noise))
    assert [*pictures(run), "noise"] == FIGURES
    wl.write_report(run, "figure.svg", figure=figure)
    assert Path("figure.svg").read_text("utf-8").rstrip().endswith("</svg>")


def test_a_farm_of_one_turbine_is_drawn_and_a_run_draws_itself():
    run = wl.optimize(wl.load_problem(radius_m=50, turbines=1))
    wl.write_report(run, "one.html")
    assert "<svg" in run._repr_svg_()


@pytest.mark.parametrize("direction_deg", [0, 45, 200, 270])
def test_the_drawn_wake_matches_the_model_in_any_wind(case_run, direction_deg):
    run = replace(case_run, xy_m=np.array([[300.0, -200.0]]))
    shares = WakeField(run).speed_shares(direction_deg, 600)
    west, east, south, north = map_window(run.problem.site)
    downwind = -np.array([np.sin(np.radians(direction_deg)), np.cos(np.radians(direction_deg))])

    def share_at(distance_m):
        x_m, y_m = run.xy_m[0] + distance_m * downwind
        return shares[
            int(600 * (north - y_m) / (north - south)), int(600 * (x_m - west) / (east - west))
        ]

    assert 1 - share_at(650) == pytest.approx(
        run.problem.wake.deficit(650, 0, 8 / 9, 130), rel=0.01
    )
    assert share_at(-650) == 1


def pdf_texts(path):
    return [" ".join(page.extract_text().split()) for page in PdfReader(path).pages]


def test_the_first_page_is_for_a_client():
    onshore = EXAMPLE.with_name("example-onshore") / "farm.toml"
    given = {"turbulence_class": "none", "flicker_limit": "none", "noise_limit_db": "none"}
    given["night_limit_db"] = "none"
    problem = wl.load_problem(project=onshore, turbines=4, directions=36, **given)
    (warning,) = [line for line in problem.warnings if "--noise-limit" in line]
    wl.write_report(wl.optimize(problem, evaluations=50), "report.pdf")
    first, *others = pdf_texts("report.pdf")
    assert f"Report of {date.today().day} {date.today():%B %Y}" in first
    assert "search placed the turbines for the most energy" in first
    assert warning.partition(";")[0].lower() in first.lower()
    assert "Wake loss range" in first
    assert not re.search(r"--|niayifar|turbopark|ceps|offshore|seed|\bnet\b|gain", first, re.I)
    body, _, appendix = " ".join(others).partition("Appendix A")
    assert "--" not in body
    assert warning in appendix


def test_a_layout_that_is_scored_again_says_where_it_came_from(cli, run_file):
    cli(f"evaluate {run_file} --hub-height 120 --out taller.h5")
    cli("evaluate taller.h5 --out again.h5")
    assert wl.load_run("again.h5").origin.startswith("An earlier search placed")

"""A new constraint is one class. The search, the run file and every report follow from it."""

import json
import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pytest
import shapely
from pypdf import PdfReader
from random_rules import printed_m

import windlayout as wl
from windlayout.constraints.forms import ForbiddenArea, PairDistance, ReceptorLoad
from windlayout.constraints.protocol import Check, Constraint
from windlayout.constraints.spacing import Spacing
from windlayout.constraints.violation import violation
from windlayout.support.facts import Fact


@dataclass(frozen=True)
class RadioLink(Constraint):
    """No turbine within `clearance_m` of a line."""

    name = "radio link"
    line: shapely.LineString
    clearance_m: float = 500.0

    def check(self, layout):
        margins_m = shapely.distance(self.line, shapely.points(layout.new_m)) - self.clearance_m
        return self.check_each(layout, margins_m, "too close to the radio link")

    def search_forms(self, farm):
        return [ForbiddenArea(wl.Exclusion(self.line, self.clearance_m, "link corridor"))]

    def input_facts(self, farm):
        return [Fact("Radio link", f"turbines keep {self.clearance_m:g} m from it")]


LINE = shapely.LineString([(-2000, -150), (2000, 250)])
PLAIN = wl.load_problem(radius_m=1300, turbines=10)
PROBLEM = replace(PLAIN, constraints=[RadioLink(LINE)])


def nearest_m(xy_m):
    return shapely.distance(LINE, shapely.points(xy_m)).min()


@pytest.fixture(scope="module")
def run():
    return wl.optimize(PROBLEM, evaluations=1000)


def pdf_text(path):
    return " ".join(" ".join(page.extract_text() for page in PdfReader(path).pages).split())


@pytest.mark.parametrize(
    ("rules", "method"), [({}, "default"), ({}, "paper"), ({"rows": wl.Rows(1)}, "default")]
)
def test_every_search_and_the_rounded_table_respect_it(rules, method):
    free, held = (
        wl.optimize(replace(problem, **rules), evaluations=1000, method=method)
        for problem in (PLAIN, PROBLEM)
    )
    assert nearest_m(free.xy_m) < 500 <= nearest_m(held.xy_m)
    assert nearest_m(printed_m(held)) >= 500
    assert rules or np.array_equal(printed_m(held), printed_m(held).round(1))


def test_it_is_stored_resumed_and_shown_in_json(cli, run):
    run.save("run.h5")
    assert wl.load_run("run.h5").problem.constraints == PROBLEM.constraints
    assert nearest_m(wl.resume("run.h5", time_limit_s=0.05).xy_m) >= 500
    margin_m = nearest_m(wl.load_run("run.h5").xy_m) - 500
    expected = {"name": "radio link", "met": True, "margin": pytest.approx(margin_m), "unit": "m"}
    assert cli("evaluate run.h5 --json").json["constraints"][-1] == expected
    assert re.search("all met .*radio link", cli("evaluate run.h5").out)


def test_it_is_shown_in_html_and_pdf_and_on_the_map(run):
    wl.write_report(run, "page.html")
    wl.write_report(run, "pages.pdf")
    for text in (Path("page.html").read_text("utf-8"), pdf_text("pages.pdf")):
        assert "turbines keep 500 m from it" in text
        assert "constraints were checked: boundary, spacing, radio link" in text
    assert "link corridor" in run._repr_svg_()


def test_a_violation_is_explained_everywhere(cli):
    evaluation = PROBLEM.evaluate([[0, 900], [0, 350]])
    (broken,) = evaluation.feasibility.violations
    assert (broken.constraint, broken.turbines) == ("radio link", (2,))
    assert broken.message == "turbine 2 is 201.5 m too close to the radio link"
    evaluation.save("run.h5")
    assert broken.message in json.dumps(cli("evaluate run.h5 --json").json["violations"])
    assert (cli("report run.h5").status, cli("report run.h5 --out run.pdf").status) == (0, 0)
    assert broken.message in Path("run.html").read_text("utf-8")
    assert broken.message in pdf_text("run.pdf")


def test_it_is_named_when_the_turbines_do_not_fit():
    with pytest.raises(wl.InputError, match="the radio link constraint is the limit"):
        wl.optimize(replace(PROBLEM, turbine_count=75), evaluations=10)


@dataclass(frozen=True)
class Vibration(Constraint):
    """A second additive load, in its own unit, and a second pair distance."""

    name = "vibration"
    unit = "nm"

    @staticmethod
    def load_at(distance_m):
        return 1e6 / (100 + distance_m) ** 2

    def check(self, layout):
        margin = 7 - self.load_at(np.hypot(*(layout.new_m - [900, 0]).T)).sum()
        broken = [violation(self.name, [1], -margin, self.unit, "it shakes")] if margin < 0 else []
        return Check(self, layout, margin, broken)

    def search_forms(self, farm):
        load = ReceptorLoad(np.array([[900.0, 0]]), np.array([7.0]), str, self.load_at)
        return [load, PairDistance(Spacing(450))]


def test_two_constraints_of_one_form_both_hold():
    noisy = replace(PLAIN, noise=wl.Noise([[-900, 0]], 39, 105))
    both = replace(noisy, constraints=[Vibration()])
    (broken,) = both.check(wl.optimize(noisy, evaluations=1000).xy_m).violations
    assert (broken.unit, broken.metres, broken.decibels, broken.amount > 0) == ("nm", 0, None, True)
    run = wl.optimize(both, evaluations=1000)
    assert run.feasibility.feasible
    assert run.feasibility.spacing_margin_m >= 450 - 260

"""Storage and equality follow from the dataclass fields, so no field can be forgotten."""

from dataclasses import fields, is_dataclass, replace

import numpy as np
import pytest
from conftest import ROOT, write
from hypothesis import given
from hypothesis import strategies as st
from random_rules import random_problem

import windlayout as wl
from windlayout.support.records import LABEL, are_equal, as_tree, from_tree

STORED = ROOT / "tests" / "release" / "run_files"


def changes(record, path=""):
    """Each copy of a record in which one number or array of numbers is slightly smaller."""
    for field in fields(record):
        value, name = getattr(record, field.name), f"{path}.{field.name}"
        if is_dataclass(value):
            found = changes(value, name)
        elif isinstance(value, tuple) and value and is_dataclass(value[0]):
            found = ((where, (one, *value[1:])) for where, one in changes(value[0], name))
        elif np.asarray(value).dtype.kind == "f" and np.any(value):
            found = [(name, value * (1 - 1e-6))]
        else:
            continue
        yield from ((where, replace(record, **{field.name: one})) for where, one in found)


@given(st.integers(0, 10**6))
def test_any_problem_comes_back_from_its_tree(seed):
    problem = random_problem(seed)
    restored = from_tree(wl.Problem, as_tree(problem))
    np.testing.assert_equal(as_tree(restored), as_tree(problem))
    assert are_equal(restored, problem)
    assert not are_equal(restored, random_problem(seed + 1))


@pytest.mark.parametrize("name", ["v2-finished", "v3-finished", "v3-costs-finished"])
def test_every_number_of_a_problem_counts_for_equality(name):
    problem = wl.load_run(STORED / f"{name}.h5").problem
    changed = dict(changes(problem))
    assert len(changed) > 12
    assert [where for where, other in changed.items() if are_equal(problem, other)] == []


def test_labels_do_not_count_for_equality():
    problem = wl.load_case("iea37-16")
    assert {"name", "warnings"} <= {f.name for f in fields(problem) if f.metadata == LABEL}
    assert are_equal(problem, replace(problem, name="other", warnings=("careful",)))


def test_a_field_that_this_release_does_not_know_is_not_dropped():
    with pytest.raises(KeyError, match="icing"):
        from_tree(wl.Problem, as_tree(wl.load_case("iea37-16")) | {"icing": {}})


def test_f23_a_study_is_not_continued_with_other_thrust_curves_for_the_neighbours(cli):
    write("theirs.csv", "x,y\n-1500,0\n")
    line = "optimize --radius 500 --turbines 3 --evaluations 20 --runs 2 --out study --neighbours"
    outcomes = []
    for ct in (0.8, 0.8, 0.4):
        write("type.csv", f"speed,power_kw,ct\n3,0,{ct}\n12,3000,{ct}\n25,3000,0.1\n")
        outcomes.append(cli(line, "theirs.csv@type.csv@100@120"))
    assert [outcome.status for outcome in outcomes] == [0, 0, 2]
    assert "kept 2 finished runs" in outcomes[1].err
    assert "holds a different run" in outcomes[2].err

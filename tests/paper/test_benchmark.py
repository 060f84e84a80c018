from pathlib import Path

import numpy as np
import pytest

from windlayout.engine.space import Box
from windlayout.paper import functions
from windlayout.paper.experiment import RIVALS, rank_test

OPTIMA = {"F5": 1, "F12": -1, "F13": -1, "F14": 1}
X = np.random.default_rng(1).uniform(-2, 2, (30, 5))


@pytest.mark.parametrize("name", functions.FUNCTIONS)
def test_each_function_is_zero_at_its_optimum_and_positive_elsewhere(name):
    function = functions.FUNCTIONS[name].function
    assert function(np.full((30, 1), float(OPTIMA.get(name, 0))))[0] == pytest.approx(0, abs=1e-12)
    assert (function(X) > 0.1).all()
    np.testing.assert_allclose(function(X)[2], function(X[:, 2:3])[0], 1e-12)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("F1", 5),
        ("F2", 4_000_001),
        ("F3", 4_000_001),
        ("F4", 1_000_004),
        ("F5", 100),
        ("F9", 5),
        ("F6", 20 - 20 * np.exp(-0.2 * 2.5**0.5)),
        ("F8", 1.00125 - np.cos(1) * np.cos(2**0.5)),
        ("F12", 3**0.25 + 3.25),
        ("F13", 7.25),
    ],
)
def test_values_worked_from_the_definitions(name, value):
    assert functions.FUNCTIONS[name].function(np.array([[1.0], [2.0]]))[0] == pytest.approx(value)


def test_the_compiled_functions_match_their_sums():
    k = np.arange(21)[:, None, None]
    waves = 0.5**k * (np.cos(2 * np.pi * 3.0**k * (X + 0.5)) - np.cos(np.pi * 3.0**k))
    np.testing.assert_allclose(functions.weierstrass(X), waves.sum(axis=(0, 1)), 1e-9)
    scale = 2.0 ** np.arange(1, 33)[:, None, None]
    sums = (np.abs(scale * X - np.round(scale * X)) / scale).sum(axis=0)
    product = ((1 + np.arange(1, 31)[:, None] * sums) ** (10 / 30**1.2)).prod(axis=0)
    np.testing.assert_allclose(functions.katsuura(X), 10 / 900 * (product - 1), 1e-9)


@pytest.mark.parametrize("name", RIVALS)
def test_rivals_converge_on_exactly_their_budget(name):
    counts = []

    def counted(x):
        counts.append(x.shape[1])
        return functions.sphere(x)

    box = Box(np.full(5, -100.0), np.full(5, 100.0))
    assert RIVALS[name](counted, box, 20_011, np.random.default_rng(1)) < 1e-12
    assert sum(counts) == 20_011


def test_the_rank_test_reports_losses_too():
    low, high = list(range(10)), list(range(20, 30))
    verdicts = [
        rank_test(*pair)["dpcro_sl"] for pair in ((low, high), (high, low), (low, low), ([0], [0]))
    ]
    assert verdicts == ["wins", "loses", "tie", "tie"]


def test_functions_command(cli):
    line = "benchmark functions --functions f1,F12 --methods dpcro-sl,pso"
    line += " --runs 2 --evaluations 2000 --out b"
    results = cli(f"{line} --json").json["results"]
    assert [(r["function"], r["method"], r["comparable"]) for r in results] == [
        ("F1", "dpcro-sl", True),
        ("F1", "pso", True),
        ("F12", "dpcro-sl", False),
        ("F12", "pso", False),
    ]
    assert results[0]["paper"]["mean"] == 3.2e-76
    assert results[0]["best"] + results[0]["std"] == pytest.approx(results[0]["mean"])
    assert "Table 2" in Path("b/tables.md").read_text("utf-8")
    assert Path("b/figure4.png").read_bytes().startswith(b"\x89PNG")
    assert "already exists" in cli(line).err


def test_iea37_command(cli):
    result = cli("benchmark iea37 --runs 1 --evaluations 2000 --effort quick --out b")
    assert "windlayout, paper method" in result.out
    assert "419,935.79" in Path("b/tables.md").read_text("utf-8")
    assert Path("b/figure6-default.png").exists()

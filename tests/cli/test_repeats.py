"""No option that is given twice loses a value."""

import click
import numpy as np
import pytest
from conftest import EXAMPLE, write
from hypothesis import given, settings
from hypothesis import strategies as st

import windlayout as wl
from windlayout.cli import windlayout
from windlayout.inputs.options.catalog import OPTIONS
from windlayout.inputs.options.declaration import Kind
from windlayout.support.records import are_equal

FILE_KINDS = (Kind.PATH, Kind.PATHS, Kind.PARTS, Kind.PLACES, Kind.NUMBERS_OR_PATH)
SINGLE = [o.flag for o in OPTIONS.values() if o.kind in FILE_KINDS and not o.kind.repeats]
SEVERAL = [name for name, o in OPTIONS.items() if o.kind in FILE_KINDS and o.kind.repeats]
SEVERAL.remove("modes")  # Neither of its two files is whole, as `test_mode_files` shows.


@pytest.mark.parametrize("flag", SINGLE)
def test_a_second_file_is_an_error(cli, flag):
    result = cli(f"optimize --radius 900 --turbines 2 {flag} a.txt {flag}=b.txt")
    assert result.status == 2
    assert f"{flag} is given as 'a.txt', 'b.txt'" in result.err


def test_every_command_checks(cli, run_file):
    def commands(group):
        for command in group.commands.values():
            yield from commands(command) if isinstance(command, click.Group) else [command]

    assert {type(command).parse_args.__qualname__ for command in commands(windlayout)} == {
        "CheckedCommand.parse_args"
    }
    assert cli("export run.h5 --out a.csv --out b.csv").status == 2
    assert "Warning: --format is given as" in cli("export run.h5 --format kml --format csv").err


def test_of_other_values_the_last_counts_with_a_warning(cli):
    write("one.csv", "x,y\n0,0\n")
    result = cli("evaluate one.csv --radius 900 --losses 5% --losses 3% --radius 900 --json").json
    assert result["warnings"] == ["--losses is given as '5%', '3%', and only the last counts"]


def series(name, first_day, speeds_ms, heading="time,speed 110m,direction 110m"):
    stamps = np.datetime64("2021-01-01T00:00") + np.timedelta64(1, "h") * (
        24 * first_day + np.arange(len(speeds_ms))
    )
    rows = (
        f"{t},{v:.1f},{200 + at % 90}\n"
        for at, (t, v) in enumerate(zip(stamps, speeds_ms, strict=True))
    )
    return write(name, f"{heading}\n" + "".join(rows))


@settings(max_examples=8)
@given(seed=st.integers(0, 1000))
@pytest.mark.parametrize("name", SEVERAL)
def test_both_files_of_a_repeated_option_count(name, seed):
    rng, paths = np.random.default_rng(seed), []
    for at in rng.permutation(2):
        x, y = rng.uniform(0, 200, 2) + [700 * at - 600, 0]
        if name == "wind":
            paths.append(series(f"{at}.csv", 10 * at, (5 + 4 * at) * rng.weibull(2, 240) + 1))
        elif name in ("terrain", "depth"):
            header = f"ncols 2\nnrows 2\nxllcorner {1000 * at - 1000}\nyllcorner -500\ncellsize 500"
            paths.append(write(f"{at}.asc", f"{header}\n20 21\n22 {abs(y):.0f}\n"))
        else:
            paths.append(write(f"{at}.csv", f"x,y\n{x:.1f},{y:.1f}\n"))
    more = {
        "dwellings": {"sound_power": 100},
        "substation": {"cables": "4:400"},
        "cable_exclude": {"cables": "4:400", "substation": (0, 800)},
    }
    options = {"radius_m": 900, "turbines": 3} | more.get(name, {})
    both = wl.load_problem(**options, **{name: paths})
    for path in paths:
        assert not are_equal(both, wl.load_problem(**options, **{name: path}))


def load(*winds):
    return wl.load_problem(radius_m=900, turbines=1, wind=winds)


def test_the_files_of_one_mast_are_one_series(cli):
    speeds_ms = 9 * np.random.default_rng(1).weibull(2, 8820) + 0.6
    whole = load(series("whole.csv", 0, speeds_ms))
    first = series("first.csv", 0, speeds_ms[:4400])
    second = series("second.csv", 180, speeds_ms[4320:], "Timestamp,WS_110m,WD_110m")
    joined = load(second, first)
    assert joined.rose.frequency == pytest.approx(whole.rose.frequency)
    assert not joined.warnings
    assert any("counted 80 times once" in line for line in joined.notices)
    write("farm.toml", 'wind = ["first.csv", "second.csv"]')
    by_flags = cli("inspect --wind first.csv --wind second.csv --json").json["wind"]
    assert cli("inspect --project farm.toml --json").json["wind"] == by_flags


def test_files_that_are_not_of_one_mast_are_refused():
    one, other = (
        series(f"{at}.csv", 0, 8 * np.random.default_rng(at).weibull(2, 99)) for at in (1, 2)
    )
    lower = series("lower.csv", 50, np.arange(20), "time,speed 40m,direction 40m")
    for second, cause in (
        (other, "different speeds at"),
        (lower, "different heights"),
        (EXAMPLE / "mast.tab", "mast.tab: is not a mast's or a reanalysis's series"),
    ):
        with pytest.raises(wl.InputError, match=cause):
            load(one, second)


def test_kept_turbines_keep_their_numbers_across_files():
    west, east = write("west.csv", "id,x,y\n4,0,0\n"), write("east.csv", "id,x,y\n2,500,0\n4,0,0\n")
    problem = wl.load_problem(radius_m=900, turbines=5, keep=[west, east])
    assert problem.kept.numbers == (4, 2)
    assert "--keep lists twice" in problem.warnings[0]

import errno
import os
import threading
from pathlib import Path

import h5py
import numpy as np
import pytest
from conftest import write
from hypothesis import given
from hypothesis import strategies as st

import windlayout as wl
from windlayout.problem import is_same
from windlayout.store.migrations import FORMAT_VERSION
from windlayout.support.writing import sole_writer, write_atomically


@pytest.mark.parametrize("which", ["case_run", "example_run"])
def test_a_run_comes_back_whole(request, which):
    run = request.getfixturevalue(which)
    run.save("a.h5")
    stored = wl.load_run("a.h5")
    assert is_same(stored.problem, run.problem)
    assert (stored.settings, stored.versions, stored.gain) == (run.settings, run.versions, run.gain)
    assert stored.problem.notices == run.problem.notices
    assert wl.export(stored, "windio") == wl.export(run, "windio")
    assert wl.export(stored, "csv") == wl.export(run, "csv")
    np.testing.assert_equal(vars(stored.history), vars(run.history))
    np.testing.assert_equal(stored._checkpoint, run._checkpoint)


def test_plain_h5py_reads_it(run_file, case_run):
    with h5py.File(run_file) as file:
        assert (file.attrs["format_version"], file["settings"].attrs["seed"]) == (FORMAT_VERSION, 1)
        assert file["energy/aep_mwh"][()] == case_run.aep_mwh
        assert file["energy/per_turbine_mwh"].attrs["units"] == "MWh"
        assert file["layout/xy_m"].attrs["units"] == "m"
        assert file["history/probabilities"].shape[1] == 5


@pytest.mark.parametrize("method", ["default", "paper"])
@pytest.mark.parametrize("extra_s", [None, 0.1])
def test_a_run_of_a_changed_search_goes_on_from_its_layout_and_says_so(method, extra_s):
    problem, stop = wl.load_problem(radius_m=700, turbines=9), threading.Event()
    if extra_s is None:
        stop.set()
    first = wl.optimize(problem, method=method, evaluations=3000, out="a.h5", stop=stop)
    assert first.finished == (extra_s is not None)
    with h5py.File("a.h5", "r+") as file:
        file["checkpoint"].attrs["revision"] = 0
        del file["checkpoint/state"], file["checkpoint/reef"]
    notices = []
    resumed = wl.resume("a.h5", time_limit_s=extra_s, notify=notices.append)
    assert "continues from the stored layout" in notices[0]
    assert (resumed.finished, resumed.extended, resumed.feasibility.feasible) == (True,) * 3
    assert resumed.aep_mwh >= first.aep_mwh
    rows = len(first.history.seconds)
    np.testing.assert_array_equal(resumed.history.seconds[:rows], first.history.seconds)
    assert len(resumed.history.seconds) > rows
    assert (np.diff(resumed.history.generation) >= 0).all()


def test_a_newer_format_is_refused_by_name(run_file):
    with h5py.File(run_file, "r+") as file:
        file.attrs["format_version"] = 99
    with pytest.raises(wl.InputError, match="format version 99"):
        wl.load_run(run_file)


def test_other_and_incomplete_hdf5_files_are_refused(run_file):
    h5py.File("other.h5", "w").close()
    with pytest.raises(wl.InputError, match="not a windlayout run file"):
        wl.load_run("other.h5")
    with h5py.File(run_file, "r+") as file:
        del file["layout"]
    with pytest.raises(wl.InputError, match="damaged or incomplete"):
        wl.load_run(run_file)


@given(st.floats(0.001, 0.999))
def test_a_file_cut_short_is_refused(run_file, share):
    data = run_file.read_bytes()
    with pytest.raises(wl.InputError, match=r"cut\.h5: is a damaged"):
        wl.load_run(write("cut.h5", data[: int(share * len(data))]))


@pytest.mark.parametrize("part", ["coordinate", "spacing", "coordinate system"])
def test_damage_to_what_results_depend_on_is_noticed(example_run, part):
    example_run.save("good.h5")
    stored = {
        "coordinate": example_run.xy_m[3].tobytes(),
        "spacing": np.float64(example_run.problem.min_spacing_m).tobytes(),
        "coordinate system": b"+lat_0=55",
    }[part]
    data = Path("good.h5").read_bytes().replace(stored, stored[:-1] + b"4")
    with pytest.raises(wl.InputError, match="damaged"):
        wl.load_run(write("bad.h5", data))


def test_a_file_is_never_replaced_unasked(case_run):
    path = write("mine.h5", "precious")
    with pytest.raises(wl.InputError, match="already exists"):
        case_run.save(path)
    assert path.read_text() == "precious"
    case_run.save(path, force=True)
    assert os.listdir() == ["mine.h5"]


def full_disk(_):
    raise OSError(errno.ENOSPC, "No space left on device")


def test_a_full_disk_leaves_the_old_file_and_no_litter(monkeypatch):
    path = write("mine.h5", "precious")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(wl.InputError, match="No space left"):
        write_atomically(path, b"new", force=True)
    assert (path.read_text(), os.listdir()) == ("precious", ["mine.h5"])


def test_a_search_outlives_a_full_disk_and_is_saved_elsewhere(monkeypatch, tmp_path):
    from windlayout.running import checkpoints

    def save(run, path, force=False):
        with monkeypatch.context() as patch:
            if Path(path) == Path("run.h5"):
                patch.setattr(os, "fsync", full_disk)
            run.save(path, force=force)

    monkeypatch.setattr(checkpoints, "save_run", save)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    notices = []
    with pytest.raises(wl.InputError, match=r"No space left.*saved to") as failure:
        wl.optimize(wl.load_case("iea37-16"), evaluations=500, out="run.h5", notify=notices.append)
    assert wl.load_run(str(failure.value).split("saved to ")[1].removesuffix(" instead")).finished
    assert "the search continues" in notices[0]


def test_a_second_run_on_the_same_file_is_refused(run_file, case_run):
    before = run_file.read_bytes()
    with sole_writer(run_file):
        with pytest.raises(wl.InputError, match="in use"):
            wl.optimize(case_run.problem, out=run_file, force=True)
        with pytest.raises(wl.InputError, match="in use"):
            wl.resume(run_file, time_limit_s=1)
    assert run_file.read_bytes() == before

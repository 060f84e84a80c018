import errno
import shutil

import numba
import pytest
from conftest import ROOT, write

from windlayout.kernels import cache


def double(value):
    return 2 * value


@pytest.fixture
def fresh(monkeypatch, tmp_path):
    """Makes the kernel as a new process would."""
    monkeypatch.setattr(cache, "cache_directory", lambda: tmp_path)

    def make():
        dispatcher = numba.njit(double)
        cache.keep_on_disk(dispatcher)
        return dispatcher

    return make


def loads(dispatcher, value):
    assert dispatcher(value) == 2 * value
    return bool(dispatcher.stats.cache_hits)


def one_bit_off(data):
    middle = len(data) // 2
    return data[:middle] + bytes([data[middle] ^ 1]) + data[middle + 1 :]


@pytest.mark.parametrize(
    ("pattern", "damage"),
    [
        ("*.nbi", lambda data: b""),
        ("*.nbi", lambda data: data[:40]),
        ("*.nbc", lambda data: b""),
        ("*.nbc", one_bit_off),
    ],
    ids=["empty index", "short index", "empty code", "one bit of code"],
)
def test_a_damaged_cache_heals(fresh, tmp_path, pattern, damage):
    assert [loads(fresh(), 3), loads(fresh(), 3)] == [False, True]
    (path,) = tmp_path.rglob(pattern)
    path.write_bytes(damage(path.read_bytes()))
    assert [loads(fresh(), 3), loads(fresh(), 3)] == [False, True]


def test_an_entry_that_a_race_put_under_the_wrong_name_is_not_run(fresh, tmp_path):
    assert [loads(fresh(), 3), loads(fresh(), 0.25)] == [False, False]
    whole, fractional = sorted(tmp_path.rglob("*.nbc"))
    shutil.copy(whole, fractional)
    assert [loads(fresh(), 0.25), loads(fresh(), 0.25)] == [False, True]


def test_a_full_disk_only_costs_the_cache(fresh, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(cache._CheckedFiles, "_open_for_write", full)
    assert [loads(fresh(), 3), loads(fresh(), 3)] == [False, False]


def test_a_constant_of_the_definition_changes_the_key(tmp_path):
    package = shutil.copytree(ROOT / "windlayout", tmp_path / "copy")
    before, path = cache.source_digest(package), package / "domain" / "wakes" / "bastankhah.py"
    path.write_bytes(path.read_bytes().replace(b"= 0.899", b"= 0.7"))
    assert cache.source_digest(package) != before


def test_the_cache_falls_back_from_a_folder_that_cannot_be_written(monkeypatch, tmp_path):
    monkeypatch.setenv("WINDLAYOUT_CACHE_DIR", str(write("a-file", "") / "cache"))
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "second"))
    assert cache.cache_directory.__wrapped__().parent == tmp_path / "second"

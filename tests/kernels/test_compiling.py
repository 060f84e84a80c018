"""A second process compiles kernels into the cache."""

import importlib
import sys

import numpy as np
import pytest
from conftest import write

from windlayout.kernels import cache, compiling
from windlayout.kernels.compiling import compiling_aside, missing_kernels

SOURCE = """
from windlayout.kernels.jit import kernel

@kernel
def second(values):
    return values[1]
"""


@pytest.fixture
def second(monkeypatch, tmp_path):
    monkeypatch.setenv("WINDLAYOUT_CACHE_DIR", str(tmp_path / "cache"))
    uncached = cache.cache_directory.__wrapped__
    for module in (cache, compiling):
        monkeypatch.setattr(module, "cache_directory", uncached)
    write("a_kernel.py", SOURCE)
    monkeypatch.syspath_prepend(tmp_path)
    yield importlib.import_module("a_kernel").second
    del sys.modules["a_kernel"]


def test_a_missing_kernel_is_compiled_aside_and_then_only_loaded(second):
    calls = [lambda: second(np.arange(3.0))]
    wanted = missing_kernels(calls)
    assert [name for _, name, _ in wanted] == ["second"]
    with compiling_aside(wanted):
        assert not second.signatures
    assert missing_kernels(calls) == []
    assert second.stats.cache_hits
    assert calls[0]() == 1


def test_without_a_second_process_the_first_compiles(second, monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "no-python"))
    with compiling_aside(missing_kernels([lambda: second(np.arange(3))])):
        pass
    assert second(np.arange(3)) == 1
    assert not second.stats.cache_hits

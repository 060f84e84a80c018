"""What goes wrong on Windows, as far as it can be imitated anywhere."""

import os
import socket
import tempfile
from pathlib import Path

import numpy as np
import pytest
import xarray
from click.utils import _expand_args
from conftest import write

import windlayout as wl
from windlayout.cli import _with_patterns_bound
from windlayout.editor.server import _listening
from windlayout.inputs.formats.netcdf import _store
from windlayout.support import wording, writing


def test_a_netcdf_file_with_an_accent_is_never_opened_by_its_name():
    Path("Parc éolien").mkdir()
    axis_m = np.arange(-1000.0, 1001, 100)
    depths = xarray.Dataset({"depth": (("y", "x"), 30 + np.add.outer(0 * axis_m, axis_m / 100))})
    depths.assign_coords(x=axis_m, y=axis_m).to_netcdf("depth.nc")
    os.rename("depth.nc", "Parc éolien/depth.nc")
    problem = wl.load_problem(radius_m=900, turbines=1, depth="Parc éolien/depth.nc")
    assert problem.seabed.at(np.array([[250.0, 0]])) == pytest.approx([32.5])
    with _store(Path("Parc éolien/depth.nc")) as store:
        assert store.ds.filepath().isascii()


def test_a_windows_path_is_quoted_only_where_it_must_be(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(os, "name", "nt")
        text = wording.command_text([r"reports\run.h5", "C:\\my farm\\", "5:300,10:400", "it's"])
    assert text == r'''reports\run.h5 "C:\my farm\\" "5:300,10:400" "it's"'''


def test_a_folder_that_denies_writing_is_tried_once(monkeypatch):
    tries = []

    def denied(*arguments):
        tries.append(arguments)
        raise PermissionError(13, "Access is denied")

    monkeypatch.setattr(writing, "open", denied, raising=False)
    monkeypatch.setattr(tempfile, "_mkstemp_inner", None)
    with pytest.raises(wl.InputError, match="cannot be written: Access is denied"):
        writing.require_writable("run.h5")
    assert len(tries) == 1


def test_a_workbook_that_is_open_elsewhere_stays_as_it_is(monkeypatch):
    def denied(*_):
        raise PermissionError(13, "Access is denied")

    write("farm.xlsx", "old")
    monkeypatch.setattr(os, "replace", denied)
    with pytest.raises(wl.InputError, match="open in another program, such as Excel"):
        writing.write_atomically("farm.xlsx", b"new", force=True)
    assert (os.listdir(), Path("farm.xlsx").read_text()) == (["farm.xlsx"], "old")


def test_a_busy_port_is_called_so(monkeypatch):
    def busy(*_):
        raise OSError(10048, "Only one usage of each socket address is normally permitted")

    monkeypatch.setattr(socket, "create_server", busy)
    with pytest.raises(wl.InputError, match="port 8000: address already in use"):
        _listening(8000)


def test_a_ranking_fits_the_code_page_of_redirected_output(cli):
    text = cli("compare --case iea37-16").out.replace("─", "-")  # rich draws its rule in ASCII.
    assert "× 3.52 m".encode("cp1252") in text.encode("cp1252")


def test_a_pattern_stays_with_its_option_where_click_expands_them():
    write("a.tif", "1")
    write("b.tif", "2")
    words = _expand_args(_with_patterns_bound(["--terrain", "*.tif", "--force", "a*"]))
    assert words == ["--terrain=*.tif", "--force", "a.tif"]

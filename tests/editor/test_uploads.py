"""No upload and no request reads or writes outside the working folder."""

import http.client
import io
import os
import stat
import zipfile
from pathlib import Path

import pytest
from conftest import EXAMPLE, write
from editing import serving

from windlayout.editor import uploads

POND = b"x,y\n0,-900\n50,-900\n50,-850\n"
SECRET = b"x,y\n0,0\n777,0\n0,777\n"


@pytest.fixture
def editor(tmp_path, monkeypatch):
    """On a new project, in a working folder that has a file beside it."""
    write("secret.csv", SECRET)
    write("secret.yaml", "name: secret\n")
    Path("work").mkdir()
    monkeypatch.chdir("work")
    with serving() as client:
        client.enter("new")
        client.set(radius=1300, turbines=3)
        yield client
    outside = {path.name: path.read_bytes() for path in tmp_path.iterdir() if path.name != "work"}
    assert outside == {"secret.csv": SECRET, "secret.yaml": b"name: secret\n"}
    assert {path.name for path in Path().iterdir()} - {"farm.toml"} == {"new-farm", "reports"}


def archive(*members):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as file:
        for name, content in members:
            file.writestr(name, content)
    return "files.zip", data.getvalue()


def project_files():
    return sorted(
        p.relative_to("new-farm").as_posix() for p in Path("new-farm").rglob("*") if p.is_file()
    )


def test_hostile_names_stay_inside_the_project(editor, tmp_path):
    names = [
        "../../a.csv",
        "..\\..\\b.csv",
        str(tmp_path / "c.csv"),
        "C:d.csv",
        "e@500.csv",
        "*.csv",
    ]
    names += ["+f.csv", ".g.csv", "con.csv", "h\x00\n.csv", "\ud800i.csv", "j" * 500 + ".csv"]
    for name in names:
        status, answer = editor.upload("exclude", (name, POND))
        assert status == 200, (name, answer)
    for name in ("", "..", "/", "a/.."):
        assert editor.upload("exclude", (name, POND))[0] == 400
    assert len(project_files()) == len(editor.fields()["exclude"]["entries"]) == len(names)
    assert {Path(name).parent.as_posix() for name in project_files()} == {"inputs"}


def test_hostile_archives_are_refused_whole(editor, tmp_path):
    link = zipfile.ZipInfo("link.csv")
    link.external_attr = (stat.S_IFLNK | 0o777) << 16
    for name in (
        "../../../z.csv",
        "a/../../z.csv",
        "..\\z.csv",
        str(tmp_path / "z.csv"),
        "C:/z.csv",
        link,
    ):
        status, answer = editor.upload("exclude", archive(("fine.csv", POND), (name, POND)))
        assert (status, "leads out of its folder" in answer["error"]) == (400, True), name
    assert "damaged" in editor.upload("exclude", ("a.zip", b"PK\x03\x04 cut"))[1]["error"]
    assert project_files() == []


def test_a_zip_brings_its_side_files_and_a_namesake_replaces_no_file(editor):
    editor.upload("boundary", EXAMPLE / "lease.geojson")
    members = [(f"gis/{path.name}", path.read_bytes()) for path in EXAMPLE.glob("wrecks.*")]
    assert editor.upload("exclude", archive(*members, ("README.txt", b"Hello")))[0] == 200
    assert [one["name"] for one in editor.fields()["exclude"]["entries"]] == ["wrecks.shp"]
    assert "together with" in editor.upload("exclude", EXAMPLE / "wrecks.dbf")[1]["error"]
    lease = (EXAMPLE / "lease.geojson").read_bytes()
    editor.upload("boundary", EXAMPLE / "lease.geojson")
    editor.upload("boundary", ("lease.geojson", lease + b"\n"))
    assert [name for name in project_files() if "lease" in name] == [
        "inputs/2/lease.geojson",
        "inputs/lease.geojson",
    ]
    assert Path("new-farm/inputs/lease.geojson").read_bytes() == lease


def test_an_upload_past_the_limit_is_refused_before_it_is_sent(editor):
    connection = http.client.HTTPConnection(editor.host, timeout=30)
    headers = {"Cookie": editor.cookie, "X-Session": editor.session}
    headers["Content-Length"] = str(2 * uploads.MOST_BYTES)
    connection.request("POST", f"{editor.root}api/upload", b"{", headers)
    response = connection.getresponse()
    assert (response.status, b"200 MB" in response.read()) == (413, True)
    connection.close()


def test_an_archive_that_unpacks_past_the_limit_is_refused(editor, monkeypatch):
    monkeypatch.setattr(uploads, "MOST_BYTES", 10_000)
    status, answer = editor.upload("exclude", archive(("big.csv", POND * 1000)))
    assert (status, "an upload may have" in answer["error"], project_files()) == (400, True, [])


def test_no_request_reads_a_file_outside(editor, tmp_path):
    os.symlink(tmp_path, "new-farm/link")
    editor.upload("neighbours", ("others.csv", b"x,y\n5000,0\n"))
    typed = [
        (key, path)
        for key in ("boundary", "turbine-type", "sound-power", "layers")
        for path in ("../../secret.csv", str(tmp_path / "secret.csv"), "link/secret.csv", "~/x")
    ]
    for key, text in typed:
        status, answer = editor.attempt("set", key=key, text=text)
        assert (status, "outside the working folder" in answer["error"]) == (400, True), (key, text)
        editor.ask("dismiss", key=key)
    entry = {"key": "neighbours", "entry": "inputs/others.csv", "suffix": "../../secret.yaml"}
    assert "outside the working folder" in editor.attempt("set-entry", **entry)[1]["error"]
    for name in ("../../../secret.yaml", tmp_path / "secret.yaml", '"\\x2e./../../secret.yaml"'):
        _, answer = editor.upload("system", ("plant.yaml", f"site: !include {name}\n".encode()))
        assert "outside the working folder" in answer["error"], name
    for key in ("scheduler", "tiles", "project", "out", "initial", "layout", "settings"):
        assert editor.attempt("set", key=key, text="x")[1]["error"] == "there is no such field"
    write("farm.toml", 'boundary = "../secret.csv"\nturbines = 1\n')
    for path in ("../secret.csv", "farm.toml", "new-farm/link/work/../secret.csv"):
        assert editor.attempt("open", path=path)[0] == 400


@pytest.mark.parametrize("folder", ["inputs", "layouts"])
def test_nothing_is_written_through_a_link(editor, tmp_path, folder):
    os.symlink(tmp_path, f"new-farm/{folder}")
    editor.settled()
    answer = (
        editor.upload("exclude", ("pond.csv", POND))
        if folder == "inputs"
        else editor.attempt("save-project")
    )
    assert "is a link out of the project" in answer[1]["error"]

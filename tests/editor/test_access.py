"""Nobody without the token gets anything, and a bad request changes nothing."""

import json
import socket
from pathlib import Path

import pytest
from editing import CIRCLE, serving

from windlayout.editor.api import COMMANDS
from windlayout.editor.app import DESK_COMMANDS
from windlayout.editor.queries import QUERIES

MOVE = json.dumps({"turbines": [1], "xy": [0, 0]})
KEPT = ("turbines", "stage", "results", "undo", "scenarios")
PAGES = ["/", "", "main.js", "leaflet.css", "api/hello", "missing"]


@pytest.fixture
def editor():
    with serving(*CIRCLE) as client:
        before = client.settled()
        yield client
        after = client.settled()
        assert [after[key] for key in KEPT] == [before[key] for key in KEPT]


def test_every_route_needs_the_token(editor):
    routes = [("GET", path) for path in PAGES]
    routes += [("POST", f"api/{name}") for name in (*COMMANDS, *QUERIES, *DESK_COMMANDS)]
    routes += [("POST", "api/download"), ("POST", "api/upload")]
    for method, path in routes:
        for cookie, query in [(None, ""), (editor.cookie + "x", ""), (None, "?token=%C3%A9")]:
            status, content, headers = editor.request(method, path + query, MOVE, Cookie=cookie)
            assert (status, headers["Set-Cookie"]) == (403, None), path
            assert content.startswith(b"Open the address")


def test_the_token_in_the_address_sets_a_cookie_that_scripts_and_other_sites_cannot_use(editor):
    status, _, headers = editor.request("GET", f"/?token={editor.token}", Cookie=None)
    assert status == 200
    assert headers["Set-Cookie"].startswith(f"{editor.cookie}; HttpOnly; SameSite=Strict")
    assert (editor.token in editor.cookie, len(editor.root) > 20) == (False, True)
    assert "script-src 'self';" in headers["Content-Security-Policy"]


def test_a_foreign_host_or_origin_is_refused_even_with_the_token(editor):
    port = editor.host.split(":")[1]
    foreign = [{"Host": host} for host in (f"wind.example:{port}", "127.0.0.1", "127.0.0.1:1")]
    foreign += [{"Origin": one} for one in ("http://wind.example", "null", "http://127.0.0.1:1")]
    for headers in foreign:
        assert editor.request("POST", "api/move", MOVE, **headers)[0] == 403, headers
        assert editor.request("GET", f"/?token={editor.token}", **headers)[0] == 403, headers
    own = {"Host": f"localhost:{port}", "Origin": f"http://localhost:{port}"}
    assert editor.request("GET", "api/hello", **own)[0] == 200


def test_no_request_reaches_a_file_by_its_path(editor):
    for path in ("../app.py", "%2e%2e/app.py", "..%2fapp.py", "index.html", "/reports"):
        assert editor.request("GET", path)[0] == 404
    assert editor.attempt("restore", name="../run.h5")[0] == 400
    assert editor.attempt("download", format="../csv")[0] == 400


def test_malformed_requests_get_a_4xx(editor):
    bodies = [
        "",
        "{",
        "[]",
        "null",
        b"\xff\xfe{",
        "[" * 100_000,
        '{"turbines": [1], "xy": [NaN, 0]}',
    ]
    bodies += [
        '{"turbines": [1], "xy": [1e999, 0]}',
        '{"turbines": [1], "xy": [0, 1%s]}' % ("0" * 5000),
    ]
    for body in bodies:
        assert editor.request("POST", "api/move", body)[0] == 400, body[:40]
    assert editor.request("POST", "api/move", " " * 300_000 + MOVE)[0] == 413
    assert editor.request("POST", "api/move", MOVE, **{"Content-Type": "text/plain"})[0] == 415
    assert editor.request("GET", "api/undo")[0] in (404, 405)

    sound = {
        "move": {"turbines": [1], "xy": [0, 0]},
        "add": {"user_xy": [0, 0]},
        "delete": {"turbines": [1]},
        "lock": {"turbines": [1], "is_locked": True},
        "rename": {"turbine": 1, "name": "A"},
        "set": {"key": "hub-height", "text": "90"},
        "set-entry": {"key": "exclude", "entry": "a.csv", "suffix": "9"},
        "locate": {"lon_lat": [5, 50]},
        "reshape": {"id": "0", "corners": [[0, 0]]},
        "move-substation": {"index": 0, "xy": [0, 0]},
        "add-scenario": {"name": "a"},
        "delete-scenario": {"name": "a"},
        "open": {"path": "farm.toml"},
        "example": {"name": "circle"},
        "why": {"turbines": [1], "xy": [0, 0]},
        "draw": {"kind": "zone", "corners": [[0, 0], [9, 0], [0, 9]]},
        "remove-zone": {"key": "00000000"},
        "optimize": {"effort": "quick", "objective": "energy"},
        "estimate": {"turbines": [1], "xy": [0, 0]},
        "placement": {"turbines": [1]},
        "wakes": {"direction_deg": 270},
        "layer": {"name": "Depth"},
        "download": {"format": "csv"},
    }
    odd = ["\ud800", -1, 10**30, [], [0], [0, "0"], [True, 0], [9e6, 0], [[0, 0]] * 3, {}]
    for route, asked in sound.items():
        for key, value in ((key, value) for key in asked for value in odd):
            if (key, value) == ("turbines", []) and route in QUERIES:
                continue  # That is a turbine which is about to be added.
            status, answer = editor.attempt(route, **asked | {key: value})
            assert (status, bool(answer["error"])) == (400, True), (route, key, value)


def test_a_second_editor_of_the_same_farm_is_refused(editor, cli):
    result = cli("edit --no-browser --port 0", *CIRCLE)
    assert result.status == 2
    assert "open in another editor" in result.err


def test_bad_options_are_named(cli):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        cases = {
            f"--port {taken.getsockname()[1]}": "address already in use",
            "--port 70000": "--port",
            "--tiles http://127.0.0.1/{z}/{x}.png": "--tiles must be a URL",
            "--tiles http://a;b/{z}/{x}/{y}": "--tiles must be a URL",
            "missing.h5": "missing.h5",
        }
        for words, cause in cases.items():
            result = cli(f"edit --no-browser {words}", *CIRCLE)
            assert (result.status, cause in result.err) == (2, True), result.err
    assert not list(Path().glob("reports/*"))

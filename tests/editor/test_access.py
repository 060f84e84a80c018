"""Nobody without the token gets anything, and a bad request changes nothing."""

import json
import socket
from pathlib import Path

import pytest
from editing import CIRCLE, serving

from windlayout.editor.api import COMMANDS, QUERIES

MOVE = json.dumps({"turbine": 1, "xy": [0, 0]})
PAGES = ["/", "/main.js", "/leaflet/leaflet.css", "/api/scene", "/missing"]


@pytest.fixture
def editor():
    with serving(*CIRCLE) as client:
        before = client.ask("state")
        yield client
        assert client.ask("state") == before


def test_every_route_needs_the_token(editor):
    routes = [("GET", path) for path in PAGES]
    routes += [("POST", f"/api/{name}") for name in (*COMMANDS, *QUERIES, "download")]
    for method, path in routes:
        for cookie, query in [(None, ""), (editor.cookie + "x", ""), (None, "?token=%C3%A9")]:
            status, content, headers = editor.request(method, path + query, MOVE, Cookie=cookie)
            assert (status, headers["Set-Cookie"]) == (403, None), path
            assert content.startswith(b"Open the address")


def test_the_token_in_the_address_sets_a_cookie_that_scripts_and_other_sites_cannot_use(editor):
    status, _, headers = editor.request("GET", f"/?token={editor.token}", Cookie=None)
    assert status == 200
    assert headers["Set-Cookie"].startswith(f"{editor.cookie}; HttpOnly; SameSite=Strict")
    assert "script-src 'self';" in headers["Content-Security-Policy"]


def test_a_foreign_host_or_origin_is_refused_even_with_the_token(editor):
    port = editor.host.split(":")[1]
    foreign = [{"Host": host} for host in (f"wind.example:{port}", "127.0.0.1", "127.0.0.1:1")]
    foreign += [{"Origin": one} for one in ("http://wind.example", "null", "http://127.0.0.1:1")]
    for headers in foreign:
        assert editor.request("POST", "/api/move", MOVE, **headers)[0] == 403, headers
        assert editor.request("GET", f"/?token={editor.token}", **headers)[0] == 403, headers
    own = {"Host": f"localhost:{port}", "Origin": f"http://localhost:{port}"}
    assert editor.request("GET", "/api/scene", **own)[0] == 200


def test_no_request_reaches_a_file_by_its_path(editor):
    for path in ("/../app.py", "/%2e%2e/app.py", "/leaflet/../../__init__.py", "/reports"):
        assert editor.request("GET", path)[0] == 404
    assert editor.attempt("restore", name="../run.h5")[0] == 400
    assert editor.attempt("download", format="../csv")[0] == 400


def test_malformed_requests_get_a_4xx(editor):
    bodies = ["", "{", "[]", "null", b"\xff\xfe{", "[" * 100_000, '{"turbine": 1, "xy": [NaN, 0]}']
    bodies += ['{"turbine": 1, "xy": [1e999, 0]}', '{"turbine": 1, "xy": [0, 1%s]}' % ("0" * 5000)]
    for body in bodies:
        assert editor.request("POST", "/api/move", body)[0] == 400, body[:40]
    assert editor.request("POST", "/api/move", " " * 300_000 + MOVE)[0] == 413
    assert editor.request("POST", "/api/move", MOVE, **{"Content-Type": "text/plain"})[0] == 415
    assert editor.request("GET", "/api/undo")[0] == 405

    sound = {
        "move": {"turbine": 1, "xy": [0, 0]},
        "add": {"user_xy": [0, 0]},
        "delete": {"turbine": 1},
        "lock": {"turbine": 1, "is_locked": True},
        "draw-zone": {"corners": [[0, 0], [9, 0], [0, 9]]},
        "remove-zone": {"key": "00000000"},
        "optimize": {"effort": "quick", "objective": "energy"},
        "estimate": {"turbine": 1, "xy": [0, 0]},
        "placement": {"turbine": 1},
        "wakes": {"direction_deg": 270},
        "layer": {"name": "Depth"},
        "download": {"format": "csv"},
    }
    odd = ["\ud800", -1, 10**30, [], [0], [0, "0"], [True, 0], [9e6, 0], [[0, 0]] * 3, {}]
    for route, asked in sound.items():
        for key, value in ((key, value) for key in asked for value in odd):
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

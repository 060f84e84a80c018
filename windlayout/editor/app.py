"""The routes of the editor's server. They are internal, and may change in any release."""

import json
import secrets
from pathlib import Path
from typing import Any
from urllib.parse import quote

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import FileResponse, JSONResponse, Response
from starlette.routing import Route
from starlette.types import ASGIApp
from xstatic.pkg import leaflet

from windlayout.editor import views
from windlayout.editor.access import OPENSTREETMAP, Guard
from windlayout.editor.api import COMMANDS, QUERIES
from windlayout.editor.saved import download
from windlayout.editor.workspace import BusyError, Workspace
from windlayout.inputs.formats.documents import parse_json
from windlayout.outputs.exporting import FORMATS
from windlayout.support.errors import InputError

_MOST_REQUEST_BYTES = 2**18
_STALE = "This page is from an earlier start of the editor, and can change nothing. Reload it."
_MEDIA_TYPES = {".html": "text/html", ".js": "text/javascript", ".css": "text/css"}
"""Windows takes its own from the registry, where a script may be plain text."""
_FILES = {f"/{path.name}": path for path in (Path(__file__).parent / "page").iterdir()}
_FILES |= {
    f"/leaflet/{n}": Path(leaflet.BASE_DIR, n) for n in ("leaflet-src.esm.js", "leaflet.css")
}
_FILES["/"] = _FILES["/index.html"]


def create_app(workspace: Workspace, token: str, port: int, tiles: str | None = None) -> ASGIApp:
    session = secrets.token_hex(8)

    def file(request: Request) -> Response:
        path = _FILES[request.url.path]
        return FileResponse(path, media_type=_MEDIA_TYPES.get(path.suffix))

    def scene(request: Request) -> Response:
        start = workspace.start
        settings = start.settings
        found = views.scene(start.problem, workspace.types, workspace.area, workspace.view)
        found["session"] = session
        found |= {"effort": settings.effort or "quick", "objective": settings.objective}
        found |= {"tiles": tiles, "openstreetmap": OPENSTREETMAP, "formats": list(FORMATS)}
        return JSONResponse(found)

    def answer(name: str, asked: dict[str, Any]) -> Response:
        if name == "download":
            return _download(workspace, asked)
        if name in QUERIES:
            return JSONResponse(QUERIES[name](workspace, asked))
        COMMANDS[name](workspace, asked)
        return JSONResponse(workspace.state())

    async def call(request: Request) -> Response:
        name = request.url.path.removeprefix("/api/")
        asked = await _json(request)
        _require_own_page(request, session, is_command=name in COMMANDS)
        return await run_in_threadpool(answer, name, asked)

    routes = [Route(name, file) for name in _FILES]
    routes += [
        Route(f"/api/{n}", call, methods=["POST"]) for n in (*COMMANDS, *QUERIES, "download")
    ]
    app = Starlette(
        routes=[Route("/api/scene", scene), *routes],
        exception_handlers=dict.fromkeys([InputError, HTTPException, ClientDisconnect], _refusal),
    )
    return Guard(app, token, port, tiles)


def _require_own_page(request: Request, session: str, is_command: bool) -> None:
    """Tabs share their cookies, so one from an earlier start on this port has the token too."""
    is_from_browser = "sec-fetch-mode" in request.headers
    given = request.headers.get("x-session")
    if given != session and (given is not None or (is_from_browser and is_command)):
        raise HTTPException(410, _STALE)


async def _json(request: Request) -> dict[str, Any]:
    body = b""
    async for chunk in request.stream():
        if len(body := body + chunk) > _MOST_REQUEST_BYTES:
            raise HTTPException(413, "the request is too large")
    # A form on another site cannot send this type without asking first.
    if request.headers.get("content-type", "").partition(";")[0] != "application/json":
        raise HTTPException(415, "the request must be JSON")
    if not isinstance(asked := parse_json(body), dict):
        raise InputError("the request must be a JSON object")
    return asked


def _refusal(request: Request, error: Exception) -> Response:
    status = getattr(error, "status_code", 409 if isinstance(error, BusyError) else 400)
    text = json.dumps({"error": getattr(error, "detail", str(error))})
    return Response(text, status, media_type="application/json")


def _download(workspace: Workspace, asked: dict[str, Any]) -> Response:
    evaluation = workspace.scorer.evaluation(workspace.design)
    notes: list[str] = []
    suffix, content = download(evaluation, str(asked.get("format")), notes.append)
    about = {"name": f"{workspace.start.shelf.stem}.{suffix}", "notes": notes}
    headers = {"Content-Disposition": "attachment", "X-Download": quote(json.dumps(about))}
    return Response(content, headers=headers, media_type="application/octet-stream")

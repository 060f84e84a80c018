"""The routes of the editor's server. They are internal, and may change in any release."""

import json
import secrets
from collections.abc import Callable
from pathlib import Path
from urllib.parse import quote

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import FileResponse, HTMLResponse, JSONResponse, Response
from starlette.routing import Mount, Route
from starlette.types import ASGIApp
from xstatic.pkg import leaflet

from windlayout.editor import asked, input_edits, uploads
from windlayout.editor.access import OPENSTREETMAP, Guard
from windlayout.editor.api import COMMANDS
from windlayout.editor.changes import RefusedError
from windlayout.editor.desk import Desk
from windlayout.editor.queries import QUERIES, download
from windlayout.editor.stored_design import Json
from windlayout.editor.uploads import Upload
from windlayout.editor.workspace import BusyError, Workspace
from windlayout.inputs.formats.documents import parse_json
from windlayout.inputs.options.plain_words import with_field_names
from windlayout.support.errors import InputError

_MOST_REQUEST_BYTES = 2**18
_STALE = "Another tab has opened another project, so this page can change nothing. Reload it."
_MEDIA_TYPES = {".js": "text/javascript", ".css": "text/css"}
"""Windows takes its own from the registry, where a script may be plain text."""
_PAGE = Path(__file__).parent / "page"
_FILES = {path.name: path for path in _PAGE.iterdir() if path.suffix in _MEDIA_TYPES}
_FILES["leaflet.js"] = Path(leaflet.BASE_DIR, "leaflet-src.esm.js")
_FILES["leaflet.css"] = Path(leaflet.BASE_DIR, "leaflet.css")
DESK_COMMANDS: dict[str, Callable[[Desk, Json], None]] = {
    "new": lambda desk, _: desk.create(),
    "open": lambda desk, request: desk.open(asked.text(request, "path")),
    "example": lambda desk, request: desk.open_example(asked.text(request, "name")),
    "leave": lambda desk, _: desk.leave(),
}


def create_app(desk: Desk, token: str, port: int, tiles: str | None = None) -> ASGIApp:
    root = f"/{secrets.token_hex(12)}/"

    def page(request: Request) -> Response:
        name = "index.html" if desk.workspace else "start.html"
        return HTMLResponse((_PAGE / name).read_text("utf-8").replace('="./', f'="{root}'))

    def file(request: Request) -> Response:
        if (path := _FILES.get(request.path_params["name"])) is None:
            raise HTTPException(404)
        return FileResponse(path, media_type=_MEDIA_TYPES[path.suffix])

    def hello(request: Request) -> Response:
        found = {"session": desk.session, "tiles": tiles, "openstreetmap": OPENSTREETMAP}
        listing = {} if desk.workspace else desk.listing()
        return JSONResponse(found | listing | {"most_bytes": uploads.MOST_BYTES})

    def answer(name: str, request: Request, given: Json) -> Response:
        if name in DESK_COMMANDS:
            _require_session(request, desk)
            DESK_COMMANDS[name](desk, given)
            return JSONResponse({})
        workspace = _workspace(request, desk)
        if name == "download":
            return _attachment(workspace, given)
        if name in QUERIES:
            return JSONResponse(QUERIES[name](workspace, given))
        COMMANDS[name](workspace, given)
        return JSONResponse(workspace.state())

    async def call(request: Request) -> Response:
        name = request.path_params["name"]
        if name not in (*DESK_COMMANDS, *COMMANDS, *QUERIES, "download"):
            raise HTTPException(404)
        return await run_in_threadpool(answer, name, request, await _json(request))

    async def upload(request: Request) -> Response:
        workspace = _workspace(request, desk)
        key, received = await _received(request)
        await run_in_threadpool(_attach, workspace, key, received)
        return JSONResponse(workspace.state())

    inner = [
        Route("/", page),
        Route("/api/hello", hello),
        Route("/api/upload", upload, methods=["POST"]),
        Route("/api/{name}", call, methods=["POST"]),
        Route("/{name}", file),
    ]
    app = Starlette(
        routes=[Route("/", page), Mount(root.rstrip("/"), routes=inner)],
        exception_handlers=dict.fromkeys([InputError, HTTPException, ClientDisconnect], _refusal),
    )
    return Guard(app, token, root, port, tiles)


def _require_session(request: Request, desk: Desk) -> None:
    if request.headers.get("x-session") != desk.session:
        raise HTTPException(410, _STALE)


def _workspace(request: Request, desk: Desk) -> Workspace:
    workspace = desk.workspace
    _require_session(request, desk)
    if workspace is None:
        raise BusyError("no project is open")
    return workspace


async def _json(request: Request) -> Json:
    body = b""
    async for chunk in request.stream():
        if len(body := body + chunk) > _MOST_REQUEST_BYTES:
            raise HTTPException(413, "the request is too large")
    # A form on another site cannot send this type without asking first.
    if request.headers.get("content-type", "").partition(";")[0] != "application/json":
        raise HTTPException(415, "the request must be JSON")
    if not isinstance(given := parse_json(body), dict):
        raise InputError("the request must be a JSON object")
    return given


async def _received(request: Request) -> tuple[str, Upload]:
    """The body is a line of JSON, with the field and each file's name and size, then the files."""
    stated = request.headers.get("content-length", "")
    if not stated.isdecimal() or int(stated) > uploads.MOST_BYTES + _MOST_REQUEST_BYTES:
        raise HTTPException(413, str(uploads.too_large()))
    chunks = request.stream()
    rest = b""
    while (
        b"\n" not in rest and len(rest) < _MOST_REQUEST_BYTES and (more := await anext(chunks, b""))
    ):
        rest += more
    line, _, rest = rest.partition(b"\n")
    if not isinstance(about := parse_json(line), dict):
        raise InputError("an upload starts with a JSON object")
    upload = Upload()
    for entry in asked.field(about, "files", list):
        if not isinstance(entry, dict) or (left := asked.field(entry, "size", int)) < 0:
            raise InputError("each file of an upload has a name and a size")
        upload.count(left)
        with upload.create(asked.field(entry, "name", str)) as file:
            while left:
                if not (rest := rest or await anext(chunks, b"")):
                    raise InputError("the upload was cut short")
                written = file.write(rest[:left])
                rest = rest[written:]
                left -= written
    return asked.text(about, "key"), upload


def _attach(workspace: Workspace, key: str, upload: Upload) -> None:
    workspace.change(input_edits.attached(workspace.stage.table, key, upload, workspace.project))


def _refusal(request: Request, error: Exception) -> Response:
    status = getattr(error, "status_code", 409 if isinstance(error, BusyError) else 400)
    text = with_field_names(getattr(error, "detail", str(error)))
    refusal = {"error": text, "is_in_form": isinstance(error, RefusedError)}
    return Response(json.dumps(refusal), status, media_type="application/json")


def _attachment(workspace: Workspace, request: Json) -> Response:
    name, content, notes, reservations = download(workspace, request)
    about = {"name": name, "notes": notes, "reservations": reservations}
    headers = {"Content-Disposition": "attachment", "X-Download": quote(json.dumps(about))}
    return Response(content, headers=headers, media_type="application/octet-stream")

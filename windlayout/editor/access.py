"""Who may use the server: only a page of its own, in a browser that was given the token."""

import re
import secrets

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from windlayout.support.errors import InputError

OPENSTREETMAP = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"
COOKIE = "windlayout"
_NO_TOKEN = "Open the address that `windlayout edit` printed, with its token."


def tile_origin(template: str) -> str:
    """The one host that the page may then ask for pictures."""
    found = re.match(r"https?://[\w.-]+(:\d+)?(?=/)", template, re.ASCII)
    if not (found and all(f"{{{part}}}" in template for part in "xyz")):
        raise InputError(f"--tiles must be a URL with {{z}}, {{x}} and {{y}}, like {OPENSTREETMAP}")
    return found[0]


class Guard:
    """Other sites can make a browser send requests here, and can point their names at this host.

    A browser sends a cookie to every port of a host. So the token only buys a cookie for one
    random path, which no other server knows, and the editor lies under that path.
    """

    def __init__(self, app: ASGIApp, token: str, root: str, port: int, tiles: str | None) -> None:
        self._app = app
        self._token = token
        self._root = root
        self._pass = secrets.token_urlsafe(24)
        self._hosts = {f"127.0.0.1:{port}", f"localhost:{port}"}
        pictures = " ".join(map(tile_origin, filter(None, [OPENSTREETMAP, tiles])))
        self._headers = {
            "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; "
            f"connect-src 'self'; img-src 'self' data: {pictures}; base-uri 'none'; "
            "form-action 'none'; frame-ancestors 'none'",
            "Cross-Origin-Resource-Policy": "same-origin",
            "X-Content-Type-Options": "nosniff",
            "Referrer-Policy": "strict-origin",
            "Cache-Control": "no-store",
        }

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        request = HTTPConnection(scope)
        host = request.headers.get("host")
        origin = request.headers.get("origin")
        is_own = host in self._hosts and origin in (None, f"http://{host}")
        is_in_address = _is_secret(request.query_params.get("token"), self._token)
        has_token = is_in_address or _is_secret(request.cookies.get(COOKIE), self._pass)

        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers.update(self._headers)
                if is_own and is_in_address:
                    cookie = f"{COOKIE}={self._pass}; HttpOnly; SameSite=Strict; Path={self._root}"
                    headers.append("Set-Cookie", cookie)
            await send(message)

        app = self._app if is_own and has_token else PlainTextResponse(_NO_TOKEN, 403)
        await app(scope, receive, with_headers)


def _is_secret(given: str | None, secret: str) -> bool:
    return secrets.compare_digest((given or "").encode(errors="replace"), secret.encode())

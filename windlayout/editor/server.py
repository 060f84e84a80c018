"""Serving the editor to this computer alone."""

import os
import secrets
import socket
import sys
from collections.abc import Iterator
from contextlib import contextmanager

import uvicorn

from windlayout.editor.app import create_app
from windlayout.editor.desk import Desk
from windlayout.editor.opening import Opened
from windlayout.support.errors import InputError, require_count

USUAL_PORT = 8737
_SWITCH_S = 0.001
"""How long another thread may keep a drag waiting for the interpreter."""
_CAUSES: dict[int | None, str] = {
    10048: "address already in use",
    10013: "address in use or reserved",
}
"""The numbers are those of Windows, for which `os.strerror` has no words."""


class Server(uvicorn.Server):
    address: str
    """With the token. Requests to it wait until `serve_forever` is called."""
    warnings: list[str]
    """About the unsaved edits of earlier starts."""
    _socket: socket.socket

    def serve_forever(self) -> None:
        self.run([self._socket])


@contextmanager
def editor_server(
    first: Opened | None, port: int | None, tiles: str | None = None
) -> Iterator[Server]:
    """Without a project it shows the start page.

    Without a `port` it takes the usual one, or any other if that is in use.
    """
    sys.setswitchinterval(_SWITCH_S)
    with _listening(port) as listener, Desk(first) as desk:
        token = secrets.token_urlsafe(24)
        port = listener.getsockname()[1]
        app = create_app(desk, token, port, tiles)
        config = uvicorn.Config(
            app,
            lifespan="off",
            ws="none",
            log_config=None,
            log_level="error",
            proxy_headers=False,
            timeout_graceful_shutdown=2,
        )
        server = Server(config)
        server.address = f"http://127.0.0.1:{port}/?token={token}"
        server.warnings = desk.workspace.warnings if desk.workspace else []
        server._socket = listener
        yield server


def _listening(port: int | None) -> socket.socket:
    try:
        wanted = USUAL_PORT if port is None else require_count("--port", port, 0, 65535)
        listener = socket.create_server(("127.0.0.1", wanted))
    except OSError as error:
        if port is None:
            return _listening(0)
        cause = _CAUSES.get(error.errno) or os.strerror(error.errno or 0).lower()
        raise InputError(f"cannot listen on port {port}: {cause}; --port 0 takes any") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # Or each answer waits 40 ms.
    return listener

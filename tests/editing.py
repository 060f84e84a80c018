"""An editor's server on loopback, and a client for it."""

import http.client
import json
import threading
from contextlib import contextmanager
from urllib.parse import urlsplit

from conftest import EXAMPLE

from windlayout.cli.edit import command, opened
from windlayout.editor.server import editor_server

OFFSHORE = ("--project", EXAMPLE / "farm.toml")
ONSHORE = ("--project", EXAMPLE.with_name("example-onshore") / "farm.toml")
CABLED = (*OFFSHORE, "--turbines", 8, "--substation", EXAMPLE / "substation.csv")
CABLED += ("--depth", EXAMPLE / "depth.asc", "--costs", "offshore")
CIRCLE = ("--radius", 1300, "--turbines", 9)
MIXED = (*CIRCLE, "--types", "small=iea37-3.35mw", "--types", "big=iea37-10mw")
MIXED += ("--types", "low=iea37-3.35mw@80")


class Client:
    def __init__(self, address):
        self.address, parts = address, urlsplit(address)
        self.host, self.token = parts.netloc, parts.query.removeprefix("token=")
        self.cookie = f"windlayout-{parts.port}={self.token}"

    def request(self, method, path, body=None, **headers):
        """The status, the content and the headers. A header that is None is left out."""
        headers = {"Cookie": self.cookie, "Content-Type": "application/json"} | headers
        connection = http.client.HTTPConnection(self.host, timeout=300)
        try:
            connection.request(method, path, body, {k: v for k, v in headers.items() if v})
            response = connection.getresponse()
            return response.status, response.read(), response.headers
        finally:
            connection.close()

    def attempt(self, route, **asked):
        status, content, _ = self.request("POST", f"/api/{route}", json.dumps(asked))
        return status, json.loads(content)

    def ask(self, route, **asked):
        status, answer = self.attempt(route, **asked)
        assert status == 200, answer
        return answer

    def settled(self):
        """The state once all is scored, and no job is running."""
        state = self.ask("state")
        while state["is_working"] or not state["saved"]:
            state |= self.ask("state", after=state["revision"])
        return state

    def save(self):
        return self.ask("save")["message"]["text"].removeprefix("Saved ")

    def places(self):
        return {turbine["number"]: turbine["xy"] for turbine in self.ask("state")["turbines"]}


def start_of(*arguments):
    with command.make_context("edit", list(map(str, arguments))) as context:
        given = dict(context.params)
        return opened(given.pop("layout"), given)


@contextmanager
def serving(*arguments, start=None, tiles=None, port=0):
    with editor_server(start or start_of(*arguments), port, tiles) as server:
        thread = threading.Thread(target=server.serve_forever)
        thread.start()
        try:
            client = Client(server.address)
            client.settled()
            yield client
        finally:
            server.should_exit = True
            thread.join()

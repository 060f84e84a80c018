"""An editor's server on loopback, and a client for it."""

import http.client
import json
import re
import subprocess
import sys
import threading
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

from conftest import EXAMPLE

from windlayout.cli.edit import command, opened
from windlayout.editor.server import editor_server

HILLS = EXAMPLE.with_name("example-onshore")
OFFSHORE = ("--project", EXAMPLE / "farm.toml")
ONSHORE = ("--project", HILLS / "farm.toml")
CABLED = (*OFFSHORE, "--turbines", 8, "--substation", EXAMPLE / "substation.csv")
CABLED += ("--depth", EXAMPLE / "depth.asc", "--costs", "offshore", "--directions", 36)
CIRCLE = ("--radius", 1300, "--turbines", 9)
MIXED = (*CIRCLE, "--types", "small=iea37-3.35mw", "--types", "big=iea37-10mw")
MIXED += ("--types", "low=iea37-3.35mw@80")


class Client:
    def __init__(self, address):
        self.address = address
        parts = urlsplit(address)
        self.host = parts.netloc
        self.token = parts.query.removeprefix("token=")
        self.cookie = None
        self.session = None
        _, _, headers = self.request("GET", f"/?{parts.query}")
        self.cookie, self.root = re.match(r"(.*?);.*Path=(.*)", headers["Set-Cookie"]).groups()
        self.hello()

    def hello(self):
        answer = json.loads(self.request("GET", "api/hello")[1])
        self.session = answer["session"]
        return answer

    def request(self, method, path, body=None, **headers):
        """The status, the content and the headers. A header that is None is left out."""
        usual = {
            "Cookie": self.cookie,
            "Content-Type": "application/json",
            "X-Session": self.session,
        }
        connection = http.client.HTTPConnection(self.host, timeout=300)
        try:
            path = path if path.startswith("/") else self.root + path
            connection.request(
                method, path, body, {k: v for k, v in (usual | headers).items() if v}
            )
            response = connection.getresponse()
            return response.status, response.read(), response.headers
        finally:
            connection.close()

    def attempt(self, route, **asked):
        status, content, _ = self.request("POST", f"api/{route}", json.dumps(asked))
        return status, json.loads(content)

    def ask(self, route, **asked):
        status, answer = self.attempt(route, **asked)
        assert status == 200, answer
        return answer

    def enter(self, route, **asked):
        """Open a project from the start page."""
        self.ask(route, **asked)
        self.hello()

    def set(self, **texts):
        for name, text in texts.items():
            self.ask("set", key=name.replace("_", "-"), text=str(text))

    def upload(self, key, *files):
        """Each file is a path, or a name and its content."""
        pairs = [(one.name, one.read_bytes()) if isinstance(one, Path) else one for one in files]
        about = {"key": key, "files": [{"name": n, "size": len(data)} for n, data in pairs]}
        body = b"".join([json.dumps(about).encode(), b"\n", *(data for _, data in pairs)])
        status, content, _ = self.request("POST", "api/upload", body)
        return status, json.loads(content)

    def settled(self):
        """The state once all is scored, and no job is running."""
        state = self.ask("state")
        while state["job"] or not state["is_scored"]:
            state |= self.ask("state", after=state["revision"])
        return state

    def save(self, route="save"):
        self.settled()
        return self.ask(route)["message"]["text"].splitlines()[0].removeprefix("Saved ")

    def places(self):
        return {turbine["number"]: turbine["xy"] for turbine in self.settled()["turbines"]}

    def fields(self):
        return {one["key"]: one for group in self.ask("state")["form"] for one in group["fields"]}


def opened_on(*arguments):
    with command.make_context("edit", list(map(str, arguments))) as context:
        given = dict(context.params)
        return opened(given.pop("layout"), given)


@contextmanager
def serving(*arguments, tiles=None, port=0):
    with editor_server(opened_on(*arguments), port, tiles) as server:
        thread = threading.Thread(target=server.serve_forever)
        thread.start()
        try:
            client = Client(server.address)
            if arguments:
                client.settled()
            yield client
        finally:
            server.should_exit = True
            thread.join()


@contextmanager
def process_until_killed(*arguments):
    line = [sys.executable, "-m", "windlayout", "edit", "--no-browser", "--port", "0"]
    line += map(str, arguments)
    with subprocess.Popen(line, stdout=subprocess.PIPE, text=True) as server:
        try:
            yield Client(server.stdout.readline().strip())
        finally:
            server.kill()

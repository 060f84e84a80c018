"""The editor's page in Chromium, handled as a user handles it."""

from contextlib import contextmanager
from pathlib import Path

import numpy as np
from editing import serving
from playwright.sync_api import expect

PATIENCE_MS = 120_000
expect.set_options(timeout=PATIENCE_MS)


class Screen:
    def __init__(self, page, server):
        self.page = page
        self.server = server
        self.requests = []
        self.errors = []
        page.set_default_timeout(PATIENCE_MS)
        page.on("request", lambda request: self.requests.append(request.url))
        page.on("pageerror", lambda error: self.errors.append(error.stack))
        page.on("console", lambda line: "Policy" in line.text and self.errors.append(line.text))
        page.goto(server.address)
        self.aep = page.get_by_label("AEP", exact=True)
        self.violations = page.get_by_role("list", name="Constraints").get_by_role("listitem")
        self.legend = page.locator("#legend")
        self.message = page.locator("#message-text")
        self.star = self.button("Move it to the best allowed place")

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def centre(self, locator):
        box = locator.bounding_box()
        return np.array([box["x"] + box["width"] / 2, box["y"] + box["height"] / 2])

    def pixel(self, number):
        return self.centre(self.button(f"Turbine {number}"))

    def drag(self, start, end):
        self.page.mouse.move(*start)
        self.page.mouse.down()
        self.page.mouse.move(*end, steps=4)
        self.page.mouse.up()

    def tab(self, name):
        self.page.get_by_role("tab", name=name).click()

    def enter(self, name):
        """Press a button of the start page."""
        self.button(name).click()
        expect(self.button("Save project")).to_be_enabled()
        self.server.hello()

    def field(self, key):
        return self.page.locator(".field", has=self.page.locator(f'[name="{key}"]'))

    def _into(self, key, use):
        self.page.get_by_label("Find an input").fill(key)
        with self.page.expect_response(lambda response: response.url.endswith(("set", "upload"))):
            use(self.field(key))
        expect(self.page.locator(".is-busy")).to_have_count(0)

    def type(self, key, text):
        def use(field):
            if field.locator("select").count():
                field.locator("select").select_option(text)
            elif text is True:
                field.locator("input[type=checkbox]").check()
            else:
                field.locator("input[type=text][name]").fill(str(text))
                self.page.keyboard.press("Enter")

        self._into(key, use)

    def choose(self, key, *files):
        self._into(key, lambda field: field.locator("[type=file]").set_input_files(files))

    def after(self, edit):
        """Wait for the exact figures of the edit that Undo would take back."""
        expect(self.button("Undo")).to_have_attribute("title", edit)
        self.expect_exact(self.server.settled()["results"])
        return self.server.places()

    def expect_exact(self, results):
        expect(self.aep).to_have_text(f"{results['aep_mwh']:,.{results.get('decimals', 0)}f} MWh")
        expect(self.violations).to_have_text([one["message"] for one in results["violations"]])

    def saved(self, button="Save"):
        with self.page.expect_response(lambda response: "/save" in response.url) as answer:
            self.button(button).click()
        text = answer.value.json()["message"]["text"]
        expect(self.message).to_have_text(text)
        return text.splitlines()[0].removeprefix("Saved ")

    def save_and_evaluate(self, cli):
        evaluated = cli("evaluate --json", self.saved()).json
        self.expect_exact(evaluated)
        return evaluated

    def download(self, name):
        self.button("Download").click()
        with self.page.expect_download() as started:
            self.page.locator("#downloads").get_by_role("button", name=name, exact=True).click()
        return started.value.suggested_filename, Path(started.value.path()).read_bytes()


@contextmanager
def screen_of(page, *arguments, **options):
    with serving(*arguments, **options) as server:
        screen = Screen(page, server)
        if arguments:
            expect(screen.aep).to_contain_text("MWh")
        yield screen
        page.close()
    assert screen.errors == []
    own = (f"http://{server.host}/", "blob:", options.get("tiles", "data:").split("{")[0])
    assert [url for url in screen.requests if not url.startswith(own)] == []

"""Each action of the editor, done in Chromium as a user does it."""

import io
import re
import threading
from contextlib import contextmanager
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import numpy as np
import pytest
from conftest import EXAMPLE, write
from editing import CABLED, CIRCLE, MIXED, OFFSHORE, ONSHORE, serving, start_of
from PIL import Image
from playwright.sync_api import expect

import windlayout as wl
from windlayout.constraints.site import Exclusion

MARKUP = "<img src=x onerror=window.hacked=1><b>bold</b>"
PATIENCE_MS = 120_000
expect.set_options(timeout=PATIENCE_MS)


class Screen:
    def __init__(self, page, server):
        self.page, self.server, self.requests, self.errors = page, server, [], []
        page.set_default_timeout(PATIENCE_MS)
        page.on("request", lambda request: self.requests.append(request.url))
        page.on("pageerror", lambda error: self.errors.append(error.stack))
        page.on("console", lambda line: "Policy" in line.text and self.errors.append(line.text))
        page.goto(server.address)
        self.aep = page.get_by_label("AEP", exact=True)
        self.violations = page.get_by_role("list", name="Constraints").get_by_role("listitem")
        self.legend, self.message = page.locator("#legend"), page.get_by_role("alert")
        expect(self.aep).to_contain_text("MWh")

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def pixel(self, number):
        box = self.button(f"Turbine {number}").bounding_box()
        return np.array([box["x"] + box["width"] / 2, box["y"] + box["height"] / 2])

    def tab(self, name):
        self.page.get_by_role("tab", name=name).click()

    def after(self, edit):
        """Wait for the exact figures of the edit that Undo would take back."""
        expect(self.button("Undo")).to_have_attribute("title", edit)
        self.expect_exact(self.server.settled()["results"])
        return self.server.places()

    def expect_exact(self, results):
        expect(self.aep).to_have_text(f"{results['aep_mwh']:,.{results.get('decimals', 0)}f} MWh")
        expect(self.violations).to_have_text([one["message"] for one in results["violations"]])

    def save_and_evaluate(self, cli):
        count = len(self.server.settled()["saved"])
        self.button("Save").click()
        expect(self.message).to_contain_text(f"-edit-{count}.h5")
        evaluated = cli("evaluate --json", self.message.inner_text().removeprefix("Saved ")).json
        self.expect_exact(evaluated)
        return evaluated


@contextmanager
def screen_of(page, *arguments, **options):
    with serving(*arguments, **options) as server:
        screen = Screen(page, server)
        yield screen
        page.close()
    assert screen.errors == []
    own = (f"http://{server.host}/", "blob:", options.get("tiles", "data:").split("{")[0])
    assert [url for url in screen.requests if not url.startswith(own)] == []


@pytest.fixture
def screen(page, request):
    with screen_of(page, *request.param) as opened:
        yield opened


def test_changing_the_type_of_a_turbine(page, cli):
    with screen_of(page, *MIXED) as screen:
        screen.button("Turbine 4").click()
        page.get_by_label("Type", exact=True).select_option("big")
        screen.after("Change turbine 4's type")
        expect(screen.button("Turbine 4")).to_have_class(re.compile("is-other-type"))
        assert screen.save_and_evaluate(cli)["turbine_types"][3] == "big"
        screen.button("Undo").click()
        expect(page.get_by_label("Type", exact=True)).to_have_value("0")


@pytest.mark.parametrize("screen", [OFFSHORE], ids=["offshore"], indirect=True)
def test_moving_adding_deleting_locking_and_drawing(screen, cli):
    page, first = screen.page, screen.server.places()
    page.mouse.move(*screen.pixel(9))
    page.mouse.down()
    page.mouse.move(*screen.pixel(10) + [-16, 0], steps=4)
    expect(screen.aep).to_contain_text("≈")
    expect(screen.violations.first).to_contain_text("turbines 9 and 10 are")
    expect(screen.legend).to_contain_text("Estimated gain with turbine 9 here")
    assert screen.server.places() == first
    page.mouse.up()
    dragged = screen.after("Move turbine 9")[9]
    assert 50 < first[10][0] - dragged[0] < 300

    screen.button("Turbine 3").click()
    page.keyboard.press("Shift+ArrowDown")
    assert np.subtract(screen.after("Move turbine 3")[3], first[3]) == pytest.approx([0, -100])

    screen.button("Turbine 1").click()
    typed = page.get_by_label("x", exact=True)
    x = round(float(typed.input_value()) * (1 + 1e-4), 5)
    typed.fill(str(x))
    typed.press("Enter")
    screen.after("Move turbine 1")
    assert screen.server.ask("state")["turbines"][0]["user_xy"][0] == pytest.approx(x, abs=1e-7)
    typed.fill("west")
    typed.press("Enter")
    expect(screen.message).to_contain_text("must be a number")

    screen.button("Turbine 2").click()
    screen.button("Delete").click()
    assert 2 not in screen.after("Delete turbine 2")
    expect(screen.button("Turbine 2")).to_have_count(0)

    screen.button("Add turbine").click()
    expect(screen.legend).to_contain_text("a new turbine")
    page.mouse.move(*(place := screen.pixel(16) + [30, 30]))
    expect(screen.aep).to_contain_text("≈")
    page.mouse.click(*place)
    screen.after(f"Add turbine {len(first) + 1}")
    assert screen.pixel(len(first) + 1) == pytest.approx(place, abs=2)

    screen.button("Turbine 5").click()
    screen.button("Lock").click()
    screen.after("Lock turbine 5")
    page.mouse.move(*screen.pixel(5))
    page.keyboard.press("ArrowLeft")
    expect(screen.message).to_have_text("Turbine 5 is locked")

    screen.button("Draw exclusion").click()
    for corner in ([-25, -25], [25, -25], [25, 25], [-25, 25], [-25, -25]):
        page.mouse.click(*screen.pixel(13) + corner)
    assert screen.after("Draw zone 1")[5] == first[5]
    expect(screen.violations.filter(has_text="inside the exclusion zone 1")).to_contain_text(
        "turbine 13"
    )
    assert not screen.save_and_evaluate(cli)["feasible"]

    screen.tab("Exclusions")
    screen.button("Remove zone 1").click()
    screen.after("Remove zone 1")
    expect(screen.violations.filter(has_text="inside the exclusion zone 1")).to_have_count(0)
    screen.button("Undo").click()
    screen.after("Draw zone 1")
    page.keyboard.press("Control+z")
    screen.after("Lock turbine 5")
    screen.button("Redo").click()
    screen.after("Draw zone 1")
    page.reload()
    screen.after("Draw zone 1")
    screen.save_and_evaluate(cli)


@pytest.mark.parametrize("screen", [OFFSHORE], ids=["offshore"], indirect=True)
def test_optimize_moves_the_unlocked_turbines_and_stop_keeps_the_best(screen, cli):
    page = screen.page
    screen.server.ask("lock", turbine=5, is_locked=True)
    screen.server.ask("move", turbine=9, xy=screen.server.places()[10])
    before, pixels = screen.after("Move turbine 9"), screen.pixel(9) - screen.pixel(10)
    page.get_by_label("Effort").select_option("thorough")
    screen.button("Optimize").click()
    expect(page.locator("#badge")).to_have_text("best so far")
    expect(screen.button("Add turbine")).to_be_disabled()
    assert screen.server.attempt("delete", turbine=1)[0] == 409
    while np.allclose(screen.pixel(9) - screen.pixel(10), pixels, atol=10):
        expect(screen.button("Stop")).to_be_visible()
    best_mwh = screen.server.ask("state")["job"]["aep_mwh"]
    screen.button("Stop").click()
    assert screen.after("Optimize")[5] == before[5]
    evaluated = screen.save_and_evaluate(cli)
    assert evaluated["feasible"]
    assert evaluated["aep_mwh"] >= best_mwh - 1e-6
    screen.button("Undo").click()
    assert screen.after("Move turbine 9") == before


@pytest.mark.parametrize(
    "screen", [(*ONSHORE, "--directions", 36, "--turbines", 12)], ids=["onshore"], indirect=True
)
def test_wakes_the_best_place_ghosts_and_downloads(screen, cli):
    page, pictures = screen.page, []
    for direction in ("240°", "270°"):
        screen.button(f"Wind from {direction}").locator(".petal").click()
        expect(screen.legend).to_contain_text(f"from {direction}")
        pictures.append(page.locator("#map canvas").evaluate("canvas => canvas.toDataURL()"))
    assert pictures[0] != pictures[1]
    page.keyboard.press("Escape")

    first_mwh = screen.server.settled()["results"]["aep_mwh"]
    screen.button("Turbine 9").click()
    screen.button("Move it to the best allowed place").click()
    count = len(screen.after("Move turbine 9"))
    evaluated = screen.save_and_evaluate(cli)
    assert (evaluated["feasible"], evaluated["aep_mwh"] > first_mwh) == (True, True)

    screen.tab("Saved layouts")
    opened = page.locator("#saved .entry", has_text="As opened")
    expect(opened).to_contain_text(f"{first_mwh:,.0f} MWh")
    opened.get_by_role("button", name="Ghost").click()
    expect(page.locator("#map .ghost")).to_have_count(count)

    def download(name):
        screen.button("Download").click()
        with page.expect_download() as started:
            screen.button(name).click()
        return Path(started.value.path()).read_text()

    (saved,) = Path("reports").glob("*.h5")
    assert download("CSV") == wl.export(wl.load_run(saved), "csv")
    assert f"{evaluated['aep_mwh']:,.0f}" in download("Report (HTML)")
    opened.get_by_role("button", name="Restore").click()
    screen.after("Restore As opened")
    expect(screen.aep).to_have_text(f"{first_mwh:,.0f} MWh")


def test_the_layers_are_those_of_the_problem(page):
    with screen_of(page, *ONSHORE) as screen:
        expect(screen.legend).to_contain_text("Mean wind (m/s)")
        page.get_by_label("Noise", exact=True).check()
        expect(screen.legend).to_contain_text("dB(A)")
        for layer, legend in (("Flicker", "hours a year"), ("Hill shading", "north-west")):
            page.get_by_label(layer, exact=True).check()
            expect(screen.legend).to_contain_text(legend)
        expect(page.locator("#map .symbol.receptor")).to_have_count(30)
        neighbours = page.locator("#map .neighbour")
        expect(neighbours).to_have_count(len(start_of(*ONSHORE).problem.conditions.neighbours_m))
        page.get_by_label("Neighbours").uncheck()
        expect(neighbours).to_have_count(0)
        expect(page.get_by_label("OpenStreetMap")).not_to_be_checked()


def test_cables_are_routed_on_request_and_go_out_of_date(page):
    with screen_of(page, *CABLED) as screen:
        costs = page.locator("#costs")
        expect(screen.legend).to_contain_text("Depth (m)")
        expect(costs).to_contain_text("not routed")
        screen.button("Route cables").click()
        expect(costs).to_contain_text("$/MWh")
        expect(costs).not_to_contain_text("out of date")
        screen.button("Turbine 3").click()
        page.keyboard.press("ArrowDown")
        screen.after("Move turbine 3")
        expect(costs).to_contain_text("out of date")
        screen.button("Undo").click()
        expect(costs).not_to_contain_text("out of date")


def test_a_second_tab_follows_and_the_next_start_offers_to_continue(page):
    other_page = page.context.new_page()
    with screen_of(page, *CIRCLE) as screen:
        other = Screen(other_page, screen.server)
        screen.button("Turbine 4").click()
        page.keyboard.press("Delete")
        other.after("Delete turbine 4")
    expect(other_page.get_by_role("status").first).to_contain_text("does not answer")
    with screen_of(other_page, *CIRCLE) as screen:
        expect(screen.button("Continue")).to_be_visible()
        assert 4 not in screen.after("Delete turbine 4")
        screen.button("Start afresh").click()
        assert 4 in screen.after("Restore As opened")
        expect(screen.button("Continue")).to_be_hidden()


def test_d21_a_tab_of_an_earlier_start_can_change_nothing(page):
    write("named.csv", "name,x,y\nWEA 01,0,0\nWEA 02,700,0\n")
    with serving("named.csv", "--radius", 1300) as first:
        old = Screen(page, first)
        old.button("Turbine WEA 01").click()
    with serving(*CIRCLE, port=int(first.host.partition(":")[2])) as second:
        Screen(page.context.new_page(), second)  # The old tab now has the new cookie too.
        page.keyboard.press("Delete")
        expect(page.get_by_text("from an earlier start of the editor").first).to_be_visible()
        assert len(second.places()) == 9


def test_a_failed_search_is_explained_on_the_page(page):
    with screen_of(page, "--radius", 150, "--turbines", 9) as screen:
        screen.button("Optimize").click()
        expect(screen.message).to_contain_text("Optimizing failed, and the layout is unchanged")
        expect(screen.button("Optimize")).to_be_enabled()


def test_names_with_markup_stay_text(page):
    start = start_of(*ONSHORE)
    problem = start.problem
    everything = Exclusion(problem.site.outline.buffer(-300), 0.0, MARKUP)
    problem = replace(
        problem,
        name=MARKUP,
        notices=(MARKUP,),
        site=replace(problem.site, exclusions=(everything,)),
        turbine=replace(problem.turbine, name=MARKUP),
        noise=replace(problem.noise, names=(MARKUP,) * 30),
    )
    xy_m = problem.site.origin_m + 700.0 * np.array([[k % 5 - 2, k // 5 - 2] for k in range(20)])
    with screen_of(
        page,
        start=start._replace(problem=problem, layout=wl.Layout(xy_m, names=[MARKUP] + [""] * 19)),
    ) as screen:
        expect(page.locator("h1")).to_have_text(MARKUP)
        page.mouse.move(*screen.pixel(13) + [25, 25], steps=2)
        for part in ("#subtitle", "#violations", "#zones", "#details", ".leaflet-tooltip"):
            expect(page.locator(part)).to_contain_text(MARKUP)
        assert (page.locator("img, b").count(), page.evaluate("window.hacked")) == (0, None)


def test_tiles_come_from_the_users_own_server_and_cover_the_site(page):
    asked, picture = [], io.BytesIO()
    Image.new("RGB", (256, 256), "#ff00ff").save(picture, "png")

    class Tiles(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(tuple(map(int, re.findall(r"\d+", self.path))))
            self.send_response(200)
            self.end_headers()
            self.wfile.write(picture.getvalue())

    with ThreadingHTTPServer(("127.0.0.1", 0), Tiles) as host:
        threading.Thread(target=host.serve_forever, daemon=True).start()
        template = f"http://127.0.0.1:{host.server_port}/{{z}}/{{x}}/{{y}}.png"
        farm = ("--boundary", EXAMPLE / "lease.geojson", "--turbines", 5)
        with screen_of(page, *farm, tiles=template):
            corner = {"x": 400, "y": 60, "width": 1, "height": 1}
            for _ in range(200):
                red, green, *_ = Image.open(io.BytesIO(page.screenshot(clip=corner))).getpixel(
                    (0, 0)
                )
                if red > 2 * green:
                    break
            assert red > 2 * green
        host.shutdown()
    zoom, north = asked[-1][0], np.arcsinh(np.tan(np.radians(55.198))) / np.pi
    assert (zoom, int((4.598 + 180) / 360 * 2**zoom), int((1 - north) / 2 * 2**zoom)) in asked

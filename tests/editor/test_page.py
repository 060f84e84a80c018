"""Each action of the editor, done in Chromium as a user does it."""

import io
import re
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import numpy as np
import pytest
from conftest import EXAMPLE, write
from editing import CABLED, CIRCLE, OFFSHORE, ONSHORE, serving
from PIL import Image
from playwright.sync_api import expect
from screens import Screen, screen_of

import windlayout as wl

MARKUP = "<img src=x onerror=window.hacked=1><b>bold</b>"


@pytest.fixture
def screen(page, request):
    with screen_of(page, *request.param) as opened:
        yield opened


@pytest.mark.parametrize(
    "screen", [(*OFFSHORE, "--directions", 36)], ids=["offshore"], indirect=True
)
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

    screen.tab("Layers")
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


@pytest.mark.parametrize(
    "screen", [(*OFFSHORE, "--directions", 36)], ids=["offshore"], indirect=True
)
def test_optimize_moves_the_unlocked_turbines_and_stop_keeps_the_best(screen, cli):
    page = screen.page
    screen.server.ask("lock", turbines=[5], is_locked=True)
    screen.server.ask("move", turbines=[9], xy=screen.server.places()[10])
    before, pixels = screen.after("Move turbine 9"), screen.pixel(9) - screen.pixel(10)
    page.get_by_label("Effort").select_option("thorough")
    screen.button("Optimize").click()
    expect(page.locator("#badge")).to_have_text("best so far")
    expect(screen.button("Add turbine")).to_be_disabled()
    assert screen.server.attempt("delete", turbines=[1])[0] == 409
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

    screen.button("Undo").click()
    expect(screen.aep).to_have_text(f"{first_mwh:,.0f} MWh")
    screen.tab("Scenarios")
    saved_row = page.locator("#comparison tr", has_text="-edit-1.h5")
    expect(saved_row).to_contain_text(f"{evaluated['aep_mwh']:,.0f}")
    saved_row.get_by_role("button", name="Ghost").click()
    expect(page.locator("#map .ghost")).to_have_count(count)

    saved_row.get_by_role("button", name="Restore").click()
    screen.expect_exact(evaluated)
    (saved,) = Path("reports").glob("*.h5")
    assert screen.download("CSV")[1].decode() == wl.export(wl.load_run(saved), "csv")


def test_the_layers_are_those_of_the_problem(page):
    with screen_of(page, *ONSHORE, "--directions", 12, "--turbines", 6) as screen:
        expect(screen.legend).to_contain_text("Mean wind (m/s)")
        screen.tab("Layers")
        expect(page.locator("#map .limit-label").first).to_contain_text("noise")
        page.get_by_label("Noise", exact=True).check()
        expect(screen.legend).to_contain_text("dB(A)")
        for layer, legend in (("Flicker", "hours a year"), ("Hill shading", "north-west")):
            page.get_by_label(layer, exact=True).check()
            expect(screen.legend).to_contain_text(legend)
        expect(page.locator("#map .house")).to_have_count(30)
        neighbours = page.locator("#map .neighbour")
        expect(neighbours).to_have_count(3)
        page.get_by_label("Neighbours", exact=True).uncheck()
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
        expect(other.aep).to_contain_text("MWh")
        screen.button("Turbine 4").click()
        page.keyboard.press("Delete")
        other.after("Delete turbine 4")
    expect(other_page.get_by_role("status").first).to_contain_text("does not answer")
    with screen_of(other_page, *CIRCLE) as screen:
        expect(screen.button("Continue")).to_be_visible()
        assert 4 not in screen.after("Delete turbine 4")
        screen.button("Start afresh").click()
        assert 4 in screen.after("Start afresh")
        expect(screen.button("Continue")).to_be_hidden()


def test_d21_a_tab_of_an_earlier_start_can_change_nothing(page):
    write("named.csv", "name,x,y\nWEA 01,0,0\nWEA 02,700,0\n")
    with serving("named.csv", "--radius", 1300) as first:
        old = Screen(page, first)
        old.button("Turbine WEA 01").click()
    with serving(*CIRCLE, port=int(first.host.partition(":")[2])) as second:
        Screen(page.context.new_page(), second)
        page.keyboard.press("Delete")
        expect(page.get_by_text("from an earlier start of the editor").first).to_be_visible()
        assert len(second.places()) == 9


def test_names_with_markup_stay_text(page):
    write("house.csv", f"name,x,y\n{MARKUP},0,300\n")
    write("farm.csv", f"name,x,y\n{MARKUP},0,0\nb,600,0\n")
    write(
        "farm.toml",
        f"""name = "{MARKUP}"
        radius = 1300
        exclude = [{{ name = "{MARKUP}", shape = "POINT (0 0)", buffer = 400 }}]
        dwellings = "house.csv"
        sound-power = 105
        noise-limit = 40
        [types."{MARKUP}"]
        turbine = "iea37-10mw"
        [scenarios."{MARKUP}"]""",
    )
    with screen_of(page, "farm.csv", "--project", "farm.toml") as screen:
        expect(page.locator("h1")).to_have_text(MARKUP)
        screen.type("setback", MARKUP)
        screen.tab("Details")
        expect(page.locator("#details")).to_contain_text(MARKUP)
        screen.tab("Scenarios")
        expect(page.locator("#comparison")).to_contain_text(MARKUP)
        page.locator("#map .house").click()
        expect(page.locator(".leaflet-popup")).to_contain_text(MARKUP)
        page.mouse.move(*screen.pixel(MARKUP) + [0, 25], steps=2)
        for part in (
            "#subtitle",
            "#violations",
            "#zones",
            "#form",
            "#scenario",
            ".leaflet-tooltip",
        ):
            expect(page.locator(part)).to_contain_text(MARKUP)
        assert (page.locator("img, b:text-is('bold')").count(), page.evaluate("window.hacked")) == (
            0,
            None,
        )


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
            corner = {"x": 330, "y": 110, "width": 1, "height": 1}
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

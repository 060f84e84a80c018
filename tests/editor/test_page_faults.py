"""The faults E1 to E20 of the editor's first release, each tried in Chromium."""

import re
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import numpy as np
import pytest
from conftest import BLANK_WAKES, EXAMPLE, write
from editing import CIRCLE, MIXED
from playwright.sync_api import expect
from screens import screen_of

import windlayout as wl
from windlayout.outputs.report import html

NOISE = ("--dwellings", "house.csv", "--sound-power", 104, "--noise-limit", 45)
COSTS = ("--radius", 1300, "--turbines", 5, "--substation", "100,100", "--costs", "offshore")
LEASE = ("--boundary", EXAMPLE / "lease.geojson", "--turbines", 5)


@pytest.fixture(autouse=True)
def _reports_have_blank_pictures(monkeypatch):
    monkeypatch.setattr(html, "render", lambda *_: b"<svg/>")
    monkeypatch.setattr(html, "_wake_panel", lambda _: BLANK_WAKES)


def report(screen):
    return screen.download("Report (HTML)")[1].decode()


def square(x, y):
    return [[x, y], [x + 150, y], [x + 150, y + 150], [x, y + 150]]


def test_e1_the_report_is_true_about_the_layout_and_the_screen_warns_too(page, run_file):
    with screen_of(page, run_file) as screen:
        expect(page.locator("#caution")).to_contain_text("only 16 wind directions")
        assert "search placed the turbines for the most energy.</p>" in report(screen)
        screen.server.ask("move", turbines=[1], xy=[0, 0])
        screen.after("Move turbine 1")
        edited = report(screen)
        assert ("then changed by hand" in edited, "only 16 wind directions" in edited) == (
            True,
            True,
        )
        screen.button("Optimize").click()
        screen.after("Optimize")
        found = report(screen)
        assert ("by hand" in found, "starting from a given layout" in found) == (False, True)
        assert "only 16 wind directions" in found
        assert len(wl.load_run(screen.saved()).history.aep_mwh)
        screen.type("hub-height", 120)
        screen.after("Change hub height")
        assert "The inputs have been changed since" in report(screen)


def test_e2_e9_e14_the_star_the_numbers_and_the_keyboard(page):
    with screen_of(page, *CIRCLE) as screen:
        screen.button("Turbine 9").click()
        page.keyboard.press("Delete")
        screen.after("Delete turbine 9")
        for number in (10, 11, 12):
            screen.button("Add turbine").click()
            expect(screen.legend).to_contain_text("a new turbine")
            best = screen.server.ask("placement", turbines=[])["best"]
            page.mouse.click(*screen.centre(screen.star) + [3, 3])
            assert screen.after(f"Add turbine {number}")[number] == best
        expect(screen.violations).to_have_count(0)

        screen.button("Turbine 2").click()
        page.keyboard.press("Tab")
        expect(screen.button("Turbine 3")).to_have_class(re.compile("is-selected"))
        page.keyboard.press("Delete")
        assert 2 in screen.after("Delete turbine 3")

        screen.server.ask("move", turbines=[4], xy=[3000, 0])
        screen.after("Move turbine 4")
        expect(screen.button("Turbine 4")).not_to_be_in_viewport()
        screen.button("Row of 4").press("Enter")
        expect(screen.button("Turbine 4")).to_be_in_viewport()
        screen.star.press("Enter")
        expect(screen.violations).to_have_count(0)


def test_e3_e13_e19_typed_values_and_cancelling(page):
    with screen_of(page, *LEASE) as screen:
        first = screen.server.places()
        x = page.get_by_label("x", exact=True)
        y = page.get_by_label("y", exact=True)
        screen.button("Turbine 1").click()
        shown = x.input_value()
        x.fill("45")
        x.press("Enter")
        expect(screen.message).to_contain_text("1,000 km from the site")
        expect(x).to_have_value(shown)
        y.fill("55.2°")
        y.press("Enter")
        screen.after("Move turbine 1")
        assert screen.server.settled()["turbines"][0]["user_xy"] == pytest.approx(
            [float(shown), 55.2]
        )
        y.press("Control+z")
        expect(screen.button("Undo")).to_be_disabled()
        y.fill("55.21")
        y.press("Escape")
        expect(y).not_to_have_value("55.21")

        start = screen.pixel(2)
        page.mouse.move(*start)
        page.mouse.down()
        page.mouse.move(*start + 40, steps=3)
        expect(screen.aep).to_contain_text("≈")
        page.keyboard.press("Escape")
        page.mouse.move(*start + 50)
        page.mouse.up()
        expect(screen.aep).not_to_contain_text("≈")
        assert (screen.server.places(), screen.pixel(2)) == (first, pytest.approx(start, abs=1))

        screen.button("Draw exclusion").click()
        for step in ([30, 0], [60, 0], [60, 30], [200, 90]):
            page.mouse.click(*screen.pixel(1) + step)
        page.keyboard.press("Control+z")
        page.keyboard.press("Enter")
        screen.after("Draw zone 1")
        assert len(screen.server.ask("scene")["drawn"][0]["corners"]) == 3

        screen.field("hub-height").locator("input").fill("99")
        page.keyboard.press("Control+s")
        expect(screen.message).to_contain_text("Saved")
        (saved,) = Path("reports").glob("*.h5")
        assert wl.load_run(saved).problem.turbine.hub_height_m == 99


def test_e4_e5_e15_the_layers_follow_types_and_locks(page):
    write("house.csv", "x,y\n2500,0\n")
    with screen_of(page, *MIXED, "--types", "loud=iea37-10mw@112dB", *NOISE) as screen:
        screen.button("Turbine 4").click()
        expect(screen.legend).to_contain_text("turbine 4")
        screen.tab("Layers")
        page.get_by_label("Noise", exact=True).check()
        expect(screen.legend).to_contain_text("dB(A)")

        def picture():
            return page.locator("#map canvas").evaluate("canvas => canvas.toDataURL()")

        before = picture()
        with page.expect_response("**/layer"):
            screen.server.ask("retype", turbines=[4], kind=3)
        screen.after("Change the type of turbine 4")
        assert picture() != before
        expect(page.locator("#turbines tr", has_text="loud")).to_have_count(1)

        screen.server.ask("move", turbines=[4], xy=[2000, 0])
        screen.after("Move turbine 4")
        screen.button("Row of 4").click()
        expect(screen.star).to_be_visible()
        page.keyboard.press("l")
        expect(screen.star).to_have_count(0)
        page.keyboard.press("l")
        screen.star.click()
        expect(screen.violations).to_have_count(0)

        screen.server.set(min_spacing=2000)
        screen.button("Add turbine").click()
        expect(screen.legend).to_contain_text("No place is allowed")
        expect(page.locator("#status")).not_to_contain_text("Enter")
        page.mouse.move(*screen.pixel(5) + [25, 25], steps=2)
        expect(page.locator("#why")).to_contain_text("than the minimum spacing")


def test_e6_e10_e11_e12_searches_that_cannot_mend_everything(page):
    with screen_of(page, *MIXED) as screen:
        server = screen.server
        server.ask("move", turbines=[1], xy=np.add(server.places()[2], [0, -50]).tolist())
        server.ask("lock", turbines=[1, 2], is_locked=True)
        screen.after("Lock 2 turbines")
        page.get_by_label("Effort").select_option("thorough")
        screen.button("Optimize").dblclick()
        expect(page.locator("#badge")).to_have_text("best so far")
        expect(page.locator("#verdict-title")).not_to_contain_text("all met")
        assert server.ask("state")["job"]["title"] == "Optimizing"
        screen.button("Stop").click()
        expect(screen.message).to_contain_text("unlock them")

        page.get_by_label("Effort").select_option("quick")
        server.ask("lock", turbines=list(server.places()), is_locked=True)
        screen.after("Lock 9 turbines")
        screen.button("Optimize").click()
        expect(screen.message).to_contain_text("Optimizing failed, and the layout is unchanged")
        server.ask("lock", turbines=list(server.places()), is_locked=False)
        server.ask("retype", turbines=[1, 2], kind=2)
        screen.after("Change the type of 2 turbines")
        screen.button("Optimize").click()
        expect(screen.message).to_contain_text("move them by hand")
        page.reload()
        expect(screen.aep).to_contain_text("MWh")
        expect(screen.message).to_be_hidden()

        screen.button("Save").dblclick()
        expect(screen.message).to_contain_text("Saved")
        for x in (0, 300):
            server.ask("draw", kind="zone", corners=square(x, 0))
        screen.tab("Layers")
        screen.button("Remove zone 1").dblclick(delay=400)
        screen.after("Remove zone 1")
        assert (len(server.ask("scene")["zones"]), len(list(Path("reports").glob("*.h5")))) == (
            1,
            1,
        )


def test_e7_e18_cables_and_cost(page):
    with screen_of(page, *COSTS) as screen:
        page.get_by_label("Objective").select_option("cost")
        page.get_by_label("Effort").select_option("thorough")
        screen.button("Optimize").click()
        expect(page.locator("#badge")).to_have_text("best so far")
        expect(page.locator("#figures .gain, #figures .loss").first).to_be_visible()
        screen.button("Stop").click()
        expect(page.locator("#costs")).to_contain_text("$/MWh")
        expect(screen.message).to_contain_text("cost of energy went from")

        station = screen.centre(page.get_by_title("Substation 1"))
        screen.drag(station, station + [0, 40])
        screen.after("Move the substation")
        screen.server.ask("move", turbines=[1], xy=[2000, 0])
        screen.after("Move turbine 1")
        assert "cables are not routed for this layout" in report(screen)
        for warn in (lambda: screen.download("CSV"), screen.saved):
            warn()
            expect(screen.message).to_contain_text("infeasible")
            expect(screen.message).to_contain_text("cables are not routed")


def test_e8_a_dwelling_shows_each_limit(page):
    write("house.csv", "name,x,y\nMill,500400,5700000\nFar,504000,5700000\n")
    write("site.csv", "x,y\n499000,5699000\n501000,5699000\n501000,5701000\n499000,5701000\n")
    write("one.csv", "x,y\n500100,5700000\n")
    farm = "one.csv", "--boundary", "site.csv", "--crs", "EPSG:32632", "--flicker-limit", "30h"
    with screen_of(page, *farm, *NOISE[:-1], 40) as screen:
        mill = page.get_by_label("Dwelling 1 (Mill), over its noise limit, over its flicker limit")
        expect(mill.locator("b")).to_have_text(["N!", "F!"])
        expect(mill.get_by_text("Mill")).to_be_visible()
        screen.violations.first.get_by_role("button").click()
        expect(page.locator(".leaflet-popup")).to_contain_text("dB(A), limit 40")
        level_db = wl.load_run(screen.saved()).feasibility.noise_db[0]
        screen.type("noise-limit", f"{level_db + 0.01:.4f}")
        expect(page.locator("#map .house").first.locator("b")).to_have_text(["N=", "F!"])


def test_e16_e17_a_small_window_and_saved_runs(page):
    with screen_of(page, *MIXED) as screen:
        screen.button("Turbine 1").click()
        expect(screen.legend).to_contain_text("turbine 1")
        page.set_viewport_size({"width": 1024, "height": 640})
        for number in screen.server.places():
            expect(screen.button(f"Turbine {number}")).to_be_in_viewport(ratio=1)
        for part in ("#legend", "#download"):
            expect(page.locator(part)).to_be_in_viewport(ratio=1)
        overflowing = (
            "all => all.filter(one => one.scrollWidth > one.clientWidth).map(one => one.id)"
        )
        assert page.locator("#turbines, #legend, #legend p, header").evaluate_all(overflowing) == []
        expect(page.get_by_role("columnheader", name="Type")).to_be_visible()

        unsaved = page.locator("#unsaved")
        page.keyboard.press("ArrowDown")
        expect(unsaved).to_be_visible()
        screen.button("Undo").click()
        expect(unsaved).to_be_hidden()
        screen.button("Redo").click()
        screen.after("Move turbine 1")
        screen.saved()
    with screen_of(page.context.new_page(), *MIXED, "--setback", 10) as screen:
        screen.tab("Scenarios")
        row = screen.page.locator("#comparison tr", has_text="-edit-1.h5")
        expect(row).to_contain_text("Setback: not given")
        row.get_by_role("button", name="Restore").click()
        screen.after("Restore circle-1300m-edit-1.h5")
        expect(screen.page.locator("#unsaved")).to_be_hidden()


def test_e19_downloads_and_messages_suit_the_page(page):
    with screen_of(page, *CIRCLE) as screen:
        kinds = "CSV", "Turbine schedule (CSV)", "windIO plant", "IEA37 layout"
        assert len({screen.download(kind)[0] for kind in kinds}) == 4
        expect(page.locator("#downloads").get_by_text("KML")).to_have_count(0)
        screen.choose("exclude", EXAMPLE / "cable.kml")
        expect(screen.field("exclude")).to_contain_text("add “Coordinate system”")
        assert not re.search(r"--\w", page.locator("body").text_content())


def test_e20_no_other_port_gets_the_cookie_and_the_credit_has_its_link(page):
    cookies = []

    class Other(BaseHTTPRequestHandler):
        def do_GET(self):
            cookies.append(self.headers["Cookie"])
            self.send_response(200)
            self.end_headers()

    page.route("https://tile.openstreetmap.org/**", lambda route: route.abort())
    with ThreadingHTTPServer(("127.0.0.1", 0), Other) as host, screen_of(page, *LEASE) as screen:
        threading.Thread(target=host.serve_forever, daemon=True).start()
        page.context.new_page().goto(f"http://127.0.0.1:{host.server_port}/")
        host.shutdown()
        assert set(cookies) == {None}
        assert screen.server.token not in page.url
        screen.tab("Layers")
        page.get_by_label("OpenStreetMap").check()
        credit = page.get_by_role("link", name="OpenStreetMap contributors")
        expect(credit).to_have_attribute("href", "https://www.openstreetmap.org/copyright")
        page.get_by_label("OpenStreetMap").uncheck()
        screen.requests[:] = [url for url in screen.requests if "openstreetmap" not in url]

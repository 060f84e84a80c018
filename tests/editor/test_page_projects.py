"""Whole projects, made in Chromium from an empty folder."""

import io
import re
from pathlib import Path

import numpy as np
import pytest
from conftest import EXAMPLE
from editing import CIRCLE, HILLS
from openpyxl import load_workbook
from playwright.sync_api import expect
from screens import screen_of

import windlayout as wl
from windlayout.inputs.options import catalog
from windlayout.inputs.options.declaration import Kind, Option
from windlayout.support.records import are_equal

STEPS = {
    EXAMPLE: {
        "name": "Example farm",
        "boundary": ["lease.geojson"],
        "exclude": ["wrecks.shp", "wrecks.shx", "wrecks.dbf", "wrecks.prj", "wrecks.cpg"],
        "turbine-type": ["turbine.wtg"],
        "min-spacing": "4D",
        "wind": ["mast.tab"],
        "turbulence": "7%",
        "turbines": 40,
    },
    HILLS: {
        "boundary": ["land.csv"],
        "exclude": ["road.geojson"],
        "crs": "EPSG:25832",
        "road.geojson": "180",
        "setback": "0.5D",
        "terrain": ["terrain.asc"],
        "max-slope": 10,
        "turbines": 20,
        "min-spacing": "4Dx2.5D",
        "turbine-type": ["example-3.6mw.csv"],
        "rotor-diameter": 130,
        "hub-height": 110,
        "turbulence-class": "A",
        "dwellings": ["houses.csv"],
        "noise-limit": 45,
        "night-limit": 41,
        "sound-power": ["sound.csv"],
        "modes": ["modes.csv"],
        "flicker-limit": "30h,30min",
        "flicker-reach": "10D",
        "flicker-stop": True,
        "sunshine": "40%",
        "wind": ["hills.wrg"],
        "turbulence": "12%",
        "neighbours": ["neighbours.csv"],
        "neighbours.csv": "103dB",
    },
}


@pytest.mark.parametrize("folder", STEPS, ids=["offshore", "onshore"])
def test_an_example_is_built_from_an_empty_folder(page, cli, folder):
    with screen_of(page) as screen:
        screen.enter("New project")
        expect(page.locator("#needs")).to_contain_text("a site boundary")
        for key, given in STEPS[folder].items():
            if isinstance(given, list):
                screen.choose(key, *(folder / name for name in given))
            elif "." in key:
                page.get_by_label("Find an input").fill("")
                with page.expect_response("**/set-entry"):
                    page.get_by_label(re.compile(f" of {key}")).fill(given)
                    page.keyboard.press("Enter")
            else:
                screen.type(key, given)
        expect(page.locator(".refusal, #needs:visible")).to_have_count(0)
        screen.expect_exact(screen.server.settled()["results"])
        tags = [one["tag"] for one in screen.server.settled()["results"]["night_modes"]]
        assert any(tags) == (folder == HILLS)
        curtailed = page.locator('.turbine[data-mode]:not([data-mode=""])')
        expect(curtailed).to_have_count(sum(map(bool, tags)))
        screen.drag(screen.pixel(9), screen.pixel(10) + [12, 0])
        screen.after("Move turbine 9")
        project = screen.saved("Save project")
        evaluated = cli("evaluate --json --project", project).json
        screen.expect_exact(evaluated)
    assert (project, evaluated["feasible"]) == (str(Path("new-farm/farm.toml")), False)
    assert are_equal(
        wl.load_problem(project=project), wl.load_problem(project=folder / "farm.toml")
    )


def test_a_newly_declared_option_is_in_the_form(page, monkeypatch):
    option = Option(Kind.NUMBER, "M", "none", help="Keep this far from masts.", group="Radar")
    option = option._replace(keyword="mast_distance_m", is_leading=True)
    with screen_of(page, *CIRCLE):
        monkeypatch.setitem(catalog.PROBLEM, option.keyword, option)
        page.reload()
        field = page.get_by_label("Mast distance (m)")
        expect(field).to_have_attribute("name", "mast-distance")
        expect(field).to_have_accessible_description("Keep this far from masts.")
        keys = page.locator("#form [name]").evaluate_all("all => all.map(one => one.name)")
    assert {one.key for one in catalog.PROBLEM.values() if one.in_project} <= set(keys)


def test_a_farm_is_drawn_measured_and_compared_without_any_file(page, cli):
    with screen_of(page) as screen:
        screen.enter("New project")
        screen.button("Draw boundary").click()
        corners = np.array([[450, 250], [750, 250], [750, 480], [450, 480]])
        for corner in corners:
            page.mouse.click(*corner.tolist())
        page.keyboard.press("Enter")
        expect(page.locator("#needs")).not_to_contain_text("a site boundary")
        for key, text in {
            "turbine-type": "generic",
            "rated-power": "6MW",
            "rotor-diameter": 160,
        }.items():
            screen.type(key, text)
        expect(screen.field("turbine-type")).to_contain_text("Not applied")
        screen.type("hub-height", 130)
        screen.type("capacity", "40MW")
        assert len(screen.after("Change farm capacity")) == 6

        before_km2 = wl.load_problem(project=screen.saved("Save project")).site.area_km2
        corner = screen.centre(page.get_by_title("Corner 1"))
        screen.drag(corner, corner + (corner - screen.centre(page.get_by_title("Corner 3"))) / 20)
        screen.after("Reshape boundary")
        area_km2 = wl.load_problem(project=screen.saved("Save project")).site.area_km2
        assert area_km2 == pytest.approx(1.05 * before_km2, rel=0.01)

        screen.button("Measure").click()
        for number in (2, 6):
            page.mouse.click(*screen.pixel(number) + 3)
        places = screen.server.places()
        east, north = np.subtract(places[6], places[2])
        metres = np.hypot(east, north)
        bearing = round(np.degrees(np.arctan2(east, north))) % 360
        expect(page.locator(".ruler")).to_have_text(
            f"{metres:,.0f} m · {metres / 160:.2f} D · bearing {bearing}°"
        )
        page.keyboard.press("Escape")

        screen.button("More tools").click()
        screen.button("Place dwelling").click()
        page.mouse.click(*screen.pixel(2) + [25, 25])
        expect(screen.field("dwellings")).to_contain_text("Sound power")
        screen.type("sound-power", 106)
        page.locator("#map .house").click()
        page.get_by_label("Limit", exact=True).fill("35")
        page.keyboard.press("Enter")
        screen.after("Change dwelling 1")
        expect(screen.violations.first).to_contain_text("over its limit of 35 dB(A)")

        screen.tab("Scenarios")
        page.get_by_label("Scenario name").fill("Larger")
        screen.button("New scenario").click()
        screen.after("Add scenario Larger")
        screen.type("rated-power", "8MW")
        assert len(screen.after("Change rated power")) == 5
        expect(page.locator("#comparison tr", has_text="Larger")).to_contain_text(
            "Rated power: 8MW"
        )
        name, content = screen.download("Comparison (Excel)")
        evaluated = cli(
            "evaluate --json --scenario Larger --project", screen.saved("Save project")
        ).json
        screen.expect_exact(evaluated)
    rows = list(load_workbook(io.BytesIO(content))["Comparison"].values)
    assert (name, [row[0] for row in rows[1:]]) == ("new-farm-scenarios.xlsx", ["Base", "Larger"])
    assert round(evaluated["aep_mwh"]) in rows[2]


def test_several_turbines_a_dropped_file_and_a_refused_one(page):
    with screen_of(page) as screen:
        screen.enter("IEA37 circle")
        expect(screen.aep).to_contain_text("MWh")
        first = screen.server.places()
        pixels = np.array([screen.pixel(number) for number in first])
        middle = pixels[:, 1].mean()
        chosen = [number for number, (_, y) in zip(first, pixels, strict=True) if y > middle + 20]
        page.keyboard.down("Shift")
        screen.drag([pixels[:, 0].min() - 20, middle + 20], (pixels.max(axis=0) + 15).tolist())
        page.keyboard.up("Shift")
        expect(page.locator("#turbine-title")).to_have_text(f"{len(chosen)} turbines")
        screen.drag(screen.pixel(chosen[1]), screen.pixel(chosen[1]) + [0, -30])
        moved = screen.after(f"Move {len(chosen)} turbines")
        steps = {n: np.subtract(moved[n], first[n]).round(3).tolist() for n in first}
        assert [n for n in first if steps[n] == steps[chosen[0]] != [0, 0]] == chosen
        page.keyboard.press("Delete")
        assert screen.after(f"Delete {len(chosen)} turbines").keys() == first.keys() - {*chosen}
        screen.button("Turbine 1").click()
        page.get_by_label("Turbine name").fill("WEA 07")
        page.keyboard.press("Enter")
        expect(screen.button("Turbine WEA 07")).to_be_visible()

        drop = """([name, text]) => {
            const transfer = new DataTransfer();
            transfer.items.add(new File([text], name));
            return transfer;
        }"""
        for name, text in (("junk.csv", "nothing"), ("pond.csv", "x,y\n0,0\n90,0\n0,90\n")):
            transfer = page.evaluate_handle(drop, [name, text])
            screen.field("exclude").dispatch_event("drop", {"dataTransfer": transfer})
            expect(screen.field("exclude")).to_contain_text(name)
            if name == "junk.csv":
                expect(screen.field("exclude").get_by_role("alert")).to_contain_text("junk.csv: ")
                assert not Path("inputs").exists()
        screen.after("Add pond.csv")

"""How quickly the editor answers, as timed inside Chromium.

python benchmarks/editor.py FOLDER

FOLDER holds a large site: small.toml, and site277.csv as its boundary.
"""

import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from common import RESULTS, ROOT, section, write_page
from playwright.sync_api import Browser, Page, expect, sync_playwright

STARTS = 5
DRAGS = 12
MOVES_PER_DRAG = 40
FRAME_S = 1 / 60
NUMBERS = {"hub-height": (95, 120, 135), "turbulence": ("9%", "10%"), "setback": (40, 70)}
NUMBERS |= {"air-density": (1.15, 1.2), "shear": (0.1, 0.2), "losses": ("8%",)}
_CLEAR = "() => Object.values(log).forEach((list) => (list.length = 0))"
_PROBE = """
const log = (window.log = { moves: [], figures: [], releases: [], exact: [], maps: [], keys: [] });
const whenDrawn = (note) => requestAnimationFrame(() => note(performance.now()));
const fetched = window.fetch;
let askedAt = 0;
window.fetch = (url, options) => {
  const startedAt = performance.now();
  return fetched(url, options).finally(() => url.endsWith("estimate") && (askedAt = startedAt));
};
addEventListener("mousemove", (event) => event.buttons && log.moves.push(event.timeStamp), true);
addEventListener("mouseup", (event) => log.releases.push(event.timeStamp), true);
addEventListener("keydown", (event) => log.keys.push(event.timeStamp), true);
new MutationObserver((changes) => {
  const badge = document.getElementById("badge")?.textContent;
  const asked = askedAt;
  if (changes.some(({ target }) => target.id === "figures")) {
    if (badge === "estimate") whenDrawn((at) => log.figures.push([asked, at]));
    const edit = document.getElementById("undo").title;
    if (badge === "") whenDrawn((at) => log.exact.push([edit, at]));
  }
  if (changes.some(({ addedNodes }) => addedNodes[0]?.tagName === "CANVAS")) {
    whenDrawn((at) => log.maps.push(at));
  }
}).observe(document, { childList: true, subtree: true });
"""


@contextmanager
def editor(browser: Browser, arguments: Sequence[str]) -> Iterator[tuple[Page, float, float]]:
    """The page once it is ready, and the seconds until it had its map and its AEP."""
    page = browser.new_page(viewport={"width": 1280, "height": 720})
    page.add_init_script(_PROBE)
    line = [sys.executable, "-m", "windlayout", "edit", *arguments, "--port", "0", "--no-browser"]
    quiet = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL, "text": True}
    started = time.monotonic()
    with (
        tempfile.TemporaryDirectory() as folder,
        subprocess.Popen(line, cwd=folder, **quiet) as server,
    ):
        try:
            page.goto(server.stdout.readline().strip(), wait_until="commit")
            page.wait_for_function("() => document.querySelector('#map path[d*=L]')")
            map_s = time.monotonic() - started
            page.wait_for_function("() => /MWh/.test(aep.textContent)", timeout=120_000)
            aep_s = time.monotonic() - started
            expect(page.locator("#status")).to_be_hidden(timeout=120_000)
            yield page, map_s, aep_s
        finally:
            page.close()
            server.terminate()


def first_after(times_ms: Sequence[float], start_ms: float) -> float:
    return min(at for at in times_ms if at > start_ms) - start_ms


def first_exact(log: dict, start_ms: float) -> float:
    """An exact figure counts once Undo names the edit that it belongs to."""
    return first_after([at for edit, at in log["exact"] if edit], start_ms)


def take_back(page: Page) -> None:
    page.keyboard.press("Escape")
    page.get_by_role("button", name="Undo").click()
    expect(page.get_by_role("button", name="Undo")).to_be_disabled()
    expect(page.locator("#badge")).to_be_empty()


def change_numbers(page: Page) -> list[float]:
    """The milliseconds from Enter in a field to the exact AEP."""
    times_ms = []
    for key, values in NUMBERS.items():
        page.get_by_label("Find an input").fill(key)
        for value in values:
            page.locator(f'input[name="{key}"]').fill(str(value))
            page.evaluate(_CLEAR)
            page.keyboard.press("Enter")
            page.wait_for_function("() => log.exact.at(-1)?.[0]")
            log = page.evaluate("log")
            times_ms.append(first_exact(log, log["keys"][0]))
            take_back(page)
    return times_ms


def design(page: Page) -> tuple[list[float], list[float], list[float]]:
    """Select turbines and drag them. The milliseconds for each move, release and placement map."""
    follow_ms, exact_ms, placement_ms = [], [], []
    for number in range(5, 5 + DRAGS):
        box = page.get_by_role("button", name=f"Turbine {number}", exact=True).bounding_box()
        x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
        page.evaluate(_CLEAR)
        page.mouse.click(x, y)
        page.wait_for_function("() => log.maps.length")
        log = page.evaluate("log")
        placement_ms.append(first_after(log["maps"], log["releases"][0]))

        page.evaluate(_CLEAR)
        page.mouse.down()
        for step in range(MOVES_PER_DRAG):
            started = time.monotonic()
            page.mouse.move(x + 5 + step / 2, y + step / 4)
            time.sleep(max(FRAME_S - (time.monotonic() - started), 0))
        page.wait_for_function("() => log.figures.at(-1)?.[0] >= log.moves.at(-1)")
        page.mouse.up()
        page.wait_for_function("() => log.exact.at(-1)?.[0] && log.maps.length")
        log = page.evaluate("log")
        for moved in log["moves"]:
            follow_ms.append(min(at for asked, at in log["figures"] if asked >= moved) - moved)
        exact_ms.append(first_exact(log, log["releases"][0]))

        take_back(page)
    return follow_ms, exact_ms, placement_ms


def row(browser: Browser, name: str, arguments: Sequence[str]) -> list[str]:
    starts_s = []
    for start in range(STARTS + 1):  # The first may compile.
        with editor(browser, arguments) as (page, *seconds):
            starts_s.append(seconds)
            if start == STARTS:
                timings_ms = *design(page), change_numbers(page)
    spans = [f"{np.median(ms):,.0f} / {np.percentile(ms, 95):,.0f}" for ms in timings_ms]
    return [name, *spans, *(f"{s:.1f}" for s in np.median(starts_s[1:], axis=0))]


def take_picture(browser: Browser, arguments: Sequence[str]) -> None:
    """The manual's screenshot, in the middle of a drag."""
    with editor(browser, arguments) as (page, *_):
        box = page.get_by_role("button", name="Turbine 17", exact=True).bounding_box()
        page.mouse.move(box["x"], box["y"])
        page.mouse.down()
        page.mouse.move(box["x"] + 8, box["y"] - 28, steps=5)
        page.wait_for_function("() => log.maps.length && log.figures.length")
        page.screenshot(path=RESULTS / "layouts" / "editor.png")


def main(folder: Path) -> None:
    large = ["--project", f"{folder / 'small.toml'}", "--boundary", f"{folder / 'site277.csv'}"]
    farms = {
        "Offshore example, 40 turbines": ["--project", f"{ROOT / 'data/example/farm.toml'}"],
        "Onshore example, 20 turbines": ["--project", f"{ROOT / 'data/example-onshore/farm.toml'}"],
        "277 turbines": [*large, "--turbines", "277"],
    }
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        rows = [row(browser, name, arguments) for name, arguments in farms.items()]
        take_picture(browser, next(iter(farms.values())))
    method = (
        f"The browser and the server share the cores. {DRAGS} turbines are each selected, and then "
        f"dragged in {MOVES_PER_DRAG} steps at up to 60 a second. Then twelve numbers are "
        "typed, such as hub heights. A time runs from the mouse event or the key "
        "to the frame that shows its answer, and is given as median / 95th percentile. The last "
        f"two columns run from the command. They are medians of {STARTS} starts, once compiled. "
        "Each start first spreads the turbines evenly."
    )
    header = ["Farm", "Estimate during a drag (ms)", "Exact AEP after release (ms)"]
    header += ["Placement map (ms)", "Exact AEP of a changed number (ms)"]
    header += ["Map appears (s)", "First AEP (s)"]
    write_page(
        "editor", "The editor", [section("Response times", method, header, rows)], "playwright"
    )


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())

"""Every wake model against measured rows and whole farms. Needs the `test` extra.

    python benchmarks/measured.py SHARED

SHARED is the folder that tests/README.md describes.
"""

import sys
from pathlib import Path

from array_efficiency import array_efficiency
from common import RESULTS, ROOT, section, write_page
from matplotlib.figure import Figure

import windlayout
from windlayout.outputs.figures.style import INK, figure_bytes, styled

sys.path.insert(0, str(ROOT / "tests"))
from measured_rows import MEASURED, modelled_rows, rms_error
from pywake_twins import REAL_WAKES

WAKES = {wake.name: wake for wake in REAL_WAKES} | {"park2, k 0.09": windlayout.Park2Wake(0.09)}
WIDE_ERROR_DEG = 6.0


def draw(ratios: dict[str, list]) -> None:
    with styled():
        figure = Figure((12, 7.5), layout="constrained")
        panels = figure.subplots(3, 4, sharey=True).ravel()
        for at, (axes, row) in enumerate(zip(panels, MEASURED["rows"], strict=False)):
            for name, rows in ratios.items():
                axes.plot(row["places"], rows[at], lw=1.3, label=name)
            axes.plot(row["places"], row["power"], "o", c=INK, ms=5, label="measured")
            title = f"{row['farm']}, {row['name']}, {row['direction_deg']}°"
            axes.set(title=title, ylim=(0, 1.05), xticks=range(1, row["places"][-1] + 1))
        for axes in panels[len(MEASURED["rows"]) :]:
            axes.set_axis_off()
        panels[-2].legend(*panels[0].get_legend_handles_labels(), loc="center left", fontsize=10)
        figure.supxlabel("Place in the row")
        figure.supylabel("Power over that of the first turbine")
        (RESULTS / "measured.png").write_bytes(figure_bytes(figure, "png"))


if __name__ == "__main__":
    ratios = {name: modelled_rows(wake) for name, wake in WAKES.items()}
    draw(ratios)
    farms = [None, *MEASURED["farms"]]
    rows = [
        [name, *(f"{rms_error(ratios[name], farm):.3f}" for farm in farms)]
        + [f"{rms_error(modelled_rows(WAKES[name], WIDE_ERROR_DEG)):.3f}"]
        for name in sorted(WAKES, key=lambda name: rms_error(ratios[name]))
    ]
    method = (
        "RMS error of the power ratios at 61 waked turbines: 9 at Horns Rev 1, 48 at Lillgrund "
        "and 4 at Wieringermeer. Each farm is at one speed and its own turbulence. Models are "
        "blurred by an error of 2.5° to 5° in the measured direction, or in the last column by "
        f"{WIDE_ERROR_DEG:g}°. The data are in `tests/measured_rows.toml`, with their source.\n\n"
        "![Every model against the measured rows](measured.png)"
    )
    header = ["Wake model", "All", *MEASURED["farms"], f"All, at {WIDE_ERROR_DEG:g}°"]
    table = section("Error against measured rows", method, header, rows)
    path = Path(sys.argv[1]) / "reference" / "measured" / "offshore_efficiency.toml"
    offshore = array_efficiency(path, list(REAL_WAKES))
    write_page("measured", "Wake models against measurements", [table, offshore], "py_wake")

"""The pictures of a constraint's own section of the report."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch

from windlayout.constraints.protocol import Assessment, Check
from windlayout.constraints.shapes import Calendar, Curves
from windlayout.domain.sun import DAYS, MINUTES_PER_DAY
from windlayout.outputs.document import Picture
from windlayout.outputs.figures.contour_map import contour_picture
from windlayout.outputs.figures.style import BLUE, GROUND, MUTED, VERMILION


def pictures_of(check: Check, assessment: Assessment) -> dict[str, Picture]:
    """By their names for `report --figure`."""
    name = check.constraint.name
    found = {}
    if assessment.contours:
        found[name] = contour_picture(check, assessment.contours)
    match assessment.chart:
        case Curves() as curves:
            found[name] = Picture(curves.title, partial(_draw_curves, curves=curves))
        case Calendar() as times:
            found[f"{name}-calendar"] = Picture(times.title, partial(_draw_calendar, times=times))
    return found


def _draw_curves(axes: Axes, curves: Curves) -> None:
    axes.axvspan(*curves.checked, fc=GROUND, ec=MUTED, lw=0.3, label="checked")
    for (label, values), dashes in zip(curves.limits.items(), ("-", "--", "-.", ":"), strict=False):
        axes.plot(curves.x, values, color=MUTED, lw=0.8, ls=dashes, label=label)
    for (label, values), colour in zip(curves.results.items(), (VERMILION, BLUE), strict=False):
        axes.plot(curves.x, values, color=colour, lw=1.6, label=label)
    axes.set(xlabel=curves.x_label, ylabel=curves.y_label, title=curves.title)
    axes.set_ylim(0)
    axes.margins(x=0)
    axes.legend(ncols=2)


def _draw_calendar(axes: Axes, times: Calendar) -> None:
    kinds = np.zeros(DAYS * MINUTES_PER_DAY, np.uint8)
    kinds[times.minutes] = 1
    if times.prevented is not None:
        kinds[times.prevented] = 2
        keys = {"shadow": VERMILION, "turbine stopped": BLUE}
        axes.legend(handles=[Patch(color=colour, label=label) for label, colour in keys.items()])
    hours = np.flatnonzero(kinds) % MINUTES_PER_DAY / 60
    axes.imshow(
        kinds.reshape(DAYS, MINUTES_PER_DAY).T,
        ListedColormap(["none", VERMILION, BLUE]),
        vmin=0,
        vmax=2,
        origin="lower",
        aspect="auto",
        extent=(0, DAYS, 0, 24),
        zorder=3,
    )
    starts = np.cumsum([0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
    axes.set_xticks(starts, [])
    axes.set_xticks((starts[1:] + starts[:-1]) / 2, [*"JFMAMJJASOND"], minor=True)
    axes.tick_params("x", which="minor", length=0)
    axes.set_yticks(range(0, 25, 3), [f"{hour:02}:00" for hour in range(0, 25, 3)])
    axes.set_ylim(min(3, np.floor(hours.min())), max(21, np.ceil(hours.max())))
    axes.set(xlabel="Month", ylabel="Mean solar time", title=times.title[:60])
    axes.grid(color=GROUND)

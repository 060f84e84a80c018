"""A production series by month, by hour of the day, and as a duration curve."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from windlayout.domain.production import HOUR_S, Production
from windlayout.outputs.figures.style import BLUE, ORANGE, figure_bytes, styled
from windlayout.support.arrays import Bools, Ints

_CURVE_POINTS = 500


def render_production(production: Production, kind: str) -> bytes:
    times = production.wind.times
    known = ~np.isnan(production.net_mw)
    with styled():
        figure = Figure((11.5 if times else 4.5, 3.3), layout="constrained")
        panels = figure.subplots(1, 3 if times else 1, sharey=True, squeeze=False)[0]
        if times:
            months = times.seconds.astype("datetime64[s]").astype("datetime64[M]").astype(np.int64)
            _draw_means(panels[0], production, known, months % 12, 12)
            panels[0].set_xticks(range(12), [*"JFMAMJJASOND"])
            panels[0].set(title="Mean by month", xlabel="Month")
            _draw_means(
                panels[1], production, known, (times.seconds // HOUR_S % 24).astype(np.int64), 24
            )
            panels[1].set(title="Mean by hour", xlabel="Hour of the day", xticks=range(0, 24, 3))
        shares = np.linspace(0, 1, _CURVE_POINTS)
        net_mw = np.quantile(production.net_mw[known], 1 - shares)
        exported_mw = np.minimum(net_mw, production.limit_mw)
        panels[-1].fill_between(shares, exported_mw, color=BLUE, lw=0, label="exported")
        if (net_mw > exported_mw).any():
            panels[-1].fill_between(
                shares, exported_mw, net_mw, color=ORANGE, lw=0, label="curtailed"
            )
        panels[-1].set(title="Duration curve", xlabel="Share of the time", xlim=(0, 1), ylim=0)
        panels[-1].xaxis.set_major_formatter(PercentFormatter(1))
        panels[-1].legend()
        panels[0].set_ylabel("Power (MW)")
        return figure_bytes(figure, kind)


def _draw_means(axes: Axes, production: Production, known: Bools, bins: Ints, count: int) -> None:
    steps = np.maximum(np.bincount(bins[known], minlength=count), 1)
    exported_mw, curtailed_mw = (
        np.bincount(bins[known], power_mw[known], count) / steps
        for power_mw in (production.exported_mw, production.curtailed_mw)
    )
    axes.bar(range(count), exported_mw, color=BLUE)
    axes.bar(range(count), curtailed_mw, bottom=exported_mw, color=ORANGE)

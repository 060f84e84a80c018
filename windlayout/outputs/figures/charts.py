"""Charts of the wind, the turbine, the search and the yield."""

import math
import textwrap
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.ticker import MaxNLocator, PercentFormatter, StrMethodFormatter

from windlayout.domain.layout import is_anonymous, short_labels
from windlayout.domain.rose import WindRose
from windlayout.domain.turbine import IEA37_THRUST_COEFFICIENT, CubicPowerCurve, Turbine
from windlayout.domain.wakes import Iea37Wake, Wake
from windlayout.evaluation import Evaluation
from windlayout.outputs.curtailment import curtailment_shares, has_net_losses
from windlayout.outputs.document import Picture
from windlayout.outputs.figures.style import BLUE, MUTED, ORANGE, SKY, VERMILION
from windlayout.run import Run
from windlayout.support.arrays import Floats

_SPEED_CLASSES_MS = (0, 4, 8, 12, 16, np.inf)
_ARC_STEP = np.radians(4)
_MOST_PETALS = 36
_MOST_POINTS = 400
_CURTAILMENTS = {"noise": "noise modes", "flicker": "flicker stops", "grid": "export limit"}
_MOST_NAMED_BARS = 40
_LETTERS_ALONG_AXIS = 70


def rose_picture(rose: WindRose) -> Picture:
    return Picture("Wind rose", partial(_draw_rose, rose=rose), is_polar=True)


def power_picture(turbine: Turbine, wake: Wake) -> Picture:
    return Picture("Power and thrust curves", partial(_draw_power, turbine=turbine, wake=wake))


def _draw_rose(axes: Any, rose: WindRose) -> None:
    if len(rose.directions_deg) > _MOST_PETALS:
        rose = rose.resampled(_MOST_PETALS)
    start_deg, end_deg = rose.sector_edges_deg()
    middle = np.radians(start_deg + end_deg) / 2
    width = 0.9 * np.radians(np.maximum(end_deg - start_deg, 3))
    arcs = np.linspace(middle - width / 2, middle + width / 2, 2 + int(width.max() / _ARC_STEP)).T
    angles = np.hstack([arcs, arcs[:, ::-1]])
    colours = matplotlib.colormaps["viridis_r"](np.linspace(0.05, 0.95, len(_SPEED_CLASSES_MS) - 1))
    bottom = np.zeros(len(middle))
    for low, high, colour in zip(_SPEED_CLASSES_MS, _SPEED_CLASSES_MS[1:], colours, strict=False):
        within = (rose.speeds_ms >= low) & (rose.speeds_ms < high)
        if (share := rose.frequency[:, within].sum(axis=1)).any():
            label = f"{low}–{high}" if np.isfinite(high) else f"over {low}"
            label = f"{rose.speeds_ms[0]:g}" if len(rose.speeds_ms) == 1 else label
            radii = np.repeat([bottom, bottom + share], arcs.shape[1], axis=0).T
            # One collection draws many times faster than a bar for each petal.
            petals = PolyCollection(list(np.dstack([angles, radii])), fc=colour, lw=0, zorder=2)
            axes.add_collection(petals, autolim=False).set_label(f"{label} m/s")
            bottom = bottom + share
    axes.set_rlim(0, 1.05 * bottom.max())
    axes.set(theta_zero_location="N", theta_direction=-1, axisbelow=True)
    axes.set_rlabel_position(np.degrees(middle[bottom.argmin()]))
    axes.set_thetagrids(range(0, 360, 45), ["N", "NE", "E", "SE", "S", "SW", "W", "NW"])
    axes.yaxis.set_major_locator(MaxNLocator(4, prune="lower"))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.tick_params("y", labelsize=7)
    axes.legend(loc="center left", bbox_to_anchor=(1.12, 0.5))
    axes.set_title("Where the wind comes from")


def _draw_power(axes: Axes, turbine: Turbine, wake: Wake) -> None:
    power = turbine.power_curve
    last_ms = (
        power.cut_out_ms
        if isinstance(power, CubicPowerCurve)
        else power.speeds_ms[power.values > 0][-1]
    )
    speeds_ms = np.linspace(0, last_ms + 2, 1000)
    axes.plot(speeds_ms, power(speeds_ms) / 1e6, c=BLUE)
    axes.set(
        xlabel="Wind speed (m/s)",
        xlim=(0, speeds_ms[-1]),
        title=f"Power and thrust: {turbine.name:.28}",
    )
    axes.set_ylim(0, 1.1 * turbine.rated_power_w / 1e6)
    axes.set_ylabel("Power (MW), solid", color=BLUE)
    is_fixed = isinstance(wake, Iea37Wake)
    ct = (
        np.full_like(speeds_ms, IEA37_THRUST_COEFFICIENT)
        if is_fixed
        else turbine.thrust_coefficient(speeds_ms)
    )
    thrust = axes.twinx()
    thrust.plot(speeds_ms, ct, c=VERMILION, ls="--")
    thrust.set_ylim(0, max(1.2, 1.1 * ct.max()))
    thrust.set_ylabel("Thrust coefficient Ct, dashed", color=VERMILION)
    thrust.spines["right"].set_visible(True)


def draw_coverage(axes: Axes, by_month: Mapping[str, float]) -> None:
    months = list(by_month)
    axes.bar(
        range(len(months)), list(by_month.values()), 0.85 if len(months) < 60 else 1, color=BLUE
    )
    shown = range(0, len(months), math.ceil(len(months) / 12))
    axes.set_xticks(shown, [months[at] for at in shown])
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    spare = max(0.6, (12 - len(months)) / 2)  # A short series should look short.
    axes.set(xlim=(-spare, len(months) - 1 + spare), ylim=(0, 1), title="Valid data by month")


def draw_convergence(axes: Axes, runs: Sequence[Run], labels: Sequence[str] = ()) -> None:
    """The first entry, a random layout, would squeeze the rest into a line, so it is off scale."""
    shown = []
    for at, run in enumerate(runs):
        seconds = np.append(run.history.seconds, run.seconds)
        gwh = np.append(run.history.aep_mwh, run.aep_mwh) / 1e3
        changes = np.append(np.diff(gwh[:-1], prepend=-np.inf) != 0, True)
        axes.step(
            seconds[changes], gwh[changes], where="post", label=labels[at] if labels else None
        )
        shown += [gwh[1:].min(), gwh[1:].max()]
    if len(runs) == 1 and runs[0].reference.aep_mwh / 1e3 > 2 * min(shown) - max(shown):
        reference = runs[0].reference
        axes.axhline(reference.aep_mwh / 1e3, c=MUTED, ls="--", lw=1, label=reference.name)
        shown.append(reference.aep_mwh / 1e3)
    pad = 0.1 * np.ptp(shown) + 2e-5 * max(shown)
    axes.set(ylim=(min(shown) - pad, max(shown) + pad), xlim=(0, None), title="Convergence")
    # Where cost is the objective, the AEP may fall as the layout gets better.
    best = "cheapest" if all(run.settings.objective == "cost" for run in runs) else "best"
    axes.set(xlabel="Time (s)", ylabel=f"AEP, {best} layout (GWh)")
    if axes.get_legend_handles_labels()[0]:
        axes.legend(loc="center right")


def draw_probabilities(
    axes: Axes, along: Floats, probabilities: Floats, names: Sequence[str], legend: bool = True
) -> None:
    """The paper's Figure 4: each band's thickness is a substrate's probability."""
    rows = np.unique(np.linspace(0, len(along) - 1, _MOST_POINTS).astype(int))
    edges = np.append(along[rows], along[-1] + 1)
    bands = np.vstack([probabilities[rows], probabilities[-1:]]).T
    axes.stackplot(edges, bands, labels=list(names), step="post", lw=0)
    axes.set(xlim=(edges[0], edges[-1]), ylim=(0, 1), ylabel="Probability")
    if legend:
        axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), reverse=True)


def draw_substrates(axes: Axes, run: Run) -> None:
    history = run.history
    draw_probabilities(axes, history.generation, history.probabilities, history.substrates)
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    axes.set(xlabel="Generation", title="Operator probabilities")


def draw_yield(axes: Axes, evaluation: Evaluation) -> None:
    layout = evaluation.layout
    order = np.argsort(layout.numbers)
    count = len(order)
    net_gwh = evaluation.energy.per_turbine_mwh[order] / 1e3
    gross_gwh = evaluation.energy.per_turbine_gross_mwh[order] / 1e3
    # Steps with gaps between them: one path, where a large farm would have thousands of bars.
    edges = (np.arange(1, count + 1)[:, None] + [-0.4, 0.4]).ravel()
    waked_gwh = net_gwh + evaluation.energy.per_turbine_curtailed_mwh[order].clip(0) / 1e3
    net, waked, gross = (
        np.column_stack([gwh, 0 * gwh]).ravel()[:-1] for gwh in (net_gwh, waked_gwh, gross_gwh)
    )
    is_curtailed = evaluation.energy.curtailed is not None
    stairs = partial(axes.stairs, edges=edges, fill=True, lw=0)
    stairs(net, color=BLUE, label="AEP" if is_curtailed else "after wakes")
    if is_curtailed:
        stairs(waked, baseline=net, color=VERMILION, label="curtailed")
    stairs(gross, baseline=waked, color=ORANGE, label="lost to wakes")
    axes.xaxis.set_major_locator(MaxNLocator(16, integer=True, min_n_ticks=1))
    if not is_anonymous(layout):
        labels = np.array(short_labels(layout))[order]
        shown = np.arange(0, count, 1 + count // _MOST_NAMED_BARS)
        is_long = sum(len(label) + 2 for label in labels[shown]) > _LETTERS_ALONG_AXIS
        axes.set_xticks(shown + 1, labels[shown], rotation=90 * is_long, fontsize=7)
    axes.set(
        xlabel="Turbine", ylabel="AEP (GWh)", xlim=(0.4, count + 0.6), title="Yield per turbine"
    )
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=3, borderaxespad=0)


def _loss_steps(evaluation: Evaluation) -> list[tuple[str, float]]:
    """Each loss, as a share of what those before it leave."""
    problem = evaluation.problem
    energy = evaluation.energy
    wakes = [("wakes", energy.wake_loss)]
    if problem.neighbours:
        wakes = [
            ("own wakes", energy.internal_wake_loss),
            ("neighbours' wakes", energy.external_wake_loss),
        ]
    curtailed = {_CURTAILMENTS[name]: s for name, s in curtailment_shares(evaluation).items()}
    last = [curtailed.popitem()] if problem.export_limit_mw else []
    return [*wakes, *curtailed.items(), *problem.losses.items(), *last]


def draw_waterfall(axes: Axes, evaluation: Evaluation) -> None:
    """The axis starts above zero, or losses of a percent would be hairlines."""
    level_gwh = evaluation.energy.gross_mwh / 1e3
    net = evaluation.net_yield
    digits = max(0, 3 - int(math.log10(max(level_gwh, 1))))
    bars = [("gross", 0.0, level_gwh, BLUE, f"{level_gwh:,.{digits}f}")]
    for name, share in _loss_steps(evaluation):
        lost_gwh = level_gwh * share
        level_gwh -= lost_gwh
        bars.append((name, level_gwh, lost_gwh, ORANGE, f"{-share:z.2%}".replace("-", "−")))
    name = "AEP" if evaluation.energy.curtailed else "after wakes"
    name = "net yield" if has_net_losses(evaluation.problem) else name
    ends = [(name, net.p50_mwh, BLUE), ("P75", net.p75_mwh, SKY), ("P90", net.p90_mwh, SKY)]
    levels_gwh = [(name, mwh / 1e3, colour) for name, mwh, colour in ends if mwh is not None]
    bars += [(name, 0.0, gwh, colour, f"{gwh:,.{digits}f}") for name, gwh, colour in levels_gwh]
    names, bottoms, heights, colours, labels = zip(*bars, strict=True)
    drawn = axes.bar(range(len(bars)), heights, 0.7, bottoms, color=colours)
    axes.bar_label(drawn, labels, padding=2, fontsize=8)
    wrapped = [textwrap.fill(name, 12, max_lines=3, placeholder="…") for name in names]
    width_in = axes.get_window_extent().width / axes.figure.dpi
    axes.set_xticks(range(len(bars)), wrapped, fontsize=min(8, 9.5 * width_in / len(bars)))
    top_gwh = bars[0][2]
    lowest_gwh = levels_gwh[-1][1]
    span_gwh = max(top_gwh - lowest_gwh, 0.01 * top_gwh)
    axes.set_ylim(max(0, lowest_gwh - 0.5 * span_gwh), top_gwh + 0.2 * span_gwh)
    axes.set(ylabel="GWh a year (axis cut)", title=f"From gross to {name}")


def draw_sweep(
    panels: Sequence[Axes], rows: Sequence[dict[str, Any]], currency: str | None
) -> None:
    """AEP, wake loss, the gain from each added turbine and the cost of energy, by turbine count."""
    counts = sorted({row["turbines"] for row in rows})
    types = {
        name: [r for r in rows if r.get("type") == name] for name in (r.get("type") for r in rows)
    }
    pad = max(0.5, 0.05 * (counts[-1] - counts[0]))
    series = [
        ("aep_mwh", 1e-3, "AEP (GWh)"),
        ("wake_loss", 100, "Wake loss (%)"),
        ("gain_per_turbine_mwh", 1e-3, "Gain per added turbine (GWh)"),
        ("lcoe_per_mwh", 1, f"Cost of energy ({currency}/MWh)"),
    ]
    if "grid_curtailment_mwh" in rows[0]:
        series[:3] = [
            ("net_yield_mwh", 1e-3, "Net yield (GWh)"),
            ("grid_curtailment_mwh", 1e-3, "Lost to the export limit (GWh)"),
            ("net_gain_per_turbine_mwh", 1e-3, "Net gain per added turbine (GWh)"),
        ]
    for axes, (key, factor, title) in zip(panels, series, strict=False):
        for name, own in types.items():
            values = [np.nan if row[key] is None else row[key] * factor for row in own]
            axes.plot([row["turbines"] for row in own], values, "o-", label=f" {name!s:.24}")
        if axes is panels[0] and None not in types:
            axes.legend()
        axes.set(title=title, xlabel="Turbines", xlim=(counts[0] - pad, counts[-1] + pad))
        axes.set_xticks(counts[:: 1 + (len(counts) - 1) // 7])
        axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,g}"))
        axes.grid(alpha=0.3)
        if key != "lcoe_per_mwh":
            axes.axhline(0, c=MUTED, lw=0.5)  # Keeps zero in view, so that noise looks small.
        elif priced := [(row[key], row["turbines"]) for row in rows if row[key] is not None]:
            lowest, count = min(priced)
            axes.plot(count, lowest, "o", c=VERMILION, ms=9, mfc="none", mew=2)
            axes.set_title(
                f"lowest with {count}", loc="right", c=VERMILION, weight="normal", size=8
            )

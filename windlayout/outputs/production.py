"""A production series as a table and as headline figures."""

import io

import numpy as np

from windlayout.domain.production import HOUR_S, Production, Times
from windlayout.support.arrays import Floats
from windlayout.support.facts import Fact
from windlayout.support.wording import counted

_ROWS_AT_ONCE = 2000
"""As text, the rows of a long series would take several times the memory of all else."""


def _stamps(times: Times) -> Floats:
    """In ISO 8601, with the time zone if it is known."""
    stamps = np.datetime_as_string(times.seconds.round().astype("datetime64[s]"))
    if times.zone_s is None:
        return stamps
    hours, seconds = divmod(round(abs(times.zone_s)), HOUR_S)
    return np.char.add(stamps, f"{'-' if times.zone_s < 0 else '+'}{hours:02}:{seconds // 60:02}")


def production_csv(production: Production) -> bytes:
    """Times and numbers only. A gap has empty cells."""
    import pandas as pd  # Slow to import.

    wind = production.wind
    times = production.wind.times
    columns = {"speed_ms": wind.speeds_ms.round(3)}
    columns["direction_deg"] = (wind.directions_deg + 0 * wind.speeds_ms).round(2)
    columns |= {name: getattr(production, name).round(6) for name in ("gross_mw", "waked_mw")}
    columns |= {f"{name}_loss_mw": mw.round(6) + 0.0 for name, mw in production.lost_mw.items()}
    for name in ("net_mw", "curtailed_mw", "exported_mw"):
        columns[name] = getattr(production, name).round(6)
    if (revenues := production.revenues) is not None and production.prices_per_mwh is not None:
        columns |= {"price": production.prices_per_mwh, "revenue": revenues.round(4) + 0.0}
    table = pd.DataFrame(columns, copy=False)
    text = io.BytesIO()
    for first in range(0, len(table), _ROWS_AT_ONCE):
        part = table[first : first + _ROWS_AT_ONCE]
        labels = (
            _stamps(times._replace(seconds=times.seconds[part.index])) if times else part.index + 1
        )
        part = part.set_axis(pd.Index(labels, name="time" if times else "step"))
        part.to_csv(text, header=not first, lineterminator="\n")
    return text.getvalue()


def production_facts(production: Production) -> list[Fact]:
    totals = production.totals()
    totals |= {f"{name}_mwh": mwh for name, mwh in production.curtailment_mwh.items()}
    steps = len(production.waked_mw)
    gaps = int(np.isnan(production.waked_mw).sum())
    hours = (steps - gaps) * production.step_h

    def energy(label: str, name: str, remark: str = "") -> Fact:
        return Fact(label, f"{totals[f'{name}_mwh']:,.{0 if hours > 100 else 3}f} MWh", remark)

    step = f"of {60 * production.step_h:g} min; {counted(gaps, 'gap')}; {hours:,.0f} hours of data"
    facts = [Fact("Steps", f"{steps:,}", step), energy("Gross", "gross", "without wakes")]
    facts.append(energy("After wakes", "waked"))
    for name, label in (("noise", "Lost to noise"), ("flicker", "Lost to flicker")):
        facts += [energy(label, name)] if name in production.lost_mw else []
    if production.share_left < 1:
        facts.append(energy("Net", "net", f"after {1 - production.share_left:.1%} of other losses"))
    if np.isfinite(production.limit_mw):
        facts.append(energy("Curtailed", "curtailed", f"above {production.limit_mw:,g} MW"))
    facts.append(
        energy("Exported", "exported", f"{np.nanmean(production.exported_mw):,.2f} MW on average")
    )
    if totals["revenue"] is not None:
        facts.append(Fact("Revenue", f"{totals['revenue']:,.0f}", "in the currency of the prices"))
    if totals["capture_rate"] is not None:
        prices = f"{totals['capture_price']:,.2f} per MWh; the mean is {totals['mean_price']:,.2f}"
        facts.append(Fact("Capture rate", f"{totals['capture_rate']:.1%}", prices))
    return facts

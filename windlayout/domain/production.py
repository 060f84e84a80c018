"""A farm's power step by step, after losses and an export limit, and what it earns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from windlayout.support.arrays import Floats

HOUR_S = 3600


class Times(NamedTuple):
    seconds: Floats
    """When each row's step starts, in seconds since 1970 on a clock without summer time."""
    step_s: float
    unread_rows: Sequence[int] = ()
    """Those whose stamps could not be read, and were put between those around them."""
    zone_s: float | None = None
    """How far those times are ahead of UTC, if that is known."""
    zone_name: str = ""
    """The zone with summer time that the file follows. Without `zone_s` they still follow it."""
    mark: float = 0.0
    """Where in its step each stamp lay, from 0 for the start to 1 for the end."""
    doubt: str = ""
    """Why the file's clock may be another."""


class WindSeries(NamedTuple):
    """One wind for each step. A gap has the speed NaN."""

    times: Times | None
    directions_deg: Floats
    speeds_ms: Floats


class SiteTimes(NamedTuple):
    """When each step starts, in seconds since 1970."""

    local_s: Floats
    """On the site's own clock, with any summer time."""
    utc_s: Floats


class Prices(NamedTuple):
    """Each holds from its start to its end. They are in order, and do not overlap."""

    starts_s: Floats
    ends_s: Floats
    per_mwh: Floats

    def during(self, starts_s: Floats, step_s: float) -> Floats:
        """The mean price in each step, or NaN where a part of the step has none."""
        edges_s = np.column_stack([self.starts_s, self.ends_s]).ravel() - self.starts_s[0]
        from_s = starts_s - self.starts_s[0]
        lengths_s = self.ends_s - self.starts_s

        def summed(amounts: Floats) -> Floats:
            so_far = np.append(0, amounts.cumsum()).repeat(2)[1:-1]
            return np.interp(from_s + step_s, edges_s, so_far) - np.interp(from_s, edges_s, so_far)

        means = (summed(lengths_s * self.per_mwh) / step_s).round(6)
        return np.where(summed(lengths_s) > step_s - 1e-3, means, np.nan)


@dataclass(frozen=True, eq=False)
class Production:
    """Powers are in MW for each step of `wind`, and NaN in a gap."""

    wind: WindSeries
    gross_mw: Floats
    waked_mw: Floats
    share_left: float
    """After the losses other than wakes."""
    limit_mw: float = np.inf
    prices_per_mwh: Floats | None = None
    lost_mw: Mapping[str, Floats] = field(default_factory=dict)
    """What "noise" modes and "flicker" stops take after wakes, where the farm has them."""

    @property
    def step_h(self) -> float:
        return self.wind.times.step_s / HOUR_S if self.wind.times else 1.0

    @cached_property
    def net_mw(self) -> Floats:
        return self.share_left * (self.waked_mw - sum(self.lost_mw.values()))

    @cached_property
    def exported_mw(self) -> Floats:
        return np.minimum(self.net_mw, self.limit_mw)

    @property
    def curtailed_mw(self) -> Floats:
        return np.asarray(self.net_mw - self.exported_mw)

    @property
    def revenues(self) -> Floats | None:
        prices = self.prices_per_mwh
        return None if prices is None else self.exported_mw * prices * self.step_h

    @property
    def curtailment_mwh(self) -> dict[str, float]:
        lost_mw = {**self.lost_mw, "grid": self.curtailed_mw}
        none = {"noise": 0.0, "flicker": 0.0}
        return none | {name: float(np.nansum(mw) * self.step_h) for name, mw in lost_mw.items()}

    def totals(self) -> dict[str, float | None]:
        """Gaps add nothing. Figures of money are for the steps that have a wind and a price."""
        found: dict[str, float | None] = {
            f"{name}_mwh": float(np.nansum(getattr(self, f"{name}_mw")) * self.step_h)
            for name in ("gross", "waked", "net", "curtailed", "exported")
        }
        found |= dict.fromkeys(("revenue", "mean_price", "capture_price", "capture_rate"))
        if (revenues := self.revenues) is not None and self.prices_per_mwh is not None:
            counts = ~np.isnan(revenues)
            revenue = float(revenues[counts].sum())
            mean = float(self.prices_per_mwh[counts].mean())
            sold_mwh = float(self.exported_mw[counts].sum() * self.step_h)
            captured = revenue / sold_mwh if sold_mwh else None
            rate = captured / mean if captured is not None and mean > 0 else None
            found |= {
                "revenue": revenue,
                "mean_price": mean,
                "capture_price": captured,
                "capture_rate": rate,
            }
        return found

"""The wake models against the measured array efficiency of three offshore farms.

A farm's efficiency in a sector is its power over that of each turbine's nearest unwaked turbine.
The hours were chosen by a mesoscale model's wind of 8 to 10 m/s, so their true wind is known only
roughly. Each figure is therefore worked out twice: with that wind, and with errors about it.
"""

import tomllib
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from common import section
from scipy.optimize import brentq
from scipy.spatial.distance import cdist
from scipy.special import ndtr, softmax

import windlayout as wl
from windlayout.domain.wakes import Wake

TURBULENCE, SPEED_ERROR_MS, DIRECTION_ERROR_DEG = 0.07, 1.6, 12.0
SPEEDS_MS, DIRECTIONS_DEG, SECTORS_DEG = np.arange(4.0, 16), np.arange(360.0), np.arange(0, 360, 30)
_CLEAR_DEG = 22.5
"""A turbine is unwaked if no other stands within this angle of the wind."""
_AS_BINNED = (SPEEDS_MS == 9) / 2 + np.isin(SPEEDS_MS, (8, 10)) / 4


def _turn_deg(from_deg: Any, to_deg: Any) -> Any:
    return (to_deg - from_deg + 180) % 360 - 180


class Farm:
    def __init__(self, entry: dict[str, Any], curve_speeds_ms: list[float]) -> None:
        self.xy_m = np.array(entry["xy_m"], float)
        self.hours, self.measured = np.array(entry["hours"]), np.array(entry["efficiency"]) / 100
        power_w = 1e3 * np.array(entry["power_kw"])
        curves = [wl.TabulatedCurve(curve_speeds_ms, values) for values in (power_w, entry["ct"])]
        self.turbine = wl.Turbine("Stand-in", entry["diameter_m"], entry["hub_m"], *curves)

        # With errors, the mean speed is the one that gives the measured power of unwaked turbines.
        def about(mean_ms: float) -> Any:
            return softmax(-0.5 * ((SPEEDS_MS - mean_ms) / SPEED_ERROR_MS) ** 2)

        free_w = np.interp(SPEEDS_MS, curve_speeds_ms, power_w)
        measured_w = entry["free_share"] * _AS_BINNED @ free_w
        self.scattered = about(brentq(lambda mean_ms: about(mean_ms) @ free_w - measured_w, 6, 12))

    def references(self, sector_deg: float) -> Any:
        """The row of each turbine's nearest unwaked turbine."""
        places = self.xy_m[:, 1] + 1j * self.xy_m[:, 0]
        bearings_deg = np.angle(places - places[:, None], deg=True)
        shades = abs(_turn_deg(sector_deg, bearings_deg)) < _CLEAR_DEG
        np.fill_diagonal(shades, False)
        unwaked = np.flatnonzero(~shades.any(axis=1))
        return unwaked[cdist(self.xy_m, self.xy_m[unwaked]).argmin(axis=1)]

    def modelled(self, wake: Wake, has_errors: bool) -> Any:
        """The efficiency in each sector."""
        frequency = np.outer(np.full(360, 1 / 360), self.scattered if has_errors else _AS_BINNED)
        rose = wl.WindRose("8 to 10 m/s", DIRECTIONS_DEG, SPEEDS_MS, frequency)
        site = wl.Site(shapely.MultiPoint(self.xy_m).envelope)
        problem = wl.Problem(
            site, self.turbine, rose, len(self.xy_m), 1, wake, turbulence=TURBULENCE
        )
        turns_deg = _turn_deg(SECTORS_DEG[:, None], DIRECTIONS_DEG)
        error_deg = DIRECTION_ERROR_DEG if has_errors else 1e-9
        shares = ndtr((15 - turns_deg) / error_deg) - ndtr((-15 - turns_deg) / error_deg)
        by_sector = zip(SECTORS_DEG, shares @ problem.energy(self.xy_m).net_mwh, strict=True)
        return np.array([mwh.sum() / mwh[self.references(deg)].sum() for deg, mwh in by_sector])

    def loss(self, efficiencies: Any) -> float:
        return 1 - np.average(efficiencies, weights=self.hours)


def array_efficiency(path: Path, wakes: list[Wake]) -> str:
    data = tomllib.loads(path.read_text(encoding="utf-8"))
    farms = [Farm(entry, data["speeds_ms"]) for entry in data["farms"].values()]
    measured = np.array([farm.loss(farm.measured) for farm in farms])
    rows = [["Measured", *(f"{100 * loss:.1f}" for loss in measured), "1"]]
    for wake in wakes:
        losses = np.array(
            [[farm.loss(farm.modelled(wake, errs)) for farm in farms] for errs in (False, True)]
        )
        cells = ["{:.1f} to {:.1f}".format(*sorted(100 * pair)) for pair in losses.T]
        ratios = sorted((losses / measured).mean(axis=1))
        rows.append([wake.name, *cells, "{:.2f} to {:.2f}".format(*ratios)])
    names = [name.replace("tR", "t R") for name in data["farms"]]
    method = (
        "The wake loss in percent, relative to the unwaked turbines, in wind of 8 to 10 m/s and at "
        f"a turbulence intensity of {TURBULENCE:.0%}. The true wind is known only roughly. One end "
        f"of each range takes it as binned, and the other assumes errors of {SPEED_ERROR_MS:g} m/s "
        f"and {DIRECTION_ERROR_DEG:g}°. The measurements were digitized from the plots of Sanz "
        "Rodrigo et al. (2020, doi:10.5281/zenodo.3773129), and the turbine curves are stand-ins. "
        "They hold no blockage, and say nothing of wakes between farms."
    )
    header = [f"{name} ({len(farm.xy_m)})" for name, farm in zip(names, farms, strict=True)]
    header = ["Farm (turbines)", *header, "Modelled over measured, mean"]
    return section("Wake loss of three offshore farms", method, header, rows)

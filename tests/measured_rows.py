"""A wake model against the measured rows of three farms. The benchmarks use it too."""

import tomllib
from pathlib import Path

import numpy as np
from py_wake.examples.data import hornsrev1
from py_wake.validation import ecn_wieringermeer, lillgrund
from pywake_twins import our_turbine

import windlayout as wl

MEASURED = tomllib.loads(Path(__file__).with_suffix(".toml").read_text())
_SOURCES = {
    "Horns Rev 1": (hornsrev1, hornsrev1.V80),
    "Lillgrund": (lillgrund, lillgrund.SWT2p3_93_65),
    "Wieringermeer": (ecn_wieringermeer, ecn_wieringermeer.N80),
}


def _direction_error_deg(farm, xy_m):
    """As PyWake allows. At Horns Rev it grows with the distance from the turbine that gave it."""
    if farm == "Horns Rev 1":
        return np.hypot(2.5, 2.1 + 3.5e-4 * np.hypot(*(xy_m - xy_m[6]).T))
    return np.full(len(xy_m), 3.3 if farm == "Lillgrund" else 2.5)


def modelled_rows(wake, error_deg=None):
    """For each measured row, the model's power ratios: blurred by the error of the measured
    direction, and averaged over the row's bin of directions."""
    directions_deg, farms, ratios = np.arange(360.0), {}, []
    for farm, wind in MEASURED["farms"].items():
        module, turbine = _SOURCES[farm]
        xy_m = np.column_stack([module.wt_x, module.wt_y]).astype(float)
        rose = wl.WindRose(farm, directions_deg, [wind["speed_ms"]], np.full((360, 1), 1 / 360))
        site = wl.Site(wl.Circle(9000, *xy_m[0]))
        problem = wl.Problem(
            site, our_turbine(turbine()), rose, len(xy_m), 1, wake, turbulence=wind["turbulence"]
        )
        farms[farm] = problem.energy(xy_m).net_mwh, error_deg or _direction_error_deg(farm, xy_m)
    for row in MEASURED["rows"]:
        net_mwh, sigma_deg = farms[row["farm"]]
        centres_deg = row["direction_deg"] + np.arange(
            -row["half_bin_deg"], row["half_bin_deg"] + 1
        )
        off_deg = (directions_deg - centres_deg[:, None] + 180) % 360 - 180
        weights = np.exp(-0.5 * (off_deg[..., None] / sigma_deg) ** 2)
        each = ((weights * net_mwh).sum(axis=1) / weights.sum(axis=1)).mean(axis=0)
        along = each[row["turbines"]].reshape(len(row["power"]), -1).mean(axis=1)
        ratios.append(along / along[0])
    return ratios


def rms_error(ratios, farm=None):
    """Over the waked turbines of one farm, or of all."""
    pairs = zip(MEASURED["rows"], ratios, strict=True)
    errors = [(ours - row["power"])[1:] for row, ours in pairs if farm in (None, row["farm"])]
    return float(np.sqrt(np.mean(np.concatenate(errors) ** 2)))

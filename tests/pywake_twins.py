"""Horns Rev 1 and Lillgrund in windlayout and in PyWake, set up alike. Benchmarks use it too."""

import numpy as np
import shapely
from py_wake.deficit_models import BastankhahGaussianDeficit, NOJDeficit
from py_wake.deficit_models.noj import NOJLocalDeficit
from py_wake.deficit_models.utils import ct2a_mom1d
from py_wake.examples.data import hornsrev1, lillgrund
from py_wake.literature.gaussian_models import Niayifar_PorteAgel_2016
from py_wake.literature.turbopark import Nygaard_2022
from py_wake.superposition_models import LinearSum, SquaredSum
from py_wake.wind_farm_models import PropagateDownwind

import windlayout as wl

TURBULENCE = 0.07
SPEEDS_MS = np.arange(3.0, 26.0)
FARMS = {
    "Horns Rev 1": (hornsrev1.Hornsrev1Site, hornsrev1.V80),
    "Lillgrund": (lillgrund.LillgrundSite, lillgrund.SWT23),
}
REAL_WAKES = (
    wl.BastankhahWake(),
    wl.JensenWake(),
    wl.Park2Wake(),
    wl.NiayifarWake(),
    wl.TurboparkWake(),
)


def their_model(wake, site, turbine):
    """PyWake's default turns Ct into induction by Madsen's polynomial; we use 1-D momentum."""
    if wake.name in ("niayifar", "turbopark"):
        return (Niayifar_PorteAgel_2016 if wake.name == "niayifar" else Nygaard_2022)(site, turbine)
    if wake.name == "park2":
        deficit = NOJLocalDeficit(ct2a_mom1d, a=[0, wake.expansion], use_effective_ti=False)
        return PropagateDownwind(site, turbine, deficit, superpositionModel=LinearSum())
    if wake.name == "jensen":
        deficit = NOJDeficit(ct2a=ct2a_mom1d, k=wake.expansion)
    else:
        deficit = BastankhahGaussianDeficit(ct2a=ct2a_mom1d, k=wake.expansion, ceps=wake.ceps)
    return PropagateDownwind(site, turbine, deficit, superpositionModel=SquaredSum())


def our_turbine(theirs):
    speeds_ms = theirs.powerCtFunction.ws_tab
    curves = (wl.TabulatedCurve(speeds_ms, values) for values in theirs.power_ct(speeds_ms))
    return wl.Turbine(theirs.name(), float(theirs.diameter()), float(theirs.hub_height()), *curves)


def built_farm(name, wake, directions=360):
    """Our problem inside the farm's hull, the built layout, and PyWake's model of it."""
    site, turbine = FARMS[name][0](ti=TURBULENCE), FARMS[name][1]()
    xy_m = np.array(site.initial_position, dtype=np.float64)
    directions_deg = np.arange(directions) * 360 / directions
    frequency = site.local_wind(x=[0], y=[0], h=[70], wd=directions_deg, ws=SPEEDS_MS).P_ilk[0]
    problem = wl.Problem(
        wl.Site(shapely.MultiPoint(xy_m).convex_hull),
        our_turbine(turbine),
        wl.WindRose(name, directions_deg, SPEEDS_MS, frequency),
        len(xy_m),
        2 * float(turbine.diameter()),
        wake,
        name,
        turbulence=TURBULENCE,
    )
    return problem, xy_m, their_model(wake, site, turbine)


def their_aep_mwh(model, problem, xy_m):
    return 1e3 * float(model.aep(*xy_m.T, wd=problem.rose.directions_deg, ws=SPEEDS_MS))

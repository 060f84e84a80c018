"""Horns Rev 1 in windlayout and in PyWake, set up alike. The benchmarks use it too."""

import numpy as np
from py_wake.deficit_models import BastankhahGaussianDeficit, NOJDeficit
from py_wake.deficit_models.utils import ct2a_mom1d
from py_wake.examples.data import hornsrev1
from py_wake.superposition_models import SquaredSum
from py_wake.wind_farm_models import PropagateDownwind

import windlayout as wl


def horns_rev(wake):
    """Our problem, the built layout, and a function that gives PyWake's AEP in MWh."""
    site, xy_m = hornsrev1.Hornsrev1Site(), np.column_stack([hornsrev1.wt_x, hornsrev1.wt_y])
    directions_deg, speeds_ms = np.arange(360.0), np.arange(3.0, 26.0)
    frequency = site.local_wind(x=[0], y=[0], h=[70], wd=directions_deg, ws=speeds_ms).P_ilk[0]
    curves = (wl.TabulatedCurve(*table.T) for table in (hornsrev1.power_curve, hornsrev1.ct_curve))
    problem = wl.Problem(
        wl.Site(wl.Circle(5000, *xy_m.mean(axis=0))),
        wl.Turbine("V80", 80, 70, *curves),
        wl.WindRose("Horns Rev 1", directions_deg, speeds_ms, frequency),
        len(xy_m),
        160,
        wake,
    )
    # PyWake's default turns Ct into induction by Madsen's polynomial; the papers use 1-D momentum.
    if wake.name == "jensen":
        deficit = NOJDeficit(ct2a=ct2a_mom1d, k=wake.expansion)
    else:
        deficit = BastankhahGaussianDeficit(ct2a=ct2a_mom1d, k=wake.expansion, ceps=wake.ceps)
    model = PropagateDownwind(site, hornsrev1.V80(), deficit, superpositionModel=SquaredSum())
    return problem, xy_m, lambda: 1e3 * float(model.aep(*xy_m.T, wd=directions_deg, ws=speeds_ms))

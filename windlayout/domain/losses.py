"""From the energy after wakes to the net yield, and how far that may be off."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from windlayout.support.errors import InputError, require_choice, require_number

UNCERTAINTIES = ("wind", "energy")
"""Standard deviations, as shares of the long-term mean speed and of the energy."""
_Z_75 = 0.6745
_Z_90 = 1.2816


class NetYield(NamedTuple):
    """The last four are None without an uncertainty. P90 is exceeded with a probability of 90%."""

    p50_mwh: float
    p75_mwh: float | None = None
    p90_mwh: float | None = None
    uncertainty: float | None = None
    sensitivity: float | None = None
    """The percent of energy that one percent of wind speed brings."""


def require_shares(losses: Mapping[str, float], uncertainty: Mapping[str, float]) -> None:
    for name, share in losses.items():
        require_number(f"the loss {name!r}", share, 0, 0.99)
        if name.casefold().replace("_", " ").strip() in ("wake", "wakes", "wake loss", "array"):
            raise InputError(f"the loss {name!r} would count twice: wakes are modelled")
    for name, share in uncertainty.items():
        require_choice("uncertainty", name, UNCERTAINTIES)
        require_number(f"the uncertainty of the {name}", share, 0, 0.5)


def after_losses_mwh(aep_mwh: float, losses: Mapping[str, float]) -> float:
    """Each loss takes its share of what the others leave."""
    return aep_mwh * math.prod(1 - share for share in losses.values())


def with_uncertainty(
    p50_mwh: float, uncertainty: Mapping[str, float], sensitivity: float
) -> NetYield:
    """The two uncertainties are independent, and the yield is normally distributed."""
    sigma = math.hypot(sensitivity * uncertainty.get("wind", 0), uncertainty.get("energy", 0))
    p75_mwh, p90_mwh = (p50_mwh * max(0, 1 - z * sigma) for z in (_Z_75, _Z_90))
    return NetYield(p50_mwh, p75_mwh, p90_mwh, sigma, sensitivity)

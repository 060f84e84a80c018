"""From a table's frequencies, in whatever unit, to shares of the year."""

import numpy as np

from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError, require_number
from windlayout.support.notices import InputWarning, Notify

HOURS = 8760
_WHOLES = {1: "", 100: "percent", 1000: "per mille", HOURS: "hours"}
_CALM_MS = 1.5
_CUT_IN_MS = 6.0


def leaves_out_calms(speeds_ms: Floats) -> bool:
    """Whether a table of these speeds starts near cut-in, as those made for yield often do."""
    distinct = np.unique(speeds_ms)
    return len(distinct) > 3 and bool(_CALM_MS < distinct[0] <= _CUT_IN_MS)


def as_shares(
    frequency: Floats, notify: Notify, calms: float | None = None, without_calms: bool = False
) -> Floats:
    """`calms` is the share of the year that the table leaves out, if that is known."""
    require_number("the lowest frequency", frequency.min(), 0)
    total = float(frequency.sum())
    if total == 0:
        raise InputError("its frequencies are all zero")
    if calms is not None:
        notify(f"frequencies are scaled to {1 - calms:.1%} of the year, and the rest is calm")
        return frequency * ((1 - calms) / total)
    are_counts = bool((frequency == frequency.round()).all())
    for whole, unit in _WHOLES.items():
        covered = total / whole
        is_whole = whole <= 100 and 0.9 < covered <= 1.001
        if is_whole or (without_calms and 0.5 < covered < 0.999):
            if unit:
                notify(f"frequencies sum to {total:.6g} and are taken as {unit}")
            if covered < 0.999:
                line = f"frequencies cover {covered:.1%} of the year and are used as given"
                is_ambiguous = not is_whole and (covered < 0.65 or are_counts)
                notify(InputWarning(f"{line}; --calms sets the rest") if is_ambiguous else line)
            return frequency / whole
    notify(f"frequencies sum to {total:.6g} and were rescaled to sum to 1")
    is_short = not are_counts and any(0.5 < total / whole <= 0.9 for whole in (1, 100))
    if is_short or (without_calms and not any(0.999 <= total / w <= 1.02 for w in _WHOLES)):
        notify(
            InputWarning(
                "its frequencies were scaled to the whole year, which overstates the energy if it "
                "leaves out calms; give their share with --calms"
            )
        )
    return frequency / total


def refuse_conditional(directions_deg: Floats, frequency: Floats) -> None:
    """One row per bin. Sectors that each sum to a whole say nothing of how often each occurs."""
    _, sector, bins = np.unique(directions_deg, return_inverse=True, return_counts=True)
    sums = np.bincount(sector, frequency)
    sums = sums[sums > 0]
    for whole in (1, 100, 1000) if len(sums) > 2 and bins.min() > 2 else ():
        if np.allclose(sums, whole, rtol=0.02):
            raise InputError(
                f"each direction's frequencies sum to {whole}, so it has no sector shares; add "
                "them under the heading frequency, or give the .tab file"
            )

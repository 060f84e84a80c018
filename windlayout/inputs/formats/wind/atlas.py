"""Generalized wind climates (`.lib`), as from WAsP and the Global Wind Atlas."""

import re

import numpy as np
from scipy.special import gamma

from windlayout.inputs.formats.source import Source
from windlayout.inputs.formats.tables.numbers import parse_decimal
from windlayout.inputs.formats.wind.binning import sector_centres_deg, wind_from_weibull
from windlayout.inputs.formats.wind.measured import (
    MeasuredWind,
    WindReader,
    WindRequest,
    shear_exponent,
)
from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError, require_number
from windlayout.support.files import decode
from windlayout.support.notices import Notify

_WATER_M = 2e-4
"""The roughness length that a class of 0 stands for."""


def _recognises(source: Source) -> bool:
    by_atlas = re.match(r".*<coordinates>.*\n\s*\d+\s+\d+\s+\d+\s*\n", source.opening)
    return source.suffix == ".lib" or bool(by_atlas)


def _read(source: Source, request: WindRequest, notify: Notify) -> MeasuredWind:
    request.refuse_table_options()
    lengths_m, heights_m, shares, scale_ms, shape = _climates(decode(source.data))
    if found := re.search(r"<coordinates>\s*(-?\d+\.?\d*),\s*(-?\d+\.?\d*)", source.opening):
        request.check_place(float(found[1]), float(found[2]), notify)
    if request.roughness_m is None and len(lengths_m) > 1:
        classes = ", ".join(f"{length_m:g}" for length_m in lengths_m)
        raise InputError(
            f"holds a climate for each of the roughness lengths {classes} m; give the site's with "
            "--roughness, such as 0 at sea or 0.03 on open farmland"
        )
    wanted_m = lengths_m[0] if request.roughness_m is None else request.roughness_m
    require_number("the roughness length in m", wanted_m, 0, lengths_m.max())
    logarithms = np.log(np.maximum([wanted_m, *lengths_m], _WATER_M))
    weights = np.array(
        [np.interp(logarithms[0], logarithms[1:], row) for row in np.eye(len(lengths_m))]
    )
    shares, scale_ms, shape = (np.tensordot(weights, part, 1) for part in (shares, scale_ms, shape))
    notify(f"is a climate over flat ground of roughness length {wanted_m:g} m, without local hills")

    order = np.argsort(np.abs(np.log(heights_m / request.hub_height_m)))
    # The next height on the hub's side of the nearest, so that the shear interpolates.
    side = np.sign(request.hub_height_m - heights_m[order[0]])
    beyond = [at for at in order[1:] if np.sign(heights_m[at] - heights_m[order[0]]) == side]
    pair = [order[0], *beyond, *order[1:]][:2]
    directions_deg = sector_centres_deg(len(shares))
    wind = wind_from_weibull(
        directions_deg,
        shares / shares.sum(),
        scale_ms[pair[0]],
        shape[pair[0]],
        notify,
        request.calms,
    )
    means_ms = (scale_ms * gamma(1 + 1 / np.maximum(shape, 0.1))) @ shares
    shear = shear_exponent(heights_m[pair].tolist(), means_ms[pair].tolist()) if pair[1:] else None
    return wind._replace(height_m=float(heights_m[pair[0]]), shear=shear, measured_shear=shear)


def _climates(text: str) -> tuple[Floats, ...]:
    """Roughness lengths, heights, shares[class, sector], and A and k by [class, height, sector]."""
    numbers = [parse_decimal(word) for word in text.partition("\n")[2].split()]
    values = np.array(numbers, dtype=np.float64)
    if np.isnan(values).any() or len(values) < 3 or values[:3].min() < 1:
        raise InputError("is not a WAsP .lib file: below its title it must hold numbers alone")
    classes, heights, sectors = map(int, values[:3])
    expected = 3 + classes + heights + classes * sectors * (1 + 2 * heights)
    if len(values) != expected:
        raise InputError(
            f"holds {len(values):,} numbers, where its second line promises {expected:,}"
        )
    lengths_m, heights_m, rest = np.split(values[3:], [classes, classes + heights])
    blocks = rest.reshape(classes, 1 + 2 * heights, sectors)
    rising = (np.diff(lengths_m) > 0).all() and (np.diff(heights_m, prepend=0) > 0).all()
    if not rising or not (blocks[:, 0].sum(axis=1) > 0).all():
        raise InputError("its roughness lengths and heights must rise, and its sectors have shares")
    return lengths_m, heights_m, blocks[:, 0], blocks[:, 1::2], blocks[:, 2::2]


READER = WindReader(_recognises, _read)

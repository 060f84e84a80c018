"""Linear flow over low hills, after Jackson and Hunt. docs/hills.md gives the formulas."""

import numpy as np
import scipy  # It loads fft and ndimage at first use, which keeps start-up short.

from windlayout.domain.field import Field
from windlayout.support.arrays import Floats

OPEN_LAND_M = 0.03
"""A roughness length."""
XX, XY, YY = range(3)
RIX_SLOPE = 0.3
RIX_RADIUS_M = 3500.0
_RIX_RAYS = 72
_KARMAN = 0.4
_PADDING_M = 5000.0
_TABLE_STEPS = 2000
_LEAST_ALONG = 0.05
"""Below a cliff, the linear model would let the wind blow backwards."""


def inner_depth_m(length_m: Floats, roughness_m: float) -> Floats:
    """How deep the layer is in which friction matters, over a hill of this length."""
    exponent = scipy.special.lambertw(2 * _KARMAN**2 * length_m / roughness_m).real
    return np.asarray(roughness_m * np.exp(exponent))


def _response(wavenumbers: Floats, height_m: float, roughness_m: float) -> Floats:
    """The speed-up for each metre of a wave in the ground that lies across the wind."""
    lengths_m = 1 / wavenumbers
    outer, inner = (
        np.log(np.maximum(depth_m, height_m) / roughness_m)
        for depth_m in (lengths_m, inner_depth_m(lengths_m, roughness_m))
    )
    return np.asarray(wavenumbers * np.exp(-wavenumbers * height_m) * (outer / inner) ** 2)


def _faded_out(elevation_m: Floats, cells: int) -> Floats:
    """The transform repeats the ground without end, and a step at the seam would be a cliff."""
    rim_m = np.concatenate([*elevation_m[[0, -1]], *elevation_m.T[[0, -1]]]).mean()
    padded_m = np.pad(elevation_m.astype(np.float64) - rim_m, cells, "edge")
    rising = np.sin(np.linspace(0, np.pi / 2, cells, endpoint=False)) ** 2
    for lines_m in (padded_m, padded_m.T):
        lines_m[:cells] *= rising[:, None]
        lines_m[-cells:] *= rising[::-1, None]
    return padded_m


def perturbations(ground: Field, height_m: float, roughness_m: float) -> Floats:
    """[column, row, XX or XY or YY], on the ground's square cells. They serve every direction."""
    cell_m = ground.x_m[1] - ground.x_m[0]
    padding = max(int(_PADDING_M / cell_m), 1)
    padded_m = _faded_out(ground.values, padding)
    shape = [scipy.fft.next_fast_len(count, real=True) for count in padded_m.shape]
    along_x = 2 * np.pi * scipy.fft.fftfreq(shape[0], cell_m)[:, None]
    along_y = 2 * np.pi * scipy.fft.rfftfreq(shape[1], cell_m)
    wavenumbers = np.hypot(along_x, along_y)
    wavenumbers[0, 0] = wavenumbers[0, 1]  # The mean height drops out, whatever stands here.
    steps = np.geomspace(wavenumbers.min(), wavenumbers.max(), _TABLE_STEPS)
    gains = np.interp(wavenumbers, steps, _response(steps, height_m, roughness_m))
    spectrum = scipy.fft.rfft2(padded_m, shape) * (gains / wavenumbers**2)
    own = tuple(slice(padding, padding + count) for count in ground.values.shape)
    found = np.empty((*ground.values.shape, 3), np.float32)
    for part, weights in enumerate((along_x**2, along_x * along_y, along_y**2)):
        found[..., part] = scipy.fft.irfft2(spectrum * weights, shape)[own]
    return found


def _weights(directions_deg: Floats) -> Floats:
    """From the perturbations to the changes [along or across the wind, part, direction]."""
    sin, cos = np.sin(np.radians(directions_deg)), np.cos(np.radians(directions_deg))
    return np.array([[sin**2, 2 * sin * cos, cos**2], [sin * cos, cos**2 - sin**2, -sin * cos]])


def speed_ups(parts: Floats, directions_deg: Floats) -> Floats:
    """The speed over that on flat ground, by [point, direction]. `parts` is by [point, part]."""
    along, across = parts @ _weights(directions_deg)
    return np.asarray(np.hypot(np.maximum(1 + along, _LEAST_ALONG), across))


def speed_up_slopes(parts: Floats, slopes: Floats, directions_deg: Floats) -> Floats:
    """The derivatives of `speed_ups`, from those of the parts."""
    weights = _weights(directions_deg)
    along, across = parts @ weights
    by_along, by_across = slopes @ weights
    rise = np.where(1 + along > _LEAST_ALONG, (1 + along) * by_along, 0) + across * by_across
    return np.asarray(rise / speed_ups(parts, directions_deg))


def is_stalled(parts: Floats) -> Floats:
    """Whether the wind from any direction would stop or turn back."""
    middle = (parts[..., XX] + parts[..., YY]) / 2
    spread = np.hypot((parts[..., XX] - parts[..., YY]) / 2, parts[..., XY])
    return np.asarray(1 + middle - spread <= _LEAST_ALONG)


def ruggedness(ground: Field, xy_m: Floats) -> Floats:
    """RIX: the share of the rays from each point that is steep, as far as the ground is known."""
    cell_m = ground.x_m[1] - ground.x_m[0]
    angles = np.linspace(0, 2 * np.pi, _RIX_RAYS, endpoint=False)[:, None]
    steps = np.arange(round(RIX_RADIUS_M / cell_m) + 1)
    rays = np.array([steps * np.sin(angles), steps * np.cos(angles)])
    known_m = np.where(ground.known, ground.values, np.nan)
    shares = []
    for node in (xy_m - [ground.x_m[0], ground.y_m[0]]) / cell_m:
        at = rays + node[:, None, None]
        heights_m = scipy.ndimage.map_coordinates(known_m, at, order=1, cval=np.nan)
        slopes = np.abs(np.diff(heights_m)) / cell_m
        shares.append(np.count_nonzero(slopes > RIX_SLOPE) / max(np.isfinite(slopes).sum(), 1))
    return np.array(shares)

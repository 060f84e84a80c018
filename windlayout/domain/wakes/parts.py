"""What wake models share: how their wakes add up, and how they meet a rotor."""

from abc import ABC, abstractmethod
from enum import Enum
from typing import ClassVar

import numpy as np
from scipy.special import chndtr

from windlayout.support.arrays import Floats

Size = Floats | float
_LEAST_EXPONENT = -40.0


class Superposition(Enum):
    """The power in which deficits add, and the speed that each is a share of."""

    SQUARES = 2, "free at the source"
    SQUARES_AT_ROTOR = 2, "free at the rotor"
    LINEAR = 1, "waked at the source"

    @property
    def power(self) -> int:
        return self.value[0]

    def term(self, deficit: Floats, source_ms: Size, waked_ms: Size, rotor_ms: Size) -> Floats:
        """One wake's term, from the source's free and waked speed and the rotor's free speed."""
        speed_ms = {
            Superposition.SQUARES: source_ms,
            Superposition.SQUARES_AT_ROTOR: rotor_ms,
            Superposition.LINEAR: waked_ms * (waked_ms > 0),  # A linear sum can overshoot.
        }[self]
        return np.asarray((deficit * speed_ms) ** self.power)

    def lost_ms(self, terms: Floats) -> Floats:
        return terms ** (1 / self.power)


class WakeParts:
    """A model's declared parts, with the values that most have.

    Its `deficit` is that of a rotor `downwind_m` > 0 behind the source and `crosswind_m` off the
    wake's axis, sideways or in height. That rotor is like the source's unless `waked_diameter_m` is
    given, and is a point if that is 0. `turbulence` is the intensity at the source.
    """

    superposition: ClassVar[Superposition] = Superposition.SQUARES
    is_mirrored: ClassVar[bool] = False
    """Whether each source has an image below the ground, which stands for the wake's reflection."""
    needs_turbulence: ClassVar[bool] = False
    adds_turbulence: ClassVar[bool] = False

    def added_turbulence(
        self,
        downwind_m: Floats,
        crosswind_m: Floats,
        ct: Floats,
        diameter_m: float,
        waked_diameter_m: Size,
        turbulence: Size,
        ambient: float,
    ) -> Size:
        """The intensity that the wake adds at that rotor."""
        return 0.0


class AveragedGaussian(WakeParts, ABC):
    """A Gaussian whose width follows the turbulence."""

    needs_turbulence: ClassVar[bool] = True

    @abstractmethod
    def width_m(
        self, downwind_m: Floats, ct: Floats, diameter_m: float, turbulence: Size
    ) -> Floats:
        """The standard deviation of the Gaussian."""

    def deficit(
        self,
        downwind_m: Floats,
        crosswind_m: Floats,
        ct: Floats,
        diameter_m: float,
        waked_diameter_m: Size | None = None,
        turbulence: Size = 0.0,
    ) -> Floats:
        """The share of the wind speed that is lost, averaged over the rotor."""
        sigma_m = self.width_m(downwind_m, ct, diameter_m, turbulence)
        rotor_m = rotor_radius_m(diameter_m, waked_diameter_m)
        mean = gaussian_mean(sigma_m, crosswind_m, rotor_m)
        return centre_deficit(ct, sigma_m, diameter_m) * mean


def rotor_radius_m(diameter_m: float, waked_diameter_m: Size | None) -> Size:
    return (diameter_m if waked_diameter_m is None else waked_diameter_m) / 2


def root_beta(ct: Floats, highest_ct: float) -> Floats:
    """How far the stream tube widens just behind the rotor, without bound as Ct nears 1."""
    root = np.sqrt(1 - np.minimum(ct, highest_ct))
    return np.asarray(np.sqrt((1 + root) / (2 * root)))


def centre_deficit(ct: Size, sigma_m: Floats, diameter_m: float) -> Floats:
    """Close behind the rotor the momentum balance has no solution: the air stands still."""
    return np.asarray(1 - np.sqrt(1 - np.minimum(1, ct / (8 * sigma_m**2 / diameter_m**2))))


def gaussian_mean(sigma_m: Floats, offset_m: Floats, rotor_m: Size = 0.0) -> Floats:
    """The mean of exp(-r^2 / 2 sigma^2) over a disc, by the non-central chi-square distribution."""
    if not np.any(rotor_m):
        # Processors are slow to work with numbers that underflow.
        return np.asarray(np.exp(np.maximum(offset_m**2 * (-0.5 / sigma_m**2), _LEAST_EXPONENT)))
    disc = (rotor_m / sigma_m) ** 2
    # Far out the mean is nothing, and the distribution function is slow to say so.
    offset = np.minimum(np.abs(offset_m), rotor_m + 12 * sigma_m) / sigma_m
    return np.asarray(2 / disc * chndtr(disc, 2, offset**2))


def covered_share(wake_m: Floats, offset_m: Floats, rotor_m: Size) -> Floats:
    """Share of the rotor disc inside the wake disc: two circular segments."""
    apart_m = np.maximum(np.abs(offset_m), 1e-9)
    if not np.any(rotor_m):
        return np.asarray(apart_m < wake_m, dtype=wake_m.dtype)
    area_m2 = np.zeros(np.broadcast(wake_m, apart_m).shape)
    for own_m, other_m in ((wake_m, rotor_m), (rotor_m, wake_m)):
        cosine = (apart_m**2 + own_m**2 - other_m**2) / (2 * apart_m * own_m)
        angle = np.arccos(np.clip(cosine, -1, 1))
        area_m2 += own_m**2 * (angle - np.sin(2 * angle) / 2)
    return np.where(apart_m <= wake_m - rotor_m, 1.0, area_m2 / (np.pi * rotor_m**2))

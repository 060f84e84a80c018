"""A length that may follow the size of each turbine."""

from typing import NamedTuple

from windlayout.domain.turbine import Turbine


class SizedLength(NamedTuple):
    """The sum of some metres, rotor diameters and tip heights.

    >>> str(SizedLength(20, 0.5)), str(SizedLength(tip_heights=1.1))
    ('0.5D+20', '1.1H')
    """

    metres: float = 0.0
    diameters: float = 0.0
    tip_heights: float = 0.0

    @classmethod
    def stored(cls, main_m: float | None, *terms: float | None) -> "SizedLength":
        """From a record that holds the main type's length, and beside it any `terms`."""
        length = cls(*(term or 0.0 for term in terms))
        return length if length.follows_size else cls(main_m or 0.0)

    @property
    def terms(self) -> tuple[float | None, ...]:
        """What a record holds beside the main type's length."""
        return tuple(term if term and self.follows_size else None for term in self)

    @property
    def follows_size(self) -> bool:
        return bool(self.diameters or self.tip_heights)

    def of(self, turbine: Turbine) -> float:
        """In metres."""
        diameter_m = turbine.rotor_diameter_m
        tip_m = turbine.hub_height_m + diameter_m / 2
        return self.metres + self.diameters * diameter_m + self.tip_heights * tip_m

    @property
    def in_words(self) -> str:
        parts = (
            (self.diameters, "rotor diameters"),
            (self.tip_heights, "tip heights"),
            (self.metres, "m"),
        )
        return " plus ".join(f"{number:,g} {unit}" for number, unit in parts if number)

    def __str__(self) -> str:
        parts = (self.diameters, "D"), (self.tip_heights, "H"), (self.metres, "")
        return "+".join(f"{number:.15g}{unit}" for number, unit in parts if number) or "0"

"""The parameters of the substrates, with the paper's symbols."""

from dataclasses import dataclass

from windlayout.support.errors import require_count, require_number

_SHARES = ("crossover_rate", "pbest_share")
_SCALES = ("blx_alpha", "firefly_beta", "firefly_gamma", "firefly_alpha", "cauchy_scale")


@dataclass(frozen=True, kw_only=True)
class OperatorSettings:
    """The part of `ReefSettings` that substrates read."""

    de_scale: float = 0.7  # F
    crossover_rate: float = 0.8  # CR
    pbest_share: float = 0.11  # p
    blx_alpha: float = 0.5
    firefly_beta: float = 1.0  # beta_0
    firefly_gamma: float = 1.0
    firefly_alpha: float = 0.05
    firefly_neighbours: int = 3
    cauchy_scale: float = 0.01  # eta, as a share of the domain

    def __post_init__(self) -> None:
        require_count("firefly_neighbours", self.firefly_neighbours, 1, 100)
        require_number("de_scale", self.de_scale, 0, 2)
        for name in _SHARES:
            require_number(name, getattr(self, name), 0, 1)
        for name in _SCALES:
            require_number(name, getattr(self, name), 0, 1000)

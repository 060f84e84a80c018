"""The parameters of a reef, with the paper's symbols."""

from dataclasses import dataclass

from windlayout.engine.operator_settings import OperatorSettings
from windlayout.engine.substrates import SUBSTRATES, Substrate
from windlayout.support.errors import (
    InputError,
    require_choice,
    require_count,
    require_number,
    require_positive,
)

VARIANTS = ("cro", "cro-sl", "pcro-sl", "dpcro-sl")
METRICS = ("success", "fitness", "improvement")
STATISTICS = ("mean", "best", "worst")

DE_SUBSTRATES = ("de/best/1", "de/best/2", "de/current-to-best/1", "de/current-to-pbest/1")
"""The ensemble of the paper's section 4.1."""
LAYOUT_SUBSTRATES = ("de/best/1", "firefly", "blx", "gaussian", "cauchy")
"""The ensemble of its section 4.2."""

_SHARES = (
    "occupancy",
    "broadcast_share",
    "budding_share",
    "depredation_share",
    "depredation_probability",
)


@dataclass(frozen=True, kw_only=True)
class ReefSettings(OperatorSettings):
    """Where the paper gives no value, defaults follow its authors' script in PyCROSL 1.1."""

    variant: str = "dpcro-sl"
    substrates: tuple[str | Substrate, ...] = DE_SUBSTRATES
    """Basic CRO spawns with the first alone."""
    size: int = 100
    occupancy: float = 0.6  # rho_0
    broadcast_share: float = 0.98  # F_b
    budding_share: float = 0.0  # F_a: the script does not bud, and layouts set their own.
    depredation_share: float = 0.1  # F_dep
    depredation_probability: float = 0.9  # P_d
    attempts: int = 3
    metric: str = "fitness"
    statistic: str = "mean"
    tau: float = 0.1
    floor: float = 0.02  # epsilon
    update_period: int | None = None
    """Generations between updates of the probabilities. None spreads 75 over the run."""

    def __post_init__(self) -> None:
        super().__post_init__()
        require_choice("variant", self.variant, VARIANTS)
        require_choice("metric", self.metric, METRICS)
        require_choice("statistic", self.statistic, STATISTICS)
        if not isinstance(self.substrates, list | tuple) or not self.substrates:
            raise InputError("substrates must be a list of at least one name or function")
        object.__setattr__(self, "substrates", tuple(self.substrates))
        for substrate in self.substrates:
            if not callable(substrate):
                require_choice("substrate", substrate, SUBSTRATES)
        require_count("the reef's size", self.size, 2, 100_000)
        require_count("attempts", self.attempts, 1, 100)
        if self.update_period is not None:
            require_count("update_period", self.update_period)
        for name in _SHARES:
            require_number(name, getattr(self, name), 0, 1)
        require_positive("tau", self.tau)
        require_number("floor", self.floor, 0, 1 / len(self.substrates))

    @property
    def founders(self) -> int:
        """How many corals the reef starts with."""
        return max(2, round(self.occupancy * self.size))

    @property
    def active_substrates(self) -> tuple[str | Substrate, ...]:
        return self.substrates[:1] if self.variant == "cro" else self.substrates

    @property
    def substrate_names(self) -> tuple[str, ...]:
        return tuple(map(substrate_name, self.active_substrates))


def substrate_name(substrate: str | Substrate) -> str:
    if isinstance(substrate, str):
        return substrate
    return str(getattr(substrate, "__name__", type(substrate).__name__))

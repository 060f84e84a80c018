"""What a user decides about a search."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from windlayout.engine.settings import LAYOUT_SUBSTRATES, ReefSettings, substrate_name
from windlayout.support.errors import InputError, require_choice, require_count, require_positive
from windlayout.support.wording import nearest

EFFORTS = {"quick": 0.1, "normal": 1.0, "thorough": 8.0}
"""Each effort's budget, as a multiple of the normal one."""

METHOD_REEFS: dict[str, dict[str, Any]] = {
    # A larva is annealed before it competes, so a small reef and frequent updates suit it.
    "default": {
        "substrates": LAYOUT_SUBSTRATES,
        "size": 16,
        "occupancy": 0.75,
        "broadcast_share": 0.9,
        "budding_share": 0.1,
        "metric": "improvement",
        "statistic": "best",
        "tau": 0.5,
        "floor": 0.05,
        "update_period": 4,
        "crossover_rate": 0.2,
        "firefly_alpha": 0.005,
        "cauchy_scale": 0.05,
    },
    "paper": {"substrates": LAYOUT_SUBSTRATES, "budding_share": 0.02},
}


@dataclass(frozen=True)
class SearchSettings:
    """See `windlayout.optimize`. `reef` holds the fields of `ReefSettings` that the user set."""

    method: str = "default"
    seed: int = 1
    effort: str | None = None
    evaluations: int | None = None
    time_limit_s: float | None = None
    reef: Mapping[str, Any] = field(default_factory=dict)
    objective: str = "energy"

    def __post_init__(self) -> None:
        require_choice("method", self.method, METHOD_REEFS)
        require_choice("objective", self.objective, ("energy", "cost"))
        if (self.method, self.objective) == ("paper", "cost"):
            raise InputError("--method paper cannot optimize cost; leave it or --objective out")
        require_count("the seed", self.seed, 0)
        if self.effort is not None:
            require_choice("effort", self.effort, EFFORTS)
        if self.evaluations is not None:
            require_count("the number of evaluations", self.evaluations)
            if self.effort is not None:
                raise InputError("give an effort or a number of evaluations, not both")
        if self.time_limit_s is not None:
            require_positive("the time limit", self.time_limit_s, 1e9)
        if not isinstance(self.reef, Mapping):
            raise InputError("the reef's settings must be a table of names and values")
        known = [entry.name for entry in fields(ReefSettings)]
        for name in self.reef.keys() - known:
            hint = nearest(str(name), known)
            raise InputError(f"unknown reef setting {name!r}; the nearest is {hint!r}")
        self.reef_settings()

    @property
    def counts_work(self) -> bool:
        """A time limit alone is the budget. Beside an effort or a count it is only a cap."""
        return self.time_limit_s is None or self.effort is not None or self.evaluations is not None

    def reef_settings(self, **derived: Any) -> ReefSettings:
        return ReefSettings(**{**METHOD_REEFS[self.method], **derived, **self.reef})

    def described(self) -> dict[str, Any]:
        """The fields as plain values, with the reef's as JSON and substrates by name."""

        def plain(value: Any) -> Any:
            return value.item() if isinstance(value, np.generic) else substrate_name(value)

        return vars(self) | {"reef": json.dumps(dict(self.reef), default=plain, sort_keys=True)}

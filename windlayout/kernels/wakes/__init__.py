"""The compiled side of each wake model in `domain.wakes`.

A model has two forms, both NamedTuples whose methods the kernels inline:

- its *cascade* form is exact, takes each source's own Ct, and has one lane per wind speed;
- its *shape* is the wake at one fixed Ct, and has one lane per wind direction.
"""

from collections.abc import Callable
from typing import Any

from windlayout.kernels.wakes.gaussian import GaussianCascade
from windlayout.kernels.wakes.top_hat import TopHatCascade

Cascade = GaussianCascade | TopHatCascade

CASCADES: dict[str, Callable[[Any, float], Cascade]] = {
    "iea37": GaussianCascade.of_iea37,
    "bastankhah": GaussianCascade.of_bastankhah,
    "jensen": TopHatCascade.of_jensen,
}

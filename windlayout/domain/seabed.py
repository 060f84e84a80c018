"""Bathymetry: the water depth over the site."""

from dataclasses import dataclass, field

from windlayout.domain.field import Field
from windlayout.support.errors import require_number
from windlayout.support.records import LABEL


@dataclass(frozen=True, eq=False)
class Seabed(Field):
    """The values are depths in metres, positive under water. Turbines stay within the limits."""

    name: str = field(default="bathymetry", metadata=LABEL)
    min_depth_m: float = 0.0
    max_depth_m: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        require_number("the minimum depth", self.min_depth_m)
        if self.max_depth_m is not None:
            what = "--max-depth, in metres down from the surface,"
            require_number(what, self.max_depth_m, self.min_depth_m)

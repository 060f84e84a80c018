"""Wake models: the deficit behind one turbine, as a share of the free wind speed."""

from windlayout.domain.wakes.bastankhah import BastankhahWake
from windlayout.domain.wakes.iea37 import Iea37Wake
from windlayout.domain.wakes.jensen import JensenWake

Wake = Iea37Wake | BastankhahWake | JensenWake

WAKES: dict[str, type[Wake]] = {
    model.name: model for model in (Iea37Wake, BastankhahWake, JensenWake)
}

__all__ = ["WAKES", "BastankhahWake", "Iea37Wake", "JensenWake", "Wake"]

"""Wake models: the deficit behind one turbine, as a share of the wind speed."""

from typing import get_args

from windlayout.domain.wakes.bastankhah import BastankhahWake
from windlayout.domain.wakes.iea37 import Iea37Wake
from windlayout.domain.wakes.jensen import JensenWake, Park2Wake
from windlayout.domain.wakes.niayifar import NiayifarWake
from windlayout.domain.wakes.turbopark import TurboparkWake

Wake = Iea37Wake | BastankhahWake | JensenWake | Park2Wake | NiayifarWake | TurboparkWake

WAKES: dict[str, type[Wake]] = {model.name: model for model in get_args(Wake)}

__all__ = [
    "WAKES",
    "BastankhahWake",
    "Iea37Wake",
    "JensenWake",
    "NiayifarWake",
    "Park2Wake",
    "TurboparkWake",
    "Wake",
]

"""Wind-farm layouts for the most annual energy.

The names below are the public API; submodules are internal. Each is imported on first use, so
that the command line starts at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from windlayout.version import __version__

if TYPE_CHECKING:
    from windlayout.cases import load_case
    from windlayout.constraints.site import Circle, Exclusion, Site
    from windlayout.domain.rose import WindRose
    from windlayout.domain.turbine import CubicPowerCurve, TabulatedCurve, Turbine
    from windlayout.domain.wakes import BastankhahWake, Iea37Wake, JensenWake
    from windlayout.engine.minimize import minimize
    from windlayout.engine.spawning import Spawning
    from windlayout.errors import InputError
    from windlayout.io.exports import export
    from windlayout.io.layouts import load_layout
    from windlayout.io.store import load_run
    from windlayout.loading import load_problem
    from windlayout.problem import Problem
    from windlayout.report.writer import write_report
    from windlayout.run import Run
    from windlayout.search.driver import optimize, resume
    from windlayout.search.study import study

_MODULES = {
    "cases": ("load_case",),
    "constraints.site": ("Circle", "Exclusion", "Site"),
    "domain.rose": ("WindRose",),
    "domain.turbine": ("CubicPowerCurve", "TabulatedCurve", "Turbine"),
    "domain.wakes": ("BastankhahWake", "Iea37Wake", "JensenWake"),
    "engine.minimize": ("minimize",),
    "engine.spawning": ("Spawning",),
    "errors": ("InputError",),
    "io.exports": ("export",),
    "io.layouts": ("load_layout",),
    "io.store": ("load_run",),
    "loading": ("load_problem",),
    "problem": ("Problem",),
    "report.writer": ("write_report",),
    "run": ("Run",),
    "search.driver": ("optimize", "resume"),
    "search.study": ("study",),
}

__all__ = [
    "BastankhahWake",
    "Circle",
    "CubicPowerCurve",
    "Exclusion",
    "Iea37Wake",
    "InputError",
    "JensenWake",
    "Problem",
    "Run",
    "Site",
    "Spawning",
    "TabulatedCurve",
    "Turbine",
    "WindRose",
    "__version__",
    "export",
    "load_case",
    "load_layout",
    "load_problem",
    "load_run",
    "minimize",
    "optimize",
    "resume",
    "study",
    "write_report",
]


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f"windlayout.{module}"), name)
    raise AttributeError(f"module 'windlayout' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)

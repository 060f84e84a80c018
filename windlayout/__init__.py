"""Wind-farm layouts for the most annual energy.

The names below are the public API; submodules are internal. Each is imported on first use, so
that the command line starts at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from windlayout.support.version import __version__

if TYPE_CHECKING:
    from windlayout.constraints.kept import Kept
    from windlayout.constraints.noise import Noise
    from windlayout.constraints.rows import Rows
    from windlayout.constraints.site import Circle, Exclusion, Site
    from windlayout.constraints.spacing import Ellipse
    from windlayout.domain.conditions import Neighbours
    from windlayout.domain.rose import WindRose
    from windlayout.domain.turbine import CubicPowerCurve, TabulatedCurve, Turbine
    from windlayout.domain.wakes import (
        BastankhahWake,
        Iea37Wake,
        JensenWake,
        NiayifarWake,
        Park2Wake,
        TurboparkWake,
    )
    from windlayout.engine.minimize import minimize
    from windlayout.engine.spawning import Spawning
    from windlayout.inputs.assembly.cases import load_case
    from windlayout.inputs.assembly.layouts import load_layout
    from windlayout.inputs.assembly.load_problem import load_problem
    from windlayout.outputs.exports import export
    from windlayout.outputs.report.writer import write_report
    from windlayout.problem import Problem
    from windlayout.run import Run
    from windlayout.running.driver import optimize, resume
    from windlayout.running.study import study
    from windlayout.store.run_file import load_run
    from windlayout.support.errors import InputError

_MODULES = {
    "inputs.assembly.cases": ("load_case",),
    "constraints.site": ("Circle", "Exclusion", "Site"),
    "constraints.kept": ("Kept",),
    "constraints.noise": ("Noise",),
    "constraints.rows": ("Rows",),
    "constraints.spacing": ("Ellipse",),
    "domain.rose": ("WindRose",),
    "domain.turbine": ("CubicPowerCurve", "TabulatedCurve", "Turbine"),
    "domain.wakes": (
        "BastankhahWake",
        "Iea37Wake",
        "JensenWake",
        "NiayifarWake",
        "Park2Wake",
        "TurboparkWake",
    ),
    "domain.conditions": ("Neighbours",),
    "engine.minimize": ("minimize",),
    "engine.spawning": ("Spawning",),
    "support.errors": ("InputError",),
    "outputs.exports": ("export",),
    "inputs.assembly.layouts": ("load_layout",),
    "store.run_file": ("load_run",),
    "inputs.assembly.load_problem": ("load_problem",),
    "problem": ("Problem",),
    "outputs.report.writer": ("write_report",),
    "run": ("Run",),
    "running.driver": ("optimize", "resume"),
    "running.study": ("study",),
}

__all__ = [
    "BastankhahWake",
    "Circle",
    "CubicPowerCurve",
    "Ellipse",
    "Exclusion",
    "Iea37Wake",
    "InputError",
    "JensenWake",
    "Kept",
    "Neighbours",
    "NiayifarWake",
    "Noise",
    "Park2Wake",
    "Problem",
    "Rows",
    "Run",
    "Site",
    "Spawning",
    "TabulatedCurve",
    "Turbine",
    "TurboparkWake",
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

"""What the later parts of a problem are read against."""

from typing import NamedTuple

from windlayout.constraints.site import Site
from windlayout.domain.turbine import Turbine
from windlayout.inputs.assembly import locating
from windlayout.inputs.assembly.plant import Plant
from windlayout.inputs.options.catalog import ProblemOptions
from windlayout.problem import Problem
from windlayout.support.arrays import Floats
from windlayout.support.notices import Notify


class LoadContext(NamedTuple):
    """The options replace parts of the plant, or of the `base` problem."""

    options: ProblemOptions
    base: Problem | None
    plant: Plant | None
    site: Site
    turbine: Turbine
    notify: Notify

    def from_base(self, xy_m: Floats) -> Floats:
        return locating.to_site(self.site, xy_m, self.base.site.crs if self.base else None)

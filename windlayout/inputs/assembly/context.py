"""What the later parts of a problem are read against."""

from collections.abc import Sequence
from typing import NamedTuple

from windlayout.constraints.site import Site
from windlayout.domain.turbine import Turbine
from windlayout.domain.turbine_type import TurbineType
from windlayout.inputs.assembly import locating
from windlayout.inputs.assembly.plant import Plant
from windlayout.inputs.assembly.stated_types import KnownTypes
from windlayout.inputs.assembly.turbine_types import beside_main
from windlayout.inputs.formats.naming import ColumnNames
from windlayout.inputs.options.catalog import ProblemOptions
from windlayout.inputs.options.turbine_types import type_tables
from windlayout.problem import Problem
from windlayout.support.arrays import Floats
from windlayout.support.notices import Notify, on_topic


class LoadContext(NamedTuple):
    """The options replace parts of the plant, or of the `base` problem."""

    options: ProblemOptions
    base: Problem | None
    plant: Plant | None
    site: Site
    turbine: Turbine
    names: ColumnNames
    notify: Notify
    types: Sequence[TurbineType] = ()
    """Those that have a name, without places. The main type may be among them."""

    @property
    def main_type(self) -> TurbineType:
        own = (one for one in self.types if one.turbine is self.turbine)
        return next(own, TurbineType(self.turbine))

    @property
    def known_types(self) -> KnownTypes:
        main = self.main_type
        others = [beside_main(one, main) for one in self.types if one is not main]
        named = list(type_tables(self.options.types))
        return KnownTypes(self.turbine, others, named, self.options.air_density_kg_m3)

    def notify_about(self, keyword: str) -> Notify:
        return on_topic(keyword, self.notify)

    def from_base(self, xy_m: Floats) -> Floats:
        """Coordinates of the base problem, in the metres of the present site."""
        return locating.to_site(self.site, xy_m, self.base.site.crs if self.base else None)

"""What the later parts of a problem are read against."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from windlayout.constraints.site import Site
from windlayout.domain.turbine import Turbine
from windlayout.domain.turbine_type import TurbineType
from windlayout.inputs.assembly import locating
from windlayout.inputs.assembly.plant import Plant
from windlayout.inputs.assembly.questions import about_site
from windlayout.inputs.assembly.stated_types import KnownTypes
from windlayout.inputs.assembly.turbine_types import beside_main
from windlayout.inputs.formats.naming import ColumnNames
from windlayout.inputs.options.record import Inputs
from windlayout.support.arrays import Floats
from windlayout.support.input_file import Question
from windlayout.support.notices import Notify, on_topic


class LoadContext(NamedTuple):
    options: Inputs
    plant: Plant | None
    """The options replace parts of it."""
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
        named = list(self.options.types or ())
        return KnownTypes(self.turbine, others, named, self.options.air_density_kg_m3)

    def notify_about(self, keyword: str) -> Notify:
        return on_topic(keyword, self.notify)

    def question(self, purpose: str, kind: Any) -> Question:
        return about_site(purpose, kind, self.site, self.names, self.options.crs)

    def on_site(self, xy_m: Floats, crs: str | None) -> Floats:
        """The metres of another site as those of this one."""
        return locating.to_site(self.site, xy_m, crs)

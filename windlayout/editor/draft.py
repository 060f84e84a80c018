"""One state of the whole project: its options, its scenarios and their layouts."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from windlayout.editor.design import Design
from windlayout.editor.tables import changes_between, overlaid, rebased
from windlayout.inputs.options.project import ProjectTables, Table, require_scenario_name
from windlayout.outputs.sections.overview import base_name
from windlayout.support.errors import InputError

BASE = ""
"""The project itself, where a scenario is asked for by its name."""
_MOST_SCENARIOS = 50


@dataclass(frozen=True, eq=False)
class Draft:
    options: Table
    scenarios: Mapping[str, Table] = field(default_factory=dict)
    designs: Mapping[str, Design] = field(default_factory=dict)
    """A scenario that has none takes that of the base. Without that, the turbines are spread."""
    scenario: str = BASE
    """The one that is shown after the last edit."""
    scenario_before: str = BASE
    """The one that was shown before it, and so after its undoing."""
    label: str = "Open"
    """That edit."""

    @property
    def names(self) -> list[str]:
        return [BASE, *self.scenarios]

    @property
    def tables(self) -> ProjectTables:
        return ProjectTables(self.options, dict(self.scenarios))

    def title(self, scenario: str) -> str:
        return scenario or base_name(list(self.scenarios))

    def layers(self, scenario: str) -> list[Table]:
        return [self.options, self.scenarios[scenario]] if scenario else [self.options]

    def table(self, scenario: str) -> Table:
        return overlaid(self.options, self.scenarios.get(scenario, {}))

    def design(self, scenario: str) -> Design | None:
        return self.designs.get(scenario) or self.designs.get(BASE)

    def with_table(self, scenario: str, table: Table) -> "Draft":
        if table == self.table(scenario):
            return self
        if scenario == BASE:
            return replace(self, options=table)
        changes = changes_between(self.options, table)
        return replace(self, scenarios={**self.scenarios, scenario: changes})

    def with_design(self, scenario: str, design: Design | None) -> "Draft":
        return replace(self, designs={**self.designs, scenario: design}) if design else self

    def with_copy(self, scenario: str, name: str) -> "Draft":
        if len(self.scenarios) >= _MOST_SCENARIOS:
            raise InputError(f"a project can have {_MOST_SCENARIOS} scenarios")
        require_scenario_name(name, map(self.title, self.names))
        scenarios = {**self.scenarios, name: self.scenarios.get(scenario, {})}
        return replace(self, scenarios=scenarios).with_design(name, self.design(scenario))

    def renamed(self, scenario: str, name: str) -> "Draft":
        self._require_own(scenario)
        require_scenario_name(name, (self.title(one) for one in self.names if one != scenario))
        return replace(
            self,
            scenarios={name if n == scenario else n: own for n, own in self.scenarios.items()},
            designs={name if n == scenario else n: own for n, own in self.designs.items()},
        )

    def without(self, scenario: str) -> "Draft":
        self._require_own(scenario)
        return replace(
            self,
            scenarios={name: own for name, own in self.scenarios.items() if name != scenario},
            designs={name: own for name, own in self.designs.items() if name != scenario},
        )

    def _require_own(self, scenario: str) -> None:
        if scenario not in self.scenarios:
            raise InputError("that is the project itself, and not one of its scenarios")

    def rebased(self, then: ProjectTables, opened: "Draft") -> "Draft":
        """This draft of a project that stood as `then`, with what has since changed in its file."""
        now = opened.scenarios
        scenarios = {
            name: rebased(own, then.scenarios.get(name, {}), now.get(name, {}))
            for name, own in self.scenarios.items()
        }
        added = [name for name in now if name not in then.scenarios and name not in scenarios]
        return replace(
            self,
            options=rebased(self.options, then.base, opened.options),
            scenarios=scenarios | {name: now[name] for name in added},
            designs={
                **self.designs,
                **{n: opened.designs[n] for n in added if n in opened.designs},
            },
        )

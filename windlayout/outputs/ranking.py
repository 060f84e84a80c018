"""Layouts ranked among the published results of a benchmark case."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from windlayout.constraints.violation import format_amount
from windlayout.inputs.assembly.cases import load_case
from windlayout.support.arrays import Floats
from windlayout.support.resources import data_file

_TIE_MWH = 0.005
"""Some results are published to 0.01 MWh, so closer figures cannot be told apart."""
_MARKED_M = 0.01
"""Less is the rounding of published coordinates, or a solver's tolerance."""


@dataclass(frozen=True)
class Entry:
    """One row of a ranking. Entries that break a constraint are ranked too, and marked."""

    name: str
    aep_mwh: float
    source: str | None = None
    """A key of `sources()`; None for a layout of the user's."""
    gradient: bool | None = None
    baseline: bool = False
    outside_m: float = 0.0
    too_close_m: float = 0.0
    rank: int = 0
    over_baseline: float = 0.0
    over_best_published_mwh: float = 0.0

    @property
    def feasible(self) -> bool:
        return not (self.outside_m or self.too_close_m)

    @property
    def breach(self) -> str:
        """What it breaks by enough to be marked, and by how much; or nothing."""
        kinds = ((self.outside_m, "outside"), (self.too_close_m, "too close"))
        return ", ".join(f"{format_amount(m)} {kind}" for m, kind in kinds if m >= _MARKED_M)


def sources() -> dict[str, str]:
    return dict(data_file("published")["sources"])


def rank_layouts(case: str, layouts: Iterable[tuple[str, Floats]] = ()) -> list[Entry]:
    """The published results and the named layouts, scored afresh, best first."""
    problem = load_case(case)
    published = [Entry(**row) for row in data_file("published")["results"][case]]
    baseline_mwh = next(entry.aep_mwh for entry in published if entry.baseline)
    best_mwh = max(entry.aep_mwh for entry in published)
    entries = []
    for name, xy_m in layouts:
        worst = {v.constraint: v.metres for v in reversed(problem.check(xy_m).violations)}
        breaches = {
            "outside_m": worst.get("boundary", 0.0),
            "too_close_m": worst.get("spacing", 0.0),
        }
        entries.append(Entry(name, problem.aep(xy_m), **breaches))  # type: ignore[arg-type]
    entries += published
    ranked = [
        replace(
            entry,
            rank=1 + sum(other.aep_mwh > entry.aep_mwh + _TIE_MWH for other in entries),
            over_baseline=entry.aep_mwh / baseline_mwh - 1,
            over_best_published_mwh=round(entry.aep_mwh - best_mwh, 2) + 0.0,
        )
        for entry in entries
    ]
    return sorted(ranked, key=lambda entry: entry.rank)

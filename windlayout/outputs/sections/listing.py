"""The one list of sections, from which the terminal, JSON, HTML and PDF are all made."""

from typing import Any

from windlayout.domain.turbine_type import label_of
from windlayout.evaluation import Evaluation, type_counts
from windlayout.outputs.document import Document, Section, Text
from windlayout.outputs.sections.closing import coordinates_section, limits_section
from windlayout.outputs.sections.constraints import constraints_section
from windlayout.outputs.sections.cost import cost_section
from windlayout.outputs.sections.energy import energy_section, figures, wind_section
from windlayout.outputs.sections.inputs import inputs_section
from windlayout.outputs.sections.ranking import ranking_section
from windlayout.outputs.sections.search import search_section
from windlayout.outputs.sections.wake_models import wake_range_section
from windlayout.support.wording import counted

SECTIONS = (
    energy_section,
    wake_range_section,
    constraints_section,
    cost_section,
    wind_section,
    search_section,
    ranking_section,
    inputs_section,
    coordinates_section,
    limits_section,
)


def sections_of(evaluation: Evaluation, is_quick: bool = False) -> list[Section]:
    """If it `is_quick`, the layout is not scored under other wake models."""
    chosen = (one for one in SECTIONS if not (is_quick and one is wake_range_section))
    return [section(evaluation) for section in chosen]


def as_json(evaluation: Evaluation) -> dict[str, Any]:
    return {key: value for one in sections_of(evaluation) for key, value in one.data.items()}


def warning_texts(evaluation: Evaluation, label: str = "") -> list[Text]:
    texts = [Text(label + warning, "warning") for warning in evaluation.warnings]
    if broken := evaluation.feasibility.violations:
        count = f"It has {counted(len(broken), 'violation')}"
        texts.insert(
            0,
            Text(
                f"{label}This layout is infeasible. {count}, such as: {broken[0].message}.",
                "alert",
            ),
        )
    return texts


def report_of(evaluation: Evaluation) -> Document:
    problem = evaluation.problem
    counts = type_counts(evaluation)
    parts = [f"{count} × {label_of(turbine, counts)}" for turbine, count in counts.items()]
    farm = ", ".join([*parts, f"{problem.wake.title} wakes"])
    preface = [Text(f"Wind farm layout of {farm}", "small"), *warning_texts(evaluation)]
    return Document(problem.name, preface, sections_of(evaluation), *figures(evaluation, "layout"))

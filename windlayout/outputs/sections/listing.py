"""The one list of sections, from which the terminal, JSON, HTML and PDF are all made."""

from typing import Any

from windlayout.domain.turbine_type import label_of
from windlayout.evaluation import Evaluation, type_counts
from windlayout.inputs.options.plain_words import without_advice
from windlayout.outputs.document import Document, Section, Text, today
from windlayout.outputs.sections.closing import coordinates_section, limits_section
from windlayout.outputs.sections.constraints import constraints_section
from windlayout.outputs.sections.cost import cost_section
from windlayout.outputs.sections.curtailment import curtailment_section
from windlayout.outputs.sections.energy import energy_section, figures, wind_section
from windlayout.outputs.sections.inputs import inputs_section
from windlayout.outputs.sections.land import land_section
from windlayout.outputs.sections.ranking import ranking_section
from windlayout.outputs.sections.search import origin_of, search_section
from windlayout.outputs.sections.wake_models import wake_models_section, wake_range_section
from windlayout.support.wording import as_sentence, counted

SECTIONS = (
    energy_section,
    wake_range_section,
    curtailment_section,
    constraints_section,
    cost_section,
    land_section,
    wind_section,
    search_section,
    ranking_section,
    inputs_section,
    wake_models_section,
    coordinates_section,
    limits_section,
)


def sections_of(evaluation: Evaluation, is_quick: bool = False) -> list[Section]:
    """If it `is_quick`, the layout is not scored under other wake models."""
    chosen = (one for one in SECTIONS if not (is_quick and one is wake_range_section))
    return [section(evaluation) for section in chosen]


def as_json(evaluation: Evaluation) -> dict[str, Any]:
    return {key: value for one in sections_of(evaluation) for key, value in one.data.items()}


def infeasibility(evaluation: Evaluation) -> str | None:
    if not (broken := evaluation.feasibility.violations):
        return None
    count = counted(len(broken), "violation")
    return f"This layout is infeasible. It has {count}, such as: {broken[0].message}."


def missing_cables(evaluation: Evaluation) -> str | None:
    problem = evaluation.problem
    if not problem.cabling or evaluation.network or evaluation.routing_failure:
        return None
    left_out = "they and the cost of energy are" if problem.costs else "they are"
    return f"The cables are not routed for this layout, so {left_out} left out."


def warning_texts(evaluation: Evaluation) -> list[Text]:
    """For the client. The appendix has each warning whole, with the option that settles it."""
    lines = [*map(without_advice, evaluation.warnings), missing_cables(evaluation)]
    texts = [Text(as_sentence(line), "warning") for line in dict.fromkeys(lines) if line]
    if alert := infeasibility(evaluation):
        texts.insert(0, Text(alert, "alert"))
    return texts


def report_of(evaluation: Evaluation) -> Document:
    counts = type_counts(evaluation)
    farm = ", ".join(f"{count} × {label_of(turbine, counts)}" for turbine, count in counts.items())
    preface = [
        Text(f"Wind farm layout of {farm}. Report of {today()}.", "small"),
        Text(origin_of(evaluation), "small"),
        *warning_texts(evaluation),
    ]
    (lead,) = figures(evaluation, "layout")
    return Document(evaluation.problem.name, preface, sections_of(evaluation), lead)

"""What was checked, by what margin it holds, and every violation."""

from collections.abc import Iterator
from dataclasses import asdict, replace

from windlayout.constraints.protocol import Check
from windlayout.constraints.site_limits import Boundary
from windlayout.constraints.violation import format_amount
from windlayout.evaluation import Evaluation, checks_of, findings_of
from windlayout.outputs.document import Block, Section, Text
from windlayout.support.facts import Fact, Table
from windlayout.support.wording import counted

_LISTED_VIOLATIONS = 20


def shown_checks(evaluation: Evaluation) -> list[Check]:
    """The checks to report. A layout without a site has a placeholder boundary, which is hidden."""
    has_site = not evaluation.problem.site.is_everywhere
    return [c for c in checks_of(evaluation) if has_site or not isinstance(c.constraint, Boundary)]


def _margin(check: Check) -> str:
    if check.margin is None:
        return "broken" if check.violations else "met"
    if not check.violations and -1e-8 <= check.margin < check.constraint.at_limit:
        return "at the limit"
    return format_amount(check.margin, check.constraint.unit)


def violation_lines(evaluation: Evaluation) -> list[str]:
    lines = [one.message for one in evaluation.feasibility.violations]
    if more := lines[_LISTED_VIOLATIONS:]:
        lines[_LISTED_VIOLATIONS:] = [f"and {len(more):,} more, which `evaluate --json` lists"]
    return lines


def constraints_section(evaluation: Evaluation) -> Section:
    checks = shown_checks(evaluation)
    feasibility = evaluation.feasibility
    findings = findings_of(evaluation)

    def body() -> Iterator[Block]:
        rows = [
            (c.constraint.name.capitalize(), _margin(c), str(len(c.violations))) for c in checks
        ]
        broken = [at for at, check in enumerate(checks) if check.violations]
        remark = "A margin is the distance to the nearest limit. It is negative beyond the limit."
        yield Table(("Constraint", "Margin", "Violations"), rows, (1, 2), broken, remark, False)
        yield from (Text(line, "bullet") for line in violation_lines(evaluation))
        for check in findings:
            if assessment := check.constraint.assessment(check):
                from windlayout.outputs.figures.assessments import pictures_of  # Slow to import.

                pictures = list(pictures_of(check, assessment).values())
                yield from (Text(assessment.title, "heading"), assessment.table, pictures)

    verdict = "all met"
    if not feasibility.feasible:
        verdict = f"INFEASIBLE, {counted(len(feasibility.violations), 'violation')}"
    margins = ", ".join(f"{check.constraint.name} {_margin(check)}" for check in checks)
    facts = [fact for check in findings for fact in check.constraint.result_facts(check)]
    data = {"feasible": feasibility.feasible} | asdict(replace(feasibility, figures={}))
    del data["figures"]
    data |= dict.fromkeys(("lowest_turbulence_class", "night_noise_db"))
    data |= {name: value for check in findings for name, value in check.figures.items()}
    if evaluation.problem.site.is_everywhere:
        data["boundary_margin_m"] = None
    data["constraints"] = [
        {
            "name": c.constraint.name,
            "met": not c.violations,
            "margin": c.margin,
            "unit": c.constraint.unit,
        }
        for c in checks
    ]
    return Section(
        "Constraints",
        body,
        [*facts, Fact("Constraints", verdict, f"checked, with margins: {margins}")],
        data,
    )

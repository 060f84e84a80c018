"""What a reader is told about spacing, kept turbines, rows and noise."""

import numpy as np

from windlayout.constraints.check import Feasibility
from windlayout.constraints.noise import BINDING_DB, NoiseRule
from windlayout.constraints.rows.fit import RowFit
from windlayout.domain.noise import RECEIVER_HEIGHT_M, total_db
from windlayout.outputs.sections.energy import Fact, Listing
from windlayout.problem import Problem, rules_of
from windlayout.run import Run
from windlayout.support.arrays import Floats, Ints
from windlayout.support.wording import counted

_LISTED_DWELLINGS, _NAMED_DWELLINGS = 20, 3


def rule_inputs(problem: Problem) -> list[Fact]:
    spacing, diameter_m = rules_of(problem).spacing, problem.turbine.rotor_diameter_m
    text = f"{spacing} ({spacing.least_m / diameter_m:.3g} D)"
    if ellipse := spacing.ellipse:
        in_diameters = f"{ellipse.long_m / diameter_m:.3g} D × {spacing.least_m / diameter_m:.3g} D"
        text = f"{spacing} ({in_diameters}), longest along {ellipse.direction_deg:g}°"
    facts = [Fact("Minimum spacing", text)]
    if kept := problem.kept:
        facts.append(Fact("Kept", f"{counted(len(kept.xy_m), 'turbine')} of ours, not moved"))
    if rows := problem.rows:
        parts = ["parallel lines" if rows.directions == 1 else "one grid"]
        parts += [f"along {rows.direction_deg:g}°"] if rows.direction_deg is not None else []
        parts.append(f"lanes of at least {rows.least_lane_m(spacing.least_m):g} m")
        facts.append(Fact("Row rule", ", ".join([*parts, f"tolerance {rows.tolerance_m:g} m"])))
    if noise := problem.noise:
        limits_db = np.unique(noise.limits_db[np.isfinite(noise.limits_db)]).tolist()
        span = " to ".join(f"{db:g}" for db in dict.fromkeys(limits_db[:1] + limits_db[-1:]))
        bands = ", ".join(f"{db:.1f}" for db in noise.sound_power_db)
        facts += [
            Fact(
                "Noise limits",
                f"{counted(len(noise.xy_m), 'dwelling')}, {f'{span} dB(A)' if span else 'no limit'}"
                f"; heard {RECEIVER_HEIGHT_M:g} m up, ground factor {noise.ground_factor:g}",
            ),
            Fact(
                "Sound power",
                f"{total_db(noise.sound_power_db):.1f} dB(A); by octave from 63 Hz {bands}",
            ),
        ]
    return facts


def row_fit(problem: Problem, xy_m: Floats) -> RowFit | None:
    rules = rules_of(problem)
    new, kept, _ = rules.parted(xy_m)
    return rules.row_fit(xy_m[new], xy_m[kept]) if len(new) else rules.kept_rows


def binding(rule: NoiseRule, levels_db: Floats) -> Ints:
    """The dwellings at or over their limit."""
    return np.flatnonzero(levels_db > rule.limits_db - BINDING_DB)


def rule_results(problem: Problem, xy_m: Floats, feasibility: Feasibility) -> list[Fact]:
    facts = []
    if (fit := row_fit(problem, xy_m)) and (feasibility.row_margin_m or 0) >= 0:
        lanes = " and ".join(f"{m:,.0f} m" for m in fit.lanes_m if np.isfinite(m))
        directions = " and ".join(f"{degrees:.1f}°" for degrees in fit.directions_deg)
        facts.append(Fact("Rows", directions, f"lanes of {lanes}" if lanes else "a single one"))
    if rule := rules_of(problem).noise_rule:
        levels_db = np.array(feasibility.noise_db)
        bound = binding(rule, levels_db).tolist()
        names = ", ".join(map(rule.noise.label, bound[:_NAMED_DWELLINGS]))
        names += f" and {len(bound) - _NAMED_DWELLINGS} more" * (len(bound) > _NAMED_DWELLINGS)
        binds = f"limits bind at {names}" if bound else "no limit binds"
        facts.append(
            Fact("Loudest dwelling", f"{levels_db.max():.1f} dB(A)", f"a screening figure; {binds}")
        )
    return facts


def row_cost_facts(run: Run) -> list[Fact]:
    if run.free is None:
        return []
    if run.free.aep_mwh <= run.aep_mwh * (1 + 1e-9):
        advice = "a shorter search without rows gave no more energy; run a whole one to compare"
        return [Fact("Cost of the rows", "none found", advice)]
    lost = f"{run.free.aep_mwh - run.aep_mwh:z,.0f} MWh against a free layout from a shorter search"
    return [Fact("Cost of the rows", f"{run.row_loss:z.2%}", lost)]


def noise_listing(run: Run) -> Listing | None:
    """The dwellings that are nearest to their limits."""
    if (rule := rules_of(run.problem).noise_rule) is None:
        return None
    levels_db = np.array(run.feasibility.noise_db)
    spare_db, bound = rule.limits_db - levels_db, binding(rule, levels_db)
    shown = np.lexsort((-levels_db, spare_db.round(2)))[
        : max(_LISTED_DWELLINGS, len(bound))
    ].tolist()
    rows = [
        [
            rule.noise.label(at).removeprefix("dwelling "),
            f"{np.hypot(*(run.xy_m - rule.noise.xy_m[at]).T).min():,.0f}",
            *(
                f"{db[at]:z.2f}" if np.isfinite(db[at]) else "–"
                for db in (levels_db, rule.limits_db, spare_db)
            ),
        ]
        for at in shown
    ]
    rest = f" {len(levels_db) - len(shown):,} more have more to spare." * (
        len(shown) < len(levels_db)
    )
    remark = (
        "A screening figure by ISO 9613-2, and no noise assessment: flat ground, every dwelling "
        f"downwind, no barriers, and no allowance for tones or uncertainty. Bold limits bind.{rest}"
    )
    header = ("Dwelling", "Nearest (m)", "dB(A)", "Limit", "To spare")
    return Listing(header, rows, range(1, 5), range(len(bound)), remark)

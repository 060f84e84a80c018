"""Inputs for a problem that has none: one of an older run, or one that was made in Python.

Such a problem has only finished parts. They become options here, once, and a change then takes the
same path as any other.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from windlayout.constraints.site import Exclusion, Origin, buffer_of, setback_of, with_setback
from windlayout.domain import layout as layouts
from windlayout.domain.conditions import DEFAULT_SHEAR
from windlayout.domain.length import SizedLength
from windlayout.domain.turbine import STANDARD_AIR_KG_M3
from windlayout.inputs.assembly.costs.figures import FIGURES
from windlayout.inputs.assembly.wake import default_wake
from windlayout.inputs.assembly.wind.at_hub import fixed_wind_of
from windlayout.inputs.formats.tables.columns import describe
from windlayout.inputs.formats.tables.points import Points
from windlayout.inputs.options.lengths import as_option
from windlayout.inputs.options.merging import Values
from windlayout.inputs.options.shares import as_given
from windlayout.problem import Problem, turbines_of
from windlayout.support import limits
from windlayout.support.input_file import Resolved, entries_of
from windlayout.support.notices import CHECKED_AGAIN, InputWarning, Notify
from windlayout.support.packing import Packed


def resolved(name: str, part: Any, problem: Problem) -> Resolved:
    return Resolved(name, Packed(part), problem.site.crs)


def resolved_zones(zones: Sequence[Exclusion], problem: Problem) -> tuple[Resolved, ...]:
    """Derived zones are worked out anew."""
    return tuple(resolved(z.name, z, problem) for z in zones if z.origin is Origin.USER)


def inputs_from_parts(problem: Problem, change: Values) -> Values:
    """The options that build the same problem again, but for its own Python constraints."""
    values: Values = {"is_from_parts": True}
    values |= _site(problem) | _turbines(problem) | _wind(problem) | _spacing(problem)
    values |= _dwellings(problem) | _ground(problem) | _cables(problem) | _economics(problem)
    types = [problem.turbine, *(other.turbine for other in problem.other_types)]
    is_default = problem.wake.name == default_wake(types, problem.turbulence is not None)
    if not (is_default and problem.wake == type(problem.wake)() and "turbine_type" in change):
        values["wake"] = resolved(problem.wake.name, problem.wake, problem)
    return {name: value for name, value in values.items() if value not in (None, (), {})}


def _site(problem: Problem) -> Values:
    site = problem.site
    bare = with_setback(replace(site, exclusions=()), SizedLength(), 0.0)
    return {
        "boundary": resolved(problem.name, bare, problem),
        "setback": as_option(setback_of(site)),
        "exclude": resolved_zones(site.exclusions, problem),
        "parcels": problem.parcels and resolved(problem.parcels.source, problem.parcels, problem),
    }


def _turbines(problem: Problem) -> Values:
    kept = None
    if problem.kept:
        layout = layouts.only(turbines_of(problem).fixed.layout, range(len(problem.kept.xy_m)))
        kept = (resolved("the kept turbines", layout, problem),)
    unplaced = [other.at(other.xy_m[:0]) for other in problem.other_types]
    return {
        "turbines": problem.turbine_count,
        "turbine_type": resolved(problem.turbine.name, problem.turbine, problem),
        "further_types": tuple(resolved(one.turbine.name, one, problem) for one in unplaced),
        "keep": kept,
        "neighbours": tuple(resolved(group.name, group, problem) for group in problem.neighbours),
    }


def _wind(problem: Problem) -> Values:
    return {
        "wind": (resolved(problem.rose.name, fixed_wind_of(problem), problem),),
        "shear": None if problem.shear == DEFAULT_SHEAR else problem.shear,
        "turbulence": problem.turbulence and as_given({"": problem.turbulence})[""],
        "turbulence_class": problem.turbulence_class and (problem.turbulence_class.letter or ""),
    }


def _spacing(problem: Problem) -> Values:
    ellipse = problem.spacing_ellipse
    axes_m = [ellipse.long_m, problem.min_spacing_m] if ellipse else [problem.min_spacing_m]
    diameter_m = problem.turbine.rotor_diameter_m
    axes = [f"{float(axis_m / diameter_m)!r}D" for axis_m in axes_m]
    if problem.is_spacing_fixed:
        axes = [f"{float(axis_m)!r}m" for axis_m in axes_m]
    elif problem.spacing_lengths:
        axes = list(map(str, problem.spacing_lengths))
    values: Values = {"min_spacing": "x".join(axes)}
    if ellipse and ellipse.long_m > problem.min_spacing_m:
        values["spacing_direction_deg"] = ellipse.direction_deg
    if rows := problem.rows:
        values["rows"] = rows.directions
        values["row_direction_deg"] = rows.direction_deg
        values["lane_width"] = rows.lane_width_m
        values["row_tolerance"] = rows.tolerance_m or None
    return values


def _dwellings(problem: Problem) -> Values:
    """The most common limit counts as the general one, and the others as the dwellings' own."""
    noise = problem.noise
    flicker = problem.flicker
    if not (either := noise or flicker):
        return {}
    values: Values = {}
    columns = {"name": list(either.names)}
    if noise:
        limits_db = ["" if np.isinf(one) else repr(one) for one in noise.limits_db.tolist()]
        usual = "" if "" in limits_db else _commonest(limits_db)
        columns["limit"] = ["" if own == usual else own for own in limits_db]
        values["noise_limit_db"] = float(usual) if usual else None
        values["sound_power"] = tuple(noise.sound_power_db.tolist())
        values["ground_factor"] = noise.ground_factor
        if modes := noise.modes:
            night_db = modes.night_limits_db.tolist()
            columns["night limit"] = ["" if np.isinf(one) else repr(one) for one in night_db]
            values["night"] = str(modes.night)
            values["modes"] = modes.main and (resolved("the noise modes", modes.main, problem),)
    if flicker and len(flicker.xy_m) == len(either.xy_m):
        pairs = list(zip(flicker.limits_h.tolist(), flicker.limits_min.tolist(), strict=True))
        texts = [_flicker_limit(*pair) for pair in pairs]
        usual = _commonest(texts) if len({*map(tuple, np.isinf(pairs))}) == 1 else "none"
        columns["flicker limit"] = ["" if own == usual else own for own in texts]
        values["flicker_limit"] = usual
        values["flicker_reach"] = as_option(flicker.given_reach)
        if flicker.sunshine is not None:
            values |= {"flicker_stop": True, "sunshine": flicker.sunshine}
    stated = [(label, cells) for label, cells in columns.items() if any(cells)]
    attributes = [(describe(at, label), cells) for at, (label, cells) in enumerate(stated)]
    points = Points(either.xy_m, attributes=attributes)
    return values | {"dwellings": (resolved("the dwellings", points, problem),)}


def _commonest(texts: list[str]) -> str:
    return Counter(texts).most_common(1)[0][0]


def _flicker_limit(hours: float, minutes: float) -> str:
    pairs = (hours, "h"), (minutes, "min")
    parts = [np.format_float_positional(n, trim="-") + unit for n, unit in pairs if n < np.inf]
    return ",".join(parts) or "none"


def _ground(problem: Problem) -> Values:
    values: Values = {}
    if terrain := problem.terrain:
        values["terrain"] = resolved(terrain.source, terrain, problem)
        values["max_slope_deg"] = terrain.max_slope_deg
    if seabed := problem.seabed:
        values["depth"] = resolved(seabed.name, seabed, problem)
        values["min_depth_m"] = seabed.min_depth_m or None
        values["max_depth_m"] = seabed.max_depth_m
    return values


def _cables(problem: Problem) -> Values:
    if (cabling := problem.cabling) is None:
        return {}
    rated_mw = problem.turbine.rated_power_w / 1e6
    loads = cabling.substation_capacities
    capacities_mw = np.full(len(cabling.substations_m), np.nan)
    if loads is not None:
        capacities_mw = np.where(loads < limits.MAX_TURBINES, loads * rated_mw, np.nan)
    stations = np.column_stack([cabling.substations_m, capacities_mw])
    ratings_mva = cabling.carried_mva(rated_mw)
    sizes = [f"{mva!r}MVA" for mva in ratings_mva.tolist()]
    if np.allclose(ratings_mva, cabling.capacities * rated_mw):
        sizes = list(map(str, cabling.capacities))
    if not cabling.defaults or cabling.ratings_mva is None:
        sizes = [
            f"{n}:{per_m!r}" for n, per_m in zip(sizes, cabling.prices_per_m.tolist(), strict=True)
        ]
    return {
        "substation": (resolved("the substations", stations, problem),),
        "cables": ",".join(sizes),
        "cable_exclude": resolved_zones(cabling.exclusions, problem),
    }


def _economics(problem: Problem) -> Values:
    costs = problem.costs
    values: Values = {"uncertainty": as_given(problem.uncertainty)}
    if problem.export_limit_mw:
        values["export_limit"] = f"{problem.export_limit_mw!r}MW"
    if costs is None or "losses" in costs.given:
        values["losses"] = as_given(problem.losses)
    if costs:
        figures = {name: getattr(costs, name) for name in costs.given if name in FIGURES}
        if "foundation_curve" in figures:
            figures["foundation_curve"] = tuple(map(tuple, costs.foundation_curve.tolist()))
        if "fixed_charge_rate" in figures:
            figures |= as_given({"fixed_charge_rate": costs.fixed_charge_rate})
        values["costs"] = {"preset": costs.preset} | figures
    return values


def warn_of_what_stayed(
    before: Problem, after: Problem, values: Values, change: Mapping[str, Any], notify: Notify
) -> None:
    """`values` are the options after the change."""
    if stayed := [
        what for key, what in _stayed(before, after, values, change) if key not in change
    ]:
        line = (
            "the run does not hold its inputs, so these stay as they were, though they may have "
            f"followed this change: {', '.join(dict.fromkeys(stayed))}; give their options again"
        )
        notify(InputWarning(line, CHECKED_AGAIN))


def _stayed(
    before: Problem, after: Problem, values: Values, change: Mapping[str, Any]
) -> Iterator[tuple[str, str]]:
    """Each with the option that would give it anew."""

    def has_parts(name: str) -> bool:
        return any(isinstance(entry, Resolved) for entry in entries_of(values.get(name)))

    site = after.site
    if before.turbine.rotor_diameter_m != after.turbine.rotor_diameter_m:
        lengths = {
            "setback": "the setback",
            "lane_width": "the lane width",
            "row_tolerance": "the row tolerance",
            "flicker_reach": "the flicker reach",
        }
        for name, what in lengths.items():
            if isinstance(values.get(name), float | int):
                yield name, f"{what} of {values[name]:g} m"
        if has_parts("exclude") and any(
            z.buffer_m and not buffer_of(z).follows_size for z in site.exclusions
        ):
            yield "", "the buffers of the exclusion zones"
    if "turbine_type" in change:
        if has_parts("neighbours"):
            yield "neighbours", "the neighbours' turbines"
        if has_parts("keep") and len(before.kept.xy_m if before.kept else ()) > _typed_count(
            before
        ):
            yield "keep", "the kept turbines' type, which is the main type and so changes with it"
        if before.turbine.air_density_kg_m3 != STANDARD_AIR_KG_M3:
            yield "air_density_kg_m3", "the air density, which is not applied to the new turbine"
    if not before.site.outline.buffer(1.0).covers(site.outline) and has_parts("exclude"):
        yield "", "the exclusion zones, which were cut to the former site's surroundings"
    if "wind" in change and "shear" in values:
        yield "shear", f"the shear exponent of {after.shear:g}"
    if "shear" in change and has_parts("wind"):
        yield "", "the wind at the main type's hub"
    has_own = "noise_limit_db" in change and after.noise and len(set(after.noise.limits_db)) > 1
    has_own = has_own or bool("night_limit_db" in change and after.noise and after.noise.modes)
    if "flicker_limit" in change and (flicker := after.flicker):
        has_own = has_own or len({*zip(flicker.limits_h, flicker.limits_min, strict=True)}) > 1
    if has_own and has_parts("dwellings"):
        yield "", "the limits of the dwellings that had another than the most common one"


def _typed_count(problem: Problem) -> int:
    fixed = turbines_of(problem).fixed
    return int(np.count_nonzero(fixed.kinds[: len(problem.kept.xy_m) if problem.kept else 0]))

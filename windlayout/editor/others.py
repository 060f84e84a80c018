"""The rest of the farm, as one turbine that is about to move sees it."""

from collections.abc import Hashable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from windlayout.constraints.kept import Kept, with_modes_of
from windlayout.constraints.site import Site, buffer_of, setback_of
from windlayout.domain.fleet import Fleet
from windlayout.domain.length import SizedLength
from windlayout.domain.turbine import Turbine
from windlayout.domain.turbine_type import TurbineType, is_like
from windlayout.editor.design import Design
from windlayout.editor.scoring import Scorer
from windlayout.known_turbines import at_places
from windlayout.problem import Problem, minimum_spacing, turbines_of
from windlayout.support.arrays import Floats


class Others(NamedTuple):
    problem: Problem
    """Its main type is that of the turbine, and it keeps the `standing` ones."""
    standing: Fleet
    new_m: Floats
    """The rest, which are just like the turbine."""
    key: Hashable
    """The same for as long as only new turbines move."""


def others_of(scorer: Scorer, design: Design, number: int | None) -> Others:
    fleet = scorer.fleet(design)
    layout = fleet.layout
    main = turbines_of(scorer.base).catalogue.main
    own = fleet.types[design.row_of(number)] if number else main
    is_other = np.not_equal(layout.numbers, number or 0)
    # The forms take every turbine that is not kept to be of the problem's main type.
    is_alike = np.array([one is own or is_like(one, own) for one in fleet.types])
    is_fixed = np.array([*map(any, zip(layout.day_modes, layout.night_modes, strict=True))])
    is_standing = is_other & (np.array(layout.existing) | ~is_alike | is_fixed)
    standing = fleet.only(np.flatnonzero(is_standing))
    problem = scorer.base
    if is_standing.any() or problem.kept or not is_like(own, main):
        problem = _for_type(problem, own, standing)
    modes = standing.layout.day_modes, standing.layout.night_modes
    key = scorer, own, tuple(standing.types), standing.xy_m.tobytes(), modes
    return Others(problem, standing, design.xy_m[is_other & ~is_standing], key)


def _for_type(problem: Problem, own: TurbineType, standing: Fleet) -> Problem:
    """The problem whose main type is this one, with the lengths that follow its size."""
    spacing_scale = minimum_spacing(problem).scale(own.turbine, problem.turbine)
    ellipse = problem.spacing_ellipse
    noise = problem.noise
    types = list(standing.types)
    if noise and (modes := noise.modes):
        with_modes = {one: replace(one, modes=modes.of(one) or None) for one in types}
        types = [with_modes[one] for one in types]
        noise = replace(noise, modes=replace(modes, main=modes.of(own)))
    if noise and own.sound_power_db is not None:
        with_sound_power = {
            one: one
            if one.sound_power_db is not None
            else replace(one, sound_power_db=noise.sound_power_db)
            for one in types
        }
        types = [with_sound_power[one] for one in types]
        noise = replace(noise, sound_power_db=own.sound_power_db)
    return replace(
        problem,
        turbine=own.turbine,
        turbine_count=len(types) + 1,
        site=_site_for(problem.site, own.turbine, problem.turbine),
        min_spacing_m=problem.min_spacing_m * spacing_scale,
        spacing_ellipse=ellipse and replace(ellipse, long_m=ellipse.long_m * spacing_scale),
        noise=noise,
        kept=with_modes_of(standing.layout, Kept(standing.xy_m)) if types else None,
        other_types=at_places((), types, standing.xy_m, TurbineType(own.turbine)),
    )


def _site_for(site: Site, own: Turbine, main: Turbine) -> Site:
    def more_m(length: SizedLength) -> float:
        return length.of(own) - length.of(main)

    if not any(map(more_m, [setback_of(site), *map(buffer_of, site.exclusions)])):
        return site
    zones = [replace(z, buffer_m=z.buffer_m + more_m(buffer_of(z))) for z in site.exclusions]
    return replace(
        site, exclusions=tuple(zones), setback_m=site.setback_m + more_m(setback_of(site))
    )

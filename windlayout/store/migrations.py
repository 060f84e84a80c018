"""Bringing the tree of an older run file up to the present format, one version at a time.

What each version adds to the one before:

- 2: Warnings, turbulence, shear, air density, a grid, neighbours, losses and uncertainty.
- 3: The constraints, bathymetry, cables, costs and `/free`.
- 4: `/problem` follows the Python classes, and this file lists the renamed parts. A run may have no
  search.
- 5: Weibull sectors, the substations' capacities and turbine numbers.
- 6: Terrain, flicker and turbulence classes.
- 7: Further turbine types.
- 8: `/inputs`, and the columns of `/layout` beside `xy_m`.
- 9: `projection`, wind maps and `fine`.
- 10: `origin`, and a scenario, a capacity and drawn shapes among the inputs.
- 11: Noise modes, flicker stops, the export limit, tip heights, parcels, wind over hills, and
  turbulence by direction and place.

To change the search's state or its meaning, raise `REVISION` in that search's class. To change
anything else in the file, add a step here. Then add a finished and an unfinished file of the new
version, each with its CSV export, to tests/release/run_files, where the files never change. That
also holds for a record that `/inputs` keeps as a reading or a finished part. The stored files of
version 8 have both kinds, and a test changes those runs.
"""

import re
from collections.abc import Callable

import numpy as np

from windlayout.constraints.site import Origin
from windlayout.domain.wakes import WAKES
from windlayout.support.notices import CHECKED_AGAIN
from windlayout.support.records import Tree, as_tree


def _from_1_to_2(tree: Tree) -> Tree:
    """Version 1 knew only uniform wind, and no neighbours.

    Its search has since changed, so its state stays as it is, and a run goes on from its layout.
    """
    checkpoint = tree["checkpoint"] | {"revision": 1}
    problem = tree["problem"]
    energy = tree["energy"]
    none = {"names": (), "shares": np.empty(0)}
    problem |= {
        "warnings": (),
        "shear": 0.14,
        "neighbours": {},
        "losses": none,
        "uncertainty": none,
    }
    problem["turbine"]["air_density_kg_m3"] = 1.225
    turbines = energy["net_mwh"].shape[1]
    energy["per_turbine_gross_mwh"] = np.full(turbines, energy["gross_mwh"] / turbines)
    return tree | {"checkpoint": checkpoint}


def _unchanged(tree: Tree) -> Tree:
    """All that the next version adds is optional. Its number keeps older readers away."""
    return tree


_RENAMED_IN_4 = {
    "Pool": "ScoredLayouts",
    "Seated": "Snapped",
    "Loosened": "Relaxed",
    "Unruled": "Unconstrained",
    "Drawing": "Sampling",
    "roughness_mwh": "temperature_scale_mwh",
    "is_crystal": "is_lattice_dominated",
    **dict.fromkeys(("power_w", "ct", "climate", "depth_m", "shares"), "values"),
    "wkb": "geometry",
    "circle": "boundary",
    "boundary_wkb": "boundary",
}
_DERIVED_ZONES_IN_3 = {
    Origin.NO_WIND_DATA: ("grid", "ground without wind data"),
    Origin.NO_DEPTH_DATA: ("seabed", "ground without depth data"),
    Origin.DRY_LAND: ("seabed", "dry ground"),
    Origin.DEPTH_LIMIT: ("seabed", r"water (deep|shallow)er than \S+ m"),
    Origin.CABLE_EXCLUSION: ("cabling", r".* \(closed to cables\)"),
}


def _renamed(tree: Tree) -> Tree:
    renamed = {
        _RENAMED_IN_4.get(key, key): _renamed(value) if isinstance(value, dict) else value
        for key, value in tree.items()
    }
    if tree.get("kind") in _RENAMED_IN_4:
        renamed["kind"] = _RENAMED_IN_4[tree["kind"]]
    return renamed


def _from_3_to_4(tree: Tree) -> Tree:
    """Version 4 follows the dataclasses. Before it, only wording told of origins and topics."""
    problem = _renamed(tree["problem"])
    site = problem["site"]
    neighbours = list(problem["neighbours"].values())
    problem["wake"]["kind"] = WAKES[problem["wake"].pop("name")].__name__
    for turbine in (problem["turbine"], *(group["turbine"] for group in neighbours)):
        curve = turbine["power_curve"]
        curve["kind"] = "TabulatedCurve" if "values" in curve else "CubicPowerCurve"
    for zone in problem.get("cabling", {}).get("exclusions", {}).values():
        zone["origin"] = Origin.USER
    for zone in site["exclusions"].values():
        zone["origin"] = Origin.USER
        for origin, (part, pattern) in _DERIVED_ZONES_IN_3.items():
            if part in problem and re.fullmatch(pattern, zone["name"]):
                zone["origin"] = origin
    topics = {zone["name"]: "boundary" for zone in site["exclusions"].values()}
    topics |= {group["name"]: "neighbours" for group in neighbours}
    for part, topic in (("rose", "wind"), ("turbine", "turbine_type"), ("seabed", "depth")):
        topics |= {problem[part]["name"]: topic} if part in problem else {}
    topics |= dict.fromkeys(("kept turbines", "noise", "depth", "costs"), CHECKED_AGAIN)
    topics |= {
        "sound power": "sound_power",
        "spacing": "min_spacing",
        "no turbulence given": "wake",
    }
    problem["constraints"] = ()
    lines = (*problem["notices"], *problem["warnings"])
    problem["notice_topics"] = as_tree({n: topics.get(n.partition(": ")[0], "") for n in lines})
    return tree | {"problem": problem, "checkpoint": _renamed(tree["checkpoint"])}


def _from_6_to_7(tree: Tree) -> Tree:
    """Before version 7, a farm had one type of turbine."""
    return tree | {"problem": tree["problem"] | {"other_types": (), "is_spacing_fixed": False}}


def _from_7_to_8(tree: Tree) -> Tree:
    """Before version 8, turbines had no names, and a run did not hold its inputs."""
    if kept := tree["problem"].get("kept"):
        kept["names"] = ()
    return tree


_STEPS: tuple[Callable[[Tree], Tree], ...] = (
    _from_1_to_2,
    _unchanged,
    _from_3_to_4,
    _unchanged,
    _unchanged,
    _from_6_to_7,
    _from_7_to_8,
    _unchanged,
    _unchanged,
    _unchanged,
)
FORMAT_VERSION = 1 + len(_STEPS)


def migrated(tree: Tree) -> Tree:
    for step in _STEPS[tree["format_version"] - 1 :]:
        tree = step(tree)
    return tree | {"format_version": FORMAT_VERSION}

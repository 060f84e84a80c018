"""A problem as the tree that a run file holds, and back."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, fields
from typing import Any

import numpy as np
import shapely

from windlayout.cables.cabling import Cabling
from windlayout.constraints.kept import Kept
from windlayout.constraints.noise import Noise
from windlayout.constraints.rows import Rows
from windlayout.constraints.site import Circle, Exclusion, Site
from windlayout.constraints.spacing import Ellipse
from windlayout.domain.conditions import Neighbours
from windlayout.domain.costs import Costs
from windlayout.domain.grid import WindGrid
from windlayout.domain.rose import WindRose
from windlayout.domain.seabed import Seabed
from windlayout.domain.turbine import CubicPowerCurve, TabulatedCurve, Turbine
from windlayout.domain.wakes import WAKES
from windlayout.problem import Problem
from windlayout.support.records import Tree


def _curve_tree(curve: CubicPowerCurve | TabulatedCurve | None, values: str) -> Tree | None:
    if isinstance(curve, TabulatedCurve):
        return {"speeds_ms": curve.speeds_ms, values: curve.values}
    return None if curve is None else asdict(curve)


def _wkb(geometry: Any) -> Any:
    return np.frombuffer(shapely.to_wkb(geometry), dtype=np.uint8)


def problem_tree(problem: Problem) -> Tree:
    site, grid, kept, cabling = problem.site, problem.grid, problem.kept, problem.cabling
    is_circle = isinstance(site.boundary, Circle)
    return {
        "name": problem.name,
        "notices": problem.notices,
        "warnings": problem.warnings,
        "turbine_count": problem.turbine_count,
        "min_spacing_m": problem.min_spacing_m,
        "site": {
            "circle": vars(site.boundary) if is_circle else None,
            "boundary_wkb": None if is_circle else _wkb(site.boundary),
            "setback_m": site.setback_m,
            "crs": site.crs,
            "source_crs": site.source_crs,
            "exclusions": _zones_tree(site.exclusions),
        },
        "turbine": _turbine_tree(problem.turbine),
        "rose": vars(problem.rose),
        "grid": grid and own_fields(grid),
        "wake": {"name": problem.wake.name, **asdict(problem.wake)},
        "turbulence": problem.turbulence,
        "shear": problem.shear,
        "neighbours": {
            str(index): vars(group) | {"turbine": _turbine_tree(group.turbine)}
            for index, group in enumerate(problem.neighbours)
        },
        "losses": _shares_tree(problem.losses),
        "uncertainty": _shares_tree(problem.uncertainty),
        "spacing_ellipse": problem.spacing_ellipse and vars(problem.spacing_ellipse),
        "kept": kept and {"xy_m": kept.xy_m, "numbers": np.array(kept.numbers, np.int64)},
        "rows": problem.rows and vars(problem.rows),
        "noise": problem.noise and vars(problem.noise),
        "seabed": problem.seabed and vars(problem.seabed),
        "cabling": cabling
        and own_fields(cabling) | {"exclusions": _zones_tree(cabling.exclusions)},
        "costs": problem.costs and vars(problem.costs),
    }


def own_fields(record: Any) -> Tree:
    """Without what it has cached."""
    return {field.name: getattr(record, field.name) for field in fields(record)}


def _zones_tree(zones: Sequence[Exclusion]) -> Tree:
    return {
        str(index): {"name": zone.name, "buffer_m": zone.buffer_m, "wkb": _wkb(zone.geometry)}
        for index, zone in enumerate(zones)
    }


def _zones(tree: Tree) -> tuple[Exclusion, ...]:
    return tuple(
        Exclusion(shapely.from_wkb(zone["wkb"].tobytes()), zone["buffer_m"], zone["name"])
        for zone in _in_order(tree)
    )


def _cabling(tree: Tree) -> Cabling:
    values: Tree = tree | {"exclusions": _zones(tree["exclusions"])}
    return Cabling(**values)


def _turbine_tree(turbine: Turbine) -> Tree:
    return vars(turbine) | {
        "power_curve": _curve_tree(turbine.power_curve, "power_w"),
        "ct_curve": _curve_tree(turbine.ct_curve, "ct"),
    }


def _shares_tree(shares: Mapping[str, float]) -> Tree:
    """A user's names are values here, since HDF5 gives some characters of a key a meaning."""
    return {"names": tuple(shares), "shares": np.array(list(shares.values()), np.float64)}


def _shares(tree: Tree) -> dict[str, float]:
    return dict(zip(tree["names"], tree["shares"].tolist(), strict=True))


def _in_order(tree: Tree) -> list[Tree]:
    return [tree[str(index)] for index in range(len(tree))]


def _turbine(tree: Tree) -> Turbine:
    power, ct = tree["power_curve"], tree.get("ct_curve")
    return Turbine(
        tree["name"],
        tree["rotor_diameter_m"],
        tree["hub_height_m"],
        TabulatedCurve(power["speeds_ms"], power["power_w"])
        if "power_w" in power
        else CubicPowerCurve(**power),
        TabulatedCurve(ct["speeds_ms"], ct["ct"]) if ct else None,
        tree["air_density_kg_m3"],
    )


def problem_from(tree: Tree) -> Problem:
    site, wake = tree["site"], dict(tree["wake"])
    return Problem(
        Site(
            Circle(**site["circle"])
            if "circle" in site
            else shapely.from_wkb(site["boundary_wkb"].tobytes()),
            _zones(site["exclusions"]),
            site["setback_m"],
            site.get("crs"),
            site.get("source_crs"),
        ),
        _turbine(tree["turbine"]),
        WindRose(**tree["rose"]),
        tree["turbine_count"],
        tree["min_spacing_m"],
        WAKES[wake.pop("name")](**wake),
        tree["name"],
        tree["notices"],
        tree["warnings"],
        tree.get("turbulence"),
        tuple(
            Neighbours(
                group["xy_m"],
                _turbine(group["turbine"]),
                group["name"],
                group.get("sound_power_db"),
            )
            for group in _in_order(tree["neighbours"])
        ),
        tree["shear"],
        _shares(tree["losses"]),
        _shares(tree["uncertainty"]),
        WindGrid(**tree["grid"]) if "grid" in tree else None,
        Ellipse(**tree["spacing_ellipse"]) if "spacing_ellipse" in tree else None,
        Kept(**tree["kept"]) if "kept" in tree else None,
        Rows(**tree["rows"]) if "rows" in tree else None,
        Noise(**tree["noise"]) if "noise" in tree else None,
        Seabed(**tree["seabed"]) if "seabed" in tree else None,
        _cabling(tree["cabling"]) if "cabling" in tree else None,
        Costs(**tree["costs"]) if "costs" in tree else None,
    )

"""Bringing the tree of an older run file up to the present format, one version at a time."""

from collections.abc import Callable

import numpy as np

from windlayout.support.records import Tree


def _typed_batch(phase: str, batch: Tree) -> Tree:
    fixed = batch["fixed"]
    jobs = batch | {"kind": "Jobs", "seeds": fixed["seeds"]}
    del jobs["fixed"]

    def record(kind: str, *names: str) -> Tree:
        return {"kind": kind} | {name: fixed[name] for name in names}

    if phase == "lattices":
        return record("Screening", "work", "rounds", "screened", "climbed") | {"jobs": jobs}
    if phase == "polish":
        return record("Polishing", "evaluations", "roughness_mwh") | {"jobs": jobs}
    cooling = ("heats", "lifts", "movable", "may_turn", "quench_lifts", "roughness_mwh")
    outer = record("Founders", "lattices") if phase == "founders" else record("Larvae", "tags")
    return outer | {"annealing": record("Annealing", *cooling) | {"jobs": jobs}}


def _from_1_to_2(tree: Tree) -> Tree:
    """Version 1 knew even wind and no neighbours, and kept a search's state as loose values."""
    state = dict(tree["checkpoint"])
    common = ("budget", "reef", "reef_size", "best_m", "best_mwh", "history", "finished")
    checkpoint = {name: state.pop(name) for name in common}
    if tree["settings"]["method"] == "paper":
        state["kind"] = "Generation"
    else:
        state["kind"] = "MemeticState"
        state["batch"] = _typed_batch(state.pop("phase"), state["batch"])
        state["archive"] = state["archive"] | {"kind": "Pool"}
    checkpoint |= {"revision": 1, "state": state}
    problem, energy, none = tree["problem"], tree["energy"], {"names": (), "shares": np.empty(0)}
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


def _from_2_to_3(tree: Tree) -> Tree:
    """All that version 3 adds is optional. Its number keeps older readers from dropping a rule."""
    return tree


_STEPS: tuple[Callable[[Tree], Tree], ...] = (_from_1_to_2, _from_2_to_3)
FORMAT_VERSION = 1 + len(_STEPS)


def migrated(tree: Tree) -> Tree:
    for step in _STEPS[tree["format_version"] - 1 :]:
        tree = step(tree)
    return tree | {"format_version": FORMAT_VERSION}

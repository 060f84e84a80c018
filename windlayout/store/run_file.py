"""The run file of docs/run-file.md. A change to it needs a new version and a migration."""

import io
import json
import os
from typing import Any

import h5py

from windlayout.domain.energy import Energy
from windlayout.domain.network import Network
from windlayout.engine.settings import substrate_name
from windlayout.problem import as_layout
from windlayout.run import FreeLayout, History, Reference, Run
from windlayout.search.settings import SearchSettings
from windlayout.store.migrations import FORMAT_VERSION, migrated
from windlayout.store.problem_tree import own_fields, problem_from, problem_tree
from windlayout.store.tree import read_tree, write_tree
from windlayout.support.errors import InputError
from windlayout.support.files import PathLike, naming, require_file
from windlayout.support.records import Tree
from windlayout.support.writing import write_atomically

FORMAT = "windlayout-run"
_SIGNATURE = b"\x89HDF\r\n\x1a\n"


def is_run_file(path: PathLike) -> bool:
    """By its content, or by its name if the content is damaged."""
    with naming(path):
        require_file(path)
        if str(path).lower().endswith((".h5", ".hdf5")):
            return True
        if not os.path.isfile(path):
            return False  # Reading from a pipe would use up its first bytes.
        with open(path, "rb") as file:
            return file.read(len(_SIGNATURE)) == _SIGNATURE


def save_run(run: Run, path: PathLike, force: bool = False) -> None:
    # Built in memory, so that a full disk is an ordinary failed write and not HDF5's problem.
    buffer = io.BytesIO()
    with h5py.File(buffer, "w", libver=("v110", "v110")) as file:
        write_tree(file, _run_tree(run))
    write_atomically(path, buffer.getvalue(), force)


def load_run(path: PathLike) -> Run:
    """Read a run file, finished or not."""
    with naming(path):
        require_file(path)
        with open(path, "rb") as stream:
            data = stream.read()
        if not data.startswith(_SIGNATURE):
            raise InputError("is not a run file: it is not HDF5")
        try:
            with h5py.File(io.BytesIO(data), "r") as file:
                _require_known_format(file.attrs)
                return _run(migrated(read_tree(file)))
        except InputError:
            raise
        except Exception as error:  # h5py, shapely and json each have errors of their own.
            cause = str(error).strip("'\"").splitlines()[0] if str(error) else type(error).__name__
            raise InputError(f"is a damaged or incomplete run file ({cause:.120})") from None


def _require_known_format(attributes: Any) -> None:
    if attributes.get("format") != FORMAT:
        raise InputError("is HDF5, but not a windlayout run file")
    if attributes["format_version"] > FORMAT_VERSION:
        raise InputError(
            f"has format version {attributes['format_version']}, and this windlayout reads up to "
            f"version {FORMAT_VERSION}; upgrade windlayout"
        )


def _settings_tree(run: Run) -> Tree:
    used = run.settings.reef_settings(size=run._checkpoint["reef_size"])
    return run.settings.described() | {
        "own_substrates": tuple(substrate_name(s) for s in used.substrates if callable(s)),
        "reef_used": vars(used) | {"substrates": tuple(map(substrate_name, used.substrates))},
    }


def _absent_substrate(name: str) -> Any:
    """Keeps the name of a user's substrate, whose code a file cannot hold."""

    def substrate(_: object) -> None:
        raise InputError(f"the run used the Python substrate {name}, so it cannot be resumed")

    substrate.__name__ = name
    return substrate


def _settings(tree: Tree) -> SearchSettings:
    reef = json.loads(tree["reef"])
    if "substrates" in reef:
        own = {name: _absent_substrate(name) for name in tree["own_substrates"]}
        reef["substrates"] = tuple(own.get(name, name) for name in reef["substrates"])
    names = tree.keys() & {"method", "seed", "effort", "evaluations", "time_limit_s", "objective"}
    return SearchSettings(**{name: tree[name] for name in names}, reef=reef)


def _run_tree(run: Run) -> Tree:
    energy = run.energy
    return {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "finished": run.finished,
        "command": run.command,
        "extended": run.extended,
        "seconds": run.seconds,
        "versions": run.versions,
        "problem": problem_tree(run.problem),
        "settings": _settings_tree(run),
        "layout": {"xy_m": run.xy_m},
        "energy": vars(energy)
        | {
            "aep_mwh": energy.aep_mwh,
            "fine_aep_mwh": run.fine_aep_mwh,
            "per_direction_mwh": energy.per_direction_mwh,
            "per_turbine_mwh": energy.per_turbine_mwh,
            "wake_loss": energy.wake_loss,
            "capacity_factor": energy.capacity_factor,
        },
        "reference": vars(run.reference),
        "free": run.free and vars(run.free),
        "network": run.network and own_fields(run.network),
        "routing_failure": run.routing_failure,
        "cost": run.cost and vars(run.cost) | {"lcoe_per_mwh": run.cost.lcoe_per_mwh},
        "history": vars(run.history),
        "checkpoint": run._checkpoint,
    }


def _run(tree: Tree) -> Run:
    problem, energy = problem_from(tree["problem"]), tree["energy"]
    xy_m = as_layout(tree["layout"]["xy_m"])
    if energy["net_mwh"].shape != (len(problem.rose.directions_deg), len(xy_m)):
        raise ValueError("its layout and its energies do not match")
    return Run(
        problem,
        _settings(tree["settings"]),
        xy_m,
        Energy(
            energy["net_mwh"],
            energy["gross_mwh"],
            energy["capacity_mw"],
            energy["per_turbine_gross_mwh"],
            energy.get("alone_mwh"),
        ),
        energy["fine_aep_mwh"],
        Reference(**tree["reference"]),
        History(**tree["history"]),
        tree["seconds"],
        tree["finished"],
        tree["versions"],
        tree.get("command"),
        tree["extended"],
        tree["checkpoint"],
        FreeLayout(**tree["free"]) if "free" in tree else None,
        Network(**tree["network"]) if "network" in tree else None,
        tree.get("routing_failure"),
    )

"""The run file of docs/run-file.md. A change to it needs a new version and a migration."""

import io
import json
import os
from dataclasses import fields
from typing import Any, get_type_hints

import h5py

from windlayout.domain.energy import Energy
from windlayout.domain.layout import as_coordinates
from windlayout.engine.settings import ReefSettings, substrate_name
from windlayout.evaluation import Evaluation, fleet_in
from windlayout.problem import inputs_of, remember_energy, with_inputs
from windlayout.run import Run, as_run
from windlayout.search.settings import SearchSettings
from windlayout.store.fine_cells import reconnect_fine_cells, store_values_at_turbines
from windlayout.store.inputs import inputs_from, inputs_tree
from windlayout.store.layout import layout_from, layout_tree
from windlayout.store.migrations import FORMAT_VERSION, migrated
from windlayout.store.tree import read_tree, write_tree
from windlayout.support.errors import InputError
from windlayout.support.files import PathLike, naming, require_file
from windlayout.support.records import Tree, as_tree, field_from, from_tree
from windlayout.support.writing import write_atomically

FORMAT = "windlayout-run"
_LAID_OUT = ("settings", "xy_m", "layout", "energy", "fine_aep_mwh", "versions", "_checkpoint")
_RECORDS = [field.name for field in fields(Run) if field.name not in _LAID_OUT]
"""The fields of a run that are stored as they are, under their own names."""
_DERIVED_ENERGY = (
    "aep_mwh",
    "per_direction_mwh",
    "per_turbine_mwh",
    "wake_loss",
    "capacity_factor",
)
_ROOM_FOR_INPUTS = 0.95
"""As a share of the rest of the file."""
_INPUTS_OVERHEAD_BYTES = 2**12
_SIGNATURE = b"\x89HDF\r\n\x1a\n"


def is_run_file(path: PathLike) -> bool:
    """Tell by its content, or by its name if the content is damaged."""
    with naming(path):
        require_file(path)
        if str(path).lower().endswith((".h5", ".hdf5")):
            return True
        if not os.path.isfile(path):
            return False  # Reading from a pipe would use up its first bytes.
        with open(path, "rb") as file:
            return file.read(len(_SIGNATURE)) == _SIGNATURE


def save_run(evaluation: Evaluation, path: PathLike, force: bool = False) -> None:
    # Built in memory, so that a full disk is an ordinary failed write and not HDF5's problem.
    buffer = io.BytesIO()
    with h5py.File(buffer, "w", libver=("v110", "v110")) as file:
        write_tree(file, _run_tree(as_run(evaluation)))
        if (options := inputs_of(evaluation.problem)) is not None:
            file.flush()
            room_bytes = _ROOM_FOR_INPUTS * file.id.get_filesize() - _INPUTS_OVERHEAD_BYTES
            write_tree(file, {"inputs": inputs_tree(options, room_bytes)})
    write_atomically(path, buffer.getvalue(), force)


def load_run(path: PathLike) -> Run:
    """Read a run file of this or any earlier release, finished or not.

    Args:
        path: The HDF5 file.

    Returns:
        The `Run`, with its whole problem.

    Raises:
        InputError: If the file is missing, damaged, or from a later release.

    Example:
        >>> import windlayout as wl
        >>> run = wl.optimize(wl.load_problem(radius_m=500, turbines=3), evaluations=100)
        >>> run.save("run.h5")
        >>> wl.load_run("run.h5").aep_mwh == run.aep_mwh
        True
    """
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
    used = run.settings.reef_settings(size=run._checkpoint.get("reef_size", ReefSettings.size))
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
    """Derived figures are stored too, for programs that read the file without windlayout."""
    derived = {name: getattr(run.energy, name) for name in _DERIVED_ENERGY}
    records = {name: as_tree(getattr(run, name)) for name in _RECORDS}
    store_values_at_turbines(run.problem, run.xy_m, records["problem"])
    return records | {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "versions": run.versions,
        "settings": _settings_tree(run),
        "layout": layout_tree(run.layout),
        "energy": as_tree(run.energy) | derived | {"fine_aep_mwh": run.fine_aep_mwh},
        "cost": run.cost and vars(run.cost) | {"lcoe_per_mwh": run.cost.lcoe_per_mwh},
        "checkpoint": run._checkpoint,
    }


def _run(tree: Tree) -> Run:
    energy = {name: value for name, value in tree["energy"].items() if name not in _DERIVED_ENERGY}
    hints = get_type_hints(Run)
    records = {name: field_from(tree, name, hints[name]) for name in _RECORDS}
    if "inputs" in tree:
        records["problem"] = with_inputs(records["problem"], inputs_from(tree["inputs"]))
        reconnect_fine_cells(records["problem"])
    run = Run(
        settings=_settings(tree["settings"]),
        xy_m=as_coordinates(tree["layout"]["xy_m"]),
        # Before version 8, only the problem knew the turbines' numbers and types.
        layout=layout_from(tree["layout"]) if "numbers" in tree["layout"] else None,  # type: ignore[arg-type]
        fine_aep_mwh=energy.pop("fine_aep_mwh"),
        energy=from_tree(Energy, energy),
        versions=tree["versions"],
        _checkpoint=tree["checkpoint"],
        **records,
    )
    if run.energy.net_mwh.shape != (len(run.problem.rose.directions_deg), len(run.xy_m)):
        raise ValueError("its layout and its energies do not match")
    if run.energy.curtailed:  # Another release or processor might choose other modes.
        remember_energy(run.problem, fleet_in(run), run.energy)
    return run

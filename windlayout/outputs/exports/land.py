"""The land schedule: what the farm takes of each parcel, and of each owner."""

import numpy as np
import shapely

from windlayout.domain.parcels import LandUse, Parcels
from windlayout.evaluation import Evaluation, fleet_in
from windlayout.outputs.exports.tables import Columns

NO_PARCEL = "(on no parcel)"
NO_OWNER = "(no owner given)"
REMARK = (
    "Oversail is the ground under the rotors as they turn to any wind, including that of a "
    "parcel's own turbines. Cables that run side by side each count."
)


def land_use(evaluation: Evaluation, parcels: Parcels) -> LandUse:
    paths_m = evaluation.network.paths_m if evaluation.network else []
    return parcels.use(evaluation.xy_m, fleet_in(evaluation).rotors_m, paths_m)


def land_tables(evaluation: Evaluation, parcels: Parcels) -> tuple[Columns, Columns]:
    """By parcel, for those on the site or under a part of the farm, and then by owner."""
    use = land_use(evaluation, parcels)
    labels = np.array(evaluation.layout.labels)
    count = len(parcels.names)
    stands_on = np.where(use.stands_on < 0, count, use.stands_on)
    turbines = np.bincount(stands_on, minlength=count + 1)
    is_listed = (turbines > 0) | (use.oversail_m2 >= 0.5) | (use.cable_m >= 0.05)
    inner = evaluation.problem.site.outline.buffer(-0.1)  # Not the parcels that only touch it.
    is_listed[shapely.STRtree(parcels.areas).query(inner, "intersects")] = True
    rows = np.flatnonzero(is_listed)
    names = np.array([*parcels.names, NO_PARCEL], object)[rows]
    owners = np.array([*(own or NO_OWNER for own in parcels.owners), NO_PARCEL], object)[rows]
    figures = {
        "area (ha)": (np.append(shapely.area(parcels.areas) / 1e4, 0)[rows], 2),
        "turbines": (turbines[rows], 0),
        "oversail (m²)": (use.oversail_m2[rows], 0),
    }
    if evaluation.network:
        figures["cable (m)"] = use.cable_m[rows], 1
    by_parcel: Columns = {"parcel": names.tolist(), "owner": owners.tolist()}
    distinct, groups = np.unique(owners, return_inverse=True)
    by_owner: Columns = {
        "owner": distinct.tolist(),
        "parcels": np.bincount(groups, rows < count).astype(int).tolist(),
    }
    for heading, (values, decimals) in figures.items():
        by_parcel[heading] = values.round(decimals).tolist()
        by_owner[heading] = np.bincount(groups, values).round(decimals).tolist()
    by_parcel["standing on it"] = [", ".join(labels[stands_on == row]) or None for row in rows]
    by_parcel["rotors over it"] = [", ".join(labels[use.rotors[row]]) or None for row in rows]
    return by_parcel, by_owner

"""The tables that a project hands on: turbines, receptors, flicker stops and cables."""

import re
from collections.abc import Iterable

import numpy as np
from scipy.spatial import KDTree

from windlayout.constraints.dwellings import AtDwellings
from windlayout.constraints.protocol import ScheduleColumn
from windlayout.constraints.site import Site
from windlayout.domain.losses import after_losses_mwh
from windlayout.domain.sun import YEAR_START
from windlayout.evaluation import Evaluation, checks_of, fleet_in
from windlayout.inputs.assembly import locating
from windlayout.outputs.exports.layers import link_fields, loads_mva
from windlayout.outputs.exports.rounding import printable
from windlayout.outputs.exports.tables import (
    Columns,
    csv_text,
    lock_column,
    mode_columns,
    name_column,
    type_columns,
)
from windlayout.problem import curtailment_of
from windlayout.support import crs as systems
from windlayout.support.arrays import Floats
from windlayout.support.notices import Notify

_DEGREE_DECIMALS = 7


def rounded(values: Iterable[float | None], decimals: int) -> list[float | None]:
    return [
        None if v is None or not np.isfinite(v) else round(float(v), decimals) + 0.0 for v in values
    ]


def _utm_for_degrees(site: Site) -> str | None:
    """A site in degrees has no easting and northing of its own."""
    centre = locating.centre_lon_lat(site)
    if centre is None or not systems.is_geographic(locating.user_crs(site)):
        return None
    return locating.utm_zone(centre)


def _places(site: Site, xy: Floats, decimals: int) -> Columns:
    crs = _utm_for_degrees(site) or locating.user_crs(site)
    system = f" ({crs})" if crs and re.fullmatch(r"EPSG:\d+", crs) else ""
    columns: Columns = {
        f"easting{system}": rounded(xy[:, 0], decimals),
        f"northing{system}": rounded(xy[:, 1], decimals),
    }
    if crs:
        lon, lat = systems.transform(xy, crs, systems.LONGITUDE_LATITUDE).T
        decimals = max(_DEGREE_DECIMALS, decimals)
        columns |= {"latitude": rounded(lat, decimals), "longitude": rounded(lon, decimals)}
    return columns


def turbine_columns(evaluation: Evaluation) -> Columns:
    """A column that the problem has no data for is left out."""
    problem = evaluation.problem
    xy_m = evaluation.xy_m
    energy = evaluation.energy
    conditions = fleet_in(evaluation).conditions
    checks = checks_of(evaluation)
    added = [column for check in checks for column in check.constraint.schedule_columns(check)]
    columns: Columns = {
        "turbine": evaluation.layout.numbers,
        **name_column(evaluation),
        **type_columns(evaluation),
        **_places(problem.site, *printable(evaluation, _utm_for_degrees(problem.site))),
        **_cells(column for column in added if column.is_of_place),
    }
    if seabed := problem.seabed:
        columns["depth (m)"] = rounded(np.where(seabed.covers(xy_m), seabed.under(xy_m), np.nan), 1)
    everyone_m, everyone = conditions.everyone(xy_m)
    apart_m, nearest = (part[:, 1] for part in KDTree(everyone_m).query(xy_m, 2))
    rotors_m = np.array([*(turbine.rotor_diameter_m for turbine in everyone), 1])
    columns |= {
        "mean speed (m/s)": rounded(conditions.mean_speeds_ms(xy_m), 2),
        "gross AEP (MWh)": rounded(energy.per_turbine_gross_mwh, 1),
        "AEP after wakes (MWh)": rounded(
            energy.per_turbine_mwh + energy.per_turbine_curtailed_mwh, 1
        ),
        "wake loss (%)": rounded(100 * energy.per_turbine_wake_loss, 2),
        "nearest turbine (D)": rounded(
            apart_m / np.maximum(rotors_m[: len(xy_m)], rotors_m[nearest]), 2
        ),
    }
    columns |= _curtailment_columns(evaluation)
    if problem.losses or problem.export_limit_mw:
        after_mwh = after_losses_mwh(1, problem.losses) * energy.per_turbine_mwh
        if problem.export_limit_mw:  # The turbines share that loss by their yields.
            cut_mwh = evaluation.curtailment_mwh["grid"] * after_mwh / max(after_mwh.sum(), 1e-9)
            columns["lost to export limit (MWh)"] = rounded(cut_mwh, 1)
            after_mwh -= cut_mwh
        columns["after all losses (MWh)"] = rounded(after_mwh, 1)
    columns |= _cells(column for column in added if not column.is_of_place)
    return columns | lock_column(evaluation)


def _curtailment_columns(evaluation: Evaluation) -> Columns:
    """When the schedule is read as a layout, its modes are fixed."""
    if (curtailed := evaluation.energy.curtailed) is None:
        return mode_columns(evaluation)
    operation = curtailed.operation
    columns: Columns = {}
    if operation.day_modes:
        columns["day mode"] = operation.day_modes
        columns["night mode"] = operation.night_modes
        columns["lost to noise (MWh)"] = rounded(curtailed.noise_mwh, 1)
    if curtailment_of(evaluation.problem).sunshine is not None:
        columns["flicker stops (h/year)"] = rounded(operation.stops.hours(len(evaluation.xy_m)), 1)
        columns["lost to flicker (MWh)"] = rounded(curtailed.flicker_mwh, 1)
    return columns | {"AEP after curtailment (MWh)": rounded(evaluation.energy.per_turbine_mwh, 1)}


def _cells(columns: Iterable[ScheduleColumn]) -> Columns:
    return {
        heading: list(values) if decimals is None else rounded(values, decimals)
        for heading, decimals, values, _ in columns
    }


def receptor_columns(evaluation: Evaluation) -> Columns:
    problem = evaluation.problem
    limits = [
        (check.constraint, check)
        for check in checks_of(evaluation)
        if isinstance(check.constraint, AtDwellings)
    ]
    if not limits:
        return {}
    dwellings = limits[0][0]
    xy = locating.to_user(problem.site, dwellings.xy_m, _utm_for_degrees(problem.site))
    columns: Columns = {
        "dwelling": range(1, len(xy) + 1),
        "name": dwellings.names or [None] * len(xy),
    }
    columns |= _places(problem.site, xy, 1)
    columns["nearest turbine (m)"] = rounded(KDTree(evaluation.xy_m).query(dwellings.xy_m)[0], 0)
    for constraint, check in limits:
        if np.array_equal(constraint.xy_m, dwellings.xy_m):
            columns |= _cells(constraint.dwelling_columns(check))
    return columns


def stop_columns(evaluation: Evaluation) -> Columns:
    """The calendar, in whole minutes of UTC that cover each stop. Every year has the same."""
    flicker = evaluation.problem.flicker
    curtailed = evaluation.energy.curtailed
    if not (flicker and curtailed and len((stops := curtailed.operation.stops).rows)):
        return {}
    order = np.lexsort((stops.rows, stops.first_minutes))
    starts = stops.first_minutes[order] - flicker.location.solar_ahead_min
    ends = np.ceil(starts + stops.lengths_min[order]).astype(np.int64)
    starts = np.floor(starts).astype(np.int64)
    start_texts, end_texts = (np.datetime_as_string(YEAR_START + own) for own in (starts, ends))
    return {
        "turbine": [evaluation.layout.labels[row] for row in stops.rows[order]],
        "month": [int(text[5:7]) for text in start_texts],
        "day": [int(text[8:10]) for text in start_texts],
        "from (UTC)": [str(text[11:]) for text in start_texts],
        "until (UTC)": [str(text[11:]) for text in end_texts],
        "minutes": (ends - starts).tolist(),
    }


def cable_columns(evaluation: Evaluation) -> Columns:
    problem = evaluation.problem
    network = evaluation.network
    if not (network and (cabling := problem.cabling)):
        return {}
    links = link_fields(network, evaluation.layout.labels)
    ratings_mva = cabling.carried_mva(problem.turbine.rated_power_w / 1e6)
    return {
        "from": links["from"],
        "to": links["to"],
        "turbines carried": links["load"],
        "load (MVA)": rounded(loads_mva(evaluation, network), 2),
        "cable rating (MVA)": rounded(ratings_mva[network.cable], 2),
        "length (m)": rounded(network.lengths_m, 1),
        "price per metre": network.price_per_m.tolist(),
        "cost": rounded(network.lengths_m * network.price_per_m, 0),
    }


def schedule(evaluation: Evaluation, notify: Notify) -> str:
    return csv_text(turbine_columns(evaluation))

"""Loads on turbines from the wakes of others, such as effective turbulence."""

import math
from typing import NamedTuple

import numpy as np

from windlayout.kernels.field import cell_at
from windlayout.kernels.jit import helper
from windlayout.kernels.lanes import load
from windlayout.kernels.simd import LANES, Vector, largest, maximum, zeros
from windlayout.support.arrays import Floats, Ints

_BEARING, _STEP, _KIND, _FROM, _TO = range(5)
SOURCE_COLUMNS = 5


class WakeTable(NamedTuple):
    """See `forms.TurbineLoad`. Cases are padded to whole vectors, and angles are in sectors."""

    by_distance: Floats
    """[kind, step, term and case]"""
    steps_per_m: Floats
    """By kind."""
    widest_m: float
    cumulative: Floats
    """[column, row, edge, term and case], on a raster. Uniform wind has one node."""
    raster_m: tuple[float, float, float, float]
    """Its south-west node, and its nodes per metre along x and y."""
    first_edge: float
    width: float
    """The width of a wake."""
    per_headroom: Floats
    """[turbine, case], for the new turbines and then the kept ones."""
    base: Floats
    """[column, row, case]: the load of a new turbine without any wake."""
    kept: int
    kinds: Ints
    placed_m: Floats
    """Working memory: where those turbines and then the neighbours stand."""
    sources: Floats = np.empty((0, SOURCE_COLUMNS))
    """Working memory."""


@helper
def _list_sources(part: WakeTable, turbine: int) -> int:
    """Fill `sources` with those in reach, and the arc in which each is the nearest."""
    sources, placed_m, sectors, count = part.sources, part.placed_m, part.cumulative.shape[2] - 1, 0
    for other in range(len(placed_m)):
        dx_m, dy_m = (
            placed_m[other, 0] - placed_m[turbine, 0],
            placed_m[other, 1] - placed_m[turbine, 1],
        )
        if dx_m * dx_m + dy_m * dy_m < part.widest_m * part.widest_m and other != turbine:
            step = math.sqrt(dx_m * dx_m + dy_m * dy_m) * part.steps_per_m[part.kinds[other]]
            if step < part.by_distance.shape[1] - 1:
                sources[count, _BEARING] = _turns(dx_m, dy_m) * sectors - part.first_edge
                sources[count, _STEP], sources[count, _KIND] = step, part.kinds[other]
                count += 1
    for source in range(count):
        bearing, before, after = sources[source, _BEARING], 0.0, 0.0
        for other in range(count):
            aside = sources[other, _BEARING] - bearing
            aside -= sectors * ((aside > sectors / 2) - (aside < -sectors / 2))
            # A turbine of another kind may be the weaker at some speed, so it hides nothing.
            if (
                abs(aside) < part.width
                and sources[other, _STEP] < sources[source, _STEP]
                and sources[other, _KIND] == sources[source, _KIND]
            ):
                if aside < 0.0:
                    before = max(before, part.width + aside)
                else:
                    after = max(after, part.width - aside)
        sources[source, _FROM] = bearing - part.width / 2 + before
        sources[source, _TO] = bearing + part.width / 2 - after
    return count


@helper
def _turns(east_m: float, north_m: float) -> float:
    """atan2 as a share of a turn, within 2e-6 (Abramowitz and Stegun, 4.4.47), and much faster."""
    ratio = min(abs(east_m), abs(north_m)) / max(abs(east_m), abs(north_m), 1e-30)
    square = ratio * ratio
    angle = 0.1801410 + square * (0.0208351 * square - 0.0851330)
    turns = ratio * (0.9998660 + square * (square * angle - 0.3302995)) / (2 * math.pi)
    turns = 0.25 - turns if abs(east_m) > abs(north_m) else turns
    return math.copysign(0.5 - turns if north_m < 0.0 else turns, east_m)


@helper
def _share_below(cumulative: Floats, column: int, row: int, bearing: float, case: int) -> Vector:
    sectors = cumulative.shape[2] - 1
    turns = math.floor(bearing / sectors)
    bearing -= turns * sectors
    edge = min(int(bearing), sectors - 1)
    low = load(cumulative, (column, row, edge, case))
    within = low + (load(cumulative, (column, row, edge + 1, case)) - low) * (bearing - edge)
    return within + load(cumulative, (column, row, sectors, case)) * turns


@helper
def wake_load(part: WakeTable, turbine: int) -> float:
    """The load on a turbine in its worst case, from all that are placed."""
    cumulative, sources, count = part.cumulative, part.sources, _list_sources(part, turbine)
    column, east, row, north, nodes = 0, 0.0, 0, 0.0, 1
    if len(cumulative) > 1:
        west_m, south_m, columns_per_m, rows_per_m = part.raster_m
        column, east = cell_at(
            (part.placed_m[turbine, 0] - west_m) * columns_per_m, len(cumulative)
        )
        row, north = cell_at(
            (part.placed_m[turbine, 1] - south_m) * rows_per_m, cumulative.shape[1]
        )
        nodes = 4
    worst = zeros(cumulative)
    cases = part.per_headroom.shape[1]
    is_new = turbine < len(part.per_headroom) - part.kept
    for case in range(0, cases, LANES):
        summed = zeros(cumulative)
        for node in range(nodes if is_new else 0):
            weight = (east if node & 1 else 1.0 - east) * (north if node & 2 else 1.0 - north)
            summed += load(part.base, (column + (node & 1), row + (node >> 1), case)) * weight
        for source in range(count):
            first, last = sources[source, _FROM], sources[source, _TO]
            if last <= first:
                continue
            kind, step = int(sources[source, _KIND]), int(sources[source, _STEP])
            for term in range(case, cumulative.shape[3], cases):
                share = zeros(cumulative)
                for node in range(nodes):
                    weight = east if node & 1 else 1.0 - east
                    weight *= north if node & 2 else 1.0 - north
                    at_column, at_row = column + (node & 1), row + (node >> 1)
                    upper = _share_below(cumulative, at_column, at_row, last, term)
                    lower = _share_below(cumulative, at_column, at_row, first, term)
                    share += (upper - lower) * weight
                near = load(part.by_distance, (kind, step, term))
                far = load(part.by_distance, (kind, step + 1, term))
                summed += (near + (far - near) * (sources[source, _STEP] - step)) * share
        worst = maximum(worst, summed * load(part.per_headroom, (turbine, case)))
    return largest(worst)

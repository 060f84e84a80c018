"""Gridded quantities as the page draws them: values over a box, and their legend's colours."""

import base64
import math
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from contourpy import contour_generator

from windlayout.constraints.shapes import Contours
from windlayout.constraints.terrain import Terrain
from windlayout.domain.grid import mean_speed_ms
from windlayout.domain.terrain import ELEVATION, SLOPE, hill_shade
from windlayout.evaluation import Evaluation, checks_of
from windlayout.problem import Problem
from windlayout.support.arrays import Floats

Bounds = tuple[float, float, float, float]
"""West, south, east and north, in the site's metres."""
ValuesAt = Callable[[Floats], Floats]

BLUES = ("#fbfdff", "#dbe9f6", "#b0d1e9", "#79b0d8")
WAKES = ("#08306b", "#4292c6", "#c6dbef", "#ffffff")
GREYS = ("#8b949e", "#ffffff")
ORANGES = ("#fff8ee", "#fdd0a2", "#f08a3c")
LOSS_TO_GAIN = ("#e08a1e", "#fbe3bd", "#fcfcfa", "#b5dfd2", "#009e73")
"""Pale versions of the report's colours, so that turbines and outlines stay legible on them."""

_PIXELS = 60_000
_LINE_PIXELS = 16_000
_MOST_LIMITS = 3


def pixel_centres_m(bounds: Bounds, pixels: int) -> Floats:
    """[row from the north, column, x or y] for about so many square pixels."""
    west, south, east, north = bounds
    side_m = math.sqrt((east - west) * (north - south) / pixels)
    x_m, y_m = (
        np.linspace(first, last, 2 * min(max(round(abs(last - first) / side_m), 2), 1000) + 1)[1::2]
        for first, last in ((west, east), (north, south))
    )
    return np.stack(np.meshgrid(x_m, y_m), axis=-1)


def raster(
    label: str,
    unit: str,
    values: Floats,
    bounds: Bounds,
    colours: Sequence[str],
    stops: Sequence[float] | None = None,
) -> dict[str, Any]:
    """`values[row from the north, column]`, with NaN for none. Each colour has its stop."""
    known = values[np.isfinite(values)]
    if stops is None:
        low, high = (known.min(), known.max()) if len(known) else (0, 0)
        stops = np.linspace(low, max(high, low + 0.1), len(colours)).tolist()
    return {
        "label": label,
        "unit": unit,
        "bounds": bounds,
        "width": values.shape[1],
        "values": base64.b64encode(values.astype("<f4").tobytes()).decode(),
        "colours": colours,
        "stops": stops,
    }


def sampled(values_at: ValuesAt, bounds: Bounds) -> Floats:
    places_m = pixel_centres_m(bounds, _PIXELS)
    parts_m = np.array_split(places_m.reshape(-1, 2), 12)
    return np.concatenate(list(map(values_at, parts_m))).reshape(places_m.shape[:2])


def input_layers(problem: Problem) -> dict[str, Callable[[Bounds], dict[str, Any]]]:
    """The gridded inputs, by their names on the page."""
    layers: dict[str, Callable[[Bounds], dict[str, Any]]] = {}

    def add(label: str, unit: str, field: Any, read: ValuesAt) -> None:
        def values_at(xy_m: Floats) -> Floats:
            return np.where(field.covers(xy_m), read(field.at(xy_m)), np.nan)

        layers[label] = lambda bounds: raster(
            label, unit, sampled(values_at, bounds), bounds, BLUES
        )

    if problem.grid:
        add("Mean wind", "m/s", problem.grid, mean_speed_ms)
    if problem.seabed:
        add("Depth", "m", problem.seabed, lambda depth_m: np.where(depth_m > 0, depth_m, np.nan))
    if terrain := problem.terrain:
        add("Elevation", "m", terrain.ground, lambda values: values[:, ELEVATION])
        add("Slope", "°", terrain.ground, lambda values: values[:, SLOPE])
        layers["Hill shading"] = partial(_relief, terrain)
    return layers


def _relief(terrain: Terrain, bounds: Bounds) -> dict[str, Any]:
    places_m = pixel_centres_m(bounds, 4 * _PIXELS)
    shade = hill_shade(terrain.ground, places_m.reshape(-1, 2)).reshape(places_m.shape[:2])
    return raster("Light from the north-west", "%", 100 * shade, bounds, GREYS, (0, 100))


def contour_layers(evaluation: Evaluation) -> dict[str, Callable[[Bounds], dict[str, Any]]]:
    """The quantities that constraints limit, by their names on the page."""

    def layer(name: str, contours: Contours, bounds: Bounds) -> dict[str, Any]:
        stops = np.linspace(contours.bands[0], contours.bands[-1], len(ORANGES)).tolist()
        return raster(
            name, contours.unit, sampled(contours.value_at, bounds), bounds, ORANGES, stops
        )

    assessed = ((c.constraint.name, c.constraint.assessment(c)) for c in checks_of(evaluation))
    return {
        name.capitalize(): partial(layer, assessment.contours.label, assessment.contours)
        for name, assessment in assessed
        if assessment and assessment.contours
    }


def limit_lines(evaluation: Evaluation, bounds: Bounds) -> list[dict[str, Any]]:
    """The lines on which a dwelling would be at its limit."""
    places_m = pixel_centres_m(bounds, _LINE_PIXELS)[::-1]
    lines = []
    for check in checks_of(evaluation):
        if (assessment := check.constraint.assessment(check)) and (contours := assessment.contours):
            values = contours.value_at(places_m.reshape(-1, 2)).reshape(places_m.shape[:2])
            generator = contour_generator(places_m[0, :, 0], places_m[:, 0, 1], values)
            limits = Counter(limit for limit in contours.limits.tolist() if limit < np.inf)
            for limit, _ in sorted(limits.most_common(_MOST_LIMITS)):
                parts = [np.asarray(part).round(1).tolist() for part in generator.lines(limit)]
                label = f"{limit:g} {contours.unit}"
                lines.append({"name": check.constraint.name, "label": label, "parts": parts})
    return lines


def wake_raster(evaluation: Evaluation, direction_deg: float) -> dict[str, Any]:
    from windlayout.outputs.figures.wake_field import WakeField  # matplotlib is slow to import.

    field = WakeField(evaluation)
    west, east, south, north = field.window
    free_ms = field.free_ms
    speeds_ms = free_ms * field.speed_shares(direction_deg, 600)
    stops = np.linspace(0.55 * free_ms, field.highest_share * free_ms, len(WAKES)).tolist()
    found = raster("Wind speed", "m/s", speeds_ms, (west, south, east, north), WAKES, stops)
    return found | {"caption": field.caption(direction_deg)}

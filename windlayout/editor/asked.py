"""The checked fields of a request."""

from typing import Any

import numpy as np

from windlayout.constraints.site import Site
from windlayout.editor.stored_design import Json
from windlayout.inputs.assembly import locating
from windlayout.support import limits
from windlayout.support.arrays import Floats
from windlayout.support.errors import InputError

_MOST_CORNERS = 2000


def field(request: Json, name: str, *kinds: type) -> Any:
    if type(value := request.get(name)) not in kinds:
        raise InputError(f"the request needs {name}, of type {kinds[0].__name__}")
    return value


def text(request: Json, name: str) -> str:
    """JSON can hold half of a character, which no file can."""
    value: str = field(request, name, str)
    if value.encode(errors="replace").decode() != value:
        raise InputError(f"the request's {name} is not valid text")
    return value


def pair(value: Any) -> Floats:
    if type(value) is not list or [type(v) in (int, float) for v in value] != [True, True]:
        raise InputError("a place is a pair of numbers")
    most_m = limits.MAX_COORDINATE_M
    if not all(abs(number) <= most_m for number in value):
        raise InputError(f"coordinates must lie within {most_m:,.0f}")
    return np.array(value, dtype=np.float64)


def _near(site: Site, xy_m: Floats) -> Floats:
    if np.hypot(*(xy_m - site.origin_m)) > limits.MAX_LENGTH_M:
        raise InputError("that place is over 1,000 km from the site; check the order of x and y")
    return xy_m


def place(site: Site, request: Json) -> Floats:
    """In the site's metres as `xy`, or in the user's own coordinates as `user_xy`."""
    if "user_xy" not in request:
        return _near(site, pair(request.get("xy")))
    return _near(site, locating.to_site(site, pair(request["user_xy"])[None])[0])


def corners(site: Site, request: Json) -> Floats:
    if not 1 <= len(given := field(request, "corners", list)) <= _MOST_CORNERS:
        raise InputError(f"a shape has 1 to {_MOST_CORNERS:,} corners")
    return np.array([_near(site, pair(corner)) for corner in given])


def turbines(request: Json, may_be_new: bool = False) -> list[int]:
    """No number at all stands for a turbine that is about to be added."""
    numbers = field(request, "turbines", list)
    if not (numbers or may_be_new) or any(type(number) is not int for number in numbers):
        raise InputError("the request needs the numbers of its turbines")
    return list(dict.fromkeys(numbers))

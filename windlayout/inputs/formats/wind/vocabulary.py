"""What the columns and variables of wind data are called."""

import re
from collections.abc import Sequence

from windlayout.inputs.formats import naming
from windlayout.inputs.formats.tables.columns import Column, Vocabulary, by_name
from windlayout.inputs.formats.time.columns import TIME_NAMES
from windlayout.inputs.formats.wind.measured import ANGLE_UNITS, SPEED_UNITS

_POINTS = "n nne ne ene e ese se sse s ssw sw wsw w wnw nw nnw"
COMPASS = {point: 22.5 * index for index, point in enumerate(_POINTS.split())}

_BEFORE = "(mean|avg|average|hub|hubheight|horizontal|horiz|hor|true|mittlere)*"
# A logger's name goes on with the sensor's boom, number and statistic.
_AFTER = r"(mean|avg|average|uid|hub|hubheight|height|agl|top|wvt|wvc|true|[a-d]|[nsew]{1,3}|\d+)*?"
_SPEED = (
    "(wind)?(speeds?|spd|velocity|vel|geschwindigkeit)|ws|wsp|wspd|wnd|anem(ometer)?|ff|vitesse"
)
_DIRECTION = "(wind)?(from|to)?(directions?|dir|vane|richtung)|wd|wdir|wdr|dd|drct"
_WAY = "(coming|going|blowing)?(from|to|towards?)"
_TOWARD = re.compile(
    r"\b(go(ing|es)|blow(ing|s)?|heading|pointing|flow(ing|s)?|travell?ing|moving) (to|into)\b|"
    r"\bto(wards?)? (which|dir)|\b(towards?|downwind|oceanographic)\b|"
    r"\b(dir|direction|wd|wdir|deg|degrees) to( deg\w*| at| m)*$"
)
SPEED_NAMES = f"{_BEFORE}({_SPEED}|wind|u|v)(mean|avg|average|hub|hubheight|athubheight)*"
_DEVIATION = "(std(dev)?|stdev|standarddeviation|sd|sig(ma)?)"
_WEIBULL = "(weibull|wb|weib)?(param(eter)?)?"
_OF_WEIBULL = "(param(eter)?|factor|value|weibull|wb)?"

_EXACT = by_name(
    {
        "u": r"(wind)?u(comp(onent)?(ofwind)?|wind|wnd|grd)?|eastwardwind|zonalwind",
        "v": r"(wind)?v(comp(onent)?(ofwind)?|wind|wnd|grd)?|northwardwind|meridionalwind",
        "intensity": r"(mean|avg|ambient)?(ti|turb(ulence)?(int(ensity)?)?)" + _AFTER,
        "deviation": rf"{_DEVIATION}(of)?(({_SPEED}|u){_AFTER})?|"
        rf"({_SPEED}|u){_AFTER}{_DEVIATION}{_AFTER}",
        "direction": rf"{_BEFORE}(({_DIRECTION})({_WAY})?{_AFTER}({_WAY})?|theta|"
        r"(centre|center|sector)?angle|sectorcent(re|er)|"
        r"(direction)?(midpoint|azimuth)|direction(bin|sector))",
        "speed": rf"{_BEFORE}(({_SPEED})({_AFTER}|bin|class)|(wind|u|v)(mean|avg|average)?|si)",
        "frequency": r"(sector|relative|rel|wind|direction)?(f|p|freq(uency|uencies|val)?|"
        r"prob(ability)?|weights?|share|percent(age)?|counts?|hours|occurrences?|häufigkeit)"
        r"(ofoccurrence|oftime|peryear)?",
        "Weibull A": rf"{_WEIBULL}(a|c|scale|lambda|scale{_OF_WEIBULL}[ac]|[ac]scale){_OF_WEIBULL}",
        "Weibull k": rf"{_WEIBULL}(k|shape|form|shape{_OF_WEIBULL}k|kshape){_OF_WEIBULL}",
        "sector": r"(sectors?|sektor)(no|nr|number|index|id)?",
        **TIME_NAMES,
        "height": r"(measurement|sensor|hub)?height(agl)?|h|z|level|lev|höhe",
        "longitude": r"x?(lon|long|longitude)",
        "latitude": r"x?(lat|latitude)",
        "status": r"(data|sample)status.*|disabled",
        "availability": r"(?!.*(power|turbine|grid)).*"
        r"(avail(ability|able)?|verf(ü|ue)gbarkeit|recovery(rate)?)",
        "flag": r".*(flags?|qc|quality|status|valid)",
    }
)
_NOT_THE_MEAN = re.compile(
    r"\b[nsew]{0,3}(std\w*|sd|sig\w*|dev\w*|max\w*|min|minimum|gust\w*|peak)\b|"
    r"\b(ti|turb\w*|var\w*|vert\w*|z|counts?|samples?|avail\w*|offset|shear|veer|err\w*|ratio|"
    r"rel\w*|u|v|cubed?|diff\w*|temp\w*)\b"
)
_WITHIN = {
    "speed": re.compile(r"\b(wind ?(speed|spd|velocity)|ws|wspd|anem(ometer)?)\b"),
    "direction": re.compile(r"\b(wind ?(direction|dir)|wd|wdir|vane)\b"),
}


def wind_role(column: Column) -> str | None:
    """A speed or direction that is known by one word of its name alone gets a question mark."""
    spaced = " ".join(column.words)
    if column.name in ("m", "f", "d") and column.unit:  # As in Vortex's M(m/s) and D(deg).
        units = {"speed": SPEED_UNITS, "direction": ANGLE_UNITS}
        if by_unit := [role for role in units if column.unit in units[role]]:
            return by_unit[0]
    role = _EXACT(column)
    is_other = _NOT_THE_MEAN.search(spaced) or column.name.endswith("sd")
    if role and role not in _WITHIN:
        return role
    if role and (not is_other or column.name in ("umean", "vmean", "uavg", "vavg")):
        return role
    if is_other:
        return None
    return next((f"{role}?" for role, words in _WITHIN.items() if words.search(spaced)), None)


def is_toward(text: str) -> bool:
    """Whether a heading or description says that its direction is where the wind goes."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|\d\W*to\W*\d", " ", text).lower()
    words = " ".join(re.findall(r"[a-z]+", spaced))
    return bool(_TOWARD.search(words)) and not re.search(
        r"(coming|blow\w+) from|from which|d from", words
    )


def turned_round(label: str) -> str:
    return f"{label!r} is where the wind goes, so it was turned by 180° to where it comes from"


def is_called(column: Column, name: str) -> bool:
    """By its heading, with or without the unit, or by its number from 1."""
    return name == str(column.position + 1) or naming.is_called(column.label, name)


def with_chosen(names: Sequence[str]) -> Vocabulary:
    """The vocabulary in which --wind-columns names the speed and direction, or u and v."""

    def role_of(column: Column) -> str | None:
        own = wind_role(column)
        for name, role, component in zip(names, ("speed", "direction"), "uv", strict=True):
            if is_called(column, name) and not name.isdecimal():
                return own if own == component else role
        return own

    return role_of if names else wind_role

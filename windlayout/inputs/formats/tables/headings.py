"""What the headings of coordinate columns say beyond their axis."""

import re

_GEOGRAPHIC = {"wgs84": 4326, "etrs89": 4258, "nad83": 4269, "nad27": 4267, "ed50": 4230}
_GEOGRAPHIC |= {"gda94": 4283, "gda2020": 7844, "osgb36": 4277, "euref89": 4258}
_ZONE_ZERO = {"wgs84": 32600, "etrs89": 25800, "euref89": 25800, "nad83": 26900, "nad27": 26700}
_ZONE_ZERO |= {"ed50": 23000, "gda94": 28300, "gda2020": 7800}
_NATIONAL_GRIDS = {"osgb(?:19)?36|bng|british national grid": 27700, "lambert.?93": 2154}
_NATIONAL_GRIDS |= {"sweref.?99.?tm": 3006, "tm35.?fin": 3067, "rd.?new": 28992}

_EPSG = r"epsg[\s:_-]*(\d{4,5})"
_DATUM = r"(wgs|etrs|euref|nad|ed|gda|osgb)[\s_-]?(?:19)?(\d\d|2020)(?!\d)"
_ZONE = r"(?:utm|mga)[\s_-]*(?:zone|z)?[\s_-]*(\d\d?)\s?(north|south|[c-x])?(?![a-z\d])"
_REMARK = r"decimal[\s_]*deg(?:rees)?|decimal|(?<![a-z])(?:dd|dms|ddm|dec)(?![a-z])"
_ANY = re.compile("|".join([_EPSG, *_NATIONAL_GRIDS, _DATUM, _ZONE, _REMARK]), re.IGNORECASE)


def without_system(label: str) -> str:
    return re.sub(r"\s[/,]\s", " ", _ANY.sub(" ", label)).replace("[ ,", "[").replace("( ,", "(")


def system_words(label: str) -> list[str]:
    return [found[0] for found in _ANY.finditer(label)]


def named_system(text: str, geographic: bool) -> tuple[str | None, bool]:
    """The coordinate system that `text` names, and whether its datum is only assumed.

    >>> named_system("Easting (ETRS89 UTM31N)", False), named_system("y_utm19s", False)
    (('EPSG:25831', False), ('EPSG:32719', True))
    """
    text = text.lower()
    if code := re.search(_EPSG, text):
        return f"EPSG:{code[1]}", False
    found = re.search(_DATUM, text)
    datum = found[1] + found[2] if found else None
    if geographic:
        return f"EPSG:{_GEOGRAPHIC.get(datum or '', 4326)}", datum not in _GEOGRAPHIC
    for names, national in _NATIONAL_GRIDS.items():
        if re.search(names, text):
            return f"EPSG:{national}", False
    zone = re.search(_ZONE, text)
    if not zone or not 1 <= int(zone[1]) <= 60 or (datum and datum not in _ZONE_ZERO):
        return None, False
    if datum in (None, "wgs84") and "mga" not in text:
        letter = (zone[2] or "n")[0]  # A hemisphere, or a band, of which those before N are south.
        south = letter == "s" or letter < "n"
        return f"EPSG:{32600 + 100 * south + int(zone[1])}", datum is None or not zone[2]
    return f"EPSG:{_ZONE_ZERO[datum or 'gda94'] + int(zone[1])}", datum is None


def is_negative_hemisphere(label: str) -> bool:
    """As in `Longitude (°W)` or `lat_south`. A heading that offers both, as E/W does, is not."""
    words = set(re.findall(r"[a-z]+", without_system(label).lower()))
    negative = words & {"w", "west", "s", "south"}
    positive = words & {"e", "east", "n", "north"}
    return bool(negative) and not positive and not words & {"negative", "neg"}

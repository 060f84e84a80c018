"""What the edge of an OpenStreetMap extract has cut, which GDAL shrinks or drops in silence."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse
from shapely import Polygon

from windlayout.inputs.formats.shapes.features import Feature
from windlayout.inputs.formats.source import Source
from windlayout.support.errors import InputError


def with_cut_outlines_marked(features: list[Feature], source: Source) -> list[Feature]:
    """Each outline that lacks some of its nodes gets a fault. A dropped one comes back for that."""
    cut = dict(_cut_outlines(source))
    marked = []
    for feature in features:
        fields = feature.fields
        is_relation = fields.get("osm_id") and fields.get("layer") == "multipolygons"
        number = fields.get("osm_way_id") or fields.get("osm_id")
        key = f"relation {number}" if is_relation else f"way {number}"
        is_cut = (
            fields.get("layer") in ("multipolygons", "lines") and cut.pop(key, None) is not None
        )
        marked.append(feature._replace(fault=_fault(key)) if is_cut else feature)
    return marked + [Feature(Polygon(), tags, _fault(key)) for key, tags in cut.items()]


def _fault(key: str) -> str:
    return f"the extract holds only a part of {key}"


def _cut_outlines(source: Source) -> Iterator[tuple[str, dict[str, str]]]:
    """Nodes come before ways, and ways before relations."""
    nodes = set()
    whole_ways = set()
    for element in _elements(source):
        number = element.get("id")
        if element.tag == "node":
            nodes.add(number)
            continue
        tags = {tag.get("k", ""): tag.get("v", "") for tag in element.iter("tag")}
        if element.tag == "way":
            parts = [node.get("ref") for node in element.iter("nd")]
            if nodes.issuperset(parts):
                whole_ways.add(number)
            elif tags and parts[0] == parts[-1]:
                yield f"way {number}", tags
        elif tags.get("type") in ("multipolygon", "boundary"):
            ways = (one.get("ref") for one in element.iter("member") if one.get("type") == "way")
            if not whole_ways.issuperset(ways):
                yield f"relation {number}", tags


def _elements(source: Source) -> Iterator[Element]:
    try:
        for _, element in iterparse(str(source.path)):
            if element.tag in ("node", "way", "relation"):
                yield element
                element.clear()
    except (ParseError, DefusedXmlException) as error:
        raise InputError(f"is not valid XML ({error})") from None

"""YAML, JSON and XML, read within limits so that no file can exhaust memory."""

import json
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, ParseError

import yaml

from windlayout.inputs.formats.netcdf import NetcdfContent
from windlayout.support import limits
from windlayout.support.confinement import require_inside
from windlayout.support.errors import InputError
from windlayout.support.files import PathLike, decode, naming, read_text, require_size

_BaseLoader: Any = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


class _Loader(_BaseLoader):
    """Reads 1e6 as a number, as YAML 1.2 and so windIO do."""


_Loader.add_implicit_resolver(
    "tag:yaml.org,2002:float",
    re.compile(r"^[-+]?(\d+\.?\d*|\.\d+)[eE][-+]?\d+$|^[-+]\.\d+$"),
    list("-+0123456789."),
)


def _too_deep() -> InputError:
    return InputError(f"is nested deeper than the limit of {limits.MAX_NESTING} levels")


class _YamlReader:
    """Follows `!include`, and counts values as they would be with every alias written out."""

    def __init__(self) -> None:
        self._values = self._includes = 0

    def read(self, path: Path, parents: tuple[Path, ...]) -> Any:
        if path.resolve() in parents:
            raise InputError("includes itself")
        if len(parents) > limits.MAX_NESTING // 4:
            raise _too_deep()
        text = read_text(path)

        def include(_: Any, node: yaml.Node) -> Any:
            self._includes += 1
            if self._includes > limits.MAX_INCLUDES or not isinstance(node.value, str):
                raise InputError(f"needs at most {limits.MAX_INCLUDES} includes, each a file name")
            child = path.parent / node.value
            require_inside(child)
            before = self._values
            with naming(child):
                if child.suffix.lower() == ".nc":
                    content: Any = NetcdfContent(child)
                else:
                    content = self.read(child, (*parents, path.resolve()))
            # Aliases of an include repeat all that it holds.
            self._count((self._values - before) * repeats.get(node.start_mark.index, 0))
            return content

        loader = _Loader(text)
        loader.yaml_constructors = {**_Loader.yaml_constructors, "!include": include}
        try:
            repeats = self._measure(text)
            return loader.get_single_data()
        except yaml.MarkedYAMLError as error:
            line = f"line {error.problem_mark.line + 1}: " if error.problem_mark else ""
            raise InputError(f"{line}not valid YAML: {error.problem}") from None
        except InputError:
            raise
        except (yaml.YAMLError, ValueError) as error:
            raise InputError(f"not valid YAML: {str(error).splitlines()[0]}") from None

    def _count(self, values: int) -> None:
        self._values += values
        if self._values > limits.MAX_DOCUMENT_VALUES:
            raise InputError(
                f"expands to more than the limit of {limits.MAX_DOCUMENT_VALUES:,} values"
            )

    def _measure(self, text: str) -> dict[int, int]:
        """Check size and depth from the parser's events, before anything is built.

        Returns how often aliases repeat each `!include`, by its position in the text.
        """
        includes: list[int] = []
        repeats: dict[int, int] = {}
        anchored: dict[str, tuple[int, list[int]]] = {}
        opened: list[tuple[str | None, int, int]] = []
        event: Any
        for event in yaml.parse(text, _BaseLoader):
            if isinstance(event, yaml.AliasEvent):
                if event.anchor not in anchored:
                    raise InputError(f"the alias *{event.anchor} is undefined or contains itself")
                values, inner = anchored[event.anchor]
                self._count(values)
                includes += inner
                for position in inner:
                    repeats[position] = repeats.get(position, 0) + 1
            elif isinstance(event, yaml.ScalarEvent | yaml.CollectionStartEvent):
                anchored.pop(event.anchor, None)  # type: ignore[arg-type]
                opened.append((event.anchor, self._values, len(includes)))
                if len(opened) > limits.MAX_NESTING:
                    raise _too_deep()
                self._count(1)
                if event.tag == "!include":
                    includes.append(event.start_mark.index)  # type: ignore[union-attr]
            if isinstance(event, yaml.ScalarEvent | yaml.CollectionEndEvent):
                anchor, values_before, includes_before = opened.pop()
                if anchor:
                    anchored[anchor] = (self._values - values_before, includes[includes_before:])
        return repeats


def read_yaml(path: PathLike) -> dict[str, Any]:
    document = _YamlReader().read(Path(path), ())
    if isinstance(document, list) and all(isinstance(f, dict) and "layouts" in f for f in document):
        return {"wind_farm": document}  # What a windIO plant of several farms includes.
    if not isinstance(document, dict):
        raise InputError("holds no YAML mapping")
    return document


def parse_json(data: bytes, object_hook: Callable[[dict[str, Any]], Any] | None = None) -> Any:
    """With a hook, which drops what is not needed, the file may be as large as a table."""
    require_size(len(data), limits.MAX_FILE_BYTES if object_hook else limits.MAX_DOCUMENT_BYTES)
    try:
        document = json.loads(decode(data), object_hook=object_hook)
    except InputError:
        raise
    except RecursionError:
        raise _too_deep() from None
    except ValueError as error:
        raise InputError(f"not valid JSON: {error}") from None
    level = [document]
    for _ in range(limits.MAX_NESTING):
        nodes = (node for node in level if isinstance(node, dict | list))
        level = [c for node in nodes for c in (node.values() if isinstance(node, dict) else node)]
    if level:
        raise _too_deep()
    return document


def parse_xml(data: bytes) -> Element:
    """The root element. Entities are refused, and the bytes decide the encoding."""
    from defusedxml import DefusedXmlException, ElementTree

    require_size(len(data), limits.MAX_DOCUMENT_BYTES)
    text = re.sub(r"^\s*<\?xml[^>]*\?>", "", decode(data))
    try:
        root: Element = ElementTree.fromstring(text)
    except DefusedXmlException:
        raise InputError("declares XML entities, which are not accepted") from None
    except ParseError as error:
        raise InputError(f"not valid XML: {error}") from None
    level = [root]
    for _ in range(limits.MAX_NESTING):
        level = [child for element in level for child in element]
    if level:
        raise _too_deep()
    return root


@contextmanager
def expecting(kind: str) -> Iterator[None]:
    """Turn the errors of walking a document with the wrong structure into one that says so."""
    try:
        yield
    except InputError:
        raise
    except KeyError as error:
        raise InputError(f"is not a complete {kind}: {error} is missing") from None
    except (TypeError, ValueError, IndexError, AttributeError, OverflowError) as error:
        raise InputError(f"does not have the structure of a {kind} ({error!s:.100})") from None

"""The parts of a report, as plain data. The HTML page and the PDF each know how to show them."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import date
from string import ascii_uppercase
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from windlayout.evaluation import Evaluation
from windlayout.support.facts import Fact, Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Window = tuple[float, float, float, float]
"""The west, east, south and north edge of a map, in the site's metres."""


class Text(NamedTuple):
    text: str
    style: Literal["plain", "heading", "small", "code", "bullet", "warning", "alert"] = "plain"


class Picture(NamedTuple):
    description: str
    draw: Callable[["Axes"], None]
    window: Window | None = None
    """Makes it a map, drawn to scale."""
    is_wide: bool = False
    is_polar: bool = False


class WakeViewer(NamedTuple):
    """The wake field. A page lets the reader turn the wind, and print shows `picture`."""

    evaluation: Evaluation
    picture: Picture


class Download(NamedTuple):
    label: str
    file_name: str
    media_type: str
    content: str


class LongTable(NamedTuple):
    """A narrow table with many rows, set in several columns side by side."""

    table: Table


Block = Text | Table | LongTable | Picture | WakeViewer | Download | list[Any]
"""A list holds blocks that stay together in one column."""


class Section(NamedTuple):
    """One topic, for every view. The terminal shows `facts`, and --json shows `data`."""

    title: str
    body: Callable[[], Iterable[Block]] = tuple
    """Its part of a report. That can be slow to build, so it is built only when asked for."""
    facts: Sequence[Fact] = ()
    data: Mapping[str, Any] = MappingProxyType({})
    is_appendix: bool = False
    """Whether it is for the engineer, and not the client. Only such a section may name a flag."""


class Document(NamedTuple):
    title: str
    preface: Sequence[Text]
    sections: Sequence[Section]
    lead: Picture | None = None
    """Stands at the top, beside the facts of all sections but the appendix."""
    is_landscape: bool = False

    @property
    def headline_facts(self) -> list[Fact]:
        return facts_of(section for section in self.sections if not section.is_appendix)

    def chapters(self) -> Iterator[tuple[str, list[Block]]]:
        """The title and the blocks of each section that has any. The appendix comes last."""
        letters = iter(ascii_uppercase)
        for section in sorted(self.sections, key=lambda section: section.is_appendix):
            if blocks := list(section.body()):
                start = f"Appendix {next(letters)}: " if section.is_appendix else ""
                yield start + section.title, blocks


def today() -> str:
    now = date.today()
    return f"{now.day} {now:%B %Y}"


def facts_of(sections: Iterable[Section]) -> list[Fact]:
    return [fact for section in sections for fact in section.facts]


def facts_table(facts: Iterable[Fact], is_wide: bool = True) -> Table:
    rows = [(label, f"{value} ({remark})" if remark else value) for label, value, remark in facts]
    return Table((), rows, is_wide=is_wide)

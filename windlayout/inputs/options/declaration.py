"""How an option is declared. Its flag, help, project key and keyword all come from that.

`--help` imports this module, so it must import nothing heavy.
"""

import re
from dataclasses import field, fields
from enum import Enum
from typing import Any, NamedTuple


class Kind(Enum):
    """What an option takes, in the words of an error message."""

    COUNT = "a whole number"
    NUMBER = "a number"
    LENGTH = 'metres or rotor diameters, such as 260 or "2D"'
    NUMBER_OR_TEXT = "a number, or a text in quotes"
    NUMBERS_OR_PATH = "numbers, or a file name in quotes"
    PLACES = "a file name in quotes, or a pair of numbers, or a list of either"
    CABLES = 'a text such as "3:440,5:525", or tables of turbines or mva, and price'
    FIGURES = "a name in quotes, or a table of figures"
    SHARES = 'a share such as "10%", or a table of them'
    CHOICE = "a name in quotes"
    TEXTS = "a list of texts in quotes"
    TEXT = "a text in quotes"
    NAMES = "a list of names in quotes"
    PATH = "a file name in quotes"
    PATHS = "a list of file names in quotes"
    SWITCH = "true or false"

    @property
    def repeats(self) -> bool:
        return self in (Kind.PATHS, Kind.TEXTS, Kind.PLACES)


class Option(NamedTuple):
    kind: Kind
    metavar: str
    help: str
    one_of: str | None = None
    """Options that share this word are alternatives, so that one overrides the others too."""
    in_project: bool = True
    is_common: bool = False
    """Whether -h lists it. --help lists all."""
    keyword: str = ""
    group: str = ""

    @property
    def key(self) -> str:
        """In a project file: the keyword without its unit."""
        return re.sub(r"_(m|s|w|db|deg|kg_m3)$", "", self.keyword).replace("_", "-")

    @property
    def flag(self) -> str:
        return f"--{self.key}"


def option(
    kind: Kind, metavar: str, text: str, one_of: str | None = None, in_project: bool = True
) -> Any:
    """A dataclass field whose default means that the option was not given."""
    declaration = Option(kind, metavar, text, one_of, in_project)
    return field(default=() if kind.repeats else None, metadata={"option": declaration})


def declared(*groups: Any) -> dict[str, Option]:
    """By keyword, the options of dataclasses that each have a `GROUP`: their heading in --help."""
    return {
        entry.name: entry.metadata["option"]._replace(keyword=entry.name, group=group.GROUP)
        for group in groups
        for entry in fields(group)
    }

"""How an option is declared. Its flag, help, project key and keyword all come from that.

`--help` imports this module, so it must import nothing heavy.
"""

import ast
import inspect
import re
import sys
from dataclasses import field, fields
from enum import Enum
from functools import cache
from itertools import pairwise
from typing import Any, NamedTuple

_UNITS = {"m": "m", "s": "s", "w": "W", "db": "dB(A)", "deg": "°", "kg_m3": "kg/m³"}


class Kind(Enum):
    """What an option takes, in the words of an error message."""

    COUNT = "a whole number"
    NUMBER = "a number"
    LENGTH = 'metres or rotor diameters or tip heights, such as 260, "2D" or "1.1H"'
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
    PARTS = "a file name in quotes, or a list of them"
    TYPES = "a table for each name, such as [types.V90]"
    RULES = "tables, each under the heading [[exclusions]]"
    PLACE = "a pair of numbers"
    SWITCH = "true or false"

    @property
    def repeats(self) -> bool:
        return self in (Kind.PATHS, Kind.PARTS, Kind.TEXTS, Kind.PLACES, Kind.TYPES, Kind.RULES)


class Option(NamedTuple):
    kind: Kind
    metavar: str
    default: str = ""
    """The default, as the help states it."""
    one_of: str | None = None
    """Options that share this word are alternatives, so that one overrides the others too."""
    in_project: bool = True
    is_common: bool = False
    """Whether -h lists it. --help lists all."""
    needs: tuple[str, ...] = ()
    """It goes when the last of these options is unset."""
    suits: tuple[str, ...] = ()
    """When one of these changes on a run, it goes if it cannot be used with the new value."""
    describes: str | None = None
    """When this one changes on a run, it stays with a warning."""
    label: str = ""
    """What the editor and a report call it, if not the words of its key."""
    choices: tuple[str, ...] = ()
    """What the editor offers. The code that uses the option checks its value."""
    is_leading: bool = False
    """Whether the editor shows it before it is asked for more."""
    takes_drawing: bool = False
    """Whether a project file can give a shape in place of a file."""
    help: str = ""
    keyword: str = ""
    group: str = ""

    @property
    def key(self) -> str:
        """Its key in a project file: the keyword without its unit."""
        return _key_of(self.keyword)

    @property
    def title(self) -> str:
        return self.label or self.key.replace("-", " ").capitalize()

    @property
    def unit(self) -> str:
        return _UNITS.get(self.keyword[len(self.key) + 1 :], "")

    @property
    def flag(self) -> str:
        return f"--{self.key}"

    @property
    def has_off_flag(self) -> bool:
        """A switch that changes the problem may be on in a project or a run."""
        return self.kind is Kind.SWITCH and bool(self.needs)


@cache
def _key_of(keyword: str) -> str:
    return re.sub(rf"_({'|'.join(_UNITS)})$", "", keyword).replace("_", "-")


def option(kind: Kind, metavar: str, default: str = "", **others: Any) -> Any:
    """A dataclass field whose default means "not given". The field's docstring is its help."""
    declaration = Option(kind, metavar, default, **others)
    is_list = kind.repeats and kind is not Kind.PARTS
    return field(default=() if is_list else None, metadata={"option": declaration})


@cache
def _field_docstrings(module: str) -> dict[str, str]:
    """Python keeps them only in the source."""
    classes = ast.parse(inspect.getsource(sys.modules[module])).body
    return {
        ast.unparse(entry.target): " ".join(ast.literal_eval(after.value).split())
        for group in classes
        for entry, after in pairwise(getattr(group, "body", ()))
        if isinstance(entry, ast.AnnAssign) and isinstance(after, ast.Expr)
    }


def declared(*groups: Any) -> dict[str, Option]:
    """The options of these dataclasses, by keyword. `GROUP` is their heading in --help."""
    return {
        entry.name: entry.metadata["option"]._replace(
            keyword=entry.name,
            group=group.GROUP,
            help=_field_docstrings(group.__module__)[entry.name],
        )
        for group in groups
        for entry in fields(group)
    }

"""Counts and names as people read them."""

import os
import re
import shlex
from collections.abc import Iterable
from difflib import get_close_matches


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """
    >>> counted(1, "turbine"), counted(1200, "turbine")
    ('1 turbine', '1,200 turbines')
    """
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def listed(names: Iterable[object], most: int = 8) -> str:
    """
    >>> listed("abcd", 2)
    "'a', 'b' and 2 more"
    """
    shown = [repr(str(name)[:40]) for name in dict.fromkeys(names)]
    return ", ".join(shown[:most]) + (f" and {len(shown) - most:,} more" if shown[most:] else "")


def first_and_more(first: str, count: int) -> str:
    """
    >>> first_and_more("a.csv", 1), first_and_more("a.csv", 3)
    ('a.csv', 'a.csv and 2 more')
    """
    return f"{first} and {count - 1:,} more" if count > 1 else first


def split_camel_case(text: str) -> str:
    """
    >>> split_camel_case("HourUTC"), split_camel_case("DAMPrice")
    ('Hour UTC', 'DAM Price')
    """
    return re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", text)


def nearest(word: str, known: Iterable[str]) -> str:
    """The one of `known` that `word` most looks like."""
    return get_close_matches(word.lower(), list(known), n=1, cutoff=0)[0]


def small_share(share: float) -> str:
    return f"{share:.1%}" if share > 1e-3 else "under 0.1%"


def quoted(word: str) -> str:
    """A word of a command as bash, cmd and PowerShell all take it, where there is such a form.

    >>> print(quoted("run.h5"), quoted("my run.h5"), quoted("4:400,7:650"))
    run.h5 "my run.h5" "4:400,7:650"
    """
    is_windows = os.name == "nt"
    backslash = r"\\" if is_windows else ""
    if re.fullmatch(rf"(?!@)[\w@%+=:./{backslash}-]+", word):
        return word
    if is_windows:
        return '"' + re.sub(r"\\+$", r"\g<0>\g<0>", word).replace('"', '""') + '"'
    return shlex.quote(word) if re.search(r'["$`\\!]', word) else f'"{word}"'


def command_text(words: Iterable[object]) -> str:
    return " ".join(quoted(str(word)) for word in words)


def as_sentence(message: str) -> str:
    """A file's name keeps its small letter.

    >>> as_sentence("costs: cables are left out"), as_sentence("mast.tab: is old.")
    ('Costs: cables are left out.', 'mast.tab: is old.')
    """
    is_word = message.partition(" ")[0].rstrip(":,").isalpha()
    start = message[0].upper() if is_word else message[0]
    return f"{start}{message[1:].removesuffix('.')}."

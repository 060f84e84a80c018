"""Counts and names as people read them."""

from collections.abc import Iterable
from difflib import get_close_matches


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """
    >>> counted(1, "turbine"), counted(1200, "turbine")
    ('1 turbine', '1,200 turbines')
    """
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def nearest(word: str, known: Iterable[str]) -> str:
    """The one of `known` that `word` most looks like."""
    return get_close_matches(word.lower(), list(known), n=1, cutoff=0)[0]

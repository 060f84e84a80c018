"""Messages for readers who have never seen a flag: the editor's users, and a report's client."""

import re

from windlayout.inputs.options.catalog import FLAGS

_TITLES = {option.key: f"“{option.title}”" for option in FLAGS.values()}
_FLAG = re.compile(r"(?<![\w-])--([a-z]+(?:-[a-z]+)*)")
_ADVICE = re.compile(r"(; |(?<=\.) (?=[A-Z`]))")
_ON_THE_PAGE = {
    r"look at (the site|it) with `windlayout inspect[^`]*`": r"look at \1 on the map",
    r"under \[costs\]": "among the cost figures",
    r"as FILE@TURBINE": "in the box beside the file",
    r"as --neighbours FILE@105dB": "such as 105dB, in the box beside their --neighbours file",
}


def keys_named_in(message: str) -> list[str]:
    """A message names the options that settle it."""
    return [key for key in dict.fromkeys(_FLAG.findall(message)) if key in _TITLES]


def with_field_names(message: str) -> str:
    """
    >>> with_field_names("has no size; add --hub-height")
    'has no size; add “Hub height”'
    """
    for pattern, words in _ON_THE_PAGE.items():
        message = re.sub(pattern, words, message)
    return _FLAG.sub(lambda found: _TITLES.get(found[1], found[0]), message)


def without_advice(message: str) -> str:
    """What a message says of the farm, without what it tells the user to type.

    >>> without_advice("the sensor is stuck; give --wind-columns")
    'the sensor is stuck'
    """
    first, *rest = _ADVICE.split(message)
    clauses = (gap + clause for gap, clause in zip(rest[::2], rest[1::2], strict=True))
    kept = [clause for clause in clauses if not (_FLAG.search(clause) or "`" in clause)]
    return with_field_names(first) + "".join(kept)

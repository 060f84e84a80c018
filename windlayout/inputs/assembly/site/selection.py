"""Choosing features by their fields: `FIELD=VALUE` or `FIELD!=VALUE`."""

import re
import unicodedata
from collections.abc import Sequence
from fnmatch import fnmatchcase

from windlayout.inputs.formats.shapes.features import Feature
from windlayout.support.errors import InputError
from windlayout.support.notices import InputWarning, Notify
from windlayout.support.wording import counted, listed


def _folded(text: str) -> str:
    """Systems differ in how they write an accent, and nobody can see it."""
    return unicodedata.normalize("NFC", text).casefold()


def _text(value: object) -> str:
    is_whole = isinstance(value, float) and value.is_integer()
    return "" if value is None else str(value).removesuffix(".0" if is_whole else "").strip()


def field_text(feature: Feature, field: str) -> str:
    return next(filter(None, _values(feature, _folded(field))), "")


def _values(feature: Feature, field: str) -> list[str]:
    return [_text(value) for name, value in feature.fields.items() if _folded(name) == field]


class Selection:
    """A feature needs one of the values given for each field, and none of those refused."""

    def __init__(self, flag: str, conditions: Sequence[str]) -> None:
        self.flag = flag
        self._patterns: dict[tuple[str, bool], list[str]] = {}
        for condition in [conditions] if isinstance(conditions, str) else conditions:
            found = re.fullmatch(r"\s*([^=!]+?)\s*(!?)==?\s*(.*?)\s*", condition, re.DOTALL)
            if not found:
                raise InputError(f"{flag} must be FIELD=VALUE or FIELD!=VALUE, not {condition!r}")
            pattern = _folded(found[3].strip("'\"")).replace("[", "[[]")
            self._patterns.setdefault((_folded(found[1]), not found[2]), []).append(pattern)

    def __bool__(self) -> bool:
        return bool(self._patterns)

    def applies_to(self, features: Sequence[Feature]) -> bool:
        """Whether these features have the fields at all."""
        names = {_folded(name) for feature in features for name in feature.fields}
        return all(field in names for field, _ in self._patterns)

    def matches(self, feature: Feature) -> bool:
        return all(
            wanted
            == any(
                fnmatchcase(_folded(value), pattern)
                for value in filter(None, _values(feature, field))
                for pattern in patterns
            )
            for (field, wanted), patterns in self._patterns.items()
        )

    @property
    def fields(self) -> set[str]:
        return {field for field, _ in self._patterns}

    def chosen(self, features: Sequence[Feature], otherwise: str, notify: Notify) -> list[bool]:
        """A file of which nothing is chosen counts whole, or a typo would lift its limits."""
        if not self.applies_to(features):
            notify(f"{self.mismatch(features)}, so {otherwise}")
            return [True] * len(features)
        if not any(is_chosen := list(map(self.matches, features))):
            notify(InputWarning(f"{self.mismatch(features)}, so {otherwise}"))
            return [True] * len(features)
        notify(f"{self.flag} chose {sum(is_chosen):,} of its {counted(len(features), 'feature')}")
        return is_chosen

    def mismatch(self, features: Sequence[Feature]) -> str:
        """Why nothing was chosen, with what there is to choose from."""
        if not self.applies_to(features):
            names = listed(name for feature in features for name in feature.fields)
            return f"lacks a field that {self.flag} names; it has {names or 'none'}"
        field = next(iter(self._patterns))[0]
        values = listed(value for feature in features for value in _values(feature, field) if value)
        return f"has no feature that {self.flag} matches; its {field} is {values or 'empty'}"


def name_of(feature: Feature) -> str:
    """A condition that would choose this feature, or nothing."""
    texts = {name: _text(value) for name, value in feature.fields.items() if _text(value)}
    field = next((name for name in texts if name.casefold() == "name"), next(iter(texts), None))
    return f"{field}={texts[field]:.40}" if field else ""

"""Declared options as flags, and their help in groups."""

from collections.abc import Callable
from typing import Any

import click

from windlayout.inputs.options.catalog import OPTIONS
from windlayout.inputs.options.declaration import Kind, Option

_TYPES = {Kind.COUNT: int, Kind.NUMBER: float}


class _Flag(click.Option):
    def __init__(self, declarations: list[str], group: str, **attributes: Any) -> None:
        super().__init__(declarations, **attributes)
        self.group = group


class GroupedCommand(click.Command):
    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        groups: dict[str, list[tuple[str, str]]] = {}
        for parameter in self.get_params(ctx):
            if record := parameter.get_help_record(ctx):
                groups.setdefault(getattr(parameter, "group", "Output"), []).append(record)
        width = max(len(flag) for records in groups.values() for flag, _ in records)
        for title, records in groups.items():
            with formatter.section(title):
                formatter.write_dl([(flag.ljust(width), text) for flag, text in records])


def flags(*keywords: str, **changed: dict[str, Any]) -> Callable[[Any], Any]:
    """Adds these options to a command. `changed` has what it words or reads in its own way."""

    def decorate(function: Any) -> Any:
        for keyword in reversed(keywords):
            function = _flag(OPTIONS[keyword]._replace(**changed.get(keyword, {})))(function)
        return function

    return decorate


def _flag(option: Option) -> Callable[[Any], Any]:
    takes: dict[str, Any] = {"is_flag": True}
    if option.kind is not Kind.SWITCH:
        takes = {"type": _TYPES.get(option.kind, str), "metavar": option.metavar}
        takes["multiple"] = option.kind.repeats
    return click.option(
        option.flag, option.keyword, cls=_Flag, group=option.group, help=option.help, **takes
    )

"""Declared options as flags, and their help: the common ones for -h, and all for --help."""

import re
from collections.abc import Callable
from typing import Any

import click

from windlayout.cli.repeats import CheckedCommand
from windlayout.inputs.options.catalog import FLAGS
from windlayout.inputs.options.declaration import Kind, Option

_NUMBERS: dict[Kind, click.ParamType] = {Kind.COUNT: click.INT, Kind.NUMBER: click.FLOAT}
_LENGTH = "A LENGTH is in metres (260), rotor diameters (2D) or tip heights (1.1H), or is a sum."
_CHANGING = "The word none unsets an option of a project or a run, and +FILE adds to its list."


class _NumberOrNone(click.ParamType):
    """The word none is for the commands that have a project or a run to unset an option of."""

    def __init__(self, number: click.ParamType) -> None:
        self._number = number
        self.name = number.name

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if str(value).lower() == "none" and ctx and _takes_project(ctx.command):
            return "none"
        return self._number.convert(value, param, ctx)


def _takes_project(command: click.Command) -> bool:
    return any(flag.name == "project" for flag in command.params)


class _Flag(click.Option):
    def __init__(self, declarations: list[str], option: Option, **attributes: Any) -> None:
        super().__init__(declarations, help=_with_default(option.help, option), **attributes)
        self.option = option


def _with_default(text: str, option: Option) -> str:
    return f"{text}  [default: {option.default}]" if option.default else text


def _show_help(context: click.Context, flag: click.Parameter, is_given: bool) -> None:
    if is_given:
        context.meta["is_brief"] = flag.name == "h"
        click.echo(context.get_help())
        context.exit()


class GroupedCommand(CheckedCommand):
    def __init__(self, *arguments: Any, **attributes: Any) -> None:
        attributes["add_help_option"] = False
        super().__init__(*arguments, **attributes)
        eager: Any = {"is_flag": True, "is_eager": True, "expose_value": False}
        self.params += [click.Option([f], callback=_show_help, **eager) for f in ("-h", "--help")]

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        is_brief = ctx.meta.get("is_brief")
        groups: dict[str, list[tuple[str, str]]] = {}
        for option in (flag.option for flag in self.params if isinstance(flag, _Flag)):
            if option.is_common or not is_brief:
                text = re.split(r"(?<=\.) ", option.help)[0] if is_brief else option.help
                record = f"{option.flag} {option.metavar}", _with_default(text, option)
                groups.setdefault("Common options" if is_brief else option.group, []).append(record)
        width = max(len(flag) for records in groups.values() for flag, _ in records)
        for title, records in groups.items():
            with formatter.section(title):
                formatter.write_dl([(flag.ljust(width), text) for flag, text in records])
        formatter.write_paragraph()
        other = "Use --help for all options." if is_brief else "Use -h for the common options only."
        changing = f" {_CHANGING}" if _takes_project(self) and not is_brief else ""
        formatter.write_text(f"{_LENGTH}{changing} {other}")


def flags(*keywords: str, **changed: dict[str, Any]) -> Callable[[Any], Any]:
    """Adds these options to a command. `changed` has what it words or reads in its own way."""

    def decorate(function: Any) -> Any:
        for keyword in reversed(keywords):
            function = _flag(FLAGS[keyword]._replace(**changed.get(keyword, {})))(function)
        return function

    return decorate


def _flag(option: Option) -> Callable[[Any], Any]:
    takes: dict[str, Any] = {"is_flag": True}
    if option.kind is not Kind.SWITCH:
        takes = {"metavar": option.metavar, "multiple": option.kind.repeats}
    if number := _NUMBERS.get(option.kind):
        takes["type"] = _NumberOrNone(number) if option.in_project else number
    declaration = option.flag
    if option.has_off_flag:
        declaration += f"/--no-{option.key}"
        takes["default"] = None
    return click.option(declaration, option.keyword, cls=_Flag, option=option, **takes)

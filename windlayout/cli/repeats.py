"""A flag that takes one value and is given several. Click would keep the last in silence."""

import click

from windlayout.cli.console import note
from windlayout.support.errors import InputError
from windlayout.support.notices import CHECKED_AGAIN, InputWarning
from windlayout.support.wording import listed

_FILES = ("FILE", "FOLDER", "LAYOUT", "RUN")


class CheckedCommand(click.Command):
    """A second file is an error. Of other values the last counts, since scripts rely on that."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        given = list(args)
        rest = super().parse_args(ctx, args)
        flags = [flag for flag in self.params if isinstance(flag, click.Option)]
        twins = [
            click.Option(
                f.opts + f.secondary_opts, multiple=not f.is_flag, is_flag=f.is_flag or None
            )
            for f in flags
        ]
        lenient = click.Command(None, params=list(twins), add_help_option=False)
        values = lenient.make_context(None, given, allow_extra_args=True).params
        ctx.meta["option_notices"] = warnings = []
        for flag, twin in zip(flags, twins, strict=True):
            if flag.is_flag or flag.multiple or len(set(each := values[twin.name or ""])) < 2:
                continue
            several = f"{flag.opts[0]} is given as {listed(each)}"
            if any(word in (flag.metavar or "") for word in _FILES):
                raise InputError(f"{several}, but takes one value; keep one")
            warnings.append(InputWarning(f"{several}, and only the last counts", CHECKED_AGAIN))
        if "project" not in ctx.params:  # Or else they become the problem's warnings.
            for warning in warnings:
                note(warning)
        return rest


def option_notices() -> list[str]:
    """What there is to say of the command's options, before any of their files is read."""
    lines: list[str] = click.get_current_context().meta.setdefault("option_notices", [])
    return lines

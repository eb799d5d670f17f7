"""An option that takes one value, given twice. click would keep the last without a word."""

from collections.abc import Iterator
from typing import Any

import click

# Guessing between two of these would put the wrong dollars, invoice or deadline in a result.
_REFUSED = ("customer", "invoice_date", "invoice_number", "invoice_sign")


class CarefulCommand(click.Command):
    """Refuses, or remarks on, an option that is given two different values. It also starts its workers early."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        given = list(args)
        rest = super().parse_args(ctx, args)
        if not ctx.resilient_parsing:
            _check(self, given)
        return rest

    def invoke(self, ctx: click.Context) -> Any:
        """For a large archive the workers start now, so that they load while the command does."""
        from ..workspace.head_start import head_start

        with head_start(ctx.params.get("paths", ()), jobs=ctx.params.get("jobs", 1)):
            return super().invoke(ctx)


def _check(command: click.Command, arguments: list[str]) -> None:
    values: dict[click.Option, list[str]] = {}
    for option, value in _values(command, arguments):
        values.setdefault(option, []).append(value)
    for option, given in values.items():
        if option.multiple or len(set(given)) == 1:
            continue
        if option.name in _REFUSED:
            raise click.UsageError(f"{option.opts[0]} is given more than once, and takes one value.")
        click.echo(f"tieout: {option.opts[0]} is given more than once. Only the last was used.", err=True)


def _values(command: click.Command, arguments: list[str]) -> Iterator[tuple[click.Option, str]]:
    options = [each for each in command.params if isinstance(each, click.Option) and not each.is_flag]
    by_name = {name: option for option in options for name in option.opts}
    remaining = iter(arguments)
    for argument in remaining:
        if argument == "--":
            return
        name, has_value, value = argument.partition("=")
        if name in by_name:
            yield by_name[name], value if has_value else next(remaining, "")

"""The options that commands share, and what is done with them."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal
from importlib import import_module
from typing import TYPE_CHECKING, Any, NoReturn, TypeVar

import click

from ..workspace.settings import SHARED_OPTIONS, Option, Settings, read_amount, read_settings
from .app import debug_option, progress, say
from .failures import debugging, explain_failure

if TYPE_CHECKING:
    from ..validators.findings.result import CommandResult

Command = TypeVar("Command", bound=Callable[..., Any])
CliOptions = dict[str, Any]

DATE = click.DateTime(["%Y-%m-%d", "%m/%d/%Y"])
_OWN_KEYS = ("unit", "sign", "zone", "labels", "as_is")
_WRITERS = {"html": "page", "json": "data", "csv": "data", "xlsx": "workbook"}


def together(*decorators: Callable[[Any], Any]) -> Callable[[Command], Command]:
    def apply(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return apply


def _shared_option(name: str, option: Option) -> Callable[[Command], Command]:
    assert option.flag
    return click.option(
        option.flag,
        name,
        is_flag=option.metavar is None,
        multiple=option.repeats,
        type=click.IntRange(min=1) if option.is_count else None,
        metavar=option.metavar,
        help=f"{option.help} May repeat." if option.repeats else option.help,
    )


_FLAGS = {name: _shared_option(name, option) for name, option in SHARED_OPTIONS.items() if option.flag}
shared_options = together(*_FLAGS.values(), debug_option)
specs_option, jobs_option = _FLAGS["specs"], _FLAGS["jobs"]
paths_argument = click.argument("paths", nargs=-1, required=True, metavar="PATH...")
force_option = click.option("--force", is_flag=True, help="Replace the output file if it exists.")
invoice_options = together(
    click.option("--invoice-date", type=DATE, metavar="DATE", help="The invoice's issue date, as 2025-11-10."),
    click.option(
        "--invoice-sign", type=click.Choice(["charge", "credit"]), help="What a positive amount on an invoice is."
    ),
)
own_options = together(
    click.option("--own-unit", metavar="UNIT", help="Its unit, such as kWh, where it gives none."),
    click.option(
        "--own-sign", type=click.Choice(["same", "reversed"]), help="Its quantities' sign, against the ISO's."
    ),
    click.option("--own-zone", metavar="ZONE", help="Its clock: local, standard, UTC, an offset or a zone's name."),
    click.option("--own-labels", type=click.Choice(["start", "end"]), help="Which edge of an interval its times are."),
    click.option("--own-as-is", is_flag=True, help="It is right, even where it looks reversed, scaled or shifted."),
)
output_options = together(
    click.option("--html", metavar="FILE", help="Write the report to open or forward."),
    click.option("--xlsx", metavar="FILE", help="Write a workbook."),
    click.option("--csv", metavar="FILE", help="Write the findings, or a diff's changes."),
    click.option("--json", metavar="FILE", help="Write everything; - for standard output."),
    click.option("--all", "everything", is_flag=True, help="List every finding in the terminal."),
    click.option("--strict", is_flag=True, help="Exit 1 on warnings too."),
)


def _parameters(entries: Sequence[str]) -> dict[str, Decimal]:
    parameters: dict[str, Decimal] = {}
    for entry in entries:
        name, sign, value = entry.partition("=")
        if not sign:
            raise click.BadParameter(f"'{entry}' is not NAME=VALUE.", param_hint="--param")
        amount = read_amount(value.strip(), f"--param {name}")
        if parameters.setdefault(name.strip(), amount) != amount:
            raise click.BadParameter(f"'{name}' is given twice, with different values.", param_hint="--param")
    return parameters


def _own_settings(given: CliOptions, own: Sequence[str]) -> tuple[str | None, dict[str, Any]]:
    """The settings file, and the options that go on top of it."""
    stated = {key: given[f"own_{key}"] for key in _OWN_KEYS if given.get(f"own_{key}")}
    if stated and not own:
        raise click.UsageError(
            f"--own-{min(stated).replace('_', '-')} describes your own data, so give that with --own."
        )
    return given.get("own_settings"), stated


@contextmanager
def settings_of(given: CliOptions, **of_command: Any) -> Iterator[Settings]:
    """The command's settings, with a progress bar for as long as the block lasts."""
    options = {name: given[name] for name in _FLAGS}
    options["parameters"] = _parameters(given["parameters"])
    options["own_settings"] = _own_settings(given, of_command.get("own", ()))
    issued = given.get("invoice_date")
    with progress() as advance:
        yield read_settings(
            options,
            invoice_date=issued.date() if issued else None,
            invoice_sign=given.get("invoice_sign"),
            debug=debugging(),
            progress=advance,
            **of_command,
        )


def deliver(result: CommandResult, settings: Settings, given: CliOptions) -> NoReturn:
    """Print the summary, write each output that was asked for, and exit. One that fails does not stop the others."""
    from ..templates.files import refuse_inputs
    from ..templates.terminal import summary
    from ..validators.findings.finding import Finding

    outputs = {kind: given[kind] for kind in _WRITERS if given[kind] is not None}
    piped = list(outputs.values()).count("-")
    if piped > 1:
        raise click.UsageError("Only one output can go to standard output.")
    skipped = [item.file for item in result.findings.items if isinstance(item, Finding) and item.code == "skipped"]
    inputs = [*settings.paths, *settings.invoices, *settings.own, *settings.requests, *given["specs"]]
    refuse_inputs(outputs.values(), [*inputs, *filter(None, [given["own_settings"]])], skipped)
    written, failures = [], []
    for kind, path in outputs.items():
        failure = write_output(result, kind, path)
        failures += failure
        if path != "-" and not failure:
            written.append(path)
    try:
        say(summary(result, everything=given["everything"]), err=bool(piped))
    except MemoryError as error:
        failures.append(_failure("the summary", error))
    if written:
        say([f"wrote {', '.join(written)}"], err=bool(piped))
    say(failures, err=True)
    sys.exit(2 if failures else result.exit_code(strict=given["strict"]))


def write_output(result: CommandResult, kind: str, path: str) -> list[str]:
    """Write one output, and return what to say if that failed."""
    try:
        _write(result, kind, path)
    except Exception as error:
        return [_failure(path, error)]
    return []


def _failure(output: str, error: Exception) -> str:
    from ..templates.files import OutputError

    if isinstance(error, OutputError):
        return f"tieout: {explain_failure(error)}"
    if output == "-":
        output = "standard output"
    return f"tieout: {output} could not be written: {explain_failure(error)}"


def _write(result: CommandResult, kind: str, path: str) -> None:
    from ..templates.files import new_file

    write = getattr(import_module(f"..templates.{_WRITERS[kind]}", __package__), f"write_{kind}")
    if path == "-":
        write(result, sys.stdout.buffer)
        sys.stdout.buffer.flush()
        return
    with new_file(path) as stream:
        write(result, stream)

"""The options that commands share, and what is done with them."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal
from importlib import import_module
from typing import TYPE_CHECKING, Any, NoReturn, TypeVar

import click

from .app import debug_option, progress, say
from .failures import debugging, explain_failure

if TYPE_CHECKING:
    from .._options import Options
    from .._results import Result
    from ..validators.findings.result import CommandResult
    from ..validators.runs.settings import Settings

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


paths_argument = click.argument("paths", nargs=-1, required=True, metavar="PATH...")
specs_option = click.option("--specs", multiple=True, metavar="DIR", help="A folder of your own specs. May repeat.")
force_option = click.option("--force", is_flag=True, help="Replace the output file if it exists.")
param_option = click.option(
    "--param", multiple=True, metavar="NAME=VALUE", help="A figure that a spec needs. May repeat."
)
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
batch_options = together(
    specs_option,
    click.option("--customer", metavar="ID", help="Only this customer's reports."),
    click.option("--jobs", type=click.IntRange(min=1), metavar="N", help="Processes to use. Default: all cores."),
    debug_option,
)
run_options = together(
    param_option,
    click.option("--own-settings", metavar="FILE", help="A TOML file with your zones, and the form of your own data."),
    click.option("--include-inferred", is_flag=True, help="Count the dollars of inferred rules too."),
    batch_options,
)
output_options = together(
    click.option("--html", metavar="FILE", help="Write the report to open or forward."),
    click.option("--xlsx", metavar="FILE", help="Write a workbook."),
    click.option("--csv", metavar="FILE", help="Write the findings, or a diff's changes."),
    click.option("--json", metavar="FILE", help="Write everything; - for standard output."),
    click.option("--all", "everything", is_flag=True, help="List every finding in the terminal."),
    click.option("--strict", is_flag=True, help="Exit 1 on warnings too."),
)


def _options(given: CliOptions) -> Options:
    from ..validators.runs.settings import read_amount

    parameters: dict[str, Decimal] = {}
    for entry in given.get("param", ()):
        name, sign, value = entry.partition("=")
        if not sign:
            raise click.BadParameter(f"'{entry}' is not NAME=VALUE.", param_hint="--param")
        amount = read_amount(value.strip(), f"--param {name}")
        if parameters.setdefault(name.strip(), amount) != amount:
            raise click.BadParameter(f"'{name}' is given twice, with different values.", param_hint="--param")
    return {
        "specs": given["specs"],
        "parameters": parameters,
        "include_inferred": given.get("include_inferred", False),
        "customer": given.get("customer"),
        "jobs": given.get("jobs"),
        "_debug": debugging(),
    }


def _own_settings(given: CliOptions, own: Sequence[str]) -> tuple[str | None, dict[str, Any]]:
    """The settings file, and the options that go on top of it."""
    stated = {key: given[f"own_{key}"] for key in _OWN_KEYS if given.get(f"own_{key}")}
    if stated and not own:
        raise click.UsageError(
            f"--own-{min(stated).replace('_', '-')} describes your own data, so give that with --own."
        )
    return given.get("own_settings"), stated


def settings_of(given: CliOptions) -> Settings:
    """For the commands that the API has no function for."""
    from .._options import read_options

    return read_options(_options(given))[0]


@contextmanager
def api_options(given: CliOptions, own: Sequence[str] = ()) -> Iterator[Options]:
    """The command line's options as the API takes them, with a progress bar for as long as the block lasts."""
    with progress() as advance:
        options = _options(given)
        options["own_settings"] = _own_settings(given, own)
        options["_progress"] = advance
        yield options


def deliver(api_result: Result, inputs: Sequence[str], given: CliOptions) -> NoReturn:
    """Print the summary, write each output that was asked for, and exit. One that fails does not stop the others."""
    from ..templates.files import refuse_inputs
    from ..templates.terminal import summary
    from ..validators.findings.finding import Finding

    result = api_result._result
    outputs = {kind: given[kind] for kind in _WRITERS if given[kind] is not None}
    piped = list(outputs.values()).count("-")
    if piped > 1:
        raise click.UsageError("Only one output can go to standard output.")
    skipped = [item.file for item in result.findings.items if isinstance(item, Finding) and item.code == "skipped"]
    refuse_inputs(outputs.values(), [*inputs, *given["specs"], *filter(None, [given.get("own_settings")])], skipped)
    written, failures = [], []
    for kind, path in outputs.items():
        try:
            _write(result, kind, path)
        except Exception as error:
            failures.append(_failure(path, error))
        else:
            if path != "-":
                written.append(path)
    try:
        say(summary(result, everything=given["everything"]), err=bool(piped))
    except MemoryError as error:
        failures.append(_failure("the summary", error))
    if written:
        say([f"wrote {', '.join(written)}"], err=bool(piped))
    say(failures, err=True)
    sys.exit(2 if failures else result.exit_code(strict=given["strict"]))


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

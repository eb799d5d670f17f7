"""The `costs` command."""

import sys
from typing import Any

import click

from .app import debug_option, example, say
from .options import jobs_option, write_output
from .repeats import CarefulCommand
from .routine import routine_of, workspace_options


@click.command(
    cls=CarefulCommand,
    epilog=example(
        "costs --month 2026-07 --against 2026-06 --html costs.html", "costs --month 2026-01..2026-06 --by subaccount"
    ),
)
@click.option(
    "--month", multiple=True, metavar="MONTH", help="As 2026-07, or 2026-01..2026-06. May repeat. Default: the latest."
)
@click.option("--against", multiple=True, metavar="MONTH", help="Explain the change from this month or span.")
@click.option(
    "--by",
    multiple=True,
    metavar="VIEW",
    help="customer, line-item (the default), subaccount, location or asset. May repeat.",
)
@click.option("--html", metavar="FILE", help="Write the page to open or forward.")
@click.option("--xlsx", metavar="FILE", help="Write a workbook.")
@click.option("--csv", metavar="FILE", help="Write the rows.")
@click.option("--json", metavar="FILE", help="Write everything; - for standard output.")
@click.option("--all", "everything", is_flag=True, help="Cut no list short.")
@workspace_options
@jobs_option
@debug_option
def costs(month: tuple[str, ...], against: tuple[str, ...], by: tuple[str, ...], **given: Any) -> None:
    """Say what a month cost, in MWh, dollars and $/MWh, and why that differs from another month.

    Every view adds up to the ledger. Amounts are positive when the ISO owes you, and the MWh of load are negative.
    """
    from ..books.costs.command import read_months, read_views
    from ..templates.files import refuse_inputs
    from ..templates.terminal import summary
    from ..workspace.questions.costs import costs as costs_of

    asked = read_months(month), read_months(against), read_views(by)
    outputs = {kind: given[kind] for kind in ("html", "xlsx", "csv", "json") if given[kind] is not None}
    piped = list(outputs.values()).count("-")
    if piped > 1:
        raise click.UsageError("Only one output can go to standard output.")
    with routine_of(given) as routine:
        run, root = routine.result, routine.folder.root
        result = costs_of(routine.workspace, run, *asked)
        if outputs:
            inputs = [str(root / path) for path in (*run.digests, "review.csv")]
            skipped = [str(root / stray.file) for stray in run.strays if stray.code == "skipped"]
            refuse_inputs(outputs.values(), inputs, skipped)
        failures = {path: write_output(result, kind, path) for kind, path in outputs.items()}
        say(summary(result, everything=given["everything"]), err=bool(piped))
    if written := [path for path, failure in failures.items() if path != "-" and not failure]:
        say([f"wrote {', '.join(written)}"], err=bool(piped))
    say([line for failure in failures.values() for line in failure], err=True)
    sys.exit(2 if any(failures.values()) else 0)

"""The commands that end in a report: check, diff, shadow, invoice and ledger."""

from datetime import datetime
from pathlib import Path
from typing import Any

import click

from .app import example
from .options import (
    api_options,
    deliver,
    invoice_options,
    output_options,
    own_options,
    paths_argument,
    run_options,
)
from .repeats import CarefulCommand


@click.command(cls=CarefulCommand, epilog=example("check downloads --html report.html"))
@paths_argument
@click.option("--learn", is_flag=True, help="Hold files that have no spec against their own patterns.")
@output_options
@run_options
def check(paths: tuple[str, ...], learn: bool, **given: Any) -> None:
    """Check the structure and recompute every derived column.

    A PATH is a file, a folder or an archive. Reports of one customer and day are also checked against each other.
    """
    from .. import _commands as api

    with api_options(given) as options:
        result = api.check(paths, learn=learn, **options)
    deliver(result, paths, given)


@click.command(
    cls=CarefulCommand,
    epilog=example("diff old.csv new.csv --html changes.html", "diff downloads --xlsx adjustments.xlsx"),
)
@click.argument("paths", nargs=-1, required=True, metavar="OLD NEW | FOLDER")
@click.option("--key", multiple=True, metavar="COLUMN", help="For a report with no spec: a key column. May repeat.")
@output_options
@run_options
def diff(paths: tuple[str, ...], key: tuple[str, ...], **given: Any) -> None:
    """Show what a resettlement changed, why, and by how much.

    Give two versions of a report, or a folder or archive that holds each report's successive versions.
    """
    from .. import _commands as api

    are_two_files = len(paths) == 2 and all(map(_is_one_file, paths))
    with api_options(given) as options:
        if are_two_files:
            result = api.diff(paths[0], paths[1], key=key, **options)
        else:
            result = api.diff(paths, key=key, **options)
    deliver(result, paths, given)


def _is_one_file(path: str) -> bool:
    from ..parsers.containers.sources import expand

    first, *others = expand(path)
    return not others and not Path(first).is_dir()


@click.command(cls=CarefulCommand, epilog=example("shadow downloads --own meters.csv --html shadow.html"))
@paths_argument
@click.option(
    "--own", multiple=True, required=True, metavar="FILE", help="Your own table, or a public price file. May repeat."
)
@own_options
@click.option("--min-dollars", default="0", metavar="N", help="Do not list differences worth less. The total has them.")
@click.option(
    "--min-quantity", default="0", metavar="N", help="Do not list differences of fewer MWh. The total has them."
)
@output_options
@run_options
def shadow(paths: tuple[str, ...], own: tuple[str, ...], min_dollars: str, min_quantity: str, **given: Any) -> None:
    """Settle again on your own quantities or prices.

    An own table has a time, the asset or location, and the inputs to replace. Most meter files are read as they are.
    """
    from .. import _commands as api
    from ..validators.runs.settings import read_amount

    dollars, quantity = read_amount(min_dollars, "--min-dollars"), read_amount(min_quantity, "--min-quantity")
    with api_options(given, own) as options:
        result = api.shadow(paths, own, min_dollars=dollars, min_quantity=quantity, **options)
    deliver(result, [*paths, *own], given)


@click.command(
    cls=CarefulCommand, epilog=example("invoice invoice.csv downloads --invoice-date 2025-11-10 --html invoice.html")
)
@click.argument("invoice")
@paths_argument
@invoice_options
@output_options
@run_options
def invoice(invoice: str, paths: tuple[str, ...], invoice_date: datetime | None, **given: Any) -> None:
    """Tie an invoice's lines to the reports.

    INVOICE is a table with Line Item, From, To and Amount, or a folder of them. Runs issued after an invoice's date
    are not held against it.
    """
    from .. import _commands as api

    with api_options(given) as options:
        result = api.invoice(invoice, paths, invoice_date=invoice_date, invoice_sign=given["invoice_sign"], **options)
    deliver(result, [invoice, *paths], given)


@click.command(
    cls=CarefulCommand, epilog=example("ledger downloads --invoice invoices --requests requests --html ledger.html")
)
@paths_argument
@click.option("--invoice", multiple=True, metavar="PATH", help="An invoice, or a folder of them. May repeat.")
@click.option("--own", multiple=True, metavar="PATH", help="Your own data, or a folder of it. May repeat.")
@click.option("--requests", multiple=True, metavar="PATH", help="Earlier requests to follow up. May repeat.")
@invoice_options
@own_options
@output_options
@run_options
def ledger(
    paths: tuple[str, ...], invoice: tuple[str, ...], own: tuple[str, ...], requests: tuple[str, ...], **given: Any
) -> None:
    """Show each month: settled, resettled, invoiced, still to be invoiced and in error."""
    from .. import _commands as api
    from ..parsers.containers.sources import expand

    with api_options(given, own) as options:
        result = api.ledger(
            paths,
            invoices=invoice,
            own=own,
            requests=[found for path in requests for found in expand(path)],
            invoice_date=given["invoice_date"],
            invoice_sign=given["invoice_sign"],
            **options,
        )
    deliver(result, [*paths, *invoice, *own, *requests], given)

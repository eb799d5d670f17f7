"""The commands that end in a report: check, diff, shadow and invoice."""

from datetime import datetime
from pathlib import Path
from typing import Any

import click

from .app import example
from .options import deliver, invoice_date_option, output_options, paths_argument, run_options, settings_of, workers_of


@click.command(epilog=example("check downloads --html report.html"))
@paths_argument
@output_options
@run_options
def check(paths: tuple[str, ...], **given: Any) -> None:
    """Check the structure and recompute every derived column.

    A PATH is a file, a folder or an archive. Reports of one customer and day are also checked against each other.
    """
    from ..validators.check.command import check

    with workers_of(given) as workers:
        result = check(paths, settings_of(given), workers)
    deliver(result, paths, given)


@click.command(epilog=example("diff old.csv new.csv --html changes.html", "diff downloads --xlsx adjustments.xlsx"))
@click.argument("paths", nargs=-1, required=True, metavar="OLD NEW | FOLDER")
@click.option("--key", multiple=True, metavar="COLUMN", help="For a report with no spec: a key column. May repeat.")
@output_options
@run_options
def diff(paths: tuple[str, ...], key: tuple[str, ...], **given: Any) -> None:
    """Show what a resettlement changed, why, and by how much.

    Give two versions of a report, or a folder or archive that holds each report's successive versions.
    """
    from ..validators.diff.command import diff_files, diff_folder

    if len(paths) == 2 and not any(Path(path).is_dir() for path in paths):
        result = diff_files(paths[0], paths[1], key, settings_of(given))
    else:
        with workers_of(given) as workers:
            result = diff_folder(paths, key, settings_of(given), workers)
    deliver(result, paths, given)


@click.command(epilog=example("shadow downloads --own meters.csv --html shadow.html"))
@paths_argument
@click.option(
    "--own", multiple=True, required=True, metavar="FILE", help="Your own table, or a public price file. May repeat."
)
@click.option("--min-dollars", default="0", metavar="N", help="Do not list differences worth less. The total has them.")
@click.option(
    "--min-quantity", default="0", metavar="N", help="Do not list differences of fewer MWh. The total has them."
)
@output_options
@run_options
def shadow(paths: tuple[str, ...], own: tuple[str, ...], min_dollars: str, min_quantity: str, **given: Any) -> None:
    """Settle again on your own quantities or prices.

    An own table has Date, the report's key columns and the inputs to replace, named as in the report.
    """
    from ..validators.runs.settings import read_amount
    from ..validators.shadow.command import shadow
    from ..validators.shadow.settlement import ShadowSettlement

    settlement = ShadowSettlement(
        read_amount(min_dollars, "--min-dollars"), read_amount(min_quantity, "--min-quantity")
    )
    with workers_of(given) as workers:
        result = shadow(paths, own, settlement, settings_of(given), workers)
    deliver(result, [*paths, *own], given)


@click.command(epilog=example("invoice invoice.csv downloads --invoice-date 2025-11-10 --html invoice.html"))
@click.argument("invoice")
@paths_argument
@invoice_date_option
@output_options
@run_options
def invoice(invoice: str, paths: tuple[str, ...], invoice_date: datetime | None, **given: Any) -> None:
    """Tie an invoice's lines to the reports.

    INVOICE is a table with Line Item, From, To and Amount. With --invoice-date, later versions are left out.
    """
    from ..validators.invoice.command import tie_invoice

    with workers_of(given) as workers:
        result = tie_invoice(invoice, paths, invoice_date.date() if invoice_date else None, settings_of(given), workers)
    deliver(result, [invoice, *paths], given)

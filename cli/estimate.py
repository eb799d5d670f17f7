"""The `estimate` command."""

from typing import Any

import click

from .app import example
from .options import (
    deliver,
    output_options,
    own_options,
    settings_of,
    shared_options,
)
from .repeats import CarefulCommand


@click.command(cls=CarefulCommand, epilog=example("estimate prices --own positions.csv --html estimate.html"))
@click.argument("prices", nargs=-1, metavar="[PRICES]...")
@click.option(
    "--own", multiple=True, required=True, metavar="FILE", help="Your positions, FTRs, capacity or peaks. May repeat."
)
@own_options
@click.option("--invoice", multiple=True, metavar="PATH", help="An invoice to compare with. May repeat.")
@click.option("--invoice-sign", type=click.Choice(["charge", "credit"]), help="What a positive amount on it is.")
@output_options
@shared_options
def estimate(prices: tuple[str, ...], own: tuple[str, ...], invoice: tuple[str, ...], **given: Any) -> None:
    """Estimate a bill from your positions, public prices and rates.

    PRICES are one market's public price files, or folders or archives of them. Any of the ISO's reports or statements
    among them are set against the estimate. Capacity, transmission and fees need no prices.
    """
    from ..workspace.questions import estimate as question
    from ..workspace.workspace import Workspace

    with settings_of(given, paths=prices, invoices=invoice, own=own, own_kind="positions") as settings:
        result = question.estimate(Workspace(settings))
    deliver(result, settings, given)

"""Dollars that two kinds of result would each count: arithmetic errors, own-data differences and invoice lines."""

from collections.abc import Iterator, Sequence

from ...validators.findings.batch import Batch
from ...validators.findings.dollars import Account
from ...validators.findings.finding import Finding
from ...validators.findings.result import CommandResult
from ...validators.shadow.model import Shadow
from ..invoices.model import TieOut
from .model import LeftOut

_ADDITIVE_UNITS = ("MW", "MWh", "$")


def overlaps(results: Sequence[CommandResult]) -> list[LeftOut]:
    """The findings to leave out so that each dollar counts once. Results of one kind are taken not to overlap."""
    arithmetic = [item for result in results if result.command == "check" for item in _root_batches(result, "mismatch")]
    found: list[LeftOut] = []
    for result in results:
        if isinstance(result, Shadow):
            found += _within_own_data(arithmetic, result)
            found += _priced_on_a_wrong_quantity(arithmetic, result)
        elif isinstance(result, TieOut):
            found += _never_invoiced(arithmetic, result)
    return list({(each.finding.location, each.finding.code): each for each in found}.values())


def _root_batches(result: CommandResult, code: str) -> Iterator[Batch]:
    for item in result.findings.items:
        if isinstance(item, Batch) and item.code == code and item.causes is None:
            yield item


def _each(batches: Sequence[Batch]) -> Iterator[Finding]:
    return (batch.at(index) for batch in batches for index in range(len(batch)))


def _within_own_data(arithmetic: Sequence[Batch], shadow: Shadow) -> Iterator[LeftOut]:
    found_again = {error.location for error in _each(list(_root_batches(shadow, "mismatch")))}
    for error in _each(arithmetic):
        if error.location in shadow.set_anew or error.location in found_again:
            yield LeftOut(error, "your own data sets this figure anew, so its dollars are in that difference")


def _priced_on_a_wrong_quantity(arithmetic: Sequence[Batch], shadow: Shadow) -> Iterator[LeftOut]:
    """An own price times a quantity that is itself in error would count the product of the two twice."""
    quantities = [batch for batch in arithmetic if not batch.table.section.columns[batch.name].is_money]
    wrong_rows = {(error.file, error.line) for error in _each(quantities) if error.impact}
    rates = [
        batch
        for batch in _root_batches(shadow, "own_differs")
        if batch.table.section.columns[batch.name].unit not in _ADDITIVE_UNITS
    ]
    for difference in _each(rates):
        if (difference.file, difference.line) in wrong_rows:
            yield LeftOut(difference, "its row's quantity is in error too: price it again once that is corrected")


def _never_invoiced(arithmetic: Sequence[Batch], tie_out: TieOut) -> Iterator[LeftOut]:
    accounts = set()
    for tie in (tie for tie in tie_out.ties if tie.as_corrected):
        if tie.statement is None:
            accounts |= {entry.account for entry, _ in tie.parts}
        else:
            accounts.add(Account(tie.statement.customer, tie.statement.day, tie.statement.total_item))
    for error in _each(arithmetic if accounts else ()):
        if (error.customer, error.date, error.line_item) in accounts:
            yield LeftOut(error, "the invoice is nearer to the corrected figure, so this may not have been billed")

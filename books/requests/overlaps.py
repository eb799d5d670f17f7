"""Dollars that two kinds of result would each count: arithmetic errors, own-data differences and invoice lines."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ...validators.findings.batch import Batch
from ...validators.findings.dollars import Account
from ...validators.findings.finding import Finding, Location
from ...validators.findings.result import CommandResult, Tally
from ...validators.shadow.model import Shadow
from ..invoices.model import TieOut
from .model import LeftOut
from .refunds import Refunds

_ADDITIVE_UNITS = ("MW", "MWh", "$")


def kept_apart(results: Sequence[CommandResult]) -> list[CommandResult]:
    """The results, with the ISO's arithmetic errors taken out of the own data's differences wherever they can be."""
    return [(result.apart or result) if isinstance(result, Shadow) else result for result in results]


def overlaps(results: Sequence[CommandResult]) -> list[LeftOut]:
    """The findings to leave out so that each dollar counts once. Results of one kind are taken not to overlap."""
    arithmetic = [item for result in results if result.command == "check" for item in _root_batches(result, "mismatch")]
    left_out: list[LeftOut] = []
    for result in results:
        if isinstance(result, Shadow):
            left_out += _within_own_data(arithmetic, result)
            left_out += _priced_on_a_wrong_quantity(arithmetic, result)
        elif isinstance(result, TieOut):
            left_out += _never_invoiced(arithmetic, result)
    return list({(overlap.finding.location, overlap.finding.code): overlap for overlap in left_out}.values())


def counted_once(results: Sequence[CommandResult]) -> Iterator[Tally]:
    """Each result's files and findings. One whose dollars another has too is left with none, and gains a warning.

    An error that an invoice has refunded is history.
    """
    results = kept_apart(results)
    left_out = overlaps(results)
    for result in results:
        tally = result.as_tally()
        code = {"check": "mismatch", "shadow": "own_differs"}.get(result.command)
        overlapping = [overlap for overlap in left_out if overlap.finding.code == code]
        cells = {overlap.finding.location for overlap in overlapping}
        if cells:
            tally.findings = [_without_dollars(item, cells) if item.code == code else item for item in tally.findings]
        if result.command == "check":
            tally.findings = Refunds(results).as_history(tally.findings)
        for finding, reason in ((overlap.finding, overlap.reason) for overlap in overlapping):
            message = f"The dollars of the finding on {finding.column} are not in the totals: {reason}."
            tally.findings.append(Finding("counted_elsewhere", "warning", finding.file, message, finding.line))
        yield tally


def _without_dollars(item: Finding | Batch, cells: set[Location]) -> Finding | Batch:
    if not isinstance(item, Batch) or item.impacts is None:
        return item
    is_elsewhere = np.array([Location(item.file, line, item.column) in cells for line in item.lines.tolist()], bool)
    return replace(item, impacts=item.impacts.without(is_elsewhere))


def _root_batches(result: CommandResult, code: str) -> Iterator[Batch]:
    for item in result.findings.items:
        if isinstance(item, Batch) and item.code == code and item.causes is None:
            yield item


def _findings_in(batches: Sequence[Batch]) -> Iterator[Finding]:
    return (batch.at(index) for batch in batches for index in range(len(batch)))


def _within_own_data(arithmetic: Sequence[Batch], shadow: Shadow) -> Iterator[LeftOut]:
    in_both = {error.location for error in _findings_in(list(_root_batches(shadow, "mismatch")))}
    for error in _findings_in(arithmetic):
        if error.location in shadow.set_anew or error.location in in_both:
            yield LeftOut(error, "your own data sets this figure anew, so its dollars are in that difference")


def _priced_on_a_wrong_quantity(arithmetic: Sequence[Batch], shadow: Shadow) -> Iterator[LeftOut]:
    """An own price times a quantity that is itself in error would count the product of the two twice."""
    quantities = [batch for batch in arithmetic if not batch.table.section.columns[batch.name].is_money]
    wrong_rows = {(error.file, error.line) for error in _findings_in(quantities) if error.impact}
    rates = [
        batch
        for batch in _root_batches(shadow, "own_differs")
        if batch.table.section.columns[batch.name].unit not in _ADDITIVE_UNITS
    ]
    for difference in _findings_in(rates):
        if (difference.file, difference.line) in wrong_rows:
            yield LeftOut(difference, "its row's quantity is in error too: price it again once that is corrected")


def _never_invoiced(arithmetic: Sequence[Batch], tie_out: TieOut) -> Iterator[LeftOut]:
    accounts = set()
    for tie in (tie for tie in tie_out.ties if tie.as_corrected):
        if tie.statement is None:
            accounts |= {entry.account for entry, _ in tie.parts}
        else:
            accounts.add(Account(tie.statement.customer, tie.statement.day, tie.statement.total_item))
    for error in _findings_in(arithmetic if accounts else ()):
        if (error.customer, error.date, error.line_item) in accounts:
            yield LeftOut(error, "the invoice is nearer to the corrected figure, so this may not have been billed")

"""Invoices whose numbers show that they are one: which of them stands, or that this cannot be told."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from datetime import date
from typing import Literal, NamedTuple

from ...parsers.invoices.model import InvoiceLine
from ...validators.findings.dollars import ZERO
from ...validators.findings.finding import Finding
from .copies import GivenInvoice, keep_place, number_key
from .groups import LineNames, days_between

_WORDS = r"rev|revised|revision|reissued?|re issued?|corr|corrected|correction|amended|replacement|v|ver|version"
# On a number as `number_key` gives it. R may stand for a resettlement too, and any other suffix for a supplement.
_SUFFIX = re.compile(rf"(?P<base>.*\d) (?:(?P<word>{_WORDS})|(?P<r>r))(?: (?P<count>\d{{1,2}}|[a-z]))?")
_OTHER_SUFFIX = re.compile(r"(?P<base>.*\d) (?P<count>\d{1,2}|[a-z])")
_PREFIX = re.compile(rf"(?:{_WORDS}|r) (?P<base>.*\d)")


class _InvoiceNumber(NamedTuple):
    """`base` is the number that it derives from, or its own, and `revision` orders those of one base."""

    base: str
    revision: int = 0
    mark: Literal["", "word", "r", "other"] = ""


def without_reissued(invoices: Sequence[GivenInvoice], names: LineNames, notes: list[Finding]) -> list[GivenInvoice]:
    """Less those that a reissue replaces, and all but one of those that claim to be the same. `notes` gains.

    Where it is unclear which stands, the invoice that is kept has a `doubt`.
    """
    keys = {invoice: number_key(invoice.name) for invoice in invoices if invoice.name}
    given = set(keys.values())
    numbers = {invoice: _read_number(key, given) for invoice, key in keys.items()}
    dropped: set[GivenInvoice] = set()
    for family in _families(numbers):
        if len(family) > 1:
            dropped.update(_set_rivals_aside(family, keys))
            rest = [invoice for invoice in family if invoice not in dropped]
            dropped.update(_replace_reissued(rest, numbers, names, notes))
    standing = [invoice for invoice in invoices if invoice not in dropped]
    for invoice in standing:
        notes += _conflicts(invoice)
        if invoice in numbers and numbers[invoice].mark == "word" and invoice.head.first_issued is None:
            _number_as_original(invoice)
    return standing


def _read_number(key: str, given: Collection[str]) -> _InvoiceNumber:
    if match := _SUFFIX.fullmatch(key):
        return _InvoiceNumber(match["base"], int(match["count"] or "1", 36) + 1, "word" if match["word"] else "r")
    if (match := _OTHER_SUFFIX.fullmatch(key)) and match["base"] in given:
        return _InvoiceNumber(match["base"], int(match["count"], 36) + 1, "other")
    if (match := _PREFIX.fullmatch(key)) and match["base"] in given:
        return _InvoiceNumber(match["base"], 1, "other")
    return _InvoiceNumber(key)


def _families(numbers: dict[GivenInvoice, _InvoiceNumber]) -> Iterator[list[GivenInvoice]]:
    """By base and customer. One that names no customer goes with the only one that is named."""
    by_base: dict[str, dict[str | None, list[GivenInvoice]]] = defaultdict(dict)
    for invoice, number in numbers.items():
        by_base[number.base].setdefault(invoice.customer, []).append(invoice)
    for by_customer in by_base.values():
        if len(by_customer.keys() - {None}) == 1:
            yield [invoice for family in by_customer.values() for invoice in family]
        else:
            yield from by_customer.values()


def _set_rivals_aside(family: Sequence[GivenInvoice], keys: dict[GivenInvoice, str]) -> Iterator[GivenInvoice]:
    """Those that have another file's number, and no date to say which is the later."""
    firsts: dict[tuple[str, date | None], GivenInvoice] = {}
    for invoice in sorted(family, key=lambda one: one.head.date or date.min, reverse=True):
        first = firsts.setdefault((keys[invoice], invoice.head.date), invoice)
        firsts.setdefault((keys[invoice], None), invoice)
        if first.source != invoice.source:
            first.rivals.append(invoice)
            yield invoice


def _conflicts(invoice: GivenInvoice) -> Iterator[Finding]:
    if invoice.rivals:
        doubt = f"two files are invoice {invoice.name}, with other lines: give only the one that stands"
        _doubt(invoice, doubt, [line for one in (invoice, *invoice.rivals) for line in one.lines])
    for rival in invoice.rivals:
        message = f"{invoice.head.path} is invoice {invoice.name} too, with other lines. Only that one was checked."
        yield replace(rival.finding("version_conflict", message, "give only the one that stands"), severity="error")


def _replace_reissued(
    family: Sequence[GivenInvoice], numbers: dict[GivenInvoice, _InvoiceNumber], names: LineNames, notes: list[Finding]
) -> set[GivenInvoice]:
    replaced_by: dict[GivenInvoice, GivenInvoice] = {}
    last_to_bill: dict[object, GivenInvoice] = {}
    order = {invoice: (numbers[invoice].revision, invoice.head.date or date.min) for invoice in family}
    for invoice in sorted(family, key=order.__getitem__):
        days = _days_billed(invoice, names)
        for earlier in dict.fromkeys(last_to_bill[day] for day in days if day in last_to_bill):
            if earlier in replaced_by or order[earlier] == order[invoice]:
                continue
            if _replaces(invoice, earlier, numbers[invoice], names):
                replaced_by[earlier] = invoice
                keep_place(invoice, earlier)
        last_to_bill |= dict.fromkeys(days, invoice)
    for earlier, later in reversed(replaced_by.items()):
        standing = replaced_by[earlier] = replaced_by.get(later, later)
        reissue = f"{standing.name} of {standing.head.date}" if standing.head.date else standing.name
        message = f"Invoice {earlier.name} was reissued. Invoice {reissue}, in {standing.head.path}, stands"
        notes.append(earlier.finding("copy", f"{message}, and only that one was checked."))
    return set(replaced_by)


def _days_billed(invoice: GivenInvoice, names: LineNames) -> list[object]:
    """An invoice that only adjusts days is no reissue of the one that first billed them."""
    groups = names.groups(invoice.lines)
    ordinary = [group for group in groups if group.role == "original"]
    periods = dict.fromkeys(group.period() for group in ordinary or groups)
    days: list[date | None] = [day for period in periods for day in days_between(*period)]
    return [(day, bool(ordinary)) for day in days or [None]]


def _replaces(later: GivenInvoice, earlier: GivenInvoice, number: _InvoiceNumber, names: LineNames) -> bool:
    """Whether the later, which bills some of the same days, takes the other's place. What is unclear gets a doubt."""
    if number.mark == "other" and _periods(later, names) != _periods(earlier, names):
        return False
    if number.mark in ("r", "other") and _may_be_only_a_change(later, earlier):
        doubt = f"invoice {later.name} may replace invoice {earlier.name}, or add to it: give only it if it replaces it"
        _doubt(later, doubt, [*later.lines, *earlier.lines])
        return False
    repeated = {names.name_and_role(line)[0] for line in later.lines}
    left_out = [line for line in earlier.lines if names.name_and_role(line)[0] not in repeated]
    if left_out and number.mark:
        _doubt(later, f"invoice {later.name} may correct only some lines of invoice {earlier.name}", left_out)
    return True


def _periods(invoice: GivenInvoice, names: LineNames) -> set[object]:
    return {(names.name_and_role(line)[0], line.start, line.end) for line in invoice.lines}


def _may_be_only_a_change(later: GivenInvoice, earlier: GivenInvoice) -> bool:
    """Whether it repeats no amount, and comes to the other sign or to under a quarter as much."""
    if {line.amount for line in later.lines} & {line.amount for line in earlier.lines if line.amount}:
        return False
    new, old = (sum((line.amount or ZERO for line in invoice.lines), ZERO) for invoice in (later, earlier))
    return new * old < 0 or abs(new) * 4 < abs(old)


def _number_as_original(invoice: GivenInvoice) -> None:
    """With 1001 Rev 2 given, 1001 is not missing."""
    printed = re.fullmatch(r"(.*\d)[\W_]*[^\W\d_][\D]*\d{0,2}\W*", invoice.name)
    if printed:
        invoice.parts = [replace(part, first_issued=(printed[1], part.date)) for part in invoice.parts]


def _doubt(invoice: GivenInvoice, doubt: str, lines: Sequence[InvoiceLine]) -> None:
    invoice.parts = [replace(part, doubt=doubt, doubted_lines=(*part.doubted_lines, *lines)) for part in invoice.parts]

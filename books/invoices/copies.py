"""Telling when two invoices are one: a copy, a later version, or a table typed from the ISO's own file."""

import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from itertools import product

from ...parsers.invoices.model import Invoice, InvoiceLine
from ...specs.headers import header_key, id_key
from ...validators.findings.finding import Finding
from ...validators.findings.identity import Subject, bare_name
from .model import dated_name

_ANY = object()
Contents = frozenset[tuple[Hashable, int]]


@dataclass(eq=False)
class GivenInvoice:
    """An invoice as one file gives it, with a part for each sheet that it runs over. `source` tells the files apart."""

    parts: list[Invoice]
    source: int
    # Other files that claim to be this invoice, with other lines.
    rivals: list["GivenInvoice"] = field(default_factory=list)

    @property
    def head(self) -> Invoice:
        return self.parts[0]

    @property
    def lines(self) -> list[InvoiceLine]:
        return [line for part in self.parts for line in part.lines]

    @property
    def customer(self) -> str | None:
        return _customer(self.head)

    @property
    def name(self) -> str:
        return self.head.number or dated_name(self.head.date, self.head.version)

    def finding(self, code: str, message: str, why_not_priced: str | None = None) -> Finding:
        """A note on it, or with `why_not_priced` a warning. A file may hold several, so the id has its number."""
        head = self.head
        subject = Subject(self.customer or "", invoice=id_key(head.number or str(head.date or "")))
        return Finding(
            code,
            "warning" if why_not_priced else "note",
            head.path,
            message,
            why_not_priced=why_not_priced,
            _subject=subject._replace(file=bare_name(head.path)),
        )


def number_key(number: str) -> str:
    """An invoice's number as it is compared: INV-001001 is inv 1001."""
    pieces = re.findall(r"\d+|[^\W\d_]+", id_key(number))
    return " ".join(piece.lstrip("0") or "0" for piece in pieces) or number


def given_in(invoices: Iterable[Invoice], source: int, notes: list[Finding]) -> list[GivenInvoice]:
    """One file's invoices. A number that comes again with other lines goes on with the same one. `notes` gains."""
    given: dict[object, GivenInvoice] = {}
    sheets: dict[tuple[object, Contents], Invoice] = {}
    for invoice in invoices:
        key = (number_key(invoice.number or ""), invoice.date, _customer(invoice))
        first = sheets.setdefault((key, _contents(invoice.lines)), invoice)
        if first is invoice or not invoice.lines:
            given.setdefault(key, GivenInvoice([], source)).parts.append(invoice)
        else:
            notes.append(_copy_note(GivenInvoice([invoice], source), GivenInvoice([first], source)))
    return list(given.values())


def without_copies(invoices: Sequence[GivenInvoice], notes: list[Finding]) -> list[GivenInvoice]:
    """Of those with the same lines and nothing to tell them apart, the one that says most. `notes` gains."""
    kept: dict[tuple[object, ...], list[GivenInvoice]] = defaultdict(list)
    by_number: dict[str, list[GivenInvoice]] = defaultdict(list)
    copies = set()
    for invoice in sorted(invoices, key=_says_least):
        contents = {_contents(invoice.lines), _contents(invoice.lines, as_printed=True)}
        sought = product(contents, *((_ANY,) if mark is None else (mark, None) for mark in _marks(invoice)))
        first = next((other for key in sought for other in kept.get(key, ()) if _may_be_one(invoice, other)), None)
        namesakes = by_number[number_key(invoice.head.number)] if invoice.head.number else []
        if first is not None:
            _complete(first, invoice)
        elif _joins_customers(invoice, namesakes):
            first = namesakes[0]
        else:
            namesakes += [invoice] if invoice.customer else []
            for key in product(contents, *((mark, _ANY) for mark in _marks(invoice))):
                kept[key].append(invoice)
            continue
        copies.add(invoice)
        notes.append(_copy_note(invoice, first))
    return [invoice for invoice in invoices if invoice not in copies]


def _says_least(invoice: GivenInvoice) -> tuple[bool, ...]:
    head = invoice.head
    has_times = any(line.ends_at_midnight for line in invoice.lines)
    has_totals = any(part.totals for part in invoice.parts)
    has_words = any(line.kind or line.comments for line in invoice.lines)
    said = (head.version, invoice.customer, head.number, head.date, has_times, head.sign_is_stated, has_totals)
    return (*(not value for value in said), not has_words)


def _marks(invoice: GivenInvoice) -> tuple[object, ...]:
    """What tells invoices with the same lines apart. A copy may lack any of it."""
    head = invoice.head
    digits = re.sub(r"^\D+(?=\d)", "", number_key(head.number)) if head.number else None
    return digits, head.date, invoice.customer


def _may_be_one(invoice: GivenInvoice, other: GivenInvoice) -> bool:
    if invoice.head.path == other.head.path or invoice.head.version != other.head.version:
        return False
    if any(None not in pair and pair[0] != pair[1] for pair in zip(_marks(invoice), _marks(other), strict=True)):
        return False
    # 1001 may be INV-1001, but A-1001 is not B-1001.
    numbers = {number_key(one.head.number) for one in (invoice, other) if one.head.number}
    return sum(not number[0].isdigit() for number in numbers) <= 1


def _joins_customers(invoice: GivenInvoice, namesakes: Sequence[GivenInvoice]) -> bool:
    """Whether it names no customer, and has the lines that its number has elsewhere for several."""
    if invoice.customer or len(namesakes) < 2:
        return False
    return _contents(invoice.lines) == _contents(line for other in namesakes for line in other.lines)


def _complete(kept: GivenInvoice, copy: GivenInvoice) -> None:
    number, day = kept.head.number or copy.head.number, kept.head.date or copy.head.date
    kept.parts = [replace(part, number=number, date=day) for part in kept.parts]


def _copy_note(copy: GivenInvoice, first: GivenInvoice) -> Finding:
    if copy.name and first.name:
        return copy.finding("copy", f"This is a copy of invoice {first.name} in {first.head.path}.")
    doubt = "if it is a second invoice, its days were billed twice: give each its Invoice Number"
    return copy.finding("copy", f"This has the same lines as {first.head.path}, and counts once.", doubt)


def _contents(lines: Iterable[InvoiceLine], *, as_printed: bool = False) -> Contents:
    """A To at midnight may have been typed as the day before, or have lost its time in a spreadsheet."""
    contents: Counter[Hashable] = Counter()
    for line in lines:
        end = line.end - timedelta(days=1) if line.end and line.ends_at_midnight and not as_printed else line.end
        contents[header_key(line.item), line.start, end, line.amount, line.statement, line.run] += 1
    return frozenset(contents.items())


def without_superseded(invoices: Sequence[GivenInvoice], notes: list[Finding]) -> list[GivenInvoice]:
    """Less those for which one of the ISO's own files stands. `notes` gains."""
    issued: dict[object, list[GivenInvoice]] = defaultdict(list)
    for invoice in invoices:
        if invoice.head.version:
            for key in (number_key(invoice.head.number or ""), invoice.head.date, *_amounts(invoice)):
                issued[key].append(invoice)
    standing = []
    for invoice in invoices:
        candidates = (other for key in _ways_to_find(invoice) for other in issued.get(key, ()))
        later = [other for other in candidates if _stands_for(other, invoice)]
        if not later:
            standing.append(invoice)
            continue
        newest = max(later, key=lambda other: str(other.head.version))
        keep_place(newest, invoice)
        what = "a later version" if invoice.head.version else "the ISO's own file"
        message = f"{newest.head.path} is {what} of this invoice, and only that one was checked."
        notes.append(invoice.finding("copy", message))
    return standing


def keep_place(standing: GivenInvoice, replaced: GivenInvoice) -> None:
    """Give it the number and date by which the one that it replaces stood among the others."""
    number, day = replaced.head.as_first_issued
    own_number, own_day = standing.head.as_first_issued
    first_issued = (number or own_number, min(filter(None, (day, own_day)), default=None))
    standing.parts = [replace(part, first_issued=first_issued) for part in standing.parts]


def _ways_to_find(invoice: GivenInvoice) -> Iterator[object]:
    if invoice.head.number:
        yield number_key(invoice.head.number)
    yield invoice.head.date or next(iter(_amounts(invoice)), None)


def _stands_for(issued: GivenInvoice, invoice: GivenInvoice) -> bool:
    """One day may have two statements, but those have no line in common."""
    new, old = issued.head, invoice.head
    assert new.version is not None
    if old.spec is not None or invoice.customer not in (None, issued.customer):
        return False
    if old.version is not None and old.version >= new.version:
        return False
    if new.number and old.number:
        is_typed_reissue = old.version is None and (old.date or date.min) > (new.date or date.max)
        return number_key(new.number) == number_key(old.number) and not is_typed_reissue
    if old.date is None:
        return bool(invoice.lines) and _amounts(invoice) <= _amounts(issued)
    if old.date != new.date:
        return False
    periods = {(line.item.casefold(), line.start) for line in issued.lines}
    has_common_line = any((line.item.casefold(), line.start) in periods for line in invoice.lines)
    return has_common_line or (old.version is None and bool(_amounts(invoice) & _amounts(issued)))


def _amounts(invoice: GivenInvoice) -> set[tuple[object, ...]]:
    """A typed table may have other names and the other sign."""
    return {(line.start, abs(line.amount or 0)) for line in invoice.lines}


def _customer(invoice: Invoice) -> str | None:
    return next((id_key(line.customer) for line in invoice.lines if line.customer), None)

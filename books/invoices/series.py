"""Each customer's invoices as a series, and the gaps that their numbers or the market's calendar show in it."""

import re
from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise

from ...specs import Market
from ...specs.headers import id_key
from ...validators.findings.finding import Finding
from ...validators.findings.identity import Subject
from .model import InvoiceId

_DAY = timedelta(days=1)
_MOST_DAYS_BEFORE = 8
_NUMBERED = re.compile(r"(.*?)(\d{1,18})(\D*)")


@dataclass(frozen=True)
class AbsentInvoices:
    """Invoices that are not given, just before `later`. `first` is the number or the day of the first of them."""

    later: InvoiceId
    documents: str
    shown_by: str
    first: str
    is_one: bool
    due: date | None = None

    @property
    def text(self) -> str:
        return f"{self.documents} {'is' if self.is_one else 'are'} not given, by {self.shown_by}"


class InvoiceSeries:
    """Give it the invoices oldest first, and the market of each one's lines, where that is known.

    Each comes with itself as it was first issued, since a reissue stands by the number and date of the original.
    """

    def __init__(self, invoices: Mapping[InvoiceId, InvoiceId], markets: Mapping[InvoiceId, Market]) -> None:
        self._markets = {invoices[invoice]: market for invoice, market in markets.items()}
        # One run of numbers may serve all of a company's customers.
        self._numbers_given = {_number(invoice) for invoice in (*invoices, *invoices.values())}
        self._digits_given = {digits_of(invoice.number or "") for invoice in (*invoices, *invoices.values())}
        self._places: dict[InvoiceId, int] = {}
        self._of_customer: dict[str | None, list[InvoiceId]] = {}
        for invoice, first_issued in invoices.items():
            series = self._of_customer.setdefault(invoice.customer, [])
            if not series or not _is_one_invoice(series[-1], first_issued):
                series.append(first_issued)
            self._places[invoice] = len(series) - 1
        # By customer, each gap and the places that are known to follow on directly, by the later invoice's place.
        self._gaps: dict[str | None, dict[int, AbsentInvoices]] = {customer: {} for customer in self._of_customer}
        self._unknown: dict[str | None, list[int]] = {customer: [] for customer in self._of_customer}
        for customer, series in self._of_customer.items():
            for place, (earlier, later) in enumerate(pairwise(series), start=1):
                self._compare(customer, place, earlier, later)
        self._gap_places = {customer: sorted(gaps) for customer, gaps in self._gaps.items()}

    def _compare(self, customer: str | None, place: int, earlier: InvoiceId, later: InvoiceId) -> None:
        """The ISO's own numbers run across its customers, so its calendar speaks before them."""
        due = self._due_between(earlier, later)
        skipped = None if later.version and due is not None else self._numbers_between(earlier, later)
        if due == [] or skipped == []:
            return
        if skipped:
            self._gaps[customer][place] = _gap_in_numbers(later, skipped)
        elif due:
            self._gaps[customer][place] = _gap_in_days(later, due)
        else:
            self._unknown[customer].append(place)

    def _due_between(self, earlier: InvoiceId, later: InvoiceId) -> list[date] | None:
        """None where the calendar does not say, as for tables that are not dated on its days."""
        market = later.market or self._markets.get(later) or self._markets.get(earlier)
        calendar = market.calendar if market else None
        if calendar is None or not calendar.statement_days or earlier.date is None or later.date is None:
            return None
        days = calendar.invoices_between(earlier.date, later.date)
        if later.version is None and not {earlier.date, later.date} <= set(days):
            return None
        return [day for day in days if earlier.date < day < later.date]

    def _numbers_between(self, earlier: InvoiceId, later: InvoiceId) -> list[str] | None:
        """The first and last number that no invoice has. None unless the two are of one rising run of numbers."""
        old, new = _number(earlier), _number(later)
        if old is None or new is None or (old[0], old[2]) != (new[0], new[2]) or new[1] <= old[1]:
            return None
        first, last = old[1] + 1, new[1] - 1
        while first <= last and (new[0], first, new[2]) in self._numbers_given:
            first += 1
        while first <= last and (new[0], last, new[2]) in self._numbers_given:
            last -= 1
        if first > last:
            return []
        printed = _NUMBERED.fullmatch(earlier.number or "")
        assert printed is not None
        return [f"{printed[1]}{number:0{len(printed[2])}}{printed[3]}" for number in sorted({first, last})]

    def place(self, invoice: InvoiceId) -> int:
        """Among its customer's invoices. The sheets of one invoice share a place."""
        return self._places[invoice]

    def lacks(self, customer: str | None, number: str) -> bool:
        """Whether some of a customer's invoices are given, but not one that a statement names."""
        return bool(number) and customer in self._of_customer and digits_of(number) not in self._digits_given

    def is_alone(self, invoice: InvoiceId) -> bool:
        return len(self._of_customer[invoice.customer]) == 1

    def gap_between(self, earlier: InvoiceId, later: InvoiceId) -> AbsentInvoices | None:
        """The first that shows."""
        places = self._gap_places[later.customer]
        at = bisect_left(places, self.place(earlier) + 1)
        if at < len(places) and places[at] <= self.place(later):
            return self._gaps[later.customer][places[at]]
        return None

    def is_unbroken(self, earlier: InvoiceId, later: InvoiceId) -> bool:
        """Whether the files show that no invoice is absent between the two."""
        places = self._unknown[later.customer]
        at = bisect_left(places, self.place(earlier) + 1)
        is_unknown = at < len(places) and places[at] <= self.place(later)
        return not is_unknown and self.gap_between(earlier, later) is None

    def has_gap_after(self, customer: str | None, issued: date | None) -> bool:
        """Whether an invoice that is not given could have billed a run of that day."""
        places = self._gap_places.get(customer)
        if not places:
            return False
        last = self._gaps[customer][places[-1]].later.date
        return last is None or issued is None or issued < last

    def gaps(self) -> Iterator[AbsentInvoices]:
        for gaps in self._gaps.values():
            yield from gaps.values()


def missing_invoice(gap: AbsentInvoices, *, matters: bool) -> Finding:
    """Only a note where no figure depends on it."""
    invoice = gap.later
    so = ", so the accrual is incomplete" if matters else ""
    return Finding(
        "missing_invoice",
        "warning" if matters else "note",
        invoice.path,
        f"{gap.text[0].upper()}{gap.text[1:]}. What was billed there is not known{so}.",
        customer=invoice.customer,
        date=gap.due,
        _subject=Subject(customer=id_key(invoice.customer or ""), invoice=gap.first, section="invoice"),
    )


def _gap_in_numbers(later: InvoiceId, numbers: Sequence[str]) -> AbsentInvoices:
    documents = f"invoice {numbers[0]}" if len(numbers) == 1 else f"invoices {numbers[0]} to {numbers[-1]}"
    return AbsentInvoices(later, documents, "the numbers of the others", id_key(numbers[0]), is_one=len(numbers) == 1)


def _gap_in_days(later: InvoiceId, days: Sequence[date]) -> AbsentInvoices:
    documents = f"the invoice of {days[0]}"
    if len(days) > 1:
        documents = f"the {len(days)} invoices of {days[0]} to {days[-1]}"
    return AbsentInvoices(later, documents, "the ISO's calendar", str(days[0]), is_one=len(days) == 1, due=days[0])


def digits_of(number: str) -> str:
    """An invoice's number may be quoted without its letters."""
    return id_key("".join(filter(str.isdigit, number)) or number)


def _number(invoice: InvoiceId) -> tuple[str, int, str] | None:
    """Its last digits, between what stands before and after them."""
    parts = _NUMBERED.fullmatch(invoice.number or "")
    if parts is None or _is_a_date(parts[2], invoice.date):
        return None
    return parts[1].casefold(), int(parts[2]), parts[3].casefold()


def _is_a_date(digits: str, issued: date | None) -> bool:
    """Numbers that are made from a day near the invoice's own do not count up, and so show no gap."""
    if issued is None or len(digits) not in (6, 8):
        return False
    days = (issued - _DAY * before for before in range(_MOST_DAYS_BEFORE))
    return any(digits in (f"{day:%y%m%d}", f"{day:%Y%m%d}", f"{day:%m%d%y}", f"{day:%m%d%Y}") for day in days)


def _is_one_invoice(first: InvoiceId, second: InvoiceId) -> bool:
    """One invoice may run over several sheets."""
    return first == second or (first.number is not None and (first.number, first.date) == (second.number, second.date))

"""What a history happens to hold, so that the tests can show that their seeds leave nothing out."""

from datetime import timedelta
from itertools import pairwise

from .books import Books
from .clock import LONG_DAY, SHORT_DAY
from .model import DAY_AHEAD


def _customer(test):
    return lambda history: any(map(test, history.customers))


def _run(test):
    return lambda history: any(map(test, history.runs))


def _invoice(test):
    return lambda history: any(map(test, history.invoices))


def _line(test):
    return _invoice(lambda invoice: any(map(test, invoice.lines)))


def _reissue_before_the_invoice(*, changed):
    def test(history):
        return any(
            entry.run.occasion == "reissue"
            and entry.invoice is not None
            and entry.invoice == before.invoice
            and bool(entry.change) == changed
            for before, entry in pairwise(Books(history).entries)
        )

    return test


def _is_slow(run):
    return max(run.stamps.values()) - min(run.stamps.values()) > timedelta(hours=1)


FEATURES = {
    "several customers": lambda history: len(history.customers) > 1,
    "the short day": lambda history: SHORT_DAY in history.days,
    "the long day": lambda history: LONG_DAY in history.days,
    "two months": lambda history: history.days[0].month != history.days[-1].month,
    "subaccounts": _customer(lambda customer: customer.subaccounts != [""]),
    "no subaccounts": _customer(lambda customer: customer.subaccounts == [""]),
    "five-minute reports": _customer(lambda customer: customer.five_minute),
    "hourly reports alone": _customer(lambda customer: not customer.five_minute),
    "a day-ahead summary": _customer(lambda customer: customer.day_ahead_summary),
    "no day-ahead summary": _customer(lambda customer: not customer.day_ahead_summary),
    "two runs in a day, with late summaries": _run(lambda run: run.occasion == "same day" and _is_slow(run)),
    "a changed reissue before the invoice": _reissue_before_the_invoice(changed=True),
    "an unchanged reissue before the invoice": _reissue_before_the_invoice(changed=False),
    "a second day-ahead run": _run(lambda run: run.item == DAY_AHEAD and run.occasion != "first"),
    "a resettlement": _run(lambda run: run.occasion == "resettlement"),
    "a second resettlement of some days": _run(lambda run: run.occasion == "second resettlement"),
    "a run not yet invoiced": lambda history: Books(history).unbilled != 0,
    "title rows": _invoice(lambda invoice: invoice.style.titles),
    "columns for the invoice's number": _invoice(lambda invoice: not invoice.style.titles),
    "subtotals": _invoice(lambda invoice: invoice.style.subtotals),
    "a total": _invoice(lambda invoice: invoice.style.total),
    "a line for several days": _line(lambda line: line.first < line.last),
    "a line for the change": _line(lambda line: line.type == "Resettlement"),
    "a reversal and a rebill": _line(lambda line: line.type == "Reversal"),
}


def features_of(history):
    return {name for name, holds in FEATURES.items() if holds(history)}

"""What each invoice bills: the runs that were issued by its date, less what was billed before."""

from datetime import timedelta

from .model import ITEMS, Line
from .settlement import amount_of


def bill(history):
    """Fill in the lines of every invoice. One with nothing to bill is not issued."""
    for customer in history.customers:
        for item in ITEMS:
            _bill_item(history, customer, item)
    history.invoices = [invoice for invoice in history.invoices if invoice.lines]


def charge_on(history, invoice, day, item):
    """What a day costs as of the invoice's date."""
    issued = [run for run in history.runs_of(invoice.customer, day, item) if run.issued <= invoice.date]
    return -amount_of(issued[-1])


def _bill_item(history, customer, item):
    billed = {}  # The charge for each day so far.
    taken = set()
    for invoice in history.invoices_of(customer):
        runs = [run for day in [*billed, *invoice.days] for run in history.runs_of(customer, day, item)]
        runs = [run for run in runs if run.issued <= invoice.date and run not in taken]
        charges = {run.day: -amount_of(run) for run in runs}
        resettled = {day: charge for day, charge in charges.items() if day in billed}

        for days in _periods(invoice.days, invoice.style):
            invoice.lines.append(Line(item, days[0], days[-1], sum(charges[day] for day in days)))
        invoice.lines += _resettlement_lines(item, billed, resettled, invoice.style)
        invoice.runs += runs
        taken.update(runs)
        billed |= charges


def _resettlement_lines(item, billed, resettled, style):
    named = billed if resettled and style.wide and not (style.pairs or style.daily) else resettled
    for days in _periods(named, style):
        before = sum(billed[day] for day in days)
        after = sum(resettled.get(day, billed[day]) for day in days)
        if style.pairs:
            yield Line(item, days[0], days[-1], -before, "Reversal")
            yield Line(item, days[0], days[-1], after, "Rebill")
        else:
            yield Line(item, days[0], days[-1], after - before, "Resettlement")


def _periods(days, style):
    """The days, grouped into those that share a line."""
    periods = []
    for day in sorted(days):
        if periods and not style.daily and periods[-1][-1] == day - timedelta(1):
            periods[-1].append(day)
        else:
            periods.append([day])
    return periods

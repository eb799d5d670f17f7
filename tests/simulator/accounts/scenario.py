"""From a seed to an account's reports and invoices."""

from dataclasses import replace
from datetime import date, timedelta
from random import Random

from ..inputs import cents
from . import schedule
from .mistakes import CORRECTIONS, MISTAKES, misreport
from .model import ENERGY, UPLIFT, AccountHistory, Invoice, Line, Report
from .schedule import INVOICE_DAYS, ONE_DAY

FORMS = ("BL_INVOICE", "table")
# Near Columbus Day, a month's end, Veterans Day, Thanksgiving and the year's end.
STARTS = (date(2025, 10, 3), date(2025, 10, 26), date(2025, 11, 2), date(2025, 11, 20), date(2025, 12, 24))


def simulate_account(seed, form, mistake=None, correction=None, *, every_invoice=False):
    """A history that is honest but for one of STORIES.

    In the months between the first invoices and a resettlement the ISO has nothing to bill but a fee. It then issues
    no invoice, which keeps the files few, unless `every_invoice`.
    """
    rng = Random(f"{seed} {form} {mistake} {correction}")
    days = _trading_days(rng)
    resettlements = rng.choice([1, 2] if mistake == "resettlement off" else [0, 0, 1, 2])
    items = rng.choice([(ENERGY,), (ENERGY, UPLIFT)])
    history = AccountHistory(form, correction, items, _reports(rng, days, resettlements), invoices=[])
    wrong_report = misreport(rng, history) if mistake == "report wrong" else None

    first_number = rng.randrange(95, 9999)
    for number, issued in enumerate(_invoice_days(rng, history, days, mistake, every_invoice), first_number):
        history.invoices.append(Invoice(issued, number, list(_lines(history, issued))))
    if mistake:
        history.mistake = MISTAKES[mistake](rng, history, wrong_report)
    if correction:
        CORRECTIONS[correction](rng, history, history.mistake)
    for invoice in history.invoices:
        _add_fees(invoice)
    return history


def _trading_days(rng):
    """The fewest days that reach three invoices, and perhaps one more at either end."""
    first = rng.choice(STARTS) + timedelta(rng.randrange(6))
    while schedule.first_billed_on(first + ONE_DAY) == schedule.first_billed_on(first):
        first += ONE_DAY
    days = [first]
    while len(set(map(schedule.first_billed_on, days))) < 3:
        days.append(days[-1] + ONE_DAY)
    return schedule.days_from(first - timedelta(rng.random() < 0.3), days[-1] + timedelta(rng.random() < 0.3))


def _reports(rng, days, resettlements):
    latest = {
        day: Report(
            day, schedule.reported_on(day), schedule.first_billed_on(day), cents(rng, 99, 400), cents(rng, 5, 90)
        )
        for day in days
    }
    reports = list(latest.values())

    def issue_again(day, issued, billed_on):
        change = rng.choice([-1, 1]) * cents(rng, 1, 30)
        latest[day] = replace(latest[day], issued=issued, billed_on=billed_on, mwh=latest[day].mwh + change)
        reports.append(latest[day])

    if rng.random() < 0.4:
        day = rng.choice(days)
        issued = schedule.business_day(latest[day].issued, rng.choice([1, 1, 2]))
        issue_again(day, issued, schedule.invoice_day_from(issued))
    resettled = days
    for months_on in (5, 11)[:resettlements]:
        start = rng.randrange(len(resettled))
        resettled = resettled[start : start + rng.choice([2, 3])]
        for day in resettled:
            issued = schedule.business_day(schedule.in_month(day, months_on - 1, 22), 1)
            issue_again(day, issued, schedule.monthly_invoice_day(day, months_on))
    return sorted(reports, key=lambda report: report.issued)


def _invoice_days(rng, history, days, mistake, every_invoice):
    """Two follow a mistake, to leave room for its correction. Otherwise the last to be due may not be out yet."""
    due = sorted({report.billed_on for report in history.reports})
    ends = [schedule.first_billed_on(days[-1])]
    if mistake == "resettlement off":
        ends.append(due[-1])
    elif rng.random() < 0.35 and (not mistake or (due[-1] - ends[0]).days > 60):
        due.pop()
    spare = [issued for end in ends for issued in INVOICE_DAYS[INVOICE_DAYS.index(end) + 1 :][:2]] if mistake else []
    issued = sorted({*due, *spare})
    return [
        day
        for day in INVOICE_DAYS
        if issued[0] <= day <= issued[-1] and (day in issued or every_invoice or day <= ends[0])
    ]


def _lines(history, issued):
    """A change to days that were billed before has the ordinary name. Only its period tells it from a first bill."""
    days = {report.day for report in history.reports if report.billed_on == issued}
    new_days = {day for day in days if history.versions(day)[0].billed_on == issued}
    for item in history.items:
        for billed in (new_days, days - new_days):
            for first, last in schedule.periods(billed):
                charge = sum(
                    history.charge(day, item, issued) - history.charge(day, item, issued - ONE_DAY)
                    for day in schedule.days_from(first, last)
                )
                if charge:
                    yield Line(item, first, last, charge, is_first_bill=billed is new_days)


def _add_fees(invoice):
    """Lines that no report covers: the month before on a monthly invoice, and a day on one that has nothing else."""
    if invoice.date == schedule.monthly_invoice_day(invoice.date, 0):
        last = invoice.date.replace(day=1) - ONE_DAY
        invoice.lines.append(Line("Invented Membership", last.replace(day=1), last, 416))
    if not invoice.lines:
        day = invoice.date - timedelta(5)
        invoice.lines.append(Line("Invented Fee", day, day, 7))

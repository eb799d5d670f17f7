"""The mistakes that an ISO makes in billing, and each way in which it puts them right."""

from dataclasses import replace
from decimal import Decimal

from ..inputs import cents
from .model import ENERGY, Line, Mistake
from .schedule import ONE_DAY

ADJUSTMENT_NAMES = (
    ENERGY,
    f"{ENERGY} Adjustment",
    f"Correction - {ENERGY}",
    f"Prior Period {ENERGY} True-Up",
    "Billing Adjustment",
    "Miscellaneous",
    "Per case 20417",
)
REVERSAL_NAMES = (ENERGY, f"{ENERGY} Reversal", f"Reversal of {ENERGY}")
REBILL_NAMES = (ENERGY, f"{ENERGY} Rebill")


def _some_dollars(rng):
    return rng.choice([1, 1, -1]) * cents(rng, 20, 900)


def _first_bills(invoice):
    return [line for line in invoice.lines if line.name == ENERGY and line.is_first_bill]


def misreport(rng, history):
    """Make the energy charge wrong in every version of a day's report. This comes before any billing."""
    last_billed = history.versions(max(report.day for report in history.reports))[0].billed_on
    day = rng.choice(sorted({report.day for report in history.reports if report.billed_on < last_billed}))
    error = _some_dollars(rng)
    for report in history.versions(day):
        report.error = error
    return history.versions(day)[0]


def _report_wrong(rng, history, report):
    invoice = next(invoice for invoice in history.invoices if invoice.date == report.billed_on)
    line = next(line for line in _first_bills(invoice) if report.day in line.days)
    return Mistake(report.error, invoice, line, invoice.date, report)


def _off(rng, invoice, line):
    by = _some_dollars(rng)
    line.charge += by
    return Mistake(by, invoice, line, invoice.date)


def _line_off(rng, history, _):
    invoice = rng.choice(history.invoices[:2])
    return _off(rng, invoice, rng.choice(_first_bills(invoice)))


def _resettlement_off(rng, history, _):
    invoice = history.invoices[-3]
    return _off(rng, invoice, next(line for line in invoice.lines if line.name == ENERGY))


def _day_twice(rng, history, _):
    """The second invoice's period starts a day early."""
    invoice = history.invoices[1]
    line = _first_bills(invoice)[0]
    line.first -= ONE_DAY
    charge = history.charge(line.first, ENERGY, history.invoices[0].date)
    line.charge += charge
    return Mistake(charge, invoice, line, invoice.date, days_early=1)


def _line_twice(rng, history, _):
    """The second invoice repeats a line of the first."""
    invoice = history.invoices[1]
    line = replace(_first_bills(history.invoices[0])[-1], is_first_bill=False)
    invoice.lines.append(line)
    return Mistake(line.charge, invoice, line, invoice.date)


def _days_skipped(rng, history, _):
    """The second invoice lacks a line. That shows once the third has gone on to later days."""
    invoice = history.invoices[1]
    line = rng.choice(_first_bills(invoice))
    invoice.lines.remove(line)
    return Mistake(-line.charge, invoice, line, history.invoices[2].date)


def _next_invoices(history, mistake):
    """The two after the mistake shows."""
    return [invoice for invoice in history.invoices if invoice.date > mistake.shows_on][:2]


def _add(mistake, invoice, name, charge):
    invoice.lines.append(Line(name, mistake.line.first, mistake.line.last, charge))
    mistake.corrected_on.append(invoice)
    return invoice.lines[-1]


def _adjust(rng, history, mistake):
    """A line that does not name the item may have the day on which it was entered for its period."""
    invoice = rng.choice(_next_invoices(history, mistake))
    line = _add(mistake, invoice, rng.choice(ADJUSTMENT_NAMES), -mistake.worth)
    if ENERGY not in line.name and rng.random() < 0.5:
        line.first = line.last = invoice.date - ONE_DAY


def _refund_in_two_parts(rng, history, mistake):
    name, part = rng.choice(ADJUSTMENT_NAMES), (mistake.worth * rng.choice([3, 5, 6]) / 10).quantize(Decimal("0.01"))
    for invoice, amount in zip(_next_invoices(history, mistake), (part, mistake.worth - part), strict=True):
        _add(mistake, invoice, name, -amount)


def _reverse(rng, history, mistake):
    _add(mistake, rng.choice(_next_invoices(history, mistake)), rng.choice(REVERSAL_NAMES), -mistake.line.charge)


def _reverse_and_rebill(rng, mistake, reversed_on, rebilled_on):
    _add(mistake, reversed_on, rng.choice(REVERSAL_NAMES), -mistake.line.charge)
    rebill = _add(mistake, rebilled_on, rng.choice(REBILL_NAMES), mistake.line.charge - mistake.worth)
    rebill.first += mistake.days_early * ONE_DAY


def _rebill_on_one_invoice(rng, history, mistake):
    invoice = rng.choice(_next_invoices(history, mistake))
    _reverse_and_rebill(rng, mistake, invoice, invoice)


def _rebill_on_two_invoices(rng, history, mistake):
    _reverse_and_rebill(rng, mistake, *_next_invoices(history, mistake))


def _fold(rng, history, mistake):
    """The next invoice's line for its own days takes in the correction, and does not say so."""
    invoice = history.invoices_after(mistake.invoice)[0]
    _first_bills(invoice)[0].charge -= mistake.worth
    mistake.corrected_on.append(invoice)


def _catch_up(rng, history, mistake):
    name = rng.choice([ENERGY, ENERGY, f"{ENERGY} Catch-Up"])
    _add(mistake, rng.choice(_next_invoices(history, mistake)), name, mistake.line.charge)


def _reissue_invoice(rng, history, mistake):
    wrong = mistake.invoice
    lines = [replace(line) for line in wrong.lines if line is not mistake.line]
    if mistake.line not in wrong.lines:
        lines.append(mistake.line)
    elif mistake.line.charge != mistake.worth:
        lines.append(replace(mistake.line, charge=mistake.line.charge - mistake.worth))
    reissue = replace(wrong, lines=lines, is_reissue=True)
    history.invoices.insert(history.invoices.index(wrong) + 1, reissue)
    mistake.corrected_on.append(reissue)


def _reissue_report(rng, history, mistake):
    """The change is billed under the ordinary name, and later versions are right too."""
    invoice, day = _next_invoices(history, mistake)[-1], mistake.report.day
    before = [report for report in history.versions(day) if report.issued < invoice.date]
    for later in history.versions(day)[len(before) :]:
        later.error = Decimal(0)
    if all(report.issued != invoice.date for report in history.versions(day)):
        history.reports.append(replace(before[-1], issued=invoice.date, billed_on=invoice.date, error=Decimal(0)))
        history.reports.sort(key=lambda report: report.issued)
    invoice.lines.append(Line(ENERGY, day, day, -mistake.worth))
    mistake.corrected_on.append(invoice)


MISTAKES = {
    "line off": _line_off,
    "resettlement off": _resettlement_off,
    "day twice": _day_twice,
    "line twice": _line_twice,
    "days skipped": _days_skipped,
    "report wrong": _report_wrong,
}
CORRECTIONS = {
    "adjustment": _adjust,
    "two parts": _refund_in_two_parts,
    "reversal": _reverse,
    "rebill": _rebill_on_one_invoice,
    "rebill later": _rebill_on_two_invoices,
    "folded": _fold,
    "catch-up": _catch_up,
    "invoice reissued": _reissue_invoice,
    "report reissued": _reissue_report,
}
_WAYS = {
    "line off": ("adjustment", "two parts", "rebill", "rebill later", "folded", "invoice reissued"),
    "resettlement off": ("adjustment", "two parts", "rebill", "invoice reissued"),
    "day twice": ("adjustment", "two parts", "rebill", "folded"),
    "line twice": ("adjustment", "reversal", "folded", "invoice reissued"),
    "days skipped": ("catch-up", "invoice reissued"),
    "report wrong": ("adjustment", "two parts", "report reissued"),
}
# Each mistake as it stands, and with each correction that suits it.
STORIES = [(mistake, correction) for mistake, ways in _WAYS.items() for correction in (None, *ways)]

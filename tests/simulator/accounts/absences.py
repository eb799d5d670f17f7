"""The absences that cannot show: what is left is, file for file, a whole history in which the ISO did err."""

from .schedule import monthly_invoice_day


def _reissue_before_the_invoice(history, absent):
    """The version that a day's first invoice billed is absent, and one that it replaced is held."""
    for day in {report.day for report in history.reports}:
        versions = history.versions(day)
        *replaced, billed = (report for report in versions if report.billed_on == versions[0].billed_on)
        if billed in absent and not absent.issuperset(replaced):
            return True
    return False


def _folded_from_before_the_first_invoice(history, absent):
    """A correction is folded into a line for other days, and those it is for were billed before any invoice held."""
    if history.correction != "folded":
        return False
    first_billed = history.versions(history.mistake.line.first)[0].billed_on
    return absent.issuperset(invoice for invoice in history.invoices if invoice.date <= first_billed)


def _reissue_in_months_with_no_invoice(history, absent):
    """A reissue and the invoice that billed its change are both absent, as is every invoice up to the resettlement.

    Only the calendar can show that, since numbers show the one invoice.
    """
    held = [invoice.date for invoice in history.invoices if invoice not in absent]
    for report in absent.intersection(history.reports):
        first_billed, resettled = history.versions(report.day)[0].billed_on, monthly_invoice_day(report.day, 5)
        is_billed_between = first_billed < report.billed_on < resettled
        if is_billed_between and min((day for day in held if day >= report.billed_on), default=None) == resettled:
            return history.form == "BL_INVOICE"
    return False


CANNOT_SHOW = {
    "reissue in months with no invoice": _reissue_in_months_with_no_invoice,
    "reissue before the invoice": _reissue_before_the_invoice,
    "folded from before the first invoice": _folded_from_before_the_first_invoice,
}


def excuse_for(history, absent):
    """The name of the rule by which the absence of these documents cannot show, or None."""
    return next((name for name, applies in CANNOT_SHOW.items() if applies(history, set(absent))), None)

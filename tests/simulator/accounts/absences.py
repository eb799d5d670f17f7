"""The absences that cannot show: what is left is, file for file, a whole history in which the ISO did err."""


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


CANNOT_SHOW = {
    "reissue before the invoice": _reissue_before_the_invoice,
    "folded from before the first invoice": _folded_from_before_the_first_invoice,
}


def excuse_for(history, absent):
    """The name of the rule by which the absence of these documents cannot show, or None."""
    return next((name for name, applies in CANNOT_SHOW.items() if applies(history, set(absent))), None)

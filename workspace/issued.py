"""The files as they stood on a past day, without what was issued after it."""

import re
from dataclasses import replace
from datetime import date

from ..parsers.clock import clock_of
from ..parsers.layouts.mis_heading import _from_file_name
from ..parsers.report import Files, Identity
from ..specs import Library, Market
from ..specs.markets import no_market
from ..validators.findings.result import Tally
from .survey import Survey


def issued_by(survey: Survey, day: date, library: Library) -> Survey:
    """Without the reports, invoices and price files that were issued after `day`, and with no word of them.

    A file with no version stamp goes by its operating day, and one that cannot be read by its name. A typed invoice's
    date is known only once it is read, so `InvoiceFiles` leaves those out.
    """

    def until_then(files: Files) -> Files:
        return {source: file for source, file in files.items() if not _is_later(file, source.name, day, library)}

    def is_named_later(path: str) -> bool:
        return _is_later(Identity(), re.split(r"[!/\\]", path)[-1], day, library)

    # The user's own figures were not issued by anybody, but the public prices among them were.
    public = {source: file for source, file in survey.own.items() if _is_public(file, library)}
    later = public.keys() - until_then(public).keys()
    tally = Tally()
    tally.absorb(survey.tally)
    tally.files = [file for file in tally.files if not is_named_later(file.path)]
    companions = until_then(survey.companions)
    later_companions = {source.path for source in survey.companions if source not in companions}
    tally.findings = [
        finding
        for finding in tally.findings
        if finding.file not in later_companions and not is_named_later(finding.file)
    ]
    return replace(
        survey,
        reports=until_then(survey.reports),
        invoices=until_then(survey.invoices),
        other_invoices=until_then(survey.other_invoices),
        companions=companions,
        own={source: file for source, file in survey.own.items() if source not in later},
        other_customers=until_then(survey.other_customers),
        tally=tally,
    )


def _is_public(identity: Identity, library: Library) -> bool:
    if identity.report is None or identity.report not in library:
        return False
    spec = library.spec(identity.report)
    return bool(spec.prices or spec.supplies)


def _is_later(identity: Identity, name: str, day: date, library: Library) -> bool:
    if identity.version is None and identity.date is None:
        identity = _as_named(name, library)
    if identity.version is None:
        return identity.date is not None and identity.date > day
    # No clock is more than a day from UTC's, so most files need no spec to tell.
    days_later = (identity.version.date() - day).days
    if abs(days_later) > 1:
        return days_later > 0
    return clock_of(_market_of(identity, library)).day_of(int(identity.version.timestamp())) > day


def _as_named(name: str, library: Library) -> Identity:
    for market in library.markets:
        if market.mis and (match := re.search(market.mis.file_name, name, re.IGNORECASE)):
            return _from_file_name(match, market)
    return Identity()


def _market_of(identity: Identity, library: Library) -> Market:
    """A report with a stamp and no spec has the layout of the MIS."""
    if identity.report is not None and identity.report in library:
        return library.spec(identity.report).market
    return next((market for market in library.markets if market.mis), no_market())

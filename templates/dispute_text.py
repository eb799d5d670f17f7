"""What `dispute` prints."""

from collections.abc import Iterator
from pathlib import Path

from ..books.requests.cautions import correction_deadlines, deadline_grounds, deadline_warning, unknown_deadline
from ..books.requests.model import Claim, Contact, Dispute
from ..books.requests.requirements import missing_in_words
from ..parsers.problems import plural
from .packet import request_folders
from .terminal import Line, finding_line
from .text import favour, money, other_kinds, visible

_MOST_LINES = 7


def dispute_summary(dispute: Dispute, out: str, contact: Contact, *, incomplete: bool) -> Iterator[Line]:
    """The requests, then the errors that are in none, then the other warnings. `incomplete` if a file was not read."""
    lines = []
    if not dispute.claims:
        extent = " in what could be checked" if incomplete else ""
        lines.append(Line(f"There is nothing to dispute{extent}, so nothing was written."))
    for claim, folder in zip(dispute.claims, request_folders(dispute.claims), strict=True):
        lines += _request_lines(claim, Path(out, folder), contact, is_only=len(dispute.claims) == 1)
    left_out = [finding_line(omission.finding, f" Left out: {omission.reason}.") for omission in dispute.left_out]
    lines += _paragraph("Not claimed", left_out)
    lines += _paragraph("To look into", [finding_line(finding) for finding in dispute.cautions])
    return (Line(visible(line.text), line.tone) for line in lines)


def _request_lines(claim: Claim, folder: Path, contact: Contact, *, is_only: bool) -> Iterator[Line]:
    title = "Request"
    if not is_only:
        invoice = claim.invoice_number or claim.invoice_file
        title += f" for customer {claim.customer or '(blank)'}" + (f", invoice {invoice}" if invoice else "")
    about = [claim.kind.name.lower() if claim.kind else "", *claim.subject]
    if any(about):
        title += f" ({', '.join(filter(None, about))})"
    yield Line(f"{title}: {_errors(claim)}, {_amount(claim)}.")
    procedure = claim.procedure
    if claim.is_meter_data and procedure:
        under = f", under {procedure.provision}" if procedure.provision else ""
        yield Line(f"This is about meter data, so it is a {procedure.title}{under}.")
    yield from (Line(text, "warn") for text in correction_deadlines(claim))
    for warning in filter(None, [missing_in_words(claim, contact), unknown_deadline(claim), *claim.warnings]):
        yield Line(warning, "warn")
    if claim.deadline:
        yield Line(f"Deadline: {claim.deadline}. {deadline_grounds(claim)}", "warn")
    passed = deadline_warning(claim)
    if passed:
        yield Line(passed, "bad")
    yield Line(
        f"wrote {folder / 'request.html'}, claim.json, evidence.xlsx, SHA256SUMS and the sources. Nothing was sent."
    )


def _errors(claim: Claim) -> str:
    """The request asks for every figure to be corrected, but a subaccount's repeat of an error is not another error."""
    places = {error.location for error in claim.errors}
    errors = sum(error.repeat_of not in places for error in claim.errors)
    if errors == len(claim.errors):
        return plural(errors, "error")
    return f"{plural(errors, 'error')} in {plural(len(claim.errors), 'figure')}"


def _amount(claim: Claim) -> str:
    others = other_kinds(claim.dollars)
    if claim.amount or not others:
        asked = f"{money(abs(claim.amount))} {favour(claim.amount)}"
    else:
        asked = "with no amount asked"
    return f"{asked} (beside that, {' and '.join(others)})" if others else asked


def _paragraph(title: str, lines: list[Line]) -> list[Line]:
    if not lines:
        return []
    rest = [Line(f"... and {len(lines) - _MOST_LINES:,} more.")] if len(lines) > _MOST_LINES else []
    return [Line(""), Line(f"{title} ({len(lines):,}):"), *lines[:_MOST_LINES], *rest]

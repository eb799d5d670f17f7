"""The findings and ties once repayments and gaps are known: what was repaid is history."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import partial

from ...validators.findings.dollars import ZERO
from ...validators.findings.finding import Addend, Finding, evidence_of
from ..invoices.findings import priced
from ..invoices.model import InvoiceId, Tie
from .differences import Difference


def restated_findings(
    findings: Sequence[tuple[Finding, InvoiceId]], differences: Sequence[Difference]
) -> Iterator[tuple[Finding, InvoiceId]]:
    """Each finding with what is still outstanding of it. A line that only repays has none."""
    by_finding = {id(one.finding): one for one in differences if one.finding is not None}
    repaying = {(tie.invoice, tie.line.line) for one in differences if _only_repays(one) for tie in one.ties}
    repeating = {(one.invoice, _line(one)): one for one in differences if one.repeats and not one.repays}
    for finding, invoice in findings:
        if finding.code != "days_skipped" and (invoice, finding.line) in repaying:
            continue
        if finding.code in ("missing_days", "not_checked") and (repeat := repeating.get((invoice, finding.line))):
            yield _repaid_twice(finding, repeat), invoice
            continue
        difference = by_finding.get(id(finding))
        yield (finding if difference is None else _restated(finding, difference)), invoice


def restated_ties(ties: Sequence[Tie], differences: Sequence[Difference]) -> Iterator[Tie]:
    """A line that only repays ties, to its runs and to what it gives back."""
    by_line = {(tie.invoice, tie.line.line): one for one in differences for tie in one.ties}
    for tie in ties:
        difference = by_line.get((tie.invoice, tie.line.line))
        if difference is None:
            yield tie
        elif _only_repays(difference):
            checked = tie.if_whole or tie
            remark = f"it puts right {_places([earlier for earlier, _ in difference.repays])}"
            cleared = replace(checked, why_not_priced="", unconfirmed="", billed_before=None, missing=())
            yield replace(cleared, outcome="tied", expected=tie.line.amount, remark=remark, only_repays=True)
        elif difference.is_settled:
            yield replace(tie, remark=f"put right by {_places([later for later, _ in difference.repaid_by])}")
        elif difference.doubt:
            yield replace(tie, unconfirmed=difference.doubt)
        else:
            yield tie


def _only_repays(difference: Difference) -> bool:
    return difference.is_settled and not difference.repaid_by


def _restated(finding: Finding, difference: Difference) -> Finding:
    if difference.repaid_by:
        finding = _with_repayments(finding, difference)
    if difference.is_settled:
        no_dollars = partial(replace, impact=None, counted=False, unconfirmed_impact=None, why_not_priced=None)
        return no_dollars(finding, severity="note", _evidence=None)
    if finding.impact is None:
        return finding
    if difference.repays:
        earlier = _places([earlier for earlier, _ in difference.repays])
        given_back = abs(sum(amount for _, amount in difference.repays))
        finding = replace(finding, message=f"{finding.message} Of that, {given_back:,.2f} puts right {earlier}.")
    is_established = difference.is_established
    if finding.counted and not is_established:
        finding = replace(finding, severity="warning", message=f"{finding.message} {difference.doubt}")
    evidence = evidence_of(finding)
    addends = [*(evidence.addends if evidence else ()), *_addends(difference)]
    return priced(finding, difference.left, addends, established=is_established)


def _repaid_twice(finding: Finding, repeat: Difference) -> Finding:
    """It is only unconfirmed, since a run that is not given may be of just that size."""
    assert repeat.repeats is not None
    message = f"{finding.message} If there is no such run, it repeats the repayment on {_place(repeat.repeats)}."
    finding = replace(finding, message=message, line_item=repeat.account.line_item)
    return priced(finding, repeat.amount, [], established=False)


def _with_repayments(finding: Finding, difference: Difference) -> Finding:
    later = [later for later, _ in difference.repaid_by]
    repaid = sum((amount for _, amount in difference.repaid_by), ZERO)
    extent = "That was" if difference.is_settled else f"Of that, {abs(repaid):,.2f} was"
    message = f"{finding.message} {extent} put right by {_places(later)}."
    if not difference.is_settled and any(one.is_unchecked for one in later):
        message += " If that line is instead a resettlement whose reports are not given, all of it still stands."
    return replace(finding, message=message, repaid=repaid, repaid_on=later[-1].invoice.date)


def _addends(difference: Difference) -> Iterator[Addend]:
    """What other lines have settled, in this invoice's own sense, so that a request's working adds up."""
    sign = difference.ties[-1].sign if difference.ties else 1
    settled: list[tuple[Difference, Decimal]] = [
        *difference.repaid_by,
        *((earlier, -amount) for earlier, amount in difference.repays),
    ]
    for other, amount in settled:
        yield Addend(
            f"Set against invoice {other.invoice.name}", other.invoice.path, _line(other), amount, amount * sign
        )


def _line(difference: Difference) -> int | None:
    if difference.ties:
        return difference.ties[-1].line.line
    return difference.finding.line if difference.finding else None


def _places(differences: Sequence[Difference]) -> str:
    return " and ".join(dict.fromkeys(map(_place, differences)))


def _place(difference: Difference) -> str:
    invoice = difference.invoice
    name = f"invoice {invoice.name}"
    if invoice.date and str(invoice.date) not in name:
        name += f" of {invoice.date}"
    if difference.in_reports:
        return f"the errors in the reports that {name} billed"
    if difference.finding is not None and difference.finding.code == "days_skipped":
        return f"the days that were skipped before {name}"
    return f"line {_line(difference)} of {name}"

"""What a request's author should know before filing it. None of it goes in the letter."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta

from ...parsers.problems import plural
from ...specs.today import today
from ...validators.billing.entries import Settlements
from ...validators.findings.finding import Finding
from ...validators.findings.result import CommandResult
from ...validators.runs.dates import name_days
from ..invoices.model import TieOut
from .meter_data import threshold_in_words
from .meter_deadlines import next_in_words
from .model import Claim, LeftOut, authority, billed_elsewhere

_MOST_NAMED = 10
_WRONG_IF = {
    "in_report": "A claim on a report's figure is wrong if the report has been reissued and you never downloaded the "
    "new version, or if {later} already repays it. Your files cannot show either.",
    "mismatch": "A claim on an invoice's line is wrong if it bills a reissued report that you never downloaded, if "
    "{later} already repays it, or if the line corrects an error on {earlier}. Your files cannot "
    "show these.",
    "billed_twice": "A claim that days were billed twice is wrong if the second line bills a reissued report that you "
    "never downloaded, or if {later} reverses either line. Your files cannot show either.",
    "days_skipped": "A claim that days were skipped is wrong if {later} or another that is not here bills them, or if "
    "a reissued report that you never downloaded changes their amount.",
    "invoice_total": "A claim on an invoice's total is wrong if {later} already repays it, if the total carries a "
    "balance from {earlier} that no line shows, or if the invoice has been reissued. Your files cannot show these.",
}


def other_findings(results: Sequence[CommandResult], candidates: Sequence[Finding]) -> list[Finding]:
    """The errors and warnings on current files that no request could be about, each once."""
    taken = {(error.location, error.code) for error in candidates}
    superseded = {file.path for result in results for file in result.files if file.status == "superseded"}
    is_checked = any(result.command == "check" for result in results)
    others = {}
    for finding in (finding for result in results for finding in result.findings):
        matters = finding.severity != "note" or finding.code == "through_inferred"
        is_said = (finding.location, finding.code) in taken or (is_checked and finding.code == "see_check")
        if matters and not finding.knock_on and not is_said and finding.file not in superseded:
            others[finding.location, finding.message] = finding
    return list(others.values())


def cautions_for(
    claim: Claim,
    others: Sequence[Finding],
    left_out: Sequence[LeftOut],
    results: Sequence[CommandResult],
    last_issued: date | None,
) -> list[str]:
    """Most urgent first. `last_issued` is when the customer's last run before the invoice was issued."""
    cautions = [*_on_the_deadline(claim), *_why_it_may_be_refused(claim)]
    cautions += [*_on_the_invoice(claim, last_issued), *_on_gaps_that_cannot_show(claim, results)]
    cautions += [*_on_the_rules(claim), *_on_the_errors(claim)]
    cautions += _on_missing_summaries(claim, Settlements(results[0].run_totals))
    cited = {file.path for file in claim.files}
    cautions += [f"{finding.location}: {finding.message}" for finding in others if finding.file in cited]
    omitted = sum((omission.finding.customer or "") == claim.customer for omission in left_out)
    if omitted:
        cautions.append(f"This customer has {plural(omitted, 'finding')} in no request.")
    return cautions


def deadline_warning(claim: Claim) -> str | None:
    if claim.deadline is None or claim.deadline >= today():
        return None
    late = sorted({limit.day for limit in claim.time_limits if limit.day and limit.deadline < today()})
    if any(limit.deadline >= today() for limit in claim.time_limits):
        return f"The deadline has passed for {name_days(late)}. Use --leave-out to file the other days in time."
    rule = claim.procedure and claim.procedure.deadline
    unless = f", unless {rule.unless}" if rule and rule.unless else ""
    return f"The deadline, {claim.deadline}, has passed. A late request may be refused{unless}."


def deadline_grounds(claim: Claim) -> str:
    """What a known deadline rests on, in whole sentences."""
    rule = claim.procedure and claim.procedure.deadline
    if rule and (claim.open_until or not rule.documented):
        return f"Confirm it: it rests on {claim.deadline_source}."
    grounds = f"It rests on {claim.deadline_source}."
    if rule:
        return grounds
    first = claim.meter_schedules[0]
    ends = f"It ends at {first.ends_at}." if first.ends_at else ""
    return " ".join(filter(None, [grounds, claim.deadline_doubt, ends]))


def correction_deadlines(claim: Claim) -> list[str]:
    """For each month whose meter data can still be corrected, which saves the money with no request."""
    return [
        next_in_words(schedule)
        for schedule in claim.meter_schedules
        if not all(step.passed for step in schedule.corrections)
    ]


def holiday_doubts(claim: Claim) -> list[str]:
    rule = claim.procedure and claim.procedure.deadline
    if not rule or claim.deadline is None:
        return []
    earliest = min(claim.time_limits, key=lambda limit: limit.deadline)
    if claim.open_until:
        return list(rule.doubts(earliest.deadline, earliest.counted_from))
    return list(rule.doubts(earliest.counted_from + timedelta(days=1), earliest.deadline))


def unknown_deadline(claim: Claim) -> str | None:
    """The market's usual deadline must not be taken for that of meter data, or of a dispute that is still open."""
    if (rule := claim.open_until) and claim.deadline is None:
        return (
            f"The deadline is {rule.business_days} business days before the {rule.run} is scheduled, and that date is "
            "not known. Give it under dispute.open_until in a market.toml of your own."
        )
    if not claim.is_meter_data or claim.procedure is None or claim.procedure.deadline or claim.deadline:
        return None
    return f"The deadline is not known: meter data has one of its own. Ask {claim.market.name} now."


def _why_it_may_be_refused(claim: Claim) -> Iterator[str]:
    procedure = claim.market.meter_dispute
    if claim.warnings:
        yield from claim.warnings
    elif claim.is_meter_data and procedure is not None and procedure.threshold is not None:
        yield f"{threshold_in_words(procedure.threshold)} Check that each asset reaches it."


def _on_the_deadline(claim: Claim) -> Iterator[str]:
    procedure = claim.procedure
    yield from correction_deadlines(claim)
    if claim.deadline is not None:
        yield from filter(None, [deadline_warning(claim)])
        yield f"The deadline is {claim.deadline}. {deadline_grounds(claim)}"
        if procedure and procedure.deadline and procedure.deadline.unless and claim.deadline >= today():
            yield f"It does not bind you if {procedure.deadline.unless}."
    elif unknown := unknown_deadline(claim):
        yield unknown
    elif procedure is None or procedure.deadline is None:
        yield "Tieout does not know this market's rule on how long you have to file. Ask its operator."
    else:
        yield "The deadline runs from the invoice's date, which was not given."


def _on_the_invoice(claim: Claim, last_issued: date | None) -> Iterator[str]:
    if claim.invoice_file is not None or claim.statements:
        return
    habits = claim.market.invoice
    if claim.invoice_date and last_issued and (claim.invoice_date - last_issued).days > habits.monthly_cycle_days:
        yield f"The last of these reports was issued on {last_issued}, long before the invoice. Is it the right one?"
    if len(claim.days) > 1:
        yield "No invoice file was given, so check that one invoice billed all these days."


def _on_gaps_that_cannot_show(claim: Claim, results: Sequence[CommandResult]) -> Iterator[str]:
    """For each kind of error in it, the document that would undo it and whose absence leaves no trace."""
    invoices = (invoice for result in results if isinstance(result, TieOut) for invoice in result.invoices)
    dates = [invoice.date for invoice in invoices if invoice.date and (invoice.customer or "") == claim.customer]
    later = f"an invoice issued after {max(dates)}" if dates else "a later invoice"
    earlier = f"an invoice issued before {min(dates)}" if dates else "an earlier invoice"
    kinds = dict.fromkeys(error.code if error.report is None else "in_report" for error in claim.errors)
    for kind in kinds:
        yield _WRONG_IF.get(kind, _WRONG_IF["mismatch"]).format(later=later, earlier=earlier)


def _on_the_rules(claim: Claim) -> Iterator[str]:
    observed = [
        str(number)
        for number, error in enumerate(claim.errors, 1)
        if authority(error, claim.procedure)[0] == "observed"
    ]
    if not observed:
        return
    named = ", ".join(observed[:_MOST_NAMED]) + (" and others" if len(observed) > _MOST_NAMED else "")
    yield (
        f"The rule behind {'errors' if len(observed) > 1 else 'error'} {named} is only observed in the ISO's reports, "
        "as the letter says. Add the provision that supports it, if you know one."
    )


def _on_the_errors(claim: Claim) -> Iterator[str]:
    for number, error in enumerate(claim.errors, 1):
        if error.why_not_priced:
            yield f"Error {number} has no amount: {error.why_not_priced}."
        elif error.unconfirmed_impact:
            yield (
                f"Error {number} would be worth {error.unconfirmed_impact:+,.2f} dollars more under a rule that is "
                "inferred. To ask for that too, pass --include-inferred."
            )
        why = "has been repaid or is on another invoice" if error.repaid else "this invoice did not bill"
        for item, amount in billed_elsewhere(error).items():
            yield f"Error {number} is also worth {amount:+,.2f} dollars in {item}, which {why}."
        if error.basis == "inferred" or error.severity != "error":
            yield f"Error {number} rests on a rule or a link that is not confirmed."


def _on_missing_summaries(claim: Claim, settlements: Settlements) -> Iterator[str]:
    consequences = {
        "mismatch": "If it has the right figures, this was never billed.",
        "own_differs": "The amount leaves out what only it holds, such as shares of pool amounts, and may be too high.",
    }
    cautions = set()
    for error in claim.errors:
        history = settlements.history(error.customer, error.date, error.line_item or "")
        if error.code in consequences and error.report and history and not history[-1].whole:
            cautions.add(f"The summary report for {error.line_item} was not given. {consequences[error.code]}")
    yield from sorted(cautions)

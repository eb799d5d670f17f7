"""`close`: what to book for a month, on all that had been issued by the day of the run."""

from collections.abc import Sequence
from datetime import UTC, date, datetime
from importlib.metadata import version

from ...books.close.booking import Booking, invoice_name
from ...books.close.gaps import missing, stops
from ...books.close.journal import ChartOfAccounts
from ...books.close.model import Close
from ...books.close.months import last_day
from ...books.close.record import CloseRecord
from ...books.review.model import Reviewed, Run, alike
from ..workspace import Workspace


def close(
    month: str,
    workspace: Workspace,
    run: Run,
    earlier: Sequence[CloseRecord],
    chart: ChartOfAccounts,
    *,
    by: str,
    note: str,
) -> Close:
    """It writes nothing. The record's `overruled` has what should stop it: the caller decides whether that does."""
    tied = workspace.every_invoice
    booking = Booking(month, earlier, tied, run.digests)
    record = CloseRecord(
        month=month,
        first_month=booking.first_month,
        as_of=run.today,
        closed_by=by,
        closed_at=datetime.now(UTC).replace(microsecond=0),
        note=note,
        version=version("tieout"),
        checksum=run.checksum,
        overruled=tuple(stops(month, run, tied, booking, earlier)),
        missing=tuple(dict.fromkeys(missing(month, run, tied, booking, workspace.library))),
        booked=tuple(booking.booked()),
        accrued=tuple(booking.accrued(run.estimates)),
        accrued_from=booking.accrued_from(run.files),
    )
    invoices = {(line.customer, line.invoice) for line in record.booked}
    bills = [
        bill for bill in run.bills if (booking.customer(bill.invoice.customer), invoice_name(bill.invoice)) in invoices
    ]
    return Close(
        record=record,
        accrued_before=earlier[-1].accrued if earlier else (),
        chart=chart,
        bills=bills,
        disputes=alike(member for member in run.reviewed if _is_unresolved(member, last_day(month))),
    )


def _is_unresolved(member: Reviewed, up_to: date) -> bool:
    finding = member.finding
    is_money = bool(finding.impact or finding.why_not_priced) and member.concern == "decision"
    return is_money and member.status in ("open", "watching", "disputed") and (finding.date or date.min) <= up_to

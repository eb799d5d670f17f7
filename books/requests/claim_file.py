"""claim.json: a request in the form that scripts, and `tieout ledger`, read back."""

# From Python 3.14, `date: date` would otherwise find the field and not the type.
from __future__ import annotations

from datetime import date, datetime
from decimal import Decimal
from typing import Annotated

import msgspec

from ...validators.findings.dollars import ZERO
from ...validators.findings.finding import Finding, evidence_of
from ...validators.findings.run_totals import Statement
from .model import Claim, authority, claimed, claimed_by_line_item, is_of_run

FILE_NAME = "claim.json"
FORMAT = 1
# No figure that a report can print has more digits, and no sum of such figures overflows.
_MOST_DIGITS = 400


class ClaimedError(msgspec.Struct, frozen=True, kw_only=True):
    """`impact` is what is asked for. `version` is that of the file, and `reads` the other reports in its rule.

    `id` is the finding's. Requests that were written before findings had ids lack it. `repaid` is what had been
    put right when the request was written, and `billed_before` what earlier invoices billed of an error that grew.
    """

    code: str
    report: str | None
    date: date | None
    version: Annotated[datetime, msgspec.Meta(tz=True)] | None
    file: str
    line: int | None
    section: str | None
    key: dict[str, str]
    column: str | None
    reported: Decimal | None
    expected: Decimal | None
    impact: Decimal
    by_line_item: dict[str, Decimal]
    estimated: bool
    reads: list[str]
    # It is in the change that one statement billed, which no later one restates.
    of_run: bool = False
    basis: str | None = None
    source: str | None = None
    id: str | None = None
    repaid: Decimal = ZERO
    billed_before: dict[str, Decimal] = {}

    def __post_init__(self) -> None:
        _refuse_unusable(self)


class ClaimFile(msgspec.Struct, frozen=True, kw_only=True):
    """`amount` is positive when the ISO owes the customer. `unpriced` counts the errors that ask for no figure."""

    format: int = FORMAT
    amount: Decimal
    market: str | None
    customer: str | None
    invoice: str | None
    invoice_date: date | None
    deadline: date | None
    by_line_item: dict[str, Decimal]
    unpriced: int
    errors: list[ClaimedError]
    meter_data: bool = False
    kind: str | None = None
    missing_fields: list[str] = []
    deadline_source: str | None = None
    deadline_doubt: str | None = None
    next_deadline: date | None = None

    def __post_init__(self) -> None:
        _refuse_unusable(self)


def _refuse_unusable(entry: msgspec.Struct) -> None:
    """JSON can hold figures and days that no arithmetic can be done on."""
    for key, stated in msgspec.structs.asdict(entry).items():
        for value in stated.values() if isinstance(stated, dict) else [stated]:
            if isinstance(value, Decimal) and not (value.is_finite() and value.adjusted() < _MOST_DIGITS):
                raise ValueError(f"`{key}` is {value}, which is no amount")
            if key == "date" and value is not None and not date.min.year < value.year < date.max.year - 1:
                raise ValueError(f"`{key}` is {value}, which is no operating day")


def claim_file(claim: Claim, names: dict[str, str], missing_fields: list[str]) -> ClaimFile:
    """`names` gives each cited file's name in the packet, by its path."""
    versions = {file.path: file.version for file in claim.files}
    statements = {statement.file: statement for statement in claim.statements}
    return ClaimFile(
        amount=claim.amount + ZERO,
        market=claim.market.name or None,
        customer=claim.customer or None,
        invoice=claim.invoice_number or None,
        invoice_date=claim.invoice_date,
        deadline=claim.deadline,
        by_line_item=claim.by_line_item,
        unpriced=sum(error.impact_kind in ("not_priced", "unconfirmed") for error in claim.errors),
        errors=[
            _error(claim, error, names[error.file], versions[error.file], statements.get(error.file))
            for error in claim.errors
        ],
        meter_data=claim.is_meter_data,
        kind=claim.kind.name if claim.kind else None,
        missing_fields=missing_fields,
        deadline_source=claim.deadline_source if claim.deadline else None,
        deadline_doubt=claim.deadline_doubt or None,
        next_deadline=claim.next_deadline,
    )


def _error(
    claim: Claim, error: Finding, file: str, version: datetime | None, statement: Statement | None
) -> ClaimedError:
    evidence = evidence_of(error)
    addresses = evidence.working.rule.reads if evidence and evidence.working else frozenset()
    basis, source = authority(error, claim.procedure)
    return ClaimedError(
        code=error.code,
        report=error.report,
        date=error.date,
        version=version,
        file=file,
        line=error.line,
        section=error.section,
        key=dict(error.key),
        column=error.column,
        reported=error.reported,
        expected=error.expected,
        impact=claimed(error),
        by_line_item=dict(claimed_by_line_item(error)),
        estimated=error.estimated,
        reads=sorted({address.report for address in addresses if address.report}),
        of_run=statement is not None and is_of_run(error, statement),
        basis=basis,
        source=source,
        id=error.id,
        repaid=error.repaid or ZERO,
        billed_before=dict(evidence.billed_before) if evidence else {},
    )

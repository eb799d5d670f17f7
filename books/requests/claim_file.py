"""claim.json: a request in the form that scripts, and `tieout ledger`, read back."""

# From Python 3.14, `date: date` would otherwise find the field and not the type.
from __future__ import annotations

from datetime import date, datetime
from decimal import Decimal

import msgspec

from ...validators.findings.dollars import ZERO
from ...validators.findings.finding import Finding, evidence_of
from ...validators.findings.run_totals import Statement
from .model import Claim, authority, claimed, claimed_by_line_item, is_of_run

FILE_NAME = "claim.json"
FORMAT = 1


class ClaimedError(msgspec.Struct, frozen=True, kw_only=True):
    """`impact` is what is asked for. `version` is that of the file, and `reads` the other reports in its rule.

    `id` is the finding's. Requests that were written before findings had ids lack it.
    """

    code: str
    report: str | None
    date: date | None
    version: datetime | None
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
    )

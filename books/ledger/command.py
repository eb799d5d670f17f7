"""The ledger: the results of the reports, the invoices and the own data, put together by month."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from ...specs import Library, Spec
from ...validators.billing.entries import Settlements
from ...validators.findings.dollars import ZERO, Account
from ...validators.findings.finding import Finding
from ...validators.findings.result import CommandResult, Tally
from ...validators.shadow.model import Shadow
from ..bills.levels import levels_of_run
from ..bills.model import Levels
from ..bills.verdicts import make_bills
from ..estimates.model import EstimatedAmount
from ..invoices.groups import days_between
from ..invoices.model import InvoiceId, Tie, TieOut
from ..requests.claim_file import ClaimFile
from ..requests.overlaps import counted_once
from .calendar import calendar
from .invoice_credits import less_repayments
from .model import Ledger, LedgerEntry, MonthRow
from .months import month_rows
from .requests import Credits


@dataclass(frozen=True)
class UnsettledDays:
    """The estimate of the days that no report or invoice has settled, and the files and findings behind it.

    `estimated_lines` are the file and line of each invoice line that has no report and was held against an estimate.
    `differences` are the findings on those.
    """

    amounts: tuple[EstimatedAmount, ...]
    tally: Tally
    estimated_lines: frozenset[tuple[str, int]]
    differences: tuple[Finding, ...]


def keep_ledger(
    checked: CommandResult,
    tied: TieOut,
    on_own_data: Shadow | None,
    unsettled: UnsettledDays | None,
    requests: Mapping[str, ClaimFile],
    library: Library,
) -> Ledger:
    """The months and their findings, from results that share no finding. A dollar that two of them have counts once."""
    settlements = tied.settlements
    results = [checked, tied] if on_own_data is None else [checked, tied, on_own_data]
    credits = Credits(requests, tied, results) if requests else None
    if credits is not None:
        results[1] = tied = less_repayments(tied, credits.repaying)
    tally = Tally(run_totals=list(checked.run_totals))
    for part in counted_once(results):
        tally.absorb(part)
    tally.findings += unsettled.differences if unsettled else ()
    bills = make_bills(results, tally.findings, library, unsettled.estimated_lines if unsettled else ())
    # What an estimate lacks is no error in a bill, so it must not count among the findings that are not priced.
    amounts = tally.amounts()
    estimates = unsettled.amounts if unsettled else ()
    if unsettled is not None:
        _add_estimates_files(unsettled.tally, tally)
    ledger = tally.close(
        "ledger",
        Ledger,
        entries=tuple(_entries(settlements, tied.billed_on)),
        months=tuple(_with_levels(month_rows(settlements, tied.postings, amounts, estimates), settlements)),
        calendar=tuple(calendar(checked.files, settlements, library)),
        requests=tuple(credits.tracked()) if credits else (),
        ties=tied.ties,
        bills=bills,
        estimates=estimates,
        grounds=tuple(results if tied.files else (result for result in results if result is not tied)),
    )
    return replace(
        ledger,
        amounts=amounts,
        rules=checked.rules,
        rounding_net=checked.rounding_net,
        dollar_coverage=checked.dollar_coverage,
    )


def _with_levels(rows: Iterable[MonthRow], settlements: Settlements) -> Iterator[MonthRow]:
    levels: dict[tuple[str | None, str, str], Levels] = {}
    for account, history in settlements.histories.items():
        key = (account.customer, f"{account.day:%Y-%m}", account.line_item)
        latest = next((entry for entry in reversed(history) if entry.amount is not None), history[-1])
        levels[key] = levels.get(key, Levels()) + levels_of_run(latest)
    for row in rows:
        with_no_report = Levels(not_checked=abs(row.invoiced or ZERO))
        yield replace(row, levels=levels.get((row.customer, row.month, row.line_item), with_no_report))


def _add_estimates_files(estimate: Tally, tally: Tally) -> None:
    """A price file among the reports has been checked as one, though it need not have a figure to check."""
    used, checked = {file.path for file in estimate.files}, {file.path for file in tally.files}
    said = {(item.code, item.file) for item in tally.findings}
    tally.findings = [item for item in tally.findings if item.code != "not_checked" or item.file not in used]
    tally.files += [file for file in estimate.files if file.path not in checked]
    tally.findings += [
        item for item in estimate.findings if item.code != "see_check" and (item.code, item.file) not in said
    ]


def settled_accounts(spec: Spec, settlements: Settlements, ties: Sequence[Tie]) -> Iterator[Account]:
    """What a report or an invoice bills. A statement settles all that it could have, with a line for it or not."""

    def items(line_item: str | None, statement_kind: str) -> tuple[str, ...]:
        together = spec.billed_on(statement_kind) if statement_kind else None
        return (line_item or "", *(together.line_items if together else ()))

    for entry in settlements:
        kind = entry.run.statement.kind if entry.run.statement else ""
        yield from (Account(entry.run.customer, entry.date, item) for item in items(entry.run.line_item, kind))
    for tie in ties:
        for item in items(tie.line_item, tie.line.kind if tie.line.statement else ""):
            yield from (Account(tie.invoice.customer, day, item) for day in days_between(tie.first, tie.last))


def _entries(settlements: Settlements, billed_on: Mapping[tuple[Account, int], InvoiceId]) -> Iterator[LedgerEntry]:
    for account, history in settlements.histories.items():
        for place, entry in enumerate(history):
            invoice = billed_on.get((account, place))
            yield LedgerEntry(
                customer=account.customer,
                date=entry.date,
                line_item=account.line_item,
                version=entry.run.version,
                amount=entry.amount,
                change=entry.change,
                invoice=invoice.name if invoice else None,
                whole=entry.whole,
                file=entry.run.file,
                remark=entry.remark,
            )

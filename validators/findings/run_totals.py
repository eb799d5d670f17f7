"""What one settlement run bills. This is all that the settlements keep of the reports."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal

from ...specs import Market


@dataclass(frozen=True, slots=True)
class Proof:
    """The share of a total's gross dollars that was `recomputed`, and the share that each absent report bears on."""

    recomputed: float = 0.0
    wanted: tuple[tuple[str, float], ...] = ()


@dataclass(frozen=True, slots=True)
class ReportTotal:
    """One report's amounts for a line item, by operating day, positive when the ISO pays.

    `whole` is false if the report holds only part of the line. `stands_for` names the reports whose amounts this one
    adds up. `inferred` marks a line whose make-up is a guess, and `doubt` says why the amounts cannot be relied on.
    `parts` splits the amounts by invoice line, for an item that the market bills in several. In the form of a report
    for one subaccount, each name ends in `suffix`.
    """

    report: str
    file: str
    version: datetime | None
    amounts: Mapping[date, Decimal]
    whole: bool
    stands_for: frozenset[str]
    inferred: bool
    doubt: str
    parts: Mapping[str, Mapping[date, Decimal]] = field(default_factory=dict)
    suffix: str = ""
    # The headers of columns that the spec lacks, and that may hold more of the line.
    new_columns: tuple[str, ...] = ()
    proof: Proof = field(default=Proof(), compare=False)


@dataclass(frozen=True, slots=True)
class EarlierRun:
    """What a statement says, on `line`, of one of its day's earlier runs. Any text may be blank."""

    run: str
    kind: str
    invoice: str
    line: int


@dataclass(frozen=True, slots=True)
class Statement:
    """A report that is a run by itself, and that an invoice bills by its `number`.

    `billed` is what it says that it adds to the bill, under the name `total_item`, and `changes` the same by line item.
    They are positive when the ISO pays, and None if blank or unreadable. `change_headers` name their columns.
    `file_before` is the statement of the run just before, if that is given.
    """

    report: str
    file: str
    customer: str | None
    day: date | None
    number: str
    kind: str
    run: str
    issued: date | None
    total_item: str
    billed: Decimal | None
    changes: Mapping[str, Decimal | None]
    change_headers: frozenset[str]
    earlier: tuple[EarlierRun, ...]
    is_inferred: bool
    file_before: str | None = None


@dataclass(frozen=True, slots=True)
class RunTotals:
    """One customer's settlement run, for one line item.

    `totals` are highest first, and empty if the run has only reports that the item is settled on. `file` is the one
    that the run is known by, and `issued` the day of its `version` on the market's clock. For a monthly report,
    `days` has only the month's first. `reports` has the path of each of the run's reports, and `in_error` is what
    correcting them would add to the amount, as far as that is known. `subaccount` is set if the files are for one.
    """

    customer: str | None
    line_item: str
    market: Market
    file: str
    version: datetime | None
    issued: date | None
    days: tuple[date, ...]
    monthly: bool
    totals: tuple[ReportTotal, ...]
    reports: Mapping[str, str]
    in_error: Decimal
    subaccount: str | None = None
    statement: Statement | None = None

"""What some months cost, by whatever the user asks."""

import re
from calendar import monthrange
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import ROUND_HALF_UP, Decimal

import numpy as np

from ...parsers.problems import plural
from ...specs import TieoutError
from ...specs.errors import suggest
from ...validators.billing.entries import Settlements
from ...validators.billing.pieces import (
    ASSET,
    CENTS,
    DAY,
    LOCATION,
    MILLION,
    MWH,
    OTHER,
    SIDE,
    SIDES,
    SUBACCOUNT,
    DayPieces,
    added_up,
)
from ...validators.findings.dollars import dollars
from ...validators.findings.result import Tally
from ..ledger.model import Ledger, MonthRow
from .amounts import (
    BASES,
    BASIS,
    CUSTOMER,
    INVOICED,
    LINE_ITEM,
    MONTH,
    REPORTED,
    UNALLOCATED,
    Amounts,
    amounts_in_force,
    month_number,
    month_text,
)
from .assets import shared_among_assets
from .bridge import bridge
from .model import UNALLOCATED_LABEL, Caution, CostRow, Costs

_VIEWS = {"customer": CUSTOMER, "line-item": LINE_ITEM, "subaccount": SUBACCOUNT, "location": LOCATION, "asset": ASSET}
_PLACES = (SUBACCOUNT, LOCATION, ASSET)
_MONTH = r"([1-9]\d{3}-(?:0[1-9]|1[0-2]))"
_SPAN = re.compile(rf"{_MONTH}(?:\s*(?:\.\.|:|/|to)\s*{_MONTH})?")
_MOST_DAYS_NAMED = 5


def read_months(given: Iterable[str]) -> tuple[str, ...]:
    """Months such as 2026-07, and spans such as 2026-01..2026-06, as distinct months in order."""
    numbers: set[int] = set()
    for text in given:
        span = _SPAN.fullmatch(str(text).strip())
        if span is None:
            raise TieoutError(f"'{text}' is not a month. Write one as 2026-07, or a span as 2026-01..2026-06.")
        first, last = month_number(span[1]), month_number(span[2] or span[1])
        if last < first:
            raise TieoutError(f"the span '{text}' ends before it starts.")
        numbers.update(range(first, last + 1))
    return tuple(map(month_text, sorted(numbers)))


def read_views(given: Iterable[str]) -> tuple[str, ...]:
    views = tuple(dict.fromkeys(re.sub("[_ ]", "-", text.strip().lower()) for text in given))
    for view in views:
        if view not in _VIEWS:
            raise TieoutError(f"costs cannot be shown by '{view}'{suggest(view, _VIEWS)}")
    return views or ("line-item",)


def make_costs(
    ledger: Ledger,
    settlements: Settlements,
    days: Iterable[DayPieces],
    months: tuple[str, ...],
    against: tuple[str, ...],
    by: tuple[str, ...],
) -> Costs:
    """With no `months`, the latest that has a report. Raises TieoutError if nothing at all was billed in them."""
    billed = sorted(
        {row.month for row in ledger.months if row.month and (row.first_settled is not None or row.invoiced)}
    )
    if not billed:
        raise TieoutError("the workspace has no report or invoice that bills anything. Put them in downloads/.")
    settled = [row.month for row in ledger.months if row.first_settled is not None]
    months = months or (max(settled or billed),)
    for asked in filter(None, (months, against)):
        if not set(asked) & set(billed):
            at_hand = " to ".join(dict.fromkeys((billed[0], billed[-1])))
            named = " to ".join(dict.fromkeys((asked[0], asked[-1])))
            raise TieoutError(f"nothing is settled or invoiced for {named}. The workspace has {at_hand}.")
    every_month = sorted({*months, *against})
    amounts = amounts_in_force(days, settlements, ledger.months, set(every_month))
    rows = list(_rows(amounts, [_VIEWS[view] for view in by]))
    files = [file for file in ledger.files if file.date and f"{file.date:%Y-%m}" in months]
    return Tally(files).close(
        "costs",
        Costs,
        months=months,
        against=against,
        by=by,
        rows=tuple(row for row in rows if row.month in months),
        against_rows=tuple(row for row in rows if row.month in against),
        bridge=bridge(amounts, months, against) if against else None,
        cautions=(*_gaps(ledger, every_month), *_without_quantities(amounts)),
    )


def _rows(amounts: Amounts, by: Sequence[int]) -> Iterator[CostRow]:
    pieces = shared_among_assets(amounts.pieces, amounts.metered) if ASSET in by else amounts.pieces.copy()
    places = [column for column in _PLACES if column in by]
    # Dollars are unallocated only in a view that asks where they arose.
    pieces[pieces[:, BASIS] == UNALLOCATED, BASIS] = REPORTED
    pieces[(pieces[:, places] == 0).any(axis=1) & (pieces[:, BASIS] == REPORTED), BASIS] = UNALLOCATED
    added = added_up(pieces, [MONTH, CUSTOMER, *by, SIDE, BASIS]).tolist()
    labels = amounts.labels

    def order(piece: list[int]) -> list[object]:
        # Padding puts asset 9 before asset 10.
        padded = (labels[piece[column]].text.rjust(20 if column in _PLACES else 0) for column in (CUSTOMER, *by))
        texts = [(not text.strip(), text) for text in padded]
        return [piece[MONTH], *texts, piece[SIDE], piece[BASIS]]

    def place(piece: list[int], column: int) -> tuple[str | None, str | None]:
        label = labels[piece[column]]
        return (label.text or UNALLOCATED_LABEL, label.name or None) if column in by else (None, None)

    for piece in sorted(added, key=order):
        if places and not (piece[CENTS] or piece[MWH]) and piece[BASIS] == UNALLOCATED:
            continue
        yield CostRow(
            month_text(piece[MONTH]),
            labels[piece[CUSTOMER]].text or None,
            place(piece, LINE_ITEM)[0],
            *place(piece, SUBACCOUNT),
            *place(piece, LOCATION),
            *place(piece, ASSET),
            side=SIDES[piece[SIDE]],
            basis=BASES[piece[BASIS]],
            mwh=(Decimal(piece[MWH]) / MILLION).quantize(Decimal("0.001"), ROUND_HALF_UP),
            amount=dollars(piece[CENTS]),
        )


def _gaps(ledger: Ledger, months: Sequence[str]) -> Iterator[Caution]:
    """The days on which nothing is settled, and the line items that lack a run on the others."""
    settled = {(entry.customer, entry.date) for entry in ledger.entries if entry.change is not None}
    customers = dict.fromkeys(row.customer for row in ledger.months if row.month in months)
    for month in months:
        year, number = int(month[:4]), int(month[5:])
        days = [date(year, number, day + 1) for day in range(monthrange(year, number)[1])]
        for customer in customers:
            if missing := [str(day) for day in days if (customer, day) not in settled]:
                named = ", ".join(missing[:_MOST_DAYS_NAMED]) + (" and so on" if missing[_MOST_DAYS_NAMED:] else "")
                message = f"{month} lacks {len(missing)} of its {len(days)} days: {named}."
                yield Caution(month, customer, "missing_days", message)
    for row in ledger.months:
        if row.month in months and (count := _lacking_days(row, ledger)):
            message = f"{row.month}: {row.line_item} lacks all or part of {plural(count, 'day')} with other reports."
            yield Caution(row.month, row.customer, "incomplete", message)


def _lacking_days(row: MonthRow, ledger: Ledger) -> int:
    """Of the month's days with any entry: those whose latest is not whole and, for a daily item, those with none."""
    if not row.incomplete:
        return 0
    entries = [
        entry for entry in ledger.entries if entry.customer == row.customer and entry.date.isoformat()[:7] == row.month
    ]
    latest = {entry.date: entry for entry in entries if entry.line_item == row.line_item}
    days = {entry.date for entry in entries}
    absent = len(days) - len(latest) if 2 * len(latest) >= len(days) else 0
    return absent + sum(not entry.whole or entry.change is None for entry in latest.values())


def _without_quantities(amounts: Amounts) -> Iterator[Caution]:
    """For a line item that has MWh on some days, the days on which it has only dollars."""
    pieces = amounts.pieces[amounts.pieces[:, BASIS] != INVOICED]
    pieces[:, MWH], pieces[:, CENTS] = pieces[:, SIDE] != OTHER, np.abs(pieces[:, CENTS])
    days = added_up(pieces, [MONTH, CUSTOMER, LINE_ITEM, DAY])
    has_energy = np.isin(days[:, LINE_ITEM], days[days[:, MWH] > 0, LINE_ITEM])
    bare = days[has_energy & (days[:, MWH] == 0) & (days[:, CENTS] != 0)]
    bare[:, MWH] = 1
    for piece in added_up(bare, [MONTH, CUSTOMER, LINE_ITEM]).tolist():
        month, item = month_text(piece[MONTH]), amounts.labels[piece[LINE_ITEM]].text
        message = f"{month}: {item} has no MWh on {plural(piece[MWH], 'day')}, whose latest run lacks a detail report."
        yield Caution(month, amounts.labels[piece[CUSTOMER]].text or None, "no_quantities", message)

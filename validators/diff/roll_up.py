"""Causes gathered by what changed and where, over all intervals and days."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal, InvalidOperation

from ..findings.dollars import ZERO
from .model import Cause, CauseKind

# Energy adds up over time. A price, a share or a rate in MW does not.
_ENERGY_UNITS = ("MWh", "kWh")


@dataclass(frozen=True, slots=True)
class RolledUpCause:
    """The causes of one kind in one column at one `place`, which is their key without its day and time.

    `quantity` is the change in energy, new less old, in `unit`. It is None for any other column.
    """

    customer: str | None
    report: str | None
    section: str
    kind: CauseKind
    column: str | None
    place: Mapping[str, str]
    first_day: date | None
    last_day: date | None
    days: int
    rows: int
    quantity: Decimal | None
    unit: str | None
    amount: Decimal
    estimated: bool
    line_items: tuple[str, ...]
    causes: tuple[Cause, ...]


def roll_up(causes: Iterable[Cause]) -> list[RolledUpCause]:
    """Largest first. Each cause is in exactly one, so they add up to the same net change."""
    groups: dict[tuple[object, ...], list[Cause]] = defaultdict(list)
    for cause in causes:
        place = frozenset(_place(cause).items())
        groups[cause.customer, cause.report, cause.section, cause.kind, cause.column, place].append(cause)
    return sorted(map(_rolled_up, groups.values()), key=lambda rolled: -abs(rolled.amount))


def _place(cause: Cause) -> dict[str, str]:
    return {header: text for header, text in cause.key.items() if header not in cause.time_headers}


def _rolled_up(causes: Sequence[Cause]) -> RolledUpCause:
    first = causes[0]
    days = {day for cause in causes if (day := cause.row_day or cause.date)}
    quantity = _energy_change(causes)
    return RolledUpCause(
        customer=first.customer,
        report=first.report,
        section=first.section,
        kind=first.kind,
        column=first.column,
        place=_place(first),
        first_day=min(days, default=None),
        last_day=max(days, default=None),
        days=len(days),
        rows=len({(cause.date, frozenset(cause.key.items())) for cause in causes}),
        quantity=quantity,
        unit=None if quantity is None else first.unit,
        amount=sum((cause.amount for cause in causes), ZERO),
        estimated=any(cause.estimated for cause in causes),
        line_items=tuple(sorted({cause.line_item for cause in causes})),
        causes=tuple(causes),
    )


def _energy_change(causes: Sequence[Cause]) -> Decimal | None:
    """None unless every cell has a figure in both versions."""
    if causes[0].unit not in _ENERGY_UNITS:
        return None
    # A cell that moves two line items is two causes, but its energy changed once.
    cells = {(cause.file, cause.line, frozenset(cause.key.items())): cause for cause in causes}
    try:
        return sum((Decimal(cause.new or "") - Decimal(cause.old or "") for cause in cells.values()), Decimal(0))
    except InvalidOperation:
        return None

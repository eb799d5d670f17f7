"""Why some months cost more than others: price, volume and the rest.

Each hour is set against the same hour of the same day of the other month, at the same location. A month's average price
would not do: it moves when only the load's shape does.
"""

from collections.abc import Sequence

import numpy as np

from ...parsers.report import Array
from ...validators.billing.pieces import (
    CENTS,
    DAY,
    HOUR,
    LOCATION,
    MILLION,
    MWH,
    NO_PRICE,
    OTHER,
    PRICE,
    SIDE,
    SIDES,
    grouped,
    sums,
)
from ...validators.findings.dollars import dollars
from .amounts import CUSTOMER, LINE_ITEM, MONTH, Amounts, day_of_month, month_number
from .model import Bridge, Mover

_MOVER = [CUSTOMER, LINE_ITEM, LOCATION, SIDE]


def bridge(amounts: Amounts, months: Sequence[str], against: Sequence[str]) -> Bridge:
    """Several months are paired in their order. The parts add up to the total exactly, as each mover's do."""
    (old, old_slots), (new, new_slots) = _slotted(amounts.pieces, against), _slotted(amounts.pieces, months)
    both = np.concatenate([old, new])
    cells, cell = grouped(np.column_stack([both[:, _MOVER], np.concatenate([old_slots, new_slots])]))
    movers, mover = grouped(both[cells][:, _MOVER])
    old_cents, old_mwh, old_price = _by_cell(old, cell[: len(old)], len(cells))
    new_cents, new_mwh, new_price = _by_cell(new, cell[len(old) :], len(cells))

    # An hour that one month lacks, such as the 31st's, is taken to have moved in price as the paired hours did.
    is_paired = ~np.isnan(old_price) & ~np.isnan(new_price)
    rise = np.nan_to_num(new_price - old_price)
    usual_rise = sums(mover, rise, len(movers)) / np.maximum(np.bincount(mover[is_paired], minlength=len(movers)), 1)
    rise = np.where(is_paired, rise, usual_rise[mover])
    mean_price = np.nan_to_num(np.where(np.isnan(new_price), old_price + rise / 2, new_price - rise / 2))

    change, growth = new_cents - old_cents, new_mwh - old_mwh
    is_explained = (both[cells, SIDE] != OTHER) & ((growth != 0) | (rise != 0))
    # Where only one of the two moved, it takes the ISO's rounding too.
    of_volume = np.where(rise == 0, change, growth / MILLION * mean_price / MILLION * 100) * is_explained
    volume = np.rint(sums(mover, of_volume, len(movers))).astype(np.int64)
    price = sums(mover, change * is_explained, len(movers)) - volume
    other = sums(mover, change * ~is_explained, len(movers))

    parts, labels = np.column_stack([price, volume, other, price + volume + other]), amounts.labels
    moved = [
        Mover(
            labels[customer].text or None,
            labels[item].text,
            labels[location].text or None,
            labels[location].name or None,
            SIDES[side],
            *map(dollars, cents),
        )
        for (customer, item, location, side), cents in zip(
            both[cells[movers]][:, _MOVER].tolist(), parts.tolist(), strict=True
        )
        if any(cents)
    ]
    moved.sort(key=lambda one: -abs(one.total))
    of_price, of_quantity, rest, total = map(dollars, parts.sum(axis=0).tolist())
    return Bridge(of_price, of_quantity, rest, total, tuple(moved))


def _slotted(pieces: Array, months: Sequence[str]) -> tuple[Array, Array]:
    """These months' pieces, and for each its month's place among them, its day of the month and its hour."""
    numbers = [month_number(month) for month in months]
    chosen = pieces[np.isin(pieces[:, MONTH], numbers)]
    slots = [np.searchsorted(numbers, chosen[:, MONTH]), day_of_month(chosen[:, DAY]), chosen[:, HOUR]]
    return chosen, np.column_stack(slots)


def _by_cell(pieces: Array, cell: Array, count: int) -> tuple[Array, Array, Array]:
    """Cents, MWh and price. A report that prints no price has its dollars for each MWh. With neither, it is NaN."""
    cents, mwh = sums(cell, pieces[:, CENTS], count), sums(cell, pieces[:, MWH], count)
    price = np.full(count, np.nan)
    np.divide(cents / 100 * MILLION * MILLION, mwh, out=price, where=mwh != 0)
    is_printed = pieces[:, PRICE] != NO_PRICE
    price[cell[is_printed]] = pieces[is_printed, PRICE]
    return cents, mwh, price

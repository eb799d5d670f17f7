"""What only one side has on one day: own figures that meet no row, and assets that the own data lacks."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache

import numpy as np

from ...parsers.report import Array
from ..billing.billing import Billing
from ..check.structure import describe_key
from ..engine.joins import group_rows
from ..engine.money import worth
from ..findings.evidence import impacts_of
from .carrying import follow
from .lining_up import LinedUp
from .model import UnmatchedAsset
from .own_cells import OwnCells
from .own_tally import OwnDataTally, Unsettled

# Large enough that rounding each amount to the cent does not show in a rate.
_TRIAL_CHANGE = 100


def note_one_sided(billing: Billing, cells: OwnCells, own_tally: OwnDataTally) -> None:
    """Add both kinds to `own_tally`, each with its MWh and an estimate of its dollars."""

    @cache
    def rates() -> Array:
        return _rates(billing, cells)

    for lined_up in cells.lined_up:
        spans = (lined_up.places >= 0).any(axis=2) & ~lined_up.has_rows
        if spans.any():
            is_worth_pricing = lined_up.mwh_per_row is not None and lined_up.is_printed
            own_tally.unsettled.append(_unsettled(lined_up, spans, rates() if is_worth_pricing else None))
    if cells.lined_up and cells.lined_up[0].mwh_per_row is not None and cells.lined_up[0].is_printed:
        rows = _rows_not_ours(cells)
        if len(rows):
            own_tally.not_ours += _not_ours(cells, rows, rates())


def _rates(billing: Billing, cells: OwnCells) -> Array:
    """What one more in each row's figure would be worth in dollars, found by trying it. NaN where it moves no bill."""
    frame = cells.frame
    printed = np.nan_to_num(frame.table.numbers(cells.name).values)
    trial = replace(OwnCells.blank(frame, cells.name), values=printed + _TRIAL_CHANGE)
    trace, _ = follow(billing.day, {(frame.table, cells.name): trial}, keep_errors=True)
    cents = impacts_of(worth(trace, billing.current()), frame, cells.name).established.sum(axis=0)
    return np.where(cents != 0, cents / 100 / _TRIAL_CHANGE, np.nan)


def _unsettled(lined_up: LinedUp, spans: Array, rates: Array | None) -> Unsettled:
    """With no row of its own, a figure is priced as the middle one of the other rows of its interval is."""
    series, span, _ = np.nonzero(spans[:, :, np.newaxis] & (lined_up.places >= 0))
    places = lined_up.places[spans][lined_up.places[spans] >= 0]
    # Each own figure as its share of its span's figure.
    figures = lined_up.readings.values[places] * lined_up.scales[series] / lined_up.own_per_span
    figures *= lined_up.rows_per_span
    by_span = np.full(lined_up.span_count, np.nan)
    if rates is not None:
        span_of_row = np.where(np.isnan(rates), -1, lined_up.slot_of_row) // lined_up.rows_per_span
        for one_span in np.intersect1d(span, span_of_row).tolist():
            by_span[one_span] = np.median(rates[span_of_row == one_span])
    per_row, identity = lined_up.mwh_per_row, lined_up.frame.report.identity
    return Unsettled(
        readings=lined_up.readings.number,
        report=identity.report or "",
        customer=identity.customer,
        places=places + lined_up.readings.first,
        mwh=None if per_row is None else figures * per_row,
        dollars=np.where(figures == 0, 0, figures * by_span[span]),
    )


def _rows_not_ours(cells: OwnCells) -> Array:
    """The rows with a figure, on the days that own data is given for, whose labels no series has."""
    table = cells.frame.table
    is_ours, is_on_own_day = np.zeros((2, len(table)), bool)
    for lined_up in cells.lined_up:
        is_ours[lined_up.pairs[0]] = True
        is_on_own_day |= lined_up.slot_of_row >= 0
    return np.flatnonzero(~is_ours & is_on_own_day & (np.nan_to_num(table.numbers(cells.name).values) != 0))


def _not_ours(cells: OwnCells, rows: Array, rates: Array) -> Iterator[UnmatchedAsset]:
    table, report, first = cells.frame.table, cells.frame.report, cells.lined_up[0]
    key = first.target.keys.section.key
    (assets,), _ = group_rows([[table.labels(name).take(rows) for name in key]], [len(rows)])
    _, leads, asset_of_row = np.unique(assets, return_index=True, return_inverse=True)
    figures = table.numbers(cells.name).values[rows]
    totals, dollars = np.bincount(asset_of_row, figures), np.bincount(asset_of_row, -figures * rates[rows])
    is_whole_day = any(beside.compared.all(axis=1).any() for beside in cells.lined_up)
    for row, total, estimate in zip(rows[leads].tolist(), totals.tolist(), dollars.tolist(), strict=True):
        yield UnmatchedAsset(
            only_in="iso",
            name=describe_key(table, row, key),
            key={table.header(name): table.columns[name].text(row) for name in key},
            column=table.header(cells.name),
            report=report.identity.report or "",
            customer=report.identity.customer,
            file=report.path,
            line=table.line(row),
            days=(table.day(row, first.day) or first.day,),
            total_mwh=total * (first.mwh_per_row or 0),
            total_dollars=estimate,
            is_telling=is_whole_day,
        )

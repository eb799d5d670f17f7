"""The ISO's amounts beside the shadow ones, by line item, day and place."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from ...parsers.report import Array, partners_first
from ..billing.billing import BilledRun, Billing
from ..billing.entries import Settlements
from ..engine.context import Frame
from ..engine.money import Worth, billed_rows, cents
from ..engine.trace import Trace
from ..findings.dollars import ZERO, dollars
from .model import Shadowed

_REST = "Everything else"


@dataclass
class _PlaceCents:
    iso: int = 0
    difference: int = 0
    estimated: bool = False


def side_by_side(billing: Billing, trace: Trace, worths: Mapping[str, Worth]) -> Iterator[Shadowed]:
    """For each line item's latest run: a row for each location or asset that differs, and one for the rest."""
    settlements = Settlements(billing.run_totals({}))
    for item, runs in billing.runs.items():
        if not runs[-1].totals:
            continue
        identity = next(iter(runs[-1].totals)).identity
        latest = (history[-1] for account, history in settlements.histories.items() if account.line_item == item)
        rest = sum((entry.amount or ZERO for entry in latest), ZERO)
        places = _places(runs[-1], trace, worths.get(item))
        elsewhere = places.pop(_REST, _PlaceCents())
        rows = []
        for label, place in places.items():
            rest -= dollars(place.iso)
            rows.append((label, dollars(place.iso), place))
        if rest or elsewhere.difference:
            rows.append((_REST if places else "All", rest, elsewhere))
        for label, iso, place in rows:
            yield Shadowed(
                line_item=item,
                date=identity.date,
                place=label,
                iso=iso,
                difference=dollars(place.difference),
                estimated=place.estimated,
                customer=identity.customer,
            )


def _places(billed: BilledRun, trace: Trace, worth: Worth | None) -> dict[str, _PlaceCents]:
    places: dict[str, _PlaceCents] = {}
    if worth is None:
        return places
    for report in partners_first(list(billed.totals)):
        for item, frame, signs in billed_rows(trace.before, report):
            if item.name != billed.line_item:
                continue
            iso, moved = np.zeros((2, len(frame)), np.int64)
            estimated = np.zeros(len(frame), bool)
            for name in item.columns:
                key = (frame.table, name)
                if name in frame.table.columns:
                    iso += cents(frame.table.numbers(name).values * signs)
                if key in worth.billed:
                    moved += worth.billed[key] * (signs != 0)
                    estimated |= trace.moves[key].estimated & (worth.billed[key] != 0)
            for label, rows in _rows_by_place(frame, moved != 0):
                place = places.setdefault(label, _PlaceCents())
                # Several reports may each show the ISO's amount for one place.
                place.iso = int(iso[rows].sum())
                place.difference += int(moved[rows].sum())
                place.estimated |= bool(estimated[rows].any())
    return places


def _rows_by_place(frame: Frame, moved: Array) -> Iterator[tuple[str, Array]]:
    """The rows of each place that moved. A place is the first ID in the key."""
    table = frame.table
    name = next((name for name in table.section.key if table.section.columns[name].type == "id"), None)
    if name is None or name not in table.columns:
        yield _REST, moved
        return
    labels = table.labels(name)
    for code in np.unique(labels.codes[moved]).tolist():
        yield f"{table.section.columns[name].header} {labels.texts[code]}", labels.codes == code

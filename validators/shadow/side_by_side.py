"""The ISO's bill beside the shadow one, by line item, day and place."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np

from ...parsers.report import Array, ReportFile, in_reading_order
from ..engine.context import Frame
from ..engine.money import Worth, billed_rows, cents
from ..engine.trace import Trace
from ..results.finding import dollars
from ..runs.day import Day
from .model import Shadowed

_REST = "Everything else"


@dataclass
class _PlaceAmounts:
    """In cents. Several reports may each show the ISO's amount for one place."""

    iso: dict[ReportFile, int] = field(default_factory=dict)
    difference: int = 0
    estimated: bool = False


@dataclass
class _Bill:
    totals: dict[ReportFile, int] = field(default_factory=dict)
    whole: list[ReportFile] = field(default_factory=list)
    places: dict[str, _PlaceAmounts] = field(default_factory=dict)


def side_by_side(day: Day, trace: Trace, worths: Mapping[str, Worth]) -> Iterator[Shadowed]:
    """A row for each location or asset that differs, and one for the rest of the line item."""
    bills: dict[str, _Bill] = {}
    for report in in_reading_order(day.latest):
        for item, frame, signs in billed_rows(trace.before, report):
            bill, billed = bills.setdefault(item.name, _Bill()), worths[item.name].billed if item.name in worths else {}
            iso, moved, rough = np.zeros((3, len(frame)), np.int64)
            for key in ((frame.table, name) for name in item.columns if name in frame.table.columns):
                iso += cents(frame.table.numbers(key[1]).values * signs)
                if key in billed:
                    moved += billed[key] * (signs != 0)
                    rough += trace.moves[key].estimated & (billed[key] != 0)
            bill.totals[report] = bill.totals.get(report, 0) + int(iso.sum())
            bill.whole += [report] * item.whole
            for label, rows in _places(frame, moved != 0):
                place = bill.places.setdefault(label, _PlaceAmounts())
                place.iso[report] = int(iso[rows].sum())
                place.difference += int(moved[rows].sum())
                place.estimated |= bool(rough[rows].any())
    for name, bill in bills.items():
        yield from _rows(name, bill, day)


def _places(frame: Frame, moved: Array) -> Iterator[tuple[str, Array]]:
    """The rows of each place that moved. A place is the first ID in the key."""
    table = frame.table
    name = next((name for name in table.section.key if table.section.columns[name].type == "id"), None)
    if name is None or name not in table.columns:
        yield _REST, moved
        return
    labels = table.labels(name)
    for code in np.unique(labels.codes[moved]).tolist():
        yield f"{table.section.columns[name].header} {labels.texts[code]}", labels.codes == code


def _rows(name: str, bill: _Bill, day: Day) -> Iterator[Shadowed]:
    """The line's total is that of the last report that holds all of it, or else of those that no other reads."""
    read = [partner for report in bill.totals for partner in day.context.partners.get(report, {}).values()]
    rest = sum(bill.totals[report] for report in bill.whole[-1:] or bill.totals if bill.whole or report not in read)
    operating_day, other = next(iter(bill.totals)).identity.date, bill.places.pop(_REST, _PlaceAmounts())
    for label, place in bill.places.items():
        *_, iso = place.iso.values()
        rest -= iso
        yield Shadowed(name, operating_day, label, dollars(iso), dollars(place.difference), place.estimated)
    if rest or other.difference:
        label = _REST if bill.places else "All"
        yield Shadowed(name, operating_day, label, dollars(rest), dollars(other.difference), other.estimated)

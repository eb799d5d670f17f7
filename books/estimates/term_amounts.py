"""From term tables, rates and prices to dollars by day, place and line item."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np

from ...parsers.clock import clock_of
from ...parsers.containers.sources import Source
from ...parsers.report import Files
from ...specs import Column, Library, LineItem, Spec
from ...specs.business_days import month_end
from ...specs.headers import id_key
from ...validators.findings.dollars import ZERO, Account
from ...validators.findings.finding import Finding
from ...validators.findings.result import Tally
from ...validators.runs.dates import name_days
from ...validators.runs.day import EachDay
from ...workspace.settings import Settings
from ..invoices.groups import days_between
from .amounts import to_the_cent
from .model import POSITIONS, EstimatedAmount
from .prices import PriceBook, read_prices
from .rates import RateBook, how_to_state, settings_that_name_nothing
from .term_files import read_term_rows, rows_given_twice, with_customers
from .term_settling import Settled, TermSettler, class_hours, columns_read
from .term_tables import TermRow

_IsWanted = Callable[[Account], bool]


@dataclass(frozen=True)
class TermInputs:
    """`customers` are those of the other files at hand. A term of over a month is settled only `within` two days."""

    specs: Sequence[Spec]
    tables: Sequence[Source]
    prices: Files
    customers: Collection[str | None] = ()
    within: tuple[date, date] = (date.min, date.max)


@dataclass
class _Gaps:
    """What one line item lacks, gathered over its places so that each cause is said once."""

    days: dict[tuple[Column, str], set[date]] = field(default_factory=dict)
    rows: dict[tuple[Column, str], TermRow] = field(default_factory=dict)
    beyond_prices: TermRow | None = None
    beyond_window: TermRow | None = None


class TermEstimate:
    """Reads the tables and the prices that they need, once. `tally` has the files, and `price_tally` the prices'."""

    def __init__(self, inputs: TermInputs, settings: Settings, library: Library, each_day: EachDay) -> None:
        self.inputs, self.tally, self.price_tally = inputs, Tally(), Tally()
        self.rates = RateBook(settings.own_settings)
        rows = read_term_rows(inputs.tables, inputs.specs, settings.own_settings, self.tally)
        self.rows = with_customers(rows, inputs.customers, settings.customer)
        self.tally.findings += settings_that_name_nothing(settings.own_settings, inputs.specs)
        places: dict[str, set[str]] = {}
        for row in self.rows:
            for price in (column.price for column in row.section.columns.values() if column.price):
                places.setdefault(price.component, set()).add(row.labels[price.at])
        self.prices: dict[str, PriceBook] = {
            component: read_prices(inputs.prices, names, library, each_day, self.price_tally, component)
            for component, names in places.items()
        }
        clock = clock_of(inputs.specs[0].market)
        starts = [int(start) for book in self.prices.values() for start in np.unique(book.starts())]
        self._priced = (clock.day_of(min(starts)), clock.day_of(max(starts))) if starts else None

    def amounts(self, findings: list[Finding], is_wanted: _IsWanted | None = None) -> list[EstimatedAmount]:
        """Those of the wanted accounts, or else of all, by line item. `findings` gains what they lack."""
        amounts: list[EstimatedAmount] = []
        for spec in self.inputs.specs:
            for item in spec.line_items:
                settler, gaps = TermSettler(spec, item, self.rates, self.prices), _Gaps()
                of_item = list(self._of_item(settler, is_wanted or (lambda _: True), gaps, findings))
                findings += self._gap_findings(settler, gaps, has_amounts=bool(of_item or is_wanted))
                amounts += of_item
        findings += [finding for book in self.prices.values() for finding in book.findings]
        return amounts

    def _by_place(self, spec: Spec, item: LineItem) -> dict[tuple[str | None, str], list[TermRow]]:
        """The rows of a line item's section, by customer and place."""
        places: dict[tuple[str | None, str], list[TermRow]] = {}
        for row in self.rows:
            if row.section is spec.sections[item.section]:
                places.setdefault((row.customer, id_key(_location(row))), []).append(row)
        return places

    def _of_item(
        self, settler: TermSettler, is_wanted: _IsWanted, gaps: _Gaps, findings: list[Finding]
    ) -> Iterator[EstimatedAmount]:
        spec, item = settler.spec, settler.item
        alike = [self._by_place(spec, other) for other in spec.bills(item.name)]
        needs_prices = any(column.price for column in columns_read(spec, item))
        for place, rows in self._by_place(spec, item).items():
            twice = list(rows_given_twice([row for places in alike for row in places.get(place, ())], item.name))
            findings += [finding for finding in twice if not _is_said(finding, findings)]
            days_of = {}
            for row in rows:
                days = [day for day in self._days(row) if is_wanted(Account(row.customer, day, item.name))]
                if days and len(self._days(row)) <= (row.last - row.first).days:
                    gaps.beyond_window = gaps.beyond_window or row
                if settler.every == "month":
                    days = days[:1] if days == days_between(row.first, row.last) else []
                if needs_prices:
                    days = self._with_prices(row, days, gaps)
                if days:
                    days_of[row] = days
            if not days_of:
                continue
            worked_out = settler.settle(days_of)
            _note_gaps(worked_out, gaps)
            if twice:
                withheld = np.full(len(worked_out.slots), np.nan)
                worked_out = replace(worked_out, intervals=replace(worked_out.intervals, amounts=withheld))
            yield from _by_day(worked_out, item)

    def _days(self, row: TermRow) -> list[date]:
        if row.last <= month_end(row.first):
            return days_between(row.first, row.last)
        first, last = self.inputs.within
        if row.section.term is not None and row.section.term.billed_monthly:
            first, last = first.replace(day=1), month_end(last)
        return days_between(max(first, row.first), min(last, row.last))

    def _with_prices(self, row: TermRow, days: Sequence[date], gaps: _Gaps) -> list[date]:
        """The days from the first price to the last, and the others too if none has an hour of the row's class."""
        first, last = self._priced or (date.max, date.min)
        outside = (day for day in days if not first <= day <= last)
        short = {day.replace(day=1) for day in outside if class_hours(row.spec, row.hour_class, day, day)}
        if short:
            gaps.beyond_prices = gaps.beyond_prices or row
        return [day for day in days if first <= day <= last or day.replace(day=1) not in short]

    def _gap_findings(self, settler: TermSettler, gaps: _Gaps, *, has_amounts: bool) -> Iterator[Finding]:
        name = settler.item.name
        for (column, place), days in gaps.days.items():
            row, lacking_days = gaps.rows[column, place], sorted(days)
            if column.rate is not None:
                lack = how_to_state(column, place, lacking_days, monthly=settler.every == "month")
                yield replace(_finding("not_estimated", row, f"{name} is not priced: {lack}"), column=column.header)
            elif column.price is not None:
                lack = f"no {column.header} for {place} on {name_days(lacking_days)}"
                yield _finding(
                    "no_price", row, f"{name} is not priced where the price files have {lack}.", is_error=True
                )
            else:
                yield _finding("no_position", row, f"{name} is not priced: {column.header} is blank.", is_error=True)
        if gaps.beyond_prices is not None:
            message = f"{name} is left out: give the public prices of its days and places."
            if self._priced is not None:
                message = "{} is only for the days of the prices, {} to {}. This row also holds on others."
                message = message.format(name, *self._priced)
            yield _finding("no_price", gaps.beyond_prices, message, is_error=not has_amounts)
        elif gaps.beyond_window is not None:
            first, last = self.inputs.within
            since = "up" if first == date.min else f"from {first}"
            time = "months" if settler.term.billed_monthly else "days"
            message = f"{name} is only for the {time} {since} to {last}. This row also holds outside them."
            yield Finding("not_estimated", "note", gaps.beyond_window.path, message, gaps.beyond_window.line, POSITIONS)


def _finding(code: str, row: TermRow, message: str, *, is_error: bool = False) -> Finding:
    return Finding(code, "error" if is_error else "warning", row.path, message, row.line, POSITIONS)


def _is_said(finding: Finding, findings: Sequence[Finding]) -> bool:
    return any((said.code, said.file, said.line) == (finding.code, finding.file, finding.line) for said in findings)


def _location(row: TermRow) -> str:
    """The row's place or path, or the table's title if it has none."""
    return " to ".join(filter(None, map(row.labels.get, row.section.key))) or row.section.title


def _note_gaps(settled: Settled, gaps: _Gaps) -> None:
    slots = settled.slots
    for column, is_lacking in settled.lacking.items():
        row = slots.term_rows[int(slots.rows[is_lacking][0])]
        named_by = column.price.at if column.price else column.rate.by if column.rate else None
        key = (column, row.labels.get(named_by or "", ""))
        gaps.rows.setdefault(key, row)
        gaps.days.setdefault(key, set()).update(slots.dates[at] for at in np.unique(slots.days[is_lacking]).tolist())


def _by_day(settled: Settled, item: LineItem) -> Iterator[EstimatedAmount]:
    """A day of a line that is billed monthly has what it adds to the month so far, so the month is rounded once."""
    slots, intervals = settled.slots, settled.intervals
    row = slots.term_rows[0]
    assert row.section.term is not None
    edges = np.searchsorted(slots.days, np.arange(len(slots.dates) + 1)).tolist()
    figures = np.nan_to_num(intervals.amounts)
    month, opening, so_far = None, 0, ZERO
    for day, first, past in zip(slots.dates, edges, edges[1:], strict=False):
        if not row.section.term.billed_monthly or day.replace(day=1) != month:
            month, opening, so_far = day.replace(day=1), first, ZERO
        before, so_far = so_far, to_the_cent(figures[opening:past])
        unpriced = int(np.isnan(intervals.amounts[first:past]).sum())
        priced = int((~intervals.idle[first:past] & ~np.isnan(intervals.amounts[first:past])).sum())
        yield EstimatedAmount(
            customer=row.customer,
            date=day,
            location=_location(row),
            line_item=item.name,
            amount=None if unpriced and not priced else so_far - before,
            priced=priced,
            unpriced=unpriced,
            whole_day=True,
            intervals=intervals,
            rows=slice(first, past),
            is_monthly=row.section.term.every == "month",
            is_energy=False,
        )


def in_order(amounts: Sequence[EstimatedAmount]) -> tuple[EstimatedAmount, ...]:
    """By customer and day. Within a day they stay as they were worked out, which is by line item."""
    return tuple(sorted(amounts, key=lambda amount: (amount.customer or "", amount.date)))


def add_price_files(terms: TermEstimate, amounts: Sequence[EstimatedAmount], tally: Tally, *, with_notes: bool) -> None:
    """Put the price files on a `tally` that may have them already from the energy, which need not have used them.

    Notes on the files that were not used are only true where the files have no other use.
    """
    clock, days = clock_of(terms.inputs.specs[0].market), {amount.date for amount in amounts}
    findings = [*terms.price_tally.findings]
    findings += [note for book in terms.prices.values() for note in book.unused_files(clock, days)]
    listed = {file.path for file in tally.files}
    read = {file.path for file in terms.price_tally.files}
    used = read - {finding.file for finding in findings if finding.code == "prices_not_used"}
    tally.findings = [said for said in tally.findings if said.code != "prices_not_used" or said.file not in used]
    tally.files += {file.path: file for file in terms.price_tally.files if file.path not in listed}.values()
    if not terms.prices:
        message = "These prices were not used: no line of the estimate needs any."
        findings += [Finding("prices_not_used", "note", source.path, message) for source in terms.inputs.prices]
    findings = [finding for finding in findings if with_notes or finding.severity != "note"]
    tally.findings += [finding for finding in findings if finding.file not in listed]

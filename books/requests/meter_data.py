"""Differences in meter data, which a market may take under a procedure of its own."""

from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import NamedTuple

from ...parsers.matching import match_headers
from ...specs import Library, Section
from ...specs.market import Threshold
from ...validators.findings.dollars import ZERO
from ...validators.findings.finding import Finding

_MOST_NAMED = 3


class MeterMonth(NamedTuple):
    """One column of one asset or location, over a calendar month."""

    customer: str | None
    report: str | None
    section: str | None
    column: str | None
    whose: str
    month: str
    # Figures for less than an hour may be in MW, and their sum is then more than the energy.
    may_overstate: bool


def is_meter_data(error: Finding, library: Library) -> bool:
    """Whether the customer's own figure disputes a metered one. A slip in the ISO's arithmetic on it does not."""
    if error.code != "own_differs" or error.report is None:
        return False
    spec = library.spec(error.report)
    procedure = spec.market.meter_dispute
    if procedure is None or error.section is None:
        return False
    (name,) = match_headers([error.column or ""], spec.sections[error.section], spec.movable_words)
    return name in procedure.columns.get(spec.report, ())


class MeterTotals:
    """The net difference of each asset and month. A month is on several invoices, so all requests count towards it."""

    def __init__(self, errors: Iterable[Finding], library: Library) -> None:
        self.library = library
        self.mwh: dict[MeterMonth, Decimal] = {}
        for error in errors:
            month = self._month_of(error)
            self.mwh[month] = self.mwh.get(month, ZERO) + (error.difference or ZERO)

    def warnings(self, errors: Iterable[Finding], threshold: Threshold) -> Iterator[str]:
        """For those of one request's assets and months that fall short of the threshold, largest first."""
        months = dict.fromkeys(map(self._month_of, errors))
        short = [month for month in months if abs(self.mwh[month]) < threshold.mwh]
        if not short:
            return
        short.sort(key=lambda month: -abs(self.mwh[month]))
        named = "; ".join(map(self._in_words, short[:_MOST_NAMED]))
        if len(short) > _MOST_NAMED:
            named += f"; and {len(short) - _MOST_NAMED:,} more"
        yield f"It may be too small. {threshold_in_words(threshold)} On the days given, the net difference is {named}."

    def _in_words(self, month: MeterMonth) -> str:
        amount = f"{abs(self.mwh[month]):,.3f} MWh"
        if month.may_overstate:
            amount = f"at most {amount}"
        return f"{amount} for {month.whose or month.column} in {month.month}"

    def _month_of(self, error: Finding) -> MeterMonth:
        spec = self.library.spec(error.report or "")
        section = spec.sections[error.section or ""]
        names = match_headers(list(error.key), section, spec.movable_words)
        labels = [
            f"{header} {text}"
            for name, (header, text) in zip(names, error.key.items(), strict=True)
            if name not in (section.time, section.day)
        ]
        return MeterMonth(
            customer=error.customer,
            report=error.report,
            section=error.section,
            column=error.column,
            whose=", ".join(labels),
            month=str(error.date)[: len("YYYY-MM")],
            may_overstate=_is_finer_than_hourly(section),
        )


def threshold_in_words(threshold: Threshold) -> str:
    unless = f", unless {threshold.unless}" if threshold.unless else ""
    return f"By {threshold.source}, a request needs {threshold.mwh:,} MWh for one asset in a calendar month{unless}."


def _is_finer_than_hourly(section: Section) -> bool:
    return section.time is not None and section.columns[section.time].minutes < 60

"""The work of the one pass: all that is to be known of one customer's day, from one reading of its files."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import TYPE_CHECKING

from ..validators.billing.billing import Billing
from ..validators.check.command import CheckedDay, check_day
from ..validators.check.month_figures import CustomerDay
from ..validators.check.price_files import PriceSpan, price_spans
from ..validators.findings.result import Tally
from ..validators.runs.day import Day

if TYPE_CHECKING:
    from ..validators.billing.pieces import DayPieces
    from ..validators.shadow.settlement import SettledDay


@dataclass(frozen=True)
class DayResult:
    """`settled` is the day on the customer's own figures, if any were given. The parts share no finding.

    `pieces` are what the day bills by hour and place. Only a workspace asks for them.
    """

    checked: CheckedDay
    settled: SettledDay | None = None
    price_spans: tuple[PriceSpan, ...] = ()
    pieces: DayPieces | None = None


@dataclass(frozen=True)
class DayWork:
    """`month_figures` are the parameters that a month's daily reports give its monthly ones."""

    month_figures: Mapping[CustomerDay, Mapping[str, Decimal]]
    with_own_data: bool

    def __call__(self, day: Day) -> tuple[Tally, DayResult]:
        """The counts by rule are added up at once: no question needs them by day, and a decade's would fill memory."""
        billing = Billing(self._with_month_figures(day))
        checked = check_day(billing)
        rules, checked.structure.rules = checked.structure.rules, {}
        settled = None
        if self.with_own_data:
            from ..validators.shadow.settlement import settle_day

            settled = settle_day(billing)
        pieces = None
        if day.settings.root and billing.runs:
            from ..validators.billing.breakdown import break_down

            pieces = break_down(billing)
        return Tally(rules=rules), DayResult(checked, settled, tuple(price_spans(day)), pieces)

    def for_day(self, day: CustomerDay) -> DayWork:
        """With only this day's figures, so that another month's report does not outdate what is kept of it."""
        figures = {day: self.month_figures[day]} if self.month_figures.get(day) else {}
        return replace(self, month_figures=figures)

    def _with_month_figures(self, day: Day) -> Day:
        """A parameter that the user gave comes before one from the daily reports."""
        for report in day.reports[:1]:
            if figures := self.month_figures.get((report.identity.customer, report.identity.date)):
                parameters = {**figures, **day.settings.parameters}
                return replace(day, settings=replace(day.settings, parameters=parameters))
        return day

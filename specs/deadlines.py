"""How long there is to dispute something, in months, days or business days."""

from collections.abc import Iterator
from datetime import date, timedelta

import msgspec

from .business_days import BusinessDays, Count, MonthAndDay, months_after


class UnlistedHolidays(msgspec.Struct, frozen=True, kw_only=True):
    """Each year has `count` holidays from `first` to `last`, on days that only the ISO can say."""

    words: str
    count: Count
    first: MonthAndDay
    last: MonthAndDay

    def covers(self, day: date) -> bool:
        return self.first <= f"{day:%m-%d}" <= self.last


class Deadline(BusinessDays, frozen=True, kw_only=True):
    """It is `documented` if `source` states the whole rule. `unless` says when a later request is still in time."""

    source: str
    documented: bool = False
    unless: str = ""
    months: Count = 0
    days: Count = 0
    business_days: Count = 0
    unlisted: UnlistedHolidays | None = None

    def after(self, issued: date) -> date:
        """The last day to dispute what was issued.

        An unlisted holiday is counted as a business day, so this is never later than the true deadline.
        """
        day = months_after(issued, self.months) + timedelta(days=self.days)
        return self.add_business_days(day, self.business_days)

    def before(self, event: date, business_days: int) -> date:
        """That many business days before an event, and one more for each unlisted holiday that may lie between."""
        day = self.add_business_days(event, -business_days)
        return self.add_business_days(day, -self._unlisted_between(day, event))

    def _unlisted_between(self, first: date, last: date) -> int:
        if self.unlisted is None:
            return 0
        days = (first + timedelta(days=offset) for offset in range((last - first).days + 1))
        years = {day.year for day in days if self.unlisted.covers(day)}
        listed = [day.year for day in self.holidays | self.more_holidays if self.unlisted.covers(day)]
        return sum(max(self.unlisted.count - listed.count(year), 0) for year in years)

    def doubts(self, first: date, last: date) -> Iterator[str]:
        """What the list of holidays may lack, for a count of business days that runs from `first` to `last`."""
        listed = [
            day for day in self.holidays | self.more_holidays if not (self.unlisted and self.unlisted.covers(day))
        ]
        if not self.business_days or not (listed or self.unlisted):
            return
        advice = "under dispute.deadline.more_holidays in a market.toml of your own"
        years = [str(year) for year in range(first.year, last.year + 1) if all(day.year != year for day in listed)]
        if years and not self.yearly_holidays:
            yield f"No holidays are listed for {' or '.join(years)}, so the deadline may be wrong. Add them {advice}."
        if self.unlisted is not None and self._unlisted_between(first, last):
            yield (
                f"The holiday list lacks {self.unlisted.words}, so the deadline is the earliest that it can be. "
                f"Add them {advice}."
            )


class OpenUntil(msgspec.Struct, frozen=True, kw_only=True):
    """A dispute may be filed until `business_days` before a later `run` of its operating day is scheduled.

    That date is in `scheduled`, by operating day, or is `days_after` the operating day. With neither it is not known.
    """

    run: str
    business_days: Count
    source: str
    days_after: Count | None = None
    scheduled: dict[date, date] = {}

    def date_of_run(self, day: date) -> date | None:
        if day in self.scheduled or self.days_after is None:
            return self.scheduled.get(day)
        return day + timedelta(days=self.days_after)


class Correction(msgspec.Struct, frozen=True, kw_only=True):
    """A last chance to correct a month's meter data, on that `day` after its end. With no `asset`, it is for any."""

    day: Count
    action: str
    asset: str = ""


class MeterTimeline(msgspec.Struct, frozen=True, kw_only=True):
    """The `corrections` that lead up to a month's first resettlement, and then the time to file a request.

    That is `request_days` from the invoice that bills the resettlement. Each of these days `ends_at` that time.
    """

    corrections: tuple[Correction, ...]
    corrections_source: str
    request_days: Count
    request_source: str
    ends_at: str = ""

"""Counting in business days and in months."""

from calendar import monthrange
from datetime import date, timedelta
from functools import cache
from typing import Annotated, Literal, get_args

import msgspec

Count = Annotated[int, msgspec.Meta(ge=0, le=1000)]
MonthAndDay = Annotated[str, msgspec.Meta(pattern=r"^\d\d-\d\d$")]
Weekday = Literal["Monday", "Tuesday", "Wednesday", "Thursday", "Friday"]
_SATURDAY, _SUNDAY = 5, 6
ONE_DAY = timedelta(days=1)


def months_after(day: date, months: int) -> date:
    """Three months from November 30 end on the last day of February."""
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return date(year, month + 1, min(day.day, monthrange(year, month + 1)[1]))


def month_end(day: date) -> date:
    return day.replace(day=monthrange(day.year, day.month)[1])


def weekday_from(day: date, weekday: Weekday) -> date:
    """The first such weekday on or after a day."""
    return day + timedelta(days=(get_args(Weekday).index(weekday) - day.weekday()) % 7)


class YearlyHoliday(msgspec.Struct, frozen=True, kw_only=True):
    """It falls `on` a date or, with a `weekday`, on the first such day from that date.

    A date on a weekend is kept on the nearest weekday, unless `saturday_stays`. `since` is its first year.
    """

    name: str
    on: MonthAndDay
    weekday: Weekday | None = None
    since: int = 1
    saturday_stays: bool = False

    def __post_init__(self) -> None:
        try:
            date.fromisoformat(f"2001-{self.on}")
        except ValueError:
            raise ValueError(f"'{self.on}' is not a month and a day that every year has") from None

    def in_year(self, year: int) -> date:
        day = date.fromisoformat(f"{year:04}-{self.on}")
        if self.weekday is not None:
            return weekday_from(day, self.weekday)
        if day.weekday() == _SATURDAY and not self.saturday_stays:
            return day - ONE_DAY
        if day.weekday() == _SUNDAY:
            return day + ONE_DAY
        return day


@cache
def _holidays_around(year: int, yearly: tuple[YearlyHoliday, ...]) -> frozenset[date]:
    """New Year's Day may be kept in the year before."""
    years = [near for near in (year - 1, year, year + 1) if date.min.year < near < date.max.year]
    return frozenset(holiday.in_year(near) for holiday in yearly for near in years if near >= holiday.since)


class BusinessDays(msgspec.Struct, frozen=True, kw_only=True):
    """Monday to Friday, less holidays. `more_holidays` lets a user add to a built-in list without repeating it."""

    holidays: frozenset[date] = frozenset()
    more_holidays: frozenset[date] = frozenset()
    yearly_holidays: tuple[YearlyHoliday, ...] = ()

    def is_business_day(self, day: date) -> bool:
        if day.weekday() >= _SATURDAY or day in self.holidays or day in self.more_holidays:
            return False
        return day not in _holidays_around(day.year, self.yearly_holidays)

    def add_business_days(self, day: date, count: int) -> date:
        """The count starts on the next day, or if it is negative on the day before."""
        step = ONE_DAY if count > 0 else -ONE_DAY
        left = abs(count)
        while left:
            day += step
            if self.is_business_day(day):
                left -= 1
        return day

    def business_day_from(self, day: date) -> date:
        """That day, or the next business day if it is none."""
        return day if self.is_business_day(day) else self.add_business_days(day, 1)


class OnPeak(BusinessDays, frozen=True, kw_only=True):
    """The `hours_ending` from the first to the last, on business days. Every other hour is off-peak."""

    hours_ending: tuple[int, int]

    def has(self, day: date, hour_ending: int) -> bool:
        return self.hours_ending[0] <= hour_ending <= self.hours_ending[1] and self.is_business_day(day)

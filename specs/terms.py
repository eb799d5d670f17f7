"""The keys of an estimate's term tables, in which each row holds for a run of days: its term."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Literal

import msgspec

from .errors import SpecError
from .keys import Toml, check_inner_tables, read_keys

# What Tieout counts for a formula. Class hours are those of the row's class, such as on-peak.
Counted = Literal["days_in_month", "class_hours_in_day", "class_hours_in_term"]
HourClass = Literal["on_peak", "off_peak"]


class MonthInText(msgspec.Struct, frozen=True, kw_only=True):
    """A column whose text holds the month. `pattern` is a regular expression with the groups `year` and `month`."""

    header: str
    pattern: str


class TermKeys(msgspec.Struct, frozen=True, kw_only=True):
    """An amount is worked out for `every` hour, day or month of a row's term.

    `classes` has the words for each class of hours, in the column `class_in`. Rows for one place and day add up if the
    table `repeats`, and are otherwise refused. The days of a line that is `billed_monthly` add up to the month's cents.
    """

    every: Literal["hour", "day", "month"]
    class_in: str | None = None
    classes: dict[HourClass, tuple[str, ...]] = {}
    repeats: bool = False
    billed_monthly: bool = False
    month_in: MonthInText | None = None


class _KnownRateKeys(msgspec.Struct, kw_only=True):
    start: date = msgspec.field(name="from")
    before: date
    value: Decimal


class _RateColumnKeys(msgspec.Struct, kw_only=True):
    by: str | None = None
    known: list[Toml] = []


@dataclass(frozen=True)
class DatedRate:
    """A column that the user's `[rates]` fill, under the column's name, for the zone in the column `by`.

    The `known` values come after the user's. Each is by its first day and the first day without it.
    """

    by: str | None
    known: Mapping[tuple[date, date], Decimal]

    def __str__(self) -> str:
        known = (f"{value:f} from {start} and before {before}" for (start, before), value in self.known.items())
        return f"From your [rates]. Built in: {'; '.join(known) or 'none'}."


def term_of(table: Toml | None, place: str) -> TermKeys | None:
    if table is None:
        return None
    check_inner_tables(table, f"{place}.term.", month_in=MonthInText)
    term = read_keys(table, TermKeys, f"{place}.term")
    if term.month_in is not None:
        try:
            groups = re.compile(term.month_in.pattern).groupindex
        except re.error as error:
            raise SpecError(f"{place}.term.month_in: the pattern is no regular expression: {error}.") from None
        if not {"year", "month"} <= groups.keys():
            raise SpecError(f"{place}.term.month_in: the pattern needs the groups (?P<year>...) and (?P<month>...).")
    return term


def dated_rate(table: Toml | None, place: str) -> DatedRate | None:
    if table is None:
        return None
    keys = read_keys(table, _RateColumnKeys, f"{place}.rate")
    known = [read_keys(entry, _KnownRateKeys, f"{place}.rate.known") for entry in keys.known]
    if not all(entry.value.is_finite() for entry in known):
        raise SpecError(f"{place}.rate.known: a value must be a finite number.")
    return DatedRate(keys.by, {(entry.start, entry.before): entry.value for entry in known})

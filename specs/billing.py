"""Facts about invoices and disputes, from billing.toml."""

import calendar
import tomllib
from datetime import date
from functools import cache
from pathlib import Path

import msgspec


class Deadline(msgspec.Struct, frozen=True):
    months: int
    source: str

    def after(self, issued: date) -> date:
        """The same day of the month, or the month's last if it is shorter."""
        year, month = divmod(issued.year * 12 + issued.month - 1 + self.months, 12)
        return date(year, month + 1, min(issued.day, calendar.monthrange(year, month + 1)[1]))


class Procedure(msgspec.Struct, frozen=True):
    iso: str
    title: str
    provision: str
    steps: list[str]
    deadline: Deadline


class Billing(msgspec.Struct, frozen=True):
    resettlement_words: list[str]
    dispute: Procedure


@cache
def billing() -> Billing:
    return msgspec.convert(tomllib.loads(Path(__file__).with_name("billing.toml").read_text("utf-8")), Billing)

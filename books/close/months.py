"""A month as users write it, 2026-07. Such texts sort as their months do."""

import re
from datetime import date

from ...specs import TieoutError
from ...specs.business_days import month_end, months_after


def read_month(given: str | date) -> str:
    if isinstance(given, date):
        return month_of(given)
    if not re.fullmatch(r"(?:19|20)\d\d-(?:0[1-9]|1[0-2])", given.strip()):
        raise TieoutError(f"'{given}' is no month. Write it as 2026-07.")
    return given.strip()


def month_of(day: date) -> str:
    return f"{day:%Y-%m}"


def first_day(month: str) -> date:
    return date.fromisoformat(f"{month}-01")


def last_day(month: str) -> date:
    return month_end(first_day(month))


def month_after(month: str, count: int = 1) -> str:
    return month_of(months_after(first_day(month), count))

"""When the ISO reports and bills: sections 2.1 and 2.2 of its Billing Policy, and page 5 of its Billing Process."""

from datetime import date, timedelta

ONE_DAY = timedelta(1)
MONDAY, WEDNESDAY = 0, 2
# The ISO's finance holidays from October 2025 to December 2026.
HOLIDAYS = {
    *(date(2025, *day) for day in [(10, 13), (11, 11), (11, 27), (11, 28), (12, 25)]),
    *(date(2026, *day) for day in [(1, 1), (1, 19), (2, 16), (4, 3), (4, 20), (5, 25), (6, 19), (7, 3)]),
    *(date(2026, *day) for day in [(9, 7), (10, 12), (11, 11), (11, 26), (11, 27), (12, 25)]),
}


def days_from(first, last):
    return [first + timedelta(offset) for offset in range((last - first).days + 1)]


def business_day(day, count):
    """The `count`th business day after `day`."""
    while count:
        day += ONE_DAY
        count -= day.weekday() < 5 and day not in HOLIDAYS
    return day


def _moved(day):
    return business_day(day - ONE_DAY, 1)


INVOICE_DAYS = sorted(
    {_moved(day) for day in days_from(date(2025, 10, 1), date(2026, 12, 31)) if day.weekday() in (MONDAY, WEDNESDAY)}
)


def reported_on(day):
    return business_day(day, 3)


def invoice_day_from(day):
    return next(issued for issued in INVOICE_DAYS if issued >= day)


def first_billed_on(day):
    return invoice_day_from(reported_on(day))


def in_month(day, months_on, day_of_month):
    year, month = divmod(day.year * 12 + day.month - 1 + months_on, 12)
    return date(year, month + 1, day_of_month)


def monthly_invoice_day(day, months_on):
    """The first Monday after the ninth."""
    tenth = in_month(day, months_on, 10)
    return _moved(tenth + timedelta(-tenth.weekday() % 7))


def periods(days):
    """The first and last of each unbroken stretch of days, split at month ends."""
    stretches = []
    for day in sorted(days):
        if stretches and stretches[-1][1] + ONE_DAY == day and day.day != 1:
            stretches[-1][1] = day
        else:
            stretches.append([day, day])
    return stretches

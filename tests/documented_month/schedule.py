"""The ISO's clock and calendar, from its settlement timeline, its billing guide and section 2 of the Billing Policy."""

from datetime import date, timedelta

ONE_DAY = timedelta(days=1)
MONDAY, WEDNESDAY, SUNDAY = 0, 2, 6
# October 2025 to August 2026. The settlement holidays are unseen, so these follow the ISO's finance holidays.
HOLIDAYS = {
    *(date(2025, *day) for day in [(10, 13), (11, 11), (11, 27), (11, 28), (12, 25)]),
    *(date(2026, *day) for day in [(1, 1), (1, 19), (2, 16), (4, 3), (4, 20), (5, 25), (6, 19), (7, 3)]),
}


def hours_of(day):
    """The day's hour endings: the long day adds 02X, and the short day has no 02."""
    hours = [f"{hour:02}" for hour in range(1, 25)]
    if day.weekday() == SUNDAY and day.month == 11 and day.day <= 7:
        hours.insert(2, "02X")
    if day.weekday() == SUNDAY and day.month == 3 and 8 <= day.day <= 14:
        hours.remove("02")
    return hours


def intervals_of(hour):
    """An hour's twelve intervals, labelled by their starts."""
    return [f"{int(hour[:2]) - 1:02}:{minute:02}{hour[2:]}" for minute in range(0, 60, 5)]


def business_day(day, count):
    """The `count`th business day after `day`."""
    while count:
        day += ONE_DAY
        if day.weekday() < 5 and day not in HOLIDAYS:
            count -= 1
    return day


def statement_for(day):
    """The first twice-weekly statement on or after the day's real-time reports."""
    settled = business_day(day, 3)
    while True:
        if day.weekday() in (MONDAY, WEDNESDAY):
            issued = business_day(day - ONE_DAY, 1)
            if issued >= settled:
                return issued
        day += ONE_DAY


def months_on(day, months, day_of_month):
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return date(year, month + 1, day_of_month)


def resettled_on(day):
    """A business day in the fourth month after, and past day 101."""
    return business_day(months_on(day, 4, 22), 1)


def resettlement_statement_for(day):
    """The monthly statement five months on: the first Monday after the ninth, or the next business day."""
    tenth = months_on(day, 5, 10)
    monday = tenth + timedelta(days=-tenth.weekday() % 7)
    return business_day(monday - ONE_DAY, 1)


def days_billed_with(year, month):
    """The month's days, and the days either side of it that are on the same statements."""
    first = date(year, month, 1)
    nearby = [first + timedelta(days=offset) for offset in range(-10, 42)]
    statements = {statement_for(day) for day in nearby if day.month == month}
    return [day for day in nearby if statement_for(day) in statements]


def periods(days):
    """Unbroken stretches of days, split at month ends."""
    stretches = []
    for day in sorted(days):
        if stretches and stretches[-1][-1] + ONE_DAY == day and day.day != 1:
            stretches[-1].append(day)
        else:
            stretches.append([day])
    return stretches

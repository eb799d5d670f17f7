"""ISO New England's labels for hours and five-minute intervals."""

from datetime import date

SHORT_DAY, LONG_DAY = date(2025, 3, 9), date(2025, 11, 2)


def hours(day):
    labels = [f"{hour:02}" for hour in range(1, 25)]
    if day == SHORT_DAY:
        labels.remove("02")
    if day == LONG_DAY:
        labels.insert(2, "02X")
    return labels


def interval_starts(day, hour):
    begins = int(hour[:2]) - 1
    if day == SHORT_DAY and hour == "03":
        begins = 1  # It ends as the clock jumps from 02:00 to 03:00.
    return [f"{begins:02}:{minute:02}{hour[2:]}" for minute in range(0, 60, 5)]

"""Writing invented reports in ISO New England's MIS layout."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from fractions import Fraction

Row = dict[str, str | Fraction]
# A column's name in a row, its header, and its entry in the units row.
Column = tuple[str, str, str]

CUSTOMER, CUSTOMER_NAME = "000099901", "Example Power (invented data)"
_DECIMALS = {"$": 2, "$/MWh": 2, "$/MW": 2, "MWh": 3, "MW": 3, "%": 4}


def _units(value: Fraction, decimals: int) -> int:
    """A count of the last decimal place, rounded half away from zero."""
    top, bottom = value.as_integer_ratio()
    units: int = (2 * abs(top) * 10**decimals + bottom) // (2 * bottom)
    return units if top >= 0 else -units


def rounded(value: Fraction, decimals: int) -> Fraction:
    return Fraction(_units(value, decimals), 10**decimals)


def printed(value: Fraction, decimals: int) -> str:
    units = _units(value, decimals)
    whole, part = divmod(abs(units), 10**decimals)
    return f"{'-' if units < 0 else ''}{whole}{f'.{part:0{decimals}}' if decimals else ''}"


def hours(day: date, short_day_drops: str = "02") -> list[str]:
    labels = [f"{hour:02}" for hour in range(1, 25)]
    if day.weekday() == 6 and day.month == 3 and 8 <= day.day <= 14:
        labels.remove(short_day_drops)
    if day.weekday() == 6 and day.month == 11 and day.day <= 7:
        labels.insert(2, "02X")
    return labels


def records(columns: Sequence[Column], rows: Sequence[Row]) -> list[str]:
    def cell(value: str | Fraction, unit: str) -> str:
        return '"{}"'.format(value.replace('"', '""')) if isinstance(value, str) else printed(value, _DECIMALS[unit])

    heads = [",".join(['"H"', *(f'"{column[part]}"' for column in columns)]) for part in (1, 2)]
    return heads + [",".join(['"D"', *(cell(row[name], unit) for name, _, unit in columns)]) for row in rows]


@dataclass
class MisFile:
    report: str
    title: str
    day: date
    version: datetime
    sections: Mapping[str, tuple[Sequence[Column], list[Row]]]

    @property
    def name(self) -> str:
        return f"{self.report}_{CUSTOMER}_{self.day:%Y%m%d}00_{self.version:%Y%m%d%H%M%S}.CSV"

    def row(self, section: str, **key: str) -> Row:
        (found,) = (row for row in self.sections[section][1] if key.items() <= row.items())
        return found

    def text(self) -> str:
        dates = f"Date: {self.day:%m/%d/%Y} and Version: {self.version:%m/%d/%Y %H:%M:%S} GMT"
        lines = [f'"C","{comment}"' for comment in (self.title, self.name, CUSTOMER_NAME, dates)]
        for columns, rows in self.sections.values():
            lines += records(columns, rows)
        lines.append(f'"T","{sum(len(rows) for _, rows in self.sections.values())} lines"')
        return "".join(f"{line}\r\n" for line in lines)

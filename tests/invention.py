"""What the invented files of described reports share: the day, its figures, a planted slip, and the MIS layout."""

import random
from dataclasses import dataclass, field
from datetime import date
from decimal import ROUND_HALF_UP, Decimal

from support import text_of, write

ORDINARY_DAY, LONG_DAY, SHORT_DAY = date(2024, 6, 3), date(2024, 11, 3), date(2024, 3, 10)
HOUR, START, END = "Trading Interval", "Settlement Period Start", "Settlement Period End"
SHARE, DA_SHARE = "Ownership Share", "Participant Share Day-Ahead NCPC Credit"
RT_SHARE = "Participant Share Real-Time NCPC Credit"
ZERO = Decimal(0)


def rounded(figure, places=2):
    return Decimal(figure).quantize(Decimal(10) ** -places, ROUND_HALF_UP)


@dataclass
class Invention:
    """One customer's day. `slip` is a header and an amount: its first figure is that much too high, and is built on."""

    day: date = ORDINARY_DAY
    seed: int = 0
    subaccounts: bool = True
    percent: bool = True
    loss_sign: int = 1
    unused: object = ""
    slip: tuple = ()
    slipped: list = field(default_factory=list)

    def __post_init__(self):
        self.random = random.Random(self.seed)

    @property
    def hours(self):
        hours = [f"{hour:02}" for hour in range(1, 7)]
        if self.day == LONG_DAY:
            hours.insert(2, "02X")
        if self.day == SHORT_DAY:
            hours.remove("02")
        return hours

    def figure(self, least, most, places=2):
        return Decimal(self.random.randint(least * 10**places, most * 10**places)) / 10**places

    def work(self, section, row, header, figure):
        """Print a derived figure, and give back what was printed."""
        if self.slip[:2] == (section, header) and not self.slipped:
            figure += self.slip[2]
            self.slipped.append(row)
        row[header] = figure
        return figure

    def subaccount(self, number=1):
        if not self.subaccounts:
            return {"Subaccount ID": "", "Subaccount Name": ""}
        return {"Subaccount ID": f"A{number % 2}", "Subaccount Name": f"Book {number % 2}"}

    def asset(self, number):
        return {"Asset ID": number, "Asset Name": f"INVENTED {number}"} | self.subaccount(number)

    def share(self, fraction):
        return fraction * 100 if self.percent else fraction

    def stamp(self, time):
        return f"{self.day:%m/%d/%Y} {time}"

    def save(self, folder, report, sections, empty=(), issued="20241210"):
        """The file's path, and the line of the row that slipped. The sections in `empty` have only their headers."""
        name = f"{report}_000000077_{self.day:%Y%m%d}00_{issued}120000.CSV"
        version = f"{issued[4:6]}/{issued[6:]}/{issued[:4]} 12:00:00 GMT"
        records = [["C", "Invented"], ["C", name], ["C", "Invented"]]
        records.append(["C", f"Date: {self.day:%m/%d/%Y} and Version: {version}"])
        line = None
        for section, rows in sections.items():
            units = ["%" if header in (SHARE, "Allocation Share") and self.percent else "String" for header in rows[0]]
            records += [["H", *rows[0]], ["H", *units]]
            for row in [] if section in empty else rows:
                records.append(["D", *(row[header] for header in rows[0])])
                if self.slipped and row is self.slipped[0]:
                    line = len(records)
        records.append(["T", f"{sum(record[0] == 'D' for record in records)} lines"])
        return write(folder / name, text_of(records)), line


def node(kind):
    return {"External Node ID": 4011, "External Node Name": "INVENTED NODE", "Resource Type": kind}


def floored(made, section, row, credit, codes, final):
    row[codes] = 9 if credit < 0 else ""
    return made.work(section, row, final, max(credit, ZERO))

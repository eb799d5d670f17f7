"""An MIS file, and how the ISO's server packs it."""

import gzip
import io
import zipfile
from dataclasses import dataclass, replace
from datetime import date, datetime
from decimal import Decimal

CUSTOMER_ID, CUSTOMER_NAME = "000050123", "Invented Power LLC"
BLANK = {"retired", "reference", "quantity", "measure"}


@dataclass(frozen=True)
class File:
    """`sections` maps a name to its columns and rows. `subaccount` is set in a file for one subaccount."""

    report: str
    title: str
    day: date
    version: datetime
    sections: dict
    subaccount: str = ""

    @property
    def stem(self):
        stem = f"{self.report}_{CUSTOMER_ID}_{self.day:%Y%m%d}00_{self.version:%Y%m%d%H%M%S}"
        return f"{stem}_{self.subaccount:0>9}" if self.subaccount else stem

    def rows(self, section):
        return self.sections[section][1]

    def find(self, section, name, **labels):
        """The line and header of the cell in column `name`, in the first row that has these labels."""
        line = 4
        for section_name, (columns, rows) in self.sections.items():
            line += 2
            if section_name == section:
                (header,) = (column.header for column in columns if column.name == name)
                return line + 1 + self._position(section, labels), header
            line += len(rows)
        raise KeyError(section)

    def with_wrong_cell(self, section, name, by, **labels):
        """A copy in which that cell is too high `by` so much, and nothing else has changed."""
        columns, rows = self.sections[section]
        position = self._position(section, labels)
        wrong = rows[position] | {name: rows[position].get(name, 0) + Decimal(by)}
        changed = [*rows[:position], wrong, *rows[position + 1 :]]
        return replace(self, sections=self.sections | {section: (columns, changed)})

    def _position(self, section, labels):
        return [labels.items() <= row.items() for row in self.rows(section)].index(True)

    def text(self):
        issue = f"Date: {self.day:%m/%d/%Y} and Version: {self.version:%m/%d/%Y %H:%M:%S} GMT"
        records = [["C", comment] for comment in (self.title, f"{self.stem}.CSV", CUSTOMER_NAME, issue)]
        for columns, rows in self.sections.values():
            records.append(["H", *(column.header for column in columns)])
            records.append(["H", *(column.unit for column in columns)])
            names = [column.name for column in columns]
            records += [["D", *(None if name in BLANK else row.get(name, 0) for name in names)] for row in rows]
        records.append(["T", f"{sum(len(rows) for _, rows in self.sections.values())} lines"])
        return "".join(",".join(map(printed, record)) + "\r\n" for record in records)

    def save(self, folder):
        """Write the CSV in a .zip, which on every third day is gzipped too."""
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w") as archive:
            member = zipfile.ZipInfo(f"{self.stem}.CSV", self.version.timetuple()[:6])
            archive.writestr(member, self.text(), zipfile.ZIP_DEFLATED, compresslevel=1)
        if self.day.day % 3 == 0:
            (folder / f"{self.stem}.zip.gz").write_bytes(gzip.compress(packed.getvalue(), 1, mtime=0))
        else:
            (folder / f"{self.stem}.zip").write_bytes(packed.getvalue())


def printed(cell):
    """As in the one sample that no spreadsheet has touched: text is quoted, and figures have no trailing zeros."""
    if cell is None:
        return ""
    if isinstance(cell, str):
        return f'"{cell}"'
    if not cell:
        return "0"
    return f"{Decimal(cell).normalize():f}"

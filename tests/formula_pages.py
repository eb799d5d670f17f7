"""ISO-NE's samples and the pages that list their formulas, read without any of Tieout's code."""

import csv
import re
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Decimal

_TEST = re.compile(r"\[(.+?)\] (=|!=) (?:'(.*?)'|(\d+))")
_FILTERED_LOOKUP = re.compile(r"LOOKUP\(S(\d+)\.\[.+?\] by (.+) where (.+)\)")


def cents(amount):
    return amount.quantize(Decimal("0.01"), ROUND_HALF_UP)


def _compact(day):
    return day[6:] + day[:2] + day[3:5]


class Row:
    """A data row by header. Its cells are the file's own, so setting one edits the file."""

    def __init__(self, sample, headers, cells):
        self.sample, self.headers, self.cells = sample, headers, cells

    def __getitem__(self, header):
        return self.cells[self.headers.index(header)]

    def __setitem__(self, header, value):
        self.cells[self.headers.index(header)] = f"{value:f}" if isinstance(value, Decimal) else str(value)

    def number(self, header):
        return Decimal(self[header] or 0)

    def add(self, header, amount):
        self[header] = self.number(header) + Decimal(amount)

    def update(self, values):
        for header, value in values.items():
            self[header] = value
        return self

    @property
    def line(self):
        return next(at for at, cells in enumerate(self.sample.records, 1) if cells is self.cells)

    def meets(self, condition):
        """The pages' conditions are tests for equality, joined by `and` or by `or`."""
        tests = [
            (self.number(header) == int(number) if number else self[header] == text) == (sign == "=")
            for header, sign, text, number in _TEST.findall(condition)
        ]
        return any(tests) if " or [" in condition else all(tests)


class Sample:
    """An MIS file to edit. Sections are numbered from 1, as on the pages."""

    def __init__(self, text):
        self.records = list(csv.reader(text.splitlines()))

    def _bounds(self, section):
        start = [at for at, cells in enumerate(self.records) if cells[:1] == ["H"]][2 * section - 2]
        end = start + 2
        while end < len(self.records) and self.records[end][:1] == ["D"]:
            end += 1
        return start, end

    def rows(self, section, where=None):
        start, end = self._bounds(section)
        rows = [Row(self, self.records[start], cells) for cells in self.records[start + 2 : end]]
        return [row for row in rows if all(row[header] == str(value) for header, value in (where or {}).items())]

    def row(self, section, where=None):
        return self.rows(section, where)[0]

    def unit(self, section, header):
        start, _ = self._bounds(section)
        return self.records[start + 1][self.records[start].index(header)]

    def append(self, section, values, like=None):
        start, end = self._bounds(section)
        headers = self.records[start]
        self.records.insert(end, list(like.cells) if like else ["D", *[""] * (len(headers) - 1)])
        return Row(self, headers, self.records[end]).update(values)

    def remove(self, rows):
        for row in rows:
            del self.records[row.line - 1]

    def only(self, sections):
        """A copy with blank lines in place of the other sections."""
        copy, count = Sample(""), sum(cells[:1] == ["H"] for cells in self.records) // 2
        dropped = {at for each in range(1, count + 1) if each not in sections for at in range(*self._bounds(each))}
        copy.records = [[] if at in dropped else cells for at, cells in enumerate(self.records)]
        return copy.recount()

    def recount(self):
        """Give the file the trailer that its rows call for."""
        self.records = [cells for cells in self.records if cells[:1] != ["T"]]
        self.records.append(["T", f"{sum(cells[:1] == ['D'] for cells in self.records)} lines"])
        return self

    def write(self, folder, customer=1, day=None, issued="03/01/2025"):
        """With `day`, as mm/dd/yyyy, the file joins the settlement run of that day that was `issued` then."""
        records = [list(cells) if cells[:1] == ["C"] else cells for cells in self.records]
        name = next(cells for cells in records if cells[1:] and cells[1].upper().endswith(".CSV"))
        report, _, date, version = name[1].rsplit("_", 3)
        if day:
            date, version = f"{_compact(day)}00", f"{_compact(issued)}120000.CSV"
            dates = next(cells for cells in records if cells[1:] and cells[1].startswith("Date:"))
            dates[1] = f"Date: {day} and Version: {issued} 12:00:00 GMT"
        name[1] = f"{report}_{customer:09}_{date}_{version}"
        with (folder / name[1]).open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(records)
        return folder / name[1]


@dataclass(frozen=True)
class Formula:
    section: int
    column: str
    text: str
    condition: str
    status: str

    @property
    def sections(self):
        return {self.section, *map(int, re.findall(r"\bS(\d+)\b", self.text))}

    def tested_rows(self, sample):
        """As the pages have it: not where the cell is blank, the condition is false or a look-up finds nothing."""
        rows = [row for row in sample.rows(self.section) if row[self.column] and row.meets(self.condition)]
        if found := _FILTERED_LOOKUP.fullmatch(self.text):
            keys = re.findall(r"\[(.+?)\]", found[2])
            known = [[row[key] for key in keys] for row in sample.rows(int(found[1])) if row.meets(found[3])]
            rows = [row for row in rows if [row[key] for key in keys] in known]
        return rows


class Page:
    def __init__(self, shared, report):
        self.text = (shared / "isone/formulas" / f"{report}.md").read_text(encoding="utf-8")
        self.path = shared / "isone/samples" / re.search(r"File: `(.+)`", self.text)[1]

    @property
    def formulas(self):
        found = []
        for section, body in re.findall(r"^## S(\d+)\.(.*?)(?=^## |\Z)", self.text, re.M | re.S):
            for column, text, condition, remarks in re.findall(
                r"^\| (.+?) \| `(.+?)`(?: when `(.+?)`)? \| .+? \| (.*)\|$", body, re.M
            ):
                status = re.match(r"\*\*(\w+)\*\*", remarks)
                found.append(Formula(int(section), column, text, condition, status[1] if status else "Verified"))
        return found

    def disagreements(self, *causes):
        """The cells, as (line, column), that are listed under one of `causes`, or under any."""
        cells = set()
        for cause, body in re.findall(r"^Cause: (.+?)\.(.*?)(?=^### |\Z)", self.text, re.M | re.S):
            for column, count, listed in re.findall(r"^- S\d+ (.+?) \((\d+)\): (.+)$", body, re.M):
                listed = listed.partition(". For example")[0].removeprefix("lines ")
                spans = [span for part in listed.split("; ") for span in part.partition(":")[0].split(", ")]
                ends = [[int(end) for end in span.split("-")] for span in spans]
                lines = [line for end in ends for line in range(end[0], end[-1] + 1)]
                assert len(lines) == int(count)
                if cause in causes or not causes:
                    cells |= {(line, column) for line in lines}
        return cells

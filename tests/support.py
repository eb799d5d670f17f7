"""Builders and readers that the tests share. Nothing here computes an expected value with Tieout."""

import csv
import io
import json
from dataclasses import replace
from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

from click.testing import CliRunner
from invented_day import day_of_reports

from tieout.cli import main
from tieout.examples.mis import printed

EXAMPLES = Path(__file__).parents[1] / "examples"
DAY, LONG_DAY, SHORT_DAY = date(2025, 6, 3), date(2025, 11, 2), date(2025, 3, 9)
RESETTLED = datetime(2026, 4, 1, 12)
HOURLY = ("SR_DALOCSUM", "SD_RTLOAD", "SR_RTLOCSUM", "SR_RTCUSTSUM")
EVERYTHING = (*HOURLY, "SR_RTLOCSUM5MIN", "SR_RTCUSTSUM5MIN")


def cli(*arguments):
    return CliRunner().invoke(main, [str(argument) for argument in arguments], catch_exceptions=False)


def cli_json(*arguments):
    result = cli(*arguments, "--json", "-")
    return result.exit_code, json.loads(result.stdout)


def reports(day=DAY, shifts=None, version=None):
    """An invented day's reports, as rows that a test may change before it saves them."""
    return {
        name: replace(
            file,
            sections={key: (list(columns), list(map(dict, rows))) for key, (columns, rows) in file.sections.items()},
        )
        for name, file in day_of_reports(day, shifts or {}, version).items()
    }


def save(folder, files, *names):
    """Write the named reports, and return their paths."""
    return [write(Path(folder) / files[name].name, files[name].text()) for name in names or files]


def write(path, contents):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(contents if isinstance(contents, bytes) else contents.encode())
    return path


def line_of(file, section, **key):
    """The line that a row will be on: four comments, then two header rows for each section."""
    line = 4
    for name, (_, rows) in file.sections.items():
        line += 2
        if name == section:
            return line + 1 + [key.items() <= row.items() for row in rows].index(True)
        line += len(rows)
    raise KeyError(section)


def rows_of(text):
    return list(csv.reader(io.StringIO(text, newline="")))


def text_of(rows, **dialect):
    out = io.StringIO()
    csv.writer(out, **dialect).writerows(rows)
    return out.getvalue()


def header_of(rows, line):
    """The names row of the MIS section that a line is in."""
    return [row for row in rows[:line] if row and row[0] == "H"][-2]


def with_cell(text, line, header, value):
    rows = rows_of(text)
    rows[line - 1][header_of(rows, line).index(header)] = value
    return text_of(rows)


def without_columns(file, *words):
    """Drop the columns whose headers hold any of `words`."""
    file.sections = {
        name: ([column for column in columns if not any(word in column[1] for word in words)], rows)
        for name, (columns, rows) in file.sections.items()
    }


def serious(result):
    """Every error and warning, so that a surplus one fails a test."""
    return [(each.code, each.line, each.column) for each in result.findings if each.severity != "note"]


def causes(result):
    return [(each.line, each.column) for each in result.findings if each.severity != "note" and not each.knock_on]


def dollars(amount):
    return Decimal(printed(Fraction(amount), 2))


def billed(file, *names):
    return sum(row[name] for row in file.sections["customer"][1] for name in names)


def sample(shared, report):
    (path,) = (path for path in (shared / "isone/samples").iterdir() if path.name.upper().startswith(f"{report}_"))
    return path


def workbook(path, *sheets):
    """Each sheet is a title and rows. Text is written as text, whatever it looks like."""
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets:
        sheet = book.create_sheet(title)
        for line, row in enumerate(rows, 1):
            for column, value in enumerate(row, 1):
                if value != "":
                    cell = sheet.cell(line, column, value)
                    if isinstance(value, str) and value.startswith("="):
                        cell.data_type = "s"
    book.save(path)
    return path


def as_typed(rows):
    """Cells as a spreadsheet takes them when it opens a CSV file."""

    def typed(cell):
        for read in (int, float, lambda text: datetime.strptime(text, "%m/%d/%Y").date()):
            try:
                return read(cell)
            except ValueError:
                continue
        return cell

    return [[typed(cell) for cell in row] for row in rows]

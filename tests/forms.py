"""The forms in which people really have a file. Each takes its rows and gives bytes with the same lines."""

import codecs
import csv
import gzip
import io
import re
import tempfile
import zipfile
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path

from support import as_typed, text_of, workbook

FIGURE = re.compile(r"-?\d+\.\d+")
DATE = re.compile(r"(\d\d?)/(\d\d?)/(\d{4})")


def each_cell(rows, pattern, change):
    return [[change(cell) if pattern.fullmatch(cell) else cell for cell in row] for row in rows]


def figures(change):
    return lambda rows: text_of(each_cell(rows, FIGURE, lambda cell: change(Decimal(cell)))).encode()


def dates(change):
    return lambda rows: text_of(
        each_cell(rows, DATE, lambda cell: change(datetime.strptime(cell, "%m/%d/%Y").date()))
    ).encode()


def decimal_commas(rows, delimiter, grouped=False):
    swap, printed = str.maketrans(".,", ",."), re.compile(r"[-$( ]*[\d,]*\d(?:\.\d+)?\)?")
    rows = each_cell(rows, FIGURE, lambda cell: f"{Decimal(cell):,}") if grouped else rows
    return text_of(each_cell(rows, printed, lambda cell: cell.translate(swap)), delimiter=delimiter).encode()


def zipped(data, name="inner folder/report.CSV"):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, data)
    return buffer.getvalue()


def xlsx(rows):
    with tempfile.TemporaryDirectory() as folder:
        return workbook(Path(folder, "book.xlsx"), ("Sheet1", rows)).read_bytes()


def encoded(encoding, mark=b""):
    return lambda rows: mark + text_of(rows).encode(encoding)


def dialect(**options):
    return lambda rows: text_of(rows, **options).encode()


# Each form's file name and contents.
FORMS = {
    "utf-8 with a mark": ("f.csv", encoded("utf-8-sig")),
    "utf-16": ("f.csv", encoded("utf-16")),
    "utf-16 big-endian": ("f.csv", encoded("utf-16-be", codecs.BOM_UTF16_BE)),
    "utf-16 with no mark": ("f.csv", encoded("utf-16-le")),
    "windows-1252": ("f.csv", encoded("cp1252")),
    "lf": ("f.csv", dialect(lineterminator="\n")),
    "cr": ("f.csv", dialect(lineterminator="\r")),
    "cr cr lf": ("f.csv", dialect(lineterminator="\r\r\n")),
    "mixed line endings": (
        "f.csv",
        lambda rows: "".join(
            text_of([row], lineterminator=("\n", "\r\n", "\r")[at % 3 if any(row) else 1])
            for at, row in enumerate(rows)
        ).encode(),
    ),
    "no last line ending": ("f.csv", lambda rows: text_of(rows).rstrip().encode()),
    "all quoted": ("f.csv", dialect(quoting=csv.QUOTE_ALL)),
    "tabs": ("f.txt", dialect(delimiter="\t")),
    "semicolons": ("f.csv", dialect(delimiter=";")),
    "semicolons and decimal commas": ("f.csv", lambda rows: decimal_commas(rows, ";")),
    "tabs and grouped decimal commas": ("f.csv", lambda rows: decimal_commas(rows, "\t", grouped=True)),
    "padded": ("f.csv", lambda rows: text_of([row + [""] * (45 - len(row)) for row in rows]).encode()),
    "padded unevenly": ("f.csv", lambda rows: text_of([row + [""] * (at % 3) for at, row in enumerate(rows)]).encode()),
    "spaces around cells": (
        "f.csv",
        lambda rows: text_of([[f" {cell}\u00a0" for cell in row] for row in rows]).encode(),
    ),
    "blank rows at the end": ("f.csv", lambda rows: text_of([*rows, [], [""] * 5, []]).encode()),
    "thousands": ("f.csv", figures(lambda value: f"{value:,}")),
    "accounting": ("f.csv", figures(lambda value: f"$ ({-value:,})" if value < 0 else f"$ {value:,} ")),
    "unicode minus": ("f.csv", figures(lambda value: f"{value}".replace("-", "\u2212"))),
    "exponents": ("f.csv", figures(lambda value: f"{value:.12E}" if value else "0.0E+00")),
    "no leading zero": ("f.csv", figures(lambda value: re.sub(r"^(-?)0\.", r"\1.", f"{value}"))),
    "minus zero and plus signs": ("f.csv", figures(lambda value: f"{value:+}" if value else "-0.00")),
    "zeros dropped": ("f.csv", figures(lambda value: f"{value.normalize():f}")),
    "short dates": ("f.csv", dates(lambda day: f"{day.month}/{day.day}/{day.year}")),
    "iso dates": ("f.csv", dates(date.isoformat)),
    "dates with month names": ("f.csv", dates(lambda day: f"{day:%d-%b-%y}")),
    "spreadsheet dates": ("f.csv", dates(lambda day: str((day - date(1899, 12, 30)).days))),
    "gz": ("f.csv.gz", lambda rows: gzip.compress(text_of(rows).encode())),
    "zip": ("f.ZIP", lambda rows: zipped(text_of(rows))),
    "gz in a zip in a zip": (
        "f.zip",
        lambda rows: zipped(zipped(gzip.compress(text_of(rows).encode()), "r.gz"), "month.zip"),
    ),
    "xlsx of text": ("f.xlsx", xlsx),
    "xlsx of numbers and dates": ("f.XLSX", lambda rows: xlsx(as_typed(rows))),
    "xlsx in a zip": ("f.zip", lambda rows: zipped(xlsx(as_typed(rows)), "book.xlsx")),
    "renamed": ("r\u00e8glement du jour/Copy of [1] (2).CSV", encoded("utf-8")),
    "under a wrong extension": ("f.dat", lambda rows: gzip.compress(text_of(rows).encode())),
}

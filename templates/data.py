"""JSON and CSV, written record by record so that no result is too long."""

import csv
import io
import json
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import BinaryIO

from ..validators.findings.result import CommandResult
from .records import SCHEMA, flatten, main_table, tables, totals
from .text import inert


def plain(value: object) -> str:
    """Amounts are decimal strings, and times are in UTC."""
    if isinstance(value, Decimal):
        if not value:
            # A decimal zero can be negative, and would print as -0.00.
            value = abs(value)
        return f"{value:f}"
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%dT%H:%M:%SZ}"
    if isinstance(value, date):
        return value.isoformat()
    raise TypeError(f"{type(value).__name__} has no plain form")


def json_pieces(result: CommandResult) -> Iterator[str]:
    """A result's JSON as pieces of text to join or write, with one record on each line.

    Amounts are strings, so that no reader turns them into floats unawares.
    """
    encode = json.JSONEncoder(default=plain).encode
    yield f'{{\n  "schema": {SCHEMA},\n  "command": {encode(result.command)}'
    for name, value in totals(result).items():
        yield f",\n  {encode(name)}: {encode(value)}"
    for name, records in tables(result).items():
        yield f",\n  {encode(name)}: ["
        separator = ""
        for record in records:
            yield f"{separator}\n    {encode(record)}"
            separator = ","
        yield "\n  ]" if separator else "]"
    yield "\n}\n"


def write_json(result: CommandResult, stream: BinaryIO) -> None:
    """Write the text of `json_pieces` to an open binary stream, as UTF-8."""
    stream.writelines(piece.encode() for piece in json_pieces(result))


def write_csv(result: CommandResult, stream: BinaryIO) -> None:
    """Write a result's main table to an open binary stream.

    That is the findings, or a comparison's changes. The totals and the other tables are only in the JSON and xlsx.
    """
    columns, records = main_table(result)
    write_rows(stream, columns, ([row[name] for name in columns] for row in map(flatten, records)))


def write_rows(
    stream: BinaryIO, header: Sequence[str], rows: Iterable[Iterable[object]], *, marked: bool = True
) -> None:
    """Write a CSV table to an open binary stream, and leave the stream open.

    If `marked`, it starts with a byte-order mark, without which Excel misreads accents. A program that imports a file
    may stumble on one. Text that a spreadsheet would take for a formula gains an apostrophe.
    """
    text = io.TextIOWrapper(stream, "utf-8-sig" if marked else "utf-8", newline="")
    try:
        writer = csv.writer(text)
        writer.writerow(map(inert, header))
        writer.writerows(map(_cell, row) for row in rows)
    finally:
        text.detach()


def _cell(value: object) -> object:
    if isinstance(value, str):
        return inert(value)
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, Decimal | date):
        return plain(value)
    return value

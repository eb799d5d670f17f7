"""JSON and CSV, written record by record so that no result is too long."""

import csv
import io
import json
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import BinaryIO

from ..validators.results.result import CommandResult
from .records import SCHEMA, flatten, main_table, tables, totals
from .text import inert


def plain(value: object) -> str:
    """Amounts are decimal strings, and times are in UTC."""
    if isinstance(value, Decimal):
        return f"{value or abs(value):f}"
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%dT%H:%M:%SZ}"
    if isinstance(value, date):
        return value.isoformat()
    raise TypeError(f"{type(value).__name__} has no plain form")


def json_pieces(result: CommandResult) -> Iterator[str]:
    encode = json.JSONEncoder(default=plain).encode
    yield "{"
    for name, value in ({"schema": SCHEMA, "command": result.command} | totals(result)).items():
        yield f"{',' if name != 'schema' else ''}\n  {encode(name)}: {encode(value)}"
    for name, records in tables(result).items():
        yield f",\n  {encode(name)}: ["
        separator = ""
        for record in records:
            yield f"{separator}\n    {encode(record)}"
            separator = ","
        yield "\n  ]" if separator else "]"
    yield "\n}\n"


def write_json(result: CommandResult, stream: BinaryIO) -> None:
    stream.writelines(piece.encode() for piece in json_pieces(result))


def write_csv(result: CommandResult, stream: BinaryIO) -> None:
    columns, records = main_table(result)
    write_rows(stream, columns, ([row[name] for name in columns] for row in map(flatten, records)))


def write_rows(stream: BinaryIO, header: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    """With a byte-order mark, without which Excel misreads accents."""
    text = io.TextIOWrapper(stream, "utf-8-sig", newline="")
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
    return plain(value) if isinstance(value, Decimal | date) else value

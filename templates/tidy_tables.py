"""The tables in out/tables/, for Power BI, Excel and SQL. Queries name their columns, so none may change."""

import codecs
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet

from ..books.costs.amounts import BASES, BASIS, CUSTOMER, LINE_ITEM, MONTH, Amounts, month_text
from ..books.review.model import Run
from ..parsers.report import Array
from ..validators.billing.pieces import ASSET, CENTS, DAY, HOUR, LOCATION, MWH, OTHER, SIDE, SIDES, START, SUBACCOUNT
from . import arrow_columns as arrow
from .records import flatten
from .text import inert, visible
from .views.fields import PlainRecord
from .views.run import RunView

_ENTRIES = {
    "customer": arrow.TEXT,
    "date": arrow.DAY,
    "line_item": arrow.TEXT,
    "version": arrow.TIME,
    "amount": arrow.DOLLARS,
    "change": arrow.DOLLARS,
    "invoice": arrow.TEXT,
    "whole": arrow.FLAG,
    "file": arrow.TEXT,
    "remark": arrow.TEXT,
}
_INVOICE_LINES = {
    "customer": arrow.TEXT,
    "invoice": arrow.TEXT,
    "invoice_date": arrow.DAY,
    "line_item": arrow.TEXT,
    "from": arrow.DAY,
    "to": arrow.DAY,
    "amount": arrow.DOLLARS,
    "expected": arrow.DOLLARS,
    "outcome": arrow.TEXT,
    "resettlement": arrow.FLAG,
    "remark": arrow.TEXT,
    "file": arrow.TEXT,
    "line": arrow.COUNT,
}
_FINDINGS = {
    "report": arrow.TEXT,
    "date": arrow.DAY,
    "severity": arrow.TEXT,
    "code": arrow.TEXT,
    "id": arrow.TEXT,
    "customer": arrow.TEXT,
    "review": arrow.TEXT,
    "line_item": arrow.TEXT,
    "impact": arrow.DOLLARS,
    "counted": arrow.FLAG,
    "impact_kind": arrow.TEXT,
    "unconfirmed_impact": arrow.DOLLARS,
    "file": arrow.TEXT,
    "line": arrow.COUNT,
    "key": arrow.TEXT,
    "column": arrow.TEXT,
    "message": arrow.TEXT,
}


def table_files(run: Run, amounts: Amounts) -> dict[str, Callable[[BinaryIO], object]]:
    """How to write each file, by its name. A table with no rows still has its columns."""
    records = RunView(run).tables()
    tables = {
        "amounts": _amounts_table(amounts),
        "entries": _table(records["entries"], _ENTRIES),
        "invoice_lines": _table(records["lines"], _INVOICE_LINES),
        "findings": _table(records["findings"], _FINDINGS),
    }
    writers = {"parquet": pyarrow.parquet.write_table, "csv": _write_csv}
    return {
        f"{name}.{kind}": partial(_at_once, write, tables[name]) for name in tables for kind, write in writers.items()
    }


def _at_once(write: Callable[[pa.Table, pa.NativeFile], None], table: pa.Table, stream: BinaryIO) -> None:
    """Each of Arrow's many small writes to a stream of Python's would wait for Python's lock."""
    whole = pa.BufferOutputStream()
    write(table, whole)
    stream.write(whole.getvalue())


def _table(records: Iterable[PlainRecord], types: Mapping[str, pa.DataType]) -> pa.Table:
    rows = [flatten({name: record[name] for name in types}) for record in records]
    return pa.table({name: arrow.column_of([_cell(row[name]) for row in rows], kind) for name, kind in types.items()})


def _cell(value: object) -> object:
    """A file's name may hold bytes that are no Unicode."""
    return visible(value) if isinstance(value, str) else value


def _amounts_table(amounts: Amounts) -> pa.Table:
    pieces = amounts.pieces
    texts, names = ([getattr(label, part) for label in amounts.labels] for part in ("text", "name"))
    months, month_of_piece = np.unique(pieces[:, MONTH], return_inverse=True)
    columns = {
        "month": _chosen([month_text(month) for month in months.tolist()], month_of_piece),
        "customer": _chosen(texts, pieces[:, CUSTOMER]),
        "line_item": _chosen(texts, pieces[:, LINE_ITEM]),
    }
    for name, column in (("subaccount", SUBACCOUNT), ("location", LOCATION), ("asset", ASSET)):
        columns |= {name: _chosen(texts, pieces[:, column]), f"{name}_name": _chosen(names, pieces[:, column])}
    columns |= {
        "date": arrow.counted(pieces[:, DAY] - arrow.EPOCH, arrow.DAY, pieces[:, DAY] != 0),
        "hour": _chosen(texts, pieces[:, HOUR]),
        "interval_start_utc": arrow.counted(pieces[:, START], arrow.TIME, pieces[:, START] != 0),
        "side": _chosen(SIDES, pieces[:, SIDE]),
        "basis": _chosen(BASES, pieces[:, BASIS]),
        "mwh": arrow.counted(pieces[:, MWH], arrow.MILLIONTHS, pieces[:, SIDE] != OTHER),
        "amount": arrow.counted(pieces[:, CENTS], arrow.DOLLARS),
    }
    return pa.table(columns)


def _chosen(texts: Sequence[str], places: Array) -> pa.Array:
    return arrow.column_of([visible(text) or None for text in texts], arrow.TEXT).take(arrow.counted(places))


def _write_csv(table: pa.Table, stream: pa.NativeFile) -> None:
    """As Tieout's other CSV, it has a byte-order mark, and text that a spreadsheet would run gains an apostrophe."""
    columns = [_made_inert(column) if column.type == arrow.TEXT else column for column in table.columns]
    stream.write(codecs.BOM_UTF8)
    pyarrow.csv.write_csv(pa.table(columns, table.column_names), stream)


def _made_inert(column: pa.ChunkedArray) -> pa.Array:
    coded = column.combine_chunks().dictionary_encode()
    return arrow.column_of(list(map(inert, coded.dictionary.to_pylist())), arrow.TEXT).take(coded.indices)

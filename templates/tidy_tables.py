"""The tables in out/tables/, for Power BI, Excel and SQL. Queries name their columns, so none may change."""

import codecs
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Any, BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet

from ..books.costs.amounts import BASES, BASIS, CUSTOMER, LINE_ITEM, MONTH, Amounts, month_text
from ..books.review.model import Run
from ..parsers.report import Array
from ..validators.billing.pieces import ASSET, CENTS, DAY, HOUR, LOCATION, MWH, OTHER, SIDE, SIDES, START, SUBACCOUNT
from .records import flatten
from .text import inert, visible
from .views.fields import PlainRecord
from .views.run import RunView

_TEXT, _DAY, _TIME, _FLAG, _COUNT = pa.string(), pa.date32(), pa.timestamp("s", "UTC"), pa.bool_(), pa.int64()
_DOLLARS = pa.decimal128(38, 2)
_CENT = Decimal("0.01")
_EPOCH = date(1970, 1, 1).toordinal()

_ENTRIES = {
    "customer": _TEXT,
    "date": _DAY,
    "line_item": _TEXT,
    "version": _TIME,
    "amount": _DOLLARS,
    "change": _DOLLARS,
    "invoice": _TEXT,
    "whole": _FLAG,
    "file": _TEXT,
    "remark": _TEXT,
}
_INVOICE_LINES = {
    "customer": _TEXT,
    "invoice": _TEXT,
    "invoice_date": _DAY,
    "line_item": _TEXT,
    "from": _DAY,
    "to": _DAY,
    "amount": _DOLLARS,
    "expected": _DOLLARS,
    "outcome": _TEXT,
    "resettlement": _FLAG,
    "remark": _TEXT,
    "file": _TEXT,
    "line": _COUNT,
}
_FINDINGS = {
    "report": _TEXT,
    "date": _DAY,
    "severity": _TEXT,
    "code": _TEXT,
    "id": _TEXT,
    "customer": _TEXT,
    "review": _TEXT,
    "line_item": _TEXT,
    "impact": _DOLLARS,
    "counted": _FLAG,
    "impact_kind": _TEXT,
    "unconfirmed_impact": _DOLLARS,
    "file": _TEXT,
    "line": _COUNT,
    "key": _TEXT,
    "column": _TEXT,
    "message": _TEXT,
}


def tidy_tables(run: Run, amounts: Amounts) -> dict[str, pa.Table]:
    """Each by its file's name. One with no rows still has its columns."""
    records = RunView(run).tables()
    return {
        "amounts": _amounts_table(amounts),
        "entries": _table(records["entries"], _ENTRIES),
        "invoice_lines": _table(records["lines"], _INVOICE_LINES),
        "findings": _table(records["findings"], _FINDINGS),
    }


def _table(records: Iterable[PlainRecord], types: Mapping[str, pa.DataType]) -> pa.Table:
    rows = [flatten({name: record[name] for name in types}) for record in records]
    return pa.table({name: pa.array([_cell(row[name]) for row in rows], kind) for name, kind in types.items()})


def _cell(value: object) -> object:
    if isinstance(value, Decimal):
        return value.quantize(_CENT)
    # A file's name may hold bytes that are no Unicode.
    return visible(value) if isinstance(value, str) else value


def _amounts_table(amounts: Amounts) -> pa.Table:
    pieces = amounts.pieces
    texts = pa.array([visible(label.text) or None for label in amounts.labels], _TEXT)
    names = pa.array([visible(label.name) or None for label in amounts.labels], _TEXT)
    months, month_of_piece = np.unique(pieces[:, MONTH], return_inverse=True)
    columns = {
        "month": _chosen([month_text(month) for month in months.tolist()], month_of_piece),
        "customer": texts.take(pieces[:, CUSTOMER]),
        "line_item": texts.take(pieces[:, LINE_ITEM]),
    }
    for name, column in (("subaccount", SUBACCOUNT), ("location", LOCATION), ("asset", ASSET)):
        columns |= {name: texts.take(pieces[:, column]), f"{name}_name": names.take(pieces[:, column])}
    columns |= {
        "date": pa.array((pieces[:, DAY] - _EPOCH).astype(np.int32), _DAY, mask=pieces[:, DAY] == 0),
        "hour": texts.take(pieces[:, HOUR]),
        "interval_start_utc": pa.array(pieces[:, START], _TIME, mask=pieces[:, START] == 0),
        "side": _chosen(SIDES, pieces[:, SIDE]),
        "basis": _chosen(BASES, pieces[:, BASIS]),
        "mwh": _decimals(pieces[:, MWH], 6, given=pieces[:, SIDE] != OTHER),
        "amount": _decimals(pieces[:, CENTS], 2, given=np.ones(len(pieces), bool)),
    }
    return pa.table(columns)


def _chosen(texts: Sequence[str], places: Array) -> Any:
    return pa.array(texts, _TEXT).take(places)


def _decimals(units: Array, places: int, *, given: Array) -> Any:
    """Arrow holds a decimal as a 128-bit count of its last place: here the integer, and then its sign spread out."""
    buffers = [np.packbits(given, bitorder="little"), np.column_stack([units, units >> 63]).ravel()]
    return pa.Array.from_buffers(pa.decimal128(38, places), len(units), list(map(pa.py_buffer, buffers)))


def write_parquet(table: pa.Table, stream: BinaryIO) -> None:
    pyarrow.parquet.write_table(table, stream)


def write_tidy_csv(table: pa.Table, stream: BinaryIO) -> None:
    """As Tieout's other CSV, it has a byte-order mark, and text that a spreadsheet would run gains an apostrophe."""
    columns = [_made_inert(column) if column.type == _TEXT else column for column in table.columns]
    stream.write(codecs.BOM_UTF8)
    pyarrow.csv.write_csv(pa.table(columns, table.column_names), stream)


def _made_inert(column: Any) -> Any:
    coded = column.combine_chunks().dictionary_encode()
    return pa.array(map(inert, coded.dictionary.to_pylist()), _TEXT).take(coded.indices)

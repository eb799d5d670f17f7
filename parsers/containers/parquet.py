"""A Parquet file as the CSV text that pandas would save from it, so that it is read as any plain table is."""

from __future__ import annotations

from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from .. import limits
from ..problems import InputError, quoted
from .packing import check_packing
from .sources import out_of_memory

_ROWS_AT_ONCE = 1 << 16
_TEXT = pa.large_string()


def parquet_as_csv(data: bytes, path: str) -> bytes:
    """A whole Parquet file as UTF-8 text, with the header on line 1. Raises InputError if it is damaged or too large.

    A time keeps its offset, a float is its shortest decimal, and a null or NaN is blank.
    """
    try:
        footer = pq.read_metadata(pa.BufferReader(data))
        _check_footer(footer, len(data), path)
        # Texts stay in their dictionaries until they have been measured.
        file = pq.ParquetFile(pa.BufferReader(data), read_dictionary=range(footer.num_columns))
        for field in file.schema_arrow:
            if pa.types.is_nested(field.type):
                cause = f"it is no plain table: the column {quoted(field.name)} holds several values in a cell."
                raise InputError(path, cause, foreign=True)
        return _csv(_with_index_first(file.read(use_threads=False)), path)
    except MemoryError:
        raise out_of_memory(path) from None
    except (pa.ArrowException, OSError, ValueError, LookupError, TypeError, OverflowError):
        raise InputError(path, "the Parquet file is corrupt or cut off. Save or download it again.") from None


def _check_footer(footer: Any, packed: int, path: str) -> None:
    if footer.num_columns > limits.COLUMNS:
        raise InputError(path, f"the table has more than the limit of {limits.COLUMNS:,} columns.")
    groups = [footer.row_group(number) for number in range(footer.num_row_groups)]
    rows = max(footer.num_rows, sum(group.num_rows for group in groups))
    if rows * footer.num_columns > limits.SHEET_CELLS:
        raise InputError(path, f"the table has more than the limit of {limits.SHEET_CELLS:,} cells.")
    check_packing(packed=packed, unpacked=sum(group.total_byte_size for group in groups), path=path)


def _with_index_first(table: Any) -> list[tuple[str, Any]]:
    """Each column's header and values. An index of pandas' goes first, unless it only numbers the rows."""
    columns = list(zip(table.column_names, table.columns, strict=True))
    from_pandas = table.schema.pandas_metadata or {}
    headers = {column.get("field_name"): column["name"] for column in from_pandas.get("columns", ())}
    index = []
    for level in from_pandas.get("index_columns", ()):
        if isinstance(level, dict):
            # Evenly spaced numbers, such as the hours 1 to 24, are stored as their bounds alone.
            numbers = range(level["start"], level["stop"], level["step"])
            if level["name"] is not None and len(numbers) == table.num_rows:
                index.append((str(level["name"]), pa.chunked_array([numbers], pa.int64())))
        elif level in table.column_names:
            values = table[level]
            columns = [column for column in columns if column[0] != level]
            if headers.get(level) is not None:
                index.append((str(headers[level]), values))
            elif not pa.types.is_integer(values.type):
                index.append(("", values))
    # `set_index(drop=False)` leaves the column as well.
    kept = {header for header, _ in columns}
    return [level for level in index if level[0] not in kept] + columns


def _csv(columns: list[tuple[str, Any]], path: str) -> bytes:
    if not columns:
        return b""
    headers = _quoted_if_needed(pa.array([header for header, _ in columns], _TEXT))
    parts = [",".join(headers.to_pylist()).encode() + b"\n"]
    coded = [_coded_texts(values) for _, values in columns]
    size = sum(pc.sum(pc.binary_length(texts).take(codes)).as_py() or 0 for texts, codes in coded)
    # A column of one value packs to nearly nothing, so the limit on the ratio does not apply.
    check_packing(packed=size, unpacked=size, path=path)
    for start in range(0, len(columns[0][1]), _ROWS_AT_ONCE):
        cells = [texts.take(codes.slice(start, _ROWS_AT_ONCE)) for texts, codes in coded]
        lines = pc.binary_join_element_wise(*cells, pa.scalar(",", _TEXT), null_handling="replace")
        parts.append(b"\n".join(lines.cast(pa.large_binary()).to_pylist()) + b"\n")
    return b"".join(parts)


def _coded_texts(column: Any) -> tuple[Any, Any]:
    """The texts of a column's distinct values, and each row's place among them."""
    values = column.combine_chunks()
    if isinstance(values.type, pa.BaseExtensionType):
        values = pa.array(values.to_pandas().astype("string"), _TEXT)
    if pa.types.is_float16(values.type):
        values = values.cast(pa.float32())
    if not pa.types.is_dictionary(values.type):
        values = values.dictionary_encode()
    return _quoted_if_needed(_texts(values.dictionary)), values.indices


def _texts(values: Any) -> Any:
    kind = values.type
    if pa.types.is_floating(kind):
        return pc.if_else(pc.is_nan(values), pa.scalar("", _TEXT), values.cast(_TEXT))
    if pa.types.is_boolean(kind):
        return pc.if_else(values, "True", "False").cast(_TEXT)
    if pa.types.is_decimal(kind):
        return pa.array([f"{figure:f}" for figure in values.to_pylist()], _TEXT)
    if pa.types.is_temporal(kind):
        # pandas knows the time zones on Windows too, and writes a column of nothing but midnights as dates.
        return pa.array(values.to_pandas().astype(str).tolist(), _TEXT)
    if pa.types.is_binary(kind) or pa.types.is_large_binary(kind) or pa.types.is_fixed_size_binary(kind):
        return pa.array([text.decode(errors="replace") for text in values.to_pylist()], _TEXT)
    return values.cast(_TEXT)


def _quoted_if_needed(texts: Any) -> Any:
    quote, nothing = pa.scalar('"', _TEXT), pa.scalar("", _TEXT)
    in_quotes = pc.binary_join_element_wise(quote, pc.replace_substring(texts, '"', '""'), quote, nothing)
    return pc.if_else(pc.match_substring_regex(texts, '[,;|\t"\r\n]'), in_quotes, texts)

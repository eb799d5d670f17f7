"""Exported tables as CSV, Parquet or xlsx files."""

from collections.abc import Mapping
from typing import BinaryIO

import pandas as pd

from .data import write_rows
from .files import new_folder
from .frames import cell_rows
from .workbook import new_book


def write_tables(tables: Mapping[str, pd.DataFrame], out: str, kind: str) -> None:
    """Write each table to a new folder, as a file named after it with the suffix `kind`."""
    with new_folder(out) as folder:
        for name, table in tables.items():
            with (folder / f"{name}.{kind}").open("wb") as stream:
                _write(table, name, kind, stream)


def _write(table: pd.DataFrame, name: str, kind: str, stream: BinaryIO) -> None:
    if kind == "csv":
        write_rows(stream, list(table.columns), cell_rows(table))
    elif kind == "xlsx":
        with new_book(stream) as book:
            book.table(name, list(table.columns), cell_rows(table))
    else:
        # A column that no spec types may be figures in one file and text in another.
        mixed = [column for column in table if pd.api.types.infer_dtype(table[column]).startswith("mixed")]
        table.astype(dict.fromkeys(mixed, "string")).to_parquet(stream, index=False)

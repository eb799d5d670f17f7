"""Parquet files, all invented, read as the CSV that pandas would save."""

import gzip
from datetime import date
from decimal import Decimal

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from tieout.parsers import limits
from tieout.parsers.containers.loading import load, peek
from tieout.parsers.containers.sources import Opener, Source
from tieout.parsers.problems import InputError


def rows(path, read=load):
    with Opener() as opener:
        return [record.cells for record in read(Source(str(path)), opener).records()]


@pytest.mark.parametrize("read", [load, peek])
def test_every_type_reads_as_its_text(tmp_path, read):
    times = pd.date_range("2025-11-02 06:00", periods=2, freq="h", tz="UTC").tz_convert("US/Central")
    columns = {
        "zoned": pa.array(times),
        "naive": pa.array(pd.to_datetime(["2025-11-02 00:00", "2025-11-02 01:00"])),
        "midnights": pa.array(pd.to_datetime(["2025-11-02", None])),
        "day": [date(2025, 11, 2), None],
        "single": pa.array([41.27, float("nan")], pa.float32()),
        "double": [0.1, None],
        "whole": [None, 9007199254740993],
        "decimal": [Decimal("0.00000010"), None],
        "flag": [True, False],
        "a, b": ['say "x", y', None],
        "nothing": [None, None],
    }
    pq.write_table(pa.table(columns), tmp_path / "a.parquet", row_group_size=1)
    header, first, second = rows(tmp_path / "a.parquet", read)
    assert header == list(columns)
    assert first[:4] == ["2025-11-02 01:00:00-05:00", "2025-11-02 00:00:00", "2025-11-02", "2025-11-02"]
    assert first[4:] == ["41.27", "0.1", "", "0.00000010", "True", 'say "x", y', ""]
    assert second[:4] == ["2025-11-02 01:00:00-06:00", "2025-11-02 01:00:00", "", ""]
    assert second[4:] == ["", "", "9007199254740993", "", "False", "", ""]


@pytest.mark.parametrize(
    ("index", "expected"),
    [
        (pd.RangeIndex(2), [["MW"], ["5"], ["6"]]),
        (pd.Index([7, 3]), [["MW"], ["5"], ["6"]]),
        (pd.Index([5, 6], name="MW"), [["MW"], ["5"], ["6"]]),
        (pd.RangeIndex(1, 3, name="Hour"), [["Hour", "MW"], ["1", "5"], ["2", "6"]]),
        (pd.CategoricalIndex(["b", "a"], name="Zone"), [["Zone", "MW"], ["b", "5"], ["a", "6"]]),
        (pd.date_range("2025-06-01", periods=2), [["", "MW"], ["2025-06-01", "5"], ["2025-06-02", "6"]]),
        (pd.period_range("2025-06", periods=2, freq="M", name="M"), [["M", "MW"], ["2025-06", "5"], ["2025-07", "6"]]),
    ],
)
def test_an_index_comes_first_unless_it_numbers_the_rows(tmp_path, index, expected):
    pd.DataFrame({"MW": [5, 6]}, index=index).to_parquet(tmp_path / "a.parquet")
    assert rows(tmp_path / "a.parquet") == expected


def test_packed_empty_and_cut_off_files(tmp_path):
    data = pd.DataFrame({"Zone": ["a"], "MW": [5]}).to_parquet()
    (tmp_path / "a.gz").write_bytes(gzip.compress(data))
    assert rows(tmp_path / "a.gz") == [["Zone", "MW"], ["a", "5"]]
    pd.DataFrame({"Zone": ["a"], "MW": [5]})[:0].to_parquet(tmp_path / "empty")
    assert rows(tmp_path / "empty") == [["Zone", "MW"]]
    (tmp_path / "cut").write_bytes(data[:-20])
    with pytest.raises(InputError, match="corrupt or cut off"):
        rows(tmp_path / "cut")


@pytest.mark.parametrize(
    ("limit", "words"), [("SHEET_CELLS", "cells"), ("COLUMNS", "columns"), ("UNPACKED_BYTES", "bytes")]
)
def test_the_footer_alone_refuses_a_file_past_a_limit(tmp_path, monkeypatch, limit, words):
    pq.write_table(pa.table({"a": [1], "b": [2], "c": [3]}), tmp_path / "a.parquet")
    monkeypatch.setattr(limits, limit, 2)
    monkeypatch.delattr(pq.ParquetFile, "read")
    with pytest.raises(InputError, match=f"limit of 2 {words}"):
        rows(tmp_path / "a.parquet")


def test_a_repeated_text_is_measured_before_it_is_written_out(tmp_path):
    texts = pa.DictionaryArray.from_arrays([0] * 20_000, ["x" * 90_000])
    pq.write_table(pa.table({"a": texts}), tmp_path / "a.parquet", store_schema=False, write_statistics=False)
    with pytest.raises(InputError, match="limit of 1,000,000,000 bytes"):
        rows(tmp_path / "a.parquet")

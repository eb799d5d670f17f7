"""Lines that each hold one plain record, read by pyarrow straight from their bytes."""

from collections.abc import Generator, Iterator
from contextlib import closing
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any

import numpy as np

from . import limits
from .report import Array, Labels

# Longer stretches are read a piece at a time, on every core. A piece's memory is then used again for the next.
_PIECE_BYTES = 1 << 21


@dataclass(frozen=True)
class RowShape:
    """Each row has `width` cells, of which the first `skip` are left out. `numeric` are positions among the rest."""

    width: int
    skip: int
    numeric: tuple[int, ...]
    delimiter: str

    @property
    def textual(self) -> list[int]:
        return [at for at in range(self.width - self.skip) if at not in self.numeric]


class IrregularError(Exception):
    """A row is not of the shape that was expected, or a number is not plain."""


@dataclass(frozen=True)
class _Piece:
    """Some rows: `floats` has a row for each numeric column, and `texts` is an Arrow table of the other columns."""

    rows: int
    floats: Array
    largest: Array
    texts: Any


def read_plain_rows(
    data: bytes, start: int, end: int, count: int, shape: RowShape
) -> tuple[list[Array | Labels], dict[int, float]]:
    """The columns of the `count` lines from byte `start` to `end`, and each numeric one's largest magnitude.

    A blank figure is NaN, and makes its column's largest NaN too. Raises IrregularError for anything that only the
    reader of records can judge, so that odd quoting and odd figures have one meaning.
    """
    import pyarrow as pa

    floats = np.empty((len(shape.numeric), count))
    largest = np.zeros(len(shape.numeric))
    texts, rows = [], 0
    with closing(_read_pieces(list(_split(data, start, end)), shape)) as pieces:
        for piece in pieces:
            if rows + piece.rows > count:
                raise IrregularError
            floats[:, rows : rows + piece.rows] = piece.floats
            largest = np.maximum(largest, piece.largest)
            texts.append(piece.texts)
            rows += piece.rows
    if rows != count:
        raise IrregularError
    columns: dict[int, Array | Labels] = dict(zip(shape.numeric, floats, strict=True))
    columns.update(zip(shape.textual, map(_labels, pa.concat_tables(texts).columns), strict=True))
    return [columns[at] for at in sorted(columns)], dict(zip(shape.numeric, largest.tolist(), strict=True))


def _split(data: bytes, start: int, end: int) -> Iterator[memoryview]:
    while (cut := data.find(b"\n", start + _PIECE_BYTES, end - 1)) >= 0:
        if data.count(b'"', data.rfind(b"\n", 0, cut) + 1, cut) % 2:
            # pyarrow would take the end of the piece for the end of the open quote.
            raise IrregularError
        yield memoryview(data)[start : cut + 1]
        start = cut + 1
    yield memoryview(data)[start:end]


def _read_pieces(pieces: list[memoryview], shape: RowShape) -> Generator[_Piece, None, None]:
    if len(pieces) == 1:
        yield _read_piece(shape, pieces[0])
        return
    from concurrent.futures import ThreadPoolExecutor

    import pyarrow as pa

    with ThreadPoolExecutor(pa.cpu_count()) as threads:
        yield from threads.map(partial(_read_piece, shape), pieces)


def _read_piece(shape: RowShape, lines: memoryview) -> _Piece:
    import pyarrow as pa
    from pyarrow import csv

    try:
        table = csv.read_csv(pa.py_buffer(lines), *_options(shape))
    except pa.ArrowInvalid:
        raise IrregularError from None
    if not table.num_rows:
        raise IrregularError
    figures = table.select(shape.numeric)
    floats = _floats(figures)
    largest = np.maximum(floats.max(axis=1), -floats.min(axis=1))
    for at in np.flatnonzero(~(largest < limits.LARGEST_FIGURE)).tolist():
        # A blank is in order, but not a cell that says nan, or one that is too large to be held to the cent.
        if np.count_nonzero(np.abs(floats[at]) < limits.LARGEST_FIGURE) + figures[at].null_count < table.num_rows:
            raise IrregularError
    return _Piece(table.num_rows, floats, largest, table.select(shape.textual))


@lru_cache(maxsize=64)
def _options(shape: RowShape) -> Any:
    """Kept, because each day's file has the same columns."""
    import pyarrow as pa
    from pyarrow import csv

    text = pa.dictionary(pa.int32(), pa.string())
    types = {str(at): pa.float64() if at - shape.skip in shape.numeric else text for at in range(shape.width)}
    return (
        csv.ReadOptions(column_names=list(types), use_threads=False, block_size=1 << 22),
        csv.ParseOptions(delimiter=shape.delimiter, ignore_empty_lines=False),
        csv.ConvertOptions(
            column_types=types, include_columns=list(types)[shape.skip :], null_values=[""], strings_can_be_null=False
        ),
    )


def _floats(table: Any) -> Array:
    if not table.num_columns:
        return np.empty((0, table.num_rows))
    (batch,) = table.combine_chunks().to_batches()
    return np.asarray(batch.to_tensor(null_to_nan=True, row_major=False).to_numpy().T)


def _labels(column: Any) -> Labels:
    if column.num_chunks > 1:
        column = column.unify_dictionaries()
    chunks = column.chunks
    texts = [text.strip() for text in chunks[0].dictionary.to_pylist()]
    joined = "".join(texts)
    if '"' in joined or "\n" in joined:
        raise IrregularError
    return Labels(np.concatenate([_codes(chunk) for chunk in chunks]), texts, texts)


def _codes(chunk: Any) -> Array:
    """Arrow's own conversion of an array to NumPy imports pandas, which takes longer than reading a report."""
    indices = chunk.indices
    return np.frombuffer(indices.buffers()[1], np.int32, len(indices), indices.offset * 4)

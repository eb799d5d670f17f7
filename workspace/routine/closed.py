"""The months that a workspace has closed, each in its folder in closed/."""

import re
from collections.abc import Sequence
from datetime import date
from pathlib import Path

import msgspec

from ...books.close.months import last_day, month_after
from ...books.close.record import FILE_NAME, FORMAT, CloseRecord
from ...specs import TieoutError

CLOSED, REOPENED = "closed", "reopened"
_MONTH = re.compile(r"\d{4}-\d\d")


def read_closes(root: Path) -> list[CloseRecord]:
    """Oldest first. Raises TieoutError if one is damaged or gone, since the next close would book its dollars again."""
    folders = sorted(path for path in (root / CLOSED).glob("*") if _MONTH.fullmatch(path.name) and any(path.glob("*")))
    records = [_read(folder) for folder in folders]
    expected = records[-1].first_month if records else ""
    for record in records:
        if record.month != expected:
            raise TieoutError(f"{CLOSED}/{expected} is gone, and later closes rest on it. Restore it from a backup.")
        expected = month_after(expected)
    return records


def _read(folder: Path) -> CloseRecord:
    path = folder / FILE_NAME
    try:
        record = msgspec.json.decode(path.read_bytes(), type=CloseRecord)
    except OSError as error:
        raise TieoutError(f"{path}: {error.strerror}. Restore it from a backup.") from None
    except (msgspec.DecodeError, UnicodeDecodeError) as error:
        raise TieoutError(f"{path}: it is damaged: {error}. Restore it from a backup.") from None
    if record.format != FORMAT:
        raise TieoutError(f"{path}: format {record.format} is not known; this release reads format {FORMAT}.")
    if record.month != folder.name:
        raise TieoutError(f"{path}: it is the close of {record.month}. Give its folder that name.")
    return record


def require_closable(month: str, today: date, earlier: Sequence[CloseRecord]) -> None:
    """Raises TieoutError unless the month is over, and is the next to close."""
    latest = earlier[-1] if earlier else None
    if any(record.month == month for record in earlier):
        raise TieoutError(f"{month} is closed, and is never rewritten. To close it again, first use --reopen REASON.")
    if latest is not None and month != month_after(latest.month):
        raise TieoutError(f"months are closed in order, and the next is {month_after(latest.month)}.")
    if today < last_day(month):
        raise TieoutError(f"{month} is not over on {today}.")
    if latest is not None and today < latest.as_of:
        raise TieoutError(f"{latest.month} was closed as of {latest.as_of}, so {month} cannot be as of an earlier day.")

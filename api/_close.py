"""Closing and reopening a month, for every door alike."""

import json
from datetime import UTC, date, datetime
from itertools import count
from pathlib import Path

import msgspec

from ._routine import Routine, login_name, routine_of
from .books.close.journal import JOURNAL_HEADER
from .books.close.model import Close
from .books.close.months import read_month
from .books.close.record import FILE_NAME
from .specs import TieoutError
from .templates.close_book import write_close_book
from .templates.data import write_rows
from .templates.files import OutputError, clear_drafts, new_file, new_folder
from .workspace.questions.close import close as close_of
from .workspace.routine import settings_file
from .workspace.routine.closed import CLOSED, REOPENED, read_closes, require_closable
from .workspace.routine.folder import find_folder
from .workspace.routine.memory import sum_lines
from .workspace.settings import OnePath


def close(
    month: str | date,
    *,
    workspace: OnePath | None = None,
    as_of: date | str | None = None,
    force: bool = False,
    note: str = "",
    by: str | None = None,
    reopen: str | None = None,
) -> Path:
    """Close a month, as "2026-07", on what had been issued by `as_of`, and return its new folder in closed/.

    Raises TieoutError, and writes nothing, if a day has neither a report nor an estimate, unless `force`. With
    `reopen`, a reason, it closes nothing: it sets the latest close aside, and returns where that is kept.
    """
    if reopen is not None:
        return reopen_month(find_folder(workspace).root, read_month(month), reopen, by)
    with routine_of(workspace, as_of, learning=True) as routine:
        return close_month(routine, read_month(month), force=force, note=note, by=by)[1]


def close_month(routine: Routine, month: str, *, force: bool, note: str, by: str | None) -> tuple[Close, Path]:
    """The close, and its folder, which is written whole or not at all."""
    root, run = routine.folder.root, routine.result
    earlier = read_closes(root)
    require_closable(month, run.today, earlier)
    chart = routine.folder.stated.accounts
    closed = close_of(month, routine.workspace, run, earlier, chart, by=by or login_name(), note=note)
    if closed.record.overruled and not force:
        reasons = " ".join(closed.record.overruled)
        raise TieoutError(f"{month} was not closed. {reasons} To go on all the same, which is recorded, use --force.")
    settings = (root / settings_file.FILE_NAME).read_bytes()
    clear_drafts(root / CLOSED)
    with new_folder(root / CLOSED / month) as folder:
        with (folder / "close.xlsx").open("wb") as stream:
            write_close_book(closed, stream)
        with (folder / "journal.csv").open("wb") as stream:
            write_rows(stream, JOURNAL_HEADER, (line.cells() for line in closed.journal), marked=False)
        (folder / FILE_NAME).write_text(json.dumps(msgspec.to_builtins(closed.record), indent=1) + "\n", "utf-8")
        # Under its own name, it would make this folder a workspace.
        (folder / "settings.toml").write_bytes(settings)
        (folder / "SHA256SUMS").write_bytes(b"".join(sum_lines(run.digests)))
    return closed, root / CLOSED / month


def reopen_month(root: Path, month: str, reason: str, by: str | None) -> Path:
    """Move the latest close to closed/reopened/, with the reason beside its files. Returns its new folder."""
    months = [record.month for record in read_closes(root)]
    if month not in months:
        raise TieoutError(f"{month} is not closed.")
    if month != months[-1]:
        raise TieoutError(f"{months[-1]} was closed after it, and rests on it. Reopen that first.")
    if not reason.strip():
        raise TieoutError("reopening a month takes a reason.")
    names = (root / CLOSED / REOPENED / f"{month}-{number}" for number in count(1))
    kept = next(path for path in names if not path.exists())
    # The reason comes first, so that no close is ever set aside without one.
    with new_file(kept.with_name(f"{kept.name}.txt")) as stream:
        stream.write(f"Reopened by {by or login_name()}, {datetime.now(UTC):%Y-%m-%d %H:%M} UTC: {reason}\n".encode())
    try:
        (root / CLOSED / month).rename(kept)
    except OSError as error:
        raise OutputError(
            f"{CLOSED}/{month} cannot be moved: {error.strerror}. Close any file of it that is open."
        ) from None
    return kept

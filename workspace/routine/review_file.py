"""Reading a workspace's decisions, and recording more, so that neither Excel nor a shared drive loses one.

A recording first leaves its rows in the folder of copies, and then appends to review.csv whatever that lacks. The
decisions are those of both. docs/reference/review-file.md has the format.
"""

import os
import time
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from ...books.review.decisions import Decision, Decisions
from ...parsers.problems import InputError
from ...specs import TieoutError
from .review_copies import COPIES, read_copies, taking_turns, write_copy
from .review_history import History, history_of
from .review_rows import Row, RowError, read_stamp, row_of, sheet_row
from .review_sheet import FILE_NAME, ReviewSheet, read_sheet

_LOCK_FILES = (f"~${FILE_NAME}", f".~lock.{FILE_NAME}#")
# A crash leaves a lock file behind. To be wrong here loses nothing, since the copies outlast any save.
_STALE_LOCK_SECONDS = 24 * 3600


@dataclass
class _Review:
    """`sheet` is None if review.csv must not be written. `completion` is what a killed append left unwritten."""

    sheet: ReviewSheet | None
    saved: datetime
    histories: dict[str, History]
    faults: list[InputError]
    completion: bytes = b""

    def missing(self) -> list[Row]:
        rows = (row for history in self.histories.values() for row in history.missing)
        return sorted(rows, key=lambda row: row.stamp or self.saved)


def read_decisions(root: Path) -> Decisions:
    """The decisions of the workspace at `root`. It writes nothing, and what it cannot read is among the faults."""
    review = _read_review(root)
    by_id = {finding: history.decisions(review.saved) for finding, history in sorted(review.histories.items())}
    decided = {finding: decisions for finding, decisions in by_id.items() if decisions}
    return Decisions(decided, tuple(review.faults), len(review.missing()))


def record(root: Path, decisions: Sequence[Decision]) -> int:
    """Store decisions, and bring waiting or lost rows into review.csv. Returns how many are still waiting.

    Each comes after all that is known of its finding, so its `when` may be moved on. To record a typed decision
    again, pass it with its amount and all else unchanged. Raises TieoutError if the decisions were stored nowhere.
    """
    if not decisions:
        review = _read_review(root)
        if not review.missing() and not review.completion:
            return 0
    with taking_turns(root):
        review = _read_review(root)
        waiting_before = len(review.missing())
        rows = _new_rows(review, decisions)
        try:
            if rows:
                write_copy(root, rows)
        except OSError as error:
            if _append(root, review):
                return 0
            cause = f"neither {FILE_NAME} nor {COPIES} can be written in {root}: {error.strerror}"
            raise TieoutError(f"nothing was recorded, since {cause}.") from error
        return 0 if _append(root, review) else waiting_before + len(rows)


def _new_rows(review: _Review, decisions: Sequence[Decision]) -> list[Row]:
    rows = []
    for decision in decisions:
        try:
            row = row_of(decision)
        except RowError as error:
            raise TieoutError(f"nothing was recorded, since a decision is not valid: {error}") from None
        history = review.histories.setdefault(row.id, History())
        if not (decision.is_typed and history.has_recorded_again(row)):
            rows.append(history.add(row))
    return rows


def _read_review(root: Path) -> _Review:
    saved = datetime.now(UTC)
    sheet, faults = None, []
    try:
        with (root / FILE_NAME).open("rb") as stream:
            saved = datetime.fromtimestamp(os.fstat(stream.fileno()).st_mtime, UTC)
            sheet = read_sheet(stream.read())
    except FileNotFoundError:
        sheet = ReviewSheet()
    except OSError as error:
        faults.append(InputError(FILE_NAME, f"it cannot be read: {error.strerror}."))
    except InputError as error:
        faults.append(error)
    # The copies are read second, so that any row that someone is appending now has its copy among them.
    copies, copy_faults = read_copies(root)

    review = _Review(sheet, saved, *_histories(sheet or ReviewSheet(), copies))
    if sheet and (completion := sheet.completion(copies)):
        whole = read_sheet(sheet.data + completion)
        review = _Review(whole, saved, *_histories(whole, copies), completion)
    if sheet and "when" not in sheet.header:
        review.sheet = None
        faults.append(InputError(FILE_NAME, "it has no column When, so Tieout cannot add to it. Add that column.", 1))
    review.faults = faults + review.faults + copy_faults
    return review


def _histories(sheet: ReviewSheet, copies: Sequence[Row]) -> tuple[dict[str, History], list[InputError]]:
    copies_by_id: dict[str, list[Row]] = defaultdict(list)
    for row in copies:
        copies_by_id[row.id].append(row)
    originals = {(copy.id, copy.stamp): copy for copy in copies}
    stamps = {copy.stamp for copy in copies}

    rows: dict[str, list[Row]] = defaultdict(list)
    spoilt: dict[str, list[datetime]] = defaultdict(list)
    causes: list[tuple[int, str]] = []
    for line, cells in sheet.rows():
        if cells is None:
            causes.append((line, "its quotation marks do not pair up."))
            continue
        finding, stamp = cells.id.lower(), read_stamp(cells.when)[0]
        copy = originals.get((finding, stamp))
        if copy is None and stamp in stamps:
            # Another finding's row was copied for this one, so its When and Amount are not this one's.
            cells = cells._replace(when="", about="")
        try:
            row = sheet_row(cells, line, sheet.notation, copy)
        except RowError as error:
            causes.append((line, str(error)))
            if stamp:
                spoilt[finding].append(stamp)
        else:
            rows[finding].append(_with_absent_columns(row, copy, sheet.header) if copy else row)

    histories = {
        finding: history_of(rows.get(finding, ()), copies_by_id.get(finding, ()), spoilt=spoilt.get(finding, ()))
        for finding in {**copies_by_id, **rows}
    }
    for history in histories.values():
        rivals = history.in_conflict()
        for row in rivals:
            other = next(rival for rival in rivals if rival.status != row.status)
            cause = f"line {other.line} says '{other.status}' of the same finding, and no When tells which is later."
            causes.append((row.line, f"{cause} Delete the one that is wrong."))
    faults = [InputError(FILE_NAME, f"the row decides nothing: {cause}", line) for line, cause in sorted(causes)]
    return histories, faults


def _with_absent_columns(row: Row, copy: Row, header: tuple[str, ...]) -> Row:
    """To delete a column is not to edit each of its cells."""
    absent = {name: getattr(copy, name) for name in ("by", "case", "filed", "about") if name not in header}
    return row._replace(**absent) if absent else row


def _append(root: Path, review: _Review) -> bool:
    """Whether review.csv now has all the rows that it lacked."""
    if review.sheet is None or _is_open_in_a_spreadsheet(root):
        return False
    missing = review.missing()
    addition = review.completion + (review.sheet.addition(missing) if missing else b"")
    size = len(review.sheet.data) - len(review.completion)
    try:
        with (root / FILE_NAME).open("ab", buffering=0) as stream:
            if os.fstat(stream.fileno()).st_size != size:
                # Someone has saved it since it was read, perhaps in another form.
                return False
            try:
                while addition:
                    addition = addition[stream.write(addition) :]
                os.fsync(stream.fileno())
            except OSError:
                stream.truncate(size)
                raise
    except OSError:
        return False
    return True


def _is_open_in_a_spreadsheet(root: Path) -> bool:
    for name in _LOCK_FILES:
        with suppress(OSError):
            if time.time() - (root / name).stat().st_mtime < _STALE_LOCK_SECONDS:
                return True
    return False

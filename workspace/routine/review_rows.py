"""One row of review.csv: a decision as cells that a spreadsheet leaves alone, and back again.

Users keep these rows for ever, so the form of When and what `Row.mark` comes to MUST NOT CHANGE.
"""

import hashlib
import re
from collections.abc import Callable
from datetime import UTC, date, datetime, time
from decimal import Decimal
from typing import NamedTuple, TypeVar

from ...books.review.decisions import DECIDED, Decided, Decision
from ...parsers.cells import CellError, Notation, read_number, read_time_of_day, split_date, unwrap
from ...parsers.problems import quoted
from ...specs.errors import suggest

COLUMNS = ("ID", "Status", "Note", "By", "When", "Case", "Filed", "Amount", "About")

_ID = re.compile(r"t[0-9a-f]{16}")
_STAMP = re.compile(r"(\d{4}-\d\d-\d\d \d\d:\d\d:\d\d\.\d{6}) UTC(?: after((?: [0-9a-f]{8})+))?", re.ASCII)
_STATUSES = {str(status): status for status in DECIDED}
_DAY_FIRST = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)\b(.*)", re.ASCII)
_PLAIN_AMOUNT = re.compile(r"-?\d+\.\d\d", re.ASCII)
_SHORT_NUMBER = re.compile(r"[1-9]\d{0,10}", re.ASCII)
_MONTH = r"(?:jan|feb|ma[ry]|apr|ju[nl]|aug|sep|oct|nov|dec)[a-z]{0,6}+"
# What a spreadsheet would take for a formula, a truth value, a number, a date or a time.
_NOT_TEXT = re.compile(rf"[-=+@#].*|true|false|(?=.*\d)(?:[\W\d]|{_MONTH}|[ap]m?|[etz])++", re.IGNORECASE | re.DOTALL)
_CONTROLS = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff]")
_NOT_PLAIN = re.compile(r"[^a-z0-9]")
# A cell of Excel's holds 32,767 characters.
_LONGEST_CELL = 32_000

_Value = TypeVar("_Value")


class RowError(ValueError):
    """Why a row decides nothing."""


class Cells(NamedTuple):
    """A row's text, in the order of COLUMNS."""

    id: str
    status: str
    note: str
    by: str
    when: str
    case: str
    filed: str
    amount: str
    about: str


class Row(NamedTuple):
    """`stamp` is a When that Tieout wrote, and `dated` one that a person did. `line` is 0 in a copy.

    `after` holds the marks of the typed rows that this one records again or overrules.
    """

    id: str
    status: Decided
    note: str
    by: str
    case: str
    filed: date | None
    amount: Decimal | None
    about: str
    stamp: datetime | None = None
    after: tuple[str, ...] = ()
    dated: datetime | None = None
    line: int = 0

    @property
    def wording(self) -> tuple[str, str, str, date | None]:
        return self.status, self.note, self.case, self.filed

    def mark(self, nth: int = 0) -> str:
        """A name for a typed row, from only what saving leaves alone. `nth` tells apart rows that are alike."""
        filed = sorted((self.filed.day, self.filed.month)) if self.filed else ()
        copied_from = _stamp_text(self.stamp) if self.stamp else ""
        parts = (self.id, self.status, _plain(self.note), _plain(self.case).lstrip("0"), *filed, copied_from, nth)
        return hashlib.sha256("|".join(map(str, parts)).encode()).hexdigest()[:8]

    def decision(self, when: datetime, *, is_typed: bool = False) -> Decision:
        return Decision(
            self.id, self.status, self.note, self.by, when, self.amount, self.case, self.filed, self.about, is_typed
        )

    def cells(self) -> Cells:
        """For a row that has a stamp."""
        assert self.stamp is not None
        when = _stamp_text(self.stamp)
        if self.after:
            when += " after " + " ".join(self.after)
        filed = self.filed.isoformat() if self.filed else ""
        amount = "" if self.amount is None else f"{self.amount:f}"
        return Cells(self.id, self.status, self.note, self.by, when, self.case, filed, amount, self.about)

    def sheet_cells(self, point: str) -> Cells:
        """The cells as review.csv has them, with `point` as the decimal sign."""
        cells = self.cells()
        return cells._replace(
            note=_guarded(cells.note),
            by=_guarded(cells.by),
            case=_guarded(cells.case),
            about=_guarded(cells.about),
            amount=cells.amount.replace(".", point),
        )


def row_of(decision: Decision) -> Row:
    """A decision as it will read back. Raises RowError for one that would not."""
    note, by, case, about = map(_tidy, (decision.note, decision.by, decision.case, decision.about))
    finding, status = _essentials(decision.id, decision.status, note)
    return Row(finding, status, note, by, case, decision.filed, decision.amount, about, decision.when.astimezone(UTC))


def copied_row(cells: Cells) -> Row:
    """The reverse of `Row.cells`. Raises ValueError or ArithmeticError for anything else."""
    finding, status = _essentials(cells.id, cells.status, cells.note)
    stamp, after = read_stamp(cells.when)
    if stamp is None:
        raise RowError("it has no When.")
    filed = date.fromisoformat(cells.filed) if cells.filed else None
    amount = Decimal(cells.amount) if cells.amount else None
    return Row(finding, status, cells.note, cells.by, cells.case, filed, amount, cells.about, stamp, after)


def sheet_row(cells: Cells, line: int, notation: Notation, copy: Row | None) -> Row:
    """A row of review.csv. What saving has spoilt is taken from its `copy`. Raises RowError if it decides nothing."""
    note, by, case, about = map(_unguarded, (cells.note, cells.by, cells.case, cells.about))
    finding, status = _essentials(cells.id, cells.status, note)
    stamp, after = read_stamp(cells.when)
    dated = None if stamp else _read("When", cells.when, _typed_moment)
    filed = _read("Filed", cells.filed, _day)
    if copy is None:
        amount = _read("Amount", cells.amount, lambda text: _amount(text, notation)) if stamp else None
        return Row(finding, status, note, by, case, filed, amount, about, stamp, after, dated, line)

    if filed and copy.filed and (filed.year, filed.day, filed.month) == copy.filed.timetuple()[:3]:
        filed = copy.filed
    note, by = _restored(note, copy.note), _restored(by, copy.by)
    case, about = _restored(case, copy.case), _restored(about, copy.about)
    # A column that is formatted to whole dollars is saved without its cents.
    return Row(finding, status, note, by, case, filed, copy.amount, about, stamp, after, None, line)


def read_stamp(text: str) -> tuple[datetime | None, tuple[str, ...]]:
    """The time and the marks of a When that Tieout wrote. The time is None for any other text."""
    match = _STAMP.fullmatch(text)
    if not match or not "1950" < text < "2200":
        return None, ()
    try:
        return datetime.fromisoformat(match[1] + "Z"), tuple((match[2] or "").split())
    except ValueError:
        return None, ()


def _stamp_text(stamp: datetime) -> str:
    return stamp.isoformat(" ", "microseconds").removesuffix("+00:00") + " UTC"


def _essentials(finding: str, status: str, note: str) -> tuple[str, Decided]:
    if not finding:
        raise RowError("it has no ID.")
    if not _ID.fullmatch(finding.lower()):
        raise RowError(f"{quoted(finding)} is not a finding's id, which is t and 16 digits or letters from a to f.")
    if not status:
        raise RowError(f"it has no Status{suggest('', DECIDED)}")
    if status.lower() not in _STATUSES:
        raise RowError(f"there is no status {quoted(status)}{suggest(status, DECIDED)}")
    if not note:
        raise RowError("it has no Note. Say why it was decided so.")
    return finding.lower(), _STATUSES[status.lower()]


def _read(column: str, text: str, reader: Callable[[str], _Value]) -> _Value | None:
    try:
        return reader(text) if text else None
    except CellError as error:
        raise RowError(f"its {column}, {quoted(text)}, {error}.") from None


def _amount(text: str, notation: Notation) -> Decimal:
    if _PLAIN_AMOUNT.fullmatch(text):
        return Decimal(text)
    return Decimal(repr(read_number(text, notation)))


def _split_day(text: str) -> tuple[date, str]:
    """A spreadsheet writes dates as its country does: the day is first if there are dots, or if it is over 12."""
    match = _DAY_FIRST.fullmatch(text)
    if match and (match[2] == "." or int(match[1]) > 12):
        text = f"{match[3]}/{match[1]}/{match[4]}{match[5]}"
    return split_date(text)


def _day(text: str) -> date:
    return _split_day(text)[0]


def _typed_moment(text: str) -> datetime:
    """On this computer's clock unless it names another. A day with no time counts as its end."""
    day, rest = _split_day(text)
    if not rest:
        moment = datetime.combine(day, time.max)
    else:
        try:
            moment = datetime.combine(day, time.fromisoformat(rest.replace(" UTC", "Z")))
        except ValueError:
            moment = datetime.combine(day, time.min) + read_time_of_day(rest)
    try:
        return moment.astimezone(UTC)
    except OSError:
        # Windows has no local time before 1970.
        return moment.replace(tzinfo=UTC)


def _tidy(text: str) -> str:
    return _CONTROLS.sub(" ", text.replace("\r\n", "\n").replace("\r", "\n")).strip()


def _plain(text: str) -> str:
    return _NOT_PLAIN.sub("", text.encode("ascii", "ignore").decode().lower())


def _needs_guard(text: str) -> bool:
    bare = text.lstrip("'")
    return _NOT_TEXT.fullmatch(bare) is not None and not _SHORT_NUMBER.fullmatch(bare)


def _guarded(text: str) -> str:
    """An apostrophe stays through any number of saves, where ="..." lasts for one."""
    text = text[:_LONGEST_CELL]
    return f"'{text}" if _needs_guard(text) else text


def _unguarded(text: str) -> str:
    if text.startswith("'") and _needs_guard(text):
        return text[1:]
    return unwrap(text)


def _restored(text: str, original: str) -> str:
    """The original, if `text` is what is left of it in a narrower encoding or a shorter cell."""
    if text == original:
        return original
    lost_letters = ("?" in text or "\ufffd" in text) and not original.isascii()
    if (lost_letters and _plain(text) == _plain(original)) or text == original[:_LONGEST_CELL].strip():
        return original
    return text

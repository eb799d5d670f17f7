"""One column of dates or times, read into an array for each part of a `Moment`."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..cells import AmbiguousError, CellError
from ..problems import InputError, quoted
from ..report import Array, Labels
from ..sheet_table import doubt_day_first
from ..times.moments import Edge, Form, Moment, read_moment, with_ranges_shown
from .headings import OwnColumn
from .table import OwnTable

_FORMS: tuple[Form, ...] = ("clock", "hour", "number", "date")
_LARGEST_NUMBER = 300


@dataclass(frozen=True)
class TimeColumn:
    """`form` is that of most of its cells. `moments` and `faults` are by the codes of `cells`."""

    heading: OwnColumn
    cells: Labels
    form: Form
    moments: Sequence[Moment]
    faults: dict[int, str]

    def part(self, name: str, absent: int = 0) -> Array:
        """One field of `Moment` for each row."""
        values = (getattr(moment, name) for moment in self.moments)
        by_code = np.fromiter((absent if value is None else value for value in values), np.int32, len(self.moments))
        return by_code[self.cells.codes]

    @property
    def readable(self) -> list[Moment]:
        return [moment for code, moment in enumerate(self.moments) if code not in self.faults]

    @property
    def has_dates(self) -> bool:
        return any(moment.day for moment in self.readable)

    @property
    def has_offsets(self) -> bool:
        return any(moment.offset is not None for moment in self.readable)

    @property
    def edge(self) -> Edge | None:
        """What the header says, or else the cells."""
        return self.heading.edge or next((moment.edge for moment in self.readable if moment.edge), None)

    @property
    def is_bad(self) -> Array:
        return self.cells.where(code in self.faults for code in range(len(self.moments)))

    def fault(self, row: int) -> str:
        cause, text = self.faults[int(self.cells.codes[row])], self.cells.text(row)
        return f"{self.heading.text}: {quoted(text)} {cause}." if text else f"{self.heading.text} is blank."


def time_column(table: OwnTable, heading: OwnColumn, mark: str) -> TimeColumn:
    """Raises InputError for a date that may be day-first."""
    cells = table.texts[heading.at]
    counts = np.bincount(cells.codes, minlength=len(cells.texts)).tolist()
    moments, faults = [], {}
    for code, text in enumerate(with_ranges_shown(cells.texts)):
        moment = Moment("date")
        try:
            moment = read_moment(text if counts[code] else "", mark).on_a_minute()
        except AmbiguousError as fault:
            line = int(table.lines[np.argmax(cells.codes == code)])
            raise InputError(table.path, f"{heading.text}: {quoted(text)} {fault}.", line, code="ambiguous") from None
        except CellError as fault:
            faults[code] = str(fault)
        moments.append(moment)
    _doubt_day_first(table, heading, cells)
    return _in_one_form(TimeColumn(heading, cells, "date", moments, faults), counts)


def slot_column(table: OwnTable) -> TimeColumn:
    """The headers of a wide table, as if they were a column."""
    assert table.slots is not None
    slots = table.header.with_role("slot")
    texts = [heading.text for heading in slots]
    moments = [heading.slot for heading in slots if heading.slot]
    heading = replace(slots[0], text="The column")
    return _in_one_form(TimeColumn(heading, Labels(table.slots, texts, texts), "date", moments, {}), [1] * len(slots))


def _doubt_day_first(table: OwnTable, heading: OwnColumn, cells: Labels) -> None:
    if doubt := doubt_day_first(cells.texts, table.header.document.notation()):
        row = int(np.argmax(cells.codes == cells.texts.index(doubt.text)))
        table.say("ambiguous_date", "warning", int(table.lines[row]), doubt.message, heading.text)


def _in_one_form(column: TimeColumn, counts: Sequence[int]) -> TimeColumn:
    rows = dict.fromkeys(_FORMS, 0)
    dated = undated = 0
    for code, moment in enumerate(column.moments):
        if code not in column.faults:
            rows[moment.form] += counts[code]
            dated += counts[code] * bool(moment.day)
            undated += counts[code] * (not moment.day)
    form = max(rows, key=rows.__getitem__)
    if rows["clock"] and form == "date":
        # Spreadsheets print midnight as a bare date.
        form = "clock"
    is_hhmm = form == "number" and _are_clock_digits(column.readable)
    is_fraction = form == "clock" and any(text.startswith(("0.", "0,")) for text in column.cells.texts)
    moments, faults = list(column.moments), dict(column.faults)
    for code, moment in enumerate(moments):
        if code in faults:
            continue
        if bool(moment.day) != (dated > undated):
            faults[code] = "is not a date" if dated > undated else "is not an hour or a time"
        elif is_hhmm:
            moments[code] = moment._replace(label=moment.label // 100 * 60 + moment.label % 100)
        elif form == "clock" and moment.form in ("hour", "number"):
            moments[code] = moment._replace(label=moment.label * (1440 if is_fraction else 60))
        elif form != "clock" and moment.form == "clock":
            moments[code] = moment._replace(label=moment.label // 60)
            if moment.label % 60:
                faults[code] = "is not written like the rest of its column"
    return _without_inclusive_ends(replace(column, form="clock" if is_hhmm else form, moments=moments, faults=faults))


def _are_clock_digits(moments: Sequence[Moment]) -> bool:
    """Whether numbers run 0100, 0115 and so on."""
    labels = [moment.label for moment in moments]
    return max(labels) > _LARGEST_NUMBER and all(
        label % 5 == 0 and label % 100 < 60 and label <= 2400 for label in labels
    )


def _without_inclusive_ends(column: TimeColumn) -> TimeColumn:
    """00:14, 00:29 and so on are the last minutes of intervals that end at 00:15 and 00:30."""
    if column.form != "clock" or any(moment.label % 5 != 4 for moment in column.readable):
        return column
    moments = [moment._replace(label=moment.label + 1, edge="end") for moment in column.moments]
    return replace(column, moments=moments)

"""Which pass of the repeated hour a row is in, where its own label does not say: by a flag, a UTC stamp or order."""

from collections.abc import Sequence

import numpy as np

from ...specs import Column
from ..cells import CellError
from ..clock import DAY_SECONDS, HOUR, Clock
from ..report import Array, Key, Labels
from .columns import NoSuchTimeError, TypedLabels, shows
from .convention import YES
from .moments import read_stamp


def _is_first_pass(instant: int, clock: Clock) -> bool:
    return clock.local(instant) == clock.local(instant + HOUR)


def _closes_second_pass(instant: int, clock: Clock) -> bool:
    return _is_first_pass(instant - HOUR - 1, clock) and not _is_first_pass(instant - HOUR, clock)


def _near_a_change(labels: Labels, clock: Clock) -> dict[int, int]:
    """The keys within a day of a long day, by their codes. Asking the clock of each of a year's labels takes long."""
    instants = {code: key for code, key in enumerate(labels.keys) if isinstance(key, int) and key > DAY_SECONDS}
    days = {key // DAY_SECONDS for key in instants.values()}
    near = {day for day in days if clock.offset((day + 2) * DAY_SECONDS) < clock.offset((day - 1) * DAY_SECONDS)}
    return {code: key for code, key in instants.items() if key // DAY_SECONDS in near}


def _moved(typed: TypedLabels, rows: Sequence[int] | Array, seconds: int, column: Column, clock: Clock) -> TypedLabels:
    """The same labels, with some rows' times moved. One that moves into the second pass is marked so."""
    labels = typed.labels
    if not len(rows):
        return typed
    old, place = np.unique(labels.codes[rows], return_inverse=True)
    codes = labels.codes.copy()
    codes[rows] = len(labels.keys) + place
    mark = " (repeated)" if column.type == "timestamp" else clock.repeat_mark * (not column.numbered)
    texts = [labels.texts[code] + mark * (seconds > 0) for code in old.tolist()]
    keys = [key + seconds for key in (labels.keys[code] for code in old.tolist()) if isinstance(key, int)]
    return TypedLabels(Labels(codes, [*labels.texts, *texts], [*labels.keys, *keys]), typed.faults)


def _rejected(typed: TypedLabels, rows: Array, fault: CellError) -> TypedLabels:
    labels = typed.labels
    if not len(rows):
        return typed
    codes = labels.codes.copy()
    codes[rows] += len(labels.keys)
    faults = typed.faults | dict.fromkeys(np.unique(codes[rows]).tolist(), fault)
    return TypedLabels(Labels(codes, [*labels.texts] * 2, [*labels.keys, *[None] * len(labels.keys)]), faults)


def by_flag(typed: TypedLabels, flags: Labels, column: Column, clock: Clock) -> TypedLabels:
    """A flag that says yes puts its row in the second pass. On a row of any other hour, it is a fault."""
    labels = typed.labels
    flagged = flags.where(text.casefold() in YES for text in flags.texts) & labels.where(map(bool, labels.keys))
    in_first, in_second, closing = np.zeros((3, len(labels.keys)), bool)
    for code, key in _near_a_change(labels, clock).items():
        in_first[code], in_second[code] = _is_first_pass(key, clock), _is_first_pass(key - HOUR, clock)
        closing[code] = column.type == "timestamp" and column.marks_end and _closes_second_pass(key, clock)
    stray = flagged & ~(in_first | in_second | closing)[labels.codes]
    typed = _moved(typed, np.flatnonzero(flagged & in_first[labels.codes]), HOUR, column, clock)
    if in_first[labels.codes].any() and flagged[closing[labels.codes]].any():
        typed = _moved(typed, np.flatnonzero(~flagged & closing[labels.codes]), -HOUR, column, clock)
    fault = NoSuchTimeError("is flagged as the repeated hour, but is not in it")
    return _rejected(typed, np.flatnonzero(stray), fault)


def by_order(typed: TypedLabels, series: Sequence[Labels], column: Column, clock: Clock) -> TypedLabels:
    """In each of the `series`, a time of the repeated hour is in its second pass once the times have stopped rising."""
    labels, is_stamp = typed.labels, column.type == "timestamp"
    near = _near_a_change(labels, clock)
    if any(_is_first_pass(key - HOUR, clock) for key in near.values()):
        # The file marks its second pass, so a label that repeats is a duplicate.
        return typed
    # Labelled by its end, the interval before the repeated hour reads 01:00, and so may the end of the first pass.
    reach = column.minutes * 60 * (column.marks_end and not is_stamp)
    twice = [code for code, key in near.items() if _is_first_pass(key, clock) or _is_first_pass(key + reach, clock)]
    closing = [code for code, key in near.items() if is_stamp and column.marks_end and _closes_second_pass(key, clock)]
    second: list[int] = []
    latest: dict[tuple[object, ...], float] = {}
    closing_rows: dict[tuple[object, ...], list[int]] = {}
    for row in np.flatnonzero(np.isin(labels.codes, twice + closing)).tolist() if near else ():
        key = near[int(labels.codes[row])]
        name = (clock.day_of(key), *(label.key(row) for label in series))
        # A series that lacks its first pass goes by the row before it.
        follows_second = is_stamp and second[-1:] == [row - 1]
        if labels.codes[row] in closing:
            closing_rows.setdefault(name, []).append(row)
        elif key <= latest.get(name, -np.inf) or follows_second:
            second.append(row)
            latest[name] = np.inf
        else:
            latest[name] = key
    # Where 02:00 comes twice, the first is the end of the first pass.
    early = [rows[0] for rows in closing_rows.values() if len(rows) > 1]
    return _moved(_moved(typed, second, HOUR, column, clock), early, -HOUR, column, clock)


def by_stamp(typed: TypedLabels, sure: Labels, sure_column: Column, column: Column, clock: Clock) -> TypedLabels:
    """A local time takes the instant of the row's other stamp, with which it must agree."""
    labels = typed.labels
    pairs, codes = np.unique(labels.codes.astype(np.int64) * len(sure.keys) + sure.codes, return_inverse=True)
    # From the edge that the other stamp marks to the edge that this column's keys are.
    is_end = column.type == "timestamp" and column.marks_end
    shift = (is_end - sure_column.marks_end) * sure_column.minutes * 60
    texts, keys, faults = [], list[Key](), dict[int, CellError]()
    for at, pair in enumerate(pairs.tolist()):
        ours, theirs = divmod(pair, len(sure.keys))
        text, key, instant = labels.texts[ours], labels.keys[ours], sure.keys[theirs]
        if isinstance(instant, int) and column.type == "hour_ending":
            # The stamp may be of any interval in the hour.
            instant -= clock.local(instant + shift).minute * 60 * (sure_column.minutes < 60)
        if ours in typed.faults:
            faults[at] = typed.faults[ours]
        elif isinstance(key, int) and isinstance(instant, int) and key != instant + shift:
            if _may_be(text, key, instant + shift, column, clock):
                key = instant + shift
            else:
                faults[at], key = NoSuchTimeError(f"is not the time that {sure_column.header} gives"), None
        texts.append(text)
        keys.append(key)
    return TypedLabels(Labels(codes, texts, keys), faults)


def _may_be(text: str, key: int, instant: int, column: Column, clock: Clock) -> bool:
    """Whether a label that was read as `key` could as well stand for `instant`."""
    if column.type != "timestamp":
        return _is_first_pass(key, clock) and key == instant - HOUR
    local = read_stamp(text, clock.repeat_mark)
    return local.tzinfo is None and shows(clock, instant, local, marks_end=column.marks_end)

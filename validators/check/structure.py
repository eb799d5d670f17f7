"""Checks on a report's shape: its dates, its keys and its hours."""

from collections.abc import Iterator
from decimal import Decimal

import numpy as np

from ...parsers.clock import HOUR
from ...parsers.problems import Problem, Severity, plural
from ...parsers.report import Labels, ReportFile, Table
from ...specs.formula import Address, Gather, Number
from ..engine.context import Context, Frame, Reason
from ..engine.joins import group_rows, unreadable
from ..findings.identity import series_name
from .limits import outside_limits

_LISTED = 8


def check_structure(report: ReportFile, context: Context) -> Iterator[Problem]:
    """What is wrong with a report's dates, keys, limits, intervals and roll-up rows. No rule is judged here.

    A table that was only partly read is not searched for missing intervals.
    """
    yield from _life_span(report)
    yield from _early_version(report)
    yield from outside_limits(report)
    for table in report.tables.values():
        section = table.section
        yield from duplicate_keys(table, context)
        if section.every_interval is not None and not table.partial:
            if section.columns[section.time or ""].type == "timestamp":
                yield from _hours_without_stamps(report, table)
            else:
                yield from _missing_intervals(report, table)
        totals = report.tables.get(section.rolls_up or "")
        if len(table) and totals is not None:
            yield from _orphans(report, table, other=totals, by=totals.section.key, context=context)
            yield from _orphans(report, totals, other=table, by=totals.section.key, context=context)


def _life_span(report: ReportFile) -> Iterator[Problem]:
    day, spec = report.identity.date, report.spec
    if spec is None:
        return
    if not spec.span.covers(day):
        message = f"{spec.report} exists only for operating days {spec.span}, but this one is for {day}."
        yield Problem("outside_life_span", "error", report.date_line, message)
        return
    for table in report.tables.values():
        days = table.columns.get(table.section.day or "")
        if not isinstance(days, Labels):
            continue
        outside = days.where(not spec.span.covers(row_day) for row_day in days.dates())
        if outside.any():
            row = int(outside.argmax())
            message = f"{spec.report} exists only for operating days {spec.span}, but this row is for {days.text(row)}."
            yield Problem("outside_life_span", "error", table.line(row), message, table.name, row=row)


def _early_version(report: ReportFile) -> Iterator[Problem]:
    day, version = report.identity.date, report.identity.version
    if report.identity.customer and day and version and version.date() < day:
        # A day-ahead settlement could be issued the day before; anything earlier cannot be.
        severity: Severity = "warning" if (day - version.date()).days == 1 else "error"
        message = f"The version, {version:%Y-%m-%d %H:%M:%S} GMT, is earlier than the operating day, {day}."
        yield Problem("version_before_day", severity, report.date_line, message)


def describe_key(table: Table, row: int, names: tuple[str, ...] | None = None) -> str:
    if names is None:
        names = table.section.key
    return ", ".join(f"{table.header(name)} {table.columns[name].text(row) or '(blank)'}" for name in names)


def _listed(items: list[str]) -> str:
    if len(items) > _LISTED:
        return f"{', '.join(items[:_LISTED])} and {len(items) - _LISTED:,} more"
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))


def duplicate_keys(table: Table, context: Context) -> Iterator[Problem]:
    for rows in context.repeats(table):
        lines = table.lines[rows].tolist()
        listed = _listed([str(line) for line in lines])
        if table.section.key:
            message = f"Lines {listed} have the same key ({describe_key(table, rows[0])})."
        else:
            message = f"Lines {listed} are in a section that has one row."
        yield Problem(
            "duplicate_key", "error", lines[1], message, table.name, None, int(rows[1]), (lines[0], *lines[2:])
        )


def _missing_intervals(report: ReportFile, table: Table) -> Iterator[Problem]:
    section = table.section
    names = (*(section.every_interval or ()), *filter(None, [section.day]))
    if not len(table) or section.time is None or any(name not in table.columns for name in (*names, section.time)):
        return
    times, series = table.labels(section.time), [table.labels(name) for name in names]
    if unreadable(series, len(table)).any():
        return
    (groups,), count = group_rows([series], [len(table)])
    starts = np.array([key if isinstance(key, int) else -1 for key in times.keys])[times.codes]
    order = np.lexsort((starts, groups))
    starts_group = np.diff(groups[order], prepend=-1) != 0
    is_new_time = np.diff(starts[order], prepend=-2) != 0
    # A label that cannot be read has its own finding, and may be the one that is missing.
    is_unreadable = starts[order] < 0
    present = np.bincount(groups[order][starts_group | is_new_time | is_unreadable], minlength=count)
    step = section.columns[section.time].minutes * 60
    for rows in np.split(order, np.flatnonzero(starts_group)[1:]):
        day = table.day(int(rows[0]), report.identity.date)
        if day is None:
            continue
        hours = report.clock.hours(day)
        if present[groups[rows[0]]] < len(hours) * HOUR // step:
            labels = _interval_labels(hours, step)
            given = set(starts[rows].tolist())
            missing = [label for start, label in labels.items() if start not in given]
            first = int(rows.min())
            message = _missing_text(missing, of=len(labels), step=step, whose=describe_key(table, first, names))
            header, about = table.header(section.time), f"{day} {series_name(table, first, names)}".strip()
            yield Problem("missing_hours", "error", table.line(first), message, table.name, header, about=about)


def _interval_labels(hours: dict[str, int], step: int) -> dict[int, str]:
    """What to call each of a day's intervals of `step` seconds, by its start."""
    if step == HOUR:
        return {start: label for label, start in hours.items()}
    return {
        start + offset: f"minute {offset // 60:02} of hour {label}"
        for label, start in hours.items()
        for offset in range(0, HOUR, step)
    }


def _missing_text(missing: list[str], *, of: int, step: int, whose: str) -> str:
    noun = "hour" if step == HOUR else "interval"
    verb = "is" if len(missing) == 1 else "are"
    text = f"{plural(len(missing), noun)} of {of} {verb} missing"
    if whose:
        text += f" for {whose}"
    return f"{text}: {_listed(missing)}."


def _hours_without_stamps(report: ReportFile, table: Table) -> Iterator[Problem]:
    """One warning a day, since a file of time stamps may be for a day that is not over."""
    name, names = table.section.time or "", table.section.every_interval or ()
    if any(column not in table.columns or table.labels(column).bad is not None for column in (name, *names)):
        return
    stamps, inside = table.labels(name), int(table.section.columns[name].marks_end)
    hours = np.array([(key - inside) // HOUR * HOUR if isinstance(key, int) else 0 for key in stamps.keys], np.int64)
    (groups,), _ = group_rows([[table.labels(column) for column in names]], [len(table)])
    starts, present = np.unique(np.unique(np.array([hours[stamps.codes], groups]), axis=1)[0], return_counts=True)
    covered = set(starts[present == len(np.unique(groups))].tolist())
    for day in sorted({report.clock.local(start).date() for start in starts.tolist() if start}):
        uncovered = [start for start in report.clock.hours(day).values() if start not in covered]
        if uncovered:
            noun = "hour" if len(uncovered) == 1 else "hours"
            times = [f"{report.clock.local(start):%H:%M}" for start in uncovered]
            message = f"On {day}, rows are missing in the {noun} from {_listed(times)}."
            yield Problem(
                "missing_hours", "warning", table.header_line, message, table.name, table.header(name), about=str(day)
            )


def _orphans(
    report: ReportFile, table: Table, *, other: Table, by: tuple[str, ...], context: Context
) -> Iterator[Problem]:
    """Rows with figures that the other side of a roll-up has no row for."""
    counting = Gather("count", None, other.name, Number(Decimal(1)), None, tuple((name, name) for name in by))
    matched = context.match(counting, Frame(report, table))
    if other.short_of_trailer or isinstance(matched, Reason):
        return
    join = matched[1]
    lost = join.counts[join.own] == 0
    if join.doubtful is not None:
        lost &= ~join.doubtful
    rows = np.flatnonzero(lost)
    if not len(rows):
        return
    has_figures = np.zeros(len(rows), bool)
    for name in _rolled_up_columns(table, other):
        if name in table.columns:
            has_figures |= np.nan_to_num(table.numbers(name).values[rows]) != 0
    rows = rows[has_figures]
    _, first_of_each_key = np.unique(join.own[rows], return_index=True)
    for row in np.sort(rows[first_of_each_key]).tolist():
        message = f"The {other.section.title.lower()} section has no row"
        if by:
            message += f" for {describe_key(table, row, by)}"
        yield Problem(
            "missing_row",
            "error",
            table.line(row),
            f"{message} to match these figures.",
            table.name,
            row=row,
            about=f"{other.name} {series_name(table, row, by)}".strip(),
        )


def _rolled_up_columns(table: Table, other: Table) -> Iterator[str]:
    """The columns that one of the two tables adds up from the other."""
    parts, totals = other, table
    if table.section.rolls_up == other.name:
        parts, totals = table, other
    for name, rules in totals.section.rules.items():
        if any(rule.rollup and Address(None, parts.name, name) in rule.reads for rule in rules):
            yield name

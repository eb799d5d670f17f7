"""Checks on a report's shape: its dates, its keys and its hours."""

from collections.abc import Iterator
from decimal import Decimal

import numpy as np

from ...parsers.clock import HOUR
from ...parsers.problems import Problem, Severity, counted
from ...parsers.report import Labels, ReportFile, Table
from ...specs.formula import Address, Gather, Number
from ..engine.context import Context, Frame, Reason
from ..engine.joins import group_rows, unreadable

_LISTED = 8


def check_structure(report: ReportFile, context: Context) -> Iterator[Problem]:
    yield from _dates(report)
    for table in report.tables.values():
        yield from duplicate_keys(table, context)
        if table.section.every_interval is not None and not table.partial:
            stamped = table.section.columns[table.section.time or ""].type == "timestamp"
            yield from (_hours_without_stamps if stamped else _missing_intervals)(report, table)
        if len(table) and (totals := report.tables.get(table.section.rolls_up or "")) is not None:
            for sides in ((table, totals), (totals, table)):
                yield from _orphans(report, *sides, totals.section.key, context)


def _dates(report: ReportFile) -> Iterator[Problem]:
    day, version, spec = report.identity.date, report.identity.version, report.spec
    if spec and not spec.span.covers(day):
        message = f"{spec.report} exists only for operating days {spec.span}, but this one is for {day}."
        yield Problem("outside_life_span", "error", report.date_line, message)
    for table in report.tables.values() if spec and spec.span.covers(day) else ():
        days = table.columns.get(table.section.day or "")
        if (
            spec
            and isinstance(days, Labels)
            and (outside := days.where(not spec.span.covers(each) for each in days.dates())).any()
        ):
            row = int(outside.argmax())
            message = f"{spec.report} exists only for operating days {spec.span}, but this row is for {days.text(row)}."
            yield Problem("outside_life_span", "error", table.line(row), message, table.name, None, row)
    if report.identity.customer and day and version and version.date() < day:
        # A day-ahead settlement could be issued the day before; anything earlier cannot be.
        severity: Severity = "warning" if (day - version.date()).days == 1 else "error"
        message = f"The version, {version:%Y-%m-%d %H:%M:%S} GMT, is earlier than the operating day, {day}."
        yield Problem("version_before_day", severity, report.date_line, message)


def describe_key(table: Table, row: int, names: tuple[str, ...] | None = None) -> str:
    names = table.section.key if names is None else names
    return ", ".join(f"{table.header(name)} {table.columns[name].text(row) or '(blank)'}" for name in names)


def _listed(items: list[str]) -> str:
    if len(items) > _LISTED:
        return f"{', '.join(items[:_LISTED])} and {len(items) - _LISTED:,} more"
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))


def duplicate_keys(table: Table, context: Context) -> Iterator[Problem]:
    for rows in context.repeats(table):
        lines = table.lines[rows].tolist()
        key = f"the same key ({describe_key(table, rows[0])})" if table.section.key else "a section that has one row"
        message = f"Lines {_listed(list(map(str, lines)))} {'have' if table.section.key else 'are in'} {key}."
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
    fresh = (np.diff(groups[order], prepend=-1) != 0) | (np.diff(starts[order], prepend=-2) != 0) | (starts[order] < 0)
    # A label that cannot be read has its own finding, and may be the one that is missing.
    have, bounds = np.bincount(groups[order][fresh], minlength=count), np.flatnonzero(np.diff(groups[order])) + 1
    step = section.columns[section.time].minutes * 60
    for rows in np.split(order, bounds):
        day = table.day(int(rows[0]), report.identity.date)
        hours = report.clock.hours(day) if day else {}
        if have[groups[rows[0]]] < len(hours) * HOUR // step:
            present, first = set(starts[rows].tolist()), int(rows.min())
            labels = {
                start + offset: label if step == HOUR else f"minute {offset // 60:02} of hour {label}"
                for label, start in hours.items()
                for offset in range(0, HOUR, step)
            }
            missing = [label for start, label in labels.items() if start not in present]
            whose = f" for {describe_key(table, first, names)}" if names else ""
            message = f"{counted(len(missing), 'hour' if step == HOUR else 'interval')} of {len(labels)} "
            message += f"{'is' if len(missing) == 1 else 'are'} missing{whose}: {_listed(missing)}."
            yield Problem("missing_hours", "error", table.line(first), message, table.name, table.header(section.time))


def _hours_without_stamps(report: ReportFile, table: Table) -> Iterator[Problem]:
    """One warning a day, since a file of time stamps may be for a day that is not over."""
    name, names = table.section.time or "", table.section.every_interval or ()
    if any(each not in table.columns or table.labels(each).bad is not None for each in (name, *names)):
        return
    stamps, inside = table.labels(name), int(table.section.columns[name].marks_end)
    hours = np.array([(key - inside) // HOUR * HOUR if isinstance(key, int) else 0 for key in stamps.keys], np.int64)
    (groups,), _ = group_rows([[table.labels(each) for each in names]], [len(table)])
    starts, present = np.unique(np.unique(np.array([hours[stamps.codes], groups]), axis=1)[0], return_counts=True)
    covered = set(starts[present == len(np.unique(groups))].tolist())
    for day in sorted({report.clock.local(start).date() for start in starts.tolist() if start}):
        if missing := [f"{report.clock.local(s):%H:%M}" for s in report.clock.hours(day).values() if s not in covered]:
            message = (
                f"On {day}, rows are missing in the {'hour' if len(missing) == 1 else 'hours'} from {_listed(missing)}."
            )
            yield Problem("missing_hours", "warning", table.header_line, message, table.name, table.header(name))


def _orphans(
    report: ReportFile, table: Table, other: Table, by: tuple[str, ...], context: Context
) -> Iterator[Problem]:
    """Rows with figures that the other side of a roll-up has no row for."""
    counting = Gather("count", None, other.name, Number(Decimal(1)), None, tuple((name, name) for name in by))
    matched = context.match(counting, Frame(report, table))
    if other.short_of_trailer or isinstance(matched, Reason):
        return
    join = matched[1]
    lost = join.counts[join.own] == 0
    rows = np.flatnonzero(lost if join.doubtful is None else lost & ~join.doubtful)
    figures = np.zeros(len(rows), bool)
    parts, totals = (table, other) if table.section.rolls_up == other.name else (other, table)
    for name, rules in totals.section.rules.items():
        if name in table.columns and any(
            rule.rollup and Address(None, parts.name, name) in rule.reads for rule in rules
        ):
            figures |= np.nan_to_num(table.numbers(name).values[rows]) != 0
    rows = rows[figures]
    for row in np.sort(rows[np.unique(join.own[rows], return_index=True)[1]]).tolist():
        key = describe_key(table, row, by)
        message = f"The {other.section.title.lower()} section has no row{f' for {key}' if key else ''} "
        yield Problem(
            "missing_row", "error", table.line(row), message + "to match these figures.", table.name, None, row
        )

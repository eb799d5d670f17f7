"""What each column of dollars adds up to, by day, in the reports that an invoice line may bill."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from ...parsers.report import Array, Labels, Numbers, ReportFile, Table
from ...specs.headers import id_key
from ...validators.engine.context import Frame
from ...validators.engine.money import cents
from ...validators.findings.result import Tally
from ...validators.runs.day import Day

_MOST_KINDS = 8
# What a link can spell, and no number in disguise.
_PLAIN_TEXT = re.compile(r'[^\W\d][^"\\\n]{0,80}')
# A text column's header, and the text of the rows that count. None is for all rows.
Where = tuple[str, str] | None


@dataclass(frozen=True)
class SectionSums:
    """One section of one file. `cents` has a row for each of `days` and a column for each of the spec's `columns`."""

    report: str
    section: str
    where: Where
    customer: str
    subaccount: str | None
    dated: date
    issued: date | None
    version: float
    rows: int
    columns: tuple[str, ...]
    days: tuple[date, ...]
    cents: Array


def column_sums(day: Day) -> tuple[Tally, list[SectionSums]]:
    """The work on one day. What is wrong with its files is for the check to say."""
    return Tally(), [sums for report in day.reports if not report.cut_off for sums in _sums_in(report)]


def _sums_in(report: ReportFile) -> Iterator[SectionSums]:
    identity = report.identity
    if report.spec is None or identity.date is None:
        return
    version = identity.version
    issued = report.clock.local(int(version.timestamp())).date() if version else None
    for table in (table for table in report.tables.values() if table.known):
        names = [name for name, column in table.section.columns.items() if column.is_money and column.header]
        days, day_of_row = Frame(report, table).days()
        by_row = np.zeros((len(table), len(names)), np.int64)
        for at, name in enumerate(names):
            if isinstance(figures := table.columns.get(name), Numbers):
                by_row[:, at] = cents(figures.values)
        is_dated = [day is not None for day in days]
        for where, rows in _kinds_of_row(table) if names else ():
            sums = np.zeros((len(days), len(names)), np.int64)
            np.add.at(sums, day_of_row[rows], by_row[rows])
            yield SectionSums(
                report=report.spec.report,
                section=table.name,
                where=where,
                customer=id_key(identity.customer or ""),
                subaccount=identity.subaccount,
                dated=identity.date,
                issued=issued,
                version=version.timestamp() if version else 0,
                rows=len(table),
                columns=tuple(names),
                days=tuple(day for day in days if day is not None),
                cents=sums[is_dated],
            )


def _kinds_of_row(table: Table) -> Iterator[tuple[Where, Array]]:
    """All the rows, and those with each text of a column that has few, as one that tells peak from exports."""
    yield None, np.arange(len(table))
    for name, labels in table.columns.items():
        column = table.section.columns[name]
        if not isinstance(labels, Labels) or column.type != "text" or name.startswith("?") or "=" in column.header:
            continue
        codes = np.unique(labels.codes).tolist()
        for code in codes if len(codes) <= _MOST_KINDS else ():
            if _PLAIN_TEXT.fullmatch(labels.texts[code]):
                yield (column.header, labels.texts[code]), np.flatnonzero(labels.codes == code)


class SectionHistory:
    """Every file's sums for one section of one report, or for one kind of row in it."""

    def __init__(self, files: Sequence[SectionSums]) -> None:
        self.report, self.section, self.columns = files[0].report, files[0].section, files[0].columns
        self.where = files[0].where
        self.rows = sum(file.rows for file in files) / len(files)
        self.is_by_subaccount = all(file.subaccount for file in files)
        self.is_dated_the_first = all(file.dated.day == 1 for file in files)
        self._by_day: dict[date, list[SectionSums]] = {}
        for file in sorted(files, key=lambda file: file.version):
            for day in {file.dated, *file.days}:
                self._by_day.setdefault(day, []).append(file)

    def over(self, days: Sequence[date], customer: str | None, invoiced: date | None) -> tuple[Array, int]:
        """Each column's cents on these days, as the invoice's date knew them, and how many of the days have a file."""
        total, present = np.zeros(len(self.columns), np.int64), 0
        for day in days:
            files = list(_in_force(self._by_day.get(day, ()), customer, invoiced))
            present += bool(files)
            for file in files:
                if day in file.days:
                    total += file.cents[file.days.index(day)]
        return total, present


def _in_force(files: Iterable[SectionSums], customer: str | None, invoiced: date | None) -> Iterator[SectionSums]:
    """`files` are oldest first. An invoice with no date is taken to bill the first version."""
    latest: dict[tuple[str, date, str | None], SectionSums] = {}
    for file in files:
        key = (file.customer, file.dated, file.subaccount)
        is_too_late = key in latest if invoiced is None else (file.issued or invoiced) > invoiced
        if not is_too_late and (customer is None or file.customer in ("", id_key(customer))):
            latest[key] = file
    whole = [file for file in latest.values() if not file.subaccount]
    yield from whole or latest.values()

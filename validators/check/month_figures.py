"""Parameters of a monthly report that the month's daily reports give, such as its peak load."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from datetime import date, timedelta
from decimal import Decimal
from functools import partial

import numpy as np

from ...parsers.containers.sources import FileAnswers, Opener, Source
from ...parsers.problems import InputError
from ...parsers.reader import load, read_report
from ...parsers.report import Identity, exact
from ...specs import Library
from ...specs.model import DatedValues, RowFormula
from ..engine.context import Context, Frame
from ..engine.evaluator import Evaluator

CustomerDay = tuple[str | None, date | None]


def month_figures(
    files: Mapping[Source, Identity], library: Library, answers: FileAnswers
) -> dict[CustomerDay, dict[str, Decimal]]:
    """By the customer and date of each monthly report. Nothing is read unless some report has such a parameter."""
    by_day: dict[CustomerDay, dict[str, Decimal]] = {}
    latest_first = sorted(files.values(), key=_issued, reverse=True)
    with Opener() as opener:
        dailies = _DailyReports(files, library, opener, answers)
        for identity in latest_first:
            if identity.report is None or identity.date is None or identity.report not in library:
                continue
            if not any("highest" in keys for keys in library.toml(identity.report).get("parameters", {}).values()):
                continue
            figures = by_day.setdefault((identity.customer, identity.date), {})
            for name, parameter in library.spec(identity.report).parameters.items():
                value = dailies.highest(parameter, identity)
                if value is not None:
                    figures.setdefault(name, value)
    return by_day


def _issued(identity: Identity) -> float:
    return identity.version.timestamp() if identity.version else 0


def _days_of_month(day: date) -> Iterator[date]:
    days = (day.replace(day=1) + timedelta(days=offset) for offset in range(31))
    return (other for other in days if other.month == day.month)


class _DailyReports:
    def __init__(
        self, files: Mapping[Source, Identity], library: Library, opener: Opener, answers: FileAnswers
    ) -> None:
        self.library, self.opener, self.answers = library, opener, answers
        self.versions: dict[tuple[str | None, str | None, date | None], list[tuple[float, Source]]] = {}
        for source, file_identity in files.items():
            if not file_identity.subaccount:
                self.versions.setdefault((file_identity.report, file_identity.customer, file_identity.date), []).append(
                    (_issued(file_identity), source)
                )
        self._highest: dict[tuple[Source, RowFormula], float | None] = {}

    def highest(self, parameter: DatedValues, monthly: Identity) -> Decimal | None:
        assert monthly.date is not None
        by_day = [self._of_day(parameter, monthly, day) for day in _days_of_month(monthly.date)]
        known = [value for value in by_day if value is not None]
        if not known or (parameter.every_day and len(known) < len(by_day)):
            return None
        return exact(round(max(known), 6))

    def _of_day(self, parameter: DatedValues, monthly: Identity, day: date) -> float | None:
        """From the version in force when the monthly report was issued, since a later one may have been resettled."""
        for rows in parameter.highest:
            versions = self.versions.get((rows.report, monthly.customer, day), [])
            in_force = [version for version in versions if version[0] <= _issued(monthly)]
            if in_force:
                _, source = max(in_force, key=lambda version: version[0])
                if (source, rows) not in self._highest:
                    self._highest[source, rows] = self.answers(source, repr(rows), partial(self._read, source, rows))
                return self._highest[source, rows]
        return None

    def _read(self, source: Source, rows: RowFormula) -> float | None:
        """None for a damaged file, which is reported when its own day is checked."""
        with suppress(InputError):
            report = read_report(load(source, self.opener), self.library)
            table = report.tables.get(rows.section)
            if table and not any(problem.severity == "error" for problem in report.problems):
                figures = Evaluator(Context())(rows.formula, Frame(report, table))
                if figures.present.all():
                    return float(np.max(figures.value))
        return None

"""The user's own data on its way through the pass: read once, and handed to each day with that day's reports."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date
from functools import partial

from ..parsers.clock import DAY_SECONDS, EPOCH_DAY
from ..parsers.containers.sources import FileAnswers, Opener, Source
from ..parsers.problems import InputError
from ..parsers.reader import load, read_report
from ..parsers.report import Files, ReportFile
from ..specs import Library
from ..validators.runs.own import OwnFigures
from ..validators.shadow.command import conclude, withhold_doubted
from ..validators.shadow.lining_up import MARGIN
from ..validators.shadow.model import Shadow
from ..validators.shadow.other_customers import other_customers_figures
from ..validators.shadow.own_files import OwnReader
from ..validators.shadow.settlement import SettledDay
from .bundles import Bundle
from .settings import Settings

# The farthest that any market's midnight is from UTC's.
_FARTHEST_TIMEZONE = 14 * 3600


class OwnData:
    """The `own` files, read against the `reports` that they may replace inputs of.

    `of_others` are the reports that choosing one customer left out.
    """

    def __init__(
        self, own: Files, reports: Files, of_others: Files, settings: Settings, library: Library, answers: FileAnswers
    ) -> None:
        self._days_of = _days_by_file(reports, library, answers)
        self._reported = {day for days in self._days_of.values() for day in days}
        names = sorted({identity.report for identity in reports.values() if identity.report})
        self._specs = [library.spec(name) for name in names if name in library]
        self._customers = {identity.customer for identity in reports.values() if identity.customer}
        self._files = OwnReader(self._specs, self._reported, settings.own_settings, library).read(own)
        if settings.customer:
            readings = self._files.readings
            wanted = {target.report for of_file in readings for target in of_file.targets}
            others = _other_customers_reports(wanted, of_others, library)
            self._files.of_others = dict(enumerate(other_customers_figures(readings, settings.customer, others)))

    def added_to(self, bundle: Bundle) -> Bundle:
        """With the own figures of its days, and a margin for trying other clocks.

        A subaccount's files get none where the customer's own are given, or a difference would count twice.
        """
        days = sorted({day for source in bundle.sources for day in self._days_of[source]})
        if not days or bundle.held_by_customer:
            return bundle
        start = (days[0].toordinal() - EPOCH_DAY) * DAY_SECONDS - MARGIN - _FARTHEST_TIMEZONE
        end = (days[-1].toordinal() + 1 - EPOCH_DAY) * DAY_SECONDS + MARGIN + _FARTHEST_TIMEZONE
        parts = (readings.between(start, end) for readings in self._files.readings)
        figures: list[OwnFigures] = [part for part in parts if len(part)]
        figures += [prices for day in days for prices in self._files.prices.get(day, ())]
        return replace(bundle, own=tuple(figures))

    def withhold_doubted(self, days: Collection[SettledDay]) -> bool:
        """Withhold each series that any day doubts. Returns whether another day used one, and must be settled again."""
        return withhold_doubted(self._files, [day.own_tally for day in days])

    def concluded(self, days: Sequence[SettledDay]) -> Shadow:
        return conclude(self._files, days, self._specs, self._reported, self._customers)


def _other_customers_reports(wanted: Collection[str], files: Files, library: Library) -> Iterator[ReportFile]:
    """The latest version of each `wanted` report that --customer left out, read one at a time."""
    by_version = sorted(files, key=lambda source: str(files[source].version or ""))
    latest = {replace(files[source], version=None): source for source in by_version if files[source].report in wanted}
    with Opener() as opener:
        for source in latest.values():
            # One that cannot be read shows nothing, so its meters stay unmatched.
            with suppress(InputError):
                yield read_report(load(source, opener), library)


def _days_by_file(files: Files, library: Library, answers: FileAnswers) -> dict[Source, list[date]]:
    """A file whose rows may have days of their own has to be read for them."""
    days = {}
    with Opener() as opener:
        for source, identity in files.items():
            days[source] = [identity.date] if identity.date else []
            if identity.report is None or identity.report not in library:
                continue
            spec = library.spec(identity.report)
            has_row_days = spec.layout != "table" and any(section.day for section in spec.sections.values())
            if identity.date is None or (has_row_days and not spec.prices):
                # A file that cannot be read is reported when its day is settled.
                with suppress(InputError):
                    days[source] = answers(source, "days", partial(_days_in, source, opener, library))
    return days


def _days_in(source: Source, opener: Opener, library: Library) -> list[date]:
    return read_report(load(source, opener), library).days

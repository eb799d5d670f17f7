"""The user's files, surveyed once and read once. Every command is a question put to this."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from ..parsers.containers.sources import FileAnswers, afresh
from ..parsers.report import Files, Identity
from ..specs import Spec
from ..validators.check.month_figures import month_figures
from ..validators.check.usable_prices import unusable_prices
from ..validators.findings.finding import Finding
from ..validators.findings.result import Tally
from ..validators.runs.day import Day
from .bundles import bundle
from .cache.digests import FileDigests
from .day_results import DayResult, DayWork
from .settings import Settings, open_library
from .survey import survey
from .tasks import T
from .workers import work_through

if TYPE_CHECKING:
    from ..books.invoices.model import TieOut
    from ..validators.shadow.model import Shadow
    from .cache.cache import Cache
    from .own_roles import OwnRoles


@dataclass(frozen=True)
class Days:
    """What the pass gave. `common` has the counts by rule, and a finding for each day that Tieout failed on.

    `on_own_data` has only what the own data adds to the days' checks. It is None if there was none.
    """

    results: list[DayResult]
    common: Tally
    on_own_data: Shadow | None


class Workspace:
    """Each property is worked out when it is first asked for, and kept. Treat what it gives as read-only.

    Raises TieoutError for bad usage or a bad spec. A file that cannot be read is a finding.
    """

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.library = open_library(settings)
        self._files = FileDigests()
        self._cache: Cache | None = None
        if settings.cache is not None:
            from .cache.cache import open_cache

            self._cache = open_cache(settings, self.library, self._files)
        with self._answers("survey") as answers:
            self.survey = survey(settings, self.library, self._files.noting(answers))
        if settings.as_of:
            from .issued import issued_by

            self.survey = issued_by(self.survey, settings.as_of, self.library)

    def _answers(self, topic: str) -> AbstractContextManager[FileAnswers]:
        return self._cache.answers(topic) if self._cache else nullcontext(afresh)

    @cached_property
    def digests(self) -> dict[str, str]:
        """The SHA-256 of each file on disk behind the paths, invoices and own data, by its path as findings show it."""
        return self._files.by_path(self.settings.root)

    @cached_property
    def own_roles(self) -> OwnRoles:
        from .own_roles import own_roles

        return own_roles(self.survey, self.settings, self.library)

    @cached_property
    def days(self) -> Days:
        """The one pass. It is made twice only if one day doubts an own series that another day was settled on."""
        days = self._one_pass()
        if self._cache:
            # After the pass, which marks the entries that it reads as used.
            self._cache.entries.store.remove_unused()
        return days

    def _one_pass(self) -> Days:
        reports = self._reports_to_check()
        meters = self._meters()
        with self._answers("month figures") as answers:
            work = DayWork(month_figures(reports, self.library, answers), with_own_data=meters is not None)
        if meters is None:
            common = Tally()
            return Days(self.each_day(work, reports, common), common, None)

        from .own_data import OwnData

        refusals = Tally()
        meters = self._without_unusable_prices(meters, reports, refusals)
        with self._answers("days") as answers:
            own = OwnData(meters, reports, self.survey.other_customers, self.settings, self.library, answers)

        def settle() -> tuple[list[DayResult], Tally]:
            common, bundles = Tally(), [own.added_to(files) for files in bundle(reports)]
            return work_through(work, bundles, self.settings, self.library, common, self._cache), common

        results, common = settle()
        if own.withhold_doubted([result.settled for result in results if result.settled]):
            results, common = settle()
        common.absorb(refusals)
        common.findings += self._prices_only_checked(reports, meters)
        return Days(results, common, own.concluded([result.settled for result in results if result.settled]))

    def _without_unusable_prices(self, own: Files, reports: Files, tally: Tally) -> Files:
        """`tally` gains each price file that is left out, and why."""
        days = {identity.date for identity in reports.values()}
        prices = {
            source: identity
            for source, identity in own.items()
            if identity.date in days and identity.report in self.library and self._spec(identity).supplies
        }
        unusable = {source for sources in self.each_day(unusable_prices, prices, tally) for source in sources}
        return {source: identity for source, identity in own.items() if source not in unusable}

    def _prices_only_checked(self, reports: Files, own: Files) -> list[Finding]:
        """For a shadow settlement, which takes prices only from among the own files."""
        if self.settings.own_kind != "meters":
            return []
        specs = {
            source: self._spec(identity) for source, identity in reports.items() if identity.report in self.library
        }
        read_by_rules = {name for spec in specs.values() for name in spec.partners}
        notes = []
        for source, spec in specs.items():
            if spec.prices and spec.report not in read_by_rules and source not in own:
                advice = "Give it with --own for that." if spec.supplies else "They are for 'tieout estimate'."
                message = f"These prices were not used in place of any report's. {advice}"
                notes.append(Finding("prices_not_used", "note", source.path, message))
        return notes

    def _spec(self, identity: Identity) -> Spec:
        return self.library.spec(identity.report or "")

    def _meters(self) -> Files | None:
        """None where the reports are not to be settled again. Own paths that gave no file still ask for that."""
        if not self.settings.own:
            return None
        if self.settings.own_kind == "meters":
            return self.survey.own
        return self.own_roles.meters or None

    def _reports_to_check(self) -> Files:
        """An estimate holds itself against its own market's bill, and its prices need no check of their own."""
        if self.settings.own_kind != "positions":
            return self.survey.reports
        from .own_roles import billing_reports

        return billing_reports(self.survey, self.own_roles, self.library)

    def each_day(self, work: Callable[[Day], tuple[Tally, T]], files: Files, tally: Tally) -> list[T]:
        """Other work than the one pass's, on each day of some files. See `work_through`."""
        return work_through(work, bundle(files), self.settings, self.library, tally, self._cache)

    def checked(self, *, with_errors: bool) -> Tally:
        """A new tally of the survey and of every day's check. Without its errors, each file only points to them."""
        tally = Tally()
        tally.absorb(self.survey.tally)
        tally.absorb(self.days.common)
        for result in self.days.results:
            tally.absorb(result.checked.whole() if with_errors else result.checked.structure_only())
        return tally

    def invoices_as_reports(self) -> tuple[Files, list[Finding]]:
        """For a command that ties no invoice: those that a spec has sums for, and a note on each of the others."""
        invoices = self.survey.other_invoices
        with_spec = {source: identity for source, identity in invoices.items() if identity.report in self.library}
        message = "Skipped: it is an invoice. 'tieout ledger' ties its lines to the reports."
        return with_spec, [Finding("skipped", "note", file.path, message) for file in invoices if file not in with_spec]

    def tie_out(self, invoices: Files) -> TieOut:
        """The invoices against what the days bill. It has only the invoices' own files and findings."""
        from ..books.accounts.tie_out import tie_invoices
        from ..books.invoices.files import InvoiceFiles

        files = InvoiceFiles(invoices, self.settings.invoice_date, self.library, self.settings.as_of)
        runs = [run for result in self.days.results for run in result.checked.structure.run_totals]
        return tie_invoices(files, runs, self.settings, self.library)

    @cached_property
    def every_invoice(self) -> TieOut:
        return self.tie_out(self.survey.invoices | self.survey.other_invoices)

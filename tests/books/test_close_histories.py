"""The simulator's histories, closed month by month at random dates, against its own books.

TIEOUT_SEEDS adds seeds as in test_histories.py.
"""

import shutil
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path
from random import Random

import documented_month
import pytest
from closed_months import (
    SETTINGS,
    balances_at,
    contents_of,
    end_of,
    expenses,
    figures_in,
    journal_in,
    less,
    month_of,
    months_from,
    summary_in,
    totals,
)
from simulator import Books, more_seeds, simulate, write_folder
from simulator.accounts import FORMS, STORIES, simulate_account, write_documents
from simulator.accounts.files import CUSTOMER
from simulator.accounts.mistakes import ADJUSTMENT_NAMES
from simulator.accounts.model import ENERGY
from simulator.mis import report_file
from simulator.settlement import settle
from support import write

import tieout

pytestmark = pytest.mark.slow


@dataclass
class Download:
    path: Path
    issued: date
    is_invoice: bool


class Accountant:
    """Closes each month on the files that have come by then. `late` is the kind of file whose downloads lag."""

    def __init__(self, root, downloads, seed, late=None):
        self.root, self.downloads, self.late = root, downloads, late
        self.rng = Random(seed)
        self.rows, self.closed = [], {}
        # One workspace gets its files as they come. The other has had them all from the start.
        self.workspace, self.hindsight = root / "workspace", root / "hindsight"
        for workspace in (self.workspace, self.hindsight):
            write(workspace / "tieout.toml", SETTINGS)
            (workspace / "downloads").mkdir()
            if (root / "specs").exists():
                shutil.copytree(root / "specs", workspace / "specs")
        for download in downloads:
            shutil.copy(download.path, self.hindsight / "downloads")

    def closes(self, first_day):
        """Close each month, and give it with the days up to which its reports and its invoices had come."""
        months = months_from(first_day, max(download.issued for download in self.downloads))
        as_of = reports_to = invoices_to = date.min
        for month in months:
            as_of = max(as_of, end_of(month) + timedelta(self.rng.choice([0, 1, 2, 3, 5, 8, 12, 20, 45])))
            lagging = as_of if month == months[-1] else as_of - timedelta(self.rng.choice([3, 10, 30]))
            reports_to = max(reports_to, lagging if self.late == "reports" else as_of)
            invoices_to = max(invoices_to, lagging if self.late == "invoices" else as_of)
            if not self._arrived(reports_to, invoices_to):
                # With no file at all there is nothing to close, so wait for some.
                as_of = reports_to = invoices_to = end_of(month) + timedelta(20)
            for download in self._arrived(reports_to, invoices_to):
                shutil.copy(download.path, self.workspace / "downloads")
            self._close(month, as_of)
            yield month, reports_to, invoices_to
        assert {folder: contents_of(folder) for folder in self.closed} == self.closed

    def _arrived(self, reports_to, invoices_to):
        return [file for file in self.downloads if file.issued <= (invoices_to if file.is_invoice else reports_to)]

    def _close(self, month, as_of):
        before = balances_at(max(self.closed).name, self.rows) if self.closed else {}
        folder = tieout.close(month, workspace=self.workspace, as_of=as_of, force=True)
        self.closed[folder] = contents_of(folder)
        rows = journal_in(folder)
        assert not {row["Entry"] for row in rows} & {row["Entry"] for row in self.rows}
        self.rows += rows

        moved, summary = less(balances_at(month, self.rows), before), summary_in(folder)
        assert summary["In this month's books"] == sum(moved.values())
        assert summary["Prior-period adjustments"] == sum(amount for key, amount in moved.items() if key[2] < month)
        if not self.late:
            twin = tieout.close(month, workspace=self.hindsight, as_of=as_of, force=True)
            assert journal_in(twin) == rows
            assert figures_in(twin) == figures_in(folder)


def by_month(amounts):
    """A repayment may have any name, so only its operating month can be held against the ISO's books."""
    return totals((month, amount) for (_, _, month), amount in amounts.items())


def downloads_of(history, root):
    folder = write_folder(history, root)
    downloads = [Download(folder.invoices / f"{bill.number}.csv", bill.date, True) for bill in history.invoices]
    for run in history.runs:
        for report, table in settle(run).items():
            if report in run.stamps:
                downloads.append(Download(folder.reports / report_file(run, report, table)[0], run.issued, False))
    return downloads


MARKETS = [(59, "invoices"), (465, None), (871, "reports")]
LATE = (None, "reports", "invoices")


@pytest.mark.parametrize(("seed", "late"), [*MARKETS, *((seed, LATE[seed % 3]) for seed in more_seeds())])
def test_at_each_close_the_books_hold_all_that_was_known_and_no_more(seed, late, tmp_path):
    history = simulate(seed)
    entries = Books(history).entries
    billed_on = {invoice.number: invoice.date for invoice in history.invoices}
    accountant = Accountant(tmp_path, downloads_of(history, tmp_path), seed, late)
    for month, reports_to, invoices_to in accountant.closes(history.days[0]):
        known = totals(
            ((entry.run.customer.id, entry.run.item, month_of(entry.run.day)), entry.change)
            for entry in entries
            if entry.run.issued <= reports_to or billed_on.get(entry.invoice, date.max) <= invoices_to
        )
        # Without its reports, nothing says how a line for days of two months divides between them.
        if late == "reports" and invoices_to > reports_to and history.days[0].month != history.days[-1].month:
            continue
        expected = {key: amount for key, amount in known.items() if key[2] <= month}
        assert balances_at(month, accountant.rows) == expected, (month, reports_to, invoices_to)
    # Every accrual has been reversed, which leaves what was invoiced.
    assert sum(expenses(accountant.rows).values()) == -sum(
        line.amount for invoice in history.invoices for line in invoice.lines
    )


def issue_day(invoice):
    return invoice.date + timedelta(invoice.is_reissue)


def days_on(invoice):
    return {day for line in invoice.lines for day in line.days}


def operating_month_of(line, history):
    """An adjustment may bear the day on which it was entered. It belongs to the month that it corrects."""
    if history.correction == "adjustment" and line.name in ADJUSTMENT_NAMES and line.charge == -history.worth:
        return month_of(history.mistake.line.first)
    return month_of(line.first)


def in_the_books(history, reports_to, invoices_to):
    """What the invoices say, right or wrong, and what the reports have settled for later invoices."""
    latest = {}
    for invoice in history.invoices:
        if issue_day(invoice) <= invoices_to:
            # The same number for wholly other days is another invoice: docs/reference/invoices.md.
            earlier = latest.get(invoice.number)
            if earlier and not days_on(earlier) & days_on(invoice):
                latest[-invoice.number] = earlier
            latest[invoice.number] = invoice
    amounts = [
        ((CUSTOMER, line.name, operating_month_of(line, history)), -line.charge)
        for invoice in latest.values()
        for line in invoice.lines
    ]
    if history.correction == "folded" and history.mistake.corrected_on[0] in latest.values():
        # A refund that is folded into a line for other days belongs to the month that it corrects.
        mistake = history.mistake
        carrier = next(line for line in mistake.corrected_on[0].lines if line.name == ENERGY and line.is_first_bill)
        amounts.append(((CUSTOMER, ENERGY, month_of(carrier.first)), -mistake.worth))
        amounts.append(((CUSTOMER, ENERGY, month_of(mistake.line.first)), mistake.worth))
    billed_to = max((invoice.date for invoice in latest.values()), default=date.min)
    for day in {report.day for report in history.reports}:
        issued = [report for report in history.versions(day) if report.issued <= reports_to]
        if issued and issued[-1].billed_on > billed_to:
            for item in history.items:
                unbilled = issued[-1].charge(item) - history.charge(day, item, billed_to)
                amounts.append(((CUSTOMER, item, month_of(day)), -unbilled))
    return totals(amounts)


ACCOUNTS = [
    (0, "BL_INVOICE", None, None, None),
    (1, "table", "reports", None, None),
    (2, "BL_INVOICE", "invoices", None, None),
    (5, "table", "invoices", "line off", "two parts"),
    (9, "table", None, "line off", "invoice reissued"),
    (12, "BL_INVOICE", None, "resettlement off", "two parts"),
    (14, "BL_INVOICE", "invoices", "resettlement off", "invoice reissued"),
    (10_000, "table", "reports", "line twice", "folded"),
    (10_003, "BL_INVOICE", "invoices", "line twice", "adjustment"),
    (26, "BL_INVOICE", "invoices", "days skipped", "catch-up"),
    (31, "table", "reports", "report wrong", "report reissued"),
]
MORE_ACCOUNTS = [
    (seed, FORMS[(seed + at) % 2], LATE[(seed + at) % 3], *story)
    for seed in more_seeds()
    for at, story in enumerate([(None, None), *STORIES])
]


@pytest.mark.parametrize(("seed", "form", "late", "mistake", "correction"), [*ACCOUNTS, *MORE_ACCOUNTS])
def test_mistakes_and_refunds_are_booked_as_invoiced_and_once(seed, form, late, mistake, correction, tmp_path):
    history = simulate_account(seed, form, mistake, correction)
    paths = write_documents(history, tmp_path)
    downloads = [Download(paths[report], report.issued, False) for report in history.reports]
    downloads += [Download(paths[invoice], issue_day(invoice), True) for invoice in history.invoices]
    accountant = Accountant(tmp_path, downloads, seed, late)
    first_day = min(report.day for report in history.reports)
    for month, reports_to, invoices_to in accountant.closes(first_day):
        # Until its reports come, nothing shows that a line has a refund folded into it. The last close has them all.
        if correction == "folded" and reports_to < history.mistake.corrected_on[0].date <= invoices_to:
            continue
        known = in_the_books(history, reports_to, invoices_to)
        expected = {key: amount for key, amount in known.items() if key[2] <= month}
        booked = balances_at(month, accountant.rows)
        if correction in (None, "invoice reissued", "report reissued", "folded"):
            assert booked == expected, (month, reports_to, invoices_to)
        assert by_month(booked) == by_month(expected), (month, reports_to, invoices_to)


def test_the_isos_own_forms_are_closed_across_a_months_end(tmp_path):
    days = [date(2025, 10, 31), date(2025, 11, 1)]
    documented_month.save(tmp_path / "downloads", documented_month.downloads(days))
    write(tmp_path / "tieout.toml", SETTINGS)
    rows = []
    for day in days:
        month = month_of(day)
        rows += journal_in(tieout.close(month, workspace=tmp_path, as_of=end_of(month) + timedelta(5), force=True))
        booked = {item: amount for (_, item, of), amount in balances_at(month, rows).items() if of == month}
        assert booked == documented_month.billed(documented_month.downloads([day]))
    assert summary_in(tmp_path / "closed/2025-11")["Prior-period adjustments"] == 0

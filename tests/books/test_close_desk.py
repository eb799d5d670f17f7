"""What an accountant does around a close: its stops, accounts, reopening, workbook and estimates."""

import hashlib
import json
import re
import shutil
import subprocess
import sys
from datetime import date
from decimal import Decimal
from xml.etree import ElementTree

import openpyxl
import pytest
from closed_months import (
    ACCRUED,
    DEFAULT,
    PAYABLE,
    SETTINGS,
    accrual_in,
    balances_at,
    contents_of,
    credit_of,
    expenses,
    figures_in,
    journal_in,
    summary_in,
    totals,
)
from office import recalculated
from simulator.accounts import schedule, write_documents
from simulator.accounts.files import CUSTOMER
from simulator.accounts.model import ENERGY, UPLIFT, AccountHistory, Invoice, Line, Report
from support import EXAMPLES, cli, write

import tieout

OCTOBER, NOVEMBER = "2025-10", "2025-11"
AS_OF = {OCTOBER: "2025-11-05", NOVEMBER: "2025-12-05"}
# Each day costs $600 of energy and $5 of uplift.
DAILY = {ENERGY: 600, UPLIFT: 5}


def two_whole_months():
    days = schedule.days_from(date(2025, 10, 1), date(2025, 11, 30))
    reports = [
        Report(day, schedule.reported_on(day), schedule.first_billed_on(day), Decimal(10), Decimal(5)) for day in days
    ]
    # October 7 is resettled in November, for $120 more, and is not billed by the last close.
    reports.append(Report(date(2025, 10, 7), date(2025, 11, 24), date(2026, 3, 16), Decimal(12), Decimal(5)))
    invoices = []
    for number, issued in enumerate(sorted({report.billed_on for report in reports[:-1]}), 1):
        periods = schedule.periods(report.day for report in reports if report.billed_on == issued)
        lines = [
            Line(item, first, last, Decimal(charge * ((last - first).days + 1)))
            for item, charge in DAILY.items()
            for first, last in periods
        ]
        invoices.append(Invoice(issued, number, lines))
    return AccountHistory("table", None, tuple(DAILY), reports, invoices)


class Desk:
    def __init__(self, root):
        self.root, self.history = root, two_whole_months()
        paths = write_documents(self.history, root)
        (root / "files").rename(root / "downloads")
        self.paths = {document: root / "downloads" / path.name for document, path in paths.items()}
        self.set_accounts("")

    def set_accounts(self, line_items):
        write(self.root / "tieout.toml", f"{SETTINGS}line_items = {{ {line_items} }}\n")

    def report_of(self, day):
        return self.paths[self.history.versions(day)[0]]

    def close(self, month, *options, as_of=None):
        return cli("close", month, "--workspace", self.root, "--as-of", as_of or AS_OF[month], *options)

    def closed(self, month, *options, as_of=None):
        result = self.close(month, *options, as_of=as_of)
        assert result.exit_code == 0, result.output
        return self.root / "closed" / month

    def refusal(self, month, *options, as_of=None):
        """Its words. Nothing in closed/ has changed."""
        before = contents_of(self.root / "closed")
        result = self.close(month, *options, as_of=as_of)
        assert result.exit_code == 2, result.output
        assert contents_of(self.root / "closed") == before
        return result.output


@pytest.fixture
def desk(tmp_path):
    return Desk(tmp_path)


def record_in(folder):
    return json.loads((folder / "close.json").read_bytes())


def cost_of(days, month):
    return {(CUSTOMER, item, month): -charge * days for item, charge in DAILY.items()}


def test_a_whole_month_closes_unforced_and_says_who_closed_it_on_what(desk):
    folder = desk.closed(OCTOBER, "--by", "Controller", "--note", "First close")
    assert balances_at(OCTOBER, journal_in(folder)) == cost_of(31, OCTOBER)
    record = record_in(folder)
    assert (record["closed_by"], record["note"], record["overruled"]) == ("Controller", "First close", [])
    assert record["version"] == tieout.__version__
    assert (folder / "settings.toml").read_bytes() == (desk.root / "tieout.toml").read_bytes()
    sums = dict(line.split("  ")[::-1] for line in (folder / "SHA256SUMS").read_text("utf-8").splitlines())
    assert sums == {name: hashlib.sha256((desk.root / name).read_bytes()).hexdigest() for name in sums}
    assert f"downloads/{desk.report_of(date(2025, 10, 31)).name}" in sums


def test_a_day_with_no_report_stops_the_close_and_forcing_is_recorded(desk):
    # October 31 is reported on November 5.
    assert "2025-10-31" in desk.refusal(OCTOBER, as_of="2025-11-04")
    folder = desk.closed(OCTOBER, "--force", as_of="2025-11-04")
    assert "2025-10-31" in " ".join(record_in(folder)["overruled"])
    assert "2025-10-31" in str(figures_in(folder)["Missing"])
    assert balances_at(OCTOBER, journal_in(folder)) == cost_of(30, OCTOBER)
    assert summary_in(desk.closed(NOVEMBER))["Prior-period adjustments"] == -605 - 120


def test_a_damaged_report_of_a_day_not_yet_invoiced_stops_the_close(desk):
    path = desk.report_of(date(2025, 10, 31))
    desk.paths[next(invoice for invoice in desk.history.invoices if invoice.date == date(2025, 11, 5))].unlink()
    path.write_bytes(path.read_bytes()[:-30])
    assert "2025-10-31" in desk.refusal(OCTOBER)


def test_months_close_once_in_order_and_when_they_are_over(desk):
    assert OCTOBER in desk.refusal(OCTOBER, "--force", as_of="2025-10-30")
    desk.closed(OCTOBER)
    assert OCTOBER in desk.refusal(OCTOBER, "--force")
    assert NOVEMBER in desk.refusal("2025-12", "--force", as_of="2026-01-06")
    desk.refusal("2025-09", "--force", as_of="2025-12-05")
    assert "2025-13" in desk.refusal("2025-13", as_of="2026-02-05")


def test_a_close_as_of_a_day_before_the_last_close_is_refused(desk):
    desk.closed(OCTOBER, as_of="2025-12-10")
    assert "2025-12-10" in desk.refusal(NOVEMBER, as_of="2025-12-05")


def test_an_invoice_that_is_gone_stops_the_next_close(desk):
    desk.closed(OCTOBER)
    path = desk.paths[desk.history.invoices[2]]
    path.unlink()
    assert path.name in desk.refusal(NOVEMBER)
    folder = desk.closed(NOVEMBER, "--force")
    assert path.name in " ".join(record_in(folder)["overruled"])
    # A missing file is no evidence that October cost more or less. Only the resettlement is new.
    assert summary_in(folder)["Prior-period adjustments"] == -120


def test_a_report_that_was_accrued_and_is_gone_stops_the_next_close(desk):
    assert summary_in(desk.closed(OCTOBER, as_of="2025-11-25"))["Settled, not yet invoiced"] == -120
    path = desk.paths[desk.history.reports[-1]]
    path.unlink()
    assert path.name in desk.refusal(NOVEMBER)


def test_a_report_that_was_invoiced_and_is_gone_changes_nothing(desk):
    desk.closed(OCTOBER)
    desk.report_of(date(2025, 10, 20)).unlink()
    assert summary_in(desk.closed(NOVEMBER))["Prior-period adjustments"] == -120


@pytest.mark.parametrize("options", [(), ("--force",)], ids=["beside the first", "saved over the first"])
def test_an_invoice_reissued_after_its_close_is_booked_for_the_difference(desk, options):
    desk.closed(OCTOBER)
    invoice = desk.history.invoices[0]
    path = desk.paths[invoice]
    rows = [row.split(",") for row in path.read_text("utf-8").splitlines()]
    for row in (rows[1], rows[-1]):
        row[-1] = str(Decimal(row[-1]) + 40)
    text = "".join(",".join(row) + "\n" for row in rows).replace(f"{invoice.date:%m/%d/%Y},9", "11/20/2025,9")
    write(path if options else path.with_stem("reissue"), text)
    assert summary_in(desk.closed(NOVEMBER, *options))["Prior-period adjustments"] == -120 - 40


def test_a_customer_is_the_same_before_and_after_its_reports_come(desk):
    reports = {desk.paths[report]: desk.paths[report].read_bytes() for report in desk.history.reports}
    for path in reports:
        path.unlink()
    rows = journal_in(desk.closed(OCTOBER, "--force"))
    for path, content in reports.items():
        path.write_bytes(content)
    later = journal_in(desk.closed(NOVEMBER))
    assert sum(balances_at(NOVEMBER, rows + later).values()) == -61 * 605 - 120
    assert not [row for row in later if row["Operating Month"] == OCTOBER and row["Memo"].startswith("Invoice")]


def test_files_that_are_moved_or_copied_are_not_booked_again(desk):
    desk.closed(OCTOBER)
    (desk.root / "downloads/2025").mkdir()
    for path in desk.paths.values():
        shutil.copy(path, desk.root / "downloads/2025" / path.name.replace("INV-", "Copy of INV-"))
        path.rename(path.with_stem(f"{path.stem} (1)"))
    summary = summary_in(desk.closed(NOVEMBER))
    assert (summary["Prior-period adjustments"], summary["In this month's books"]) == (-120, -120 - 30 * 605)


def test_a_first_close_leaves_out_what_was_invoiced_before_its_month(desk):
    late_days = sum(report.day.month == 10 and report.billed_on.month == 11 for report in desk.history.reports)
    expected = cost_of(30, NOVEMBER) | cost_of(late_days, OCTOBER)
    booked = expenses(journal_in(desk.closed(NOVEMBER)))
    assert booked == expected


def test_a_line_item_with_no_account_goes_to_the_default_and_is_named(desk):
    desk.set_accounts(f'"{ENERGY}" = "05010"')
    result = desk.close(OCTOBER)
    folder = desk.root / "closed" / OCTOBER
    accounts = totals((row["Account"], credit_of(row)) for row in journal_in(folder))
    assert accounts == {"05010": -31 * 600, DEFAULT: -31 * 5, PAYABLE: 31 * 605}
    for words in (result.output, str(figures_in(folder)["Summary"])):
        assert (UPLIFT in words, ENERGY in words) == (True, False)


def test_an_account_for_a_misspelt_line_item_is_not_passed_over_in_silence(desk):
    desk.set_accounts('"Invented Enrgy" = "5010"')
    assert ENERGY in desk.close(OCTOBER).output


def test_reopening_takes_a_reason_and_keeps_the_earlier_close(desk):
    first = contents_of(desk.closed(OCTOBER))
    desk.closed(NOVEMBER)
    assert NOVEMBER in desk.refusal(OCTOBER, "--reopen", "Not the latest")
    desk.refusal(NOVEMBER, "--reopen", " ")
    desk.closed(NOVEMBER, "--reopen", "To reach October")
    kept = tieout.close(OCTOBER, workspace=desk.root, reopen="An account was wrong")
    assert kept.parent == desk.root / "closed/reopened"
    assert first.items() <= contents_of(kept).items()
    assert "An account was wrong" in kept.with_suffix(".txt").read_text("utf-8")
    desk.refusal(OCTOBER, "--reopen", "It is open already")

    rows = journal_in(desk.closed(OCTOBER)) + journal_in(desk.closed(NOVEMBER))
    assert sum(balances_at(NOVEMBER, rows).values()) == -61 * 605 - 120
    desk.closed(NOVEMBER, "--reopen", "Once more")
    assert len(list(desk.root.glob("closed/reopened/*/journal.csv"))) == 3


@pytest.mark.parametrize("content", [None, "", "{}", '{"format": 99}'])
def test_an_earlier_record_that_cannot_be_read_stops_even_a_forced_close(desk, content):
    record = desk.closed(OCTOBER) / "close.json"
    record.unlink()
    if content is not None:
        write(record, content)
    assert "close.json" in desk.refusal(NOVEMBER, "--force")


def test_each_customer_has_its_own_entries_and_its_own_gaps(desk):
    other = "000099902"
    for path in desk.paths.values():
        twin = path.with_name(path.name.replace("99901", "99902").replace("INV-", "OTHER-"))
        write(twin, path.read_text("utf-8").replace("99901", "99902"))
    last = desk.report_of(date(2025, 10, 31))
    last.with_name(last.name.replace("99901", "99902")).unlink()
    (desk.root / "downloads/OTHER-00010.csv").unlink()
    words = desk.refusal(OCTOBER)
    assert ("2025-10-31" in words, other in words, CUSTOMER in words) == (True, True, False)
    booked = balances_at(OCTOBER, journal_in(desk.closed(OCTOBER, "--force")))
    assert totals((key[0], amount) for key, amount in booked.items()) == {CUSTOMER: -31 * 605, other: -30 * 605}


KILLED = """
import os, sys, tieout
def die(event, arguments):
    if event == sys.argv[2] and "closed" in str(arguments[0]) and sys.argv[3] in str(arguments):
        os._exit(9)
sys.addaudithook(die)
tieout.close("2025-10", workspace=sys.argv[1], as_of="2025-11-05")
"""


@pytest.mark.slow
@pytest.mark.parametrize("moment", [("open", "SHA256SUMS"), ("os.rename", OCTOBER)])
def test_a_close_that_is_killed_leaves_the_month_open(desk, moment):
    assert subprocess.run([sys.executable, "-c", KILLED, desk.root, *moment], check=False).returncode == 9
    assert not (desk.root / "closed" / OCTOBER).exists()
    assert balances_at(OCTOBER, journal_in(desk.closed(OCTOBER))) == cost_of(31, OCTOBER)


@pytest.mark.slow
def test_libreoffice_recalculates_the_workbook_and_its_totals_are_live(desk, tmp_path):
    desk.paths[desk.history.invoices[-1]].unlink()
    unbilled = sum(report.billed_on == desk.history.invoices[-1].date for report in desk.history.reports)
    folders = [desk.closed(OCTOBER), desk.closed(NOVEMBER, "--note", "=1+1")]
    book = recalculated([folder / "close.xlsx" for folder in folders], tmp_path / "office")[1]
    expected = {
        "Invoiced": -(30 - unbilled) * 605,
        "Settled, not yet invoiced": -unbilled * 605,
        "Estimated": 0,
        "Prior-period adjustments": -120,
        "In this month's books": -30 * 605 - 120,
        "Debits less credits": 0,
    }
    assert expected.items() <= {row[0]: row[1] for row in book["Summary"].values}.items()
    assert "=1+1" in str(list(book["Summary"].values))

    live = openpyxl.load_workbook(folders[1] / "close.xlsx")
    for sheet in live:
        sums = [row for row in sheet.iter_rows() if sheet.title == "Summary" or row[0].value == "Total"]
        assert not [cell for row in sums for cell in row if isinstance(cell.value, int | float)], sheet.title


def with_positions_for_november_30(root):
    """It buys 10 MWh an hour a day ahead at $30, and takes 2 more at $50. Those prices come out on December 1."""
    hours = [f"{hour:02}" for hour in range(1, 25)]
    for name, price, issued in (("WW_DALMP_ISO", 30, "11/29/2025"), ("lmp_rt_final", 50, "12/01/2025")):
        heading = "\n".join((EXAMPLES / f"prices/{name}_20251104.csv").read_text("utf-8").splitlines()[:6])
        heading = re.sub(r"generated: \S+", f"generated: {issued}", heading)
        rows = [heading.replace("11/04/", "11/30/").replace("20251104", "20251130")]
        rows += [f"D,11/30/2025,{hour},99102,EXAMPLE ZONE,LOAD ZONE,{price}.00,{price}.00,0.00,0.00" for hour in hours]
        write(root / f"downloads/{name}_20251130.csv", "\n".join([*rows, "T,24 lines", ""]))
    positions = "".join(f"2025-11-30,{hour},EXAMPLE ZONE,-10.000,-12.000\n" for hour in hours)
    write(root / "own/positions.csv", "Date,Hour Ending,Location,Day-Ahead MWh,Real-Time MWh\n" + positions)
    shutil.copytree(EXAMPLES / "reports", root / "downloads/reports")
    write(root / "tieout.toml", SETTINGS)
    return root


def test_an_estimate_is_accrued_and_reversed(tmp_path):
    workspace = with_positions_for_november_30(tmp_path)
    folder = tieout.close(NOVEMBER, workspace=workspace, as_of="2025-12-02", force=True)
    assert summary_in(folder)["Estimated"] == -24 * (10 * 30 + 2 * 50)
    rows = journal_in(folder)
    assert sum(accrual_in(rows, NOVEMBER).values()) == summary_in(folder)["In this month's books"]
    assert totals((row["Account"], credit_of(row)) for row in rows) == {}
    assert "2025-11-30" not in " ".join(record_in(folder)["overruled"])
    assert "2025-11-30" in str(figures_in(folder)["Missing"])


def test_prices_that_came_out_after_the_date_are_not_used(tmp_path):
    workspace = with_positions_for_november_30(tmp_path)
    folder = tieout.close(NOVEMBER, workspace=workspace, as_of="2025-11-30", force=True)
    assert summary_in(folder)["Estimated"] == -24 * 10 * 30


def test_reports_whose_dollars_cannot_be_accrued_are_named(tmp_path):
    shutil.copytree(EXAMPLES / "downloads", tmp_path / "downloads")
    write(tmp_path / "tieout.toml", SETTINGS)
    # No invoice has come yet to show which of this report's columns is billed.
    folder = tieout.close(OCTOBER, workspace=tmp_path, as_of="2025-11-06", force=True)
    assert "TR_OATTSCH9RNS2" in str(figures_in(folder)["Missing"])


@pytest.mark.slow
def test_ercots_invoices_are_booked_to_the_cent(tmp_path):
    for name in ("statements", "invoices"):
        shutil.copytree(EXAMPLES / "ercot" / name, tmp_path / "downloads" / name)
    write(tmp_path / "tieout.toml", SETTINGS)
    due = {
        path.stem: sum(Decimal(cell.text) for cell in ElementTree.parse(path).iter("StatementAmount"))
        for path in (tmp_path / "downloads/invoices").iterdir()
    }
    dates = {"2026-03": "2026-04-03", "2026-04": "2026-05-02", "2026-05": "2026-06-02", "2026-06": "2026-07-02"}
    folders = [tieout.close(month, workspace=tmp_path, as_of=day, force=True) for month, day in dates.items()]
    adjustments = [summary_in(folder)["Prior-period adjustments"] for folder in folders]
    assert adjustments == [0, -due["STL260501"], -due["STL260504"], 0]
    balances = totals((row["Account"], credit_of(row)) for folder in folders for row in journal_in(folder))
    assert balances == {PAYABLE: sum(due.values()), DEFAULT: -sum(due.values())}
    assert ACCRUED not in balances

"""BL_INVOICE, the invoice that ISO New England sends. The files are invented, after the ISO's training slide."""

import gzip
import io
import json
import zipfile
from decimal import Decimal

import pytest
from support import as_typed, cli, rows_of, serious, workbook, write

import tieout

SPEC = """
report = "XX_DAILY"
layout = "mis"
market = "ISO New England"
basis = "documented"
line_items = [{ name = "Invented Energy", section = "rows", columns = ["amount"] }]
sections.rows.key = ["unit"]
sections.rows.columns.unit = { header = "Unit" }
sections.rows.columns.mwh = { header = "MWh", unit = "MWh" }
sections.rows.columns.amount = { header = "Amount", unit = "$", formula = "mwh * 60" }
"""
HEADER = (
    "H,Line,Description,Bill From,Bill To,Document Ref,Quantity,Unit of Measure,Net Amount",
    "H,Number,String,Timestamp,Timestamp,String,Number,String,$",
)
JUNE_2 = "06/02/2026 00:00:00,06/03/2026 00:00:00"


def mis(report, day, version, rows):
    """`day` is as 20260602, and `version` as 20260605140000."""
    name = f"{report}_000000077_{day}00_{version}.CSV"
    issued = f"{version[4:6]}/{version[6:8]}/{version[:4]} {version[8:10]}:{version[10:12]}:{version[12:]}"
    heading = [
        "C,Invented",
        f"C,{name}",
        "C,Invented 77",
        f"C,Date: {day[4:6]}/{day[6:]}/{day[:4]} and Version: {issued} GMT",
    ]
    return name, "\n".join([*heading, *rows, f"T,{sum(row.startswith('D') for row in rows)} lines", ""])


class Downloads:
    def __init__(self, root):
        self.folder, self.specs = root / "downloads", write(root / "specs/daily.toml", SPEC)

    def report(self, day="20260602", version="20260605140000", mwh=-240, amount=None):
        rows = ["H,Unit,MWh,Amount", "H,String,MWh,$", f"D,A,{mwh},{amount or mwh * 60}"]
        name, text = mis("XX_DAILY", day, version, rows)
        return write(self.folder / name, text)

    def invoice(self, *lines, day="20260608", time="131610", report="BL_INVOICE", before=()):
        """Each line is a period and an amount."""
        rows = [f"D,{at},Invented Energy,{period},,,,{amount}" for at, (period, amount) in enumerate(lines, 1)]
        name, text = mis(report, day, day + time, [*before, *HEADER, *rows])
        return write(self.folder / name, text)

    def ledger(self, **options):
        return tieout.ledger(self.folder, specs=self.specs, **options)

    def lines(self, **options):
        return json.loads(self.ledger(**options).to_json())["lines"]


@pytest.fixture
def downloads(tmp_path):
    files = Downloads(tmp_path)
    files.report()
    return files


@pytest.mark.parametrize(("amount", "owed"), [(-14400, 0), (-14650, 250), (-14000, -400)])
@pytest.mark.parametrize("sign", [None, "charge"])
def test_among_the_reports_it_is_tied_with_negative_owed_by_the_customer(downloads, amount, owed, sign):
    downloads.invoice((JUNE_2, amount))
    result = downloads.ledger(invoice_sign=sign)
    assert (result.net_impact, result.unbilled, result.exit_code) == (owed, 0, int(bool(owed)))
    assert serious(result) == ([("mismatch", 7, "Amount")] if owed else [])
    assert [entry.invoice for entry in result.entries] == ["2026-06-08 (version 20260608131610)"]


def test_with_its_sign_turned_it_claims_nothing(downloads):
    downloads.invoice((JUNE_2, 14400))
    result = downloads.ledger(invoice_sign="charge")
    assert (result.net_impact, serious(result)) == (0, [("sign_reversed", 7, None)])


@pytest.mark.parametrize(
    "period",
    [
        "6/2/26 12:00 AM,6/3/26 12:00 AM",
        "06/02/2026,06/03/2026",
        "06/02/2026,06/02/2026",
        "2026-06-02T00:00:00-04:00,2026-06-03T00:00:00-04:00",
        "2026-06-02T04:00:00Z,2026-06-03T04:00:00Z",
        "06/02/2026 04:00:00 GMT,06/03/2026 04:00:00 GMT",
        "06/02/2026 00:00:00 EDT,06/03/2026 00:00:00 EDT",
        "2026-06-02 00:00:00.000,2026-06-02 23:59:59.999",
        "02-JUN-26 00:00,02-JUN-26 24:00",
        "06/02/2026 01,06/02/2026 24",
        "06/02/2026 00,06/03/2026 00",
        "20260602000000,20260603000000",
        "2026060200,2026060300",
        "46175,46176",
    ],
)
def test_any_ordinary_timestamp_gives_the_one_day(downloads, period):
    downloads.invoice((period, -14650))
    (line,) = downloads.lines()
    assert (line["from"], line["to"], line["expected"]) == ("2026-06-02", "2026-06-02", "-14400.00")


def test_a_period_that_starts_within_a_day_is_not_tied(downloads):
    downloads.invoice(("06/02/2026 07:00:00,06/03/2026 00:00:00", -9000))
    result = downloads.ledger()
    assert (result.net_impact, serious(result)[0]) == (0, ("bad_cell", 7, "Bill From"))


@pytest.mark.parametrize("form", ["zip", "zip.gz", "gz", "xlsx"])
def test_it_is_read_as_the_server_packs_it_or_excel_saves_it(downloads, form):
    path = downloads.invoice((JUNE_2, -14650))
    data = path.read_bytes()
    path.unlink()
    if form == "xlsx":
        workbook(path.with_suffix(".xlsx"), ("Sheet1", as_typed(rows_of(data.decode()))))
    if form.startswith("zip"):
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w") as archive:
            archive.writestr(path.name, data)
        data = packed.getvalue()
    if form != "xlsx":
        write(path.with_name(f"{path.name}.{form}"), gzip.compress(data) if form.endswith("gz") else data)
    assert (downloads.ledger().net_impact, len(downloads.lines())) == (250, 1)


def test_other_sections_are_passed_over_but_may_give_its_number(downloads):
    downloads.invoice((JUNE_2, -14400), before=["H,Invoice Number,Net Amount", "H,String,$", "D,12345,-14400"])
    result = downloads.ledger()
    assert [(each.code, each.severity, each.line) for each in result.findings] == [("unknown_section", "note", 5)]
    assert [entry.invoice for entry in result.entries] == ["12345"]


@pytest.mark.parametrize("report", ["BL_DETAILS", "BL_DETAILSSUB", "BL_INVOICESUB", "BL_SUBINVOICE", "BL_SUBDETAILS"])
def test_its_companions_are_never_a_second_bill(downloads, report):
    downloads.invoice((JUNE_2, -14400))
    companion = downloads.invoice((JUNE_2, -14400), report=report)
    printed = write(downloads.folder / "BL_PRINT_000000077_2026060800_20260608131610.PDF", b"%PDF-1.4\n\x00\xff")
    for result in (
        downloads.ledger(),
        downloads.ledger(invoices=[companion, printed]),
        tieout.invoice(downloads.folder, downloads.folder, specs=downloads.specs),
        tieout.check(downloads.folder, specs=downloads.specs),
    ):
        assert (result.exit_code, result.net_impact, serious(result)) == (0, 0, [])


def test_copies_later_versions_and_a_typed_table_of_it_count_once(downloads, tmp_path):
    first = downloads.invoice((JUNE_2, -14650))
    write(downloads.folder / "again" / first.name, first.read_bytes())
    typed = write(tmp_path / "typed.csv", "Line Item,From,To,Amount\nInvented Energy,2026-06-02,2026-06-02,14650\n")
    assert downloads.ledger(invoices=typed).net_impact == 250
    downloads.invoice((JUNE_2, -14400), time="180000")
    result = downloads.ledger()
    assert (result.net_impact, serious(result), len(downloads.lines())) == (0, [], 1)


def test_two_statements_of_one_day_are_both_tied(downloads):
    downloads.report(day="20260603")
    downloads.invoice((JUNE_2, -14400))
    downloads.invoice(("06/03/2026 00:00:00,06/04/2026 00:00:00", -14400), time="150000")
    assert [line["outcome"] for line in downloads.lines()] == ["tied", "tied"]


def test_one_that_is_cut_off_is_not_tied(downloads):
    path = downloads.invoice((JUNE_2, -14400))
    write(path, path.read_text().rpartition("00\nT")[0])
    result = downloads.ledger()
    assert (result.exit_code, result.net_impact, serious(result)) == (2, 0, [("missing_trailer", 7, None)])


@pytest.mark.parametrize("first_invoice", [True, False])
@pytest.mark.parametrize(("amount", "owed"), [(600, 0), (350, 250)])
def test_a_resettlement_is_told_by_its_period_alone(downloads, first_invoice, amount, owed):
    downloads.report(version="20261015140000", mwh=-230)
    downloads.report(day="20261110", version="20261113140000")
    if first_invoice:
        downloads.invoice((JUNE_2, -14400))
    downloads.invoice(("11/10/2026 00:00:00,11/11/2026 00:00:00", -14400), (JUNE_2, amount), day="20261116")
    result = downloads.ledger()
    assert (result.net_impact, result.unpriced) == (owed, 0)
    assert serious(result) == ([("mismatch", 8, "Amount")] if owed else [])
    assert downloads.lines()[-1]["resettlement"]


@pytest.mark.parametrize("held", ["first", "resettled"])
def test_a_resettlement_with_one_of_its_runs_is_not_checked(tmp_path, held):
    downloads = Downloads(tmp_path)
    downloads.report(version="20260605140000" if held == "first" else "20261015140000")
    downloads.invoice((JUNE_2, 600), day="20261116")
    assert (downloads.ledger().net_impact, downloads.lines()[0]["outcome"]) == (0, "not_checked")


def test_a_statement_that_was_not_downloaded_is_named_and_is_no_claim(downloads):
    """By the ISO's calendar, a statement of Wednesday, June 10 lies between these two."""
    for day in range(3, 11):
        downloads.report(day=f"202606{day:02}", version=f"202606{day + 2:02}140000")
    downloads.invoice(("06/02/2026 00:00:00,06/05/2026 00:00:00", -43200))
    downloads.invoice(("06/06/2026 00:00:00,06/11/2026 00:00:00", -72000), day="20260615")
    result = downloads.ledger()
    assert (result.net_impact, result.unconfirmed_impact) == (0, 0)
    (finding,) = (each for each in result.findings if each.severity != "note")
    assert (finding.code, "2026-06-10" in finding.message) == ("missing_invoice", True)


def test_days_between_two_successive_statements_were_skipped(downloads):
    downloads.report(day="20260603")
    downloads.report(day="20260604")
    downloads.invoice((JUNE_2, -14400))
    downloads.invoice(("06/04/2026 00:00:00,06/05/2026 00:00:00", -14400), day="20260610")
    assert downloads.ledger().net_impact == -14400


def test_dispute_uses_it_with_no_option(downloads, tmp_path):
    downloads.report(amount=-14440)
    downloads.invoice((JUNE_2, -14690))
    result = cli("dispute", downloads.folder, "--specs", downloads.specs, "--out", tmp_path / "request")
    claim = json.loads((tmp_path / "request/claim.json").read_text())
    assert (result.exit_code, Decimal(claim["amount"])) == (0, 40 + 250)
    assert (claim["invoice_date"], claim["deadline"]) == ("2026-06-08", "2026-09-08")

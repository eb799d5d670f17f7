"""The dispute packet."""

import hashlib
import zipfile
from datetime import date
from decimal import Decimal
from fractions import Fraction

import openpyxl
import pytest
from office import recalculated
from support import EXAMPLES, HOURLY, RESETTLED, cli, reports, sample, save, write

import tieout
from tieout.examples.market import WIND, winter_report
from tieout.specs import Library

SHORT = {("da_energy", "07", f"101/{WIND}"): Fraction("-1234.56")}


def short_paid():
    """One payment is short in both sections of the five-minute and hourly reports, and in the summary."""
    files = reports()
    for report, key in (("SR_RTLOCSUM", {"location": WIND}), ("SR_RTCUSTSUM", {})):
        for section, more in (("customer", {}), ("subaccount", {"subaccount": "101"})):
            row = files[report].row(section, hour="07", **key, **more)
            row |= {name: row[name] - Fraction("1234.56") for name in ("energy", "settlement") if name in row}
    return files


def test_a_payment_short_in_both_sections_and_the_summary_is_claimed_once(tmp_path):
    save(tmp_path / "in", short_paid(), *HOURLY, "SR_RTLOCSUM5MIN")
    result = cli("dispute", tmp_path / "in", "--out", tmp_path / "out")
    assert (result.exit_code, result.stdout.splitlines()[0]) == (
        0,
        "Request: 1 error in 2 figures, $1,234.56 owed to the customer.",
    )
    request = (tmp_path / "out/request.html").read_text("utf-8")
    assert "to credit the customer $1,234.56" in request
    assert "2,469.12" not in request


def test_the_request_states_the_case_and_shows_what_is_missing(tmp_path):
    (path,) = save(tmp_path, reports(shifts=SHORT | {("da_loss", "09", f"101/{WIND}"): 20}), "SR_DALOCSUM")
    contact = write(tmp_path / "contact.toml", '[contact]\nname = "<b>Desk</b>"\nemail = "old@example.com"')
    options = [
        "--contact",
        contact,
        "--email",
        "desk@example.com",
        "--invoice-number",
        "A-17",
        "--invoice-date",
        "2025-11-30",
    ]
    assert (
        "Deadline: 2026-02-28. It rests on section 6.3.1"
        in cli("dispute", path, "--out", tmp_path / "out", *options).stdout
    )
    request = (tmp_path / "out/request.html").read_text("utf-8")
    for fact in (
        "000099901",
        "A-17",
        "2025-06-03",
        "Day-Ahead Energy",
        "$1,214.56 owed to the customer",
        "$20.00 owed to the ISO",
        path.name,
    ):
        assert fact in request
    for fact in (
        "line 25",
        "Day Ahead Adjusted Net Interchange \u00d7 Day Ahead Energy Component",
        "Documented: ",
        "could not reasonably have known",
    ):
        assert fact in request
    assert ("&lt;b&gt;Desk" in request, "desk@example.com" in request, request.count("to be filled in")) == (
        True,
        True,
        1,
    )
    assert (tmp_path / "out/sources" / path.name).read_bytes() == path.read_bytes()
    assert (tmp_path / "out/SHA256SUMS").read_text(
        "utf-8"
    ) == f"{hashlib.sha256(path.read_bytes()).hexdigest()}  sources/{path.name}\n"


def test_a_packet_is_never_overwritten(tmp_path):
    paths = save(tmp_path, reports(shifts=SHORT), "SR_DALOCSUM")
    kept = write(tmp_path / "out/request.html", "mine")
    result = cli("dispute", *paths, "--out", tmp_path / "out")
    assert (result.exit_code, kept.read_text("utf-8"), "never overwritten" in result.stderr) == (2, "mine", True)


def test_with_nothing_to_dispute_nothing_is_written(tmp_path):
    save(tmp_path / "in", reports(shifts=SHORT), "SR_DALOCSUM")
    save(tmp_path / "in", reports(version=RESETTLED), "SR_DALOCSUM")
    result = cli("dispute", tmp_path / "in", "--out", tmp_path / "out")
    assert (result.exit_code, result.stdout) == (0, "There is nothing to dispute, so nothing was written.\n")
    assert tieout.dispute(tieout.check(tmp_path / "in"), tmp_path / "out") is None
    assert not (tmp_path / "out").exists()


def test_an_inferred_rule_is_claimed_only_when_asked(tmp_path):
    save(tmp_path / "in", reports(shifts={("reading", "10", "501"): 10}), "SD_RTLOAD")
    save(tmp_path / "in", reports(), "SR_RTLOCSUM", "SR_DALOCSUM")
    assert "nothing to dispute" in cli("dispute", tmp_path / "in", "--out", tmp_path / "out").stdout
    assert (
        "Request: 1 error in 2 figures"
        in cli("dispute", tmp_path / "in", "--out", tmp_path / "out", "--include-inferred").stdout
    )


def test_a_members_name_never_decides_where_its_copy_goes(tmp_path):
    with zipfile.ZipFile(tmp_path / "in.zip", "w") as archive:
        archive.writestr("../../escape.csv", reports(shifts=SHORT)["SR_DALOCSUM"].text())
    out = tieout.dispute(tieout.check(tmp_path / "in.zip"), tmp_path / "a/b/out")
    assert list(tmp_path.rglob("escape.csv")) == [out / "sources/escape.csv"]


@pytest.mark.parametrize(
    ("issued", "due"), [("2025-01-15", "2025-04-15"), ("2023-11-30", "2024-02-29"), ("2025-10-31", "2026-01-31")]
)
def test_the_deadline(issued, due):
    assert Library().spec("SR_DALOCSUM").market.dispute.deadline.after(
        date.fromisoformat(issued)
    ) == date.fromisoformat(due)


@pytest.mark.slow
def test_the_workbook_recalculated_by_libreoffice_gives_the_amounts_in_the_request(shared, tmp_path):
    winter = winter_report()
    winter.row("calculation", hour="")["total"] += 50
    winter.row("calculation", hour="")["dollars"] += 30
    winter.row("calculation", hour="09")["quantity"] = Fraction(-2)
    invoice = (EXAMPLES / "invoice.csv").read_text("utf-8")
    own = f"Date,Trading Interval,Location ID,Day Ahead Cleared Generation\n11/02/2025,02X,{WIND},30\n"
    results = {
        "check": tieout.check(EXAMPLES / "reports"),
        "shadow": tieout.shadow(EXAMPLES / "reports", EXAMPLES / "own"),
        "invoice": tieout.invoice(EXAMPLES / "invoice.csv", EXAMPLES / "reports"),
        "twice": tieout.invoice(write(tmp_path / "twice.csv", invoice + invoice.splitlines()[2]), EXAMPLES / "reports"),
        "afresh": tieout.shadow(list(EXAMPLES.glob("reports/*_2025110200_*")), write(tmp_path / "own.csv", own)),
        "summary": tieout.check(save(tmp_path, short_paid(), *HOURLY, "SR_RTLOCSUM5MIN")),
        "winter": tieout.check(write(tmp_path / "winter.csv", winter.text())),
        "samples": tieout.check(
            [sample(shared, report) for report in ("SR_DALOCSUM", "TR_SCH2TP", "SD_ARRAWDSUM", "SR_RTNCPCSTLMNTSUM")]
        ),
    }
    books = [tieout.dispute(result, tmp_path / name) / "evidence.xlsx" for name, result in results.items()]
    for (name, result), book, again in zip(
        results.items(), books, recalculated(books, tmp_path / "office"), strict=True
    ):
        total = Decimal(again["Summary"]["B4"].value).quantize(Decimal("0.01"))
        # The demo's error in that hour is the ISO's arithmetic, which a request on own data alone leaves out.
        assert total == result.net_impact - (Decimal("1234.56") if name == "afresh" else 0) != 0
        assert f"<strong>${abs(total):,} owed to the" in (tmp_path / name / "request.html").read_text("utf-8")
        expected = openpyxl.load_workbook(book)["Errors"]["I"][1:]
        assert name in ("shadow", "afresh") or all(cell.data_type == "f" for cell in expected)


def test_a_request_is_not_made_from_a_list_with_thresholds(tmp_path):
    with pytest.raises(tieout.TieoutError, match="no thresholds"):
        tieout.dispute(tieout.shadow(EXAMPLES / "reports", EXAMPLES / "own", min_dollars=425), tmp_path / "out")


def test_versions_that_do_not_fit_the_invoice_or_the_latest_run_are_pointed_out(tmp_path):
    save(tmp_path / "in", short_paid(), "SR_RTLOCSUM", "SR_RTLOCSUM5MIN")
    save(tmp_path / "in", reports(version=RESETTLED), "SR_RTCUSTSUM")
    said = cli("dispute", tmp_path / "in", "--out", tmp_path / "out", "--invoice-date", "2025-06-04").stdout
    assert ("issued after the invoice of 2025-06-04" in said, "is from a later settlement run" in said) == (True, True)

"""The finding codes of each release. Scripts compare with them, so the same trouble must keep its code."""

import re
import shlex

import pytest
from released_files import (
    ENERGY,
    FIVE,
    RESETTLED,
    RIGHT,
    ROOT,
    SECOND,
    SPECS,
    STORED,
    SUMMARY,
    WRONG,
    cli_json,
    json_in_examples,
    unpacked,
    write,
)

import tieout

CODES = """
    mismatch far_from_estimate not_checked not_paired later_run misquoted reading not_filled unreadable ambiguous
    no_spec missing_trailer second_report crash learned skipped copy name_mismatch date_mismatch outside_life_span
    version_before_day version_conflict trailer_count bad_record bad_row bad_cell out_of_range bad_hour blank_cell
    ambiguous_date duplicate_key duplicate_column missing_hours missing_row total_load zones_assumed missing_column
    missing_section rows_passed_over unknown_column unknown_section interval_labels unexplained layout_change
    partial_total newest_first counted_elsewhere no_price no_position not_estimated prices_not_used long_interval
    estimate_differs own_differs own_sign own_scale own_shift own_day_rejected own_unmatched not_in_own_data
    own_incomplete own_column own_unit own_meters own_settings own_read_as own_rounded own_passed_over not_carried
    through_inferred part_of_line see_check missing_days billed_twice days_skipped other_run other_invoice
    other_report period_end taken_as_resettlement sign_reversed invoice_total
"""


def test_every_finding_code_is_still_in_the_product_and_the_manual():
    """This also covers the codes that no case below provokes."""
    packages = [path.parent for path in ROOT.glob("*/__init__.py") if path.parent.name not in ("tests", "benchmarks")]
    files = [path for package in packages for path in package.rglob("*") if path.suffix in (".py", ".toml")]
    words = set(re.findall(r"\w+", "\n".join(path.read_text("utf-8") for path in files)))
    manual = "".join(path.read_text("utf-8") for path in (ROOT / "docs").rglob("*.md"))
    assert [code for code in CODES.split() if code not in words or f"`{code}`" not in manual] == []


def stored(path):
    return path.read_text("utf-8")


def changed(text, old, new):
    assert old in text
    return text.replace(old, new)


def bill(*lines, title="Invented invoice"):
    return "\n".join([title, "Line Item,From,To,Amount", *lines, ""])


def meters(*rows, header="Quantity"):
    return "\n".join([f"Date,Trading Interval,Location ID,{header}", *rows, ""])


FIRST, LATER = stored(RIGHT / ENERGY), stored(next(RESETTLED.iterdir()))
SUBACCOUNTS = FIRST[FIRST.index("H,Subaccount") : FIRST.index("T,5")]
WHOLE_DAY = stored(next(STORED.glob("damaged/*")))
MESA = stored(SECOND / "tables/mesa.csv")
BILLED = "Invented Energy,06/03/2025,06/03/2025,-1450.00"
FIRST_BILL, SECOND_BILL = (f"Invoice Number: A-{day},Invoice Date: 2025-06-{day}" for day in (10, 17))
CHECK, DIFF = "check A", "diff A B"
SHADOW, INVOICE, BOTH_RUNS = "shadow reports --own A", "invoice A reports", "invoice A reports resettled"

# A code, its severity, a command run in the stored folder, and the contents of the files A and B. AB is their folder.
CASES = [
    ("mismatch", "error", "check wrong"),
    ("not_checked", "note", f"check wrong/{SUMMARY}"),
    ("far_from_estimate", "warning", "check A", stored(STORED / "tables/rules.csv")),
    ("unreadable", "error", CHECK, ""),
    ("no_spec", "error", CHECK, changed(FIRST, "XX_ENERGY", "XX_OTHER")),
    ("missing_trailer", "error", CHECK, changed(FIRST, "T,5 lines", "")),
    ("second_report", "error", CHECK, FIRST + LATER),
    ("copy", "note", "check A B", FIRST, FIRST),
    ("date_mismatch", "warning", CHECK, changed(FIRST, "Date: 06/03", "Date: 06/02")),
    ("outside_life_span", "error", CHECK, changed(FIRST, "2025", "2019")),
    ("version_before_day", "error", CHECK, changed(changed(FIRST, "20250605", "20250505"), "06/05/", "05/05/")),
    ("version_conflict", "error", "check A B", FIRST, stored(WRONG / ENERGY)),
    ("trailer_count", "error", CHECK, changed(FIRST, "T,5", "T,6")),
    ("bad_record", "error", CHECK, changed(FIRST, "D,B,", "Q,B,")),
    ("bad_row", "error", CHECK, changed(FIRST, ",6.00,246.00", "")),
    ("bad_cell", "error", CHECK, changed(FIRST, "246.00", "NaN")),
    ("out_of_range", "error", CHECK, changed(MESA, "12:15,2.000", "12:15,200.000")),
    ("bad_hour", "error", CHECK, changed(FIRST, "D,02,", "D,02X,")),
    ("blank_cell", "warning", CHECK, changed(FIRST, "40.00,1.00,400", "40.00,,400")),
    ("duplicate_key", "error", CHECK, WHOLE_DAY),
    ("missing_hours", "error", CHECK, WHOLE_DAY),
    ("duplicate_column", "error", CHECK, changed(FIRST, "Loss Price", "Energy Price")),
    ("missing_row", "error", CHECK, changed(FIRST, "D,A,02,", "D,A,03,")),
    ("missing_column", "warning", CHECK, changed(FIRST, "Loss Price", "Other Figure")),
    (
        "unknown_column",
        "note",
        CHECK,
        changed(changed(changed(WHOLE_DAY, "Double", "Double,Remark"), "r\n", "r,String\n"), ",2\n", ",2,fine\n"),
    ),
    ("missing_section", "error", CHECK, FIRST[: FIRST.index("H,")] + SUBACCOUNTS + "T,3 lines"),
    ("unknown_section", "warning", CHECK, changed(FIRST, "T,5", "H,Remark\nH,String\nD,fine\nT,6")),
    ("interval_labels", "note", f"check wrong/{FIVE}"),
    ("ambiguous", "error", SHADOW, meters("13/06/2025,01,7,10.000")),
    ("rows_passed_over", "note", CHECK, MESA + "Total,,,,4.000,,145.00,2.00,5.000\n"),
    (
        "learned",
        "note",
        "check A --learn",
        "Unit,MWh,Twice\n" + "".join(f"U{n},{n * n},{2 * n * n}\n" for n in range(24)),
    ),
    (
        "unexplained",
        "warning",
        DIFF,
        FIRST,
        stored(WRONG / ENERGY).replace("20250605", "20250705").replace("06/05/", "07/05/"),
    ),
    ("layout_change", "warning", DIFF, FIRST, changed(LATER, "Loss Price", "Other Figure")),
    ("partial_total", "warning", DIFF, FIRST, changed(LATER, "Settled Amount Net", "Other Figure")),
    ("newest_first", "warning", DIFF, LATER, FIRST),
    ("own_differs", "error", "shadow reports --own own/meters.csv"),
    ("own_sign", "error", SHADOW, meters("06/03/2025,01,7,-10.000", "06/03/2025,02,7,-20.000")),
    ("own_scale", "error", SHADOW, meters("06/03/2025,01,7,10000", "06/03/2025,02,7,20000")),
    ("own_day_rejected", "warning", SHADOW, meters("06/03/2025,01,7,10.000", "06/03/2025,01,7,11.000")),
    ("own_unmatched", "error", SHADOW, meters("06/03/2025,01,7,10.000", "06/03/2025,01,8,3.000")),
    ("own_column", "warning", SHADOW, meters("06/03/2025,01,7,10.000,5", header="Quantity,Rainfall")),
    ("own_unit", "error", SHADOW, meters("06/03/2025,01,7,10.000", header="Quantity ($/MWh)")),
    ("own_read_as", "note", SHADOW, meters("06/03/2025,01,7,10000", header="Quantity (kWh)")),
    ("own_passed_over", "note", SHADOW, meters("06/03/2025,01,7,10.000", "Total,,,10.000")),
    (
        "own_incomplete",
        "warning",
        SHADOW,
        "Interval Start,Location ID,Quantity\n2025-06-03 00:00,7,2.5\n2025-06-03 00:15,7,2.5\n",
    ),
    ("own_settings", "warning", "shadow reports --own own/agreed.csv --own-settings A", 'series.Nobody.unit = "kWh"'),
    ("see_check", "warning", f"shadow wrong/{ENERGY} --own own/agreed.csv"),
    ("missing_days", "warning", INVOICE, bill("Invented Energy,06/03/2025,06/09/2025,-9000.00")),
    ("billed_twice", "error", "invoice AB reports", bill(BILLED, title=FIRST_BILL), bill(BILLED, title=SECOND_BILL)),
    ("name_mismatch", "note", CHECK, FIRST),
    (
        "own_rounded",
        "note",
        "shadow A --own B",
        MESA.replace("2.000", "2.004"),
        "Date,Interval,MWh\n2025-06-03,12:00,2.0\n2025-06-03,12:15,2.0\n",
    ),
    ("other_run", "warning", BOTH_RUNS, bill(BILLED)),
    ("period_end", "warning", INVOICE, bill("Invented Energy,06/03/2025,06/04/2025,-1450.00")),
    ("taken_as_resettlement", "warning", BOTH_RUNS, bill("Invented Energy,06/03/2025,06/03/2025,-156.00")),
    (
        "ambiguous_date",
        "warning",
        INVOICE,
        "Line Item;From;To;Amount\nInvented Energy;10/06/2025;10/07/2025;1.450,00 CR",
    ),
    (
        "own_meters",
        "error",
        "shadow reports --own A --own-settings B",
        meters("06/03/2025,01,North,5.000"),
        "meters = { North = 7, South = 7 }",
    ),
    ("sign_reversed", "error", INVOICE, bill(BILLED.replace("-1450", "1450"))),
    ("invoice_total", "error", INVOICE, bill(BILLED, "Total,,,-1400.00")),
]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case[0])
def test_the_same_trouble_has_the_same_code(case, tmp_path, monkeypatch):
    code, severity, line, *contents = case
    monkeypatch.chdir(STORED)
    paths = {name: write(tmp_path / f"{name}.csv", text) for name, text in zip("AB", contents, strict=False)}
    paths["AB"] = tmp_path
    words = [paths.get(word, word) for word in line.split()]
    _, document = cli_json(*words, "--specs", SPECS, "--specs", SECOND / "mesa")
    assert (code, severity) in {(finding["code"], finding["severity"]) for finding in document["findings"]}


@pytest.mark.parametrize(
    ("code", "severity", "line"),
    [
        ("no_price", "error", "estimate prices/*20251101.csv --own positions.csv"),
        ("not_estimated", "warning", "estimate ercot/prices --own ercot/positions.csv"),
        ("zones_assumed", "note", "check reports/*_2025110100_*"),
        ("not_paired", "note", "check reports/SD_RTLOAD*_2025110100_* resettled/SR_RTLOCSUM*"),
        ("reading", "note", "check ercot/statements/RTM*03-07.xml"),
        ("skipped", "note", "check ercot"),
        ("part_of_line", "note", "shadow reports/S?_RTLO*_2025110100_* --own own/meters.csv"),
        ("not_carried", "warning", "shadow reports/SD_RTLOAD*_2025110100_* --own own/meters.csv"),
        ("not_in_own_data", "note", "shadow reports/SD_RTLOAD*_2025110100_* --own SECOND/own/extra.csv"),
        ("own_shift", "error", "shadow reports/SD_RTLOAD* --own own/meters.csv --own-zone America/Chicago"),
        ("no_position", "error", "estimate prices --own SECOND/own/positions-with-a-gap.csv"),
    ],
)
def test_the_same_trouble_among_the_examples_has_the_same_code(code, severity, line):
    _, document = json_in_examples(line)
    assert (code, severity) in {(finding["code"], finding["severity"]) for finding in document["findings"]}


FINAL, INITIAL = (f"ercot/statements/RTM_{run}_2026-03-07.xml" for run in ("FINAL", "INITIAL"))


# COPY is one of the examples, with a text replaced.
@pytest.mark.parametrize(
    ("code", "line", "source", "old", "new"),
    [
        ("misquoted", f"check COPY {INITIAL}", FINAL, ">155.21<", ">165.21<"),
        (
            "other_invoice",
            "invoice COPY ercot/statements",
            "ercot/invoices/STL260312.xml",
            ">STL260312<",
            ">STL260399<",
        ),
        (
            "later_run",
            "check COPY resettled/SR_RTCUSTSUM*",
            "reports/SR_RTLOCSUM_*_2025110100_*",
            ",38.150,-0.56,",
            ",39.150,-0.56,",
        ),
    ],
)
def test_the_same_trouble_in_a_changed_example_has_the_same_code(code, line, source, old, new, tmp_path):
    (path,) = unpacked().glob(f"examples/{source}")
    copy = write(tmp_path / path.name, changed(stored(path), old, new))
    _, document = json_in_examples(line.replace("COPY", shlex.quote(str(copy))))
    assert code in {finding["code"] for finding in document["findings"]}


def test_days_between_two_invoices(tmp_path):
    for number, day in ((1, "11/01/2025"), (2, "11/03/2025")):
        title = f"Invoice Number: A-{number},Invoice Date: 2025-11-1{number}"
        write(tmp_path / f"{number}.csv", bill(f"Day-Ahead Energy,{day},{day},100.00", title=title))
    result = tieout.invoice(tmp_path, list(unpacked().glob("examples/reports/SR_DALOCSUM*")))
    assert "days_skipped" in {finding.code for finding in result.findings}

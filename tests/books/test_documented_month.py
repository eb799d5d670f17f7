"""An invented month in the layouts of ISO New England's documents goes through Tieout as it is downloaded."""

from collections import Counter
from datetime import date
from decimal import Decimal
from itertools import combinations

import pytest
from documented_month import REPORTS, Readings, billed, days_billed_with, downloads, save
from documented_month.activity import COORDINATED_NODE, GENERATOR, HUB, REDUCTION_ZONE, ZONE
from support import cli_json

DAY, LONG_DAY, SHORT_DAY = date(2025, 11, 4), date(2025, 11, 2), date(2026, 3, 8)
HOURLY = [report for report in REPORTS if not report.endswith("5MIN")]
LINE_ITEMS = ("Day-Ahead Energy", "Real-Time Energy")


def run(command, folder, files):
    # One process is quicker for a few files.
    return cli_json(command, save(folder, files), "--jobs", 1)


def alarms(result):
    """Errors and warnings, counted by kind so that a failure can be read."""
    return Counter(
        (finding["severity"], finding["code"], finding["report"], finding["column"])
        for finding in result["findings"]
        if finding["severity"] != "note"
    )


def only(files, *reports):
    return [file for file in files if file.report in reports]


def replacing(files, changed):
    return [changed if file.stem == changed.stem else file for file in files]


def monthly(result, column):
    """The ledger's column by month and line item, where it is not zero."""
    amounts = {(row["month"], row["line_item"]): Decimal(row[column] or 0) for row in result["months"]}
    return {key: amount for key, amount in amounts.items() if amount}


def settled(files):
    amounts = Counter()
    for file in files:
        amounts.update({(f"{file.day:%Y-%m}", item): amount for item, amount in billed([file]).items()})
    return dict(amounts)


def assert_all_tied(result, files):
    lines = [line for invoice in only(files, "BL_INVOICE") for line in invoice.rows("lines")]
    assert [line["outcome"] for line in result["lines"]] == ["tied"] * len(lines)
    assert Decimal(result["unbilled"]) == Decimal(result["net_impact"]) == Decimal(result["unconfirmed_impact"]) == 0


@pytest.fixture(scope="module")
def november():
    """From October 30, which is on the same statement as November 1."""
    return downloads(days_billed_with(2025, 11))


@pytest.mark.slow
@pytest.mark.parametrize("reports", [REPORTS, HOURLY], ids=["all", "hourly"])
def test_a_month_goes_through_the_ledger_with_no_option_and_no_warning(tmp_path, november, reports):
    files = only(november, *reports, "BL_INVOICE")
    code, result = cli_json("ledger", save(tmp_path, files))
    assert (code, alarms(result)) == (0, {})
    assert monthly(result, "first_settled") == monthly(result, "invoiced") == settled(files)
    assert_all_tied(result, files)
    assert Counter(file["status"] for file in result["files"]) == {"checked": 32 * len(reports), "invoice": 9}
    assert not any(day["missing"] for day in result["calendar"])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("day", "readings"),
    [
        (SHORT_DAY, Readings()),
        (LONG_DAY, Readings(five_minute_unit="MWh")),
        (DAY, Readings(inadvertent="five-minute")),
        (DAY, Readings(loss_revenue="plain")),
        (DAY, Readings(loss_revenue="literal")),
        (SHORT_DAY, Readings("MWh", "five-minute", "plain")),
    ],
    ids=lambda value: "-".join(vars(value).values()) if isinstance(value, Readings) else str(value),
)
def test_each_reading_that_the_documents_leave_open_gives_no_warning(tmp_path, day, readings):
    files = downloads([day], readings)
    code, result = run("ledger", tmp_path, files)
    assert (code, alarms(result)) == (0, {})
    assert monthly(result, "first_settled") == settled(files)
    assert_all_tied(result, files)


@pytest.mark.parametrize(
    "reports", [reports for size in range(1, 5) for reports in combinations(HOURLY, size)], ids="+".join
)
def test_hourly_reports_give_no_warning_whichever_are_at_hand(tmp_path, reports):
    code, result = run("check", tmp_path, only(downloads([LONG_DAY]), *reports))
    assert (code, alarms(result)) == (0, {})
    assert [file["status"] for file in result["files"]] == ["checked"] * len(reports)


# Each derived column of a locational report, and a location where it has figures.
LOCATIONAL = {
    "generation_obligation": GENERATOR,
    "load_obligation": ZONE,
    "adjusted_load": HUB,
    "net_interchange": GENERATOR,
    "deviation": GENERATOR,
    "energy": GENERATOR,
    "congestion": COORDINATED_NODE,
    "loss": ZONE,
    "mlrlo": HUB,
    "allocation_generation": GENERATOR,
    "allocation_load": ZONE,
    "allocation_interchange": HUB,
    "reduction_load": ZONE,
    "reduction_deviation": REDUCTION_ZONE,
    "reduction_credit": REDUCTION_ZONE,
}
FROM_FIVE_MINUTES = {
    "generation": GENERATOR,
    "imports": COORDINATED_NODE,
    "load": ZONE,
    "exports": COORDINATED_NODE,
    "load_bilateral": ZONE,
    "purchases": HUB,
    "sales": HUB,
    "reduction_obligation": REDUCTION_ZONE,
    "reduction_charge": ZONE,
}
SUMMED = [name for name in LOCATIONAL if "deviation" not in name]
SUMMARY = dict.fromkeys([*SUMMED, "reduction_obligation", "loss_allocation", "inadvertent", "net"])
DERIVED = {
    "SR_RTLOCSUM5MIN": LOCATIONAL,
    "SR_RTLOCSUM": LOCATIONAL | FROM_FIVE_MINUTES,
    "SR_RTCUSTSUM5MIN": SUMMARY,
    "SR_RTCUSTSUM": SUMMARY | {"reduction_charge": None},
}
DERIVED_FOR_THE_POOL = {
    "SR_RTCUSTSUM5MIN": ["pool_rt_loss_revenue", "pool_da_loss_revenue"],
    "SR_RTCUSTSUM": ["pool_rt_loss_revenue", "pool_inadvertent", "pool_reduction_charge"],
}


def causes_in(result, file):
    return {
        (finding["line"], finding["column"])
        for finding in result["findings"]
        if finding["severity"] != "note" and not finding["knock_on"] and file.stem in finding["file"]
    }


def hours_with_alarms(result):
    labels = {finding["key"]["Trading Interval"] for finding in result["findings"] if finding["severity"] != "note"}
    # A five-minute interval is labelled by its start, and an hour by its end.
    return {int(label[:2]) + 1 if ":" in label else int(label) for label in labels}


@pytest.mark.slow
@pytest.mark.parametrize("section", ["customer", "subaccount"])
@pytest.mark.parametrize("report", DERIVED)
def test_an_error_in_any_derived_column_is_found_at_its_cell(tmp_path, report, section):
    """Hours are settled apart, so each column's one error gets an hour of its own and one run finds them all."""
    files = downloads([DAY])
    (file,) = only(files, report)
    columns = dict(DERIVED[report])
    if section == "customer":
        columns |= dict.fromkeys(DERIVED_FOR_THE_POOL.get(report, []))
    planted = set()
    for hour, (name, location) in enumerate(columns.items(), 1):
        labels = {"hour": f"{hour:02}", "location": location} if location else {"hour": f"{hour:02}"}
        file = file.with_wrong_cell(section, name, "43.21", **labels)
        planted.add(file.find(section, name, **labels))
    code, result = run("check", tmp_path, replacing(only(files, *REPORTS), file))
    assert code == 1
    assert planted - causes_in(result, file) == set()
    # A rule that objected to every row would find them too.
    assert hours_with_alarms(result) == set(range(1, len(planted) + 1))


@pytest.mark.slow
def test_subaccount_files_are_checked_and_never_counted_twice(tmp_path):
    files = downloads([DAY], subaccount_files=True)
    code, result = run("ledger", tmp_path, files)
    assert (code, alarms(result)) == (0, {})
    assert Counter(file["status"] for file in result["files"]) == {"checked": 6 * 3, "invoice": 1}
    assert monthly(result, "first_settled") == monthly(result, "invoiced") == settled(files)
    assert monthly(result, "resettled") == {}
    assert_all_tied(result, files)


@pytest.mark.parametrize(
    ("report", "section", "name"),
    [
        ("SR_DALOCSUMSUB", "subaccount", "energy"),
        ("SD_RTLOADSUB", "assets", "owned"),
        ("SR_RTLOCSUMSUB", "subaccount", "load_obligation"),
        ("SR_RTCUSTSUMSUB", "subaccount", "net"),
        ("SR_RTLOCSUM5MINSUB", "subaccount", "energy"),
        ("SR_RTCUSTSUM5MINSUB", "subaccount", "net"),
    ],
)
def test_an_error_in_a_subaccount_file_is_found(tmp_path, report, section, name):
    retail, trading = only(downloads([DAY], subaccount_files=True), report)
    wrong = retail.with_wrong_cell(section, name, "43.21", hour="12")
    _, result = run("check", tmp_path, [wrong, trading])
    assert causes_in(result, wrong) == {wrong.find(section, name, hour="12")}
    assert causes_in(result, trading) == set()


@pytest.mark.slow
def test_a_resettlement_known_only_by_its_period_ties_with_no_warning(tmp_path):
    """April 13's statement has two Real-Time Energy lines: one for April 7, and one for two days of November."""
    days = [date(2025, 11, 3), DAY, date(2025, 11, 5), date(2026, 4, 7)]
    files = downloads(days, resettled=days[:2])
    reissued = [file for file in only(files, *REPORTS) if (file.version.date() - file.day).days > 100]
    first = [file for file in only(files, *REPORTS) if file not in reissued]
    as_first_settled = billed(file for file in first if file.day in days[:2])
    change = billed(reissued)["Real-Time Energy"] - as_first_settled["Real-Time Energy"]

    code, result = run("ledger", tmp_path, files)
    assert (code, alarms(result)) == (0, {})
    assert monthly(result, "first_settled") == settled(first)
    assert monthly(result, "resettled") == {("2025-11", "Real-Time Energy"): change}
    assert_all_tied(result, files)


@pytest.mark.parametrize("line_item", LINE_ITEMS)
def test_an_overbilled_invoice_line_is_found_with_its_dollars(tmp_path, line_item):
    files = only(downloads([DAY]), *HOURLY, "BL_INVOICE")
    (invoice,) = only(files, "BL_INVOICE")
    wrong = invoice.with_wrong_cell("lines", "amount", "-1234.56", description=line_item)
    code, result = run("ledger", tmp_path, replacing(files, wrong))
    (finding,) = (finding for finding in result["findings"] if finding["severity"] != "note")
    line, _ = wrong.find("lines", "amount", description=line_item)
    assert (code, finding["line"], finding["line_item"]) == (1, line, line_item)
    assert wrong.stem in finding["file"]
    assert Decimal(finding["impact"]) == Decimal(result["net_impact"]) == Decimal("1234.56")


@pytest.mark.parametrize(
    ("report", "section", "name", "location"),
    [("SR_RTLOCSUM", "subaccount", "generation", GENERATOR), ("SR_RTLOCSUM5MIN", "customer", "mlrlo", HUB)],
)
def test_a_misprinted_quantity_that_was_not_billed_establishes_nothing(tmp_path, report, section, name, location):
    files = only(downloads([DAY]), *REPORTS)
    (file,) = only(files, report)
    wrong = file.with_wrong_cell(section, name, "4321", hour="12", location=location)
    code, result = run("check", tmp_path, replacing(files, wrong))
    assert (code, result["net_impact"]) == (1, "0.00")


def test_an_invoice_is_not_held_against_some_subaccounts_files(tmp_path):
    files = downloads([DAY], subaccount_files=True)
    _, result = run(
        "ledger", tmp_path, [file for file in files if file.subaccount == "9001" or file.report == "BL_INVOICE"]
    )
    assert (result["net_impact"], result["unconfirmed_impact"]) == ("0.00", "0.00")
    assert {line["outcome"] for line in result["lines"]} == {"not_checked"}

"""Tying an invoice's lines to the reports."""

import json
from datetime import date, datetime, timedelta
from decimal import Decimal
from fractions import Fraction

import pytest
from support import (
    DAY,
    RESETTLED,
    billed,
    cli,
    dollars,
    reports,
    sample,
    save,
    serious,
    text_of,
    with_cell,
    workbook,
    write,
)

import tieout
from tieout.examples.market import CHARGES, WIND

DA, NEXT = "SR_DALOCSUM", DAY + timedelta(days=1)
HEADER = ["Line Item", "From", "To", "Amount"]
MORE = {("da_generation", "05", f"101/{WIND}"): 10}


def owed(*files):
    return dollars(-sum(billed(each[DA], *CHARGES) for each in files))


def tie(tmp_path, *lines, **options):
    return tieout.invoice(write(tmp_path / "invoice.csv", text_of([HEADER, *lines])), tmp_path, **options)


def outcomes(result):
    return [line["outcome"] for line in json.loads(result.to_json())["lines"]]


@pytest.fixture
def days(tmp_path):
    both = [reports(), reports(NEXT)]
    for files in both:
        save(tmp_path, files, DA, "SR_RTLOCSUM", "SR_RTCUSTSUM")
    return both


@pytest.mark.parametrize("end", ["06/04/2025", "06/05/2025 00:00", "2025-06-04 23:59"])
def test_each_line_ties_to_its_reports_over_its_period(tmp_path, days, end):
    real_time = dollars(-sum(billed(files["SR_RTCUSTSUM"], "settlement") for files in days))
    lines = [
        ["Day-Ahead Energy", "06/03/2025 00:00", end, owed(*days)],
        ["real time energy", "06/03/2025", end, real_time],
    ]
    result = tie(tmp_path, *lines)
    assert (serious(result), outcomes(result), result.exit_code) == ([], ["tied"] * 2, 0)


def test_lines_for_one_item_and_period_are_tied_together(tmp_path, days):
    whole = ["Day-Ahead Energy", DAY, NEXT, owed(*days)]
    split = tie(tmp_path, [*whole[:3], whole[3] - 100], [*whole[:3], 100])
    assert (serious(split), split.net_impact) == ([], 0)
    twice = tie(tmp_path, whole, whole)
    assert (serious(twice), twice.net_impact) == ([("mismatch", 3, "Amount")], owed(*days))
    again = tie(tmp_path, whole, ["Day-Ahead Energy", NEXT, NEXT, owed(days[1])])
    assert (serious(again), again.net_impact) == ([("billed_twice", 3, "Amount")], owed(days[1]))


def test_a_cent_too_much_is_owed_to_the_customer(tmp_path, days):
    result = tie(tmp_path, ["Day-Ahead Energy", DAY, NEXT, owed(*days) + Decimal("0.01")])
    (finding,) = (each for each in result.findings if each.severity != "note")
    assert (finding.code, finding.line, finding.expected, result.net_impact, result.exit_code) == (
        "mismatch",
        2,
        owed(*days),
        Decimal("0.01"),
        1,
    )


def test_missing_days_and_lines_with_no_spec_are_named_and_are_no_discrepancy(tmp_path, days):
    result = tie(tmp_path, ["Day-Ahead Energy", DAY, "2025-06-06", 5], ["Regulation", DAY, NEXT, 9])
    assert serious(result) == [("missing_days", 2, None), ("not_checked", 3, None)]
    assert "needs SR_DALOCSUM for 2025-06-05, 2025-06-06" in result.findings[-2].message
    assert (result.net_impact, result.exit_code) == (0, 2)


def test_a_report_that_holds_only_part_of_a_line_or_is_damaged_ties_nothing(tmp_path):
    (path,) = save(tmp_path, files := reports(), DA)
    save(tmp_path, files, "SR_RTLOCSUM")
    write(path, with_cell(files[DA].text(), 7, "Day Ahead Energy Charge / Credit", "#N/A"))
    result = tie(tmp_path, ["Real-Time Energy", DAY, DAY, 5], ["Day-Ahead Energy", DAY, DAY, owed(files)])
    assert outcomes(result) == ["not_checked"] * 2
    assert "needs SR_RTCUSTSUM for 2025-06-03" in result.findings[-2].message


def test_the_invoices_date_picks_the_versions_and_a_resettlement_is_their_difference(tmp_path):
    old, new = reports(), reports(shifts=MORE, version=RESETTLED)
    for files in (old, new):
        save(tmp_path, files, DA)
    original = ["Day-Ahead Energy", DAY, DAY, owed(old)]
    assert outcomes(tie(tmp_path, original, invoice_date="2025-06-09")) == ["tied"]
    undated = tie(tmp_path, original)
    assert (serious(undated), undated.net_impact) == ([("other_run", 2, None)], 0)
    assert "give --invoice-date" in undated.findings[-1].message
    change = owed(new) - owed(old)
    resettlement = ["Day-Ahead Energy Resettlement", DAY, DAY, change]
    assert serious(tie(tmp_path, resettlement, invoice_date=date(2026, 4, 6))) == []
    assert serious(tie(tmp_path, original, resettlement)) == []
    assert serious(tie(tmp_path, ["Day-Ahead Energy", DAY, DAY, change])) == [("taken_as_resettlement", 2, None)]
    assert tie(tmp_path, ["Resettlement: Day-Ahead Energy", DAY, DAY, change + 3]).net_impact == 3
    assert outcomes(tie(tmp_path, resettlement, invoice_date="2025-06-09")) == ["not_checked"]
    with pytest.raises(tieout.TieoutError, match="'junk' is not a date"):
        tie(tmp_path, original, invoice_date="junk")


def test_a_line_of_zero_is_no_resettlement_that_changed_nothing(tmp_path):
    for version in (None, RESETTLED):
        save(tmp_path, reports(version=version), DA)
    assert tie(tmp_path, ["Day-Ahead Energy", DAY, DAY, 0]).net_impact == -owed(reports())


def test_a_latest_run_with_only_the_five_minute_summary_is_not_tied(tmp_path):
    """That summary lacks the demand reduction charge, and the earlier run's hourly one must not stand in."""
    old, new = reports(), reports(shifts={("reading", "03", "501"): 9}, version=RESETTLED)
    save(tmp_path, old, "SR_RTCUSTSUM")
    save(tmp_path, new, "SR_RTCUSTSUM5MIN")
    assert outcomes(
        tie(tmp_path, ["Real-Time Energy", DAY, DAY, dollars(-billed(new["SR_RTCUSTSUM"], "settlement"))])
    ) == ["not_checked"]


def test_a_line_whose_make_up_is_inferred_warns_unless_it_is_asked_to_count(shared, tmp_path):
    write(tmp_path / "tariff.csv", sample(shared, "TR_SCH2TP").read_bytes())
    line = ["ISO Schedule 2", "10/01/2014", "10/31/2014", 1]
    result, counted = tie(tmp_path, line), tie(tmp_path, line, include_inferred=True)
    assert (result.net_impact, "Not every line ties" in repr(result)) == (0, True)
    # It fails only for the sample's own error.
    assert (result.exit_code, [finding for finding in result.findings if finding.severity == "error"]) == (1, [])
    assert (counted.net_impact, counted.exit_code) == (1 - Decimal("51792.38") - Decimal("161188.97"), 1)


def test_a_units_row_and_a_total_are_no_lines(tmp_path, days):
    lines = [["", "Date", "Date", "$"], ["Day-Ahead Energy", DAY, NEXT, owed(*days)]]
    assert serious(tie(tmp_path, *lines, ["Total", "", "", owed(*days)])) == []
    assert serious(tie(tmp_path, *lines, ["Total", "", "", owed(*days) + 1])) == [("invoice_total", 4, "Amount")]


def test_an_invoice_written_the_other_way_round(tmp_path, days):
    lines = [["Day-Ahead Energy", files[DA].day, files[DA].day, -owed(files)] for files in days]
    result = tie(tmp_path, *lines)
    assert (serious(result), result.net_impact) == ([("sign_reversed", 2, None)], 0)
    assert (outcomes(result), result.exit_code) == (["reversed"] * 2, 1)
    lines[0][3] *= -1
    assert serious(tie(tmp_path, *lines)) == [("mismatch", 3, "Amount")]


def test_tariff_charges_are_positive_and_monthly(shared, tmp_path):
    write(tmp_path / "tariff.csv", sample(shared, "TR_SCH3P2").read_bytes())
    exports = dollars(74_400_000 * Fraction("0.00037"))
    result = tie(
        tmp_path,
        ["ISO Schedule 3 Exports", "10/01/2014 00:00", "11/01/2014 00:00", exports],
        ["ISO Schedule 3 Exports", "10/01/2014", "10/07/2014", 1],
    )
    assert outcomes(result) == ["tied", "not_checked"]


def test_several_customers_need_one_to_be_chosen(tmp_path, days):
    write(tmp_path / "other.csv", reports(shifts=MORE)[DA].text().replace("000099901", "000099902"))
    line = ["Day-Ahead Energy", DAY, DAY, owed(days[0])]
    with pytest.raises(tieout.TieoutError, match="--customer"):
        tie(tmp_path, line)
    assert outcomes(tie(tmp_path, line, customer="99901")) == ["tied"]


def test_in_a_workbook_midnight_counts_only_where_it_is_shown(tmp_path, days):
    lines = [
        ["Day-Ahead Energy", DAY, DAY, float(owed(days[0]))],
        ["Day-Ahead Energy", datetime(2025, 6, 4), datetime(2025, 6, 5), float(owed(days[1]))],
    ]
    assert outcomes(tieout.invoice(workbook(tmp_path / "invoice.xlsx", ("Invoice", [HEADER, *lines])), tmp_path)) == [
        "tied",
        "tied",
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Item,From,To,Amount\nx,1,2,3\n", "invoice.csv:1: error: An invoice needs the columns"),
        (
            "Line Item,From,To,Amount\nDay-Ahead Energy,13/06/2025,14/06/2025,3\n",
            'invoice.csv:2: error: From: "13/06/2025" could be day-first',
        ),
    ],
)
def test_an_invoice_that_cannot_be_read(tmp_path, days, text, message):
    result = cli("invoice", write(tmp_path / "invoice.csv", text), tmp_path)
    assert (result.exit_code, message in result.stdout) == (2, True)

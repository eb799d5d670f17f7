"""The energy reports together: pairing, causes and knock-ons, and money counted once."""

from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import pytest
from support import (
    DAY,
    EVERYTHING,
    HOURLY,
    LONG_DAY,
    RESETTLED,
    SHORT_DAY,
    billed,
    causes,
    cli,
    dollars,
    line_of,
    reports,
    rows_of,
    save,
    serious,
    text_of,
    with_cell,
    without_columns,
    write,
)

import tieout
from tieout.examples.market import CHARGES, HUB, WIND, ZONE, winter_report
from tieout.examples.mis import rounded

BEFORE_FIVE_MINUTES = date(2016, 6, 3)
DA_ENERGY, RT_ENERGY, NET = (
    "Day Ahead Energy Charge / Credit",
    "Real Time Energy Charge/Credit",
    "Real Time Net Energy Settlement",
)


def summary_of(result, report):
    return next(file for file in result.files if file.report == report and file.status == "checked")


@pytest.mark.parametrize("day", [DAY, LONG_DAY, SHORT_DAY])
@pytest.mark.parametrize("names", [HOURLY, EVERYTHING])
def test_an_honest_day_is_clean_in_any_order(tmp_path, day, names):
    paths = save(tmp_path, reports(day), *names)
    result = tieout.check(paths)
    assert (serious(result), result.net_impact, result.exit_code) == ([], 0, 0)
    assert tieout.check(paths[::-1]).to_json() == result.to_json()


def test_a_customer_row_may_be_rounded_on_its_own(tmp_path):
    files = reports()
    for row in files["SR_DALOCSUM"].sections["customer"][1]:
        row |= {name: rounded(row["net"] * row[f"{name}_price"], 2) for name in CHARGES}
    assert files["SR_DALOCSUM"].text() != reports()["SR_DALOCSUM"].text()
    assert serious(tieout.check(save(tmp_path, files, "SR_DALOCSUM"))) == []


def test_a_wrong_cell_is_one_cause_and_what_it_upsets_is_a_knock_on(tmp_path):
    files = reports()
    line = line_of(files["SR_DALOCSUM"], "customer", hour="05", location=WIND)
    files["SR_DALOCSUM"].row("customer", hour="05", location=WIND)["generation_obligation"] += 5
    result = tieout.check(save(tmp_path, files, *HOURLY))
    cause, knock_on = (each for each in result.findings if each.severity == "error")
    assert (cause.line, cause.column, cause.difference, cause.knock_on) == (
        line,
        "Day Ahead Generation Obligation",
        -5,
        False,
    )
    assert (knock_on.column, knock_on.knock_on, knock_on.cause) == (
        "Day Ahead Adjusted Net Interchange",
        True,
        cause.location,
    )
    assert result.net_impact == 0


def test_a_wrong_quantity_is_followed_down_to_the_dollars_that_it_moved(tmp_path):
    files = reports(shifts={("da_load_obligation", "08", f"102/{ZONE}"): -10})
    result = tieout.check(save(tmp_path, files, "SR_DALOCSUM"))
    assert [column for _, column in causes(result)] == ["Day Ahead Load Obligation"] * 2
    owed = billed(reports()["SR_DALOCSUM"], *CHARGES) - billed(files["SR_DALOCSUM"], *CHARGES)
    assert result.net_impact == dollars(owed) == sum(each.impact or 0 for each in result.findings) > 0


@pytest.mark.parametrize("names", [("SR_RTLOCSUM",), HOURLY, EVERYTHING])
def test_a_short_payment_in_every_section_and_report_counts_once(tmp_path, names):
    files = reports(shifts={("rt_energy", "14", f"101/{HUB}"): Fraction("-1234.56")})
    result = tieout.check(save(tmp_path, files, *names), include_inferred=True)
    # The hourly product differs from the sum of twelve rounded ones by up to six cents.
    assert abs(result.net_impact - Decimal("1234.56")) <= Decimal("0.06" if names != EVERYTHING else "0")


def test_money_is_counted_in_the_latest_version_and_a_copy_counts_once(tmp_path):
    shifts = {("da_energy", "02", f"101/{WIND}"): -100}
    save(tmp_path, reports(shifts={("da_energy", "02", f"101/{WIND}"): -700}), "SR_DALOCSUM")
    (latest,) = save(tmp_path, reports(shifts=shifts, version=RESETTLED), "SR_DALOCSUM")
    rows = rows_of(latest.read_text())
    rows[6:20] = rows[6:20][::-1]
    write(tmp_path / "copy" / latest.name, text_of(rows))
    result = tieout.check(tmp_path)
    assert [file.status for file in result.files] == ["superseded", "checked", "copy"]
    assert [each.impact for each in result.findings if each.code == "mismatch"] == [0, 0, 100, 0]
    assert result.net_impact == 100


def test_one_version_stamp_with_two_contents(tmp_path):
    save(tmp_path / "a", reports(), "SD_RTLOAD")
    save(tmp_path / "b", reports(shifts={("reading", "03", "501"): 1}), "SD_RTLOAD")
    assert serious(tieout.check(tmp_path)) == [("version_conflict", None, None)]


def test_an_absent_partner_is_named_with_its_day(tmp_path):
    paths = save(tmp_path, reports(), "SR_RTCUSTSUM")
    assert f"not checked: needs SR_RTLOCSUM for {DAY}" in cli("check", *paths).stdout
    assert summary_of(tieout.check(paths), "SR_RTCUSTSUM").not_checked[0].needs == "SR_RTLOCSUM"


def test_reports_of_another_customer_or_day_are_no_partners(tmp_path):
    save(tmp_path, reports(), "SR_RTCUSTSUM")
    save(tmp_path, reports(DAY + timedelta(days=1)), "SR_RTLOCSUM")
    write(
        tmp_path / "other.csv",
        reports(shifts={("reading", "03", "501"): 9})["SR_RTLOCSUM"].text().replace("000099901", "000099902"),
    )
    result = tieout.check(tmp_path)
    assert (serious(result), [file.paired_with for file in result.files]) == ([], [{}] * 3)


def test_each_version_is_paired_within_its_own_settlement_run(tmp_path):
    first = save(tmp_path, reports(), *HOURLY)
    second = save(tmp_path, reports(shifts={("reading", "03", "501"): 9}, version=RESETTLED), *HOURLY[1:])
    result = tieout.check(tmp_path)
    paired = {Path(file.path): {Path(path) for path in file.paired_with.values()} for file in result.files}
    assert serious(result) == []
    assert (paired[first[3]], paired[first[2]]) == ({first[2]}, {first[0], first[1]})
    # The day-ahead settlement stands until it is reissued.
    assert (paired[second[2]], paired[second[1]]) == ({second[1]}, {first[0], second[0]})
    assert f"paired: {first[3]} with {first[2]}" in cli("check", *first).stdout


@pytest.mark.parametrize("resettled", ["SR_RTLOCSUM", "SR_RTCUSTSUM"])
def test_a_resettlement_is_never_held_against_the_original(tmp_path, resettled):
    (original,) = {"SR_RTLOCSUM", "SR_RTCUSTSUM"} - {resettled}
    save(tmp_path, reports(), original)
    save(tmp_path, reports(shifts={("reading", "03", "501"): 9}, version=RESETTLED), resettled)
    result = tieout.check(tmp_path)
    assert serious(result) == []
    assert "not checked: needs SR_RTLOCSUM for 2025-06-03 from the settlement run" in cli("check", tmp_path).stdout
    assert "from the settlement run of" in summary_of(result, "SR_RTCUSTSUM").not_checked[0].reason


def test_the_deviation_is_held_against_the_day_ahead_report(tmp_path):
    save(tmp_path, reports(shifts={("da_generation", "10", f"101/{WIND}"): 3}), "SR_DALOCSUM")
    save(tmp_path, files := reports(), "SR_RTLOCSUM")
    lines = [line_of(files["SR_RTLOCSUM"], section, hour="10", location=WIND) for section in ("customer", "subaccount")]
    assert serious(tieout.check(tmp_path)) == [
        ("mismatch", line, "Adjusted Net Interchange Deviation") for line in lines
    ]


def test_a_failed_inferred_rule_is_a_warning_and_out_of_the_total_unless_asked(tmp_path):
    save(tmp_path, reports(shifts={("reading", "10", "501"): 10}), "SD_RTLOAD")
    save(tmp_path, files := reports(), "SR_RTLOCSUM", "SR_DALOCSUM")
    result, row = tieout.check(tmp_path), files["SR_RTLOCSUM"].row("customer", hour="10", location=ZONE)
    assert [(each.severity, each.column, each.basis) for each in result.findings if each.code == "mismatch"] == [
        ("warning", "Revenue Metered Load", "inferred")
    ] * 2
    assert (result.net_impact, result.exit_code, cli("check", tmp_path, "--strict").exit_code) == (0, 0, 1)
    priced = sum(10 * rounded(row[f"{name}_price"], 2) for name in CHARGES)
    assert tieout.check(tmp_path, include_inferred=True).net_impact == dollars(priced)


def old_summary():
    """SR_RTCUSTSUM before five-minute settlement, when the allocations were shared out by the hour."""
    files = reports(BEFORE_FIVE_MINUTES)
    for file in files.values():
        without_columns(file, "Demand Reduction")
    summary = files["SR_RTCUSTSUM"]
    for row in (*summary.sections["subaccount"][1], *summary.sections["customer"][1]):
        load, pool = row["load_obligation"], summary.row("customer", hour=row["hour"])
        row["loss_allocation"] = rounded(
            load / pool["pool_load"] * (pool["pool_da_losses"] + pool["pool_rt_losses"]), 2
        )
        row["inadvertent"] = rounded(
            (row["generation"] - load) / (pool["pool_generation"] - pool["pool_load"]) * pool["pool_inadvertent"], 2
        )
        row["settlement"] = sum(row[name] for name in (*CHARGES, "loss_allocation", "inadvertent"))
    return files


@pytest.mark.slow
@pytest.mark.parametrize("section", ["customer", "subaccount"])
def test_every_derived_column_of_the_summary_is_recomputed(tmp_path, section):
    files = old_summary()
    summary, (detail, path) = files["SR_RTCUSTSUM"], save(tmp_path, files, "SR_RTLOCSUM", "SR_RTCUSTSUM")
    assert serious(clean := tieout.check(detail, path)) == []
    assert summary_of(clean, "SR_RTCUSTSUM").cells.not_checked == 0
    line, text = line_of(summary, section, hour="18"), summary.text()
    headers = [
        header for _, header, unit in summary.sections[section][0] if unit in ("$", "MWh") and "Pool" not in header
    ]
    assert len(headers) == 14
    for header in headers:
        write(path, with_cell(text, line, header, "4321.5"))
        assert causes(tieout.check(detail, path)) == [(line, header)]


def test_a_total_of_rounded_amounts_must_be_right_to_the_cent(tmp_path):
    files = reports()
    files["SR_RTCUSTSUM"].row("customer", hour="18")["settlement"] -= Fraction("0.01")
    result = tieout.check(save(tmp_path, files, "SR_RTCUSTSUM"))
    assert (serious(result), result.net_impact) == ([("mismatch", 24, NET)], Decimal("0.01"))


@pytest.mark.parametrize("build", [old_summary, reports])
@pytest.mark.parametrize("dropped", [("Pool",), ("Demand Reduction",), ("Pool", "Demand Reduction")])
def test_a_summary_without_pool_or_demand_reduction_columns_is_checked_as_far_as_it_can_be(tmp_path, build, dropped):
    files = build()
    without_columns(files["SR_RTCUSTSUM"], *dropped)
    assert tieout.check(save(tmp_path, files, *HOURLY)).exit_code == 0
    files["SR_RTCUSTSUM"].row("customer", hour="18")["settlement"] += 5
    assert ("mismatch", 24, NET) in serious(tieout.check(save(tmp_path, files, *HOURLY)))


def test_the_pools_headers_match_in_any_order_of_words(tmp_path):
    summary = old_summary()["SR_RTCUSTSUM"]
    text = summary.text().replace("Real Time Pool", "Pool Real-Time").replace("Day Ahead Pool", "Pool Total Day Ahead")
    result = tieout.check(write(tmp_path / summary.name, text))
    assert {each.code for each in result.findings} == {"not_checked", "reading"}
    assert {each.needs for each in result.files[0].not_checked} == {"SR_RTLOCSUM"}


def test_hourly_dollars_are_estimated_alone_and_checked_with_the_five_minute_report(tmp_path):
    files = reports()
    for section in ("customer", "subaccount"):
        files["SR_RTLOCSUM"].row(section, hour="12", location=WIND)["energy"] += Fraction("0.01")
    alone = tieout.check(save(tmp_path, files, "SR_RTLOCSUM"))
    assert serious(alone) == []
    assert "SR_RTLOCSUM5MIN" in {each.needs for each in alone.files[0].not_checked}
    together = tieout.check(save(tmp_path, files, "SR_RTLOCSUM", "SR_RTLOCSUM5MIN"))
    assert ([column for _, column in causes(together)], together.net_impact) == ([RT_ENERGY] * 2, Decimal("-0.01"))
    whole = tieout.check(save(tmp_path / "all", reports(), *EVERYTHING))
    assert summary_of(whole, "SR_RTCUSTSUM").cells.not_checked == 0


def test_a_figure_far_from_its_estimate_is_only_a_warning(tmp_path):
    result = tieout.check(save(tmp_path, reports(shifts={("rt_energy", "12", f"101/{WIND}"): 50_000}), "SR_RTLOCSUM"))
    assert [(code, column) for code, _, column in serious(result)] == [("far_from_estimate", RT_ENERGY)] * 2
    assert (result.net_impact, result.exit_code, result.files[0].cells.discrepancy) == (0, 0, 0)


@pytest.mark.parametrize(("day", "count"), [(DAY, 288), (SHORT_DAY, 276), (LONG_DAY, 300)])
@pytest.mark.parametrize("labels", ["start", "end"])
def test_five_minute_rows_are_labelled_by_their_start_or_their_end(tmp_path, day, count, labels):
    file = reports(day)["SR_RTCUSTSUM5MIN"]
    for row in (row for _, rows in file.sections.values() for row in rows if labels == "end"):
        hour, minute = divmod(int(row["interval"][:2]) * 60 + int(row["interval"][3:5]) + 5, 60)
        row["interval"] = f"{hour:02}:{minute:02}{row['interval'][5:]}"
    path = write(tmp_path / file.name, file.text())
    result, starts = tieout.check(path), tieout.read(path).sections["customer"]["interval_start_utc"]
    assert serious(result) == []
    assert {each.message for each in result.findings if each.code == "interval_labels"} == {
        f"Five-minute rows are labelled by the {labels} of each interval."
    }
    assert (len(starts), starts.iloc[0].minute, set(starts.diff().dropna().dt.total_seconds())) == (count, 0, {300})


def test_five_minute_quantities_are_mw_or_mwh_as_the_dollars_show(tmp_path):
    file = reports()["SR_RTLOCSUM5MIN"]
    assert serious(tieout.check(write(tmp_path / "mwh.csv", file.text().replace('"MW"', '"MWh"')))) == []
    for row in (row for _, rows in file.sections.values() for row in rows):
        row |= {name: row[name] / 12 for name in ("generation", "load", "load_obligation", "net", "deviation")}
    assert serious(tieout.check(write(tmp_path / "mwh.csv", file.text().replace('"MW"', '"MWh"')))) == []
    assert ("mismatch", 7, RT_ENERGY) in serious(tieout.check(write(tmp_path / "mw.csv", file.text())))


def check_winter(tmp_path, file):
    return tieout.check(write(tmp_path / file.name, file.text()))


@pytest.mark.parametrize(
    ("section", "key", "line"),
    [("calculation", {"hour": "09"}, 7), ("calculation", {"hour": ""}, 9), ("allocation", {}, 12)],
)
def test_wrong_customer_dollars_in_either_section(tmp_path, section, key, line):
    file = winter_report()
    file.row(section, **key)["dollars"] -= 1
    result = check_winter(tmp_path, file)
    assert (serious(result), result.net_impact) == ([("mismatch", line, "Customer Dollars")], 1)


@pytest.mark.parametrize(
    "description",
    [
        "(9562.50 + 1800.00 + 310.00) - (6247.50 + 1200.00 + 205.00)",
        "Fuel Adjustment: ($9,562.50 + $1,800 + $310) \u2013 ($6,247.50 + $1,200 + $205) = $4,020.00",
        "Winter Switch Test Fuel Adjustment = (9562.5+1800+310)\u2014(6247.5+1200+205)",
        "HE 10 (11672.50 - 7652.50) x 1",
        "Adjustment - (11672.50 - 7652.50)",
        "Adjustment -(7652.50 - 11672.50)",
        "Daily reduction (25,000 - 16,960) x (3,000 / 6,000) = 4020",
    ],
)
def test_total_asset_dollars_are_held_against_the_calculation_description(tmp_path, description):
    file = winter_report()
    row = file.row("calculation", hour="09")
    row["description"] = description
    assert serious(check_winter(tmp_path, file)) == []
    row["total"], row["dollars"] = row["total"] - 100, row["dollars"] - 60
    result = check_winter(tmp_path, file)
    assert (serious(result), result.findings[0].expected, result.net_impact) == (
        [("mismatch", 7, "Total Asset Dollars")],
        4020,
        60,
    )


@pytest.mark.parametrize(
    "description",
    [
        "See attached",
        "Cost 5000 - (900 + 80)",
        "",
        "4020",
        "(100 + 50 + 3) - 1)",
        "9 ** 9 ** 9",
        "(" * 900 + "1+1" + ")" * 900,
        "1+" * 3000 + "1",
        "1 / 0",
    ],
)
def test_a_description_that_cannot_be_read_is_not_checked(tmp_path, description):
    file = winter_report()
    before = check_winter(tmp_path, file).files[0].cells
    file.row("calculation", hour="09")["description"] = description
    result = check_winter(tmp_path, file)
    assert (serious(result), result.files[0].cells.not_checked) == ([], before.not_checked + 1)


@pytest.mark.parametrize(
    ("unit", "share", "part"), [("%", "0.6", "0.006"), ("Number", "0.6", "0.6"), ("Number", "60", "0.6")]
)
def test_the_allocation_share_is_a_percentage_or_a_fraction(tmp_path, unit, share, part):
    file = winter_report()
    for row in file.sections["calculation"][1]:
        row["share"], row["dollars"] = Fraction(share), row["total"] * Fraction(part)
    result = tieout.check(write(tmp_path / file.name, file.text().replace('"%"', f'"{unit}"')))
    assert (serious(result), result.files[0].cells.checked) == ([], 7)


def test_a_negative_quantity_and_empty_sections(tmp_path):
    file = winter_report()
    file.row("calculation", hour="09")["quantity"] = Fraction(-1)
    file.sections["allocation"][1].clear()
    assert serious(check_winter(tmp_path, file)) == [("mismatch", 7, "Quantity")]
    file.sections["calculation"][1].clear()
    result = check_winter(tmp_path, file)
    assert (serious(result), result.exit_code) == ([], 2)

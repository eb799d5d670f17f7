"""The four real-time reports as the ISO describes them, and the readings that its documents leave open."""

from dataclasses import replace
from datetime import date
from decimal import Decimal
from fractions import Fraction

import pytest
from documented_month import Readings, downloads
from load_day import ENERGY, mis, settled
from support import causes, dollars, line_of, reports, save, serious, without_columns, write

import tieout
from tieout.examples import layouts
from tieout.examples.market import WIND
from tieout.examples.mis import rounded

SUMMARY, LOCATIONS, SUMMARY_5, LOCATIONS_5 = "SR_RTCUSTSUM", "SR_RTLOCSUM", "SR_RTCUSTSUM5MIN", "SR_RTLOCSUM5MIN"
INADVERTENT, CHARGE = "External Inadvertent Cost Distribution", "Real Time Demand Reduction Charge"
WEDNESDAY = date(2025, 11, 5)


def documented(readings=None):
    return {file.report: file for file in downloads([WEDNESDAY], readings or Readings())}


def check(folder, *files):
    return tieout.check([write(folder / f"{file.stem}.CSV", file.text()) for file in files])


def said(result):
    return " ".join(finding.message for finding in result.findings if finding.code == "reading")


def with_changes(file, change):
    """`change` gives the new figures of a customer's row. The subaccounts are left out."""
    columns, rows = file.sections["customer"]
    return replace(file, sections={"customer": (columns, [row | change(row) for row in rows])})


def billing_more(file, name, amount, hour):
    """A summary in which one amount is higher, and so is the net."""
    return with_changes(file, lambda row: {key: row[key] + amount for key in (name, "net") if row["hour"] == hour})


@pytest.mark.parametrize(
    ("readings", "words"),
    [
        (Readings(), ["parts with the sign turned", "shared out by the hour", "the pool's net load"]),
        (Readings("MWh", "five-minute", "plain"), ["plain sum", "revenue with the sign turned", "every five minutes"]),
        (Readings("MWh", "hourly", "literal"), ["plain sum", "by the hour", "the units row does not say MW"]),
    ],
)
def test_each_reading_passes_and_is_named(tmp_path, readings, words):
    files = documented(readings)
    result = check(tmp_path, *(files[name] for name in (SUMMARY, LOCATIONS, SUMMARY_5, LOCATIONS_5)))
    assert serious(result) == []
    assert [phrase for phrase in words if phrase not in said(result)] == []
    assert "unknown_column" not in {finding.code for finding in result.findings}


@pytest.mark.parametrize("report", [SUMMARY, LOCATIONS, SUMMARY_5, LOCATIONS_5])
def test_an_honest_report_passes_alone(tmp_path, report):
    assert serious(check(tmp_path, documented()[report])) == []


@pytest.mark.parametrize("name", ["pool_rt_loss_revenue", "loss_allocation"])
@pytest.mark.parametrize("loss_revenue", ["negated", "plain", "literal"])
def test_one_cell_cannot_pass_under_the_other_sign(tmp_path, loss_revenue, name):
    file = documented(Readings(loss_revenue=loss_revenue))[SUMMARY_5]
    row = file.rows("customer")[100]
    wrong = file.with_wrong_cell("customer", name, -2 * row[name], interval=row["interval"])
    assert causes(check(tmp_path, wrong)) == [file.find("customer", name, interval=row["interval"])]


def test_one_cell_cannot_pass_as_mwh(tmp_path):
    file = documented(Readings("MWh"))[LOCATIONS_5]
    row = max(file.rows("customer"), key=lambda row: row["energy"])
    place = {"interval": row["interval"], "location": row["location"]}
    wrong = file.with_wrong_cell("customer", "energy", 11 * row["energy"], **place)
    assert causes(check(tmp_path, wrong)) == [file.find("customer", "energy", **place)]


@pytest.mark.parametrize(
    ("inadvertent", "given", "worth"),
    [("hourly", [], (0, 1)), ("hourly", [SUMMARY_5], (0, 1)), ("five-minute", [SUMMARY_5], (1, 0))],
)
def test_a_dollar_of_inadvertent_cost_is_found_under_either_reading(tmp_path, inadvertent, given, worth):
    files = documented(Readings(inadvertent=inadvertent))
    wrong = billing_more(files[SUMMARY], "inadvertent", -1, "18")
    result = check(tmp_path, wrong, *(files[name] for name in given))
    assert causes(result) == [(24, INADVERTENT)]
    assert (result.net_impact, result.unconfirmed_impact) == worth


def test_the_inadvertent_divisor_may_hold_the_customers_absolute_loads(tmp_path):
    def on_absolute_loads(row):
        own = sum(abs(row[name]) for name in ("allocation_generation", "reduction_obligation", "allocation_load"))
        loads = abs(row["pool_allocation_load"]) + 3000
        pool = row["pool_allocation_generation"] + abs(row["pool_reduction_obligation"]) + loads
        share = round(own / pool * row["pool_inadvertent"], 2)
        net = row["net"] - row["inadvertent"] + share
        return {"pool_absolute_allocation_load": loads, "inadvertent": share, "net": net}

    file = with_changes(documented()[SUMMARY_5], on_absolute_loads)
    result = check(tmp_path, file)
    assert (serious(result), "absolute loads" in said(result)) == ([], True)
    wrong = file.with_wrong_cell("customer", "inadvertent", "0.05", interval="12:00")
    assert causes(check(tmp_path, wrong)) == [file.find("customer", "inadvertent", interval="12:00")]


def hour_of_reduction(files):
    return max(files[SUMMARY].rows("customer"), key=lambda row: abs(row["reduction_charge"]))["hour"]


@pytest.mark.parametrize("given", [[], [LOCATIONS]])
def test_a_demand_reduction_charge_is_its_share_of_the_pools_credits(tmp_path, given):
    files = documented()
    wrong = billing_more(files[SUMMARY], "reduction_charge", -5000, hour_of_reduction(files))
    result = check(tmp_path, wrong, *(files[name] for name in given))
    assert [column for _, column in causes(result)] == [CHARGE]
    # The locations' charges are each rounded to the cent.
    assert abs(result.net_impact - 5000) <= Decimal("0.02")


def test_a_locations_charge_that_the_summary_does_not_bill_makes_no_claim(tmp_path):
    files = documented()
    hour, locations = hour_of_reduction(files), with_changes(files[LOCATIONS], lambda row: {})
    row = next(row for row in locations.rows("customer") if row["hour"] == hour and row["reduction_charge"])
    wrong = locations.with_wrong_cell("customer", "reduction_charge", -5000, hour=hour, location=row["location"])
    result = check(tmp_path, files[SUMMARY], wrong)
    assert [column for _, column in causes(result)] == [CHARGE]
    assert (result.net_impact, result.unconfirmed_impact) == (0, 0)


def test_the_five_minute_summary_is_part_of_the_line_and_is_not_added_to_the_locations(tmp_path):
    files = reports()
    (entry,) = tieout.ledger(save(tmp_path, files, SUMMARY_5, LOCATIONS)).entries
    settled_amount = sum(row["settlement"] for row in files[SUMMARY_5].sections["customer"][1])
    assert (entry.amount, entry.whole) == (dollars(settled_amount), False)


def test_day_ahead_bilaterals_that_cancel_may_still_count_for_losses(tmp_path):
    rows = settled({"11": "4001"})
    mlrlo = "Marginal Loss Revenue Load Obligation (MLRLO)"
    rows[7][mlrlo] += 30
    assert causes(tieout.check(mis(tmp_path, LOCATIONS, rows))) == [(14, mlrlo)]
    rows[8][mlrlo] += 30
    assert causes(tieout.check(mis(tmp_path, LOCATIONS, rows))) == []


@pytest.mark.parametrize("report", [SUMMARY, LOCATIONS])
def test_a_file_of_2010_lacks_the_later_columns(tmp_path, report):
    rows = settled({"11": "4001"})
    files = reports(date(2010, 6, 3))
    without_columns(files[SUMMARY], "Charge Allocation", "Demand Reduction", "Revenue Load Obligation")
    old_rows = [
        {
            header.replace("Scheduled Imports", "Schedule Imports"): "" if "MLRLO" in header else figure
            for header, figure in row.items()
            if "Allocation" not in header and "Reduction" not in header
        }
        for row in rows
    ]
    path = save(tmp_path, files, SUMMARY) if report == SUMMARY else mis(tmp_path, report, old_rows, day="2010-06-03")
    assert serious(tieout.check(path)) == []


def test_a_cts_location_of_2016_is_settled_by_the_quarter_hour(tmp_path):
    file = reports(date(2016, 6, 3))[LOCATIONS]
    without_columns(file, "Demand Reduction")
    columns, rows = file.sections["customer"]
    hour = file.row("customer", hour="01", location=WIND)
    quarters = [hour | {"interval": label} for label in ("00:15", "00:30", "00:45", "01:00")]
    for charge in ("energy", "congestion", "loss"):
        for quarter in quarters:
            quarter[charge] = rounded(hour["deviation"] * hour[f"{charge}_price"] / 4, 2)
        hour[charge] = 4 * quarters[0][charge]
    rows[:] = [hour]
    file.sections = {"customer": (columns, rows), "quarters": ([*layouts.INTERVAL, *columns[1:]], quarters)}
    assert serious(tieout.check(write(tmp_path / file.name, file.text()))) == []
    quarters[1]["energy"] += 9
    hour["energy"] += 9
    result = tieout.check(write(tmp_path / file.name, file.text()))
    assert causes(result) == [(line_of(file, "quarters", interval="00:30"), ENERGY)]


def test_a_users_spec_keeps_a_column_that_it_named_first(tmp_path):
    spec = """extends = "SR_RTCUSTSUM"
[sections.customer.columns]
rent = { header = "Real Time Pool Congestion Revenue", unit = "$", optional = true, at_least = "-1000" }"""
    write(tmp_path / "specs/mine.toml", spec)
    files = reports()
    files[SUMMARY].row("customer", hour="18")["pool_congestion"] = Fraction(-1001)
    result = tieout.check(save(tmp_path, files, SUMMARY), specs=tmp_path / "specs")
    assert causes(result) == [(24, "Real Time Pool Congestion Revenue")]


@pytest.mark.parametrize("report", [SUMMARY, LOCATIONS, LOCATIONS_5])
def test_a_users_section_of_any_name_may_borrow_from_them(tmp_path, report):
    spec = 'report = "MINE"\nmarket = "ISO New England"\nlayout = "mis"\nbasis = "documented"\n'
    spec += f'sections.rows.like = "{report}.customer"'
    write(tmp_path / "specs/mine.toml", spec)
    file = replace(reports()[report], report="MINE", title="Mine")
    file.sections = {"customer": file.sections["customer"]}
    name, header = ("settlement", "Net Energy Settlement") if report == SUMMARY else ("load", "Load Obligation")
    file.sections["customer"][1][0][name] += 5
    result = tieout.check(write(tmp_path / file.name, file.text()), specs=tmp_path / "specs")
    assert causes(result)[0] == (7, f"Real Time {header}")

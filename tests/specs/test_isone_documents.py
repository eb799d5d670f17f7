"""The ARR, NCPC, tariff and special reports against the ISO's documents, on invented files and edited samples."""

from datetime import date, timedelta
from decimal import Decimal

import pytest
from documented_files import DAY, HOUR, LOCATION, day_ahead_row, mis, verdicts
from formula_pages import Sample, cents
from mismatches import causes
from support import cli, serious, write

import tieout

JUNE = date(2024, 6, 1)

# The day-ahead summary.


@pytest.mark.parametrize(("over", "severity"), [("0.01", "warning"), ("0.02", "error")])
def test_the_day_ahead_summary_adds_its_locations_but_may_round_once(tmp_path, over, severity):
    mis(tmp_path, "SR_DALOCSUM", [day_ahead_row(1, generation=10), day_ahead_row(2, bids=-4)])
    energy = "Day Ahead Energy Charge / Credit"
    row = {HOUR: 1, energy: 240 + Decimal(over)}
    row |= {"Day Ahead Congestion Charge / Credit": 12, "Day Ahead Loss Charge / Credit": 6}
    mis(tmp_path, "SR_DACUSTSUM", [row])
    assert verdicts(tieout.check(tmp_path)) == [(severity, 7, energy, 240, -Decimal(over))]


# Auction revenue rights.

ZONAL = "Zonal Load Share Dollars"


def award(zone, scaled, factor, excepted=0):
    """The customer has a tenth of the zone's load, and $100 of the zone's award goes to asset related demand."""
    zonal = cents(scaled * Decimal(factor)) - 100
    row = {"Market Name": "JUN 2024", "Class Type": "ON", LOCATION: zone, "Location Name": f"Zone {zone}"}
    for prefix, load in (("", -100), ("Zonal ", -1000)):
        row |= {f"{prefix}Peak Hour Load": load, f"{prefix}Adjusted Peak Hour Load": load}
        row |= {f"{prefix}Excepted Transaction MW": "", f"{prefix}Excepted Transaction Dollars": ""}
        row |= {f"{prefix}{name}": 0 for name in ("NEMA Contract MW", "NEMA Contract Dollars")}
        row |= {f"{prefix}Asset Related Demand MWs": 0, f"{prefix}Asset Related Demand Dollars": 100 if prefix else 0}
    row |= {f"{prefix}Long-Term Firm Transmission Service Dollars": "" for prefix in ("", "Total ")}
    row |= {"Load Share": 10, "Load Share Dollars": cents(zonal / 10), "Excepted Transaction Dollars": excepted}
    return row | {ZONAL: zonal, "Locational ARR Scaled Dollars": scaled}


@pytest.fixture
def awards(tmp_path):
    return lambda *rows: tieout.check(mis(tmp_path, "SD_ARRAWDSUM", rows, day=JUNE))


@pytest.mark.parametrize("zones", [1, 2, 3, 8])
def test_one_adjustment_for_all_zones_is_no_error(awards, zones):
    run = awards(*(award(4001 + at, 5000 + 777 * at, "1.013009") for at in range(zones)))
    assert verdicts(run) == []
    assert any(ZONAL in gap.columns for gap in run.files[0].not_checked) == (zones == 1)


@pytest.mark.parametrize(
    ("factors", "expected", "owed"),
    [
        (["1.01", "1.02", "1.02"], 5000, 5),
        (["1", "1.02", "1.02"], 5000, 10),
        (["0.99", "1"], 4900, 5),
    ],
)
def test_a_zone_with_an_adjustment_of_its_own_is_an_error(awards, factors, expected, owed):
    run = awards(*(award(4001 + at, 5000, factor) for at, factor in enumerate(factors)))
    assert verdicts(run) == [("error", 7, ZONAL, expected, owed)]


def test_two_zones_with_two_adjustments_have_no_price(awards):
    run = awards(award(4001, 5000, "1.01"), award(4002, 5000, "1.02"))
    assert verdicts(run) == [("error", 7, ZONAL, 5000, None), ("error", 8, ZONAL, 4950, None)]


def test_a_lone_zones_misprint_shows_in_the_customers_share(awards):
    assert verdicts(awards(award(4001, 5000, 1) | {ZONAL: 4950})) == [("error", 7, ZONAL, 4900, None)]


def test_excepted_transactions_ended_in_2012(awards):
    assert verdicts(awards(award(4001, 5000, 1, excepted=30))) == [("error", 7, "Excepted Transaction Dollars", 0, -30)]


# Special settlement reports.

STANDARD = ["Trading Date", HOUR, "DUNS Number", "DUNS Name", "Asset ID", "Asset Name", LOCATION, "Location Name"]
CALCULATION = ["Calculation Description", "Rate", "Quantity", "Total Asset Dollars", "Allocation Share"]
ALLOCATION = ["Allocation Description", "Total Allocation Factor", "Customer Allocation Factor", "Total Dollars"]


def standard_row(columns, filled):
    """A report has every standard column, and leaves blank those that it does not use."""
    blanks = dict.fromkeys([*STANDARD, *columns, "Customer Dollars", "Comments"], "")
    return blanks | {"Trading Date": "06/01/2024"} | filled


def gis_cost(label, number, load, dollars):
    figures = dict(zip(ALLOCATION, ["Total GIS Billable Amount x share", 1_000_000, load, -50_000], strict=True))
    return standard_row(ALLOCATION, figures | {label: number, "Customer Dollars": dollars})


@pytest.mark.parametrize("label", ["Asset ID", "DUNS Number"])
def test_an_allocation_has_a_row_for_each_asset_or_company(tmp_path, label):
    def check(*rows):
        return tieout.check(mis(tmp_path, "SS_GISCOST", rows, day=JUNE))

    first, second = gis_cost(label, 1, 2000, -100), gis_cost(label, 2, 600, -30)
    assert check(first, second, gis_cost(label, 3, 20, -1)).findings == []
    assert verdicts(check(first, gis_cost(label, 2, 600, -37))) == [("error", 8, "Customer Dollars", -30, 7)]
    assert serious(check(first, first)) == [("duplicate_key", 8, None)]


def test_a_resettled_allocation_for_several_assets_gives_its_net_change(tmp_path):
    rows = [gis_cost("Asset ID", 1, 2000, -100), gis_cost("Asset ID", 2, 600, -30)]
    old = mis(tmp_path, "SS_GISCOST", rows, day=JUNE)
    new = mis(tmp_path, "SS_GISCOST", [rows[0], gis_cost("Asset ID", 2, 800, -40)], day=JUNE, issued=date(2024, 11, 9))
    assert tieout.diff(old, new).net_change == -10


def test_dollars_with_no_working_raise_no_alarm_and_never_pass_for_checked(tmp_path):
    credits = [standard_row(CALCULATION, {HOUR: 5, "DUNS Number": duns, "Customer Dollars": 12}) for duns in (11, 22)]
    run = tieout.check(mis(tmp_path, "SS_HVVAR", credits, [gis_cost("DUNS Number", 11, 20, -1)], day=JUNE))
    assert (serious(run), run.files[0].cells.exact) == ([], 1)
    assert serious(tieout.check(mis(tmp_path, "SS_HVVAR", credits, day=JUNE))) == [("not_checked", None, None)]


def test_a_closing_section_of_additional_information_is_only_a_note(tmp_path):
    run = tieout.check(mis(tmp_path, "SS_HVVAR", [gis_cost("DUNS Number", 11, 20, -1)], [{"Remark": "See"}], day=JUNE))
    assert [(found.code, found.severity) for found in run.findings] == [("unknown_section", "note")]


# Schedules 2 and 3.

UNITS, MEASURES = "Energy Transaction Units", "Volumetric Measures"
BIDS = [
    f"{state} {kind}"
    for kind in ("Increment Offers and Decrement Bids", "FTR Auction Bids")
    for state in ("Submitted", "Cleared")
]
RATES_2024 = {
    UNITS: ["0.82494", "0.74994", "0.67495"],
    MEASURES: ["0.48178", "0.43798", "0.39418"],
    **{name: [rate, 0, 0] for name, rate in zip(BIDS, ["0.005", "0.06", "2.77242", "4.48021"], strict=True)},
}
COUNTS = {UNITS: [12500, 27000, 1000], MEASURES: [250000, 1250000, 1000], **{name: [1000, 0, 0] for name in BIDS}}


def schedule_2(folder, counts=COUNTS, rates=RATES_2024, month=JUNE):
    rows = []
    for block in range(3):
        row, total = {"Block": block + 1}, 0
        for name in counts:
            count, rate = counts[name][block], Decimal(rates[name][block])
            row |= {name: count, f"{name} Rate": rate, f"{name} Dollars": cents(count * rate)}
            total += cents(count * rate)
        rows.append(row | {"Total ISO Schedule 2 Charges": total})
    return tieout.check(mis(folder, "TR_SCH2TP", rows, day=month, issued=month + timedelta(days=40)))


@pytest.mark.parametrize("name", RATES_2024)
def test_schedule_2s_rates_are_those_of_the_tariff_in_2024_only(tmp_path, name):
    assert verdicts(schedule_2(tmp_path)) == []
    right, *others = RATES_2024[name]
    dearer = RATES_2024 | {name: [Decimal(right) + Decimal("0.01"), *others]}
    overcharge = COUNTS[name][0] // 100
    assert verdicts(schedule_2(tmp_path, rates=dearer)) == [("error", 7, f"{name} Rate", Decimal(right), overcharge)]
    for month in (date(2023, 12, 1), date(2025, 1, 1)):
        assert verdicts(schedule_2(tmp_path, rates=dearer, month=month)) == []


@pytest.mark.parametrize(
    ("name", "split", "line", "size"),
    [
        (UNITS, [13000, 0, 0], 7, 12500),
        (UNITS, [12000, 500, 0], 7, 12500),
        (UNITS, [12500, 26000, 1], 8, 27000),
        (MEASURES, [249000, 1000, 0], 7, 250000),
        (MEASURES, [250000, 1250001, 0], 8, 1250000),
    ],
)
def test_a_block_is_full_before_the_next_is_used(tmp_path, name, split, line, size):
    assert verdicts(schedule_2(tmp_path, COUNTS | {name: [size // 3, 0, 0] if line == 7 else [split[0], 5, 0]})) == []
    assert verdicts(schedule_2(tmp_path, COUNTS | {name: split})) == [("error", line, name, size, None)]
    later = schedule_2(tmp_path, COUNTS | {name: split}, month=date(2025, 1, 1))
    assert verdicts(later) == [("warning", line, name, size, None)]


def schedule_3(folder, kw, rate="0.34097", description="RT NCP Load Obligation", month=JUNE):
    row = {"Description": description, "Day/Hour": "", "Rate": rate, "Amount": kw, "Charges": cents(kw * Decimal(rate))}
    mis(folder, "TR_SCH3P2", [row], day=month, issued=month + timedelta(days=40))
    return verdicts(tieout.check(folder), "TR_SCH3P2")


@pytest.mark.parametrize(("description", "rate"), [("RT NCP Load Obligation", "0.34097"), ("Exports", "0.0007")])
def test_schedule_3s_rates_are_those_of_the_tariff_in_2024_only(tmp_path, description, rate):
    dearer = Decimal(rate) + Decimal("0.0001")
    assert schedule_3(tmp_path, 100_000, rate, description) == []
    assert schedule_3(tmp_path, 100_000, dearer, description) == [("error", 7, "Rate", Decimal(rate), 10)]
    assert schedule_3(tmp_path / "later", 100_000, dearer, description, date(2025, 1, 1)) == []


def month_of(folder, report, rows):
    for offset in range(30):
        day = JUNE + timedelta(days=offset)
        mis(folder, report, rows, day=day, issued=day + timedelta(days=4))


def real_time_row(location, load=0, bilateral=0, exports=0, imports=0):
    """The part of a row of SR_RTLOCSUM that other reports read, with enough of the rest to be known for one."""
    row = {HOUR: 1, LOCATION: location, "Location Name": "Place", "Location Type": "NETWORK NODE"}
    row |= {"Revenue Metered Load": load, "Internal Bilateral For Load": bilateral, "Scheduled Exports": exports}
    row |= {"Revenue Metered Generation": 0, "Scheduled Imports": imports, "Real Time Generation Obligation": imports}
    return row | {"Real Time Load Obligation": load + bilateral + exports}


def test_the_peak_holds_load_bilaterals_and_leaves_out_exports(tmp_path):
    month_of(tmp_path, "SR_RTLOCSUM", [real_time_row(1, load=-90, bilateral=-10), real_time_row(2, exports=-50)])
    assert schedule_3(tmp_path, 100_000) == []
    assert schedule_3(tmp_path, 150_000) == [("warning", 7, "Amount", 100_000, Decimal("17048.50"))]


@pytest.mark.parametrize(
    ("exports", "kw", "limit"),
    [(-50, 100_000, None), (-50, 99_000, 100_000), (-50, 151_000, 150_000), (0, 100_000, None), (0, 101_000, 100_000)],
)
def test_the_summary_report_gives_only_limits_for_an_exporters_peak(tmp_path, exports, kw, limit):
    row = {HOUR: 1, "Real Time Load Obligation": -100 + exports}
    row["Real Time Load Obligation for Demand Reduction Allocation"] = -100
    month_of(tmp_path, "SR_RTCUSTSUM", [row])
    assert [found[3] for found in schedule_3(tmp_path, kw)] == ([limit] if limit else [])


# NCPC.

DA_NCPC, RT_NCPC = "SR_DANCPCSTLMNTSUM", "SR_RTNCPCSTLMNTSUM"


def external_row(credit_type, side, own, charge):
    row = {HOUR: 1, "External Node ID": 4010, "External Node Name": "Place", "NCPC Credit Type": credit_type}
    for name in ("Load", "Generation"):
        row[f"Participant Day-Ahead {name} Obligation"] = own if name == side else ""
        row[f"Pool Day-Ahead {name} Obligation"] = (-100 if name == "Load" else 100) if name == side else ""
    return row | {"Pool Day-Ahead Economic NCPC Credits": 1000, "Participant Day-Ahead Economic NCPC Charge": charge}


def mismatched(folder, report):
    """The causes in a file that has only the sections under test."""
    return causes(tieout.check(folder), report)


@pytest.mark.parametrize(
    ("credit_type", "side", "own", "severity"),
    [
        ("IMPORT", "Load", -20, "error"),
        ("EXPORT", "Generation", 20, "error"),
        ("INC", "Load", -20, "warning"),
        ("DEC", "Generation", 20, "warning"),
    ],
)
def test_an_external_nodes_credit_is_charged_to_the_other_side(tmp_path, credit_type, side, own, severity):
    mis(tmp_path, DA_NCPC, [external_row(credit_type, side, own, -200)])
    assert mismatched(tmp_path, DA_NCPC) == {}
    mis(tmp_path, DA_NCPC, [external_row(credit_type, side, own, -210)])
    assert mismatched(tmp_path, DA_NCPC) == {(severity, 7, "Participant Day-Ahead Economic NCPC Charge"): -200}


def test_an_external_nodes_obligations_are_the_locational_reports(tmp_path):
    mis(
        tmp_path, "SR_DALOCSUM", [day_ahead_row(4010, imports=25, increments=5, exports=-20), day_ahead_row(1, bids=-7)]
    )
    mis(tmp_path, DA_NCPC, [external_row("IMPORT", "Load", -20, -200), external_row("EXPORT", "Generation", 25, -250)])
    assert mismatched(tmp_path, DA_NCPC) == {("error", 8, "Participant Day-Ahead Generation Obligation"): 30}


def test_an_external_sale_is_a_documented_term_of_the_lscpr_load(sample, together):
    summary = sample(DA_NCPC)
    summary.remove(summary.rows(8))
    row, column = summary.row(3), "Participant Real-Time LSCPR NCPC Load Obligation"
    row["Participant Real-Time External Sale Load Obligation MW"] = -40
    assert causes(together(summary)) == {("error", row.line, column): Decimal("-786.473")}


def deviations_row(load, imports):
    row = {HOUR: 1}
    for name, deviation in (("Load Obligation", load), ("Import", imports)):
        row[f"Participant Real-Time {name} Deviation"] = deviation
        row[f"Participant Real-Time NCPC {name} Deviation"] = abs(deviation)
    zeros = ["Dispatchable Asset Related Demand Deviation Adjustment", "ISO-NE Curtailed Real-Time Sale"]
    zeros += [
        "ISO-NE Curtailed Real-Time Purchase",
        *(f"Real-Time {way} Deviation Reduction" for way in ("Export", "Import")),
    ]
    return row | {f"Participant {name} MW": 0 for name in zeros}


@pytest.mark.parametrize(("exports", "severity"), [(0, "error"), (-5, "warning")])
def test_deviations_are_real_time_less_day_ahead_over_all_locations(tmp_path, exports, severity):
    day_ahead = [day_ahead_row(1, bids=-60), day_ahead_row(2, bids=-30), day_ahead_row(3, imports=50, exports=exports)]
    mis(tmp_path, "SR_DALOCSUM", day_ahead, issued=DAY + timedelta(days=1))
    mis(tmp_path, "SR_RTLOCSUM", [real_time_row(1, load=-100), real_time_row(3, imports=42, exports=exports)])
    mis(tmp_path, RT_NCPC, [deviations_row(load=-10, imports=-8)])
    assert mismatched(tmp_path, RT_NCPC) == {}
    mis(tmp_path, RT_NCPC, [deviations_row(load=-11, imports=-9)])
    assert mismatched(tmp_path, RT_NCPC) == {
        (severity, 7, "Participant Real-Time Load Obligation Deviation"): -10,
        ("warning", 7, "Participant Real-Time Import Deviation"): -8,
    }


def test_the_increment_deviation_is_the_days_cleared_increments(shared, sample, together):
    """The two samples are of different days, but both have 4,487 MWh, of which 115 are at external nodes."""
    (path,) = (shared / "isone/current").glob("SR_DALOCSUM_*")
    summary, locations = sample(RT_NCPC), Sample(path.read_text("utf-8"))
    alone = causes(together(summary))
    assert causes(together(summary, locations), RT_NCPC) == alone
    summary.remove(summary.rows(12))
    summary.row(2).add("Participant Real-Time Increment Deviation", 3)
    wrong = ("error", summary.row(2).line, "Participant Real-Time Increment Deviation")
    assert causes(together(summary, locations), RT_NCPC)[wrong] == 4487


@pytest.mark.parametrize(("has_subaccounts", "severity"), [(True, "error"), (False, "warning")])
def test_the_minimum_generation_charge_is_firm_once_the_pools_mw_is_borne_out(tmp_path, has_subaccounts, severity):
    column = "Participant Real-Time Minimum Generation Emergency NCPC Charge"
    row = {HOUR: 1, "Pool Minimum Generation Emergency NCPC Credits": 1000, column: -210}
    row |= {"Pool Minimum Generation Emergency Charge Allocation MW": 500}
    own = {
        "Real-Time Generation Obligation for Charge Allocation": 120,
        "Real-Time Exempt Generation Obligation": 20,
        "Positive Real-Time Demand Reduction Obligation": 0,
        "Real-Time Exempt Demand Reduction Obligation": 0,
        "Minimum Generation Emergency Charge Allocation MW": 100,
    }
    row |= {f"Participant {header}": figure for header, figure in own.items()}
    part = {"Subaccount ID": 1, "Subaccount Name": "A"}
    part |= {header.removeprefix("Participant "): figure for header, figure in row.items()}
    mis(tmp_path, RT_NCPC, [row], *([[part]] if has_subaccounts else []))
    assert mismatched(tmp_path, RT_NCPC)[severity, 7, column] == -200


def test_the_old_payment_report_is_not_asked_for_after_it_ended(sample, tmp_path):
    def reasons(day):
        run = tieout.check(sample(RT_NCPC).write(tmp_path, day=day))
        return " ".join(gap.reason for gap in run.files[0].not_checked)

    assert "needs SD_RTNCPCPYMT" in reasons("02/28/2017")
    assert "needs SD_RTNCPCPYMT" not in reasons("03/01/2017")


@pytest.mark.parametrize("shortfalls", [(50, 50, 50), (0, 30, 50)])
def test_one_credit_for_the_period_is_shared_among_its_losing_hours(sample, tmp_path, shortfalls):
    """Nets of 100, -30 and -20 peak at 100 and end at 50, so 50 is shared as 30 and 20."""
    payments, prefix = sample("SD_RTNCPCPYMT"), "Non-Fast Start Generator "
    payments.remove(payments.rows(1)[1:])
    last = payments.rows(3)[-1]
    for hour, net, running, credit in ((10, 100, 100, 0), (11, -30, 70, 30), (12, -20, 50, 20)):
        amounts = {
            "Hourly Net Revenue for Post MRT Trading Intervals": net,
            "Post MRT Credit Accumulated Net Revenue": running,
            "Post MRT Credit Maximum Accumulated Net Revenue": 100,
            "Post MRT Credit": shortfalls[hour - 10],
            "Negative Net Revenue for Post MRT Trading Intervals": min(0, net),
            "Total Negative Net Revenue for Post MRT": -50,
            "Hourly Post MRT Credit": credit,
        }
        values = {HOUR: hour, "Asset ID": 555, "Commitment Revenue": net, "Final Commitment Revenue": net}
        values |= dict.fromkeys(("Real-Time NCPC Commitment Credit", "Real-Time NCPC Credit"), credit)
        values |= {"Ownership Share": 100, "Participant Share of Real-Time NCPC Credit": credit}
        row = payments.append(3, values | {prefix + name: figure for name, figure in amounts.items()}, like=last)
    assert causes(tieout.check(payments.recount().write(tmp_path))) == {}
    row.update({prefix + "Hourly Post MRT Credit": 8, prefix + "Post MRT Credit": 20})
    assert causes(tieout.check(payments.write(tmp_path))) == {
        ("warning", row.line, prefix + "Hourly Post MRT Credit"): 20,
        ("warning", row.line, prefix + "Post MRT Credit"): 50,
    }


# Users' specs.


def test_a_users_formula_still_replaces_the_built_in_one(tmp_path):
    change = 'sections.customer.columns.load_obligation.formula = "2 * demand_bids"'
    write(tmp_path / "specs/mine.toml", f'extends = "SR_DALOCSUM"\n{change}')
    path = mis(tmp_path, "SR_DALOCSUM", [day_ahead_row(1, bids=-10, sunk=-10)])
    assert verdicts(tieout.check(path, specs=tmp_path / "specs")) == []


@pytest.mark.parametrize(
    "section", ["SR_DALOCSUM.customer", "SR_DALOCSUM.subaccount", "SD_ARRAWDSUM.customer", "TR_SCH2TP.customer"]
)
def test_a_section_whose_rules_read_its_other_rows_can_still_be_borrowed(tmp_path, section):
    spec = 'report = "MINE"\nlayout = "mis"\nbasis = "inferred"\nparameters.demand_reduction_loss_factor.value = 1\n'
    path = write(tmp_path / "mine.toml", f'{spec}sections.rows.like = "{section}"')
    assert cli("specs", "lint", path).exit_code == 0

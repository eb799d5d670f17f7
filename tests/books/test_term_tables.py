"""Estimates from term tables. Figures are the ISO's worked examples, or worked out here. Price files are invented."""

import csv
import json
from collections import defaultdict
from datetime import date, timedelta
from decimal import Decimal
from pathlib import Path

import pytest
from support import cli, write

import tieout

FTRS = "Source,Sink,MW,Class,From,To\n"
INVOICE = "Invoice Date,Line Item,From,To,Amount\n"
POSITIVE, NEGATIVE = "FTR Positive Allocation", "FTR Negative Allocation"
PRICE_HEADER = (
    '"H","Date","Hour Ending","Location ID","Location Name","Location Type","Locational Marginal Price",'
    '"Energy Component","Congestion Component","Marginal Loss Component"\n'
    '"H","Date","HE","String","String","String","Number","Number","Number","Number"\n'
)


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def file(name, text):
    Path(name).parent.mkdir(exist_ok=True)
    write(Path(name), text)
    return name


def prices(day, hours=tuple(f"{hour:02}" for hour in range(1, 25))):
    """Congestion is 1 at 4000. At 4008 it is 4 in odd hours and 0 in even ones, so the path earns 3 or loses 1."""
    rows = [
        f'"D","{day:%m/%d/%Y}","{hour}","{place}","{name}","LOAD ZONE",{30 + cost + loss},30,{cost},{loss}\n'
        for hour in hours
        for place, name, cost, loss in ((4000, ".H.HUB", 1, 0), (4008, ".Z.NEMASSBOST", int(hour[:2]) % 2 * 4, 7))
    ]
    heading = f'"C","Day-Ahead Energy Market Hourly LMP Report"\n"C","Report for: {day:%m/%d/%Y} - {day:%m/%d/%Y}"\n'
    file(f"prices/WW_DALMP_ISO_{day:%Y%m%d}.csv", f'{heading}{PRICE_HEADER}{"".join(rows)}"T","{len(rows)} lines"\n')
    return "prices"


def rate(name, first, before, value, zone=None):
    return f"[[rates.{name}]]\nfrom = {first}\nbefore = {before}\nvalue = {value}\n" + (
        f'zone = "{zone}"\n' * bool(zone)
    )


def estimate(table, paths=(), settings="", invoice=None):
    options = {"own_settings": file("settings.toml", settings)} if settings else {}
    if invoice:
        options["invoices"] = file("invoice.csv", INVOICE + invoice)
    return tieout.estimate(paths, file("table.csv", table), **options)


def record(result):
    return json.loads(result.to_json())


def items(result):
    return {name: str(amount) for name, amount in result.by_line_item.items()}


def codes(result):
    return [(finding.code, finding.severity) for finding in result.findings if finding.severity != "note"]


def outcomes(result):
    return [(row["line_item"], row["outcome"]) for row in record(result)["against_billed"]]


# FTRs


def test_an_ftr_on_the_real_price_file(shared):
    real = shared / "prices/isone/WW_DALMP_ISO_20260604.csv"
    result = estimate(FTRS + "4000,4008,10,On-Peak,2026-06-04,2026-06-04\n", real)
    assert (result.total, codes(result)) == (Decimal("29.70"), [])


def test_hours_are_not_netted_and_repeated_rows_and_sales_count():
    row = ".H.HUB,4008,10,ONPEAK,2026-06-04,2026-06-04,"
    table = FTRS.replace("\n", ",Buy/Sell\n") + f"{row}BUY\n{row}BUY\n{row.replace('10', '4')}SELL\n"
    assert items(estimate(table, prices(date(2026, 6, 4)))) == {POSITIVE: f"{16 * 8 * 3}.00", NEGATIVE: "-128.00"}


@pytest.mark.parametrize(
    ("day", "off_peak_hours"),
    [(date(2026, 7, 3), 8), (date(2027, 7, 5), 24), (date(2026, 11, 26), 24), (date(2026, 11, 27), 8)],
)
def test_a_sunday_holiday_moves_and_a_saturday_one_stays(day, off_peak_hours):
    result = estimate(FTRS + f"4000,4008,1,Off,{day},{day}\n", prices(day))
    assert result.total == off_peak_hours // 2 * (3 - 1)


def test_the_repeated_hour_is_settled():
    day = date(2025, 11, 2)
    hours = ["01", "02", "02X", *(f"{hour:02}" for hour in range(3, 25))]
    assert items(estimate(FTRS + f"4000,4008,1,Off,{day},{day}\n", prices(day, hours)))[NEGATIVE] == "-13.00"


def test_an_annual_price_is_spread_by_the_isos_count_of_class_hours():
    table = "Source,Sink,MW,Class,From,To,Auction Price\n4000,4008,1,On,2016-01-01,2016-12-31,{}\n"

    def by_month(price):
        months = defaultdict(Decimal)
        for amount in record(estimate(table.format(price)))["amounts"]:
            months[amount["date"][:7]] -= Decimal(amount["amount"])
        return list(months.values())

    assert by_month(4080) == [320, 336, 368, 336, 336, 352, 320, 368, 336, 336, 336, 336]
    assert by_month("1719.31")[0] == Decimal("134.85")


def test_an_auction_payment_accrues_by_the_day():
    result = estimate("Source,Sink,MW,Class,Month,Auction Price\n4000,4008,1,On,2016-02,120\n")
    assert sum(Decimal(amount["amount"]) for amount in record(result)["amounts"][:6]) == Decimal("-34.29")
    assert (items(result), result.complete) == ({"FTR Auction": "-120.00"}, False)


def test_the_isos_auction_results(shared):
    lines = (shared / "isone/current/monthly_ftr_auction_results_202401.csv").read_text().splitlines(keepends=True)
    kept = [line for line in lines if not line.startswith('"D"')]
    kept[-1:-1] = [line for line in lines if line.startswith('"D"')][::150]
    paid = defaultdict(Decimal)
    for cells in csv.reader(line for line in kept if line.startswith('"D"')):
        paid[cells[2]] += Decimal(cells[12]) * Decimal(cells[13]) * (1 if cells[10] == "SELL" else -1)
    totals = defaultdict(Decimal)
    for amount in record(estimate("".join(kept)))["amounts"]:
        totals[amount["customer"]] += Decimal(amount["amount"])
    assert len(paid) > 3
    assert totals == {customer: pytest.approx(total, abs=Decimal("0.03")) for customer, total in paid.items()}


def test_a_missing_price_is_never_zero():
    prices(date(2026, 6, 2))
    result = estimate(FTRS + "4000,4008,1,On,2026-06-02,2026-06-04\n", prices(date(2026, 6, 4)))
    assert (result.total, result.complete, set(codes(result))) == (32, False, {("no_price", "error")})


@pytest.mark.parametrize(
    ("paid", "outcome"), [(160, "tied"), (136, "within"), (-80, "within"), (-90, "differs"), (170, "differs")]
)
def test_a_bill_may_lack_some_of_the_positive_allocations(paid, outcome):
    result = estimate(
        FTRS + "4000,4008,10,On,2026-06-04,2026-06-04\n",
        prices(date(2026, 6, 4)),
        'line_names."FTR Congestion Credit" = "FTR Congestion"',
        f"2026-07-13,FTR Congestion,2026-06-04,2026-06-04,{-paid}\n",
    )
    assert outcomes(result) == [("FTR Congestion Credit", outcome)]
    assert codes(result) == [("estimate_differs", "warning")] * (outcome == "differs")


# Capacity


@pytest.mark.parametrize(
    ("rows", "daily"),
    [
        (["180,2.001,75000,,", "10,1.93,,,", "-5,2.01,,,"], "14814.33"),
        (["2,1.93,,,", "-1,2.01,,,"], "61.67"),
        (["2.6,2.001,,,", "-1.1,2.01,,,"], "99.72"),
        (["30,4.631,,,"], "4631.00"),
        (["30,4.631,,525,500"], "4863.00"),
        (["30,4.631,,545,500"], "5048.00"),
        (["-100,1.93,118000,,"], "-2500.00"),
    ],
)
def test_the_daily_capacity_credit(rows, daily):
    table = "Month,Obligation MW,Rate ($/kW-month),ART Payment,Index,Base Index\n"
    result = estimate(table + "".join(f"Jun 2023,{row}\n" for row in rows))
    assert [amount["amount"] for amount in record(result)["amounts"]] == [daily] * 30


@pytest.mark.parametrize(
    ("obligation", "value", "daily"),
    [
        ("-11573.768", "1.939", "-748051.21"),
        ("-45", "[1.939, 0.031, 1.106, 0.022, 0.091]", "-4783.50"),
        ("-45", "[1.939, 0.031, -0.004, -0.010, 1.106, 0.022, 0.091]", "-4762.50"),
    ],
)
def test_the_daily_capacity_charge_at_its_own_zones_rate(obligation, value, daily):
    settings = rate("capacity_charge", "2023-06-01", "2023-07-01", 9)
    settings += rate("capacity_charge", "2023-06-01", "2023-07-01", value, "rest-of-pool")
    assert estimate(f"Date,Zone,CLO\n2023-06-05,Rest-of-Pool,{obligation}\n", (), settings).total == Decimal(daily)


@pytest.mark.parametrize("peak", [162, -162])
def test_the_charge_from_a_peak_contribution(peak):
    values = {"capacity_charge": 3, "zone_peak": -9900, "zone_obligation": -14824}
    settings = "".join(rate(name, "2023-06-01", "2023-07-01", value, "ROP") for name, value in values.items())
    table = f"Date,Zone,Peak Contribution MW,Ownership %,Bilateral MW,HQICC MW\n2023-06-05,ROP,{peak},50%,36,40\n"
    # -121.28727 + 76 MW, at $100 a day each.
    assert estimate(table, (), settings).total == Decimal("-4528.73")


def test_a_positive_load_obligation_is_doubted():
    assert codes(estimate("Date,Zone,CLO,Rate\n2023-06-05,Maine,45,2\n")) == [("own_read_as", "warning")]


# Transmission and fees


def test_a_megawatt_of_network_load():
    assert items(estimate("Month,Network MW\n2024-07,1\n")) == {
        "OATT Schedule 9 RNS": "-12862.76",
        "OATT Schedule 1": "-182.06",
        "ISO Schedule 1": "-269.54",
        "ISO Schedule 5": "-8.07",
    }


def test_a_yearly_rate_is_divided_to_seven_decimals():
    assert items(estimate("Month,Network kW\n2025-06,9000000\n")) == {"OATT Schedule 9 RNS": "-138957847.20"}


def test_no_rate_is_carried_past_its_dates():
    result = estimate("Month,Peak kW\n2025-01,1000\n", (), rate("iso_schedule_3_peak", "2024-01-01", "2025-01-31", 1))
    (finding,) = result.findings
    assert (result.total, result.complete, finding.code) == (None, False, "not_estimated")
    assert "[[rates.iso_schedule_3_peak]]; from = 2025-01-01; before = 2025-02-01; value =" in finding.message


def test_the_users_rate_comes_first_and_a_misspelt_one_is_named():
    settings = rate("iso_schedule_3_peak", "2024-02-01", "2024-03-01", 1) + rate("peek", "2024-01-01", "2025-01-01", 1)
    result = estimate("Month,Peak kW\n2024-01,1000\n2024-02,1000\n", (), settings)
    assert (result.total, codes(result)) == (Decimal("-1340.97"), [("own_settings", "warning")])


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ("[[rates.x]]\nfrom = 2024-01-01\nvalue = 1", "give 'before'"),
        (rate("x", "2024-01-01", "2024-01-01", 1), "must be later"),
        (rate("x", "2024-01-01", "2024-03-01", "nan"), "is no rate"),
        (rate("x", "2024-01-01", "2024-03-01", 1) + rate("x", "2024-02-01", "2024-04-01", 2), "hold on 2024-02-01"),
    ],
)
def test_a_rate_that_is_refused(settings, cause):
    with pytest.raises(tieout.TieoutError, match=cause):
        estimate("Month,Peak kW\n2024-01,1\n", (), settings)


def test_the_samples_of_schedules_2_and_3():
    values = {"2_units_1": 0.49784, "2_units_2": 0.45258, "2_volume_1": 0.18127, "2_volume_2": 0.16479}
    values |= {"2_virtual_submitted": 0.005, "2_virtual_cleared": 0.06, "3_peak": 0.17366, "3_exports": 0.37}
    settings = "".join(rate(f"iso_schedule_{name}", "2014-01-01", "2015-01-01", values[name]) for name in values)
    table = "Month,Transaction Units,Volume MWh,Virtual Bids Submitted,Virtual Bids Cleared,Peak kW,Export MWh\n"
    result = estimate(table + "10/2014,39500,1153994.871,3875,3875,114000,74400\n", (), settings)
    # The sample's two blocks are 51,792.38 and 161,188.97.
    assert items(result) == {
        "ISO Schedule 2": "-212981.35",
        "ISO Schedule 3 Peak": "-19797.24",
        "ISO Schedule 3 Exports": "-27528.00",
    }
    assert codes(result) == []


def test_every_block_of_schedule_2():
    table = "Month,Transaction Units,Volume MWh,FTR Bids Submitted,FTR Bids Cleared\n2024-03,40000,2000000,1000,100\n"
    units = {"0.82494": 12_500, "0.74994": 27_000, "0.67495": 500}
    volume = {"0.48178": 250_000, "0.43798": 1_250_000, "0.39418": 500_000}
    total = sum(Decimal(fee) * count for fee, count in (units | volume | {"2.77242": 1000, "4.48021": 100}).items())
    assert estimate(table).total == -round(total, 2)


# Bad tables


@pytest.mark.parametrize(
    ("table", "code", "line"),
    [
        ("Month,Peak kW\n2024-01,1\n2024-02,lots\n", "bad_cell", 3),
        ("Month,Peak kW\n2024-01,-1\n", "bad_cell", 2),
        ("Month,Peak kW\n2024-13,1\n", "bad_cell", 2),
        ("Month,Peak kW\n2024-01,1,000\n", "bad_cell", 2),
        ("Month,Peak kW\n2024-01,\n", "no_position", 2),
        ("Month,Peak kW\n2024-01,1\n2024-01,2\n", "duplicate_key", 3),
        ("Month,Peak kW,Peak MW\n2024-01,1,1\n", "own_column", 1),
        ("From,To,Peak kW\n2024-01-01,2024-01-15,1\n", "bad_cell", 2),
        ("From,To,CSO,Rate\n2024-01-01,2024-02-01,1,1\n", "bad_cell", 2),
        ("Month,CSO,Rate,ART Paymnt\n2024-01,1,1,500\n", "own_column", 1),
        ("Month,Zone,Peak Contribution,Ownership\n2024-01,Maine,1,0.5\n", "bad_cell", 2),
        (FTRS + "4000,4008,1,24H,2026-06-01,2026-06-30\n", "bad_cell", 2),
    ],
)
def test_a_bad_table_gives_no_figure(table, code, line):
    result = estimate(table)
    assert (result.total, [(finding.code, finding.line) for finding in result.findings]) == (None, [(code, line)])


def test_a_copy_of_a_table_does_not_count_twice():
    table = "Month,CSO,Rate\n2024-01,1,1\n"
    result = tieout.estimate((), [file("one.csv", table), file("two.csv", table)])
    assert (result.total, codes(result)) == (None, [("unreadable", "error")])


# Against the bill, and beside energy


@pytest.mark.parametrize(
    ("line", "outcome"),
    [
        ("2024-08-12,OATT Schedule 9 RNS,2024-07-01,2024-07-31,12862.76", "tied"),
        ("2024-08-12,OATT Schedule 9 RNS,2024-07-01,2024-07-31,12962.76", "differs"),
        ("2024-08-12,OATT Schedule 9 RNS,2024-07-01,2024-07-15,6000", "not_compared"),
        ("2024-08-12,OATT Schedule 9 RNS,2024-07-01,2024-07-31,-12862.76", "not_compared"),
        ("2024-12-16,OATT Schedule 9 RNS,2024-07-01,2024-07-31,55", "not_compared"),
    ],
)
def test_a_month_against_its_invoice_line(line, outcome):
    result = estimate("Month,Network kW\n2024-07,1000\n", invoice=f"{line}\n")
    assert outcomes(result) == [("OATT Schedule 9 RNS", outcome)]
    assert result.unconfirmed_impact == 100 * (outcome == "differs")


def test_the_ledger_holds_the_billed_days_against_the_estimate_and_shows_the_rest():
    own = file("obligations.csv", "Month,CSO,Rate\n2023-06,30,4.631\n")
    lines = "2023-06-12,FCM Daily Credit,2023-06-01,2023-06-05,-23155\n2023-06-12,Other,2023-06-01,2023-06-05,10\n"
    invoice = file("invoice.csv", INVOICE + lines)
    result = tieout.ledger(invoice, invoices=invoice, own=own)
    (bill,) = record(result)["bills"]
    assert result.estimated == 25 * 4631
    assert (bill["estimated"], bill["not_checked"]) == ("23155.00", "10.00")
    assert "an estimate of FCM Daily Credit alone" in cli("ledger", invoice, "--own", own).output


def test_a_line_that_may_be_billed_under_another_name_is_said_to_be():
    own = file("network.csv", "Month,Network kW\n2024-07,1000\n")
    invoice = file("invoice.csv", INVOICE + "2024-08-12,NESCOE,2024-07-01,2024-07-31,8.07\n")
    unnamed = tieout.ledger(invoice, own=own)
    named = tieout.ledger(invoice, own=own, own_settings=file("names.toml", 'line_names."ISO Schedule 5" = "NESCOE"'))
    assert any('line_names."ISO Schedule 5"' in finding.message for finding in unnamed.findings)
    assert named.estimated - unnamed.estimated == Decimal("8.07")
    assert ("own_settings", "warning") not in codes(named)


def test_a_monthly_report_is_held_against_the_whole_month(shared):
    (report,) = (shared / "isone/samples").glob("tr_sch3p2_*")
    settings = rate("iso_schedule_3_peak", "2014-01-01", "2015-01-01", 0.17366)
    result = estimate("Month,Peak kW\n2014-10,115000\n", report, settings)
    assert (outcomes(result), result.unconfirmed_impact) == ([("ISO Schedule 3 Peak", "differs")], Decimal("-173.66"))


def test_a_workbook_with_a_table_on_each_sheet():
    import openpyxl

    book = openpyxl.Workbook()
    for row in (["Peaks"], ["Month", "Peak (MW)"], [date(2024, 7, 1), 1], ["Total", 1]):
        book.active.append(row)
    sheet = book.create_sheet()
    for row in (["From", "To", "CSO", "Rate"], [date(2024, 6, 1), date(2024, 6, 2), 30, 4.631]):
        sheet.append(row)
    book.save("tables.xlsx")
    assert items(tieout.estimate((), "tables.xlsx")) == {
        "FCM Daily Credit": "9262.00",
        "ISO Schedule 3 Peak": "-340.97",
    }


def test_tables_beside_energy():
    day = date(2026, 6, 4)
    hours = "".join(f"{day},{hour},4000,-1\n" for hour in range(1, 25))
    energy = file("energy.csv", f"Date,Hour Ending,Location,Day-Ahead MWh\n{hours}")
    year = file("year.csv", f"From,To,CSO,Rate\n{day - timedelta(3)},2027-05-31,30,4.631\n")
    alone, both = (tieout.estimate(prices(day), own) for own in (energy, [energy, year]))
    assert items(both) == items(alone) | {"FCM Daily Credit": "4631.00"}
    assert items(alone)["Day-Ahead Energy"] == f"{-24 * 31}.00"
    assert "capacity, transmission and fees" in alone.to_json()
    assert "capacity, transmission and fees" not in both.to_json()


def test_every_output_of_an_estimate_with_no_prices():
    own = file("table.csv", "Month,Network kW,CSO,Rate\n2024-07,1000,31,1\n")
    outputs = [word for kind in ("html", "json", "csv", "xlsx") for word in (f"--{kind}", f"out.{kind}")]
    assert cli("estimate", "--own", own, *outputs).exit_code == 0
    assert "Network load, for the month" in Path("out.html").read_text(encoding="utf-8")

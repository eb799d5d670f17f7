"""Rules that the ISO's samples exercise only once they are edited: ties between reports, billing and edge cases."""

from decimal import Decimal

import pytest
from formula_pages import Page, Sample, cents
from mismatches import by_line_item, causes, mismatches, tallies

from tieout import check, diff

HOUR, LOCATION, SUBACCOUNT = "Trading Interval", "Location ID", "Subaccount ID"

# Ties between reports.

BIDS = {
    "Day Ahead Cleared Generation (A)": {"Bid / Offer Type": "GEN OFFER"},
    "Day Ahead Cleared Increments (B)": {"Bid / Offer Type": "INC"},
    "Day Ahead Cleared Demand Bids (E)": {"Bid / Offer Type": "DEMAND BID", "Reference ID": ""},
    "Day Ahead Cleared Decrements (F)": {"Bid / Offer Type": "DEC"},
    "Day Ahead Cleared Asset Related Demand Bids": {"Bid / Offer Type": "DEMAND BID", "Reference ID": 2402},
    "Day Ahead Demand Reduction": {"Bid / Offer Type": "REDUCTION OFFER"},
}


def test_cleared_bids_add_up_to_the_locational_report(sample, together):
    run = together(sample("SD_DACLEARED"), sample("SR_DALOCSUM"))
    assert [cells.exact + cells.rounding for cells in tallies(run, "SD_DACLEARED")] == [472] * len(BIDS)
    assert mismatches(run) == []


@pytest.mark.parametrize("column", BIDS)
def test_a_changed_bid_shows_in_its_own_column(sample, together, column):
    bids, totals = sample("SD_DACLEARED"), sample("SR_DALOCSUM")
    before = causes(together(bids, totals))
    bid = bids.row(1, {HOUR: 22} | BIDS[column])
    bid.add("Cleared MW", "0.05")
    total = totals.row(1, {HOUR: 22, LOCATION: bid[LOCATION]})
    wrong = {("error", total.line, column): round(total.number(column) + Decimal("0.05"), 3)}
    assert causes(together(bids, totals)) == before | wrong


def test_an_unknown_type_of_bid_leaves_its_location_untied(sample, together):
    bids = sample("SD_DACLEARED")
    bids.row(1, {"Bid / Offer Type": "INC"})["Bid / Offer Type"] = "VIRTUAL SUPPLY"
    run = together(bids, sample("SR_DALOCSUM"))
    assert [cells.not_checked for cells in tallies(run, "SD_DACLEARED")] == [1] * len(BIDS)
    assert mismatches(run) == []


def test_cut_off_bids_raise_no_mismatch(sample, tmp_path):
    bids = sample("SD_DACLEARED")
    del bids.records[300:]
    run = check([each.write(tmp_path, day="06/03/2019") for each in (bids, sample("SR_DALOCSUM"))])
    assert mismatches(run) == []


DAY_AHEAD_DOLLARS = [f"Day Ahead {part} Charge / Credit" for part in ("Energy", "Congestion", "Loss")]
DAY_AHEAD_TOTALS = {
    "Day Ahead Generation Obligation": "Day Ahead Generation Obligation D=(A+B+C)",
    "Day Ahead Load Obligation": "Day Ahead Load Obligation (H=E+F+G)",
    "Day Ahead Adjusted Load Obligation": "Day Ahead Adjusted Load Obligation (K=H+I+J)",
    "Day Ahead Adjusted Net Interchange": "Day Ahead Adjusted Net Interchange (L=D+K)",
    "Day Ahead Load Obligation For Charge Allocation": "Day Ahead Load Obligation For Charge Allocation",
    "Day Ahead Demand Reduction Obligation": "Day Ahead Demand Reduction Obligation",
    **{header: header for header in DAY_AHEAD_DOLLARS},
}
DAY_AHEAD_NET = "Day Ahead Net Energy Settlement"


def day_ahead_summary(locations):
    headers = ",".join([HOUR, *DAY_AHEAD_TOTALS, DAY_AHEAD_NET])
    units = ",".join(["Hour End", *["MWh"] * 6, *["$"] * 4])
    summary = Sample(
        "C,Summary\nC,SR_DACUSTSUM_1_2_3.CSV\nC,VIU1\nC,Date:\n"
        f"H,{headers}\nH,{units}\nH,{SUBACCOUNT},Subaccount Name,{headers}\nH,String,String,{units}"
    )
    for hour in range(1, 25):
        rows = locations.rows(1, {HOUR: hour})
        totals = {total: sum(row.number(part) for row in rows) for total, part in DAY_AHEAD_TOTALS.items()}
        totals |= {HOUR: hour, DAY_AHEAD_NET: sum(totals[header] for header in DAY_AHEAD_DOLLARS)}
        summary.append(1, totals)
        summary.append(2, totals | {SUBACCOUNT: locations.row(2)[SUBACCOUNT]})
    return summary


def test_the_day_ahead_summary_ties_and_its_money_counts_once(sample, together):
    locations = sample("SR_DALOCSUM")
    run = together(locations, day_ahead_summary(locations), include_inferred=True)
    assert [each for each in run.findings if each.report == "SR_DACUSTSUM"] == []
    assert [file.cells.not_checked for file in run.files if file.report == "SR_DACUSTSUM"] == [0]
    assert by_line_item(run) == by_line_item(together(locations, include_inferred=True))


def test_each_wrong_total_in_the_day_ahead_summary_is_an_error_only_in_the_customers_charges(sample, together):
    locations = sample("SR_DALOCSUM")
    summary, expected = day_ahead_summary(locations), {}
    for column in [*DAY_AHEAD_TOTALS, DAY_AHEAD_NET]:
        customers = "error" if column in DAY_AHEAD_DOLLARS else "warning"
        for row, severity in ((summary.row(1, {HOUR: 22}), customers), (summary.row(2, {HOUR: 23}), "warning")):
            expected[severity, row.line, column] = row.number(column)
            row.add(column, 1)
    found = causes(together(locations, summary), "SR_DACUSTSUM")
    assert found == pytest.approx(expected, abs=Decimal("0.0005"))


@pytest.mark.parametrize(
    ("report", "sections", "partner", "market"),
    [
        ("SR_DANCPCSTLMNTSUM", [2], "SR_DALOCSUM", "Day-Ahead"),
        ("SR_RTNCPCSTLMNTSUM", [6, 8, 9, 10], "SR_RTLOCSUM", "Real-Time"),
    ],
)
def test_ncpc_load_is_the_days_total_over_locations(sample, together, report, sections, partner, market):
    summary, locations = sample(report), sample(partner)
    column = f"Participant {market} Load Obligation for Charge Allocation"
    part = f"{market.replace('-', ' ')} Load Obligation For Charge Allocation"
    total = sum(row.number(part) for row in locations.rows(1))
    found = {key: value for key, value in causes(together(summary, locations), report).items() if key[2] == column}
    assert found == {("error", summary.row(section).line, column): round(total, 3) for section in sections}
    for section in sections:
        summary.row(section)[column] = total
    ties = tallies(together(summary, locations), f"For Charge Allocation [{partner} ")
    assert [cells.exact for cells in ties] == [1] * len(sections)


def whole_payments(sample):
    """The payment sample without the periods whose hours were cut from it."""
    payments = sample("SD_RTNCPCPYMT")
    payments.remove(payments.rows(1)[1:])
    return payments


def test_ncpc_credits_are_at_least_the_payment_reports(sample, together):
    summary, payments = sample("SR_RTNCPCSTLMNTSUM"), whole_payments(sample)
    summary.remove(summary.rows(11))
    alone = causes(together(summary))
    assert causes(together(summary, payments)) == alone
    amounts = ("Hourly Offer/Bid", "Final Hourly Offer/Bid", "NCPC Credit", "Final NCPC Credit")
    for column in amounts:
        payments.row(4).add(column, 3_000_000)
    paid = payments.row(1).number("Participant Share Real-Time NCPC Credit")
    paid += sum(row.number("Final NCPC Credit") for row in payments.rows(4))
    row, column = summary.row(1), "Participant Real-Time Economic NCPC Credit"
    credited = sum(row.number(f"Participant Real-Time {kind} NCPC Credit") for kind in ("Non-VAR", "LV VAR", "HV VAR"))
    short = {("warning", row.line, column): row.number(column) + paid - credited}
    assert causes(together(summary, payments)) == alone | short


@pytest.mark.parametrize("subaccounts", [True, False])
@pytest.mark.parametrize("kind", ["Economic", "LSCPR"])
def test_a_resettled_ncpc_payment_counts_once(sample, tmp_path, kind, subaccounts):
    summary, payments = sample("SR_RTNCPCSTLMNTSUM"), whole_payments(sample)
    summary.row(11)[SUBACCOUNT] = payments.row(4)[SUBACCOUNT]
    summary.remove([] if subaccounts else summary.rows(11))
    for version, change in (("03/01/2025", 0), ("08/01/2025", 40)):
        for column in ("Hourly Offer/Bid", "Final Hourly Offer/Bid", "NCPC Credit", "Final NCPC Credit"):
            payments.row(4).add(column, change)
        for column in (f"{kind} NCPC Credit", "Non-VAR NCPC Credit", "Non-VAR NCPC Settlement"):
            header = f"{'Net ' if 'Settlement' in column else ''}Real-Time {column}"
            summary.row(1).add(f"Participant {header}", change)
            for row in summary.rows(11):
                row.add(header, change)
        for each in (summary, payments):
            each.recount().write(tmp_path, day="06/03/2016", issued=version)
    assert diff(tmp_path).net_change == 40


def reserve_summary(sample, details):
    """A settlement report of the detail report's credits, with no charges and no subaccounts."""
    summary = sample("SR_RSVSTL2")
    summary.remove([*summary.rows(3), *summary.rows(4)])
    for row in details.rows(5):
        credits = {
            f"Real-Time {product} Credit": row.number(f"Participant Share {product} Credit")
            for product in ("TMSR", "TMNSR", "TMOR")
        }
        labels = {HOUR: row[HOUR], "Asset ID": row["Asset ID"]}
        summary.append(4, labels | credits | {"Real-Time Reserve Credit": sum(credits.values())})
    for row in summary.rows(2):
        credit = sum(asset.number("Real-Time Reserve Credit") for asset in summary.rows(4, {HOUR: row[HOUR]}))
        row.update({"Real-Time Reserve Credit": credit, "Real-Time Reserve Charge": 0, "Net Settlement": credit})
    return summary


@pytest.mark.parametrize("product", ["TMSR", "TMNSR", "TMOR"])
def test_reserve_credits_are_the_customers_share_in_the_detail_report(sample, together, product):
    details = sample("SD_RSVASTDTL")
    summary = reserve_summary(sample, details)
    assert causes(together(details, summary)) == {}
    row, column = summary.row(4), f"Real-Time {product} Credit"
    right = row.number(column)
    row.add(column, "0.01")
    assert causes(together(details, summary)) == {("warning", row.line, column): right}


@pytest.mark.parametrize("include_inferred", [False, True])
def test_a_wrong_reserve_credit_carried_into_the_summary_counts_once(sample, together, include_inferred):
    details = sample("SD_RSVASTDTL")
    details.row(5, {"Ownership Share": 100}).add("Participant Share TMOR Credit", -40)
    run = together(details, reserve_summary(sample, details), include_inferred=include_inferred)
    assert by_line_item(run) == {"Reserve Market": 40}


def test_a_wrong_reserve_charge_carried_into_the_summary_counts_once(sample, together):
    charges, summary = sample("SR_RSVCHARGE2"), sample("SR_RSVSTL2")
    summary.remove(summary.rows(3))
    charges.row(4, {HOUR: 19}).add("Total Real-Time Reserve Charge", -40)
    for column in ("Real-Time Reserve Charge", "Net Settlement"):
        summary.row(2, {HOUR: 19}).add(column, -40)
    assert by_line_item(together(charges, summary)) == {"Reserve Market": 40}


# Line items: (report, section, row, columns, line item, what the ISO owes when a figure is printed $7 too high).

PRODUCTS = ("TMSR", "TMNSR", "TMOR")
ANCILLARY, PENALTY = "Day-Ahead Ancillary Services", "Participant Share Forward Reserve {} Failure-to-Activate Penalty"
BILLED = [
    ("TR_SCH3P2", 1, 0, ["Charges"], "ISO Schedule 3 Exports", 7),
    ("TR_SCH3P2", 1, 1, ["Charges"], "ISO Schedule 3 Peak", 7),
    ("TR_SCH3P2", 2, 0, ["Charges"], None, 0),
    ("TR_SCH2TP", 1, 0, ["Total ISO Schedule 2 Charges"], "ISO Schedule 2", 7),
    (
        "SD_ARRAWDSUM",
        1,
        17,
        ["NEMA Contract Dollars", "Load Share Dollars", "Asset Related Demand Dollars"],
        "Auction Revenue Rights",
        -7,
    ),
    (
        "SD_DAASDT",
        1,
        13,
        ["Customer Share of Product Credit", "Customer Share of Product Close-Out Charge"],
        ANCILLARY,
        -7,
    ),
    ("SD_DAASDT", 2, 0, ["Customer Share of Asset FER Credit"], ANCILLARY, -7),
    (
        "SD_DAASDT",
        5,
        0,
        [f"DA {each} {kind}" for each in PRODUCTS for kind in ("Charge", "Close-Out Credit")],
        ANCILLARY,
        -7,
    ),
    ("SD_DAASDT", 6, 0, ["FER & DA EIR Charge", "DA EIR Close-Out Credit"], ANCILLARY, -7),
    ("SD_DAASDT", 8, 0, ["FER & DA EIR Charge"], None, 0),
    ("SD_RSVASTDTL", 5, 2, [f"Participant Share {each} Credit" for each in PRODUCTS], "Reserve Market", -7),
    ("SD_RSVASTDTL", 4, 0, [PENALTY.format(each) for each in PRODUCTS[1:]], "Forward Reserve", -7),
    ("SR_RSVCHARGE2", 4, 0, ["Total Real-Time Reserve Charge"], "Reserve Market", -7),
    ("SR_RSVSTL2", 2, 0, ["Net Settlement"], "Reserve Market", -7),
    ("SR_DANCPCSTLMNTSUM", 1, 0, ["Participant Net Day-Ahead Non-VAR NCPC Settlement"], "Day-Ahead NCPC", -7),
    ("SR_DANCPCSTLMNTSUM", 1, 0, [f"Participant Day-Ahead {each} VAR NCPC Credit" for each in ("LV", "HV")], "VAR", -7),
    ("SR_RTNCPCSTLMNTSUM", 1, 0, ["Participant Net Real-Time Non-VAR NCPC Settlement"], "Real-Time NCPC", -7),
    ("SR_RTNCPCSTLMNTSUM", 1, 0, [f"Participant Real-Time {each} VAR NCPC Credit" for each in ("LV", "HV")], "VAR", -7),
    ("SD_RTNCPCPYMT", 4, 0, ["Final NCPC Credit"], "Real-Time NCPC", -7),
    ("SD_RTNCPCPYMT", 1, 14, ["Participant Share Real-Time NCPC Credit"], "Real-Time NCPC", -7),
]


@pytest.mark.parametrize(("report", "section", "at", "columns", "item", "owed"), BILLED)
def test_a_wrong_billed_figure_counts_under_its_line_item(sample, together, report, section, at, columns, item, owed):
    edited = sample(report)
    before = by_line_item(together(edited))
    for column in columns:
        edited.rows(section)[at].add(column, 7)
    moved = {name: dollars - before.get(name, 0) for name, dollars in by_line_item(together(edited)).items()}
    assert {name: dollars for name, dollars in moved.items() if dollars} == (
        {item: owed * len(columns)} if item else {}
    )


def test_the_schedule_2_defect_is_worth_what_the_page_says(shared):
    assert by_line_item(check([Page(shared, "TR_SCH2TP").path])) == {"ISO Schedule 2": Decimal("1602.13")}


# What the samples have no rows for.


def wrong_by_one(together, edited, row, derived):
    """The row passes as it is, and each of its `derived` figures is a warning once it is changed."""
    row.update(derived)
    before = causes(together(edited))
    assert not [key for key in before if key[1] == row.line]
    for column in derived:
        row.add(column, 1)
    wrong = {("warning", row.line, column): Decimal(right) for column, right in derived.items()}
    run = together(edited, include_inferred=True)
    assert {key: value for key, value in causes(run).items() if key[1] == row.line} == wrong
    return run


def test_imports_and_exports_earn_and_pay_the_fer_price(sample, together):
    labels = {HOUR: 1, "External Transaction ID": 7, "FER Price": "1.58"}
    imports, exports = sample("SD_DAASDT"), sample("SD_DAASDT")
    row = imports.append(3, labels | {"DA Cleared Import": 100, "RT Import Offer": 80})
    assert by_line_item(wrong_by_one(together, imports, row, {"Import FER Credit": "126.40"}))[ANCILLARY] == -1
    row = exports.append(4, labels | {"DA Cleared Export": -100})
    assert by_line_item(wrong_by_one(together, exports, row, {"Export FER Charge": "-158"}))[ANCILLARY] == -1


def test_hourly_reserve_designations(sample, together):
    details, derived = sample("SD_RSVASTDTL"), {"Total Ten-Minute Real-Time Reserve Designation": 30}
    row = details.append(3, {HOUR: 1, "Asset ID": 101, "Ownership Share": 50})
    for product, capacity, designated in (("TMSR", 10, 10), ("TMNSR", 40, 20), ("TMOR", 6, 6)):
        row[f"Real-Time {product} Capacity MW"], row[f"Real-Time Operations {product} Designation"] = capacity, 20
        row[f"Real-Time {product} Reserve Credit"] = 300
        derived[f"Real-Time {product} Designation"] = designated
        derived[f"Participant Share {product} Designation"] = designated // 2
        derived[f"Participant Share {product} Credit"] = 150
    assert by_line_item(wrong_by_one(together, details, row, derived)) == {"Reserve Market": -3}


def test_a_sale_is_credited_the_other_way_round_by_inference(sample, together):
    payments = whole_payments(sample)
    row = payments.row(4).update({"Resource Type": "SALE", "Final NCPC Credit": 0})
    wrong_by_one(together, payments, row, {"NCPC Credit": 14850 - 18000})


def test_net_revenue_after_the_minimum_run_time_is_a_running_sum(sample, together):
    payments, prefix = whole_payments(sample), "Non-Fast Start Generator "
    last, rows = payments.rows(3)[-1], {}
    # Out of order, since the sum goes by hour and not by line.
    for hour, net, running, peak in ((12, 50, 120, 120), (10, 100, 100, 100), (11, -30, 70, 100)):
        amounts = {
            "Hourly Net Revenue for Post MRT Trading Intervals": net,
            "Post MRT Credit Accumulated Net Revenue": running,
            "Post MRT Credit Maximum Accumulated Net Revenue": peak,
            "Post MRT Credit": peak - running,
            "Negative Net Revenue for Post MRT Trading Intervals": min(0, net),
            "Total Negative Net Revenue for Post MRT": -30,
            "Hourly Post MRT Credit": 0,
        }
        values = {HOUR: hour, "Asset ID": 555, "Commitment Revenue": net, "Final Commitment Revenue": net}
        values |= dict.fromkeys(("Real-Time NCPC Commitment Credit", "Real-Time NCPC Credit"), 0)
        values |= {"Ownership Share": 100, "Participant Share of Real-Time NCPC Credit": 0}
        rows[hour] = payments.append(3, values | {prefix + name: each for name, each in amounts.items()}, like=last)
    assert causes(together(payments)) == {}
    derived = {"Post MRT Credit Accumulated Net Revenue": 70, "Post MRT Credit Maximum Accumulated Net Revenue": 100}
    wrong_by_one(together, payments, rows[11], {prefix + name: each for name, each in derived.items()})


def test_a_start_up_amortized_past_midnight_is_not_added_up(sample, together):
    payments = whole_payments(sample)
    payments.remove([*payments.rows(1), *payments.rows(3), *payments.rows(2)[:10]])
    payments.rows(2)[-1][HOUR] = 24
    assert causes(together(payments)) == {}


def test_a_day_with_no_external_ncpc_still_has_its_subaccounts_checked(sample, together):
    summary = sample("SR_DANCPCSTLMNTSUM")
    external = sum(row.number("Day-Ahead Economic NCPC Charge") for row in summary.rows(9))
    summary.remove([*summary.rows(4), *summary.rows(9)])
    row, column = summary.row(6), "Day-Ahead Economic NCPC Charge"
    assert causes(together(summary))["error", row.line, column] == row.number(column) - external


def test_subaccounts_that_are_each_rounded_raise_no_alarm(sample, together):
    """Seven equal subaccounts: each hour's charge is rounded seven times, and the summary adds all of those up."""
    summary, parts = sample("SR_DANCPCSTLMNTSUM"), 7
    for section in (6, 7, 8, 9):
        for row in summary.rows(section):
            own = [header for header in row.headers[3:] if header and row[header] and not header.startswith("Pool")]
            units = {header: summary.unit(section, header) for header in own}
            shares = {header: row.number(header) / parts for header in own if units[header] in ("$", "MWh")}
            shares = {name: cents(each) if units[name] == "$" else round(each, 6) for name, each in shares.items()}
            for subaccount in range(parts):
                summary.append(section, shares | {SUBACCOUNT: subaccount}, like=row)
            summary.remove([row])
    for row in summary.rows(5):
        row[SUBACCOUNT] = 0
    customer = summary.row(1)
    for row in summary.rows(6):
        mine, first = {SUBACCOUNT: row[SUBACCOUNT]}, row[SUBACCOUNT] == "0"
        economic = sum(
            each.number("Day-Ahead Economic NCPC Charge") for at in (7, 9) for each in summary.rows(at, mine)
        )
        economic += summary.row(7, mine).number("Subaccount DARD Day-Ahead Economic NCPC Charge")
        lscpr = sum(each.number("Day-Ahead LSCPR NCPC Charge") for each in summary.rows(8, mine))
        scr = customer.number("Participant Day-Ahead SCR NCPC Charge") * first
        charges = {"Economic": economic, "LSCPR": lscpr, "SCR": scr, "Non-VAR": economic + lscpr + scr}
        row.update({f"Day-Ahead {kind} NCPC Charge": amount for kind, amount in charges.items()})
        for column in (header for header in row.headers if header.endswith("Credit")):
            row[column] = customer.number(f"Participant {column}") * first
        row["Net Day-Ahead Non-VAR NCPC Settlement"] = charges["Non-VAR"] + row.number("Day-Ahead Non-VAR NCPC Credit")
    added = sum(row.number("Day-Ahead Economic NCPC Charge") for row in summary.rows(6))
    assert abs(added - customer.number("Participant Day-Ahead Economic NCPC Charge")) > parts * Decimal("0.005")
    run = together(summary)
    assert causes(run) == {}
    assert {each.reason for each in run.files[0].not_checked} == {"the cell is blank"}

"""Invented files for ISO New England's reports that are known only from descriptions, written without Tieout's code.

Each report is a dict of sections, and each section a list of rows by header, in the description's order.
"""

from decimal import Decimal

from described_day_ahead import day_ahead_payments
from invention import END, HOUR, LONG_DAY, RT_SHARE, SHARE, START, floored, node, rounded

# SD_RTNCPCPYMTHR

RT_TYPES = ("Economic", "LSCPR", "SCR", "Generator Performance Audit", "LV VAR", "HV VAR")
RT_CREDITS = [
    *(f"Commitment Real-Time {kind} NCPC Credit" for kind in RT_TYPES),
    *(f"Dispatch Real-Time {kind} NCPC Credit" for kind in ("Minimum Generation Emergency", *RT_TYPES)),
]
RAPID, LOST = "Rapid Response Pricing Opportunity Cost NCPC Credit", "Dispatch Lost Opportunity Cost NCPC Credit"


def real_time_payments(made):
    periods, start_ups, hourly, external = [], [], [], []
    # The hour that the first period ends in is also the second's first.
    spans = [("00:10", "03:25", made.hours[:-2]), ("03:40", "05:55", made.hours[-3:])]
    if made.day == LONG_DAY:
        spans = [("00:10", "01:25X", made.hours[:3]), ("01:40X", "05:55", made.hours[2:])]
    for asset, owned, kind in [(11, 1, "Economic"), (12, Decimal("0.333333"), "LSCPR"), (13, 1, "LV VAR")]:
        hours = {}
        for hour in made.hours:
            hours[hour] = {HOUR: hour} | made.asset(asset) | dict.fromkeys(RT_CREDITS, made.unused)
            hours[hour] |= {RAPID: made.figure(0, 9), LOST: made.unused}
        for start, end, within in spans:
            row = made.asset(asset) | {START: made.stamp(start), END: made.stamp(end)}
            row |= {"MRT Credit": made.figure(100, 9000), "Post MRT Credit": made.figure(0, 500)}
            commitment = row["MRT Credit"] + row["Post MRT Credit"]
            commitment = made.work("periods", row, "Real-Time NCPC Commitment Credit", commitment)
            dispatch = row["Real-Time NCPC Dispatch Credit"] = made.figure(1, 700)
            credit = made.work("periods", row, "Real-Time NCPC Asset Credit", commitment + dispatch)
            row[SHARE] = made.share(owned)
            paid = made.work("periods", row, RT_SHARE, rounded(credit * owned))
            periods.append(row)
            for hour in within:
                part = rounded(dispatch * owned / len(within))
                _add(hours[hour], f"Dispatch Real-Time {kind} NCPC Credit", part)
                paid -= part
            _add(hours[within[0]], f"Commitment Real-Time {kind} NCPC Credit", paid)
        hourly += hours.values()

        row = made.asset(asset) | {"Start-Up Amortization Begin Date": made.stamp("00:12")}
        row |= {"Start-Up Amortization End Date": made.stamp("05:57"), "Start-Up Cost Ineligible Code": ""}
        cost = row["Commitment Start-Up Cost"] = made.figure(900, 70000)
        row["Start-Up Cost Adjustment Code(s)"] = "3" if asset == 12 else ""
        cost = made.work("start_up", row, "Adjusted Start-Up Cost", cost - 250 if asset == 12 else cost)
        row["Total Start-Up Amortization Period Intervals"] = 70
        made.work("start_up", row, "Five-Minute Start-Up Cost", rounded(cost / 70))
        start_ups.append(row)
    for hour in made.hours:
        for schedule, kind in [(501, "PURCHASE"), (502, "SALE")]:
            row = {HOUR: hour, "ISO-NE Schedule ID": schedule} | node(kind) | made.subaccount()
            offer, revenue = made.figure(3000, 4000), made.figure(1000, 2900)
            row |= {"Final Hourly Offer/Bid": offer, "Final Hourly Revenue/Cost": revenue}
            credit = offer - revenue if kind == "PURCHASE" else revenue - offer
            credit = made.work("external", row, "NCPC Credit", credit)
            floored(made, "external", row, credit, "NCPC Credit Adjustment Code(s)", "Final NCPC Credit")
            row["NCPC Type"] = "Economic"
            external.append(row)
    return {"periods": periods, "start_up": start_ups, "hourly": hourly, "external": external}


def _add(row, header, figure):
    row[header] = (row[header] or 0) + figure


# The others.


def forfeited_assurance(made):
    rows = []
    for zone in (8500, 8503, 8506):
        whole, own, dollars = -made.figure(9000, 15000, 3), -made.figure(20, 400, 3), made.figure(9000, 800000)
        row = {"Capacity Zone ID": zone, "Capacity Zone Name": f"Zone {zone}"}
        row |= {"Capacity Zone Zonal Capacity Obligation": whole, "Customer Zonal Capacity Obligation": own}
        row["Monthly Forfeited Financial Assurance Allocation Credits"] = dollars
        made.work("allocation", row, "Customer Forfeited Financial Assurance Credits", rounded(own / whole * dollars))
        rows.append(row)
    return {"allocation": rows}


def inventoried_energy(made, cold=True):
    """Only a `cold` day has inventories and spot credits."""
    assets, rate = [], Decimal("9.25")
    subaccount = {"Subaccount ID": "A1", "Subaccount Name": "Book 1"}
    for asset, owned, status, has_lng in [
        (51, 1, "Approved", True),
        (52, Decimal("0.4"), "Approved", False),
        (53, 1, "Rejected", True),
    ]:
        row = {"Asset ID": asset, "Asset Name": f"INVENTED {asset}"} | subaccount
        row |= {SHARE: made.share(owned), "Forward Flag": "Y" if has_lng else "N"}
        maximum = row["Maximum Stored Energy Inventory"] = made.figure(9000, 12000, 3)
        made.work("assets", row, "Customer Share Maximum Stored Energy Inventory", rounded(maximum * owned, 3))
        row["Base IEP Credit"] = made.figure(900, 9000) if has_lng else made.unused
        daily = len(row)

        def work(header, figure, row=row):
            return made.work("assets", row, header, rounded(figure, 3))

        forward = made.figure(1000, 2000, 3) if has_lng else 0
        available, total = made.figure(5000, 6000, 3), made.figure(4000, 8000, 3)
        lng = made.figure(500, 900, 3) if has_lng else 0
        row |= {"Share of Forward Inventory": forward or "", "Average Available Outage-Adjusted Output": available}
        row |= {"Real-Time Total Energy Inventory": total, "Real-Time LNG Energy Inventory": lng or ""}
        row["Submission Status"] = status
        total = work("Reviewed Real-Time Total Energy Inventory", total if status == "Approved" else 0)
        lng = work("Reviewed Real-Time LNG Energy Inventory", lng if status == "Approved" else 0)
        adjusted = work("Output Adjusted Inventory", min(total, available))
        other = work("Real-Time Non-LNG Inventory", adjusted * (total - lng) / total if total else 0)
        initial = work("Initial Real-Time LNG Inventory", (adjusted - other) * owned)
        final = row["Final Real-Time LNG Inventory"] = rounded(initial * Decimal("0.9"), 3)
        if status == "Rejected":
            final = work("Final Real-Time LNG Inventory", 0)
        other = work("Customer Share Real-Time Non-LNG Inventory", other * owned)
        stored = work("Stored Energy Inventory", final + other)
        row["Spot Rate"] = rate
        made.work("assets", row, "Spot IEP Credit", rounded(rate * (stored - forward)))
        if not cold:
            row |= dict.fromkeys(list(row)[daily:], "") | {"Spot Rate": rate, "Spot IEP Credit": made.unused}
        assets.append(row)
    for credit in ("Base IEP Credit", "Spot IEP Credit"):
        made.work("subaccount", subaccount, credit, sum(row[credit] or 0 for row in assets))
    subaccount |= {"Pool Base IEP Credit": made.figure(800000, 900000), "Pool Spot IEP Credit": made.figure(0, 9000)}
    return {"subaccount": [subaccount], "assets": assets}


def var_capacity(made, by_kvar=False):
    rows, annual = [], made.figure(1000, 1200) / (1000 if by_kvar else 1)
    for asset, owned in [(61, 1), (62, Decimal("0.125")), (63, 1)]:
        row = {"Asset ID": asset, "Asset Name": f"INVENTED {asset}", "Asset Type": "GENERATOR"}
        leading, lagging = 0 if asset == 63 else -made.figure(10, 90, 3), made.figure(20, 200, 3)
        for header, figures in {
            "{} Status Effective Date": ("07/01/2019" if leading else "", "08/01/2021"),
            "Schedule 2 {} Program Status": ("Active" if leading else "", "Active"),
            "{} Test MW Level": (made.figure(50, 90, 1) if leading else "", made.figure(200, 300, 1)),
            "{} Qualified VAR Capability": (leading or made.unused, lagging),
        }.items():
            row |= {header.format("Leading"): figures[0], header.format("Lagging"): figures[1]}
        qualified = made.work("payments", row, "Total Qualified VARs", lagging - leading)
        row["VAR Annual Rate"] = annual
        rate = made.work("payments", row, "VAR Monthly Rate", rounded(annual / 12, 5 if by_kvar else 2))
        payment = rounded(qualified * rate * (1000 if by_kvar else 1))
        payment = made.work("payments", row, "Total VAR Capacity Cost Payment", payment)
        row[SHARE] = made.share(owned)
        made.work("payments", row, "Customer Share Capacity Cost Payment", rounded(payment * owned))
        rows.append(row)
        row |= made.subaccount(asset)
    return {"payments": rows}


def var_energy(made):
    rows = []
    for hour in made.hours:
        for asset, owned in [(71, 1), (72, Decimal("0.6"))]:
            row = {"Day": f"{made.day:%m/%d/%Y}", HOUR: hour, "Asset ID": asset, "Asset Name": f"INVENTED {asset}"}
            energy, rate = made.figure(1, 30, 3), made.figure(15, 140)
            row |= {"Asset Type": "NON-GENERATOR", "Energy Produced": energy, "Energy Rate": rate}
            credit = made.work("payments", row, "Cost of Energy Produced Credits", rounded(energy * rate))
            row["Allocation Share"] = made.share(owned)
            made.work("payments", row, "Customer Share of Cost of Energy Produced Credits", rounded(credit * owned))
            rows.append(row)
            row |= made.subaccount(asset)
    return {"payments": rows}


BIDS = [
    f"{state} {bids}"
    for bids in ("Increment Offers and Decrement Bids", "FTR Auction Bids")
    for state in ("Submitted", "Cleared")
]


def schedule_2_detail(made):
    customer, subaccounts = [], []
    for determinant in ("Invented offers", "Invented bids"):
        row = {"Billing Determinant": determinant}
        row |= {"Energy Transaction Units": made.figure(100, 700, 0), "Volumetric Measures": made.figure(9, 9000, 3)}
        parts = [made.subaccount(number) | row | {bids: made.figure(1, 90, 0) for bids in BIDS} for number in (1, 2)]
        for bids in BIDS:
            made.work("customer", row, bids, sum(part[bids] for part in parts))
        customer.append(row)
        subaccounts += parts
    return {"customer": customer} | ({"subaccount": subaccounts} if made.subaccounts else {})


REPORTS = {
    "SD_RTNCPCPYMTHR": real_time_payments,
    "SD_DANCPCPYMT": day_ahead_payments,
    "SD_FORFEITEDFA": forfeited_assurance,
    "SD_INVENERGYDETAILSUB": inventoried_energy,
    "SD_VARCCPMT": var_capacity,
    "SD_VARCEPPMT": var_energy,
    "TR_SCH2DT": schedule_2_detail,
}
MONTHLY = ("SD_FORFEITEDFA", "SD_VARCCPMT", "TR_SCH2DT")

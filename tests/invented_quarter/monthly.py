"""The monthly reports. Each function gives a month's files, and what they settle by invoice line.

The headers of TR_SCH2TP, TR_SCH3P2 and SD_ARRAWDSUM are those of the ISO's samples, less some columns, and TR_SCH2DT's
are from its description. All other headers are invented. The TR reports print a charge as positive, as the samples do.
"""

import calendar
from decimal import Decimal

from .forms import SUBACCOUNT, SUBACCOUNTS, ZONES, Dice, cents, report, section, total

RETAIL = SUBACCOUNTS[1]
DATE = "Date|Date"


def dates_of(month):
    last = calendar.monthrange(month.year, month.month)[1]
    return [f"{month.replace(day=day):%m/%d/%Y}" for day in range(1, last + 1)]


def with_subaccount(heading, rows):
    return section(heading, rows), section(f"{SUBACCOUNT}; {heading}", [(*RETAIL, *row) for row in rows])


def schedule_2(month, issued, is_resettled):
    dice = Dice.of("schedule 2", month)
    units, volume = dice.randint(14000, 20000), dice.figure(260000, 340000, 3)
    blocks = ((12500, "0.82494", 250000, "0.48178"), (units - 12500, "0.74994", volume - 250000, "0.43798"))
    rows = []
    for block, (count, unit_rate, mwh, mwh_rate) in enumerate(blocks, 1):
        for_units, for_volume = cents(count * Decimal(unit_rate)), cents(mwh * Decimal(mwh_rate))
        priced = (count, Decimal(unit_rate), for_units, mwh, Decimal(mwh_rate), for_volume)
        rows.append((str(block), *priced, for_units + for_volume, 0, Decimal("2.77242"), 0))
    heading = (
        "Block|String; Energy Transaction Units|Number; Energy Transaction Units Rate|$/TU; "
        "Energy Transaction Units Dollars; Volumetric Measures|MWh; Volumetric Measures Rate|$/VM; "
        "Volumetric Measures Dollars; Total ISO Schedule 2 Charges; Submitted FTR Auction Bids|Number; "
        "Submitted FTR Auction Bids Rate|$/TU; Submitted FTR Auction Bids Dollars"
    )
    counts = "Billing Determinant|String; Energy Transaction Units|Number; Volumetric Measures|MWh"
    files = [
        report("TR_SCH2TP", month, issued, *with_subaccount(heading, rows)),
        report("TR_SCH2DT", month, issued, *with_subaccount(counts, [("Load", units, volume)])),
    ]
    return files, {"Energy Administration": -total(rows, 7)}


def schedule_3(month, issued, is_resettled):
    """Two lines bill different rows of the one column. Only November has exports."""
    exported_kwh = 7_441_300 if month.month == 11 else 0
    peak_kw = Dice.of("schedule 3", month).randint(380000, 460000)
    peak, exports = cents(peak_kw * Decimal("0.34097")), cents(exported_kwh * Decimal("0.0007"))
    rows = [("RT NCP Load Obligation", f"{month:%m}/17/{month:%Y} 18", Decimal("0.34097"), peak_kw, peak)]
    amounts = {"Reliability Administration Peak": -peak}
    if exported_kwh:
        rows.append(("Exports", None, Decimal("0.0007"), exported_kwh, exports))
        amounts["Reliability Administration Exports"] = -exports
    heading = "Description|String; Day/Hour|Date; Rate|$/kWh; Amount|kWh; Charges"
    return [report("TR_SCH3P2", month, issued, *with_subaccount(heading, rows))], amounts


def network_service(month, issued, is_resettled):
    """Four reports with the same headers and the same kW, at different rates."""
    dice = Dice.of("network", month)
    loads = {network: dice.randint(90000, 210000) - 1375 * is_resettled for network in ("North", "South")}
    schedules = (
        ("TR_OATTSCH9RNS2", "Network Transmission", "15.4397608"),
        ("TR_OATTSCH1RNS", "Network Dispatch", "0.1820583"),
        ("TR_ISOSCH1RNS", "Scheduling Administration", "0.26954"),
        ("TR_ISOSCH5RNS", "States Committee", "0.00807"),
    )
    heading = "Local Network|String; Network Load|kW; Rate|$/kW-month; Charge"
    files, amounts = [], {}
    for name, line, rate in schedules:
        rows = [(network, kw, Decimal(rate), cents(kw * Decimal(rate))) for network, kw in loads.items()]
        files.append(report(name, month, issued, *with_subaccount(heading, rows)))
        amounts[line] = -total(rows, 3)
    return files, amounts


def through_or_out(month, issued, is_resettled):
    """Monthly reports with daily rows. The last is all zeros, and has no line."""
    dice = Dice.of("through", month)
    reserved = {day: dice.randint(20, 900) * 1000 for day in dates_of(month) if dice.random() < 0.4}
    schedules = (
        ("TR_OATTSCH8TOUT", "Through or Out Service", "0.02115"),
        ("TR_ISOSCH1TOUT", "Through or Out Administration", "0.00037"),
        ("TR_OATTSCH1TOUT", None, "0"),
    )
    files, amounts = [], {}
    for name, line, rate in schedules:
        rows = [(day, kwh, Decimal(rate), cents(kwh * Decimal(rate))) for day, kwh in reserved.items()]
        files.append(report(name, month, issued, section(f"{DATE}; Reserved|kWh; Rate|$/kWh; Charge", rows)))
        if line:
            amounts[line] = -total(rows, 3)
    return files, amounts


def auction_revenue(month, issued, is_resettled):
    dice = Dice.of("ARR", month)
    rows = []
    for zone in ZONES:
        own, zonal = -dice.figure(150, 250, 3), -dice.figure(2000, 4000, 3)
        for class_type in ("ON", "OFF"):
            pool = dice.figure(20000, 90000)
            rows.append((f"{month:%Y %b}", class_type, *zone, own, 0, cents(pool * own / zonal), zonal, pool))
    heading = (
        "Market Name|String; Class Type|String; Location ID|Number; Location Name|String; Peak Hour Load|MW; "
        "NEMA Contract Dollars; Load Share Dollars; Zonal Peak Hour Load|MW; Zonal Load Share Dollars"
    )
    amounts = {"Auction Revenue On-Peak": total(rows[::2], 6), "Auction Revenue Off-Peak": total(rows[1::2], 6)}
    return [report("SD_ARRAWDSUM", month, issued, section(heading, rows))], amounts


def ftrs(month, issued, is_resettled):
    """The targets are a decoy: they are what is paid, except in November, when the fund falls short."""
    dice = Dice.of("FTR", month)
    spreads = {day: dice.figure(1, 90) for day in dates_of(month)}
    targets = [(day, 7001, Decimal("12.5"), spread, cents(spread * Decimal("12.5"))) for day, spread in spreads.items()]
    target = total(targets, 4)
    funded = Decimal("93.71") if month.month == 11 else 100
    paid = cents(target * funded / 100)
    price = dice.figure(700, 1400)
    cost = cents(-price * Decimal("12.5"))
    daily = f"{DATE}; FTR ID|Number; Held|MW; Congestion Spread|$/MW; Target Allocation"
    settled = "Monthly Target Allocation; Funded|%; Congestion Credit; Pool Congestion Revenue"
    awards = "FTR ID|Number; Awarded|MW; Clearing Price|$/MW; Award Dollars"
    files = [
        report("SD_HRFTR", month, issued, section(daily, targets)),
        report("SD_MTFTR", month, issued, section(settled, [(target, funded, paid, dice.figure(2e6, 6e6))])),
        report("SD_FTRMTHBOPP", month, issued, section(awards, [(7001, Decimal("12.5"), price, cost)])),
    ]
    return files, {"Congestion Rights Credit": paid, "Congestion Rights Auction": cost}


def voltage_support(month, issued, is_resettled):
    """A summary beside its two details, of which one has daily rows."""
    dice = Dice.of("VAR", month)
    load, rate = dice.figure(300, 400, 3), dice.figure(70, 90, 4)
    fixed = cents(-load * rate)
    days = [(day, dice.figure(100, 4000), -dice.figure(2, 80)) for day in dates_of(month)]
    variable = total(days, 2)
    summary = "Capacity Cost Charge; Variable Cost Charge; Capacity Cost Payment; Net VAR Settlement"
    fixed_detail = section("Network Load|MW; Rate|$/MW; Capacity Cost Charge", [(load, rate, fixed)])
    files = [
        report("SR_VARSTL", month, issued, *with_subaccount(summary, [(fixed, variable, 0, fixed + variable)])),
        report("SD_VARCCCHG", month, issued, fixed_detail),
        report("SD_VARVCCHG", month, issued, section(f"{DATE}; Pool Variable Cost; Variable Cost Charge", days)),
    ]
    return files, {"Voltage Support": fixed + variable}


def shares_of_pools(month, issued, is_resettled):
    """Shares of a pool's cost, from thousands of dollars down to a few. The last three are on no bill."""
    pools = (
        ("SD_BSCHARGE", "System Restoration", 3e6),
        ("SR_COSCHARGE", "Retained Unit Cost", 9e5),
        ("SD_FCMRELIABILITYDTL2", "Capacity Retention", 8e4),
        ("SD_IROLCIP", "Critical Facility Protection", 900),
        ("SP_PROJECTEDSHAREICR", None, 5e5),
        ("SD_FCMPRELIMCLO", None, 7e6),
        ("SD_FCMMTHREQLAOWNER", None, 4e4),
    )
    heading = "Pool Cost; Customer Load|MW; Pool Load|MW; Customer Charge"
    files, amounts = [], {}
    for name, line, size in pools:
        dice = Dice.of(name, month)
        cost, own, pool = dice.figure(size / 2, size), dice.figure(300, 400, 3), dice.figure(16000, 19000, 3)
        charge = cents(-cost * own / pool)
        files.append(report(name, month, issued, section(heading, [(cost, own, pool, charge)])))
        if line:
            amounts[line] = charge
    return files, amounts


def lines_without_reports(month, issued, is_resettled):
    """Decoys. A round fee is also a deposit in a report, and one month's interest is by chance a figure in another."""
    dice = Dice.of("no report", month)
    interest, circuit = dice.figure(10, 60), dice.figure(10, 60)
    if month.month == 10:
        circuit = interest
    files = [
        report("SD_MPLS", month, issued, section("Circuit|String; Quoted Cost", [("Primary", circuit)])),
        report("SD_FCMCLODTL", month, issued, section("Zone ID|Number; Deposit", [(8500, 500)])),
    ]
    amounts = {"Late Payment Interest": -interest, "Certificate System Costs": -dice.figure(800, 2500)}
    if month.month == 12:
        amounts["Annual Membership Fee"] = Decimal(-500)
    return files, amounts


MONTHLY = (
    schedule_2,
    schedule_3,
    network_service,
    through_or_out,
    auction_revenue,
    ftrs,
    voltage_support,
    shares_of_pools,
    lines_without_reports,
)

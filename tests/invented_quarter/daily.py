"""The daily reports. Each function gives a day's files, and what they settle by invoice line.

The headers of the reserve and NCPC summaries are those of the ISO's samples, less some sections and columns. All other
headers are invented.
"""

import calendar

from documented_month.schedule import hours_of

from .forms import HOUR, SUBACCOUNT, SUBACCOUNTS, ZONES, Dice, cents, report, section, total

GENERATION, RETAIL = SUBACCOUNTS
ASSET = "Asset ID|Number; Asset Name|String"
UNIT = (111, "INVENTED UNIT")


def hourly_load(day, is_resettled):
    dice, correction = Dice.of("load", day), Dice.of("correction", day)
    load = {hour: -dice.figure(180, 420, 3) for hour in hours_of(day)}
    if is_resettled:
        return {hour: mwh + correction.figure(-9, 5, 3) for hour, mwh in load.items()}
    return load


def reserves(day, issued, is_resettled):
    """Reserves have a price in only a few hours."""
    dice = Dice.of("reserves", day)
    pool, customer, subaccounts, assets, zones, products = [], [], [], [], [], []
    for hour, load in hourly_load(day, is_resettled).items():
        is_priced = hour == "18" or dice.random() < 0.2
        rate = dice.figure(0.02, 1.9, 5) if is_priced else 0
        credit = cents(dice.figure(5, 30, 1) * rate * 9)
        charge = cents(load * rate)
        pool.append((hour, "TMSR", cents(rate * dice.figure(11000, 15000))))
        customer.append((hour, credit, charge, credit + charge))
        subaccounts += [(*GENERATION, hour, credit, 0, credit), (*RETAIL, hour, 0, charge, charge)]
        assets.append((hour, *UNIT, *GENERATION, credit, 0, 0, credit))
        zones.append((hour, *ZONES[0], load, 0, load, charge))
        products.append((hour, "TMSR", *ZONES[0], load, rate, charge))
    settlement = "Real-Time Reserve Credit; Real-Time Reserve Charge; Net Settlement"
    by_product = "Real-Time TMSR Credit; Real-Time TMNSR Credit; Real-Time TMOR Credit; Real-Time Reserve Credit"
    zone, allocation = "Load Zone ID|Number; Load Zone Name|String", "Reserve Charge Allocation MW|MWh"
    summary = (
        section(f"{HOUR}; Product Type|String; Real-Time Reserve Credit", pool),
        section(f"{HOUR}; {settlement}", customer),
        section(f"{SUBACCOUNT}; {HOUR}; {settlement}", sorted(subaccounts, key=lambda row: row[0])),
        section(f"{HOUR}; {ASSET}; {SUBACCOUNT}; {by_product}", assets),
    )
    obligation = "Customer Real-Time Load Obligation|MWh; ARD Reserve Designation|MWh"
    priced = "Real-Time Reserve Charge Rate|$/MWh; Real-Time Reserve Charge"
    charges = (
        section(f"{HOUR}; {zone}; {obligation}; {allocation}; Total Real-Time Reserve Charge", zones),
        section(f"{HOUR}; Product Type|String; {zone}; {allocation}; {priced}", products),
    )
    files = [report("SR_RSVSTL2", day, issued, *summary), report("SR_RSVCHARGE2", day, issued, *charges)]
    return files, {"Operating Reserves": total(customer, 3)}


def _ncpc(market, names, day, issued, load):
    """The unit is paid on some days, and only those have a payment report. On the others the net is the charge."""
    dice = Dice.of("NCPC", market, day)
    pool_credits, pool_load = dice.figure(8000, 90000), -dice.figure(280000, 360000, 3)
    economic = cents(-pool_credits * load / pool_load)
    local = -dice.figure(5, 90) if dice.random() < 0.15 else 0
    payments = []
    if dice.random() < 0.25:
        for hour in ("17", "18", "19"):
            cost, revenue = dice.figure(3000, 4000), dice.figure(2000, 2900)
            payments.append((hour, *UNIT, cost, revenue, cost - revenue))
    charge, credit = economic + local, total(payments, 5)
    kinds = ("Economic", "LSCPR", "SCR", "Non-VAR")
    headers = [f"{market} {kind} NCPC {side}" for side in ("Charge", "Credit") for kind in kinds]
    headers += [f"Net {market} Non-VAR NCPC Settlement", f"{market} LV VAR NCPC Credit", f"{market} HV VAR NCPC Credit"]
    charges, credits, nothing = (economic, local, 0, charge), (credit, 0, 0, credit), (0, 0, 0, 0)
    share = (
        f"Pool {market} Economic NCPC Credits; Participant {market} Load Obligation for Charge Allocation|MWh; "
        f"Pool {market} Load Obligation for Charge Allocation|MWh; Participant {market} Economic NCPC Charge"
    )
    summary = (
        section(
            "; ".join(f"Participant {header}" for header in headers), [(*charges, *credits, charge + credit, 0, 0)]
        ),
        section(share, [(pool_credits, load, pool_load, economic)]),
        section(
            "; ".join([SUBACCOUNT, *headers]),
            [(*GENERATION, *nothing, *credits, credit, 0, 0), (*RETAIL, *charges, *nothing, charge, 0, 0)],
        ),
    )
    files = [report(names[0], day, issued, *summary)]
    if payments:
        detail = section(f"{HOUR}; {ASSET}; Hourly Cost; Hourly Revenue; NCPC Credit", payments)
        files.append(report(names[1], day, issued, detail))
    return files, {f"{market} Uplift": charge + credit}


def day_ahead_ncpc(day, issued, is_resettled):
    load = -Dice.of("cleared", day).figure(6000, 8000, 1)
    return _ncpc("Day-Ahead", ("SR_DANCPCSTLMNTSUM", "SD_DANCPCPYMT"), day, issued, load)


def real_time_ncpc(day, issued, is_resettled):
    load = sum(hourly_load(day, is_resettled).values())
    return _ncpc("Real-Time", ("SR_RTNCPCSTLMNTSUM", "SD_RTNCPCPYMTHR"), day, issued, load)


def regulation(day, issued, is_resettled):
    """The line is a credit plus a charge, and no column holds their sum."""
    dice = Dice.of("regulation", day)
    customer, unit = [], []
    for hour, load in hourly_load(day, is_resettled).items():
        rate, capacity, price = dice.figure(0.08, 0.6, 5), dice.figure(1, 4, 1), dice.figure(8, 30)
        credit = cents(capacity * price)
        customer.append((hour, cents(rate * dice.figure(11000, 15000)), load, rate, cents(load * rate), credit))
        unit.append((hour, *UNIT, capacity, price, credit))
    summary = (
        f"{HOUR}; Pool Regulation Cost; Load Obligation|MWh; Charge Rate|$/MWh; Regulation Charge; Regulation Credit"
    )
    detail = f"{HOUR}; {ASSET}; Capacity|MW; Clearing Price|$/MWh; Capacity Credit"
    files = [
        report("SR_REGSUMMARY", day, issued, section(summary, customer)),
        report("SD_REGHRLYDTL", day, issued, section(detail, unit)),
    ]
    return files, {"Regulation Market": total(customer, 4) + total(customer, 5)}


def capacity(day, issued, is_resettled):
    """The credit is the same on every day of a month, and the charge moves a little as customers come and go."""
    month, dice = Dice.of("capacity", day.month), Dice.of("capacity", day)
    days = calendar.monthrange(day.year, day.month)[1]
    credit = cents(month.figure(40, 60, 3) * 2591 / days)
    zones = []
    for zone in ((8500, "Rest-of-Pool"), (8506, "Southeast New England")):
        obligation, rate = -month.figure(150, 300, 3) + dice.figure(0, 2, 3), month.figure(85, 130, 4)
        zones.append((*zone, obligation, rate, cents(obligation * rate)))
    charge = total(zones, 4)
    summary = "Daily Supply Credit; Daily Load Charge; Net Daily Settlement"
    detail = "Capacity Zone ID|Number; Capacity Zone Name|String; Load Obligation|MW; Daily Rate|$/MW; Zone Charge"
    files = [
        report("SR_FCMDLYSTLSUM", day, issued, section(summary, [(credit, charge, credit + charge)])),
        report("SD_FCMDLYCHRGSTLDTL", day, issued, section(detail, zones)),
    ]
    for subaccount, row in ((GENERATION, (credit, 0, credit)), (RETAIL, (0, charge, charge))):
        own = section(f"{SUBACCOUNT}; {summary}", [(*subaccount, *row)])
        files.append(report("SR_FCMDLYSTLSUMSUB", day, issued, own, subaccount=subaccount[0]))
    return files, {"Daily Capacity Credit": credit, "Daily Capacity Charge": charge}


def reallocation(day, issued, is_resettled):
    """A few dollars, on about one day in four."""
    dice = Dice.of("reallocation", day)
    if dice.random() > 0.25:
        return [], {}
    pool, own, everyone = dice.figure(100, 900), dice.figure(20, 90, 3), dice.figure(5000, 9000, 3)
    charge = cents(-pool * own / everyone)
    heading = "Pool Reallocated Dollars; Deviation|MWh; Pool Deviation|MWh; Reallocation Charge"
    file = report("SD_RTNCPCREALLOCATE", day, issued, section(heading, [(pool, own, everyone, charge)]))
    return [file], {"Uplift Reallocation": charge}


def inventoried_energy(day, issued, is_resettled):
    """A winter programme, which starts in December."""
    if day.month != 12:
        return [], {}
    load, rate = sum(hourly_load(day, is_resettled).values()), Dice.of("inventory", day).figure(1, 3, 5)
    heading = "Load Obligation|MWh; Charge Rate|$/MWh; Base Charge; Spot Charge; Total Charge"
    charge = cents(load * rate)
    file = report("SR_INVENERGYSUMMARY", day, issued, section(heading, [(load, rate, charge, 0, charge)]))
    return [file], {"Stored Fuel Programme": charge}


def position(day, issued, is_resettled):
    """A decoy, on Fridays: dollars that are on no bill."""
    if day.weekday() != 4:
        return [], {}
    dice = Dice.of("position", day)
    rows = [("Market", dice.figure(1000, 90000), 500)]
    heading = "Requirement Type|String; Requirement; Minimum Deposit"
    return [report("FA_FTRPREAWDREQ", day, issued, section(heading, rows))], {}


DAILY = (reserves, day_ahead_ncpc, real_time_ncpc, regulation, capacity, reallocation, inventoried_energy, position)

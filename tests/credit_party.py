"""An invented ERCOT counter-party: its worksheet, and its exposure by arithmetic that shares nothing with the spec."""

import random
from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import ROUND_CEILING, ROUND_HALF_UP, Decimal, localcontext

PROTOCOLS = {
    "T1": 2,
    "T2": 5,
    "T3": 5,
    "T4": 1,
    "T6": 2,
    "n": 14,
    "BTCF": Decimal("0.8"),
    "lrqurta": 40,
    "lrt": 20,
    "DF": 0,
    "M2": 9,
}
AWARDS = ("Energy Offer", "Three-Part Offer", "Energy Bid", "PTP Obligation", "AS-Only Offer")


@dataclass
class Party:
    """`items` are the typed cells of the lists, by name. `tables` have each block's rows, as far as they are typed."""

    day: date
    items: dict = field(default_factory=dict)
    tables: dict = field(default_factory=dict)

    def ago(self, days):
        return self.day - timedelta(days)

    def typed_into(self, empty):
        """The rows of an empty worksheet, with this party's inputs."""
        rows, block, in_list = [], None, False
        for row in map(list, filter(None, empty)):
            if row[0].startswith("["):
                block, in_list = row[0][1:-1], False
                rows.append([])
            rows.append(row)
            if row[0] == "Date":
                row[1] = self.day
            elif in_list:
                row[1] = self.items.get(row[0], "")
            elif row[0] == "Item":
                in_list = True
            elif block in self.tables and len(row) > 1:
                rows += [[*typed, *[""] * (len(row) - len(typed))] for typed in self.tables[block]]
        return [[str(cell) for cell in row] for row in rows]


def invent(role, day, *, days_active=900, intervals=2, seed=1):
    """Each table runs past its period, with larger figures the older they are, so that a day too many shows."""
    chance = random.Random(f"{role}{day}{seed}")

    def amount(low, high, decimals=2):
        return Decimal(chance.randint(low * 10**decimals, high * 10**decimals)).scaleb(-decimals)

    party = Party(day)
    loads, generates = role in ("Load", "Both"), role in ("Generation", "Both")
    party.items = {
        "Role": role,
        "CRR Account": "No",
        "Offer Cap": "Normal",
        "Past Factors": "Own",
        "First Activity Day": party.ago(days_active - 1),
        "Last Real-Time Statement Day": party.ago(6),
        "Last Day-Ahead Statement Day": party.ago(3),
        "RFAF": Decimal("1.07"),
        "DFAF": Decimal("0.96"),
        "MAF": Decimal("1.15"),
        "M1a": 12,
        "OIA": amount(10_000, 90_000),
        "Uplift Within a Year": amount(1_000, 9_000),
        "Later Uplift": amount(10_000, 90_000),
        "Five Years of Uplift": amount(5_000, 20_000),
        "Security": Decimal(9_000_000),
        "Secured Security": Decimal(6_000_000),
    }
    if role != "Trader":
        party.items |= {"CARD": amount(-9_000, -1_000), "ILE": amount(100, 900)}
    if loads:
        party.items["ESI IDs"] = 250_000
    if generates:
        party.items["NUCADJ"] = Decimal("0.35")

    def ages(newest, oldest):
        return range(min(oldest, days_active - 1), newest - 1, -1)

    def daily(age):
        if role == "Generation":
            return amount(-40_000, -39_500) + 600 * age
        return amount(20_000, 20_500) + 600 * age

    slots = [(party.ago(age), number) for age in ages(5, 20) for number in range(1, intervals + 1)]
    party.tables = {
        "Real-Time Statements": [(party.ago(age), daily(age)) for age in ages(6, 62)],
        "Look-back": [
            *((party.ago(age), party.ago(age + 6), 1 + Decimal(age) / 50, 14 + age // 20) for age in ages(1, 42)),
            (day,),
        ],
        "Real-Time Estimates": [(party.ago(age), amount(-30_000, 40_000)) for age in ages(1, 9)],
        "Day-Ahead Statements": [(party.ago(age), amount(-20_000, 60_000)) for age in ages(3, 11)],
        "Day-Ahead Estimates": [(party.ago(age), amount(-20_000, 60_000)) for age in ages(-1, 3)],
        "Resettlements": [
            (kind, party.ago(age + lag), party.ago(age), amount(-300, 500))
            for kind, lag in (("Final", 55), ("True-Up", 180))
            for age in (21, 20, 7, 0)
            if age + lag < days_active
        ],
        "Meters": [
            (
                *slot,
                "POINT_A",
                amount(50, 400, 3) if loads else "",
                amount(0, 500, 3) if generates else "",
                amount(-9, 90),
            )
            for slot in slots
            if loads or generates
        ],
        "Trades": [(*slot, "HUB_A", amount(0, 90, 1), amount(0, 90, 1), amount(-9, 90)) for slot in slots],
        "Day-Ahead Awards": [
            (*slot, chance.choice(AWARDS), "HUB_A", amount(0, 90, 1), amount(-9, 20)) for slot in slots
        ],
    }
    return party


def exposure(party):
    """The party's results by their names in the worksheet, to the cent."""
    with localcontext(prec=60):
        given = PROTOCOLS | party.items
        results = _minimum(party, given)
        results |= _liability(party, given)
        results |= _totals(given, mce=results["MCE"], eal=results["EAL"])
        return {name: Decimal(value).quantize(Decimal("0.01"), ROUND_HALF_UP) for name, value in results.items()}


def _days_to(last, count):
    return [last - timedelta(back) for back in range(count)]


def _m1(given):
    if "M1" in given:
        return given["M1"]
    if given["Role"] not in ("Load", "Both"):
        return given["M1a"]
    u = Decimal(given["ESI IDs"]) / 100_000
    m1b = min(8, (2 + max(1, (u + 1) / 2)) * (1 - given["DF"]))
    return given["M1a"] + Decimal(m1b).to_integral_value(ROUND_CEILING)


def _iel(given):
    floor = Decimal("0.1") if given["Role"] == "Both" else Decimal("0.2")
    mwh = sum(
        given[size] * max(floor, given[ratio]) for size, ratio in (("DEL", "RTEFL"), ("DEG", "RTEFG")) if size in given
    )
    return mwh * given["RTAEP"] * (_m1(given) + given["M2"])


def _look_back(party, given):
    """RFAF x RTLE, and URTA, as they were on each day."""
    statements = dict(party.tables["Real-Time Statements"])
    rtle, urta = {}, {}
    for day, *then in party.tables["Look-back"]:
        last, rfaf, m1 = then or (given["Last Real-Time Statement Day"], given["RFAF"], _m1(given))
        if given["Past Factors"] == "Current":
            rfaf, m1 = given["RFAF"], _m1(given)
        average = sum(statements.get(each, Decimal(0)) for each in _days_to(last, 14)) / 14
        rtle[day], urta[day] = rfaf * m1 * average, given["M2"] * average
    return rtle, urta


def _liability(party, given):
    today, tables, is_trader = party.day, party.tables, given["Role"] == "Trader"
    is_summer = date(today.year, 5, 16) <= today <= date(today.year, 9, 15)
    rtle_days = given["lrt"] if is_trader else given.get("lrqrtle", 40 if is_summer else 20)
    urta_days = given["lrt"] if is_trader else given["lrqurta"]
    rtles, urtas = _look_back(party, given)
    rtle = max(rtles[day] for day in _days_to(today, rtle_days) if day in rtles)
    urta = max(urtas[day] for day in _days_to(today, urta_days) if day in urtas)

    marked = {day: rtl * Decimal("1.1" if rtl > 0 else "0.9") for day, rtl in tables["Real-Time Estimates"]}
    rtlf = Decimal("1.5") * sum(marked[day] for day in sorted(marked)[-7:])
    rtlcns = sum(rtl for day, rtl in marked.items() if given["Last Real-Time Statement Day"] < day < today)
    dale = _m1(given) * sum((net for _, net in tables["Day-Ahead Statements"][-7:]), Decimal(0)) / 7
    udaa = sum(dal for day, dal in tables["Day-Ahead Estimates"] if day > given["Last Day-Ahead Statement Day"])
    to_come = {}
    for kind, days in (("Final", 55), ("True-Up", 180)):
        changes = [row[3] for row in tables["Resettlements"] if row[0] == kind and row[2] in _days_to(today, 21)]
        to_come[kind] = days * sum(changes) / len(changes) if changes else 0

    forward, out, ile = [rtle, rtlf], given["OIA"] + udaa + sum(to_come.values()), 0
    if not is_trader:
        out, ile = out + given["CARD"], given["ILE"]
        if given["First Activity Day"] in _days_to(today, 40):
            forward.append(_iel(given))
    of_qses = max(forward) + given["DFAF"] * dale + max(rtlcns, urta) + out + ile
    return {
        "M1": _m1(given),
        "Highest RTLE": rtle,
        "RTLF": rtlf,
        "Forward Term": max(forward),
        "DALE": dale,
        "RTLCNS": rtlcns,
        "Highest URTA": urta,
        "UDAA": udaa,
        "UFA": to_come["Final"],
        "UTA": to_come["True-Up"],
        "OUT": out,
        "EALt" if is_trader else "EALq": of_qses,
        "EAL": of_qses + given.get("CRR OIA", 0) + given.get("CRR UDAA", 0),
    }


def _minimum(party, given):
    days = _days_to(given["Last Real-Time Statement Day"], given["n"])
    nucadj, t5 = given.get("NUCADJ", 0), 5 if given["Role"] in ("Load", "Both") else 2
    a = b = c = d = Decimal(0)
    for day, _, _, load, generation, price in party.tables["Meters"]:
        if day in days:
            load, generation = load or 0, generation or 0
            a += load * given["T6"] * price
            b += (load * given["T2"] - generation * (1 - nucadj) * given["T3"]) * price
            c += generation * nucadj * given["T1"] * price
    for day, _, _, sold, bought, price in party.tables["Trades"]:
        if day in days:
            b += (sold - bought) * (1 if sold > bought else given["BTCF"]) * price * t5
    for day, _, award, _, mwh, spread in party.tables["Day-Ahead Awards"]:
        if day in days:
            d += (-1 if award == "Energy Bid" else 1) * mwh * spread * given["T4"]
    a, b, c, d = (total / given["n"] for total in (a, b, c, d))
    imce = 0
    if given["Role"] == "Trader":
        imce = (2000 if given["Offer Cap"] == "Low" else 5000) * 50 * Decimal("0.09")
    mce = max(given["RFAF"] * given["MAF"] * max(a, b, c, d), given["MAF"] * imce)
    return {"Load Term": a, "Net Position Term": b, "Generation Term": c, "Day-Ahead Term": d, "IMCE": imce, "MCE": mce}


def _totals(given, *, mce, eal):
    pul = given["Uplift Within a Year"] + min(given["Later Uplift"] / 4, given["Five Years of Uplift"])
    tpea = given.get("TPEA", max(0, mce, max(0, eal)) + pul)
    tpes = max(0, given.get("FCE", 0)) + (500_000 if given["CRR Account"] == "Yes" else 200_000)
    trades, more = given.get("CRR Trade Exposure", 0), Decimal("1.1")
    remainder = given["Security"] - tpes - trades - given.get("Locked for Auction", 0)
    return {
        "PUL": pul,
        "TPEA": tpea,
        "TPES": tpes,
        "TPE": tpea + tpes,
        "ACLC": max(0, given["Secured Security"] - more * tpes - trades - max(0, more * tpea)),
        "ACLD": max(0, remainder - Decimal("0.1") * tpes - more * tpea),
    }

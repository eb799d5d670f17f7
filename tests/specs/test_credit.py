"""Today's ERCOT credit exposure, typed into the empty worksheet and set against independent arithmetic."""

import re
from datetime import date
from decimal import Decimal
from functools import cache

import pytest
from credit_party import Party, exposure, invent
from support import EXAMPLES, cli, rows_of, serious, text_of, write

import tieout

SUMMER, WINTER = date(2026, 8, 20), date(2027, 1, 12)
CRR_ACCOUNT = {
    "CRR Account": "Yes",
    "CRR OIA": Decimal("4100.10"),
    "CRR UDAA": Decimal("-900.35"),
    "FCE": Decimal("75000.25"),
    "CRR Trade Exposure": Decimal(12_000),
    "Locked for Auction": Decimal(300_000),
}


@cache
def empty():
    return rows_of(cli("specs", "worksheet", "ERCOT_EXPOSURE").stdout_bytes.decode("utf-8-sig"))


class Filling:
    """What `fill` says of a party, and the `values` and binding `terms` that it writes in the lists."""

    def __init__(self, folder, party):
        self.typed = party.typed_into(empty())
        self.path = folder / "filled.csv"
        source = write(folder / "typed.csv", text_of(self.typed))
        result = cli("fill", source, "--out", self.path, "--force")
        self.said, self.exit_code = result.output, result.exit_code
        rows = rows_of(self.path.read_text("utf-8-sig")) if self.path.exists() else []
        self.values = {row[0]: row[1] for row in rows if len(row) > 1}
        self.terms = {row[0]: row[2] for row in rows if len(row) == 4}

    def line(self, *start):
        return 1 + [row[: len(start)] for row in self.typed].index(list(map(str, start)))


def agreed(folder, party):
    filling, expected = Filling(folder, party), exposure(party)
    assert filling.exit_code == 0, filling.said
    assert {name: Decimal(filling.values[name]) for name in expected} == expected
    return filling


@pytest.mark.parametrize("role", ["Load", "Generation", "Trader"])
@pytest.mark.parametrize(
    ("day", "look_back"),
    [(date(2027, 5, 15), 20), (date(2027, 5, 16), 40), (date(2026, 9, 15), 40), (date(2026, 9, 16), 20)],
    ids=str,
)
def test_each_role_on_each_side_of_the_summer_look_back(tmp_path, role, day, look_back):
    party = invent(role, day)
    filling = agreed(tmp_path, party)
    assert "warning" not in filling.said
    assert filling.values["lrqrtle"] == str(look_back)
    if role != "Generation":
        # The older the day, the higher its RTLE, so the oldest that counts is the one that binds.
        oldest = party.ago((20 if role == "Trader" else look_back) - 1)
        assert filling.terms["Highest RTLE"] == f"Day {oldest}"


def test_a_generator_that_is_owed_money_is_held_to_its_minimum(tmp_path):
    party = invent("Generation", WINTER)
    party.tables["Day-Ahead Statements"] = [(day, Decimal(-90_000)) for day, _ in party.tables["Day-Ahead Statements"]]
    party.tables["Real-Time Estimates"] = [(day, Decimal(-8_000)) for day, _ in party.tables["Real-Time Estimates"]]
    filling = agreed(tmp_path, party)
    # An IEL that has run out is not a zero that could bind.
    assert (filling.values["Forward Term"], filling.terms["Forward Term"]) == ("-75600.00", "RTLF")
    assert (filling.terms["Activity MCE"], filling.terms["TPEA"]) == ("Generation Term", "MCE")
    assert f"MCE binds at {exposure(party)['MCE']:,}" in filling.said


def test_every_interval_of_a_fortnight_with_a_long_day(tmp_path):
    party = invent("Both", date(2026, 11, 12), intervals=96)
    party.items |= CRR_ACCOUNT | {"Past Factors": "Current"}
    party.tables["Meters"] += [(date(2026, 11, 1), n, "POINT_A", 900, 10, Decimal("31.5")) for n in range(97, 101)]
    party.tables["Trades"], party.tables["Day-Ahead Awards"] = party.tables["Trades"][::9], []
    party.tables["Real-Time Estimates"].append((party.day, Decimal("5000.50")))
    agreed(tmp_path, party)


@pytest.mark.parametrize(
    ("role", "days_active", "term"),
    [("Load", 3, "IEL"), ("Both", 40, "IEL"), ("Both", 41, "Highest RTLE")],
)
def test_the_initial_liability_counts_for_40_days(tmp_path, role, days_active, term):
    party = invent(role, SUMMER, days_active=days_active)
    party.items |= {"RTAEP": Decimal("41.25"), "DEL": Decimal(9_000), "RTEFL": Decimal("0.15")}
    if role == "Both":
        party.items |= {"DEG": Decimal(7_000), "RTEFG": Decimal("0.05")}
    assert agreed(tmp_path, party).terms["Forward Term"] == term


@pytest.mark.parametrize(("cap", "imce"), [("Normal", "22500.00"), ("Low", "9000.00")])
def test_a_trader_with_no_trades_has_the_initial_minimum(tmp_path, cap, imce):
    party = invent("Trader", WINTER, days_active=1)
    party.items["Offer Cap"] = cap
    filling = agreed(tmp_path, party)
    assert (filling.values["IMCE"], filling.terms["MCE"]) == (imce, "Adjusted IMCE")


@pytest.mark.parametrize(("esi_ids", "m1b"), [(50_000, 3), (250_000, 4), (2_000_000, 8), (300_000, 4), (300_001, 5)])
def test_m1b_is_rounded_up(tmp_path, esi_ids, m1b):
    typed = f"Worksheet,ERCOT_EXPOSURE\n[Party]\nRole,Load\nESI IDs,{esi_ids}\n[Parameters]\nB,\n[Liability]\nM1b,\n"
    cli("fill", write(tmp_path / "typed.csv", typed), "--out", tmp_path / "filled.csv")
    assert rows_of((tmp_path / "filled.csv").read_text())[-1] == ["M1b", str(m1b)]


def test_a_party_with_only_crrs_needs_no_table(tmp_path):
    amounts = {"Uplift Within a Year": 10, "Later Uplift": 80, "Five Years of Uplift": 70, "Security": 10**6}
    choices = {"Role": "CRR Only", "Offer Cap": "Normal", "Past Factors": "Own", "Secured Security": 700_000}
    filling = Filling(tmp_path, Party(WINTER, CRR_ACCOUNT | amounts | choices))
    tpea, tpes = Decimal("4100.10") - Decimal("900.35") + 10 + 20, Decimal("575000.25")
    assert (filling.exit_code, Decimal(filling.values["TPE"])) == (0, tpea + tpes)
    assert Decimal(filling.values["ACLC"]) == 700_000 - 12_000 - Decimal("1.1") * (tpea + tpes)


@pytest.mark.slow
def test_ercots_own_figures_are_used_and_only_questioned(tmp_path):
    party = invent("Load", SUMMER, days_active=14)
    party.items |= {"RTAEP": 30, "DEL": 50, "RTEFL": 1}
    del party.items["M1a"]
    party.items |= {"M1": 17, "T2": 4, "lrqrtle": 3, "TPEA": Decimal(8_500_000)}
    filling = agreed(tmp_path, party)
    assert (filling.terms["TPEA"], filling.terms["ACLD"]) == ("", "the floor of 0")
    assert "$8,500,000.00  as typed" in filling.said
    assert sorted(re.findall(r"warning: \S+ (\w+) is ", filling.said)) == ["T2", "TPEA", "lrqrtle"]


def test_a_blank_that_is_needed_is_named_and_gives_no_figure(tmp_path):
    party = invent("Both", WINTER, days_active=25)
    for name in ("MAF", "NUCADJ", "OIA", "ESI IDs"):
        del party.items[name]
    party.items |= {"CRR Account": "Yes", "RTAEP": 30, "DEL": 5, "RTEFL": 1, "DEG": 5}
    day, interval, point, _, generation, price = party.tables["Meters"][10]
    party.tables["Meters"][10] = (day, interval, point, "", generation, price)
    filling = Filling(tmp_path, party)
    assert filling.exit_code == 2
    assert [filling.values[name] for name in ("MCE", "EAL", "TPEA", "TPES", "TPE", "ACLC", "ACLD")] == [""] * 7
    listed = filling.said.partition("a blank is not zero:\n")[2].splitlines()[:-1]
    assert [line.strip().partition(" in [")[0] for line in listed] == [
        *("MAF", "NUCADJ", "ESI IDs", "OIA", "CRR OIA", "CRR UDAA", "FCE", "CRR Trade Exposure"),
        *("Locked for Auction", "RTEFG", "Load"),
    ]
    assert listed[-1].endswith(f"[Meters], line {filling.line(day, interval, point)}")


def test_a_day_that_a_table_lacks_is_not_a_zero(tmp_path):
    party = invent("Load", WINTER, days_active=25)
    lost = {
        "Look-back": 22,
        "Real-Time Estimates": 2,
        "Day-Ahead Statements": 9,
        "Day-Ahead Estimates": 0,
        "Meters": 19,
    }
    for block, age in (lost | {"Real-Time Statements": 19}).items():
        party.tables[block] = [row for row in party.tables[block] if row[0] != party.ago(age)]
    filling = Filling(tmp_path, party)
    results = ("Highest RTLE", "Highest URTA", "RTLF", "RTLCNS", "DALE", "UDAA", "Load Term", "TPE")
    assert (filling.exit_code, [filling.values[name] for name in results]) == (2, [""] * 8)
    assert [block for block in (*lost, "Real-Time Statements") if f"[{block}] needs" not in filling.said] == []


@pytest.mark.parametrize(
    ("day", "message"),
    [
        ("", "the file gives no Date"),
        (date(2025, 12, 4), "needs --param exposure_t1=VALUE"),
        (date(2027, 1, 11), "First Activity Day, which cannot be later"),
    ],
    ids=["none", "before the parameters", "before the first day"],
)
def test_a_date_that_will_not_do_gives_no_figure(tmp_path, day, message):
    party = invent("Trader", WINTER, days_active=1)
    party.day = day
    filling = Filling(tmp_path, party)
    assert (filling.exit_code, filling.values["TPE"], message in filling.said) == (2, "", True)


@pytest.mark.parametrize(("item", "typed"), [("MAF", "115"), ("MAF", "90%"), ("NUCADJ", "10%"), ("RFAF", "107")])
def test_a_factor_outside_its_limits_fills_nothing(tmp_path, item, typed):
    filling = Filling(tmp_path, Party(WINTER, {item: typed}))
    assert (filling.exit_code, filling.path.exists(), f"{item} is " in filling.said) == (2, False, True)


def test_a_figure_that_spills_into_the_notes_is_not_misread(tmp_path):
    path = write(tmp_path / "w.csv", "Worksheet,ERCOT_EXPOSURE\n[Amounts]\nItem,Value,Note\nOIA,8,000\nCARD,5,2026\n")
    assert [each for each in serious(tieout.check(path)) if each[0] == "bad_cell"] == [("bad_cell", 4, "OIA")]


def test_the_example_as_typed_and_as_filled(tmp_path):
    typed, filled = EXAMPLES / "worksheets/ercot-credit.csv", EXAMPLES / "worksheets/ercot-credit-filled.csv"
    assert cli("fill", typed, "--out", tmp_path / "out.csv").exit_code == 0
    assert rows_of((tmp_path / "out.csv").read_text("utf-8-sig")) == rows_of(filled.read_text("utf-8-sig"))
    result = tieout.check(filled)
    assert (list(result.findings), result.files[0].cells.not_checked) == ([], 0)

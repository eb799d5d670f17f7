"""Learning a spec from the files themselves. Every expected figure is worked out here, in fractions."""

import random
import re
from fractions import Fraction

import pytest
from support import EXAMPLES, HOURLY, cli, header_of, reports, rows_of, save, serious, text_of, with_cell, write

import tieout
from tieout.examples.mis import printed

HOURS = [f"{hour:02}" for hour in range(1, 25)]
NAME = "SD_INVENTED_000000001_2025060300_20250607120000.CSV"


def mis_text(*sections):
    """Each section is its units by header, and its rows by header."""
    lines = [["C", "SD_INVENTED - An invented report"], ["C", NAME], ["C", "Somebody"]]
    lines.append(["C", "Date: 06/03/2025 and Version: 06/07/2025 12:00:00 GMT"])
    for units, rows in sections:
        lines += [["H", *units], ["H", *units.values()]]
        lines += [["D", *(cell(row[header], unit) for header, unit in units.items())] for row in rows]
    return text_of([*lines, ["T", f"{sum(len(rows) for _, rows in sections)} lines"]])


def cell(value, unit):
    return value if isinstance(value, str) else printed(value, {"MW": 3, "%": 4}.get(unit, 2))


def figure(choose, low, high):
    return Fraction(choose.randint(low * 100, high * 100), 100)


def learned_formulas(folder):
    return [
        found for path in folder.iterdir() for found in re.findall(r'^formula = "(.*)"$', path.read_text("utf-8"), re.M)
    ]


def names_in(formula):
    return set(re.findall(r"[a-z_]+", formula))


def mismatches(result):
    return {(line, column) for code, line, column in serious(result) if code == "mismatch"}


# Invented reports

QUANTITIES = ("Alpha", "Bravo", "Carol", "Delta", "Echo")
UNITS = {"Trading Interval": "Hour End", "Asset ID": "Number", **dict.fromkeys(QUANTITIES, "MW")}
UNITS |= {"Tariff": "$/MWh", "Stake": "%", "Pot": "$"}
# For each kind: the result's unit, the words that its formula must have, and its value from three random quantities.
KINDS = {
    "signed sum": ("MW", "{a} {b} {c}", lambda row, a, b, c: a + b - c),
    "product": ("$", "{a} tariff", lambda row, a, b, c: -a * row["Tariff"]),
    "ratio": ("$/MWh", "{a} pot", lambda row, a, b, c: row["Pot"] / a),
    "percentage": ("MW", "{a} stake", lambda row, a, b, c: a * row["Stake"] / 100),
    "pro-rata share": ("$", "{a} {b} pot", lambda row, a, b, c: row["Pot"] * a / b),
    "twelfth": ("$", "{a} tariff", lambda row, a, b, c: a * row["Tariff"] / 12),
    "min": ("MW", "min {a} {b}", lambda row, a, b, c: min(a, b)),
    "max": ("MW", "max {a} {b}", lambda row, a, b, c: max(a, b)),
}


def asset_rows(choose):
    return [
        {"Trading Interval": hour, "Asset ID": asset, "Tariff": figure(choose, 10, 90), "Stake": figure(choose, 5, 95)}
        | {"Pot": figure(choose, 500, 9000)}
        | {name: figure(choose, 5, 200) for name in QUANTITIES}
        for hour in HOURS
        for asset in ("11", "12", "13")
    ]


def finds_a_planted_error(tmp_path, text, line, header):
    rows = rows_of(text)
    wrong = Fraction(rows[line - 1][header_of(rows, line).index(header)]) + 1
    path = write(tmp_path / "damaged" / NAME, with_cell(text, line, header, printed(wrong, 2)))
    return (line, header) in mismatches(tieout.check(path, specs=[tmp_path / "specs"]))


@pytest.mark.parametrize("seed", [1])
@pytest.mark.parametrize("kind", KINDS)
def test_an_invented_report_gives_its_formula_back(tmp_path, kind, seed):
    choose = random.Random(f"{kind} {seed}")
    unit, words, work_out = KINDS[kind]
    a, b, c = choose.sample(QUANTITIES, 3)
    rows = [row | {"Outcome": work_out(row, row[a], row[b], row[c])} for row in asset_rows(choose)]
    text = mis_text((UNITS | {"Outcome": unit}, rows))
    tieout.learn(write(tmp_path / NAME, text), tmp_path / "specs")
    (formula,) = learned_formulas(tmp_path / "specs")
    assert names_in(formula) == set(words.format(a=a, b=b, c=c).lower().split())
    assert finds_a_planted_error(tmp_path, text, 7 + choose.randrange(len(rows)), "Outcome")


def test_sums_by_key_and_look_ups_are_given_back(tmp_path):
    choose = random.Random(3)
    hours = {hour: {"Trading Interval": hour, "Hub Price": figure(choose, 10, 90), "All Assets": 0} for hour in HOURS}
    rows = asset_rows(choose)
    for row in rows:
        hour = hours[row["Trading Interval"]]
        hour["All Assets"] += row["Bravo"]
        row["Tariff"] = hour["Hub Price"]
    by_hour = {"Trading Interval": "Hour End", "Hub Price": "$/MWh", "All Assets": "MW"}
    text = mis_text((UNITS, rows), (by_hour, list(hours.values())))
    tieout.learn(write(tmp_path / NAME, text), tmp_path / "specs")
    assert sorted(learned_formulas(tmp_path / "specs")) == [
        "lookup(by_hour.hub_price)",
        "sum(by_asset.bravo)",
    ]
    assert finds_a_planted_error(tmp_path, text, 20, "Tariff")
    assert finds_a_planted_error(tmp_path, text, 90, "All Assets")


RANDOM_FIGURES = {
    "dense": lambda choose: figure(choose, -500, 500),
    "mostly zero": lambda choose: figure(choose, 1, 500) * (choose.random() < 0.15),
    "small integers": lambda choose: Fraction(choose.randint(0, 3)),
}


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("kind", RANDOM_FIGURES)
def test_random_figures_give_no_formula(tmp_path, kind, seed):
    choose = random.Random(f"{kind} {seed}")
    figures = {f"Figure {letter}": choose.choice(["$", "MW", "$/MWh"]) for letter in "ABCDEFGH"}
    labels = {"Trading Interval": "Hour End", "Asset ID": "Number"}
    rows = [
        {"Trading Interval": hour, "Asset ID": str(asset)} | {name: RANDOM_FIGURES[kind](choose) for name in figures}
        for hour in HOURS[: choose.choice([6, 24])]
        for asset in range(1, 2 + seed)
    ]
    tieout.learn(write(tmp_path / NAME, mis_text((labels | figures, rows))), tmp_path / "specs")
    assert learned_formulas(tmp_path / "specs") == []


def test_headers_tell_twin_columns_apart(tmp_path):
    units = {"Trading Interval": "Hour End", "Asset ID": "Number", "Ownership Share": "%", "Bids (A)": "MW"}
    units |= {"Exports (B)": "MW", "Load (C=A+B)": "MW", "Customer Share of Load": "MW"}
    twins = ("Bids (A)", "Load (C=A+B)", "Customer Share of Load")
    rows = [
        row | {"Ownership Share": 100, "Exports (B)": 0} | dict.fromkeys(twins, row["Echo"])
        for row in asset_rows(random.Random(6))
    ]
    tieout.learn(write(tmp_path / NAME, mis_text((units, rows))), tmp_path / "specs")
    assert learned_formulas(tmp_path / "specs")[-2:] == ["bids + exports", "load * ownership_share / 100"]


def test_a_row_with_a_figure_in_a_column_that_was_always_zero_is_not_checked(tmp_path):
    units = UNITS | {"Rare": "MW", "Total": "MW"}
    rows = [row | {"Rare": 0, "Total": row["Alpha"] + row["Bravo"]} for row in asset_rows(random.Random(4))]
    tieout.learn(write(tmp_path / NAME, mis_text((units, rows))), tmp_path / "specs")
    rows[0] |= {"Rare": 5, "Total": rows[0]["Total"] + 5}
    rows[1]["Total"] += 5
    result = tieout.check(write(tmp_path / NAME, mis_text((units, rows))), specs=[tmp_path / "specs"])
    assert serious(result) == [("mismatch", 8, "Total")]


# The commands


def fees(tmp_path, wrong_hour=None):
    choose, lines = random.Random(5), [["Date", "Hour", "MWh", "Price", "Amount", "Other Charge"]]
    for hour in range(1, 25):
        quantity, price, other = (figure(choose, 5, 90) for _ in range(3))
        figures = (quantity, price, quantity * price + 40 * (hour == wrong_hour), other)
        lines.append(["2025-06-03", hour, *(printed(each, 2) for each in figures)])
    return write(tmp_path / "fees.csv", text_of(lines))


def test_a_plain_table_is_learned_and_nothing_is_overwritten_without_force(tmp_path):
    command = ("specs", "learn", fees(tmp_path, wrong_hour=9), "--out", tmp_path / "specs")
    result, spec = cli(*command), tmp_path / "specs/fees.toml"
    assert result.exit_code == 0
    assert "Amount = mwh * price (held on 23, failed on 1)" in result.output
    assert "No formula was found for these dollars: Other Charge" in result.output
    assert "\n# [[line_items]]" in spec.read_text("utf-8")
    spec.write_text("# mine")
    assert (cli(*command).exit_code, spec.read_text("utf-8")) == (2, "# mine")
    assert cli(*command, "--force").exit_code == 0
    assert learned_formulas(spec.parent) == ["mwh * price"]


def test_check_learns_in_passing_only_when_asked(tmp_path):
    path = fees(tmp_path, wrong_hour=9)
    refused = cli("check", path)
    assert refused.exit_code == 2
    assert "--learn" in refused.output
    assert "held only against its own patterns" in " ".join(cli("check", path, "--learn").output.split())
    result = tieout.check(path, learn=True)
    assert serious(result) == [("mismatch", 10, "Amount")]
    assert (result.exit_code, result.net_impact) == (0, 0)


def test_several_days_of_several_reports_are_tied_to_each_other(tmp_path):
    for path in (EXAMPLES / "reports").glob("SR_RT*"):
        write(tmp_path / "in" / f"X{path.name}", re.sub(r"\bS[DR]_", r"X\g<0>", path.read_text("utf-8")))
    written = tieout.learn(tmp_path / "in", tmp_path / "specs")
    assert sorted(path.name for path in written) == ["xsr_rtcustsum.toml", "xsr_rtlocsum.toml"]
    tie = "sum(XSR_RTLOCSUM.subaccount_by_location.real_time_energy_charge_credit)"
    assert tie in learned_formulas(tmp_path / "specs")
    # The examples' one error in these reports, in the customer's row and the subaccount's.
    found = serious(tieout.check(tmp_path / "in", specs=[tmp_path / "specs"]))
    assert [column for _, _, column in found] == ["Real Time Energy Charge/Credit"] * 2


# Reports that have a spec


def respelled(header):
    for ours, theirs in {"Real Time": "RT", "Day Ahead": "DA", "Pool": "System", "Obligation": "Oblig"}.items():
        header = header.replace(ours, theirs)
    return header


@pytest.mark.slow
def test_a_summary_whose_pool_headers_are_spelled_otherwise_is_fully_checked_after_learning(tmp_path):
    def outcome(**options):
        result = tieout.check(tmp_path / "in", **options)
        # The parts of the pool's loss revenue are optional, so they are learned as new columns and show no reading.
        return sorted((each.code, each.line or 0) for each in result.findings if each.code != "reading")

    *_, summary = save(tmp_path / "in", reports(), *HOURLY)
    text = summary.read_text("utf-8")
    write(summary, with_cell(text, 12, "External Inadvertent Cost Distribution", "77.00"))
    as_usual = outcome()
    assert ("mismatch", 12) in as_usual
    rows = rows_of(summary.read_text("utf-8"))
    rows[4] = [respelled(header) if "Pool" in header else header for header in rows[4]]
    write(summary, text_of(rows))
    assert outcome() != as_usual
    (written,) = tieout.learn(tmp_path / "in", tmp_path / "specs")
    assert 'extends = "SR_RTCUSTSUM"' in written.read_text("utf-8")
    assert outcome(specs=[written.parent]) == as_usual


def test_a_new_column_of_a_known_report_gets_a_rule(tmp_path):
    (path,) = save(tmp_path / "in", reports(), "SR_RTCUSTSUM")
    assert tieout.learn(path, tmp_path / "specs") == []
    rows = rows_of(path.read_text("utf-8"))
    energy, loss = (rows[4].index(f"Real Time {word} Charge/Credit") for word in ("Energy", "Loss"))
    for row in rows[6:30]:
        row.append(printed(Fraction(row[energy]) + Fraction(row[loss]), 2))
    rows[4].append("Energy and Loss")
    rows[5].append("$")
    tieout.learn(write(path, text_of(rows)), tmp_path / "specs")
    assert len(learned_formulas(tmp_path / "specs")) == 1
    assert finds_a_planted_error(tmp_path, text_of(rows), 15, "Energy and Loss")


def test_a_draft_of_caisos_prices_passes_its_own_file(tmp_path, shared):
    (path,) = (shared / "prices/caiso").iterdir()
    assert cli("specs", "draft", path, "--out", tmp_path).exit_code == 0
    assert serious(tieout.check(path, specs=[tmp_path])) == []

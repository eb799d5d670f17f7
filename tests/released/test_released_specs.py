"""Specs as commit caae852 read them."""

import tomllib
from collections import defaultdict
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal

import pytest
from released_files import ENERGY, FIVE, RIGHT, SPECS, STORED, SUMMARY, WRONG, cli, figures, serious, write

import tieout

RULE_KEYS = """
    from before formula between at_least kind when inferred_when otherwise words allowance reason basis source
    cross_check lend
"""
KEYS = {
    "spec": """
        report layout sections format title iso notes confirmed basis source from before period timezone
        short_day_drops recognise movable_words standing supplies units parameters line_items subaccounts extends
    """,
    "section": """
        title key columns each like without rename rolls_up subaccounts_of sums single_row optional absent
        every_interval day blank basis source
    """,
    "column": f"""
        header aliases type unit decimals exact blank optional absent shared rollup roundings own choices marks
        inferred rules {RULE_KEYS}
    """,
    "rule": RULE_KEYS,
    "sum": """
        of columns from before kind when inferred_when otherwise words allowance reason basis source cross_check lend
    """,
    "subaccounts": "key columns rename",
    "unit": "decimals exact",
    "parameter": "title value values",
    "value": "value from before",
    "line_item": "name section columns aliases positive whole when basis",
}
CHOICES = {
    "layout": "mis table worksheet",
    "period": "day month",
    "basis": "documented observed inferred",
    "type": "number text id date hour_ending five_minute timestamp date_hour",
    "blank": "flagged allowed zero",
    "absent": "zero empty",
    "kind": "rounded total estimate",
    "lend": "always in_report not_to_subaccounts never",
    "positive": "credit charge",
}
# What each kind of table holds: the key, and the kind of the tables under it.
PARTS = {
    "spec": {"sections": "section", "units": "unit", "parameters": "parameter", "line_items": "line_item"},
    "section": {"columns": "column", "sums": "sum"},
    "column": {"rules": "rule"},
    "parameter": {"values": "value"},
}


def tables_in(table, kind):
    yield kind, table
    if "subaccounts" in table:
        yield "subaccounts", table["subaccounts"]
    for key, inner in PARTS.get(kind, {}).items():
        held = table.get(key, [])
        for each in held.values() if isinstance(held, dict) else held:
            yield from tables_in(each, inner)


def test_the_stored_specs_use_every_key_and_load():
    keys, values = defaultdict(set), defaultdict(set)
    for path in [*SPECS.glob("*.toml"), *(STORED / "extends").glob("*.toml")]:
        for kind, table in tables_in(tomllib.loads(path.read_text("utf-8")), "spec"):
            keys[kind] |= table.keys()
            for key in table.keys() & CHOICES.keys():
                values[key].add(table[key])
    assert keys == {kind: set(words.split()) for kind, words in KEYS.items()}
    assert values == {key: set(words.split()) for key, words in CHOICES.items()}
    assert cli("specs", "lint", SPECS, STORED / "extends").exit_code == 0


@pytest.mark.parametrize("name", ["inline", "listed"])
def test_each_kind_of_rule(name, tmp_path):
    path = write(tmp_path / f"{name}.csv", (STORED / "tables/rules.csv").read_bytes())
    result = tieout.check(path, specs=SPECS, parameters={"uplift_rate": "2"})
    assert result.files[0].report == f"XX_{name.upper()}"
    # Every row has 10 MWh at $40.
    assert sorted(figures(result)) == [
        (4, "Payment", "error", 400),
        (6, "Payment", "warning", 400),
        (7, "Allocation", "warning", 10),
        (7, "Capacity", "error", 10),
        (7, "Echo", "error", 10),
        (7, "Exempt", "error", 10),
        (7, "Tax", "error", 1),
        (7, "Uplift", "warning", 20),
    ]


def test_subaccounts_and_a_billed_total():
    assert serious(tieout.check(RIGHT, specs=SPECS)) == []
    result = tieout.check(WRONG / ENERGY, specs=SPECS)
    assert figures(result) == [(line, "Settled Amount Net", "error", 1000 + 40) for line in (8, 13)]
    assert result.net_impact == 1040 - 940


def test_sums_of_a_standing_report_dated_parameters_and_a_charge():
    result = tieout.check(RIGHT, WRONG / SUMMARY, specs=SPECS)
    assert [each for each in figures(result) if each[1] == "Hourly Fee"] == [
        (7, "Hourly Fee", "error", Decimal("2.50")),
        (8, "Hourly Fee", "error", 20 * Decimal("0.25")),
    ]
    assert [each for each in figures(result) if each[1] != "Hourly Fee"] == [(9, "Hourly Quantity", "error", 0)]
    # $1 too much in hour 1, and $1 on no quantity in hour 3. Hour 2 is not billed.
    assert result.net_impact == 1 + 1


def test_five_minute_columns():
    result = tieout.check(WRONG / FIVE, specs=SPECS)
    assert [each for each in figures(result) if each[0] != 12] == [
        (8, "Amount", "error", 24 * 30 // 12),
        (13, "Hourly Total", "error", 20),
    ]
    assert [(each.line, each.cause.line) for each in result.findings if each.knock_on] == [(12, 8)]
    starts = tieout.read(WRONG / FIVE, specs=SPECS).sections["intervals"]["interval_start_utc"]
    assert list(starts) == [datetime(2025, 6, 3, 4, tzinfo=UTC) + timedelta(minutes=each) for each in (0, 5, 60)]


def test_a_unit_of_the_specs_own():
    result = tieout.check(STORED / "tables/stamps.csv", specs=SPECS)
    assert figures(result) == [(4, "Energy", "error", Decimal("2.5"))]


def test_a_spec_that_extends_a_built_in_one():
    result = tieout.check(*(STORED / "extends").glob("*.CSV"), specs=STORED / "extends")
    assert figures(result) == [(11, "Others' Share", "error", -10 + 6)]


@pytest.mark.parametrize(
    ("day", "code"), [("2019-12-31", "outside_life_span"), ("2040-01-01", "outside_life_span"), ("2020-01-01", None)]
)
def test_a_specs_life_span(day, code, tmp_path):
    day, text = date.fromisoformat(day), (RIGHT / ENERGY).read_text()
    text = text.replace("20250603", f"{day:%Y%m%d}").replace("06/03/2025", f"{day:%m/%d/%Y}")
    text = text.replace("20250605", "20400605").replace("06/05/2025", "06/05/2040")
    found = serious(tieout.check(write(tmp_path / "day.csv", text), specs=SPECS))
    assert [each[0] for each in found] == ([code] if code else [])


def whole_day(folder, layout, day, hours):
    if layout == "table":
        rows = ["Date,Hour,Single,Double", *(f"{day},{hour},1,2" for hour in hours)]
        return write(folder / "day.csv", "\n".join(rows))
    name = f"XX_DAY_MIS_000099901_{day:%Y%m%d}00_20251201120000.CSV"
    rows = [
        *("C,Invented", f"C,{name}", f"C,Date: {day:%m/%d/%Y} and Version: 12/01/2025 12:00:00 GMT"),
        *("H,Hour,Single,Double", "H,Hour End,Number,Number"),
        *(f"D,{hour},1,2" for hour in hours),
        f"T,{len(hours)} lines",
    ]
    return write(folder / name, "\n".join(rows))


@pytest.mark.parametrize("layout", ["mis", "table"])
@pytest.mark.parametrize(
    ("midnight", "hours"),
    [
        (datetime(2025, 6, 3, 4, tzinfo=UTC), [*range(1, 25)]),
        (datetime(2025, 3, 9, 5, tzinfo=UTC), [1, *range(3, 25)]),
        (datetime(2025, 11, 2, 4, tzinfo=UTC), [1, 2, "02X", *range(3, 25)]),
    ],
    ids=["ordinary", "short", "long"],
)
def test_a_spec_with_no_market_keeps_new_yorks_clock(layout, midnight, hours, tmp_path):
    path = whole_day(tmp_path, layout, midnight.date(), hours)
    result = tieout.check(path, specs=SPECS)
    assert (result.exit_code, serious(result)) == (0, [])
    starts = tieout.read(path, specs=SPECS).sections["rows"]["interval_start_utc"]
    assert list(starts) == [midnight + timedelta(hours=each) for each in range(len(hours))]


@pytest.mark.parametrize("layout", ["mis", "table"])
def test_a_spec_with_no_market_has_no_hour_2_on_the_short_day(layout, tmp_path):
    path = whole_day(tmp_path, layout, date(2025, 3, 9), [1, 2, *range(4, 25)])
    assert "bad_hour" in [each[0] for each in serious(tieout.check(path, specs=SPECS))]


def test_a_spec_may_drop_hour_3_instead(tmp_path):
    text = (STORED / "tables/prices.csv").read_text().replace("06/03/2025", "03/09/2025")
    assert serious(tieout.check(write(tmp_path / "2.csv", text), specs=SPECS)) == []
    found = serious(tieout.check(write(tmp_path / "3.csv", text.replace(",02,", ",03,")), specs=SPECS))
    assert found == [("bad_hour", 6, "Hour Ending")]

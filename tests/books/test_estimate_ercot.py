"""`estimate` by ERCOT's formulas. Its amounts are what the customer pays, so Tieout's have the other sign."""

import json
from decimal import Decimal

import pytest
from support import EXAMPLES, write

import tieout

DAY_AHEAD = "DeliveryDate,HourEnding,SettlementPoint,SettlementPointPrice,DSTFlag\n"
REAL_TIME = (
    "DeliveryDate,DeliveryHour,DeliveryInterval,SettlementPointName,SettlementPointType,SettlementPointPrice,DSTFlag\n"
)
# In hour 12: each point's day-ahead price, and the real-time ones of the four intervals.
POINTS = {
    ("HB_A", "HU"): ("26.02", (20, 22, 24, 30)),
    ("HB_B", "HU"): ("26.36", (21, 21, 21, 21)),
    ("LZ_C", "LZ"): ("30", (40, 41, 42, 43)),
    ("LZ_C", "LZEW"): (None, (50, 51, 52, 53)),
    ("UNIT_RN", "RN"): ("10", (5, 6, 7, 8)),
}


@pytest.fixture
def estimate(tmp_path):
    day_ahead = [f"06/03/2026,12:00,{point},{price},N\n" for (point, _), (price, _) in POINTS.items() if price]
    real_time = [
        f"06/03/2026,12,{count},{point},{kind},{price},N\n"
        for (point, kind), (_, prices) in POINTS.items()
        for count, price in enumerate(prices, 1)
    ]
    write(tmp_path / "prices/da.csv", DAY_AHEAD + "".join(day_ahead))
    write(tmp_path / "prices/rt.csv", REAL_TIME + "".join(real_time))

    def of(*texts, **options):
        own = [write(tmp_path / f"own{count}.csv", text) for count, text in enumerate(texts)]
        return tieout.estimate(tmp_path / "prices", own, **options)

    return of


def hourly(headers, *rows):
    return f"Date,Hour Ending,{headers}\n" + "".join(f"2026-06-03,12,{row}\n" for row in rows)


def quarters(headers, *rows):
    """Each row is for all four intervals, unless it is a list with one for each."""
    lines = (f"2026-06-03,12,{at + 1},{row if isinstance(row, str) else row[at]}\n" for row in rows for at in range(4))
    return f"Date,Hour Ending,Interval,Settlement Point,{headers}\n" + "".join(lines)


def paid(result):
    return {item: -amount for item, amount in result.by_line_item.items()}


def errors(result):
    return [each.code for each in result.findings if each.severity == "error"]


def test_a_purchase_of_54_mw_at_26_02(estimate):
    assert paid(estimate(hourly("Settlement Point,DAEP", "HB_A,54"))) == {
        "DAEPAMT": Decimal("1405.08"),
        "RTEIAMT": -Decimal(54 * (20 + 22 + 24 + 30)) / 4,
    }


def test_an_obligation_of_150_mw_at_34_cents(estimate):
    result = estimate(hourly("Source,Sink,RTOBL", "HB_A,HB_B,150"))
    assert paid(result) == {"DARTOBLAMT": 51, "RTOBLAMT": -(21 - 24) * 150}
    assert ([each.message for each in result.findings], result.exit_code) == (
        ["Left out at HB_A to HB_B, and so taken as zero: RTOBLLO."],
        0,
    )


def test_an_obligation_linked_to_an_option_has_no_negative_price(estimate):
    result = estimate(hourly("Source,Sink,RTOBLLO", "HB_A,HB_B,10", "HB_B,HB_A,100"))
    assert paid(result) == {"DARTOBLLOAMT": Decimal("3.40"), "RTOBLLOAMT": -300}


@pytest.mark.parametrize(
    ("headers", "row", "amount"),
    [("DAEP,RTAML", "LZ_HOUSTON,100,30", "141.75"), ("RTQQES", "HB_HOUSTON,40", "290.00")],
)
@pytest.mark.parametrize("time", ["Date,Hour Ending,Interval|09/29/2026,12,1", "Interval Start|2026-09-29 11:00"])
def test_one_interval_on_the_real_prices(shared, tmp_path, time, headers, row, amount):
    header, cells = time.split("|")
    own = write(tmp_path / "own.csv", f"{header},Settlement Point,{headers}\n{cells},{row}\n")
    assert paid(tieout.estimate(shared / "prices/ercot/np6-905-cd.csv", own))["RTEIAMT"] == Decimal(amount)


def test_a_load_zone_settles_schedules_and_meters_at_different_prices(estimate):
    result = estimate(
        hourly("Settlement Point,DAEP,DAES", "LZ_C,100,8"),
        quarters("RTQQEP,RTQQES,SSSK,SSSR,RTAML,RTAMLESRNW,RTMGSOGZ", "LZ_C,12,4,2,6,30,1,2"),
        parameters={"LAFF": "0.63"},
    )
    scheduled, metered = Decimal(2 + 100 + 12 - 6 - 8 - 4) / 4, 2 - (30 - 1)
    assert paid(result) == {
        "DAESAMT": -8 * 30,
        "DAEPAMT": 100 * 30,
        "RTEIAMT": -(166 * scheduled + 206 * metered),
        "ESACAMT": Decimal("0.63") * 120,
    }


@pytest.mark.parametrize(
    ("headers", "row", "revenue"),
    [
        ("RESMEB", "11", 11 * 26),
        ("RESMEB,RTRMPR", "11,9.5", 11 * 38),
        ("MEB,MEBC,GSPLITPER,RTRMPR", "21,1,50%,9.5", 11 * 38),
        ("MEB,GSPLITPER,RESMEB", "22,0.5,11", 11 * 26),
        ("MEB", "-2", 0),
        ("MEBL,MEBR,RTRMPRESR", "-3,-1,2", -4 * 8),
    ],
)
def test_a_resource_node_settles_its_meters_at_their_own_price(estimate, headers, row, revenue):
    result = estimate(quarters(f"DAES,{headers}", f"UNIT_RN,40,{row}"))
    assert paid(result) == {"DAESAMT": -400, "RTEIAMT": -(revenue - 10 * 26)}


def test_the_fee_has_no_default_and_its_floor_is_outside_the_sum(estimate, tmp_path):
    positions = quarters("RTAML", ["LZ_C,10", "LZ_C,10", "LZ_C,1", "LZ_C,0"], "LZ_D,-4")
    path = tmp_path / "prices/rt.csv"
    path.write_text(path.read_text() + "".join(f"06/03/2026,12,{at},LZ_D,LZEW,1,N\n" for at in (1, 2, 3, 4)))
    assert paid(estimate(positions, parameters={"LAFF": 2}))["ESACAMT"] == 2 * (6 + 6 + 0 + 0)
    without = estimate(positions)
    assert ("ESACAMT" in without.by_line_item, without.complete, without.exit_code) == (False, False, 0)
    assert [each.message for each in without.findings if each.code == "not_estimated"] == [
        "The estimate has no ESACAMT: it needs --param LAFF=VALUE (the rate of the administration fee, in $/MWh)."
    ]


def test_an_award_is_for_its_hour_however_many_rows_print_it(estimate):
    for cells in (["HB_A,54"] * 4, ["HB_A,54", "HB_A,", "HB_A,", "HB_A,"]):
        assert paid(estimate(quarters("DAEP", cells))) == {"DAEPAMT": Decimal("1405.08"), "RTEIAMT": -54 * 24}
    uneven = estimate(quarters("DAEP", ["HB_A,54", "HB_A,0", "HB_A,0", "HB_A,0"]))
    assert (uneven.total, errors(uneven)) == (None, ["no_position"])


@pytest.mark.parametrize(
    ("texts", "code"),
    [
        ([quarters("RTAML", "HB_A,30")], "no_price"),
        ([quarters("RESMEB", "LZ_C,30")], "not_estimated"),
        ([quarters("RTQQES", "HB_A,-40")], "out_of_range"),
        ([quarters("RTQQEP,RTAML", "LZ_C,100,")], "no_position"),
        ([quarters("RTQQEP,Load", "LZ_C,100,30")], "own_column"),
        ([quarters("RTQQEP,RTAML (kVA)", "LZ_C,100,30")], "own_column"),
        ([quarters("RTQQEP", "LZ_C,100"), "These meters are not ready."], "unreadable"),
        ([quarters("RESMEB,RTRMPR", ["UNIT_RN,0,9", *["UNIT_RN,5,"] * 3])], "no_position"),
    ],
)
def test_what_would_be_a_wrong_figure_is_no_figure(estimate, texts, code):
    result = estimate(*texts)
    assert ("RTEIAMT" in result.by_line_item, errors(result), result.exit_code) == (False, [code], 2)


@pytest.mark.parametrize("meters", [None, quarters("Usage (kVA)", "LZ_C,30")])
def test_awards_are_not_settled_without_a_file_that_may_hold_the_load(estimate, tmp_path, meters):
    own = [write(tmp_path / "awards.csv", hourly("Settlement Point,DAEP", "LZ_C,100")), tmp_path / "meters.csv"]
    assert tieout.ledger(tmp_path / "prices", own=own[0]).estimated == -3000 + 25 * 166
    if meters:
        write(own[1], meters)
    result, ledger = tieout.estimate(tmp_path / "prices", own), tieout.ledger(tmp_path / "prices", own=own)
    assert (result.total, result.exit_code, ledger.estimated, ledger.exit_code) == (None, 2, None, 2)


def test_a_zone_that_the_meter_file_lacks_has_no_load_of_zero(estimate, tmp_path):
    path = tmp_path / "prices/rt.csv"
    path.write_text(path.read_text() + "".join(f"06/03/2026,12,{at},LZ_D,LZEW,1,N\n" for at in (1, 2, 3, 4)))
    result = estimate(quarters("RTQQEP", "LZ_C,100", "HB_A,4"), quarters("RTAML", "LZ_D,10"))
    assert (paid(result), errors(result)) == ({"RTEIAMT": 40 - 96}, ["no_position"])


def test_a_wide_table_may_leave_blank_what_a_point_cannot_have(estimate):
    assert paid(estimate(quarters("RTQQEP,RTAML", "LZ_C,0,1", "HB_A,4,"))) == {"RTEIAMT": 206 - 96}
    sparse = quarters("RTQQEP,RTAML", "LZ_C,,1", "HB_A,4,")
    assert errors(estimate(sparse)) == ["no_position"]
    assert paid(estimate(sparse, own_settings={"as_is": True})) == {"RTEIAMT": 206 - 96}


def test_a_column_is_passed_over_only_when_the_user_says_so(estimate):
    positions = quarters("RTQQEP,Temperature", "HB_A,4,71")
    assert estimate(positions, own_settings={"as_is": True}).total is None
    assert estimate(positions, own_settings={"columns": {"Temperature": "unused"}}).total == 96


def test_a_meter_price_at_a_mistyped_point_is_refused(estimate):
    with pytest.raises(tieout.InputError, match="UNITRN"):
        estimate(quarters("RESMEB", "UNIT_RN,1"), quarters("RTRMPR", "UNITRN,9"))


def test_the_invented_statements_tie_but_for_their_planted_error():
    home, fee = EXAMPLES / "ercot", {"parameters": {"LAFF": "0.63"}}
    own = [home / "positions.csv", home / "obligations.csv"]
    stated = tieout.estimate([home / "prices", home / "statements"], own, invoices=home / "invoices", **fee)
    rows = json.loads(stated.to_json())["against_billed"]
    assert [(each["from"], each["line_item"]) for each in rows if each["outcome"] != "tied"] == [
        ("2026-03-08", "RTEIAMT")
    ]
    assert (len(rows), abs(stated.unconfirmed_impact - Decimal("412.50")) < 1) == (12, True)

    invoiced = json.loads(tieout.estimate(home / "prices", own, invoices=home / "invoices", **fee).to_json())
    outcomes = {(each["line_item"], each["outcome"]) for each in invoiced["against_billed"]}
    # The real-time statements also have revenue neutrality, which the estimate leaves out.
    assert outcomes == {("Day-ahead statement", "tied"), ("Real-time statement", "differs")}
    last_day = sum(Decimal(each["amount"]) for each in invoiced["amounts"] if each["date"] == "2026-03-09")
    assert tieout.ledger(home / "prices", own=own, invoices=home / "invoices", **fee).estimated == last_day
    ledger = tieout.ledger([home / "prices", home / "statements"], own=own, **fee)
    assert (ledger.estimated, [each.code for each in ledger.findings if each.severity != "note"]) == (
        last_day,
        ["mismatch"],
    )


@pytest.mark.parametrize(
    "text",
    [
        "Delivery Date,Hour Ending,DSTFlag,Settlement Point,RTQQEP\n06/03/2026,12:00,N,HB_A,4\n",
        REAL_TIME.replace("SettlementPointPrice", "RTQQEP")
        + "".join(f"06/03/2026,12,{at},HB_A,HU,4,N\n" for at in "1234"),
    ],
    ids=["day-ahead", "real-time"],
)
def test_positions_may_have_a_price_files_other_columns(estimate, tmp_path, text):
    assert estimate(text).total == 96
    assert tieout.ledger(tmp_path / "prices", own=tmp_path / "own0.csv").estimated == 96
    assert tieout.estimate(tmp_path, tmp_path).total == 96
    with pytest.raises(tieout.TieoutError, match="holds positions"):
        tieout.estimate(tmp_path / "prices", tmp_path / "prices")


def test_the_repeated_hour_has_its_own_prices(tmp_path):
    passes = (("N", 10), ("Y", 70))
    rows = [f"11/01/2026,2,{at},HB_A,HU,{price},{flag}\n" for flag, price in passes for at in (1, 2, 3, 4)]
    own = "Interval Start,Settlement Point,RTQQES\n" + "".join(
        f"2026-11-01T01:{minute:02}{offset},HB_A,{sold}\n"
        for offset, sold in (("-05:00", 1), ("-06:00", 100))
        for minute in (0, 15, 30, 45)
    )
    result = tieout.estimate(write(tmp_path / "rt.csv", REAL_TIME + "".join(rows)), write(tmp_path / "own.csv", own))
    assert paid(result) == {"RTEIAMT": 1 * 10 + 100 * 70}

"""`estimate` in the markets with two settlements. Expected dollars are worked out here, in decimals or fractions."""

import csv
import io
import json
import shutil
import zipfile
from collections import defaultdict
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from zoneinfo import ZoneInfo

import pytest
from support import EXAMPLES, cli, cli_json, dollars, rows_of, text_of, workbook, write

import tieout

EASTERN = ZoneInfo("America/New_York")
HOUR = timedelta(hours=1)
HEADER = "Date,Hour Ending,Location,Day-Ahead MWh,Real-Time MWh\n"
NYISO_HEADER = "Time Stamp,Name,PTID,LBMP ($/MWHr),Marginal Cost Losses ($/MWHr),Marginal Cost Congestion ($/MWHr)\n"
DAY_AHEAD, REAL_TIME = "Day-Ahead Energy", "Real-Time Energy"


def by_day(result):
    return {(each["date"], each["line_item"]): each["amount"] for each in json.loads(result.to_json())["amounts"]}


def expected_by_day(sums):
    return {(str(day), item): str(dollars(amount)) for (day, item), amount in sums.items()}


def codes(result):
    return [(each.code, each.severity) for each in result.findings if each.severity != "note"]


def quantities(count):
    """Unlike from hour to hour, so that an hour out of place changes the sum."""
    return Decimal(-90 - count * 7 % 31), Decimal(-95_000 - count * 7919 % 20_011) / 1000


def hours_of(day):
    start, end = (
        datetime.combine(each, datetime.min.time(), EASTERN).astimezone(UTC) for each in (day, day + 24 * HOUR)
    )
    return [start + count * HOUR for count in range((end - start) // HOUR)]


# The real price files


def pjm_prices(path, column):
    rows = csv.DictReader(io.StringIO(path.read_text("utf-8-sig")))
    stamp = "%m/%d/%Y %I:%M:%S %p"
    current = (row for row in rows if row["row_is_current"].lower() == "true")
    return {
        datetime.strptime(row["datetime_beginning_utc"], stamp).replace(tzinfo=UTC): Decimal(row[column])
        for row in current
    }


@pytest.mark.slow
def test_pjm_equals_decimal_arithmetic_through_both_clock_changes(shared, tmp_path):
    """The real files are for two nodes, so each is paired with itself under the other market's header."""
    real = {"da": shared / "prices/pjm/da_hrl_lmps.csv", "rt": shared / "prices/pjm/rt_hrl_lmps.csv"}
    prices = {market: pjm_prices(path, f"total_lmp_{market}") for market, path in real.items()}
    days = {
        "PJM-RTO": [date(2025, 3, 8), date(2025, 3, 9), date(2025, 11, 2)],
        "48592": [date(2025, 11, 2), date(2026, 3, 8), date(2026, 3, 9)],
    }
    for market, location, item in (("da", "PJM-RTO", DAY_AHEAD), ("rt", "48592", REAL_TIME)):
        lines, sums = ["Interval Start,Location,Day-Ahead MWh,Real-Time MWh"], defaultdict(Decimal)
        for day in days[location]:
            for count, start in enumerate(hours_of(day)):
                cleared, metered = quantities(count)
                cleared = cleared if market == "da" else 0
                lines.append(f"{start.astimezone(EASTERN).isoformat()},{location},{cleared},{metered}")
                sums[day, item] += (cleared if market == "da" else metered) * prices[market][start]
        result = tieout.estimate(list(real.values()), write(tmp_path / f"{market}.csv", "\n".join(lines)))
        assert {key: amount for key, amount in by_day(result).items() if key[1] == item} == expected_by_day(sums)
        assert (result.exit_code == 0) == (market == "rt")


def test_pjm_deviation_on_the_long_day_with_hours_counted_to_25(shared, tmp_path):
    day_ahead, real_time = shared / "prices/pjm/da_hrl_lmps.csv", shared / "prices/pjm/rt_hrl_lmps.csv"
    at_one_node = write(tmp_path / "rt.csv", real_time.read_text("utf-8-sig").replace(",48592,ALDENE,", ",1,PJM-RTO,"))
    first, second = pjm_prices(day_ahead, "total_lmp_da"), pjm_prices(real_time, "total_lmp_rt")
    day, lines, sums = date(2025, 11, 2), [], defaultdict(Decimal)
    for count, start in enumerate(hours_of(day)):
        cleared, metered = quantities(count)
        lines.append(f"11/02/2025,{count + 1},1,{cleared},{metered}\n")
        sums[day, DAY_AHEAD] += cleared * first[start]
        sums[day, REAL_TIME] += (metered - cleared) * second[start]
    result = tieout.estimate([day_ahead, at_one_node], write(tmp_path / "own.csv", HEADER + "".join(lines)))
    assert (len(lines), by_day(result), codes(result), result.exit_code) == (25, expected_by_day(sums), [], 0)


def test_nyiso_day_ahead_on_the_long_day(shared, tmp_path):
    path = shared / "public/20171105damlbmp_zone.csv"
    prices = [Decimal(row[3]) for row in rows_of(path.read_text()) if row[1] == "N.Y.C."]
    labels = ["1", "2", "02X", *map(str, range(3, 25))]
    lines = [f"2017-11-05,{label},N.Y.C.,{quantities(count)[0]}\n" for count, label in enumerate(labels)]
    own = write(tmp_path / "own.csv", "Date,Hour Ending,Location,Day-Ahead MWh\n" + "".join(lines))
    result = tieout.estimate(path, own)
    assert len(prices) == 25
    assert result.by_line_item == {DAY_AHEAD: sum(quantities(count)[0] * price for count, price in enumerate(prices))}
    assert (codes(result), result.complete, result.exit_code) == ([("no_position", "error")], False, 2)


def test_nyiso_real_time_is_weighted_by_time_on_uneven_and_short_days(shared, tmp_path):
    lines, sums, uneven = ["Interval Start (UTC),Location,Day-Ahead MWh,Real-Time MWh"], defaultdict(Fraction), 0
    with zipfile.ZipFile(shared / "public/20220301realtime_zone_csv.zip") as archive:
        for day in (date(2022, 3, 2), date(2022, 3, 3), date(2022, 3, 13)):
            name = f"{day:%Y%m%d}realtime_zone.csv"
            text = write(tmp_path / "prices" / name, archive.read(name)).read_text()
            hours = hours_of(day)
            lines += [f"{start:%Y-%m-%d %H:%M},61761,0,{quantities(count)[1]}" for count, start in enumerate(hours)]
            before = hours[0]
            for stamp, _, _, price, *_ in (row for row in rows_of(text) if row[2] == "61761"):
                end = datetime.strptime(stamp, "%m/%d/%Y %H:%M:%S").replace(tzinfo=EASTERN).astimezone(UTC)
                seconds, metered = (end - before).seconds, quantities((before - hours[0]) // HOUR)[1]
                sums[day, REAL_TIME] += Fraction(metered) * Fraction(price) * Fraction(seconds, 3600)
                before, uneven = end, uneven + (seconds != 300)
    result = tieout.estimate(tmp_path / "prices", write(tmp_path / "own.csv", "\n".join(lines)))
    assert uneven > 10
    assert (by_day(result), result.exit_code) == (expected_by_day(sums), 0)


# The examples


def billed_day_ahead(day):
    (path,) = (EXAMPLES / "reports").glob(f"SR_DALOCSUM_*_{day:%Y%m%d}00_*")
    rows = rows_of(path.read_text())
    columns = [at for at, header in enumerate(rows[4]) if "Charge / Credit" in header]
    customer_rows = [row for row in rows if row[0] == "D" and len(row) == len(rows[4])]
    return sum(Decimal(row[at]) for row in customer_rows for at in columns), len(customer_rows) * len(columns)


def test_the_examples_tie_to_their_day_ahead_dollars_but_for_the_planted_error():
    amounts = json.loads(tieout.estimate(EXAMPLES / "prices", EXAMPLES / "positions.csv").to_json())["amounts"]
    for day, planted in ((date(2025, 11, 1), 0), (date(2025, 11, 2), Decimal("1234.56"))):
        billed, cells = billed_day_ahead(day)
        ours = [
            Decimal(each["amount"]) for each in amounts if (each["date"], each["line_item"]) == (str(day), DAY_AHEAD)
        ]
        assert abs(sum(ours) - billed - planted) <= cells * Decimal("0.005")


def test_against_the_reports_and_the_invoice_each_dollar_is_unconfirmed_and_counts_once():
    inputs = (EXAMPLES / "prices", "--own", EXAMPLES / "positions.csv")
    code, reported = cli_json("estimate", EXAMPLES / "reports", *inputs)
    both = cli_json("estimate", EXAMPLES / "reports", *inputs, "--invoice", EXAMPLES / "invoice.csv")[1]
    invoiced = cli_json("estimate", *inputs, "--invoice", EXAMPLES / "invoice.csv")[1]
    first_day, long_day = (each for each in reported["against_billed"][:4] if each["line_item"] == DAY_AHEAD)
    assert (code, reported["net_impact"], first_day["outcome"], long_day["outcome"]) == (0, "0.00", "tied", "differs")
    assert abs(Decimal(long_day["difference"]) - Decimal("1234.56")) < 1
    one_report = next((EXAMPLES / "reports").glob("SR_DALOCSUM_*2025110100_*"))
    some = cli_json("estimate", one_report, *inputs, "--invoice", EXAMPLES / "invoice.csv")[1]
    assert both["unconfirmed_impact"] == some["unconfirmed_impact"] == invoiced["unconfirmed_impact"]
    assert [each["billed"] for each in invoiced["against_billed"]] == ["-61569.53", "-1051.46"]
    # The invoice is $250 too high, and is otherwise the sum of the reports.
    assert Decimal(invoiced["unconfirmed_impact"]) - Decimal(reported["unconfirmed_impact"]) == 250


@pytest.mark.parametrize("is_invoiced", [True, False])
def test_a_line_is_not_compared_once_its_days_are_resettled(tmp_path, is_invoiced):
    """November 1 was billed at 2,871.05, and resettled by -1,220.80."""
    header = "Invoice Number,Invoice Date,Line Item,From,To,Amount\n"
    write(tmp_path / "1.csv", header + "1,2025-11-10,Real-Time Energy,11/01/2025,11/01/2025,2871.05\n")
    if is_invoiced:
        write(tmp_path / "2.csv", header + "2,2026-04-13,Real-Time Energy,11/01/2025,11/30/2025,-1220.80\n")
    folders = [EXAMPLES / name for name in ("prices", "reports", "resettled")]
    result = tieout.estimate(folders, EXAMPLES / "positions.csv", invoices=tmp_path)
    rows = [row for row in json.loads(result.to_json())["against_billed"] if row["billed"] == "-2871.05"]
    assert [row["outcome"] for row in rows] == ["not_compared"]


def test_part_of_a_day_is_not_set_against_the_whole_days_bill(tmp_path):
    lines = (EXAMPLES / "positions.csv").read_text().splitlines()[:20]
    result = tieout.estimate([EXAMPLES / "prices", EXAMPLES / "reports"], write(tmp_path / "own.csv", "\n".join(lines)))
    assert {each["outcome"] for each in json.loads(result.to_json())["against_billed"]} == {"not_compared"}
    assert result.unconfirmed_impact == 0


@pytest.mark.slow
def test_the_ledger_estimates_only_the_days_that_are_not_settled(tmp_path):
    last_day = [shutil.copy(path, tmp_path) for path in (EXAMPLES / "prices").glob("*20251104*")]
    positions = [row for row in rows_of((EXAMPLES / "positions.csv").read_text()) if row[0] == "2025-11-04"]
    day_ahead, real_time = (
        {(row[2], row[4]): Decimal(row[6]) for row in rows_of((tmp_path / name).read_text()) if row[0] == "D"}
        for name in ("WW_DALMP_ISO_20251104.csv", "lmp_rt_final_20251104.csv")
    )
    expected = sum(
        Decimal(cleared) * day_ahead[hour, place] + (Decimal(metered) - Decimal(cleared)) * real_time[hour, place]
        for _, hour, place, cleared, metered in positions
    )
    own = [EXAMPLES / "positions.csv", EXAMPLES / "own/meters.csv"]
    plain = tieout.ledger(EXAMPLES / "reports", own=own[1:])
    filled = tieout.ledger([EXAMPLES / "reports", *last_day], own=own)
    assert abs(filled.estimated - expected) <= 6 * Decimal("0.005")
    assert (plain.estimated, filled.exit_code) == (None, 1)
    assert (filled.unbilled, filled.net_impact, filled.entries) == (plain.unbilled, plain.net_impact, plain.entries)
    assert "Not yet settled" in filled.to_html()
    invoiced = tieout.ledger(EXAMPLES / "prices", own=own[0], invoices=EXAMPLES / "invoice.csv")
    assert invoiced.estimated == filled.estimated


# One invented day: 90 MWh bought at $40, 100 MWh used, and $60 in real time


def nyiso_day(folder, real_time=None):
    """`real_time` are the stamps' minutes after midnight, with their prices."""
    midnight = datetime(2025, 6, 3)

    def lines(prices):
        stamps = ((midnight + timedelta(minutes=minutes), price) for minutes, price in prices)
        zones = ("WEST,61752", "NORTH,61755")
        return NYISO_HEADER + "".join(
            f"{at:%m/%d/%Y %H:%M:%S},{zone},{price},0,0\n" for at, price in stamps for zone in zones
        )

    write(folder / "prices/20250603damlbmp_zone.csv", lines((minutes, 40) for minutes in range(0, 1440, 60)))
    real_time = real_time or [(minutes, 60) for minutes in range(5, 1441, 5)]
    write(folder / "prices/20250603realtime_zone.csv", lines(real_time))
    return folder / "prices"


def load(hours=range(1, 25), cleared=-90, metered=-100, place="WEST"):
    return "".join(f"2025-06-03,{hour},{place},{cleared},{metered}\n" for hour in hours)


def estimate_of(folder, *texts, **options):
    own = [write(folder / f"own{count}.csv", text) for count, text in enumerate(texts)]
    return tieout.estimate(folder / "prices" if (folder / "prices").exists() else nyiso_day(folder), own, **options)


WHOLE_DAY = {DAY_AHEAD: -90 * 40 * 24, REAL_TIME: -10 * 60 * 24}
CLEARED = "Date,Hour Ending,Location,Day-Ahead MWh\n" + "".join(
    f"2025-06-03,{hour},WEST,-90\n" for hour in range(1, 25)
)
QUARTERS = "".join(f"{datetime(2025, 6, 3) + count * HOUR / 4:%Y-%m-%d %H:%M},Mill,25000\n" for count in range(1, 97))


@pytest.mark.parametrize(
    ("texts", "settings"),
    [
        ([HEADER + load()], {}),
        ([HEADER + load(range(1, 13)), HEADER + load(range(13, 25), place="61752")], {}),
        ([HEADER + load(cleared=90, metered=100)], {"sign": "reversed"}),
        (["Date,HE,Zone,Day-Ahead (kWh),Real-Time (MW)\n" + load(cleared=-90_000, place="west")], {}),
        (
            [CLEARED, "Interval End,Meter,Load (kWh)\n" + QUARTERS],
            {
                "columns": {"Load (kWh)": "Real-Time MWh"},
                "meters": {"Mill": 61752},
                "series": {"Mill": {"sign": "reversed"}},
            },
        ),
        (
            [
                f"Date,Location,Quantity,{','.join(f'HE{hour:02}' for hour in range(1, 25))}\n"
                f"2025-06-03,WEST,Day-Ahead MWh{',-90' * 24}\n2025-06-03,WEST,Real-Time MWh{',-100' * 24}\n"
            ],
            {},
        ),
        (["From,To,Location,Day-Ahead (MW),Real-Time (MW)\n2025-06-03,2025-06-03,WEST,-90,-100\n"], {}),
    ],
    ids=["plain", "by name and by ID", "unsigned", "units", "a meter file", "hours across", "a period"],
)
def test_each_form_of_positions_gives_the_same_dollars(tmp_path, texts, settings):
    result = estimate_of(tmp_path, *texts, own_settings=settings)
    assert (result.by_line_item, result.total, codes(result), result.exit_code) == (WHOLE_DAY, -100_800, [], 0)


def test_positions_in_a_workbook(tmp_path):
    sheets = [("Notes", [["Load is negative."]]), ("AM", rows_of(HEADER + load(range(1, 13))))]
    own = workbook(tmp_path / "own.xlsx", *sheets, ("PM", rows_of(HEADER + load(range(13, 25)))))
    result = tieout.estimate(nyiso_day(tmp_path), own)
    assert (result.by_line_item, [each.code for each in result.findings]) == (WHOLE_DAY, ["skipped"])
    assert tieout.ledger(tmp_path / "prices", own=own).estimated == -100_800


def test_each_interval_cites_its_quantity_and_price_lines(tmp_path):
    nyiso_day(tmp_path, [(5, 10), (7, 100), (10, 10), *((minutes, 60) for minutes in range(15, 1441, 5))])
    record = json.loads(estimate_of(tmp_path, HEADER + load([1])).to_json())["intervals"][1]
    # 8 minutes at $10, 2 at $100 and 50 at $60.
    assert (record["figures"]["Real-Time Price"], record["amount"]) == ("54.666667", "-546.666667")
    assert record["lines"]["Real-Time MWh"].endswith("own0.csv:2")
    assert record["lines"]["Real-Time Price"].endswith("realtime_zone.csv:" + ",".join(map(str, range(2, 27, 2))))


@pytest.mark.parametrize(
    ("rows", "day_ahead_hours", "real_time_hours", "said"),
    [
        (load(range(1, 24)) + load([24], metered=""), 24, 23, "no Real-Time MWh at WEST for 2025-06-03 23:00 to 24:00"),
        (load(range(2, 25)) + load([1], cleared=""), 23, 23, "no Day-Ahead MWh at WEST for 2025-06-03 00:00 to 01:00"),
        (load(set(range(1, 25)) - {5, 6}), 22, 22, "no Day-Ahead MWh at WEST for 2025-06-03 04:00 to 06:00"),
        (load(range(1, 24)) + load([24], metered="n/a"), 24, 23, "no Real-Time MWh at WEST"),
        (load() + load(place="EAST"), 24, 24, "no Day-Ahead Price at EAST for 2025-06-03. No price file has a place"),
        (load() + load(place="NORTH", cleared="", metered=""), 24, 24, "no Real-Time MWh at NORTH for 2025-06-03."),
        (load() + load().replace("06-03", "06-04"), 24, 24, "no Real-Time Price at WEST for 2025-06-04."),
    ],
)
def test_what_is_missing_is_named_and_is_never_zero(tmp_path, rows, day_ahead_hours, real_time_hours, said):
    result = estimate_of(tmp_path, HEADER + rows)
    assert result.by_line_item == {DAY_AHEAD: -3600 * day_ahead_hours, REAL_TIME: -600 * real_time_hours}
    assert any(said in each.message for each in result.findings), list(result.findings)
    assert (result.complete, result.exit_code, result.unpriced > 0) == (False, 2, True)


def test_a_lost_row_of_prices_is_not_covered_by_the_next(tmp_path):
    path = nyiso_day(tmp_path) / "20250603realtime_zone.csv"
    path.write_text(path.read_text().replace("06/03/2025 10:20:00,WEST,61752,60,0,0\n", ""))
    result = estimate_of(tmp_path, HEADER + load())
    assert (result.by_line_item[REAL_TIME], codes(result)) == (-600 * 23, [("no_price", "error")])
    path.write_text(path.read_text().replace("06/03/2025 10:20:00,NORTH,61755,60,0,0\n", ""))
    assert codes(estimate_of(tmp_path, HEADER + load())) == [("long_interval", "warning")]


def test_with_no_price_at_all_there_is_no_total(tmp_path):
    own = write(tmp_path / "own.csv", HEADER + load(place="EAST") + load(cleared=0, metered=0))
    code, found = cli_json("estimate", nyiso_day(tmp_path), "--own", own)
    assert (code, found["total"], found["by_line_item"]) == (2, None, {})
    assert "$0.00" not in cli("estimate", tmp_path / "prices", "--own", own).output


def test_hours_at_the_edge_of_a_day_are_named_unless_the_rows_are_said_to_be_all(tmp_path):
    result = estimate_of(tmp_path, HEADER + load(range(8, 24)))
    assert (result.total, codes(result), result.exit_code) == (-4200 * 16, [("no_position", "warning")], 0)
    assert not result.complete
    assert "00:00 to 07:00 EDT; 2025-06-03 23:00 to 24:00" in result.findings[0].message
    sparse = estimate_of(tmp_path, HEADER + load([8, 15]), own_settings={"as_is": True})
    assert (sparse.total, codes(sparse)) == (-8400, [])


@pytest.mark.parametrize(("metered", "code"), [(100, "own_sign"), (-100_000, "own_scale")])
def test_a_meter_that_looks_reversed_or_in_kwh_gets_no_figure(tmp_path, metered, code):
    result = estimate_of(tmp_path, HEADER + load(metered=metered))
    assert (result.total, codes(result), result.exit_code) == (None, [(code, "error")], 2)
    as_is = estimate_of(tmp_path, HEADER + load(metered=metered), own_settings={"as_is": True})
    assert as_is.by_line_item[REAL_TIME] == (metered + 90) * 60 * 24


def two_days(folder):
    for path in list(nyiso_day(folder).iterdir()):
        write(
            path.with_name(path.name.replace("0603", "0604")),
            path.read_text().replace("06/04", "06/05").replace("06/03", "06/04"),
        )


@pytest.mark.parametrize(
    "second_day",
    [load(metered=100), load(metered=-100_000), load() + load([7]), load() + load([26])],
    ids=["reversed", "in kWh", "an hour twice", "no such hour"],
)
def test_a_bad_day_costs_that_day_alone_and_is_shown(tmp_path, second_day):
    two_days(tmp_path)
    result = estimate_of(tmp_path, HEADER + load(), HEADER + second_day.replace("06-03", "06-04"))
    assert (result.by_line_item, result.complete, result.exit_code) == (WHOLE_DAY, False, 2)
    assert by_day(result)["2025-06-04", DAY_AHEAD] is None


def test_a_unit_that_trips_is_no_doubt_but_an_hours_award_on_each_quarter_is(tmp_path):
    assert estimate_of(tmp_path, HEADER + load(cleared=100, metered="-0.1")).total == 24 * (4000 - 6006)
    rows = "".join(f"{datetime(2025, 6, 3) + count * HOUR / 4:%Y-%m-%d %H:%M},WEST,-90,-25\n" for count in range(96))
    assert codes(estimate_of(tmp_path, "Interval Start,Location,Day-Ahead MWh,Real-Time MWh\n" + rows)) == [
        ("own_scale", "error")
    ]


@pytest.mark.parametrize("last_day", ["2025-06-30", "", "9999-12-31"])
def test_a_period_is_settled_on_the_days_of_the_prices_and_says_so(tmp_path, last_day):
    two_days(tmp_path)
    result = estimate_of(
        tmp_path, f"From,To,Location,Day-Ahead (MW),Real-Time (MW)\n2025-06-01,{last_day},WEST,-90,-100\n"
    )
    assert (result.total, codes(result)) == (-2 * 100_800, [("no_price", "warning")])


def test_subaccounts_at_one_location_are_each_settled(tmp_path):
    rows = [f"{part},{row}" for part in ("101", "102") for row in load().splitlines(True)]
    result = estimate_of(tmp_path, "Subaccount ID," + HEADER + "".join(rows))
    assert (result.total, codes(result)) == (-2 * 100_800, [])


@pytest.mark.parametrize(
    ("text", "settings", "said"),
    [
        ("PTID," + HEADER + "61755," + load([1]), {}, "different places"),
        (HEADER + load(), {"unit": "kWh"}, "each column has a unit of its own"),
    ],
)
def test_positions_that_contradict_themselves_are_refused(tmp_path, text, settings, said):
    with pytest.raises(tieout.TieoutError, match=said):
        estimate_of(tmp_path, text, own_settings=settings)


def test_another_markets_reports_are_not_its_bill(tmp_path):
    own = write(tmp_path / "own.csv", HEADER + load())
    found = cli_json("estimate", nyiso_day(tmp_path), EXAMPLES / "reports", "--own", own)[1]
    assert (found["by_customer"][0]["customer"], {each["code"] for each in found["findings"]}) == (None, {"skipped"})


def test_a_position_given_twice_is_not_added_up_and_a_copy_of_the_prices_changes_nothing(tmp_path):
    twice = estimate_of(tmp_path, HEADER + load(), HEADER + load(place="61752"))
    assert (twice.total, twice.exit_code) == (None, 2)
    text = (tmp_path / "prices/20250603damlbmp_zone.csv").read_text()
    write(tmp_path / "prices/copy of 20250603damlbmp_zone.csv", text)
    assert estimate_of(tmp_path, HEADER + load()).by_line_item == WHOLE_DAY
    write(
        tmp_path / "prices/copy of 20250603damlbmp_zone.csv",
        text.replace("05:00:00,WEST,61752,40", "05:00:00,WEST,61752,41"),
    )
    clashing = estimate_of(tmp_path, HEADER + load())
    assert (clashing.by_line_item[DAY_AHEAD], clashing.exit_code) == (-3600 * 23, 2)


def test_a_days_total_is_refused(tmp_path):
    result = estimate_of(tmp_path, "Date,Location,Day-Ahead MWh,Real-Time MWh\n2025-06-03,WEST,-2160,-2400\n")
    assert (result.total, result.exit_code) == (None, 2)
    assert "may be a total" in result.findings[0].message


def test_customers_are_kept_apart(tmp_path):
    rows = [f"{who},{row}" for who in ("7", "8") for row in load(metered=-100 if who == "7" else -80).splitlines(True)]
    result = estimate_of(tmp_path, "Customer ID," + HEADER + "".join(rows))
    assert "by customer" in repr(result)
    assert [each["total"] for each in json.loads(result.to_json())["by_customer"]] == ["-100800.00", "-72000.00"]
    assert estimate_of(tmp_path, "Customer ID," + HEADER + "".join(rows), customer="8").total == -86_400 + 14_400


def test_an_exact_half_cent_rounds_away_from_zero(tmp_path):
    nyiso_day(tmp_path, [(minutes, "1.005") for minutes in range(5, 1441, 5)])
    assert estimate_of(tmp_path, HEADER + load([1], cleared=0, metered=-1)).total == Decimal("-1.01")


def test_preliminary_prices_are_named_and_not_used(tmp_path):
    rows = rows_of((EXAMPLES / "prices/lmp_rt_final_20251101.csv").read_text())
    rows[1][1] = "Filename: lmp_rt_prelim_20251101.csv"
    rows[4:] = [row[:4] + row[6:] if row[0] in "HD" else row for row in rows[4:]]
    rows[4] = ["H", "Date", "Hour Ending", "Location", "LMP", "Energy", "Congestion", "Loss"]
    prelim = write(tmp_path / "lmp_rt_prelim_20251101.csv", text_of(rows))
    result = tieout.estimate([prelim, EXAMPLES / "prices/WW_DALMP_ISO_20251101.csv"], EXAMPLES / "positions.csv")
    assert list(result.by_line_item) == [DAY_AHEAD]
    assert ("prices_not_used", "warning") in codes(result)


@pytest.mark.parametrize(("name", "is_used"), [("lmp_5min_final20251101", True), ("lmp_5min_prelim20251101", False)])
def test_five_minute_prices_come_before_hourly_ones_unless_preliminary(tmp_path, name, is_used):
    rows = [
        *(
            ["C", text]
            for text in ("Five-Minute Locational Marginal Prices", f"{name}_00-04.csv", "Report for: 11/01/2025")
        ),
        ["H", "Location ID", "Local Time", "Energy Component", "Congestion Component", "Loss Component", "LMP"],
        ["H", "String", "Time", "$", "$", "$", "$"],
        *(["D", "99102", f"00:{minute:02}:00", minute, 0, 0, minute] for minute in range(0, 60, 5)),
        ["T", "12 lines"],
    ]
    hourly = EXAMPLES / "prices/lmp_rt_final_20251101.csv"
    first, second = [Decimal(row[6]) for row in rows_of(hourly.read_text()) if row[3:4] == ["99102"]][:2]
    own = write(tmp_path / "own.csv", HEADER + "2025-11-01,1,EXAMPLE ZONE,0,2\n2025-11-01,2,EXAMPLE ZONE,0,1\n")
    result = tieout.estimate([hourly, write(tmp_path / f"{name}_00-04.csv", text_of(rows))], own)
    assert result.total == (55 if is_used else 2 * first) + second


def test_prices_of_no_market_or_of_two_are_refused(tmp_path):
    own = write(tmp_path / "own.csv", HEADER + load())
    with pytest.raises(tieout.TieoutError, match="one market at a time"):
        tieout.estimate([nyiso_day(tmp_path), EXAMPLES / "prices"], own)
    with pytest.raises(tieout.TieoutError, match="public price file"):
        tieout.estimate(EXAMPLES / "reports", own)


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ('sections.positions.columns.day_ahead_price.price.at = "nowhere"', "'at' must name a location"),
        ('sections.positions.columns.real_time.near = "real_time_price"', "'near' must name"),
        ('sections.positions.columns.real_time_amount.formula = "day_ahead_amount"', "quantities and prices"),
        ("line_items = []", "needs [[line_items]]"),
    ],
)
def test_an_estimates_spec_that_cannot_be_worked_out_is_refused(tmp_path, change, said):
    result = cli("specs", "lint", write(tmp_path / "mine.toml", f'extends = "ISONE_ESTIMATE"\n{change}\n'))
    assert (result.exit_code, said in result.output) == (2, True), result.output

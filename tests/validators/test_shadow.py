"""Settling again on the customer's own figures."""

import json
from datetime import date
from decimal import Decimal
from fractions import Fraction

import pytest
from formula_pages import Sample
from support import (
    DAY,
    EVERYTHING,
    HOURLY,
    LONG_DAY,
    SHORT_DAY,
    billed,
    cli,
    dollars,
    reports,
    rows_of,
    sample,
    save,
    serious,
    text_of,
    with_cell,
    write,
)

import tieout
from tieout.examples.market import CHARGES, WIND, ZONE, Market, winter_report
from tieout.examples.mis import printed

DA, GENERATION = "SR_DALOCSUM", "Day Ahead Cleared Generation"


def own(tmp_path, header, *rows, name="own.csv"):
    cells = [[printed(cell, 3) if isinstance(cell, Fraction) else cell for cell in row] for row in rows]
    return write(tmp_path / name, text_of([header.split(","), *cells]))


def generation(tmp_path, files, change, hours=None):
    rows = [
        row
        for row in files[DA].sections["customer"][1]
        if row["location"] == WIND and (not hours or row["hour"] in hours)
    ]
    table = ([files[DA].day, row["hour"], WIND, change(row["generation"])] for row in rows)
    return own(tmp_path, f"Date,Trading Interval,Location ID,{GENERATION}", *table)


def misprinted_bid(shared, folder):
    """The ISO's sample, in which hour 22's obligation of -74 at location 408 is billed but its bid is printed as 0."""
    edited = Sample(sample(shared, DA).read_text())
    for section in (1, 2):
        edited.row(section, {"Trading Interval": 22, "Location ID": 408})[
            "Day Ahead Cleared Asset Related Demand Bids"
        ] = 0
    return edited.write(folder, day="06/03/2019")


def test_own_data_equal_to_the_isos_has_no_impact_even_where_the_iso_is_wrong(shared, tmp_path):
    path = misprinted_bid(shared, tmp_path)
    rows = rows_of(path.read_text())
    table = [["06/03/2019", *row[1:3], row[5], row[10], row[17]] for row in rows[6:478]]
    header = f"Date,Trading Interval,Location ID,{GENERATION},Day Ahead Cleared Decrements,Day Ahead Energy Component"
    result = tieout.shadow(path, own(tmp_path, header, *table))
    assert (serious(result), result.net_impact, result.exit_code) == ([("see_check", None, None)], 0, 0)
    assert {(each["covered"], each["rows"]) for each in json.loads(result.to_json())["coverage"]} == {(472, 472)}


def test_100_mwh_more_in_the_repeated_hour_is_priced_at_that_hour_alone(tmp_path):
    files = reports(LONG_DAY)
    result = tieout.shadow(save(tmp_path, files, DA), generation(tmp_path, files, lambda mwh: mwh + 100, ["02X"]))
    row = files[DA].row("customer", hour="02X", location=WIND)
    worth = dollars(100 * sum(row[f"{name}_price"] for name in CHARGES))
    (finding,) = (each for each in result.findings if each.severity != "note")
    assert (finding.key["Trading Interval"], finding.difference, finding.impact, finding.estimated) == (
        "02X",
        100,
        worth,
        False,
    )
    assert result.net_impact == worth
    shadowed = json.loads(result.to_json())["shadow"]
    assert [(each["place"], each["difference"]) for each in shadowed] == [
        (f"Location ID {WIND}", str(worth)),
        ("Everything else", "0.00"),
    ]
    assert sum(Decimal(each["iso"]) for each in shadowed) == dollars(billed(files[DA], *CHARGES))


@pytest.mark.slow
@pytest.mark.parametrize("names", [HOURLY, HOURLY[1:], EVERYTHING])
def test_a_meter_reading_is_carried_through_three_reports(tmp_path, names):
    files, true = reports(), reports(shifts={("reading", "18", "502"): 12})
    reading = true["SD_RTLOAD"].row("assets", hour="18", asset="502")["reading"]
    result = tieout.shadow(
        save(tmp_path, files, *names),
        own(tmp_path, "Date,Trading Interval,Asset ID,Load Reading", [DAY, "18", "502", reading]),
    )
    exact = dollars(billed(true["SR_RTCUSTSUM"], "settlement") - billed(files["SR_RTCUSTSUM"], "settlement"))
    # The hour's mean prices are printed to the cent: 7.2 MWh x 3 x $0.005, and the roundings.
    assert abs(result.net_impact - exact) < Decimal("0.25") < abs(exact)
    assert [(each.code, each.estimated) for each in result.findings if each.severity != "note"] == [
        ("own_differs", True)
    ]
    assert sum(
        Decimal(each["iso"])
        for each in json.loads(result.to_json())["shadow"]
        if each["line_item"] == "Real-Time Energy"
    ) == dollars(billed(files["SR_RTCUSTSUM"], "settlement"))


def test_five_minute_data_is_settled_exactly(tmp_path):
    files, true = reports(), reports(shifts={("rt_generation", "10", f"101/{WIND}"): 6})
    rows = [
        row for row in true["SR_RTLOCSUM5MIN"].sections["customer"][1] if (row["hour"], row["location"]) == ("10", WIND)
    ]
    table = own(
        tmp_path,
        "Date,Trading Interval,Location ID,Revenue Metered Generation",
        *([DAY, row["interval"], WIND, row["generation"]] for row in rows),
    )
    result = tieout.shadow(save(tmp_path, files, "SR_RTLOCSUM", "SR_RTLOCSUM5MIN"), table)
    assert result.net_impact == dollars(billed(true["SR_RTLOCSUM"], *CHARGES) - billed(files["SR_RTLOCSUM"], *CHARGES))
    assert not any(each.estimated for each in result.findings)


def test_a_subaccounts_quantity_and_price_move_the_customers_bill(tmp_path):
    files = reports()
    true = reports(shifts={("da_generation", "05", f"101/{WIND}"): 10, ("da_energy_price", "05", WIND): 4})
    row = true[DA].row("subaccount", hour="05", location=WIND)
    header = f"Date,Subaccount ID,Trading Interval,Location ID,{GENERATION},Day Ahead Energy Component"
    result = tieout.shadow(
        save(tmp_path, files, DA),
        own(tmp_path, header, [DAY, "101", "5", WIND, row["generation"], row["energy_price"]]),
    )
    assert result.net_impact == dollars(billed(true[DA], *CHARGES) - billed(files[DA], *CHARGES))


@pytest.mark.parametrize("day", [SHORT_DAY, LONG_DAY])
def test_public_prices_are_joined_on_real_time_and_not_on_the_label(tmp_path, day):
    files, hour = reports(day), "03" if day == SHORT_DAY else "02X"
    paths = save(tmp_path, files, DA)
    same = tieout.shadow(paths, write(tmp_path / "same.csv", Market(day).public_prices()))
    assert (serious(same), same.net_impact) == ([], 0)
    assert {each["covered"] == each["rows"] for each in json.loads(same.to_json())["coverage"]} == {True}
    text = Market(day, {("da_energy_price", hour, WIND): 10}).public_prices()
    assert ('"03"' in text) == (day == LONG_DAY)
    result = tieout.shadow(paths, write(tmp_path / "other.csv", text))
    assert [each.key["Trading Interval"] for each in result.findings if each.code == "own_differs"] == [hour]
    assert result.net_impact == dollars(10 * files[DA].row("customer", hour=hour, location=WIND)["net"])


def test_the_winter_reports_quantity_is_recomputed_from_own_figures(tmp_path):
    path = write(tmp_path / "w.csv", winter_report().text())
    header = "Date,Trading Interval,Asset ID,RT Generation MW,DA Cleared MW"
    result = tieout.shadow(
        path, own(tmp_path, header, [date(2014, 1, 15), 9, 601, "142.5", 100], [date(2014, 1, 15), 10, 601, 90, 100])
    )
    assert (serious(result), result.findings[-1].expected) == ([("mismatch", 8, "Quantity")], 0)


def test_slips_in_own_data_each_get_a_clear_message(tmp_path):
    files = reports()
    paths = save(tmp_path, files, DA)
    for change, code in ((lambda mwh: -mwh, "own_sign"), (lambda mwh: mwh * 1000, "own_scale")):
        assert {
            each.code
            for each in tieout.shadow(paths, generation(tmp_path, files, change)).findings
            if each.severity != "note"
        } == {code}
    first = files[DA].row("customer", hour="01", location=WIND)["generation"]
    rows = [
        [DAY, 1, WIND, first, 0, 0],
        [DAY, 2, WIND, 1, 0, 0],
        [DAY, "02", WIND, 2, 0, 0],
        [DAY, 1, 7, 5, 0, 0],
        ["2025-07-01", 1, WIND, 5, 0, 0],
    ]
    table = own(
        tmp_path,
        f"Date,Trading Interval,Location ID,{GENERATION},Day Ahead Cleared Incremnts,Day Ahead Load Obligation",
        *rows,
    )
    result = tieout.shadow(paths, table)
    assert serious(result) == [
        ("own_day_rejected", None, GENERATION),
        ("own_column", 1, "Day Ahead Cleared Incremnts"),
        ("own_column", 1, "Day Ahead Load Obligation"),
        ("duplicate_key", 4, None),
        ("own_unmatched", 5, None),
        ("own_unmatched", 6, None),
    ]
    assert 'The nearest is "Day Ahead Cleared Increments"' in "".join(each.message for each in result.findings)
    assert result.net_impact == 0


@pytest.mark.parametrize(
    ("header", "row", "message"),
    [
        (f"Trading Interval,Location ID,{GENERATION}", [1, WIND, 5], "needs a header row with Date"),
        (f"Date,Trading Interval,{GENERATION}", [DAY, 1, 5], "key too: Location ID"),
        ("Date,Trading Interval,Location ID,Output", [DAY, 1, WIND, 5], '"Output" is in none of the reports'),
        (f"Date,Trading Interval,Location ID,{GENERATION}", [DAY, 1, 7, 5], "matched nothing"),
    ],
)
def test_own_data_that_replaces_nothing_never_passes(tmp_path, header, row, message):
    result = cli("shadow", *save(tmp_path, reports(), DA), "--own", own(tmp_path, header, row))
    assert (result.exit_code, message in result.stdout) == (2, True)


def test_a_change_that_cannot_be_carried_is_not_passed_over(tmp_path):
    paths = save(tmp_path, files := reports(), DA)
    table = own(tmp_path, "Date,Trading Interval,Location ID,Day Ahead Demand Reduction", [DAY, 4, ZONE, 10])
    (warning,) = (each for each in tieout.shadow(paths, table).findings if each.code == "not_carried")
    assert "--param demand_reduction_loss_factor" in warning.message
    row = files[DA].row("customer", hour="04", location=ZONE)
    result = tieout.shadow(paths, table, parameters={"demand_reduction_loss_factor": "1.1"})
    assert result.net_impact == dollars(11 * sum(row[f"{name}_price"] for name in CHARGES))


def test_what_is_under_the_thresholds_is_not_listed_but_is_in_the_total(tmp_path):
    files = reports()
    changes = iter([Fraction("0.01"), 20, *[0] * 22])
    paths, table = save(tmp_path, files, DA), generation(tmp_path, files, lambda mwh: mwh + next(changes))
    everything = tieout.shadow(tmp_path, table)
    for threshold in ({"min_dollars": 5}, {"min_quantity": "0.5"}):
        result = tieout.shadow(paths, table, **threshold)
        assert (len(serious(result)), len(serious(everything)), result.net_impact) == (1, 2, everything.net_impact)
        assert json.loads(result.to_json())["unlisted"]["count"] == 1


def test_own_data_that_puts_a_misprinted_input_right_is_not_applied_twice(shared, tmp_path):
    header = "Date,Trading Interval,Location ID,Day Ahead Cleared Asset Related Demand Bids"
    result = tieout.shadow(misprinted_bid(shared, tmp_path), own(tmp_path, header, ["06/03/2019", 22, 408, -74]))
    assert ([each.expected for each in result.findings if each.code == "own_differs"], result.net_impact) == ([-74], 0)


def test_no_dollars_pass_through_an_inferred_rule_that_the_file_belies(tmp_path):
    file = reports()["SR_RTLOCSUM5MIN"]
    # No document has SATOA, so on a row with some the net interchange is only inferred. This one leaves it out.
    columns, rows = file.sections["customer"]
    with_satoa = [row | {"satoa": Fraction(5)} for row in rows]
    file.sections = {"customer": ([*columns, ("satoa", "Real Time SATOA Obligation", "MW")], with_satoa)}
    path = write(tmp_path / "five.csv", file.text())
    result = tieout.shadow(
        path, own(tmp_path, "Date,Trading Interval,Location ID,Revenue Metered Generation", [DAY, "09:05", WIND, 500])
    )
    assert (result.net_impact, "not_carried" in {each.code for each in result.findings}) == (0, True)


def test_a_difference_that_reaches_no_bill_says_so(tmp_path):
    paths = save(tmp_path, reports(), "SD_RTLOAD", "SR_RTCUSTSUM")
    result = tieout.shadow(paths, own(tmp_path, "Date,Trading Interval,Asset ID,Load Reading", [DAY, 18, 502, -1]))
    assert [code for code, *_ in serious(result)] == ["not_carried", "own_differs"]


def test_half_of_the_winter_reports_two_figures_is_refused(tmp_path):
    table = own(tmp_path, "Date,Trading Interval,Asset ID,RT Generation MW", [date(2014, 1, 15), 9, 601, 100])
    result = cli("shadow", write(tmp_path / "w.csv", winter_report().text()), "--own", table)
    assert (result.exit_code, "Give DA Cleared MW too" in result.stdout) == (2, True)


def test_a_public_price_file_that_does_not_add_up_is_pointed_out(tmp_path):
    prices = write(tmp_path / "prices.csv", with_cell(Market(DAY).public_prices(), 7, "Locational Marginal Price", "1"))
    result = tieout.shadow(save(tmp_path, reports(), DA), prices)
    assert [(each.code, each.file) for each in result.findings if each.severity != "note"] == [
        ("see_check", str(prices))
    ]


def test_a_public_price_that_is_given_twice_is_not_used(tmp_path):
    lines = Market(DAY, {("da_energy_price", "05", WIND): 10}).public_prices().splitlines(keepends=True)
    (at,) = (at for at, line in enumerate(lines) if f'"05","{WIND}"' in line)
    prices = write(tmp_path / "prices.csv", "".join([*lines[: at + 1], *lines[at:]]))
    result = tieout.shadow(save(tmp_path, reports(), DA), prices)
    assert [finding.line for finding in result.findings if finding.code == "duplicate_key"] == [at + 2]
    assert ("own_differs" not in [code for code, *_ in serious(result)], result.net_impact) == (True, 0)

"""ISO New England's meter upload. The files are invented, after the examples in its Meter Reading specification."""

from datetime import timedelta

import pytest
from metered import (
    LOCAL,
    NODE,
    Desk,
    by_hour,
    cell,
    codes,
    finding,
    five_minute_report,
    loads,
    megawatts,
    starts,
    table,
    with_more,
    worth,
)
from support import DAY, EXAMPLES, LONG_DAY, SHORT_DAY, as_typed, rows_of, workbook, write

import tieout
from tieout.examples.mis import hours

AT = 2
INTERVALS = {60: "Hourly", 5: "Five Minute"}


def block(day, asset, figures, asset_type="Load", minutes=60):
    """`figures` are hourly. Five-minute ones swing about their hour's, and average to it."""
    swings = [0] if minutes == 60 else [1, -1] * 6
    readings = [cell(figure + swing) for figure in figures for swing in swings]
    return day, asset, asset_type, minutes, readings


def framed(blocks):
    return "Meter\nDaily\n***\n" + "".join("\n".join([*lines, "***\n"]) for lines in blocks)


def old_csv(*blocks):
    return framed(
        [
            f"1,{asset:0>9},{asset_type},{day:%m/%d/%Y}",
            *(f"{hour.replace('02X', '2*')}, {mw}" for hour, mw in zip(hours(day), readings, strict=True)),
        ]
        for day, asset, asset_type, _, readings in blocks
    )


def stamped_csv(*blocks):
    return framed(
        [
            f"1,{asset},{asset_type.upper()},{INTERVALS[minutes]}, {starts(day)[0]:%Y-%m-%dT%H:%M:%SZ}",
            *(f"{start:%Y-%m-%dT%H:%M:%SZ},{mw}" for start, mw in zip(starts(day, minutes), readings, strict=True)),
        ]
        for day, asset, asset_type, minutes, readings in blocks
    )


def xml(*blocks, typed=True):
    lines = ['<?xml version="1.0"?>', '<reading_blocks xmlns="http://xmlns.iso-ne.com/metering/reading_blocks">']
    for day, asset, asset_type, minutes, readings in blocks:
        lines += ["<reading_block>", f"<asset_id>{asset}</asset_id>"]
        lines.append(f"<reading_block_begin>{starts(day)[0].isoformat()}</reading_block_begin>")
        if typed:
            lines.append(f"<asset_type_desc>{asset_type}</asset_type_desc>")
            lines.append(f"<meter_interval_type>{INTERVALS[minutes]}</meter_interval_type>")
        for start, mw in zip(starts(day, minutes), readings, strict=True):
            begin = start.astimezone(LOCAL).isoformat()
            lines.append(f"<energy_reading><begin>{begin}</begin><mw>{mw}</mw></energy_reading>")
        lines.append("</reading_block>")
    return "\n".join([*lines, "</reading_blocks>"])


def download_on_one_line(*blocks):
    return xml(*blocks, typed=False).replace("\n", "")


def shadow(tmp_path, text, day=DAY, **settings):
    desk = Desk(tmp_path)
    desk.settle(day, {"11": loads(day)})
    write(desk.own, text)
    return desk.shadow(**settings)


def less_load(day=DAY, **form):
    return block(day, 11, with_more(loads(day), AT, 4), **form)


@pytest.mark.parametrize("day", [LONG_DAY, SHORT_DAY], ids=str)
@pytest.mark.parametrize(
    ("form", "minutes"),
    [(old_csv, 60), (stamped_csv, 60), (stamped_csv, 5), (xml, 60), (xml, 5), (download_on_one_line, 5)],
)
def test_it_needs_no_settings(tmp_path, form, minutes, day):
    result = shadow(tmp_path, form(less_load(day, minutes=minutes)), day)
    assert (codes(result), result.net_impact) == (["own_differs"], worth(day, AT, 4))


@pytest.mark.parametrize("form", [stamped_csv, xml])
def test_an_asset_may_change_from_hourly_to_five_minute_readings(tmp_path, form):
    next_day = DAY + timedelta(days=1)
    Desk(tmp_path).settle(next_day, {"11": loads(next_day)})
    result = shadow(tmp_path, form(less_load(), less_load(next_day, minutes=5)))
    assert (codes(result), result.net_impact) == (["own_differs"] * 2, worth(DAY, AT, 4) + worth(next_day, AT, 4))


@pytest.mark.parametrize("form", [old_csv, xml, download_on_one_line])
def test_a_generator_is_not_taken_for_load(tmp_path, form):
    result = shadow(tmp_path, form(block(DAY, 77, [5] * 24, "Unit"), less_load()))
    assert (codes(result), result.net_impact) == (["own_column", "own_differs"], worth(DAY, AT, 4))
    assert 'meters."77" = "its Location ID"' in finding(result, "own_column").message


def test_a_generator_is_compared_at_the_location_that_is_stated(tmp_path):
    desk = Desk(tmp_path)
    five_minute_report(desk.reports, DAY)
    readings = [megawatts("varied", start) + 12 * (at == AT * 12) for at, start in enumerate(starts(DAY, 5))]
    write(desk.own, stamped_csv((DAY, 77, "Unit", 5, list(map(cell, readings)))))
    result = desk.shadow(meters={"77": NODE})
    assert (codes(result), result.net_impact) == (["own_differs"], worth(DAY, AT, 1))


def test_tie_lines_and_demand_assets_are_passed_over(tmp_path):
    demand = "1,3000,FCM Demand,06/03/2025,DG\n01,null,0.84\n***\n"
    result = shadow(tmp_path, old_csv(block(DAY, 5, [9] * 24, "Tie Line"), less_load()) + demand)
    assert (codes(result), result.net_impact) == (["own_differs"], worth(DAY, AT, 4))
    assert [note.code for note in result.findings].count("own_passed_over") == 2


def test_positive_load_is_a_doubt(tmp_path):
    result = shadow(tmp_path, old_csv(block(DAY, 11, [-figure for figure in loads(DAY)])))
    assert (codes(result), result.net_impact or 0) == (["own_sign"], 0)


def test_a_spreadsheet_may_have_saved_it(tmp_path):
    text = old_csv(less_load())
    with_semicolons = text.replace(",", ";").replace(".", ",").replace("***", "***;;;")
    assert shadow(tmp_path, with_semicolons).net_impact == worth(DAY, AT, 4)
    book = workbook(tmp_path / "upload.xlsx", ("Sheet1", as_typed(rows_of(text))))
    assert tieout.shadow(tmp_path / "reports", book).net_impact == worth(DAY, AT, 4)


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (old_csv(less_load(asset_type="Lode")), 4, '"Lode"'),
        (old_csv(less_load()).replace("1,000000011", "1,Mill"), 4, '"Mill"'),
        (old_csv(less_load()).replace("1,000000011,", ""), 4, "must open with"),
        (old_csv(less_load(), less_load()).replace("***\n1,", "1,").replace("Daily", "Daily\n***"), 29, "no ***"),
        (stamped_csv(less_load()).replace("Hourly", "Weekly"), 4, '"Weekly"'),
        (xml(less_load())[:-20], 32, "cut off"),
        ("Meter\nDaily\n***\n", None, "no reading"),
    ],
    ids=["type", "asset", "opening", "separator", "interval", "cut off", "empty"],
)
def test_a_malformed_file_is_refused_with_its_cause(tmp_path, text, line, cause):
    result = shadow(tmp_path, text)
    (error,) = (error for error in result.findings if error.severity == "error")
    assert (result.exit_code, error.line, cause in error.message) == (2, line, True)


@pytest.mark.parametrize("damage", ["cut off", "comma"])
def test_a_damaged_figure_is_not_priced(tmp_path, damage):
    text = old_csv(block(DAY, 11, loads(DAY)))
    text = text[: text.rindex("24, ") + 6] + ("" if damage == "cut off" else ",000\n***\n")
    result = shadow(tmp_path, text)
    assert (codes(result)[0], result.net_impact or 0) == ("own_incomplete" if damage == "cut off" else "bad_row", 0)


def test_an_estimate_is_that_of_a_plain_file(tmp_path):
    day, figures = LONG_DAY, loads(LONG_DAY)
    upload = write(tmp_path / "upload.xml", xml(block(day, 502, figures, minutes=5)))
    header = "Date,Hour Ending,Asset ID,"
    position = table(tmp_path / "position.csv", f"{header}Real-Time MWh", by_hour(day, 502, figures))
    hedge = table(tmp_path / "da.csv", "Date,Hour Ending,Location,Day-Ahead MWh", by_hour(day, 99102, [-50] * 25))
    settings = {"meters": {"502": 99102}}
    estimates = [
        tieout.estimate(EXAMPLES / "prices", [own, hedge], own_settings=settings) for own in (upload, position)
    ]
    assert estimates[0].by_line_item == estimates[1].by_line_item
    assert estimates[0].by_line_item["Real-Time Energy"] != 0


@pytest.mark.parametrize("form", [old_csv, xml])
def test_among_the_reports_it_is_known_for_own_data(tmp_path, form):
    desk = Desk(tmp_path)
    desk.settle(DAY, {"11": loads(DAY)})
    upload = write(desk.reports / f"readings.{form.__name__[-3:]}", form(less_load()))
    checked = tieout.check(desk.reports)
    assert (checked.exit_code, "--own" in finding(checked, "skipped").message) == (0, True)
    assert "--own" in finding(tieout.check(upload), "unreadable").message
    assert tieout.ledger(desk.reports, own=desk.reports).net_impact == worth(DAY, AT, 4)


def test_beside_reports_and_prices_a_ledger_takes_it_as_meter_data(tmp_path):
    figures = loads(LONG_DAY)
    upload = write(tmp_path / "upload.csv", old_csv(block(LONG_DAY, 502, figures)))
    plain = table(tmp_path / "meter.csv", "Date,Hour Ending,Asset ID,Load Reading", by_hour(LONG_DAY, 502, figures))
    paths = [*(EXAMPLES / "reports").glob("*_2025110200_*"), EXAMPLES / "prices"]
    ledgers = [tieout.ledger(paths, own=own, own_settings={"as_is": True}) for own in (upload, plain)]
    assert "own_differs" in codes(ledgers[0])
    assert (codes(ledgers[0]), ledgers[0].net_impact) == (codes(ledgers[1]), ledgers[1].net_impact)

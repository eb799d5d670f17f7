"""A report's shape: trailer, keys, hours, cells, names and dates."""

from datetime import date, datetime

import pytest
from support import (
    DAY,
    HOURLY,
    LONG_DAY,
    SHORT_DAY,
    cli,
    line_of,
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
from tieout.examples.market import WIND, ZONE, winter_report

LOAD = "Share of Load Reading"


def check_text(tmp_path, file, text=None):
    return tieout.check(write(tmp_path / file.name, file.text() if text is None else text))


@pytest.fixture
def load():
    return reports()["SD_RTLOAD"]


@pytest.mark.parametrize(("day", "hours"), [(DAY, 24), (LONG_DAY, 25), (SHORT_DAY, 23)])
def test_each_hour_starts_an_hour_after_the_last_in_utc(tmp_path, day, hours):
    (path,) = save(tmp_path, reports(day), "SR_RTCUSTSUM")
    assert serious(tieout.check(path)) == []
    starts = tieout.read(path).sections["customer"]["interval_start_utc"]
    assert len(starts) == hours
    assert starts.iloc[0].isoformat() == f"{day}T0{5 if day == SHORT_DAY else 4}:00:00+00:00"
    assert set(starts.diff().dropna().dt.total_seconds()) == {3600}


def test_read_gives_typed_sections_indexed_by_line(shared):
    report = tieout.read(sample(shared, "SR_DALOCSUM"))
    assert (report.report, report.customer, report.date) == ("SR_DALOCSUM", "000000001", date(2016, 6, 3))
    assert report.version.isoformat() == "2017-07-11T16:46:52+00:00"
    assert {name: (frame.index[0], frame.index[-1]) for name, frame in report.sections.items()} == {
        "customer": (7, 478),
        "subaccount": (481, 952),
    }
    assert report.sections["customer"].loc[8, "Day Ahead Energy Charge / Credit"] == 9350.85


def test_wrong_trailer(tmp_path, load):
    result = check_text(tmp_path, load, load.text().replace("72 lines", "73 lines"))
    assert (serious(result), result.exit_code) == ([("trailer_count", 79, None)], 1)


def test_a_cut_off_download_is_checked_as_far_as_it_goes_without_false_alarms(tmp_path):
    file = reports()["SR_DALOCSUM"]
    file.row("customer", hour="01", location=ZONE)["energy"] += 9
    text = file.text()
    result = check_text(tmp_path, file, text[: text.index('"D","102"') + 120])
    last = line_of(file, "subaccount", subaccount="102")
    assert serious(result) == [
        ("mismatch", 8, "Day Ahead Energy Charge / Credit"),
        ("missing_trailer", last, None),
        ("bad_row", last, None),
    ]
    assert result.exit_code == 2


@pytest.mark.parametrize("name", ["SR_DALOCSUM", "SR_RTLOCSUM", "SR_RTCUSTSUM"])
def test_a_download_that_stops_before_the_subaccounts_still_allows_for_their_rounding(tmp_path, name):
    file = reports()[name]
    last = line_of(file, "subaccount") - 3
    result = check_text(tmp_path, file, "".join(file.text().splitlines(keepends=True)[:last]))
    assert (serious(result), result.exit_code) == ([("missing_trailer", last, None)], 2)


@pytest.mark.parametrize("lost", ["1", "2", "3", "all"])
@pytest.mark.parametrize("name", ["SR_DALOCSUM", "SR_RTLOCSUM", "SR_RTCUSTSUM", "SD_RTLOAD"])
def test_rows_that_the_trailer_counts_but_the_file_lacks_are_not_taken_as_zero(tmp_path, name, lost):
    files = reports()
    paths, rows = save(tmp_path, files, *HOURLY), rows_of(files[name].text())
    last_section = len(list(files[name].sections.values())[-1][1])
    del rows[slice(-1 - last_section, -1) if lost == "all" else -1 - int(lost)]
    write(tmp_path / files[name].name, text_of(rows))
    found = [each for each in serious(tieout.check(paths)) if each[0] != "missing_hours"]
    assert found == [("trailer_count", len(rows), None)]


@pytest.mark.parametrize("text", ["#N/A", "#VALUE!", "#DIV/0!", "####"])
@pytest.mark.parametrize(("name", "header"), [("subaccount", "Subaccount ID"), ("location", "Location ID")])
def test_a_spreadsheet_error_is_not_taken_for_an_id(tmp_path, name, header, text):
    files = reports()
    file = files["SR_DALOCSUM"]
    file.sections["subaccount"][1][0][name] = text
    assert serious(tieout.check(save(tmp_path, files, *HOURLY))) == [("bad_cell", line_of(file, "subaccount"), header)]


def test_a_duplicate_key_is_one_finding_that_cites_both_lines(tmp_path):
    file = reports()["SR_DALOCSUM"]
    rows, first = file.sections["subaccount"][1], line_of(file, "subaccount", hour="01")
    rows.append(dict(rows[0]))
    result = check_text(tmp_path, file)
    assert serious(result) == [("duplicate_key", first + len(rows) - 1, None)]
    (finding,) = (each for each in result.findings if each.code == "duplicate_key")
    assert finding.other_lines == (first,)
    assert f"Lines {first} and {finding.line}" in finding.message


@pytest.mark.parametrize(
    ("day", "label"), [(DAY, "02X"), (DAY, "25"), (DAY, "0"), (SHORT_DAY, "02"), (LONG_DAY, "03X")]
)
def test_an_hour_that_the_day_lacks(tmp_path, day, label):
    file = reports(day)["SD_RTLOAD"]
    assert serious(check_text(tmp_path, file, with_cell(file.text(), 22, "Trading Interval", label))) == [
        ("bad_hour", 22, "Trading Interval")
    ]


def test_a_missing_hour_is_named(tmp_path):
    file = reports(LONG_DAY)["SD_RTLOAD"]
    file.sections["assets"][1].remove(file.row("assets", hour="02X", asset="502"))
    result = check_text(tmp_path, file)
    assert serious(result) == [("missing_hours", 8, "Trading Interval")]
    assert result.findings[0].message == "1 hour of 25 is missing for Asset ID 502: 02X."


@pytest.mark.parametrize(
    "text",
    [
        "NaN",
        "nan",
        "inf",
        "-Infinity",
        "#VALUE!",
        "####",
        "-",
        "n/a",
        "1.2.3",
        "12,5",
        "1e400",
        "0x10",
        "1_000",
        "--5",
        "12%",
    ],
)
def test_a_bad_cell_is_one_finding_and_the_other_rows_are_checked(tmp_path, load, text):
    load.row("assets", hour="24", asset="503")["load"] += 1
    result = check_text(tmp_path, load, with_cell(load.text(), 9, "Load Reading", text))
    assert serious(result) == [("bad_cell", 9, "Load Reading"), ("mismatch", 78, LOAD)]
    assert text in result.findings[0].message
    assert (result.files[0].cells.not_checked, result.files[0].cells.checked) == (1, 71)


def test_a_bad_cell_or_label_raises_no_alarm_in_the_totals_above_it(tmp_path):
    file = reports()["SR_DALOCSUM"]
    line = line_of(file, "subaccount", subaccount="102", hour="09")
    for header in ("Day Ahead Cleared Demand Bids", "Trading Interval"):
        assert serious(check_text(tmp_path, file, with_cell(file.text(), line, header, "#REF!"))) == [
            ("bad_cell", line, header)
        ]


def test_a_blank_input_is_not_zero_and_a_blank_amount_is_a_missing_one(tmp_path, load):
    result = check_text(tmp_path, load, with_cell(with_cell(load.text(), 7, "Load Reading", ""), 8, LOAD, ""))
    assert serious(result) == [("blank_cell", 7, "Load Reading"), ("mismatch", 8, LOAD)]
    assert result.findings[1].reported is None
    assert result.files[0].cells.not_checked == 1


def test_subaccount_figures_that_are_in_no_total(tmp_path):
    file = reports()["SR_DALOCSUM"]
    file.sections["customer"][1].remove(file.row("customer", hour="09", location=ZONE))
    assert serious(check_text(tmp_path, file)) == [
        ("missing_row", line_of(file, "subaccount", hour="09", location=ZONE), None)
    ]


def test_customer_figures_with_no_subaccount_row_are_one_finding_and_no_dollars(tmp_path):
    file = reports()["SR_DALOCSUM"]
    file.sections["subaccount"][1].remove(file.row("subaccount", hour="01", location=WIND))
    result = check_text(tmp_path, file)
    assert (serious(result), result.net_impact) == ([("missing_row", 7, None)], 0)


@pytest.mark.parametrize("header", [LOAD, "Load Reading"])
def test_a_file_in_which_nothing_could_be_checked_is_not_hidden_by_a_good_one(tmp_path, load, header):
    save(tmp_path, reports(LONG_DAY), "SD_RTLOAD")
    write(tmp_path / "renamed.csv", load.text().replace(f'"{header}"', '"Something"'))
    result = tieout.check(tmp_path)
    assert (result.files[1].cells.not_checked, result.exit_code) == (72, 2)


def test_rows_dated_outside_the_life_span(tmp_path):
    file = winter_report()
    file.row("allocation")["day"] = "01/15/2016"
    assert serious(check_text(tmp_path, file)) == [("outside_life_span", 12, None)]


def test_a_customer_without_subaccounts_has_nothing_to_add_up(tmp_path):
    file = reports()["SR_DALOCSUM"]
    file.sections["subaccount"][1].clear()
    file.sections["customer"][1][:] = [row for row in file.sections["customer"][1] if row["location"] != ZONE]
    assert serious(check_text(tmp_path, file)) == []


def test_the_name_inside_is_trusted(tmp_path, load):
    result = tieout.check(write(tmp_path / "SR_DALOCSUM_000000007_2020010100_20200103000000.CSV", load.text()))
    assert [(each.code, each.severity, each.line) for each in result.findings] == [("name_mismatch", "note", 2)]
    assert (result.files[0].report, result.files[0].date, result.exit_code) == ("SD_RTLOAD", DAY, 0)


@pytest.mark.parametrize(
    ("day", "inside"),
    [(date(2013, 10, 21), False), (date(2013, 10, 22), True), (date(2014, 11, 30), True), (date(2014, 12, 1), False)],
)
def test_a_reports_life_span(tmp_path, day, inside):
    file = winter_report(day)
    file.version = datetime(2015, 6, 1)
    assert serious(check_text(tmp_path, file)) == ([] if inside else [("outside_life_span", 4, None)])


def test_a_version_earlier_than_its_day(tmp_path, load):
    load.version = datetime(2025, 5, 1)
    assert serious(check_text(tmp_path, load)) == [("version_before_day", 4, None)]


def test_a_report_with_no_spec_is_read_and_counted_but_never_passes(tmp_path, load):
    load.report = "SD_UNHEARD"
    path = write(
        tmp_path / load.name, with_cell(load.text(), 7, "Trading Interval", "02X").replace("72 lines", "70 lines")
    )
    result = tieout.check(path)
    assert serious(result) == [
        ("no_spec", None, None),
        ("bad_hour", 7, "Trading Interval"),
        ("trailer_count", 79, None),
    ]
    assert (result.files[0].rows, result.exit_code) == (72, 2)
    assert "tieout specs draft" in cli("check", path).stdout
    assert tieout.read(path).sections["section_1"]["Load Reading"].dtype == float


def test_new_columns_and_sections_are_noted_and_a_lost_section_is_an_error(tmp_path):
    file = reports()["SR_DALOCSUM"]
    columns, rows = file.sections.pop("customer")
    file.sections["subaccount"] = (
        [*file.sections["subaccount"][0], ("zero", "Brand New", "MWh")],
        file.sections["subaccount"][1],
    )
    file.sections["extra"] = ([columns[0], ("zero", "Something Else", "$")], rows[:1])
    result = check_text(tmp_path, file)
    assert [(each.code, each.severity) for each in result.findings] == [
        ("missing_section", "error"),
        ("unknown_column", "note"),
        ("unknown_section", "warning"),
    ]

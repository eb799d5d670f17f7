"""Every ordinary form of a file gives the whole list of findings that the clean one gives."""

import re
from datetime import time, timedelta
from fractions import Fraction
from functools import cache

import pytest
from forms import FORMS, xlsx
from support import EXAMPLES, LONG_DAY, as_typed, cli, reports, rows_of, save, text_of, write

import tieout
from tieout.examples.market import WIND, ZONE, winter_report
from tieout.examples.mis import printed


@cache
def day_ahead():
    files = reports(
        LONG_DAY,
        {("da_energy", "02X", f"101/{WIND}"): Fraction("-1234.56"), ("da_load_obligation", "19", f"102/{ZONE}"): -10},
    )
    return files["SR_DALOCSUM"].text().replace("EXAMPLE WIND", "\u00c9olienne \u2013 Nord")


def winter():
    file = winter_report()
    file.row("calculation", hour="10")["dollars"] -= 90
    return file.text()


@cache
def meters():
    rows = reports(LONG_DAY.replace(day=23))["SD_RTLOAD"].sections["assets"][1]
    lines = [
        f"11/23/2025,{row['hour']},{row['asset']},{printed(row['reading'] + (row['hour'] == '18'), 3)}" for row in rows
    ]
    # Without one figure that can be read only one way, commas between tabs would be refused as ambiguous.
    lines[0] += "0"
    return "\n".join(["Date,Trading Interval,Asset ID,Load Reading", *lines])


def invoice():
    period = "11/23/2025,11/23/2025"
    return f"Line Item,From,To,Amount\nDay-Ahead Energy,{period},-1234.50\nR\u00e9gulation,{period},0.92\n"


@pytest.fixture(scope="module")
def day(tmp_path_factory):
    return save(tmp_path_factory.mktemp("day"), reports(LONG_DAY.replace(day=23)), "SR_DALOCSUM", "SD_RTLOAD")


KINDS = {
    "report": (day_ahead, lambda path, _: tieout.check(path)),
    "winter report": (winter, lambda path, _: tieout.check(path)),
    "worksheet": ((EXAMPLES / "worksheets/ieso-guarantee.csv").read_text, lambda path, _: tieout.check(path)),
    "own data": (meters, lambda path, day: tieout.shadow(day[1], path)),
    "invoice": (invoice, lambda path, day: tieout.invoice(path, day[0])),
}


def outcome(result, line=lambda number: number):
    """Everything but the file's name. `line` undoes a form's shifting of lines."""
    findings = [
        (
            each.code,
            each.severity,
            each.line and line(each.line),
            each.section,
            (each.column or "").casefold(),
            each.reported,
            each.expected,
            each.impact,
        )
        for each in result.findings
        if each.code != "name_mismatch"
    ]
    assert any(severity == "error" for _, severity, *_ in findings)
    return (
        sorted(findings, key=str),
        sorted(str((file.rows, file.cells)) for file in result.files),
        result.net_impact,
        result.exit_code,
    )


@pytest.fixture(scope="module")
def when_clean(day, tmp_path_factory):
    """The outcome of each kind's clean file."""

    @cache
    def of(kind):
        text, run = KINDS[kind]
        return outcome(run(write(tmp_path_factory.mktemp("clean") / "clean.csv", text()), day))

    return of


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("kind", KINDS)
def test_forms_that_keep_the_lines(tmp_path, day, when_clean, kind, form):
    (text, run), (name, make) = KINDS[kind], FORMS[form]
    assert outcome(run(write(tmp_path / name, make(rows_of(text()))), day)) == when_clean(kind)


SHIFTED = {
    "a sep line": (lambda rows: "sep=;\r\n" + text_of(rows, delimiter=";"), lambda line: line - 1),
    "a title above": (lambda rows: text_of([["Downloaded for the November close"], [], *rows]), lambda line: line - 2),
    "blank rows between": (
        lambda rows: text_of([each for at, row in enumerate(rows) for each in (row, [""] * (at % 2 * 4))]),
        lambda line: (line + 1) // 2,
    ),
}


@pytest.mark.parametrize("form", SHIFTED)
@pytest.mark.parametrize("kind", KINDS)
def test_forms_that_move_the_lines(tmp_path, day, when_clean, kind, form):
    (text, run), (make, line) = KINDS[kind], SHIFTED[form]
    other = run(write(tmp_path / "f.csv", make(rows_of(text()))), day)
    assert outcome(other, (lambda number: number) if kind == "own data" else line) == when_clean(kind)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("case", [str.upper, str.lower])
def test_letter_case(tmp_path, day, when_clean, kind, case):
    text, run = KINDS[kind]
    assert outcome(run(write(tmp_path / "f.csv", case(text())), day)) == when_clean(kind)


def column(rows, header, change):
    """Change one column in every section of an MIS file."""
    at = None
    for before, row in zip([[""], *rows], rows, strict=False):
        if row[0] == "H" and before[0] != "H":
            at = row.index(header) if header in row else None
        yield [change(cell) if row[0] == "D" and index == at else cell for index, cell in enumerate(row)]


REPORT_FORMS = {
    "the vendor's four columns": lambda rows: [
        ["ISONE", "SR_DALOCSUM", "11/02/2025", "11/03/2025 14:30:00", *row] for row in rows
    ],
    "hours as 1 and 2x": lambda rows: column(rows, "Trading Interval", lambda hour: hour.lstrip("0").lower()),
    "spaces and hyphens in headers": lambda rows: [
        [
            cell.replace("Day Ahead", "Day-Ahead ") if "Energy" not in cell and "Load Ob" not in cell else cell
            for cell in row
        ]
        for row in rows
    ],
    "no units rows": lambda rows: [["C"] if row[0] == "H" and "MWh" in row else row for row in rows],
}


@pytest.mark.parametrize("form", REPORT_FORMS)
def test_forms_of_a_report(tmp_path, when_clean, form):
    assert outcome(
        tieout.check(write(tmp_path / "f.csv", text_of(REPORT_FORMS[form](rows_of(day_ahead())))))
    ) == when_clean("report")


def test_ids_that_lost_their_leading_zeros_in_one_section(tmp_path):
    clean = tieout.check(write(tmp_path / "f.csv", day_ahead()))
    assert outcome(
        tieout.check(write(tmp_path / "f.csv", day_ahead().replace(f'"{WIND}"', f'"00{WIND}"', 25)))
    ) == outcome(clean)


def test_a_quoted_line_break_keeps_the_editors_line_numbers(tmp_path):
    clean = tieout.check(write(tmp_path / "f.csv", day_ahead()))
    broken = day_ahead().replace("EXAMPLE ZONE", 'EXAMPLE, ""first""\r\nZONE\r\n', 1)
    assert outcome(tieout.check(write(tmp_path / "f.csv", broken)), lambda line: line - 2 * (line > 8)) == outcome(
        clean
    )


def test_shares_with_a_percent_sign_in_text_and_in_a_workbook(tmp_path):
    file = reports()["SD_RTLOAD"]
    file.row("assets", hour="04", asset="503")["load"] += 1
    clean, rows = tieout.check(write(tmp_path / "f.csv", file.text())), rows_of(file.text())
    assert outcome(
        tieout.check(write(tmp_path / "f.csv", text_of(column(rows, "Ownership Share", "{}%".format))))
    ) == outcome(clean)
    import openpyxl

    book = openpyxl.load_workbook(write(tmp_path / "f.xlsx", xlsx(as_typed(rows))))
    for (cell,) in book.active["J7:J78"]:
        cell.value, cell.number_format = cell.value / 100, "0.00%"
    book.save(tmp_path / "f.xlsx")
    assert outcome(tieout.check(tmp_path / "f.xlsx")) == outcome(clean)


def minutes(label):
    return int(label[:2]) * 60 + int(label[3:])


INTERVALS = {
    "no leading zero": lambda label: label.removeprefix("0"),
    "seconds": lambda label: f"{label}:00",
    "twelve-hour clock": lambda label: f"{time(*divmod(minutes(label), 60)):%I:%M:%S %p}",
    "day fractions": lambda label: f"{minutes(label) / 1440:.9g}",
    "a workbook's times": lambda label: time(*divmod(minutes(label), 60)),
    "a workbook's durations": lambda label: timedelta(minutes=minutes(label)),
}


@pytest.fixture(scope="module")
def five_minutes(tmp_path_factory):
    """The rows of a five-minute report that lacks an interval, and its outcome."""
    file = reports(LONG_DAY)["SR_RTCUSTSUM5MIN"]
    file.sections["customer"][1].pop(100)
    text = file.text()
    return rows_of(text), outcome(tieout.check(write(tmp_path_factory.mktemp("five") / "f.csv", text)))


@pytest.mark.parametrize("form", INTERVALS)
def test_five_minute_labels_that_excel_has_changed(tmp_path, five_minutes, form):
    rows, clean = five_minutes
    rows = list(column(rows, "Trading Interval", lambda label: label if "X" in label else INTERVALS[form](label)))
    assert outcome(tieout.check(write(tmp_path / "f", xlsx(rows) if "workbook" in form else text_of(rows)))) == clean


def test_each_sheet_of_a_workbook_is_a_report(tmp_path):
    from support import workbook

    files = reports()
    path = workbook(
        tmp_path / "day.xlsx",
        *((name, rows_of(files[name].text())) for name in ("SR_RTLOCSUM", "SR_RTCUSTSUM")),
        ("Notes", [["to do"]]),
    )
    result = tieout.check(path)
    assert ([file.paired_with for file in result.files], result.exit_code) == (
        [{"SR_RTLOCSUM": f"{path}!SR_RTLOCSUM"}, {}],
        0,
    )
    assert [each.file for each in result.findings if each.code == "skipped"] == [f"{path}!Notes"]


def test_wildcards_that_the_shell_left_alone(tmp_path):
    save(tmp_path / "a b", reports(), "SD_RTLOAD", "SR_DALOCSUM", "SR_RTLOCSUM")
    result = cli("check", tmp_path / "a*" / "SR_*.CSV")
    assert (result.exit_code, bool(re.search(r"\b2 files", result.stdout))) == (0, True)


PRICES = "DeliveryDate,HourEnding,SettlementPoint,SettlementPointPrice,DSTFlag\n"
BY_HOUR = "Day Ahead Market ExPost LMPs\n07/14/2026\nNode,Type,Value," + ",".join(f"HE {at}" for at in range(1, 25))


@pytest.mark.parametrize("added", ["-----,---,-----", "Total,,,123.45,", "Grand Total:", "=========="])
@pytest.mark.parametrize(
    ("head", "rows", "count"),
    [
        (PRICES, ["07/14/2026,01:00,Total,20.5,N"], 1),
        (PRICES, [f"07/14/2026,01:00,POINT_{at},-20.5,N" for at in range(2000)], 2000),
        (BY_HOUR + "\n", [f"Total,Hub,{component}" + ",2" * 24 for component in ("LMP", "MCC", "MLC")], 24),
    ],
    ids=["small", "large", "hours across"],
)
def test_totals_and_ruled_lines_in_a_table_are_passed_over_with_a_note(tmp_path, head, rows, count, added):
    result = tieout.check(write(tmp_path / "f.csv", head + "\n".join([added, *rows, added, ""])))
    (note,) = (each for each in result.findings if each.code == "rows_passed_over")
    assert (result.files[0].rows, note.line, "2 rows" in note.message) == (count, head.count("\n") + 1, True)
    assert [each.code for each in result.findings if each.severity == "error"] == []

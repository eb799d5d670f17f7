"""Input that cannot be read, and output that cannot be written."""

import errno
import gzip
import subprocess
import sys
import zipfile

import openpyxl
import pytest
from forms import xlsx, zipped
from support import as_typed, cli, cli_json, reports, rows_of, save, serious, text_of, write

import tieout
from tieout.examples.market import winter_report
from tieout.templates import files

LOAD = reports()["SD_RTLOAD"].text()


def nested(depth):
    data = LOAD.encode()
    for _ in range(depth):
        data = zipped(data, "inner.zip")
    return data


UNREADABLE = {
    "empty": (b"", "The file is empty"),
    "only a mark and blanks": (b"\xef\xbb\xbf\r\n,,,\r\n", "The file is empty"),
    "no data": (b"No data exists for this period.\r\n", "No data exists for this period."),
    "login page": (b"\n<!DOCTYPE html><html><body>Sign in</body></html>", "login page"),
    "pdf": (b"%PDF-1.7\n\x00\x01", "not a text file"),
    "old workbook": (b"\xd0\xcf\x11\xe0" + bytes(600), "Save it as .xlsx"),
    "corrupt zip": (zipped(LOAD)[:-40], "corrupt or cut off"),
    "corrupt gz": (gzip.compress(LOAD.encode())[:-200], "corrupt or cut off"),
    "corrupt workbook": (zipped("x", "[Content_Types].xml"), "not an .xlsx workbook"),
    "empty zip": (b"PK\x05\x06" + bytes(18), "The archive is empty"),
    "nested too deep": (nested(5), "nested more than 3 deep"),
    "long line": (LOAD.encode() + b"x" * 200_000, ":80: error: The line is longer than the limit"),
    "many columns": (
        LOAD.replace('"Asset Name"', "a," * 2000).encode(),
        ":5: error: The row has more than the limit of 1,000 columns",
    ),
    "data before a header": (LOAD.replace('"H"', '"C"').encode(), ":7: error: A data row comes before any header"),
    "day-first heading": (LOAD.replace("Date: 06/03/2025", "Date: 23/06/2025").encode(), ":4: error:"),
    "day-first cell": (
        winter_report().text().replace('"01/15/2014"', '"15/01/2014"').encode(),
        ':7: error: Trading Date: "15/01/2014" could be day-first',
    ),
    "another report's name inside": (
        LOAD.replace("SD_RTLOAD", "SR_RTLOCSUM").encode(),
        "its columns are those of SD_RTLOAD",
    ),
    "prose": (b"Dear desk,\nthe files follow.\n", "not a report"),
}


@pytest.mark.parametrize("name", UNREADABLE)
def test_an_unreadable_file_is_named_with_its_cause_and_does_not_stop_the_others(tmp_path, name):
    data, message = UNREADABLE[name]
    write(tmp_path / "bad.csv", data)
    save(tmp_path, reports(), "SR_DALOCSUM")
    result = cli("check", tmp_path)
    (line,) = (line for line in result.stdout.splitlines() if "bad.csv" in line)
    assert (result.exit_code, message in line) == (2, True)
    assert [file.cells.checked > 0 for file in tieout.check(tmp_path).files] == [True, False]
    with pytest.raises(tieout.InputError, match=r"bad\.csv"):
        tieout.read(tmp_path / "bad.csv")


def test_nothing_to_check_is_never_a_pass(tmp_path):
    assert (cli("check", tmp_path).exit_code, cli("check", tmp_path / "absent*.csv").exit_code) == (2, 2)
    write(tmp_path / "README.md", "Files, by day\nKeep these, please\n")
    write(tmp_path / "invoice.pdf", b"%PDF-1.7\n\x00")
    code, found = cli_json("check", tmp_path)
    assert (code, found["files"], [each["code"] for each in found["findings"]]) == (2, [], ["skipped"] * 2)
    save(tmp_path, reports(), "SD_RTLOAD")
    write(tmp_path / "~$open in Excel.xlsx", b"\x00lock")
    assert cli("check", tmp_path).exit_code == 0


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda line: line.rsplit(",", 4)[0], "has 8 cells where the header on line 5 has 12"),
        (lambda line: line.replace('"Example Mill"', "Example, Mill"), "has 13 cells"),
        (lambda line: line.replace('"Retail"', '"Retail'), "quote that is never closed"),
        (lambda line: line.replace('"D"', '"X"'), "not with a record type"),
    ],
)
def test_a_damaged_row_is_one_finding_and_the_others_are_checked(tmp_path, damage, message):
    lines = LOAD.split("\r\n")
    lines[7] = damage(lines[7])
    result = tieout.check(write(tmp_path / "f.csv", "\r\n".join(lines)))
    (finding,) = (each for each in result.findings if each.severity != "note")
    assert (finding.line, message in finding.message, result.files[0].cells.checked, result.exit_code) == (
        8,
        True,
        71,
        1,
    )


@pytest.mark.parametrize("first", [LOAD, LOAD[: LOAD.index('"T"')]])
def test_two_reports_pasted_into_one_file(tmp_path, first):
    result = tieout.check(write(tmp_path / "f.csv", first + reports()["SR_DALOCSUM"].text()))
    assert (serious(result), result.files[0].cells.checked, result.exit_code) == (
        [("second_report", first.count("\n") + 2, None)],
        72,
        2,
    )


def test_an_error_cell_in_a_workbook_is_a_finding(tmp_path):
    rows = as_typed(rows_of(LOAD))
    rows[8][8] = "#VALUE!"
    assert serious(tieout.check(write(tmp_path / "f.xlsx", xlsx(rows)))) == [("bad_cell", 9, "Load Reading")]


def test_a_formula_with_no_saved_value_is_not_a_blank(tmp_path):
    book = openpyxl.load_workbook(write(tmp_path / "f.xlsx", xlsx(as_typed(rows_of(LOAD)))))
    book.active["K9"] = "=I9*J9/100"
    book.save(tmp_path / "f.xlsx")
    result = tieout.check(tmp_path / "f.xlsx")
    assert serious(result) == [("bad_cell", 9, "Share of Load Reading")]
    assert "open and save it in Excel" in result.findings[-1].message


def test_a_forgotten_output_name_does_not_destroy_a_report(tmp_path):
    first, second = save(tmp_path, reports(), "SD_RTLOAD", "SR_DALOCSUM")
    assert (cli("check", "--csv", first, second).exit_code, first.read_bytes()) == (2, LOAD.encode())


def test_a_comma_that_could_be_either_kind_is_not_guessed(tmp_path):
    table = write(
        tmp_path / "own.csv",
        "Date;Trading Interval;Asset ID;Load Reading\n2025-06-03;1;501;-41,250\n".replace(";", "\t"),
    )
    result = cli("shadow", *save(tmp_path, reports(), "SD_RTLOAD"), "--own", table)
    assert (
        result.exit_code,
        'own.csv:2: error: Load Reading: "-41,250" could have a decimal comma' in result.stdout,
    ) == (2, True)


def test_dates_that_could_be_day_first_are_doubted_unless_the_reports_settle_it(tmp_path):
    paths = save(tmp_path, reports(), "SD_RTLOAD")
    text = "Date;Trading Interval;Asset ID;Load Reading\n{};1;501;-41,25\n"
    assert [
        code for code, *_ in serious(tieout.shadow(paths, write(tmp_path / "own.csv", text.format("06/03/2025"))))
    ] == ["not_carried", "own_differs"]
    result = tieout.shadow(paths, write(tmp_path / "own.csv", text.format("03/06/2025")))
    assert (serious(result), result.exit_code) == ([("ambiguous_date", 2, "Date"), ("own_unmatched", 2, None)], 2)
    assert "if the dates are day-first, write them as 2025-06-03" in result.findings[-1].message


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="caps memory with setrlimit")
@pytest.mark.parametrize("name", ["bomb.gz", "bomb.zip", "huge.csv", "one line.csv"])
def test_past_a_limit_the_refusal_needs_little_memory(tmp_path, name):
    import resource

    path, block = tmp_path / name, b"D,1,2,3\n" * (1 << 17)
    if name == "bomb.gz":
        path.write_bytes(gzip.compress(block) * 3000)
    elif name == "bomb.zip":
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive, archive.open("r.csv", "w") as member:
            member.writelines([block] * 60)
    else:
        with path.open("wb") as file:
            file.write(b"x" * 500_000)
            file.truncate(3 << 30 if name == "huge.csv" else 900_000_000)
    command = [sys.executable, "-m", "tieout", "check", path, "--jobs", "1"]
    done = subprocess.run(
        command,
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30)),
    )
    assert (done.returncode, "limit of" in done.stdout, done.stderr) == (2, True, "")


def test_an_output_that_is_also_an_input_is_refused(tmp_path):
    (path,) = save(tmp_path, reports(), "SD_RTLOAD")
    (tmp_path / "link").mkdir()
    if sys.platform == "win32":
        # Only an administrator may make a symbolic link there.
        (tmp_path / "link/alias.html").hardlink_to(path)
    else:
        (tmp_path / "link/alias.html").symlink_to(path)
    for given, output in (
        (path, path),
        (tmp_path, path),
        (tmp_path / "*.CSV", path),
        (path, tmp_path / "link/alias.html"),
    ):
        result = cli("check", given, "--html", output)
        assert (result.exit_code, "also an input" in result.stderr, path.read_bytes()) == (2, True, LOAD.encode())
    assert cli("check", path, "--html", tmp_path / "x", "--json", tmp_path / "x").exit_code == 2


def test_outputs_beside_the_reports_do_not_spoil_the_next_run(tmp_path):
    save(tmp_path, reports(), "SD_RTLOAD")
    outputs = [each for kind in ("html", "json", "csv", "xlsx") for each in (f"--{kind}", tmp_path / f"out.{kind}")]
    assert [cli("check", tmp_path, *outputs).exit_code for _ in range(2)] == [0, 0]


def test_a_workbook_that_is_open_in_excel(tmp_path, monkeypatch):
    def locked(*_):
        raise PermissionError(errno.EACCES, "Access is denied")

    paths, old = save(tmp_path / "in", reports(), "SD_RTLOAD"), write(tmp_path / "out/book.xlsx", "old")
    monkeypatch.setattr(files.Path, "replace", locked)
    result = cli("check", *paths, "--xlsx", old)
    assert (result.exit_code, old.read_text(), list(old.parent.iterdir())) == (2, "old", [old])
    assert result.stderr.startswith(f"tieout: {old}: it cannot be written: Access is denied. If it is open in Excel")


@pytest.mark.parametrize(
    ("failure", "message"),
    [(OSError(errno.ENOSPC, "No space left on device"), "No space left"), (KeyboardInterrupt(), "interrupted")],
)
def test_a_full_disk_or_an_interrupt_leaves_nothing_half_written(tmp_path, monkeypatch, failure, message):
    def halfway(*arguments):
        arguments[-1].write(b"half")
        raise failure

    monkeypatch.setattr("tieout.templates.page.write_html", halfway)
    monkeypatch.setattr("tieout.templates.packet.write_evidence", halfway)
    path, old = (
        write(tmp_path / "in/f.csv", LOAD.replace("100.0000", "50", 1)),
        write(tmp_path / "out/report.html", "old"),
    )
    for arguments in (("check", path, "--html", old), ("dispute", path, "--out", tmp_path / "out/packet")):
        result = cli(*arguments)
        assert (result.exit_code, message in result.stderr, old.read_text(), list(old.parent.iterdir())) == (
            2,
            True,
            "old",
            [old],
        )


def test_a_crash_is_a_plain_message_unless_debugging(tmp_path, monkeypatch):
    def broken(*_):
        raise ZeroDivisionError("planted")

    monkeypatch.setattr("tieout.validators.check.command.judge_reports", broken)
    path = write(tmp_path / "f.csv", text_of(rows_of(LOAD)))
    plain, debug = cli("check", path), cli("check", path, "--debug")
    assert (plain.exit_code, "Traceback" in plain.output, "--debug" in plain.stdout) == (2, False, True)
    assert (debug.exit_code, "Traceback" in debug.stderr) == (2, True)

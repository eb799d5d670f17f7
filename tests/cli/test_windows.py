"""What Windows does differently, simulated so that it is tested on every system."""

import errno
import shutil
import sys
from pathlib import Path
from types import SimpleNamespace

import click
import pytest
from click.testing import CliRunner
from support import EXAMPLES, cli, write
from toy_market import SPECS

from tieout.cli import app, main
from tieout.templates import files

WORKSHEET = EXAMPLES / "worksheets/ieso-guarantee.csv"


@pytest.fixture
def from_windows_shell(monkeypatch, capsys, tmp_path):
    """Run a command whose arguments no shell has expanded, with Tieout and click both believing it is Windows."""

    def run(*arguments):
        argv = ["tieout", *map(str, arguments)]
        with monkeypatch.context() as patch, pytest.raises(SystemExit) as ending:
            patch.chdir(tmp_path)
            patch.setattr(sys, "argv", argv)
            patch.setattr(app, "sys", SimpleNamespace(platform="win32", argv=argv, stderr=sys.stderr))
            patch.setattr(click.core, "os", SimpleNamespace(**vars(click.core.os) | {"name": "nt"}))
            main(prog_name="tieout")
        return ending.value.code, "".join(capsys.readouterr())

    return run


def test_a_wildcard_stays_with_its_option(toy, from_windows_shell):
    for day in (3, 4):
        toy.run(f"06-0{day + 2}", 10, day=day)
        write(toy.folder / f"own{day}.csv", f"Date,Unit,Load\n2025-06-0{day},A,9\n")
    code, said = from_windows_shell("shadow", "reports/*.CSV", "--own", "own*.csv", "--specs", SPECS)
    assert (code, "Net impact: $20.00" in said) == (1, True), said


def test_text_is_not_taken_for_a_wildcard_or_a_variable(toy, from_windows_shell, monkeypatch):
    monkeypatch.setenv("Desk", "expanded")
    toy.detail("06-05", 10, over=1)
    options = ["--specs", SPECS, "--name", "r*", "--company", "$Desk"]
    assert from_windows_shell("dispute", "reports", "--out", "request", *options)[0] == 0
    request = (toy.folder / "request/request.html").read_text("utf-8")
    assert ("r*" in request, "$Desk" in request) == (True, True)
    code, said = from_windows_shell("ledger", "reports", "--requests", "requ*", "--specs", SPECS, "--json", "-")
    assert (code, '"status": "open"' in said) == (1, True), said


def test_every_kind_of_path_takes_a_wildcard(toy, from_windows_shell):
    for day in (3, 4):
        toy.detail("06-08", 10, day=day)
        toy.detail("10-01", 11, day=day)
    shutil.copytree(EXAMPLES / "worksheets", toy.folder / "sheets")
    write(toy.folder / "specs/meter.toml", (SPECS / "meter.toml").read_bytes())
    specs = ["--specs", SPECS]
    for words, arguments in (
        ("-$20.00", ["diff", "reports/*_20250608*", "reports/*_20251001*", *specs]),
        ("-$10.00", ["diff", "reports/*0300_20250608*", "reports/*0300_20251001*", *specs]),
        ("13,540.00", ["explain", "sheets/ieso*", "--line", 16]),
        ("wrote filled.csv", ["fill", "sheets/ercot-exposure.c*", "--out", "filled.csv"]),
        ("meter.toml: ", ["specs", "lint", "specs/*.toml"]),
    ):
        code, said = from_windows_shell(*arguments)
        assert (code < 2, words in said) == (True, True), said


def test_the_home_folder_and_a_name_that_powershell_completed(from_windows_shell, tmp_path, monkeypatch):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    write(tmp_path / "My Reports/sheet.csv", WORKSHEET.read_bytes())
    assert [from_windows_shell("check", path)[0] for path in ("~/My Reports", 'My Reports"')] == [1, 1]


@pytest.mark.parametrize(("encoding", "times"), [("cp1252", "\u00d7"), ("cp437", "*"), ("cp932", "\u00d7")])
def test_signs_keep_their_meaning_in_a_redirected_output(encoding, times):
    said = CliRunner(charset=encoding).invoke(main, ["specs", "show", "SD_RTNCPCPYMT"]).stdout
    assert "Ownership Share != 100" in said.replace("\u2260", "!=")
    assert (" ? " in said, f" {times} " in said) == (False, True)


def test_a_name_that_the_encoding_lacks_is_spelled_out(tmp_path):
    path = write(tmp_path / "\u0141\u00f3d\u017a.csv", WORKSHEET.read_bytes())
    assert "\\u0141\u00f3d\\u017a.csv:16: " in CliRunner(charset="cp1252").invoke(main, ["check", str(path)]).stdout


def windows_error(code, number=errno.EACCES):
    error = OSError(number, "Access is denied")
    error.winerror = code
    return error


@pytest.fixture
def scanner(monkeypatch):
    """Makes renames fail while `held(target)` is true. Returns the seconds that were waited."""
    original = Path.replace

    def start(held):
        waits = []
        monkeypatch.setattr(files, "time", SimpleNamespace(sleep=waits.append))

        def move(path, target):
            if held(target):
                raise windows_error(32)
            return original(path, target)

        for name in ("rename", "replace"):
            monkeypatch.setattr(Path, name, move)
        return waits

    return start


@pytest.mark.parametrize(
    ("arguments", "written"),
    [("check --html page.html", "page.html"), ("dispute --out new", "new"), ("dispute --out empty", "empty/sources")],
)
def test_a_rename_waits_for_a_scanner_to_let_go(toy, scanner, arguments, written, monkeypatch):
    monkeypatch.chdir(toy.folder)
    Path("empty").mkdir()
    waits = scanner(lambda _: len(waits) < 3)
    result = cli(*arguments.split(), toy.detail("06-05", 10, over=1), "--specs", SPECS)
    assert (result.stderr, Path(written).exists(), len(waits), list(Path().glob("~*"))) == ("", True, 3, [])


def test_a_file_that_stays_held_leaves_no_half_of_a_packet(toy, scanner):
    toy.detail("06-05", 10, over=1)
    toy.out.mkdir()
    waits = scanner(lambda target: target.name == "request.html")
    result = toy.dispute()
    assert (result.exit_code, "close it" in result.stderr, list(toy.out.iterdir())) == (2, True, [])
    assert sum(waits) < 5


def test_an_output_that_excel_has_open_does_not_stop_the_others(tmp_path, monkeypatch):
    book, original = write(tmp_path / "out.xlsx", "kept"), Path.open

    def open_unless_held(path, *arguments, **options):
        if path == book:
            raise windows_error(32)
        return original(path, *arguments, **options)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "open", open_unless_held)
        result = cli("check", WORKSHEET, "--xlsx", book, "--csv", tmp_path / "out.csv")
    assert (result.exit_code, "open in Excel" in result.stderr, "error found" in result.stdout) == (2, True, True)
    assert (book.read_text(), (tmp_path / "out.csv").exists()) == ("kept", True)


def test_a_name_that_windows_forbids_is_explained(tmp_path, monkeypatch):
    def refuse(*_):
        raise windows_error(123, errno.EINVAL)

    monkeypatch.setattr(Path, "replace", refuse)
    assert "Windows allows none of" in cli("check", WORKSHEET, "--csv", tmp_path / "out.csv").stderr


@pytest.mark.parametrize("command", ["draft", "learn"])
def test_a_spec_is_not_named_after_a_device(tmp_path, command):
    path = write(tmp_path / "aux_2025.csv", (EXAMPLES / "unknown/regulation.csv").read_bytes())
    assert cli("specs", command, path, "--out", tmp_path / "specs").exit_code == 0
    assert [spec.name for spec in (tmp_path / "specs").iterdir()] == ["_aux.toml"]


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("A:17/b?.csv", "A_17_b_.csv"),
        ("NUL .csv", "_NUL .csv"),
        ("com\u00b9", "_com\u00b9"),
        ("A-17. ", "A-17"),
        ("..", "file"),
    ],
)
def test_a_name_made_from_text_is_one_that_windows_allows(text, name):
    assert files.safe_name(text) == name

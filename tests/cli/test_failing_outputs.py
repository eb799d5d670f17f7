"""Closed pipes, full disks and too little memory: one plain line at most, and no other output or earlier file lost."""

import errno
import io
import os
import signal
import subprocess
import sys

import pytest
from support import EXAMPLES, cli, write
from toy_market import SPECS

from tieout.cli import main

FORMATS = ("html", "json", "csv", "xlsx")
WORKSHEET = EXAMPLES / "worksheets/ieso-guarantee.csv"


class Failing(io.RawIOBase):
    """A pipe or a disk that takes nothing."""

    def __init__(self, code):
        self.code = code

    def writable(self):
        return True

    def write(self, _):
        raise OSError(self.code, os.strerror(self.code))


@pytest.fixture
def run_into(monkeypatch):
    """Run a command with the streams that are named failing. Returns its exit code and what reached the others."""

    def run(code, streams, *arguments):
        seen = io.BytesIO()
        working = io.TextIOWrapper(seen, "utf-8")
        with monkeypatch.context() as patch, pytest.raises(SystemExit) as ending:
            for name in ("stdout", "stderr"):
                patch.setattr(sys, name, io.TextIOWrapper(Failing(code), "utf-8") if name in streams else working)
            main([str(argument) for argument in arguments], "tieout")
        return ending.value.code, seen.getvalue().decode()

    return run


@pytest.mark.parametrize("code", [errno.EPIPE, errno.EINVAL], ids=["Linux", "Windows"])
@pytest.mark.parametrize("piped", FORMATS)
def test_a_closed_pipe_changes_neither_the_exit_code_nor_the_other_outputs(toy, run_into, piped, code):
    command = ["check", toy.detail("06-05", 10, over=code == errno.EPIPE), "--specs", SPECS]
    files = {kind: toy.folder / f"out.{kind}" for kind in FORMATS if kind != piped}
    command += [f"--{kind}={path}" for kind, path in files.items()]
    expected = cli(*command)
    contents = [path.read_bytes() for path in files.values()]
    for path in files.values():
        path.unlink()
    exit_code, said = run_into(code, ["stdout"], *command, f"--{piped}", "-")
    assert (exit_code, said.splitlines()) == (expected.exit_code, expected.stdout.splitlines())
    assert [path.read_bytes() for path in files.values()] == contents


@pytest.mark.parametrize(
    ("exit_code", "arguments"),
    [
        (0, ["--help"]),
        (0, ["--version"]),
        (0, ["specs", "show", "SD_RTLOAD"]),
        (0, ["specs", "draft", EXAMPLES / "unknown/regulation.csv"]),
        (0, ["specs", "worksheet", "IESO_DA_PCG"]),
        (0, ["explain", WORKSHEET, "--line", 16]),
        (1, ["check", WORKSHEET, "--json", "-", "--csv", "a.csv", "--csv", "b.csv"]),
        (2, ["check", "--no-such-option"]),
        (2, ["specs", "show", "NO_SUCH_REPORT"]),
    ],
)
def test_every_kind_of_printing_survives_closed_pipes(run_into, exit_code, arguments, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert run_into(errno.EINVAL, ["stdout", "stderr"], *arguments) == (exit_code, "")


def test_a_real_closed_pipe_is_quiet_even_as_python_exits(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "tieout", "check", *EXAMPLES.glob("reports/SD_*"), "--json", "-"]
    buffered = os.environ | {"PYTHONUNBUFFERED": ""}
    done = subprocess.run(
        [*command, "--csv", tmp_path / "out.csv"], stdout=writer, stderr=subprocess.PIPE, env=buffered
    )
    os.close(writer)
    assert (done.returncode, done.stderr.decode().splitlines()[-1]) == (0, f"wrote {tmp_path / 'out.csv'}")


@pytest.mark.skipif(sys.platform == "win32", reason="a pipe has no such name there")
def test_a_closed_pipe_that_is_given_by_name(monkeypatch):
    reader, writer = os.pipe()

    def after_the_reader_left(_, stream):
        os.close(reader)
        stream.write(b"unread")

    monkeypatch.setattr("tieout.templates.data.write_csv", after_the_reader_left)
    result = cli("check", WORKSHEET, "--csv", f"/dev/fd/{writer}")
    os.close(writer)
    assert (result.exit_code, result.stderr) == (1, "")


def test_streams_that_were_never_open(tmp_path, monkeypatch):
    with monkeypatch.context() as patch, pytest.raises(SystemExit) as ending:
        patch.setattr(sys, "stdout", None)
        patch.setattr(sys, "stderr", None)
        main(["check", str(WORKSHEET), "--json", "-", "--csv", str(tmp_path / "out.csv")], "tieout")
    assert (ending.value.code, (tmp_path / "out.csv").exists()) == (1, True)


def test_standard_output_on_a_full_disk_is_one_line_and_exit_2(run_into, tmp_path):
    code, said = run_into(errno.ENOSPC, ["stdout"], "check", WORKSHEET, "--csv", tmp_path / "out.csv")
    assert said.splitlines() == [f"tieout: standard output cannot be written: {os.strerror(errno.ENOSPC)}."]
    assert (code, (tmp_path / "out.csv").exists()) == (2, True)


@pytest.mark.skipif(sys.platform == "win32", reason="limits the size of files with setrlimit")
@pytest.mark.filterwarnings("error::pytest.PytestUnraisableExceptionWarning")
@pytest.mark.parametrize(
    "arguments",
    [
        *(f"check IN --{kind} earlier" for kind in FORMATS),
        *(f"export IN --out new --format {kind}" for kind in ("csv", "parquet", "xlsx")),
        "dispute IN --out new",
        "specs worksheet IESO_DA_PCG --out earlier --force",
        "specs draft IN --out earlier.toml --force",
        "demo new",
    ],
)
def test_a_full_disk_is_one_line_and_loses_no_earlier_file(arguments, tmp_path, monkeypatch):
    import resource

    monkeypatch.chdir(tmp_path)
    # Python would keep the start of a module that it compiled under the limit.
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    earlier = {write(tmp_path / name, "kept") for name in ("earlier", "earlier.toml")}
    (report,) = (EXAMPLES / "winter").iterdir()
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (100, before[1]))
    try:
        result = cli(*(report if word == "IN" else word for word in arguments.split()))
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)
    (line,) = (line for line in result.stderr.splitlines() if "has a spec already" not in line)
    (name,) = (word for word in arguments.split() if word.startswith(("new", "earlier")))
    assert (result.exit_code, line) == (2, f"tieout: {name}: it cannot be written: File too large.")
    assert {path: path.read_text() for path in tmp_path.iterdir()} == dict.fromkeys(earlier, "kept")


@pytest.mark.parametrize(
    ("failure", "words"),
    [
        (MemoryError(), "there was not enough memory."),
        (ImportError("libarrow.so: failed to map segment from shared object"), "there was not enough memory."),
        (
            TypeError("planted"),
            "failed with TypeError('planted'). Run it again with --debug, and report what that prints.",
        ),
    ],
)
def test_one_output_that_fails_costs_neither_the_others_nor_the_summary(failure, words, tmp_path, monkeypatch):
    def halfway(_, stream):
        stream.write(b"half")
        raise failure

    monkeypatch.setattr("tieout.templates.page.write_html", halfway)
    earlier = write(tmp_path / "out.html", "kept")
    result = cli("check", WORKSHEET, "--html", earlier, "--json", tmp_path / "out.json")
    assert (result.exit_code, result.stderr) == (2, f"tieout: {earlier} could not be written: {words}\n")
    assert (earlier.read_text(), sorted(path.name for path in tmp_path.iterdir())) == ("kept", ["out.html", "out.json"])
    assert "error found" in result.stdout


def test_a_second_ctrl_c_does_not_pass_for_errors_found(monkeypatch, capsys):
    def interrupt(*_):
        signal.raise_signal(signal.SIGINT)
        return "interrupted."

    monkeypatch.setattr("tieout.templates.spec_text.listing", interrupt)
    monkeypatch.setattr("tieout.cli.app.explain_failure", interrupt)
    monkeypatch.setattr(sys, "argv", ["tieout", "specs"])
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(SystemExit) as ending:
            main()
    finally:
        signal.signal(signal.SIGINT, before)
    assert (ending.value.code, capsys.readouterr().err) == (2, "tieout: interrupted.\n")

"""Fetching from a scripted server: passwords, silence, and names that no disk would hold."""

import time
from contextlib import closing
from pathlib import PureWindowsPath

import keyring
import paramiko
import pytest
from click.testing import CliRunner
from sftp_servers import PASSWORD, Scripted, name_servers

from tieout import TieoutError
from tieout._fetch import fetch
from tieout.cli.fetch import fetch as fetch_command
from tieout.workspace.fetch import login, remote


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setattr(remote, "PAUSES", (0.01,))
    monkeypatch.setattr(keyring, "get_password", lambda service, account: None)
    monkeypatch.setenv("TIEOUT_SFTP_PASSWORD", PASSWORD)
    with closing(Scripted({"a.csv": b"a"})) as scripted:
        yield scripted


@pytest.fixture
def root(tmp_path, server):
    return name_servers(tmp_path / "work", server.table())


def fetch_in_terminal(root):
    return CliRunner().invoke(fetch_command, ["--workspace", str(root), "--debug"])


def test_with_no_server_named_it_says_so(tmp_path):
    with pytest.raises(TieoutError, match="names no server"):
        fetch(name_servers(tmp_path))


def test_the_password_may_be_in_the_keyring(root, server, monkeypatch):
    monkeypatch.delenv("TIEOUT_SFTP_PASSWORD")
    assert "keyring set tieout analyst@127.0.0.1" in fetch(root).failures[0]
    assert server.logins == []
    monkeypatch.setattr(keyring, "get_password", lambda *entry: {("tieout", "analyst@127.0.0.1"): PASSWORD}[entry])
    shown = fetch_in_terminal(root)
    assert (shown.exit_code, shown.output) == (0, "Fetched 1 file; 0 already here.\n")


@pytest.mark.parametrize("pinned", [None, "", "SHA256:" + "A" * 43])
def test_no_password_goes_to_a_server_that_is_not_the_pinned_one(root, server, pinned):
    shown = fetch_in_terminal(name_servers(root, server.table(fingerprint=pinned)))
    assert (shown.exit_code, server.logins) == (2, [])
    assert server.table()["fingerprint"] in shown.output


def test_a_refused_login_is_tried_once_even_for_two_folders(root, server, monkeypatch):
    monkeypatch.setenv("TIEOUT_SFTP_PASSWORD", "mistyped-secret")
    shown = fetch_in_terminal(name_servers(root, server.table(folder="a"), server.table(folder="b")))
    assert (shown.exit_code, server.logins) == (2, ["mistyped-secret"])
    assert "mistyped-secret" not in shown.output + (root / "log/fetch.log").read_text()


def test_a_password_that_the_server_repeats_is_shown_and_written_nowhere(root, server, monkeypatch):
    send_status = paramiko.SFTPServer._send_status
    monkeypatch.setattr(
        paramiko.SFTPServer,
        "_send_status",
        lambda self, number, code, text=None: send_status(self, number, code, f"no luck with {PASSWORD}"),
    )
    server.on_read = lambda name: paramiko.SFTP_FAILURE
    shown = fetch_in_terminal(root)
    assert "no luck with ***" in shown.output
    assert PASSWORD not in shown.output + "".join(path.read_text() for path in root.rglob("*") if path.is_file())


@pytest.mark.slow
@pytest.mark.parametrize("step", ["greeting", "login", "subsystem", "listing", "reading"])
def test_a_server_that_falls_silent_is_given_up(root, server, monkeypatch, step):
    monkeypatch.setattr(login, "SECONDS_TO_ANSWER", 1)
    monkeypatch.setattr(remote, "PAUSES", ())
    server.stalls_at = step
    # The server would answer in the end, and so a fetch that waited would succeed.
    assert len(fetch(root).failures) == 1


def test_a_locked_keyring_is_given_up(root, monkeypatch):
    monkeypatch.setattr(login, "SECONDS_TO_ANSWER", 0.05)
    monkeypatch.setattr(keyring, "get_password", lambda *entry: time.sleep(30) or PASSWORD)
    assert login._from_keyring("analyst@127.0.0.1") is None


def test_a_file_that_may_not_be_read_is_asked_for_once_and_stops_no_other(root, server):
    server.files["b.csv"] = b"b"
    opened = []
    server.on_read = lambda name: opened.append(name) or (name == "a.csv" and paramiko.SFTP_PERMISSION_DENIED)
    result = fetch(root)
    assert (opened, result.fetched, result.exit_code()) == (["a.csv", "b.csv"], ["downloads/b.csv"], 2)


def test_a_file_rewritten_while_it_is_read_is_read_again(root, server):
    def rewrite(name):
        server.files[name], server.modified = b"b", 1_700_000_005

    server.on_read = rewrite
    assert fetch(root).fetched == ["downloads/a.csv"]
    assert (root / "downloads/a.csv").read_bytes() == b"b"


def test_every_name_is_kept_inside_downloads_as_a_name_that_windows_can_hold(root, server, tmp_path):
    names = ["..\\..\\up.csv", "C:\\x.csv", "C:x.csv", "\\\\host\\share", "NUL", "con.csv", "COM1 .txt", "x.csv:stream"]
    names += ["R.CSV", "r.csv", "r.csv.", "r.csv ", "r.csv%2E", "...", "a\nb\x1b[2J", "~$fetch-1", "é" * 300 + ".csv"]
    server.files = {name: b"%d" % number for number, name in enumerate(names)}
    expected = sorted(server.files.values())
    server.files |= {"../../up.csv": b"up", "/absolute.csv": b"absolute"}
    result = fetch(root)
    assert ["holds a slash" in failure for failure in result.failures] == [True, True]
    assert fetch(root).fetched == []
    paths = [path for path in (root / "downloads").rglob("*") if path.is_file()]
    assert sorted(path.read_bytes() for path in paths) == expected
    assert len({str(path).lower() for path in paths}) == len(names)
    for name in (path.name for path in paths):
        assert PureWindowsPath(name).parts == (name,)
        assert name.split(".")[0].strip().upper() not in ("NUL", "CON", "COM1")
        assert name.isprintable() and ":" not in name and name[-1] not in ". "
    others = {path.name for path in tmp_path.rglob("*") if path.is_file() and path not in paths}
    assert others == {"tieout.toml", "fetch.log", ".fetch.lock"}

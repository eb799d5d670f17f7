"""Fetching from OpenSSH's server. The files are invented."""

import os
import random
import shutil
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import date, datetime

import pytest
from sftp_servers import OpenSsh, make_key, name_servers

from tieout import TieoutError
from tieout._fetch import fetch
from tieout.workspace.fetch import command, remote, turns
from tieout.workspace.fetch.log import last_whole_fetch
from tieout.workspace.routine.folder import find_folder


@pytest.fixture(scope="module")
def sshd(tmp_path_factory):
    with closing(OpenSsh(tmp_path_factory.mktemp("sshd"))) as server:
        yield server


@pytest.fixture(autouse=True)
def short_pauses(monkeypatch):
    monkeypatch.setattr(remote, "PAUSES", (0.01, 0.01))
    monkeypatch.delenv("TIEOUT_SFTP_PASSWORD", raising=False)


@pytest.fixture
def iso(tmp_path):
    (tmp_path / "iso").mkdir()
    return tmp_path / "iso"


@pytest.fixture
def root(tmp_path, sshd, iso):
    return name_servers(tmp_path / "work", sshd.table(iso))


def publish(path, content, day=1):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content)
    os.utime(path, (datetime(2025, 7, day, 12).timestamp(),) * 2)


def held(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_it_mirrors_the_folder_oldest_first_and_then_skips_what_it_has(root, iso):
    publish(iso / "a.csv", b"a", day=3)
    publish(iso / "deep/er/b.zip", random.Random(1).randbytes(200_000), day=1)
    publish(iso / "empty.csv", b"", day=2)
    before = held(iso), [path.stat().st_mtime_ns for path in sorted(iso.rglob("*"))]
    first = fetch(root, as_of="2025-07-02")
    assert (first.fetched, first.failures) == (["downloads/deep/er/b.zip", "downloads/empty.csv"], [])
    assert last_whole_fetch(root) == date(2025, 7, 2)
    log = (root / "log/fetch.log").read_text()
    second = fetch(root)
    assert (second.fetched, second.skipped) == (["downloads/a.csv"], 2)
    assert held(root / "downloads") == held(iso)
    assert before == (held(iso), [path.stat().st_mtime_ns for path in sorted(iso.rglob("*"))])
    assert (root / "log/fetch.log").read_text().startswith(log)
    assert (root / "log/fetch.log").read_text().count("b.zip") == log.count("b.zip")


def test_any_of_the_servers_host_keys_may_be_pinned(root, iso, sshd):
    for fingerprint in sshd.fingerprints.values():
        assert fetch(name_servers(root, sshd.table(iso, fingerprint=fingerprint))).failures == []


def test_a_drop_between_two_host_keys_is_not_taken_for_an_impostor(root, iso, sshd):
    sshd.drops = [1_000_000, 10]
    assert fetch(name_servers(root, sshd.table(iso, fingerprint=sshd.fingerprints["rsa"]))).failures == []


@pytest.mark.parametrize("pinned", [None, "SHA256:" + "A" * 43])
def test_without_the_right_fingerprint_it_shows_the_servers_and_offers_no_key(root, iso, sshd, pinned):
    publish(iso / "a.csv", b"a")
    sshd.log.write_text("")
    (failure,) = fetch(name_servers(root, sshd.table(iso, fingerprint=pinned))).failures
    assert sshd.fingerprints["ed25519"] in failure
    assert (sshd.fingerprints["rsa"] in failure) == bool(pinned)
    assert "publickey" not in sshd.log.read_text()
    assert (held(root / "downloads"), last_whole_fetch(root)) == ({}, None)


@pytest.mark.parametrize("kind", ["ed25519", "ecdsa", "rsa"])
def test_a_key_with_a_passphrase(root, iso, sshd, monkeypatch, kind):
    shutil.copy(sshd.allow_key(f"locked_{kind}", kind, "open sesame"), root / "key")
    name_servers(root, sshd.table(iso, key_file="key"))
    monkeypatch.setenv("TIEOUT_SFTP_PASSWORD", "open barley")
    assert "the passphrase does not open" in fetch(root).failures[0]
    monkeypatch.setenv("TIEOUT_SFTP_PASSWORD", "open sesame")
    assert fetch(root).failures == []


def test_each_bad_server_is_named_and_stops_no_other(root, iso, sshd):
    publish(iso / "a.csv", b"a")
    make_key(root / "stranger")
    faults = {
        "cannot be read": {"key_file": "absent"},
        "is no private key": {"key_file": "stranger.pub"},
        "was not accepted": {"key_file": "stranger"},
        "not on the server": {"folder": str(iso / "absent")},
    }
    tables = [sshd.table(iso) | changes for changes in faults.values()]
    result = fetch(name_servers(root, *tables, sshd.table(iso)))
    assert all(words in failure for words, failure in zip(faults, result.failures, strict=True))
    assert (result.fetched, result.exit_code(), last_whole_fetch(root)) == (["downloads/a.csv"], 2, None)


def test_a_changed_file_is_kept_under_its_name_after_the_old_and_a_touched_one_is_not(root, iso):
    for day, content in enumerate([b"one", b"one", b"two", b"one"], 1):
        publish(iso / "r.csv", content, day)
        result = fetch(root)
    assert result.changed == ["downloads/r.csv~003/r.csv"]
    versions = [("r.csv", b"one"), ("r.csv~002/r.csv", b"two"), ("r.csv~003/r.csv", b"one")]
    assert sorted(held(root / "downloads").items()) == versions
    shutil.rmtree(root / "log")
    assert fetch(root).fetched == []


def test_a_file_put_here_by_hand_or_moved_is_not_kept_twice(root, iso):
    publish(iso / "out/a.csv", b"a")
    publish(iso / "out/b.csv", b"b")
    publish(root / "downloads/saved/a.csv", b"a", day=9)
    assert fetch(root).fetched == ["downloads/out/b.csv"]
    (root / "downloads/out/b.csv").rename(root / "downloads/saved/b.csv")
    assert fetch(root).fetched == []
    publish(iso / "out/b.csv", b"B", day=2)
    assert fetch(root).fetched == ["downloads/saved/b.csv~002/b.csv"]


def test_a_deleted_or_damaged_file_is_fetched_again_and_the_damaged_one_set_aside(root, iso):
    publish(iso / "a.csv", b"aaa")
    publish(iso / "sub/b.csv", b"bbb")
    fetch(root)
    publish(root / "downloads/a.csv", b"aXa")
    shutil.rmtree(root / "downloads/sub")
    assert fetch(root).restored == ["downloads/a.csv", "downloads/sub/b.csv"]
    assert held(root / "downloads") == held(iso) | {".replaced/a.csv": b"aXa"}
    assert fetch(root).fetched == []


def test_no_link_is_followed_there_or_here(root, iso, tmp_path):
    publish(tmp_path / "outside/private.csv", b"private")
    publish(iso / "sub/a.csv", b"a")
    publish(iso / "b.csv", b"b")
    (iso / "out").symlink_to(tmp_path / "outside")
    (iso / "file").symlink_to(tmp_path / "outside/private.csv")
    (iso / "sub/round").symlink_to(iso)
    os.mkfifo(iso / "pipe")
    (root / "downloads").mkdir()
    (root / "downloads/sub").symlink_to(tmp_path / "outside")
    (root / "downloads/b.csv").symlink_to(tmp_path / "outside/absent.csv")
    result = fetch(root)
    assert result.fetched == ["downloads/b.csv~002/b.csv", "downloads/sub~002/a.csv"]
    assert (len(result.passed_over), result.failures) == (4, [])
    assert held(tmp_path / "outside") == {"private.csv": b"private"}
    assert fetch(root).fetched == []


def test_a_name_that_is_not_utf8_is_fetched(root, iso):
    publish(iso / os.fsdecode(b"caf\xe9/caf\xe9.csv"), b"a")
    assert fetch(root).fetched == ["downloads/caf%E9/caf%E9.csv"]
    again = fetch(root)
    assert (again.fetched, again.skipped, again.failures) == ([], 1, [])


def test_a_dropped_connection_is_made_again_and_a_file_that_always_drops_stops_no_other(root, iso, sshd):
    publish(iso / "large.zip", random.Random(1).randbytes(300_000), day=1)
    publish(iso / "small.csv", b"a", day=2)
    sshd.drops = [100_000] * 3
    (failure,) = fetch(root).failures
    assert "large.zip was not fetched" in failure
    assert held(root / "downloads") == {"small.csv": b"a"}
    sshd.drops = [10, 100_000]
    assert fetch(root).failures == []
    assert held(root / "downloads") == held(iso)


def test_a_growing_file_waits_for_the_next_fetch(root, iso, monkeypatch):
    monkeypatch.setattr(command, "SECONDS_AT_REST", 0.2)
    (iso / "stalled.zip").write_bytes(b"PK\x03\x04 and no end")
    done = threading.Event()

    def upload():
        with (iso / "growing.csv").open("ab", buffering=0) as file:
            while file.write(b"row\n") and not done.wait(0.01):
                pass

    (iso / "growing.csv").touch()
    with ThreadPoolExecutor() as pool:
        pool.submit(upload)
        try:
            failures = fetch(root).failures
        finally:
            done.set()
    assert ["still being written" in failure for failure in failures] == [True, True]
    assert held(root / "downloads") == {}
    (iso / "stalled.zip").unlink()
    assert fetch(root).failures == []
    assert held(root / "downloads") == held(iso)


def test_fetches_at_once_keep_each_file_once_and_clear_a_killed_ones_draft(root, iso):
    for number in range(20):
        publish(iso / f"{number}.csv", b"%d" % number)
    publish(root / "downloads/~$fetch-0123", b"half")
    publish(root / "downloads/~$book.xlsx", b"Excel's")
    with ThreadPoolExecutor() as pool:
        results = list(pool.map(fetch, [root] * 3))
    assert sorted((len(result.fetched), result.exit_code()) for result in results) == [(0, 0), (0, 0), (20, 0)]
    assert held(root / "downloads") == held(iso) | {"~$book.xlsx": b"Excel's"}


def test_it_does_not_wait_for_another_fetch_for_ever(root, monkeypatch):
    monkeypatch.setattr(turns, "SECONDS_TO_WAIT", 0)
    with turns.turn_to_fetch(root), pytest.raises(TieoutError, match="another fetch is still at work"):
        fetch(root)


def test_progress_is_told_of_each_file(root, iso):
    publish(iso / "a.csv", b"a")
    publish(iso / "b.csv", b"b")
    steps = []
    command.fetch_files(find_folder(root), None, lambda *step: steps.append(step))
    assert steps == [(0, 2), (1, 2), (2, 2)]

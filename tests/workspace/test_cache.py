"""The cache saves work, and changes no result whatever becomes of it."""

import errno
import os
import shutil
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from pathlib import Path

import documented_month
import pytest
from cached_folder import entries, files_read, folder_with, outcome
from documented_files import HOUR, LOCATION, mis
from simulator import simulate, write_folder
from support import EXAMPLES, write

from tieout.workspace import parallel, tasks
from tieout.workspace.cache import cache

DAY_AHEAD = "SR_DALOCSUM_000099901_2025110100_20251102143000.CSV"
NEXT_DAY = "SR_DALOCSUM_000099901_2025110200_20251103143000.CSV"


@pytest.fixture
def one_report(tmp_path):
    return folder_with(tmp_path / "desk", [f"reports/{DAY_AHEAD}"])


def with_another_figure(content):
    """Of the same size."""
    at = content.index(b".", content.index(b'\n"D"')) - 1
    return content[:at] + (b"7" if content[at : at + 1] != b"7" else b"8") + content[at + 1 :]


def assert_all_is_kept(root):
    expected = outcome(root, cache=None)
    assert expected["ledger"]["files"]
    assert outcome(root) == expected
    with files_read() as names:
        assert outcome(root) == expected
    assert names == []


@pytest.mark.slow
@pytest.mark.parametrize(
    ("downloads", "own", "settings"),
    [
        (["reports", "resettled", "invoice.csv", "unknown", "winter", "worksheets"], ["own"], ""),
        (["reports", "prices"], ["positions.csv"], ""),
        (
            ["ercot/statements", "ercot/prices", "ercot/invoices"],
            ["ercot/positions.csv", "ercot/obligations.csv"],
            "[parameters]\nLAFF = 0.63",
        ),
    ],
)
def test_all_of_the_demo_is_kept(tmp_path, downloads, own, settings):
    assert_all_is_kept(folder_with(tmp_path, downloads, own, settings))


@pytest.mark.slow
def test_all_of_a_simulated_history_is_kept(tmp_path):
    history = write_folder(simulate(1, missing=True), tmp_path / "history")
    assert_all_is_kept(folder_with(tmp_path / "desk", [history.reports, history.invoices], [history.meters]))


@pytest.mark.slow
def test_all_of_the_documented_month_is_kept(tmp_path):
    days = [date(2025, 6, 2), date(2025, 6, 3)]
    files = documented_month.downloads(days, resettled=days[:1], subaccount_files=True)
    documented_month.save(tmp_path / "downloads", files)
    assert_all_is_kept(folder_with(tmp_path))


@pytest.mark.slow
def test_a_monthly_report_follows_an_edit_of_a_day_that_it_rests_on(tmp_path):
    def day_with_load(day, load):
        row = {HOUR: 1, LOCATION: 1, "Location Name": "Place", "Location Type": "NETWORK NODE"}
        row |= {"Revenue Metered Load": load, "Internal Bilateral For Load": 0, "Scheduled Exports": 0}
        row |= {"Revenue Metered Generation": 0, "Scheduled Imports": 0, "Real Time Generation Obligation": 0}
        mis(downloads, "SR_RTLOCSUM", [row | {"Real Time Load Obligation": load}], day=date(2024, 6, day))

    def expected_peaks():
        findings = (finding for finding, *_ in outcome(root)["findings"])
        return [finding.expected for finding in findings if finding.column == "Amount" and not finding.knock_on]

    root, downloads = folder_with(tmp_path), tmp_path / "downloads"
    for day in range(1, 31):
        day_with_load(day, -100)
    outcome(root)
    row = {"Description": "RT NCP Load Obligation", "Day/Hour": "", "Rate": "0.34097"}
    monthly = mis(downloads, "TR_SCH3P2", [row | {"Amount": 100_000, "Charges": 34097}], day=date(2024, 6, 1))
    with files_read() as names:
        assert expected_peaks() == []
    assert {name.split("_")[3] for name in names} == {monthly.name.split("_")[3]}
    day_with_load(20, -120)
    assert expected_peaks() == [120_000]


def test_two_runs_at_once_both_give_the_result(one_report):
    with ThreadPoolExecutor(2) as pool:
        outcomes = list(pool.map(outcome, [one_report] * 2))
    assert [*outcomes, outcome(one_report)] == [outcome(one_report, cache=None)] * 3


def test_only_a_new_day_is_read_and_the_others_count_as_done(one_report, monkeypatch):
    outcome(one_report)
    shutil.copy(EXAMPLES / "reports" / NEXT_DAY, one_report / "downloads")
    monkeypatch.setattr(parallel, "by_processes", None)
    steps = []
    with files_read() as names:
        outcome(one_report, jobs=4, progress=lambda *step: steps.append(step))
    assert set(names) == {NEXT_DAY}
    assert steps[:2] == [(1, 2), (2, 2)]


@pytest.mark.slow
def test_workers_write_their_own_entries(tmp_path, monkeypatch):
    monkeypatch.setattr("tieout.workspace.workers._TASK_BYTES", 1)
    root = folder_with(tmp_path, ["reports"])
    outcome(root, jobs=2)
    with files_read() as names:
        kept = outcome(root)
    assert (names, kept) == ([], outcome(root, cache=None))


def test_a_folder_that_is_moved_keeps_its_cache(one_report):
    write(one_report / "specs/mine.toml", 'extends = "SR_DALOCSUM"\n')
    outcome(one_report)
    moved = one_report.rename(one_report.with_name("elsewhere"))
    with files_read() as names:
        kept = outcome(moved)
    assert (names, kept) == ([], outcome(moved, cache=None))


def test_an_edit_that_keeps_the_size_and_the_time_is_seen(one_report):
    before, report = outcome(one_report), one_report / "downloads" / DAY_AHEAD
    status = report.stat()
    report.write_bytes(with_another_figure(report.read_bytes()))
    os.utime(report, ns=(status.st_atime_ns, status.st_mtime_ns))
    after = outcome(one_report)
    assert after == outcome(one_report, cache=None)
    assert after["ledger"] != before["ledger"]


@pytest.mark.parametrize(
    ("setting", "outdates"),
    [
        ("include_inferred = true", True),
        ("zones.501 = 4001", True),
        ('own.unit = "kWh"', True),
        ("threshold = 5", False),
    ],
)
def test_a_setting_outdates_a_day_unless_it_cannot_bear_on_it(one_report, setting, outdates):
    outcome(one_report)
    folder_with(one_report, settings=setting)
    with files_read() as names:
        outcome(one_report, date(2026, 1, 1))
    assert bool(names) == outdates


def test_another_build_of_tieout_takes_nothing_over(one_report, monkeypatch):
    outcome(one_report)
    monkeypatch.setattr(cache, "product_digest", lambda: "another")
    with files_read() as names:
        outcome(one_report)
    assert names.count(DAY_AHEAD) == 3


@pytest.mark.parametrize("state_shows_it", [True, False])
def test_a_file_that_changes_during_a_run_is_not_kept_under_its_old_digest(one_report, monkeypatch, state_shows_it):
    report, read_day = one_report / "downloads" / DAY_AHEAD, tasks.read_day
    original = report.read_bytes()

    def after_an_edit(*arguments):
        report.write_bytes(with_another_figure(original))
        return read_day(*arguments)

    with monkeypatch.context() as patched:
        patched.setattr(tasks, "read_day", after_an_edit)
        if not state_shows_it:
            patched.setattr("tieout.workspace.cache.entries.is_as_found", lambda source: True)
        outcome(one_report)
    report.write_bytes(original)
    assert outcome(one_report) == outcome(one_report, cache=None)


@pytest.mark.parametrize("fault", [PermissionError(errno.EACCES, "Permission denied"), MemoryError()])
def test_a_fault_that_may_pass_is_not_kept(one_report, monkeypatch, fault):
    def refuse(*_):
        raise fault

    with monkeypatch.context() as patched:
        patched.setattr("tieout.parsers.containers.sources._read_stored", refuse)
        assert [file.status for file, *_ in outcome(one_report)["files"]] == ["unreadable"]
    assert [file.status for file, *_ in outcome(one_report)["files"]] == ["checked"]


def test_a_crash_is_not_kept(one_report, monkeypatch):
    with monkeypatch.context() as patched:
        patched.setattr(tasks, "read_public", None)
        assert [finding.code for finding, *_ in outcome(one_report, debug=False)["findings"]] == ["crash"]
    assert outcome(one_report) == outcome(one_report, cache=None)


def test_a_cache_that_cannot_be_written_changes_nothing(one_report):
    write(one_report / ".tieout", "a file is in the way")
    assert outcome(one_report) == outcome(one_report, cache=None)


def test_a_full_disk_leaves_no_part_of_an_entry(one_report, monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "replace", refuse)
    assert outcome(one_report) == outcome(one_report, cache=None)
    assert entries(one_report) == []


def test_only_entries_that_were_long_unused_are_removed(one_report):
    outcome(one_report)
    store = entries(one_report)[0].parent
    others = [write(store / name, "") for name in ("0" * 64, f"{'1' * 64}.{'2' * 16}.partial")]
    notes = write(store / "notes.txt", "")
    long_ago = time.time() - 60 * 86_400
    for path in entries(one_report):
        os.utime(path, (long_ago, long_ago))
    with files_read() as names:
        outcome(one_report)
    # The versions are compared after the clearing, so that entry alone is made again.
    assert names == [DAY_AHEAD]
    assert notes.exists()
    assert not any(path.exists() for path in others)

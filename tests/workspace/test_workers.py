"""Sharing an archive among processes."""

import os
import signal
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from datetime import timedelta
from multiprocessing import get_context

import pytest
from support import DAY, cli, reports, write

import tieout
from tieout.examples.market import WIND
from tieout.validators.billing.billing import Billing
from tieout.validators.check.command import check_day
from tieout.validators.findings.result import CommandResult, Tally
from tieout.workspace import workers
from tieout.workspace.settings import Settings
from tieout.workspace.workspace import Workspace

FATAL = DAY + timedelta(days=2)


@pytest.fixture
def archive(tmp_path, monkeypatch):
    """Six days, each a task of its own and each $10 short."""
    monkeypatch.setattr(workers, "_TASK_BYTES", 1)
    file = reports(shifts={("da_energy", "03", f"101/{WIND}"): -10})["SR_DALOCSUM"]
    for offset in range(6):
        file.day, file.version = DAY + timedelta(days=offset), file.version + timedelta(days=1)
        write(tmp_path / "in" / file.name, file.text())
    return tmp_path / "in"


@pytest.mark.slow
def test_the_output_is_the_same_for_any_number_of_jobs(archive, tmp_path):
    for jobs in (1, 3):
        assert (
            cli(
                "check",
                archive,
                "--jobs",
                jobs,
                "--json",
                tmp_path / f"{jobs}.json",
                "--html",
                tmp_path / f"{jobs}.html",
            ).exit_code
            == 1
        )
    for kind in ("json", "html"):
        assert (tmp_path / f"1.{kind}").read_bytes() == (tmp_path / f"3.{kind}").read_bytes()


@pytest.mark.slow
@pytest.mark.parametrize("pool", [lambda: ThreadPoolExecutor(3), lambda: ProcessPoolExecutor(2, get_context("spawn"))])
def test_any_executor_will_do(archive, pool):
    own = write(
        archive.parent / "own.csv",
        f"Date,Trading Interval,Location ID,Day Ahead Cleared Generation\n{FATAL},1,{WIND},5\n",
    )
    with pool() as executor:
        result = tieout.check(archive, executor=executor)
        assert tieout.shadow(archive, own, executor=executor).to_json() == tieout.shadow(archive, own).to_json()
    assert (result.net_impact, result.to_json()) == (60, tieout.check(archive).to_json())


def run_of(work, archive):
    workspace, tally = Workspace(Settings((str(archive),), jobs=2)), Tally()
    workspace.each_day(work, workspace.survey.reports, tally)
    return tally.close("check", CommandResult)


def die_on_one_day(day):
    if day.reports[0].identity.date == FATAL:
        if os.name == "posix":
            os.kill(os.getpid(), signal.SIGKILL)
        os._exit(0xC0000017 - 2**32)
    return check_day(Billing(day)).whole(), None


@pytest.mark.slow
def test_a_worker_that_is_killed_loses_only_its_day_and_memory_is_named(archive, monkeypatch):
    # Two tasks, of four days and of two.
    monkeypatch.setattr(workers, "_FILE_BYTES", 10**6)
    monkeypatch.setattr(workers, "_TASK_BYTES", 4 * 10**6)
    run = run_of(die_on_one_day, archive)
    (failure,) = (each for each in run.findings if each.code == "crash")
    assert f"{FATAL:%Y%m%d}00_" in failure.file
    assert "most likely for lack of memory" in failure.message
    assert (run.net_impact, run.exit_code()) == (50, 2)


def test_where_no_worker_can_start_the_work_is_done_in_one_process(archive, monkeypatch):
    def refuse(_):
        raise OSError(11, "Resource temporarily unavailable")

    monkeypatch.setattr(get_context("spawn").Process, "start", refuse)
    with pytest.warns(RuntimeWarning, match="goes on in one process"):
        result = tieout.check(archive, jobs=2)
    assert (result.net_impact, result.exit_code) == (60, 1)


def test_an_executor_that_takes_no_work_is_a_reported_failure(archive):
    with ThreadPoolExecutor() as executor:
        pass
    result = tieout.check(archive, executor=executor)
    assert ([each.code for each in result.findings], result.exit_code) == (["crash"] * 6, 2)

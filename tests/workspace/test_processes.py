"""Worker processes: their order, their failures, and that none outlives its parent."""

import multiprocessing
import os
import signal
import subprocess
import sys
from functools import partial
from types import SimpleNamespace

import pytest

from tieout.workspace import head_start, processes
from tieout.workspace.processes import WorkerDiedError, in_processes

# Each worker says that it is busy, and then stays so for far longer than the test waits.
BUSY = """
import os, time
from tieout.workspace.processes import in_processes

def work():
    os.write(1, b"busy\\n")
    time.sleep(120)

if __name__ == "__main__":
    try:
        list(in_processes([work] * 4, jobs=2))
    except KeyboardInterrupt:
        os._exit(2)
"""
TERMINATED = """
import signal, sys
from tieout.cli import main
from tieout.templates.files import new_folder

@main.command()
def write():
    with new_folder("out") as draft:
        (draft / "half.csv").write_text("1")
        signal.raise_signal(signal.SIGTERM)

sys.argv[1:] = ["write"]
main()
"""
UNGUARDED = """
from tieout.workspace.processes import NoWorkersError, in_processes
try:
    list(in_processes([int], jobs=1))
except NoWorkersError as error:
    print(error)
"""


def test_outcomes_come_in_order_and_a_death_or_an_error_costs_only_its_task():
    tasks = [partial(pow, 2, 5), partial(os._exit, 7), partial(int, "x"), partial(pow, 3, 2), partial(bytes, 10**6)]
    first, died, raised, fourth, large = in_processes(tasks, jobs=2)
    assert (first, fourth, len(large)) == (32, 9, 10**6)
    assert (type(died), died.exit_code, died.may_be_out_of_memory) == (WorkerDiedError, 7, False)
    assert isinstance(raised, ValueError)


@pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGKILL"])
def test_busy_workers_end_with_their_parent(tmp_path, name):
    script = tmp_path / "busy.py"
    script.write_text(BUSY)
    parent = subprocess.Popen(
        [sys.executable, script],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        start_new_session=True,
        # A test run in the background ignores interrupts, and so would its children.
        preexec_fn=partial(signal.signal, signal.SIGINT, signal.SIG_DFL),
    )
    assert [parent.stdout.readline() for _ in range(2)] == [b"busy\n"] * 2
    if name == "SIGINT":
        # As a terminal sends it: to the workers too.
        os.killpg(parent.pid, signal.SIGINT)
    else:
        parent.send_signal(getattr(signal, name))
    # The workers hold the same pipes, which end only when all have gone.
    assert parent.communicate(timeout=60) == (b"", b"")
    assert parent.returncode == (2 if name == "SIGINT" else -getattr(signal, name))


@pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
def test_a_command_that_is_terminated_leaves_no_half_written_output(tmp_path):
    run = subprocess.run([sys.executable, "-c", TERMINATED], cwd=tmp_path, capture_output=True, timeout=60)
    assert (run.returncode, run.stderr, list(tmp_path.iterdir())) == (-signal.SIGTERM, b"", [])


def test_a_script_that_its_workers_would_run_again_is_told_that_they_cannot_start(tmp_path):
    script = tmp_path / "unguarded.py"
    script.write_text(UNGUARDED)
    run = subprocess.run([sys.executable, script], capture_output=True, text=True, timeout=60)
    assert run.stdout == "one ended with code 1 as it started\n"
    assert "__main__" in run.stderr


def test_on_windows_no_more_workers_start_than_can_be_waited_for(monkeypatch):
    started = []

    class Worker:
        def __init__(self, prepare):
            self.place, self.pipe, self.process = None, self, self
            started.append(self)

        def give(self, place, task):
            self.place, self.recv = place, task

        def kill(self): ...

        def exit_code(self): ...

    def wait(pipes):
        if len(pipes) > 63:
            raise ValueError("need at most 63 handles")
        return pipes

    monkeypatch.setattr(processes, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(processes, "connection", SimpleNamespace(wait=wait))
    monkeypatch.setattr(processes, "_Worker", Worker)
    assert list(in_processes([partial(int, at) for at in range(200)], jobs=128)) == list(range(200))
    assert len(started) == 61


def test_workers_start_early_for_many_files_do_the_work_and_do_not_stay(tmp_path, monkeypatch):
    def children():
        return {child.pid for child in multiprocessing.active_children()} - others

    others = {child.pid for child in multiprocessing.active_children()}
    monkeypatch.setattr(head_start, "_load", int)
    for number in range(159):
        (tmp_path / f"{number}.csv").touch()
    with head_start.head_start([str(tmp_path)], jobs=2):
        assert not children()
    (tmp_path / "one more.csv").touch()
    with head_start.head_start([str(tmp_path)], jobs=2):
        early = children()
        assert len(early) == 2
        assert set(in_processes([os.getpid], jobs=2)) < early
    assert not children()

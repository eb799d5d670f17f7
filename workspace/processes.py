"""Worker processes that end as soon as their parent does, or stops waiting for them.

The standard library's pool cannot stop a running task, hangs if a worker dies while it answers, and does not say
which worker died or how. So each worker here has a pipe of its own, and one task at a time.
"""

from __future__ import annotations

import gc
import multiprocessing
import os
import signal
import sys
import threading
import traceback
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager, suppress
from multiprocessing import connection, resource_tracker
from typing import Any, TypeVar

T = TypeVar("T")

# Windows can wait on no more pipes at once.
_MOST_ON_WINDOWS = 61
# Outcomes that wait for an earlier task's take memory, so the workers may get only this far ahead of it.
_TASKS_AHEAD = 64
# SIGKILL, which is how Linux and macOS end a process when memory runs out, and Windows's STATUS_NO_MEMORY.
_OUT_OF_MEMORY_CODES = (-9, 0xC0000017)
# Workers that were started before there was work for them.
_SPARE: list[_Worker] = []


class NoWorkersError(Exception):
    """A worker could not be started."""


class WorkerDiedError(Exception):
    """A worker ended without an answer."""

    def __init__(self, exit_code: int | None) -> None:
        super().__init__(f"a worker ended with code {exit_code}")
        self.exit_code = exit_code
        self.may_be_out_of_memory = exit_code in _OUT_OF_MEMORY_CODES


def in_processes(tasks: Sequence[Callable[[], T]], jobs: int) -> Generator[T | Exception, None, None]:
    """Call each task in one of up to `jobs` processes, and yield the outcomes in the tasks' order.

    An outcome is what the task returned or raised, or a WorkerDiedError. Tasks and their results must pickle. Close
    the generator to stop the workers at once, whatever they are doing. Raises NoWorkersError if one cannot start.
    """
    pool = _Pool(tasks, _allowed(jobs))
    try:
        for place in range(len(tasks)):
            yield pool.outcome(place)
    finally:
        _stop(pool.workers)


@contextmanager
def spare_workers(count: int, prepare: Callable[[], None]) -> Iterator[None]:
    """Start workers for `in_processes` to take. Each calls `prepare` first. Those left over end with the block."""
    try:
        # If none can start, that is found again, and told, when one is needed.
        with suppress(NoWorkersError):
            for _ in range(_allowed(count)):
                _start(_SPARE, prepare)
        yield
    finally:
        _stop(_SPARE)


def _allowed(jobs: int) -> int:
    return min(jobs, _MOST_ON_WINDOWS) if sys.platform == "win32" else jobs


def _start(workers: list[_Worker], prepare: Callable[[], None] | None = None) -> None:
    if multiprocessing.current_process().daemon:
        raise NoWorkersError("a daemon process, such as a pool's worker, may start none")
    try:
        with _interrupts_held():
            workers.append(_Worker(prepare))
    except OSError as error:
        raise NoWorkersError(error.strerror) from error


def _stop(workers: list[_Worker]) -> None:
    """A worker holds nothing that must be saved, and killing it is quicker than asking."""
    for worker in workers:
        worker.process.kill()
    while workers:
        workers.pop().exit_code()


class _Pool:
    def __init__(self, tasks: Sequence[Callable[[], Any]], jobs: int) -> None:
        self.waiting = deque(enumerate(tasks))
        self.size = min(jobs, len(tasks))
        self.workers: list[_Worker] = []
        self.outcomes: dict[int, Any] = {}

    def outcome(self, place: int) -> Any:
        """Wait for the task at `place`, and keep the workers busy meanwhile."""
        self._hand_out(up_to=place + self.size + _TASKS_AHEAD)
        while place not in self.outcomes:
            self._collect()
            self._hand_out(up_to=place + self.size + _TASKS_AHEAD)
        return self.outcomes.pop(place)

    def _hand_out(self, up_to: int) -> None:
        while self.waiting and len(self.workers) < self.size:
            if _SPARE:
                self.workers.append(_SPARE.pop())
            else:
                _start(self.workers)
        for worker in self.workers:
            if worker.place is None and self.waiting and self.waiting[0][0] < up_to:
                worker.give(*self.waiting.popleft())

    def _collect(self) -> None:
        answered = connection.wait([worker.pipe for worker in self.workers if worker.place is not None])
        for worker in [worker for worker in self.workers if worker.pipe in answered]:
            assert worker.place is not None
            try:
                self.outcomes[worker.place] = worker.pipe.recv()
            except (EOFError, OSError):
                self.outcomes[worker.place] = WorkerDiedError(worker.exit_code())
                self.workers.remove(worker)
            worker.place = None


class _Worker:
    """A process, and the `place` of the task that it has, if any."""

    def __init__(self, prepare: Callable[[], None] | None) -> None:
        # Spawned on every system, as Windows must: forking a process that has threads is unsafe.
        context = multiprocessing.get_context("spawn")
        self.pipe, theirs = context.Pipe()
        self.process = context.Process(target=_serve, args=(theirs, prepare), daemon=True)
        with theirs:
            self.process.start()
        self.has_started = False
        self.place: int | None = None

    def give(self, place: int, task: Callable[[], Any]) -> None:
        if not self.has_started:
            try:
                self.has_started = self.pipe.recv()
            except (EOFError, OSError):
                raise NoWorkersError(f"one ended with code {self.exit_code()} as it started") from None
        self.place = place
        # If it has died, waiting for its answer will show that.
        with suppress(OSError):
            self.pipe.send(task)

    def exit_code(self) -> int | None:
        """Wait for the process to end."""
        self.process.join()
        self.pipe.close()
        return self.process.exitcode


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """A worker inherits this, so Ctrl-C cannot reach it before it has begun to ignore that."""
    if sys.platform == "win32":
        yield
        return
    # Starting the tracker, as the first worker would, lets interrupts through again.
    resource_tracker.ensure_running()
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _serve(pipe: connection.Connection, prepare: Callable[[], None] | None) -> None:
    """A worker's life. An interrupt is the parent's to report."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    # Little here makes cycles, so the collector need seldom run.
    gc.set_threshold(100_000)
    # A broken pipe means that the parent has gone.
    with suppress(EOFError, OSError):
        pipe.send(True)
        if prepare:
            prepare()
        while True:
            _answer(pipe)


def _answer(pipe: connection.Connection) -> None:
    try:
        task = pipe.recv()
        pipe.send(task())
    except Exception as error:
        error.add_note(f"In the worker:\n{traceback.format_exc()}")
        pipe.send(error)


def _end_with_parent() -> None:
    """However the parent ends, even when it is killed and can tell no one."""
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os._exit(1)

"""Working through an archive one customer and day at a time, in this process or in several."""

from __future__ import annotations

import os
import warnings
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future
from contextlib import closing
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

from ...parsers.containers.sources import Opener, Source
from ...parsers.problems import InputError
from ...specs import Library, TieoutError, library_of
from ..results.result import Tally
from .day import Day, read_day, read_public, refuse
from .processes import NoWorkersError, WorkerDiedError, in_processes
from .settings import Settings
from .survey import Bundle

T = TypeVar("T")
Progress = Callable[[int, int], None]
Outcomes = Generator[tuple[Tally, list[T]], None, None]

_TASK_BYTES = 4_000_000
# With fewer bytes to check, a second process saves less time than it takes to start.
_POOL_BYTES = 12_000_000
_TASKS_AHEAD = 64

_KILLED = (
    "the system stopped the process that was checking this day's files, most likely for lack of memory. It did so "
    "again when they were checked alone. Close other programs, or use a computer with more memory."
)
_DIED = "the process that was checking this day's files died twice (exit code {code}). Try --jobs 1 --debug."


@dataclass(frozen=True)
class Workers:
    """How to share out the work: `jobs` processes, or an `executor` of the caller's."""

    jobs: int | None = 1
    executor: Executor | None = None
    progress: Progress | None = None


@dataclass(frozen=True)
class Task(Generic[T]):
    """Some days' files, and what to do with each day."""

    work: Callable[[Day], tuple[Tally, T]]
    settings: Settings
    bundles: tuple[Bundle, ...]

    def __call__(self, library: Library | None = None) -> tuple[Tally, list[T]]:
        library = library or library_of(self.settings.specs)
        tally = Tally()
        results = []
        with Opener() as opener:
            for bundle in self.bundles:
                try:
                    day = read_day(bundle.sources, opener, library, self.settings)
                    read_public(day, bundle.public, opener, library)
                    part, result = self.work(replace(day, own=bundle.own))
                except TieoutError:
                    raise
                except Exception as error:
                    if self.settings.debug:
                        raise
                    tally.absorb(_failed(bundle.sources, _crash(error)))
                else:
                    tally.absorb(part)
                    results.append(result)
        return tally, results


def _crash(error: Exception) -> str:
    if isinstance(error, MemoryError):
        return "there was not enough memory to check it."
    return f"Tieout failed on this file or one of the same day ({error!r}). Run with --debug and report it."


def _failed(sources: Iterable[Source], cause: str) -> Tally:
    tally = Tally()
    for source in sources:
        refuse(tally, InputError(source.path, cause, code="crash"))
    return tally


def work_through(
    work: Callable[[Day], tuple[Tally, T]],
    bundles: Sequence[Bundle],
    settings: Settings,
    library: Library,
    workers: Workers,
    tally: Tally,
) -> list[T]:
    """Do `work` on each day, add its outcome to `tally` and return its results, in the order of `bundles`.

    `work` and its results may cross to another process, so they must pickle. A day on which it crashes gives a
    finding and no result, so the results may be fewer than the bundles.
    """
    tasks = [Task(work, settings, chunk) for chunk in _chunks(bundles)]
    jobs = min(workers.jobs or _cores(), len(tasks))
    size = sum(source.size for each in bundles for source in each.sources)
    if workers.executor is not None:
        outcomes = _by_executor(tasks, workers.executor)
    elif jobs > 1 and (workers.jobs or size > _POOL_BYTES):
        outcomes = _by_processes(tasks, jobs, library)
    else:
        outcomes = (task(library) for task in tasks)
    total = sum(len(each.sources) for each in bundles)
    done = 0
    results = []
    # Closed here, so that an interrupt stops the workers wherever it strikes.
    with closing(outcomes):
        for task, (part, found) in zip(tasks, outcomes, strict=True):
            tally.absorb(part)
            results += found
            done += sum(len(each.sources) for each in task.bundles)
            if workers.progress:
                workers.progress(done, total)
    return results


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _chunks(bundles: Sequence[Bundle]) -> Iterator[tuple[Bundle, ...]]:
    chunk: list[Bundle] = []
    size = 0
    for each in bundles:
        chunk.append(each)
        size += sum(max(source.size, 20_000) for source in each.sources)
        if size >= _TASK_BYTES:
            yield tuple(chunk)
            chunk, size = [], 0
    if chunk:
        yield tuple(chunk)


def _futures(tasks: Iterable[Task[T]], executor: Executor) -> Iterator[Future[tuple[Tally, list[T]]]]:
    """Only a few tasks are ahead at a time, so that finished ones do not pile up."""
    pending: deque[Future[tuple[Tally, list[T]]]] = deque()
    try:
        for task in tasks:
            pending.append(executor.submit(task))
            if len(pending) > _TASKS_AHEAD:
                yield pending.popleft()
        while pending:
            yield pending.popleft()
    finally:
        for future in pending:
            future.cancel()


def _lost(task: Task[T], error: BaseException) -> tuple[Tally, list[T]]:
    cause = f"the worker that was checking it died or failed ({type(error).__name__}). Try again with --jobs 1."
    if isinstance(error, MemoryError):
        cause = _crash(error)
    return _task_failed(task, cause)


def _task_failed(task: Task[T], cause: str) -> tuple[Tally, list[T]]:
    return _failed((source for each in task.bundles for source in each.sources), cause), []


def _by_executor(tasks: Sequence[Task[T]], executor: Executor) -> Outcomes[T]:
    futures, refusal = _futures(tasks, executor), None
    for task in tasks:
        try:
            if refusal:
                yield _lost(task, refusal)
            else:
                yield next(futures).result()
        except TieoutError:
            raise
        except Exception as error:
            if task.settings.debug:
                raise
            # A broken executor takes no more tasks.
            refusal = error if isinstance(error, BrokenExecutor | StopIteration) else None
            yield _lost(task, error)


def _by_processes(tasks: Sequence[Task[T]], jobs: int, library: Library) -> Outcomes[T]:
    """When a worker dies, the others are stopped and its task is tried once more, with the memory to itself."""
    done = 0
    try:
        while done < len(tasks):
            with closing(in_processes(tasks[done:], jobs)) as outcomes:
                for outcome in outcomes:
                    if isinstance(outcome, WorkerDiedError):
                        break
                    yield _accepted(tasks[done], outcome)
                    done += 1
            if done < len(tasks):
                yield _day_by_day(tasks[done])
                done += 1
    except NoWorkersError as error:
        message = f"Tieout could not start its workers ({error}), and goes on in one process."
        warnings.warn(message, RuntimeWarning, stacklevel=1)
        yield from (task(library) for task in tasks[done:])


def _day_by_day(task: Task[T]) -> tuple[Tally, list[T]]:
    """In one worker at a time, so that only a day on which it dies again is lost."""
    days = [replace(task, bundles=(bundle,)) for bundle in task.bundles]
    tally, results = Tally(), []
    with closing(in_processes(days, jobs=1)) as outcomes:
        for day, outcome in zip(days, outcomes, strict=True):
            part, found = _accepted(day, outcome)
            tally.absorb(part)
            results += found
    return tally, results


def _accepted(task: Task[T], outcome: tuple[Tally, list[T]] | Exception) -> tuple[Tally, list[T]]:
    """A worker's answer, or else a finding on each of the task's files."""
    if not isinstance(outcome, Exception):
        return outcome
    if isinstance(outcome, WorkerDiedError):
        if outcome.may_be_out_of_memory:
            return _task_failed(task, _KILLED)
        return _task_failed(task, _DIED.format(code=outcome.exit_code))
    if isinstance(outcome, TieoutError) or task.settings.debug:
        raise outcome
    return _lost(task, outcome)

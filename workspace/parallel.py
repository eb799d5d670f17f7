"""Tasks in several processes, and what is done when one of those dies."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace
from functools import cache, partial

from ..specs import Library, TieoutError, library_of
from ..validators.findings.result import Tally
from .processes import NoWorkersError, WorkerDiedError, in_processes
from .tasks import Outcomes, T, Task, failed, lost

_KILLED = (
    "the system stopped the process that was checking this day's files, most likely for lack of memory. It did so "
    "again when they were checked alone. Close other programs, or use a computer with more memory."
)
_DIED = "the process that was checking this day's files died twice (exit code {code}). Try --jobs 1 --debug."


def by_processes(tasks: Sequence[Task[T]], jobs: int, library: Library) -> Outcomes[T]:
    """Each task's outcome, in order, from up to `jobs` processes. Close the generator to stop them.

    When a worker dies, the others are stopped and its task is tried once more, with the memory to itself. If none can
    start, the tasks are done in this process, with `library`.
    """
    done = 0
    try:
        while done < len(tasks):
            with closing(in_processes([partial(_in_worker, task) for task in tasks[done:]], jobs)) as outcomes:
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


def _in_worker(task: Task[T]) -> tuple[Tally, list[T]]:
    return task(_kept_library(task.settings.specs))


# A worker lives for one command, so it need read the user's specs only once.
_kept_library = cache(library_of)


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
            return failed(task, _KILLED)
        return failed(task, _DIED.format(code=outcome.exit_code))
    if isinstance(outcome, TieoutError) or task.settings.debug:
        raise outcome
    return lost(task, outcome)

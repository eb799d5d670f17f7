"""Working through an archive one customer and day at a time, in this process or in several."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future
from contextlib import closing
from dataclasses import replace
from itertools import groupby
from typing import TYPE_CHECKING

from ..specs import Library, TieoutError
from ..validators.findings.result import Tally
from ..validators.runs.day import Day
from .bundles import Bundle
from .head_start import MANY_FILES, cores
from .settings import Settings
from .tasks import Outcomes, T, Task, lost, work_on

if TYPE_CHECKING:
    from .cache.cache import Cache
    from .cache.days import KeptDays

# Work is weighed in bytes. With less than this, a second process saves less time than it takes to start.
_POOL_BYTES = 20_000_000
# Each file counts for this many more, since its columns and rules take time however few its rows.
_FILE_BYTES = _POOL_BYTES // MANY_FILES
_TASK_BYTES = 6_000_000
_TASKS_AHEAD = 64


def work_through(
    work: Callable[[Day], tuple[Tally, T]],
    bundles: Sequence[Bundle],
    settings: Settings,
    library: Library,
    tally: Tally,
    cache: Cache | None = None,
) -> list[T]:
    """Do `work` on each day, add its outcome to `tally` and return its results, in the order of `bundles`.

    `work` and its results may cross to another process, so they must pickle. A day on which it crashes gives a
    finding and no result, so the results may be fewer than the bundles. A day that is in the `cache` is not read,
    so `work` may rest on nothing but its own fields and the day.
    """
    kept: dict[int, tuple[Tally, list[T]]] = {}
    if cache is not None:
        from .cache.days import KeptDays

        bundles, kept = _looked_up(work, bundles, KeptDays(cache, settings, library), tally)
    # A task's outcome is not told apart by day, so no task may reach across a day that is kept.
    steps: list[Task[T] | tuple[Tally, list[T]]] = []
    for is_kept, places in groupby(range(len(bundles)), kept.__contains__):
        if is_kept:
            steps += [kept[place] for place in places]
        else:
            chunks = _chunks([bundles[place] for place in places])
            steps += [Task(work, settings.for_workers(), chunk) for chunk in chunks]
    tasks = [step for step in steps if isinstance(step, Task)]
    total = sum(len(bundle.sources) for bundle in bundles)
    done = sum(len(bundles[place].sources) for place in kept)
    if kept and settings.progress:
        settings.progress(done, total)
    results = []
    # Closed here, so that an interrupt stops the workers wherever it strikes.
    with closing(_outcomes(tasks, settings, library, is_the_rest=bool(kept))) as outcomes:
        for step in steps:
            part, day_results = next(outcomes) if isinstance(step, Task) else step
            tally.absorb(part)
            results += day_results
            if isinstance(step, Task) and settings.progress:
                done += sum(len(bundle.sources) for bundle in step.bundles)
                settings.progress(done, total)
    return results


def _looked_up(
    work: Callable[[Day], tuple[Tally, T]], bundles: Sequence[Bundle], days: KeptDays, tally: Tally
) -> tuple[list[Bundle], dict[int, tuple[Tally, list[T]]]]:
    """The bundles with their slots, and the outcomes that are kept, by place. `tally` gains their counts by rule."""
    with_slots = [replace(bundle, slot=days.slot(work_on(bundle, work), bundle)) for bundle in bundles]
    kept = {}
    for place, bundle in enumerate(with_slots):
        if bundle.slot and (outcome := days.outcome(bundle.slot)):
            kept[place] = outcome
    tally.add_rules(days.rules())
    return with_slots, kept


def _outcomes(tasks: Sequence[Task[T]], settings: Settings, library: Library, *, is_the_rest: bool) -> Outcomes[T]:
    """A number of jobs that the user gave is obeyed however little the work, unless it is what a cache has left."""
    if settings.executor is not None:
        return _by_executor(tasks, settings.executor)
    jobs = min(settings.jobs or cores(), len(tasks))
    is_much = sum(_weight(bundle) for task in tasks for bundle in task.bundles) >= _POOL_BYTES
    if jobs > 1 and (is_much or (settings.jobs and not is_the_rest)):
        # Imported late, since a short command would wait for multiprocessing and never use it.
        from .parallel import by_processes

        return by_processes(tasks, jobs, library)
    return (task(library) for task in tasks)


def _weight(bundle: Bundle) -> int:
    return sum(source.size + _FILE_BYTES for source in bundle.sources)


def _chunks(bundles: Sequence[Bundle]) -> Iterator[tuple[Bundle, ...]]:
    chunk: list[Bundle] = []
    size = 0
    for each in bundles:
        chunk.append(each)
        size += _weight(each)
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


def _by_executor(tasks: Sequence[Task[T]], executor: Executor) -> Outcomes[T]:
    futures, refusal = _futures(tasks, executor), None
    for task in tasks:
        try:
            if refusal:
                yield lost(task, refusal)
            else:
                yield next(futures).result()
        except TieoutError:
            raise
        except Exception as error:
            if task.settings.debug:
                raise
            # A broken executor takes no more tasks.
            refusal = error if isinstance(error, BrokenExecutor | StopIteration) else None
            yield lost(task, error)

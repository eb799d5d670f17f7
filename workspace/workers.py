"""Working through an archive one customer and day at a time, in this process or in several."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future
from contextlib import closing

from ..specs import Library, TieoutError
from ..validators.findings.result import Tally
from ..validators.runs.day import Day
from .bundles import Bundle
from .head_start import MANY_FILES, cores
from .settings import Settings
from .tasks import Outcomes, T, Task, lost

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
) -> list[T]:
    """Do `work` on each day, add its outcome to `tally` and return its results, in the order of `bundles`.

    `work` and its results may cross to another process, so they must pickle. A day on which it crashes gives a
    finding and no result, so the results may be fewer than the bundles.
    """
    tasks = [Task(work, settings.for_workers(), chunk) for chunk in _chunks(bundles)]
    jobs = min(settings.jobs or cores(), len(tasks))
    if settings.executor is not None:
        outcomes = _by_executor(tasks, settings.executor)
    elif jobs > 1 and (settings.jobs or sum(map(_weight, bundles)) >= _POOL_BYTES):
        # Imported late, since a short command would wait for multiprocessing and never use it.
        from .parallel import by_processes

        outcomes = by_processes(tasks, jobs, library)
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
            if settings.progress:
                settings.progress(done, total)
    return results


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

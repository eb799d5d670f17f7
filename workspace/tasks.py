"""A share of the work: some days' files, and the findings that stand for them if it fails."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterable
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

import numpy as np

from ..parsers.containers.faults import watching_for_passing_faults
from ..parsers.containers.sources import Opener, Source
from ..parsers.problems import InputError
from ..specs import Library, TieoutError, library_of
from ..validators.findings.result import Tally
from ..validators.runs.day import Day, read_day, read_public, refuse
from .bundles import Bundle
from .settings import Settings

T = TypeVar("T")
Outcomes = Generator[tuple[Tally, list[T]], None, None]


@dataclass(frozen=True)
class Task(Generic[T]):
    """Some days' files, and what to do with each day."""

    work: Callable[[Day], tuple[Tally, T]]
    settings: Settings
    bundles: tuple[Bundle, ...]

    def __call__(self, library: Library | None = None) -> tuple[Tally, list[T]]:
        library = library or library_of(self.settings.specs)
        _keep_freed_memory()
        tally = Tally()
        results = []
        keeper = None
        if any(bundle.slot for bundle in self.bundles):
            from .cache.days import DayKeeper

            keeper = DayKeeper(self.settings, library)
        with Opener() as opener:
            for bundle in self.bundles:
                try:
                    with watching_for_passing_faults() as faults:
                        part, result = self._outcome(bundle, opener, library)
                except TieoutError:
                    raise
                except Exception as error:
                    if self.settings.debug:
                        raise
                    tally.absorb(_failed(bundle.sources, _crash(error)))
                else:
                    if keeper and not faults:
                        keeper.keep(bundle, part, result)
                    tally.absorb(part)
                    results.append(result)
        return tally, results

    def _outcome(self, bundle: Bundle, opener: Opener, library: Library) -> tuple[Tally, T]:
        day = read_day(bundle.sources, opener, library, self.settings)
        read_public(day, bundle.public, opener, library)
        return work_on(bundle, self.work)(replace(day, own=bundle.own, held_by_customer=bundle.held_by_customer))


def work_on(bundle: Bundle, work: Callable[[Day], tuple[Tally, T]]) -> Callable[[Day], tuple[Tally, T]]:
    """Work that holds something for each day has a method `for_day`, which gives it with only one day's."""
    for_day = getattr(work, "for_day", None)
    return for_day(bundle.customer_day) if for_day else work


def _keep_freed_memory() -> None:
    """Have the C library keep a freed column's memory for the next, which makes judging a large file a third quicker.

    glibc returns to the system whatever is more than twice the largest block that it has seen freed, up to 32 MB.
    This block is never written to, so it costs nothing, there or elsewhere.
    """
    np.empty(30_000_000, np.uint8)


def _crash(error: Exception) -> str:
    if isinstance(error, MemoryError):
        return "there was not enough memory to check it."
    return f"Tieout failed on this file or one of the same day ({error!r}). Run with --debug and report it."


def _failed(sources: Iterable[Source], cause: str) -> Tally:
    tally = Tally()
    for source in sources:
        refuse(tally, InputError(source.path, cause, code="crash"))
    return tally


def lost(task: Task[T], error: BaseException) -> tuple[Tally, list[T]]:
    """The outcome of a task whose worker gave `error` in place of an answer."""
    cause = f"the worker that was checking it died or failed ({type(error).__name__}). Try again with --jobs 1."
    if isinstance(error, MemoryError):
        cause = _crash(error)
    return failed(task, cause)


def failed(task: Task[T], cause: str) -> tuple[Tally, list[T]]:
    """A finding on each of the task's files, and no results."""
    return _failed((source for each in task.bundles for source in each.sources), cause), []

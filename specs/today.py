"""The day against which deadlines and due dates are judged."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import date

_AS_OF: ContextVar[date | None] = ContextVar("as_of", default=None)


def today() -> date:
    return _AS_OF.get() or date.today()


@contextmanager
def as_of(day: date) -> Iterator[None]:
    """Take `day` for today. Outputs ask too, so write them inside the block. Worker processes do not see it."""
    token = _AS_OF.set(day)
    try:
        yield
    finally:
        _AS_OF.reset(token)

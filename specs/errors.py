"""Errors that a user can put right, shown without a traceback."""

import difflib
from collections.abc import Collection, Iterable

_MOST_CHOICES = 12


class TieoutError(Exception):
    """Bad usage, a bad spec or an input that cannot be read."""


class SpecError(TieoutError):
    """A spec that cannot be loaded. The message names its file and the place in it."""


def nearest(name: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The known name that `name` most resembles."""
    folded = {choice.casefold(): choice for choice in known}
    close = difflib.get_close_matches(name.casefold()[:200], folded, n=1, cutoff=cutoff)
    if not close:
        return None
    return folded[close[0]]


def suggest(name: str, known: Iterable[str]) -> str:
    """The end of a sentence about an unknown name: what was probably meant, or the choices.

    It brings its own punctuation at both ends, so write it straight after the last word.
    """
    choices = sorted(known)
    close = nearest(name, choices)
    if close:
        return f"; did you mean '{close}'?"
    if not choices:
        return "."
    listed = ", ".join(choices[:_MOST_CHOICES])
    if len(choices) > _MOST_CHOICES:
        return f"; choose from {listed}, ..."
    return f"; choose from {listed}."


def known(names: list[str], choices: Collection[str], place: str, what: str) -> tuple[str, ...]:
    for name in names:
        if name not in choices:
            raise SpecError(f"{place}: there is no {what} '{name}'{suggest(name, choices)}")
    return tuple(names)

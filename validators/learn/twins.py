"""Twins: columns that are equal on the rows seen, as a total and its only part that is not zero.

The figures cannot say which of them a formula reads. The headers may, and if not, the formula holds only while the
twins stay equal.
"""

from collections.abc import Sequence

import numpy as np

from .guesses import FormulaGuess
from .terms import LearnedTerm

# A rare part, such as a charge on one day in five, parts a total from its main part on no more of the rows than this.
_MOST_APART = 1 / 3
_MOST_WATCHED = 4


def _is_gathered_alike(term: LearnedTerm, other: LearnedTerm) -> bool:
    """Whether they are two columns of the same rows elsewhere."""
    if term.reads == other.reads or term.place is not None:
        return False
    return term.text.replace(f".{term.reads.column}", f".{other.reads.column}", 1) == other.text


def _share_apart(term: LearnedTerm, other: LearnedTerm) -> float:
    has_figure = (term.values != 0) | (other.values != 0)
    return 1 - float(np.isclose(term.values, other.values, rtol=0, atol=1e-6)[has_figure].mean())


def is_parted_twin(term: LearnedTerm, namesakes: Sequence[LearnedTerm]) -> bool:
    """Whether a gathered `term` mostly equals, but not always, a neighbour with the header of one of our own columns.

    A formula through it would be that neighbour's under the wrong name, and take the rows where they part for errors.
    """
    return any(_is_gathered_alike(term, other) and 0 < _share_apart(term, other) <= _MOST_APART for other in namesakes)


def twins_read(guess: FormulaGuess, gathered: Sequence[LearnedTerm]) -> tuple[tuple[LearnedTerm, LearnedTerm], ...]:
    """Each column that `guess` gathers, paired with each of its twins."""
    pairs = [
        (term, other)
        for term in guess.terms
        for other in gathered
        if _is_gathered_alike(term, other) and not _share_apart(term, other)
    ]
    return tuple(pairs[:_MOST_WATCHED])


def while_equal(term: LearnedTerm, twin: LearnedTerm) -> str:
    """The condition that they have not parted."""
    decimals = term.column.decimals
    return f"abs({term.text} - {twin.text}) < {0.5 / 10**decimals:.{decimals + 1}f}"

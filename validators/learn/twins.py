"""Twins: columns that are equal on the rows seen, as a total and its only part that is not zero.

The figures cannot say which of them a formula reads. The headers may, and if not, the formula holds only while the
twins stay equal.
"""

from collections.abc import Iterator, Sequence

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


def stands_in_for(term: LearnedTerm, namesakes: Sequence[LearnedTerm]) -> bool:
    """Whether a gathered `term` is mostly equal to a neighbour that has the header of one of our own columns.

    A formula through it would only be one of our own columns over again, under the wrong name.
    """
    return any(_is_gathered_alike(term, other) and _share_apart(term, other) <= _MOST_APART for other in namesakes)


def while_twins_agree(guess: FormulaGuess, gathered: Sequence[LearnedTerm]) -> Iterator[str]:
    """Conditions that each column which `guess` gathers is still equal to its twins."""
    pairs = [
        (term, other)
        for term in guess.terms
        for other in gathered
        if _is_gathered_alike(term, other) and not _share_apart(term, other)
    ]
    for term, twin in pairs[:_MOST_WATCHED]:
        yield f"abs({term.text} - {twin.text}) < {0.5 / 10**term.column.decimals:.{term.column.decimals + 1}f}"

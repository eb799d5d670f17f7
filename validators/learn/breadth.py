"""How far the search goes in a wide section, where trying everything would take minutes."""

import re
from collections.abc import Sequence

from .terms import LearnedTerm

# These count the columns that have figures.
WIDEST_SEARCHED_WHOLE = 80
_MOST_TARGETS = 300
_MOST_TOTALS = 10
_NEIGHBOURS = 12

RESULT_WORD = re.compile(r"\b(?:total|net|sum|settlement|final|adjusted)\b", re.IGNORECASE)
# The ISO's letters: "(H=E+F+G)" or "D=(A+B+C)" marks a result.
RESULT_TAG = re.compile(r"\b[A-Z] ?= ?\(?[A-Z]\b")


def is_result(term: LearnedTerm) -> bool:
    return bool(RESULT_WORD.search(term.column.header) or RESULT_TAG.search(term.column.header))


class Breadth:
    """For a section's `own` columns. `targets` are those to find a formula for, and `totals` may read any column."""

    def __init__(self, own: Sequence[LearnedTerm]) -> None:
        self.count = len(own)
        self.is_wide = len(own) > WIDEST_SEARCHED_WHOLE
        # Results tend to stand last.
        likeliest = sorted(own, key=lambda term: (not is_result(term), -(term.place or 0)))
        self.totals = set(likeliest[:_MOST_TOTALS])
        chosen = set(likeliest[:_MOST_TARGETS])
        self.targets = [term for term in own if term in chosen]

    def neighbours(self, target: LearnedTerm, own: Sequence[LearnedTerm]) -> list[LearnedTerm]:
        nearest = sorted(own, key=lambda term: abs((term.place or 0) - (target.place or 0)))[:_NEIGHBOURS]
        return sorted(nearest, key=lambda term: term.place or 0)

    def left_out(self, section: str) -> str:
        """What was not tried, in words. '' if everything was."""
        if not self.is_wide:
            return ""
        text = (
            f"The search was cut short, since section '{section}' has {self.count:,} columns of figures, and the limit "
            f"is {WIDEST_SEARCHED_WHOLE}. Each column was tried against its {_NEIGHBOURS} nearest, and the "
            f"{_MOST_TOTALS} likeliest totals also against any two columns and any run of them."
        )
        if self.count > _MOST_TARGETS:
            text += f" No formula was sought for {self.count - _MOST_TARGETS:,} of the columns."
        return text

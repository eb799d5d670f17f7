"""What came of a description's formulas."""

from dataclasses import dataclass

from tieout.validators.learn.draft.model import Keys


@dataclass(frozen=True)
class StatedRule:
    """A formula that a column's text states. `section` and `column` are the draft's names.

    `variants` are the other formulas that the same words may mean, such as the one with its sign turned. `keys` is
    the plain rule, with `formula`. Where the text leaves real doubt (`is_open`), the draft instead has a rule for each
    of them, which applies only in a file that bears it out. To settle it, write `keys` with the formula that holds.
    """

    section: str
    column: str
    formula: str
    page: int | None
    variants: tuple[str, ...]
    is_open: bool
    keys: Keys


@dataclass(frozen=True)
class NotUnderstood:
    """A column whose text seems to state a formula, and why it has no rule. `reason` may quote a few words."""

    section: str
    column: str
    header: str
    page: int | None
    reason: str


@dataclass(frozen=True)
class StatedRules:
    """A column has several `rules` if its text has several cases."""

    rules: tuple[StatedRule, ...]
    not_understood: tuple[NotUnderstood, ...]


class UnclearError(Exception):
    """The text gives no rule beyond doubt. The message says why."""

"""What a person has decided of a finding."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from typing import Literal, get_args

from ...parsers.problems import InputError

Decided = Literal["open", "accepted", "watching", "disputed", "denied"]
DECIDED: tuple[Decided, ...] = get_args(Decided)


@dataclass(frozen=True)
class Decision:
    """`when` is in UTC. `amount` is what the finding was worth then, or None if it had no figure.

    `about` says what the finding is, for people who read the file. A decision `is_typed` if someone added its row
    themselves, so that it has no amount to go by until Tieout has recorded it again. One that was overruled
    before that has no amount either, but is no longer typed.
    """

    id: str
    status: Decided
    note: str
    by: str
    when: datetime
    amount: Decimal | None = None
    case: str = ""
    filed: date | None = None
    about: str = ""
    is_typed: bool = False


@dataclass(frozen=True)
class Decisions:
    """`by_id` has each finding's decisions, oldest first. `faults` name the rows that cannot be read.

    `waiting` counts the decisions that hold, but are not in review.csv yet because it could not be written.
    """

    by_id: Mapping[str, Sequence[Decision]] = field(default_factory=dict)
    faults: Sequence[InputError] = ()
    waiting: int = 0

"""The result of `run`: the ledger, with where each finding stands and what the analyst has to do."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from functools import cached_property
from typing import Literal

from ...specs.line_links import LineLink
from ...validators.diff.model import Comparison
from ...validators.findings.dollars import ZERO, Dollars
from ...validators.findings.finding import Finding, dollars_of, row_place
from ..ledger.model import Ledger
from .decisions import Decided, Decision, Decisions

ReviewStatus = Decided | Literal["corrected"]
# What a finding means for a run: one to decide on, a file to download again, less checked, or nothing of the ISO's.
Concern = Literal["decision", "damage", "coverage", "stray"]
Fate = Literal["corrected", "file_gone", "not_found"]


@dataclass(frozen=True)
class NextDeadline:
    """The next last `day` to act on an error. It `is_earliest` if the true one may be later, as `grounds` say."""

    day: date
    grounds: str = ""
    is_earliest: bool = False


@dataclass(frozen=True)
class Reviewed:
    """An error or a warning that neither follows from another nor repeats one, and where it stands.

    It `is_small` if it is known to be worth less than the threshold. `decision` is the latest on it, which no longer
    holds if it `is_reopened`.
    """

    id: str
    finding: Finding
    status: ReviewStatus
    concern: Concern
    is_new: bool
    is_small: bool
    decision: Decision | None = None
    is_reopened: bool = False
    deadline: NextDeadline | None = None

    @property
    def is_error(self) -> bool:
        """A warning is one too if the user has asked for its dollars to count."""
        return self.finding.severity == "error" or bool(self.finding.counted and self.finding.impact)

    @property
    def is_open(self) -> bool:
        return self.status == "open" and self.concern in ("decision", "damage")

    @property
    def fails_the_run(self) -> bool:
        return self.is_open and self.concern == "decision" and self.is_error and not self.is_small

    @property
    def is_still_to_file(self) -> bool:
        """Whether its deadline matters: a request that was written is not yet one that was filed."""
        if self.status == "disputed":
            return self.decision is None or not (self.decision.filed or self.decision.case)
        return self.status in ("open", "watching")


@dataclass(frozen=True)
class Alike:
    """Findings that one decision can cover, largest first."""

    members: Sequence[Reviewed]

    @property
    def first(self) -> Reviewed:
        return self.members[0]

    @cached_property
    def worth(self) -> Dollars:
        return sum((dollars_of(member.finding) for member in self.members), Dollars())

    @property
    def gross(self) -> Decimal:
        return sum((abs(member.finding.impact or ZERO) for member in self.members), ZERO)

    @property
    def days(self) -> list[date]:
        return sorted({member.finding.date for member in self.members if member.finding.date})

    @property
    def new(self) -> int:
        return sum(member.is_new for member in self.members)

    def deadline(self, today: date) -> NextDeadline | None:
        """The first that has not passed or, if all have, the last."""
        known = [member.deadline for member in self.members if member.deadline and member.is_still_to_file]
        known.sort(key=lambda deadline: deadline.day)
        return next((deadline for deadline in known if deadline.day >= today), known[-1] if known else None)


def alike(reviewed: Iterable[Reviewed]) -> list[Alike]:
    """Errors first, and among them the most dollars."""
    groups: dict[tuple[object, ...], list[Reviewed]] = {}
    for member in reviewed:
        groups.setdefault(_likeness(member), []).append(member)
    ranked = [Alike(sorted(group, key=lambda member: -abs(member.finding.impact or ZERO))) for group in groups.values()]
    return sorted(ranked, key=lambda group: (not group.first.is_error, group.first.is_small, -group.gross))


def _likeness(member: Reviewed) -> tuple[object, ...]:
    """One fault in one column at one place, on any day. An invoice's dollars and a damaged file stand alone."""
    finding, place = member.finding, row_place(member.finding)
    if member.concern == "damage":
        return member.status, finding.file
    if finding.report is None and finding.impact:
        return (member.id,)
    if place is None and finding.report and not member.is_error and finding.impact_kind is None:
        return finding.code, finding.customer, finding.report, member.status, member.is_reopened
    series = place.series if place else finding.key.get("Line Item")
    case = member.decision.case if member.decision else ""
    what = (finding.code, finding.severity, finding.customer, finding.report, finding.section, finding.column, series)
    return *what, member.status, member.is_small, member.is_reopened, case


@dataclass(frozen=True)
class Remembered:
    """What a run knew of an error, so that a later one can say what became of it. `invoice` names the one it is on."""

    id: str
    code: str
    status: str
    amount: Decimal | None
    customer: str | None
    report: str | None
    day: date | None
    version: datetime | None
    column: str
    reads: tuple[str, ...]
    invoice: str
    line_item: str
    file: str
    about: str


@dataclass(frozen=True)
class Departed:
    """An error that an earlier run found and this one does not. It `is_new` in the first run that lacks it."""

    error: Remembered
    fate: Fate
    is_new: bool
    decision: Decision | None

    @property
    def needs_a_look(self) -> bool:
        return self.fate == "file_gone" and (
            self.decision is None or self.decision.status not in ("accepted", "denied")
        )


@dataclass(frozen=True)
class Memory:
    """The run before: the `ids` of all its findings, its input `files` with their digests, and the `errors` so far."""

    ids: frozenset[str] = frozenset()
    files: Mapping[str, str] = field(default_factory=dict)
    errors: Mapping[str, Remembered] = field(default_factory=dict)


@dataclass(frozen=True)
class Expiring:
    """Reports that are not at hand, for the days from `first`, and that the server starts to delete on `until`."""

    customer: str | None
    reports: tuple[str, ...]
    first: date
    until: date


@dataclass(frozen=True)
class LinkInUse:
    """How many invoice lines are `tied` by a link, and how many are `differing`. It `has_report` if one is at hand."""

    link: LineLink
    tied: int
    differing: int
    has_report: bool


@dataclass(frozen=True)
class Run(Ledger):
    """The ledger on `today`. `ids` are its findings', in their order, and `statuses` has each that is not open.
    `causes` gives, by its id, what each knock-on or repeat goes back to.

    `digests` are those of every input, and `checksum` stands for them all. `corrected_now` are the ids of the errors
    that the run before had, and that the ISO has put right since.
    """

    today: date
    threshold: Decimal
    reviewed: tuple[Reviewed, ...]
    statuses: Mapping[str, ReviewStatus]
    ids: tuple[str, ...]
    causes: Mapping[str, str]
    before: Memory
    departed: tuple[Departed, ...]
    corrected_now: frozenset[str]
    # The ids of each request's errors, by its file.
    requested: Mapping[str, tuple[str, ...]]
    decisions: Decisions
    links: tuple[LinkInUse, ...]
    self_taught: tuple[str, ...]
    strays: tuple[Finding, ...]
    expiring: tuple[Expiring, ...]
    versions: Comparison | None
    digests: Mapping[str, str]
    checksum: str

    @property
    def new_files(self) -> set[str]:
        return {path for path, digest in self.digests.items() if self.before.files.get(path) != digest}

    @property
    def damaged(self) -> list[Reviewed]:
        return [member for member in self.reviewed if member.is_open and member.concern == "damage"]

    def exit_code(self, *, strict: bool = False) -> int:
        if any(member.fails_the_run for member in self.reviewed):
            return 1
        return 2 if self.damaged else 0

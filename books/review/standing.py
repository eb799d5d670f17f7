"""Where each finding stands: what was decided of it, whether that still holds, and whether the ISO has put it right."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

from ...specs.today import today
from ...validators.findings.finding import Finding, Location
from ...validators.findings.result import FileSummary
from .concerns import Concerns, is_small
from .corrections import Corrections
from .deadlines import Deadlines
from .decisions import Decision, Decisions
from .model import Departed, Memory, Reviewed, ReviewStatus


@dataclass(frozen=True)
class Reviewer:
    """`requested` are the ids of the errors that a request in the workspace holds. `files` are by path."""

    files: Mapping[str, FileSummary]
    concerns: Concerns
    corrections: Corrections
    deadlines: Deadlines
    decisions: Decisions
    requested: Collection[str]
    before: Memory
    threshold: Decimal

    def reviewed(self, findings: Sequence[Finding], ids: Sequence[str]) -> list[Reviewed]:
        """One for each problem. Where several versions have it, the latest speaks for them."""
        versions: dict[str, list[Finding]] = {}
        for finding, finding_id in zip(findings, ids, strict=True):
            is_history = finding.severity == "note" and bool(finding.repaid)
            if (finding.severity != "note" or is_history) and not finding.knock_on and not finding.repeat_of:
                versions.setdefault(finding_id, []).append(finding)
        return [self._reviewed(finding_id, max(alike, key=self._recency)) for finding_id, alike in versions.items()]

    def _recency(self, finding: Finding) -> tuple[bool, bool, float]:
        file = self.files.get(finding.file)
        is_latest = file is None or file.status != "superseded"
        return bool(finding.impact), is_latest, file.version.timestamp() if file and file.version else 0

    def _reviewed(self, finding_id: str, finding: Finding) -> Reviewed:
        concern, decision = self.concerns.of(finding), self.latest_decision(finding_id)
        is_reopened = decision is not None and decision.status != "open" and _has_changed(finding, decision)
        status: ReviewStatus = "open"
        if self.corrections.is_corrected(finding, concern):
            status, is_reopened = "corrected", False
        elif decision is None and finding_id in self.requested:
            status = "disputed"
        elif decision is not None and not is_reopened:
            status = decision.status
        return Reviewed(
            id=finding_id,
            finding=finding,
            status=status,
            concern=concern,
            is_new=finding_id not in self.before.ids,
            is_small=is_small(finding, self.threshold),
            decision=decision,
            is_reopened=is_reopened,
            deadline=self.deadlines.of(finding) if status in ("open", "watching", "disputed") else None,
        )

    def latest_decision(self, finding_id: str) -> Decision | None:
        history = self.decisions.by_id.get(finding_id)
        return history[-1] if history else None

    def statuses(
        self, reviewed: Sequence[Reviewed], ids: Sequence[str], causes: Mapping[str, str]
    ) -> dict[str, ReviewStatus]:
        """Each one that is not open. A finding that follows from another, or repeats it, stands as that one does."""
        statuses: dict[str, ReviewStatus] = {member.id: member.status for member in reviewed}
        for finding_id in ids:
            statuses.setdefault(finding_id, statuses.get(causes.get(finding_id, ""), "open"))
        return {finding_id: status for finding_id, status in statuses.items() if status != "open"}

    def departed(self, ids: Collection[str]) -> Iterator[Departed]:
        """The errors of earlier runs that are not among today's `ids`. Those of later files are not missed yet."""
        for error in self.before.errors.values():
            if error.id in ids or (error.version and error.version.date() > today()):
                continue
            fate, is_new = self.corrections.fate_of(error), error.id in self.before.ids
            yield Departed(error, fate, is_new, self.latest_decision(error.id))


def _has_changed(finding: Finding, decision: Decision) -> bool:
    """Losing its figure, as when a report is missing, is no change of the amount."""
    return not decision.is_typed and finding.impact is not None and finding.impact != decision.amount


def causes_of(findings: Sequence[Finding], ids: Sequence[str]) -> dict[str, str]:
    """By the id of each knock-on and repeat, that of the finding which it goes back to."""
    at_place: dict[Location, str] = {}
    for finding, finding_id in zip(findings, ids, strict=True):
        if finding.expected is not None or finding.location not in at_place:
            at_place[finding.location] = finding_id
    follows = {
        finding_id: at_place.get(origin)
        for finding, finding_id in zip(findings, ids, strict=True)
        if (origin := finding.repeat_of or finding.cause)
    }
    return {finding_id: _root_of(finding_id, follows) for finding_id in follows}


def _root_of(finding_id: str, follows: Mapping[str, str | None]) -> str:
    """A knock-on's cause may itself be a subaccount's repeat of an error."""
    passed = {finding_id}
    while (origin := follows.get(finding_id)) and origin not in passed:
        passed.add(origin)
        finding_id = origin
    return finding_id

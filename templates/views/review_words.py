"""The words for a finding in the routine: what it is, what it is worth, and by when to act."""

import re
from datetime import date

from ...books.review.model import Alike, Departed, NextDeadline, Reviewed
from ...parsers.problems import plural
from ...validators.findings.advice import worded_for_workspace
from ...validators.findings.codes import CODES
from ...validators.findings.finding import Finding, row_place
from ...validators.runs.dates import name_days
from ..text import clipped, dollars_text, money, place_text

_FATES = {
    "corrected": "the ISO has corrected it",
    "file_gone": "its file is gone, and nothing shows that it was corrected",
    "not_found": "the files and settings of today do not show it",
}


def message_of(finding: Finding) -> str:
    """With why it has no figure, and with any advice as lines of tieout.toml."""
    finding = worded_for_workspace(finding)
    if finding.why_not_priced:
        return f"{finding.message} Not priced: {finding.why_not_priced}."
    return finding.message


def about(finding: Finding) -> str:
    """Which finding it is, in a few words that need neither its file nor its amount."""
    if finding.report and row_place(finding) is not None:
        return f"{finding.report} {place_text(finding)}: {finding.column}"
    if finding.section == "invoice":
        period = " to ".join(dict.fromkeys(filter(None, map(finding.key.get, ("From", "To")))))
        line = ", ".join(filter(None, (finding.line_item or finding.key.get("Line Item"), period)))
        return ": ".join(filter(None, (CODES[finding.code].title, line)))
    where = " ".join(filter(None, (finding.report, str(finding.date or "")))) or _file_name(finding.file)
    return f"{where}: {clipped(message_of(finding), 160)}"


def _file_name(path: str) -> str:
    return re.split(r"[/\\]", path)[-1]


def about_all(group: Alike) -> str:
    finding, count = group.first.finding, len(group.members)
    if count == 1:
        return about(finding)
    place, days = row_place(finding), clipped(name_days(group.days), 50)
    if finding.report and place is not None:
        series = f" at {place.series}" if place.series else ""
        return f"{finding.report} {days}{series}: {finding.column}, {count:,} times"
    return f"{about(finding).rstrip('.')}, and {count - 1:,} like it"


def worth_of(group: Alike) -> str:
    """Nothing for findings that are not about money."""
    if group.worth.unpriced and not (group.worth.established or group.worth.unconfirmed):
        return "not priced"
    if all(member.finding.impact is None for member in group.members):
        return ""
    return dollars_text(group.worth)


def deadline_text(deadline: NextDeadline | None, today: date) -> str:
    if deadline is None:
        return ""
    left = (deadline.day - today).days
    if deadline.is_earliest:
        return f"{deadline.day} at the earliest" if left >= 0 else f"may have passed, from {deadline.day} on"
    if left < 0:
        return f"{deadline.day}, passed"
    return f"{deadline.day}, today" if not left else f"{deadline.day}, in {plural(left, 'day')}"


def decision_text(member: Reviewed) -> str:
    """What was last decided, by whom, and why it no longer holds if it does not."""
    decision = member.decision
    if decision is None:
        return ""
    text = f"{decision.status.capitalize()} by {decision.by or 'someone'} on {decision.when.astimezone():%Y-%m-%d}"
    if decision.case:
        text += f", case {decision.case}"
    if decision.filed:
        text += f", filed {decision.filed}"
    text += f": {decision.note}"
    if member.is_reopened:
        then = "it had no figure" if decision.amount is None else f"it was worth {money(decision.amount, signed=True)}"
        return f"Reopened, since {then} then. {text}"
    return text


def departure_text(gone: Departed) -> str:
    worth = "" if gone.error.amount is None else f" ({money(gone.error.amount, signed=True)})"
    return f"{gone.error.about.rstrip('.')}{worth}: {_FATES[gone.fate]}."

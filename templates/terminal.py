"""A result for the terminal: one screen, with file:line locations."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from ..parsers.problems import plural
from ..validators.findings.batch import Batch
from ..validators.findings.codes import CODES
from ..validators.findings.finding import Finding, dollars_of, row_place
from ..validators.findings.ranking import Group, RankedFindings
from ..validators.findings.result import CommandResult
from .headline import headline
from .text import also_in_text, difference_text, dollars_text, place_text, visible
from .views import view_of

_SCREEN_LINES = 24
_MOST_FINDINGS = 7
# For a command that has lines of its own above the findings.
_FEWER_FINDINGS = 4


@dataclass(frozen=True)
class Line:
    """`tone` is for colour, which says nothing that the words do not."""

    text: str
    tone: str = ""


def summary(result: CommandResult, *, everything: bool = False) -> Iterator[Line]:
    """The lines to print for a result, with control characters spelled out.

    They fit one screen, since repeats of a finding are only counted. With `everything` each finding gets a line,
    unless it is a subaccount's repeat of another, and there may be millions.
    """
    view = view_of(result)
    top = headline(result)
    lines = [Line(f"{top.title}: {top.subject}"), Line(f"{top.verdict}.", top.tone)]
    lines += [Line(f"  {fact.label}: {fact.value} ({fact.detail})") for fact in top.facts]
    lines += [Line(f"  {fact.label}: {fact.value}") for fact in top.by_customer]
    lines += [Line(f"  {text}") for text in view.lines_under_facts(everything=everything)]

    leading = [Line(text) for text in view.leading_lines(everything=everything)]
    before = [Line(text) for text in view.lines_before_findings()]
    after = [Line(text) for text in view.lines_after_findings(everything=everything)]
    if everything:
        findings = [finding_line(finding) for finding in result.findings if not finding.repeat_of]
    elif before:
        findings = list(_grouped_lines(result, _FEWER_FINDINGS))
    else:
        # Two blank lines part the paragraphs, and one more counts the findings that had no room.
        room = _SCREEN_LINES - len(lines) - len(after) - 3
        findings = list(_grouped_lines(result, min(max(room, _FEWER_FINDINGS), _MOST_FINDINGS)))

    for paragraph in (leading, before, findings, after):
        if paragraph:
            lines += [Line(""), *paragraph]
    return map(_printable, lines)


def problems(result: CommandResult) -> Iterator[Line]:
    """The lines to print for a command that makes no report.

    There is no headline and there are no notes, so a clean result gives no lines at all.
    """
    lines = _grouped_lines(result, _MOST_FINDINGS, where="'tieout check --all' lists them")
    return (_printable(line) for line in lines if line.tone != "note")


def finding_line(finding: Finding, more: str = "") -> Line:
    """A finding as `file:line: severity: message`, then its dollars, then `more`.

    One on a figure also has its day, interval and location before the message, and its difference after it.

    The text is as the file had it. Pass it through `visible` before printing it.
    """
    message = _shortened(finding.message)
    if row_place(finding) is not None:
        message = ": ".join(filter(None, (place_text(finding), message)))
        if finding.difference is not None:
            message += f" Difference {difference_text(finding)}."
    text = f"{finding.location}: {finding.severity}: {message}"
    if finding.why_not_priced:
        text += f" Not priced: {finding.why_not_priced}."
    elif finding.impact:
        worth = dollars_text(dollars_of(finding))
        if finding.estimated:
            worth += " (estimate)"
        text += f" Worth {worth}."
    if finding.also_in:
        text += f" It is {also_in_text(finding.also_in)}."
    return Line(text + more, finding.severity)


def _printable(line: Line) -> Line:
    return Line(visible(line.text), line.tone)


def _shortened(message: str) -> str:
    if len(message) <= 400:
        return message
    # The end of a long message has its figure.
    return f"{message[:280]} ... {message[-115:]}"


def _grouped_lines(result: CommandResult, most: int, where: str = "see --all, --html or --csv") -> Iterator[Line]:
    """Up to `most` findings, the largest of each group, then a count of those that had no room and `where` they are."""
    groups = [
        part for part in _by_customer(result) if (part.group.code, part.group.severity) != ("not_checked", "note")
    ]
    groups.sort(key=lambda part: _priority(part.group))
    kept_for_others = min(len(groups) - 1, 2)
    room = most
    left_out = 0
    for findings, group, customer in groups:
        if room == 0:
            left_out += len(group.positions)
            continue
        count = 1
        if CODES[group.code].leaves_unread:
            # Unlike a rule's repeats, each unread file has a cause of its own.
            count = max(1, min(room - kept_for_others, len(group.positions)))
        *others, last = findings.at(group.positions[:count])
        yield from map(finding_line, others)
        yield finding_line(last, _more_like_it(findings, group, customer, listed=count))
        room -= count
    if left_out:
        yield Line(f"... and {plural(left_out, 'other finding')}: {where}.")


class _CustomersGroup(NamedTuple):
    """The `group`'s positions are those of `findings`. `customer` is set only where there are several."""

    findings: RankedFindings
    group: Group
    customer: str | None = None


def _by_customer(result: CommandResult) -> Iterator[_CustomersGroup]:
    """The groups in their order. Customers are billed apart, so a group that has dollars comes once for each."""
    items: dict[str | None, list[Finding | Batch]] = defaultdict(list)
    for item in result.findings.items if len(result.by_customer) > 1 else ():
        items[item.customer].append(item)
    parts: dict[tuple[object, ...], list[_CustomersGroup]] = defaultdict(list)
    for customer, its_items in items.items():
        findings = RankedFindings(its_items)
        for group in findings.groups:
            parts[_likeness(group)].append(_CustomersGroup(findings, group, customer))
    for group in result.findings.groups:
        if group.gross and len(parts[_likeness(group)]) > 1:
            yield from sorted(parts[_likeness(group)], key=lambda part: (-part.group.gross, part.customer or ""))
        else:
            yield _CustomersGroup(result.findings, group)


def _likeness(group: Group) -> tuple[object, ...]:
    return group.code, group.severity, group.report, group.section, group.column, group.formula


def _priority(group: Group) -> tuple[bool, bool]:
    """Files that were not checked come first, and notes last."""
    was_read = not CODES[group.code].leaves_unread
    is_aside = group.severity == "note" and group.code != "not_paired"
    return was_read, is_aside


def _more_like_it(findings: RankedFindings, group: Group, customer: str | None, *, listed: int) -> str:
    more = len(group.positions) - listed
    if not more:
        return ""
    text = f"{more:,} more like it"
    if customer:
        text += f" for customer {customer}"
    stretch = next(findings.stretches_of(group.positions[:1])).positions
    if len(stretch) > 1:
        text += f": {place_text(*findings.at(stretch[[0, -1]]))}"
        if len(stretch) < len(group.positions):
            text += f", and {len(group.positions) - len(stretch):,} elsewhere"
    if group.gross:
        text += f", {dollars_text(group.dollars)} in all"
    return f" [{text}]"

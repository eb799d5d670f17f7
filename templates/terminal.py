"""A result for the terminal: one screen, with file:line locations."""

from collections.abc import Iterator
from dataclasses import dataclass

from ..parsers.problems import counted
from ..validators.diff.model import Comparison
from ..validators.invoice.model import TieOut
from ..validators.results.finding import Finding
from ..validators.results.ranking import Group
from ..validators.results.result import CommandResult
from ..validators.shadow.model import Shadow
from .headline import CAUSE_KINDS, gaps, headline
from .text import clipped, key_text, money, visible

_LISTED = 7
_UNREAD = ("unreadable", "no_spec", "ambiguous", "crash", "missing_trailer", "second_report", "own_column")


@dataclass(frozen=True)
class Line:
    """`tone` is for colour, which says nothing that the words do not."""

    text: str
    tone: str = ""


def summary(result: CommandResult, *, everything: bool = False) -> Iterator[Line]:
    top = headline(result)
    lines = [Line(f"{top.title}: {top.subject}"), Line(f"{top.verdict}.", top.tone)]
    lines += [Line(f"  {fact.label}: {fact.value} ({fact.detail})") for fact in top.facts]
    particular = list(_particular(result))
    found = (
        [finding_line(each) for each in result.findings]
        if everything
        else list(_groups(result, 4 if particular else _LISTED))
    )
    for block in (particular, found, list(_closing(result, everything))):
        lines += [Line(""), *block] if block else []
    return (Line(visible(line.text), line.tone) for line in lines)


def problems(result: CommandResult) -> Iterator[Line]:
    """Only the errors and warnings, for a command that makes no report."""
    return (Line(visible(line.text), line.tone) for line in _groups(result, _LISTED) if line.tone != "note")


def finding_line(finding: Finding, more: str = "") -> Line:
    worth = f" Worth {money(finding.impact, signed=True)}{' (estimate)' * finding.estimated}." if finding.impact else ""
    return Line(f"{finding.location}: {finding.severity}: {_shortened(finding.message)}{worth}{more}", finding.severity)


def _shortened(message: str) -> str:
    """The end of a long message has its figure."""
    return message if len(message) <= 400 else f"{message[:280]} ... {message[-115:]}"


def _groups(result: CommandResult, most: int) -> Iterator[Line]:
    """Files that were not checked come first. Notes show only where there is room."""
    shown = [group for group in result.findings.groups if (group.code, group.severity) != ("not_checked", "note")]
    shown.sort(key=lambda group: (group.code not in _UNREAD, group.severity == "note" and group.code != "not_paired"))
    rows: list[tuple[Group, int]] = []
    for group in shown:
        # Unlike a rule's repeats, each unread file has a cause of its own.
        spare = most - len(rows) - min(len(shown) - 1, 2)
        rows += [(group, at) for at in range(max(1, min(spare, len(group.positions))) if group.code in _UNREAD else 1)]
    for index, (group, at) in enumerate(rows[:most]):
        more, last = len(group.positions) - at - 1, rows[index + 1 : index + 2] != [(group, at + 1)]
        total = f", {money(group.impact, signed=True)} in all" if group.gross else ""
        yield finding_line(
            next(result.findings.at(group.positions[at:])), f" [{more:,} more like it{total}]" if more and last else ""
        )
    if left := sum(len(group.positions) for group, at in rows[most:] if at == 0):
        yield Line(f"... and {counted(left, 'other finding')}: see --all, --html or --csv.")


def _closing(result: CommandResult, everything: bool) -> Iterator[Line]:
    if result.command == "check":
        unchecked = gaps(result)
        for gap in unchecked[: None if everything else 3]:
            yield Line(f"not checked: {clipped(gap.reason, 200)} ({counted(gap.cells, 'figure')} of {gap.report})")
        if len(unchecked) > 3 and not everything:
            yield Line(f"not checked: {counted(sum(gap.cells for gap in unchecked[3:]), 'figure')} for other reasons")
    pairs = [(file.path, other) for file in result.files for other in file.paired_with.values()]
    if everything or (len(pairs) <= 3 and result.command == "check"):
        yield from (Line(f"paired: {path} with {other}") for path, other in pairs)
    elif result.command == "check":
        yield Line(f"paired: {counted(len(pairs), 'pair')} of files, listed by --all and --html")


def _particular(result: CommandResult) -> Iterator[Line]:
    if isinstance(result, Comparison):
        yield from _comparison(result)
    elif isinstance(result, Shadow):
        for item, amount in result.by_line_item.items():
            iso = sum(row.iso for row in result.shadowed if row.line_item == item) + amount * 0
            yield Line(
                f"{item}: ISO {money(iso)}, shadow {money(iso + amount)}, difference {money(amount, signed=True)}"
            )
        if result.unlisted:
            worth = f"{counted(result.unlisted, 'difference')} worth {money(result.unlisted_amount)}"
            yield Line(f"Under the thresholds, and in the total: {worth}")
    elif isinstance(result, TieOut):
        for tie in result.ties[:8]:
            billed = "" if tie.line.amount is None else money(tie.line.amount)
            yield Line(f"{tie.outcome.replace('_', ' '):<12}{billed:>16}  {clipped(tie.line.item, 50)}")
        if len(result.ties) > 8:
            yield Line(f"... and {counted(len(result.ties) - 8, 'other line')}")


def _comparison(result: Comparison) -> Iterator[Line]:
    causes = result.causes
    for cause in causes[:5]:
        what = (
            f"{cause.column} {cause.old or 'blank'} to {cause.new or 'blank'}" if cause.column else key_text(cause.key)
        )
        worth = money(cause.amount, signed=True) + " (estimate)" * cause.estimated
        yield Line(f"{cause.file}:{cause.line}: {CAUSE_KINDS[cause.kind].lower()}: {clipped(what, 200)}: {worth}")
    if len(causes) > 5:
        rest = result.net_change - sum(cause.amount for cause in causes[:5])
        yield Line(f"... and {counted(len(causes) - 5, 'other cause')} worth {money(rest)}")
    for change in result.changes[: 0 if causes else 5]:
        place = f"{change.new_file}:{change.new_line}" if change.new_line else f"{change.old_file}:{change.old_line}"
        what = (
            f"{change.column} {change.old or 'blank'} to {change.new or 'blank'}"
            if change.column
            else key_text(change.key)
        )
        yield Line(f"{place}: {change.kind}: {clipped(what, 200)}")
    if len(result.steps) > 1:
        for (month, item), amount in list(result.adjustments.items())[:4]:
            yield Line(f"adjustment for {month}: {item} {money(amount, signed=True)}")

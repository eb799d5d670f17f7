"""A result for the terminal: one screen, with file:line locations."""

from collections.abc import Iterator
from dataclasses import dataclass

from ..parsers.problems import counted
from ..validators.claims.model import Shadow, TieOut
from ..validators.finding import Finding
from ..validators.findings import Group
from ..validators.results import Run
from ..validators.versions.model import Comparison
from .headline import CAUSE_KINDS, gaps, headline
from .text import clipped, key_text, money, visible

_LISTED = 7
_UNREAD = ("unreadable", "no_spec", "ambiguous", "crash", "missing_trailer", "second_report", "own_column")


@dataclass(frozen=True)
class Line:
    """`tone` is for colour, which says nothing that the words do not."""

    text: str
    tone: str = ""


def summary(run: Run, *, everything: bool = False) -> Iterator[Line]:
    top = headline(run)
    lines = [Line(f"{top.title}: {top.subject}"), Line(f"{top.verdict}.", top.tone)]
    lines += [Line(f"  {fact.label}: {fact.value} ({fact.detail})") for fact in top.facts]
    particular = list(_particular(run))
    found = (
        [finding_line(each) for each in run.findings]
        if everything
        else list(_groups(run, 4 if particular else _LISTED))
    )
    for block in (particular, found, list(_closing(run, everything))):
        lines += [Line(""), *block] if block else []
    return (Line(visible(line.text), line.tone) for line in lines)


def problems(run: Run) -> Iterator[Line]:
    """Only the errors and warnings, for a command that makes no report."""
    return (Line(visible(line.text), line.tone) for line in _groups(run, _LISTED) if line.tone != "note")


def finding_line(finding: Finding, more: str = "") -> Line:
    worth = f" Worth {money(finding.impact, signed=True)}{' (estimate)' * finding.estimated}." if finding.impact else ""
    return Line(f"{finding.location}: {finding.severity}: {_shortened(finding.message)}{worth}{more}", finding.severity)


def _shortened(message: str) -> str:
    """The end of a long message has its figure."""
    return message if len(message) <= 400 else f"{message[:280]} ... {message[-115:]}"


def _groups(run: Run, most: int) -> Iterator[Line]:
    """Files that were not checked come first. Notes show only where there is room."""
    shown = [group for group in run.findings.groups if (group.code, group.severity) != ("not_checked", "note")]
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
            next(run.findings.at(group.positions[at:])), f" [{more:,} more like it{total}]" if more and last else ""
        )
    if left := sum(len(group.positions) for group, at in rows[most:] if at == 0):
        yield Line(f"... and {counted(left, 'other finding')}: see --all, --html or --csv.")


def _closing(run: Run, everything: bool) -> Iterator[Line]:
    if run.command == "check":
        unchecked = gaps(run)
        for gap in unchecked[: None if everything else 3]:
            yield Line(f"not checked: {clipped(gap.reason, 200)} ({counted(gap.cells, 'figure')} of {gap.report})")
        if len(unchecked) > 3 and not everything:
            yield Line(f"not checked: {counted(sum(gap.cells for gap in unchecked[3:]), 'figure')} for other reasons")
    pairs = [(file.path, other) for file in run.files for other in file.paired_with.values()]
    if everything or (len(pairs) <= 3 and run.command == "check"):
        yield from (Line(f"paired: {path} with {other}") for path, other in pairs)
    elif run.command == "check":
        yield Line(f"paired: {counted(len(pairs), 'pair')} of files, listed by --all and --html")


def _particular(run: Run) -> Iterator[Line]:
    if isinstance(run, Comparison):
        yield from _comparison(run)
    elif isinstance(run, Shadow):
        for item, amount in run.by_line_item.items():
            iso = sum(row.iso for row in run.shadowed if row.line_item == item) + amount * 0
            yield Line(
                f"{item}: ISO {money(iso)}, shadow {money(iso + amount)}, difference {money(amount, signed=True)}"
            )
        if run.unlisted:
            worth = f"{counted(run.unlisted, 'difference')} worth {money(run.unlisted_amount)}"
            yield Line(f"Under the thresholds, and in the total: {worth}")
    elif isinstance(run, TieOut):
        for tie in run.ties[:8]:
            billed = "" if tie.line.amount is None else money(tie.line.amount)
            yield Line(f"{tie.outcome.replace('_', ' '):<12}{billed:>16}  {clipped(tie.line.item, 50)}")
        if len(run.ties) > 8:
            yield Line(f"... and {counted(len(run.ties) - 8, 'other line')}")


def _comparison(run: Comparison) -> Iterator[Line]:
    causes = run.causes
    for cause in causes[:5]:
        what = (
            f"{cause.column} {cause.old or 'blank'} to {cause.new or 'blank'}" if cause.column else key_text(cause.key)
        )
        worth = money(cause.amount, signed=True) + " (estimate)" * cause.estimated
        yield Line(f"{cause.file}:{cause.line}: {CAUSE_KINDS[cause.kind].lower()}: {clipped(what, 200)}: {worth}")
    if len(causes) > 5:
        rest = run.net_change - sum(cause.amount for cause in causes[:5])
        yield Line(f"... and {counted(len(causes) - 5, 'other cause')} worth {money(rest)}")
    for change in run.changes[: 0 if causes else 5]:
        place = f"{change.new_file}:{change.new_line}" if change.new_line else f"{change.old_file}:{change.old_line}"
        what = (
            f"{change.column} {change.old or 'blank'} to {change.new or 'blank'}"
            if change.column
            else key_text(change.key)
        )
        yield Line(f"{place}: {change.kind}: {clipped(what, 200)}")
    if len(run.steps) > 1:
        for (month, item), amount in list(run.adjustments.items())[:4]:
            yield Line(f"adjustment for {month}: {item} {money(amount, signed=True)}")

"""What `run` and `review` print."""

from collections import Counter
from collections.abc import Iterator, Sequence

from ..books.review.decisions import Decision
from ..books.review.model import Alike, Run
from ..parsers.problems import plural
from ..validators.findings.dollars import ZERO
from .headline import headline
from .terminal import Line
from .text import money, visible
from .views.review_words import decision_text, departure_text, message_of
from .views.run import Point, RunView

_MOST_URGENT = 1
_MOST_POINTS = {"New": 3, "Due": 3, "To decide": 5, "Checked": 5}
_MOST_LISTED = 40


def run_summary(run: Run, *, everything: bool) -> Iterator[Line]:
    """One screen, unless `everything` is asked for. Whatever cannot wait comes first."""
    view, top = RunView(run), headline(run)
    lines = [_line(point) for point in view.urgent(None if everything else _MOST_URGENT)]
    lines += [Line(f"{top.title}: {top.subject}"), Line(f"{top.verdict}.", top.tone)]
    lines += [Line(f"  {fact.label}: {fact.value} ({fact.detail})") for fact in top.facts[:2]]
    lines += [Line(f"  {fact.label}: {fact.value}") for fact in top.by_customer]
    for title, points in view.topics() if run.files or run.strays else ():
        shown = points if everything else points[: _MOST_POINTS[title]]
        if len(shown) < len(points):
            title += f" (the first {len(shown)} of {len(points):,}: see --all)"
        lines += [Line(f"{title}:"), *(_line(point, "  ") for point in shown)]
    if not run.files:
        lines.append(Line("Put the ISO's reports and invoices in downloads/, or set up 'tieout fetch' in tieout.toml."))
    return (Line(visible(line.text), line.tone) for line in lines)


def _line(point: Point, indent: str = "") -> Line:
    if point.id and indent:
        return Line(f"{indent}{point.id}  {point.text}", point.tone)
    return Line(f"{indent}{point.text}{f' [{point.id}]' if point.id else ''}", point.tone)


def open_list(run: Run, *, everything: bool) -> Iterator[Line]:
    """A paragraph for each set of like findings or, with `everything`, for each finding whatever its status."""
    view = RunView(run)
    groups = view.open_groups
    if everything:
        groups = [Alike([member]) for group in view.groups for member in group.members]
    lines = []
    for group in groups[: None if everything else _MOST_LISTED]:
        first, point = group.first, view.point_of(group)
        status = "" if first.status == "open" else f"[{first.status}] "
        lines.append(Line(f"{point.id}  {status}{point.text}", point.tone if first.is_open else ""))
        lines.append(Line(f"    {first.finding.location}: {message_of(first.finding)}"))
        lines += [Line(f"    {decision_text(first)}")] if first.decision else []
    if not everything and len(groups) > _MOST_LISTED:
        lines.append(Line(f"... and {len(groups) - _MOST_LISTED:,} more: see --all."))
    lines += [Line(f"{gone.error.id}  {departure_text(gone)}", "warn") for gone in run.departed if gone.needs_a_look]
    lines += [Line(f"{fault} The row was kept, and decides nothing.", "warn") for fault in run.decisions.faults]
    lines += [Line(point.text, point.tone) for point in view.link_points()]
    if view.open_groups:
        lines.append(Line(""))
        lines.append(
            Line('To decide: tieout review ID --status accepted --note "why". Add --like for all on its line.')
        )
    else:
        lines.append(Line("Nothing is open." if run.checked_something else "Nothing was checked."))
    statuses = Counter(member.status for member in run.reviewed if member.status != "open")
    if statuses and not everything:
        counts = ", ".join(f"{count:,} {status}" for status, count in sorted(statuses.items()))
        lines.append(Line(f"Not listed: {counts}. See --all."))
    return (Line(visible(line.text), line.tone) for line in lines)


def decided_text(decisions: Sequence[Decision], waiting: int) -> Iterator[str]:
    amounts = [decision.amount for decision in decisions if decision.amount is not None]
    worth = f", worth {money(sum(amounts, ZERO), signed=True)}" if amounts else ""
    yield f"Marked as {decisions[0].status}: {plural(len(decisions), 'finding')}{worth}."
    if waiting:
        yield "review.csv cannot be written now. The decision holds, and will be added to it once it is closed."

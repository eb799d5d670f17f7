"""One day's successive versions: the steps between them, and which steps belong to one resettlement."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ...parsers.problems import Severity
from ...parsers.report import ReportFile
from ...specs import Spec
from ...specs.headers import header_key, id_key
from ..engine.context import Context, Reason
from ..results.finding import Finding, dollars
from ..results.ranking import RankedFindings
from ..results.result import Tally
from ..runs.day import Day, summary_of
from ..runs.pairing import SAME_RUN, stamp
from .align import align, changes_of
from .attribution import Attribution, attribute
from .merge import Merged, merge
from .model import STAMP_ERRORS, Change, Fate, Step


@dataclass(frozen=True)
class _Pair:
    merged: Merged
    changes: list[Change]
    layout: list[str]


def compare_versions(day: Day, versions: Sequence[tuple[ReportFile, ReportFile]], tally: Tally) -> list[Step]:
    """A step for each pair of versions. `tally` holds the day's check, and gains the findings of the comparison."""
    pairs = [_pair(old, new) for old, new in versions]
    groups = _resettled_together(day, [pair.merged for pair in pairs])
    found = {merged: each for group in groups for merged, each in attribute(_context(day, group), group).items()}
    for merged, summary in _counted_elsewhere(groups):
        items = {item.name for item in _spec(summary).line_items}
        found[merged].counted = Counter({k: v for k, v in found[merged].counted.items() if k not in items})
        for each in next(group for group in groups if merged in group):
            found[each].causes = [cause for cause in found[each].causes if cause.line_item not in items]
        message = f"This version's dollars are left to {summary.new.path}, which bills the same line and overlaps it."
        tally.findings.append(_finding(merged.new, "counted_elsewhere", "note", message))
    errors: dict[str, list[Finding]] = {}
    for finding in RankedFindings(tally.findings):
        if finding.severity == "error" and finding.code not in ("no_spec", *STAMP_ERRORS):
            errors.setdefault(finding.file, []).append(finding)
    return [_step(day, pair, found[pair.merged], errors, tally) for pair in pairs]


def _pair(old: ReportFile, new: ReportFile) -> _Pair:
    sections = align(old, new)
    changes = [change for aligned in sections for change in changes_of(aligned, old.path, new.path)]
    if new.spec and new.spec.identity and new.spec.identity.version:
        # The column that tells two versions apart is no change between them.
        stamps = {table.headers.get(new.spec.identity.version) for table in new.tables.values()}
        changes = [change for change in changes if change.column not in stamps]
    return _Pair(merge(old, new, sections), changes, [note for aligned in sections for note in aligned.layout])


def _step(day: Day, pair: _Pair, found: Attribution, errors: dict[str, list[Finding]], tally: Tally) -> Step:
    old, new = pair.merged.old, pair.merged.new
    tally.findings += [*(_finding(new, "layout_change", "warning", note) for note in pair.layout), *found.unexplained]
    for header in pair.merged.unpriced():
        message = f"{header} is missing or unreadable in one version, so the net change leaves that out."
        tally.findings.append(_finding(new, "partial_total", "warning", message))
    files = {file.path: file for file in tally.files}
    return Step(
        old=files.get(old.path) or summary_of(old, day.status(old)),
        new=files.get(new.path) or summary_of(new, day.status(new)),
        changes=tuple(pair.changes),
        layout=tuple(pair.layout),
        net_change=dollars(found.net),
        counted={item: dollars(amount) for item, amount in sorted(found.counted.items())},
        causes=tuple(found.causes),
        priced=bool(new.spec and new.spec.line_items),
        discrepancies=tuple(_fates(errors.get(old.path, []), errors.get(new.path, []))),
    )


def _finding(report: ReportFile, code: str, severity: Severity, message: str) -> Finding:
    return Finding(code, severity, report.path, message, report=report.identity.report, date=report.identity.date)


def _fates(old: list[Finding], new: list[Finding]) -> Iterator[tuple[Fate, Finding]]:
    def place(finding: Finding) -> tuple[object, ...]:
        return finding.code, finding.section, header_key(finding.column or ""), *map(id_key, finding.key.values())

    before, after = set(map(place, old)), set(map(place, new))
    yield from (("still" if place(finding) in before else "new", finding) for finding in new)
    yield from (("fixed", finding) for finding in old if place(finding) not in after)


def _partners(day: Day, merged: Merged) -> Iterator[tuple[str, ReportFile | Reason, ReportFile | Reason]]:
    """Each report that this one reads, as each of the two versions was paired with it."""
    for name in merged.new.spec.partners if merged.new.spec else ():
        yield name, day.context.report(name, merged.old), day.context.report(name, merged.new)


def _resettled_together(day: Day, versions: list[Merged]) -> list[list[Merged]]:
    """Steps belong together when one's old and new versions read the other's."""
    groups = [[merged] for merged in versions]
    steps = {(merged.old, merged.new): merged for merged in versions}
    for merged in versions:
        for _, old, new in _partners(day, merged):
            if isinstance(old, ReportFile) and isinstance(new, ReportFile) and (old, new) in steps:
                ours, theirs = (next(group for group in groups if each in group) for each in (merged, steps[old, new]))
                if ours is not theirs:
                    ours += theirs
                    groups.remove(theirs)
    return groups


def _context(day: Day, group: list[Merged]) -> Context:
    """A partner counts if it changed in this run, or if both versions read the same file of it."""
    steps = {(merged.old, merged.new): merged.report for merged in group}
    partners: dict[ReportFile, dict[str, ReportFile | Reason]] = {}
    for merged in group:
        for name, old, new in _partners(day, merged):
            if isinstance(old, ReportFile) and isinstance(new, ReportFile) and (old is new or (old, new) in steps):
                partners.setdefault(merged.report, {})[name] = steps.get((old, new), new)
    return Context(partners, day.settings.parameters)


def _spec(merged: Merged) -> Spec:
    assert merged.new.spec is not None
    return merged.new.spec


def _counted_elsewhere(groups: list[list[Merged]]) -> Iterator[tuple[Merged, Merged]]:
    """Steps that cannot be traced into the summary report whose own step covers the same time and line item."""
    billing = [[merged for merged in group if merged.new.spec and merged.new.spec.line_items] for group in groups]
    for group in billing:
        for merged in group:
            others = (other for each in billing if each is not group for other in each)
            summary = next((other for other in others if _covers(other, merged)), None)
            if summary is not None:
                yield merged, summary


def _covers(summary: Merged, detail: Merged) -> bool:
    ours, theirs = _spec(summary), _spec(detail)
    reads = theirs.report in ours.partners
    parts = {item.name for item in theirs.line_items if reads or not item.whole}
    wholes = {item.name for item in ours.line_items if reads or item.whole}
    overlap = min(stamp(summary.new), stamp(detail.new)) - max(stamp(summary.old), stamp(detail.old))
    return bool(parts & wholes) and overlap > SAME_RUN

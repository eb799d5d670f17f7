"""One day's successive versions: the steps between them, and which steps belong to one resettlement."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace

from ...parsers.problems import Problem, Severity
from ...parsers.report import ReportFile
from ..billing.entries import Settlements
from ..engine.context import Context, Reason
from ..engine.money import Biller, every_biller
from ..findings.dollars import Account, Dollars, dollars
from ..findings.finding import Finding, finding_of, subject_of
from ..findings.identity import finding_id
from ..findings.ranking import RankedFindings
from ..findings.result import Tally
from ..runs.day import Day, summary_of
from ..runs.zones import place_in_zones
from .align import align, changes_of
from .attribution import Attribution, attribute
from .merge import Merged, merge
from .model import STAMP_ERRORS, Change, Fate, Step
from .net_change import ComparedFiles, changes_by_files


@dataclass(frozen=True)
class _Pair:
    merged: Merged
    changes: list[Change]
    layout: list[Problem]


def compare_versions(
    day: Day, versions: Sequence[tuple[ReportFile, ReportFile]], tally: Tally, settlements: Settlements | None
) -> list[Step]:
    """A step for each pair of versions. `tally` holds the day's check, and gains the findings of the comparison.

    The `settlements` say which steps' dollars count. Without one, as for two files given by name, they all do.
    """
    pairs = [_pair(old, new) for old, new in versions]
    counted = None if settlements is None else changes_by_files(settlements)
    attributions: dict[Merged, Attribution] = {}
    for group in _resettled_together(day, [pair.merged for pair in pairs]):
        billers = [biller for merged in group for biller in _billers(merged, counted)]
        attributions |= attribute(_context(day, group), group, billers)
        if not billers:
            tally.findings += _not_counted(group)
    for pair in pairs:
        _note_unpriced(day, pair, tally, has_settlements=settlements is not None)
        if settlements is not None:
            _note_unordered(pair, settlements, tally)
    errors: dict[str, list[Finding]] = {}
    statements = {report.path for report in day.reports if report.spec and report.spec.xml}
    for finding in RankedFindings(tally.findings):
        # A statement's ties may all be inferred, and its discrepancies then only warnings.
        is_discrepancy = finding.severity == "error" or (finding.code == "mismatch" and finding.file in statements)
        if is_discrepancy and finding.code not in ("no_spec", *STAMP_ERRORS):
            errors.setdefault(finding.file, []).append(finding)
    return [_step(day, pair, attributions[pair.merged], errors, tally) for pair in pairs]


def _billers(merged: Merged, counted: Collection[ComparedFiles] | None) -> list[Biller]:
    billers = every_biller([merged.report])
    if counted is None:
        return billers
    return [
        biller for biller in billers if ComparedFiles(biller.line_item, merged.old.path, merged.new.path) in counted
    ]


def _not_counted(group: Sequence[Merged]) -> Iterator[Finding]:
    for merged in group:
        if every_biller([merged.report]):
            message = "This step is not in the net change, which takes each run from the highest sound report it has."
            yield _finding(merged.new, "counted_elsewhere", "note", message)


def _note_unpriced(day: Day, pair: _Pair, tally: Tally, *, has_settlements: bool) -> None:
    """Changes that may be worth money. Those that the settlements cannot price are counted from the settlements."""
    new = pair.merged.new
    for header in pair.merged.unpriced():
        message = f"{header} is missing or unreadable in one version, so the net change leaves that out."
        finding = _finding(new, "partial_total", "warning", message)
        if has_settlements:
            tally.findings.append(finding)
        else:
            tally.findings.append(replace(finding, why_not_priced=f"a version lacks {header}"))
    may_be_billed = new.spec is None or any(reader.line_items for reader in new.spec.readers())
    if pair.changes and not every_biller(day.reports) and may_be_billed:
        tally.unlisted.append((Account(new.identity.customer, new.identity.date, ""), Dollars(unpriced=1)))


def _note_unordered(pair: _Pair, settlements: Settlements, tally: Tally) -> None:
    """Two files that no stamp puts in order are one run to the settlements, which therefore have no change for them."""
    old, new = pair.merged.old, pair.merged.new
    if not pair.changes or old.identity.version != new.identity.version or not every_biller([new]):
        return
    if any(entry.is_unpriced and new.path in entry.run.reports.values() for entry in settlements):
        return
    finding = _finding(new, "partial_total", "warning", f"The change from {old.path} is not in the net change.")
    reason = "the files do not say which is the later: name the two, the older first"
    tally.findings.append(replace(finding, why_not_priced=reason))


def _pair(old: ReportFile, new: ReportFile) -> _Pair:
    sections = align(_of_the_day(old), _of_the_day(new))
    changes = [change for aligned in sections for change in changes_of(aligned, old.path, new.path)]
    if new.spec and new.spec.identity and new.spec.identity.version:
        # The column that tells two versions apart is no change between them.
        stamps = {table.headers.get(new.spec.identity.version) for table in new.tables.values()}
        changes = [change for change in changes if change.column not in stamps]
    return _Pair(merge(old, new, sections), changes, [note for aligned in sections for note in aligned.layout])


def _of_the_day(report: ReportFile) -> ReportFile:
    """A statement without what describes its run, such as the change that it bills, which differs in every version."""
    if report.spec is None or report.spec.xml is None:
        return report
    per_run = report.spec.xml.per_run
    tables = {}
    for name, table in report.tables.items():
        if name not in per_run:
            columns = {column: cells for column, cells in table.columns.items() if f"{name}.{column}" not in per_run}
            tables[name] = replace(table, columns=columns)
    return replace(report, tables=tables)


def _step(day: Day, pair: _Pair, attribution: Attribution, errors: dict[str, list[Finding]], tally: Tally) -> Step:
    old, new = pair.merged.old, pair.merged.new
    tally.findings += [*(finding_of(new, change) for change in pair.layout), *attribution.unexplained]
    files = {file.path: file for file in tally.files}
    return Step(
        old=files.get(old.path) or summary_of(old, day.status(old)),
        new=files.get(new.path) or summary_of(new, day.status(new)),
        changes=tuple(pair.changes),
        layout=tuple(change.message for change in pair.layout),
        net_change=dollars(attribution.net),
        counted={item: dollars(amount) for item, amount in sorted(attribution.counted.items())},
        causes=tuple(attribution.causes),
        priced=bool(new.spec and new.spec.line_items),
        discrepancies=tuple(_fates(errors.get(old.path, []), errors.get(new.path, []))),
    )


def _finding(report: ReportFile, code: str, severity: Severity, message: str) -> Finding:
    return finding_of(report, Problem(code, severity, None, message))


def _fates(old: list[Finding], new: list[Finding]) -> Iterator[tuple[Fate, Finding]]:
    def id_in_either(finding: Finding) -> str:
        """Files with no day go by their names, but these two are known to be versions of one."""
        return finding_id(finding.code, subject_of(finding)._replace(file=""))

    before, after = set(map(id_in_either, old)), set(map(id_in_either, new))
    yield from (("still" if id_in_either(finding) in before else "new", finding) for finding in new)
    yield from (("fixed", finding) for finding in old if id_in_either(finding) not in after)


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
                ours, theirs = (
                    next(group for group in groups if version in group) for version in (merged, steps[old, new])
                )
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
    context = Context(partners, day.settings.parameters)
    place_in_zones(context, day.settings.zones)
    return context

"""`specs learn`: specs with the formulas that the files themselves obey."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from ...parsers.reader import read_report
from ...parsers.report import Files, ReportFile
from ...specs import Column, Library, Spec
from ...specs.formula import Address
from ...workspace.settings import Settings
from ..engine.context import Context
from ..findings.finding import Finding
from ..findings.result import Tally
from ..runs.settlement_runs import SAME_DAY, name_of, stamp
from .aliases import Alias, find_aliases, merged
from .breadth import Breadth
from .choosing import Dependencies, choose_rules
from .draft.command import draft_spec, library_with
from .draft.guesses import draft_columns
from .draft.model import DraftSection, DraftSpec
from .evidence import BorneOut
from .gathering import KindFailedError, ReportKind, blaming, gather_kinds, without_failed
from .model import LearnedSpec, Lessons
from .rules import confirm_rules, write_rules
from .terms import SearchedRows, kind_of

_OPENING = [
    "Learned from the figures of the report itself. A learned rule finds the row that breaks the pattern; it cannot",
    'show a formula that is wrong on every row. Once you confirm one, set its basis to "documented" or "observed".',
]


@dataclass
class _BeingLearned:
    """A report that is being learned. With a spec already, only its `new` columns are."""

    kind: ReportKind
    draft: DraftSpec
    aliases: list[Alias] = field(default_factory=list)
    new: set[Address] | None = None
    reports: list[ReportFile] = field(default_factory=list)
    chosen: list[BorneOut] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)


def learn(files: Files, tally: Tally, settings: Settings, *, only_without_spec: bool = False) -> Lessons:
    """A spec for each kind of report among `files`. Nothing is written, and `tally` gains each file that fails.

    For a report that has a spec, what is learned only extends that: aliases, and rules for new columns.
    """
    library = Library(settings.specs)
    if only_without_spec:
        unknown_days = {(each.customer, each.date) for each in files.values() if each.report not in library}
        files = {source: each for source, each in files.items() if (each.customer, each.date) in unknown_days}
    kinds = gather_kinds(files, library, tally)
    while True:
        try:
            specs = _learn_kinds(kinds, settings, only_without_spec=only_without_spec)
        except KindFailedError as failure:
            # Other reports' rules may have read this one, so all are learned afresh.
            kinds = without_failed(kinds, failure, tally)
        else:
            return Lessons(specs, tuple(finding for finding in tally.findings if isinstance(finding, Finding)))


def _learn_kinds(
    kinds: Sequence[ReportKind], settings: Settings, *, only_without_spec: bool
) -> tuple[LearnedSpec, ...]:
    """Raises KindFailedError for the first kind of report on which anything goes wrong."""
    known = [report for kind in kinds if kind.has_spec for report in kind.reports]
    subjects = []
    for kind in sorted(kinds, key=lambda kind: kind.has_spec):
        with blaming(kind, settings):
            if not kind.has_spec:
                subjects.append(_new_subject(kind))
            elif not only_without_spec:
                subjects.append(_known_subject(kind, known))

    _read_again(subjects, settings)
    order = sorted(subjects, key=lambda subject: (subject.new is None, -sum(report.rows for report in subject.reports)))
    at_hand = known if only_without_spec else []
    for subject in order:
        # A report reads only those with more rows, as a summary reads its detail, so that there is no circle.
        with blaming(subject.kind, settings):
            _find_rules(subject, at_hand if subject.new is None else [])
        at_hand = [*at_hand, *subject.reports]
    library = _read_again(subjects, settings)
    at_hand = [*(known if only_without_spec else []), *(report for subject in subjects for report in subject.reports)]
    specs = []
    for subject in subjects:
        with blaming(subject.kind, settings):
            specs.append(_concluded(subject, library.spec(subject.kind.name), at_hand))
    return tuple(specs)


def _new_subject(kind: ReportKind) -> _BeingLearned:
    draft, _ = draft_spec(kind.documents, kind.reports, kind.name)
    for section in draft.sections.values():
        # The search takes a blank as zero. Where it met none, a blank tomorrow is simply not checked.
        section.keys["blank"] = "allowed"
        for keys in section.columns.values():
            if keys.get("blank") == "allowed" and "type" not in keys:
                keys["blank"] = "zero"
    return _BeingLearned(kind, draft)


def _known_subject(kind: ReportKind, known: Sequence[ReportFile]) -> _BeingLearned:
    draft = DraftSpec(kind.name, {"extends": kind.name}, {})
    subject = _BeingLearned(kind, draft, new=set())
    subject.aliases = merged([alias for each in kind.reports for alias in find_aliases(each, _context(each, known))])
    for alias in subject.aliases:
        section = draft.sections.setdefault(alias.section, DraftSection(alias.section, {}, {}))
        section.columns.setdefault(alias.column, {"aliases": []})["aliases"].append(alias.header)
    for report in sorted(kind.reports, key=lambda each: -each.rows):
        for table in (table for table in report.tables.values() if table.known and len(table)):
            section = draft.sections.get(table.name) or DraftSection(table.name, {}, {})
            headers = {keys.get("header") for keys in section.columns.values()}
            strangers = [name for name in table.columns if name.startswith("?") and table.headers[name] not in headers]
            taken = [*table.section.columns, *section.columns]
            for name, keys in draft_columns(table, strangers, report.clock.repeat_mark, taken).items():
                section.columns[name] = keys | {"optional": True} | ({} if "type" in keys else {"blank": "zero"})
                draft.sections[table.name] = section
                subject.new = {*(subject.new or ()), Address(None, table.name, name)}
    return subject


def _read_again(subjects: Sequence[_BeingLearned], settings: Settings) -> Library:
    """Each subject's files, under the drafts as they now stand."""
    library = Library(settings.specs)
    for subject in subjects:
        with blaming(subject.kind, settings):
            library_with([subject.draft], library)
    # Reading a table may load any spec, so each is first loaded by itself.
    for subject in subjects:
        with blaming(subject.kind, settings):
            library.spec(subject.kind.name)
    for subject in subjects:
        with blaming(subject.kind, settings):
            reports = (read_report(document, library) for document in subject.kind.documents)
            subject.reports = [report for report in reports if report.spec is not None]
    return library


def _whose_day(report: ReportFile) -> tuple[object, ...]:
    return report.identity.customer, report.identity.subaccount, report.identity.date


def _partners(report: ReportFile, others: Sequence[ReportFile]) -> Mapping[str, ReportFile]:
    """Of each other report for the same customer, subaccount and day, the version that is nearest in time.

    A subaccount's files are checked apart from the customer's, so a rule between the two could never be applied.
    """
    identity = report.identity
    beside = [other for other in others if _whose_day(other) == _whose_day(report)]
    beside.sort(key=lambda each: -abs(stamp(each) - stamp(report)))
    return {name_of(each): each for each in beside if identity.customer and name_of(each) != name_of(report)}


def _context(report: ReportFile, others: Sequence[ReportFile]) -> Context:
    return Context({report: _partners(report, others)})


def _find_rules(subject: _BeingLearned, others: Sequence[ReportFile]) -> None:
    if not subject.reports or subject.new == set():
        return
    spec = subject.reports[0].spec
    assert spec is not None
    searched = []
    for name in subject.draft.sections:
        files = [report for report in subject.reports if len(report.tables.get(name, ()))]
        if files:
            searched.append(
                SearchedRows(spec.sections[name], files, [[*_partners(each, others).values()] for each in files])
            )
    dependencies = Dependencies()
    for rule in spec.rules:
        dependencies.reads.setdefault(Address(None, rule.section, rule.column), set()).update(rule.reads)
    subject.chosen = choose_rules(searched, dependencies, subject.new)
    write_rules(subject.draft, subject.chosen, searched)
    remarks = (Breadth(rows.terms_with_figures).left_out(rows.section.name) for rows in searched)
    subject.left_out = list(filter(None, remarks))
    if subject.left_out and subject.new is None:
        subject.draft.keys["notes"] = " ".join(subject.left_out)
    read = {term.reads.report for rule in subject.chosen for term in rule.guess.terms}
    lags = (
        (name, stamp(each) - stamp(partner))
        for each in subject.reports
        for name, partner in _partners(each, others).items()
    )
    standing = sorted({name for name, lag in lags if name in read and lag > SAME_DAY})
    if standing:
        subject.draft.keys["standing"] = standing


def _concluded(subject: _BeingLearned, spec: Spec, at_hand: Sequence[ReportFile]) -> LearnedSpec:
    draft = subject.draft
    days = [(report, _context(report, at_hand)) for report in subject.reports]
    rules = tuple(confirm_rules(draft, spec, subject.chosen, days))
    formulas = " ".join(rule.formula for rule in rules)
    if "standing" in draft.keys:
        draft.keys["standing"] = [name for name in draft.keys["standing"] if f"{name}." in formulas]
    without_rule = tuple(dict.fromkeys(_dollars_without_rule(subject, spec)))
    draft.opening = [*_OPENING, *(_of_alias(alias) for alias in subject.aliases)]
    draft.closing = [f"No formula was found for these dollars: {'; '.join(without_rule)}."] if without_rule else []
    if subject.new is None:
        draft.closing += _line_item_suggested(draft, spec)
    return LearnedSpec(
        report=subject.kind.name,
        text=draft.text() if draft.sections else None,
        extends=subject.new is not None,
        files=len(subject.reports),
        given=subject.kind.given,
        rules=rules,
        aliases=tuple(subject.aliases),
        dollars_without_rule=without_rule,
        left_out=tuple(subject.left_out),
    )


def _of_alias(alias: Alias) -> str:
    proof = f"its formulas then hold on {alias.held:,} rows" if alias.held else "only its words say so"
    return f'"{alias.header}" is taken as {alias.section}.{alias.column}: {proof}.'


def _dollars_without_rule(subject: _BeingLearned, spec: Spec) -> Iterator[str]:
    for section in subject.draft.sections.values():
        has_rows = any(len(report.tables.get(section.name, ())) for report in subject.reports)
        for name, keys in section.columns.items():
            is_ours = has_rows and "header" in keys and name not in section.rules
            if is_ours and kind_of(spec.sections[section.name].columns[name]) == "dollars":
                yield keys["header"]


def _is_billable(column: Column) -> bool:
    return column.is_money and kind_of(column) == "dollars"


def _line_item_suggested(draft: DraftSpec, spec: Spec) -> list[str]:
    """The last dollars of the section with the fewest labels, of those that no other column is worked out from."""
    read = {(each.section, each.column) for rule in spec.rules for each in rule.reads if each.report is None}
    for section in sorted(draft.sections.values(), key=lambda each: len(each.keys["key"])):
        columns = spec.sections[section.name].columns
        last = [name for name in section.rules if _is_billable(columns[name]) and (section.name, name) not in read]
        if last:
            return [
                "A finding has dollars only if a link or a line item says what this report bills. The item may be:",
                "[[line_items]]",
                'name = "Its name on the invoice"',
                f'section = "{section.name}"',
                f"columns = {[name for name in section.columns if name in last]}".replace("'", '"'),
                'positive = "credit"',
            ]
    return ["A finding has dollars only if a link or [[line_items]] says what this report bills."]

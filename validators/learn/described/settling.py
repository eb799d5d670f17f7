"""What a report's own files settle in its imported spec: types, units, keys, rules, and formulas for the gaps."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from copy import deepcopy

import numpy as np

from ....parsers.problems import InputError
from ....parsers.reader import read_report
from ....parsers.report import Labels, ReportFile, Table
from ....specs import Library
from ....specs.formula import Address
from ....specs.headers import header_key
from ....specs.units import PRINTED_DECIMALS
from ...engine.context import Context
from ...engine.joins import repeated_rows
from ..choosing import Dependencies, choose_rules
from ..draft.guesses import draft_columns
from ..draft.model import DraftSection, DraftSpec, Keys
from ..rules import LearnedRule, confirm_rules, write_rules
from ..terms import SearchedRows
from .bearing_out import bear_out
from .column_types import is_number
from .model import FileEvidence
from .trial import DraftTrial

_WRONG_TYPE = ("bad_cell", "bad_hour")


def settle(draft: DraftSpec, trial: DraftTrial) -> FileEvidence:
    """Change `draft` to what the trial's files show. No single wrong cell or repeated row changes anything."""
    evidence = FileEvidence(len(trial.documents))
    evidence.corrections += _settle_columns(draft, trial)
    evidence.corrections += _settle_keys(draft, trial.reports(draft))
    evidence.tried += bear_out(draft, trial)
    evidence.learned += _fill_gaps(draft, trial)
    return evidence


def _tables(reports: Sequence[ReportFile], section: str) -> list[Table]:
    return [report.tables[section] for report in reports if len(report.tables.get(section, ()))]


def _settle_columns(draft: DraftSpec, trial: DraftTrial) -> Iterator[str]:
    reports = trial.reports(draft)
    untyped: list[Table] = []
    for document in trial.documents:
        with suppress(InputError):
            untyped += filter(len, read_report(document, Library(built_in=False)).tables.values())
    for section in draft.sections.values():
        layouts = {frozenset(table.headers.values()) for table in _tables(reports, section.name)}
        tables = [table for table in untyped if frozenset(table.headers.values()) in layouts]
        for name, keys in section.columns.items():
            seen = _as_printed(keys, tables, reports[0].clock.repeat_mark) if tables and "header" in keys else None
            if seen is None:
                continue
            settled = _settled_keys(keys, seen, is_belied=_is_belied(reports, section.name, name))
            before = keys.get("unit") or keys.get("type", "number")
            if is_number(keys) and not is_number(keys | settled):
                _forget_number(draft, section, name)
            keys |= settled
            if keys.get("type") != "date" and section.keys.get("day") == name:
                section.keys["day"] = ""
            if is_number(keys):
                _forget_label(section, name)
            if before != (after := keys.get("unit") or keys.get("type", "number")):
                yield f"{keys['header']} is {after}, not {before}"


def _as_printed(keys: Keys, tables: Sequence[Table], mark: str) -> Keys | None:
    """The column as `specs draft` takes it, in the file with the most cells filled. None if all are blank.

    It has a `unit` only if the file states one.
    """
    wanted = {header_key(header) for header in (keys["header"], *keys.get("aliases", ()))}
    places = [(table, name) for table in tables for name, text in table.headers.items() if header_key(text) in wanted]
    filled = [place for place in places if _filled(*place)]
    if not filled:
        return None
    table, name = max(filled, key=lambda place: _filled(*place))
    (seen,) = draft_columns(table, [name], mark).values()
    if table.section.columns[name].unit.casefold() in ("", "number"):
        seen.pop("unit", None)
    if is_number(seen):
        printed = max(table.decimals_seen.get(name, 0) for table, name in filled)
        seen.setdefault("decimals", PRINTED_DECIMALS.get(seen.get("unit", ""), printed))
    return seen


def _filled(table: Table, name: str) -> int:
    cells = table.columns[name]
    if isinstance(cells, Labels):
        return int(np.count_nonzero(cells.where(bool(text) for text in cells.texts)))
    return int(np.count_nonzero(~np.isnan(cells.values)))


def _is_belied(reports: Sequence[ReportFile], section: str, name: str) -> bool:
    """Whether most cells of a number column cannot be read as such. For a time, two do, or one that is all."""
    tables = [table for table in _tables(reports, section) if name in table.columns]
    if tables and tables[0].section.columns[name].type == "number":
        marks = [table.numbers(name).bad for table in tables]
        bad = sum(int(np.count_nonzero(mark)) for mark in marks if mark is not None)
        return bad > sum(_filled(table, name) for table in tables)
    headers = {table.headers[name] for table in tables}
    faults = [
        problem
        for report in reports
        for problem in report.problems
        if problem.code in _WRONG_TYPE and problem.section == section and problem.column in headers
    ]
    return len(faults) >= min(2, max(1, sum(map(len, tables))))


def _settled_keys(keys: Keys, seen: Keys, *, is_belied: bool) -> Keys:
    if is_belied:
        kind: Keys = {key: seen[key] for key in ("type", "minutes") if key in seen}
        if "minutes" in keys:
            # No other type may have that key, and a file that extends the spec cannot take it away.
            return kind if "minutes" in kind else {}
        is_new = kind and kind["type"] != keys.get("type")
        return (kind if is_new else {"type": "text"}) | ({"unit": ""} if "unit" in keys else {})
    if not is_number(seen) or not (is_number(keys) or (keys["type"] == "text" and "unit" in seen)):
        return {}
    unit = str(seen.get("unit", keys.get("unit", "")))
    settled: Keys = {"unit": unit} if unit else {}
    # A report drops trailing zeros, so fewer decimals than the unit's own show nothing.
    is_telling = "unit" in seen or unit not in PRINTED_DECIMALS
    if is_telling and seen["decimals"] != keys.get("decimals", PRINTED_DECIMALS.get(unit)):
        settled["decimals"] = seen["decimals"]
    return settled | ({} if is_number(keys) else {"type": "number"})


def _forget_number(draft: DraftSpec, section: DraftSection, name: str) -> None:
    """No formula may read a column that turns out to be text, or give it."""
    if name in section.rules:
        section.rules[name] = []
    for reader in draft.sections.values():
        mention = re.compile(rf"\b{section.name}\.{name}\b" + (rf"|(?<![\w.]){name}\b" if reader is section else ""))
        for rules in reader.rules.values():
            rules[:] = [rule for rule in rules if not mention.search(f"{rule.get('formula')} {rule.get('when')}")]
        for keys in reader.columns.values():
            if "header" not in keys and mention.search(keys.get("formula", "")):
                keys["formula"] = "0 == 1"


def _forget_label(section: DraftSection, name: str) -> None:
    for role in ("key", "told_apart_by"):
        if name in section.keys.get(role, ()):
            section.keys[role] = [label for label in section.keys[role] if label != name]


def _settle_keys(draft: DraftSpec, reports: Sequence[ReportFile]) -> Iterator[str]:
    for section in draft.sections.values():
        tables = _tables(reports, section.name)
        if not section.keys.get("key") or not tables:
            continue
        absent = [name for name in section.keys["key"] if not any(name in table.columns for table in tables)]
        if absent or sum(len(rows) - 1 for table in tables for rows in repeated_rows(table)) > 1:
            section.keys |= {"key": [], "told_apart_by": []}
            yield f"the section {section.name} has no key, since its labels do not tell its rows apart"


def _fill_gaps(draft: DraftSpec, trial: DraftTrial) -> list[LearnedRule]:
    """Learn formulas for the dollars that have none. A section is searched until it has a learned rule."""
    reports = trial.reports(draft)
    if not reports or reports[0].spec is None:
        return []
    spec = reports[0].spec
    gaps = DraftSpec(draft.report, {}, {})
    searched, wanted = [], set()
    for name, section in draft.sections.items():
        files = [report for report in reports if len(report.tables.get(name, ()))]
        if not files or any(rule.source.startswith("Learned") for rule in spec.rules if rule.section == name):
            continue
        loaded = spec.sections[name]
        dollars = [column for column, keys in section.columns.items() if "header" in keys and keys.get("unit") == "$"]
        wanted |= {Address(None, name, column) for column in dollars if column not in loaded.rules}
        searched.append(SearchedRows(loaded, files, [[] for _ in files]))
        gaps.sections[name] = DraftSection(name, {}, deepcopy(section.columns))
    if not wanted:
        return []
    dependencies = Dependencies()
    for rule in spec.rules:
        dependencies.reads.setdefault(Address(None, rule.section, rule.column), set()).update(rule.reads)
    # A formula that needs a condition and still fails on some rows is more likely a near miss than the ISO's.
    chosen = [rule for rule in choose_rules(searched, dependencies, wanted) if not (rule.when and rule.failed)]
    write_rules(gaps, chosen, searched)
    with_gaps = deepcopy(draft)
    _take_rules(with_gaps, gaps)
    days = [(report, Context({report: {}})) for report in trial.reports(with_gaps)]
    learned = list(confirm_rules(gaps, days[0][0].spec or spec, chosen, days))
    _take_rules(draft, gaps)
    return learned


def _take_rules(draft: DraftSpec, gaps: DraftSpec) -> None:
    """What holds in this report's files says nothing of a report whose spec borrows from it."""
    for name, section in gaps.sections.items():
        ours = draft.sections[name]
        for column, rules in section.rules.items():
            ours.rules[column] = [rule | {"lend": "never"} for rule in rules]
        for column in (column for column in section.columns if section.rules and column not in ours.columns):
            ours.columns[column] = section.columns[column] | {"lend": "never"}

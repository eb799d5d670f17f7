"""A result as plain records: the one source of the JSON, the CSV, the workbook and the DataFrame."""

from collections.abc import Iterable, Iterator
from dataclasses import asdict
from typing import Any

from ..validators.diff.model import STAMP_ERRORS, Cause, Change, Comparison, Step
from ..validators.invoice.model import Tie, TieOut
from ..validators.results.finding import Finding
from ..validators.results.result import CommandResult, FileSummary, RuleTally
from ..validators.shadow.model import Shadow, Shadowed

PlainRecord = dict[str, Any]

SCHEMA = 1
# The order of a table's columns. An empty table has them too.
FINDING = (
    *("report", "date", "severity", "code", "file", "line", "section", "key", "column", "reported", "expected"),
    *(
        "difference",
        "impact",
        "counted",
        "estimated",
        "line_item",
        "basis",
        "knock_on",
        "cause",
        "other_lines",
        "message",
    ),
)
CHANGE = (
    "report",
    "date",
    "kind",
    "section",
    "key",
    "column",
    "old",
    "new",
    "old_line",
    "new_line",
    "old_file",
    "new_file",
    "derived",
)
_CAUSE = (
    "report",
    "date",
    "kind",
    "amount",
    "line_item",
    "estimated",
    "file",
    "line",
    "section",
    "key",
    "column",
    "old",
    "new",
)


def _pick(item: object, names: Iterable[str]) -> PlainRecord:
    return {name: getattr(item, name) for name in names}


def finding_record(finding: Finding) -> PlainRecord:
    return _pick(finding, FINDING) | {"cause": finding.cause and asdict(finding.cause)}


def finding_records(result: CommandResult) -> Iterator[PlainRecord]:
    """In a comparison each error also has a `status`: new, fixed or still."""
    records = map(finding_record, result.findings)
    if not isinstance(result, Comparison):
        return records
    fates = {(each.location, each.code): fate for step in result.steps for fate, each in step.discrepancies}

    def status(finding: Finding) -> str | None:
        earliest = (
            finding.severity == "error" and finding.code not in ("no_spec", *STAMP_ERRORS) and finding.file in olds
        )
        return fates.get((finding.location, finding.code), "still" if earliest else None)

    olds = {step.old.path for step in result.steps}
    return (finding_record(finding) | {"status": status(finding)} for finding in result.findings)


def change_record(change: Change, step: Step) -> PlainRecord:
    return {"report": step.new.report, "date": step.new.date} | _pick(change, CHANGE[2:])


def change_records(result: Comparison) -> Iterator[PlainRecord]:
    return (change_record(change, step) for step in result.steps for change in step.changes)


def file_record(file: FileSummary) -> PlainRecord:
    record = _pick(file, ("path", "report", "customer", "date", "version", "rows")) | {"cells": asdict(file.cells)}
    return (
        record | _pick(file, ("status", "paired_with")) | {"not_checked": [asdict(each) for each in file.not_checked]}
    )


def _rule(rule: RuleTally) -> PlainRecord:
    return _pick(rule, ("report", "section", "column", "formula", "kind", "basis", "source")) | {
        "cells": asdict(rule.cells)
    }


def _cause(cause: Cause) -> PlainRecord:
    return _pick(cause, _CAUSE)


def _step(step: Step) -> PlainRecord:
    return _pick(step.new, ("report", "customer", "date")) | {
        "old_file": step.old.path,
        "new_file": step.new.path,
        "old_version": step.old.version,
        "new_version": step.new.version,
        "changes": len(step.changes),
        "net_change": step.net_change,
        "counted": sum(step.counted.values(), step.net_change * 0),
        "layout": step.layout,
        "discrepancies": {
            "new": len(step.fates("new")),
            "fixed": len(step.fates("fixed")),
            "still": len(step.fates("still")),
        },
    }


def _shadowed(row: Shadowed) -> PlainRecord:
    return _pick(row, ("line_item", "date", "place", "iso", "shadow", "difference", "estimated"))


def _tie(tie: Tie) -> PlainRecord:
    line = tie.line
    return {
        "line": line.line,
        "line_item": line.item,
        "from": line.first,
        "to": line.last,
        "amount": line.amount,
        "expected": tie.expected,
        "outcome": tie.outcome,
        "resettlement": tie.resettlement,
        "missing_days": tie.missing,
        "remark": tie.remark,
        "files": [each.file for each, _ in tie.parts],
    }


def totals(result: CommandResult) -> PlainRecord:
    found: PlainRecord = {
        "net_impact": result.net_impact,
        "by_line_item": result.by_line_item,
        "rounding_net": result.rounding_net,
    }
    if isinstance(result, Comparison):
        found["net_change"] = result.net_change
    if isinstance(result, Shadow):
        found["unlisted"] = {"count": result.unlisted, "impact": result.unlisted_amount}
    return found


def tables(result: CommandResult) -> dict[str, Iterable[PlainRecord]]:
    """Every list in the result, with what the command is about first."""
    found: dict[str, Iterable[PlainRecord]] = {}
    if isinstance(result, Comparison):
        found["causes"] = map(_cause, result.causes)
        found["changes"] = change_records(result)
        found["steps"] = map(_step, result.steps)
        found["adjustments"] = (
            {"month": m, "line_item": i, "net_change": a} for (m, i), a in result.adjustments.items()
        )
    if isinstance(result, TieOut):
        found["lines"] = map(_tie, result.ties)
    found["findings"] = finding_records(result)
    if isinstance(result, Shadow):
        found["shadow"] = map(_shadowed, result.shadowed)
        found["coverage"] = map(asdict, result.coverage)
    return found | {"files": map(file_record, result.files), "rules": map(_rule, result.rules)}


def main_table(result: CommandResult) -> tuple[tuple[str, ...], Iterator[PlainRecord]]:
    """What one table should hold: a comparison's changes, or else the findings."""
    return (CHANGE, change_records(result)) if isinstance(result, Comparison) else (FINDING, finding_records(result))


def flatten(record: PlainRecord) -> PlainRecord:
    """A record for a table: counts become columns, and other nested values text."""
    flat: PlainRecord = {}
    for name, value in record.items():
        if name in ("cells", "discrepancies"):
            flat |= value
        elif name == "cause":
            flat[name] = value and f"{value['file']}:{value['line']} {value['column']}"
        elif name == "not_checked":
            flat["why_not_checked"] = "; ".join(f"{each['cells']:,}: {each['reason']}" for each in value)
        elif isinstance(value, dict):
            flat[name] = "; ".join(f"{key}: {each}" for key, each in value.items())
        else:
            flat[name] = "; ".join(map(str, value)) if isinstance(value, list | tuple) else value
    return flat

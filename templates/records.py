"""A result as plain records: the one source of the JSON, the CSV, the workbook and the DataFrame."""

from collections.abc import Iterable, Iterator
from dataclasses import asdict
from typing import Any

from ..validators.claims.model import Shadow, Shadowed, Tie, TieOut
from ..validators.finding import Finding
from ..validators.results import FileSummary, RuleTally, Run
from ..validators.versions.model import STAMP_ERRORS, Cause, Change, Comparison, Step

Record = dict[str, Any]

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


def _pick(item: object, names: Iterable[str]) -> Record:
    return {name: getattr(item, name) for name in names}


def finding_record(finding: Finding) -> Record:
    return _pick(finding, FINDING) | {"cause": finding.cause and asdict(finding.cause)}


def finding_records(run: Run) -> Iterator[Record]:
    """In a comparison each error also has a `status`: new, fixed or still."""
    records = map(finding_record, run.findings)
    if not isinstance(run, Comparison):
        return records
    fates = {(each.location, each.code): fate for step in run.steps for fate, each in step.discrepancies}

    def status(finding: Finding) -> str | None:
        earliest = (
            finding.severity == "error" and finding.code not in ("no_spec", *STAMP_ERRORS) and finding.file in olds
        )
        return fates.get((finding.location, finding.code), "still" if earliest else None)

    olds = {step.old.path for step in run.steps}
    return (finding_record(finding) | {"status": status(finding)} for finding in run.findings)


def change_record(change: Change, step: Step) -> Record:
    return {"report": step.new.report, "date": step.new.date} | _pick(change, CHANGE[2:])


def change_records(run: Comparison) -> Iterator[Record]:
    return (change_record(change, step) for step in run.steps for change in step.changes)


def file_record(file: FileSummary) -> Record:
    record = _pick(file, ("path", "report", "customer", "date", "version", "rows")) | {"cells": asdict(file.cells)}
    return (
        record | _pick(file, ("status", "paired_with")) | {"not_checked": [asdict(each) for each in file.not_checked]}
    )


def _rule(rule: RuleTally) -> Record:
    return _pick(rule, ("report", "section", "column", "formula", "kind", "basis", "source")) | {
        "cells": asdict(rule.cells)
    }


def _cause(cause: Cause) -> Record:
    return _pick(cause, _CAUSE)


def _step(step: Step) -> Record:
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


def _shadowed(row: Shadowed) -> Record:
    return _pick(row, ("line_item", "date", "place", "iso", "shadow", "difference", "estimated"))


def _tie(tie: Tie) -> Record:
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


def totals(run: Run) -> Record:
    found: Record = {"net_impact": run.net_impact, "by_line_item": run.by_line_item, "rounding_net": run.rounding_net}
    if isinstance(run, Comparison):
        found["net_change"] = run.net_change
    if isinstance(run, Shadow):
        found["unlisted"] = {"count": run.unlisted, "impact": run.unlisted_amount}
    return found


def tables(run: Run) -> dict[str, Iterable[Record]]:
    """Every list in the result, with what the command is about first."""
    found: dict[str, Iterable[Record]] = {}
    if isinstance(run, Comparison):
        found["causes"] = map(_cause, run.causes)
        found["changes"] = change_records(run)
        found["steps"] = map(_step, run.steps)
        found["adjustments"] = ({"month": m, "line_item": i, "net_change": a} for (m, i), a in run.adjustments.items())
    if isinstance(run, TieOut):
        found["lines"] = map(_tie, run.ties)
    found["findings"] = finding_records(run)
    if isinstance(run, Shadow):
        found["shadow"] = map(_shadowed, run.shadowed)
        found["coverage"] = map(asdict, run.coverage)
    return found | {"files": map(file_record, run.files), "rules": map(_rule, run.rules)}


def main_table(run: Run) -> tuple[tuple[str, ...], Iterator[Record]]:
    """What one table should hold: a comparison's changes, or else the findings."""
    return (CHANGE, change_records(run)) if isinstance(run, Comparison) else (FINDING, finding_records(run))


def flatten(record: Record) -> Record:
    """A record for a table: counts become columns, and other nested values text."""
    flat: Record = {}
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

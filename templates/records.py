"""A result as plain records: the one source of the JSON, the CSV, the workbook and the DataFrame."""

from collections.abc import Iterable, Iterator
from dataclasses import fields

from ..validators.findings.result import CommandResult, FileSummary, OutcomeCounts, RuleTally, Unchecked
from .views import view_of
from .views.fields import FIELD_TYPES, PlainRecord, dollars_record, pick

SCHEMA = 1
_FLATTENERS = {name: kind.flat for name, kind in FIELD_TYPES.items() if kind.flat}
_COUNTS, _UNCHECKED = ([field.name for field in fields(kind)] for kind in (OutcomeCounts, Unchecked))
# Nearly every value is one of these.
_FLAT_ALREADY = frozenset({type(None), str, bool, int})


def totals(result: CommandResult) -> PlainRecord:
    """The values of a result that are not lists."""
    common = dollars_record(result.dollars) | pick(result, ("by_line_item", "rounding_net"))
    return common | view_of(result).extra_totals()


def tables(result: CommandResult) -> dict[str, Iterable[PlainRecord]]:
    """Every list in the result by name, with what the command is about first.

    Records are made as they are read, so each list can be read only once.
    """
    return {
        **view_of(result).tables(),
        "by_customer": view_of(result).customer_records(),
        "files": map(_file_record, result.files),
        "rules": map(_rule_record, result.rules),
    }


def main_table(result: CommandResult) -> tuple[tuple[str, ...], Iterator[PlainRecord]]:
    """The columns and records of what one table should hold: a comparison's changes, or else the findings.

    The records still have nested values. `flatten` makes them fit the columns.
    """
    return view_of(result).main_table()


def _file_record(file: FileSummary) -> PlainRecord:
    return {
        **pick(file, ("path", "report", "customer", "date", "version", "rows")),
        "cells": pick(file.cells, _COUNTS),
        "status": file.status,
        "paired_with": file.paired_with,
        "not_checked": [pick(entry, _UNCHECKED) for entry in file.not_checked],
    }


def _rule_record(rule: RuleTally) -> PlainRecord:
    record = pick(rule, ("report", "section", "column", "formula", "kind", "basis", "source"))
    record["cells"] = pick(rule.cells, _COUNTS)
    return record


def flatten(record: PlainRecord) -> PlainRecord:
    """A record for a table: counts become columns, and other nested values text."""
    flat: PlainRecord = {}
    for name, value in record.items():
        if type(value) in _FLAT_ALREADY:
            flat[name] = value
        elif name in ("cells", "discrepancies"):
            flat |= value
        elif name in _FLATTENERS and value:
            flat[name] = _FLATTENERS[name](value)
        elif name == "not_checked" and isinstance(value, list):
            flat["why_not_checked"] = "; ".join(f"{gap['cells']:,}: {gap['reason']}" for gap in value)
        elif isinstance(value, dict):
            flat[name] = "; ".join(f"{key}: {text}" for key, text in value.items())
        elif isinstance(value, list | tuple):
            flat[name] = "; ".join(map(str, value))
        else:
            flat[name] = value
    return flat

"""The shapes of the released outputs: written out for caae852, and recorded from the release for 732211f."""

import json
import re
from collections import defaultdict
from functools import cache

import openpyxl
from released_files import SECOND

# Outputs. A type that ends in "?" may be null, and "{}" is an object whose keys are data.

CELLS = {"exact": "int", "rounding": "int", "discrepancy": "int", "not_checked": "int"}
FINDING = {
    **{"report": "text?", "date": "date?", "severity": "text", "code": "text", "file": "text", "line": "int?"},
    **{"section": "text?", "key": {"{}": "text"}, "column": "text?"},
    **{"reported": "amount?", "expected": "amount?", "difference": "amount?", "impact": "amount?"},
    **{"counted": "bool", "estimated": "bool", "line_item": "text?", "basis": "text?", "knock_on": "bool"},
    **{"cause": {"?": True, "file": "text", "line": "int?", "column": "text?"}},
    **{"other_lines": ["int"], "message": "text"},
}
FILE = {
    **{"path": "text", "report": "text?", "customer": "text?", "date": "date?", "version": "time?", "rows": "int"},
    **{"cells": CELLS, "status": "text", "paired_with": {"{}": "text"}},
    "not_checked": [{"reason": "text", "cells": "int", "columns": ["text"], "needs": "text?"}],
}
RULE = {**dict.fromkeys(("report", "section", "column", "formula", "kind", "basis", "source"), "text"), "cells": CELLS}
CHANGE = {
    **{"report": "text?", "date": "date?", "kind": "text", "section": "text", "key": {"{}": "text"}},
    **{"column": "text?", "old": "text?", "new": "text?", "old_line": "int?", "new_line": "int?"},
    **{"old_file": "text", "new_file": "text", "derived": "bool"},
}
CAUSE = {
    **{"report": "text?", "date": "date?", "kind": "text", "amount": "amount", "line_item": "text"},
    **{"estimated": "bool", "file": "text", "line": "int", "section": "text", "key": {"{}": "text"}},
    **{"column": "text?", "old": "text?", "new": "text?"},
}
STEP = {
    **{"report": "text?", "customer": "text?", "date": "date?", "old_file": "text", "new_file": "text"},
    **{"old_version": "time?", "new_version": "time?", "changes": "int", "net_change": "amount", "counted": "amount"},
    **{"layout": ["text"], "discrepancies": {"new": "int", "fixed": "int", "still": "int"}},
}
SHADOWED = {
    **{"line_item": "text", "date": "date?", "place": "text", "iso": "amount", "shadow": "amount"},
    **{"difference": "amount", "estimated": "bool"},
}
LINE = {
    **{"line": "int", "line_item": "text", "from": "date?", "to": "date?", "amount": "amount?", "expected": "amount?"},
    **{"outcome": "text", "resettlement": "bool", "missing_days": ["date"], "remark": "text", "files": ["text"]},
}
COMMON = {
    **{"schema": "int", "command": "text", "net_impact": "amount", "by_line_item": {"{}": "amount"}},
    **{"rounding_net": "amount", "findings": [FINDING], "files": [FILE], "rules": [RULE]},
}
JSON = {
    "check": COMMON,
    "diff": {
        **COMMON,
        **{"net_change": "amount", "findings": [FINDING | {"status": "text?"}]},
        **{"causes": [CAUSE], "changes": [CHANGE], "steps": [STEP]},
        "adjustments": [{"month": "text", "line_item": "text", "net_change": "amount"}],
    },
    "shadow": {
        **COMMON,
        **{"unlisted": {"count": "int", "impact": "amount"}, "shadow": [SHADOWED]},
        "coverage": [{"report": "text", "section": "text", "column": "text", "covered": "int", "rows": "int"}],
    },
    "invoice": {**COMMON, "lines": [LINE]},
}
FORMS = {"amount": r"-?\d+(\.\d+)?", "date": r"\d{4}-\d\d-\d\d", "time": r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ"}


def assert_shape(value, shape, place):
    if isinstance(shape, list):
        assert isinstance(value, list), place
        for each in value:
            assert_shape(each, shape[0], f"{place}[]")
    elif isinstance(shape, dict):
        if value is None and "?" in shape:
            return
        assert isinstance(value, dict), place
        for key, inner in (dict.fromkeys(value, shape["{}"]) if "{}" in shape else shape).items():
            if key != "?":
                assert key in value, f"{place}.{key}"
                assert_shape(value[key], inner, f"{place}.{key}")
    elif value is not None or not shape.endswith("?"):
        kind = shape.removesuffix("?")
        assert type(value) is {"int": int, "bool": bool}.get(kind, str), place
        assert kind not in FORMS or re.fullmatch(FORMS[kind], value), place


# The keys of these objects are data, such as line items or headers.
KEYED_BY_DATA = ("by_line_item", "key", "paired_with", "figures", "lines")


@cache
def recorded(name):
    """One of the lists that were taken from 732211f."""
    return json.loads((SECOND / f"{name}.json").read_text("utf-8"))


def values_by_path(*documents):
    """Every value in some JSON documents, under a path such as `findings[].key{}`. Null counts as a value."""
    values = defaultdict(list)

    def visit(value, path):
        values[path].append(value)
        if isinstance(value, list):
            for entry in value:
                visit(entry, f"{path}[]")
        elif isinstance(value, dict):
            is_data = path.rpartition(".")[2] in KEYED_BY_DATA
            for key, inner in value.items():
                visit(inner, f"{path}{{}}" if is_data else f"{path}.{key}".lstrip("."))

    for document in documents:
        visit(document, "")
    return values


def assert_keeps(kinds, documents):
    """Each path of `kinds` is in the documents, in every object that should have it, with values of its kind."""
    values = values_by_path(*documents)
    types = {"int": int, "bool": bool, "list": list, "object": dict}
    for path, kind in kinds.items():
        assert values[path], f"{path} is gone"
        if not path.endswith(("[]", "{}")):
            parent, _, key = path.rpartition(".")
            assert all(key in holder for holder in values[parent] if holder is not None), path
        if kind == "null":
            continue
        given = [value for value in values[path] if value is not None]
        assert kind.endswith("?") or len(given) == len(values[path]), f"{path} is null"
        kind = kind.removesuffix("?")
        assert {type(value) for value in given} <= {types.get(kind, str)}, path
        assert kind not in FORMS or all(re.fullmatch(FORMS[kind], value) for value in given), path


def columns_by_sheet(path):
    """The first row of each sheet of a workbook."""
    book = openpyxl.load_workbook(path, read_only=True)
    columns = {sheet.title: list(next(sheet.iter_rows(max_row=1, values_only=True), ())) for sheet in book}
    book.close()
    return columns

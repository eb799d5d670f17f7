"""The fields of a finding, and the way that any object's fields become a plain record."""

from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass
from typing import Any

from ...validators.findings.dollars import Dollars
from ...validators.findings.finding import Finding

PlainRecord = dict[str, Any]


@dataclass(frozen=True)
class FieldType:
    """How a field is written. With nothing given, the value is written as it is.

    `nested` makes its JSON, and `flat` turns that into one cell of a table; neither is given None.
    `dtype` is for pandas.
    """

    nested: Callable[[Any], Any] | None = None
    flat: Callable[[Any], str] | None = None
    dtype: str | None = None


def _advice_text(advice: Iterable[PlainRecord]) -> str:
    texts = []
    for step in advice:
        series = f" for {step['series']}" if step["series"] else ""
        texts.append(f"{step['when']}: {step['setting']} = {step['value']}{series}")
    return "; ".join(texts)


def _records_text(records: Iterable[PlainRecord]) -> str:
    return "; ".join(", ".join(f"{name}: {value}" for name, value in record.items() if value) for record in records)


_PLAIN = FieldType()
_AMOUNT = FieldType(dtype="float64")
_LINE = FieldType(dtype="Int64")
_LOCATION = FieldType(nested=asdict, flat=lambda place: f"{place['file']}:{place['line']} {place['column']}")
_ADVICE = FieldType(nested=lambda advice: list(map(asdict, advice)), flat=_advice_text)

# Each attribute of a finding that is an output column, in the JSON, the CSV, the workbook and the DataFrame. Users'
# sheets refer to columns by their places, so a new one goes last.
FINDING_TYPES = {
    "report": _PLAIN,
    "date": _PLAIN,
    "severity": _PLAIN,
    "code": _PLAIN,
    "file": _PLAIN,
    "line": _LINE,
    "section": _PLAIN,
    "key": _PLAIN,
    "column": _PLAIN,
    "reported": _AMOUNT,
    "expected": _AMOUNT,
    "difference": _AMOUNT,
    "impact": _AMOUNT,
    "counted": _PLAIN,
    "estimated": _PLAIN,
    "line_item": _PLAIN,
    "basis": _PLAIN,
    "knock_on": _PLAIN,
    "cause": _LOCATION,
    "other_lines": _PLAIN,
    "message": _PLAIN,
    "customer": _PLAIN,
    "impact_kind": _PLAIN,
    "unconfirmed_impact": _AMOUNT,
    "why_not_priced": _PLAIN,
    "also_in": _PLAIN,
    "repeat_of": _LOCATION,
    "id": _PLAIN,
    "advice": _ADVICE,
    "repaid": _AMOUNT,
    "repaid_on": _PLAIN,
}
FINDING_FIELDS = tuple(FINDING_TYPES)
# With the columns of a comparison's changes and of an estimate that need a type.
FIELD_TYPES = FINDING_TYPES | {"amount": _AMOUNT, "change": _AMOUNT, "old_line": _LINE, "new_line": _LINE}
# A bill's lists.
FIELD_TYPES |= dict.fromkeys(("errors", "repayments", "next_steps"), FieldType(flat=_records_text))
_NESTED = {name: kind.nested for name, kind in FINDING_TYPES.items() if kind.nested}


def pick(item: object, names: Iterable[str]) -> PlainRecord:
    """The named attributes, in the order given, which is the order of the output's keys."""
    return {name: getattr(item, name) for name in names}


def finding_record(finding: Finding) -> PlainRecord:
    record = pick(finding, FINDING_FIELDS)
    for name, nested in _NESTED.items():
        if record[name] is not None:
            record[name] = nested(record[name])
    return record


def with_status(record: PlainRecord, status: str | None) -> PlainRecord:
    """A comparison's finding. Its status was released as the column that `id` now begins at, and stays there."""
    fields = list(record.items())
    fields.insert(FINDING_FIELDS.index("id"), ("status", status))
    return dict(fields)


def dollars_record(worth: Dollars) -> PlainRecord:
    return {"net_impact": worth.established, "unconfirmed_impact": worth.unconfirmed, "unpriced": worth.unpriced}

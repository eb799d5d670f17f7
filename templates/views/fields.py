"""The fields of a finding, and the way that any object's fields become a plain record."""

from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

from ...validators.findings.dollars import Dollars
from ...validators.findings.finding import Finding

PlainRecord = dict[str, Any]

# In the order of a table's columns. An empty table has them too.
FINDING_FIELDS = (
    "report",
    "date",
    "severity",
    "code",
    "file",
    "line",
    "section",
    "key",
    "column",
    "reported",
    "expected",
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
    "customer",
    "impact_kind",
    "unconfirmed_impact",
    "why_not_priced",
    "also_in",
    "repeat_of",
    "id",
)


def pick(item: object, names: Iterable[str]) -> PlainRecord:
    """The named attributes, in the order given, which is the order of the output's keys."""
    return {name: getattr(item, name) for name in names}


def finding_record(finding: Finding) -> PlainRecord:
    record = pick(finding, FINDING_FIELDS)
    if finding.cause:
        record["cause"] = asdict(finding.cause)
    if finding.repeat_of:
        record["repeat_of"] = asdict(finding.repeat_of)
    return record


def dollars_record(worth: Dollars) -> PlainRecord:
    return {"net_impact": worth.established, "unconfirmed_impact": worth.unconfirmed, "unpriced": worth.unpriced}

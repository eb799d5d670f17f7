"""Making the line items that a day's files name themselves agree with one another."""

from collections import Counter
from collections.abc import Sequence

from ...parsers.report import ReportFile
from ...specs import Spec
from ...specs.line_items import texts_named, with_line_items, written_spec

_NOTHING = "No charges"


def share_line_items(reports: Sequence[ReportFile]) -> None:
    """Give every version of a report the line items of them all: one that a version lacks is zero there.

    A name that two different reports use is told apart, since neither is a later run of the other.
    """
    versions: dict[Spec, list[ReportFile]] = {}
    texts: dict[Spec, set[str]] = {}
    for report in reports:
        if report.spec is not None and report.spec.xml is not None:
            written = written_spec(report.spec)
            versions.setdefault(written, []).append(report)
            texts.setdefault(written, set()).update(texts_named(report.spec))
    # A statement with nothing on it is a run all the same, which an invoice may name.
    texts = {spec: own or {_NOTHING} for spec, own in texts.items()}
    users = Counter(
        item.name for spec, own in texts.items() for item in with_line_items(spec, own).line_items if item.texts
    )
    shared = [name for name, count in users.items() if count > 1]
    for spec, files in versions.items():
        for report in files:
            report.spec = with_line_items(spec, texts[spec], apart=shared)

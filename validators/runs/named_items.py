"""Making the line items that a day's files name themselves agree with one another."""

from collections import Counter
from collections.abc import Sequence

from ...parsers.report import ReportFile
from ...specs import Spec
from ...specs.line_items import texts_named, with_line_items, written_spec

_NOTHING = "No charges"


def shared_specs(reports: Sequence[ReportFile]) -> dict[ReportFile, Spec]:
    """Each statement's spec with the line items of all its versions: one that a version lacks is zero there.

    A name that two different reports use is told apart, since neither is a later run of the other.
    """
    written: dict[ReportFile, Spec] = {}
    texts: dict[Spec, set[str]] = {}
    for report in reports:
        if report.spec is not None and report.spec.xml is not None:
            written[report] = written_spec(report.spec)
            texts.setdefault(written[report], set()).update(texts_named(report.spec))
    # A statement with nothing on it is a run all the same, which an invoice may name.
    texts = {spec: own or {_NOTHING} for spec, own in texts.items()}
    users = Counter(
        item.name for spec, own in texts.items() for item in with_line_items(spec, own).line_items if item.texts
    )
    shared = [name for name, count in users.items() if count > 1]
    return {report: with_line_items(spec, texts[spec], apart=shared) for report, spec in written.items()}

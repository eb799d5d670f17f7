"""What to say of the figures that a report's new columns explain, or might."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ...parsers.problems import Problem, plural, quoted
from ..engine.evaluator import Evaluator
from ..engine.outcomes import Judged
from ..engine.revisions import Revision
from ..findings.batch import Batch, Impacts
from ..findings.dollars import NotPriced
from ..findings.evidence import recomputed
from ..findings.finding import Finding, finding_of
from ..runs.day import Day

_GAP = "{column} is {reported}, but {formula} gives {expected}. The layout has changed, so the rule may have too."


def revision_findings(day: Day, judged: Sequence[Judged]) -> Iterator[Finding | Batch]:
    """Warnings, none with dollars. A gap that is only suspected may still be worth money."""
    for column in judged:
        for revision in column.revisions:
            headers = " and ".join(map(quoted, revision.headers))
            if revision.explain:
                yield _explained(column, revision, headers)
                continue
            frame = column.frame.take(revision.rows)
            impacts = None
            if frame.report in day.latest:
                reason = f"{headers}, which the spec lacks, may account for it: add that to the spec"
                impacts = Impacts.not_priced(len(frame), NotPriced(reason, casts_doubt=True))
            evaluate = Evaluator(day.context)
            yield recomputed("layout_change", "warning", _GAP, evaluate, revision.rule, frame, impacts=impacts)


def _explained(column: Judged, revision: Revision, headers: str) -> Finding:
    table = column.frame.table
    header = table.header(column.name)
    line, *other_lines = table.lines_of(revision.rows, column.name).tolist()
    message = (
        f"The layout has changed: {header} differs from its formula by {headers}, which the spec lacks, in "
        f"{plural(len(revision.rows), 'row')}. That explains the gap, so nothing is claimed."
    )
    problem = Problem("layout_change", "warning", line, message, table.name, header, int(revision.rows[0]))
    return replace(finding_of(column.frame.report, problem), other_lines=tuple(other_lines))

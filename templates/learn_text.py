"""What `specs learn` prints."""

from collections.abc import Iterator, Mapping

from ..parsers.problems import plural
from ..validators.learn.model import LearnedSpec, Lessons
from .terminal import Line, finding_line
from .text import clipped, visible

_MOST_RULES = 12
CAVEAT = (
    "Learned rules hold a report only against its own patterns, which cannot show a formula that is wrong everywhere."
)


def learn_summary(lessons: Lessons, written: Mapping[str, str]) -> Iterator[Line]:
    """`written` gives the file of each report that has one."""
    lines = [finding_line(finding) for finding in lessons.findings if finding.severity != "note"]
    for spec in lessons.specs:
        lines += map(Line, _spec_lines(spec, written.get(spec.report)))
    if any(spec.rules for spec in lessons.specs):
        lines.append(Line(CAVEAT, "warn"))
    return (Line(visible(line.text), line.tone) for line in lines)


def _spec_lines(spec: LearnedSpec, path: str | None) -> Iterator[str]:
    files = plural(spec.files, "file") + (f" of {spec.given:,}" if spec.given > spec.files else "")
    if path is None:
        yield f"{spec.report} has a spec, and {files} had no header that it misses. Nothing was written."
        return
    aliases = f" and {plural(len(spec.aliases), 'alias', 'aliases')}" if spec.extends else ""
    yield f"{spec.report}: {plural(len(spec.rules), 'rule')}{aliases} from {files}. wrote {path}"
    for alias in spec.aliases:
        proof = f"its formulas hold on {plural(alias.held, 'row')}" if alias.held else "by its words alone"
        yield f"  {alias.header} is {alias.column} ({proof})"
    for rule in sorted(spec.rules, key=lambda learned: -learned.failed)[:_MOST_RULES]:
        yield f"  {rule.column} = {clipped(rule.formula, 200)} (held on {rule.held:,}, failed on {rule.failed:,})"
    if len(spec.rules) > _MOST_RULES:
        yield f"  ... and {len(spec.rules) - _MOST_RULES:,} more."
    if spec.dollars_without_rule:
        yield f"  No formula was found for these dollars: {clipped('; '.join(spec.dollars_without_rule), 600)}"
    yield from (f"  {remark}" for remark in spec.left_out)

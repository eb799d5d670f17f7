"""What `specs import` prints, and what `specs learn` prints of an imported spec."""

from collections.abc import Iterator, Mapping, Sequence

from ..parsers.problems import plural
from ..validators.learn.described.formulas.model import StatedRules
from ..validators.learn.described.model import FileEvidence, ImportedSpec, SettledSpec
from .terminal import Line
from .text import clipped, visible

_OUTCOMES = {"documented": "borne out", "inferred": "still inferred", "dropped": "dropped, as the files contradict it"}


def import_summary(specs: Sequence[ImportedSpec], written: Mapping[str, str]) -> list[Line]:
    """`written` gives the path of each file by its name."""
    lines = [line for spec in specs for line in _spec_lines(spec, written.get(spec.file_name) if spec.text else None)]
    whole = [spec.stated for spec in specs if not spec.extends]
    if len(whole) > 1:
        lines.append(f"In all, {_share(whole)}.")
    return [Line(visible(line)) for line in lines]


def settled_summary(specs: Sequence[SettledSpec]) -> Iterator[Line]:
    for spec in specs:
        lines = [f"{spec.report} was imported. wrote {spec.path}", *_evidence_lines(spec.evidence)]
        yield from (Line(visible(line)) for line in lines)


def _spec_lines(spec: ImportedSpec, path: str | None) -> Iterator[str]:
    description = spec.description
    name = description.report + (f", revision {description.revision}" if description.revision else "")
    columns = plural(sum(len(section.columns) for section in description.sections), "column")
    heading = f"{name}: {columns} in {plural(len(description.sections), 'section')}."
    if path is None:
        yield f"{heading} It has a spec, and nothing differs that would change it. Nothing was written."
    else:
        yield f"{heading} {'It has a spec, which this extends. ' if spec.extends else ''}wrote {path}"
    yield from (f"  In doubt at {gap}" for gap in description.gaps)
    yield from (f"  It {clipped(difference, 400)}." for difference in spec.differences)
    if not spec.extends:
        yield from _formula_lines(spec.stated)
    elif spec.stated.not_understood:
        yield f"  {_share([spec.stated])}, and only those were compared. --whole lists them."
    if spec.evidence:
        yield from _evidence_lines(spec.evidence)


def _page(page: int | None) -> str:
    return f" (p. {page})" if page else ""


def _formula_lines(stated: StatedRules) -> Iterator[str]:
    for rule in stated.rules:
        doubt = ", where a file bears it out" if rule.is_open else ""
        condition = f", when {clipped(rule.keys['when'], 200)}" if "when" in rule.keys else ""
        formula = clipped(rule.formula, 200)
        yield f"  {rule.section}.{rule.column} = {formula}{condition}{doubt}{_page(rule.page)}"
    for gap in stated.not_understood:
        yield f"  not understood: {gap.header}, in {gap.section}{_page(gap.page)}: {clipped(gap.reason, 200)}"
    yield f"  {_share([stated])}."


def _share(stated: Sequence[StatedRules]) -> str:
    understood = sum(len({(rule.section, rule.column) for rule in rules.rules}) for rules in stated)
    total = understood + sum(len(rules.not_understood) for rules in stated)
    if not total:
        return "no formula is stated"
    return f"understood {understood:,} of {plural(total, 'stated formula')} ({100 * understood // total}%)"


def _evidence_lines(evidence: FileEvidence) -> Iterator[str]:
    yield f"  Held against {plural(evidence.files, 'file')}:"
    yield from (f"    {correction}." for correction in evidence.corrections)
    untold = [rule for rule in evidence.tried if not rule.held and not rule.failed]
    for rule in (rule for rule in evidence.tried if rule not in untold):
        counts = f"held on {rule.held:,}, failed on {rule.failed:,}"
        yield f"    {_OUTCOMES[rule.outcome]}: {rule.header} = {clipped(rule.formula, 200)} ({counts})"
    if untold:
        yield f"    still inferred, as no row has figures to tell: {plural(len(untold), 'formula')}"
    for learned in evidence.learned:
        counts = f"held on {learned.held:,}, failed on {learned.failed:,}"
        yield f"    learned, and so inferred: {learned.column} = {clipped(learned.formula, 200)} ({counts})"
    if not (evidence.corrections or evidence.tried or evidence.learned):
        yield "    they show nothing new."

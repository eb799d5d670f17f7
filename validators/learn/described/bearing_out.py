"""Holding the stated formulas against files: each becomes documented, stays inferred or is dropped."""

import re
from collections.abc import Iterator, Sequence
from copy import deepcopy
from dataclasses import dataclass, field

import numpy as np

from ....parsers.report import ReportFile
from ...engine.context import Context, Frame
from ...engine.evaluator import Evaluator
from ...engine.judge import State, judge
from ..draft.model import DraftSection, DraftSpec, Keys
from ..evidence import may_fail
from .model import TriedRule
from .trial import DraftTrial

# One wrong row must neither choose a formula that is not the stated one, nor drop that. Nor must two drop it.
_FEWEST_FOR_VARIANT = 2
_FEWEST_TO_DROP = 3
_IF_BORNE_OUT = re.compile(r"(?: and )?borne_out\(.*")
_CASE_UNSTATED = "the description has no formula for such a row"


@dataclass
class _CandidateRule:
    keys: Keys
    held: int = 0
    failed: int = 0


@dataclass
class _StatedCase:
    """One case of a column's text. It has several `written` rules, or one that `is_open`, if the text leaves doubt."""

    section: DraftSection
    column: str
    written: list[Keys] = field(default_factory=list)
    candidates: list[_CandidateRule] = field(default_factory=list)

    @property
    def is_open(self) -> bool:
        return bool(_IF_BORNE_OUT.search(self.written[0].get("when", "")))


def bear_out(draft: DraftSpec, trial: DraftTrial) -> list[TriedRule]:
    """Change each stated rule of `draft` that is still inferred, as far as the trial's files decide it."""
    statements = [statement for section in draft.sections.values() for statement in _statements(section)]
    if statements:
        _count(draft, statements, trial)
    return [_conclude(statement) for statement in statements]


def _statements(section: DraftSection) -> Iterator[_StatedCase]:
    for column, rules in section.rules.items():
        cases: dict[object, _StatedCase] = {}
        for rule in rules:
            if rule.get("basis") == "inferred" and rule.get("source", "").startswith("The ISO's description"):
                plain = _plain(rule)
                case = (plain.get("when"), rule.get("from"), rule.get("before"))
                cases.setdefault(case, _StatedCase(section, column)).written.append(rule)
        for statement in (statement for statement in cases.values() if "formula" in statement.written[0]):
            stated = [rule["formula"] for rule in statement.written]
            formulas = dict.fromkeys([*stated, *_variants(stated[0])])
            plain = _plain(statement.written[0])
            to_the_cent = {key: value for key, value in plain.items() if key not in ("allowance", "reason")}
            statement.candidates = [_CandidateRule(to_the_cent | {"formula": text}) for text in formulas]
            if "allowance" in plain:
                statement.candidates += [_CandidateRule(plain | {"formula": text}) for text in stated]
            yield statement


def _plain(rule: Keys) -> Keys:
    """Without the condition that the file bears it out."""
    if not _IF_BORNE_OUT.search(rule.get("when", "")):
        return rule
    when = _IF_BORNE_OUT.sub("", rule["when"])
    rest = {key: value for key, value in rule.items() if key not in ("when", "otherwise")}
    return rest | ({"when": when, "otherwise": _CASE_UNSTATED} if when else {})


def _variants(formula: str) -> list[str]:
    """The other sign, and for a product, a percentage for a fraction and kW for MW."""
    scaled = [formula]
    if re.search(r"[*/]", formula):
        scaled += [f"({formula}) {step}" for step in ("/ 100", "* 100", "/ 1000", "* 1000")]
        factors = re.findall(r"(?<![\w.])\w+_(?:factor|share|percent|percentage)\b(?! / 100)", formula)
        scaled += [re.sub(rf"(?<![\w.]){factor}\b", f"({factor} / 100)", formula) for factor in factors]
    return [*scaled, *(f"-({text})" for text in scaled)]


def _count(draft: DraftSpec, statements: Sequence[_StatedCase], trial: DraftTrial) -> None:
    """All candidates are loaded at once, each with its number as its source."""
    with_all = deepcopy(draft)
    numbered: dict[str, _CandidateRule] = {}
    for statement in statements:
        for candidate in statement.candidates:
            source = f"candidate {len(numbered)}"
            numbered[source] = candidate
            with_all.sections[statement.section.name].rules[statement.column].append(
                candidate.keys | {"source": source}
            )
    for report in trial.reports(with_all):
        _count_in(report, numbered)


def _count_in(report: ReportFile, numbered: dict[str, _CandidateRule]) -> None:
    assert report.spec is not None
    evaluate = Evaluator(Context({report: {}}))
    for rule in report.spec.rules:
        table = report.tables.get(rule.section)
        if rule.source not in numbered or table is None or rule.column not in table.columns or not len(table):
            continue
        if rule.span.covers(report.identity.date):
            verdict = judge(evaluate, rule, Frame(report, table))
            has_figure = np.nan_to_num(table.numbers(rule.column).values) != 0
            numbered[rule.source].held += int(np.count_nonzero((verdict.state <= State.ROUNDING) & has_figure))
            numbered[rule.source].failed += int(np.count_nonzero(verdict.fails))


def _conclude(statement: _StatedCase) -> TriedRule:
    stated = statement.candidates[0]
    best = max(statement.candidates, key=lambda candidate: (candidate.held, -candidate.failed))
    fewest = 1 if best is stated and not statement.is_open else _FEWEST_FOR_VARIANT
    rules = statement.section.rules[statement.column]
    others = [rule for rule in rules if rule not in statement.written]
    header = statement.section.columns[statement.column].get("header", statement.column)
    if best.held >= fewest and best.held > best.failed:
        fails_seldom = best.failed <= max(1, may_fail(best.held))
        # An hour's share that holds only nearly was worked out every five minutes, and may be further out tomorrow.
        is_borne_out = fails_seldom and "allowance" not in best.keys
        if fails_seldom or not statement.is_open:
            rules[:] = [*others, best.keys | {"basis": "documented" if is_borne_out else "inferred"}]

        return TriedRule(
            header, best.keys["formula"], "documented" if is_borne_out else "inferred", best.held, best.failed
        )
    # A rule that is open applies only in a file that bears it out, so it does no harm.
    if stated.failed >= _FEWEST_TO_DROP and stated.failed > stated.held and not statement.is_open:
        rules[:] = others
        return TriedRule(header, stated.keys["formula"], "dropped", stated.held, stated.failed)
    return TriedRule(header, stated.keys["formula"], "inferred", stated.held, stated.failed)

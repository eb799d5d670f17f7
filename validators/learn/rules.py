"""Learned rules as a spec has them, each held once more against every row by the engine that will judge by it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ...parsers.report import ReportFile
from ...specs import Spec
from ..engine.context import Context, Frame
from ..engine.evaluator import Evaluator
from ..engine.judge import State, judge
from .draft.model import DraftSection, DraftSpec, Keys
from .evidence import BorneOut, is_namesake, may_fail
from .terms import SearchedRows

_GUARD = "as_when_learned"
_GUARD_LENGTH = 1500
_OTHER_ROWS = "no formula was learned for this kind of row"


@dataclass(frozen=True)
class LearnedRule:
    """`held` and `failed` count the telling rows: those on which the formula or the printed figure is not zero."""

    section: str
    column: str
    formula: str
    held: int
    failed: int


def write_rules(draft: DraftSpec, chosen: Sequence[BorneOut], searched: Sequence[SearchedRows]) -> None:
    """A formula on the row holds only while the columns that were always zero still are."""
    guards = {rows.section.name: _guard(draft.sections[rows.section.name], rows, chosen) for rows in searched}
    for learned in chosen:
        place = learned.target.reads
        rule: Keys = {"formula": learned.guess.text}
        guard = [] if is_namesake(learned.target, learned.guess) else guards[place.section]
        conditions = learned.when
        if guard or conditions:
            rule["when"] = " and ".join([*guard, *conditions])
        if conditions:
            rule["otherwise"] = _OTHER_ROWS
        if learned.allowance:
            rule |= {
                "allowance": learned.allowance,
                "reason": "many rows were a cent or two out, as shared-out cents are",
            }
        draft.sections[place.section].rules.setdefault(place.column, []).append(rule | {"basis": "inferred"})


def _guard(section: DraftSection, rows: SearchedRows, chosen: Sequence[BorneOut]) -> list[str]:
    """The names of the working formulas, which are added to `section`. A formula may not be very long."""
    if not any(
        learned.target.reads.section == section.name and not is_namesake(learned.target, learned.guess)
        for learned in chosen
    ):
        return []
    parts: list[str] = []
    for term in (term for term in rows.own_terms if not term.values.any()):
        test = f"printed({term.text}) == 0"
        if term.column.blank == "allowed" or term.column.optional:
            test = f"(blank({term.text}) or {test})"
        if parts and len(parts[-1]) < _GUARD_LENGTH:
            parts[-1] += f" and {test}"
        else:
            parts.append(test)
    names = [f"{_GUARD}_{number}" if number else _GUARD for number in range(len(parts))]
    otherwise = "the row has a figure in a column that was always zero when the formula was learned"
    section.columns |= {
        name: {"formula": part, "otherwise": otherwise} for name, part in zip(names, parts, strict=True)
    }
    return names


def confirm_rules(draft: DraftSpec, spec: Spec, days: Sequence[tuple[ReportFile, Context]]) -> Iterator[LearnedRule]:
    """Give each rule its counts as its `source`, or drop it if it fails too often. `spec` is `draft` as it loads."""
    for section in draft.sections.values():
        for name, written in list(section.rules.items()):
            kept = []
            for keys, rule in zip(written, spec.sections[section.name].rules[name], strict=False):
                held = failed = 0
                for report, context in days:
                    table = report.tables.get(section.name)
                    if table is not None and name in table.columns and len(table):
                        verdict = judge(Evaluator(context), rule, Frame(report, table))
                        has_figure = np.nan_to_num(table.numbers(name).values) != 0
                        held += int(np.count_nonzero((verdict.state <= State.ROUNDING) & has_figure))
                        failed += int(np.count_nonzero(verdict.fails))
                if held and failed <= max(1, may_fail(held)):
                    kept.append(keys | {"source": f"Learned: held on {held:,} telling rows, and failed on {failed:,}"})
                    yield LearnedRule(section.name, section.columns[name]["header"], keys["formula"], held, failed)
            section.rules[name] = kept
            if not kept:
                del section.rules[name]

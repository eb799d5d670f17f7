"""Learned rules as a spec has them, each held once more against every row by the engine that will judge by it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...parsers.report import ReportFile
from ...specs import Spec
from ...specs.formula import Address
from ..engine.context import Context, Frame
from ..engine.evaluator import Evaluator
from ..engine.judge import State, judge
from .draft.model import DraftSection, DraftSpec, Keys
from .evidence import BorneOut, failures_of_a_copy, is_namesake, may_fail
from .terms import SearchedRows
from .twins import while_equal

_GUARD = "as_when_learned"
_GUARD_LENGTH = 1500
_FEWEST_TO_SHOW_EXACT = 8
_OTHER_ROWS = "no formula was learned for this kind of row"
_TWINS_PART = "two columns differ that were equal when the formula was learned, and it may read either"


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
        conditions = (*learned.when, *(while_equal(term, twin) for term, twin in learned.twins))
        if guard or conditions:
            rule["when"] = " and ".join([*guard, *conditions])
        if conditions:
            rule["otherwise"] = _OTHER_ROWS if learned.when else _TWINS_PART
        if learned.allowance:
            rule |= {
                "allowance": learned.allowance,
                "reason": "many rows were a cent or two out, as shared-out cents are",
            }
        draft.sections[place.section].rules.setdefault(place.column, []).append(rule | {"basis": "inferred"})
    _mark_exact(draft, chosen)


def _mark_exact(draft: DraftSpec, chosen: Sequence[BorneOut]) -> None:
    """An input is exact if its formulas all hold with no room for its rounding.

    Otherwise a rate of $3.58 a kW-month on 50 MW would let an error of $250 pass.
    """
    readers: dict[Address, list[BorneOut]] = {}
    for learned in chosen:
        for term in learned.guess.terms:
            readers.setdefault(term.reads, []).append(learned)
    derived = {learned.target.reads for learned in chosen}
    for address, rules in readers.items():
        section = draft.sections.get(address.section) if address.report is None else None
        keys = section.columns.get(address.column or "", {}) if section else {}
        # An ISO's own layout is known to round figures in the usual units.
        may_be_exact = "decimals" in keys or ("unit" in keys and draft.keys.get("layout") == "table")
        if may_be_exact and address not in derived and all(map(_needs_no_rounding, rules)):
            keys["exact"] = True


def _needs_no_rounding(learned: BorneOut) -> bool:
    """Only a product can show it: figures that were rounded alike often add up exactly."""
    guess, target = learned.guess, learned.target
    if not guess.is_product or learned.when or any(term.place is None for term in guess.terms):
        return False
    has_figure = target.values != 0
    tightly = replace(guess, slack=np.zeros(len(has_figure))).holds(target, learned.allowance) & has_figure
    loosely = guess.holds(target, learned.allowance) & has_figure
    is_telling = tightly & (guess.slack > 4 * (target.slack + learned.allowance))
    # A row that passes only as rounding is taken for an error while it is the only one.
    return bool(is_telling.sum() >= _FEWEST_TO_SHOW_EXACT and loosely.sum() - tightly.sum() <= 1)


def _limits_of_copies(chosen: Sequence[BorneOut]) -> dict[tuple[Address, str], int]:
    """By column and formula, how often each copy may fail. That counts the rows that were not searched too."""
    return {
        (learned.target.reads, learned.guess.text): limit
        for learned in chosen
        if (limit := failures_of_a_copy(learned.target, learned.guess)) is not None
    }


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


def confirm_rules(
    draft: DraftSpec, spec: Spec, chosen: Sequence[BorneOut], days: Sequence[tuple[ReportFile, Context]]
) -> Iterator[LearnedRule]:
    """Give each rule its counts as its `source`, or drop it if it fails too often. `spec` is `draft` as it loads."""
    limits = _limits_of_copies(chosen)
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
                limit = limits.get((Address(None, section.name, name), keys["formula"]), max(1, may_fail(held)))
                if held and failed <= limit:
                    kept.append(keys | {"source": f"Learned: held on {held:,} telling rows, and failed on {failed:,}"})
                    yield LearnedRule(section.name, section.columns[name]["header"], keys["formula"], held, failed)
            section.rules[name] = kept
            if not kept:
                del section.rules[name]

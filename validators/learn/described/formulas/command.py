"""Turn the formulas that a description states into the rules of its draft spec."""

from datetime import date

from tieout.parsers.descriptions.model import Description
from tieout.validators.learn.described.changes import column_changes
from tieout.validators.learn.described.formulas.doubts import Meanings, borne_out, meanings
from tieout.validators.learn.described.formulas.model import NotUnderstood, StatedRule, StatedRules, UnclearError
from tieout.validators.learn.described.formulas.operands import DraftTable, OperandScope
from tieout.validators.learn.described.formulas.sentences import Case, ColumnText, seems_a_formula
from tieout.validators.learn.described.formulas.terms import Term
from tieout.validators.learn.described.layout import cited
from tieout.validators.learn.draft.model import DraftSpec, Keys

_Place = tuple[str, str]


def stated_rules(description: Description, draft: DraftSpec) -> StatedRules:
    """Fill the `rules` of the draft's sections, and return them with the statements that gave none.

    The draft must have the description's sections and columns, in order, with their types, units and keys: only
    a column of numbers is an operand or gets a rule, and a sum over rows goes by the keys. Working formulas, which have
    no header, may be added after them.
    """
    tables = [DraftTable(*pair) for pair in zip(description.sections, draft.sections.values(), strict=True)]
    rules: list[StatedRule] = []
    not_understood = []
    reads: dict[_Place, set[_Place]] = {}
    rewordings = [change for change in column_changes(description) if change.action == "reworded"]
    for section, table in zip(description.sections, tables, strict=True):
        for field in table.fields:
            if not field.is_number or not seems_a_formula(field.described.text):
                continue
            column = field.described
            operands = OperandScope(field, table, tables, description.title)
            try:
                if description.gaps and column is section.columns[-1] and not column.text.endswith("."):
                    raise UnclearError("its text may be cut off")
                cases = ColumnText(operands).cases()
                _note_reads((table.name, field.name), cases, reads)
            except UnclearError as error:
                not_understood.append(NotUnderstood(table.name, field.name, column.header, column.page, str(error)))
            else:
                dates = [change.effective for change in rewordings if change.concerns(section.title, column.header)]
                start = max(filter(None, dates), default=None)
                rules += [_add_rule(case, operands, description, start) for case in cases]
    return StatedRules(tuple(rules), tuple(not_understood))


def _note_reads(place: _Place, cases: list[Case], reads: dict[_Place, set[_Place]]) -> None:
    """Record what the column depends on, unless that is itself: such a spec would not load."""
    direct = {(figure.section, figure.column) for case in cases for figure in (*case.term.figures(), *case.reads)}
    reached, waiting = set(direct), list(direct)
    while waiting:
        further = reads.get(waiting.pop(), set()) - reached
        reached |= further
        waiting += further
    if place in reached:
        raise UnclearError("it reads a column that is worked out from this one")
    reads[place] = direct


def _add_rule(case: Case, operands: OperandScope, description: Description, start: date | None) -> StatedRule:
    """`start` is when the text was last reworded. Earlier days may have had another formula."""
    field, table = operands.target, operands.table
    meant = meanings(case.term, operands)
    formula, *variants = map(str, meant.terms)
    keys: Keys = {"formula": formula}
    if field.keys.get("unit") == "$" and _is_plain_sum(meant.terms[0], operands):
        keys["kind"] = "total"
    if case.conditions:
        keys |= {"when": " and ".join(case.conditions), "otherwise": "the description has no formula for such a row"}
    if start:
        keys["from"] = start
    keys |= {"basis": "inferred", "source": _source(description, field.described.page)}
    written = [_if_borne_out(keys, term, meant, operands) for term in meant.terms] if meant.is_open else [dict(keys)]
    table.draft.rules.setdefault(field.name, []).extend(written)
    return StatedRule(table.name, field.name, formula, field.described.page, tuple(variants), meant.is_open, keys)


def _if_borne_out(keys: Keys, term: Term, meant: Meanings, operands: OperandScope) -> Keys:
    condition = borne_out(term, operands, is_exact=meant.may_be_wrong)
    rule = keys | {
        "formula": str(term),
        "when": f"{keys['when']} and {condition}" if "when" in keys else condition,
        "otherwise": "the description leaves the formula open, and the file does not settle it",
    }
    if meant.may_be_subhourly:
        rule |= {"allowance": "0.055", "reason": "it may be twelve amounts, each rounded to the cent"}
    return rule


def _is_plain_sum(term: Term, operands: OperandScope) -> bool:
    is_in_dollars = all(operands.field_of(figure).keys.get("unit") == "$" for figure in term.figures())
    return is_in_dollars and all(step.operator in ("+", "column", "sum") for step in term.steps())


def _source(description: Description, page: int | None) -> str:

    return f"{cited(description)}, p. {page}" if page else cited(description)

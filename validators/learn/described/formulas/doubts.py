"""What a stated formula leaves open (its sign, its scale, its interval), and rules that cannot fail on that account."""

import re
from dataclasses import dataclass, replace
from itertools import count

from tieout.validators.learn.described.formulas.operands import DraftField, OperandScope
from tieout.validators.learn.described.formulas.terms import Term, apply, number


@dataclass(frozen=True)
class Meanings:
    """The `terms` that a statement may mean, the likeliest first.

    If it `is_open`, the first cannot be trusted without a file. If it `may_be_wrong`, none of them can: the figure
    may be worked out every five minutes (`may_be_subhourly`), or from another divisor.
    """

    terms: tuple[Term, ...]
    is_open: bool
    may_be_subhourly: bool
    may_be_wrong: bool


def meanings(term: Term, operands: OperandScope) -> Meanings:
    target = operands.target
    fields = [operands.field_of(figure) for figure in term.figures()]
    constants = {float(step.text) for step in term.steps() if step.operator == "number"}
    is_product = _is_product(term)
    terms, is_open = [term], False

    shares = [field for field in fields if _may_be_percentage(field)]
    if shares and not constants & {100, 0.01} and not _may_be_percentage(target):
        terms.insert(0, _as_fractions(term, {field.name for field in shares}))
        is_open = not all(field.keys.get("unit") == "%" and _says("percent", field) for field in shares)
    elif is_product and not shares and _may_be_percentage(target) and 100 not in constants:
        terms.append(apply("*", term, number("100")))
        is_open = True
    has_both_scales = all(
        any(_says(scale, field) for field in (target, *fields)) for scale in (r"\bkW", r"\bMW|megawatt")
    )
    if has_both_scales and not constants & {1000, 0.001}:
        terms += [apply(operator, terms[0], number("1000")) for operator in "*/"]
        is_open = True

    is_sign_open = any(step.is_open for step in term.steps()) or ("negative" in target.words and term.operator == "max")
    if is_sign_open or (is_product and "charge" in target.words):
        terms += [apply("negative", meaning) for meaning in terms]

    # The sum of twelve products is not the product of two sums. A share that is fixed for the hour does no harm.
    is_fixed_share = bool(shares) and len(fields) - len(shares) == 1
    has_pool_share = any(step.is_share for step in term.steps())
    is_told = any(_says(r"sub-?hourly|(?:five|5)[- ]minute", field) for field in operands.table.fields)
    may_be_subhourly = operands.table.is_hourly and is_product and not is_fixed_share and (has_pool_share or is_told)
    # The absolute value of a pool's total is not the total of its customers' absolute values.
    may_be_wrong = may_be_subhourly or (has_pool_share and any(step.operator == "abs" for step in term.steps()))
    return Meanings(tuple(terms), is_open or is_sign_open or may_be_wrong, may_be_subhourly, may_be_wrong)


def borne_out(term: Term, operands: OperandScope, is_exact: bool) -> str:
    """The condition that a file means this formula: most rows have its sign and its order of size, or if `is_exact`,
    nearly all are within a cent of it.

    The two working formulas that it counts by are added after the section's columns.
    """
    section, target = operands.table.draft, operands.target.name
    printed = f"printed({target})"
    if is_exact:
        fit = f"abs({printed} - {term.bracketed(2)}) < 0.0061"
    else:
        fit = f"{term} != 0 and 0.1 < {printed} / {term.bracketed(3)} < 10"
    names = ((f"{target}_fits_{place}", f"{target}_misses_{place}") for place in count(1))
    fits, misses = next(pair for pair in names if section.columns.keys().isdisjoint(pair))
    section.columns[fits] = {"formula": f"{printed} != 0 and {fit}"}
    section.columns[misses] = {"formula": f"{printed} != 0 and not ({fit})"}
    times = ", times=5" if is_exact else ""
    return f"borne_out('{target} is {term}', {section.name}.{fits}, {section.name}.{misses}{times})"


def _is_product(term: Term) -> bool:
    return any(step.operator in ("*", "/") and all(part.figures() for part in step.parts) for step in term.steps())


def _says(pattern: str, field: DraftField) -> bool:
    return bool(re.search(pattern, f"{field.described.header} {field.described.text}", re.IGNORECASE))


def _may_be_percentage(field: DraftField) -> bool:
    is_named_so = field.words[-1:] in (("share",), ("percent",), ("percentage",))
    return field.keys.get("unit") == "%" or (is_named_so and field.keys.get("unit") in (None, "ratio"))


def _as_fractions(term: Term, percentages: set[str]) -> Term:
    if term.column in percentages:
        return apply("/", term, number("100"))
    return replace(term, parts=tuple(_as_fractions(part, percentages) for part in term.parts))

"""A formula's value on rows of a section."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

import numpy as np

from ...parsers.report import Array, Labels, Numbers, Table
from ...specs import Column, Rule
from ...specs.calculation import decimals_of, read_calculation
from ...specs.formula import (
    STEP_FUNCTIONS,
    Apply,
    Cell,
    FileInterpretation,
    Gather,
    Inspect,
    Node,
    Number,
    Outer,
    Parameter,
    ReportDate,
    Text,
)
from ...specs.headers import text_key
from ...specs.model import Span
from . import figures as arithmetic
from .context import ByIdentity, Context, Frame, Rank, Reason, is_worksheet
from .figures import Figures, first_gap, gap_where, half_unit, is_decided, repeated, with_gap
from .functions import report_date, step
from .gather import gather
from .interpretations import is_borne_out

_ALWAYS = Span()
Overlay = Mapping[tuple[Table, str], Numbers | Labels]


@dataclass(frozen=True)
class Evaluator:
    """Call it with a formula and a frame to get the formula's `Figures` on those rows.

    `overlay` stands in for printed columns. `exact` uses fractions, which are slow, in place of floats. `spread` lets
    each rounded operand vary by half a unit, and so gives the result `ends`.

    Missing data never raises: the row gets a gap, and its value is then a placeholder, so test `present` first.
    A result's arrays may be shared with a table or another result, so copy one before changing it.
    Some results are kept, so call `forget` after changing the overlay.
    """

    context: Context
    overlay: Overlay = field(default_factory=dict)
    exact: bool = False
    spread: bool = False
    # Blank worksheet cells and rules' conditions, by (table, name, exact, spread).
    _computed: dict[tuple[Table, str | ByIdentity, bool, bool], Figures] = field(default_factory=dict)
    _literal_decimals: int | None = None
    # Whether a figure's float error is bounded by its own size, which is slower than by its column's largest.
    _sizes_by_row: bool = False

    def mode(self, *, exact: bool, spread: bool = False) -> Evaluator:
        """The same figures under other arithmetic. `spread` is switched off unless it is asked for again."""
        if exact == self.exact and spread == self.spread:
            return self
        return Evaluator(self.context, self.overlay, exact=exact, spread=spread, _computed=self._computed)

    def forget(self) -> None:
        """To be called when the overlay changes."""
        self._computed.clear()

    def column(self, table: Table, name: str) -> Numbers | Labels | None:
        return self.overlay.get((table, name)) or table.columns.get(name)

    def rule(self, rule: Rule, frame: Frame) -> Figures:
        """The rule's formula, with a gap on the rows that the rule does not apply to."""
        if rule.when is None and rule.span == _ALWAYS:
            return self(rule.formula, frame)
        applies = self._applies(rule, frame)
        if applies.all_missing:
            return Figures(self.constant(0, frame).value, applies.size, applies.gap)
        result = self(rule.formula, frame)
        return Figures(result.value, result.size + applies.size, first_gap(applies.gap, result.gap), result.ends)

    def _applies(self, rule: Rule, frame: Frame) -> Figures:
        """A gap on each row outside the rule's days or its condition. Many rules share one, so it is kept."""
        key = (frame.table, rule.condition_key, self.exact, False)
        if frame.rows is None and key in self._computed:
            return self._computed[key]
        applies = self._within(rule.span, frame)
        if rule.when is not None and len(frame) and not applies.all_missing:
            test = self.mode(exact=self.exact)._condition(rule.when, frame)
            unmet = gap_where(~test.value, self.context.because(rule.otherwise or "no rule applies to the row"))
            applies = Figures(test.value, test.size, first_gap(applies.gap, test.gap, unmet))
        if frame.rows is None:
            self._computed[key] = applies
        return applies

    def _within(self, span: Span, frame: Frame) -> Figures:
        if span == _ALWAYS:
            return Figures(repeated(True, len(frame), bool), 0.0)
        days, codes = frame.days()
        outside = np.array([not span.covers(day) for day in days])[codes]
        return Figures(~outside, 0.0, gap_where(outside, self.context.because(f"the rule holds only {span}")))

    def __call__(self, node: Node, frame: Frame) -> Figures:
        match node:
            case Cell():
                return self._cell(node.name, frame)
            case Apply():
                return self._apply(node, frame)
            case Number():
                return self._literal(node, frame)
            case Gather(function="has"):
                return Figures(np.full(len(frame), self.context.has(node, frame.report)), 0.0)
            case Gather():
                return gather(self, node, frame)
            case Text():
                return Figures(repeated(node.key, len(frame), object), 0.0)
            case Outer():
                assert frame.outer is not None
                if frame.outer.outer is None and len(frame.outer) > len(frame.outer.table):
                    # Each gathering row recurs for every row that it gathers, and is worked out once.
                    return self(node.node, Frame(frame.outer.report, frame.outer.table)).take(frame.outer.indices)
                return self(node.node, frame.outer)
            case ReportDate():
                return report_date(self.context, frame, exact=self.exact)
            case FileInterpretation():
                answer = "yes" if is_borne_out(Evaluator(self.context), node, frame.report) else "no"
                return Figures(repeated(answer, len(frame), object), 0.0)
            case Parameter():
                return self._parameter(node.name, frame)
        return self._inspect(node, frame)

    def constant(self, value: Decimal | int, frame: Frame) -> Figures:
        if self.exact:
            return Figures(np.full(len(frame), Fraction(value), object), 0.0)
        number = float(value)
        return Figures(repeated(number, len(frame), float), abs(number))

    def _literal(self, node: Number, frame: Frame) -> Figures:
        """A formula's own number is exact, but one in a cell's calculation was rounded for printing."""
        figures = self.constant(node.value, frame)
        if self._literal_decimals is None:
            return figures
        return self._widen(figures, decimals_of(node, at_least=self._literal_decimals))

    def nothing(self, reason: Reason, frame: Frame) -> Figures:
        """No value on any row, for `reason`."""
        return with_gap(self.constant(0, frame), np.full(len(frame), self.context.number(reason), np.int32))

    def _apply(self, node: Apply, frame: Frame) -> Figures:
        if node.operator == "and":
            return self._all_of(node.operands, frame)
        operands = [self(operand, frame) for operand in node.operands]
        first, last = operands[0], operands[-1]
        match node.operator:
            case "+":
                return arithmetic.add(first, last)
            case "-":
                return arithmetic.add(first, arithmetic.negate(last))
            case "*":
                return arithmetic.multiply(first, last)
            case "/":
                return arithmetic.divide(first, last, self.context.because("a divisor may be zero"))
            case "neg":
                return arithmetic.negate(first)
            case "abs":
                return arithmetic.absolute(first)
            case function if function in STEP_FUNCTIONS:
                return step(function, first)
            case "min":
                return arithmetic.extreme(np.minimum, operands)
            case "max":
                return arithmetic.extreme(np.maximum, operands)
            case "if":
                test, yes, no = operands
                return arithmetic.choose(test, yes=yes, no=no)
            case "or":
                return arithmetic.combine(node.operator, operands)
            case "not":
                return Figures(~first.value, first.size, first.gap)
        test = arithmetic.compare(node.operator, first, last, as_printed=all(map(_is_printed, node.operands)))
        if self._sizes_by_row or is_decided(test.size):
            return test
        # Most close calls are sums of zeros, which have no error. Showing that is far quicker than fractions.
        return replace(self, _sizes_by_row=True)(node, frame)

    def _all_of(self, conditions: tuple[Node, ...], frame: Frame) -> Figures:
        """Most conditions are for rows that few files have, so the later ones need seldom be worked out."""
        tests = []
        for condition in conditions:
            test = self._condition(condition, frame)
            if test.gap is None and not np.count_nonzero(test.value) and is_decided(test.size):
                return test
            tests.append(test)
        return arithmetic.combine("and", tests)

    def _condition(self, node: Node, frame: Frame) -> Figures:
        """One that is made of several often has a name, and many rules build on it, so it is kept."""
        is_whole_section = frame.rows is None and frame.outer is None
        if not (is_whole_section and isinstance(node, Apply) and node.operator in ("and", "or")):
            return self(node, frame)
        key = (frame.table, ByIdentity(node), self.exact, self.spread)
        if key not in self._computed:
            self._computed[key] = self(node, frame)
        return self._computed[key]

    def _cell(self, name: str, frame: Frame) -> Figures:
        column = frame.table.section.columns[name]
        cells = self.column(frame.table, name)
        if isinstance(cells, Labels):
            return self._label(column, cells, frame)
        if cells is not None and cells.all_present:
            return self._printed(column, frame.of(cells.values), cells.largest)
        if cells is None and not _is_computable(name, frame):
            return self._absent_column(column, frame)
        return self._incomplete_column(column, cells, frame)

    def _absent_column(self, column: Column, frame: Frame) -> Figures:
        if column.absent_is_zero:
            return self.constant(0, frame)
        if column.own:
            return self.nothing(Reason(f"needs your own {column.header} (tieout shadow --own)"), frame)
        return self.nothing(Reason(f"{frame.report.identity.report} lacks {column.header}", Rank.FAULT), frame)

    def _incomplete_column(self, column: Column, cells: Numbers | None, frame: Frame) -> Figures:
        """A column that may have blank or unreadable cells. One that a worksheet leaves out is all blank."""
        values = np.full(len(frame), np.nan) if cells is None else frame.of(cells.values)
        bad = np.zeros(len(frame), bool)
        if cells is not None and cells.bad is not None:
            bad = frame.of(cells.bad)
        printed = self._printed(column, np.nan_to_num(values))
        unreadable = self.context.because(f"{frame.table.header(column.name)} cannot be read", Rank.FAULT)
        printed.gap = gap_where(bad, unreadable)
        blank = np.isnan(values) & ~bad
        if not blank.any():
            return printed
        return arithmetic.choose(Figures(blank, 0.0), yes=self._in_place_of_blank(column, frame), no=printed)

    def _in_place_of_blank(self, column: Column, frame: Frame) -> Figures:
        if _is_computable(column.name, frame):
            return self.computed(column.name, frame)
        if column.blank == "zero":
            return self.constant(0, frame)
        rank = Rank.FAULT if column.blank == "flagged" else Rank.OTHER
        return self.nothing(Reason(f"{frame.table.header(column.name)} is blank", rank), frame)

    def computed(self, name: str, frame: Frame) -> Figures:
        """A derived column from its operands, by the first of its rules that gives a value on each row."""
        key = (frame.table, name, self.exact, self.spread)
        if key not in self._computed:
            self._computed[key] = self._by_first_rule(name, Frame(frame.report, frame.table))
        return self._computed[key].take(frame.indices)

    def _by_first_rule(self, name: str, frame: Frame) -> Figures:
        blank = self.nothing(Reason(f"{frame.table.header(name)} is blank"), frame)
        rules = [rule for rule in frame.table.section.rules[name] if rule.recomputes and not rule.cross_check]
        if not rules:
            return blank
        result = self.rule(rules[-1], frame)
        for rule in reversed(rules[:-1]):
            better = self.rule(rule, frame)
            # Where neither has a value, the better rule's reason is the one to give.
            preferred = Figures(better.present | ~result.present, 0.0)
            result = arithmetic.choose(preferred, yes=better, no=result)
        return result

    def _printed(self, column: Column, values: Array, largest: float = np.inf) -> Figures:
        figures = self._numbers(values, np.inf if self._sizes_by_row else largest)
        if column.exact or not self.spread:
            return figures
        return self._widen(figures, column.decimals)

    def _numbers(self, values: Array, largest: float = np.inf) -> Figures:
        if self.exact:
            values = arithmetic.fractions(values)
        return Figures(values, arithmetic.magnitude(values, largest))

    def _widen(self, figures: Figures, decimals: int | None) -> Figures:
        """Give figures that were rounded to `decimals` the ends that they could have been rounded from."""
        if not self.spread or decimals is None:
            return figures
        half = half_unit(decimals, exact=self.exact)
        size = figures.size
        if not self.exact:
            size = size + half
        return Figures(figures.value, size, figures.gap, ends=(figures.value - half, figures.value + half))

    def _label(self, column: Column, cells: Labels, frame: Frame) -> Figures:
        codes, header = frame.of(cells.codes), frame.table.header(column.name)
        gap = None
        bad = cells.bad
        if bad is not None:
            gap = gap_where(frame.of(bad), self.context.because(f"{header} cannot be read", Rank.FAULT))
        if column.type in ("text", "id"):
            return Figures(np.array(cells.keys, object)[codes], 0.0, gap)
        numbers = [_as_number(column, text, key) for text, key in zip(cells.texts, cells.keys, strict=True)]
        values = np.array(numbers)[codes]
        blank = gap_where(np.isnan(values), self.context.because(f"{header} is blank"))
        return replace(self._numbers(np.nan_to_num(values)), gap=first_gap(gap, blank))

    def _parameter(self, name: str, frame: Frame) -> Figures:
        assert frame.report.spec is not None
        setting = frame.report.spec.parameters[name]
        days, codes = frame.days()
        values = [self.context.parameters.get(name, setting.on(day)) for day in days]
        absent = self.context.because(f"needs --param {name}=VALUE ({setting.title})", Rank.ABSENT)
        figures = self._numbers(np.array([float(value or 0) for value in values]))
        return with_gap(figures, gap_where(np.array([value is None for value in values]), absent)).take(codes)

    def _inspect(self, node: Inspect, frame: Frame) -> Figures:
        name = node.cell.name
        if node.function == "units":
            unit = _unit(frame.table.units.get(name, ""))
            return Figures(repeated(unit, len(frame), object), 0.0)
        if node.function == "printed":
            as_printed = Evaluator(self.context, exact=self.exact, spread=self.spread) if self.overlay else self
            return as_printed(node.cell, frame)
        cells = self.column(frame.table, name)
        if node.function == "blank":
            return self._is_blank(node.cell, cells, frame)
        if cells is None:
            return self.nothing(Reason(f"{node.cell.header} is missing", Rank.FAULT), frame)
        assert isinstance(cells, Labels)
        return self._calculation(node, cells, frame)

    def _is_blank(self, cell: Cell, cells: Numbers | Labels | None, frame: Frame) -> Figures:
        no_error = np.zeros(len(frame))
        if cells is None:
            if frame.table.section.columns[cell.name].optional:
                return Figures(np.ones(len(frame), bool), no_error)
            missing = self.nothing(Reason(f"{cell.header} is missing", Rank.FAULT), frame)
            return replace(missing, value=np.zeros(len(frame), bool))
        blank = np.isnan(cells.values) if isinstance(cells, Numbers) else cells.where(key == "" for key in cells.keys)
        unreadable = self.context.because(f"{cell.header} cannot be read", Rank.FAULT)
        gap = None
        if cells.bad is not None:
            gap = gap_where(frame.of(cells.bad), unreadable)
        return Figures(frame.of(blank), no_error, gap)

    def _calculation(self, node: Inspect, cells: Labels, frame: Frame) -> Figures:
        """Each row's text is a formula of its own, whose figures are rounded like any that are printed."""
        if not len(frame):
            return self.constant(0, frame)
        codes, text_of_row = np.unique(frame.of(cells.codes), return_inverse=True)
        one_row = frame.take(np.arange(1))
        evaluate = replace(self, _literal_decimals=node.decimals)
        unreadable = Reason(f"{node.cell.header} holds no calculation that can be read")
        results = []
        for code in codes.tolist():
            tree = None
            if cells.keys[code]:
                tree = _read_calculation(cells.texts[code])
            if tree is None:
                results.append(self.nothing(unreadable, one_row))
            else:
                results.append(evaluate(tree, one_row))
        return arithmetic.concatenate(results, with_ends=self.spread).take(text_of_row)


_read_calculation = lru_cache(maxsize=4096)(read_calculation)


def _is_computable(name: str, frame: Frame) -> bool:
    return is_worksheet(frame) and name in frame.table.section.rules


def _unit(text: str) -> str:
    """A units row's entry without its sign convention, as in "MWh (-)"."""
    return text_key(text.partition("(")[0])


def _as_number(column: Column, text: str, key: str | int | None) -> float:
    """An hour is its number, with a half for the repeated hour. A date counts in days, and any other time in hours."""
    if not isinstance(key, int):
        return np.nan
    if column.type == "hour_ending":
        return int(text[:2]) + 0.5 * (len(text) > 2)
    return key if column.type == "date" else key / 3600


def _is_printed(node: Node) -> bool:
    """Whether a value reaches a comparison with no float arithmetic on the way."""
    match node:
        case Outer():
            return _is_printed(node.node)
        case Gather():
            return node.function in ("count", "lookup", "min", "max") and _is_printed(node.body)
        case Apply():
            return node.operator in ("neg", "abs", "min", "max") and all(map(_is_printed, node.operands))
        case Inspect():
            return node.function != "calculation"
    return True

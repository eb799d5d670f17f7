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
from ...specs.calculation import read_calculation
from ...specs.formula import Apply, Cell, Gather, Inspect, Node, Number, Outer, Parameter, Text
from ...specs.headers import text_key
from ...specs.model import Span
from . import figures as arithmetic
from .context import Context, Frame, Rank, Reason
from .figures import Figures, first_gap, gap_where, with_gap
from .gather import gather

_ALWAYS = Span()
Overlay = Mapping[tuple[Table, str], Numbers | Labels]


@dataclass(frozen=True)
class Evaluator:
    """`overlay` stands in for printed columns. `exact` uses fractions. `spread` lets rounded operands vary."""

    context: Context
    overlay: Overlay = field(default_factory=dict)
    exact: bool = False
    spread: bool = False
    # Blank worksheet cells and rules' conditions, by (table, name, exact, spread).
    _computed: dict[tuple[Table, str, bool, bool], Figures] = field(default_factory=dict)
    _literal_decimals: int | None = None

    def mode(self, *, exact: bool, spread: bool = False) -> Evaluator:
        if (exact, spread) == (self.exact, self.spread):
            return self
        return Evaluator(self.context, self.overlay, exact, spread, self._computed)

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
        if applies.gap is not None and applies.gap.all():
            return Figures(self.constant(0, frame).value, applies.size, applies.gap)
        result = self(rule.formula, frame)
        return Figures(result.value, result.size + applies.size, first_gap(applies.gap, result.gap), result.ends)

    def _applies(self, rule: Rule, frame: Frame) -> Figures:
        """A gap on each row outside the rule's days or its condition. Many rules share one, so it is kept."""
        key = (frame.table, rule.condition_key, self.exact, False)
        if frame.rows is None and key in self._computed:
            return self._computed[key]
        days, codes = frame.days()
        outside = np.array([not rule.span.covers(day) for day in days])[codes]
        found = Figures(~outside, 0.0, gap_where(outside, self.context.because(f"the rule holds only {rule.span}")))
        if rule.when is not None:
            test = self.mode(exact=self.exact)(rule.when, frame)
            unmet = gap_where(~test.value, self.context.because(rule.otherwise or "no rule applies to the row"))
            found = Figures(test.value, test.size, first_gap(found.gap, test.gap, unmet))
        if frame.rows is None:
            self._computed[key] = found
        return found

    def __call__(self, node: Node, frame: Frame) -> Figures:
        match node:
            case Cell():
                return self._cell(node.name, frame)
            case Apply():
                return self._apply(node, frame)
            case Number():
                return self._widen(self.constant(node.value, frame), self._literal_decimals)
            case Gather():
                return gather(self, node, frame)
            case Text():
                return Figures(np.full(len(frame), node.key, object), 0.0)
            case Outer():
                assert frame.outer is not None
                return self(node.node, frame.outer)
            case Parameter():
                return self._parameter(node.name, frame)
        return self._inspect(node, frame)

    def constant(self, value: Decimal | int, frame: Frame) -> Figures:
        values = np.full(len(frame), Fraction(value), object) if self.exact else np.full(len(frame), float(value))
        return Figures(values, 0.0 if self.exact else abs(float(value)))

    def nothing(self, reason: Reason, frame: Frame) -> Figures:
        return replace(self.constant(0, frame), gap=np.full(len(frame), self.context.number(reason), np.int32))

    def _apply(self, node: Apply, frame: Frame) -> Figures:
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
            case "min" | "max":
                return arithmetic.extreme(np.minimum if node.operator == "min" else np.maximum, operands)
            case "if":
                return arithmetic.choose(*operands)
            case "and" | "or":
                return arithmetic.combine(node.operator, operands)
            case "not":
                return replace(first, value=~first.value)
        return arithmetic.compare(node.operator, first, last, as_printed=all(map(_is_printed, node.operands)))

    def _cell(self, name: str, frame: Frame) -> Figures:
        table = frame.table
        column, cells = table.section.columns[name], self.column(table, name)
        if isinstance(cells, Labels):
            return self._label(column, cells, frame)
        if cells is not None and cells.all_present:
            return self._widen(
                self._numbers(frame.of(cells.values), cells.largest), None if column.exact else column.decimals
            )
        computable = is_worksheet(frame) and name in table.section.rules
        if cells is None and not computable:
            if column.absent_is_zero:
                return self.constant(0, frame)
            if column.own:
                return self.nothing(Reason(f"needs your own {column.header} (tieout shadow --own)"), frame)
            return self.nothing(Reason(f"{frame.report.identity.report} lacks {column.header}", Rank.FAULT), frame)
        values = np.full(len(frame), np.nan) if cells is None else frame.of(cells.values)
        bad = np.zeros(len(frame), bool) if cells is None or cells.bad is None else frame.of(cells.bad)
        blank = np.isnan(values) & ~bad
        printed = self._widen(self._numbers(np.nan_to_num(values)), None if column.exact else column.decimals)
        printed.gap = gap_where(bad, self.context.because(f"{table.header(name)} cannot be read", Rank.FAULT))
        if not blank.any():
            return printed
        if computable:
            stand_in = self.computed(name, frame)
        elif column.blank == "zero":
            stand_in = self.constant(0, frame)
        else:
            rank = Rank.FAULT if column.blank == "flagged" else Rank.OTHER
            stand_in = self.nothing(Reason(f"{table.header(name)} is blank", rank), frame)
        return arithmetic.choose(Figures(blank, 0.0), stand_in, printed)

    def computed(self, name: str, frame: Frame) -> Figures:
        """A derived column from its operands, by the first of its rules that gives a value on each row."""
        key, all_rows = (frame.table, name, self.exact, self.spread), Frame(frame.report, frame.table)
        if key not in self._computed:
            result = self.nothing(Reason(f"{frame.table.header(name)} is blank"), all_rows)
            rules = [rule for rule in frame.table.section.rules[name] if rule.recomputes and not rule.cross_check]
            for at, rule in enumerate(reversed(rules)):
                found = self.rule(rule, all_rows)
                usable = Figures(found.present | ~result.present, 0.0)
                result = arithmetic.choose(usable, found, result) if at else found
            self._computed[key] = result
        return self._computed[key].take(frame.indices)

    def _numbers(self, values: Array, largest: float = np.inf) -> Figures:
        values = arithmetic.fractions(values) if self.exact else values
        return Figures(values, arithmetic.magnitude(values, largest))

    def _widen(self, figures: Figures, decimals: int | None) -> Figures:
        if not self.spread or decimals is None:
            return figures
        half = Fraction(1, 2 * 10**decimals) if self.exact else 0.5 / 10**decimals
        size = figures.size if self.exact else figures.size + float(half)
        return Figures(figures.value, size, figures.gap, (figures.value - half, figures.value + half))

    def _label(self, column: Column, cells: Labels, frame: Frame) -> Figures:
        codes, header = frame.of(cells.codes), frame.table.header(column.name)
        gap = None
        if (bad := cells.bad) is not None:
            gap = gap_where(frame.of(bad), self.context.because(f"{header} cannot be read", Rank.FAULT))
        if column.type in ("text", "id"):
            return Figures(np.array(cells.keys, object)[codes], 0.0, gap)
        values = np.array([_as_number(column, *label) for label in zip(cells.texts, cells.keys, strict=True)])[codes]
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
        name, no_error = node.cell.name, np.zeros(len(frame))
        cells = self.column(frame.table, name)
        if node.function == "units":
            return Figures(np.full(len(frame), _unit(frame.table.units.get(name, "")), object), no_error)
        if node.function == "blank" and cells is None and frame.table.section.columns[name].optional:
            return Figures(np.ones(len(frame), bool), no_error)
        if cells is None:
            missing = self.nothing(Reason(f"{node.cell.header} is missing", Rank.FAULT), frame)
            return replace(missing, value=no_error > 0) if node.function == "blank" else missing
        if node.function == "calculation":
            assert isinstance(cells, Labels)
            return self._calculation(node, cells, frame)
        blank = np.isnan(cells.values) if isinstance(cells, Numbers) else cells.where(key == "" for key in cells.keys)
        unreadable = self.context.because(f"{node.cell.header} cannot be read", Rank.FAULT)
        return Figures(
            frame.of(blank), no_error, gap_where(None if cells.bad is None else frame.of(cells.bad), unreadable)
        )

    def _calculation(self, node: Inspect, cells: Labels, frame: Frame) -> Figures:
        """Each row's text is a formula of its own, whose figures are rounded like any that are printed."""
        codes, inverse = np.unique(frame.of(cells.codes), return_inverse=True)
        one_row, reader = frame.take(np.arange(min(1, len(frame)))), replace(self, _literal_decimals=node.decimals)
        unreadable = Reason(f"{node.cell.header} holds no calculation that can be read")
        trees = [_read_calculation(cells.texts[code]) if cells.keys[code] else None for code in codes.tolist()]
        results = [reader(tree, one_row) if tree else self.nothing(unreadable, one_row) for tree in trees]
        if not results:
            return self.constant(0, frame)
        value, size, low, high = (
            np.concatenate([getattr(each, part) for each in results]) for part in ("value", "sizes", "low", "high")
        )
        gap = np.array([0 if each.gap is None else each.gap[0] for each in results], np.int32)
        return Figures(value, size, gap, (low, high) if self.spread else None).take(inverse)


_read_calculation = lru_cache(maxsize=4096)(read_calculation)


def is_worksheet(frame: Frame) -> bool:
    return frame.report.spec is not None and frame.report.spec.layout == "worksheet"


def _unit(text: str) -> str:
    """A units row's entry without its sign convention, as in "MWh (-)"."""
    return text_key(text.partition("(")[0])


def _as_number(column: Column, text: str, key: str | int | None) -> float:
    """An hour is its number, with a half for 02X. A date counts in days, and any other time in hours."""
    if not isinstance(key, int):
        return np.nan
    if column.type == "hour_ending":
        return int(text[:2]) + 0.5 * text.endswith("X")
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

"""Formula text to a checked tree. Python's parser reads it; only what is listed here passes, and none is executed."""

from __future__ import annotations

import ast
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal, InvalidOperation
from itertools import pairwise
from typing import Literal

from .errors import SpecError, suggest
from .formula import (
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
    PartOfRun,
    ReportDate,
    Text,
    children,
)
from .headers import id_key, text_key
from .model import Section
from .regrouping import is_added_group, regroup

MAX_LENGTH = 2_000
MAX_DEPTH = 60
MAX_TERMS = 800

Type = Literal["number", "text", "condition"]
TypedNode = tuple[Node, Type]

ARITHMETIC = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/"}
_COMPARISONS = {ast.Eq: "==", ast.NotEq: "!=", ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">="}
_GATHERS = ("sum", "count", "min", "max", "mean", "median", "lookup")
_INSPECTIONS: dict[str, Type] = {"blank": "condition", "units": "text", "calculation": "number", "printed": "number"}


class FormulaError(SpecError):
    """A fault in one formula, before its place in the spec is known."""


@dataclass(frozen=True)
class SectionView:
    """A section as a formula sees it. `working` holds the formulas of its columns that have no header."""

    report: str | None
    section: Section
    working: Mapping[str, str]
    parsed: dict[str, TypedNode] = field(default_factory=dict)


@dataclass(frozen=True)
class Scope:
    """What names mean: `row` is the row at hand, `gathered` the section being summed or searched."""

    row: SectionView
    find: Callable[[str | None, str], SectionView]
    parameters: frozenset[str] = frozenset()
    gathered: SectionView | None = None
    trail: tuple[str, ...] = ()


def parse_tree(text: str) -> ast.expr:
    """Python's syntax tree for `text`, within the limits on length and depth. A long sum is not deep."""
    if len(text) > MAX_LENGTH:
        raise FormulaError(f"the formula is longer than {MAX_LENGTH:,} characters.")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            tree = ast.parse(" ".join(text.split()), mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
        raise FormulaError(f"the formula cannot be read ({getattr(error, 'msg', 'it is malformed')}).") from None
    regroup(tree)
    level: list[ast.AST] = [tree]
    for _ in range(min(MAX_DEPTH, len(text) + 1)):
        level = [child for node in level for child in ast.iter_child_nodes(node)]
    if level:
        raise FormulaError(f"the formula is nested more than {MAX_DEPTH} deep.")
    return tree


def parse(text: str, scope: Scope, wanted: Type) -> Node:
    """The formula `text` as a tree, with its names resolved in `scope` and its type checked to be `wanted`.

    A column without a header is replaced by its own formula, so the tree can be much larger than the text. A fault
    raises `FormulaError`, whose message lacks the place in the spec: the caller adds it.
    """
    return _bounded(_expect(parse_tree(text), scope, wanted))


def parse_working(name: str, scope: Scope) -> TypedNode:
    """The formula of a column without a header, written out where it is used."""
    here = f"{scope.row.section.name}.{name}"
    if here in scope.trail or len(scope.trail) > 8:
        raise FormulaError(f"formulas form a cycle, or nest too deeply: {' -> '.join((*scope.trail, here))}.")
    if name not in scope.row.parsed:
        inner = replace(scope, gathered=None, trail=(*scope.trail, here))
        node, kind = _convert(parse_tree(scope.row.working[name]), inner)
        scope.row.parsed[name] = (_bounded(node), kind)
    return scope.row.parsed[name]


def number(tree: ast.Constant) -> Number:
    if isinstance(tree.value, bool) or not isinstance(tree.value, int | float):
        raise FormulaError(f"{tree.value!r} is not a number or a text.")
    try:
        value = Decimal(repr(tree.value))
    except (InvalidOperation, ValueError):
        value = Decimal("Infinity")
    if not value.is_finite() or abs(value) >= 10**15:
        raise FormulaError("a number in the formula is too large.")
    return Number(value)


def _bounded(node: Node) -> Node:
    level, count = [node], 0
    for _ in range(MAX_DEPTH):
        count += sum(not children(parent) for parent in level)
        level = [child for parent in level for child in children(parent)]
        if not level or count + len(level) > MAX_TERMS:
            break
    if level:
        raise FormulaError(f"written out, the formula has over {MAX_TERMS} terms or is over {MAX_DEPTH} deep.")
    return node


def _expect(tree: ast.expr, scope: Scope, wanted: Type) -> Node:
    node, kind = _convert(tree, scope)
    if kind != wanted:
        raise FormulaError(f"'{ast.unparse(tree)}' is a {kind}, but a {wanted} is needed there.")
    return node


def _convert(tree: ast.expr, scope: Scope) -> TypedNode:
    match tree:
        case ast.Constant():
            return _constant(tree)
        case ast.Name(id=name):
            return _name(name, scope)
        case ast.Attribute():
            return _qualified(tree, scope)
        case ast.BinOp() if is_added_group(tree):
            operands = (_expect(tree.left, scope, "number"), _expect(tree.right, scope, "number"))
            return PartOfRun(ARITHMETIC[type(tree.op)], operands), "number"
        case ast.BinOp() if type(tree.op) in ARITHMETIC:
            return _apply(ARITHMETIC[type(tree.op)], [tree.left, tree.right], scope, "number")
        case ast.UnaryOp(op=ast.USub()):
            return _apply("neg", [tree.operand], scope, "number")
        case ast.UnaryOp(op=ast.Not()):
            return _apply("not", [tree.operand], scope, "condition")
        case ast.BoolOp(op=ast.And()):
            return _apply("and", tree.values, scope, "condition")
        case ast.BoolOp(op=ast.Or()):
            return _apply("or", tree.values, scope, "condition")
        case ast.Compare(ops=[ast.In() | ast.NotIn()], comparators=[ast.List(elts=[_, *_] as choices)]):
            tests = tuple(_compare("==", left=tree.left, right=choice, scope=scope) for choice in choices)
            is_one = Apply("or", tests) if len(tests) > 1 else tests[0]
            return (is_one if isinstance(tree.ops[0], ast.In) else Apply("not", (is_one,))), "condition"
        case ast.Compare() if all(type(op) in _COMPARISONS for op in tree.ops):
            return _comparisons(tree, scope), "condition"
        case ast.IfExp():
            yes = _expect(tree.body, scope, "number")
            no = _expect(tree.orelse, scope, "number")
            test = _expect(tree.test, scope, "condition")
            return Apply("if", (test, yes, no)), "number"
        case ast.Call(func=ast.Name(id=function)):
            return _call(function, tree, scope)
    raise FormulaError(f"'{ast.unparse(tree)}' is not part of the formula language.")


def _constant(tree: ast.Constant) -> TypedNode:
    if not isinstance(tree.value, str):
        return number(tree), "number"
    if tree.value.strip().isdigit():
        return Text(tree.value, key=id_key(tree.value)), "text"
    return Text(tree.value, key=text_key(tree.value)), "text"


def _name(name: str, scope: Scope) -> TypedNode:
    if name in scope.parameters and name not in scope.row.section.columns:
        return Parameter(name), "number"
    node, kind = _column(name, scope)
    return _on_own_row(node, scope), kind


def _on_own_row(node: Node, scope: Scope) -> Node:
    """Inside a sum or look-up, mark a value as the gathering row's and not the gathered one's."""
    if scope.gathered:
        return Outer(node)
    return node


def _comparisons(tree: ast.Compare, scope: Scope) -> Node:
    """`a < b < c` is `a < b and b < c`."""
    tests = []
    for op, (left, right) in zip(tree.ops, pairwise([tree.left, *tree.comparators]), strict=True):
        tests.append(_compare(_COMPARISONS[type(op)], left=left, right=right, scope=scope))
    if len(tests) == 1:
        return tests[0]
    return Apply("and", tuple(tests))


def _apply(operator: str, operands: list[ast.expr], scope: Scope, kind: Type) -> TypedNode:
    return Apply(operator, tuple(_expect(operand, scope, kind) for operand in operands)), kind


def _compare(operator: str, left: ast.expr, right: ast.expr, scope: Scope) -> Node:
    first, kind = _convert(left, scope)
    if kind == "condition" or (kind == "text" and operator not in ("==", "!=")):
        raise FormulaError(f"'{ast.unparse(left)}' is a {kind} and cannot be compared with '{operator}'.")
    return Apply(operator, (first, _expect(right, scope, kind)))


def _column(name: str, scope: Scope) -> TypedNode:
    section, working = scope.row.section, scope.row.working
    if name in working:
        return parse_working(name, scope)
    if name not in section.columns:
        known = [*section.columns, *working, *scope.parameters]
        raise FormulaError(f"section '{section.name}' has no column '{name}'{suggest(name, known)}")
    column = section.columns[name]
    kind: Type = "text" if column.type in ("text", "id") else "number"
    return Cell(name, header=column.header), kind


def _path(tree: ast.expr) -> list[str]:
    if isinstance(tree, ast.Attribute):
        return [*_path(tree.value), tree.attr]
    if isinstance(tree, ast.Name):
        return [tree.id]
    raise FormulaError(f"'{ast.unparse(tree)}' is not the name of a section.")


def _place(tree: ast.expr, scope: Scope) -> SectionView:
    """`section`, `REPORT.section`, or `REPORT` for its section of the same name as the one at hand."""
    match _path(tree):
        case [name] if name.isupper():
            return scope.find(name, scope.row.section.name)
        case [name]:
            return scope.find(scope.row.report, name)
        case [report, name]:
            return scope.find(report, name)
    raise FormulaError(f"'{ast.unparse(tree)}' is not the name of a section.")


def _qualified(tree: ast.Attribute, scope: Scope) -> TypedNode:
    place = _place(tree.value, scope)
    node, kind = _column(tree.attr, replace(scope, row=place))
    if scope.gathered and place.section is scope.gathered.section:
        return node, kind
    if not place.section.single_row:
        name = ast.unparse(tree)
        raise FormulaError(f"'{name}' has many rows: write sum({name}) or lookup({name}), one section to a call.")
    return _on_own_row(_looked_up(node, place), scope), kind


def _looked_up(node: Node, place: SectionView) -> Node:
    """A formula of a section that has one row, with each of its operands looked up, so that a reader sees them all."""
    if isinstance(node, Apply):
        return replace(node, operands=tuple(_looked_up(operand, place) for operand in node.operands))
    if isinstance(node, Number | Text) or (isinstance(node, ReportDate) and place.report is None):
        return node
    return Gather("lookup", report=place.report, section=place.section.name, body=node, where=None, by=())


def _call(function: str, tree: ast.Call, scope: Scope) -> TypedNode:
    known = ["abs", "borne_out", "has", "report_date", *STEP_FUNCTIONS, *_GATHERS, *_INSPECTIONS]
    if function not in known:
        raise FormulaError(f"there is no function '{function}'{suggest(function, known)}")
    if function == "borne_out":
        return _on_own_row(_borne_out(tree, scope), scope), "condition"
    if function == "report_date":
        if not tree.args and not tree.keywords:
            return _on_own_row(ReportDate(), scope), "number"
    # With one argument, min and max go over rows; with several, over the arguments.
    elif len(tree.args) == 1:
        if function in _GATHERS:
            node, kind = _gather(function, tree, replace(scope, gathered=None))
            return _on_own_row(node, scope), kind
        if not tree.keywords:
            if function == "has":
                place = _place(tree.args[0], scope)
                presence = Gather("has", place.report, place.section.name, Number(Decimal(1)), where=None, by=())
                return _on_own_row(presence, scope), "condition"
            if function in ("abs", *STEP_FUNCTIONS):
                return _apply(function, tree.args, scope, "number")
            return _inspect(function, tree.args[0], scope)
    elif function in ("min", "max") and tree.args and not tree.keywords:
        return _apply(function, tree.args, scope, "number")
    raise FormulaError(f"'{ast.unparse(tree)}' has the wrong arguments for {function}().")


def _borne_out(tree: ast.Call, scope: Scope) -> Node:
    match tree.args:
        case [ast.Constant(value=str(words)), ast.Attribute() as fits, ast.Attribute() as conflicts]:
            times = _options("borne_out", tree, ["times"]).get("times", ast.Constant(1))
            place = _place(fits.value, scope)
            is_one_section = place.section is _place(conflicts.value, scope).section
            if isinstance(times, ast.Constant) and is_one_section and place.report is None:
                inner = replace(scope, gathered=place)
                tests = (_expect(test, inner, "condition") for test in (fits, conflicts))
                interpretation = FileInterpretation(
                    words, place.section.name, next(tests), next(tests), number(times).value
                )
                return Apply("==", (interpretation, Text("yes", "yes")))
    raise FormulaError('write borne_out("words", section.fits, section.conflicts), of one section of this report.')


def _inspect(function: str, argument: ast.expr, scope: Scope) -> TypedNode:
    def inside(node: Node) -> Node:
        if isinstance(node, Outer):
            return Outer(inside(node.node))
        if isinstance(node, Gather) and node.function == "lookup":
            return replace(node, body=inside(node.body))
        if not isinstance(node, Cell):
            raise FormulaError(f"{function}() takes the name of a column that has a header.")
        return Inspect(function, node)

    if function == "calculation":
        node = _expect(argument, scope, "text")
    elif function == "printed":
        node = _expect(argument, scope, "number")
    else:
        node, _ = _convert(argument, scope)
    return inside(node), _INSPECTIONS[function]


def _gather(function: str, tree: ast.Call, scope: Scope) -> TypedNode:
    options = _options(function, tree, ["by", "where"])
    source = _place(tree.args[0], scope) if function == "count" else _source(tree, scope)
    inner = replace(scope, gathered=source)
    body, kind = _gathered_value(function, tree.args[0], inner)
    per_row = _reads_outer(body)
    where = None
    if "where" in options:
        where = _expect(options["where"], inner, "condition")
        per_row = per_row or _reads_outer(where)
    by = _keys(options.get("by"), source=source.section, own=scope.row.section)
    node = Gather(
        function, report=source.report, section=source.section.name, body=body, where=where, by=by, per_row=per_row
    )
    return node, kind


def _options(function: str, tree: ast.Call, known: list[str]) -> dict[str, ast.expr]:
    options = {keyword.arg or "**": keyword.value for keyword in tree.keywords}
    for option in options:
        if option not in known:
            raise FormulaError(f"{function}() has no option '{option}'{suggest(option, known)}")
    return options


def _gathered_value(function: str, argument: ast.expr, scope: Scope) -> TypedNode:
    if function == "count":
        return Number(Decimal(1)), "number"
    if function == "lookup":
        return _convert(argument, scope)
    return _expect(argument, scope, "number"), "number"


def _reads_outer(node: Node) -> bool:
    if isinstance(node, Outer):
        return True
    if isinstance(node, Gather):
        # An `Outer` in there means that gather's own row.
        return False
    return any(_reads_outer(child) for child in children(node))


def _source(call: ast.Call, scope: Scope) -> SectionView:
    """The section that a call gathers from: the first that it names with many rows."""

    def named(tree: ast.AST) -> list[SectionView]:
        if isinstance(tree, ast.Attribute):
            return [_place(tree.value, scope)]
        if isinstance(tree, ast.Call) and len(tree.args) == 1 and getattr(tree.func, "id", "") in _GATHERS:
            return []
        return [place for child in ast.iter_child_nodes(tree) for place in named(child)]

    places = sorted(named(call.args[0]), key=lambda place: place.section.single_row)
    if not places:
        raise FormulaError(f"'{ast.unparse(call)}' names no section: write it as section.column.")
    return places[0]


def _keys(tree: ast.expr | None, source: Section, own: Section) -> tuple[tuple[str, str], ...]:
    """Without `by`, rows are matched on each key column of the row at hand that the source has too."""
    if tree is None:
        return tuple((name, name) for name in own.key if name in source.columns)
    if not isinstance(tree, ast.List):
        raise FormulaError("'by' takes a list, such as by=[hour, location].")
    pairs = []
    for entry in tree.elts:
        theirs, ours = _key_pair(entry)
        _require_label(source, theirs)
        _require_label(own, ours)
        pairs.append((theirs, ours))
    return tuple(pairs)


def _key_pair(entry: ast.expr) -> tuple[str, str]:
    match entry:
        case ast.Name(id=name):
            return name, name
        case ast.Compare(left=ast.Attribute(attr=theirs), ops=[ast.Eq()], comparators=[ast.Name(id=ours)]):
            return theirs, ours
    raise FormulaError("each entry of 'by' is a column, or section.column == column.")


def _require_label(section: Section, name: str) -> None:
    labels = [column.name for column in section.columns.values() if column.type != "number"]
    if name not in labels:
        raise FormulaError(f"section '{section.name}' has no '{name}' to match on{suggest(name, labels)}")

"""Long sums and products as shallow trees.

Python reads a + b + c + ... as ((a + b) + c) + ..., one level for each term. Grouped by halves instead, a thousand
terms are a dozen levels, so whatever walks a formula may recurse. The terms keep their order.
"""

import ast

# A shorter run stays as it was read.
_LONG_RUN = 16
_SUM, _PRODUCT = (ast.Add, ast.Sub), (ast.Mult, ast.Div)
_Signs = tuple[type[ast.operator], type[ast.operator]]


def is_added_group(node: ast.BinOp) -> bool:
    """Whether this part of a long run was grouped here. Only what was parsed has a place in the text."""
    return not hasattr(node, "lineno")


def regroup(tree: ast.expr) -> None:
    """Regroup each long run of + and -, or of * and /, in place."""
    waiting: list[ast.AST] = [tree]
    while waiting:
        node = waiting.pop()
        if not isinstance(node, ast.BinOp) or not isinstance(node.op, _SUM + _PRODUCT):
            waiting += ast.iter_child_nodes(node)
            continue
        signs: _Signs = _SUM if isinstance(node.op, _SUM) else _PRODUCT
        stretches = _stretches(node, signs)
        operands = [operand for stretch in stretches for operand in stretch]
        waiting += operands
        if len(operands) > _LONG_RUN:
            whole = _by_halves([_first_less_others(stretch, signs) for stretch in stretches], signs[0])
            assert isinstance(whole, ast.BinOp)
            node.left, node.op, node.right = whole.left, whole.op, whole.right


def _stretches(node: ast.expr, signs: _Signs) -> list[list[ast.expr]]:
    """The operands of a run, parted at each + or *: a - b - c + d gives [a, b, c] and [d]."""
    backwards: list[list[ast.expr]] = [[]]
    while isinstance(node, ast.BinOp) and isinstance(node.op, signs):
        backwards[-1].append(node.right)
        if isinstance(node.op, signs[0]):
            backwards.append([])
        node = node.left
    backwards[-1].append(node)
    return [stretch[::-1] for stretch in reversed(backwards)]


def _first_less_others(stretch: list[ast.expr], signs: _Signs) -> ast.expr:
    """a - b - c is a - (b + c), and a / b / c is a / (b * c)."""
    first, *others = stretch
    if not others:
        return first
    join, take_away = signs
    return ast.BinOp(first, take_away(), _by_halves(others, join))


def _by_halves(operands: list[ast.expr], sign: type[ast.operator]) -> ast.expr:
    if len(operands) == 1:
        return operands[0]
    middle = len(operands) // 2
    return ast.BinOp(_by_halves(operands[:middle], sign), sign(), _by_halves(operands[middle:], sign))

"""What `fill` prints, and the words for a binding term wherever one is shown."""

from collections.abc import Iterator, Sequence

from ..parsers.problems import plural, quoted
from ..validators.fill.model import Filled, MainFigure, NeededInput
from ..validators.findings.binding import Binding, as_decimal
from .terminal import Line, finding_line, problems
from .text import clipped, figure, key_text, money, visible
from .workbook_edit import Refusal

_MOST_LISTED = 3
_MOST_REFUSALS = 7
_LONGEST_TERM = 120


def binding_terms(bindings: Sequence[Binding]) -> str:
    """Only the names, for a cell of the worksheet."""
    return "; ".join(map(_winners, bindings))


def binding_text(bindings: Sequence[Binding], decimals: int) -> str:
    """Each term that binds with its figure, and the one that would take over."""
    clauses = []
    for binding in bindings:
        first, *tied = binding.winners
        clause = f"{_winners(binding)} {'tie' if tied else 'binds'}"
        if not first.is_constant:
            clause += f" at {figure(as_decimal(first.value, decimals))}"
        if binding.runner_up is not None:
            name = clipped(binding.runner_up.name, _LONGEST_TERM)
            clause += f", then {name} at {figure(as_decimal(binding.runner_up.value, decimals))}"
        clauses.append(clause)
    return "; ".join(clauses)


def _winners(binding: Binding) -> str:
    return _first_few([clipped(winner.name, _LONGEST_TERM) for winner in binding.winners])


def _first_few(items: Sequence[str]) -> str:
    if len(items) > _MOST_LISTED:
        return f"{items[0]} and {len(items) - 1:,} others"
    return " and ".join(items)


def fill_summary(filled: Filled) -> Iterator[Line]:
    """The main figures, then what is wrong with the typed cells, then what kept others from being computed."""
    shown = [figure for figure in filled.main_figures if figure.value is not None]
    lines = [Line(text) for text in _figure_table(shown)]
    if shown and any(rule.basis == "inferred" for rule in filled.spec.rules):
        lines.append(Line(f"Some of the formulas are inferred: see 'tieout specs show {filled.spec.report}'."))
    lines += problems(filled.result)
    if shown and filled.result.cells.discrepancy:
        advice = "A typed result is used as it is, even if its inputs have changed. Leave it blank to have it computed."
        lines.append(Line(advice, "warning"))
    lines += map(finding_line, filled.not_filled)
    if filled.needed:
        lines.append(Line("These are needed, and a blank is not zero:"))
        lines += [Line(f"  {_needed_text(need)}") for need in filled.needed]
    return (Line(visible(line.text), line.tone) for line in lines)


def _figure_table(figures: Sequence[MainFigure]) -> Iterator[str]:
    names = [" for ".join(filter(None, (figure.column.header, key_text(figure.key)))) for figure in figures]
    amounts = [_amount(figure) for figure in figures]
    name_width = max(map(len, names), default=0)
    amount_width = max(map(len, amounts), default=0)
    for main_figure, name, amount in zip(figures, names, amounts, strict=True):
        remark = "as typed" if main_figure.is_typed else binding_text(main_figure.bindings, main_figure.column.decimals)
        yield f"{name:<{name_width}}  {amount:>{amount_width}}  {remark}".rstrip()


def _amount(main: MainFigure) -> str:
    if main.value is not None and main.column.is_money and main.column.decimals == 2:
        return money(main.value)
    return figure(main.value)


def _needed_text(needed: NeededInput) -> str:
    noun = "line" if len(needed.lines) == 1 else "lines"
    return f"{needed.header} in [{needed.block}], {noun} {_first_few([str(line) for line in needed.lines])}"


def refusal_lines(filled: Filled, refusals: Sequence[Refusal]) -> Iterator[Line]:
    """An error for each of the first few cells of the user's workbook that could not take their figure."""
    for refusal in refusals[:_MOST_REFUSALS]:
        sheet, line, _ = refusal.place
        text = (
            f"{filled.document.path}:{line}: error: Cell {refusal.address} of the sheet {quoted(sheet)} {refusal.why}"
        )
        yield Line(visible(f"{text} and fill again. Its figure is {figure(filled.figures[refusal.place])}."), "error")
    if len(refusals) > _MOST_REFUSALS:
        yield Line(f"... and {plural(len(refusals) - _MOST_REFUSALS, 'other cell')} like them.")


def wrote_text(out: str, *, computed: int, left_blank: int) -> str:
    text = f"wrote {out}: {plural(computed, 'cell')} computed"
    if left_blank:
        text += f"; {left_blank:,} could not be"
    return text

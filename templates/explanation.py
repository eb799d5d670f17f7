"""One cell's tree for the terminal."""

from collections.abc import Iterator, Sequence

from ..parsers.problems import plural
from ..validators.explain.model import Explanation, Trial
from .fill_text import binding_text
from .terminal import Line
from .text import figure, key_text, visible


def explanation(cells: Sequence[Explanation], file: str | None = None, depth: int = 0) -> Iterator[Line]:
    """The lines to print for some cells, each with its operands indented beneath it.

    `file` is the file that the reader already has in mind: a location names its file only where that changes.
    """
    indent = "    " * depth
    for cell in cells:
        tone = "error" if cell.outcome.startswith("discrepancy") else ""
        yield Line(visible(indent + _cell_line(cell, file)), tone)
        for text in _details(cell, is_operand=depth > 0):
            yield Line(visible(indent + text))
        if cell.bindings:
            yield Line(visible(f"{indent}  {binding_text(cell.bindings, cell.decimals)}"))
        yield from explanation(cell.operands, cell.location.file, depth + 1)
        if cell.more:
            yield Line(f"{indent}    ... and {plural(cell.more, 'other operand')}")


def _cell_line(cell: Explanation, file: str | None) -> str:
    place = str(cell.location)
    if cell.location.file == file:
        place = f"line {cell.location.line}"
    return f"{cell.location.column} = {cell.value or 'blank'}  [{cell.outcome}]  {place}"


def _details(cell: Explanation, *, is_operand: bool) -> Iterator[str]:
    """The cell that was asked about shows its key and every rule with its source. An operand shows its first rule."""
    if is_operand:
        if cell.trials:
            yield from _trial_lines(cell.trials[0])
        return
    if cell.key:
        yield f"  for {key_text(cell.key)}"
    for trial in cell.trials:
        yield from _trial_lines(trial)
        rule = trial.working.rule
        yield f"  {rule.basis}: {rule.source}".rstrip(": ")


def _trial_lines(trial: Trial) -> Iterator[str]:
    working = trial.working
    yield f"  = {working.words}"
    if trial.expected is not None:
        outcome = trial.outcome
        if working.high is not None and working.high != working.low:
            outcome += f"; allowed {figure(working.low)} to {figure(working.high)}"
        yield f"  = {working.numbers} = {figure(trial.expected)}  ({outcome})"
    if trial.reason:
        yield f"  not checked: {trial.reason}"

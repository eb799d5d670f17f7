"""One cell's tree for the terminal."""

from collections.abc import Iterator, Sequence

from ..parsers.problems import counted
from ..validators.explain.command import Explanation
from .terminal import Line
from .text import figure, key_text, visible


def explanation(cells: Sequence[Explanation], file: str | None = None, depth: int = 0) -> Iterator[Line]:
    """An indented tree. A location names its file only where that changes."""
    pad = "    " * depth
    for cell in cells:
        where = f"line {cell.location.line}" if cell.location.file == file else str(cell.location)
        tone = "error" if cell.outcome.startswith("discrepancy") else ""
        lines = [f"{cell.location.column} = {cell.value or 'blank'}  [{cell.outcome}]  {where}"]
        if not depth and cell.key:
            lines.append(f"  for {key_text(cell.key)}")
        for trial in cell.trials[: None if not depth else 1]:
            working = trial.working
            lines.append(f"  = {working.words}")
            if trial.expected is not None:
                limits = (
                    f"; allowed {figure(working.low)} to {figure(working.high)}" if working.high != working.low else ""
                )
                limits = "" if working.high is None else limits
                lines.append(f"  = {working.numbers} = {figure(trial.expected)}  ({trial.outcome}{limits})")
            lines += [f"  not checked: {trial.reason}"] if trial.reason else []
            lines += [] if depth else [f"  {working.rule.basis}: {working.rule.source}".rstrip(": ")]
        yield from (Line(visible(pad + line), "" if at else tone) for at, line in enumerate(lines))
        yield from explanation(cell.operands, cell.location.file, depth + 1)
        if cell.more:
            yield Line(f"{pad}    ... and {counted(cell.more, 'other operand')}")

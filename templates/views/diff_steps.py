"""Choosing the changed rows that a comparison's page has room for."""

from dataclasses import dataclass

from ...validators.diff.model import Change, Comparison, Step

_MOST_STEPS = 60
_MOST_CHANGES = 1500


@dataclass(frozen=True)
class ShownStep:
    """`rows` are the changes, a row of the report at a time, the rows worth most first."""

    step: Step
    rows: list[list[Change]]
    left_out: int


def shown_steps(result: Comparison) -> list[ShownStep]:
    """The steps that moved the most dollars, in the result's order. They share the room equally."""
    changed = [step for step in result.steps if step.changes or step.layout]
    if not changed:
        return []
    by_size = sorted(range(len(changed)), key=lambda at: -abs(changed[at].net_change))
    largest = sorted(by_size[:_MOST_STEPS])
    room = _MOST_CHANGES // len(largest)
    return [_shown_step(changed[at], room) for at in largest]


def _shown_step(step: Step, room: int) -> ShownStep:
    """A row is never split, so the last one may go over `room`, which is a count of changes."""
    rows = []
    changes_shown = 0
    for row in _rows_by_worth(step):
        if changes_shown >= room:
            break
        rows.append(row)
        changes_shown += len(row)
    return ShownStep(step=step, rows=rows, left_out=len(step.changes) - changes_shown)


def _rows_by_worth(step: Step) -> list[list[Change]]:
    """The changes grouped by row. A row is ranked by the largest cause on its line."""
    rows: dict[tuple[int | None, int | None], list[Change]] = {}
    for change in step.changes:
        rows.setdefault((change.old_line, change.new_line), []).append(change)
    smallest_first = sorted(step.causes, key=lambda cause: abs(cause.amount))
    largest_on_line = {cause.line: abs(cause.amount) for cause in smallest_first}
    return sorted(rows.values(), key=lambda row: -largest_on_line.get(row[0].new_line or row[0].old_line or 0, 0))

"""The sets of lines that a total could cover, and what they add up to."""

from collections.abc import Iterable, Sequence
from decimal import Decimal

from .labels import is_carried, stems_of
from .rows import MoneyRow

Lines = list[MoneyRow]
_HALF_CENT = Decimal("0.005")


def sum_of(lines: Iterable[MoneyRow]) -> Decimal | None:
    total = Decimal(0)
    for line in lines:
        if line.amount is None:
            return None
        total += line.amount
    return total


def agree(amount: Decimal, expected: Decimal | None) -> bool:
    return expected is not None and abs(amount - expected) <= _HALF_CENT


def nearest_sum(amount: Decimal, sums: Sequence[Decimal | None]) -> Decimal | None:
    """The sum that is least unlike `amount`. None if none agrees and one is unknown, since that one might."""
    nearest = min(
        (candidate for candidate in sums if candidate is not None),
        key=lambda candidate: abs(candidate - amount),
        default=None,
    )
    if None in sums and not agree(amount, nearest):
        return None
    return nearest


def lines_of(rows: Iterable[MoneyRow]) -> Lines:
    return [row for row in rows if row.label is None]


def named_lines(total: MoneyRow, lines: Lines) -> Lines:
    """The lines whose item, Type or heading has every word of the total's name."""
    if total.label is None or not total.label.name:
        return []
    return [line for line in lines if total.label.name <= stems_of(_description(line))]


def subtotal_sums(total: MoneyRow, rows: Sequence[MoneyRow], *, sign_is_stated: bool) -> list[Decimal | None]:
    """What `total` would be by each interpretation of its scope. `rows` are its invoice's, with it among them."""
    groups = _groups(total, rows)
    groups += [named_lines(total, group) for group in groups]
    groups += [[line for line in group if not is_carried(line.item)] for group in groups]
    if total.period.start and total.period.end:
        groups += [[line for line in group if _is_within(line, total)] for group in groups]
    distinct = dict.fromkeys(tuple(group) for group in groups if group)
    return [candidate for group in distinct for candidate in sums_over(total, group, sign_is_stated=sign_is_stated)]


def spans(total: MoneyRow, rows: Sequence[MoneyRow]) -> list[Lines]:
    """The sets of lines from several invoices that `total` could cover. `rows` are the whole file's."""
    assert total.label is not None
    lines = lines_of(rows)
    above = [line for line in lines if line.line < total.line]
    if not above:
        groups = [lines]
    else:
        groups = [above]
        for name in ("customer", "number", "date"):
            groups.append([line for line in above if getattr(line.key, name) == getattr(total.key, name)])
    groups += [named_lines(total, span) for span in groups]
    if not total.label.is_grand:
        groups = [span for span in groups if all(total.given.agrees_with(line.key) for line in span)]
    return [span for span in groups if len({line.key for line in span}) > 1]


def _groups(total: MoneyRow, rows: Sequence[MoneyRow]) -> list[Lines]:
    """Runs of lines: back to each earlier total or heading, or on to the next where totals stand above their lines."""
    at = rows.index(total)
    above = lines_of(rows[:at])
    groups = [above]
    for index in range(1, at):
        before, row = rows[index - 1], rows[index]
        if row.label is None and (before.label is not None or before.heading is not row.heading):
            groups.append(lines_of(rows[index:at]))
    groups.reverse()
    first_line = next((index for index, row in enumerate(rows) if row.label is None), 0)
    subtotals_lead = any(row.label and row.label.role != "whole" for row in rows[:first_line])
    if subtotals_lead or not above:
        ends = [index for index in range(at + 1, len(rows)) if rows[index].label is not None]
        groups += [lines_of(rows[at:end]) for end in [*ends, len(rows)]]
    if total.label and (total.label.name or total.label.side or total.label.role == "whole"):
        groups.append(lines_of(rows))
    return groups


def sums_over(total: MoneyRow, lines: Sequence[MoneyRow], *, sign_is_stated: bool) -> list[Decimal | None]:
    """The net of the lines, or for Total Charges and Total Credits their sum on that side."""
    assert total.label is not None
    net = sum_of(lines)
    side = total.label.side
    if side is None and len(total.figures) == 1 and total.figures[0].said_by == "column":
        side = total.figures[0].side
    if net is None or side is None:
        return [net]
    positive = sum((line.amount for line in lines if line.amount and line.amount > 0), Decimal(0))
    negative = net - positive
    if not sign_is_stated:
        # Which sign is a charge is unknown, and either total may be printed without its sign.
        usual = [positive] if side == "charge" else [negative, -negative]
        return [*usual, *(candidate for candidate in (net, positive, negative, -negative) if candidate)]
    figures = [figure for line in lines for figure in line.figures if (figure.side or "charge") == side]
    printed = abs(sum((figure.value for figure in figures), Decimal(0)))
    if side == "charge":
        return [positive, printed, net]
    if total.label.side is None or total.label.name:
        return [negative, -printed, net]
    return [negative, -printed]


def _description(line: MoneyRow) -> str:
    heading = line.heading.cells if line.heading else []
    return " ".join([line.item, line.kind, *heading])


def _is_within(line: MoneyRow, total: MoneyRow) -> bool:
    inner, outer = line.period, total.period
    if not (inner.start and inner.end and outer.start and outer.end):
        return False
    return outer.start <= inner.start and inner.end <= outer.end

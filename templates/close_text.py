"""What `close` prints."""

from collections.abc import Iterator

from ..books.close.model import Close
from ..validators.findings.dollars import ZERO, Dollars
from .terminal import Line
from .text import dollars_text, money, visible

_MOST_MISSING = 5


def close_summary(close: Close, folder: str) -> Iterator[Line]:
    record, rows = close.record, close.of_month
    month, prior = (sum((row.total for row in part), ZERO) for part in (rows, close.of_prior_periods))
    amounts = {
        "Invoiced": sum((row.invoiced for row in rows), ZERO),
        "Settled, not yet invoiced": sum((row.settled for row in rows), ZERO),
        "Estimated": sum((row.estimated for row in rows), ZERO),
        "Prior-period adjustments": prior,
        "In this month's books": month + prior,
    }
    lines = [Line(f"Closed {record.month}, as of {record.as_of}. A cost is negative.")]
    lines += [Line(f"  {label:<28}{money(amount):>18}") for label, amount in amounts.items()]
    if close.disputes:
        worth = sum((group.worth for group in close.disputes), Dollars())
        lines.append(Line(f"Unresolved, and not booked: {dollars_text(worth)}."))
    if close.on_default_account:
        names = ", ".join(close.on_default_account)
        lines.append(
            Line(f"No account is set for {names}. The journal has the default, {close.chart.default}.", "warn")
        )
    lines += [Line(f"Closed in spite of this: {text}", "bad") for text in record.overruled]
    lines += [Line(text, "warn") for text in record.missing[:_MOST_MISSING]]
    if len(record.missing) > _MOST_MISSING:
        lines.append(Line(f"... and {len(record.missing) - _MOST_MISSING:,} more, on the workbook's sheet Missing."))
    lines.append(Line(f"wrote close.xlsx and journal.csv to {folder}"))
    return (Line(visible(line.text), line.tone) for line in lines)

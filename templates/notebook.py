"""A result as a notebook shows it: its headline, and the leading rows of its main table."""

from collections.abc import Sequence
from itertools import islice

from ..validators.findings.result import CommandResult
from .headline import headline
from .page import environment
from .records import flatten, main_table
from .views.fields import FINDING_FIELDS, PlainRecord

_MOST_ROWS = 10
# Errors and warnings go before notes. The search for them stops, so that a huge result shows at once.
_PLACES = {"error": 0, "warning": 1}
_MOST_SEARCHED = 5_000
# A finding has too many fields to read across.
_FINDING_COLUMNS = ("severity", "report", "date", "line", "column", "reported", "expected", "impact", "impact_kind")


def notebook_html(result: CommandResult) -> str:
    """A fragment with no script and no style sheet, since either would act on the whole notebook."""
    columns, records = main_table(result)
    leading = sorted(islice(records, _MOST_SEARCHED), key=lambda record: _PLACES.get(record.get("severity", ""), 2))
    rows = [flatten(record) for record in leading[:_MOST_ROWS]]
    template = environment().get_template("notebook.html")
    return template.render(
        top=headline(result), columns=_worth_showing(columns, rows), rows=rows, more=len(leading) > len(rows)
    )


def _worth_showing(columns: Sequence[str], rows: Sequence[PlainRecord]) -> list[str]:
    if set(FINDING_FIELDS) <= set(columns):
        columns = (*_FINDING_COLUMNS, "message")
    return [name for name in columns if any(row.get(name) not in (None, "", {}) for row in rows)]

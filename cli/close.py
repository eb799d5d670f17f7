"""The close command."""

from typing import Any

import click

from .app import debug_option, example, say
from .repeats import CarefulCommand
from .routine import routine_of, shown_path, workspace_options


@click.command(
    cls=CarefulCommand,
    epilog=example("close 2026-07 --as-of 2026-08-06", 'close 2026-07 --reopen "An account was wrong"'),
)
@click.argument("month")
@click.option("--force", is_flag=True, help="Go on, though a day has neither a report nor an estimate. It is recorded.")
@click.option("--note", default="", metavar="TEXT", help="Words to keep with the close.")
@click.option("--by", metavar="NAME", help="Who closes it. Default: your login name.")
@click.option("--reopen", metavar="REASON", help="Set the month's close aside, so that it can be closed again.")
@workspace_options
@debug_option
def close(month: str, force: bool, note: str, by: str | None, reopen: str | None, **given: Any) -> None:
    """Close a MONTH, as 2026-07: write the controller's workbook and a balanced journal to closed/.

    A closed month is never rewritten. Whatever arrives later for it is a prior-period adjustment in the next close.
    """
    from ..books.close.months import read_month

    month = read_month(month)
    if reopen is not None:
        from .._close import reopen_month
        from ..workspace.routine.folder import find_folder

        kept = reopen_month(find_folder(given["workspace"]).root, month, reopen, by)
        say(
            [f"{month} is open again. Its close is kept in {shown_path(kept)}. If you posted that journal, reverse it."]
        )
        return
    with routine_of(given, learning=True) as routine:
        from .._close import close_month
        from ..templates.close_text import close_summary

        closed, folder = close_month(routine, month, force=force, note=note, by=by)
        say(close_summary(closed, shown_path(folder)))

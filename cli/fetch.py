"""The fetch command."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from datetime import datetime
from typing import TYPE_CHECKING

import click

from .app import debug_option, example, progress, say
from .options import DATE
from .repeats import CarefulCommand

if TYPE_CHECKING:
    from ..workspace.fetch.result import FetchResult


@click.command(cls=CarefulCommand, epilog=example("fetch", "fetch --workspace settlements"))
@click.option("--workspace", metavar="FOLDER", help="The folder of tieout.toml, if not this one or one above it.")
@click.option("--as-of", type=DATE, metavar="DATE", help="Stands for today, and leaves out files dated later.")
@debug_option
def fetch(workspace: str | None, as_of: datetime | None) -> None:
    """Bring new files from your SFTP servers into downloads/.

    It connects only to the servers under [[sftp]] in tieout.toml, and changes nothing on them. It exits 2 if anything
    could not be fetched.
    """
    from ..workspace.fetch.command import fetch_files
    from ..workspace.routine.folder import find_folder

    folder = find_folder(workspace)
    with progress("Fetching files") as advance:
        result = fetch_files(folder, as_of.date() if as_of else None, advance)
    say((f"tieout: {failure}" for failure in result.failures), err=True)
    say(_summary(result))
    sys.exit(result.exit_code())


def _summary(result: FetchResult) -> Iterator[str]:
    from ..parsers.problems import plural
    from ..workspace.fetch.downloads import SET_ASIDE
    from ..workspace.fetch.log import LOG_FILE

    yield from result.passed_over
    for path in result.changed:
        yield f"Changed on the server, and kept beside the earlier version: {path}"
    for path in result.restored:
        yield f"Missing or altered here, and fetched again: {path}"
    if result.restored:
        yield f"Any altered copy is now in downloads/{SET_ASIDE}."
    yield f"Fetched {plural(len(result.fetched), 'file')}; {result.skipped:,} already here."
    if result.failures:
        yield f"The fetch is not whole: {plural(len(result.failures), 'failure')}. See {LOG_FILE}."

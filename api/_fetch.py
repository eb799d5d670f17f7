"""The API's `fetch`."""

from datetime import date

from .workspace.fetch.result import FetchResult
from .workspace.routine.folder import find_folder
from .workspace.settings import OnePath, read_day


def fetch(workspace: OnePath | None = None, *, as_of: date | str | None = None) -> FetchResult:
    """Bring new files from each `[[sftp]]` server of tieout.toml into downloads/. Nothing else connects anywhere.

    `workspace` is the folder of tieout.toml, by default the current one or one above it. `as_of` stands for today in
    the log, and leaves out files that the server dates later.

    A server or a file that fails raises nothing: look at the result's `failures`, or its `exit_code()`. Raises
    TieoutError if there is no workspace, or if it names no server.
    """
    from .workspace.fetch.command import fetch_files

    return fetch_files(find_folder(workspace), read_day(as_of, "as_of"))

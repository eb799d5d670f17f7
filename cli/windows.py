"""The arguments as a Windows shell passes them on."""

import os
import re
from collections.abc import Sequence

_HOME = re.compile(r"~(?:$|[/\\])")


def windows_arguments(given: Sequence[str]) -> list[str]:
    r"""With `~` as the home folder, and a folder's name mended where it was typed as "C:\My Reports\".

    Wildcards are left alone. Their quotes are gone by now, so only the command can tell a pattern from plain text.
    """
    return [_mended(argument) for argument in given]


def _mended(argument: str) -> str:
    if _HOME.match(argument):
        argument = os.path.expanduser(argument)  # noqa: PTH111
    # PowerShell completes a folder's name with a backslash, which then makes the closing quote a part of it.
    if argument.endswith('"') and os.path.isdir(argument[:-1]):  # noqa: PTH112
        return argument[:-1]
    return argument

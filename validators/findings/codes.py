"""The registry of finding codes, which is codes.toml. A finding cannot be made with a code that is not in it.

To add a code, give it an entry there, raise it, and provoke it in tests/validators/test_finding_codes.py. Then write
the manual's page again:

    python -m tieout.templates.codes_page docs/reference/findings.md

A released code is never renamed, since scripts compare with it and it is part of a finding's id.
"""

import tomllib
from pathlib import Path
from typing import Literal

import msgspec

from ...parsers.problems import Severity


class Code(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """`title` heads a group of findings on the page. `meaning` and `remedy` are for the manual, in Markdown."""

    title: str
    # The usual one. `meaning` says when it is another.
    severity: Severity
    meaning: str
    remedy: str
    # What an error of this code leads to. It is 2 where the work could not be done.
    exit_code: Literal[1, 2] = 1
    # A request may be made of it.
    claimable: bool = False
    # Rows of its report may be lost, so what the report bills is not known.
    spoils_total: bool = False
    # Its file, or part of it, was not read. Such findings are listed first, each with its own cause.
    leaves_unread: bool = False
    # It says only that something was not checked, so `run` asks for no decision on it.
    only_coverage: bool = False
    # Its findings in a report are one group, whatever their section and column.
    grouped_by_code: bool = False
    # It is said once for a column, on whichever row comes first, so that row is no part of its id.
    shown_on_first_row: bool = False


class Topic(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """A heading of the manual's page."""

    title: str
    codes: dict[str, Code]
    introduction: str = ""


TOPICS = msgspec.convert(
    tomllib.loads(Path(__file__).with_name("codes.toml").read_text("utf-8"))["topics"], list[Topic]
)
CODES = {name: code for topic in TOPICS for name, code in topic.codes.items()}
# The billed cells that an error would move are held as findings are, but are never listed among them.
_OF_MOVED_CELLS = ("moved", "recomputed")


def require_known(code: str) -> None:
    if code not in CODES and code not in _OF_MOVED_CELLS:
        raise ValueError(f"{code!r} is not a finding code: add it to validators/findings/codes.toml.")

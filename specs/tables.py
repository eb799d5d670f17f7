"""What the spec of a plain table says of its columns: whose table it is."""

import re
from dataclasses import dataclass

from .errors import SpecError


@dataclass(frozen=True)
class TableIdentity:
    """Where a table says whose it is and when it was issued: in the named columns, or in its file's name.

    `file_name` may have the groups customer, day and version.
    A title has its time of creation `created_after` a text.
    """

    customer: str | None
    version: str | None
    file_name: re.Pattern[str] | None
    day_in_title: bool = False
    created_after: str | None = None


def file_name_pattern(text: str, place: str) -> re.Pattern[str]:
    """`text` has {customer}, {day} and {version} where those stand in the name, and * for anything else."""
    fields = {"{customer}": "(?P<customer>.+?)", "{day}": "(?P<day>[0-9-]+)", "{version}": "(?P<version>[0-9TZ_-]+)"}
    pieces = []
    for piece in re.split(r"(\{\w*\}|\*)", text):
        if piece == "*":
            pieces.append(".*")
        elif piece in fields:
            pieces.append(fields.pop(piece))
        elif piece.startswith("{"):
            raise SpecError(f"{place}: 'file_name' may hold {{customer}}, {{day}} and {{version}}, once each.")
        else:
            pieces.append(re.escape(piece))
    return re.compile("".join(pieces), re.IGNORECASE)

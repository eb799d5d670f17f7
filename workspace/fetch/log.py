"""log/fetch.log: what each fetch did, a line for each event. It is only ever appended to.

A line is a time, an event and the event's details in JSON. One that a kill cut short lacks its closing brace, and is
passed over.
"""

import json
import os
from collections.abc import Iterator
from datetime import date, datetime
from pathlib import Path
from typing import Any, NamedTuple

from ..routine.folder import LOG

LOG_FILE = f"{LOG}/fetch.log"


class LogLine(NamedTuple):
    """`day` is by the clock of the computer that fetched."""

    day: date
    event: str
    details: dict[str, Any]


def read_log(root: Path) -> Iterator[LogLine]:
    """The whole lines, in the order they were written. A log that cannot be read is evidence of nothing."""
    try:
        text = (root / LOG_FILE).read_text("utf-8-sig", errors="replace")
    except OSError:
        return
    for line in text.split("\n"):
        try:
            time, event, written = line.split(maxsplit=2)
            day, details = datetime.fromisoformat(time).date(), json.loads(written)
        except ValueError:
            continue
        if isinstance(details, dict):
            yield LogLine(day, event, details)


def last_whole_fetch(root: Path, as_of: date | None = None) -> date | None:
    """The day of the last fetch in which every server was listed and nothing failed, leaving out any after `as_of`."""
    last = None
    for line in read_log(root):
        if line.event == "ended" and line.details.get("whole") is True and (as_of is None or line.day <= as_of):
            last = line.day
    return last


def append_to_log(root: Path, as_of: date | None, event: str, **details: object) -> None:
    """Write one line through to the disk, dated `as_of` if that is given. Raises OSError."""
    now = datetime.now()
    if as_of is not None:
        now = datetime.combine(as_of, now.time())
    line = f"{now.isoformat(timespec='seconds')} {event:<8} {json.dumps(details)}\n"
    path = root / LOG_FILE
    path.parent.mkdir(exist_ok=True)
    with path.open("a+b") as log:
        if log.seek(0, os.SEEK_END):
            log.seek(-1, os.SEEK_END)
            if log.read(1) != b"\n":
                line = "\n" + line
        log.write(line.encode("ascii"))
        log.flush()
        os.fsync(log.fileno())

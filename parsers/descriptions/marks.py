"""The fixed wording by which the parts of a description are known."""

import re

COLUMN_HEADING = re.compile(r"\W*(?:report\s*)?columns?(?:\s*name)?[\s|]*descriptions?\W*", re.IGNORECASE)
CHANGE_HEADING = re.compile(r".{0,60}change\s*summary[\s|]*(?:effective\s*date)?\W*", re.IGNORECASE)
TITLE = re.compile(r"(?P<report>[A-Z]{2,4}_ ?[A-Z0-9_]+)(?:\s*[\u2013\u2014:-]\s*|\s+)(?P<title>(?!Change Sum)\w.*)")
FILE_NAME = re.compile(r"(?P<report>[A-Z]{2,4}_ ?[A-Z0-9_]+?)[_ ]*<")
HEADING_LINE = re.compile(r"<|Date\s*:|Availability\s*:|.*\bVersion\s*:", re.IGNORECASE)
LEFT_BLANK = re.compile(r"intentionally\s+(?:left\s+)?blank", re.IGNORECASE)
BULLET = re.compile(r"[\u2022\u25aa\u25cf\u25e6\u00b7\ue000-\uf8ff]\s*")
NO_DESCRIPTION = (
    "it is not the description of a report, which names the report and has a table headed REPORT COLUMN and "
    "DESCRIPTION."
)


def rejoined(first: str, second: str) -> str:
    """Two lines of one paragraph. A word that was broken at its hyphen or slash is whole again."""
    is_broken_word = re.search(r"\w[-/]$", first) is not None
    return f"{first}{'' if is_broken_word else ' '}{second}".strip()


def tidied(text: str) -> str:
    """With single spaces, one kind of bullet and no empty lines."""
    lines = (" ".join(BULLET.sub("\u2022 ", line).split()) for line in text.splitlines())
    return "\n".join(filter(None, lines))

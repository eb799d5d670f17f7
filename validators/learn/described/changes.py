"""What a description's change summary says of its columns, and from when."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import Literal

from ....parsers.descriptions.model import DescribedChange, Description
from ....specs.headers import header_key

Action = Literal["added", "dropped", "reworded", "renamed"]

_OPEN, _CLOSE = '[\u201c\u2018"]', '[\u201d"]'
_NAME = r'(\w[^\u201c\u201d"]*?)[,.]?'
_QUOTED = rf"{_OPEN}{_NAME}{_CLOSE}"
_RENAMED = re.compile(
    rf"(?:from |renamed (?:the )?(?:column )?){_QUOTED} to {_QUOTED}"
    rf"|{_QUOTED} (?:column )?(?:was|has been|is|will be) (?:changed|corrected|renamed) to {_QUOTED}",
    re.IGNORECASE,
)
_VERBS: dict[Action, str] = {
    "added": r"add(?:ed|s|ing)?|new columns?",
    "dropped": r"(?:remov|retir|delet)(?:ed|es?|ing)|drop(?:ped|s)?",
    "reworded": r"(?:modif(?:y|ied)|revised?|updated?|changed?|corrected|descriptions?)",
}
# After one of these, a name only says where the change is.
_ENDS_CLAUSE = r"[.;](?=\s|$)|\b(?:to|from|following|after|before|between|in)\b(?= (?:the |existing |columns? )*\W)"
_TOKEN = re.compile(
    "|".join([_QUOTED, *(rf"\b(?P<{action}>{words})\b" for action, words in _VERBS.items()), _ENDS_CLAUSE]),
    re.IGNORECASE,
)
_VERB_AFTER = re.compile(
    rf"(?:,? (?:and )?{_QUOTED})*(?: columns?)? (?:ha(?:s|ve) been|was|were|is|are|will be) "
    r"(?:(?P<added>added)|(?P<dropped>removed|retired|deleted|dropped|reported as NULL))"
)


@dataclass(frozen=True)
class ColumnChange:
    """`sections` are titles, and none stands for all. `row` counts from the latest row of the summary, which is 0.

    A column that was renamed has its new name as `header`.
    """

    action: Action
    header: str
    sections: tuple[str, ...]
    effective: date | None
    row: int
    old_header: str = ""

    def concerns(self, section: str, header: str) -> bool:
        return header_key(header) == header_key(self.header) and (not self.sections or section in self.sections)


def latest_first(description: Description) -> list[DescribedChange]:
    return sorted(description.changes, key=lambda change: change.effective or date.min, reverse=True)


def report_dates(description: Description) -> dict[str, date]:
    """The report's `from` and `before`, as far as the summary gives them."""
    dates = {}
    for change in latest_first(description):
        if change.effective and re.match(r"New\s*(?:\.|$|report\b)", change.text):
            dates["from"] = change.effective
        elif change.effective and re.match(r"Retired\s*(?:\.|$|report\b)", change.text):
            dates["before"] = change.effective
    return dict(sorted(dates.items(), reverse=True))


def column_changes(description: Description) -> list[ColumnChange]:
    """Latest first. Only names in quotation marks are understood."""
    titles = {section_key(section.title): section.title for section in description.sections if section.title}
    return [
        column_change
        for row, change in enumerate(latest_first(description))
        if not re.match(r"New\s*\.", change.text)
        for column_change in _changes_in(change, row, titles)
    ]


def section_key(title: str) -> str:
    return header_key(re.sub(r"(?i)\bsection\b", "", title))


def _changes_in(change: DescribedChange, row: int, titles: dict[str, str]) -> Iterator[ColumnChange]:
    text = " ".join(change.text.split())
    for renaming in _RENAMED.finditer(text):
        old, new = filter(None, renaming.groups())
        yield ColumnChange("renamed", new, (), change.effective, row, old)
    text = _RENAMED.sub(".", text)
    action: Action | None = None
    sections: tuple[str, ...] = ()
    is_listing_sections = False
    tokens = list(_TOKEN.finditer(text))
    for token in tokens:
        name = token[1]
        if name is None:
            action, is_listing_sections = _action(token), is_listing_sections and not _action(token)
        elif section_key(name) in titles:
            sections = (*(sections if is_listing_sections else ()), titles[section_key(name)])
            is_listing_sections = True
        else:
            is_listing_sections = False
            after = _VERB_AFTER.match(text, token.end())
            if stated := (_action(after) if after else action):
                yield ColumnChange(stated, name, sections or _section_after(text, token, titles), change.effective, row)


def _action(match: re.Match[str]) -> Action | None:
    return next((action for action in _VERBS if match.groupdict().get(action)), None)


def _section_after(text: str, name: re.Match[str], titles: dict[str, str]) -> tuple[str, ...]:
    """As in: added "Rate" to the "Customer" section."""
    rest = text[name.end() :].partition(". ")[0]
    keys = map(section_key, re.findall(rf"\b(?:to|in|from) (?:the )?{_QUOTED}", rest))
    return tuple(titles[key] for key in keys if key in titles)

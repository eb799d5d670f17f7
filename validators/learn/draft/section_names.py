"""Names for a report's sections, from what their rows are for. The file gives none."""

import re
from collections import Counter
from collections.abc import Sequence

from .model import DraftSection

_PLAIN_WORDS = {"the", "for", "and", "real", "time", "day", "ahead", "total", "subaccount", "customer", "name"}


def section_names(sections: Sequence[DraftSection]) -> list[str]:
    """Such as `by_location` and `subaccount_by_location`. Where those clash, a word of the headers is added."""
    plain = list(map(_by_rows, sections))
    names: list[str] = []
    for section, name in zip(sections, plain, strict=True):
        rivals = [
            other
            for other, plain_name in zip(sections, plain, strict=True)
            if plain_name == name and other is not section
        ]
        word = _telling_word(section, rivals) if rivals else None
        wanted = f"{word}_{name}" if word else name
        numbered = (wanted, *(f"{wanted}_{number}" for number in range(2, len(sections) + 2)))
        names.append(
            next(candidate for candidate in numbered if candidate not in names and candidate not in section.columns)
        )
    return names


def _by_rows(section: DraftSection) -> str:
    labels = section.keys["key"] or list(section.columns)
    ids = [name.removesuffix("_id") for name in labels if section.columns[name].get("type") == "id"]
    things = [name for name in ids if "subaccount" not in name]
    types = {section.columns[name].get("type") for name in labels}
    if things:
        name = f"by_{things[0]}"
    elif types & {"interval", "five_minute", "timestamp"}:
        name = "by_interval"
    elif types & {"hour_ending", "date_hour"}:
        name = "by_hour"
    else:
        name = "totals"
    return (
        f"subaccount_{name}"
        if any("subaccount" in column for column in section.columns if column.endswith("id"))
        else name
    )


def _words(section: DraftSection) -> Counter[str]:
    headers = " ".join(keys["header"] for keys in section.columns.values()).lower()
    return Counter(word for word in re.findall(r"[a-z]{3,}", headers) if word not in _PLAIN_WORDS)


def _telling_word(section: DraftSection, rivals: Sequence[DraftSection]) -> str | None:
    words = _words(section)
    for rival in rivals:
        words.subtract(_words(rival))
    return next((word for word, count in words.most_common(1) if count > 0), None)

"""What a whole imported spec must keep of the spec that it replaces."""

import re

from ....specs import Library
from ....specs.inherit import borrow
from ..draft.model import DraftSection, DraftSpec
from .layout import type_keys


def keep_what_others_read(draft: DraftSpec, library: Library) -> list[str]:
    """Give `draft` the line items and undescribed columns of its report's spec in `library`, but none of the rules.

    Returns the reports whose specs borrow sections from that one. They need its working formulas too, and lose the
    rules that it lent them.
    """
    report = draft.report
    toml, known = library.toml(report), library.spec(report)
    borrowers = [other for other in library.reports if other != report and _borrows(library, other, report)]
    items = toml.get("line_items", [])
    needs_working = bool(borrowers) or any("when" in item for item in items)
    for name, section in known.sections.items():
        ours = draft.sections.setdefault(name, DraftSection(name, {"key": list(section.key), "optional": True}, {}))
        if borrowers:
            _lend_nothing(ours)
        for column, keys in borrow(report, name, library.toml, known.path)["columns"].items():
            if column in ours.columns:
                continue
            if column not in section.columns:
                ours.columns |= {column: keys} if needs_working else {}
            elif needs_working or not section.columns[column].own:
                presence = "own" if section.columns[column].own else "optional"
                ours.columns[column] = {"header": keys["header"], **type_keys(section, column), presence: True}
    kept = ("line_items", "units", "movable_words", *(("parameters",) if needs_working else ()))
    draft.keys |= {key: toml[key] for key in kept if toml.get(key)}
    return borrowers


def _lend_nothing(section: DraftSection) -> None:
    working = [keys for keys in section.columns.values() if "header" not in keys]
    for keys in (*working, *(rule for rules in section.rules.values() for rule in rules)):
        keys["lend"] = "never"


def _borrows(library: Library, borrower: str, report: str) -> bool:
    sections = library.toml(borrower).get("sections", {}).values()
    return any(re.match(rf"{report}\.", section.get("like", "")) for section in sections)

"""What a description changes in the spec that its report has already."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date

import msgspec

from ....parsers.descriptions.model import DescribedSection, Description
from ....parsers.matching import match_headers
from ....specs import Library
from ....specs.schema import RuleKeys
from ..draft.model import DraftSection, DraftSpec, Keys
from .changes import ColumnChange, column_changes, latest_first


@dataclass
class SpecRevision:
    """`extension` has only what differs. `differences` say that in words, and what was kept in spite of it."""

    extension: DraftSpec
    differences: list[str] = field(default_factory=list)

    @property
    def is_empty(self) -> bool:
        return not self.extension.sections and len(self.extension.keys) == 1


def compare(description: Description, draft: DraftSpec, library: Library) -> SpecRevision:
    """`draft` is the whole description, under the names of the report's spec in `library`.

    A column or a rule is ended only by a later revision than the spec cites, or by a dated row of the change summary.
    """
    return _Reviser(description, draft, library).revision()


def _since(day: date | None) -> str:
    return f"from {day}" if day else "with no date given"


def _bare(formula: str) -> str:
    """Without what files may have settled: its sign and its scale."""
    return re.sub(r"[*/] ?1000?\b|^-|[\s()]", "", formula)


class _Reviser:
    def __init__(self, description: Description, draft: DraftSpec, library: Library) -> None:
        self.description, self.draft = description, draft
        self.known, self.outline = library.spec(draft.report), library.outline(draft.report)
        self.is_built_in = draft.report not in library.own_reports
        self.changes = column_changes(description)
        self.result = SpecRevision(DraftSpec(draft.report, {"extends": draft.report}, {}))
        citations = re.findall(
            rf"(?:description of {draft.report}\b|{draft.report}'s description)(?:,? revision (\d+))?",
            repr(library.toml(draft.report)),
        )
        self.cited = max((int(number) for number in citations if number), default=None)
        # How many revisions the description is ahead of the spec, if both say.
        self.lead: int | None = None
        if self.cited is not None and description.revision.isdigit():
            self.lead = int(description.revision) - self.cited
        elif citations and not description.revision:
            self.lead = 0

    @property
    def is_later(self) -> bool:
        return self.lead is not None and self.lead > 0

    @property
    def is_known(self) -> bool:
        """Whether the spec was written from this revision or a later one."""
        return self.lead is not None and self.lead <= 0

    def revision(self) -> SpecRevision:
        say = self.result.differences.append
        if self.lead is not None and self.lead < 0:
            say(f"is older than the spec, which follows revision {self.cited}, so it takes nothing away")
        for section, ours in zip(self.description.sections, self.draft.sections.values(), strict=True):
            if ours.name in self.known.sections:
                self._compare_section(section, ours)
            elif not self.description.gaps:
                ours.keys["optional"] = True
                self.result.extension.sections[ours.name] = ours
                say(f"adds the section {section.title or ours.name}, {_since(self._date_of_section(section))}")
        for name in (name for name in self.known.sections if name not in self.draft.sections):
            if self.is_later and not self.description.gaps and not self.known.sections[name].optional:
                self._section(name).keys["optional"] = True
                say(f"drops the section {self.known.sections[name].title}, which may now be absent")
        retired = self.draft.keys.get("before")
        if retired and self.known.span.end is None and not self.is_known:
            self.result.extension.keys["before"] = retired
            say(f"retires the report from {retired}")
        if self.is_later and not self.result.is_empty:
            # So that the next revision is compared with this one.
            notes = f"{self.known.notes}\nBrought up to {self.draft.keys['source']}."
            self.result.extension.keys["notes"] = notes.strip()
        return self.result

    def _date_of_section(self, section: DescribedSection) -> date | None:
        title = re.sub(r"(?i)\s*section$", "", section.title)
        mentions = [row for row in latest_first(self.description) if title and title in row.text]
        return mentions[-1].effective if mentions else None

    def _section(self, name: str) -> DraftSection:
        return self.result.extension.sections.setdefault(name, DraftSection(name, {}, {}))

    def _say(self, section: str, verb: str, header: str, rest: str) -> None:
        place = f" in {self.known.sections[section].title}" if len(self.known.sections) > 1 else ""
        self.result.differences.append(f'{verb} "{header}"{place}, {rest}')

    def _history(self, section: DescribedSection, header: str, action: str) -> Iterator[ColumnChange]:
        return (change for change in self.changes if change.action == action and change.concerns(section.title, header))

    def _compare_section(self, section: DescribedSection, ours: DraftSection) -> None:
        theirs = self.known.sections[ours.name]
        for name, keys in ours.columns.items():
            if "header" not in keys:
                continue
            if name not in theirs.columns:
                self._add(ours, name)
                continue
            if match_headers([keys["header"]], theirs, self.known.movable_words) == [None]:
                self._section(ours.name).columns.setdefault(name, {})["aliases"] = [keys["header"]]
                renamed = next(self._history(section, keys["header"], "renamed"), None)
                since = _since(renamed.effective if renamed else None)
                self._say(ours.name, "renames", theirs.columns[name].header, f'to "{keys["header"]}", {since}')
            if "before" in keys and theirs.columns[name].span.end is None and not self.is_known:
                self._section(ours.name).columns.setdefault(name, {})["before"] = keys["before"]
                self._say(ours.name, "drops", keys["header"], _since(keys["before"]))
            if not self.is_known:
                self._compare_rules(section, ours, name)
        if not self.description.gaps:
            for name in (name for name in theirs.columns if name not in ours.columns):
                self._drop(section, ours.name, name)

    def _add(self, ours: DraftSection, name: str) -> None:
        keys: Keys = ours.columns[name] | {"blank": "allowed"}
        is_lent = any(other.like == ours.name for other in self.outline.section_keys.values())
        if "from" not in keys or is_lent or not self.is_later:
            keys["optional"] = True
        self._section(ours.name).columns[name] = keys
        if name in ours.rules:
            self._set_rules(ours, name, [], None)
        self._say(ours.name, "adds", keys["header"], _since(keys.get("from")))

    def _drop(self, section: DescribedSection, section_name: str, name: str) -> None:
        column = self.known.sections[section_name].columns[name]
        if column.own or column.span.end is not None:
            return
        dropped = next(self._history(section, column.header, "dropped"), None)
        if dropped and dropped.effective and not self.is_known:
            self._end_column(section_name, name, {"before": dropped.effective})
            self._say(section_name, "drops", column.header, _since(dropped.effective))
        elif self.is_later and not column.optional:
            self._end_column(section_name, name, {"optional": True})
            self._say(section_name, "drops", column.header, "with no date given, so it may now be absent")
        elif not column.optional:
            self._say(section_name, "lacks", column.header, "which the spec keeps")

    def _end_column(self, section: str, name: str, keys: Keys) -> None:
        self._section(section).columns.setdefault(name, {}).update(keys)
        for borrower, ours in self.draft.sections.items():
            # A section that is like this one would inherit the change, though it still has the column.
            is_borrower = borrower in self.known.sections and self.outline.section_keys[borrower].like == section
            if is_borrower and name in ours.columns and "before" in keys:
                self._section(borrower).columns.setdefault(name, {}).setdefault("before", date.max)

    def _compare_rules(self, section: DescribedSection, ours: DraftSection, name: str) -> None:
        header, stated = ours.columns[name]["header"], ours.rules.get(name, [])
        old = self._written_rules(ours.name, name)
        news = (change for change in self._history(section, header, "reworded") if change.row < (self.lead or 0))
        reworded = next(news, None)
        formulas = {_bare(rule.get("formula", "")) for rule in old}
        differs = any(_bare(rule.get("formula", "")) not in formulas for rule in stated)
        has_rule = name in self.known.sections[ours.name].rules
        if differs and not has_rule and (self.is_later or not self.is_built_in or not self.known.confirmed):
            self._set_rules(ours, name, [], reworded.effective if reworded else None)
            self._say(ours.name, "gives a formula for", header, "which the spec lacks")
        elif differs and self.is_later and (reworded or not self.is_built_in):
            latest = max((row.effective for row in self.description.changes if row.effective), default=None)
            start = reworded.effective if reworded else latest
            self._set_rules(ours, name, old, start)
            self._say(ours.name, "rewords", header, f"{_since(start)}: its formula is now {stated[0].get('formula')}")
        elif reworded:
            outcome = "its formula is the same" if stated else "no formula was read from it, so read it yourself"
            self._say(ours.name, "rewords", header, f"{_since(reworded.effective)}: {outcome}")

    def _written_rules(self, section: str, name: str) -> list[Keys]:
        """A column's rules as a list. Those that the section's `sums` stand for are left to it."""
        column = self.outline.column_keys[section][name]
        sums = [table["of"] for table in self.outline.section_keys[section].sums if name in table["columns"]]
        rules = [rule for rule in column.rules if not any(f"({of}." in rule.get("formula", "") for of in sums)]
        if column.formula or column.between or column.at_least:
            fields = (entry for entry in msgspec.structs.fields(RuleKeys) if entry.name not in ("start", "before"))
            inline = {key.name: getattr(column, key.name) for key in fields if getattr(column, key.name) != key.default}
            rules.insert(0, inline)
        return rules

    def _set_rules(self, ours: DraftSection, name: str, old: list[Keys], start: date | None) -> None:
        """The old rules hold until `start`, and the stated ones from then. With no date, all are judged."""
        section = self._section(ours.name)
        keys = section.columns.setdefault(name, {})
        if old and self.outline.column_keys[ours.name][name].formula:
            keys["formula"] = ""
        if start:
            old = [rule | {"before": min(start, rule.get("before", start))} for rule in old]
        dated = {"from": start} if start else {}
        new = [rule | dated | {"basis": "inferred", "lend": "never"} for rule in ours.rules[name]]
        section.rules[name] = [*(rule for rule in old if not start or rule.get("from", date.min) < start), *new]
        working = {name: keys for name, keys in ours.columns.items() if "header" not in keys}
        words = set(re.findall(r"\w+", repr(new)))
        section.columns |= {name: keys | {"lend": "never"} for name, keys in working.items() if name in words}

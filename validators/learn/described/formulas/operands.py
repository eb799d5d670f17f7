"""Which column a phrase names, if it names one beyond doubt."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property

from tieout.parsers.descriptions.model import DescribedColumn, DescribedSection
from tieout.validators.learn.described.formulas.terms import Term
from tieout.validators.learn.described.formulas.words import MARKETS, SMALL_WORDS, Words, abbreviations, words
from tieout.validators.learn.draft.model import DraftSection, Keys

OWNERS = frozenset({"customer", "participant", "subaccount"})
_WITHIN_A_DAY = frozenset({"hour_ending", "interval", "five_minute", "date_hour", "timestamp"})
# A header with one of these is another figure than the phrase without it, so they are never taken as dropped.
_TELLING_TEXT = """
    pool total final initial adjusted unadjusted adjustment net gross non negative positive absolute rate price cost
    charge credit dollar payment revenue share deviation factor ratio percent percentage % average maximum minimum max
    min limit cap zone zonal system regional prior previous cumulative annual monthly daily excess remaining eligible
    ineligible component requirement allocation estimated actual peak
"""
_TELLING = frozenset(_TELLING_TEXT.split())
_ASIDE = re.compile(r"\((?:[A-Z]+|[kM]Wh?|\$.*|%)\)")
_FILLERS = frozenset({"value", "amount"})
_ASSETS = frozenset({"asset", "generator", "resource", "unit"})


@dataclass(frozen=True, eq=False)
class DraftField:
    """A column, as the description and the draft have it."""

    name: str
    keys: Keys
    described: DescribedColumn
    words: Words

    @property
    def is_number(self) -> bool:
        return bool(self.keys.get("type", "number" if {"unit", "decimals"} & set(self.keys) else "text") == "number")

    @property
    def is_retired(self) -> bool:
        return bool(re.search(r"(?i)no longer|^this column will be reported as null\W*$", self.described.text))


class DraftTable:
    """A section, as the description and the draft have it."""

    def __init__(self, described: DescribedSection, draft: DraftSection) -> None:
        self.name, self.draft, self.title = draft.name, draft, words(described.title)
        self._abbreviations = abbreviations(
            (column.header for column in described.columns), (column.text for column in described.columns)
        )
        columns = {column.header: column for column in reversed(described.columns)}
        self.fields = [
            DraftField(name, keys, columns[keys["header"]], self.spelled(words(_ASIDE.sub("", keys["header"]))))
            for name, keys in draft.columns.items()
            if keys.get("header") in columns
        ]
        self.key = [field for field in self.fields if field.name in draft.keys.get("key", ())]
        self.key_names = {field.name for field in self.key}
        self.times = [field for field in self.key if field.keys.get("type") in _WITHIN_A_DAY]

    def spelled(self, phrase: Words) -> Words:
        """The words that tell one column from another."""
        spelled = [part for word in phrase for part in self._abbreviations.get(word, (word,))]
        telling = [word.removesuffix("'s") for word in spelled if word not in SMALL_WORDS]
        # A pool's figure is a total, whether or not it is called one.
        return tuple(word for word in telling if word != "total" or "pool" not in telling)

    @cached_property
    def is_hourly(self) -> bool:
        types = {field.keys.get("type") for field in self.fields}
        return bool(types & {"hour_ending", "date_hour"}) and not types & {"interval", "five_minute"}

    @cached_property
    def row_nouns(self) -> frozenset[str]:
        """What one row is about, so that "for this asset" adds nothing to a formula."""
        nouns = set(OWNERS) | {word for word in self.title if word not in ("period", "section")}
        for field in self.fields:
            if field.words[-1:] in (("id",), ("name",)):
                nouns.update(field.words[-2:-1])
            elif field in self.key or field is self.fields[0]:
                nouns.update(field.words[-1:])
        if nouns & _ASSETS:
            nouns |= _ASSETS
        if self.is_hourly:
            nouns.add("hour")
        starts = {field for field in self.key if field.words[-2:] == ("period", "start")}
        if starts and starts.issuperset(self.times):
            nouns.add("period")
        if not any(field.keys.get("type") in (*_WITHIN_A_DAY, "date") for field in self.fields):
            nouns |= {"month", "day"}
        return frozenset(nouns)

    def is_split_by(self, other: "DraftTable") -> bool:
        """Whether each row here stands for all the rows there that have its key."""
        labels = [field for field in self.fields if not field.is_number and field not in self.key]
        further = [field for field in other.key if field.name not in self.key_names]
        return (
            self.key_names < other.key_names
            and all(field.words[-1:] == ("name",) for field in labels)
            # Subaccounts are reported only on request, and a sum over none would be zero.
            and not any("subaccount" in field.words for field in further)
        )

    def named(self, spelled: Words) -> list[DraftField]:
        """The columns with just these words. Only the pool's and the market's names may stand elsewhere."""
        exact = [field for field in self.fields if field.words == spelled]
        return exact or [field for field in self.fields if _in_order(field.words) == _in_order(spelled)]


def _in_order(spelled: Words) -> Words:
    movable = MARKETS | {"pool"}
    return (*sorted(word for word in spelled if word in movable), *(word for word in spelled if word not in movable))


class OperandScope:
    """The figures that the text of one column, the `target`, can name. `title` is the report's."""

    def __init__(self, target: DraftField, table: DraftTable, tables: list[DraftTable], title: str) -> None:
        self.target, self.table = target, table
        self._others = [other for other in tables if other is not table]
        self._markets = MARKETS & set(target.words) or MARKETS & set(words(title))

    def field(self, phrase: Words) -> DraftField | None:
        """The column of this section that the phrase names, of any type. It may be the target."""
        for spelled in self._spellings(phrase):
            if named := self.table.named(spelled):
                return named[0] if len(named) == 1 else None
        for spelled in self._spellings(phrase):
            if fuller := [field for field in self.table.fields if _is_within(spelled, field.words)]:
                fuller = [field for field in fuller if field.is_number] or fuller
                return fuller[0] if len(fuller) == 1 and self._may_drop(spelled, fuller[0]) else None
        # "Number of kWh." is what makes a column the kWh.
        counts = [field for field in self.table.fields if words(field.described.text) == ("number", "of", *phrase, ".")]
        return counts[0] if len(counts) == 1 else None

    def figure(self, phrase: Words) -> Term | None:
        """The number that the phrase names: on this row, or the pool's on the matching row of another section."""
        field = self.field(phrase)
        if field:
            return self.term(field) if field is not self.target else None
        if "pool" not in self.table.spelled(phrase):
            return None
        wider = [other for other in self._others if other.key and other.key_names < self.table.key_names]
        for spelled in self._spellings(phrase):
            named = [(other, field) for other in wider for field in other.named(spelled) if field.is_number]
            if len(named) == 1:
                other, field = named[0]
                text = f"lookup({other.name}.{field.name})"
                return Term("lookup", text=text, section=other.name, column=field.name, is_pool=True)
        return None

    def term(self, field: DraftField) -> Term | None:
        if not field.is_number or field.is_retired:
            return None
        return Term(
            "column", text=field.name, section=self.table.name, column=field.name, is_pool="pool" in field.words
        )

    def field_of(self, figure: Term) -> DraftField:
        table = next(table for table in (self.table, *self._others) if table.name == figure.section)
        return next(field for field in table.fields if field.name == figure.column)

    def own_and_pool(self, phrase: Words) -> tuple[Term, Term] | None:
        """The customer's figure and the pool's, whichever of the two the phrase names."""
        plain = tuple(word for word in phrase if word not in ("pool", "total"))
        own, pool = self.figure(plain), self.figure(("pool", *plain))
        return (own, pool) if own and pool and not own.is_pool and pool.is_pool else None

    def sum_over_period(self, phrase: Words, period: Words) -> Term | None:
        """A column's sum over the rows of one period, if a column says which period each row is in."""
        field, spelled = self.field(phrase), self.table.spelled(period)
        marks = self.table.named((*spelled, "start")) or self.table.named((*spelled, "id"))
        if not field or field is self.target or not self.term(field) or len(marks) != 1 or spelled[-1:] != ("period",):
            return None
        subjects = [part.name for part in self.table.key if part not in self.table.times and part is not marks[0]]
        if not subjects or not set(self.table.times) - {marks[0]}:
            return None
        text = f"sum({self.table.name}.{field.name}, by=[{', '.join([*subjects, marks[0].name])}])"
        return Term("sum", text=text, section=self.table.name, column=field.name)

    def sum_over_section(self, phrase: Words, place: Words) -> Term | None:
        """A column's sum over the matching rows of the one finer section that `place` can mean.

        Another section has only the customer's rows. So unless `place` names it, the sum must be the customer's too.
        """
        place = tuple(word for word in place if word not in SMALL_WORDS)
        about = (*self.table.title, *self.target.words, *words(self.target.described.text)[:2], *phrase[:2])
        is_own = any(word.removesuffix("'s") in OWNERS for word in about)
        own_column = self.field(phrase)
        sums = []
        for other in filter(self.table.is_split_by, self._others):
            further = [field.words for field in other.key if field.name not in self.table.key_names]
            is_named = place == (*(word for word in other.title if word not in (*SMALL_WORDS, "section")), "section")
            is_meant = further in ([place], [(*place, "id")]) if place else own_column in (None, self.target)
            if is_named or (is_own and is_meant):
                named = next(filter(None, map(other.named, self._spellings(phrase))), [])
                sums += [(other, field) for field in named if field.is_number and not field.is_retired]
        if len(sums) != 1 or "pool" in (*self.target.words, *phrase):
            return None
        other, field = sums[0]
        return Term("sum", text=f"sum({other.name}.{field.name})", section=other.name, column=field.name)

    def _spellings(self, phrase: Words) -> list[Words]:
        """The phrase, and then without each kind of word that adds nothing."""
        spellings = [self.table.spelled(phrase)]
        is_subaccounts = any("subaccount" in field.words for field in self.table.key)
        owners = {"subaccount"} if is_subaccounts else OWNERS
        if "asset" in self.table.row_nouns:
            owners = {*owners, *_ASSETS} if any(word.endswith("'s") for word in phrase) else owners
        if spellings[-1][:1] and spellings[-1][0] in owners:
            spellings.append(spellings[-1][1:])
        if spellings[-1][-1:] and spellings[-1][-1] in _FILLERS:
            spellings.append(spellings[-1][:-1])
        if len(self._markets) == 1 and spellings[-1][:1] == tuple(self._markets):
            spellings.append(spellings[-1][1:])
        return [spelled for spelled in spellings if spelled]

    def _may_drop(self, spelled: Words, field: DraftField) -> bool:
        """A text may leave out what its own header says already, and one more word that does not tell figures apart."""
        if len(spelled) == 1 and field.words[-1:] != spelled:
            return False
        dropped = Counter(field.words) - Counter(spelled)
        if set(dropped) & (_TELLING | (MARKETS - self._markets)):
            return False
        return len(set(dropped) - set(self.target.words) - self._markets) <= 1


def _is_within(spelled: Words, header: Words) -> bool:
    remaining = iter(_in_order(header))
    return all(word in remaining for word in _in_order(spelled))

"""What a section's formulas may be made of: its own columns, and sums and look-ups of other sections' columns."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ...parsers.report import Array, Labels, Numbers, ReportFile, Table
from ...specs import Column, Section
from ...specs.currencies import is_currency
from ...specs.formula import Address
from ...specs.headers import header_key
from ..engine.joins import join

_SEARCHED_ROWS = 600
# A rare term must be seen on some of the rows that are searched.
_ROWS_FOR_EACH_COLUMN = 12
_MOST_KINDS_OF_ROW = 6
_RATE = re.compile(r"%|/|ratio", re.IGNORECASE)
_RATE_HEADER = re.compile(r"\b(?:price|rate|component|lmp|factor|percent(?:age)?|ratio)\b", re.IGNORECASE)
_PLAIN_TEXT = re.compile(r"[\w ./&+-]+", re.ASCII)


@dataclass(frozen=True, eq=False)
class LearnedTerm:
    """`text` is how a formula writes it. `values` and `slack`, its rounding either way, are for each searched row.

    `place` is its position among the section's own columns, or None if it is gathered from other rows. `is_sum` if it
    adds several of those up.
    """

    text: str
    column: Column
    reads: Address
    values: Array
    slack: Array
    place: int | None = None
    is_sum: bool = False

    @cached_property
    def kind(self) -> str:
        return kind_of(self.column)

    @property
    def is_money(self) -> bool:
        """In any currency."""
        return is_currency(self.column.unit)

    @cached_property
    def words(self) -> frozenset[str]:
        return frozenset(re.findall(r"[a-z]{2,}", self.column.header.lower()))


def kind_of(column: Column) -> str:
    """Only figures of one kind are added up. A report may give its prices the unit $."""
    if _RATE.search(column.unit) or (column.unit in ("$", "") and _RATE_HEADER.search(column.header)):
        return "rate"
    if is_currency(column.unit):
        return "dollars"
    return "quantity" if re.match(r"[kMG]W", column.unit, re.IGNORECASE) else "other"


def is_number(table: Table, name: str) -> bool:
    return isinstance(table.columns.get(name), Numbers)


def _figures(table: Table, name: str) -> Array:
    """A blank is taken as zero."""
    return np.nan_to_num(table.numbers(name).values) if is_number(table, name) else np.zeros(len(table))


def _half(column: Column) -> float:
    return 0.5 / 10.0**column.decimals


@dataclass
class SearchedRows:
    """One section of several files, and the rows of each that are searched."""

    section: Section
    files: Sequence[ReportFile]
    partners: Sequence[Sequence[ReportFile]]
    rows: list[Array] = field(init=False)

    def __post_init__(self) -> None:
        random = np.random.default_rng(0)
        share = len(self.files)
        self.rows = []
        for table in self.tables:
            chosen = [random.permutation(len(table))[: _SEARCHED_ROWS // share + 1]]
            for name in self.number_names if len(table) > len(chosen[0]) else ():
                with_figure = np.flatnonzero(_figures(table, name))
                count = min(len(with_figure), _ROWS_FOR_EACH_COLUMN // share + 1)
                chosen.append(random.choice(with_figure, count, replace=False))
            self.rows.append(np.unique(np.concatenate(chosen)))

    @cached_property
    def tables(self) -> list[Table]:
        return [file.tables[self.section.name] for file in self.files]

    @cached_property
    def number_names(self) -> list[str]:
        """In the order of the file."""
        names = dict.fromkeys(name for table in self.tables for name in table.columns)
        return [name for name in names if name in self.section.columns and self.section.columns[name].type == "number"]

    @cached_property
    def own_terms(self) -> list[LearnedTerm]:
        terms = []
        for place, name in enumerate(self.number_names):
            column = self.section.columns[name]
            values = np.concatenate(
                [_figures(table, name)[rows] for table, rows in zip(self.tables, self.rows, strict=True)]
            )
            address = Address(None, self.section.name, name)
            terms.append(LearnedTerm(name, column, address, values, np.full(len(values), _half(column)), place))
        return terms

    @cached_property
    def terms_with_figures(self) -> list[LearnedTerm]:
        return [term for term in self.own_terms if term.values.any()]

    @cached_property
    def kinds_of_row(self) -> dict[str, Array]:
        """Conditions on a text column with few values, each with a mask of the searched rows that meet it."""
        by_condition: dict[str, list[Array]] = {}
        for name, text in _kinds(self.tables[0], self.section):
            condition = f'{name} == "{text}"'
            for table, rows in zip(self.tables, self.rows, strict=True):
                by_condition.setdefault(condition, []).append(_is_kind(table, name, text)[rows])
        return {condition: np.concatenate(masks) for condition, masks in by_condition.items()}

    def gathered_terms(self) -> Iterator[LearnedTerm]:
        """From the section itself by fewer labels, from the report's other sections, and from its partners."""
        sources: dict[tuple[str | None, str], list[Table | None]] = {}
        for at, (file, partners) in enumerate(zip(self.files, self.partners, strict=True)):
            for report in (file, *partners):
                for table in (table for table in report.tables.values() if table.known and len(table)):
                    name = None if report is file else report.identity.report
                    sources.setdefault((name, table.name), [None] * len(self.files))[at] = table
        for (report_name, _), tables in sources.items():
            if all(tables):
                yield from _Origin(self, report_name, [table for table in tables if table]).terms()


def _kinds(table: Table, section: Section) -> Iterator[tuple[str, str]]:
    for name, cells in table.columns.items():
        if isinstance(cells, Labels) and name in section.columns and section.columns[name].type == "text":
            texts = sorted(set(cells.texts) - {""})
            is_name = "name" in section.columns[name].header.lower()
            if 1 < len(texts) <= _MOST_KINDS_OF_ROW and not is_name:
                yield from ((name, text) for text in texts if _PLAIN_TEXT.fullmatch(text))


def _is_kind(table: Table, name: str, text: str) -> Array:
    cells = table.columns.get(name)
    return (
        cells.where(cell == text for cell in cells.texts) if isinstance(cells, Labels) else np.zeros(len(table), bool)
    )


def _is_mirror(first: Section, second: Section) -> bool:
    """As a customer's section and its subaccounts' are. Sums of one by kind of row say nothing new of the other."""
    return len(first.columns.keys() & second.columns.keys()) > 0.7 * min(len(first.columns), len(second.columns))


def _labels_of(section: Section) -> list[str]:
    """What tells its rows apart: its key or, with none, its times and IDs."""
    return list(section.key) or [
        name for name, column in section.columns.items() if column.type not in ("number", "text")
    ]


def _groupings(section: Section, key: list[str], labels: list[str]) -> list[tuple[tuple[str, str], ...]]:
    """Within a section: by its key less one label, or with another ID, such as a period's, in place of the time."""
    groups = [[name for name in key if name != dropped] for dropped in key]
    timeless = [name for name in key if section.columns[name].type in ("id", "text")]
    if len(timeless) < len(key):
        groups += [[*timeless, name] for name in labels if name not in key and section.columns[name].type == "id"]
    return [tuple((name, name) for name in group) for group in groups]


@dataclass(frozen=True)
class _Origin:
    """A section to gather from, with its table beside each of the `searched` files."""

    searched: SearchedRows
    report: str | None
    tables: Sequence[Table]

    @property
    def section(self) -> Section:
        return self.tables[0].section

    @property
    def prefix(self) -> str:
        return f"{self.report}.{self.section.name}" if self.report else self.section.name

    def terms(self) -> Iterator[LearnedTerm]:
        for by in self._ways_to_match():
            yield from self._gathered(by, where=None)
        is_own = self.report is None and self.section.name == self.searched.section.name
        if self.report is None and not is_own and _is_mirror(self.section, self.searched.section):
            return
        matched = {theirs for by in self._ways_to_match()[:1] for theirs, _ in by}
        for kind in () if is_own else _kinds(self.tables[0], self.section):
            if kind[0] not in matched and not kind[0].startswith("?"):
                yield from self._gathered(self._ways_to_match()[0], where=kind)

    def _ways_to_match(self) -> list[tuple[tuple[str, str], ...]]:
        """Pairs of their label and ours, which have the same header. The fullest comes first."""
        ours = self.searched.section
        theirs_by_header = {
            header_key(header): name
            for name, header in self.tables[0].headers.items()
            if not name.startswith("?") and all(isinstance(table.columns.get(name), Labels) for table in self.tables)
        }
        pairs = {
            name: theirs_by_header[header_key(header)]
            for name, header in self.searched.tables[0].headers.items()
            if header_key(header) in theirs_by_header
            and name in ours.columns
            and all(isinstance(table.columns.get(name), Labels) for table in self.searched.tables)
        }
        by_ours = tuple((pairs[name], name) for name in _labels_of(ours) if name in pairs)
        if self.report is None and self.section.name == ours.name:
            return _groupings(ours, [name for _, name in by_ours], list(pairs))
        by_theirs = tuple((theirs, name) for name, theirs in pairs.items() if theirs in _labels_of(self.section))
        return [by_ours] if set(by_theirs) <= set(by_ours) else [by_ours, by_theirs]

    def _gathered(self, by: tuple[tuple[str, str], ...], where: tuple[str, str] | None) -> Iterator[LearnedTerm]:
        searched = self.searched
        matches = [join(ours, theirs, by) for ours, theirs in zip(searched.tables, self.tables, strict=True)]
        kept = [_is_kind(table, *where) if where else np.ones(len(table), bool) for table in self.tables]

        def by_row(figures: Sequence[Array]) -> Array:
            parts = zip(matches, figures, kept, searched.rows, strict=True)
            return np.concatenate(
                [
                    np.bincount(match.theirs, values * keep, match.count)[match.own[rows]]
                    for match, values, keep, rows in parts
                ]
            )

        counts = by_row([np.ones(len(table)) for table in self.tables])
        if not counts.any():
            return
        is_own = self.report is None and self.section.name == searched.section.name
        is_one_row = counts.max() == 1 and set(_labels_of(self.section)) <= {theirs for theirs, _ in by}
        if is_own and counts.max() == 1:
            return
        for name, column in self.section.columns.items():
            if name.startswith("?") or not is_number(self.tables[0], name):
                continue
            figures = [_figures(table, name) for table in self.tables]
            totals = by_row(figures)
            if not totals.any():
                continue
            address, slack = Address(self.report, self.section.name, name), np.full(len(counts), _half(column))
            if is_one_row and counts.min() == 1:
                yield LearnedTerm(self._text("lookup", name, by, where), column, address, totals, slack)
                continue
            means = totals / counts.clip(1)
            is_common = (
                counts.max() == 1
                or (np.abs(by_row([values**2 for values in figures]) - means * totals) <= means * totals * 1e-12).all()
            )
            if is_common and not is_own and (counts.max() > 1 or kind_of(column) == "rate"):
                yield LearnedTerm(self._text("mean", name, by, where), column, address, means, slack)
            if kind_of(column) != "rate":
                yield LearnedTerm(
                    self._text("sum", name, by, where), column, address, totals, slack * counts, is_sum=True
                )

    def _text(self, function: str, name: str, by: tuple[tuple[str, str], ...], where: tuple[str, str] | None) -> str:
        arguments = [f"{self.prefix}.{name}"]
        usual = tuple((name, name) for name in self.searched.section.key if name in self.section.columns)
        if set(by) != set(usual):
            labels = (ours if ours == theirs else f"{self.prefix}.{theirs} == {ours}" for theirs, ours in by)
            arguments.append(f"by=[{', '.join(labels)}]")
        if where:
            arguments.append(f'where={self.prefix}.{where[0]} == "{where[1]}"')
        return f"{function}({', '.join(arguments)})"

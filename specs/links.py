"""What a spec says of other reports' rows, apart from its rules: those it must match, and those it must place."""

from collections.abc import Callable, Iterator, Mapping

from . import schema
from .errors import SpecError, known
from .formula import Node
from .keys import read_keys
from .model import Basis, ExpectedRows, RowFormula, Zoning
from .syntax import Scope, SectionView, Type, parse


class Links:
    """`find` gives a section by its report, None for this one, and its name. `reports` gathers those that are named."""

    def __init__(self, path: str, find: Callable[[str | None, str], SectionView]) -> None:
        self.path, self.find = path, find
        self.reports: set[str] = set()

    def _other(self, name: str, place: str) -> SectionView:
        report, _, section = name.rpartition(".")
        try:
            view = self.find(report or None, section)
        except SpecError as error:
            raise SpecError(f"{place}: {error}") from None
        if view.report is None:
            raise SpecError(f"{place}: '{name}' must be another report's section, as REPORT.section.")
        return view

    def _parse(self, text: str, view: SectionView, wanted: Type, place: str) -> Node:
        try:
            return parse(text, Scope(view, self.find), wanted)
        except SpecError as error:
            raise SpecError(f"{place}: {error}") from None

    def row_formula(self, name: str, text: str, wanted: Type, place: str) -> RowFormula:
        view = self._other(name, place)
        return RowFormula(view.report or "", view.section.name, self._parse(text, view, wanted, place))

    def expected_rows(self, sections: Mapping[str, schema.SectionKeys], basis: Basis | None) -> Iterator[ExpectedRows]:
        for name, section in sections.items():
            place = f"{self.path}: sections.{name}.expects"
            for keys in (read_keys(table, schema.ExpectsKeys, place) for table in section.expects):
                rows = self.row_formula(keys.of, keys.when, "condition", place)
                self.reports.add(rows.report)
                by = self._shared_labels(keys.by or section.key, name, keys.of, place)
                yield ExpectedRows(name, rows, by, keys.basis or section.basis or basis or "inferred")

    def zonings(self, sections: Mapping[str, schema.SectionKeys]) -> Iterator[Zoning]:
        for name, section in sections.items():
            if section.zones is None:
                continue
            place = f"{self.path}: sections.{name}.zones"
            keys = read_keys(section.zones, schema.ZonesKeys, place)
            ours, theirs = self.find(None, name), self._other(keys.of, place)
            self.reports.add(theirs.report or "")
            yield Zoning(
                section=name,
                rows=self.row_formula(keys.of, keys.when, "condition", place),
                part=self._parse(keys.part, theirs, "number", place),
                named_by=known(keys.named_by, _labels(theirs), place, "label"),
                label=self._shared_labels([keys.label], name, keys.of, place)[0],
                among=self._parse(keys.among, ours, "condition", place),
                total=self._parse(keys.total, ours, "number", place),
                by=self._shared_labels(keys.by, name, keys.of, place),
            )

    def _shared_labels(self, names: list[str], section: str, other: str, place: str) -> tuple[str, ...]:
        shared = _labels(self.find(None, section)) & _labels(self._other(other, place))
        return known(names, shared, place, "label of both sections")


def _labels(view: SectionView) -> set[str]:
    return {name for name, column in view.section.columns.items() if column.type != "number"}

"""Finding specs: the built-in ones, and the user's, which replace or extend them."""

import re
import threading
from collections.abc import Collection, Iterable, Sequence
from fnmatch import fnmatchcase
from functools import cache, lru_cache
from pathlib import Path

from .build import build
from .errors import SpecError, suggest
from .files import SELF_TAUGHT, SpecFile, read_spec_file, read_spec_files
from .headers import header_key
from .inherit import extend, yielding_headers
from .keys import Toml, read_keys
from .line_links import LineLink, holds_links, in_force, links_in, with_links
from .market import InvoiceFile
from .markets import FILE_NAME, Markets, is_market_file
from .model import Layout, Spec
from .outline import Outline
from .proof import lending_proof
from .schema import SpecKeys
from .subaccount_forms import subaccount_form
from .table_headers import TableHeaders, table_headers
from .ties import without_ties

# The built-in library is shared by every thread.
_LOADING = threading.RLock()
_REPORT_NAME = re.compile(r"[A-Z][A-Z0-9_]*")
# So many of the user's specs are compiled at once, to refuse a slip before any work. A large one takes 30 ms.
_FEW_SPECS = 10


class Library:
    """The specs and markets of one command: the built-in ones, and those in the user's `folders`.

    A spec is compiled when it is first needed, so any method may raise SpecError. Of the user's, the keys above the
    first table are checked at once, and so is all the rest if the specs are few.
    """

    def __init__(self, folders: Iterable[str | Path] = (), *, built_in: bool = True) -> None:
        self.markets = Markets()
        self.own_reports: list[str] = []
        self._paths = _built_in_paths() if built_in else {}
        self.built_in = frozenset(self._paths)
        self._own_files: dict[str, SpecFile] = {}
        self._replaced: set[str] = set()
        self.links: list[LineLink] = []
        self._tomls: dict[str, Toml] = {}
        self._linked_tomls: dict[str, Toml] = {}
        self._specs: dict[str, Spec] = {}
        self._outlines: dict[str, Outline] = {}
        self._depths: dict[str, int] = {}
        self._readers: dict[str, list[Spec]] = {}
        self._by_layout: dict[Layout, list[str]] = {}
        self._table_headers: dict[str, TableHeaders] = {}
        self.add_files(read_spec_files(folders))

    def add_files(self, files: Iterable[SpecFile]) -> None:
        """The user's specs and markets. They must come before any spec is asked for."""
        spec_files, links = [], list[LineLink]()
        for file in files:
            if is_market_file(file.path, file.heading):
                self.markets.add(file.path, file.toml)
            elif file.heading.keys().isdisjoint(("report", "extends")) and holds_links(file.toml):
                links += links_in(file.toml, str(file.path))
            else:
                spec_files.append(file)
        written = {*self._paths, *(file.heading.get("report") for file in spec_files if not _is_self_taught(file))}
        spec_files = [
            file for file in spec_files if not _is_self_taught(file) or file.heading.get("report") not in written
        ]
        self._replaced.update(filter(None, map(self._unconfirmed_replaced_by, spec_files)))
        # A spec may extend another of the user's, so those that extend go last.
        for file in sorted(spec_files, key=lambda file: "extends" in file.heading):
            self.add(file)
        self.links = in_force([*self.links, *links])
        for link in self.links:
            if link.confirmed and link.report in self:
                self.toml(link.report)
        if len(self.own_reports) <= _FEW_SPECS:
            for report in self.own_reports:
                self.depth(report)

    def _unconfirmed_replaced_by(self, file: SpecFile) -> str | None:
        """The built-in spec, borne out by no real file, whose place a user's takes."""
        report = file.heading.get("report")
        if not isinstance(report, str) or report not in self.built_in or report == file.heading.get("extends"):
            return None
        return None if _built_in_file(_built_in_paths()[report]).heading.get("confirmed") else report

    def __contains__(self, report: object) -> bool:
        """Whether a report has a spec, its own or its family's. `reports` lists only the first kind."""
        return report in self._paths or (isinstance(report, str) and self.family_of(report) is not None)

    def family_of(self, report: str) -> str | None:
        """For a report with no spec of its own, the spec that serves all those with a name like it."""
        if report in self._paths or not _REPORT_NAME.fullmatch(report):
            return None
        if parent := self.parent_of(report):
            return parent
        for market in self.markets:
            if market.mis is None:
                continue
            for pattern, family in market.mis.families.items():
                if family in self._paths and fnmatchcase(report, pattern):
                    return family
        return None

    def parent_of(self, report: str) -> str | None:
        """For a report with no spec of its own that holds one subaccount's part of another, that other."""
        if report in self._paths:
            return None
        for market in self.markets:
            suffix = market.mis.subaccount_suffix if market.mis else ""
            if suffix and report.endswith(suffix) and self._is_customers(report.removesuffix(suffix)):
                return report.removesuffix(suffix)
        return None

    def _is_customers(self, report: str) -> bool:
        """Whether it has a spec, and is issued to each customer and not to the public."""
        if report not in self._paths or self.heading(report).get("layout") != "mis":
            return False
        return "prices" not in self._text(report) or "prices" not in self.toml(report)

    @property
    def reports(self) -> list[str]:
        return sorted(self._paths)

    def spec(self, report: str) -> Spec:
        """The spec of the report with this name, in capitals. Raises SpecError if there is none, or it is wrong.

        Every caller gets the same object, so it must not be changed.
        """
        with _LOADING:
            if report not in self._specs:
                self._specs[report] = build(self.outline(report), self)
            return self._specs[report]

    @property
    def self_taught(self) -> list[str]:
        """The reports whose specs a run has learned."""
        return sorted(report for report, file in self._own_files.items() if _is_self_taught(file))

    def compiled(self) -> list[Spec]:
        """The specs that have been asked for so far."""
        with _LOADING:
            return list(self._specs.values())

    def outline(self, report: str) -> Outline:
        with _LOADING:
            if report not in self._outlines:
                self._outlines[report] = Outline(self.toml(report), str(self._path(report)), self.toml, self.markets)
            return self._outlines[report]

    def depth(self, report: str, readers: tuple[str, ...] = ()) -> int:
        """The length of the longest chain of reports that this one reads."""
        if report in readers:
            circle = " -> ".join((*readers, report))
            raise SpecError(f"{self._path(readers[0])}: reports read each other in a circle: {circle}.")
        if report not in self._depths:
            below = (self.depth(partner, (*readers, report)) for partner in self.spec(report).partners)
            self._depths[report] = 1 + max(below, default=0)
        return self._depths[report]

    def readers(self, report: str) -> list[Spec]:
        """The specs that read a report. Only those that mention it are compiled to find out."""
        if parent := self.parent_of(report):
            return [
                self.spec(reader.report + report.removeprefix(parent))
                for reader in self.readers(parent)
                if self._is_customers(reader.report)
            ]
        if report not in self._readers:
            # A rule names a report only before one of its sections.
            mention = re.compile(rf"{re.escape(report)}(?:[\s)]|\\[nrt])*\.")
            mentioning = [other for other in self.reports if other != report and mention.search(self._text(other))]
            self._readers[report] = [spec for spec in map(self.spec, mentioning) if report in spec.partners]
        return self._readers[report]

    def toml(self, report: str) -> Toml:
        """A spec's keys, with a line item for each link to it."""
        links = [link for link in self.links if link.report == report]
        if not links:
            return self._written(report)
        if report not in self._linked_tomls:
            self._linked_tomls[report] = with_links(self._written(report), links, self._written)
        return self._linked_tomls[report]

    def _written(self, report: str) -> Toml:
        family = self.family_of(report)
        if family is not None and family == self.parent_of(report):
            if report not in self._tomls:
                others = [
                    name
                    for name in self.reports
                    if self._is_customers(name) and self.parent_of(name + report.removeprefix(family))
                ]
                self._tomls[report] = subaccount_form(self.toml(family), report.removeprefix(family), others)
            return self._tomls[report]
        if family is not None:
            return _for_member(self.toml(family), report)
        if report not in self._paths:
            raise SpecError(f"there is no spec for '{report}'{suggest(report, self._paths)}")
        if report not in self._tomls:
            file = self._file(report)
            toml = dict(file.toml if report in self._own_files else without_ties(file.toml, self._replaced))
            if "extends" in toml:
                # A user's change to the base holds for those that extend it.
                toml = extend(self.toml(toml.pop("extends")), toml)
            self._tomls[report] = self._with_market(file, toml)
        return self._tomls[report]

    def heading(self, report: str) -> Toml:
        """At least the plain keys at the top of a spec, for much less than `toml` costs."""
        if report not in self._paths or "extends" in self._file(report).heading:
            return self.toml(report)
        return self._file(report).heading

    def _text(self, report: str) -> str:
        """A text with every word of a spec, to rule the spec out without parsing it. An escape may hide a word."""
        file = self._file(report)
        if "extends" in file.heading or "\\" in file.text:
            return repr(self.toml(report))
        return file.text

    def _file(self, report: str) -> SpecFile:
        return self._own_files.get(report) or _built_in_file(self._paths[report])

    def reports_in(self, layout: Layout) -> list[str]:
        if layout not in self._by_layout:
            self._by_layout[layout] = [name for name in self.reports if self.heading(name).get("layout") == layout]
        return self._by_layout[layout]

    def with_layout(self, layout: Layout) -> list[Spec]:
        return [self.spec(report) for report in self.reports_in(layout)]

    def tables_headed_by(self, texts: Collection[str], tables: Iterable[str]) -> list[str]:
        """Those of the plain `tables` whose header may be among `texts`. None is compiled to find out."""
        keys_of_texts = cache(lambda movable: {header_key(text, movable) for text in texts})
        reports = []
        for report in tables:
            if report not in self._table_headers:
                self._table_headers[report] = table_headers(report, self.toml, str(self._path(report)))
            headers = self._table_headers[report]
            if headers.may_be_among(keys_of_texts(headers.movable)):
                reports.append(report)
        return reports

    def invoice_form(self, report: str | None) -> InvoiceFile | None:
        """How to read a report that is a market's own invoice. None for any other."""
        return next((form for form in self._invoice_forms() if form.report == report), None)

    def is_invoice(self, report: str | None) -> bool:
        if report is None:
            return False
        return self.invoice_form(report) is not None or (report in self and "line_amount" in self._fields(report))

    def invoice_repeated_by(self, name: str) -> str | None:
        """The invoice that a report, or a file with this name, only repeats in another form."""
        for form in self._invoice_forms():
            if any(fnmatchcase(name.upper(), pattern) for pattern in form.companions):
                return form.report
        return None

    def _invoice_forms(self) -> list[InvoiceFile]:
        return [market.invoice.file for market in self.markets if market.invoice.file]

    def _fields(self, report: str) -> Toml:
        """Those of a spec for XML, without compiling it."""
        return dict(self.toml(report).get("xml", {}).get("fields", {}))

    def recognise(self, texts: Iterable[str]) -> str | None:
        """The MIS report whose `recognise` patterns match one of a file's opening comments."""
        folded = [text.casefold() for text in texts]
        matches = [
            (rank, at, report)
            for report in self.reports_in("mis")
            for rank, pattern in enumerate(self.heading(report).get("recognise", ()))
            for at, text in enumerate(folded)
            if fnmatchcase(text, pattern.casefold())
        ]
        # Two reports may have one title, so a spec's first pattern counts for more than another's second.
        # Between equals the earlier text counts, so the name inside a file outweighs the one that it was saved under.
        return min(matches)[-1] if matches else None

    def _path(self, report: str) -> Path:
        return self._paths[self.family_of(report) or report]

    def add(self, file: SpecFile) -> None:
        """One more of the user's specs. It must come before any spec is asked for."""
        path, keys = file.path, file.heading
        if "extends" in keys:
            changes = dict(file.toml)
            base = str(changes.pop("extends"))
            if base not in self:
                raise SpecError(f"{path}: 'extends' names an unknown report '{base}'{suggest(base, self._paths)}")
            keys = extend(yielding_headers(lending_proof(self.toml(base), changes), changes), changes)
        report = keys.get("report")
        if not isinstance(report, str):
            raise SpecError(f'{path}: a spec starts with report = "NAME", or with extends = "NAME".')
        if "extends" in file.heading:
            self._tomls[report] = self._with_market(file, keys)
        elif report in self._own_files:
            raise SpecError(f"{path}: {self._paths[report]} is a spec for {report} too.")
        else:
            self._tomls.pop(report, None)
        read_keys({"sections": {}} | keys, SpecKeys, str(path))
        if report not in self._own_files:
            self.own_reports.append(report)
        self._paths[report], self._own_files[report] = path, file

    def _with_market(self, file: SpecFile, toml: Toml) -> Toml:
        name = self.markets.beside(file.absolute)
        return toml if name is None else {"market": name} | toml


def _is_self_taught(file: SpecFile) -> bool:
    return file.text.startswith(SELF_TAUGHT)


def _for_member(family: Toml, report: str) -> Toml:
    """A family's spec under one report's name. What it bills under the family's name, it bills under the report's."""
    line_items = []
    for item in family.get("line_items", ()):
        if item.get("name") == family["report"]:
            item = item | {"name": report}
        line_items.append(item)
    return family | {"report": report, "line_items": line_items, "confirmed": False}


def _built_in_paths() -> dict[str, Path]:
    """A built-in spec's file is named after its report, in its market's folder."""
    paths = sorted(Path(__file__).parent.glob("*/*.toml"))
    return {path.stem.upper(): path for path in paths if path.name != FILE_NAME}


_built_in_file = cache(read_spec_file)


def library_of(folders: Sequence[str]) -> Library:
    """The library with the user's `folders`, which callers share. The files are read each time, so an edit is seen."""
    return _library_with(read_spec_files(folders))


@lru_cache(maxsize=8)
def _library_with(files: tuple[SpecFile, ...]) -> Library:
    library = Library()
    library.add_files(files)
    return library

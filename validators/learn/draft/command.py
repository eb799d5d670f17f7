"""A first spec for a file that has none: its columns, their units and a likely key. The formulas are the user's."""

import glob
import re
from collections.abc import Iterable, Sequence
from pathlib import Path, PurePath

from ....parsers.containers.document import Document
from ....parsers.containers.sources import Opener
from ....parsers.problems import InputError
from ....parsers.reader import load, only_source, read_report
from ....parsers.report import ReportFile, Table
from ....specs import Library
from ....specs.files import SpecFile
from ....specs.headers import header_key
from ...engine.joins import repeated_rows
from .guesses import draft_section
from .model import DraftSection, DraftSpec, Keys
from .periods import day_column, follows_file_date, is_monthly
from .section_names import section_names

_OPENING = [
    "A draft: the units, decimals and keys are guesses. Give each derived column a formula, such as",
    'formula = "quantity * price", and set the basis to "documented" or "observed" once it is.',
    'Once the keys and types are right, remove "guessed", so that a file which breaks them is in error.',
]
_WRONG_TYPE = ("bad_cell", "bad_hour")


def draft(path: str) -> tuple[str, str]:
    """The report's name and the text of a spec for the file at `path`. Raises InputError if it cannot be read.

    The file is read as if there were no specs at all, so the draft may take the name of a built-in one.
    """
    library = Library(built_in=False)
    with Opener() as opener:
        document = load(only_source(path, opener, library), opener)
    if document.markup == "XML":
        raise _no_draft_of_xml(document)
    spec, _ = draft_spec([document], [read_report(document, library)])
    spec.opening = _OPENING
    return spec.report, spec.text()


def _no_draft_of_xml(document: Document) -> InputError:
    try:
        report = read_report(document, Library()).identity.report
    except InputError as error:
        if error.code != "no_spec":
            return error
        return InputError(
            document.path, "no spec can be drafted from XML. Write one as docs/reference/specs.md shows, under XML."
        )
    return InputError(document.path, f'it is {report}, which has a spec. To change that, use extends = "{report}".')


def draft_spec(
    documents: Sequence[Document], untyped: Sequence[ReportFile], name: str | None = None
) -> tuple[DraftSpec, list[ReportFile]]:
    """A spec for files of one kind, which were read with none as `untyped`; and those files as it reads them.

    A guess that the files themselves belie is given up, so that they pass.
    """
    spec = _first_guess(untyped, name or report_name(untyped[0]))
    while True:
        library = library_with([spec], Library(built_in=False))
        reports = [read_report(document, library) for document in documents]
        if not _give_up_wrong_guesses(spec, reports):
            return spec, reports


def library_with(drafts: Iterable[DraftSpec], library: Library) -> Library:
    """`library`, which must not have been used yet, with these specs in it too."""
    for spec in drafts:
        path = Path(f"{spec.report.lower()}.toml")
        library.add(SpecFile(path, path.absolute(), spec.text()))
    return library


def report_name(report: ReportFile) -> str:
    stem = re.sub(r"[^A-Z0-9]+", "_", PurePath(report.source.name).stem.upper()).strip("_0123456789")
    return report.identity.report or stem or "MY_REPORT"


def _first_guess(untyped: Sequence[ReportFile], name: str) -> DraftSpec:
    first = untyped[0]
    is_mis = "table" not in first.tables
    keys: Keys = {"report": name, **({"title": first.title} if first.title else {})}
    keys["layout"] = "mis" if is_mis else "table"
    if is_mis and not first.identity.report:
        keys["recognise"] = [glob.escape(first.title or first.source.name)]
    keys |= {"basis": "inferred", "guessed": True}
    alike = _tables_alike(untyped)
    sections = [draft_section(max(tables, key=len), "rows", first.clock.repeat_mark) for tables in alike]
    if is_mis:
        for section, tables, section_name in zip(sections, alike, section_names(sections), strict=True):
            section.name = section_name
            if len(tables) < len(untyped) or not any(map(len, tables)):
                section.keys["optional"] = True
        keys |= _guess_period(untyped, sections, alike)
    return DraftSpec(name, keys, {section.name: section for section in sections})


def _guess_period(
    untyped: Sequence[ReportFile], sections: Sequence[DraftSection], alike: Sequence[Sequence[Table]]
) -> Keys:
    """The spec's `period`, if it is not a day. Each of `sections` may gain or lose its `day`."""
    file_days = {table: day for report in untyped if (day := report.identity.date) for table in report.tables.values()}
    dated = [[(file_days[table], table) for table in tables if table in file_days] for tables in alike]
    pairs = list(zip(sections, dated, strict=True))
    monthly = is_monthly(untyped[0].title, pairs)
    for section, tables in pairs:
        name = section.keys.pop("day", None)
        if monthly:
            name = day_column(section, tables)
        elif name and not follows_file_date(section.columns[name]["header"], tables):
            name = None
        if name:
            section.keys["day"] = name
    return {"period": "month"} if monthly else {}


def _tables_alike(reports: Sequence[ReportFile]) -> list[list[Table]]:
    """The same section of each file. A column or two may have come or gone between them."""
    groups: list[list[Table]] = []
    for report in reports:
        taken: list[list[Table]] = []
        for table in report.tables.values():
            free = (candidate for candidate in groups if not any(candidate is other for other in taken))
            best = max(free, key=lambda tables: _in_common(tables[0], table), default=None)
            if best is None or _in_common(best[0], table) < 0.8:
                groups.append(best := [])
            best.append(table)
            taken.append(best)
    return groups


def _in_common(first: Table, second: Table) -> float:
    ours, theirs = (set(map(header_key, table.headers.values())) for table in (first, second))
    return len(ours & theirs) / max(len(ours | theirs), 1)


def _give_up_wrong_guesses(spec: DraftSpec, reports: Sequence[ReportFile]) -> bool:
    """Whether there were any. Labels come first, since a key is wrong while one of them is."""
    changed = False
    for report in reports:
        for problem in report.problems:
            section = spec.sections.get(problem.section or "")
            name = _named(section, problem.column) if section else None
            if section is None or name is None:
                continue
            keys = section.columns[name]
            if problem.code in _WRONG_TYPE and keys.get("type", "number") not in ("text", "number"):
                section.columns[name], changed = {"header": keys["header"], "type": "text"}, True
                if section.keys.get("day") == name:
                    del section.keys["day"]
            elif problem.code == "blank_cell" and "blank" not in keys:
                keys["blank"], changed = "allowed", True
            elif problem.code == "missing_column" and name not in section.keys["key"] and "optional" not in keys:
                keys["optional"], changed = True, True
    return changed or _give_up_wrong_keys(spec, reports)


def _named(section: DraftSection, header: str | None) -> str | None:
    key = header_key(header or "")
    return next((name for name, keys in section.columns.items() if header_key(keys["header"]) == key), None)


def _give_up_wrong_keys(spec: DraftSpec, reports: Sequence[ReportFile]) -> bool:
    for table in (table for report in reports for table in report.tables.values() if table.known):
        section = spec.sections[table.name]
        if section.keys["key"] and repeated_rows(table):
            labels = [name for name, keys in section.columns.items() if keys.get("type") == "id"]
            wider = list(dict.fromkeys([*section.keys["key"], *labels]))
            section.keys["key"] = wider if wider != section.keys["key"] else []
            return True
    return False

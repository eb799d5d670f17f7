"""The files to learn from, by the kind of report that they are."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

from ...parsers.containers.document import Document
from ...parsers.containers.sources import Opener, Source
from ...parsers.problems import InputError
from ...parsers.reader import load, read_report
from ...parsers.report import Identity, ReportFile
from ...specs import Library
from ...specs.headers import header_key
from ...specs.line_links import LinkError
from ...workspace.settings import Settings
from ..findings.result import Tally
from ..runs.day import refuse
from .draft.command import report_name

# More days of a report than this would only take longer. They are taken evenly from all that are given.
MOST_FILES = 24
# A day may have a file for each subaccount and version. Beyond so many files, fewer days are taken.
_MOST_WITH_WHOLE_DAYS = 4 * MOST_FILES


@dataclass
class ReportKind:
    """Files of one report, each as a document and as it reads with the specs that there are. `given` counts all."""

    name: str
    documents: list[Document] = field(default_factory=list)
    reports: list[ReportFile] = field(default_factory=list)
    given: int = 0

    @property
    def has_spec(self) -> bool:
        return self.reports[0].spec is not None


def gather_kinds(files: Mapping[Source, Identity], library: Library, tally: Tally) -> list[ReportKind]:
    """A file that cannot be read is recorded in `tally`. One that is cut off still has rows to learn from."""
    kinds: dict[object, ReportKind] = {}
    with Opener() as opener:
        for source, given in _chosen(files):
            try:
                document = load(source, opener)
                report = read_report(document, library)
            except InputError as error:
                refuse(tally, error, source)
                continue
            if report.spec is not None and report.spec.layout == "worksheet":
                continue
            kind = kinds.setdefault(_what_it_is(report), ReportKind(_free_name(report, kinds, library)))
            kind.given = given or kind.given + 1
            if given or len(kind.reports) < MOST_FILES:
                kind.documents.append(document)
                kind.reports.append(report)
    return list(kinds.values())


class KindFailedError(Exception):
    """Learning one kind of report went wrong, for the reason in `error`."""

    def __init__(self, kind: ReportKind, error: Exception) -> None:
        super().__init__(kind.name)
        self.kind, self.error = kind, error


@contextmanager
def blaming(kind: ReportKind, settings: Settings) -> Iterator[None]:
    """Turns whatever is raised into KindFailedError, unless `--debug` asks to see it."""
    try:
        yield
    except Exception as error:
        if settings.debug or isinstance(error, LinkError):
            raise
        raise KindFailedError(kind, error) from error


def without_failed(kinds: Sequence[ReportKind], failure: KindFailedError, tally: Tally) -> list[ReportKind]:
    """`kinds`, less the one file that failed or, if none is named, its whole kind. `tally` records each file."""
    kind, error = failure.kind, failure.error
    paths = [document.path for document in kind.documents]
    if isinstance(error, InputError) and error.path in paths:
        refuse(tally, error)
        at = paths.index(error.path)
        del kind.documents[at], kind.reports[at]
        return [other for other in kinds if other.reports]
    cause = f"nothing was learned from it, since Tieout failed ({error!r}). Run with --debug and report it."
    for path in paths:
        refuse(tally, InputError(path, cause, code="crash"))
    return [other for other in kinds if other is not kind]


def _chosen(files: Mapping[Source, Identity]) -> Iterator[tuple[Source, int]]:
    """Each with the number of files of its report, or 0 if it must be read to know which that is.

    The same customers and days are taken of every report, so that ties between reports can show.
    """
    days = sorted(
        {(identity.date, identity.customer or "") for identity in files.values() if identity.report and identity.date}
    )
    wanted = {days[at * len(days) // MOST_FILES] for at in range(MOST_FILES)} if days else set()
    by_report: dict[str | None, list[Source]] = {}
    for source, identity in sorted(files.items(), key=lambda file: file[0].path):
        by_report.setdefault(identity.report, []).append(source)
    for report, sources in by_report.items():
        if report is None:
            yield from ((source, 0) for source in sources)
            continue
        on_days = [source for source in sources if (files[source].date, files[source].customer or "") in wanted]
        chosen = on_days if len(sources) > MOST_FILES and len(on_days) > MOST_FILES // 3 else sources
        yield from ((source, len(sources)) for source in _whole_days(chosen, files))


def _whole_days(sources: Sequence[Source], files: Mapping[Source, Identity]) -> list[Source]:
    """An even sample of days, each with all its files. Every second file would be only one of two subaccounts."""
    by_day: dict[object, list[Source]] = {}
    for source in sources:
        identity = files[source]
        by_day.setdefault((identity.date, identity.customer) if identity.date else source, []).append(source)
    step = max(math.ceil(len(by_day) / MOST_FILES), math.ceil(len(sources) / _MOST_WITH_WHOLE_DAYS))
    return [source for day in list(by_day.values())[::step] for source in day]


def _what_it_is(report: ReportFile) -> object:
    headers = (header_key(header) for table in report.tables.values() for header in table.headers.values())
    return report.identity.report or report.title or frozenset(headers)


def _free_name(report: ReportFile, kinds: Mapping[object, ReportKind], library: Library) -> str:
    """A name that is made up from a file's must not be another report's."""
    name = report_name(report)
    while not report.identity.report and (name in library or any(kind.name == name for kind in kinds.values())):
        name += "_2"
    return name

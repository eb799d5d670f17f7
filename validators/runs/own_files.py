"""Going through the customer's own files, whichever command they are for."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from ...parsers.containers.document import Document
from ...parsers.containers.sources import Opener, Source
from ...parsers.problems import InputError
from ...parsers.reader import load
from ...parsers.report import ReportFile
from ...parsers.rows import refusal_of
from ..findings.finding import finding_of
from ..findings.result import Tally
from .day import refuse, summary_of


def read_own_files(
    sources: Iterable[Source],
    tally: Tally,
    read_table: Callable[[Document], None],
    takes_as_report: Callable[[Document], bool] = lambda _: False,
) -> None:
    """Hand each file to `read_table`, unless the caller `takes_as_report`. An InputError is a finding on `tally`."""
    with Opener() as opener:
        for source in sources:
            try:
                document = load(source, opener)
                if document.markup or not takes_as_report(document):
                    _read_or_skip(document, read_table)
            except InputError as error:
                refuse(tally, error, source)


def _read_or_skip(document: Document, read_table: Callable[[Document], None]) -> None:
    try:
        read_table(document)
    except InputError as error:
        raise refusal_of(document, error) from None


def record_own_file(tally: Tally, file: ReportFile, rows: int, section: str | None = None) -> None:
    """List a file as read, with its problems. A `section` replaces the problems' own."""
    tally.files.append(replace(summary_of(file, "cut_off" if file.cut_off else "own_data"), rows=rows))
    for problem in dict.fromkeys(file.problems):
        finding = finding_of(file, problem)
        tally.findings.append(replace(finding, section=section) if section else finding)

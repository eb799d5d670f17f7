"""A draft among the user's other specs, and its report's files as it reads them."""

from collections.abc import Sequence
from dataclasses import dataclass

from ....parsers.containers.document import Document
from ....parsers.reader import read_report
from ....parsers.report import ReportFile
from ....specs import Library
from ....specs.files import SpecFile
from ...runs.settlement_runs import stamp
from ..draft.model import DraftSpec
from .writing import as_file


@dataclass(frozen=True)
class DraftTrial:
    """The draft is loaded between the spec files `before` and `after` it."""

    before: Sequence[SpecFile]
    after: Sequence[SpecFile] = ()
    documents: Sequence[Document] = ()

    def library(self, draft: DraftSpec) -> Library:
        return library_of_files([*self.before, as_file(draft), *self.after])

    def reports(self, draft: DraftSpec) -> list[ReportFile]:
        """Only the latest version of a day, so that one error does not count once for each version."""
        library = self.library(draft)
        latest: dict[object, ReportFile] = {}
        for report in sorted((read_report(document, library) for document in self.documents), key=stamp):
            identity = report.identity
            latest[(identity.customer, identity.date) if identity.date else report] = report
        return [report for report in latest.values() if report.spec is not None]


def library_of_files(files: Sequence[SpecFile]) -> Library:
    library = Library()
    library.add_files(files)
    return library

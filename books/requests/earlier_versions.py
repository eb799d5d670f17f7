"""Which earlier versions of a report already had a figure that the customer's own data disputes."""

from collections.abc import Iterable

from ...parsers.containers.sources import Opener
from ...parsers.problems import InputError
from ...parsers.reader import load, read_report
from ...parsers.report import ReportFile
from ...specs import Library
from ...specs.headers import header_key, id_key
from ...validators.findings.finding import Finding
from ...validators.findings.result import FileSummary, source_of

_Figures = dict[tuple[str, ...], float]


class EarlierVersions:
    """`shadow` settles only the latest versions, so no finding says this, and the files are read again."""

    def __init__(self, files: Iterable[FileSummary], library: Library) -> None:
        self.library = library
        self.files = {file.path: file for file in files}
        self.superseded: dict[tuple[object, ...], list[FileSummary]] = {}
        for file in self.files.values():
            if file.status == "superseded":
                self.superseded.setdefault((file.customer, file.date, file.report), []).append(file)
        self._figures: dict[tuple[str, str | None, str | None], _Figures] = {}

    def with_same_figure(self, difference: Finding) -> set[str]:
        """The paths of those whose cell is the same as in the version that the difference is in."""
        latest = self.files[difference.file]
        earlier = self.superseded.get((latest.customer, latest.date, latest.report))
        if not earlier:
            return set()
        disputed = self._figure(latest, difference)
        return {file.path for file in earlier if disputed is not None and self._figure(file, difference) == disputed}

    def _figure(self, file: FileSummary, cell: Finding) -> float | None:
        column = (file.path, cell.section, cell.column)
        if column not in self._figures:
            report = self._read(file)
            self._figures[column] = _column_of(report, cell) if report else {}
        return self._figures[column].get(tuple(map(id_key, cell.key.values())))

    def _read(self, file: FileSummary) -> ReportFile | None:
        source = source_of(file)
        if source is None:
            return None
        try:
            with Opener() as opener:
                return read_report(load(source, opener), self.library)
        except InputError:
            return None


def _column_of(report: ReportFile, cell: Finding) -> _Figures:
    """The figures in the cell's column, by their rows' keys."""
    table = report.tables.get(cell.section or "")
    if table is None:
        return {}
    for name in table.columns:
        if header_key(table.header(name)) == header_key(cell.column or ""):
            figures = table.numbers(name).values.tolist()
            return {tuple(map(id_key, table.key(row).values())): figure for row, figure in enumerate(figures)}
    return {}

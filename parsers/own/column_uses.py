"""What each column of an own table stands for in the reports."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from ...specs.errors import nearest
from ...specs.headers import header_key
from ...specs.units import split_unit
from ..problems import InputError, Problem, Severity, quoted
from .headings import OwnColumn
from .inputs import ReportColumn, ReportInputs, label_keys
from .series import CUSTOMER
from .settings import WHERE_TO_STATE, OwnSettings, entry, setting_line
from .table import OwnHeader

_METER = re.compile(r"meter|recorder|asset|site|resource|plant|point|node|location|account|name|id\b", re.IGNORECASE)
_REMARK = re.compile(r"note|comment|remark|status|quality", re.IGNORECASE)
_FIGURE = re.compile(r"[-+( ]*[\d.]")
_CUSTOMER_HEADERS = ("customerid", "customernumber", "participantid")
# Headers that say that they hold the figures, but not which.
_NEUTRAL_WORDS = {
    *("value", "quantity", "qty", "reading", "metered", "meter", "energy", "actual", "interval", "net"),
    *("usage", "consumption", "delivered", "demand", "power"),
}


@dataclass(frozen=True)
class ColumnUses:
    """What a header's other columns are for.

    `labels` tell series apart, each with the report's header for it; those in `meters` hold IDs. `figures` gives the
    report's header for each column of figures, unless the cells of `measure` do that, row by row.
    """

    labels: Mapping[OwnColumn, str]
    meters: Sequence[OwnColumn]
    figures: Mapping[OwnColumn, str]
    measure: OwnColumn | None = None


class ColumnFinder:
    """`uses` raises InputError if no column replaces an input. `problems` then has what there is to say of the rest."""

    def __init__(self, header: OwnHeader, inputs: ReportInputs, settings: OwnSettings) -> None:
        self.header, self.inputs, self.settings = header, inputs, settings
        self.problems: list[Problem] = []
        self.others = [heading for heading in header.with_role("other") if heading.text]
        self.labels = {heading: CUSTOMER for heading in self.others if header_key(heading.meaning) in _CUSTOMER_HEADERS}
        self.labels |= {heading: heading.meaning for heading in self.others if self._key_columns(heading.meaning)}

    @property
    def label_headers(self) -> list[str]:
        """Those that are in the key of some report."""
        return [header for header in (*self.settings.fixed, *self.labels.values()) if self._key_columns(header)]

    def uses(self) -> ColumnUses:
        rest = [heading for heading in self.others if heading not in self.labels]
        named = {heading: column for heading in rest if (column := self._input_named(heading.meaning, heading.name))}
        measure = next((heading for heading in rest if heading not in named and self._is_measure(heading)), None)
        unnamed = self.header.with_role("slot")
        if not unnamed and not named:
            unnamed = self._unnamed_figures(rest)
        stated = self.settings.particular(self.header.document.path).over(self.settings.general).figures
        if unnamed and measure is not None and not stated:
            figures = named | dict.fromkeys(unnamed, "")
            columns = [*named.values(), self._measured(measure)]
        else:
            figures = named | dict.fromkeys(unnamed, self._what_they_are(unnamed, stated) if unnamed else "")
            columns, measure = list(figures.values()), None
        self._adopt_meter_column(
            [heading for heading in rest if heading not in figures and heading != measure], columns
        )
        figures = {heading: column for heading, column in figures.items() if not column or self._replaces(column)}
        self._say_unused(
            [
                heading
                for heading in rest
                if heading not in figures and heading not in self.labels and heading != measure
            ]
        )
        if not figures:
            causes = [problem.message for problem in self.problems if problem.severity == "warning"]
            if unnamed:
                causes.insert(0, f"{columns[-1]} {self._why_unused(columns[-1])}.")
            raise self._refusal(" ".join([f"no column replaces an input of {self.inputs.whose}.", *causes]))
        self._require_all_or_none(list(figures.values()))
        meters = [heading for heading, meaning in self.labels.items() if self._is_meter(meaning, columns)]
        return ColumnUses(self.labels, meters, figures, measure)

    def _refusal(self, cause: str) -> InputError:
        return InputError(self.header.document.path, cause, self.header.record.line, code="own_column")

    def _say(self, code: str, severity: Severity, message: str, column: str) -> None:
        self.problems.append(Problem(code, severity, self.header.record.line, message, column=column))

    def _key_columns(self, header: str) -> list[ReportColumn]:
        return [target for target in self.inputs.named(header) if target.column in label_keys(target.section)]

    def _input_named(self, *headers: str) -> str | None:
        return next(
            (header for header in headers if any(column.is_input for column in self.inputs.named(header))), None
        )

    def _replaces(self, column: str) -> bool:
        return bool(self.inputs.replaced_by(column, self.label_headers))

    def _measured(self, heading: OwnColumn) -> str:
        """The first input that a column's cells name."""
        names = (split_unit(self.settings.renamed(text) or text)[0] for text in self.header.first_cells(heading))
        return self._input_named(*dict.fromkeys(names)) or ""

    def _is_measure(self, heading: OwnColumn) -> bool:
        return bool(self._measured(heading))

    # Figures whose header does not say what they are

    def _unnamed_figures(self, headings: Collection[OwnColumn]) -> list[OwnColumn]:
        quantity_words = {word for target in self._quantities() for word in _words(target.column.header)}
        candidates = [
            heading
            for heading in headings
            if not self.inputs.named(heading.meaning)
            and set(_words(heading.name)) <= _NEUTRAL_WORDS | quantity_words
            and (heading.unit or not _METER.fullmatch(heading.name))
            and any(map(_FIGURE.match, self.header.first_cells(heading)))
        ]
        return candidates if len(candidates) == 1 else []

    def _quantities(self) -> list[ReportColumn]:
        """The inputs whose rows the table's labels tell apart. With no labels, a meter's name may do so."""
        labels = self.label_headers
        inputs = [target for target in self.inputs if target.is_quantity and not target.column.own and target.is_input]
        if not labels:
            return [target for target in inputs if len(target.lacking(labels)) == 1]
        fitting = [target for target in inputs if not target.lacking(labels)]
        most = max((len(target.labels_among(labels)) for target in fitting), default=0)
        return [target for target in fitting if len(target.labels_among(labels)) == most]

    def _what_they_are(self, unnamed: list[OwnColumn], stated: str | None) -> str:
        """As the user states, or a title says, or else the only quantity that it could be."""
        titles = (record.cells for record in self.header.document.head() if record.line < self.header.record.line)
        said = stated or self._input_named(*(split_unit(cell)[0] for cells in titles for cell in cells if cell))
        if said:
            return said
        heading = unnamed[0]
        is_wide = heading.role == "slot"
        telling = set() if is_wide else set(_words(heading.name)) - _NEUTRAL_WORDS
        possible = [
            target.column.header for target in self._quantities() if telling <= set(_words(target.column.header))
        ]
        possible = list(dict.fromkeys(possible))
        subject = "The hours' columns" if is_wide else quoted(heading.text)
        if len(possible) != 1:
            example = possible[0] if possible else "the report's header"
            line = setting_line("figures", example) if is_wide else entry("columns", heading.text, example)
            choices = (
                f" It could be {', '.join(possible[:4])}{' or others' if possible[4:] else ''}." if possible else ""
            )
            raise self._refusal(f"{subject}: which input is this?{choices} State it {WHERE_TO_STATE}, as {line}")
        message = f"{subject}: taken as {possible[0]}, the only such quantity in {self.inputs.whose}."
        self._say("own_read_as", "note", message, heading.text)
        return possible[0]

    # Meters

    def _adopt_meter_column(self, spare: Collection[OwnColumn], columns: Collection[str]) -> None:
        """Where the figures lack one ID, a column of the user's own names for their meters stands for it."""
        if any(map(self._replaces, columns)):
            return
        inputs = (target for column in columns for target in self.inputs.named(column) if target.is_input)
        lacking = (target.lacking(self.label_headers) for target in inputs)
        key = next((keys[0] for keys in lacking if len(keys) == 1 and keys[0].type == "id"), None)
        meter = next((heading for heading in spare if _METER.search(heading.text) and not heading.unit), None)
        if key is not None and meter is not None:
            self.labels[meter] = key.header
            self._say("own_read_as", "note", f"{quoted(meter.text)}: taken as {key.header}.", meter.text)

    def _is_meter(self, header: str, columns: Collection[str]) -> bool:
        """The label that names the asset or the place, which is the last in a key."""
        for column in columns:
            for target in self.inputs.replaced_by(column, self.label_headers):
                keys = [key for key in label_keys(target.section) if key.type in ("id", "text")]
                if keys and target.labels_among(self.label_headers).get(keys[-1].name) == header:
                    return True
        return False

    # What is left

    def _say_unused(self, headings: Collection[OwnColumn]) -> None:
        for heading in self.header.with_role("total"):
            self._say("own_passed_over", "note", f"{quoted(heading.text)} was passed over as a total.", heading.text)
        for heading in headings:
            columns = self.inputs.named(heading.meaning) or self.inputs.named(heading.name)
            if not columns and self._is_remark(heading):
                self._say("own_passed_over", "note", f"{quoted(heading.text)} was passed over as text.", heading.text)
            elif not columns or any(column.column.type == "number" for column in columns):
                cause = self._why_unused(
                    heading.meaning if self.inputs.named(heading.meaning) else heading.name, heading
                )
                self._say("own_column", "warning", f"{quoted(heading.text)} {cause}. It was not used.", heading.text)

    def _is_remark(self, heading: OwnColumn) -> bool:
        """Words, such as a status, under a header that is no slip for one of the reports'."""
        cells = self.header.first_cells(heading)
        if not cells:
            return bool(_REMARK.search(heading.name))
        if any(sign.isdigit() for cell in cells for sign in cell):
            return False
        return not nearest(heading.name, {target.column.header for target in self.inputs})

    def _why_unused(self, header: str, heading: OwnColumn | None = None) -> str:
        figures = [target for target in self.inputs.named(header) if target.column.type == "number"]
        if not figures:
            close = nearest(header, {target.column.header for target in self.inputs})
            cause = f"is in none of {self.inputs.whose}" + (f". The nearest is {quoted(close)}" if close else "")
            line = entry("columns", heading.text if heading else header, close or "the report's header")
            return f"{cause}. To rename it {WHERE_TO_STATE}, write {line}"
        closest = min(figures, key=lambda target: len(target.lacking(self.label_headers)))
        lacking = [column.header for column in closest.lacking(self.label_headers)]
        if lacking:
            line = entry("fixed", lacking[0], "...")
            return f"needs {closest.spec.report}'s key too: {', '.join(lacking)}. If all rows have one, state {line}"
        return "is worked out by the report. Give the inputs that it comes from"

    def _require_all_or_none(self, columns: Collection[str]) -> None:
        """Figures that only the customer has feed one rule together."""
        given = [target for column in columns for target in self.inputs.replaced_by(column, self.label_headers)]
        for section in {target.section for target in given if target.column.own}:
            present = {target.column.name for target in given if target.section is section}
            lacking = [
                column.header for column in section.columns.values() if column.own and column.name not in present
            ]
            if lacking:
                raise self._refusal(f"give {' and '.join(lacking)} too.")


def _words(header: str) -> list[str]:
    return re.findall(r"[a-z]+", header.casefold())

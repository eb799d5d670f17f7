"""A meter's export with a column for each channel."""

from dataclasses import replace

from ..problems import InputError, Problem, quoted
from .channel_names import is_inflow, is_only_not_energy, is_outflow, words_of
from .channels import stated_use
from .column_uses import ColumnUses
from .headings import OwnColumn
from .inputs import ReportInputs
from .settings import WHERE_TO_STATE, OwnSettings, entry
from .table import OwnHeader

_DEMAND_HEADERS = ("", "demand", "peak", "peak demand", "max demand")


def without_other_channels(header: OwnHeader, inputs: ReportInputs) -> tuple[OwnHeader, list[Problem]]:
    """The header less its columns of reactive power and the like, and of demand beside energy, with a note of each."""
    others = header.with_role("other")
    of_energy = {words_of(column.name) for column in others if column.unit and column.unit.measure == "energy"}

    def is_passed_over(column: OwnColumn) -> bool:
        if column.meaning != column.text or inputs.named(column.meaning):
            return False
        if column.unit is None or column.unit.measure != "power":
            return is_only_not_energy(column.text)
        return bool(of_energy) and words_of(column.name) in (*of_energy, *_DEMAND_HEADERS)

    passed_over = [column for column in others if is_passed_over(column)]
    notes = []
    for column in passed_over:
        message = f"{quoted(column.text)} was passed over, since it is not energy."
        notes.append(Problem("own_passed_over", "note", header.record.line, message, column=column.text))
    return replace(header, headings=[column for column in header.headings if column not in passed_over]), notes


def with_channel_columns(
    uses: ColumnUses, header: OwnHeader, inputs: ReportInputs, settings: OwnSettings
) -> ColumnUses:
    """`uses` with each column that the settings net with one of its figures.

    Raises InputError if what flows in was only guessed to be the figure, and what flows out stands beside it.
    """
    figures = dict(uses.figures)
    spare = [column for column in header.with_role("other") if column not in (*figures, *uses.labels, uses.measure)]
    for heading, meaning in uses.figures.items():
        is_guessed = heading.meaning == heading.text and not inputs.named(heading.name) and is_inflow(heading.text)
        is_netted = is_netted_column(heading, settings)
        if is_netted:
            figures |= {column: meaning for column in spare if is_netted_column(column, settings)}
        for column in spare if is_guessed or is_netted else ():
            use = stated_use(column.text, settings)
            if is_outflow(column.text) and column.unit == heading.unit and use != "ignore" and column not in figures:
                raise _not_netted(header, heading, column)
    return replace(uses, figures=figures)


def is_netted_column(column: OwnColumn, settings: OwnSettings) -> bool:
    return column.role == "other" and stated_use(column.text, settings) in ("add", "subtract")


def _not_netted(header: OwnHeader, inflow: OwnColumn, outflow: OwnColumn) -> InputError:
    cause = (
        f"{quoted(inflow.text)} and {quoted(outflow.text)} look like two channels, so no figure was used. "
        f'Say {WHERE_TO_STATE} whether to "add", "subtract" or "ignore" each. To net them, state '
        f"{entry('channels', inflow.text, 'add')} and {entry('channels', outflow.text, 'subtract')}"
    )
    return InputError(header.document.path, cause, header.record.line, code="own_column")

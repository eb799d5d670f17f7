"""A meter reader's upload to the ISO, as the plain table that has the same figures."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

from ...specs.headers import header_key
from ...specs.market import MeterUpload, UploadTarget
from ..containers.document import Document
from ..containers.records import Record, Sheet
from ..problems import InputError, Problem, quoted
from .inputs import ReportInputs
from .settings import WHERE_TO_STATE, OwnSettings, entry
from .upload_blocks import ReadingBlock, read_blocks

# The table's column for the length of each row's interval, which is blank where the file does not give it.
MINUTES = "Minutes"
_MOST_NAMED = 8


@dataclass(frozen=True)
class UploadTable:
    """Each record keeps the line of its reading. `problems` say which blocks were left out."""

    document: Document
    problems: list[Problem]


def upload_table(document: Document, form: MeterUpload, inputs: ReportInputs, settings: OwnSettings) -> UploadTable:
    """Each block's readings go under the first header for its type of asset that `inputs` have.

    Raises InputError if the file is malformed, or if no block has such a header.
    """
    problems: list[Problem] = []
    blocks = read_blocks(document, form, problems)
    targets = _Targets(document.path, form, inputs, settings)
    problems += targets.infer_types(blocks)
    used: list[tuple[ReadingBlock, UploadTarget]] = []
    unused: dict[str, list[ReadingBlock]] = {}
    for block in blocks:
        if target := targets.of(block):
            used.append((block, target))
        else:
            unused.setdefault(targets.type_of(block), []).append(block)
    left_out = [targets.left_out(asset_type, of_type) for asset_type, of_type in unused.items()]
    if not any(block.readings for block, _ in used):
        cause = " ".join(["it is a meter upload with no reading to use.", *(problem.message for problem in left_out)])
        raise InputError(document.path, cause, code="own_column")
    records = _records(used, form, document.path)
    return UploadTable(Document(document.source, sheets=(Sheet("", records),)), problems + left_out)


class _Targets:
    """Which of the reports' columns each block stands for."""

    def __init__(self, path: str, form: MeterUpload, inputs: ReportInputs, settings: OwnSettings) -> None:
        self.path, self.form, self.inputs, self.settings = path, form, inputs, settings

    def type_of(self, block: ReadingBlock) -> str:
        for name in self.form.asset_types:
            if header_key(name) == header_key(block.asset_type):
                return name
        cause = f"the asset's type is {quoted(block.asset_type)}, and not one of {', '.join(self.form.asset_types)}."
        raise InputError(self.path, cause, block.line)

    def _at_hand(self, asset_type: str) -> list[UploadTarget]:
        targets = self.form.asset_types[asset_type]
        return [target for target in targets if any(column.is_input for column in self.inputs.named(target.figures))]

    def of(self, block: ReadingBlock) -> UploadTarget | None:
        """A report that does not go by asset needs the user to say where the asset is."""
        is_placed = self.settings.asset_of(block.asset) is not None
        targets = self._at_hand(self.type_of(block))
        return next((target for target in targets if target.by == self.form.asset_header or is_placed), None)

    def infer_types(self, blocks: Sequence[ReadingBlock]) -> list[Problem]:
        """A download names no types, so each asset's sign stands for its type. Gives a note if that was needed."""
        untyped = [block for block in blocks if not block.asset_type]
        totals = dict.fromkeys((block.asset for block in untyped), 0.0)
        for block in untyped:
            for reading in block.readings:
                with suppress(ValueError, IndexError):
                    totals[block.asset] += float(reading.cells[1])
        for block in untyped:
            stated = self.settings.particular(self.path, (), [block.asset]).over(self.settings.general)
            total = -totals[block.asset] if stated.sign == "reversed" else totals[block.asset]
            block.asset_type = self.form.type_by_sign["positive" if total > 0 else "negative"]
        if not untyped:
            return []
        positive, negative = self.form.type_by_sign["positive"], self.form.type_by_sign["negative"]
        message = (
            f"No type of asset is given, so one whose sum is positive was taken as {positive}, else as {negative}."
        )
        return [Problem("own_read_as", "note", untyped[0].line, message)]

    def left_out(self, asset_type: str, blocks: Sequence[ReadingBlock]) -> Problem:
        assets = list(dict.fromkeys(block.asset for block in blocks))
        named = ", ".join(assets[:_MOST_NAMED]) + (" and others" if assets[_MOST_NAMED:] else "")
        opening, line = f"The readings of {asset_type} {named} were", blocks[0].line
        if not self.form.asset_types[asset_type]:
            message = f"{opening} passed over, since Tieout settles nothing on that type of asset."
            return Problem("own_passed_over", "note", line, message, about=asset_type)
        if target := next(iter(self._at_hand(asset_type)), None):
            setting = entry("meters", assets[0], f"its {target.by}")
            cause = f"{target.figures} goes by {target.by}. State that {WHERE_TO_STATE}, as {setting}"
        else:
            cause = f"none of {self.inputs.whose} has {self.form.asset_types[asset_type][0].figures}."
        return Problem("own_column", "warning", line, f"{opening} not used: {cause}", about=asset_type)


def _records(used: Sequence[tuple[ReadingBlock, UploadTarget]], form: MeterUpload, path: str) -> list[Record]:
    """The header is on line 0, since an XML file may have all its readings on line 1."""
    has_days = bool(used[0][0].day)
    keys = list(dict.fromkeys(target.by for _, target in used))
    figures = list(dict.fromkeys(target.figures for _, target in used))
    times = ["Date", "Hour Ending"] if has_days else ["Interval Start"]
    records = [Record(0, [*times, *keys, MINUTES, "Unit", *figures])]
    for block, target in used:
        if bool(block.day) != has_days:
            raise InputError(path, "some blocks have hours ending and others have time stamps.", block.line)
        day = [block.day] if has_days else []
        labels = [*(block.asset if key == target.by else "" for key in keys), str(block.minutes or ""), form.unit]
        for reading in block.readings:
            time, figure, *spare = reading.cells if reading.cells[1:] else [*reading.cells, ""]
            cells = [figure if header == target.figures else "" for header in figures]
            records.append(reading._replace(cells=[*day, time, *labels, *cells, *spare]))
    return records

"""The blocks of the file in which a meter reader sends readings to the ISO. The market's `[meter_upload]` words it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from ...specs.headers import header_key
from ...specs.market import MeterUpload
from ..containers.document import Document
from ..containers.records import Record
from ..layouts.xml_elements import first_texts, read_elements
from ..problems import InputError, Problem, quoted

_OPENING_RECORDS = 12
_OPENING_BYTES = 1 << 12
_ID = re.compile(r"\d+")


@dataclass
class ReadingBlock:
    """One asset's day. Each of its `readings` has a time and then the figure.

    With a `day`, the times are its hours ending. Otherwise each is its interval's start. `asset_type` is empty and
    `minutes` is None where the file does not say.
    """

    line: int
    asset: str
    asset_type: str
    minutes: int | None
    day: str = ""
    readings: list[Record] = field(default_factory=list)


def is_upload(document: Document, form: MeterUpload) -> bool:
    """By its content, of which the start is enough."""
    if document.markup == "XML":
        names = (form.elements["root"], form.elements["block"])
        is_named = any(name.encode() in document.data[:_OPENING_BYTES] for name in names)
        return is_named and first_texts(document)[0] in names
    if not document.sheets and form.separator.encode() not in document.data[:_OPENING_BYTES]:
        return False
    return not document.markup and _opening_ends(document, form) is not None


def read_blocks(document: Document, form: MeterUpload, problems: list[Problem]) -> list[ReadingBlock]:
    """Raises InputError for a block that does not say whose it is. `problems` gains."""
    blocks = list(_from_xml(document, form) if document.markup else _from_records(document, form, problems))
    for block in blocks:
        if not _ID.fullmatch(block.asset):
            cause = f"the block's asset ID is {quoted(block.asset)}, which is no number."
            raise InputError(document.path, cause, block.line)
        block.asset = block.asset.lstrip("0") or "0"
    return blocks


def _filled(record: Record) -> list[str]:
    """A spreadsheet pads every line to the width of the longest."""
    cells = list(record.cells)
    while not cells[-1]:
        cells.pop()
    return cells


def _opening_ends(document: Document, form: MeterUpload) -> int | None:
    """The line of the first separator, if the opening lines stand right above it."""
    head = document.head(_OPENING_RECORDS)
    texts = [" ".join(_filled(record)).casefold() for record in head]
    opening = [text.casefold() for text in (*form.opening, form.separator)]
    ends = (at for at in range(len(opening), len(head) + 1) if texts[at - len(opening) : at] == opening)
    return next((head[at - 1].line for at in ends), None)


def _from_records(document: Document, form: MeterUpload, problems: list[Problem]) -> Iterator[ReadingBlock]:
    first_line = _opening_ends(document, form) or 0
    opening = [[text.casefold()] for text in form.opening]
    has_decimal_comma = document.notation().point == ","
    block = None
    for record in document.records():
        cells = _filled(record)
        if record.line <= first_line or (block is None and [cell.casefold() for cell in cells] in opening):
            continue
        if cells == [form.separator]:
            if block is not None:
                yield block
            block = None
        elif block is None:
            block = _opened_by(Record(record.line, cells), form, document.path)
        elif len(cells) > 3 and header_key(cells[2]) in map(header_key, form.asset_types):
            raise InputError(document.path, f"a block opens here with no {form.separator} above it.", record.line)
        else:
            if has_decimal_comma:
                cells[1:] = [cell.replace(".", "").replace(",", ".") if "," in cell else cell for cell in cells[1:]]
            block.readings.append(record._replace(cells=cells))
    if block is not None:
        problems.append(_not_closed(block, document, form))
        yield block


def _not_closed(block: ReadingBlock, document: Document, form: MeterUpload) -> Problem:
    """A file that stops in the middle of a line may have stopped in the middle of a figure, which is then dropped."""
    message = f"The last block is not closed by {form.separator}, so the file may be cut off."
    if document.sheets or document.data.endswith(b"\n") or not block.readings:
        return Problem("own_read_as", "note", block.line, message)
    return Problem("own_incomplete", "warning", block.readings.pop().line, f"{message} Its last line was not used.")


def _opened_by(record: Record, form: MeterUpload, path: str) -> ReadingBlock:
    """The meter reader, the asset and its type, and then either the day or the type of interval."""
    if len(record.cells) < 4:
        cause = "a block must open with the meter reader's ID, the asset's ID, the asset's type and the day."
        raise InputError(path, cause, record.line)
    _, asset, asset_type, day_or_interval, *_ = record.cells
    if sum(map(str.isdigit, day_or_interval)) > 2:
        return ReadingBlock(record.line, asset, asset_type, 60, day=day_or_interval)
    return ReadingBlock(record.line, asset, asset_type, _minutes(day_or_interval, form, path, record.line))


def _minutes(interval_type: str, form: MeterUpload, path: str, line: int) -> int:
    for name, minutes in form.interval_types.items():
        if header_key(name) == header_key(interval_type):
            return minutes
    known = " or ".join(form.interval_types)
    raise InputError(path, f"the block's type of interval is {quoted(interval_type)}, and not {known}.", line)


def _from_xml(document: Document, form: MeterUpload) -> Iterator[ReadingBlock]:
    names = form.elements
    of_block, of_reading = dict[str, str](), dict[str, str]()
    readings: list[Record] = []
    for element in read_elements(document):
        if element.name == names["block"]:
            interval_type = of_block.get(names["interval_type"])
            minutes = _minutes(interval_type, form, document.path, element.line) if interval_type else None
            asset, asset_type = (of_block.get(names[name], "") for name in ("asset", "asset_type"))
            yield ReadingBlock(element.line, asset, asset_type, minutes, readings=readings)
            of_block, readings = {}, []
        elif element.name == names["reading"]:
            readings.append(Record(element.line, [of_reading.get(names[name], "") for name in ("start", "figure")]))
            of_reading = {}
        elif element.parent is not None and element.parent.name == names["reading"]:
            of_reading[element.name] = element.text
        elif element.parent is not None and element.parent.name == names["block"]:
            of_block[element.name] = element.text

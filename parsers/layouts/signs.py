"""What a plain table shows of itself: its name, its title, what its columns hold, and how far apart its times are."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

from ...specs.headers import header_key
from ..cells import CellError, unwrap
from ..sheet_table import SheetTable
from ..times.moments import read_moment

_STEPS = (60, 30, 15, 10, 5)
# A few stray times are faults in their rows. They do not make it another kind of file.
_SHARE_ON_STEP = 0.75


class Cadence(NamedTuple):
    """The longest step, in `minutes`, that the times are on. Too few times may be on a long step by chance."""

    minutes: int
    is_sure: bool

    def allows(self, minutes: int) -> bool:
        minutes = max(minutes, _STEPS[-1])
        return self.minutes == minutes or (self.minutes > minutes and not self.is_sure)


@dataclass
class TableSigns:
    """`sheet` must be the whole file, since its first rows may all be for one interval."""

    sheet: SheetTable
    _texts: dict[int, list[str]] = field(default_factory=dict)

    @property
    def names(self) -> list[str]:
        """The sheet's, if any, and then the file's. A spreadsheet names a sheet after the CSV that it came from."""
        document = self.sheet.document
        return [*(sheet.name for sheet in document.sheets[:1]), document.source.name]

    @property
    def titles(self) -> list[str]:
        return [next(filter(None, record.cells)) for record in self.sheet.titles]

    def position(self, headers: Sequence[str]) -> int | None:
        """That of the column with any of these `headers`."""
        keys = set(map(header_key, headers))
        return next((at for at, cell in enumerate(self.sheet.header.cells) if header_key(cell) in keys), None)

    def texts(self, headers: Sequence[str]) -> list[str]:
        """The distinct texts under any of these `headers`, in the file's order."""
        at = self.position(headers)
        if at is None:
            return []
        if at not in self._texts:
            header = self.sheet.header.cells[at]
            self._texts[at] = [text for text in map(unwrap, _column(self.sheet, at)) if text not in ("", header)]
        return self._texts[at]

    def cadence(self, headers: Sequence[str]) -> Cadence | None:
        """That of the time stamps under any of these `headers`. None if there is none that can be read."""
        times = set()
        for text in self.texts(headers):
            with suppress(CellError):
                moment = read_moment(text)
                if moment.day and moment.form in ("clock", "date"):
                    times.add((moment.day, moment.label + round(moment.second / 60)))
        if not times:
            return None
        for step in _STEPS:
            if sum(minute % step == 0 for _, minute in times) > _SHARE_ON_STEP * len(times):
                break
        return Cadence(step, is_sure=len(times) > 60 // step)


def _column(sheet: SheetTable, at: int) -> list[str]:
    """The distinct cells of one column. In a text file they are picked out, as splitting every row would be slow."""
    document, last_line = sheet.document, (sheet.units or sheet.header).line
    if document.sheets:
        rows = (record.cells for record in document.records() if record.line > last_line)
        return list(dict.fromkeys(cells[at] for cells in rows if at < len(cells)))
    start = 0
    for _ in range(last_line):
        start = document.data.find(b"\n", start) + 1 or len(document.data)
    sign = re.escape(document.delimiter.encode())
    cell = rb'(?: *"[^"\n]*")*+[^%b\n]*+' % sign
    pattern = re.compile(rb"\n(?:%b%b){%d}(%b)" % (cell, sign, at, cell))
    cells = dict.fromkeys(pattern.findall(document.data, start - 1))
    return list(dict.fromkeys(_unquoted(cell.decode(errors="replace").strip()) for cell in cells))


def _unquoted(cell: str) -> str:
    return cell[1:-1].replace('""', '"').strip() if cell.startswith('"') and cell.endswith('"') else cell

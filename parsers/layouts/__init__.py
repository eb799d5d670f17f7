"""The layouts that a report may have. Each is one module with the three functions of `LayoutReader`."""

from collections.abc import Callable
from typing import Protocol

from ..containers.document import Document
from ..containers.sources import Source
from ..report import Identity, ReportFile
from . import mis, table, worksheet, xml
from .opening import Opening


class LayoutReader(Protocol):
    def recognise(self, opening: Opening) -> bool:
        """Whether the file is in this layout."""

    def identify(self, opening: Opening, load: Callable[[], Document]) -> dict[Source, Identity]:
        """What the file says that it is: one entry for each report in it.

        The opening may hold only the file's first lines. `load` gives all of it, at the cost of reading it.
        """

    def read(self, opening: Opening) -> ReportFile:
        """The whole report. Raises InputError if it cannot be read; lesser faults are in its `problems`."""


# A table goes last, because a row of another layout may look like its header.
_LAYOUTS: tuple[LayoutReader, ...] = (worksheet, mis, table)


def layout_of(opening: Opening) -> LayoutReader | None:
    layouts: tuple[LayoutReader, ...] = (xml,) if opening.document.markup else _LAYOUTS
    return next((layout for layout in layouts if layout.recognise(opening)), None)

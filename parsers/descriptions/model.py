"""What a description says, before anything is made of it."""

from dataclasses import dataclass
from datetime import date


@dataclass(frozen=True)
class DescribedColumn:
    """`text` is all that is said of it, with a line break between paragraphs and bullets. Pasted text has no `page`."""

    header: str
    text: str
    page: int | None


@dataclass(frozen=True)
class DescribedSection:
    """`title` is empty where the report has one section with no name. `note` is what stands under the title.

    A section that is said to be left blank has no columns.
    """

    title: str
    columns: tuple[DescribedColumn, ...]
    note: str = ""


@dataclass(frozen=True)
class DescribedChange:
    """A row of the change summary."""

    text: str
    effective: date | None
    page: int | None


@dataclass(frozen=True)
class Description:
    """`heading` has the lines that show the file's name and first rows. `gaps` say where text is damaged or lost."""

    path: str
    report: str
    title: str
    revision: str
    availability: str
    sections: tuple[DescribedSection, ...]
    changes: tuple[DescribedChange, ...]
    heading: tuple[str, ...] = ()
    gaps: tuple[str, ...] = ()


@dataclass(frozen=True)
class TableRow:
    """A row of the document's own table. `right` is None where one cell spans it. Only pasted text has a `line`."""

    left: str
    right: str | None
    page: int | None = None
    line: int | None = None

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
    """`title` is empty where the report has one section with no name."""

    title: str
    columns: tuple[DescribedColumn, ...]


@dataclass(frozen=True)
class DescribedChange:
    """A row of the change summary."""

    text: str
    effective: date | None
    page: int | None


@dataclass(frozen=True)
class Description:
    path: str
    report: str
    title: str
    revision: str
    availability: str
    sections: tuple[DescribedSection, ...]
    changes: tuple[DescribedChange, ...]

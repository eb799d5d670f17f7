"""The start of a file, from which each layout tells whether the file is its own."""

from dataclasses import dataclass
from itertools import islice

from ...specs import Library
from ..containers.document import Document
from ..containers.records import Record

_HEAD_RECORDS = 60


@dataclass(frozen=True)
class Opening:
    """`head` is the document's first records, if it is no XML or JSON. `library` has the specs that may fit it."""

    document: Document
    head: list[Record]
    library: Library


def opening_of(document: Document, library: Library) -> Opening:
    head: list[Record] = []
    if document.markup:
        return Opening(document, head, library)
    for record in islice(document.records(), _HEAD_RECORDS):
        head.append(record)
        # A file of typed records has shown what it is by its first header, and splitting more would be slow.
        if record.cells[0] == "H" and head[0].cells[0] == "C":
            break
    return Opening(document, head, library)

"""Reading a file that may be a description."""

from pathlib import Path

from ..problems import InputError
from .assembly import assemble
from .model import Description
from .pasted import has_column_heading, pasted_rows
from .pdf import pdf_rows

# The ISO's longest are some 20 pages and under 1 MB. docs/reference/importing.md states the limits.
MOST_BYTES = 20_000_000
_OPENING_BYTES = 20_000


def read_descriptions(path: str) -> list[Description]:
    """Each report that the PDF or text at `path` describes. Raises InputError for any other file, or a scan."""
    data = _bytes(path, MOST_BYTES + 1)
    if len(data) > MOST_BYTES:
        raise InputError(path, f"it is over {MOST_BYTES // 1_000_000} MB, too large for the description of a report.")
    rows = pdf_rows(path, data) if _is_pdf(data) else pasted_rows(path, _decoded(data))
    return assemble(path, rows)


def read_description(path: str) -> Description:
    """As `read_descriptions`, for a document that must describe one report only."""
    first, *others = read_descriptions(path)
    if others:
        raise InputError(path, f"it describes several reports: {first.report}, {others[0].report}.")
    return first


def may_be_description(path: str) -> bool:
    """Whether it is a PDF, or text with a description's column heading. Only its opening is looked at."""
    try:
        opening = _bytes(path, _OPENING_BYTES)
    except InputError:
        return False
    return _is_pdf(opening) or has_column_heading(_decoded(opening))


def _bytes(path: str, most: int) -> bytes:
    if not Path(path).is_file():
        raise InputError(path, "it is not a file." if Path(path).exists() else "there is no such file.")
    try:
        with Path(path).open("rb") as stream:
            return stream.read(most)
    except OSError as error:
        raise InputError(path, f"it cannot be read: {error.strerror}.") from error


def _is_pdf(data: bytes) -> bool:
    return b"%PDF-" in data[:1024]


def _decoded(data: bytes) -> str:
    """Notepad saves as UTF-8, UTF-16 or the Windows code page."""
    if data[:2] in (b"\xff\xfe", b"\xfe\xff"):
        return data.decode("utf-16", "replace")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError as error:
        is_cut_short = error.start >= len(data) - 3
        return data.decode("utf-8-sig" if is_cut_short else "cp1252", "replace")

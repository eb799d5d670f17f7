"""Telling the kinds of workbook apart, and turning whatever their readers raise into a plain refusal."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from ..problems import InputError
from .markup import markup_of
from .packing import ZIP_MAGIC, check_packing
from .sources import Source, out_of_memory
from .workbooks.book import OpenWorkbook, WorkbookError

_OFFICE_MAGIC = b"\xd0\xcf\x11\xe0"
# The type and length of an .xls workbook's first record. Excel up to version 4, and many scripts, write the records
# with no Office file around them.
_BARE_XLS_MAGIC = tuple(bytes([9, version, length, 0]) for version in (0, 2, 4, 8) for length in (4, 6, 8, 16))
BINARY_MAGIC = (*ZIP_MAGIC, _OFFICE_MAGIC, *_BARE_XLS_MAGIC)

_HEAD_BYTES = 1 << 14
_XML_2003 = re.compile(rb"<(?:\w+:)?Workbook\s[^>]*urn:schemas-microsoft-com:office:spreadsheet")
# The XML parser, zlib and the threads each report a lack of memory in their own way.
_NO_MEMORY = re.compile("out of memory|can't allocate memory|can't start new thread", re.IGNORECASE)
_SIGN_IN = re.compile(r"type\s*=\s*[\"']?password", re.IGNORECASE)
_FIGURE_IN_CELL = re.compile(r"<t[dh]\b[^<>]*>(?:\s|<(?!/?t[dhr]\b)[^<>]*>)*+[-$( ]*\.?\d", re.IGNORECASE)


def may_be_text_workbook(source: Source, text: bytes) -> bool:
    """Whether UTF-8 text starts like Excel 2003's XML, or like a web page that was meant to be opened in Excel."""
    head = text[:_HEAD_BYTES]
    markup = markup_of(head)
    if markup == "XML":
        return _XML_2003.search(head) is not None
    is_for_excel = source.unpacked_name.lower().endswith((".xls", ".xlsx")) or b"microsoft-com:office:excel" in head
    return markup == "HTML" and is_for_excel


def open_book(data: bytes, path: str) -> OpenWorkbook | None:
    """`data` starts with `BINARY_MAGIC`, or is text that `may_be_text_workbook`. None if it is a mere web page.

    Each reader is imported here, when it is needed, because most runs meet no workbook.
    """
    if data.startswith((_OFFICE_MAGIC, *_BARE_XLS_MAGIC)):
        from .workbooks.xls import XlsBook

        return XlsBook(data)
    if data.startswith(ZIP_MAGIC):
        return _open_package(data, path)
    from .workbooks.text_books import WebTableBook, Xml2003Book

    text = data.decode(errors="replace")
    if markup_of(data) == "XML":
        return Xml2003Book(text)
    # A login or error page may be laid out as a table too.
    if _SIGN_IN.search(text) or not _FIGURE_IN_CELL.search(text):
        return None
    return WebTableBook(text)


def _open_package(data: bytes, path: str) -> OpenWorkbook:
    from .workbooks.package import Package
    from .workbooks.xlsb import XlsbBook
    from .workbooks.xlsx import XlsxBook

    package = Package(data)
    check_packing(packed=len(data), unpacked=package.unpacked_size, path=path)
    main = package.main_part()
    return XlsbBook(package, main) if main.lower().endswith(".bin") else XlsxBook(package, main)


@contextmanager
def workbook_errors(path: str) -> Iterator[None]:
    """Raise InputError for any failure to read the workbook at `path`."""
    try:
        yield
    except (InputError, ImportError):
        raise
    except WorkbookError as error:
        raise InputError(path, error.cause, error.line, foreign=error.foreign) from None
    except BaseException as error:
        if isinstance(error, MemoryError) or _NO_MEMORY.search(str(error)):
            raise out_of_memory(path) from None
        # The readers let through whatever damage causes, and a panic in calamine is no Exception.
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        raise InputError(path, f"the workbook is corrupt ({type(error).__name__}).") from None

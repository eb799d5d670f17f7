"""Text in whichever encoding as UTF-8."""

import codecs
import re

from ..problems import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DECLARED = re.compile(rb"\s*<\?xml[^>]*encoding\s*=\s*[\"']([\w.-]+)")


def _wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32, by the byte order mark or else by where the zero bytes are."""
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    head = data[:200]
    if head.count(0) * 3 <= len(head):
        return None
    if head[1::2].count(0) > head[::2].count(0):
        return "utf-16-le"
    return "utf-16-be"


def as_utf8(data: bytes, path: str) -> bytes:
    """Text in any of the usual encodings as UTF-8 with no mark. Raises InputError for what is no text."""
    encoding = _wide_encoding(data)
    if encoding:
        data = data.decode(encoding, errors="replace").encode()
    if data.startswith(b"%PDF") or b"\0" in data[:2000].rstrip(b"\0"):
        raise InputError(path, "it is not a text file or a workbook.", foreign=True)
    while data.startswith(codecs.BOM_UTF8):
        data = data[len(codecs.BOM_UTF8) :]
    if data.endswith((b"\x1a", b"\0")):
        data = data.rstrip(b"\x1a\0")
    if not data.isascii():
        try:
            # Not final: the head of a file, or a cut-off one, may end inside a character.
            codecs.getincrementaldecoder("utf-8")().decode(data)
        except UnicodeDecodeError:
            if declared := _declared_encoding(data):
                return data.decode(declared, errors="replace").encode()
            text = data.decode(errors="replace")
            stray = text.count("\ufffd")
            # UTF-8 with a damaged byte still has more good letters beyond ASCII than bad ones.
            mostly_utf8 = len(text) - len(text.encode("ascii", "ignore")) > 2 * stray
            if not mostly_utf8:
                text = data.decode("cp1252", errors="replace")
            return text.encode()
    return data


def xml_encoding(head: bytes) -> str:
    """The encoding of XML that is too large to be held whole, by its first bytes."""
    return _wide_encoding(head) or _declared_encoding(head) or "utf-8-sig"


def _declared_encoding(data: bytes) -> str | None:
    """The code page that an XML declaration names, if there is such a one and the declaration is written in it."""
    declared = _DECLARED.match(data[:200])
    if not declared:
        return None
    try:
        name = codecs.lookup(declared[1].decode()).name
        is_written_in_it = declared[0].decode(name) == declared[0].decode("ascii")
    except (LookupError, ValueError):
        return None
    if not is_written_in_it or name.startswith("utf") or "escape" in name or name == "idna":
        return None
    # What is called Latin-1 or ASCII is in practice Windows' own.
    return "cp1252" if name in ("iso8859-1", "ascii") else name

"""Telling XML, JSON and web pages from delimited text, by how a file starts."""

import re
from typing import Literal

Markup = Literal["XML", "JSON", "HTML"]

_HEAD_BYTES = 1 << 15
# The declaration, instructions, comments and document type that may stand before the first element.
_PROLOG = re.compile(rb"(?:\s+|<\?.*?\?>|<!--.*?-->|<!doctype[^\[>]*(?:\[.*?\]\s*)?>)*+", re.IGNORECASE | re.DOTALL)
_START_TAG = re.compile(rb"<([A-Za-z_\x80-\xff][\w.:\x80-\xff-]*)[\s/>]")
_PAGE_TAGS = {
    *(b"html", b"head", b"body", b"script", b"meta", b"title", b"link", b"style", b"form", b"iframe"),
    *(b"div", b"span", b"table", b"center", b"font", b"p", b"br", b"h1", b"h2", b"h3"),
}
_JSON_OBJECT = rb'\{\s*(?:"(?:[^"\\\n]|\\.)*"\s*:|\})'
_JSON = re.compile(rb'\s*(?:%b|(?:\[\s*)+(?:%b|"|-?\d[\d.]*\s*,\s*[-\d"]|\]\s*\Z))' % (_JSON_OBJECT, _JSON_OBJECT))


def markup_of(data: bytes) -> Markup | None:
    """What UTF-8 text is written in, or None for plain text, such as a table headed `<DATE>,<HOUR>` or `[Prices]`."""
    head = data[:_HEAD_BYTES]
    if _JSON.match(head):
        return "JSON"
    prolog = _PROLOG.match(head)
    assert prolog is not None
    before_root = prolog[0].lower()
    root = _START_TAG.match(head, prolog.end())
    root_name = root[1].lower() if root else b""
    if b"<!doctype html" in before_root or root_name == b"html":
        return "HTML"
    if b"<?xml" in before_root or b"<!doctype" in before_root:
        return "XML"
    if root_name in (b"head", b"body", b"script", b"meta"):
        return "HTML"
    if root is None or not (b"</" in head or b"/>" in head):
        return None
    return "HTML" if root_name in _PAGE_TAGS else "XML"

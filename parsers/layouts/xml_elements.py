"""XML as a stream of elements, each with its line. No tree is built, and no entity is expanded or fetched."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from xml.parsers import expat

from .. import limits
from ..containers.document import Document
from ..problems import InputError

DEEPEST = 100
_CHUNK_BYTES = 1 << 11
_FIRST_ELEMENTS = 40
_CUT_OFF = {
    expat.errors.codes[fault]
    for fault in (
        expat.errors.XML_ERROR_NO_ELEMENTS,
        expat.errors.XML_ERROR_UNCLOSED_TOKEN,
        expat.errors.XML_ERROR_PARTIAL_CHAR,
        expat.errors.XML_ERROR_UNCLOSED_CDATA_SECTION,
    )
}


@dataclass(eq=False, slots=True)
class Element:
    """`name` and the `attributes` have no namespace prefix. Only a leaf, which holds no other element, has `text`."""

    name: str
    line: int
    attributes: dict[str, str]
    parent: "Element | None"
    text: str = ""
    is_leaf: bool = True


@dataclass
class _Collector:
    """Takes the parser's calls, and keeps the elements that have `ended` since they were last taken."""

    path: str
    line: Callable[[], int]
    open: list[Element] = field(default_factory=list)
    ended: list[Element] = field(default_factory=list)

    def start(self, name: str, attributes: dict[str, str]) -> None:
        if len(self.open) >= DEEPEST:
            raise InputError(self.path, f"its elements are nested deeper than the limit of {DEEPEST}.", self.line())
        parent = None
        if self.open:
            parent = self.open[-1]
            parent.is_leaf, parent.text = False, ""
        own = {_local(key): text for key, text in attributes.items() if not key.startswith(("xmlns", "xsi:", "xml:"))}
        self.open.append(Element(_local(name), self.line(), own, parent))

    def text(self, text: str) -> None:
        element = self.open[-1]
        if element.is_leaf:
            element.text += text
            if len(element.text) > limits.LINE_BYTES:
                cause = f"the text of {element.name} is longer than the limit of {limits.LINE_BYTES:,} characters."
                raise InputError(self.path, cause, element.line)

    def end(self, _: str) -> None:
        element = self.open.pop()
        element.text = element.text.strip()
        self.ended.append(element)

    def entity(self, *_: object) -> None:
        raise InputError(self.path, "it has XML entities of its own, which Tieout does not expand.", self.line())


def _local(name: str) -> str:
    return name.rpartition(":")[2]


def _pieces(document: Document) -> Iterator[bytes]:
    """Small, so that little is parsed when only the opening is wanted. The last is empty."""
    for chunk in document.chunks():
        yield from (chunk[at : at + _CHUNK_BYTES] for at in range(0, len(chunk), _CHUNK_BYTES))
    yield b""


def read_elements(document: Document) -> Iterator[Element]:
    """Each element as it ends, so children come before their parent.

    Raises InputError, after the elements before it, where the XML is cut off, malformed or past a limit. The message
    never quotes the file's text.
    """
    path, lines_before = document.path, 0
    parser = expat.ParserCreate("utf-8")
    collector = _Collector(path, lambda: lines_before + parser.CurrentLineNumber)
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = collector.start, collector.end
    parser.CharacterDataHandler = collector.text
    parser.EntityDeclHandler = parser.SkippedEntityHandler = collector.entity
    end = last_progress = 0
    for piece in _pieces(document):
        is_last = not piece
        if not end:
            # The parser allows no blank line before the declaration.
            lines_before += piece.count(b"\n") - piece.lstrip().count(b"\n")
            piece = piece.lstrip()
        end += len(piece)
        try:
            parser.Parse(piece, is_last)
        except expat.ExpatError as error:
            yield from collector.ended
            raise InputError(path, _cause(error, collector.open), lines_before + error.lineno) from None
        if collector.ended:
            last_progress = end
        elif end - last_progress > 10 * limits.LINE_BYTES:
            # One endless tag or comment would be scanned again with every chunk.
            raise InputError(path, f"no element ends within {10 * limits.LINE_BYTES:,} bytes.", collector.line())
        yield from collector.ended
        collector.ended.clear()


def _cause(error: expat.ExpatError, open_elements: list[Element]) -> str:
    if error.code in _CUT_OFF:
        inside = f" inside {open_elements[-1].name}" if open_elements else ""
        return f"the XML is cut off{inside}, so none of it was checked. Download it again."
    return f"the XML is malformed ({expat.ErrorString(error.code)}), so none of it was checked."


def first_texts(document: Document) -> tuple[str, dict[str, str]]:
    """The root's name, and the first text of each name among the opening elements.

    The document may be only a file's start. Raises InputError only if not one element can be read.
    """
    root, texts = "", dict[str, str]()
    try:
        for count, element in enumerate(read_elements(document)):
            if count == _FIRST_ELEMENTS:
                break
            texts.setdefault(element.name, element.text)
            outer: Element | None = element
            while outer is not None:
                texts = outer.attributes | texts
                root, outer = outer.name, outer.parent
    except InputError as error:
        if not root:
            error.foreign = not document.source.name.lower().endswith(".xml")
            raise
    return root, texts

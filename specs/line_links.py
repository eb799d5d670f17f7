"""A link: one line of settings that says which columns of which report an invoice line bills.

    "Regulation" = "SR_REGSUMMARY: Regulation Credit - Regulation Charge"

A figure is paid to the customer unless a minus stands before its header. After the report's name may come a section's,
and the word "monthly". "where Header = text" at its end keeps to some rows. A link becomes one of the spec's
line items.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass

from .errors import SpecError, suggest
from .headers import header_key
from .inherit import borrow
from .keys import Toml

CONFIRMED, INFERRED = "links", "inferred_links"
_MONTHLY = "monthly"
_FORM = re.compile(r"\s*(?P<report>[A-Za-z]\w*)\s*(?P<more>(?:,\s*\w+\s*)*):\s*(?P<columns>\S.*?)\s*", re.DOTALL)
_WHERE = re.compile(r'(?P<columns>.+) where (?P<header>[^=]+?) = (?P<text>[^"\\]+)')
_BETWEEN_COLUMNS = re.compile(r" ([+-]) ")

# Each column's sign, by its name.
Signs = dict[str, int]


class LinkError(SpecError):
    """A link that the user stated does not fit its report. The fault is in the settings, not in any report."""


@dataclass(frozen=True)
class LineLink:
    """`columns` is the text after the colon. `section` is empty unless several have those headers.

    `where` is the header of a text column and the text of the rows that count, if not all do.
    """

    line: str
    report: str
    columns: str
    section: str = ""
    monthly: bool = False
    confirmed: bool = False
    path: str = ""
    where: tuple[str, str] | None = None

    @property
    def text(self) -> str:
        place = ", ".join(filter(None, (self.report, self.section, _MONTHLY if self.monthly else "")))
        rows = f" where {self.where[0]} = {self.where[1]}" if self.where else ""
        return f"{place}: {self.columns}{rows}"


def columns_text(terms: Iterable[tuple[str, int]]) -> str:
    """Headers with their signs, as a link has them."""
    text = " ".join(f"{'+' if sign > 0 else '-'} {header}" for header, sign in terms)
    return text[2:] if text.startswith("+") else f"-{text[2:]}"


def holds_links(toml: Toml) -> bool:
    return CONFIRMED in toml or INFERRED in toml


def links_in(toml: Toml, path: str) -> Iterator[LineLink]:
    """Raises SpecError for one that is not of the form."""
    for table in (INFERRED, CONFIRMED):
        entries = toml.get(table, {})
        if not isinstance(entries, dict):
            raise SpecError(f"{path}: '{table}' must be a table, with a line for each link.")
        for line, text in entries.items():
            parts = _FORM.fullmatch(text) if isinstance(text, str) else None
            if parts is None:
                raise SpecError(f'{path}: the link for "{line}" must have the form "REPORT: Header".')
            more = re.findall(r"\w+", parts["more"])
            section = next((word for word in more if word != _MONTHLY), "")
            report, confirmed = parts["report"].upper(), table == CONFIRMED
            columns, where = parts["columns"], None
            if rows := _WHERE.fullmatch(columns):
                columns, where = rows["columns"], (rows["header"], rows["text"])
            yield LineLink(line, report, columns, section, _MONTHLY in more, confirmed, path, where)


def in_force(links: Iterable[LineLink]) -> list[LineLink]:
    """One for each line. What the user has confirmed comes before what was inferred."""
    ranked = sorted(links, key=lambda link: link.confirmed)
    return list({header_key(link.line): link for link in ranked}.values())


def with_links(spec: Toml, links: Iterable[LineLink], toml_of: Callable[[str], Toml]) -> Toml:
    """A spec with a line item for each link. An inferred link that no longer fits the spec is passed over."""
    for link in links:
        try:
            section, signs = _place_of(link, spec, toml_of)
            rows = _rows_of(link, borrow(link.report, section, toml_of, link.path)["columns"])
            spec = spec | {
                "line_items": _with_item(spec.get("line_items", []), link, {"section": section} | rows, signs)
            }
        except SpecError as error:
            if link.confirmed:
                raise LinkError(str(error)) from None
            continue
        if link.monthly:
            spec = spec | {"period": "month"}
    return spec


def _place_of(link: LineLink, spec: Toml, toml_of: Callable[[str], Toml]) -> tuple[str, Signs]:
    fits: dict[str, Signs] = {}
    headers: set[str] = set()
    for name in spec.get("sections", {}):
        if link.section in ("", name):
            columns = borrow(link.report, name, toml_of, link.path).get("columns", {})
            dollars = {column["header"]: name for name, column in columns.items() if _is_dollars(column)}
            headers |= dollars.keys()
            if signs := _signs(link.columns, {header_key(header): name for header, name in dollars.items()}):
                fits[name] = signs
    start = f'{link.path}: the link for "{link.line}"'
    if not fits:
        place = f"section '{link.section}' of {link.report}" if link.section else link.report
        raise SpecError(f"{start}: {place} has no dollars headed '{link.columns}'{suggest(link.columns, headers)}")
    if len(fits) > 1:
        example = f"{link.report}, {next(iter(fits))}: {link.columns}"
        raise SpecError(f'{start} fits the sections {" and ".join(fits)}. Name one, as in "{example}".')
    return next(iter(fits.items()))


def _rows_of(link: LineLink, columns: Toml) -> Toml:
    """A line item's key for the rows that count."""
    if link.where is None:
        return {}
    header, text = link.where
    for name, column in columns.items():
        if header_key(column.get("header", "")) == header_key(header):
            return {"when": f'{name} == "{text}"'}
    headers = [column["header"] for column in columns.values() if "header" in column]
    raise SpecError(
        f"{link.path}: the link for \"{link.line}\": there is no column '{header}'{suggest(header, headers)}"
    )


def _is_dollars(column: Toml) -> bool:
    return column.get("unit") == "$" and "header" in column


def _signs(text: str, names: Mapping[str, str]) -> Signs | None:
    """A header may itself hold a plus or a dash, so the longest that is known is taken first."""
    pieces = ["-" if text.startswith("-") else "+", *_BETWEEN_COLUMNS.split(text.removeprefix("-"))]
    signs: Signs = {}
    while pieces:
        ends = range(len(pieces), 1, -2)
        end = next((end for end in ends if header_key(" ".join(pieces[1:end])) in names), None)
        if end is None:
            return None
        signs[names[header_key(" ".join(pieces[1:end]))]] = 1 if pieces[0] == "+" else -1
        pieces = pieces[end:]
    return signs


def _with_item(items: list[Toml], link: LineLink, place: Toml, signs: Signs) -> list[Toml]:
    """Columns that are billed already keep their line item, which gains the line's name, or they count twice."""
    basis = "observed" if link.confirmed else "inferred"
    billing = [item for item in items if item["section"] == place["section"] and signs.keys() & set(item["columns"])]
    if "when" in place:
        billing = [item for item in billing if item.get("when") in (None, place["when"])]
    if not billing:
        by_sign = {"credit": 1, "charge": -1}
        columns = {kind: [name for name in signs if signs[name] == sign] for kind, sign in by_sign.items()}
        entry = place | {"name": link.line, "basis": basis}
        return [*items, *(entry | {"columns": names, "positive": kind} for kind, names in columns.items() if names)]
    billed = {name: -1 if item.get("positive") == "charge" else 1 for item in billing for name in item["columns"]}
    name = billing[0]["name"]
    if billed != signs or billing[0].get("when") != place.get("when"):
        raise SpecError(f'{link.path}: the link for "{link.line}" is to dollars that are billed already, as "{name}".')
    renamed = []
    for item in items:
        if item["name"] == name:
            item = item | {"aliases": [*item.get("aliases", ()), link.line], "basis": basis}
        renamed.append(item)
    return renamed

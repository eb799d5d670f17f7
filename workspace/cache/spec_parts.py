"""Addresses for the library's specs, markets and their parts, so that no entry need hold a copy of one."""

from collections.abc import Iterator, Sequence
from typing import Any

from ...specs import Column, Library, LineItem, Market, Rule, Section, Spec
from ...specs.markets import no_market

SPEC_PARTS = frozenset({Spec, Market, Section, Column, Rule, LineItem})
Address = tuple[Any, ...]


class SpecParts:
    """An address holds only for a library with the same specs, which every key of the cache includes."""

    def __init__(self, library: Library) -> None:
        self._library = library
        self._indexed: set[str] = set()
        self._addresses: dict[int, Address] = {id(market): ("market", market.name) for market in library.markets}
        self._addresses[id(no_market())] = ("no market",)

    def address(self, part: object) -> Address | None:
        """None for one that is not the library's, such as a section that was made up from a file's headers."""
        if id(part) not in self._addresses:
            for spec in self._library.compiled():
                if spec.report not in self._indexed:
                    self._indexed.add(spec.report)
                    for known, address in _parts_of(spec):
                        self._addresses.setdefault(id(known), address)
        return self._addresses.get(id(part))

    def at(self, address: Sequence[Any]) -> object:
        match address:
            case ["no market"]:
                return no_market()
            case ["market", name]:
                return self._library.markets.named(name, "the cache")
            case ["whole", report]:
                return self._library.spec(report)
            case ["market of", report]:
                return self._library.spec(report).market
            case ["line item", report, place]:
                return self._library.spec(report).line_items[place]
            case ["section", report, section]:
                return self._library.spec(report).sections[section]
            case ["column", report, section, column]:
                return self._library.spec(report).sections[section].columns[column]
            case ["rule", report, section, column, place]:
                return self._library.spec(report).sections[section].rules[column][place]
        raise LookupError(address)


def _parts_of(spec: Spec) -> Iterator[tuple[object, Address]]:
    report = spec.report
    yield spec, ("whole", report)
    yield spec.market, ("market of", report)
    for place, item in enumerate(spec.line_items):
        yield item, ("line item", report, place)
    for title, section in spec.sections.items():
        yield section, ("section", report, title)
        for name, column in section.columns.items():
            yield column, ("column", report, title, name)
        for name, rules in section.rules.items():
            for place, rule in enumerate(rules):
                yield rule, ("rule", report, title, name, place)

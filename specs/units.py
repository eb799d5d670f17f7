"""The units that Tieout knows: how reports print them, and how own figures are converted to them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

Measure = Literal["energy", "power", "share", "price"]

# The units that a spec may name without defining them.
PRINTED_DECIMALS = {"$": 2, "$/MWh": 2, "$/MW": 2, "MWh": 3, "MW": 3, "%": 4, "ratio": 6, "count": 0}


@dataclass(frozen=True)
class Unit:
    """`size` is in the base unit of its measure: MWh, MW, percent or $/MWh."""

    name: str
    measure: Measure
    size: float

    @property
    def is_quantity(self) -> bool:
        return self.measure in ("energy", "power")

    def converts_to(self, other: "Unit") -> bool:
        return self.measure == other.measure or (self.is_quantity and other.is_quantity)

    def level(self, minutes: int) -> float:
        """One of this unit in an interval of `minutes`, as a figure that can be averaged: MW for a quantity."""
        if self.measure == "energy":
            return self.size * 60 / minutes
        return self.size


PERCENT = Unit("%", "share", 1)
FRACTION = Unit("fraction", "share", 100)
UNITS = (
    Unit("MWh", "energy", 1),
    Unit("kWh", "energy", 1e-3),
    Unit("MW", "power", 1),
    Unit("kW", "power", 1e-3),
    Unit("Wh", "energy", 1e-6),
    Unit("GWh", "energy", 1e3),
    PERCENT,
    FRACTION,
    Unit("$/MWh", "price", 1),
    Unit("$/kWh", "price", 1000),
    Unit("cents/kWh", "price", 10),
)
_BY_NAME = {unit.name.casefold(): unit for unit in UNITS}
_ALIASES = {
    "percent": "%",
    "percentage": "%",
    "pct": "%",
    "ratio": "fraction",
    "usd/mwh": "$/mwh",
    "c/kwh": "cents/kwh",
    "¢/kwh": "cents/kwh",
    "mwhr": "mwh",
    "kwhr": "kwh",
    "amw": "mw",
}
_TYPE_OR_UNIT = re.compile(r"(?i)[(\[]?(?:string|number|date|hour end.*|interval .*|[$%].*|usd|[mk]wh?\b.*)[)\]]?")
_AVERAGE = re.compile(r"\b(?:average|avg|mean|in)\b\.?|\s")
_BRACKETED = re.compile(r"\s*[(\[]([^()\[\]]*)[)\]]")
_LAST_WORD = re.compile(r"(.*?)(?:[ _,-]+(?:in )?|^)([^ _,-]+)")
_FIRST_WORD = re.compile(r"([^ _]+)[ _]+(.*)")


def read_unit(text: str) -> Unit | None:
    """None for text that is no unit known here."""
    name = _AVERAGE.sub("", text.casefold()).strip("()[]")
    return _BY_NAME.get(_ALIASES.get(name, name))


def is_units_row(cells: Sequence[str]) -> bool:
    """Whether a row is the kind that gives each column's unit, or its type."""
    if any(sign.isdigit() for cell in cells for sign in cell):
        return False
    return any(_TYPE_OR_UNIT.fullmatch(cell) or read_unit(cell) for cell in cells)


def split_unit(header: str) -> tuple[str, Unit | None]:
    """A header without its unit, and that unit: "Load (kWh)", "load_kwh" and "kWh Load" all name Load."""
    for bracket in _BRACKETED.finditer(header):
        if unit := read_unit(bracket[1]):
            return (header[: bracket.start()] + header[bracket.end() :]).strip(), unit
    if (last := _LAST_WORD.fullmatch(header)) and (unit := read_unit(last[2])):
        return last[1], unit
    if (first := _FIRST_WORD.fullmatch(header)) and (unit := read_unit(first[1])):
        return first[2], unit
    return header, None

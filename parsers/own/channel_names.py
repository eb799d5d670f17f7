"""What the name of a meter's channel says of it. A channel is one of the things that a meter records."""

import re

from ...specs.units import Unit, split_unit

_NOT_ENERGY = re.compile(
    r"\b(?:[km]?va(?:r?h?|rs|rhr)|reactive|apparent|power ?factor|pf|k?volts?|voltage|kv|amps?|amperes?|amperage"
    r"|frequency|hz|phase angle|k?qh)\b"
)
# In any column but one of units, these are as likely to mean actual and validated.
_BARE_SYMBOLS = ("v", "a", "vh", "ah", "v2h", "i2h")
_QUALIFIERS = {
    *("power", "energy", "demand", "usage", "delivered", "del", "received", "rec", "import", "export", "net"),
    *("lead", "leading", "lag", "lagging", "avg", "average", "max", "peak", "phase", "a", "b", "c", "v", "current"),
}
_INFLOW = re.compile(r"\b(?:consum\w*|deliver\w*|del|dlv|imports?|imported|forward|fwd|inflow|usage|load|in)\b")
_OUTFLOW = re.compile(r"\b(?:surplus|receiv\w*|rec|rcv|exports?|exported|reverse|rev|outflow|generat\w*|gen|out)\b")
_NET = re.compile(r"\b(?:net|total)\b")


def words_of(name: str) -> str:
    return re.sub(r"[\W_]+", " ", name.casefold()).strip()


def is_not_energy(name: str, *, is_unit: bool = False) -> bool:
    """Whether a name is that of reactive power, a power factor, volts or the like."""
    words = words_of(name)
    return bool(_NOT_ENERGY.search(words)) or (is_unit and (words in _BARE_SYMBOLS or name == "%"))


def is_only_not_energy(header: str) -> bool:
    """Whether a header names such a thing and no more. "Load (kVA)" may be load under the wrong unit."""
    words = words_of(header)
    return is_not_energy(header) and set(_NOT_ENERGY.sub("", words).split()) <= _QUALIFIERS


def unit_in(name: str) -> Unit | None:
    """The unit of energy or power in a name such as "kWh Delivered"."""
    unit = split_unit(name)[1]
    return unit if unit is not None and unit.is_quantity else None


def is_outflow(name: str) -> bool:
    return bool(_OUTFLOW.search(words_of(name)))


def is_inflow(name: str) -> bool:
    return bool(_INFLOW.search(words_of(name))) and not is_outflow(name)


def is_net(name: str) -> bool:
    return bool(_NET.search(words_of(name))) and not is_inflow(name) and not is_outflow(name)

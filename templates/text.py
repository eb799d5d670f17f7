"""Text and amounts as every output shows them."""

import re
from collections.abc import Mapping, Sequence
from datetime import datetime
from decimal import Decimal

from ..validators.findings.dollars import Dollars
from ..validators.findings.finding import Finding, row_place

# Controls, marks that reorder text, and the stand-ins for bytes of a file name that are no characters.
_UNSAFE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_NUMBER = re.compile(r"-?\d+(?:\.\d+)?")
_MOST_SUBACCOUNTS = 3


def visible(text: str) -> str:
    """Text with each control character spelled out, so that it can do nothing to a terminal or a page.

    A line break or a tab becomes a space, so pass one line at a time.
    """
    return _UNSAFE.sub(_spelled_out, text)


def _spelled_out(match: re.Match[str]) -> str:
    character = match[0]
    if character in "\n\t":
        return " "
    return character.encode("unicode_escape").decode()


def inert(text: str) -> str:
    """Text for a CSV cell, with an apostrophe before anything that a spreadsheet would run as a formula."""
    text = visible(text)
    if text.lstrip().startswith(("=", "+", "-", "@")) and not _NUMBER.fullmatch(text):
        return f"'{text}"
    return text


def as_number(text: str | None) -> Decimal | str | None:
    """A figure that travelled as text. An ID, which has leading zeros or too many digits, stays text."""
    if not text or not _NUMBER.fullmatch(text):
        return text
    if len(text) >= 18 or re.match(r"-?0\d", text):
        return text
    return Decimal(text)


def money(amount: Decimal, *, signed: bool = False) -> str:
    """Dollars and cents. A minus always shows; `signed` adds a plus."""
    unsigned = f"${abs(amount):,.2f}"
    if amount < 0:
        return f"-{unsigned}"
    if signed and amount > 0:
        return f"+{unsigned}"
    return unsigned


def favour(amount: Decimal) -> str:
    if amount > 0:
        return "owed to the customer"
    if amount < 0:
        return "owed to the ISO"
    return "owed either way"


def share(part: int, total: int) -> str:
    """A percentage that is never 0% or 100% unless it is exactly that."""
    if not part:
        return "0%"
    if not total or part == total:
        return "100%"
    percent = round(100 * part / total)
    if percent < 1:
        return "under 1%"
    if percent > 99:
        return "over 99%"
    return f"{percent}%"


def figure(value: Decimal | None, like: Decimal | None = None) -> str:
    """With at least as many decimals as the figure that it stands beside."""
    if value is None:
        return "blank"
    if like:
        # A sum of decimals has the places of the longer one.
        value += like * 0
    return f"{value:,f}"


def key_text(key: Mapping[str, str]) -> str:
    return ", ".join(f"{name} {value}" for name, value in key.items() if value)


def difference_text(finding: Finding) -> str:
    """Expected less reported, with its sign."""
    if finding.difference is None:
        return ""
    return f"{finding.difference:+,f}"


def place_text(finding: Finding, last: Finding | None = None) -> str:
    """A finding's day, interval and location. With `last`, those of the stretch from one to the other."""
    place, end = row_place(finding), row_place(last) if last else None
    if place is None:
        words = key_text(finding.key)
    elif end is None or end == place:
        words = str(place)
    else:
        words = place.through(end)
    return ", ".join(filter(None, (str(finding.date or ""), clipped(words, 200))))


def also_in_text(subaccounts: Sequence[str]) -> str:
    if not subaccounts:
        return ""
    if len(subaccounts) == 1:
        return f"also in subaccount {clipped(subaccounts[0], 40)}"
    if len(subaccounts) > _MOST_SUBACCOUNTS:
        return f"also in {len(subaccounts):,} subaccounts"
    return f"also in subaccounts {', '.join(clipped(subaccount, 40) for subaccount in subaccounts)}"


def stamp(version: datetime | None) -> str:
    if not version:
        return ""
    return f"{version:%Y-%m-%d %H:%M:%S} GMT"


def clipped(text: str, most: int) -> str:
    if len(text) <= most:
        return text
    return f"{text[: most - 3]}..."


def other_kinds(worth: Dollars) -> list[str]:
    """The words for what is beside the established dollars, if anything."""
    words = []
    if worth.unconfirmed:
        words.append(f"{money(worth.unconfirmed, signed=True)} unconfirmed")
    if worth.unpriced:
        words.append(f"{worth.unpriced:,} not priced")
    return words


def dollars_text(worth: Dollars) -> str:
    """Each kind on its own. $0.00 is given only when there is nothing of any kind."""
    others = other_kinds(worth)
    if others and not worth.established:
        return ", ".join(others)
    return ", ".join([money(worth.established, signed=True), *others])


def customer_label(customer: str | None) -> str:
    return f"Customer {customer}" if customer else "No customer named"

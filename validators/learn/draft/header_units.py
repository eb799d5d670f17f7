"""A column's unit, from a report's row of units and from the column's header."""

import re

from ....specs.currencies import CODES, SMALL_COINS

_MONEY = {
    "$": r"(?:us|ca?|au?|nz)?\$|usd|cad|aud|nzd|dollars?",
    "EUR": r"€|eur|euros?",
    "GBP": r"£|gbp|pounds",
    "INR": r"₹|inr|rs\.?|rupees?",
    "JPY": r"¥|jpy|yen",
    **{code: code for code in CODES},
    "cents": r"¢|cents?|cts?|c(?= ?/)",
    "p": r"paise|paisa|pence|p(?= ?/)",
}
_QUANTITIES = {unit.casefold(): unit for unit in ("MWh", "kWh", "GWh", "MW", "kW")}
_PERIODS = {"mo": "month", "month": "month", "day": "day", "yr": "year", "year": "year", "week": "week"}

_ANY_MONEY = rf"(?<![a-z])(?P<money>{'|'.join(_MONEY.values())})(?![a-z])"
_ANY_QUANTITY = r"(?P<quantity>[mkg]wh|[mk]w)(?:r|s)?(?![a-z])"
_PER = r"(?:/|(?<![a-z])per(?![a-z]))"
_RATE = re.compile(
    rf"(?:{_ANY_MONEY}[ )(]*)?{_PER} ?{_ANY_QUANTITY}(?:(?:[-/ ]| per )(?P<period>{'|'.join(_PERIODS)})(?![a-z]))?",
    re.IGNORECASE,
)
_MONEY_WORD = re.compile(_ANY_MONEY, re.IGNORECASE)
_QUANTITY_WORD = re.compile(rf"(?<![a-z]){_ANY_QUANTITY}", re.IGNORECASE)
_PERCENT = re.compile(r"%|percent|\bpct\b", re.IGNORECASE)
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_CAMEL_HUMP = re.compile(r"(?<=[a-z]{2})(?=[A-Z])")
_QUALIFIER = re.compile(r" (?:for|at|by|from|before|after|with|without|due to|subject to) .*", re.IGNORECASE)

# What a header's last telling noun says of the column: a Charge Rate is a rate, and a Rate Charge is dollars.
_NOUNS = {
    "$/MWh": r"prices?|lb?mp|component",
    "$": (
        r"amounts?|amt|charges?|credits?|costs?|payments?|settlement|revenues?|fees?|penalty|penalties|refunds?|"
        r"payable|receivable|rent|funds?|interest|compensation|uplift|proceeds|target allocation"
    ),
    "": r"rates?|factor|ratio|count|flag|number|hours|minutes|days|quantity|volume|allocator|period|score|code|type",
}
_NOUN = re.compile(rf"\b(?:{'|'.join(_NOUNS.values())})\b", re.IGNORECASE)


def guess_unit(stated: str, header: str) -> str:
    """`stated` is from the row of units, and decides unless it is blank or says only Number. '' if nothing tells.

    A report may give its prices the unit $, so there the header is asked too.
    """
    words = _CAMEL_HUMP.sub(" ", header).replace("_", " ")
    if stated.casefold() in ("", "number"):
        return _in_header(words, "$")
    if currency := _money_named(stated.strip("() ")):
        by_header = _in_header(words, currency)
        return by_header if "/" in by_header else currency
    return stated


def scale_between(rate: str, quantity: str) -> list[float]:
    """What a quantity times a rate may be multiplied by to give money, by their units. Empty if those do not say."""
    match, measured = _RATE.search(rate), _QUANTITY_WORD.fullmatch(quantity)
    if not match or not measured:
        return []
    watts = {"k": 1e3, "m": 1e6, "g": 1e9}
    scale = watts[measured["quantity"][0].lower()] / watts[match["quantity"][0].lower()]
    if _money_named(match["money"] or "") in SMALL_COINS:
        scale /= 100
    is_yearly = _PERIODS.get((match["period"] or "").lower()) == "year"
    if is_yearly:
        return [scale, scale / 12]
    is_power_at_energy_rate = match["quantity"].lower().endswith("h") and not measured["quantity"].lower().endswith("h")
    return [scale / parts for parts in (1, 2, 4, 12)] if is_power_at_energy_rate else [scale]


def _money_named(text: str) -> str | None:
    spelled = (name for name, pattern in _MONEY.items() if re.match(f"(?:{pattern})/$", f"{text}/", re.IGNORECASE))
    return next(spelled, None)


def _in_header(header: str, usual: str) -> str:
    """`usual` is the currency, unless the header names one."""
    if rate := _RATE.search(header):
        money = rate["money"] or next(iter(_MONEY_WORD.findall(header)), usual)
        period = f"-{_PERIODS[rate['period'].lower()]}" if rate["period"] else ""
        return f"{_money_named(money)}/{_QUANTITIES[rate['quantity'].lower()]}{period}"
    subject = _QUALIFIER.sub("", _BRACKETS.sub("", header))
    noun = _last_noun(subject)
    for part in (*_BRACKETS.findall(header), subject):
        if money := _MONEY_WORD.search(part):
            currency = _money_named(money[0]) or ""
            return f"{currency}/MWh" if noun == "$/MWh" else currency
        # In "MWh Charge" and "Percent Credit", the unit is only part of the name.
        ending = _NOUN.split(subject)[-1] if noun and part is subject else part
        if quantity := _QUANTITY_WORD.search(ending):
            return _QUANTITIES[quantity["quantity"].lower()]
        if _PERCENT.search(ending):
            return "%"
    return noun.replace("$", usual)


def _last_noun(subject: str) -> str:
    """In "Percent of Cost" it is the one before "of", if there is one there."""
    head = subject.partition(" of ")[0]
    if head != subject and (_PERCENT.search(head) or _QUANTITY_WORD.search(head)):
        return ""
    nouns = _NOUN.findall(head) or _NOUN.findall(subject)
    if not nouns:
        return ""
    return next(unit for unit, pattern in _NOUNS.items() if re.fullmatch(pattern, nouns[-1], re.IGNORECASE))

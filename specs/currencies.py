"""The currencies that a column's unit may name. Only `$` is ever billed or priced."""

from collections.abc import Iterable

SIGNS = {"$": "$", "EUR": "€", "GBP": "£", "INR": "₹", "JPY": "¥"}
CODES = ("CHF", "NOK", "SEK", "DKK", "PLN", "CZK", "HUF", "RON", "ZAR", "BRL", "MXN", "PHP", "SGD", "CNY", "KRW")
# Hundredths of a currency. "p" is pence or paise.
SMALL_COINS = ("cents", "p")


def is_currency(unit: str) -> bool:
    """Whether a column in this unit holds amounts of money, in dollars or not."""
    return unit in SIGNS or unit in CODES or unit in SMALL_COINS


def currency_shown(texts: Iterable[str]) -> str:
    """The one currency whose sign these cells carry, or ''."""
    joined = "".join(texts)
    shown = [currency for currency, sign in SIGNS.items() if sign in joined]
    return shown[0] if len(shown) == 1 else ""


def foreign_sign(unit: str) -> str:
    """The sign that a cell in this unit may carry in place of $: € for EUR and for EUR/MWh. '' if there is none."""
    return SIGNS.get(unit.partition("/")[0], "").replace("$", "")

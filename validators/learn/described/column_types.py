"""Guessing a column's type and unit from its header and from what is said of it. Files settle them later."""

import re

from ....parsers.descriptions.model import DescribedColumn
from ..draft.model import Keys

_QUALIFIER = re.compile(r"\(.*?\)|\s(?:for|impacting|in|at|by)\s.*", re.IGNORECASE)
_ID = r"\b(?:id|identifier|ptid)$|\b(?:duns|transaction|contract|reference|invoice|bid) number$"
_LABEL = (
    r"\b(?:name|type|status|flag|class|codes?|description|comments?|determinant|block|reason|indicator|category"
    r"|party|method|direction|month|year|period|zone|location|region)$"
)
_HOUR = r"^(?:trading |settlement )?(?:interval|hour(?: end(?:ing)?)?)$"
_LISTS_VALUES = r"^(?:either|indicates|identifies|designates|name of|the name|code\b)|\u2022 (?:y|yes|true)\b"
_DOLLARS = r"dollars|charges?|credits?|costs?|payments?|revenues?|settlement|penalty|fees?|offer|bid|refunds?"
_ENERGY = r"obligations?|load|generation|imports|exports|interchange|deviations?|purchases|sales|inventory|bilateral"

_WITHOUT_UNIT: Keys = {"decimals": 3}
# The first that fits counts. The last word of a header says most: a Cost Rate is a rate, and a Load Cost is dollars.
_BY_HEADER: tuple[tuple[str, Keys], ...] = (
    (r"\b(?:lmp|component)$", {"unit": "$/MWh"}),
    (r"\b(?:rate|price)$", {"decimals": 2}),
    (r"\b(?:ownership|allocation) share$|\bpercent(?:age)?$|%", {"unit": "%"}),
    (r"\b(?:factor|ratio|share|score)$", _WITHOUT_UNIT),
    (r"\bmwhs?\b", {"unit": "MWh"}),
    (r"\bmws?\b|\bcapacity (?:\w+ )?obligation$", {"unit": "MW"}),
    (rf"\b(?:{_DOLLARS})(?: unadjusted| adjustments?| allocation| distribution| amount)?$", {"unit": "$"}),
    (rf"\b(?:{_ENERGY})(?: absolute value)?$", {"unit": "MWh"}),
    (r"\b(?:count|intervals|hours|days|minutes)$", {"decimals": 0}),
)
_BY_TEXT: tuple[tuple[str, Keys], ...] = (
    (r"^dollars per", {"decimals": 2}),
    (r"\bkwh\b", {"unit": "kWh", "decimals": 0}),
    (r"\bmwhs?\b", {"unit": "MWh"}),
    (r"^(?:the )?number of", {"decimals": 0}),
    (r"\$|\bdollars?\b|financial assurance|multiplied by the [\w -]*price", {"unit": "$"}),
    (r"\bmws?\b", {"unit": "MW"}),
    (
        rf"\b(?:total|sum|amount|product|average|quantity|energy|capability|min|max|x|{_DOLLARS})\b|[+*=]",
        _WITHOUT_UNIT,
    ),
)


def column_keys(column: DescribedColumn) -> Keys:
    """Its header, and its type or unit. What gives no sign of being a number or a time is text, which any cell is."""
    header, said = column.header.casefold(), " ".join(column.text.casefold().split())
    noun = _QUALIFIER.sub("", header).strip()
    return {"header": column.header} | (_label(noun, said) or _number(header, noun, said) or {"type": "text"})


def _label(noun: str, said: str) -> Keys | None:
    if re.search(_ID, noun):
        return {"type": "id"}
    if re.search(_HOUR, noun):
        return _interval(noun, said)
    if re.search(r"date ?/ ?(?:time|hour)|date and (?:time|hour)", said[:60]) or re.search(r"\b(?:time|/hour)$", noun):
        # Reports print these in several ways, and the descriptions do not say which.
        return {"type": "text"}
    if re.search(r"\b(?:date|day)$", noun) and " per " not in noun:
        return {"type": "date"}
    if re.search(_LABEL, noun) or re.search(_LISTS_VALUES, said):
        return {"type": "text"}
    return None


def _interval(noun: str, said: str) -> Keys:
    if noun.endswith("interval") and re.search(r"\b(?:five|5)[- ]minute", said):
        return {"type": "five_minute"}
    if noun.endswith("interval") and re.search(r"\b(?:fifteen|15)[- ]minute", said):
        return {"type": "interval", "minutes": 15}
    return {"type": "hour_ending"}


def _number(header: str, noun: str, said: str) -> Keys | None:
    if stated := re.search(r"\((\$|\$/MWh|MWh|MW|%)\)", header, re.IGNORECASE):
        return {"unit": stated[1].replace("mw", "MW")}
    for text, hints in ((noun, _BY_HEADER), (said, _BY_TEXT)):
        for pattern, keys in hints:
            if re.search(pattern, text):
                return dict(keys)
    return None


def is_number(keys: Keys) -> bool:
    return "header" in keys and keys.get("type", "number") == "number"

"""A figure in a page of HTML tables, which Excel and LibreOffice write as it is shown, and in full beside that."""

import math
import re
from collections.abc import Iterator, Mapping

from .cell_text import number_text, shown_by

# One figure, with any sign, currency or unit around it.
_FIGURE = re.compile(r"\D*?([.,]?\d(?:[\d.,'\u2019 ]*\d)?)(?:\.?[eE]([-+]?\d{1,3}))?\D*")
_WHOLE_PART = re.compile(r"\d*|[1-9].*\D\d{3}")
_FRACTION = re.compile(r"\D*(?:(\d{1,15}) )?(\d{1,5}) ?/ ?([1-9]\d{0,4})\D*")
# An accounting format's dash, the #### of a narrow column, or a format that shows nothing.
_NO_FIGURE = re.compile(r"\W*|[A-Z]{1,3}\W*-\W*|\W*-\W*[A-Z]{3}")
# A format may show thousands, millions or billions.
_SCALES = (1, 1e-3, 1e-6, 1e-9)


def in_full(shown: str, attributes: Mapping[str, str | None]) -> str:
    """A cell's text, with its full value in place of the `shown` one where that is a rounding of it.

    A date or a time has a value beside it too, and stays as it is shown.
    """
    try:
        value = float(attributes.get("x:num") or attributes.get("sdval") or "")
    except ValueError:
        return shown
    # The format `hh` shows midnight as 00, which would pass for any value in billions.
    if not math.isfinite(value) or (shown == "00" and value >= 1):
        return shown
    # LibreOffice gives the format, after two codes for languages.
    number_format = "".join((attributes.get("sdnum") or "").split(";", 2)[2:])
    if _NO_FIGURE.fullmatch(shown) or (number_format and "%" in shown):
        return number_text(value, shown_by(number_format))
    if "%" in shown and _is_rounding(shown, value * 100):
        return number_text(value, "percent")
    if any(_is_rounding(shown, value * scale) for scale in _SCALES):
        return number_text(value)
    return shown


def _is_rounding(shown: str, value: float) -> bool:
    # Excel keeps 15 digits, and binary fractions blur an exact half.
    return any(abs(figure - abs(value)) <= step / 2 + abs(value) * 1e-14 for figure, step in _interpretations(shown))


def _interpretations(shown: str) -> Iterator[tuple[float, float]]:
    """Each figure that the text may stand for, without its sign, and the step between figures that are shown so."""
    if fraction := _FRACTION.fullmatch(shown):
        whole, above, below = (int(part or 0) for part in fraction.groups())
        yield whole + above / below, 1 / below
    elif figure := _FIGURE.fullmatch(shown):
        for decimal_sign in ".,":
            before, _, after = figure[1].partition(decimal_sign)
            if not _WHOLE_PART.fullmatch(before):
                continue
            before, after = re.sub(r"\D", "", before), re.sub(r"\D", "", after)
            exponent = int(figure[2] or 0) - len(after)
            yield float(f"{before}{after}e{exponent}"), float(f"1e{exponent}")

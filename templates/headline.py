"""The few facts that a reader needs first, in the same words for every format."""

from dataclasses import dataclass

from ..parsers.problems import plural
from ..validators.findings.result import CommandResult
from .views import view_of
from .views.base import Fact, Tone

_MOST_CUSTOMERS = 2


@dataclass(frozen=True)
class Headline:
    title: str
    subject: str
    tone: Tone
    verdict: str
    facts: tuple[Fact, ...]
    by_customer: tuple[Fact, ...]


def headline(result: CommandResult) -> Headline:
    """The top of every output for a result.

    There are always three facts: the dollars, what was found, and how much was covered. The words can hold text
    from the files, which the caller must make safe for its format.
    """
    view = view_of(result)
    tone, verdict = view.verdict()
    return Headline(
        title=view.title,
        subject=_subject(result),
        tone=tone,
        verdict=verdict,
        facts=(view.dollars_fact(), view.found_fact(), view.extent_fact()),
        by_customer=tuple(view.customer_facts()),
    )


def _subject(result: CommandResult) -> str:
    parts = _customers(result)
    days = sorted({file.date for file in result.files if file.date and file.status != "invoice"})
    if len(days) > 1:
        parts.append(f"{days[0]} to {days[-1]}")
    elif days:
        parts.append(str(days[0]))
    parts.append(plural(len(result.files), "file"))
    return ", ".join(parts)


def _customers(result: CommandResult) -> list[str]:
    names = {file.customer: file.customer_name for file in result.files if file.customer}
    if len(names) > _MOST_CUSTOMERS:
        return [plural(len(names), "customer")]
    return [f"{name} ({number})" if name else f"Customer {number}" for number, name in names.items()]

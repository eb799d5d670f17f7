"""The words and records for how many of the billed dollars were checked."""

from collections.abc import Iterator
from decimal import Decimal

from ...parsers.problems import plural
from ...validators.findings.coverage import BilledDollars, DollarCoverage
from ..text import money, share
from .base import Fact
from .fields import PlainRecord, pick

_PARTS = ("billed", "recomputed", "estimated", "not_checked")
_MOST_ITEMS = 2
_MOST_COLUMNS = 2


def percent(part: Decimal, whole: Decimal) -> str:
    return share(int(part * 100), int(whole * 100))


def billed_fact(total: BilledDollars) -> Fact:
    recomputed = f"{money(total.recomputed)} of {money(total.billed)} billed, gross"
    if total.inferred:
        recomputed += f", {money(total.inferred)} of it under inferred rules"
    detail = f"{recomputed}; {money(total.estimated)} only estimated; {money(total.not_checked)} not checked"
    return Fact(label="Dollars recomputed", value=percent(total.recomputed, total.billed), detail=detail)


def download_text(coverage: DollarCoverage) -> str | None:
    best = coverage.best_download()
    if best is None:
        return None
    report, amount = best
    return f"{report}, to check up to {money(amount)} more"


def billed_lines(coverage: DollarCoverage, *, everything: bool) -> Iterator[str]:
    """For the terminal. One line item alone gets no line, since the headline has its figures."""
    items = [(item, part) for item, part in coverage.line_items() if part.billed]
    if len(items) > 1:
        listed = items if everything or len(items) == _MOST_ITEMS + 1 else items[:_MOST_ITEMS]
        for item, part in listed:
            yield f"{item}: {_shares(part)}"
        rest = [part for _, part in items[len(listed) :]]
        if rest:
            yield f"{plural(len(rest), 'other line item')}: {_shares(sum(rest, BilledDollars()))}"
    trusted = coverage.taken_on_trust()
    if trusted:
        shown = trusted if everything else trusted[:_MOST_COLUMNS]
        names = []
        for column, amount in shown:
            is_shared = sum((other.report, other.column) == (column.report, column.column) for other, _ in trusted) > 1
            item = f"{column.line_item}, " if is_shared else ""
            names.append(f"{column.column} in {column.report} ({item}{money(amount)})")
        if len(shown) < len(trusted):
            names.append(f"and {plural(len(trusted) - len(shown), 'other column')}")
        yield f"Taken on trust: {'; '.join(names)}"
    download = download_text(coverage)
    if download:
        yield f"Download next: {download}"


def _shares(part: BilledDollars) -> str:
    kinds = {"recomputed": part.recomputed, "only estimated": part.estimated, "not checked": part.not_checked}
    shares = (f"{percent(amount, part.billed)} {kind}" for kind, amount in kinds.items() if amount)
    return f"{money(part.billed)} billed, {', '.join(shares)}"


def billed_totals(coverage: DollarCoverage) -> PlainRecord:
    best = coverage.best_download()
    return {
        "dollars": pick(coverage.total, _PARTS),
        "recomputed_inferred": coverage.total.inferred,
        "best_download": {"report": best[0], "dollars": best[1]} if best else None,
    }


def line_item_records(coverage: DollarCoverage) -> Iterator[PlainRecord]:
    for item, part in coverage.line_items():
        yield {"line_item": item, **pick(part, _PARTS), "recomputed_inferred": part.inferred}


def trusted_records(coverage: DollarCoverage) -> Iterator[PlainRecord]:
    for column, amount in coverage.taken_on_trust():
        yield {**column._asdict(), "dollars": amount}

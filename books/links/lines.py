"""The invoice lines that no spec covers, as a search for links needs them."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from ...parsers.invoices.model import Invoice
from ...specs import Library, Market
from ...specs.headers import header_key, id_key
from ...specs.markets import no_market
from ...workspace.settings import Settings
from ..invoices.groups import LineNames, days_between


@dataclass(frozen=True)
class UncoveredLine:
    """What one invoice bills under one name for some `days`, in cents that are positive when the ISO pays."""

    customer: str | None
    invoiced: date | None
    days: tuple[date, ...]
    cents: int


def uncovered_lines(
    invoices: Iterable[Invoice], library: Library, settings: Settings
) -> tuple[dict[str, list[UncoveredLine]], set[str]]:
    """Those lines by their name, and the reports that bill the other lines.

    Resettlements are left out: they bill a difference, and the first bill of a day is enough to go by.
    """
    names = LineNames(library, [])
    cents: dict[tuple[str, str | None, date | None, tuple[date, ...]], int] = {}
    spellings: dict[str, str] = {}
    covered: set[str] = set()
    for invoice in (invoice for invoice in invoices if invoice.spec is None):
        groups = names.groups(invoice.lines)
        covered |= {group.spec.report for group in groups if group.spec}
        market = invoice.market or next((group.spec.market for group in groups if group.spec), no_market())
        is_charge = (
            invoice.sign_is_stated or (invoice.positive or settings.invoice_sign or market.invoice.positive) == "charge"
        )
        customer = next((line.customer for line in invoice.lines if line.customer), settings.customer)
        if settings.customer and id_key(customer or "") != id_key(settings.customer):
            continue
        for group in (group for group in groups if group.item is None and group.role == "original"):
            days, name = tuple(days_between(*group.period())), " ".join(group.lines[0].item.split())
            if days and header_key(name) and not _is_resettled(days[-1], invoice.date, market):
                key = (spellings.setdefault(header_key(name), name), customer, invoice.date, days)
                cents[key] = cents.get(key, 0) + int(group.amount * 100) * (-1 if is_charge else 1)
    lines: dict[str, list[UncoveredLine]] = {}
    for (name, customer, invoiced, days), amount in cents.items():
        if amount:
            lines.setdefault(name, []).append(UncoveredLine(customer, invoiced, days, amount))
    return lines, covered


def _is_resettled(last: date, invoiced: date | None, market: Market) -> bool:
    after_days = market.invoice.resettled_after_days
    return invoiced is not None and after_days is not None and (invoiced - last).days > after_days

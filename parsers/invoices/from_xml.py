"""An invoice that was read from XML, each of whose lines bills one statement."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from ...specs.xml_form import XmlFields
from ..layouts.xml_fields import Field
from ..problems import InputError
from ..report import ReportFile
from .model import Invoice, InvoiceLine, InvoiceTotal


def invoice_in(report: ReportFile) -> Invoice:
    """Raises InputError if the report's spec is not that of an invoice."""
    spec = report.spec
    if spec is None or spec.xml is None or not spec.xml.is_invoice:
        raise InputError(report.path, f"it is {report.identity.report}, and not an invoice. Name the invoice first.")
    fields = spec.xml.fields
    return Invoice(
        path=report.path,
        number=Field(report, fields.number).text() or None,
        date=Field(report, fields.issued).date(),
        sign_is_stated=False,
        lines=tuple(_lines(report, fields)),
        totals=tuple(_totals(report, fields)),
        spec=spec,
    )


def _lines(report: ReportFile, fields: XmlFields) -> Iterator[InvoiceLine]:
    amounts, statements = Field(report, fields.line_amount), Field(report, fields.line_statement)
    kinds, days, runs = (Field(report, name) for name in (fields.line_kind, fields.line_day, fields.line_run))
    for row in range(len(amounts)):
        yield InvoiceLine(
            line=amounts.line(row),
            item=statements.text(row) or kinds.text(row),
            kind=kinds.text(row),
            start=days.date(row),
            end=days.date(row),
            ends_at_midnight=False,
            amount=_to_cents(amounts.number(row)),
            customer=report.identity.customer,
            statement=statements.text(row),
            run=runs.text(row),
        )


def _to_cents(amount: Decimal | None) -> Decimal | None:
    """A figure that went through a float may have noise in its last digits. Halves round as a statement's do."""
    return None if amount is None else amount.quantize(Decimal("0.01")) + 0


def _sum(amounts: Sequence[Decimal | None]) -> Decimal | None:
    known = [amount for amount in amounts if amount is not None]
    return _to_cents(sum(known, Decimal(0))) if len(known) == len(amounts) else None


def _totals(report: ReportFile, fields: XmlFields) -> Iterator[InvoiceTotal]:
    """A subtotal covers the lines that have the same key, as far as the two sections share it."""
    amounts, subtotals, total = (Field(report, name) for name in (fields.line_amount, fields.subtotal, fields.total))
    figures = [amounts.number(row) for row in range(len(amounts))]
    if amounts.table is not None and subtotals.table is not None:
        shared = tuple(name for name in subtotals.table.section.key if name in amounts.table.section.key)
        covered: dict[tuple[object, ...], list[Decimal | None]] = {}
        for row, figure in enumerate(figures):
            covered.setdefault(amounts.labels(row, shared), []).append(figure)
        for row in range(len(subtotals)):
            if (amount := _to_cents(subtotals.number(row))) is not None:
                expected = _sum(covered.get(subtotals.labels(row, shared), []))
                yield InvoiceTotal(subtotals.line(row), subtotals.header, amount, expected, is_final=False)
    if (amount := _to_cents(total.number())) is not None:
        yield InvoiceTotal(total.line(), total.header, amount, _sum(figures), is_final=True)

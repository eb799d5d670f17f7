"""The customer's own files: invoices and meter data."""

from .model import ITEMS


def invoice_file(invoice):
    style = invoice.style
    heading = {
        "Invoice Number": invoice.number,
        "Invoice Date": f"{invoice.date:%m/%d/%Y}",
        "Customer ID": str(int(invoice.customer.id)),
    }
    rows = []
    for item in ITEMS:
        lines = [line for line in invoice.lines if line.item == item]
        rows += [_row(line) for line in lines]
        if lines and style.subtotals:
            rows.append({"Line Item": "Subtotal", "Amount": f"{sum(line.amount for line in lines):.2f}"})
    if style.total:
        due = sum(line.amount for line in invoice.lines) + invoice.excess
        rows.append({"Line Item": style.total, "Amount": f"{due:.2f}"})

    text = ["Invented invoice"]
    headers = ["Line Item", "From", "To", "Amount"]
    if style.pairs:
        headers.insert(1, "Type")
    if style.titles:
        text += [f"{label},{value}" for label, value in heading.items()]
    else:
        headers = [*heading, *headers]
    text.append(",".join(headers))
    text += [",".join((heading | row).get(header, "") for header in headers) for row in rows]
    return "\n".join(text) + "\n"


def _row(line):
    return {
        "Line Item": f"{line.item} Resettlement" if line.type == "Resettlement" else line.item,
        "Type": line.type,
        "From": f"{line.first:%m/%d/%Y}",
        "To": f"{line.last:%m/%d/%Y}",
        "Amount": f"{line.amount:.2f}",
    }


def meter_file(meters):
    text = ["Invented meter data", "Date,Trading Interval,Asset ID,Load Reading"]
    text += [f"{day:%m/%d/%Y},{hour},{asset.id},{12 * reading:.3f}" for (day, hour, asset), reading in meters.items()]
    return "\n".join(text) + "\n"

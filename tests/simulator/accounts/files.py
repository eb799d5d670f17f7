"""An account's history on disk."""

from .model import ENERGY, PRICE, UPLIFT
from .schedule import ONE_DAY

CUSTOMER = "000099901"
SPEC = f"""
report = "XX_DAILY"
layout = "mis"
market = "ISO New England"
basis = "documented"
line_items = [
    {{ name = "{ENERGY}", section = "rows", columns = ["energy"] }},
    {{ name = "{UPLIFT}", section = "rows", columns = ["uplift"] }},
]
sections.rows.key = ["unit"]
sections.rows.columns.unit = {{ header = "Unit" }}
sections.rows.columns.mwh = {{ header = "MWh", unit = "MWh" }}
sections.rows.columns.energy = {{ header = "Energy", unit = "$", formula = "mwh * {PRICE}" }}
sections.rows.columns.uplift = {{ header = "Uplift", unit = "$" }}
"""


def write_documents(history, root):
    """Write the report's spec to `root/specs`, and give the path of each report and invoice, in `root/files`."""
    (root / "specs").mkdir(parents=True)
    (root / "specs/daily.toml").write_text(SPEC, encoding="utf-8")
    (root / "files").mkdir()
    invoice_file = _table if history.form == "table" else _bl_invoice
    files = {report: _report(report, history.items) for report in history.reports}
    files |= {invoice: invoice_file(invoice) for invoice in history.invoices}
    paths = {}
    for document, (name, rows) in files.items():
        paths[document] = root / "files" / name
        paths[document].write_text("\n".join(rows) + "\n", encoding="utf-8", newline="")
    return paths


def _mis(report, day, issued, hour, rows):
    name = f"{report}_{CUSTOMER}_{day:%Y%m%d}00_{issued:%Y%m%d}{hour}0000.CSV"
    dates = f"Date: {day:%m/%d/%Y} and Version: {issued:%m/%d/%Y} {hour}:00:00 GMT"
    heading = [f"C,{comment}" for comment in (report, name, "Invented Power LLC", dates)]
    return name, [*heading, *rows, f"T,{len(rows) - 2} lines"]


def _report(report, items):
    uplift = -report.uplift if UPLIFT in items else 0
    rows = ["H,Unit,MWh,Energy,Uplift", "H,String,MWh,$,$", f"D,A,{-report.mwh:.3f},{-report.charge(ENERGY)},{uplift}"]
    return _mis("XX_DAILY", report.day, report.issued, 12, rows)


def _bl_invoice(invoice):
    """Credits are positive, and a period ends at the midnight after it. A reissue is a later version."""
    rows = [
        "H,Line,Description,Bill From,Bill To,Document Ref,Quantity,Unit of Measure,Net Amount",
        "H,Number,String,Timestamp,Timestamp,String,Number,String,$",
    ]
    for number, line in enumerate(invoice.lines, 1):
        period = f"{line.first:%m/%d/%Y} 00:00:00,{line.last + ONE_DAY:%m/%d/%Y} 00:00:00"
        rows.append(f"D,{number},{line.name},{period},,,,{-line.charge:.2f}")
    return _mis("BL_INVOICE", invoice.date, invoice.date + invoice.is_reissue * ONE_DAY, 14, rows)


def _table(invoice):
    """Charges are positive. A reissue has the same number and the next day's date."""
    heading = f"INV-{invoice.number:05},{invoice.date + invoice.is_reissue * ONE_DAY:%m/%d/%Y},{int(CUSTOMER)}"
    rows = ["Invoice Number,Invoice Date,Customer ID,Line Item,From,To,Amount"]
    rows += [
        f"{heading},{line.name},{line.first:%m/%d/%Y},{line.last:%m/%d/%Y},{line.charge:.2f}" for line in invoice.lines
    ]
    rows.append(f"{heading},Total,,,{sum(line.charge for line in invoice.lines):.2f}")
    return f"INV-{invoice.number:05}{' again' * invoice.is_reissue}.csv", rows

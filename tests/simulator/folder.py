"""A history on disk, as the customers would have it."""

from dataclasses import dataclass
from pathlib import Path

from .mis import report_file
from .settlement import settle
from .tables import invoice_file, meter_file


@dataclass(frozen=True)
class Folder:
    reports: Path
    invoices: Path
    meters: Path


def write_folder(history, root):
    folder = Folder(root / "reports", root / "invoices", root / "meters.csv")
    folder.reports.mkdir(parents=True)
    folder.invoices.mkdir()
    for run in history.runs:
        tables = settle(run)
        for report in run.stamps.keys() - {run.missing}:
            name, text = report_file(run, report, tables[report])
            (folder.reports / name).write_text(text, encoding="utf-8", newline="")
    for invoice in history.invoices:
        (folder.invoices / f"{invoice.number}.csv").write_text(invoice_file(invoice), encoding="utf-8", newline="")
    folder.meters.write_text(meter_file(history.meters), encoding="utf-8", newline="")
    return folder

"""The public functions. docs/api.md describes the options that they share."""

import os
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path
from typing import TypedDict, Unpack

from ._results import DiffResult, Report, Result
from .parsers.cells import CellError, read_date
from .parsers.reader import read_one
from .specs import TieoutError, library_of
from .validators.check import command as checking
from .validators.diff.command import diff_files, diff_folder
from .validators.dispute.claim import cautions, make_claim
from .validators.invoice.command import tie_invoice
from .validators.invoice.model import TieOut
from .validators.runs.day import Day
from .validators.runs.settings import Settings, read_amount
from .validators.runs.workers import Workers
from .validators.shadow.command import shadow as settle
from .validators.shadow.settlement import ShadowSettlement

OnePath = str | os.PathLike[str]
Paths = OnePath | Iterable[OnePath]
Amount = Decimal | float | str


class Options(TypedDict, total=False):
    specs: Paths | None
    parameters: Mapping[str, Amount] | None
    include_inferred: bool
    customer: str | None
    jobs: int | None
    executor: Executor | None


def _listed(paths: Paths | None) -> list[str]:
    return [os.fspath(path) for path in ([paths] if isinstance(paths, str | os.PathLike) else paths or ())]


def _read_options(options: Options) -> tuple[Settings, Workers]:
    for name in options.keys() - Options.__optional_keys__:
        raise TypeError(f"unexpected keyword argument '{name}'")
    parameters = {name: read_amount(value, name) for name, value in (options.get("parameters") or {}).items()}
    specs, inferred = tuple(_listed(options.get("specs"))), options.get("include_inferred", False)
    settings = Settings(specs, parameters, inferred, options.get("customer"))
    return settings, Workers(options.get("jobs", 1), options.get("executor"))


def _day(day: date | str | None) -> date | None:
    try:
        return read_date(day) if isinstance(day, str) else day.date() if isinstance(day, datetime) else day
    except CellError as fault:
        raise TieoutError(f"invoice_date: '{day}' {fault}.") from None


def read(path: OnePath, *, specs: Paths | None = None) -> Report:
    """One file's sections as DataFrames. Raises InputError if it cannot be read; it needs no spec."""
    from .parsers.dataframes import section_frame

    report = read_one(os.fspath(path), library_of(_listed(specs)))
    sections = {name: section_frame(table) for name, table in report.tables.items()}
    identity, findings = report.identity, checking.structure_findings(Day([report], Settings()))
    return Report(report.path, identity.report, identity.customer, identity.date, identity.version, sections, findings)


def check(*paths: Paths, **options: Unpack[Options]) -> Result:
    """Check the structure of files, folders or archives, and recompute every derived figure."""
    settings, workers = _read_options(options)
    return Result(checking.check([path for each in paths for path in _listed(each)], settings, workers), settings)


def diff(
    old: Paths, new: OnePath | None = None, *, key: str | Iterable[str] = (), **options: Unpack[Options]
) -> DiffResult:
    """Compare two versions of a report or, without `new`, each report's successive versions in a folder."""
    settings, workers = _read_options(options)
    headers = [key] if isinstance(key, str) else list(key)
    if new is None:
        return DiffResult(diff_folder(_listed(old), headers, settings, workers), settings)
    if len(olds := _listed(old)) != 1:
        raise TieoutError("with a new version, give exactly one old version.")
    return DiffResult(diff_files(olds[0], os.fspath(new), headers, settings), settings)


def shadow(
    paths: Paths, own: Paths, *, min_dollars: Amount = 0, min_quantity: Amount = 0, **options: Unpack[Options]
) -> Result:
    """Settle again on the customer's `own` quantities or prices. Differences under the thresholds are only counted."""
    settings, workers = _read_options(options)
    settlement = ShadowSettlement(read_amount(min_dollars, "min_dollars"), read_amount(min_quantity, "min_quantity"))
    return Result(settle(_listed(paths), _listed(own), settlement, settings, workers), settings)


def invoice(
    invoice: OnePath, paths: Paths, *, invoice_date: date | str | None = None, **options: Unpack[Options]
) -> Result:
    """Tie each line of an invoice to the reports, in the versions that existed on `invoice_date` if that is given."""
    settings, workers = _read_options(options)
    return Result(tie_invoice(invoice, _listed(paths), _day(invoice_date), settings, workers), settings)


def dispute(
    result: Result,
    out: OnePath,
    *,
    contact: OnePath | Mapping[str, str] | None = None,
    invoice_number: str = "",
    invoice_date: date | str | None = None,
) -> Path | None:
    """Write the packet for a result of `check`, `shadow` or `invoice` to a new folder. None if there is no claim."""
    from .templates.packet import write_packet
    from .validators.dispute.contact import Details, read_contact

    if isinstance(result, DiffResult):
        raise TieoutError("a dispute is made from the result of check, shadow or invoice, not of diff.")
    run, settings = result._result, result._settings
    issued = _day(invoice_date) or (run.invoice_date if isinstance(run, TieOut) else None)
    details = Details(**read_contact(contact), invoice_number=invoice_number, invoice_date=issued)
    claim = make_claim([run], settings)
    if not claim.errors:
        return None
    write_packet(claim, details, cautions([run], claim, issued), out)
    return Path(out)

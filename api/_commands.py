"""The public functions. docs/api.md describes the options that they share.

Each imports its own command when it is called, so that a short check does not wait for the others to load.
"""

import os
import shutil
import tempfile
import weakref
from collections.abc import Iterable, Mapping
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Literal, Unpack

from ._options import (
    Amount,
    OnePath,
    Options,
    Paths,
    listed,
    read_day,
    read_options,
    read_own_settings,
)
from ._results import DiffResult, EstimateResult, LedgerResult, Report, Result
from .parsers.problems import InputError
from .parsers.reader import read_one
from .specs import TieoutError, library_of
from .validators.check import command as checking
from .validators.runs.day import Day
from .validators.runs.settings import Settings, read_amount

if TYPE_CHECKING:
    from .books.invoices.command import InvoiceOptions


def read(path: OnePath, *, specs: Paths | None = None) -> Report:
    """One file's sections as DataFrames. It needs no spec, and recomputes no figure.

    Raises InputError if the file cannot be read. Lesser faults are in the report's `findings`.
    """
    from .parsers.dataframes import section_frame

    file = read_one(os.fspath(path), library_of(listed(specs)))
    return Report(
        path=file.path,
        report=file.identity.report,
        customer=file.identity.customer,
        date=file.identity.date,
        version=file.identity.version,
        sections={name: section_frame(table) for name, table in file.tables.items()},
        findings=checking.structure_findings(Day([file], Settings())),
    )


def check(*paths: Paths, learn: bool = False, **options: Unpack[Options]) -> Result:
    """Check the structure of files, folders or archives, and recompute every derived figure.

    A file that cannot be read does not raise: it is a finding, and makes the result's `exit_code` 2. With `learn`, a
    file that has no spec is held against its own patterns, which cannot show a formula that is wrong everywhere.
    """
    settings, workers = read_options(options)
    every_path = [path for each in paths for path in listed(each)]
    if not learn:
        return Result(checking.check(every_path, settings, workers), settings)
    from ._learn import with_learned_specs

    folder = tempfile.mkdtemp(prefix="tieout-learned-")
    try:
        settings = with_learned_specs(every_path, folder, settings)
        result = Result(checking.check(every_path, settings, workers), settings)
    except BaseException:
        shutil.rmtree(folder, ignore_errors=True)
        raise
    # A dispute that is made from the result reads its specs again.
    weakref.finalize(result, shutil.rmtree, folder, ignore_errors=True)
    return result


def learn(paths: Paths, out: OnePath, *, force: bool = False, **options: Unpack[Options]) -> list[Path]:
    """Write a spec for each kind of report, with the formulas that its files obey, and return the files' paths.

    A report that has a spec gets only a file that extends it, and none if there is nothing to add. Raises InputError
    if no file can be read.
    """
    from ._learn import write_lessons

    lessons, files = write_lessons(listed(paths), out, read_options(options)[0], force=force)
    if not lessons.specs:
        first = next(iter(lessons.findings), None)
        raise InputError(
            first.file if first else "learn", first.message if first else "there is no report to learn from."
        )
    return [Path(path) for path in files.values()]


def diff(
    old: Paths, new: OnePath | None = None, *, key: str | Iterable[str] = (), **options: Unpack[Options]
) -> DiffResult:
    """Compare two versions of a report or, without `new`, each report's successive versions in folders.

    Two files are compared in the order given, whatever their stamps. `key` names the columns that tell rows apart in
    a report with no spec.
    """
    from .validators.diff.command import diff_files, diff_folder

    settings, workers = read_options(options)
    headers = [key] if isinstance(key, str) else list(key)
    olds = listed(old)
    if new is None:
        return DiffResult(diff_folder(olds, headers, settings, workers), settings)
    if len(olds) != 1:
        raise TieoutError("with a new version, give exactly one old version.")
    return DiffResult(diff_files(olds[0], os.fspath(new), headers, settings, workers), settings)


def shadow(
    paths: Paths,
    own: Paths,
    *,
    min_dollars: Amount = 0,
    min_quantity: Amount = 0,
    **options: Unpack[Options],
) -> Result:
    """Settle the reports again on the customer's `own` quantities or prices.

    The option `own_settings` states what the own files do not, such as their unit or their clock.
    Differences under the thresholds are left out of `findings`, but not out of `net_impact`.
    """
    from .validators.shadow import command
    from .validators.shadow.settlement import ShadowSettlement

    settings, workers = read_options(options)
    settlement = ShadowSettlement(read_amount(min_dollars, "min_dollars"), read_amount(min_quantity, "min_quantity"))
    stated = read_own_settings(options)
    return Result(command.shadow(listed(paths), listed(own), stated, settlement, settings, workers), settings)


def invoice(
    invoice: Paths,
    paths: Paths,
    *,
    invoice_date: date | str | None = None,
    invoice_sign: Literal["charge", "credit"] | None = None,
    **options: Unpack[Options],
) -> Result:
    """Tie each line of an invoice, or of a folder or list of them, to the runs that it billed.

    Give several invoices in one call: only then are days that are billed twice, or skipped, found. `invoice_sign`
    says what a positive amount is. `invoice_date` is for an invoice that does not give its own.
    """
    from .books.invoices.command import tie_invoices

    settings, workers = read_options(options)
    invoices = _invoice_options(invoice, invoice_date, invoice_sign)
    return Result(tie_invoices(invoices, listed(paths), settings, workers), settings)


def estimate(
    prices: Paths,
    own: Paths,
    *,
    invoices: Paths | None = None,
    invoice_sign: Literal["charge", "credit"] | None = None,
    **options: Unpack[Options],
) -> EstimateResult:
    """Settle energy from the customer's `own` positions and one market's public `prices` alone.

    Any reports among `prices`, and any `invoices`, are set against it. What lacks a price or a position is a finding,
    and is left out of `total`: see `complete` before you use that.
    """
    from .books.estimates import command

    settings, workers = read_options(options)
    billed = _invoice_options(invoices, None, invoice_sign)
    stated = read_own_settings(options)
    return EstimateResult(command.estimate(listed(prices), listed(own), stated, billed, settings, workers), settings)


def ledger(
    paths: Paths,
    *,
    invoices: Paths | None = None,
    own: Paths | None = None,
    requests: Paths | None = None,
    invoice_date: date | str | None = None,
    invoice_sign: Literal["charge", "credit"] | None = None,
    **options: Unpack[Options],
) -> LedgerResult:
    """What was settled, resettled, invoiced and in error, by month and line item, and what became of `requests`.

    A run counts as not yet invoiced unless one of the `invoices` billed it, so give them all. Positions among `own`,
    with public prices, give an estimate of the days that are not settled yet.
    """
    from .books.ledger.command import overview

    settings, workers = read_options(options)
    billed = _invoice_options(invoices, invoice_date, invoice_sign)
    stated = read_own_settings(options)
    found = overview(listed(paths), billed, listed(own), stated, listed(requests), settings, workers)
    return LedgerResult(found, settings)


def _invoice_options(
    paths: Paths | None, day: date | str | None, sign: Literal["charge", "credit"] | None
) -> "InvoiceOptions":
    from .books.invoices.command import InvoiceOptions

    if sign not in (None, "charge", "credit"):
        raise TieoutError(f"invoice_sign: '{sign}' is neither 'charge' nor 'credit'.")
    return InvoiceOptions(tuple(listed(paths)), issued=read_day(day, "invoice_date"), sign=sign)


def dispute(
    result: Result | Iterable[Result],
    out: OnePath,
    *,
    contact: OnePath | Mapping[str, str] | None = None,
    invoice_number: str = "",
    invoice_date: date | str | None = None,
    leave_out: str | Iterable[str] = (),
) -> Path | None:
    """Write a request for each customer and invoice to a new folder. None if there is nothing to dispute.

    `result` is that of `check`, `shadow` or `invoice`, or a list with one of each on the same reports. `leave_out`
    names findings by their `location`. With an invoice's date, or its result, errors that it did not bill are left out.
    """
    from ._dispute import write_dispute

    found = write_dispute(
        [result] if isinstance(result, Result) else list(result),
        out,
        contact=contact,
        invoice_number=invoice_number,
        invoice_date=read_day(invoice_date, "invoice_date"),
        leave_out=[leave_out] if isinstance(leave_out, str) else [str(each) for each in leave_out],
    )
    return Path(out) if found.claims else None

"""The public functions. The `options` that they share are the fields of `Settings` that `SHARED_OPTIONS` lists.

Each imports its own question when it is called, so that a short check does not wait for the others to load.
"""

import os
import weakref
from collections.abc import Iterable, Mapping
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Literal

from ._results import DiffResult, EstimateResult, LedgerResult, Report, Result, RunResult
from .parsers.problems import InputError
from .parsers.reader import read_one
from .specs import TieoutError, library_of
from .validators.check.command import structure_findings
from .validators.findings.finding import Finding
from .validators.runs.day import Day
from .workspace.settings import Amount, OnePath, Paths, Settings, listed, read_amount, read_day, read_settings
from .workspace.workspace import Workspace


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
        findings=structure_findings(Day([file], Settings())),
    )


def check(*paths: Paths, learn: bool = False, **options: Any) -> Result:
    """Check the structure of files, folders or archives, and recompute every derived figure.

    A file that cannot be read does not raise: it is a finding, and makes the result's `exit_code` 2. With `learn`, a
    file that has no spec is held against its own patterns, which cannot show a formula that is wrong everywhere.
    """
    from .workspace.questions import check as question

    settings = read_settings(options, paths=tuple(path for given in paths for path in listed(given)))
    if not learn:
        return Result(question.check(Workspace(settings)), settings)
    from ._learn import with_learned_specs

    folder = TemporaryDirectory(prefix="tieout-learned-", ignore_cleanup_errors=True)
    try:
        settings = with_learned_specs(settings, folder.name)
        result = Result(question.check(Workspace(settings)), settings)
    except BaseException:
        folder.cleanup()
        raise
    # A dispute that is made from the result reads its specs again.
    weakref.finalize(result, folder.cleanup)
    return result


def learn(
    paths: Paths, out: OnePath, *, force: bool = False, invoices: Paths | None = None, **options: Any
) -> list[Path]:
    """Write a spec for each kind of report, with the formulas that its files obey, and return the files' paths.

    A report that has a spec gets only a file that extends it, and none if there is nothing to add. Raises InputError
    if no file can be read. The lines of `invoices`, and of any among `paths`, are linked to the reports in links.toml.
    """
    from ._import import settle_imported, with_imported_in
    from ._learn import write_lessons

    settings = read_settings(options, paths=listed(paths), invoices=listed(invoices))
    settled = settle_imported(Workspace(with_imported_in(settings, out)), out, always=True)
    lessons, files = write_lessons(with_imported_in(settings, out), out, force=force)
    if not lessons.specs:
        first = next(iter(lessons.findings), None)
        raise InputError(
            first.file if first else "learn", first.message if first else "there is no report to learn from."
        )
    return [Path(path) for path in (*(spec.path for spec in settled), *files.values())]


def diff(old: Paths, new: OnePath | None = None, *, key: str | Iterable[str] = (), **options: Any) -> DiffResult:
    """Compare two versions of a report or, without `new`, each report's successive versions in folders.

    Two files are compared in the order given, whatever their stamps. `key` names the columns that tell rows apart in
    a report with no spec.
    """
    from .workspace.questions.diff import diff_files, diff_folder

    if new is not None and len(listed(old)) != 1:
        raise TieoutError("with a new version, give exactly one old version.")
    settings = read_settings(options, paths=(*listed(old), *listed(new)))
    headers = [key] if isinstance(key, str) else list(key)
    compare = diff_folder if new is None else diff_files
    return DiffResult(compare(Workspace(settings), headers), settings)


def shadow(
    paths: Paths,
    own: Paths,
    *,
    min_dollars: Amount = 0,
    min_quantity: Amount = 0,
    **options: Any,
) -> Result:
    """Settle the reports again on the customer's `own` quantities or prices.

    The option `own_settings` states what the own files do not, such as their unit or their clock.
    Differences under the thresholds are left out of `findings`, but not out of `net_impact`.
    """
    from .workspace.questions import shadow as question

    settings = read_settings(
        options,
        paths=listed(paths),
        own=listed(own),
        min_dollars=read_amount(min_dollars, "min_dollars"),
        min_quantity=read_amount(min_quantity, "min_quantity"),
    )
    return Result(question.shadow(Workspace(settings)), settings)


def invoice(
    invoice: Paths,
    paths: Paths,
    *,
    invoice_date: date | str | None = None,
    invoice_sign: Literal["charge", "credit"] | None = None,
    **options: Any,
) -> Result:
    """Tie each line of an invoice, or of a folder or list of them, to the runs that it billed.

    Give several invoices in one call: only then are days that are billed twice, or skipped, found. `invoice_sign`
    says what a positive amount is. `invoice_date` is for an invoice that does not give its own.
    """
    from .workspace.questions import invoice as question

    settings = read_settings(options, paths=listed(paths), **_invoice_fields(invoice, invoice_date, invoice_sign))
    return Result(question.invoice(Workspace(settings)), settings)


def estimate(
    prices: Paths,
    own: Paths,
    *,
    invoices: Paths | None = None,
    invoice_sign: Literal["charge", "credit"] | None = None,
    **options: Any,
) -> EstimateResult:
    """Estimate a bill from the customer's `own` data, one market's public `prices` and its rates alone.

    Positions give energy, and term tables give FTRs, capacity, transmission and fees. Any reports among `prices`, and
    any `invoices`, are set against it. What lacks a price, a rate or a position is a finding, and is left out of
    `total`: see `complete` before you use that.
    """
    from .workspace.questions import estimate as question

    billed = _invoice_fields(invoices, None, invoice_sign)
    settings = read_settings(options, paths=listed(prices), own=listed(own), own_kind="positions", **billed)
    return EstimateResult(question.estimate(Workspace(settings)), settings)


def ledger(
    paths: Paths,
    *,
    invoices: Paths | None = None,
    own: Paths | None = None,
    requests: Paths | None = None,
    invoice_date: date | str | None = None,
    invoice_sign: Literal["charge", "credit"] | None = None,
    **options: Any,
) -> LedgerResult:
    """What was settled, resettled, invoiced and in error, by month and line item, and what became of `requests`.

    A run counts as not yet invoiced unless one of the `invoices` billed it, so give them all. Positions among `own`,
    with public prices, give an estimate of the days that are not settled yet.
    """
    from .workspace.questions import ledger as question

    billed = _invoice_fields(invoices, invoice_date, invoice_sign)
    settings = read_settings(
        options, paths=listed(paths), own=listed(own), own_kind=None, requests=listed(requests), **billed
    )
    return LedgerResult(question.ledger(Workspace(settings)), settings)


def _invoice_fields(paths: Paths | None, day: date | str | None, sign: str | None) -> dict[str, Any]:
    if sign not in (None, "charge", "credit"):
        raise TieoutError(f"invoice_sign: '{sign}' is neither 'charge' nor 'credit'.")
    return {"invoices": listed(paths), "invoice_date": read_day(day, "invoice_date"), "invoice_sign": sign}


def dispute(
    result: Result | Iterable[Result] | None = None,
    out: OnePath | None = None,
    *,
    contact: OnePath | Mapping[str, str] | None = None,
    invoice_number: str = "",
    invoice_date: date | str | None = None,
    leave_out: str | Iterable[str] = (),
    workspace: OnePath | None = None,
    as_of: date | str | None = None,
) -> Path | None:
    """Write a request for each customer and invoice to a new folder. None if there is nothing to dispute.

    `result` is that of `ledger`, `check`, `shadow` or `invoice`, or a list with one of each of the last three on the
    same reports. `leave_out` names findings by their `id` or `location`. With an invoice's date, or its result, errors
    that it did not bill are left out.

    With no `result`, it is for the open errors of the `workspace` that reach the threshold, which it marks as disputed.
    """
    if result is None:
        if out is not None or invoice_number or invoice_date or leave_out:
            raise TieoutError("out, invoice_number, invoice_date and leave_out need a result.")
        return _dispute_in_workspace(workspace, as_of, contact)
    if out is None or workspace is not None or as_of is not None:
        raise TieoutError("with a result, give out, and neither workspace nor as_of.")

    from ._dispute import write_dispute
    from .books.requests.command import DisputeOptions

    results = [result] if isinstance(result, Result) else list(result)
    if len({given._settings.include_inferred for given in results}) != 1:
        raise TieoutError("give one or more results, all made with include_inferred or all without.")
    unwanted = [leave_out] if isinstance(leave_out, str) else [str(name) for name in leave_out]
    options = DisputeOptions(invoice_number, read_day(invoice_date, "invoice_date"), tuple(unwanted))
    made = write_dispute([given._result for given in results], options, results[0]._settings, contact, out)
    return Path(out) if made.claims else None


def _dispute_in_workspace(
    workspace: OnePath | None, as_of: date | str | None, contact: OnePath | Mapping[str, str] | None
) -> Path | None:
    from ._routine import routine_of
    from .books.requests.contact import read_contact
    from .books.requests.model import Contact

    with routine_of(workspace, as_of) as routine:
        made, packet = routine.request(Contact(**{**routine.folder.stated.contact, **read_contact(contact)}))
    return packet if made.claims else None


def init(folder: OnePath = ".") -> Path:
    """Start a workspace in a folder, and return its path. Nothing that is there already is changed."""
    from ._routine import start_workspace

    start_workspace(folder)
    return Path(folder)


def run(workspace: OnePath | None = None, *, as_of: date | str | None = None) -> RunResult:
    """Check everything in a workspace, by default the one that holds the current folder, and write its out/.

    `as_of` stands for today, and leaves out what was issued later. Raises TieoutError if an output cannot be written.
    """
    from ._routine import routine_of

    with routine_of(workspace, as_of, learning=True) as routine:
        for failure in routine.publish():
            raise failure
    return RunResult(routine.result, routine.workspace.settings)


def review(
    ids: str | Iterable[str] = (),
    *,
    status: str | None = None,
    note: str | None = None,
    by: str | None = None,
    case: str = "",
    filed: date | str | None = None,
    like: bool = False,
    workspace: OnePath | None = None,
    as_of: date | str | None = None,
) -> list[Finding]:
    """The findings that are open in a workspace, largest first. Given `ids`, decide on those, and return them instead.

    A decision needs a `status` and a `note`. With `like` it covers the like findings too.
    """
    from ._routine import routine_of
    from .books.review.model import alike

    names = [ids] if isinstance(ids, str) else list(ids)
    with routine_of(workspace, as_of) as routine:
        reviewed = [member for group in alike(routine.result.reviewed) for member in group.members]
        if not names and status is None:
            return [member.finding for member in reviewed if member.is_open]
        day = read_day(filed, "filed")
        decisions, _ = routine.decide(names, status or "", note or "", by=by, case=case, filed=day, like=like)
    decided = {decision.id for decision in decisions}
    return [member.finding for member in reviewed if member.id in decided]
